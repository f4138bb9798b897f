"""Counts by weight, or by the values of numbers: as grids, and as the rows of CSV."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from boolcount.formats.grids import Grid
from boolcount.formats.places import (
    Coordinates,
    by_sequence,
    cell_text,
    columns_grid,
    coordinates,
    grouped,
    let_fields,
    pivot,
)
from boolcount.messages.quoting import listed
from boolcount.results.answers import Key, Result, case_name, key_text


def counts_by_value(result: Result) -> dict[Key, int]:
    """By weight, with the zeros; or by another number, without them."""
    return dict(enumerate(result.weights) if result.weights else result.distribution or ())


def numbers_of(result: Result) -> tuple[str, ...]:
    """The texts of those that it is split by."""
    return result.by if isinstance(result.by, tuple) else (result.by,) if result.by else ()


def value_coordinates(result: Result, key: Key) -> Coordinates:
    return tuple(zip(numbers_of(result), key if isinstance(key, tuple) else [key], strict=True))


def _confirmers(results: Sequence[Result]) -> list[str]:
    """Who confirmed each value."""
    remarks = []
    for result in results:
        said = {x.value: f"{x.status}, by {listed(x.methods)}" for x in result.confirmations}
        for remark in dict.fromkeys(said.values()):
            keys = [key_text(key) for key, own in said.items() if own == remark]
            which = "each value" if len(keys) == len(said) else f"at {listed(keys)}"
            remarks.append((coordinates(result), f"{which}: {remark}"))
    return grouped(remarks)


def _value_grids(title: str, results: list[Result]) -> Iterator[Grid]:
    if isinstance(by := results[0].by, tuple):
        for result in filter(counts_by_value, results):
            counts = counts_by_value(result).items()
            cells = ((value_coordinates(result, key), cell_text(count)) for key, count in counts)
            name = f"{title}, {case_name(result.n, result.let)}, by {listed(by)}"
            yield pivot(cells, name, _confirmers([result]))
        return
    rows = {case_name(r.n, r.let): counts_by_value(r) for r in results}
    values = sorted(set().union(*rows.values()))
    columns = {name: [cell_text(row.get(value)) for value in values] for name, row in rows.items()}
    first = {"value" if by else "weight": list(map(cell_text, values))}
    yield columns_grid(first | columns, f"{title}, by {by or 'weight'}", _confirmers(results))


def value_grids(results: Sequence[Result]) -> list[Grid]:
    split = (item for item in by_sequence(results).items() if any(map(counts_by_value, item[1])))
    return [grid for item in split for grid in _value_grids(*item)]


def value_fields(result: Result, key: Key) -> dict[str, str]:
    """For a row of CSV. A second number has the fields by2 and value2, and so on."""
    fields: dict[str, str] = {}
    for k, (by, value) in enumerate(() if key is None else value_coordinates(result, key), 1):
        fields |= {f"by{k if k > 1 else ''}": by, f"value{k if k > 1 else ''}": cell_text(value)}
    return fields


def value_header(results: Iterable[Result]) -> list[str]:
    most = max((len(numbers_of(result)) for result in results), default=0)
    return [f"{x}{k if k > 1 else ''}" for k in range(1, most + 1) for x in ("by", "value")]


def long_form(results: Sequence[Result]) -> Grid:
    """One row for each count, or for each weight or value."""
    split = ["weight"] if any(r.weights for r in results) else value_header(results)
    header = ["property", "n", "up_to", *split, "count", "method", "source", "seconds"]
    if any(r.status for r in results):
        header += ["status", "published", *["value_status", "value_methods"] * ("by" in split)]
    taken, rows = header[:], []
    header[2:2] = let_fields(results[0], taken) if results else ()
    for r in results:
        fields = {
            **vars(r),
            "by": next(iter(numbers_of(r)), None),
            "seconds": f"{r.seconds:.3f}",
            "status": r.verdict,
            "published": r.published and r.published.count,
            **let_fields(r, taken),
        }
        confirmed = {
            x.value: {"value_status": x.status, "value_methods": " ".join(x.methods)}
            for x in r.confirmations
        }
        for key, count in counts_by_value(r).items() or [(None, r.count)]:
            own = value_fields(r, key) if r.by else {"weight": key}
            row = fields | own | confirmed.get(key, {}) | {"count": count}
            rows.append([cell_text(row.get(name)) for name in header])
    return Grid(header=header, rows=rows)
