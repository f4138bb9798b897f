"""The methods that hand the constraint itself to a solver."""

from __future__ import annotations

from boolcount._methods.base import GROUNDING, Counted, Method, count_directly
from boolcount._methods.query import Query
from boolcount.errors import OutOfReachError
from boolcount.work.runner import Runner

MAX_VARIABLES = 12
MOST_MODELS = 10**9
_QUICK_MODELS = 70_000


def estimate_models(query: Query) -> tuple[int, bool]:
    """A rough count of the functions, and whether it can be trusted not to be far too low."""
    from boolcount.solvers.process import ask

    return ask("sat", query.problem(), "estimate", MOST_MODELS)


class _Solver(Method):
    family = "solver"
    _monotone_reach: int

    def _obstacle(self, query: Query) -> str | None:
        if query.n > self._monotone_reach and query.is_dedekind_hard:
            return f"n above {self._monotone_reach} for this property"
        return f"n above {MAX_VARIABLES}" if query.n > MAX_VARIABLES else None

    def reads(self, query: Query) -> str | None:
        return GROUNDING

    def _count(self, query: Query, runner: Runner) -> Counted:
        from boolcount.solvers.job import SolverJob

        return count_directly(query, runner, lambda problem: SolverJob(self.name, problem))


class _Enumerating(_Solver):
    reach = (
        f"any property with up to about 10^7 functions (refused past 10^9); n up to {MAX_VARIABLES}"
    )
    _monotone_reach = 6

    def is_quick(self, query: Query, functions: int) -> bool:
        return functions <= _QUICK_MODELS and query.n <= 6

    def _count(self, query: Query, runner: Runner) -> Counted:
        if query.n > 4 and estimate_models(query)[0] >= MOST_MODELS:
            raise OutOfReachError("it visits each function, and there seem to be over 10^9")
        return super()._count(query, runner)


class Sat(_Enumerating):
    name, needs = "sat", "pysat"
    summary = "PySAT enumeration, blocking on truth-table variables, split into cubes"


class CpSat(_Enumerating):
    name, needs = "cpsat", "ortools"
    summary = "OR-Tools CP-SAT enumeration, with native linear constraints"


class Ganak(_Solver):
    name, needs = "ganak", "pyganak"
    summary = "projected #SAT with Ganak, from the [ganak] extra; exact up to a hash collision"
    reach = f"most properties to n=5, monotone to n=7, simple ones to n={MAX_VARIABLES}"
    _monotone_reach = 7

    def is_quick(self, query: Query, functions: int) -> bool:
        if (
            query.by_weight or query.up_to != "none"
        ):  # a separate count for each weight and symmetry
            return query.n <= 3 or (query.n == 4 and query.up_to == "perm" and not query.by_weight)
        is_small = query.n == 5 and functions <= 10_000
        return query.n <= 4 or is_small or (query.n == 6 and query.is_exactly("monotone"))


class Bdd(_Solver):
    name, needs = "bdd", "oxidd"
    summary = "exact counting on OxiDD decision diagrams"
    reach = f"most properties to n=5, monotone to n=6, simple ones to n={MAX_VARIABLES}"
    _monotone_reach = 6

    def is_quick(self, query: Query, functions: int) -> bool:
        is_unate = query.shape is not None and query.shape.base == "unate"
        return query.n <= 5 or (query.n == 6 and not is_unate)
