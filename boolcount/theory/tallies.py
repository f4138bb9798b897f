"""Arithmetic on tallies: polynomials in q by weight, or single totals."""

from __future__ import annotations

from collections.abc import Iterable

from boolcount.errors import InconsistencyError
from boolcount.work.job import Tally


def combine(terms: Iterable[tuple[int, Tally]]) -> Tally:
    """The sum of factor * tally over one or more terms."""
    total: Tally | None = None
    for factor, tally in terms:
        total = [a + factor * b for a, b in zip(total or [0] * len(tally), tally, strict=True)]
    assert total is not None
    return total


def with_ignored(tally: Tally, variables: int) -> Tally:
    """The same functions with ignored variables added, each of which doubles the weight."""
    stretched = [0] * ((len(tally) - 1 << variables) + 1)
    stretched[:: 1 << variables] = tally
    return stretched


def divided(tally: Tally, order: int) -> Tally:
    """Burnside's average. A remainder proves that some term of the sum is wrong."""
    if any(entry % order for entry in tally):
        raise InconsistencyError(f"Burnside's sum is not divisible by the group's order, {order}")
    return [entry // order for entry in tally]
