"""Whether a hyperplane separates the true points from the false ones, by linear programming.

The solver only proposes. A verdict is weights that are tried on every point, or as many true as
false points with the same sum, both in integers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np

from boolcount.errors import SolverError
from boolcount.reference.tables import Array, Tables
from boolcount.work.context import current, stop_if_asked


class Weights(NamedTuple):
    weights: list[int]
    threshold: int


class Sums(NamedTuple):
    """Points, which may repeat."""

    true: list[int]
    false: list[int]


class Rising(NamedTuple):
    """The unate functions, each as a monotone one whose variables matter less and less."""

    columns: Array
    forms: Array
    """The distinct monotone functions, one in each row."""
    form_of: Array
    units: Array
    """For each function, the bit of its own points that each variable of its form stands for."""
    negated: Array
    """For each function, the point that its form's origin stands for."""


def rising_forms(f: Tables) -> Rising:
    ups, downs = np.zeros((2, f.values.shape[1], f.n), np.int64)
    for i, (low, high) in enumerate(map(f.halves, f.variables)):
        ups[:, i], downs[:, i] = (low < high).sum(axis=0), (low > high).sum(axis=0)
    columns = np.flatnonzero(~(ups * downs).any(axis=1))
    bits = 1 << np.arange(f.n)[::-1]
    units = bits[np.argsort(-(ups + downs)[columns], axis=1, kind="stable")]
    negated = (downs[columns] > 0) @ bits
    points = negated[:, None]
    for unit in units.T[::-1]:
        points = np.hstack([points, points ^ unit[:, None]])
    tables = f.values[points, columns[:, None]]
    keys = np.packbits(tables, axis=1)
    _, firsts, form_of = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), True, True)
    return Rising(columns, tables[firsts], form_of, units, negated)


def _coordinates(point: int, n: int) -> list[int]:
    return [point >> place & 1 for place in reversed(range(n))]


def _heights(weights: Sequence[Any]) -> Array:
    heights = np.zeros(1, np.int64)
    for weight in reversed(weights):
        heights = np.concatenate([heights, heights + weight])
    return heights


def _solver(name: str) -> Any:
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver(name)
    if name == "SAT":  # it would take every core, and take over Ctrl-C and leave that fatal
        settings = f"num_workers: {current().jobs} catch_sigint_signal: false"
        solver.SetSolverSpecificParametersAsString(settings)
    return solver


def _require(solver: Any, low: float, high: float, terms: Any) -> None:
    row = solver.Constraint(low, high)
    for unknown, coefficient in terms:
        row.SetCoefficient(unknown, coefficient)


def _is_solved(solver: Any) -> bool:
    """In ever longer turns, between which the work can be stopped."""
    for turn in range(20):
        stop_if_asked()
        solver.SetTimeLimit(500 << turn)
        if (status := solver.Solve()) not in (solver.FEASIBLE, solver.NOT_SOLVED):
            break
    return bool(status == solver.OPTIMAL)


