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

MODULI = range(2**22, 2**23)
_PAIRS_PER_UNIT = 1024


def _monotone_tables(n: int) -> Array:
    """One row of values for each monotone function of n <= 4 variables."""
    rows = np.array([[0], [1]], np.int64)
    for _ in range(n):
        low, high = np.nonzero((rows[:, None] <= rows).all(axis=2))
        rows = np.hstack([rows[low], rows[high]])
    return rows


class _Unit(NamedTuple):
    bottom: int
    top: int
    members: Array
    pairs: Array
    times: Array


class _Lattice:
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

    def units(self) -> list[_Unit]:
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
            for start in range(0, len(pairs), _PAIRS_PER_UNIT):
                part = slice(start, start + _PAIRS_PER_UNIT)
                units.append(_Unit(bottoms[k], tops[k], members, pairs[part], times[part]))
        return units


def _padded(table: Array) -> Array:
    padded = aligned_zeros((SIDE, SIDE), np.float64)
    padded[: len(table), : len(table)] = table
    return padded.ravel()


class TraceJob(Job):
    """The monotone functions fixed by a permutation that fixes at least four variables.

    Without a modulus, their number. With a prime from MODULI, their weight polynomial at `point`,
    up to a multiple of the prime.
    """

    def __init__(self, cycles: CycleType, modulus: int = 0, point: int = 1) -> None:
        assert cycles[-4:] == (1, 1, 1, 1) and (modulus in MODULI or (modulus, point) == (0, 1))
        self._rest, self._modulus, self._point = cycles[:-4], modulus, point
        self.label = "matrix" + (f" modulo {modulus}" if modulus else "")
        self.key = fingerprint("trace 1", cycles, modulus, point, _PAIRS_PER_UNIT)

    def prepare(self) -> tuple[int, Any]:
        lattice = _Lattice(self._rest, use_duality=not self._modulus)
        units = lattice.units()
        return len(units), (lattice, units)

    def _residues(self, values: Array) -> Array:
        half = self._modulus // 2
        return (values + half) % self._modulus - half if self._modulus else values

    def run(self, tables: Any, unit: int) -> Tally:
        return [self.run_counting_operations(tables, unit)[0]]

    def run_counting_operations(self, tables: Any, unit: int) -> tuple[int, int]:
        lattice, units = tables
        bottom, top, members, pairs, times = units[unit]
        p, inside = self._modulus, np.ix_(members, members)
        powers = np.array([pow(self._point, int(w), p or None) for w in lattice.weights])
        below, own = lattice.below[inside], powers[members]
        meet, join = (
            np.searchsorted(members, table[inside]) for table in (lattice.meet, lattice.join)
        )
        down, up = self._residues(own @ below), self._residues(below @ own)
        weights = aligned_zeros(SIDE, np.float64)
        weights[: len(members)] = self._residues(own)
        wrapped, rough = np.zeros(len(pairs), np.int64), np.zeros(len(pairs))
        operations = traces(
            pairs, lattice.words[members], weights, meet, join, _padded(down[meet]),
            _padded(up[join]), float(p), np.zeros(2**16, np.uint8), np.zeros((2, SIDE), np.int64),
            aligned_zeros((4, SIDE * SIDE), np.float64), wrapped, rough,
        )  # fmt: skip
        if p:
            terms = wrapped % p * own[pairs[:, 0]] % p * own[pairs[:, 1]] % p * times
            return int(terms.sum()) * int(powers[bottom]) * int(powers[top]) % p, operations
        # The sum is below 2^76 and its double is off by less than 2^40: the low 64 bits fix it.
        low, estimate = int((wrapped * times).sum()), int((rough * times).sum())
        return low + (estimate - low + 2**63 >> 64 << 64), operations


def small_total(n: int) -> int:
    """Below four variables there is nothing to peel."""
    return len(_monotone_tables(n))
