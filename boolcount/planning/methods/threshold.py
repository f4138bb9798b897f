"""The two methods for threshold functions. For complements, each has helpers of its own."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from boolcount.models.analysis import Shape
from boolcount.models.symmetry.groups import FLIP, CycleType
from boolcount.planning.methods.base import NUMPY_START_SECONDS, Method
from boolcount.planning.methods.enumerators import monotone_by_enum
from boolcount.planning.methods.monotone import Lattice, Matrix, by_reduction
from boolcount.planning.methods.plain import ClosedForm
from boolcount.planning.plan import Plan, Task, signed_sum
from boolcount.queries.query import Query
from boolcount.theory import chow, orbit_sums, polya, renamings, transforms
from boolcount.theory.tallies import divided
from boolcount.work.job import Job, Tally

_ENUM_MONOTONE_SECONDS = 4.0  # the same at n=7, as a helper of `regular`
_ORBIT_SUMS_SECONDS = (0.1, 2.0)  # if n is 8: polynomials of 257 terms for each symmetry
_THRESHOLD_SECONDS = {"simplex": (0.02, 40.0), "regular": (0.3, 3.0)}  # if n is the largest

_NOT_IN_FAMILY = "only for threshold, with monotone, self_dual, weight and degeneracy"


def terms(query: Query, sign: int = 1) -> Iterator[tuple[int, Query]]:
    """Signed queries that add up to this one, with `threshold` negated in none if that can be."""
    if query.threshold_family or not (query.has_threshold and query.difference):
        yield sign, query
    else:
        yield from terms(query.difference[0], sign)
        yield from terms(query.difference[1], -sign)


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
        return _ORBIT_SUMS_SECONDS[self.query.n == 8]

    def plan(self) -> Plan:
        shape, n, group = self.query.free_family, self.query.n, self.query.up_to
        assert shape
        return Plan([], lambda _: orbit_sums.count(shape, n, group), polya.reductions(shape, group))


class _Threshold(Method):
    _helpers: tuple[type[Method], ...]
    """They count what the threshold functions are left out of."""

    def _parts(self) -> Iterator[tuple[int, Method]]:
        """For each term, a helper that can count it; or else this method."""
        for sign, term in terms(self.query):
            helpers = (helper(term) for helper in self._helpers)
            yield sign, next((m for m in helpers if not m.refusal), type(self)(term))

    def _obstacle(self) -> str | None:
        if not self.query.has_threshold:
            return _NOT_IN_FAMILY
        for part in (part for _, part in self._parts() if isinstance(part, _Threshold)):
            if not part.query.has_threshold:
                return "cannot count the functions that the threshold ones are left out of"
            if not part.query.threshold_family:
                return _NOT_IN_FAMILY
            if part.query.n > part._most():
                return f"n above {part._most()}"
        return None

    @property
    def least_seconds(self) -> float:
        if self.query.threshold_family:
            return _THRESHOLD_SECONDS[self.name][self.query.n == self._most()]
        return sum(part.least_seconds for _, part in self._parts())

    def plan(self) -> Plan:
        if shape := self.query.threshold_family:
            return self._for_family(shape)
        plans = []
        for sign, part in self._parts():
            plan, helper = part.plan(), [] if part.name == self.name else [part.name]
            plans.append((sign, plan._replace(via=[*helper, *plan.via])))
        return signed_sum(plans, self.query.by_weight)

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
    _helpers = (ClosedForm, Lattice)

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
    _helpers = (_FreeByOrbits, Matrix, _MonotoneByEnum)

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
