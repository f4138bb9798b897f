"""Estimates in each output format. Each is always printed with its interval."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from boolcount.errors import InputError
from boolcount.formats import grids, places, plot
from boolcount.formats.grids import Grid
from boolcount.formats.output import drawn, format_named, format_rows
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import FilePath, shortened
from boolcount.results.answers import case_name, notebook_view
from boolcount.results.approximations import Approximation, Interval, scientific

_MOST_LISTED_TERMS = 40


def format_for_estimates(name: str) -> str:
    if (name := format_named(name)) == "bfile":
        raise InputError("a b-file holds exact terms, so an estimate never goes into one")
    return name


def _cells(intervals: Sequence[Interval]) -> dict[str, list[str]]:
    records = [Interval.to_json(interval) for interval in intervals]
    return {
        "estimate": [record["estimate"] or "none" for record in records],
        "95% from": [record["low"] or "" for record in records],
        "to": [record["high"] or "" for record in records],
        "reliable": ["yes" if record["reliable"] else "no" for record in records],
    }


def findings(result: Approximation) -> Iterator[str]:
    yield from (f"not reliable: {reason}" for reason in result.reasons)
    yield from result.notes


def _remarks(result: Approximation) -> Iterator[str]:
    yield from findings(result)
    if (small := result.calibration) and small.holds:
        yield f"the same method matches the exact count at n={small.n}"
    if kinds := Counter(term.kind for term in result.terms):
        counted = ", ".join(f"{times} {kind}" for kind, times in kinds.items())
        yield f"via {', '.join(result.via)}; its terms are {counted}"


def _term_grid(result: Approximation) -> Grid:
    """The largest ones; JSON has them all."""
    terms = sorted(result.terms, key=lambda term: -abs(term.size))[:_MOST_LISTED_TERMS]
    columns = {
        "functions": [f"{shortened(term.property, 30)}, n={term.n}" for term in terms],
        "fixed by": [term.symmetry for term in terms] if "burnside" in result.via else [],
        "kind": [term.kind for term in terms],
        "adds": ["at most " * (t.kind == "bounded") + scientific(t.size) for t in terms],
    }
    if len(set(columns["functions"])) == 1 and columns["fixed by"]:
        del columns["functions"]
    left = len(result.terms) - len(terms)
    notes = [f"--format json also has the {left} smaller terms"] * bool(left)
    return places.columns_grid(columns, f"the terms at {case_name(result.n, result.let)}", notes)


def _grids(results: Sequence[Approximation]) -> Iterator[Grid]:
    title = places.sequence_name(results[0])
    columns = {
        **places.place_columns(results),
        **_cells(results),
        "error": [f"{100 * result.error:.2g}%" if result.error else "" for result in results],
        "runs": [str(result.runs) for result in results],
        "seconds": [f"{result.seconds:.2f}" for result in results],
    }
    notes = places.remarks_on(results, _remarks)
    yield places.columns_grid(columns, f"{title}: estimates, not counts", notes)
    yield from (_term_grid(result) for result in results if result.terms)
    for result in (result for result in results if result.distribution):
        values, intervals = zip(*result.distribution, strict=True)
        columns = {"value": list(map(to_digits, values)), **_cells(intervals)}
        notes = ["a value that no run met is left out, and may still have members"]
        name = f"{title}, {case_name(result.n, result.let)}, by {result.by}"
        yield places.columns_grid(columns, name, notes)


def _rows(result: Approximation) -> Iterator[dict[str, Any]]:
    """The total, with no value; and then each value."""
    question = {"property": result.property, "n": result.n, "up_to": result.up_to}
    for value, interval in [(None, result), *result.distribution]:
        split = {"by": result.by, "value": None if value is None else to_digits(value)}
        row = question | (split if result.by else {}) | Interval.to_json(interval)
        yield row | places.let_fields(result, row)


def format_approximations(results: Sequence[Approximation], name: str) -> str:
    if name == "json":
        return format_rows("approximations", [result.to_json() for result in results], name)
    if name == "csv":
        return format_rows("", [row for result in results for row in _rows(result)], name)
    return drawn(list(_grids(results)), name)


def draw(results: Sequence[Approximation], path: FilePath) -> None:
    """The reliable values of each distribution as a band; or else the totals, with error bars."""
    plot.require_target(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.add_subplot()
    for result in results:
        if not (rows := [(value, x) for value, x in result.distribution if x.reliable]):
            continue
        values = [float(value) for value, _ in rows]
        low, middle, high = (
            [float(getattr(x, end) / result.estimate) for _, x in rows]
            for end in ("low", "estimate", "high")
        )
        axes.plot(values, middle, ".-", ms=3, lw=1, label=plot.curve_name(result))
        axes.fill_between(values, low, high, alpha=0.3)
        axes.legend(fontsize="small")
    for result in (result for result in results if not result.by and result.low):
        low, middle, high = (
            [float(getattr(result, x).log10())] for x in ("low", "estimate", "high")
        )
        bars = [[middle[0] - low[0]], [high[0] - middle[0]]]
        axes.errorbar([result.n], middle, bars, fmt="C0o", mfc=None if result.reliable else "none")
    by, title = results[0].by, shortened(places.sequence_name(results[0]), 50)
    axes.set_title(f"{title}: estimates, with 95% intervals", parse_math=False)
    axes.set_xlabel(shortened(by or "n", 70), parse_math=False)
    axes.set_ylabel("share of the total" if by else "decimal logarithm of the estimate")
    axes.grid(alpha=0.3)
    plot.save(figure, path)


@notebook_view.register
def _view(result: Approximation) -> str:
    return grids.as_html(list(_grids([result])))
