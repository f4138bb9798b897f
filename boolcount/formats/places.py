"""Where a record stands in a table: at its n, and at the value of each parameter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import zip_longest
from typing import Any, TypeVar

from boolcount.formats.grids import Grid
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import shortened
from boolcount.results.answers import Result, Value

T = TypeVar("T")
Coordinates = tuple[tuple[str, Any], ...]
"""Where a cell is in a table: n, each parameter, and perhaps some numbers, each with its value."""
_LONGEST_HEADING = 12  # of a name that stands before each value across


def cell_text(value: object) -> str:
    return "" if value is None else to_digits(value) if isinstance(value, Value) else str(value)


def coordinates(record: Any) -> Coordinates:
    """Of a result, an optimum or an estimate."""
    return (("n", record.n), *(record.let or {}).items())


def grouped(remarks: Iterable[tuple[Coordinates, str]]) -> list[str]:
    """Each remark once, with the places it applies to, as in "n=3, k=0,1; n=4, k=2"."""
    places: dict[str, dict[str, dict[str, None]]] = {}
    for (*first, (name, last)), remark in remarks:
        row = "".join(f"{name}={cell_text(value)}, " for name, value in first) + f"{name}="
        places.setdefault(remark, {}).setdefault(row, {})[cell_text(last)] = None
    where = (
        "; ".join(row + ",".join(values) for row, values in rows.items() if any(values))
        for rows in places.values()
    )
    return [f"{at}: {remark}" if at else remark for at, remark in zip(where, places, strict=True)]


def remarks_on(records: Sequence[T], remarks: Callable[[T], Iterable[str]]) -> list[str]:
    """`grouped`. In a table with parameters, one on every cell needs no list of them."""
    found = [(coordinates(x), remark) for x in records for remark in dict.fromkeys(remarks(x))]
    times = Counter(remark for at, remark in found if at[1:])
    common = [remark for remark, k in times.items() if k == len(records)]
    return common + grouped(pair for pair in found if pair[1] not in common)


def pivot(cells: Iterable[tuple[Coordinates, str]], title: str, notes: Iterable[str] = ()) -> Grid:
    """The last coordinate runs across, and the others down. There must be a cell."""
    rows: dict[tuple[Value, ...], dict[Value, str]] = {}
    for at, text in cells:
        (*names, across), (*down, last) = zip(*at, strict=True)
        rows.setdefault(tuple(down), {})[last] = text
    values = sorted(set().union(*rows.values()))
    if len(across) > _LONGEST_HEADING:
        across, title = "", f"{title}, with {across} across"
    return Grid(
        title=title,
        header=[
            *(shortened(name, 2 * _LONGEST_HEADING) for name in names),
            *(f"{across}=" * bool(across) + cell_text(value) for value in values),
        ],
        rows=[
            [*map(cell_text, down), *(row.get(value, "") for value in values)]
            for down, row in sorted(rows.items())
        ],
        labels=len(names),
        notes=list(notes),
    )


def place_columns(records: Sequence[Any]) -> dict[str, list[str]]:
    """A column for n, and one for each parameter. The space keeps it apart from any other."""
    names = ["n", *(f"{name} " for name in records[0].let or ())]
    values = zip(*([cell_text(x) for _, x in coordinates(r)] for r in records), strict=True)
    return dict(zip(names, map(list, values), strict=True))


def let_fields(record: Any, taken: Collection[str]) -> dict[str, str]:
    """For a row of CSV, whose other fields have these names."""
    let = record.let or {}
    return {"let " * (name in taken) + name: to_digits(value) for name, value in let.items()}


def columns_grid(columns: dict[str, list[str]], title: str, notes: Iterable[str] = ()) -> Grid:
    kept = {name: cells for name, cells in columns.items() if any(cells)}
    rows = [list(row) for row in zip_longest(*kept.values(), fillvalue="")]
    labels = 1 + sum(name.endswith(" ") for name in kept)
    return Grid(
        title=title, header=list(map(str.rstrip, kept)), rows=rows, notes=list(notes), labels=labels
    )


def sequence_name(result: Any) -> str:
    return result.property + ("" if result.up_to == "none" else f", up to {result.up_to}")


def by_sequence(results: Iterable[Result]) -> dict[str, list[Result]]:
    sequences: dict[str, list[Result]] = {}
    for result in results:
        sequences.setdefault(sequence_name(result), []).append(result)
    return sequences
