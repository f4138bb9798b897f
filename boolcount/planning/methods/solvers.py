"""The methods that hand the constraint itself to a solver."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial
from typing import Any

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.circuit import SUM
from boolcount.models.constraints.problem import Problem
from boolcount.models.symmetry.groups import Move, identity
from boolcount.planning import tuning
from boolcount.planning.methods.base import GROWTH_POWER, GeneralMethod, on_free_cells
from boolcount.planning.plan import UNKNOWN, Budget, Cost, Task
from boolcount.queries.query import Query
from boolcount.work.context import current
from boolcount.work.job import Job

_SOLVER_START_SECONDS = {  # the last small n; seconds up to it; seconds above it, with the split
    "bdd": (4, 0.15, 0.45),
    "sat": (5, 0.5, 1.25),
    "cpsat": (5, 0.9, 2.25),
    "ganak": (5, 0.5, 1.25),
}
_SOLVER_MERGING_SHARE = 1 / 8  # of a grounding, for one term of Burnside's sum
_SOLVER_CALL_SECONDS = 0.01  # to send a problem to a solver's process
_INPUT_SECONDS = (1e-5, 2e-4)  # if n is above 4: for a gate's input, which each cube encodes anew
_MODEL_SECONDS = 2e-5  # to find and block one model
_MODEL_INPUT_SECONDS = 1e-8  # and this much more for each input of a gate
_ASTRONOMICAL = 10**100  # a larger count is as hopeless, and would overflow a float
_GANAK_SECONDS = 0.003  # times a power of the count: a rough rule, as it cannot be sampled
_GANAK_EXPONENT = (0.35, 0.6)  # that power; if sums or wide gates join the components
_BDD_NODES_PER_SECOND = 3e6  # OxiDD on one thread
_BDD_SMALL_SECONDS = 3e-4  # up to n=4 a diagram has a thousand nodes at most
_BDD_SMALLER_TRIAL = 2  # times the allowance, for the size before: its growth is the only evidence
_BDD_LARGEST_TRIAL = 3e6  # nodes: past this, cache misses make a node cost ever more
_BDD_TERM_SHARE = 1 / 4  # of the whole diagram, for one term of Burnside's sum
_BDD_WEIGHT_SHARE = 1 / 4  # of the whole diagram, for one weight

_MOST = limits.SOLVER_VARIABLES


def _ask(query: Query, solver: str, *request: Any) -> Any:
    from boolcount.solvers.process import ask

    return ask(solver, query.free_problem(identity(query.n)), *request)


def _probed_count(query: Query) -> tuple[int, bool]:
    """A rough count, and whether it can be trusted not to be far too low. Two solvers need it."""
    probe = partial(_ask, query, "sat", "estimate", limits.VISITED_MODELS)
    return current().resources.table((_probed_count, query), probe)


class _Solver(GeneralMethod):
    family = "solver"
    _monotone_reach = 6

    def _obstacle(self) -> str | None:
        if self.query.n > self._monotone_reach and self.query.is_dedekind_hard:
            return f"n above {self._monotone_reach} for this property"
        return self._beyond(_MOST)

    @property
    def least_seconds(self) -> float:
        """Each term of Burnside's sum builds the circuit again, which matters if it is large."""
        last_small_n, if_small, if_large = _SOLVER_START_SECONDS[self.name]
        if (seconds := self.grounding_seconds) >= 1:
            seconds *= 1 + _SOLVER_MERGING_SHARE * (self.terms - 1)
        return seconds + (if_small if self.query.n <= last_small_n else if_large)

    def _in_all(self, seconds: float) -> float:
        return self.least_seconds + seconds

    def _cost(self, budget: Budget) -> Cost:
        self._require_few_free_cells(_MOST)
        self.query.require_size()
        return super()._cost(budget)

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

    @property
    def _reading_seconds(self) -> float:
        """Each cube reads the clauses anew."""
        reading = _INPUT_SECONDS[self.query.n > 4] * self.query.core.inputs
        return self.terms * (_SOLVER_CALL_SECONDS + reading)

    def _pilot(self, budget: Budget) -> Cost:
        """Each model costs in step with the size of the clauses."""
        models, is_trusted = budget.functions, True
        if models is None:
            rival = budget.to_beat
            can_wait = rival.is_sure or rival.seconds <= tuning.LONGEST_UNASKED_SECONDS
            if can_wait and budget.pilot_seconds <= tuning.FIRST_PILOT_SECONDS:
                return UNKNOWN  # the probe is slow and gives a guess, so it waits for later rounds
            if budget.rules_out(self._reading_seconds):
                return UNKNOWN
            self._require_few()
            models, is_trusted = _probed_count(self.query)
        each_model = _MODEL_SECONDS + _MODEL_INPUT_SECONDS * self.query.core.inputs
        seconds = min(models, _ASTRONOMICAL) * each_model + self._reading_seconds
        return Cost(seconds, is_sure=False) if is_trusted else UNKNOWN

    def _job(self, problem: Problem) -> Job:
        self._require_few()
        return super()._job(problem)


class Sat(_Enumerating):
    name, needs = "sat", "pysat"
    summary = "PySAT enumeration, blocking on truth-table variables, split into cubes"


class CpSat(_Enumerating):
    name, needs = "cpsat", "ortools"
    summary = "OR-Tools CP-SAT enumeration, with native linear constraints"


class Ganak(_Solver):
    name, needs = "ganak", "pyganak"
    summary = "projected #SAT with Ganak, from the [ganak] extra; exact up to a hash collision"
    reach = f"most properties to n=5, monotone to n=7, simple ones to n={_MOST}"
    _monotone_reach = 7

    def _pilot(self, budget: Budget) -> Cost:
        """Ganak cannot be given an allowance of work, so all it has to go by is another's count."""
        if budget.functions is None:
            return UNKNOWN
        query = self.query
        calls = self.terms * (2**query.n + 1 if query.by_weight else 1)
        gates = query.core.gates
        is_tangled = query.by_weight or any(gate.kind == SUM for gate in gates)
        is_tangled |= any(len(gate.inputs) > 2 for gate in gates[:-1])
        growth = min(budget.functions, _ASTRONOMICAL) ** _GANAK_EXPONENT[is_tangled]
        seconds = calls * (_SOLVER_CALL_SECONDS + _GANAK_SECONDS * growth)
        return Cost(seconds, is_sure=False, is_extrapolated=True)


class Bdd(_Solver):
    name, needs = "bdd", "oxidd"
    summary = "exact counting on OxiDD decision diagrams"
    reach = f"most properties to n=5, monotone to n=6, simple ones to n={_MOST}"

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
