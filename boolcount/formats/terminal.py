"""Writing to standard output and standard error."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from boolcount.errors import BoolcountWarning

_STYLES = {
    r"\b(agree|checked|holds)\b": "green",
    r"\b(disagree|mismatch|witness|counterexample|failed)\b": "bold red",
    r"\b(unconfirmed|derived-from-published|out of reach)\b": "yellow",
}


def write(pieces: Iterable[str]) -> None:
    """Stops quietly if the reader has gone."""
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def show(text: str) -> None:
    """Like `write`, with verdicts in colour on a terminal. Rich honours NO_COLOR."""
    if not sys.stdout.isatty() or os.environ.get("NO_COLOR"):
        write([text])
        return
    from rich.console import Console
    from rich.text import Text

    styled = Text(text)
    for pattern, style in _STYLES.items():
        styled.highlight_regex(pattern, style)
    Console(soft_wrap=True).print(styled, end="")


def show_prose_table(rows: Sequence[dict[str, Any]], prose: Sequence[str]) -> None:
    """A table in which only the prose columns may wrap."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False, header_style="none")
    for name in rows[0]:
        table.add_column(name, no_wrap=name not in prose, overflow="fold")
    for row in rows:
        table.add_row(*(Text({True: "yes", False: "no"}.get(v, v or "")) for v in row.values()))
    console = Console(color_system=None)
    with console.capture() as captured:
        console.print(table)
    write(line.rstrip() + "\n" for line in captured.get().splitlines())


def say(message: str) -> None:
    print(f"boolcount: {message}", file=sys.stderr, flush=True)


@contextmanager
def saying_warnings() -> Iterator[None]:
    """Ours become plain messages, each said once."""
    said: set[str] = set()
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def show_warning(message: Any, category: Any, *where: Any, **more: Any) -> None:
            if not issubclass(category, BoolcountWarning):
                show_other(message, category, *where, **more)
            elif str(message) not in said:
                said.add(str(message))
                say(f"warning: {message}")

        warnings.showwarning = show_warning
        warnings.simplefilter("always", BoolcountWarning)
        yield
