"""`population`, and the solvers that take its classes of a face as their cubes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from boolcount.models import limits
from boolcount.models.symmetry.groups import Move, identity
from boolcount.planning.methods.base import BlockMethod
from boolcount.planning.plan import UNKNOWN, Budget, Cost, Task
from boolcount.work.job import Job
from boolcount.work.steps import recorded_property, took_code_of

if TYPE_CHECKING:
    from boolcount.enumerate.population.classes import Question
    from boolcount.enumerate.population.pilot import PopulationPilot

_POPULATION_INPUT_SECONDS = 6e-5  # to compile and sample one input of a gate or wide clause
_POPULATION_TERM_SECONDS = 0.02  # to compile and sample one further term of Burnside's sum


class _WithClasses(BlockMethod):
    @recorded_property
    def question(self) -> Question:
        from boolcount.enumerate.population.classes import Question
        from boolcount.enumerate.population.symmetries import symmetries_of

        query = self.query
        group = symmetries_of(query.constraint)
        return Question(query.constraint, group, identity(query.n), query.by_weight)

    def _extrapolated(self, budget: Budget) -> Cost:
        return UNKNOWN._replace(is_extrapolated=True)


class Population(_WithClasses):
    name, family = "population", "enumerator"
    summary = "a bit-sliced population of partial tables, merged by frontier and by symmetry"
    reach = f"most properties to n=5; symmetric or sparse ones to n={limits.BLOCK_VARIABLES}"
    kernel = "boolcount.enumerate.population.stepping.advance", 3.0
    share = 1 / 4

    @recorded_property
    def pilot(self) -> PopulationPilot:
        from boolcount.enumerate.population.pilot import PopulationPilot

        return PopulationPilot(self.question)

    def _pilot(self, budget: Budget) -> Cost:
        constraint = self.query.constraint
        wide = sum(rows.size for rows in constraint.clauses if rows.shape[1] > self.query.n)
        setup = _POPULATION_INPUT_SECONDS * (constraint.rest.inputs + wide)
        if setup > budget.setup_seconds:
            return self._extrapolated(budget)
        self.pilot.measure(budget.pilot_seconds)
        return Cost(self.pilot.seconds, self.pilot.is_settled, not self.pilot.is_settled)

    def _in_all(self, seconds: float) -> float:
        each = _POPULATION_TERM_SECONDS + self.grounding_seconds
        others = (self.terms - 1) * each + (seconds if self.terms > 1 else 0)
        return self.least_seconds + seconds + others

    def _job(self, symmetry: Move) -> Job:
        """The functions that a symmetry fixes are much like the others, so one order suits all."""
        from boolcount.enumerate.population.pilot import PopulationPilot

        if symmetry.is_identity:
            return self.pilot.final_job()
        order = self.pilot.measure(math.inf if self.query.moves else 0).order
        return PopulationPilot(self.question.fixed_by(symmetry), [order]).final_job()

    def _variants(self, symmetry: Move, strategy: Any) -> Iterable[Job]:
        from boolcount.enumerate.population.pilot import possible_jobs

        return possible_jobs(self.question.fixed_by(symmetry), strategy)

    def fixed_by(self, symmetry: Move) -> Task:
        return Task(partial(self._job, symmetry), partial(self._variants, symmetry))


class _OnCubes(_WithClasses):
    """It runs a solver's code and `population`'s, so it confirms neither."""

    family, borrows = "solver", (Population.family,)
    reach = "as for the solver alone, and often one n further if the property is symmetric"
    solver: str
    kernel, share = Population.kernel, 1 / 32

    def _pilot(self, budget: Budget) -> Cost:
        _ = self.query.constraint  # it refuses a property that is too large to write out
        return UNKNOWN

    def _in_all(self, seconds: float) -> float:
        return self.least_seconds + seconds

    def _job(self, symmetry: Move) -> Job:
        from boolcount.enumerate.population.job import face_classes
        from boolcount.solvers.job import SolverJob, WeightedCubesJob

        problem = self.query.as_read_in_blocks.problem(symmetry)
        if symmetry.is_identity and (cubes := face_classes(self.question))[0][0]:
            took_code_of(face_classes)
            return WeightedCubesJob(self.solver, problem, cubes)
        return SolverJob(self.solver, problem)

    def fixed_by(self, symmetry: Move) -> Task:
        return Task(partial(self._job, symmetry))


class GanakOnCubes(_OnCubes):
    name, solver, needs = "ganak-cubes", "ganak", "pyganak"
    summary = "Ganak on one cube for each class of a face"


class BddOnCubes(_OnCubes):
    name, solver, needs = "bdd-cubes", "bdd", "oxidd"
    summary = "a decision diagram on one cube for each class of a face"
