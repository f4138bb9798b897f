"""The methods that count monotone functions, from which theory gives the rest of the family."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial

from boolcount.models.properties.catalogue import builtin
from boolcount.models.symmetry.groups import RENAME, Symmetry, duality
from boolcount.planning.methods.base import NUMBA_START_SECONDS, Method
from boolcount.planning.methods.lifting import Lift
from boolcount.planning.methods.plain import ClosedForm
from boolcount.planning.plan import Outcome, Plan, Task, single
from boolcount.queries.query import Query
from boolcount.queries.reductions import Reduction, without_negated_bases
from boolcount.theory import transforms
from boolcount.work import memory
from boolcount.work.context import current
from boolcount.work.job import Job, Tally
from boolcount.work.runner import Runner

_LATTICE_SECONDS = {  # at n=8; below it only start-up counts, which every method pays
    "below n=8": 0.01, "self-dual": 1.5, "functions": 3.0, "classes": 5.0,
}  # fmt: skip
# For a term of `matrix` at n=8, by the number of its cycles. The others take next to nothing.
_TRACE_SECONDS = {8: 0.7, 7: 0.15, 6: 0.05}
_INTERPOLATED_VALUES = 150  # a polynomial costs as much as so many traces
_WEIGHTS_SECONDS = 0.1  # for any polynomial: Python sets each of those values up
_LIFT_SECONDS = 0.1, 1.0  # for a term that `lift` counts: below n=8, and on average at n=8
LIFT_BYTES = 2**29  # for each job of `lift` on such a term: five times as much saves only a fifth
_LISTED_N = 4  # up to here `matrix` has a list of all the monotone functions

_NOT_IN_FAMILY = "only for monotone, antitone and unate, with conditions on weight and degeneracy"


def _symmetries(query: Query) -> list[Symmetry]:
    """Those whose fixed monotone functions the count follows from."""
    shape = query.monotone_family
    assert shape
    plain, dual = transforms.cycle_types_needed(shape, query.n, query.up_to)
    return [*map(Symmetry, plain), *map(duality, dual)]


def _from_fixed(query: Query, fixed: Callable[[Symmetry], Tally]) -> Tally:
    shape = query.monotone_family
    assert shape
    return transforms.from_monotone(
        shape, query.n, query.up_to, lambda t: fixed(Symmetry(t)), lambda t: fixed(duality(t))
    )


def by_reduction(query: Query, job: Callable[[Symmetry], Job]) -> Plan:
    """`job` counts the monotone functions that a symmetry fixes."""
    shape = query.monotone_family
    assert shape
    symmetries = _symmetries(query)

    def total(tallies: list[Tally]) -> Tally:
        return _from_fixed(query, dict(zip(symmetries, tallies, strict=True)).__getitem__)

    tasks = [Task(partial(job, symmetry), symmetry=symmetry) for symmetry in symmetries]
    return Plan(tasks, total, transforms.reductions(shape, query.up_to))


def monotone_by_lift(symmetry: Symmetry, by_weight: bool) -> Task:
    """Counts the monotone functions that a symmetry fixes. A run makes its pilot run once."""
    task = Lift(Query(builtin("monotone"), symmetry.n, by_weight=by_weight)).fixed_by(symmetry)
    key = monotone_by_lift, symmetry, by_weight
    return task._replace(job=partial(current().resources.table, key, task.job))


def has_trace(symmetry: Symmetry) -> bool:
    return symmetry.cycles.count(1) >= 4 and not symmetry.flips_output


def _counted_terms() -> set[tuple[Symmetry, bool]]:
    """By `matrix`, in this run. The runner still has their units."""
    return current().resources.table(_counted_terms, set)


def _matrix_seconds(symmetry: Symmetry, by_weight: bool) -> float:
    if not has_trace(symmetry):
        below, at_8 = _LIFT_SECONDS
        return at_8 if symmetry.n == 8 else below * (symmetry.n > _LISTED_N)
    seconds = _TRACE_SECONDS.get(len(symmetry.cycles), 0) if symmetry.n == 8 else 0
    return seconds * _INTERPOLATED_VALUES + _WEIGHTS_SECONDS if by_weight else seconds


class Lattice(Method):
    name = family = "lattice"
    summary = "hand-written bit-parallel counting of monotone functions by weight and symmetry"
    reach = "monotone, antitone and unate, with conditions on weight and degeneracy; n up to 8"
    helpers = (ClosedForm,)

    @staticmethod
    def reduction(query: Query, at_any_size: bool) -> Reduction | None:
        return without_negated_bases(query)

    def _is_self_dual_total(self) -> bool:
        is_total = self.query.up_to == "none" and not self.query.by_weight
        return is_total and self.query.is_exactly("monotone", "self_dual")

    def _obstacle(self) -> str | None:
        if not (self.query.monotone_family or self._is_self_dual_total()):
            return _NOT_IN_FAMILY
        return "n above 8" if self.query.n > 8 else None

    @property
    def least_seconds(self) -> float:
        if self.query.n < 8:
            return _LATTICE_SECONDS["below n=8"]
        kind = "functions" if self.query.up_to == "none" else "classes"
        return _LATTICE_SECONDS["self-dual" if self._is_self_dual_total() else kind]

    def plan(self) -> Plan:
        from boolcount.enumerate.lattice.decompositions import best_job

        query = self.query
        if self._is_self_dual_total():
            dual = duality((1,) * query.n)
            return single(Task(partial(best_job, dual), symmetry=dual))
        return by_reduction(query, partial(best_job, for_classes=query.up_to != "none"))


class Matrix(Method):
    """The trace needs four fixed variables. `lift` counts the other terms of Burnside's sum."""

    name = family = "matrix"
    summary = "Jäkel's traces of matrix products, with equal rows merged; weights by interpolation"
    reach = "monotone, antitone and unate, with conditions on weight and degeneracy; n up to 8"
    kernel = "boolcount.enumerate.matrix.kernels.traces", 2.0

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        if RENAME in query.moves and query.n > _LISTED_N:
            self.borrows = (Lift.family,)

    def _obstacle(self) -> str | None:
        if not self.query.monotone_family:
            return _NOT_IN_FAMILY
        return "n above 8" if self.query.n > 8 else None

    def _term(self, symmetry: Symmetry) -> tuple[Symmetry, bool]:
        """And whether its weights are wanted."""
        return symmetry, self.query.needs_weights and not symmetry.flips_output

    @property
    def least_seconds(self) -> float:
        """Of the terms that this run has not yet counted."""
        terms = set(map(self._term, _symmetries(self.query))) - _counted_terms()
        seconds = sum(_matrix_seconds(*term) for term in terms)
        return NUMBA_START_SECONDS + seconds * min(1, 2 / current().jobs)

    def _task(self, symmetry: Symmetry, by_weight: bool) -> Task:
        def traced() -> Job:
            if by_weight:
                from boolcount.enumerate.matrix.weights import WeightsJob

                return WeightsJob(symmetry.cycles)
            from boolcount.enumerate.matrix.job import TraceJob

            return TraceJob(symmetry.cycles)

        if has_trace(symmetry):
            return Task(traced)
        return monotone_by_lift(symmetry, by_weight)

    def plan(self) -> Plan:
        query, shape = self.query, self.query.monotone_family
        assert shape
        terms = [self._term(x) for x in _symmetries(self.query) if has_trace(x) or x.n > _LISTED_N]

        def total(tallies: list[Tally]) -> Tally:
            from boolcount.enumerate.matrix.job import listed

            def fixed(symmetry: Symmetry) -> Tally:
                term = _, by_weight = self._term(symmetry)
                tally = found.get(term) or listed(symmetry)
                return tally if by_weight else [sum(tally)]

            found = dict(zip(terms, tallies, strict=True))
            _counted_terms().update(terms)
            return _from_fixed(query, fixed)

        via = [*transforms.reductions(shape, query.up_to), *[Lift.name] * bool(self.borrows)]
        return Plan([self._task(*term) for term in terms], total, via)

    def outcome(self, runner: Runner) -> Outcome:
        with memory.at_most(LIFT_BYTES) if self.borrows else nullcontext():
            return super().outcome(runner)
