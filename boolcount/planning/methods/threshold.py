"""The two methods for threshold functions. For complements, each has helpers of its own."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from functools import partial

from boolcount.models.analysis import Shape
from boolcount.models.symmetry.groups import FLIP, CycleType
from boolcount.planning.methods.base import NUMPY_START_SECONDS, Method
from boolcount.planning.methods.enumerators import monotone_by_enum
from boolcount.planning.methods.monotone import Lattice, Matrix, by_reduction
from boolcount.planning.methods.plain import ClosedForm
from boolcount.planning.plan import Plan, Task
from boolcount.queries.query import Query
from boolcount.queries.reductions import Reduction, without_negated_bases
from boolcount.theory import chow, orbit_sums, polya, renamings, transforms
from boolcount.theory.tallies import divided
from boolcount.work.job import Job, Tally

_ENUM_MONOTONE_SECONDS = 4.0  # at n=7; below that, start-up is nearly all
_ORBIT_SUMS_SECONDS = 2.0  # at n=8, with polynomials of 257 terms for each symmetry

_NOT_IN_FAMILY = "only for threshold, with monotone, self_dual, weight and degeneracy"


class _MonotoneByEnum(Method):
    name = "enum"

    def _obstacle(self) -> str | None:
        return None if self.query.monotone_family and self.query.n <= 7 else "out of its reach"

    @property
    def least_seconds(self) -> float:
        return _ENUM_MONOTONE_SECONDS if self.query.n == 7 else NUMPY_START_SECONDS

    def plan(self) -> Plan:
        return by_reduction(
            self.query, partial(monotone_by_enum, by_weight=self.query.needs_weights)
        )


class _FreeByOrbits(Method):
    name = "orbits"

    def _obstacle(self) -> str | None:
        return None if self.query.free_family and self.query.n <= 8 else "out of its reach"

    @property
    def least_seconds(self) -> float:
        return _ORBIT_SUMS_SECONDS if self.query.n == 8 else NUMPY_START_SECONDS

    def plan(self) -> Plan:
        shape, n, group = self.query.free_family, self.query.n, self.query.up_to
        assert shape
        return Plan([], lambda _: orbit_sums.count(shape, n, group), polya.reductions(shape, group))


class _Threshold(Method):
    """Its helpers count what the threshold functions are left out of."""

    _start_seconds: float
    _longest_seconds: float
    """At its largest n. Below that, start-up is nearly all."""

    @staticmethod
    def reduction(query: Query, at_any_size: bool) -> Reduction | None:
        return without_negated_bases(query) if query.has_threshold else None

    def _obstacle(self) -> str | None:
        if not self.query.threshold_family:
            return _NOT_IN_FAMILY
        return f"n above {self._most()}" if self.query.n > self._most() else None

    @property
    def least_seconds(self) -> float:
        return self._longest_seconds if self.query.n == self._most() else self._start_seconds

    def plan(self) -> Plan:
        assert self.query.threshold_family
        return self._for_family(self.query.threshold_family)

    @abstractmethod
    def _most(self) -> int:
        """The largest n."""

    @abstractmethod
    def _for_family(self, shape: Shape) -> Plan: ...


class Simplex(_Threshold):
    name = family = "simplex"
    summary = "self-dual threshold functions, found by linear programs in integers"
    reach = (
        "threshold or not, with monotone, self_dual and conditions on weight and degeneracy; "
        "n up to 9, or 10 if self-dual"
    )
    helpers = ClosedForm, Lattice
    _start_seconds, _longest_seconds = 0.02, 20.0

    def _is_self_dual(self) -> bool:
        shape, n = self.query.threshold_family, self.query.n
        return bool(n and shape and shape.weights is not None and shape.weights <= {2 ** (n - 1)})

    def _most(self) -> int:
        return 9 + self._is_self_dual()

    def _for_family(self, shape: Shape) -> Plan:
        n, group = self.query.n, self.query.up_to

        def job() -> Job:
            from boolcount.simplex.job import SimplexJob

            worth = [chow.worth(steps, n, shape, group) for steps in range(2**n)]
            return SimplexJob(n, worth, self._is_self_dual())

        def total(tallies: list[Tally]) -> Tally:
            tally = transforms.restrict(shape, tallies[0])
            if FLIP not in self.query.moves:
                return tally
            # Negating the output pairs the classes off, but for the balanced ones.
            return divided([sum(tally) + (tally[2 ** (n - 1)] if n else 0)], 2)

        via = [] if self._is_self_dual() else ["self-dual-extension"]
        return Plan([Task(job)], total, ["regular-form", *via, "chow-parameters"])


class Regular(_Threshold):
    name, family = "regular", "enumerator"
    summary = "threshold functions as the regular, 2-asummable ones, listed by concatenation"
    reach = "the same as simplex; n up to 8"
    helpers = _FreeByOrbits, Matrix, _MonotoneByEnum
    _start_seconds, _longest_seconds = 0.3, 3.0

    def _most(self) -> int:
        return 8

    def _for_family(self, shape: Shape) -> Plan:
        from boolcount.enumerate.regular import RegularJob

        n, group = self.query.n, self.query.up_to
        shape = replace(shape, base="unate") if shape.base == "all" else shape
        plain, duals = transforms.cycle_types_needed(shape, n, group)
        sizes = list(dict.fromkeys(map(sum, plain + duals)))

        def total(tallies: list[Tally]) -> Tally:
            classes = {
                k: list(RegularJob(k).by_ties(t)) for k, t in zip(sizes, tallies, strict=True)
            }

            def fixed(cycles: CycleType) -> Tally:
                return renamings.fixed(classes[sum(cycles)], cycles)

            def dual(cycles: CycleType) -> Tally:
                """To equal a renaming of its dual, a threshold function must be balanced."""
                return [fixed(cycles)[2 ** (sum(cycles) - 1)] if cycles else 0]

            return transforms.from_monotone(shape, n, group, fixed, dual)

        via = ["regular-form", "two-asummability", *transforms.reductions(shape, group)]
        return Plan([Task(partial(RegularJob, k)) for k in sizes], total, via)
