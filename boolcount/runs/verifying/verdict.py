"""Counting by independent methods, and saying how far they confirm each other."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from boolcount.errors import OutOfReachError
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import listed, shortened
from boolcount.planning.forecast import reasons
from boolcount.planning.methods import METHODS
from boolcount.planning.scheduler import UNFINISHED
from boolcount.queries.query import Query
from boolcount.results.answers import COMPUTED, DERIVED, Result, Run
from boolcount.runs import admission, published
from boolcount.runs.verifying.checks import BLIND_SPOTS, RECOMPUTE_NOTHING
from boolcount.work.context import within
from boolcount.work.runner import Runner

if TYPE_CHECKING:
    from boolcount.runs.verifying.verification import Verification

_WITNESS_SECONDS = 120.0  # a witness takes two counts for each cell, and is worth the wait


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


def _differing_weight(runs: Sequence[Run]) -> int | None:
    """Where the totals agree: the first weight at which the runs do not."""
    if len({run.count for run in runs}) > 1:
        return None
    columns = zip(*(run.weights or () for run in runs), strict=True)
    return next((w for w, column in enumerate(columns) if len(set(column)) > 1), None)


def _disagreement(result: Result, query: Query, done: Verification, runner: Runner) -> Result:
    from boolcount.runs.verifying.witness import find_witness

    names = [run.method for run in done.counted]
    names += (name for name in done.inconsistencies if name in METHODS)
    weight, witness = _differing_weight(done.counted), done.witness
    if not witness or len({(run.count, run.weights) for run in done.counted}) > 1:
        search = partial(find_witness, query, names, weight, runner)
        witness = within(min(_WITNESS_SECONDS, runner.spare_seconds), search) or witness
    notes = [f"{name}: {error}" for name, error in done.inconsistencies.items()]
    if weight is not None:
        notes.append(f"the totals agree, but the counts at weight {weight} differ")
    if not witness:
        notes.append("no witness found: no two methods that can fix cells were seen to differ")
    return replace(
        result, count=None, weights=None, status="disagree", witness=witness, notes=tuple(notes)
    )


def _missing(done: Verification, checks: str = "") -> str:
    names = listed(run.method for run in done.counted)
    if done.is_confirmed:
        return f"{names} give the same count, but the audits are unfinished; allow more time."
    if not done.chose_methods:
        skipped = "".join(f"{r.method} skipped: {r.skipped}; " for r in done.runs if r.skipped)
        advice = f"{skipped}name a method of another family, or leave out --methods"
    elif any(str(run.skipped).startswith(UNFINISHED) for run in done.runs):
        advice = "a longer --timeout may let a second family finish"
    else:
        advice = "no other family reaches this far, so try a smaller n"
    return f"Only one family of methods counted it ({names}){checks}; {advice}."


def _checked(result: Result, done: Verification) -> Result:
    """For a count short of `agree`."""
    found = {} if done.doubt else dict(done.findings)
    if done.is_confirmed:
        found = {"second-family": "it gives the same count, but an audit ran out of time"}
    shown = [name for name in BLIND_SPOTS if name in found]
    notes = [*done.notes, *filter(None, [done.doubt])]
    notes += (f"{name}: {found[name]}; it would miss {BLIND_SPOTS[name]}" for name in shown)
    if RECOMPUTE_NOTHING.issuperset(shown):
        missing = _missing(done, f", and {done.doubt}" if done.doubt else "")
        return replace(result, notes=(*result.notes, *notes), missing=missing)
    missing = _missing(done, ", and it passed partial checks")
    return replace(
        result, status="checked", checks=tuple(shown), notes=tuple(notes), missing=missing
    )


def require_verifiable(query: Query, methods: Sequence[str] | None) -> None:
    """Refuse unless at least one of the methods may reach the query."""
    query.settler.audited_sizes.add(query.n)
    for name in methods or [admission.AUTO]:
        try:
            return admission.admit(query, name)
        except OutOfReachError:
            if not methods or name == methods[-1]:
                raise
    return None


def _so_far(query: Query, done: Verification, started: float) -> Result:
    """Before any verdict: it is `unconfirmed`, unless its runs are already at odds."""
    first = (done.counted or done.runs)[0]
    families = " and ".join(sorted(done.families))
    note = f"only one family of methods counted it ({families}), and it takes two"
    if done.is_confirmed:
        note = "the verification was cut short, so its audits may be unfinished"
    elif len(done.families) > 1:
        note = "the methods that counted it share an engine, and it takes two that do not"
    result = replace(
        result_of(query, first), runs=tuple(done.runs), status="unconfirmed", notes=(note,)
    )
    if done.is_disputed:
        result = replace(result, count=None, weights=None, status="disagree", notes=())
    else:
        result = replace(result, missing=_missing(done))
    return _stamped(replace(result, spent=done.spent), query, started)


def _stamped(result: Result, query: Query, started: float) -> Result:
    seconds = time.perf_counter() - started
    return replace(result, published=published.compare(query, result.count), seconds=seconds)


def verify(
    query: Query,
    methods: Sequence[str] | None,
    runner: Runner,
    terms_left: int,
    keep: Callable[[Result], None],
    adds_more: bool = True,
) -> Result:
    """`terms_left` share the time for second families; this one is among them. `keep` gets the
    result as it stands after each count, in case the run ends before the verdict. If it
    `adds_more`, quick methods go on counting after two families have."""
    from boolcount.runs.verifying.verification import Verification  # it loads NumPy

    started, done = time.perf_counter(), Verification(query, methods, runner)

    def on_count() -> None:
        keep(result := _so_far(query, done, started))
        if result.count is not None:
            first = f"n={query.n}: {result.method} counts {to_digits(result.count)}"
            first += "" if adds_more else f" for {shortened(query.label)}"
            runner.tell(query, None if done.is_confirmed else f"{first}; not yet confirmed")

    done.run(terms_left, adds_more, on_count)
    if not (done.counted or done.inconsistencies):
        if methods or not published.can_derive(query):
            raise admission.out_of_reach(query, admission.AUTO, reasons(done.runs))
        result = replace(result_of(query, published.derive(query)), runs=tuple(done.runs))
        missing = f"No method reaches this far, so the count is {DERIVED}."
        result = replace(result, status="unconfirmed", missing=missing, spent=done.spent)
        return _stamped(result, query, started)
    keep(result := _so_far(query, done, started))
    if done.is_disputed:
        result = _disagreement(result, query, done, runner)
    elif done.is_confirmed and done.is_audited:
        result = replace(result, status="agree", shared=done.shared, notes=(), missing=None)
    else:
        result = _checked(result, done)
    if result.status != "disagree":
        cut_short = "its audit was cut short; a longer --timeout would let it finish"
        notes = (*result.notes, *(done.auditor.notes if done.is_audited else [cut_short]))
        result = replace(result, audit=done.auditor.record, notes=notes)
    runner.tell(query, None)
    return _stamped(replace(result, spent=done.spent), query, started)
