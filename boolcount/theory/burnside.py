"""Burnside's lemma: the number of classes is the average number of fixed functions."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import islice

from boolcount.models.symmetry.groups import Move, conjugacy_classes, group_order
from boolcount.theory.tallies import combine, divided
from boolcount.work.job import Tally

_MOST_COUNTED = 2**13
"""Listing so many conjugacy classes takes a quarter of a second. Only `ea` has more."""


def terms(group: str, n: int) -> tuple[tuple[Move, int], ...]:
    """The conjugacy classes that fix any function, each with its size."""
    return tuple((g, size) for g, size in conjugacy_classes(group, n) if not g.fixes_nothing)


@cache
def rough_number_of_terms(group: str, n: int) -> int:
    """For a cost, without a look at the points. It takes in those that fix nothing."""
    return sum(1 for _ in islice(conjugacy_classes(group, n), _MOST_COUNTED))


def classes(fixed: Iterable[Tally], group: str, n: int) -> Tally:
    """`fixed` has the functions that each of the terms fixes, in their order."""
    sizes = (size for _, size in terms(group, n))
    return divided(combine(zip(sizes, fixed, strict=True)), group_order(group, n))
