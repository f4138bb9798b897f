"""A command's queries, from admission to results: count, verify and the paper's table."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product

from boolcount.commands.identity import identity_of
from boolcount.formats.output import Results
from boolcount.messages.digits import to_digits
from boolcount.models.language.syntax import TRUTH, Node, joined
from boolcount.models.properties.catalogue import builtin
from boolcount.planning.forecast import Forecast
from boolcount.planning.methods import methods_for
from boolcount.planning.scheduler import Scheduler, resumed
from boolcount.queries.query import Query
from boolcount.results.answers import Estimate, Result, Skipped
from boolcount.runs import admission, published
from boolcount.runs.distributions import ByValue, Count, Keep
from boolcount.runs.verifying import verdict
from boolcount.work.runner import Runner


def _names(method: str) -> list[str] | None:
    return None if method == admission.AUTO else [method]


def _scheduler(query: Query, method: str, runner: Runner) -> Scheduler:
    return Scheduler(methods_for(query, _names(method)), runner, method != admission.AUTO)


def as_begun(query: Query, names: Sequence[str] | None, runner: Runner) -> Query:
    """A checkpoint of an earlier release knows its jobs by the property as it stands."""

    def begun(asked: Query) -> int:
        return len(resumed(methods_for(asked, names), runner))

    is_older = runner.is_resuming and begun(query.as_it_stands) > begun(query)
    return query.as_it_stands if is_older else query


def _is_derived(query: Query, method: str) -> bool:
    return method == admission.AUTO and published.can_derive(query)


def _kept(results: Iterable[Result], queries: Sequence[Query], runner: Runner) -> list[Result]:
    """The runner gets each as soon as it is finished, so that no later error can lose it."""
    first, is_range = len(runner.results), len({query.written for query in queries}) == 1
    for result in results:
        runner.keep(result)
        if is_range and result.count is not None:
            status = f" ({result.verdict})" if result.status else ""
            runner.tell(result.n, f"n={result.n}: {to_digits(result.count)}{status}")
    return runner.results[first:]


def _keep_for_now(runner: Runner) -> Keep:
    return partial(runner.keep, is_final=False)


def _counting(method: str, runner: Runner, planned: dict[Query, Scheduler]) -> Count:
    """`planned` has the queries that were admitted, and may have had their pilot runs."""

    def count(query: Query, _: Keep) -> Result:
        if not (scheduler := planned.pop(query, None)):
            admission.admit(query, method)
        if _is_derived(query, method):
            return verdict.result_of(query, published.derive(query))
        if (begun := as_begun(query, _names(method), runner)) is not query or not scheduler:
            scheduler = _scheduler(begun, method, runner)
        runner.announce("preparing", f"n={query.n}")
        with admission.advising(query, method):
            scheduler.require_in_time()
            return verdict.result_of(query, scheduler.count())

    return count


def count_one(query: Query, runner: Runner) -> Result:
    """By `auto`, as part of a run that has begun."""
    return _counting(admission.AUTO, runner, {})(query, _keep_for_now(runner))


def _admitted(
    queries: Sequence[Query], by: Node | None, admit: Callable[[Query], None]
) -> dict[Query, ByValue | None]:
    """What is counted first for each, with the distribution that it belongs to. The largest is
    admitted first, as it is the one that may be refused."""
    found: dict[Query, ByValue | None] = {}
    for query in reversed(queries):
        split = ByValue(query, by) if by else None
        admit(first := split.whole if split else query)
        if split:
            split.require_valid()
        found[first] = split
    return dict(reversed(found.items()))


def count_all(
    queries: Sequence[Query], method: str, runner: Runner, by: Node | None = None
) -> list[Result]:
    admitted = _admitted(queries, by, lambda query: admission.admit(query, method))
    schedulers = {query: _scheduler(query, method, runner) for query in admitted}
    largest = max(admitted, key=lambda query: query.n)
    if not _is_derived(largest, method):
        with admission.advising(largest, method):
            schedulers[largest].require_in_time()
    runner.begin(lambda: identity_of(queries, [method], by))
    count, keep = _counting(method, runner, schedulers), _keep_for_now(runner)
    results = (
        split.result(count, None, method == admission.AUTO, keep) if split else count(query, keep)
        for query, split in admitted.items()
    )
    return _kept(results, queries, runner)


def estimate(query: Query, method: str, by: Node | None, runner: Runner) -> Estimate:
    ((_, split),) = _admitted([query], by, lambda first: admission.admit(first, method)).items()
    label, (query, counts) = query.label, split.typical if split else (query, 1)
    if split:
        admission.admit(query, method)
    name, seconds, is_sure = published.METHOD, 0.0, True
    if not _is_derived(query, method):
        with admission.advising(query, method):
            chosen, (seconds, is_sure, _) = Forecast(methods_for(query, _names(method))).cheapest()
        name = chosen.name
    return Estimate(
        property=label,
        n=query.n,
        up_to=query.up_to,
        method=name,
        seconds=float(f"{counts * seconds:.2g}") if seconds < math.inf else None,
        sure=is_sure and counts == 1,
    )


def verify_all(
    queries: Sequence[Query], methods: Sequence[str] | None, runner: Runner, by: Node | None = None
) -> list[Result]:
    admitted = _admitted(queries, by, lambda query: verdict.require_verifiable(query, methods))
    runner.begin(lambda: identity_of(queries, methods, by))

    def result(query: Query, terms_left: int) -> Result:
        def confirm(asked: Query, keep: Keep) -> Result:
            if asked is not query:
                verdict.require_verifiable(asked, methods)
            begun = as_begun(asked, methods, runner)
            return verdict.verify(
                begun, methods, runner, terms_left + bool(by), keep, asked is query
            )

        if split := admitted[query]:
            count = _counting(admission.AUTO, runner, {})
            return split.result(count, confirm, True, _keep_for_now(runner))
        return confirm(query, _keep_for_now(runner))

    return _kept(map(result, admitted, range(len(queries), 0, -1)), queries, runner)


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
