"""What all methods have in common. Each is a class, and an instance of it serves one query."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.problem import Problem
from boolcount.models.grounding import measuring
from boolcount.models.symmetry.groups import Move
from boolcount.planning.plan import (
    UNKNOWN,
    Budget,
    Candidate,
    Cost,
    Outcome,
    Plan,
    Task,
    combined,
    single,
)
from boolcount.queries import reductions
from boolcount.queries.query import Query
from boolcount.queries.reductions import Reduction
from boolcount.results.answers import Run
from boolcount.theory import burnside
from boolcount.work.caching import cached_property
from boolcount.work.job import Job, fingerprint
from boolcount.work.runner import Runner
from boolcount.work.steps import ANALYSIS, GROUNDING

NUMPY_START_SECONDS = 0.2  # to start the process and load NumPy
NUMBA_START_SECONDS = 0.5  # the same with Numba and cached kernels
GROUNDING_STEP_SECONDS = 1e-7  # one part of the formula, for one value of its names
_ARRAY_STEP_SECONDS = 3e-9  # the same in NumPy arrays
_CHEAP_SETUP_N = 9  # past this a table has many words, and a sampled face many cells
_SETUP_GROWTH = 8  # so that for each further variable a pilot run outgrows the grounding in arrays
LARGEST_EASY_N = 5  # up to here `enum` counts any property in about the time of its grounding
_LARGEST_STAND_IN_N = 8  # an extrapolation needs two pilot runs, and at n=9 one takes its time
_LEAST_MEASURED_SECONDS = 0.01  # less is noise, and would make the growth with n look steep
GROWTH_POWER = 1.3  # the ratio between the costs at n and n - 1 itself grows, by about this power
_STEEPEST_GROWTH = 1e12  # for each further variable; it keeps an extrapolation finite


class Method(Candidate):
    summary: str
    reach: str
    needs: str | None = None
    """The module that it cannot work without."""
    reads: str | None = ANALYSIS
    """The step that gives it the property: GROUNDING or ANALYSIS, or None for the reference."""
    grounds_in_blocks = False
    helpers: tuple[type[Method], ...] = ()
    kernel: tuple[str, float] | None = None
    """The full name of its largest kernel, which tells whether they are all compiled; and the
    seconds to compile them."""

    def __init__(self, query: Query) -> None:
        self.query = query
        self.is_specialist = self.reads == ANALYSIS

    parts: Sequence[Method] = ()
    """Those that count the terms of its reduction, if it goes by way of one."""

    @staticmethod
    def reduction(query: Query, at_any_size: bool) -> Reduction | None:
        """The terms that it would rather count. `at_any_size` is for the audit at small n."""
        return None

    @classmethod
    def for_term(cls, query: Query) -> Method:
        """What counts a term of its reduction: this method, or else the first helper that can."""
        able = (method for kind in (cls, *cls.helpers) if not (method := kind(query)).refusal)
        return next(able, None) or cls(query)

    def on(self, query: Query) -> Method:
        """The same method, going the same way, for another query."""
        return type(self)(query)

    @classmethod
    def is_installed(cls) -> bool:
        try:
            return cls.needs is None or find_spec(cls.needs) is not None
        except ImportError:
            return False

    @cached_property
    def refusal(self) -> str | None:
        if not self.is_installed():
            return f"{self.needs} is not installed"
        return self._obstacle() or (self.query.why_no_circuit if self.reads == GROUNDING else None)

    @property
    def compile_seconds(self) -> float:
        if not self.kernel:
            return 0.0
        from boolcount.kernels.jit import is_ready

        module, _, name = self.kernel[0].rpartition(".")
        is_compiled = is_ready(getattr(import_module(module), name))
        return 0.0 if is_compiled else self.kernel[1]

    @abstractmethod
    def _obstacle(self) -> str | None:
        """Why the query is beyond its reach."""

    @property
    def key(self) -> str:
        return fingerprint(*self.query.identity, self.query.simplifies)

    @property
    def grounded(self) -> Query:
        """The query whose circuit it counts, if it reads the grounding."""
        return self.query

    def record(self, outcome: Outcome) -> Run:
        return replace(
            super().record(outcome),
            weights=tuple(outcome.tally) if self.query.by_weight else None,
            via=(*outcome.via, *(self.query.theorems if self.reads == GROUNDING else ())),
        )

    def run(self, runner: Runner) -> Run:
        return self.record(self.outcome(runner))


class GeneralMethod(Method):
    """One that counts any constraint, and so must try some of the work to know its cost."""

    reads: str | None = GROUNDING
    longest_sure_seconds = 10.0  # a sample of a longer count often misses the parts that cost most

    @property
    def start_seconds(self) -> float:
        return NUMBA_START_SECONDS

    @property
    def least_seconds(self) -> float:
        return self.start_seconds + self.grounding_seconds

    @property
    def grounding_seconds(self) -> float:
        return GROUNDING_STEP_SECONDS * self.query.steps

    @property
    def setup_seconds(self) -> float:
        """What a pilot run takes before it has any work to sample."""
        return self.grounding_seconds

    def _beyond(self, most: int) -> str | None:
        """Why n is above the most that it takes, unless the presolve may leave few cells free."""
        return (
            f"n above {most}" if self.query.n > most and not self.query.may_be_presolved else None
        )

    def _require_few_free_cells(self, most: int) -> None:
        if (free := len(self.query.presolved.space.free)) > 2**most:
            raise OutOfReachError(
                f"n above {most}, and {free} cells are free, which is over {2**most}"
            )

    @cached_property
    def terms(self) -> int:
        """About how many counts Burnside's lemma takes."""
        return burnside.rough_number_of_terms(self.query.up_to, self.query.n)

    @abstractmethod
    def fixed_by(self, symmetry: Move) -> Task | Plan:
        """Counts the functions that the symmetry fixes."""

    def plan(self) -> Plan:
        return by_burnside(self.query, self.fixed_by)

    @abstractmethod
    def _pilot(self, budget: Budget) -> Cost:
        """The cost of counting the functions once, without start-up and grounding."""

    @abstractmethod
    def _in_all(self, seconds: float) -> float:
        """The whole cost, given that of `_pilot`."""

    def _extrapolated(self, budget: Budget) -> Cost:
        """From the costs at the two largest sizes that are quick to set up."""
        largest = min(self.query.n - 1, _LARGEST_STAND_IN_N)
        sizes = (type(self)(self.query.at(n)) for n in range(largest, 0, -1))
        try:
            last = next(method for method in sizes if method.setup_seconds <= budget.setup_seconds)
            seconds = last._pilot(budget).seconds
            before = next(sizes)._pilot(budget).seconds if seconds < math.inf else 0
        except Exception:  # the property need have no meaning at sizes that nobody asked for
            return UNKNOWN._replace(is_extrapolated=True)
        growth = max(1, seconds / max(before, _LEAST_MEASURED_SECONDS))
        for _ in range(last.query.n, self.query.n):
            growth = min(growth**GROWTH_POWER, _STEEPEST_GROWTH)
            seconds *= growth
        return Cost(seconds, is_sure=False, is_extrapolated=True)

    def cost(self, budget: Budget) -> Cost:
        self.require_size()
        is_large = self.query.n > LARGEST_EASY_N and self.setup_seconds > budget.setup_seconds
        cost = self._extrapolated(budget) if is_large else self._pilot(budget)
        is_sure = cost.is_sure and cost.seconds <= self.longest_sure_seconds
        return cost._replace(seconds=self._in_all(cost.seconds), is_sure=is_sure)


