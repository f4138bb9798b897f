"""A plan is what a method would run for one question, and what that would cost."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from boolcount.errors import OutOfReachError, SolverError
from boolcount.planning import tuning
from boolcount.results.answers import Run
from boolcount.theory.tallies import combine
from boolcount.work.job import Job, Tally
from boolcount.work.runner import Runner
from boolcount.work.steps import recording, took_code_of


class Cost(NamedTuple):
    seconds: float
    """On two cores of the benchmark machine, start-up included; infinite if it cannot tell."""
    is_sure: bool = True
    """Right to within a small factor. If not, it is a guess: a pilot run did not reach its end."""
    is_extrapolated: bool = False
    """A guess from smaller sizes or from a rule of thumb, which may be far too high as well."""

    @property
    def cautious_seconds(self) -> float:
        """Those by which methods are compared. Guesses are most often too low."""
        return self.seconds * (1 if self.is_sure else tuning.GUESS_PENALTY)


UNKNOWN = Cost(math.inf, is_sure=False)


class Budget(NamedTuple):
    """What a method may spend on finding its cost. It counts work, and never reads the clock."""

    pilot_seconds: float
    setup_seconds: float = math.inf
    """If grounding and the like would take longer, the cost is extrapolated from a smaller n."""
    to_beat: Cost = UNKNOWN
    """The least cost of another method. Against a quick one, a long pilot run cannot pay."""
    functions: int | None = None
    """A bound on the number of functions, if another method has counted."""
    reused_seconds: float = 0.0
    """For a longer pilot run, if the count can go on from where that ends."""

    def rules_out(self, seconds: float) -> bool:
        """Whether another method is sure to have finished in that time."""
        return self.to_beat.is_sure and self.to_beat.seconds < seconds


class Task(NamedTuple):
    """A job that is built when it is needed, since that may take a grounding or a pilot run."""

    job: Callable[[], Job]
    variants: Callable[[], Iterable[Job]] | None = None
    """Every job that `job` may choose, in this release or an earlier one."""
    symmetry: Any = None
    """The symmetry whose fixed functions it counts, where a check needs to know."""

    def begun(self, runner: Runner) -> Job | None:
        """The job that the checkpoint holds units of, if any."""
        if not runner.is_resuming:
            return None
        jobs = self.variants() if self.variants else [self.job()]
        return next(filter(runner.has_begun, jobs), None)


class Plan(NamedTuple):
    tasks: Sequence[Task]
    combine: Callable[[list[Tally]], Tally | Plan]
    """From the tasks' tallies to the count; or to a further plan, if they decide how to go on."""
    via: Sequence[str] = ()
    """The reductions that it leans on."""
    cost: Cost = UNKNOWN


def single(task: Task, via: Sequence[str] = ()) -> Plan:
    return Plan([task], lambda tallies: tallies[0], via)


def combined(
    plans: Sequence[Plan], total: Callable[[list[Tally]], Tally], via: Sequence[str]
) -> Plan:
    """Plans that need no further plan, one after another. `total` gets the count of each."""

    def from_tasks(tallies: list[Tally]) -> Tally:
        rest = iter(tallies)
        found: list[Any] = [plan.combine(list(islice(rest, len(plan.tasks)))) for plan in plans]
        return total(found)

    names = dict.fromkeys([*via, *(name for plan in plans for name in plan.via)])
    return Plan([task for plan in plans for task in plan.tasks], from_tasks, list(names))


def signed_sum(terms: Sequence[tuple[int, Plan]], by_weight: bool) -> Plan:
    signs, plans = zip(*terms, strict=True)

    def total(tallies: list[Tally]) -> Tally:
        return combine(zip(signs, (t if by_weight else [sum(t)] for t in tallies), strict=True))

    return combined(plans, total, ["complement"])


class Candidate(ABC):
    """One way to answer one question: all that the scheduler knows of a method."""

    name: str
    family: str
    borrows: tuple[str, ...] = ()
    """Other families whose code it runs."""
    is_specialist = False
    """Whether it knows the property by its names, and so its cost without a pilot run."""

    @property
    @abstractmethod
    def refusal(self) -> str | None:
        """Why it cannot count, if that shows without doing any work."""

    @property
    @abstractmethod
    def least_seconds(self) -> float:
        """What a pilot run or the count takes at the very least, known without doing any work."""

    @property
    def compile_seconds(self) -> float:
        """What its kernels take to compile, if this machine has not done that yet."""
        return 0.0

    @abstractmethod
    def plan(self, budget: Budget | None = None) -> Plan:
        """Its cost is found only if there is a budget. That may raise OutOfReachError."""

    def outcome(self, runner: Runner) -> Outcome:
        found, steps = recording(lambda: execute(self.plan(), runner))
        return found._replace(steps=steps)

    def has_begun(self, runner: Runner) -> bool:
        """Whether the checkpoint holds units of its first job."""
        with suppress(OutOfReachError, SolverError):
            return runner.is_resuming and any(task.begun(runner) for task in self.plan().tasks[:1])
        return False

    def confirms(self, other: Candidate) -> bool:
        """Whether equal counts of the two make an `agree`: they have no family in common."""
        return {self.family, *self.borrows}.isdisjoint([other.family, *other.borrows])

    def why_hopeless(self, count: int) -> str | None:
        """Why it should give up a race, now that another method has counted."""
        return None

    def record(self, outcome: Outcome) -> Run:
        return Run(method=self.name, count=sum(outcome.tally), seconds=outcome.seconds)


class Outcome(NamedTuple):
    tally: Tally
    via: tuple[str, ...]
    seconds: float
    first_job: Job | None = None
    """In Burnside's sum it is the identity's."""
    steps: tuple[str, ...] = ()
    """Those that it took, and that other methods may take too."""


def execute(plan: Plan, runner: Runner) -> Outcome:
    started, first = time.perf_counter(), None
    while True:
        tallies = []
        for task in plan.tasks:
            job = (task.variants and task.begun(runner)) or task.job()
            tallies.append(runner.total(job))
            took_code_of(type(job))
            first = first or job
        if not isinstance(found := plan.combine(tallies), Plan):
            seconds = time.perf_counter() - started
            return Outcome(found, tuple(plan.via), seconds, first)
        plan = found
