"""The counts, audits and partial checks of one verification, as contenders in one portfolio."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from boolcount.audit.auditor import Auditor
from boolcount.errors import InconsistencyError
from boolcount.planning.methods import methods_for
from boolcount.planning.scheduler import Scheduler
from boolcount.queries.invariance import require_invariance
from boolcount.queries.query import Query
from boolcount.results.answers import Run, Spent, Witness
from boolcount.runs import admission, published
from boolcount.runs.verifying.checks import DoubtError
from boolcount.runs.verifying.checks.general import Checks
from boolcount.work.context import current
from boolcount.work.portfolio import Contender
from boolcount.work.runner import Runner
from boolcount.work.turns import AUDITING, COMPILING, COUNTING, GROUNDING, PLANNING

_CHECK_SHARE = 1 / 32  # for each partial check: all are worth less than one chance of an `agree`
_RECOUNT_SHARE = 1 / 4  # a recount of the whole is worth more than the other checks together
_RECOUNTED_URGENCY = 3  # and after it, a second family is worth a third of the wait
_CHECK_START_SECONDS = 0.4  # so that none starts before the likely methods have had some seconds


class Verification:
    """Runs the named methods; or else all, until two families have counted."""

    def __init__(self, query: Query, names: Sequence[str] | None, runner: Runner) -> None:
        self._query, self._runner, self.auditor = query, runner, Auditor(query)
        self.chose_methods = not (names or published.can_derive(query))
        self.witness: Witness | None = None
        """Of a failed audit."""
        self.findings: dict[str, str] = {}
        """What each partial check has shown so far."""
        self.notes: list[str] = []
        """On what the checks could not reach."""
        self.doubt: str | None = None
        self._faults: dict[str, str] = {}
        self._unaudited: list[Any] = []
        """The methods whose counts wait for their audit. The first one's is under way."""
        self._general: Checks | None = None
        self._checks: list[Contender] = []
        self._before = current().turn.spent()
        self._on_count: Callable[[], None] = lambda: None
        self._scheduler = Scheduler(methods_for(query, names), runner, not self.chose_methods)
        self._scheduler.on_count = self._note_count

    def run(self, terms_left: int, adds_more: bool, on_count: Callable[[], None]) -> None:
        """`on_count` is called as soon as a method has counted, and again if an audit fails."""
        self._on_count = on_count
        self._runner.announce("preparing", f"n={self._query.n}")
        with admission.advising(self._query, admission.AUTO):
            self._scheduler.require_in_time()
        self._scheduler.confirm(terms_left, adds_more)

    def _enter(
        self, name: str, work: Callable[[], object], then: Callable[[], None], **prior: float
    ) -> Contender:
        def audit() -> Exception | None:
            try:
                with current().turn.spending(AUDITING):
                    work()
            except (InconsistencyError, DoubtError) as error:
                return error
            return None

        def note(error: Exception | None) -> None:
            if isinstance(error, InconsistencyError):
                self._faults[name] = str(error)
                self.witness = self.witness or getattr(error, "witness", None)
                self._on_count()
            elif error:
                self.doubt = str(error)
            self._end_what_is_settled()
            then()

        return self._scheduler.portfolio.enter(audit, note, **prior)

    def _end_what_is_settled(self) -> None:
        if self.is_confirmed or self.is_disputed:
            for check in self._checks:
                self._scheduler.portfolio.dismiss(check)
        if self._faults and self.chose_methods:
            self._scheduler.give_up("the count is already known to be wrong")

    def _note_count(self, method: Any) -> None:
        """A count that only adds to two that agree needs no audit, unless it was asked for."""
        self._on_count()
        self._end_what_is_settled()
        earlier = [other for other in self._scheduler.outcomes if other is not method]
        is_extra = any(a.confirms(b) for a in earlier for b in earlier) and self.chose_methods
        if self.is_disputed or not is_extra:
            self._unaudited.append(method)
            if len(self._unaudited) == 1:
                self._audit_next()
        if not earlier:
            self._begin_checks()

    def _audit_next(self) -> None:
        """One at a time, since the runs share most of their steps."""

        def then() -> None:
            if self._unaudited.pop(0) is self._first and self._general:
                self._check(self._general.with_members(self.auditor.examples))
            self._audit_next()

        if self._unaudited and "audit" not in self._faults:
            method = self._unaudited[0]
            self._enter("audit", partial(self.auditor.audit, method, self._record(method)), then)

    def _check(self, checks: dict[str, Callable[[], object]]) -> None:
        for name, work in checks.items() if not (self.is_confirmed or self.is_disputed) else ():
            prior = {"share": _CHECK_SHARE, "least": _CHECK_START_SECONDS}
            self._checks.append(self._enter(name, work, lambda: None, **prior))

    def _begin_checks(self) -> None:
        """If the methods were named, only `lattice`'s checks are run."""
        if self._first.family in ("lattice", "simplex") and self._query.n == 8:
            self._check({"lattice": self._check_lattice})
        elif self.chose_methods:
            self._general = Checks(
                self._first, self._scheduler.outcomes[self._first], self.findings
            )
            self._check(self._general.without_members())
            if self._first.family == "fourier" and not self.is_disputed:
                self._recount(self._general)

    def _recount(self, checks: Checks) -> None:
        def then() -> None:
            self._scheduler.urgency = (
                _RECOUNTED_URGENCY if "another-modulus" in self.findings else 1
            )

        least = max(_CHECK_START_SECONDS, self._scheduler.outcomes[self._first].seconds)
        prior = {"share": _RECOUNT_SHARE, "least": least}
        self._checks.append(self._enter("another-modulus", checks.another_modulus, then, **prior))

    def _check_lattice(self) -> None:
        from boolcount.runs.verifying.checks import lattice

        passed, self.notes = lattice.partial_checks(self._first, self._runner)
        self.findings |= {name: lattice.SHOWN[name] for name in passed}

    @property
    def _first(self) -> Any:
        return next(iter(self._scheduler.outcomes))

    def _record(self, method: Any) -> Run:
        return self._scheduler.record(method)

    @property
    def runs(self) -> list[Run]:
        return list(map(self._record, self._scheduler.methods))

    @property
    def counted(self) -> list[Run]:
        return [run for run in self.runs if run.count is not None]

    @property
    def families(self) -> set[str]:
        return {method.family for method in self._scheduler.outcomes}

    @property
    def is_confirmed(self) -> bool:
        return self._scheduler.is_confirmed

    @property
    def is_audited(self) -> bool:
        return not self._unaudited

    @property
    def inconsistencies(self) -> dict[str, str]:
        failures = self._scheduler.failures.items()
        found = {
            m.name: str(error) for m, error in failures if isinstance(error, InconsistencyError)
        }
        return self._faults | found

    @property
    def is_disputed(self) -> bool:
        return bool(self.inconsistencies) or len({(r.count, r.weights) for r in self.counted}) > 1

    @property
    def shared(self) -> tuple[str, ...]:
        """The steps that every counting run took."""
        outcomes = self._scheduler.outcomes.items()
        each = [[*outcome.steps, *self._record(method).via] for method, outcome in outcomes]
        common = [step for step in each[0] if all(step in steps for steps in each)]
        return tuple(dict.fromkeys(["parser", *require_invariance(self._query), *common]))

    @property
    def spent(self) -> Spent:
        """The forecast ran on the caller's turn, and all else in the portfolio."""
        own = current().turn.spent() - self._before
        spent = self._scheduler.portfolio.spent + Counter(
            {x: own[x] for x in (PLANNING, GROUNDING)}
        )
        return Spent(
            counting=spent[COUNTING] + spent[COMPILING],
            planning=spent[PLANNING],
            grounding=spent[GROUNDING],
            auditing=spent[AUDITING],
        )
