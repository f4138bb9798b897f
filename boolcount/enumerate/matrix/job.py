"""A monotone function of n variables is a monotone map from the 4-cube to those of n - 4.

Fix its bottom x, its top y and two opposite middle values a and b. The other four middle values
form a cycle, and the eight remaining values can be counted between neighbours on it: a trace.
"""

from __future__ import annotations

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from boolcount.enumerate.matrix.kernels import SIDE, traces
from boolcount.kernels.jit import Array, aligned_zeros
from boolcount.models.symmetry.groups import CycleType, Symmetry
from boolcount.work.job import Job, Tally, fingerprint

MODULI = range(2**22, 14_600_000)  # kernels.py has the reason for the upper end
PAIRS_PER_UNIT = 1024


def _monotone_tables(n: int) -> Array:
    """One row of values for each monotone function of n <= 4 variables."""
    rows = np.array([[0], [1]], np.int64)
    for _ in range(n):
        low, high = np.nonzero((rows[:, None] <= rows).all(axis=2))
        rows = np.hstack([rows[low], rows[high]])
    return rows


class Unit(NamedTuple):
    bottom: int
    top: int
    members: Array
    pairs: Array
    times: Array


class Lattice:
    def __init__(self, cycles: CycleType, use_duality: bool) -> None:
        n = sum(cycles)
        rows = _monotone_tables(n)
        rows = rows[(rows[:, Symmetry(cycles).point_images()] == rows).all(axis=1)]
        places = 1 << np.arange(2**n)
        self.words, self.weights = rows @ places, rows.sum(axis=1)
        position = np.zeros(2 ** (2**n), np.int64)
        position[self.words] = np.arange(len(rows))
        self.meet = position[self.words[:, None] & self.words]
        self.join = position[self.words[:, None] | self.words]
        self.below = self.meet == np.arange(len(rows))[:, None]

        cube = np.arange(2**n).reshape((2,) * n)
        renamings = list(permutations(range(n))) if len(cycles) == n else [tuple(range(n))]
        images = [rows[:, cube.transpose(axes).ravel()] for axes in renamings]
        duals = [1 - image[:, ::-1] for image in images] if use_duality else []
        self.moves = position[np.array(images + duals) @ places]
        self.reverses = np.arange(len(self.moves)) >= len(images)

    def units(self) -> list[Unit]:
        """One (x, y, {a, b}) of each orbit under the moves, with the number it stands for."""
        size, units = len(self.words), []
        bottoms, tops = np.nonzero(self.below)
        x, y = self.moves[:, bottoms], self.moves[:, tops]
        images = np.where(self.reverses[:, None], y * size + x, x * size + y)
        for k in np.flatnonzero(images.min(axis=0) == images[0]):
            members = np.flatnonzero(self.below[bottoms[k]] & self.below[:, tops[k]])
            keeping = self.moves[images[:, k] == images[0, k]]
            moved = np.searchsorted(members, keeping[:, members]).astype(np.int16)
            codes = (moved[:, :, None] * np.int16(SIDE) + moved[:, None, :]).min(axis=0)
            codes, times = np.unique(np.minimum(codes, codes.T), return_counts=True)
            pairs = np.stack(np.divmod(codes.astype(np.int64), SIDE), axis=1)
            times *= len(self.moves) // len(keeping)
            for start in range(0, len(pairs), PAIRS_PER_UNIT):
                part = slice(start, start + PAIRS_PER_UNIT)
                units.append(Unit(bottoms[k], tops[k], members, pairs[part], times[part]))
        return units


def _padded(table: Array) -> Array:
    padded = aligned_zeros((SIDE, SIDE), np.float64)
    padded[: len(table), : len(table)] = table
    return padded.ravel()


