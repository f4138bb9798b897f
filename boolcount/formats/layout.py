"""Which tables a list of results becomes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from boolcount.formats.grids import Grid
from boolcount.messages.digits import to_digits
from boolcount.results.answers import COMPUTED, Result, Run, Skipped, Value
from boolcount.results.approximations import Approximation


def cell_text(value: object) -> str:
    return "" if value is None else to_digits(value) if isinstance(value, Value) else str(value)


def sequence_name(result: Result | Skipped | Approximation) -> str:
    return result.property + ("" if result.up_to == "none" else f", up to {result.up_to}")


def by_sequence(results: Iterable[Result]) -> dict[str, list[Result]]:
    sequences: dict[str, list[Result]] = {}
    for result in results:
        sequences.setdefault(sequence_name(result), []).append(result)
    return sequences


def grouped(remarks: Iterable[tuple[object, str]]) -> list[str]:
    """Each remark once, with the values of n it applies to."""
    places: dict[str, dict[str, None]] = {}
    for n, remark in remarks:
        places.setdefault(remark, {})[cell_text(n)] = None
    return [f"n={','.join(ns)}: {remark}" if any(ns) else remark for remark, ns in places.items()]


def objections(result: Result) -> Iterator[str]:
    if result.witness:
        yield f"witness {result.witness}"
    if result.published and result.published.mismatch:
        yield f"mismatch: {result.published.oeis} has {to_digits(result.published.count)}"
    for index, value in result.against.mismatches if result.against else ():
        assert result.against
        yield f"mismatch: {result.against.file} has {to_digits(value)} at index {index}"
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


def columns_grid(columns: dict[str, list[str]], title: str, notes: Iterable[str] = ()) -> Grid:
    kept = {name: cells for name, cells in columns.items() if any(cells)}
    rows = [list(row) for row in zip_longest(*kept.values(), fillvalue="")]
    return Grid(title=title, header=list(kept), rows=rows, notes=list(notes))


def _sequence_grids(title: str, results: list[Result], verbose: bool) -> Iterator[Grid]:
    ns = [cell_text(r.n) for r in results]
    notes = grouped((r.n, remark) for r in results for remark in _remarks(r, verbose))
    if not verbose:
        notes = _skipped_line(results) + notes
    verified = any(r.status for r in results)
    columns = {
        "n": ns,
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
        yield columns_grid({"n": ns, **methods}, "by each method", notes)


def counts_by_value(result: Result) -> dict[Value, int]:
    """By weight, with the zeros; or by another number, without them."""
    return dict(enumerate(result.weights) if result.weights else result.distribution or ())


def _value_grid(title: str, results: list[Result]) -> Grid:
    rows, by = {f"n={r.n}": counts_by_value(r) for r in results}, results[0].by
    values = sorted(set().union(*rows.values()))
    columns = {name: [cell_text(row.get(value)) for value in values] for name, row in rows.items()}
    first = {"value" if by else "weight": list(map(cell_text, values))}
    return columns_grid(first | columns, f"{title}, by {by or 'weight'}")


def family(result: Result | Skipped) -> tuple[str, str]:
    """The panel and the column of the paper's table that a cell belongs in."""
    base, _, rest = result.property.partition(" & ")
    kind = "functions" if result.up_to == "none" else f"classes (up to {result.up_to})"
    return f"{base} {kind}", rest or "all"


def _table_grids(results: Sequence[Result], skipped: Sequence[Skipped]) -> Iterator[Grid]:
    cells: list[Result | Skipped] = [*results, *skipped]
    for panel in dict.fromkeys(family(cell)[0] for cell in cells):
        columns: dict[str, list[str]] = {"n": []}
        remarks: list[tuple[object, str]] = []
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
        yield columns_grid(columns, panel, grouped(remarks))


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


def value_grids(results: Sequence[Result]) -> list[Grid]:
    split = (item for item in by_sequence(results).items() if any(map(counts_by_value, item[1])))
    return [_value_grid(*item) for item in split]


def long_form(results: Sequence[Result]) -> Grid:
    """One row for each count, or for each weight or value."""
    header = ["property", "n", "up_to", "weight", "count", "method", "source", "seconds"]
    if not any(r.weights for r in results):
        header[3:4] = ["by", "value"] if any(r.by for r in results) else []
    if any(r.status for r in results):
        header += ["status", "published"]
    rows = []
    for r in results:
        fields = {
            **vars(r),
            "seconds": f"{r.seconds:.3f}",
            "status": r.verdict,
            "published": r.published and r.published.count,
        }
        for value, count in counts_by_value(r).items() or [(None, r.count)]:
            fields.update(weight=value, value=value, count=count)
            rows.append([cell_text(fields[name]) for name in header])
    return Grid(header=header, rows=rows)
