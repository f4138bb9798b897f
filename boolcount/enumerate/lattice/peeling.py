"""Fix_t(q) by peeling two variables: f = (f00, a, b, f11), with f00 <= a & b and a | b <= f11.

With σ the permutation of the other variables, each (a, b) adds q^(|a| + |b|) L_(a & b) U_(a | b).
If both peeled variables are fixed, a and b are any σ-fixed functions. If they are swapped, b = σa
and σσa = a.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from boolcount.enumerate.lattice import tables
from boolcount.enumerate.lattice.tables import WIDTH, Lattice
from boolcount.kernels.jit import Array, aligned_zeros, kernel
from boolcount.kernels.vectors import load, popcount, store, widened
from boolcount.models.symmetry.groups import CycleType, Symmetry, duality
from boolcount.work.context import current
from boolcount.work.job import Job, Tally, fingerprint

_PAIRS_PER_UNIT = 2**20


@kernel
def _multiply_out(
    meets: Array, duals: Array, times: Array, words: Array, below: Array, gathered: Array,
    total: Array,
) -> None:  # fmt: skip
    """Add up the pairs, given as the positions of a & b and of the dual of a | b.

    Pairs with the same a | b come together and share one product. A pair adds at most D(7) < 2^42,
    so `total` holds 2^22 of them.
    """
    middle = len(total) // 2
    for i in range(len(meets)):
        weight = popcount(words[meets[i]])
        for k in range(0, weight + 1, 8):
            terms = widened(load(below, meets[i] * WIDTH + k, 8)) * times[i]
            store(gathered, weight + k, load(gathered, weight + k, 8) + terms)
        if i + 1 == len(meets) or duals[i + 1] != duals[i]:
            weight = popcount(words[duals[i]])
            for j in range(weight + 1):
                start, factor = middle - weight - j, np.uint64(below[duals[i], j])
                for k in range(2 * (middle // 2 - weight) + 1):
                    total[np.uint64(start + k)] += factor * gathered[k]
            for k in range(len(gathered)):
                gathered[k] = 0


def _sum_of_pairs(
    meets: Array, duals: Array, times: Array, words: Array, below: Array, n: int
) -> Tally:
    total = np.zeros(2**n + 1, np.uint64)
    _multiply_out(meets, duals, times, words, below, aligned_zeros(2 * WIDTH), total)
    return total.tolist()


def _partners(firsts: Array, seconds: Array | Symmetry) -> tuple[Array, Array]:
    """(a, b) for each a and each of `seconds`, or for each a and its image."""
    if isinstance(seconds, Symmetry):
        return firsts, tables.apply(seconds, firsts)
    return firsts[:, None], seconds


def _slices(firsts: Array, seconds: Array | Symmetry) -> list[Array]:
    step = _PAIRS_PER_UNIT // (1 if isinstance(seconds, Symmetry) else max(1, len(seconds)))
    return np.split(firsts, range(step, len(firsts), step))


class _PeeledJob(Job):
    def __init__(self, cycles: CycleType, swapped: bool) -> None:
        self._n, self._swapped, self._rest = sum(cycles), swapped, tables.peel(cycles, swapped)
        self.label = f"lattice {cycles}"
        self.key = fingerprint(type(self).__name__, 1, cycles, swapped, _PAIRS_PER_UNIT)


class PairJob(_PeeledJob):
    """For a σ that is not the identity."""

    def prepare(self) -> tuple[int, Any]:
        tables.require_memory(self._n, lists_functions=True)
        sigma = Symmetry(self._rest)
        lattice = Lattice(sigma)
        duals = lattice.positions(tables.dual(lattice.words, lattice.n))
        seconds = sigma if self._swapped else lattice.words
        slices = _slices(tables.fixed_words(sigma, 2) if self._swapped else lattice.words, seconds)
        return len(slices), (lattice, lattice.below, duals, slices, seconds)

    def run(self, tables: Any, unit: int) -> Tally:
        lattice, below, duals, slices, seconds = tables
        a, b = _partners(slices[unit], seconds)
        keys = duals[lattice.positions(a | b)] << 32 | lattice.positions(a & b)
        keys, times = np.unique(keys, return_counts=True)
        return _sum_of_pairs(keys & 2**32 - 1, keys >> 32, times, lattice.words, below, self._n)


class TranspositionJob(_PeeledJob):
    """Two swapped variables and no other moved: b = a, so one a of each class is enough."""

    _CLASSES_PER_UNIT = 2048

    def __init__(self, cycles: CycleType) -> None:
        super().__init__(cycles, True)

    def prepare(self) -> tuple[int, Any]:
        tables.require_memory(self._n, lists_functions=False)
        words, sizes = tables.classes(self._n - 2)
        both = np.concatenate([words, tables.dual(words, self._n - 2)])
        below = tables.polynomials_below(both, self._n - 2)
        return -(-len(words) // self._CLASSES_PER_UNIT), (sizes, both, below)

    def run(self, tables: Any, unit: int) -> Tally:
        sizes, both, below = tables
        chosen = np.arange(len(sizes))[unit * self._CLASSES_PER_UNIT :][: self._CLASSES_PER_UNIT]
        return _sum_of_pairs(chosen, chosen + len(sizes), sizes[chosen], both, below, self._n)


class DualityJob(_PeeledJob):
    """The monotone f with f(x) = NOT f(NOT σx). Let τ be σ followed by taking the dual.

    Then f11 = τ f00, and f00 is any σσ-fixed function below a & b. With fixed peeled variables
    b = τa and ττa = a; with swapped ones τ fixes both a and b.
    """

    def prepare(self) -> tuple[int, Any]:
        tables.require_memory(self._n, lists_functions=True)
        tau = duality(self._rest)
        build = partial(Lattice, Symmetry(self._rest), 2)
        # Several cycle types square to the identity, whose lattice is by far the largest.
        is_whole = set(self._rest) <= {1, 2}
        lattice = (
            current().resources.table(f"lattice {self._n - 2}", build) if is_whole else build()
        )
        firsts = tables.fixed_words(tau) if self._swapped else lattice.words
        seconds = firsts if self._swapped else tau
        slices = _slices(firsts, seconds)
        return len(slices), (lattice, lattice.sizes_below, slices, seconds)

    def run(self, tables: Any, unit: int) -> Tally:
        lattice, sizes, slices, seconds = tables
        a, b = _partners(slices[unit], seconds)
        return [int(sizes[lattice.positions(a & b)].sum(dtype=np.int64))]
