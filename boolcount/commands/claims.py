"""Verifying the claims of a batch, one after the other, whatever becomes of each."""

from __future__ import annotations

import json
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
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
from boolcount.results.answers import Audit, Comparison, Result, Run, Spent
from boolcount.results.claims import Claim, worst
from boolcount.runs import published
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
    queries: Sequence[Query]
    methods: Sequence[str] | None = None
    expected: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """For some values of n: the count, or the counts by weight."""
    timeout: float | None = None
    must_agree: bool = False
    """Whether `checked` is too little."""
    is_verified: bool = True
    """If not, one method counts, and its result is `unconfirmed`."""


def _compared(result: Result, statement: Statement) -> Result:
    assert result.n is not None
    if result.count is None or not (theirs := statement.expected.get(result.n)):
        return result
    ours = result.weights or (result.count,)
    indices = range(len(ours)) if result.weights else [result.n]
    differing = ((i, b) for i, a, b in zip(indices, ours, theirs, strict=True) if a != b)
    comparison = Comparison(file="the claim", compared=len(ours), mismatches=tuple(differing))
    return replace(result, against=comparison)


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
            json.dumps(plain(asdict(replace(result, published=None, spent=None)))).encode()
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


def _verdict_keys(query: Query, methods: Sequence[str] | None) -> list[str]:
    """The key of this release, and then those of the trusted ones."""
    asked = identity_of([query], methods, None)[0], *tie_break(query.node)
    return [fingerprint("verdict", each, *asked) for each in (release(), *_TRUSTED_RELEASES)]


class _Attempt:
    """One claim's run. Another thread may ask for its `outcome` at any time."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._results: dict[int, Result] = {}
        self._failures: list[tuple[str, str]] = []
        """A status, and the reason for it."""
        self._started: float | None = None
        self._ended: float | None = None

    def _keep(self, result: Result) -> None:
        assert result.n is not None
        self._results[result.n] = result

    def _verify(self, query: Query, terms_left: int, runner: Runner) -> None:
        if not self.statement.is_verified:
            counted = counting.count_one(query, runner)
            published_value = published.compare(query, counted.count)
            return self._keep(replace(counted, status="unconfirmed", published=published_value))
        methods = self.statement.methods
        keys = _verdict_keys(query, methods)
        if saved := next(filter(None, map(runner.saved, keys)), None):
            require_defined(query)  # a guard must come first, and the key ignores that order
            return self._keep(_unpacked(saved, query))
        verdict.require_verifiable(query, methods)
        begun = counting.as_begun(query, methods, runner)
        self._keep(result := verdict.verify(begun, methods, runner, terms_left, self._keep))
        if result.status == "agree":
            runner.save(keys[0], _packed(result))
        return None

    def _terms(self, runner: Runner, terms_after: int) -> bool:
        """After a term that is out of reach, the larger ones are not tried."""
        queries = self.statement.queries
        for done, query in enumerate(queries):
            try:
                self._verify(query, len(queries) - done + terms_after, runner)
            except (CheckpointError, ClusterError):
                raise
            except MemoryError:
                self._failures.append(("unfinished", f"n={query.n}: it ran out of memory"))
                break
            except BoolcountError as error:
                kinds = {InconsistencyError: "disagree", InputError: "refused"}
                status = next((s for k, s in kinds.items() if isinstance(error, k)), "unfinished")
                self._failures.append((status, f"n={query.n}: {str(error).splitlines()[0]}"))
                if isinstance(error, OutOfReachError):
                    break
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
        results = tuple(_compared(result, statement) for result in list(self._results.values()))
        if self._ended is None:
            where = "before" if self._started is None else "during"
            failures.append(("unfinished", f"the run ended {where} this claim"))
        if statement.must_agree and any(result.status == "checked" for result in results):
            failures.append(("unconfirmed", "it requires two families of methods to agree"))
        return Claim(
            name=statement.name,
            property=statement.queries[0].label,
            up_to=statement.queries[0].up_to,
            n=tuple(query.n for query in statement.queries),
            status=worst({result.verdict for result in results} | {s for s, _ in failures}),
            results=results,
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
            each = [identity_of(q.queries, q.methods, None)[0] for q in statements]
            return fingerprint("batch", sorted(each)), f"a batch of {len(statements)} claims"

        runner.begin(identity)
        self._attempts = list(map(_Attempt, statements))
        terms_after = sum(len(statement.queries) for statement in statements)
        for number, attempt in enumerate(self._attempts, 1):
            terms_after -= len(attempt.statement.queries)
            attempt.run(runner, terms_after)
            runner.keep(claim := attempt.outcome())
            told = f"claim {number} of {len(statements)}, {claim.name}: {claim.status}"
            runner.tell(attempt, told)
        return self.report()
