"""The methods that find one member of each class, and so need no sum over the group."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.symmetry.groups import FLIP, MIX, NEGATE, RENAME
from boolcount.planning.methods.base import GROWTH_POWER
from boolcount.planning.methods.lifting import Lift
from boolcount.planning.methods.solvers import Sat, seconds_to_visit
from boolcount.planning.plan import UNKNOWN, Budget, Cost, Plan, Task, single
from boolcount.queries.query import Query
from boolcount.work.context import current
from boolcount.work.job import Job
from boolcount.work.steps import recorded_property

if TYPE_CHECKING:
    from boolcount.enumerate.lift.strategy import Subject

_MODELS_FOR_A_CLASS = 20  # proving a table the greatest of its class takes as long as so many
_LEAST_PILOT_SECONDS = 0.7  # it counts at several sizes, and a shorter run finishes too few
_PROPAGATIONS_PER_SECOND = 1e7  # of Glucose, on a property of some ten thousand gates
_SAT_CLASSES_GROUNDINGS = 4  # to ground one size, encode it and hand it to the solver
_SAT_CLASSES_TRIED_SIZES = 4  # below n: two to see the growth, and two more that may take too long
_SAT_CLASSES_GUESSED_SIZES = 2  # a guess across more sizes is seldom right to a factor of ten
_SAT_CLASSES_LEAST_GROWTH = 4  # from one n to the next: twice the cells, and twice the classes


def _other_group(query: Query) -> str | None:
    is_served = RENAME in query.moves and MIX not in query.moves
    return None if is_served else "it counts only classes under perm, np and npn"


class LiftClasses(Lift):
    name = "lift-classes"
    summary = "lift's isomorph rejection to the last cell, which leaves one table of each class"
    reach = f"up to about a million classes; n up to {limits.BLOCK_VARIABLES}"
    share = 1 / 6

    def _obstacle(self) -> str | None:
        return _other_group(self.query) or super()._obstacle()

    @recorded_property
    def subject(self) -> Subject:
        from boolcount.enumerate.lift.strategy import Subject
        from boolcount.models.symmetry.detection import Group

        n, negates = self.query.n, NEGATE in self.query.moves
        return Subject(self.query.constraint, Group((0,) * n, (negates,) * n))

    @recorded_property
    def _best_listing(self) -> tuple[float, str]:
        from boolcount.enumerate.lift.pilot.sampling import best_listing

        return best_listing(self.subject)

    def _pilot(self, budget: Budget) -> Cost:
        if (seconds := self._best_listing[0]) == math.inf:
            raise OutOfReachError("it lists the classes, and there seem to be too many")
        return Cost(seconds)

    def _in_all(self, seconds: float) -> float:
        return self.least_seconds + seconds

    def _listing(self, layout: str) -> Job:
        from boolcount.enumerate.lift.classes import ClassesJob

        return ClassesJob(self.subject, layout, FLIP in self.query.moves, self.query.by_weight)

    def _best_job(self) -> Job:
        seconds, layout = self._best_listing
        current().turn.stage.promise(seconds)
        return self._listing(layout)

    def plan(self) -> Plan:
        from boolcount.enumerate.lift.strategy import PLAIN

        return single(Task(self._best_job, lambda _: [self._listing(PLAIN)]))


class SatClasses(Sat):
    name = "sat-classes"
    summary = "PySAT with the symmetry broken, so that it finds only the greatest table of a class"
    reach = f"up to about 10^5 classes; n up to {limits.SOLVER_VARIABLES}"
    share = 1 / 8
    setup_seconds = 0.0  # its pilot run keeps to the sizes that are quick to ground

    def _obstacle(self) -> str | None:
        most = limits.SOLVER_VARIABLES
        too_large = f"n above {most}" if self.query.n > most else None
        return _other_group(self.query) or too_large or super()._obstacle()

    @property
    def least_seconds(self) -> float:
        return self.start_seconds + self.grounding_seconds

    def visiting_seconds(self, count: int) -> float:
        return seconds_to_visit(count * _MODELS_FOR_A_CLASS)

    def _trial(self, n: int, allowance: float) -> float:
        """The work of the whole count at this n, or infinity if it is over the allowance."""
        from boolcount.solvers.process import ask

        query = self.query.at(n)
        return ask("sat", query.problem(), "work_for_classes", query.moves, allowance) or math.inf

    def _pilot(self, budget: Budget) -> Cost:
        """From whole counts at smaller sizes, since no sample tells how much it will learn."""
        seconds = max(budget.pilot_seconds, _LEAST_PILOT_SECONDS)
        n, allowance = self.query.n, seconds * _PROPAGATIONS_PER_SECOND
        works: dict[int, float] = {}
        for size in range(max(1, n - _SAT_CLASSES_TRIED_SIZES), n + 1):
            grounding = type(self)(self.query.at(size)).grounding_seconds
            if _SAT_CLASSES_GROUNDINGS * grounding > seconds:
                break
            with suppress(Exception):  # the property need have no meaning at other sizes
                works[size] = self._trial(size, allowance)
            if works.get(size, 0) * _SAT_CLASSES_LEAST_GROWTH > allowance:
                break
        return _continued(works, n, allowance)

    def plan(self) -> Plan:
        from boolcount.solvers.job import LeadersJob

        query = self.query
        return single(
            Task(lambda: LeadersJob(query.problem(), query.moves, query.presolved.space.free))
        )


def _continued(works: dict[int, float], n: int, allowance: float) -> Cost:
    """The cost at n, from the work at the last sizes that were finished."""
    if works.get(n, math.inf) < math.inf:
        return Cost(works[n] / _PROPAGATIONS_PER_SECOND)
    last = max((size for size, work in works.items() if work < math.inf), default=0)
    if last < n - _SAT_CLASSES_GUESSED_SIZES or last - 1 not in works:
        return UNKNOWN
    work, growth = works[last], max(works[last] / works[last - 1], _SAT_CLASSES_LEAST_GROWTH)
    for size in range(last + 1, n + 1):
        growth **= GROWTH_POWER
        if size in works:
            growth = max(growth, allowance / work)
        work *= growth
    return Cost(work / _PROPAGATIONS_PER_SECOND, is_sure=last == n - 1)
