"""Fix_t(q) for the identity, the one heavy term.

Group the peeled pairs (a, b) by x = a & b and y = a | b. The points of y outside x go to a or to b,
and neighbours must go the same way: 2^c pairs, for c connected components. That is the
P-coefficient of De Causmaecker and De Wannemacker (arXiv 1407.4288).

Write y as the dual of z; then x <= y says the same of z and the dual of x, and exchanging the two
reverses the polynomial. So each pair of classes is taken once, running through the members of the
smaller class against the least member of the larger.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from boolcount.enumerate.canonical import swapped, walk
from boolcount.enumerate.lattice import regions, tables
from boolcount.enumerate.lattice.tables import WIDTH
from boolcount.errors import InconsistencyError
from boolcount.kernels.jit import Array, aligned_zeros, kernel
from boolcount.kernels.vectors import load, popcount, store, widened
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

_CLASSES_PER_UNIT = 64
_ZERO = np.uint64(0)


@kernel
def _members(word: int, steps: Array, images: Array) -> None:
    images[0] = word
    for k in range(len(steps)):
        images[k + 1] = swapped(images[k], steps[k, 0], steps[k, 1])


@kernel
def _multiply_out(
    first: int, pairs: Array, words: Array, sizes: Array, below: Array, gathered: Array,
    total: Array,
) -> None:  # fmt: skip
    """Add class `first`'s share of the polynomial, and clear `pairs`.

    A pair of different classes counts twice, as it stands for its mirror image too. `gathered`
    fits 64 bits by the bound in `prepare`. It is multiplied in two 32-bit limbs, by coefficients
    that sum to less than 2^23, so the two rows of `total` hold 2^9 classes.
    """
    for j in range(first, len(words)):
        if pairs[j]:
            weight = popcount(words[j])
            factor = pairs[j] * np.uint64(sizes[j] * (1 + (j > first)))
            for k in range(0, weight + 1, 8):
                terms = widened(load(below, j * WIDTH + k, 8)) * factor
                store(gathered, weight * WIDTH + k, load(gathered, weight * WIDTH + k, 8) + terms)
            pairs[j] = 0
    own, middle = popcount(words[first]), total.shape[1] // 2
    for exponent in range(2 * (middle // 2 - own) + 1):
        value = _ZERO
        for weight in range((exponent + 1) // 2, min(exponent, 64) + 1):
            value += gathered[weight, exponent - weight]
            gathered[weight, exponent - weight] = 0
        for i in range(own + 1):
            at, factor = middle + own + i - exponent, np.uint64(below[first, i])
            total[0, at] += factor * (value & np.uint64(2**32 - 1))
            total[1, at] += factor * (value >> np.uint64(32))


class _Tables(NamedTuple):
    units: int
    words: Array
    sizes: Array
    below: Array
    planes: Array


class IdentityJob(Job):
    """Its tally is a polynomial P whose mean with its own reverse is Fix(q): see `finish`."""

    def __init__(self, n: int, for_classes: bool = False) -> None:
        """For classes, it first asks for the greater memory that the later terms will need."""
        self._n, self._for_classes = n, for_classes
        self.label = f"lattice {(1,) * n}"
        self.key = fingerprint("components 1", n, _CLASSES_PER_UNIT)

    def prepare(self) -> tuple[int, Any]:
        tables.require_memory(self._n, lists_functions=self._for_classes)
        n = self._n - 2
        words, sizes = tables.classes(n)
        order = np.lexsort((words, sizes))
        words, sizes = words[order], sizes[order]
        below = tables.polynomials_below(words, n)
        # `gathered` counts each triple (a, b, f11) with a, b <= f11 at most twice.
        if 2 * int((sizes.astype(object) * below.sum(axis=1).astype(object) ** 2).sum()) >= 2**64:
            raise InconsistencyError("the component sums would overflow")
        planes = regions.planes_of(tables.dual(words, n))
        units = -(-len(words) // _CLASSES_PER_UNIT)
        return units, _Tables(units, words, sizes, below, planes)

    def run(self, tables: Any, unit: int) -> Tally:
        return self.run_counting_pairs(tables, unit)[0]

    def run_counting_pairs(self, t: _Tables, unit: int) -> tuple[Tally, int]:
        steps = walk(self._n - 2, "perm")
        images, pairs = np.empty(len(steps) + 1, np.uint64), np.zeros(len(t.words), np.uint64)
        scratch, cube = regions.new_scratch(), np.uint64(2**2 ** (self._n - 2) - 1)
        gathered, total = aligned_zeros((65, WIDTH)), np.zeros((2, 2**self._n + 1), np.uint64)
        visited = 0
        for first in range(unit, len(t.words), t.units):  # strided, so that units cost the same
            stop_if_asked()
            _members(t.words[first], steps, images)
            images.sort()
            members = images[:: len(images) // t.sizes[first]].copy()
            visited += regions.count_pairs(members, cube, first, t.planes, scratch, pairs)
            _multiply_out(first, pairs, t.words, t.sizes, t.below, gathered, total)
        return [low + (high << 32) for low, high in zip(*total.tolist(), strict=True)], visited

    def finish(self, tally: Tally) -> Tally:
        doubled = [a + b for a, b in zip(tally, reversed(tally), strict=True)]
        if any(entry % 2 for entry in doubled):
            raise InconsistencyError("the component sums are not symmetric under duality")
        return [entry // 2 for entry in doubled]
