"""A plan is what a method would run for one question."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from boolcount.errors import OutOfReachError, SolverError
from boolcount.results.answers import Run
from boolcount.work.context import current
from boolcount.work.job import Job, Tally
from boolcount.work.runner import Runner
from boolcount.work.steps import recording, took_code_of
from boolcount.work.turns import PLANNING

_JOB_SECONDS = 0.05  # what a further job of a plan is taken to need, until some have been timed
COMPILE_SHARE = 1 / 2  # of compiling, in a choice of method: later counts gain by it too


class Cost(NamedTuple):
    seconds: float
    """On two cores of a recent server, start-up included; infinite if it cannot tell."""
    is_sure: bool = True
    """Right to within a small factor. If not, it is a guess: a pilot run saw too little."""
    is_extrapolated: bool = False
    """A guess from smaller sizes or from a rule of thumb, which may be far too high as well."""


UNKNOWN = Cost(math.inf, is_sure=False)


class Budget(NamedTuple):
    """What a method may spend on finding its cost. It counts work, and never reads the clock."""

    pilot_seconds: float
    setup_seconds: float = math.inf
    """If grounding and the like would take longer, the cost is extrapolated from a smaller n."""


class Task(NamedTuple):
    """A job that is built when it is needed, since that may take a grounding or a pilot run."""

    job: Callable[[], Job]
    variants: Callable[[Any], Iterable[Job]] | None = None
    """If `job` makes a choice: the jobs with this strategy. For None, every job that this release
    or an earlier one may have chosen."""
    symmetry: Any = None
    """The symmetry whose fixed functions it counts, where a check needs to know."""

    def begun(self, runner: Runner, strategies: Iterable[Any]) -> Job | None:
        """The job that the checkpoint holds units of, if any."""
        variants = self.variants or (lambda _: [self.job()])
        tried = [*strategies, *[None] * runner.has_unnamed_jobs]
        return next((job for x in tried for job in variants(x) if runner.has_begun(job)), None)


class Plan(NamedTuple):
    tasks: Sequence[Task]
    combine: Callable[[list[Tally]], Tally | Plan]
    """From the tasks' tallies to the count; or to a further plan, if they decide how to go on."""
    via: Sequence[str] = ()
    """The reductions that it leans on."""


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


class Candidate(ABC):
    """One way to answer one question: all that the scheduler knows of a method."""

    name: str
    family: str
    borrows: tuple[str, ...] = ()
    """Other families whose code it runs."""
    is_specialist = False
    """Whether it knows the property by its names, and so its cost without a pilot run."""
    takes_all_cores = True

    @property
    @abstractmethod
    def refusal(self) -> str | None:
        """Why it cannot count, if that shows without doing any work."""

    @property
    def key(self) -> str:
        """A fingerprint of the question. A checkpoint files the method's jobs under it."""
        return ""

    @property
    def share(self) -> float:
        """Its one prior: the time that it is worth, for each second that a rival needs."""
        return 1.0

    @property
    @abstractmethod
    def least_seconds(self) -> float:
        """What the count takes at the very least. Finding that out may take a presolve."""

    @property
    def start_seconds(self) -> float:
        """The part of that which is known without any work."""
        return self.least_seconds

    def visiting_seconds(self, count: int) -> float | None:
        """The least time to visit so many members, if that is how it counts."""
        return None

    @property
    def compile_seconds(self) -> float:
        """What its kernels take to compile, if this machine has not done that yet."""
        return 0.0

    def require_size(self) -> None:  # noqa: B027
        """Refuse a constraint that is too large for it, before any grounding."""

    def examine(self) -> None:  # noqa: B027
        """Look at the grounded constraint, if that can refuse it or raise `least_seconds`."""

    def cost(self, budget: Budget) -> Cost:
        """It may raise OutOfReachError."""
        return Cost(self.least_seconds)

    @abstractmethod
    def plan(self) -> Plan: ...

    def outcome(self, runner: Runner) -> Outcome:
        key = self.key if runner.has_checkpoint else ""
        found, steps = recording(lambda: execute(self.plan(), runner, self.name, key))
        return found._replace(steps=steps)

    def has_begun(self, runner: Runner) -> bool:
        """Whether the checkpoint names it, or holds its first job from an earlier release."""
        if runner.saved_strategies(self.name, self.key):
            return True
        with suppress(OutOfReachError, SolverError):
            first = self.plan().tasks[:1] if runner.has_unnamed_jobs else []
            return any(task.begun(runner, []) for task in first)
        return False

    def confirms(self, other: Candidate) -> bool:
        """Whether equal counts of the two make an `agree`: they have no family in common."""
        return {self.family, *self.borrows}.isdisjoint([other.family, *other.borrows])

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


def execute(plan: Plan, runner: Runner, method: str = "", key: str = "") -> Outcome:
    turn, strategies = current().turn, runner.saved_strategies(method, key)
    started, first, typical = turn.elapsed(), None, _JOB_SECONDS
    while True:
        tallies, times = [], list[float]()
        for done, task in enumerate(plan.tasks, 1):
            left = len(plan.tasks) - done  # they shrink fast, so the past bounds them too
            later = min(left * typical, max(left * _JOB_SECONDS, math.fsum(times)))
            stage = runner.announce(method, later=later)
            stage.is_first_of_many = left > 0 and not first
            if first:  # the first job is the largest, as the identity's is in Burnside's sum
                stage.promise(typical, is_sure=False)
            begun = turn.seconds()
            with turn.spending(PLANNING):
                job = (task.variants and task.begun(runner, strategies)) or task.job()
            runner.name(job, method, key)
            tallies.append(runner.total(job, stage))
            took_code_of(type(job))
            times.append(turn.seconds() - begun)
            first, typical = first or job, sum(times[1:]) / (done - 1) if done > 1 else typical
        if not isinstance(found := plan.combine(tallies), Plan):
            return Outcome(found, tuple(plan.via), turn.elapsed() - started, first)
        plan = found
