"""Which tables a list of results becomes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from boolcount.formats.grids import Grid
from boolcount.formats.places import (
    by_sequence,
    cell_text,
    columns_grid,
    coordinates,
    grouped,
    pivot,
    place_columns,
    remarks_on,
)
from boolcount.formats.values import value_grids
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import listed
from boolcount.results.answers import (
    COMPUTED,
    Result,
    Run,
    Skipped,
    counters,
    key_text,
)
from boolcount.results.claims import CLAIM


def marked(result: Result) -> str:
    """The count in a cell, with whatever keeps it from being computed and confirmed."""
    marks = [x for x in (result.verdict, result.source) if x not in (None, "agree", COMPUTED)]
    return (cell_text(result.count) or "?") + "".join(f" ({mark})" for mark in marks)


def objections(result: Result) -> Iterator[str]:
    if result.witness:
        yield f"witness {result.witness}"
    if result.published and result.published.mismatch:
        yield f"mismatch: {result.published.oeis} has {to_digits(result.published.count)}"
    for index, value in result.against.mismatches if result.against else ():
        assert result.against
        is_claimed = result.against.file == CLAIM and result.by
        at = f"the value {key_text(index)}" if is_claimed else f"index {index}"
        yield f"mismatch: {result.against.file} has {to_digits(value)} at {at}"
    if result.against and result.against.indexing and result.against.compared:
        file, indexing = result.against.file, result.against.indexing
        yield f"the terms match {file} under another indexing: its index is {indexing}"


def findings(result: Result) -> list[str]:
    """What a reader must not miss about one result."""
    return [*objections(result), *result.notes]


def comparisons(result: Result) -> Iterator[str]:
    if (against := result.against) and not against.compared:
        yield f"not in {against.file}"
    elif against and not (against.mismatches or against.indexing):
        yield f"equal to {against.file}"


def _assurances(result: Result) -> Iterator[str]:
    if result.shared:
        yield f"the agreeing runs share: {', '.join(result.shared)}"
    if result.audit:
        yield f"audited against the reference: {', '.join(result.audit.passed)}"


def _is_passed_over(run: Run, result: Result) -> bool:
    """Where the count is confirmed, it matters little why a method did not run."""
    return bool(run.skipped) and not run.failed and result.status in ("agree", "checked")


def _skipped_line(results: Sequence[Result]) -> list[str]:
    names = {run.method: None for r in results for run in r.runs if _is_passed_over(run, r)}
    where = " at some n" if len(results) > 1 else ""
    return [f"skipped{where}: {', '.join(names)} (see --verbose)"] if names else []


def _counted_by(run: Run, result: Result) -> str:
    """For a distribution, which of its parts that is, unless it is all."""
    if run.skipped or run.distribution or not result.distribution:
        return cell_text(run.count)
    values = f"{len(run.partial_distribution)} of {len(result.distribution)} values"
    if run.count is None:
        return values
    return f"{cell_text(run.count)} ({values if run.partial_distribution else 'total only'})"


def _remarks(result: Result, verbose: bool) -> Iterator[str]:
    for run in result.runs:
        if run.skipped and (verbose or not _is_passed_over(run, result)):
            yield f"{run.method} {'failed' if run.failed else 'skipped'}: {run.skipped}"
        elif run.via:
            yield f"{run.method} via {', '.join(run.via)}"
    if result.checks:
        yield f"checked by {', '.join(result.checks)}"
    yield from _assurances(result)
    yield from comparisons(result)
    yield from findings(result)


def agreement(results: Sequence[Result]) -> list[str]:
    """A sentence on the methods behind the results that agree, if there are any."""
    agreed = [result for result in results if result.status == "agree"]
    names = listed(dict.fromkeys(name for result in agreed for name in counters(result)))
    if len(results) == 1 and not results[0].by:
        return [f"{names} counted it independently."] * len(agreed)
    return [f"Two independent methods gave each count that agrees, from among {names}."] * bool(
        agreed
    )


def short_remarks(result: Result) -> Iterator[str]:
    if result.status == "disagree":
        counts = {run.method: cell_text(run.count) for run in result.runs if run.count is not None}
        each = listed(f"{method} counts {count}" for method, count in counts.items())
        yield f"No count can be trusted{f': {each}' * bool(each)}."
        yield from result.notes
    elif result.status != "agree":
        yield from [result.missing] if result.missing else result.notes
    yield from comparisons(result)
    yield from objections(result)


def table_of_counts(title: str, results: Sequence[Result]) -> Grid:
    """For a question with parameters. A cell with no mark is `agree`, if it was verified."""
    if notes := agreement(results):
        notes.insert(0, "A count with no mark has the status agree.")
    notes += remarks_on(results, short_remarks)
    return pivot(((coordinates(result), marked(result)) for result in results), title, notes)


def _sequence_grids(title: str, results: list[Result], verbose: bool) -> Iterator[Grid]:
    if results[0].let and results[1:] and not verbose:
        yield table_of_counts(title, results)
        return
    where, notes = place_columns(results), remarks_on(results, partial(_remarks, verbose=verbose))
    if not verbose:
        notes = _skipped_line(results) + notes
    verified = any(r.status for r in results)
    columns = {
        **where,
        "count": [cell_text(r.count) or "?" for r in results],
        "source": ["" if r.source == COMPUTED else r.source for r in results],
        "status": [cell_text(r.verdict) for r in results],
        "method": ["" if verified else r.method for r in results],
        "published": [
            f"{cell_text(p.count)} ({p.oeis})" if (p := r.published) else "" for r in results
        ],
        "seconds": [f"{r.seconds:.2f}" for r in results],
    }
    counts = [{run.method: _counted_by(run, r) for run in r.runs} for r in results]
    methods = {m: [row.get(m, "") for row in counts] for row in counts for m in row}
    has_runs = any(map(any, methods.values()))
    yield columns_grid(columns, title, () if has_runs else notes)
    if has_runs:
        yield columns_grid(where | methods, "by each method", notes)


def family(result: Result | Skipped) -> tuple[str, str]:
    """The panel and the column of the paper's table that a cell belongs in."""
    base, _, rest = result.property.partition(" & ")
    kind = "functions" if result.up_to == "none" else f"classes (up to {result.up_to})"
    return f"{base} {kind}", rest or "all"


