"""What `check --file` says of a whole network."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.results.answers import Report

SUMMARISED = ("nondegenerate", "unate", "canalizing", "nested_canalizing", "threshold")
"""The properties that studies of gene networks tabulate. The user's definitions follow them."""
_NAMED = 10
"""Of the rules that are left out."""
_COIN = "Random is a coin flip in BooleanNet, and no gene"


def about_left_out(left_out: Sequence[tuple[str, int]]) -> str:
    """A rule that would fit a table is left out only if it depends on chance."""
    most, by_reason = limits.TABLE_VARIABLES, dict[str, list[str]]()
    for name, inputs in left_out:
        why = f"a truth table has at most {most} inputs" if inputs > most else _COIN
        by_reason.setdefault(why, []).append(
            shortened(name) + f" ({inputs} inputs)" * (inputs > most)
        )
    return "; ".join(
        f"left out, as {why}: {', '.join(names[:_NAMED])}"
        + f", and {len(names) - _NAMED} more" * (len(names) > _NAMED)
        for why, names in by_reason.items()
    )


def by_inputs(
    reports: Iterable[Report], defined: Iterable[str]
) -> dict[int, dict[str, int | None]]:
    """For each n: how many `rules` there are, and how many have each property. That is None for a
    definition that was too large to try."""
    sizes: dict[int, list[Report]] = {}
    for report in reports:
        sizes.setdefault(report.function.n, []).append(report)
    names = dict.fromkeys((*SUMMARISED, *defined))

    def having(name: str, alike: list[Report]) -> int | None:
        is_tried = name in alike[0].properties
        return sum(report.properties[name] for report in alike) if is_tried else None

    return {
        n: {"rules": len(alike)}
        | {f"{x} (defined)" if x in ("rules", "n") else x: having(x, alike) for x in names}
        for n, alike in sorted(sizes.items())
    }
