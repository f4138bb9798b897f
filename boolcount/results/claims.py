"""What became of one claim of a batch."""

from __future__ import annotations

import builtins
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from boolcount.results.answers import Result, counters, let_json
from boolcount.results.optima import UNFINISHED, Optimum

CLAIM = "the claim"
"""What a comparison with its `expect` has in place of a file."""
EXIT_CODES = {
    "disagree": 1,
    "mismatch": 1,
    "refused": 2,
    "unfinished": 3,
    "unconfirmed": 3,
    "checked": 0,
    "agree": 0,
}
"""For each status of a claim, from the worst to the best."""


def worst(statuses: set[str | None]) -> str:
    return next(status for status in EXIT_CODES if status in statuses)


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One claim of a batch, with the `results` that it reached."""

    name: str
    property: str
    up_to: str
    n: tuple[int, ...]
    status: str
    """The worst verdict on its terms; or 'unfinished' if one has none, or 'refused' if the
    question turned out to make no sense."""
    results: tuple[Result, ...]
    seconds: float
    notes: tuple[str, ...] = ()
    """Why it fell short."""
    optima: tuple[Optimum, ...] = ()
    """In place of results, if it is about the greatest or least value of a number."""
    cases: tuple[tuple[int, Mapping[str, int]], ...] = field(default=(), hash=False)
    """Each n with the values of the parameters, if it has any."""

    @builtins.property
    def methods(self) -> tuple[str, ...]:
        """Those that counted some term."""
        each = [*map(counters, self.results), *(optimum.held for optimum in self.optima)]
        return tuple(dict.fromkeys(name for names in each for name in names))

    @builtins.property
    def open_cases(self) -> list[tuple[int, Mapping[str, int]]]:
        """Those that have no result."""
        finished = [*self.results, *(x for x in self.optima if x.status != UNFINISHED)]
        done = {(x.n, *(x.let or {}).values()) for x in finished}  # type: ignore[attr-defined]
        asked = self.cases or tuple((n, dict[str, int]()) for n in self.n)
        return [(n, let) for n, let in asked if (n, *let.values()) not in done]

    @builtins.property
    def unfinished(self) -> tuple[int, ...]:
        """The values of n that lack a result."""
        return tuple(dict.fromkeys(n for n, _ in self.open_cases))

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> asked = {"name": "a", "property": "all", "up_to": "none", "n": (1,)}
        >>> claim = bc.Claim(**asked, status="unfinished", results=(), seconds=0)
        >>> claim.to_json()["unfinished"]
        [1]
        """
        cases = [{"n": n, **let_json(let)} for n, let in self.open_cases]
        return {
            "name": self.name,
            "property": self.property,
            "up_to": self.up_to,
            "n": list(self.n),
            "status": self.status,
            "methods": list(self.methods),
            "seconds": round(self.seconds, 3),
            "unfinished": list(self.unfinished),
            "notes": list(self.notes),
            **({"open_cases": cases} if self.cases else {}),
        }
