"""`fourier`: the method for linear conditions on the cells, whose cost is known beforehand."""

from __future__ import annotations

import math
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.space import Space
from boolcount.models.symmetry.groups import Move, identity
from boolcount.planning.methods.base import (
    GROUNDING_STEP_SECONDS,
    LARGEST_EASY_N,
    BlockMethod,
    Method,
)
from boolcount.planning.plan import UNKNOWN, Budget, Cost, Plan, Task
from boolcount.queries.query import Query
from boolcount.theory.tallies import combine
from boolcount.work.caching import cached_property
from boolcount.work.context import current
from boolcount.work.job import Tally

if TYPE_CHECKING:
    from boolcount.fourier.choosing import FourierJob
    from boolcount.models.constraints.clauses import Constraint

_JOB_SECONDS = 0.005  # to choose a job's modulus, find its symmetries and build its tables
_LEAST_SHARE = 1 / 8  # of its predicted time, on the quickest of machines


def _parts(query: Query) -> tuple[Space, Constraint]:
    from boolcount.models.constraints.clauses import Constraint

    if query.in_blocks:
        return query.constraint.parts
    return query.presolved.space, Constraint((), query.core)


def _signed_jobs(
    query: Query, symmetry: Move, is_recount: bool = False
) -> list[tuple[int, FourierJob]]:
    from boolcount.fourier.choosing import signed_jobs

    return signed_jobs(*_parts(query), symmetry, query.by_weight, is_recount)


class Fourier(BlockMethod):
    name = family = "fourier"
    summary = "a sum over characters, with one of each orbit"
    reach = "a few linear equations on the cells, to n=8; codes; graphs with given degrees, to n=16"
    kernel = "boolcount.fourier.kernels.character_sum", 2.0
    share = 1 / 2
    longest_sure_seconds = math.inf

    def __init__(self, query: Query, is_recount: bool = False) -> None:
        super().__init__(query)
        self._is_recount = is_recount
        self._jobs: dict[Move, list[tuple[int, FourierJob]]] = {}

    @property
    def _is_past_blocks(self) -> bool:
        """Then it reads the plain circuit, on the few cells that the presolve leaves."""
        return self.query.n > limits.BLOCK_VARIABLES

    def _obstacle(self) -> str | None:
        return self._beyond(limits.BLOCK_VARIABLES) if self._is_past_blocks else super()._obstacle()

    def require_size(self) -> None:
        if self._is_past_blocks:
            self._require_few_free_cells(limits.BLOCK_VARIABLES)
            self.query.require_size()
        else:
            super().require_size()

    @property
    def grounding_seconds(self) -> float:
        if self._is_past_blocks:
            return GROUNDING_STEP_SECONDS * self.query.steps
        return super().grounding_seconds

    @cached_property
    def grounded(self) -> Query:
        """With all its XOR equations solved, if that leaves only codes. Beside other conditions
        they stay as written, since solving them would hide their symmetry."""
        if self._is_past_blocks:
            self.require_size()
            return self.query
        if self.query.presolved.leaves_equations:
            solved = replace(self.query, solves_all=True).as_read_in_blocks
            with suppress(OutOfReachError):
                if all(job.modulus == 2 for _, job in _signed_jobs(solved, identity(solved.n))):
                    return solved
        return super().grounded

    def _jobs_for(self, symmetry: Move) -> list[tuple[int, FourierJob]]:
        _parts(self.grounded)  # which records the steps that the count rests on
        if symmetry not in self._jobs:
            self._jobs[symmetry] = _signed_jobs(self.grounded, symmetry, self._is_recount)
        return self._jobs[symmetry]

    @property
    def _known_seconds(self) -> float:
        jobs = {job.key: job for some in list(self._jobs.values()) for _, job in some}
        return sum(_JOB_SECONDS + job.seconds for job in jobs.values())

    def examine(self) -> None:
        self._jobs_for(identity(self.query.n))

    @property
    def least_seconds(self) -> float:
        return super().least_seconds + _LEAST_SHARE * self._known_seconds

    @property
    def setup_seconds(self) -> float:
        return self.grounding_seconds

    def _extrapolated(self, budget: Budget) -> Cost:
        """A long grounding is worth its time if the constraint is of the right kind at small n."""
        try:
            Fourier(self.query.at(LARGEST_EASY_N)).examine()
        except Exception:  # the property need have no meaning at sizes that nobody asked for
            return UNKNOWN._replace(is_extrapolated=True)
        return self._pilot(budget)

    def _pilot(self, budget: Budget) -> Cost:
        self.examine()
        return Cost(self._known_seconds)

    def _in_all(self, seconds: float) -> float:
        """The other terms of Burnside's sum have fewer rows, but also less symmetry."""
        others = (self.terms - 1) * _JOB_SECONDS + (seconds if self.terms > 1 else 0)
        return super().least_seconds + seconds + others

    def fixed_by(self, symmetry: Move) -> Plan:
        signed = self._jobs_for(symmetry)
        zeros = [0] * (2**self.query.n + 1 if self.query.by_weight else 1)

        def promised(job: FourierJob) -> FourierJob:
            current().turn.stage.promise(job.seconds)
            return job

        def total(tallies: list[Tally]) -> Tally:
            return combine([(0, zeros), *zip((times for times, _ in signed), tallies, strict=True)])

        return Plan([Task(partial(promised, job)) for _, job in signed], total)


def recounting(method: Method) -> Method:
    """The same count as this one of `fourier`, with a larger modulus for each system."""
    if not method.parts:
        return Fourier(method.query, is_recount=True)
    again = copy(method)
    again.parts = list(map(recounting, method.parts))
    return again
