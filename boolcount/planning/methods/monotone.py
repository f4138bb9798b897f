"""The methods that count monotone functions, from which theory gives the rest of the family."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from boolcount.models.symmetry.groups import CycleType, Symmetry, duality
from boolcount.planning.methods.base import NUMBA_START_SECONDS, Method
from boolcount.planning.methods.plain import ClosedForm
from boolcount.planning.plan import Plan, Task, single
from boolcount.queries.query import Query
from boolcount.queries.reductions import Reduction, without_negated_bases
from boolcount.theory import transforms
from boolcount.work.job import Job, Tally

_LATTICE_SECONDS = {  # at n=8; below it only start-up counts, which every method pays
    "below n=8": 0.01, "self-dual": 1.5, "functions": 3.0, "classes": 5.0,
}  # fmt: skip
_MATRIX_SECONDS = 1.3  # D(8), of which half is start-up

_NOT_IN_FAMILY = "only for monotone, antitone and unate, with conditions on weight and degeneracy"


def by_reduction(query: Query, job: Callable[[Symmetry], Job]) -> Plan:
    """`job` counts the monotone functions that a symmetry fixes."""
    shape = query.monotone_family
    assert shape
    plain, dual = transforms.cycle_types_needed(shape, query.n, query.up_to)

    def total(tallies: list[Tally]) -> Tally:
        fixed, dually_fixed = dict(zip(plain, tallies)), dict(zip(dual, tallies[len(plain) :]))  # noqa: B905
        return transforms.from_monotone(
            shape, query.n, query.up_to, fixed.__getitem__, dually_fixed.__getitem__
        )

    symmetries = [*map(Symmetry, plain), *map(duality, dual)]
    tasks = [Task(partial(job, symmetry), symmetry=symmetry) for symmetry in symmetries]
    return Plan(tasks, total, transforms.reductions(shape, query.up_to))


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
    name = family = "matrix"
    summary = "Jäkel's traces of matrix products, with equal rows merged"
    reach = "totals of monotone, antitone and unate functions, non-degenerate or not; n up to 8"
    kernel = "boolcount.enumerate.matrix.kernels.traces", 2.0

    def _obstacle(self) -> str | None:
        if not self.query.monotone_family:
            return _NOT_IN_FAMILY
        if self.query.needs_weights or self.query.up_to != "none":
            return "gives totals only, without weights or classes"
        return "n above 8" if self.query.n > 8 else None

    @property
    def least_seconds(self) -> float:
        return _MATRIX_SECONDS if self.query.n == 8 else NUMBA_START_SECONDS

    def plan(self) -> Plan:
        query, shape = self.query, self.query.monotone_family
        assert shape
        needed = transforms.cycle_types_needed(shape, query.n, query.up_to)[0]
        large = [cycles for cycles in needed if len(cycles) >= 4]

        def job(cycles: CycleType) -> Job:
            from boolcount.enumerate.matrix.job import TraceJob

            return TraceJob(cycles)

        def total(tallies: list[Tally]) -> Tally:
            from boolcount.enumerate.matrix.job import small_total

            found = dict(zip(large, tallies, strict=True))
            return transforms.from_monotone(
                shape, query.n, "none", lambda t: found.get(t) or [small_total(len(t))]
            )

        tasks = [Task(partial(job, cycles)) for cycles in large]
        return Plan(tasks, total, transforms.reductions(shape, query.up_to))
