"""The methods that visit the functions, a word or a block at a time."""

from __future__ import annotations

import math
from functools import partial

from boolcount.errors import OutOfReachError
from boolcount.models.constraints.problem import Problem, kept_sources
from boolcount.models.properties.catalogue import builtin
from boolcount.models.symmetry.groups import CUBE_GROUPS, Move, Symmetry, identity
from boolcount.planning.methods.base import (
    LARGEST_EASY_N,
    NUMBA_START_SECONDS,
    NUMPY_START_SECONDS,
    GeneralMethod,
    Method,
)
from boolcount.planning.methods.monotone import by_reduction
from boolcount.planning.plan import Budget, Cost, Plan, Task, single
from boolcount.queries.query import Query
from boolcount.work.job import Job, Tally
from boolcount.work.steps import ANALYSIS, recorded_property

_CONCAT_SECONDS = {"monotone": 0.8, "unate": 8.0}  # at n=6, where it lists every function
_ENUM_UNATE_SECONDS = {"functions": 3.0, "classes": 5.0}  # at n=7, by way of monotone functions
_ENUM_MERGING_SHARE = 1 / 4  # of a grounding, to merge the cells for one term of Burnside's sum
_ENUM_FREE_CELLS = 40  # so few are joined in seconds without symmetry; checkpoints hold this choice

_MOST = 7
"""The largest n of a whole table: each half is one word."""
_MOST_FOR_CANONICAL_FORMS = 6 * 10**8
"""Checkpoints hold the jobs that this choice led to, so it cannot be tuned."""


def _job(problem: Problem) -> Job:
    from boolcount.enumerate.split_join.job import EnumJob

    return EnumJob(problem)


def monotone_by_enum(symmetry: Symmetry, by_weight: bool) -> Job:
    """Counts the monotone functions that a symmetry fixes."""
    by_weight = by_weight and not symmetry.flips_output
    return _job(Query(builtin("monotone"), symmetry.n, by_weight=by_weight).problem(symmetry))


class Enum(GeneralMethod):
    name, family = "enum", "enumerator"
    summary = "bit-parallel split-and-join, for any property"
    reach = "most properties to n=5; to n=7 if each half of the table has up to 2^26 candidates"
    kernel = "boolcount.enumerate.split_join.kernels.join", 2.5
    share = 1 / 3

    def __init__(self, query: Query) -> None:
        shape = query.monotone_family if query.n == 7 else None
        if shape and shape.base == "unate":  # their halves are too many to list
            self.reads = ANALYSIS
        super().__init__(query)

    def _obstacle(self) -> str | None:
        return self._beyond(_MOST)

    @property
    def _takes_free_cells(self) -> bool:
        """With many cells free, the symmetry of the whole table is worth more than their loss."""
        query = self.query
        if query.n > _MOST or not query.is_presolved:
            return query.n > _MOST
        return len(kept_sources(query.presolved.space, query.by_weight)) <= _ENUM_FREE_CELLS

    @property
    def grounded(self) -> Query:
        return self.query if self._takes_free_cells else self.query.on_whole_tables

    def _problem(self, symmetry: Move) -> Problem:
        if not self._takes_free_cells:
            return self.grounded.problem(symmetry)
        self._require_few_free_cells(_MOST)
        if (problem := self.query.free_problem(symmetry)).shown > 2**_MOST:
            raise OutOfReachError(f"by weight it needs over {2**_MOST} cells")
        return problem

    @property
    def start_seconds(self) -> float:
        if self.is_specialist:
            return _ENUM_UNATE_SECONDS["classes" if self.query.moves else "functions"]
        return NUMBA_START_SECONDS

    @property
    def least_seconds(self) -> float:
        return self.start_seconds if self.is_specialist else super().least_seconds

    @recorded_property
    def _oriented(self) -> Problem:
        from boolcount.enumerate.split_join.job import oriented

        return oriented(self._problem(identity(self.query.n)))

    def _pilot(self, budget: Budget) -> Cost:
        if self.query.n <= LARGEST_EASY_N:
            return Cost(0.0)
        from boolcount.enumerate.split_join import pilot

        seconds = pilot.seconds(self._oriented, budget.pilot_seconds)
        return Cost(seconds, is_sure=seconds < math.inf)

    def _in_all(self, seconds: float) -> float:
        groundings = 1 + _ENUM_MERGING_SHARE * self.terms
        return NUMBA_START_SECONDS + groundings * self.grounding_seconds + seconds

    def require_size(self) -> None:
        if not self.is_specialist:
            self._require_few_free_cells(_MOST)
            self.query.require_size()

    def cost(self, budget: Budget) -> Cost:
        return Cost(self.least_seconds) if self.is_specialist else super().cost(budget)

    def _all_functions(self) -> Task:
        """A checkpoint may hold the units of either orientation."""
        given = partial(self._problem, identity(self.query.n))
        return Task(lambda: _job(self._oriented), lambda _: map(_job, (given(), self._oriented)))

    def fixed_by(self, symmetry: Move) -> Task:
        is_whole = symmetry.is_identity
        return self._all_functions() if is_whole else Task(lambda: _job(self._problem(symmetry)))

    def _classes(self, tallies: list[Tally]) -> Plan:
        """Where that is affordable they are counted without Burnside's lemma, so as to confirm
        the methods that use it."""
        from boolcount.enumerate.split_join.job import CanonicalJob

        if sum(tallies[0]) > _MOST_FOR_CANONICAL_FORMS:
            return super().plan()
        return single(Task(lambda: CanonicalJob(self.grounded.problem(), self.query.up_to)))

    def plan(self) -> Plan:
        query = self.query
        if self.is_specialist:
            return by_reduction(query, partial(monotone_by_enum, by_weight=query.needs_weights))
        has_whole_tables = self.grounded.on_whole_tables is self.grounded
        if query.moves and query.up_to in CUBE_GROUPS and query.n <= 6 and has_whole_tables:
            return Plan([self._all_functions()], self._classes)
        return super().plan()


class Concat(Method):
    name, family = "concat", "enumerator"
    summary = "the paper's listing by concatenation, with classes by canonical form"
    reach = "monotone and unate, with conditions on weight and degeneracy; n up to 6"

    def _obstacle(self) -> str | None:
        query = self.query
        if not query.shape or query.shape.base not in ("monotone", "unate"):
            return "only for monotone and unate, with conditions on weight and degeneracy"
        if query.up_to not in CUBE_GROUPS:
            return "takes classes up to perm, np and npn only"
        return "n above 6" if query.n > 6 else None

    @property
    def least_seconds(self) -> float:
        shape = self.query.shape if self.query.n == 6 else None
        return _CONCAT_SECONDS[shape.base] if shape else NUMPY_START_SECONDS

    def _job(self) -> Job:
        from boolcount.enumerate.concatenation import ConcatenationJob

        assert self.query.shape
        return ConcatenationJob(self.query.shape, self.query.n, self.query.up_to)

    def plan(self) -> Plan:
        return single(Task(self._job))
