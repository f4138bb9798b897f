"""A command's queries, from admission to results: count, verify and the paper's table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product

from boolcount.formats.output import Results
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import shortened
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import TRUTH, conjuncts, joined
from boolcount.models.properties.catalogue import builtin
from boolcount.planning.methods import methods_for
from boolcount.planning.scheduler import Scheduler
from boolcount.queries.query import Query
from boolcount.results.answers import Estimate, Result, Run, Skipped
from boolcount.runs import admission, published
from boolcount.runs.verifying import verdict
from boolcount.work.job import fingerprint
from boolcount.work.runner import Runner


def _identity(queries: Sequence[Query], methods: Sequence[str] | None) -> tuple[str, str]:
    """What a checkpoint belongs to. Part of format version 1: a change needs a migration."""
    asked = [
        (sorted({unparse(c, expand=True) for c in conjuncts(q.node)}), q.n, q.up_to, q.by_weight)
        for q in queries
    ]
    first, last = queries[0], queries[-1]
    ns = f"{first.n}" if first.n == last.n else f"{first.n}..{last.n}"
    what = (
        f"{shortened(first.label)}, up to {first.up_to}" if first.label == last.label else "table"
    )
    how = ",".join(methods) if methods else "verify"
    description = f"{what}, n={ns}, {'by weight, ' if first.by_weight else ''}{how}"
    return fingerprint(asked, sorted(methods or ())), description


def _names(method: str) -> list[str] | None:
    return None if method == admission.AUTO else [method]


def _scheduler(query: Query, method: str, runner: Runner) -> Scheduler:
    return Scheduler(methods_for(query, _names(method)), runner, f"n={query.n}")


def _as_begun(query: Query, names: Sequence[str] | None, runner: Runner) -> Query:
    """A checkpoint of an earlier release knows its jobs by the property as it stands."""

    def begun(asked: Query) -> int:
        return len(Scheduler(methods_for(asked, names), runner).resumed())

    is_older = runner.is_resuming and begun(query.as_it_stands) > begun(query)
    return query.as_it_stands if is_older else query


def _is_derived(query: Query, method: str) -> bool:
    return method == admission.AUTO and published.can_derive(query)


def _count(query: Query, method: str, scheduler: Scheduler) -> Run:
    if _is_derived(query, method):
        return published.derive(query)
    with admission.advising(query, method):
        if method == admission.AUTO:
            scheduler.count()
        else:
            scheduler.run_each()
        if not scheduler.outcomes:
            raise next(iter(scheduler.failures.values()))
    return next(winner.record(outcome) for winner, outcome in scheduler.outcomes.items())


def _kept(results: Iterable[Result], queries: Sequence[Query], runner: Runner) -> list[Result]:
    """The runner gets each as soon as it is finished, so that no later error can lose it."""
    first, is_range = len(runner.results), len({query.written for query in queries}) == 1
    for result in results:
        runner.keep(result)
        if is_range and result.count is not None:
            status = f" ({result.verdict})" if result.status else ""
            runner.tell(result.n, f"n={result.n}: {to_digits(result.count)}{status}")
    return runner.results[first:]


def count_all(queries: Sequence[Query], method: str, runner: Runner) -> list[Result]:
    for query in reversed(queries):
        admission.admit(query, method)
    schedulers = {query: _scheduler(query, method, runner) for query in queries}
    largest = max(queries, key=lambda query: query.n)
    if method == admission.AUTO and not published.can_derive(largest):
        with admission.advising(largest, method):
            schedulers[largest].require_in_time()
    runner.begin(lambda: _identity(queries, [method]))

    def result(query: Query) -> Result:
        scheduler = schedulers.pop(query)
        if (begun := _as_begun(query, _names(method), runner)) is not query:
            scheduler = _scheduler(begun, method, runner)
        return verdict.result_of(query, _count(query, method, scheduler))

    return _kept(map(result, queries), queries, runner)


def estimate(query: Query, method: str, runner: Runner) -> Estimate:
    admission.admit(query, method)
    name, seconds, is_sure = published.METHOD, 0.0, True
    if not _is_derived(query, method):
        with admission.advising(query, method):
            chosen, (seconds, is_sure, _) = _scheduler(query, method, runner).estimate()
        name = chosen.name
    return Estimate(
        property=query.label,
        n=query.n,
        up_to=query.up_to,
        method=name,
        seconds=float(f"{seconds:.2g}") if seconds < math.inf else None,
        sure=is_sure,
    )


def verify_all(
    queries: Sequence[Query], methods: Sequence[str] | None, runner: Runner
) -> list[Result]:
    for query in reversed(queries):
        verdict.admit(query, methods)
    runner.begin(lambda: _identity(queries, methods))
    begun = (_as_begun(query, methods, runner) for query in queries)
    results = (verdict.verify(q, methods, runner, len(queries) - k) for k, q in enumerate(begun))
    return _kept(results, queries, runner)


def table(max_n: int, verify: bool, by_weight: bool, method: str, runner: Runner) -> Results:
    """{monotone, unate} x {functions, classes} x {all, balanced} x {all, non-degenerate}."""
    admission.admit(Query(builtin("monotone"), max_n), method)
    queries, skipped = [], []
    for base, up_to, balanced, essential in product(
        ("monotone", "unate"), ("none", "perm"), ([], ["balanced"]), ([], ["nondegenerate"])
    ):
        node = joined("and", TRUTH, map(builtin, [base, *balanced, *essential]))
        for query in (Query(node, n, up_to, by_weight) for n in range(max_n + 1)):
            if method == admission.AUTO and (reason := admission.auto_refusal(query)):
                skipped.append(Skipped(property=query.label, n=query.n, up_to=up_to, reason=reason))
            else:
                queries.append(query)
    results = verify_all(queries, None, runner) if verify else count_all(queries, method, runner)
    return Results(results, skipped)
