"""Verifying the claims of a batch, one after the other, whatever becomes of each."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import Any

from boolcount.commands import counting
from boolcount.commands.identity import identity_of
from boolcount.errors import (
    BoolcountError,
    CheckpointError,
    ClusterError,
    InconsistencyError,
    InputError,
    OutOfReachError,
)
from boolcount.formats.batches import Batch
from boolcount.models.language.printing import tie_break
from boolcount.queries.definedness import require_defined
from boolcount.queries.query import Query
from boolcount.queries.questions import Case
from boolcount.results.answers import Audit, Comparison, Key, Result, Run, Spent, case_name
from boolcount.results.claims import CLAIM, Claim, worst
from boolcount.results.optima import Optimum
from boolcount.runs import admission, published
from boolcount.runs.verifying import verdict
from boolcount.work.job import Tally, fingerprint
from boolcount.work.runner import Runner
from boolcount.work.worker import release

_FROM_THE_CHECKPOINT = "an earlier run with this checkpoint verified it"
_TRUSTED_RELEASES = ("0.3.0 (88d61c33)",)
"""Earlier ones whose saved `agree` stands. One in which a wrong `agree` is found must leave."""


@dataclass(frozen=True)
class Statement:
    """A claim as the file states it."""

    name: str
    cases: Sequence[Case]
    methods: Sequence[str] | None = None
    expected: Mapping[Case, Any] = field(default_factory=dict)
    """For some of the cases: a tuple of the count, of the counts by weight or of the optimum; or
    the count for each value, which is None where nothing is claimed."""
    timeout: float | None = None
    must_agree: bool = False
    """Whether `checked` is too little."""
    is_verified: bool = True
    """If not, one method counts, and its result is `unconfirmed`."""
    goal: str | None = None
    """'maximize' or 'minimize', if it is about an optimum."""

    def rows(self) -> dict[int, list[Case]]:
        return {n: list(row) for n, row in groupby(self.cases, lambda case: case.query.n)}

    def admitted(self, cases: Sequence[Case]) -> dict[Case, Any]:
        """The way to each one's result, or its optimization."""
        if self.goal:
            from boolcount.commands.optimizing import admitted_optimization

            return {case: admitted_optimization(self.goal, case) for case in cases}
        if self.is_verified:
            return counting.admitted_ways(
                cases, lambda x: verdict.require_verifiable(x, self.methods)
            )
        return counting.admitted_ways(cases, lambda x: admission.admit(x, admission.AUTO))


def _pairs(found: Result | Optimum, theirs: Any) -> list[tuple[Key, Any, Any]]:
    """An index, our value and the expected one, for all that can be compared."""
    if isinstance(found, Optimum):
        is_known = found.status in ("agree", "unconfirmed")
        return [(found.n, found.value, *theirs)] * is_known
    if found.count is None:
        return []
    if not found.by:
        indices = range(len(theirs)) if found.weights else [found.n]
        return list(zip(indices, found.weights or [found.count], theirs, strict=True))
    ours = dict(found.distribution or found.partial_distribution)
    keys = sorted(ours.keys() if found.distribution is None else {*ours, *theirs})
    return [(x, ours.get(x, 0), theirs.get(x, 0)) for x in keys if theirs.get(x, 0) is not None]


def _compared(found: Any, theirs: Any) -> Any:
    if theirs is None or not (pairs := _pairs(found, theirs)):
        return found
    differing = tuple((index, b) for index, a, b in pairs if a != b)
    return replace(found, against=Comparison(file=CLAIM, compared=len(pairs), mismatches=differing))


