"""Counting by independent methods, and saying how far they confirm each other."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from boolcount._methods import METHODS
from boolcount._methods.query import Query
from boolcount.errors import InconsistencyError, OutOfMemoryError, OutOfReachError, SolverError
from boolcount.models.groups import group_order
from boolcount.models.results import COMPUTED, DERIVED, Result, Run, Witness
from boolcount.runs import choosing, published
from boolcount.work.context import within
from boolcount.work.runner import Runner

QUICK_SECONDS = 10.0
PATIENT_SECONDS = 60.0
_SLOW = "slow at this size; name it in --methods to run it"


def result_of(query: Query, run: Run) -> Result:
    return Result(
        property=query.label,
        n=query.n,
        up_to=query.up_to,
        count=run.count,
        weights=run.weights,
        method=run.method,
        source=DERIVED if run.method == published.METHOD else COMPUTED,
        seconds=run.seconds,
    )


def attempt(name: str, work: Callable[[], Run], seconds: float = float("inf")) -> Run | None:
    """The method's run, or a record of why it has no count; None if its time ran out."""
    try:
        return within(seconds, work)
    except (SolverError, OutOfMemoryError) as error:
        return Run(method=name, skipped=str(error), failed=True)
    except OutOfReachError as error:
        return Run(method=name, skipped=str(error))


def unfinished(name: str, seconds: float) -> Run:
    late = f"not finished in {max(seconds, 0):.3g} s; name it in --methods to wait for it"
    return Run(method=name, skipped=late)


class _Verification:
    def __init__(self, query: Query, runner: Runner) -> None:
        from boolcount.runs.audit.auditor import Auditor

        self._query, self._runner = query, runner
        self.auditor = Auditor(query)
        self.witness: Witness | None = None
        """Of a failed audit."""
        self.runs: dict[str, Run] = {}
        self.inconsistencies: dict[str, str] = {}

    @property
    def counted(self) -> list[Run]:
        return [run for run in self.runs.values() if run.count is not None]

    @property
    def families(self) -> set[str]:
        return {METHODS[run.method].family for run in self.counted}

    def _audited(self, run: Run) -> Run:
        """A count stands only with its audit, so the two share one allowance of time."""
        if run.method in METHODS and "audit" not in self.inconsistencies:
            try:
                self.auditor.audit(METHODS[run.method], run)
            except InconsistencyError as error:
                self.inconsistencies["audit"] = str(error)
                self.witness = getattr(error, "witness", None)
        return run

    @property
    def shared(self) -> tuple[str, ...]:
        """The steps that every counting run took."""
        common = ["parser"] if self._query.up_to == "none" else ["parser", "invariance"]
        taken = [[METHODS[run.method].reads(self._query), *run.via] for run in self.counted]
        common += (step for step in taken[0] if step and all(step in steps for steps in taken))
        return tuple(common)

    def run(self, name: str, seconds: float = float("inf")) -> bool:
        """Whether the method came to an end, with or without a count, in the time."""
        method, run = METHODS[name], None
        try:
            if reason := method.refusal(self._query):
                run = Run(method=name, skipped=reason)
            else:
                run = attempt(
                    name, lambda: self._audited(method.run(self._query, self._runner)), seconds
                )
        except InconsistencyError as error:
            run = Run(method=name, skipped=str(error), failed=True)
            self.inconsistencies[name] = str(error)
        self.runs[name] = run or unfinished(name, seconds)
        return run is not None

    def _functions(self) -> int:
        """A bound on the number of functions, from what has been counted so far."""
        n = self._query.n
        order = group_order(self._query.up_to, n)
        return min([2**2**n, *((run.count or 0) * order for run in self.counted)])

    def run_default(self) -> None:
        """Every quick method, and then slow ones until two families have counted."""
        query, slow = self._query, []
        willing = {method.family for method in METHODS.values() if not method.refusal(query)}
        if willing == {"solver"}:  # nothing can confirm it, so one count is enough
            run = self._audited(choosing.count(query, choosing.AUTO, self._runner))
            for name, method in METHODS.items():
                reason = method.refusal(query) or "another solver would not confirm it"
                self.runs[name] = run if name == run.method else Run(method=name, skipped=reason)
            return
        for name, method in METHODS.items():
            if not method.refusal(query) and not method.is_quick(query, self._functions()):
                self.runs[name] = Run(method=name, skipped=_SLOW)
                slow.append(name)
            elif method.family != "solver":  # only a solver's time is unpredictable
                self.run(name)
            else:
                spare = self._runner.seconds_left - 0.5 if len(self.families) > 1 else QUICK_SECONDS
                if not self.run(name, min(QUICK_SECONDS, spare)):
                    slow.append(name)
        many = self._functions() > 10**6
        for name in slow:
            if many and name in ("sat", "cpsat") and self.counted:
                continue
            if len(self.families) < 2 and METHODS[name].family not in self.families:
                self.run(name, PATIENT_SECONDS)