class BlockMethod(GeneralMethod):
    """One that reads the clauses in arrays, and so takes far larger constraints."""

    grounds_in_blocks = True

    @staticmethod
    def reduction(query: Query, at_any_size: bool) -> Reduction | None:
        """Not where a specialist counts too, as the two would then share the transform."""
        if query.n > limits.BLOCK_VARIABLES or (query.n <= LARGEST_EASY_N and not at_any_size):
            return None
        if query.shape or query.threshold_family or reductions.without_negated_bases(query):
            return None
        rules = (
            reductions.by_degeneracy,
            reductions.ranked_voters,
            reductions.unate_from_monotone,
            reductions.by_cases,
        )
        return reductions.reduced(query, rules, is_final=lambda _: False)

    def _obstacle(self) -> str | None:
        if self.query.n > 7 and self.query.is_dedekind_hard:
            return "n above 7 for this property"
        most = limits.BLOCK_VARIABLES
        return f"n above {most}" if self.query.n > most else None

    def require_size(self) -> None:
        measuring.require_sizes_in_blocks(*self.query.sizes_in_blocks, self.query.n)

    @property
    def grounded(self) -> Query:
        return self.query.as_read_in_blocks

    @property
    def grounding_seconds(self) -> float:
        entries, steps = self.query.sizes_in_blocks
        return _ARRAY_STEP_SECONDS * entries + GROUNDING_STEP_SECONDS * steps

    @property
    def setup_seconds(self) -> float:
        excess = max(0, self.query.n - _CHEAP_SETUP_N)
        return self.grounding_seconds * _SETUP_GROWTH**excess


def by_burnside(query: Query, fixed_by: Callable[[Move], Task | Plan]) -> Plan:
    """From the functions that each symmetry fixes. Without a group, that is all of them."""
    terms = (fixed_by(element) for element, _ in burnside.terms(query.up_to, query.n))
    plans = [single(term) if isinstance(term, Task) else term for term in terms]
    total = partial(burnside.classes, group=query.up_to, n=query.n)
    return combined(plans, total, ["burnside"] if query.moves else [])


def on_free_cells(query: Query, job: Callable[[Problem], Job], symmetry: Move) -> Task:
    return Task(lambda: job(query.free_problem(symmetry)))
