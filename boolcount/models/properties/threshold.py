"""Threshold functions, as the 2-asummable ones: no two true points have the sum of two false ones.

Muroga, Tsuboi and Baugh found the two to be the same up to n=8. From n=9 they are not.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from boolcount.models.properties.entry import Cells, Entry

_MAX_VARIABLES = 8


def _pairs_of_one_sum(f: Cells) -> Iterator[list[tuple[int, int]]]:
    """They are the opposite corners of a face."""
    for free in f.points:
        faces: dict[int, list[tuple[int, int]]] = {}
        for x in f.points:
            if x < x ^ free:
                faces.setdefault(x & ~free, []).append((f[x], f[x ^ free]))
        yield from faces.values()


def _two_asummable(f: Cells) -> int:
    return f.build.all(
        f.build.any((-a, -b, c, d))
        for pairs in _pairs_of_one_sum(f)
        for (a, b), (c, d) in permutations(pairs, 2)
    )


THRESHOLD = Entry(
    "threshold",
    "true just where w.x >= t, for some real w and t",
    constraint=_two_asummable,
    group="npn",
    oeis="A000609",
    gates=lambda n: 6 ** min(n, _MAX_VARIABLES) // 2,
    leans_on=("two-asummability", _MAX_VARIABLES),
    survives_padding=True,
    implies=("unate",),
)
