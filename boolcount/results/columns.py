"""The results for the single values of a number, put together as one distribution."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from boolcount.messages.digits import to_digits
from boolcount.results.answers import (
    Audit,
    Confirmation,
    Distribution,
    Key,
    Result,
    Run,
    Spent,
    Value,
    counters,
    key_text,
    worst_status,
)


def tally(pairs: Iterable[tuple[Key, int]]) -> Distribution:
    counts = Counter[Key]()
    for value, count in pairs:
        counts[value] += count
    return tuple(sorted((+counts).items()))


def confirmed_alike(result: Result, keys: Iterable[Key]) -> tuple[Confirmation, ...]:
    """For values that one verification gave."""
    status, methods = result.status, tuple(counters(result))
    return tuple(Confirmation(key, status, methods) for key in keys) if status else ()


class Columns(NamedTuple):
    """A result for each value of one number. In a joint distribution, each of those is itself a
    distribution, of the other numbers."""

    results: dict[Value, Result]
    place: int | None = None
    """Of this number among them all, if there are others."""

    def _key(self, value: Value, others: Key) -> Key:
        others = others if isinstance(others, tuple) else (others,)
        return (*others[: self.place], value, *others[self.place :])

    def counts(self, parts: Mapping[Value, Result | Run]) -> Distribution:
        """Those that the results have, or one method's runs in them."""
        if self.place is None:
            return tally((value, part.count or 0) for value, part in parts.items())
        return tally(
            (self._key(value, others), count)
            for value, part in parts.items()
            for others, count in part.distribution or part.partial_distribution
        )

    @property
    def confirmations(self) -> tuple[Confirmation, ...]:
        columns = self.results.items()
        if self.place is None:
            found = [x for value, column in columns for x in confirmed_alike(column, [value])]
        else:
            found = [
                x._replace(value=self._key(value, x.value))
                for value, column in columns
                for x in column.confirmations
            ]
        return tuple(sorted(found))


def _merged_run(whole: Run, columns: Columns, values: int) -> Run:
    """What one method counted, of the total and of the values. Each may have had other methods."""
    own = {
        value: run
        for value, column in columns.results.items()
        for run in column.runs
        if run.method == whole.method
    }
    if not (counted := columns.counts(own)):
        return next((run for run in own.values() if run.failed and whole.count is None), whole)
    runs = [whole, *own.values()]
    merged = Run(
        method=whole.method,
        seconds=sum(run.seconds for run in runs),
        via=_each_once(run.via for run in runs),
    )
    if len(counted) < values:
        return replace(merged, count=whole.count, partial_distribution=counted)
    return replace(merged, count=sum(count for _, count in counted), distribution=counted)


def _each_once(lists: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(lists)))


def put_together(total: Result, columns: Columns, by: Any) -> Result:
    """It has a `distribution` once the columns add up to the total."""
    own, number = columns.results, by if columns.place is None else by[columns.place]
    parts = [total, *own.values()]
    notes = (
        *total.notes,
        *(f"at {number} == {to_digits(v)}: {x}" for v, c in own.items() for x in c.notes),
    )
    for part in parts:
        if part.count is None:
            where = () if part is total else (f"the runs shown are of {part.property}",)
            return replace(part, property=total.property, by=by, notes=(*notes, *where))
    counts, total = columns.counts(own), replace(total, confirmations=columns.confirmations)
    if sum(count for _, count in counts) != total.count:
        known = (
            ", ".join(f"{to_digits(count)} at {key_text(value)}" for value, count in counts)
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
        method=", ".join(_each_once([part.method] for part in own.values() or parts)),
        status=status,
        missing=weakest.missing and which + weakest.missing,
        runs=tuple(_merged_run(run, columns, len(counts)) for run in total.runs),
        checks=_each_once(part.checks for part in parts),
        shared=_each_once(part.shared for part in parts),
        audit=Audit.of_all(audits) if audits else None,
        spent=total.spent and Spent.of_all(part.spent for part in parts if part.spent),
        notes=notes,
    )
