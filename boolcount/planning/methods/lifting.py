"""`lift`: the general method past n=7, and the one that uses a property's symmetry."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from boolcount.models import limits
from boolcount.models.symmetry.groups import Move
from boolcount.planning.methods.base import BlockMethod
from boolcount.planning.plan import Budget, Cost, Task
from boolcount.work.job import Job
from boolcount.work.steps import recorded_property

if TYPE_CHECKING:
    from boolcount.enumerate.lift.pilot.choosing import LiftPilot
    from boolcount.enumerate.lift.strategy import Subject

_TERM_GROUNDINGS = 4  # for a term of Burnside's sum: tying cells sorts the arrays several times
_TERM_SECONDS = 0.05  # for the pilot runs of a further term of Burnside's sum


class Lift(BlockMethod):
    name, family = "lift", "search"
    summary = "isomorph rejection on faces of the cube, then a model counter with component caching"
    reach = f"most properties to n=5; symmetric or sparse ones to n={limits.BLOCK_VARIABLES}"
    kernel = "boolcount.enumerate.lift.search.search", 11.0
    share = 1 / 4
    start_seconds = 0.6  # Numba, and the largest of the kernels

    @recorded_property
    def subject(self) -> Subject:
        from boolcount.enumerate.lift.strategy import Subject

        query = self.query
        keeps_parts = query.presolved.space.only_forces and not query.has_graphs
        return Subject(query.constraint, query.detected_group, keeps_parts)

    @recorded_property
    def pilot(self) -> LiftPilot:
        from boolcount.enumerate.lift.pilot.choosing import LiftPilot

        return LiftPilot(self.subject, self.query.by_weight)

    def _pilot(self, budget: Budget) -> Cost:
        best = self.pilot.measure(budget.pilot_seconds)
        return Cost(best.seconds, best.is_measured)

    def _in_all(self, seconds: float) -> float:
        """The other terms of Burnside's sum together search about as long as the identity's."""
        each = _TERM_SECONDS + _TERM_GROUNDINGS * self.grounding_seconds
        others = (self.terms - 1) * each + (seconds if self.terms > 1 else 0)
        return self.least_seconds + seconds + others

    def _job(self, symmetry: Move) -> Job:
        """The functions that a symmetry fixes are much like the others, so one corner suits all."""
        from boolcount.enumerate.lift.pilot.choosing import LiftPilot

        if symmetry.is_identity:
            return self.pilot.final_job()
        corner = self.pilot.corner if self.query.moves else None
        return LiftPilot(self.subject.fixed_by(symmetry), self.query.by_weight, corner).final_job()

    def _variants(self, symmetry: Move, strategy: Any) -> Iterable[Job]:
        from boolcount.enumerate.lift.pilot.choosing import possible_jobs

        subject = self.subject if symmetry.is_identity else self.subject.fixed_by(symmetry)
        return possible_jobs(subject, self.query.by_weight, strategy)

    def fixed_by(self, symmetry: Move) -> Task:
        return Task(partial(self._job, symmetry), partial(self._variants, symmetry))
