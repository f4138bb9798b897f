"""Whole weight polynomials from the trace, by interpolation modulo primes.

Let the bottom x and the top y differ in d points, and fix the pair (a, b). Four other cofactors lie
between x and y. The other eight lie between x and a or b, or between those and y. So the least
weight of the twelve is 8|x| + 2(|a| + |b|), the greatest is 8d more, and 8d + 1 values of q give
their polynomial.
"""

from __future__ import annotations

from itertools import accumulate
from typing import Any

import numpy as np
from sympy import prevprime

from boolcount.enumerate.matrix.job import MODULI, PAIRS_PER_UNIT, Interval, TraceJob, Unit
from boolcount.errors import InconsistencyError
from boolcount.kernels.jit import Array
from boolcount.models.symmetry.groups import CycleType
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Tally, fingerprint

_PRIMES = list(accumulate(range(4), lambda p, _: int(prevprime(p)), initial=MODULI.stop))[1:]
"""Their product is above D(8), and so above every coefficient."""


def _interpolated(values: Array, p: int) -> Array:
    """Each column's polynomial, the constant term first, from its values at 1, 2, 3 and so on.
    This is Newton's form: divided differences, and then Horner's rule."""
    found = values.copy()
    for k in range(1, len(found)):
        found[k:] = (found[k:] - found[k - 1 : -1]) * pow(k, -1, p) % p
    for k in range(len(found) - 2, -1, -1):
        found[k:-1] = (found[k:-1] - (k + 1) * found[k + 1 :]) % p
    return found


def _residues(interval: Interval, unit: Unit, length: int, p: int) -> Array:
    """The unit's tally modulo p. Pairs of one weight have the same least weight, so they are added
    up before the interpolation."""
    bottom, top = int(interval.weights.min()), int(interval.weights.max())
    weights, kinds = np.unique(interval.weights[unit.pairs].sum(axis=1), return_inverse=True)
    least = (8 * bottom + 2 * weights).tolist()
    values = np.zeros((8 * (top - bottom) + 1, len(weights)), np.int64)
    for q, row in enumerate(values, 1):
        stop_if_asked()
        np.add.at(row, kinds, interval.values(q, p))
        row[:] = row % p * [pow(q, -w, p) for w in least] % p
    tally = np.zeros(length, np.int64)
    for first, column in zip(
        bottom + top + weights + least, _interpolated(values, p).T, strict=True
    ):
        tally[first : first + len(column)] += column
    return tally % p


class WeightsJob(TraceJob):
    """The same count as the exact trace, by weight."""

    def __init__(self, cycles: CycleType) -> None:
        super().__init__(cycles)
        self._length, self.label = 2 ** sum(cycles) + 1, "matrix by weight"
        self.key = fingerprint("trace by weight 1", cycles, PAIRS_PER_UNIT)

    def run(self, tables: Any, unit: int) -> Tally:
        """No residue exceeds its coefficient. So once they add up to the total, each is exact."""
        lattice, units = tables
        interval = Interval(lattice, units[unit])
        tally, modulus, total = np.zeros(self._length, object), 1, interval.total()
        for p in _PRIMES:
            residues = _residues(interval, units[unit], self._length, p).astype(object)
            tally += (residues - tally) * pow(modulus, -1, p) % p * modulus
            modulus *= p
            if tally.sum() == total:
                return list(tally.tolist())
        raise InconsistencyError("the coefficients of a trace do not add up to it")

    def finish(self, tally: Tally) -> Tally:
        """Half of what a unit stands for are duals, and their polynomial is the reverse."""
        return [(a + b) // 2 for a, b in zip(tally, reversed(tally), strict=True)]
