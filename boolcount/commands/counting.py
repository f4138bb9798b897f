"""A command's cases, from admission to results: count, verify and the paper's table."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby, product

from boolcount.commands.identity import identity_of
from boolcount.errors import InputError, OutOfReachError
from boolcount.formats.output import Results
from boolcount.messages.digits import to_digits
from boolcount.models.language.syntax import TRUTH, joined
from boolcount.models.properties.catalogue import builtin
from boolcount.planning.forecast import Forecast
from boolcount.planning.methods import methods_for
from boolcount.planning.methods.monotone import Lattice
from boolcount.planning.scheduler import Scheduler, resumed
from boolcount.queries.query import Query
from boolcount.queries.questions import Case, Question
from boolcount.results.answers import Estimate, Result, Skipped, case_name
from boolcount.runs import admission, published
from boolcount.runs.distributions import ByValue
from boolcount.runs.sharing import sharing_weights
from boolcount.runs.verifying import verdict
from boolcount.runs.ways import Count, Keep, Way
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


def _finished(
    ways: Mapping[Case, Way], result_of: Callable[[Case, Keep], Result], runner: Runner
) -> list[Result]:
    """The runner gets each result as soon as it is finished, so that no later error can lose it."""
    first, is_one_question = len(runner.results), len({id(case.question) for case in ways}) == 1
    for case in ways:
        runner.keep(result := result_of(case, partial(runner.keep, is_final=False)))
        if is_one_question and result.count is not None:
            status = f" ({result.verdict})" if result.status else ""
            name = case_name(result.n, result.let)
            runner.tell(result.n, f"{name}: {to_digits(result.count)}{status}")
    return runner.results[first:]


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


def _way(case: Case) -> Way:
    if case.predicates:
        from boolcount.runs.filtering import Filtered

        return Filtered(case)
    return ByValue(case.query, *case.numbers) if case.numbers else Way(case.query)


def admitted_ways(cases: Sequence[Case], admit: Callable[[Query], None]) -> dict[Case, Way]:
    """The largest is admitted first, as it is the one that may be refused."""
    found: dict[Case, Way] = {}
    for _, row in groupby(reversed(cases), lambda case: (id(case.question), case.query.n)):
        for case in (alike := list(row)):
            found[case] = way = _way(case)
            admit(way.whole)
            way.require_valid()
        with suppress(InputError, OutOfReachError):  # the other weights need have no meaning
            if shared := sharing_weights(alike):
                admit(shared[0].whole)
                found |= zip(alike, shared, strict=True)
    return dict(reversed(found.items()))


def _result(
    case: Case, way: Way, count: Count, confirm: Count | None, may_list: bool, keep: Keep
) -> Result:
    return case.labelled(way.result(count, confirm, may_list, lambda x: keep(case.labelled(x))))


def count_one(case: Case, way: Way, runner: Runner, keep: Keep) -> Result:
    """By `auto`, as part of a run that has begun."""
    return _result(case, way, _counting(admission.AUTO, runner, {}), None, True, keep)


def count_all(
    cases: Sequence[Case], method: str, runner: Runner, best: str | None = None
) -> list[Result]:
    """`auto` takes the `best` method without a contest, unless a checkpoint may name others."""
    ways = admitted_ways(cases, lambda query: admission.admit(query, method))
    schedulers = {way.whole: _scheduler(way.whole, method, runner) for way in ways.values()}
    largest = max(schedulers, key=lambda query: query.n)
    if not _is_derived(largest, method):
        with admission.advising(largest, method):
            schedulers[largest].require_in_time()
    runner.begin(lambda: identity_of(cases, [method]))
    if best and method == admission.AUTO and not runner.is_resuming:
        schedulers = {query: _scheduler(query, best, runner) for query in schedulers}
    count, may_list = _counting(method, runner, schedulers), method == admission.AUTO
    return _finished(ways, lambda x, keep: _result(x, ways[x], count, None, may_list, keep), runner)


def estimate(case: Case, method: str, runner: Runner) -> Estimate:
    case.require_typed()
    (way,) = admitted_ways([case], lambda first: admission.admit(first, method)).values()
    query, counts = way.typical if isinstance(way, ByValue) else (way.whole, 1)
    if query is not way.whole:
        admission.admit(query, method)
    name, seconds, is_sure = published.METHOD, 0.0, True
    if not _is_derived(query, method):
        with admission.advising(query, method):
            chosen, (seconds, is_sure, _) = Forecast(methods_for(query, _names(method))).cheapest()
        name = chosen.name
    return Estimate(
        property=case.question.label,
        n=query.n,
        let=case.let or None,
        up_to=query.up_to,
        method=name,
        seconds=float(f"{counts * seconds:.2g}") if seconds < math.inf else None,
        sure=is_sure and counts == 1,
    )


def verify_one(
    case: Case, way: Way, methods: Sequence[str] | None, runner: Runner, cases_left: int, keep: Keep
) -> Result:
    """`cases_left` share the time for second families; this one is among them."""

    def confirm(asked: Query, keep: Keep) -> Result:
        if asked is not way.whole:
            verdict.require_verifiable(asked, methods)
        terms_left, is_alone = cases_left + bool(case.numbers), asked is way.whole and not case.let
        return verdict.verify(
            as_begun(asked, methods, runner), methods, runner, terms_left, keep, is_alone
        )

    return _result(case, way, _counting(admission.AUTO, runner, {}), confirm, True, keep)


def verify_all(
    cases: Sequence[Case], methods: Sequence[str] | None, runner: Runner
) -> list[Result]:
    ways = admitted_ways(cases, lambda query: verdict.require_verifiable(query, methods))
    runner.begin(lambda: identity_of(cases, methods))
    left = dict(zip(ways, range(len(ways), 0, -1), strict=True))
    return _finished(
        ways, lambda x, keep: verify_one(x, ways[x], methods, runner, left[x], keep), runner
    )


def table(max_n: int, verify: bool, by_weight: bool, method: str, runner: Runner) -> Results:
    """{monotone, unate} x {functions, classes} x {all, balanced} x {all, non-degenerate}."""
    admission.admit(Query(builtin("monotone"), max_n), method)
    cases, skipped = [], []
    for base, up_to, balanced, essential in product(
        ("monotone", "unate"), ("none", "perm"), ([], ["balanced"]), ([], ["nondegenerate"])
    ):
        node = joined("and", TRUTH, map(builtin, [base, *balanced, *essential]))
        for case in Question(node, up_to, by_weight).cases(range(max_n + 1)):
            query = case.query
            if method == admission.AUTO and (reason := admission.auto_refusal(query)):
                skipped.append(Skipped(property=query.label, n=query.n, up_to=up_to, reason=reason))
            else:
                cases.append(case)
    if verify:
        return Results(verify_all(cases, None, runner), skipped)
    # The balanced columns need all the jobs of `lattice`, and those give the other columns too.
    return Results(count_all(cases, method, runner, best=Lattice.name), skipped)
