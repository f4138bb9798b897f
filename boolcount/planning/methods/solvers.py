"""The methods that hand the constraint itself to a solver."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial
from typing import Any

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.problem import Problem
from boolcount.models.symmetry.groups import Move, group_order, identity
from boolcount.planning.methods.base import GROWTH_POWER, GeneralMethod, on_free_cells
from boolcount.planning.plan import UNKNOWN, Budget, Cost, Task
from boolcount.queries.query import Query
from boolcount.work.context import current
from boolcount.work.job import Job

_SOLVER_MERGING_SHARE = 1 / 8  # of a grounding, for one term of Burnside's sum
_SOLVER_CALL_SECONDS = 0.01  # to send a problem to a solver's process
_INPUT_SECONDS = 2e-4  # for one input of a gate, which each cube encodes anew
_MODEL_SECONDS = 2e-5  # to find and block one model
_MODEL_INPUT_SECONDS = 1e-8  # and this much more for each input of a gate
_BDD_NODES_PER_SECOND = 3e6  # OxiDD on one thread
_BDD_SMALL_SECONDS = 3e-4  # up to n=4 a diagram has a thousand nodes at most
_BDD_SMALLER_TRIAL = 2  # times the allowance, for the size before: its growth is the only evidence
_BDD_LARGEST_TRIAL = 3e6  # nodes: past this, cache misses make a node cost ever more
_BDD_TERM_SHARE = 1 / 4  # of the whole diagram, for one term of Burnside's sum
_BDD_WEIGHT_SHARE = 1 / 4  # of the whole diagram, for one weight

_MOST = limits.SOLVER_VARIABLES


def seconds_to_visit(models: int) -> float:
    return min(models, limits.VISITED_MODELS) * _MODEL_SECONDS


def _ask(query: Query, solver: str, *request: Any) -> Any:
    from boolcount.solvers.process import ask

    return ask(solver, query.free_problem(identity(query.n)), *request)


def _probed_count(query: Query) -> tuple[int, bool]:
    """A rough count, and whether it can be trusted not to be far too low. Two solvers need it."""
    probe = partial(_ask, query, "sat", "estimate", limits.VISITED_MODELS)
    return current().resources.table((_probed_count, query), probe)


class _Solver(GeneralMethod):
    family = "solver"
    start_seconds = 0.3  # for its process, and to encode the constraint
    _monotone_reach = 6

    def _obstacle(self) -> str | None:
        if self.query.n > self._monotone_reach and self.query.is_dedekind_hard:
            return f"n above {self._monotone_reach} for this property"
        return self._beyond(_MOST)

    @property
    def least_seconds(self) -> float:
        """Each term of Burnside's sum builds the circuit again, which matters if it is large."""
        if (seconds := self.grounding_seconds) >= 1:
            seconds *= 1 + _SOLVER_MERGING_SHARE * (self.terms - 1)
        return self.start_seconds + seconds

    def _in_all(self, seconds: float) -> float:
        return self.least_seconds + seconds

    def require_size(self) -> None:
        self._require_few_free_cells(_MOST)
        self.query.require_size()

    def _job(self, problem: Problem) -> Job:
        from boolcount.solvers.job import SolverJob

        return SolverJob(self.name, problem)

    def fixed_by(self, symmetry: Move) -> Task:
        self._require_few_free_cells(_MOST)
        return on_free_cells(self.query, self._job, symmetry)


class _Enumerating(_Solver):
    reach = f"any property with up to about 10^7 functions (refused past 10^9); n up to {_MOST}"

    def _require_few(self) -> None:
        if self.query.n > 4 and _probed_count(self.query)[0] >= limits.VISITED_MODELS:
            raise OutOfReachError("it visits each function, and there seem to be over 10^9")

    def visiting_seconds(self, count: int) -> float:
        functions = count * group_order(self.query.up_to, self.query.n)
        return seconds_to_visit(min(functions, 2**2**self.query.n))

    def _pilot(self, budget: Budget) -> Cost:
        """Each model costs in step with the size of the clauses, and each cube reads them anew."""
        self._require_few()
        (models, is_trusted), inputs = _probed_count(self.query), self.query.core.inputs
        reading = self.terms * (_SOLVER_CALL_SECONDS + _INPUT_SECONDS * inputs)
        seconds = models * (_MODEL_SECONDS + _MODEL_INPUT_SECONDS * inputs) + reading
        return Cost(seconds, is_sure=False) if is_trusted else UNKNOWN

    def _job(self, problem: Problem) -> Job:
        self._require_few()
        return super()._job(problem)


class Sat(_Enumerating):
    name, needs, share = "sat", "pysat", 1 / 16
    summary = "PySAT enumeration, blocking on truth-table variables, split into cubes"


class CpSat(_Enumerating):
    name, needs, share = "cpsat", "ortools", 1 / 32
    start_seconds = 1.0  # OR-Tools is slow to load
    summary = "OR-Tools CP-SAT enumeration, with native linear constraints"


class Ganak(_Solver):
    name, needs, share = "ganak", "pyganak", 1 / 16
    summary = "projected #SAT with Ganak, from the [ganak] extra; exact up to a hash collision"
    reach = f"most properties to n=5, monotone to n=7, simple ones to n={_MOST}"
    _monotone_reach = 7

    def _pilot(self, budget: Budget) -> Cost:
        """Ganak cannot be given an allowance of work."""
        return UNKNOWN


class Bdd(_Solver):
    name, needs = "bdd", "oxidd"
    summary = "exact counting on OxiDD decision diagrams"
    reach = f"most properties to n=5, monotone to n=6, simple ones to n={_MOST}"

    @property
    def share(self) -> float:
        return 1.0 if self.query.n <= 4 else 1 / 8

    @property
    def start_seconds(self) -> float:  # type: ignore[override]
        return 0.15 if self.query.n <= 4 else _Solver.start_seconds

    def _nodes(self, n: int, allowance: float) -> float:
        """The work of building the diagram at this n, or infinity if it is over the allowance."""
        return _ask(self.query.at(n), "bdd", "size", allowance) or math.inf

    def _pilot(self, budget: Budget) -> Cost:
        """Each size's diagram is built only if the two before suggest that it is small."""
        n, allowance = self.query.n, budget.pilot_seconds * _BDD_NODES_PER_SECOND
        if n <= 4:
            return Cost(_BDD_SMALL_SECONDS)
        sizes, guess = list[float](), 0.0
        with suppress(Exception):  # the property need have no meaning at other sizes
            most = min(_BDD_SMALLER_TRIAL * allowance, _BDD_LARGEST_TRIAL)
            for smaller in range(n - 3, n):
                sizes.append(self._nodes(smaller, most) if guess <= most else math.inf)
                if sizes[-1] == math.inf:
                    return UNKNOWN
                guess = sizes[-1] * (sizes[-1] / sizes[-2:][0]) ** GROWTH_POWER
        nodes = guess if guess > allowance else self._nodes(n, 2 * allowance)
        return Cost(nodes / _BDD_NODES_PER_SECOND, guess <= allowance and nodes < math.inf)

    def _in_all(self, seconds: float) -> float:
        weights = max(1, _BDD_WEIGHT_SHARE * 2**self.query.n * self.query.by_weight)
        return self.least_seconds + (1 + _BDD_TERM_SHARE * self.terms) * weights * seconds
