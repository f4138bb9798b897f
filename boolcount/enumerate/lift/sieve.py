"""Inclusion and exclusion over wide clauses, such as "some set has this variable".

Such a clause connects components that would else be independent, but it fails only if all its
cells have one value. So the count is the sum of μ(U) N(U) over the unions U of such clauses, where
N counts the solutions of the other conditions with U so set. If U holds a(U) clauses, then

    a(U) μ(U) = -sum(μ(V) for each union V < U and each clause that makes U of V).

This is Möbius inversion on the lattice of the unions. It names no order of the clauses, so it can
be summed over the orbits of the unions.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from boolcount.enumerate.lift.branching import BUSIEST
from boolcount.enumerate.lift.encoding import masks
from boolcount.enumerate.lift.faces import moves_keeping
from boolcount.enumerate.lift.refinement import canonize
from boolcount.enumerate.lift.searcher import ONCE, SearcherPool, SpentError, decided
from boolcount.enumerate.lift.strategy import PLAIN, Subject
from boolcount.errors import InconsistencyError
from boolcount.kernels.jit import Array
from boolcount.models.constraints.clauses import Constraint
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

# These decide the units, so a change needs a new revision in the job's key.
_NARROWEST, _MOST_CLAUSES, _MOST_UNITS = 8, 512, 256


class Terms(NamedTuple):
    unions: Array
    """One of each class, the empty one first."""
    factors: list[int]
    divisor: int
    """A class that has two forms is shared between them, and not always in whole numbers."""


def _unions(clauses: Array, subject: Subject) -> Iterator[tuple[Array, Fraction | int]]:
    """By size, each with the sum of μ over those that it stands for."""
    moves = moves_keeping(subject.group, 2**subject.n)
    waiting: dict[int, dict[bytes, Any]] = defaultdict(lambda: defaultdict(int))
    waiting[0][np.zeros_like(clauses[0]).tobytes()] = -1
    while waiting:
        for key, below in waiting.pop(min(waiting)).items():
            stop_if_asked()
            union = np.frombuffer(key, np.int64)
            is_new = (clauses & ~union).any(axis=1)
            if mu := Fraction(-below, max(1, len(clauses) - int(is_new.sum()))):
                yield union, (factor := mu.numerator if mu.denominator == 1 else mu)
                canonize(larger := clauses[is_new] | union, 2**subject.n, *moves)
                for size, image in zip(decided(larger).tolist(), larger, strict=True):
                    waiting[size][image.tobytes()] += factor


class SieveJob(Job):
    label = "lift (sieve)"

    def __init__(
        self, subject: Subject, others: Subject, clauses: Array, sign: int, by_weight: bool
    ) -> None:
        """`clauses` are masks of cells; their literals are all negative if `sign` is 1."""
        self.others, self.clauses, self._sign, self.by_weight = others, clauses, sign, by_weight
        self._terms: Terms | None = None
        self.key = fingerprint(
            "sieve 1", subject.constraint.digest, tuple(subject.group), by_weight
        )

    def terms(self, most: float = math.inf) -> Terms:
        """Raises SpentError if there are more than `most`."""
        if not self._terms:
            found = []
            for term in _unions(self.clauses, self.others):
                found.append(term)
                if len(found) > most:
                    raise SpentError
            divisor = math.lcm(*(mu.denominator for _, mu in found))
            factors = [int(mu * divisor) for _, mu in found]
            self._terms = Terms(np.array([union for union, _ in found]), factors, divisor)
        return self._terms

    def cube(self, union: Array) -> Array:
        start = np.zeros((2, self.others.encoded(PLAIN).formula.words), np.int64)
        start[1 - self._sign, : len(union)] = union
        return start.reshape(1, -1)

    def prepare(self) -> tuple[int, Any]:
        pool = SearcherPool(self.others.encoded(PLAIN), self.by_weight)
        return min(len(self.terms().factors), _MOST_UNITS), pool

    def run(self, pool: Any, unit: int) -> Tally:
        unions, factors, _ = self.terms()
        products = (
            [factors[k] * count for count in pool.count(self.cube(unions[k]), ONCE, BUSIEST, 0)]
            for k in range(unit, len(factors), _MOST_UNITS)
        )
        return [sum(column) for column in zip(*products, strict=True)]

    def finish(self, tally: Tally) -> Tally:
        divisor = self.terms().divisor
        if any(count % divisor or count < 0 for count in tally):
            raise InconsistencyError("inclusion and exclusion did not come to a whole number")
        return [count // divisor for count in tally]


def sieve_of(subject: Subject, by_weight: bool) -> SieveJob | None:
    """Takes the wide clauses of the commoner sign. Any symmetry keeps widths and signs."""
    constraint, cells = subject.constraint, 2**subject.n

    def is_taken(rows: Array, sign: int) -> Array:
        is_wide = rows.shape[1] >= max(_NARROWEST, cells // 16)
        return (rows & 1 == sign).all(axis=1) if is_wide else np.zeros(len(rows), bool)

    taken = [[row for r in constraint.clauses for row in r[is_taken(r, s)]] for s in (0, 1)]
    sign = int(len(taken[1]) > len(taken[0]))
    if not (subject.keeps_parts and 0 < len(taken[sign]) <= _MOST_CLAUSES):
        return None
    places = subject.places(PLAIN)
    clauses = np.array([masks(places[row >> 1], -(-cells // 64)) for row in taken[sign]])
    kept = (rows[~is_taken(rows, sign)] for rows in constraint.clauses)
    others = subject.with_constraint(Constraint(tuple(filter(len, kept)), constraint.rest))
    return SieveJob(subject, others, clauses, sign, by_weight)