def _packed(result: Result) -> Tally:
    """The result as JSON, with its bytes read as one integer, since a checkpoint stores only
    integers. Counts are written in hex, which has no limit on its digits."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: plain(part) for name, part in value.items()}
        if isinstance(value, tuple):
            return list(map(plain, value))
        return {"hex": f"{value:x}"} if type(value) is int else value

    return [
        int.from_bytes(
            json.dumps(
                plain(asdict(replace(result, published=None, spent=None, let=None)))
            ).encode()
        )
    ]


def _unpacked(tally: Tally, query: Query) -> Result:
    def restored(fields: dict[str, Any]) -> Any:
        if "hex" in fields:
            return int(fields["hex"], 16)
        return {name: tuple(x) if isinstance(x, list) else x for name, x in fields.items()}

    fields = json.loads(tally[0].to_bytes((tally[0].bit_length() + 7) // 8), object_hook=restored)
    return replace(
        Result(**fields),
        property=query.label,
        runs=tuple(Run(**run) for run in fields["runs"]),
        audit=fields["audit"] and Audit(**fields["audit"]),
        published=published.compare(query, fields["count"]),
        spent=Spent(counting=0.0, planning=0.0, grounding=0.0, auditing=0.0),
        notes=(*fields["notes"], _FROM_THE_CHECKPOINT),
    )


def _verdict_keys(case: Case, methods: Sequence[str] | None) -> list[str]:
    """The key of this release, and then those of the trusted ones."""
    asked = identity_of([case], methods)[0], *tie_break(case.query.node)
    return [fingerprint("verdict", each, *asked) for each in (release(), *_TRUSTED_RELEASES)]


class _Attempt:
    """One claim's run. Another thread may ask for its `outcome` at any time."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._results: dict[Case, Any] = {}
        self._failures: list[tuple[str, str]] = []
        """A status, and the reason for it."""
        self._closed: set[tuple[int, ...]] = set()
        self._started: float | None = None
        self._ended: float | None = None

    def _saved(self, case: Case, runner: Runner) -> Result | None:
        """The verdict on a distribution is not saved, though its units are."""
        if not (runner.has_checkpoint and self.statement.is_verified) or case.numbers:
            return None
        keys = _verdict_keys(case, self.statement.methods)
        if not (saved := next(filter(None, map(runner.saved, keys)), None)):
            return None
        require_defined(case.query)  # a guard must come first, and the key ignores that order
        return case.labelled(_unpacked(saved, case.query))

    def _answer(self, case: Case, way: Any, cases_left: int, runner: Runner) -> Any:
        statement, keep = self.statement, partial(self._results.__setitem__, case)
        if statement.goal:
            from boolcount.commands.optimizing import optimize_one

            return optimize_one(case, way, runner, cases_left, keep)
        if not statement.is_verified:
            counted = counting.count_one(case, way, runner, lambda _: None)
            published_value = published.compare(case.query, counted.count)
            return replace(counted, status="unconfirmed", published=published_value)
        result = counting.verify_one(case, way, statement.methods, runner, cases_left, keep)
        if result.status == "agree" and not case.numbers:
            runner.save(_verdict_keys(case, statement.methods)[0], _packed(result))
        return result

    def _row(self, row: list[Case], runner: Runner, cases_left: int) -> None:
        """The cases of one n. They are admitted together, so that they can share their work."""
        ways: dict[Case, Any] = {}
        if row[1:]:
            with suppress(InputError, OutOfReachError):  # each case then reports its own
                ways = self.statement.admitted(row)
        for done, case in enumerate(row):
            if tuple(case.let.values()) in self._closed:
                continue
            with self._noting_failure(case):
                if not (found := self._saved(case, runner)):
                    way = ways.get(case) or self.statement.admitted([case])[case]
                    found = self._answer(case, way, cases_left - done, runner)
                self._results[case] = found

    @contextmanager
    def _noting_failure(self, case: Case) -> Iterator[None]:
        """After a case that is out of reach, its parameters are not tried at a larger n."""
        try:
            yield
        except (CheckpointError, ClusterError):
            raise
        except (BoolcountError, MemoryError) as error:
            kinds = {InconsistencyError: "disagree", InputError: "refused"}
            status = next((s for k, s in kinds.items() if isinstance(error, k)), "unfinished")
            is_ours = isinstance(error, BoolcountError)
            why = str(error).splitlines()[0] if is_ours else "it ran out of memory"
            self._failures.append((status, f"{case_name(case.query.n, case.let)}: {why}"))
            if isinstance(error, OutOfReachError | MemoryError):
                self._closed.add(tuple(case.let.values()))

    def _terms(self, runner: Runner, terms_after: int) -> bool:
        cases_left = len(self.statement.cases) + terms_after
        for row in self.statement.rows().values():
            self._row(row, runner, cases_left)
            cases_left -= len(row)
        return True

    def run(self, runner: Runner, terms_after: int) -> None:
        """`terms_after` share what is left of the whole run's timeout."""
        self._started, seconds = time.perf_counter(), self.statement.timeout
        has_own_limit = seconds is not None and seconds < runner.seconds_left
        if not runner.limited(
            seconds, lambda: self._terms(runner, terms_after * (not has_own_limit))
        ):
            self._failures.append(("unfinished", f"it timed out after {seconds:g} s"))
        self._ended = time.perf_counter()

    def outcome(self) -> Claim:
        statement, failures = self.statement, list(self._failures)
        question, expected = statement.cases[0].question, statement.expected
        results = tuple(_compared(x, expected.get(case)) for case, x in list(self._results.items()))
        if self._ended is None:
            where = "before" if self._started is None else "during"
            failures.append(("unfinished", f"the run ended {where} this claim"))
        if statement.must_agree and any(result.status == "checked" for result in results):
            failures.append(("unconfirmed", "it requires two families of methods to agree"))
        return Claim(
            name=statement.name,
            property=question.label,
            up_to=question.up_to,
            n=tuple(statement.rows()),
            cases=tuple((case.query.n, case.let) for case in statement.cases if case.let),
            status=worst({result.verdict for result in results} | {s for s, _ in failures}),
            results=() if statement.goal else results,
            optima=results if statement.goal else (),
            seconds=(self._ended or time.perf_counter()) - self._started if self._started else 0.0,
            notes=tuple(reason for _, reason in failures),
        )


class BatchRun:
    def __init__(self) -> None:
        self._attempts: list[_Attempt] = []

    def report(self) -> Batch:
        """As things stand."""
        return Batch(attempt.outcome() for attempt in self._attempts)

    def run(self, statements: Sequence[Statement], runner: Runner) -> Batch:
        def identity() -> tuple[str, str]:
            """Names, expected terms and timeouts may be changed between two runs."""
            each = [identity_of(x.cases, x.methods)[0] + (x.goal or "") for x in statements]
            return fingerprint("batch", sorted(each)), f"a batch of {len(statements)} claims"

        runner.begin(identity)
        self._attempts = list(map(_Attempt, statements))
        terms_after = sum(len(statement.cases) for statement in statements)
        for number, attempt in enumerate(self._attempts, 1):
            terms_after -= len(attempt.statement.cases)
            attempt.run(runner, terms_after)
            runner.keep(claim := attempt.outcome())
            told = f"claim {number} of {len(statements)}, {claim.name}: {claim.status}"
            runner.tell(attempt, told)
        return self.report()
