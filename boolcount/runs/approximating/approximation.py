"""Runs in batches, until the interval is as narrow as was asked.

What each batch is depends only on the seed and on the runs before it. So the result is the same
for any number of cores, and a checkpoint meets the same batches again. Only a timeout differs.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from boolcount.audit.functions import AUDIT_CELLS
from boolcount.enumerate.population.estimation.pilot import FIRST_PILOT_RUNS
from boolcount.errors import OutOfReachError
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.grounding import guards, measuring
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import Node, instantiate
from boolcount.models.symmetry.groups import group_order
from boolcount.queries.definedness import require_defined
from boolcount.queries.invariance import require_invariance
from boolcount.queries.query import Query
from boolcount.results.answers import Value
from boolcount.results.approximations import Approximation, Calibration, Part, scientific
from boolcount.runs.approximating.branches import Branches
from boolcount.runs.approximating.calibration import calibrated
from boolcount.runs.approximating.intervals import MISS_HALF_WIDTHS, Summary
from boolcount.runs.approximating.job import Outcome, RunsJob, Split
from boolcount.runs.approximating.terms import Term, planned, terms_of
from boolcount.runs.distributions import ByValue
from boolcount.work.context import current, within
from boolcount.work.runner import Runner

_BATCH_RUNS = 8  # at least, between two looks at the error; and one in so many of the runs so far
_MOST_BATCH_WORK = 2**32  # a batch that the timeout stops is lost, so it takes only some seconds
_UNASKED_ESTIMATE_WORK = 2**36  # without a timeout: about a minute on two cores
_MOST_EMPTY_RUNS = 128  # if so many find no function, more are unlikely to give an interval
_CALIBRATION_SHARE = 1 / 4  # of the time, at most, to compare with an exact count at a smaller n
_EVALUATED_FUNCTIONS = (64, 4096)  # of a run, on which `--by` evaluates its number: least and most
_EVALUATING_EFFORT = 2**29  # those functions times the number's grounding steps: 0.1 s or so


def require_approximable(query: Query, by: Node | None) -> None:
    most = limits.BLOCK_VARIABLES
    reason = f"estimates go up to n={most}" if query.n > most else None
    if reason := reason or query.why_no_circuit:
        raise OutOfReachError(f"{shortened(query.label)} at n={query.n} has no estimate: {reason}")
    require_defined(query)
    if query.n <= 4:
        _ = query.as_it_stands.circuit  # it reports the same mistakes in the text as `count`
    require_invariance(query)
    if by:
        ByValue(query, by).require_valid()


def _split(query: Query, number: Node | None) -> Split:
    if not number:
        return Split()
    if ByValue(query, number).whole.by_weight:
        return Split(by_weight=True)
    measuring.require_size(number, query.n)
    least, most = _EVALUATED_FUNCTIONS
    affordable = _EVALUATING_EFFORT // measuring.steps(number, query.n)
    return Split(False, number, max(least, min(most, affordable, AUDIT_CELLS >> query.n)))


class Approximator:
    def __init__(
        self, query: Query, by: Node | None, error: float, seed: int, runner: Runner
    ) -> None:
        self._query, self._error, self._seed, self._runner = query, error, seed, runner
        self._label, self._number = unparse(by) if by else None, by and instantiate(by, query.n)
        self._split = _split(query, self._number)
        self._terms, self._via = terms_of(query, may_reduce=not self._split.number)
        self._at_weight = cache(guards.value_given)
        self._calibration: Calibration | None = None
        self._latest: Summary
        """As of the last whole batch, so that it outlives one that the timeout stops."""
        self._started = time.perf_counter()

    def _value(self, term: Term, key: Value) -> Value:
        if not self._split.by_weight:
            return key
        weight = key * 2 ** (self._query.n - term.query.n)  # each ignored variable doubles it
        return self._at_weight(self._number, self._query.n, weight)

    def _summary(self) -> Summary:
        order = group_order(self._query.up_to, self._query.n)
        return Summary(self._terms, order, self._value if self._number else None)

    def _add_runs(self, term: Term, count: int) -> None:
        assert term.sampler
        runs = range(len(term.outcomes), len(term.outcomes) + count)
        job = RunsJob(term.sampler, term.design, self._split, self._seed, runs)
        term.outcomes += map(Outcome.of_tally, self._runner.tallies(job))

    @staticmethod
    def _run_work(term: Term) -> float:
        return sum(outcome.work for outcome in term.outcomes) / len(term.outcomes)

    def _next_term(self, summary: Summary) -> Term | None:
        """The one whose runs help most, or None if it is done. Of a distribution, the commonest
        value must be as precise as the total."""
        open_terms = [term for term in summary.runs if not term.is_exact]
        if self._terms[0].is_empty:
            is_worth_more = len(self._terms[0].outcomes) < _MOST_EMPTY_RUNS
            if is_worth_more and self._terms[0] in open_terms:
                return self._terms[0]
        for term in open_terms:
            if summary.matters(term) and not term.is_empty and summary.runs[term].doubt(0):
                return term
        columns = [0, *([1 + int(summary.mean[1:].argmax())] if summary.values else [])]
        column = max(columns, key=summary.error)
        if summary.half_width[column] <= self._error * summary.mean[column]:
            return None

        def gain(term: Term) -> float:
            runs = summary.runs[term]
            return (runs.variance[column] + runs.margin**2) / (runs.count * self._run_work(term))

        return max((term for term in open_terms if not term.is_empty), key=gain, default=None)

    def _doubts(self, summary: Summary) -> list[str]:
        """Those about the method, which bear on every value."""
        found = [term.missed_branch for term in self._terms if term.missed_branch]
        if (small := self._calibration) and not small.holds:
            found.append(
                f"at n={small.n} the same method gives {scientific(small.estimate)}, and misses "
                f"the exact count, {shortened(to_digits(small.count))}"
            )
        for term, runs in summary.runs.items():
            most = abs(runs.mean[0]) + MISS_HALF_WIDTHS * summary.half_width[0]
            most_log = math.log((size := summary.size(most) / abs(term.factor)).numerator or 1)
            if term.choice and term.choice.least > most_log - math.log(size.denominator):
                found.append("runs of another design found far more functions")
        return list(dict.fromkeys(found))

    def _parts(self, summary: Summary) -> list[Part]:
        def part(term: Term) -> Part:
            kind = (
                "bounded" if summary.is_bounded(term) else "exact" if term.is_exact else "estimated"
            )
            size = summary.bound(term) if kind == "bounded" else summary.runs[term].mean[0]
            return Part(
                property=term.query.label,
                n=term.query.n,
                symmetry=term.symmetry,
                factor=term.factor,
                kind=kind,
                size=summary.rounded(size),
                runs=len(term.outcomes),
            )

        return list(map(part, self._terms)) if self._via else []

    def _result(self, summary: Summary, *notes: str) -> Approximation:
        query, main = self._query, self._terms[0]
        result = Approximation(
            property=query.label,
            n=query.n,
            up_to=query.up_to,
            by=self._label,
            method=main.design.name,
            seed=self._seed,
            runs=sum(len(term.outcomes) for term in self._terms),
            seconds=time.perf_counter() - self._started,
            via=tuple(self._via),
            calibration=self._calibration,
        )
        if summary.mean[0] <= summary.half_width[0] * all(t.is_exact for t in summary.runs):
            why = "no run found a function, which does not show that there is none"
            if all(term.is_exact for term in summary.runs):
                why = "no run found a function; no table was dropped, so `count` can soon tell"
            return replace(result, reasons=(why,))
        doubts = self._doubts(summary)
        total, values = summary.interval(0, not doubts), enumerate(summary.values, 1)
        if all(term.is_exact for term in summary.runs):
            notes = (
                *notes,
                "no table had to be dropped, so `count` can soon give the exact number",
            )
        elif not self._calibration:
            notes = (*notes, "it was not compared with an exact count at a smaller n")
        return replace(
            result,
            **vars(total),
            error=summary.error(),
            reasons=(*doubts, *summary.doubts()),
            terms=tuple(self._parts(summary)),
            distribution=tuple(
                (value, summary.interval(k, not doubts))
                for k, value in values
                if summary.mean[k] > 0
            ),
            notes=notes,
        )

    def _follow_branches(self, term: Term) -> None:
        """Redrawing meets each branch as often as its size says. A symmetry fixes only some of
        the functions, so its term is looked at only where it matters."""
        assert term.sampler
        if not term.design.period and (term.move.is_identity or self._summary().matters(term)):
            term.missed_branch = Branches(term.sampler, self._seed).doubt(term.design)

    def _begin(self) -> None:
        """The first runs of each term."""
        self._runner.announce("pilot runs", f"n={self._query.n}")
        for term in planned(self._terms, bool(self._split.number), self._seed):
            if term.choice:
                self._add_runs(term, 1)
                if not term.is_exact:
                    self._add_runs(term, FIRST_PILOT_RUNS - 1)
                    self._follow_branches(term)

    def _refine(self, keep: Callable[[Approximation], None]) -> str:
        """Renews the summary after each batch. Returns why it stops short, if it does."""
        told = math.inf
        while term := self._next_term(summary := self._latest):
            work = sum(outcome.work for other in self._terms for outcome in other.outcomes)
            if work > _UNASKED_ESTIMATE_WORK and not self._runner.is_patient:
                return "it stopped at its usual limit of work; a --timeout lets it go on"
            keep(
                so_far := self._result(summary, "it was stopped before it reached the asked error")
            )
            if summary.error() < told / 2:
                told = summary.error()
                self._runner.tell((self, told), f"n={so_far.n}: so far {so_far}")
            self._runner.announce("runs", f"n={so_far.n} ±{min(summary.error(), 9.99):.2%}")
            affordable = int(_MOST_BATCH_WORK / self._run_work(term))
            wanted = min(affordable, len(term.outcomes) // _BATCH_RUNS)
            self._add_runs(term, max(_BATCH_RUNS, wanted))
            self._latest = self._summary()
        return ""

    def run(self, seconds: float, keep: Callable[[Approximation], None]) -> Approximation:
        """It ends within so many seconds, once it has any estimate. `keep` gets each on the way."""
        clock = current().turn.elapsed
        ends = clock() + seconds
        self._begin()
        self._latest = first = self._summary()
        keep(self._result(first, "it was stopped before it reached the asked error"))
        if not all(term.is_exact for term in first.runs) and first.mean[0] > 0:
            left = max(0.0, ends - clock())
            calibrate = partial(calibrated, self._terms[0], self._seed)
            self._calibration = within(_CALIBRATION_SHARE * left, calibrate)
        why = within(ends - clock(), partial(self._refine, keep))
        why = "the time ran out before it reached the asked error" if why is None else why
        return self._result(self._latest, *filter(None, [why]))