class _Program:
    """Least weights for a monotone function. A point becomes a row only once it is misjudged."""

    def __init__(self, values: Array) -> None:
        self._values, self.n = values, len(values).bit_length() - 1
        self.points: list[int] = []

    def _add(self, solver: Any, unknowns: list[Any], point: int) -> None:
        low, high = (0, np.inf) if self._values[point] else (-np.inf, -1)
        _require(solver, low, high, zip(unknowns, [*_coordinates(point, self.n), -1], strict=True))

    def solve(self, most: int | None = None) -> list[float] | None:
        """The weights and then the threshold: real, or else whole and at most `most`."""
        solver = _solver("GLOP" if most is None else "SAT")
        unknowns = [solver.Var(0, most or np.inf, bool(most), "") for _ in range(self.n + 1)]
        for weight in unknowns[:-1]:
            solver.Objective().SetCoefficient(weight, 1)
        for point in self.points:
            self._add(solver, unknowns, point)
        while _is_solved(solver):
            found = [unknown.solution_value() for unknown in unknowns]
            excess = _heights(found[:-1]) - found[-1]
            errors = np.where(self._values, -excess, excess + 1)
            errors[self.points] = 0
            worst = np.argpartition(-errors, self.n)[: self.n + 1]
            if not (wrong := worst[errors[worst] > 1e-6].tolist()):
                return found
            for point in wrong:
                self._add(solver, unknowns, point)
            self.points += wrong
        return None

    def rounded(self, found: Sequence[float], scale: int) -> Weights | None:
        """Whole weights near these, with their least threshold, if they are right."""
        weights = [round(scale * weight) for weight in found[:-1]]
        heights = _heights(weights)
        threshold = int(heights[~self._values].max(initial=-1)) + 1
        is_right = ((heights >= threshold) == self._values).all()
        return Weights(weights, threshold) if is_right else None

    def _shares(self) -> Iterator[Fraction]:
        """Farkas: an average of true points that nowhere exceeds an average of false ones."""
        solver = _solver("GLOP")
        shares = [solver.NumVar(0, 1, "") for _ in self.points]
        is_true = self._values[self.points].astype(float)
        for side in (is_true, 1 - is_true):
            _require(solver, 1, 1, zip(shares, side, strict=True))
        for column in np.array([_coordinates(point, self.n) for point in self.points]).T:
            _require(solver, -np.inf, 0, zip(shares, column * (2 * is_true - 1), strict=True))
        is_solved = _is_solved(solver)
        for share in shares:
            yield Fraction(share.solution_value() if is_solved else 0).limit_denominator(10**6)

    def refutation(self) -> Sums | None:
        shares = list(self._shares())
        if (size := lcm(*(share.denominator for share in shares))) > 10**6:
            return None
        times = [int(share * size) for share in shares]
        points = np.repeat(np.array(self.points, int), np.array(times, int) // (gcd(*times) or 1))
        true, false = points[self._values[points]], points[~self._values[points]]
        for unit in 1 << np.arange(self.n):  # a true point stays true when it is raised
            lacking = max(0, np.count_nonzero(false & unit) - np.count_nonzero(true & unit))
            true[np.flatnonzero(true & unit == 0)[:lacking]] |= unit
            if np.count_nonzero(false & unit) != np.count_nonzero(true & unit):
                return None
        is_right = len(true) == len(false) > 0 and self._values[true].all()
        return Sums(true.tolist(), false.tolist()) if is_right else None


def separate(values: Array, least: bool = False) -> Weights | Sums:
    """For one monotone function. If `least`, no whole weights have a smaller sum."""
    program = _Program(values)
    verdict: Weights | Sums | None
    if not (real := program.solve()):
        verdict = program.refutation()
    elif (verdict := program.rounded(real, 1)) and sum(verdict.weights) < sum(real[:-1]) + 0.99:
        return verdict
    elif (verdict := program.rounded(real, program.n + 1)) and least:
        whole = program.solve(most=sum(verdict.weights) + 1)
        verdict = program.rounded(whole, 1) if whole else None
    if not verdict:
        raise SolverError("a linear program's answer could not be confirmed in integers")
    return verdict


def is_threshold(f: Tables) -> Array:
    rising, result = rising_forms(f), f.constant(False)
    once = current().resources.table  # an audit asks about the same functions again and again
    found = (once((separate, form.tobytes()), partial(separate, form)) for form in rising.forms)
    verdicts = np.array([isinstance(verdict, Weights) for verdict in found], bool)
    result[rising.columns] = verdicts[rising.form_of]
    return result


def _own(verdict: Weights | Sums, units: list[int], negated: int) -> Weights | Sums:
    """The verdict on a form, for a function that it stands for."""
    n = len(units)
    if isinstance(verdict, Sums):
        return Sums(
            *([negated ^ int(np.dot(_coordinates(x, n), units)) for x in side] for side in verdict)
        )
    signed = {u: -w if u & negated else w for u, w in zip(units, verdict.weights, strict=True)}
    weights = [signed[unit] for unit in sorted(units, reverse=True)]
    return Weights(weights, verdict.threshold + sum(min(weight, 0) for weight in weights))


def separations(f: Tables) -> list[Weights | Sums]:
    """For each function: whole weights of least absolute sum, or why there are none."""
    found: dict[int, Weights | Sums] = {}
    for i in f.variables:  # f rises from x and falls from y
        (low, high), unit = f.halves(i), 2 ** (f.n - i)
        columns = np.flatnonzero((low < high).any(axis=0) & (low > high).any(axis=0))
        columns = np.setdiff1d(columns, np.fromiter(found, int))
        starts = f.points[f.points & unit == 0]
        xs, ys = (starts[way[:, columns].argmax(axis=0)] for way in (low < high, low > high))
        for column, x, y in zip(columns.tolist(), xs.tolist(), ys.tolist(), strict=True):
            found[column] = Sums([x | unit, y], [x, y | unit])
    rising = rising_forms(f)
    verdicts = [separate(form, least=True) for form in rising.forms]
    for k, column in enumerate(rising.columns.tolist()):
        verdict = verdicts[rising.form_of[k]]
        found[column] = _own(verdict, rising.units[k].tolist(), int(rising.negated[k]))
    return [found[column] for column in range(len(found))]
