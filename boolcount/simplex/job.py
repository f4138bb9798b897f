"""The search as units: its top is cut, by the order of the points alone, into even pieces."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

import numpy as np

from boolcount.errors import InconsistencyError
from boolcount.simplex.pivoting import BROKEN
from boolcount.simplex.points import PAIRS, Points, points_of
from boolcount.simplex.search import new_stack, search
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

_Start = tuple[int, ...]
"""The points that are chosen to be true."""
_STARTS_PER_UNIT = 16
_NODES_AT_ONCE = 2**16


def _starts(points: Points, most: int) -> list[_Start]:
    """They share out the functions. The one with the most open pairs is the next to split."""
    pairs, *above = (
        int.from_bytes(words.astype("<i8").tobytes(), "little")
        for words in (points.pairs, *points.above)
    )

    def entry(start: _Start, true: int) -> tuple[int, _Start, int, int]:
        true |= above[start[-1]]
        open_pairs = pairs & ~(true | true >> PAIRS)
        return -open_pairs.bit_count(), start, true, open_pairs

    heap = [entry((points.least_true,), 0)]
    while len(heap) < most and heap[0][0]:
        _, start, true, open_pairs = heapq.heappop(heap)
        first = (open_pairs & -open_pairs).bit_length() - 1
        for point in (first, first + PAIRS):
            heapq.heappush(heap, entry((*start, point), true))
    return [start for _, start, _, _ in sorted(heap)]


class SimplexJob(Job):
    """By weight, the sum of `worth` over the NP classes of threshold functions of n variables.

    `worth` has an entry for each pattern of steps. Each class is a cofactor of one self-dual class
    of n + 1 variables, in one way.
    """

    label = "simplex"

    def __init__(self, n: int, worth: Sequence[int], self_dual_only: bool) -> None:
        self._n, self._worth = n, tuple(worth)
        self._m = n if self_dual_only else n + 1
        self._units = {9: 16, 10: 512}.get(self._m, 1)
        self.key = fingerprint("simplex 1", self._m, self._worth, self._units, _STARTS_PER_UNIT)

    def prepare(self) -> tuple[int, tuple[Points, list[_Start]]]:
        points = points_of(self._m)
        return self._units, (points, _starts(points, self._units * _STARTS_PER_UNIT))

    def run(self, tables: tuple[Points, list[_Start]], unit: int) -> Tally:
        points, starts = tables
        worth = np.array(self._worth, np.int64)
        tally = np.zeros(2**self._n + 1, np.int64)  # at n=9 all functions are fewer than 2^58
        for start in starts[unit :: self._units]:
            stack, depth = new_stack(self._m, start), 1
            while depth:
                stop_if_asked()
                depth = search(points, stack, worth, tally, len(start), depth, _NODES_AT_ONCE)
                if depth == BROKEN:
                    raise InconsistencyError("a linear program's refutation does not add up")
        return tally.tolist()