def _table_grids(results: Sequence[Result], skipped: Sequence[Skipped]) -> Iterator[Grid]:
    cells: list[Result | Skipped] = [*results, *skipped]
    for panel in dict.fromkeys(family(cell)[0] for cell in cells):
        columns: dict[str, list[str]] = {"n": []}
        remarks: list[tuple[int | None, str]] = []
        for cell in (cell for cell in cells if family(cell)[0] == panel):
            if isinstance(cell, Skipped):
                text = "out of reach"
                remarks.append((cell.n, cell.reason))
            else:
                mark = "" if cell.source == COMPUTED else "*"
                text = " ".join(filter(None, (cell_text(cell.count) + mark, cell.verdict)))
                if mark:
                    remarks.append((cell.n, f"* {cell.source}"))
                remarks += ((cell.n, f"{cell.property}: {found}") for found in findings(cell))
                remarks += ((cell.n, assurance) for assurance in _assurances(cell))
                remarks += [(cell.n, f"checked by {check}") for check in cell.checks]
                remarks += (
                    (cell.n, f"{r.method} failed: {r.skipped}") for r in cell.runs if r.failed
                )
            columns.setdefault(family(cell)[1], []).append(text)
            if cell_text(cell.n) not in columns["n"]:
                columns["n"].append(cell_text(cell.n))
        yield columns_grid(columns, panel, grouped(((("n", n),), x) for n, x in remarks))


def result_grids(
    results: Sequence[Result],
    skipped: Sequence[Skipped],
    is_table: bool = False,
    verbose: bool = False,
) -> list[Grid]:
    sequences = by_sequence(results)
    if is_table:
        grids = list(_table_grids(results, skipped))
    else:
        grids = [grid for item in sequences.items() for grid in _sequence_grids(*item, verbose)]
    return grids + value_grids(results)
