"""From a system of linear conditions to congruences, modulo a prime, with the same solutions.

The work grows as a high power of the modulus. So one condition may be kept out of the congruences.
It becomes the *statistic*: a form whose whole distribution is found, as is that of the weight.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from boolcount.fourier.conditions import Condition, Form, System, restricted, values_of
from boolcount.models.constraints.circuit import FIRST_CELL, TRUE
from boolcount.models.constraints.space import Space
from boolcount.work.job import Tally

Array = Any
_PRIMES = [p for p in range(2, 2**10) if all(p % d for d in range(2, isqrt(p) + 1))]
_MOST_STATISTICS = 2**20  # values that may be wanted; each takes an evaluation of the whole sum


class Statistic(NamedTuple):
    coefficients: tuple[int, ...]
    places: dict[int, int]
    """For each value that is wanted, the entry of the tally that its solutions go to."""
    length: int
    """Of the tally."""

    def tally(self, counts: Iterable[tuple[int, int]]) -> Tally:
        """From values of the statistic, each with its number of solutions."""
        tally = [0] * self.length
        for value, count in counts:
            if value in self.places:
                tally[self.places[value]] += count
        return tally


class Congruences(NamedTuple):
    modulus: int
    rows: Array
    """A coefficient for each cell, modulo the modulus."""
    residues: list[frozenset[int]]
    """Those that each row may take. A row with only one is an equation."""
    statistic: Statistic
    points: list[int]
    """Where each cell lies in the cube."""


def echelon(matrix: Array, modulus: int) -> tuple[Array, list[int]]:
    """The reduced echelon form without its zero rows, and the columns of its pivots."""
    matrix, pivots = matrix % modulus, list[int]()
    while len(columns := np.flatnonzero(matrix[len(pivots) :].any(axis=0))):
        top, column = len(pivots), int(columns[0])
        other = top + np.flatnonzero(matrix[top:, column])[0]
        matrix[[top, other]] = matrix[[other, top]]
        row = matrix[top] * pow(int(matrix[top, column]), -1, modulus) % modulus
        matrix = (matrix - np.outer(matrix[:, column], row)) % modulus
        matrix[top] = row
        pivots.append(column)
    return matrix[: len(pivots)], pivots


def _matrix(forms: Sequence[Form], points: list[int]) -> Array:
    matrix = np.zeros((len(forms), len(points)), np.int64)
    for row, form in zip(matrix, forms, strict=True):
        row[np.searchsorted(points, [x for x, _ in form])] = [c for _, c in form]
    return matrix


def _slack(equations: Array) -> Array:
    """How far the two sides can differ. The last column has the right-hand sides."""
    sides, targets = equations[..., :-1], equations[..., -1]
    most, least = np.maximum(sides, 0).sum(axis=-1), np.minimum(sides, 0).sum(axis=-1)
    return np.maximum(most - targets, targets - least)


def _bound(equations: Array) -> int:
    """Modulo any larger odd number, the equations have only their true solutions.

    An equation holds if it holds modulo a number above its slack. Of two equations, their sum and
    their difference, any two imply the others. A sum or difference that is even may be halved.
    """
    own, bound = _slack(equations), 0
    for slack, equation in zip(own, equations, strict=True):
        both = np.array([equations + equation, equations - equation])
        halved = np.where((both % 2).any(axis=-1, keepdims=True), both, both // 2)
        four = np.sort([own, np.full_like(own, slack), *_slack(halved)], axis=0)
        is_other = both.any(axis=-1).all(axis=0)
        bound = max(bound, four[1, is_other].min(initial=slack))
    return int(bound)


def _separates(condition: Condition, modulus: int) -> bool:
    """Whether no value that it allows is congruent to one that it rules out."""
    values, allowed = values_of(condition.form), condition.allowed
    return all((v in allowed) == (v + modulus in allowed) for v in values[:-modulus])


def _least_modulus(condition: Condition) -> float:
    return next((p for p in _PRIMES if _separates(condition, p)), float("inf"))


def _weight(space: Space) -> tuple[int, Form]:
    """As a constant plus a form of the sources."""
    times = Counter(space.sources)
    nodes = sorted({abs(source) for source in times} - {TRUE})
    form = tuple((x - FIRST_CELL, times[x] - times[-x]) for x in nodes if times[x] != times[-x])
    return times[TRUE] + sum(times[-x] for x in nodes), form


def _choices(
    conditions: list[Condition], points: list[int]
) -> Iterator[tuple[list[Condition], Condition, Iterable[int]]]:
    """The conditions that become congruences, that of the statistic, and the moduli that serve."""

    def augmented(some: list[Condition]) -> Array:
        equations = {form: min(allowed) for form, allowed in some if len(allowed) == 1}
        targets = np.array([*equations.values()], np.int64)
        return np.column_stack([_matrix([*equations], points), targets])

    def moduli(some: list[Condition], bound: int) -> Iterator[int]:
        """`bound` serves for the equations, and for an odd modulus."""
        others = [condition for condition in some if len(condition.allowed) > 1]
        for prime in _PRIMES:
            if prime > bound and all(_separates(x, prime) for x in others):
                yield prime

    def by_slack(some: list[Condition]) -> Iterator[int]:
        equations = augmented(some)
        return moduli(some, max(_bound(equations), 2) if len(equations) else 0)

    yield conditions, Condition((), frozenset([0])), by_slack(conditions)
    if conditions:
        widest = max(conditions, key=_least_modulus)
        others = [condition for condition in conditions if condition is not widest]
        yield others, widest, by_slack(others)

    # McKay: if no side can fall short by the modulus, and the sum of all is right, so is each.
    if len(equations := augmented(conditions)) > 1:
        equations[2 * equations[:, -1] > equations[:, :-1].sum(axis=1)] *= -1
        shortfall = equations[:, -1] - np.minimum(equations[:, :-1], 0).sum(axis=1)
        *coefficients, target = equations.sum(axis=0).tolist()
        total = Condition(tuple(zip(points, coefficients, strict=True)), frozenset([target]))
        yield conditions, total, moduli(conditions, shortfall.max())


def as_congruences(
    system: System, space: Space, by_weight: bool, above: int = 1
) -> Iterator[Congruences]:
    """Several ways to the same tally, each with its least modulus above the given one. The least
    odd one is offered too, as a statistic with many coefficients is beyond codes.py."""
    forced = system.true | system.false
    points = sorted({*space.free, *space.dependent} - forced)
    constant, whole = _weight(space) if by_weight else (0, ())
    offset, factor, weight = restricted(whole, system.true, system.false)
    conditions = dict(sorted(system.conditions))
    weights, radix = conditions.pop(weight, values_of(weight)), len(values_of(weight))
    for some, outer, moduli in _choices([Condition(*x) for x in conditions.items()], points):
        serving = list(islice((modulus for modulus in moduli if modulus > above), 2))
        if len(weights) * len(outer.allowed) > _MOST_STATISTICS:
            continue
        for modulus in serving if 2 in serving else serving[:1]:
            # The weight is the statistic's lower digit.
            pairs = product(sorted(weights), sorted(outer.allowed))
            statistic = Statistic(
                tuple(([1, radix] @ _matrix([weight, outer.form], points)).tolist()),
                {w + radix * v: constant + offset + factor * w for w, v in pairs},
                len(space.sources) + 1 if by_weight else 1,
            )
            rows = _matrix([form for form, _ in some], points) % modulus
            residues = [frozenset(v % modulus for v in allowed) for _, allowed in some]
            yield Congruences(modulus, rows, residues, statistic, points)
