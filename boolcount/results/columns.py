"""The results for the single values of a number, put together as one distribution."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from boolcount.messages.digits import to_digits
from boolcount.results.answers import Audit, Distribution, Result, Run, Spent, Value, worst_status


def tally(pairs: Iterable[tuple[Value, int]]) -> Distribution:
    counts = Counter[Value]()
    for value, count in pairs:
        counts[value] += count
    return tuple(sorted((+counts).items()))


def _merged_run(whole: Run, columns: dict[Value, Result]) -> Run:
    """What one method counted, of the total and of the values. Each may have had other methods."""
    own = {
        value: run
        for value, column in columns.items()
        for run in column.runs
        if run.method == whole.method
    }
    counted = {value: run.count for value, run in own.items() if run.count is not None}
    if not counted:
        return next((run for run in own.values() if run.failed and whole.count is None), whole)
    runs = [whole, *own.values()]
    merged = Run(
        method=whole.method,
        seconds=sum(run.seconds for run in runs),
        via=_each_once(run.via for run in runs),
    )
    if len(counted) < len(columns):
        return replace(merged, count=whole.count, partial_distribution=tally(counted.items()))
    return replace(merged, count=sum(counted.values()), distribution=tally(counted.items()))


def _each_once(lists: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(lists)))


def put_together(total: Result, columns: dict[Value, Result], by: str) -> Result:
    """It has a `distribution` once the columns add up to the total."""
    parts = [total, *columns.values()]
    notes = (
        *total.notes,
        *(f"at {by} == {to_digits(v)}: {x}" for v, c in columns.items() for x in c.notes),
    )
    for part in parts:
        if part.count is None:
            where = () if part is total else (f"the runs shown are of {part.property}",)
            return replace(part, property=total.property, by=by, notes=(*notes, *where))
    counts = tally((value, column.count or 0) for value, column in columns.items())
    if sum(count for _, count in counts) != total.count:
        known = (
            ", ".join(f"{to_digits(count)} at {to_digits(value)}" for value, count in counts)
            or "none"
        )
        notes = (*notes, f"the distribution is unfinished; its counts so far: {known}")
        status = total.status and "unconfirmed"
        missing = status and f"The distribution is unfinished. Its counts so far: {known}."
        return replace(
            total, by=by, partial_distribution=counts, status=status, notes=notes, missing=missing
        )
    status = worst_status(parts)
    weakest = next(part for part in parts if part.status == status)
    which = "" if weakest is total else f"For {weakest.property}: "
    audits = [part.audit for part in parts if part.audit]
    return replace(
        total,
        by=by,
        distribution=counts,
        method=", ".join(_each_once([part.method] for part in columns.values() or parts)),
        status=status,
        missing=weakest.missing and which + weakest.missing,
        runs=tuple(_merged_run(run, columns) for run in total.runs),
        checks=_each_once(part.checks for part in parts),
        shared=_each_once(part.shared for part in parts),
        audit=Audit.of_all(audits) if audits else None,
        spent=total.spent and Spent.of_all(part.spent for part in parts if part.spent),
        notes=notes,
    )
