"""The interface of a method."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from importlib.util import find_spec

from boolcount._methods.query import Query
from boolcount.models.problem import Problem
from boolcount.models.results import Run
from boolcount.theory import burnside
from boolcount.work.job import Job, Tally
from boolcount.work.runner import Runner

GROUNDING, ANALYSIS = "grounding", "analysis"
Counted = tuple[Tally, Sequence[str]]
"""A tally, by weight at least if that was asked for, and the reductions behind it."""


class Method(ABC):
    name: str
    family: str
    summary: str
    reach: str
    needs: str | None = None
    """The module that it cannot work without."""

    @property
    def installed(self) -> bool:
        try:
            return self.needs is None or find_spec(self.needs) is not None
        except ImportError:
            return False

    def refusal(self, query: Query) -> str | None:
        """Why the method cannot take the query, if that shows without doing any work."""
        return self._obstacle(query) if self.installed else f"{self.needs} is not installed"

    @abstractmethod
    def _obstacle(self, query: Query) -> str | None: ...

    @abstractmethod
    def reads(self, query: Query) -> str | None:
        """The step that gives it the property: GROUNDING or ANALYSIS, or None for the reference."""

    def is_quick(self, query: Query, functions: int) -> bool:
        """Whether `verify` runs it unasked, given about how many functions there are."""
        return True

    @abstractmethod
    def _count(self, query: Query, runner: Runner) -> Counted: ...

    def run(self, query: Query, runner: Runner) -> Run:
        started = time.perf_counter()
        runner.subject = f"n={query.n}"
        tally, via = self._count(query, runner)
        return Run(
            method=self.name,
            count=sum(tally),
            weights=tuple(tally) if query.by_weight else None,
            seconds=time.perf_counter() - started,
            via=tuple(via),
        )


def count_directly(query: Query, runner: Runner, job: Callable[[Problem], Job]) -> Counted:
    """Count the constraint itself; for classes, once for each kind of symmetry, cells merged."""
    tally = burnside.classes(lambda g: runner.total(job(query.problem(g))), query.up_to, query.n)
    return tally, [] if query.up_to == "none" else ["burnside"]