class Interval:
    """The functions from a unit's bottom to its top, and the buffers for their traces."""

    def __init__(self, lattice: Lattice, unit: Unit) -> None:
        inside, self._pairs = np.ix_(unit.members, unit.members), unit.pairs
        self._words, self._times = lattice.words[unit.members], unit.times
        self.weights, self._below = lattice.weights[unit.members], lattice.below[inside]
        self._meet, self._join = (
            np.searchsorted(unit.members, table[inside]) for table in (lattice.meet, lattice.join)
        )
        self._matrices = aligned_zeros((4, SIDE * SIDE), np.float64)
        self.operations = 0

    def _traces(self, own: Array, p: int) -> tuple[Array, Array]:
        """With own[c] for each member c: both modulo 2^64 and as doubles."""

        def residues(values: Array) -> Array:
            return (values + p // 2) % p - p // 2 if p else values

        down, up = residues(own @ self._below), residues(self._below @ own)
        weights = aligned_zeros(SIDE, np.float64)
        weights[: len(own)] = residues(own)
        wrapped, rough = np.zeros(len(self._pairs), np.int64), np.zeros(len(self._pairs))
        self.operations += traces(
            self._pairs, self._words, weights, self._meet, self._join, _padded(down[self._meet]),
            _padded(up[self._join]), float(p), np.zeros(2**16, np.uint8),
            np.zeros((2, SIDE), np.int64), self._matrices, wrapped, rough,
        )  # fmt: skip
        return wrapped, rough

    def total(self) -> int:
        """The sum is below 2^76 and its double is off by less than 2^40: the low 64 bits fix it."""
        both = self._traces(np.ones_like(self.weights), 0)
        low, estimate = (int((found * self._times).sum()) for found in both)
        return low + (estimate - low + 2**63 >> 64 << 64)

    def values(self, q: int, p: int) -> Array:
        """For each pair, modulo p: the weight polynomial at q of the other twelve cofactors, times
        the number of pairs that it stands for."""
        powers = np.array([pow(q, w, p) for w in range(self.weights.max() + 1)])
        return self._traces(powers[self.weights], p)[0] % p * self._times % p


class TraceJob(Job):
    """The monotone functions fixed by a permutation that fixes at least four variables.

    Without a modulus, their number. With a prime from MODULI, their weight polynomial at `point`,
    up to a multiple of the prime.
    """

    def __init__(self, cycles: CycleType, modulus: int = 0, point: int = 1) -> None:
        assert cycles[-4:] == (1, 1, 1, 1) and (modulus in MODULI or (modulus, point) == (0, 1))
        self._rest, self._modulus, self._point = cycles[:-4], modulus, point
        self.label = "matrix" + (f" modulo {modulus}" if modulus else "")
        self.key = fingerprint("trace 1", cycles, modulus, point, PAIRS_PER_UNIT)

    def prepare(self) -> tuple[int, Any]:
        lattice = Lattice(self._rest, use_duality=not self._modulus)
        units = lattice.units()
        return len(units), (lattice, units)

    def run(self, tables: Any, unit: int) -> Tally:
        return [self.run_counting_operations(tables, unit)[0]]

    def run_counting_operations(self, tables: Any, unit: int) -> tuple[int, int]:
        lattice, units = tables
        interval, p = Interval(lattice, units[unit]), self._modulus
        if not p:
            return interval.total(), interval.operations
        own, ends = (
            interval.weights[units[unit].pairs].sum(axis=1),
            lattice.weights[[units[unit].bottom, units[unit].top]].sum(),
        )
        powers = np.array([pow(self._point, int(w), p) for w in range(ends + own.max() + 1)])
        terms = interval.values(self._point, p) * powers[ends + own] % p
        return int(terms.sum()) % p, interval.operations


def listed(symmetry: Symmetry) -> Tally:
    """By weight, from the list of all monotone functions, for n up to 4."""
    rows = _monotone_tables(symmetry.n)
    is_fixed = (rows[:, symmetry.point_images()] ^ symmetry.flips_output == rows).all(axis=1)
    return list(np.bincount(rows[is_fixed].sum(axis=1), minlength=2**symmetry.n + 1).tolist())
