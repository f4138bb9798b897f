"""The runs of one verification, each audited, and the steps that they have in common."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from boolcount.errors import InconsistencyError
from boolcount.models.symmetry.groups import group_order
from boolcount.planning import tuning
from boolcount.planning.methods import methods_for
from boolcount.planning.plan import Outcome
from boolcount.planning.scheduler import Scheduler, patience
from boolcount.queries.invariance import require_invariance
from boolcount.queries.query import Query
from boolcount.results.answers import Run, Witness
from boolcount.runs import admission, published
from boolcount.work.context import within
from boolcount.work.runner import Runner


class Verification:
    """Runs the named methods; or else what `auto` would take, and then others to confirm it."""

    def __init__(self, query: Query, names: Sequence[str] | None, runner: Runner) -> None:
        from boolcount.audit.auditor import Auditor

        self._query, self._runner, self.auditor = query, runner, Auditor(query)
        self.chose_methods = not (names or published.can_derive(query))
        self.witness: Witness | None = None
        """Of a failed audit."""
        self.is_audited = True
        """False if an audit was stopped, so that the timeout leaves time for partial checks."""
        self._failed_audit: str | None = None
        self._steps: list[list[str]] = []
        """For each run that has counted."""
        self._on_count: Callable[[], None] = lambda: None
        methods = methods_for(query, names)
        self._scheduler = Scheduler(methods, runner, f"n={query.n}", self._audit)

    def run(self, terms_left: int, adds_more: bool, on_count: Callable[[], None]) -> None:
        """`on_count` is called as soon as a method has counted, and again if an audit fails."""
        query, scheduler, self._on_count = self._query, self._scheduler, on_count
        if not self.chose_methods:
            return scheduler.run_each()
        with admission.advising(query, admission.AUTO), suppress(InconsistencyError):
            scheduler.count()
        order = group_order(query.up_to, query.n)
        bounds = [order * sum(outcome.tally) for outcome in scheduler.outcomes.values()]
        if (most := self._runner.spare_seconds) < math.inf:
            most -= min(tuning.CHECK_SECONDS, tuning.CHECK_SHARE * most)
        wait = patience(most, terms_left)
        return scheduler.confirm(min([2**2**query.n, *bounds]), wait, most, adds_more)

    def _audit(self, method: Any, outcome: Outcome) -> None:
        def audit() -> None:
            self.auditor.audit(method, method.record(outcome))
            self.is_audited = True

        self._on_count()
        if self.is_audited and not self._failed_audit:
            share = tuning.AUDIT_SHARE * self._runner.spare_seconds
            self.is_audited = False
            try:
                within(share if self.chose_methods else math.inf, audit)
            except InconsistencyError as error:
                self._failed_audit, self.witness = str(error), getattr(error, "witness", None)
                self._on_count()
        self._steps.append([*outcome.steps, *method.record(outcome).via])

    @property
    def runs(self) -> list[Run]:
        return list(map(self._scheduler.record, self._scheduler.methods))

    @property
    def counted(self) -> list[Run]:
        return [run for run in self.runs if run.count is not None]

    @property
    def first(self) -> tuple[Any, Outcome]:
        """The method that counted first."""
        return next(iter(self._scheduler.outcomes.items()))

    @property
    def families(self) -> set[str]:
        return {method.family for method in self._scheduler.outcomes}

    @property
    def is_confirmed(self) -> bool:
        return self._scheduler.is_confirmed

    @property
    def inconsistencies(self) -> dict[str, str]:
        failures = self._scheduler.failures.items()
        found = {
            m.name: str(error) for m, error in failures if isinstance(error, InconsistencyError)
        }
        return ({"audit": self._failed_audit} if self._failed_audit else {}) | found

    @property
    def is_disputed(self) -> bool:
        return bool(self.inconsistencies) or len({(r.count, r.weights) for r in self.counted}) > 1

    @property
    def shared(self) -> tuple[str, ...]:
        """The steps that every counting run took."""
        common = [x for x in self._steps[0] if all(x in steps for steps in self._steps)]
        return tuple(dict.fromkeys(["parser", *require_invariance(self._query), *common]))