def _differing_weight(runs: Sequence[Run]) -> int | None:
    """Where the totals agree: the first weight at which the runs do not."""
    if len({run.count for run in runs}) > 1:
        return None
    columns = zip(*(run.weights or () for run in runs), strict=True)
    return next((w for w, column in enumerate(columns) if len(set(column)) > 1), None)


def _disagreement(result: Result, query: Query, done: _Verification, runner: Runner) -> Result:
    from boolcount.runs.verifying.witness import find_witness

    names = [run.method for run in done.counted]
    names += (name for name in done.inconsistencies if name in METHODS)
    weight, witness = _differing_weight(done.counted), done.witness
    if not witness or len({(run.count, run.weights) for run in done.counted}) > 1:
        search = partial(find_witness, query, names, weight, runner)
        witness = within(min(2 * PATIENT_SECONDS, runner.seconds_left - 0.5), search) or witness
    notes = [f"{name}: {error}" for name, error in done.inconsistencies.items()]
    if weight is not None:
        notes.append(f"the totals agree, but the counts at weight {weight} differ")
    if not witness:
        notes.append("no witness found: no two methods that can fix cells were seen to differ")
    return replace(
        result, count=None, weights=None, status="disagree", witness=witness, notes=tuple(notes)
    )


def _checked(result: Result, query: Query, runner: Runner) -> Result:
    from boolcount.runs.verifying.checks import partial_checks

    try:
        passed, notes = partial_checks(query, runner)
    except InconsistencyError as error:
        return replace(result, count=None, weights=None, status="disagree", notes=(str(error),))
    status = "checked" if passed else "unconfirmed"
    return replace(result, status=status, checks=tuple(passed), notes=tuple(notes))


def admit(query: Query, methods: Sequence[str] | None) -> None:
    """Refuse unless at least one of the methods may reach the query."""
    for name in methods or [choosing.AUTO]:
        try:
            return choosing.admit(query, name)
        except OutOfReachError:
            if not methods or name == methods[-1]:
                raise
    return None


def verify(query: Query, methods: Sequence[str] | None, runner: Runner) -> Result:
    started, done = time.perf_counter(), _Verification(query, runner)
    if methods:
        for name in methods:
            done.run(name)
    else:
        done.run_default()
    if done.counted or done.inconsistencies:
        first = (done.counted or list(done.runs.values()))[0]
    elif not methods and published.can_derive(query):
        first = published.derive(query)
    else:
        reasons = "; ".join(f"{run.method}: {run.skipped}" for run in done.runs.values())
        raise choosing.out_of_reach(query, choosing.AUTO, reasons)

    result = replace(result_of(query, first), runs=tuple(done.runs.values()), status="unconfirmed")
    if done.inconsistencies or len({(run.count, run.weights) for run in done.counted}) > 1:
        result = _disagreement(result, query, done, runner)
    elif len(done.families) > 1:
        result = replace(result, status="agree", shared=done.shared)
    elif done.families == {"lattice"} and query.n == 8:
        result = _checked(result, query, runner)
    elif done.families:
        lone = f"only one family of methods counted it ({done.families.pop()}), and it takes two"
        result = replace(result, notes=(lone,))
    if result.status != "disagree":
        result = replace(result, audit=done.auditor.record)
    seconds = time.perf_counter() - started
    return replace(result, published=published.compare(query, result.count), seconds=seconds)
