"""What is said of an option that a command does not have, or that is given twice."""

from collections import Counter
from difflib import get_close_matches
from typing import Any

from typer.core import TyperCommand

from boolcount.formats import terminal
from boolcount.messages.quoting import LIKENESS


class Command(TyperCommand):
    """Typer would suggest any option with a few letters in common, such as --jobs for --by."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            self._warn_of_repeats(ctx, list(args))
            return super().parse_args(ctx, args)
        except Exception as error:
            if hasattr(error, "possibilities"):  # Typer keeps the class private
                _mend(error, ctx.find_root().command.commands)
            raise

    def _warn_of_repeats(self, ctx: Any, args: list[str]) -> None:
        """Typer would keep the last value in silence. Scripts may rely on that to override an
        option, so it gets only a warning."""
        if ctx.resilient_parsing:  # for completion
            return
        *_, given = self.make_parser(ctx).parse_args(args)
        for option, times in Counter(given).items():
            name = option.opts[0]
            if times > 1 and not (getattr(option, "is_flag", False) or option.multiple):
                terminal.say(f"warning: {name} is given more than once, and only the last is used")


def _mend(error: Any, commands: dict[str, Any]) -> None:
    typed, suggested = error.option_name, error.possibilities or ()
    error.possibilities = [
        option
        for option in suggested
        if option.startswith(typed) or get_close_matches(typed, [option], 1, LIKENESS)
    ]
    if owners := [name for name, c in commands.items() if any(typed in p.opts for p in c.params)]:
        error.message += f"; it belongs to {', '.join(owners)}"
