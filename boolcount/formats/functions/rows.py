"""A truth table with a row for each point, as it is typed or as a spreadsheet saves it.

The inputs come first, and each further column is a function. A table may also be one bare column.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from boolcount.formats.functions.reading import VALUES, Reading, bodies, require_room
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable

_CELL = re.compile(r"[^\s,;|:=>()\[\]{}\"'→&\\│]+")
_RULE = re.compile(r"\\(hline|\w+rule|end\b.*)|[-+|=:_─┼\s]*[-=_─]{2}[-+|=:_─┼\s]*|[\s,;\"]*")
MAX_LENGTH, MOST_HEADINGS = 10_000, 8
_UNIT = re.compile(r"(?i)[(\[].*[)\]]|\W+|0/1|bits?|bool(ean)?|binary|int|flag|on/off")
_OUTPUT = re.compile(r"(?i)out(put)?\w*|result|value|target|f\(.*")
_OPEN = dict.fromkeys("-x?*d", "-")


class Table(NamedTuple):
    origin: Place
    headings: list[tuple[int, str]]
    """The lines above the rows, with their offsets."""
    offsets: list[int]
    rows: list[list[str]]
    """Cells of 0, 1 and -, or numbers."""
    stray: int | None
    """The offset of the first line that is no row, after some that are."""


def _cells(line: str, values: dict[str, str]) -> list[str] | None:
    if not line.strip("01"):
        return [line]
    cells = [values.get(cell, cell) for cell in _CELL.findall(line.lower().replace("->", " "))]
    is_row = cells and all(re.fullmatch(r"[-0-9]+", cell) for cell in cells)
    return cells if is_row and (cells[0][0] != "-" or line == "-") else None


def table_of(origin: Place) -> Table:
    """T and F are values only if the last row has them, since F is also a heading."""
    last = next((x for x in reversed(origin.text[-4096:].split("\n")) if _CELL.search(x)), "")
    has_letters = {"t", "f"} & set(_CELL.findall(last.lower()))
    values = _OPEN | {k: v for k, v in VALUES.items() if has_letters or k not in ("t", "f")}
    table = Table(origin, [], [], [], None)
    for offset, line in bodies(origin.text):
        if _RULE.fullmatch(line[:1000]):
            continue
        if len(line) <= MAX_LENGTH and (cells := _cells(line, values)):
            table.offsets.append(offset)
            table.rows.append(cells)
        elif table.rows or len(table.headings) == MOST_HEADINGS:
            return table._replace(stray=offset)
        else:
            table.headings.append((offset, line))
        if len(table.rows) > 2**limits.TABLE_VARIABLES:
            return table._replace(stray=offset)
    return table


def is_karnaugh_map(text: str) -> bool:
    """A heading has all the points of some variables, and a row a value for each after its own."""
    firsts = (line[:200] for _, line in islice(bodies(text), MOST_HEADINGS + 1))
    for heading, row in pairwise(_CELL.findall(x) for x in firsts if not _RULE.fullmatch(x)):
        if len(row) > 2 and not row[0].strip("01") and all(len(cell) == 1 for cell in row[1:]):
            corner, labels = heading[: 1 - len(row)], sorted(heading[1 - len(row) :])
            points = [f"{x:0{(len(row) - 2).bit_length()}b}" for x in range(len(row) - 1)]
            if labels == points and not "".join(corner).isdigit():
                return True
    return False


def _without_index(rows: list[list[str]]) -> tuple[list[list[str]], bool]:
    """A spreadsheet may number the rows, and drop the zeros that lead a cell."""
    firsts = [row[0] for row in rows]
    numberings = ([str(k + first) for k in range(len(rows))] for first in (0, 1))
    if len(rows) > 2 and len(rows[0]) > 1 and firsts in numberings:
        return [row[1:] for row in rows], True
    width = max(map(len, firsts))
    return [[row[0].zfill(width), *row[1:]] if row[1:] else row for row in rows], False


def _inputs(rows: list[list[str]], is_numbered: bool, n: int | None) -> int:
    """How many of a row's values are inputs; 0 if its place in the table tells the point."""
    width, needed = sum(map(len, rows[0])), (len(rows) - 1).bit_length()
    if width == 1 or (is_numbered and width <= needed):
        return 0
    if n is not None:
        return n
    if len(rows[0]) > 1 and len(rows[0][0]) > 1:
        return len(rows[0][0])
    return needed if len(rows) == 2**needed and needed < width else width - 1


def _in_order(table: Table, rows: list[list[str]], inputs: int, taken: str) -> list[str]:
    """The outputs at each point. `taken` says which columns they are."""
    width = sum(map(len, rows[0]))
    found: dict[int, str] = {}
    if not inputs < width or inputs > limits.TABLE_VARIABLES:
        limit = f"at most {limits.TABLE_VARIABLES} inputs" if inputs < width else f"{inputs} inputs"
        raise table.origin.at(table.offsets[0]).error(f"expected {limit}, and then an output")
    for k, (offset, row) in enumerate(zip(table.offsets, map("".join, rows), strict=True)):
        if len(row) != width or row[:inputs].strip("01") or row[inputs:].strip("01-"):
            wanted = f"{inputs} inputs and {width - inputs} outputs" if inputs else "a value"
            raise table.origin.at(offset).error(f"expected {wanted}, each 0 or 1")
        point = int(row[:inputs], 2) if inputs else k
        if found.setdefault(point, row[inputs:]) != row[inputs:]:
            raise table.origin.at(offset).error(
                f"an earlier row gives this point another value: {taken}, "
                "so an output that stands elsewhere must be moved to the end"
            )
    size = inputs or (len(rows) - 1).bit_length()
    if (missing := next((x for x in range(2**size) if x not in found), None)) is not None:
        raise table.origin.at(table.offsets[-1]).error(
            f"the table ends with no row for {missing:0{size}b}: it has {len(found)} of {2**size}"
        )
    return [found[x] for x in range(2**size)]


def _columns(heading: str, separator: str, count: int) -> list[str] | None:
    """If it has a name for each of the last `count` columns."""
    bare = re.sub(r"(?<=\w)\([\w\s,]*\)$", "", heading)
    names = [x for cell in re.split(separator, bare) if (x := cell.strip(" \"'$\\"))]
    return names[-count:] if len(names) in (count, count + 1) else None


def _are_names(cells: list[str]) -> bool:
    """Not units, and not a heading over several columns, such as `in, in, out`."""
    return len(set(cells)) == len(cells) and not all(map(_UNIT.fullmatch, cells))


def _names(table: Table, count: int) -> list[str | None]:
    """A title may stand above the names, and units below them. Cells between commas or bars are
    seldom a title, so there the first row of names is taken, and otherwise the last."""
    headings = [heading for _, heading in table.headings]
    for separator, order in ((r"[,;\t]", 1), (r"[|&]", 1), (r"[\s,;|&:]|->", -1)):
        for heading in headings[:: order if count > 1 else -1]:
            if (cells := _columns(heading, separator, count)) and _are_names(cells):
                return list(cells)
    return [None] * count


def _about_outputs(names: list[str | None], inputs: int) -> str:
    outputs = len(names) - inputs
    if outputs > 1:
        return f"the last {outputs} columns are taken as the outputs"
    return (
        f"the last column{f', {shortened(names[-1])},' if names[-1] else ''} is taken as the output"
    )


def read_rows(table: Table, n: int | None) -> Iterator[Reading]:
    if table.stray is not None or not table.rows:
        raise table.origin.at(table.stray or 0).error(
            f"expected a row of inputs and outputs, within the limit of {MAX_LENGTH} characters"
        )
    rows, is_numbered = _without_index(table.rows)
    inputs = _inputs(rows, is_numbered, n)
    names = _names(table, max(inputs + 1, sum(map(len, rows[0]))))
    outputs = _in_order(table, rows, inputs, taken := _about_outputs(names, inputs))
    size, count = len(outputs).bit_length() - 1, len(outputs[0])
    if n not in (None, size):
        raise table.origin.error(f"these {len(outputs)} rows mean n={size}, not n={n}")
    require_room(count, count << size, table.origin.file)
    variables = tuple(filter(None, names[:inputs]))
    note = f"read as rows of {size} inputs, x1 first; {taken}"
    leading = [name for name in variables[:1] if name in ("f", "F", "y", "Y")]
    misplaced = next(iter([*leading, *filter(_OUTPUT.fullmatch, variables)]), None)
    is_in_doubt = misplaced and not _OUTPUT.fullmatch(names[-1] or "")
    warning = f"{taken}, and {misplaced} as an input; if it is an output, move it to the end"
    if not inputs:
        note = f"read as {'a column' if count == 1 else 'columns'} of values, f(0...0) first"
    for name, values in zip(names[inputs:], zip(*outputs, strict=True), strict=True):
        function = TruthTable("".join(values).replace("-", "0"))
        yield Reading(
            function,
            "rows",
            name,
            variables,
            values.count("-"),
            note,
            warning if is_in_doubt else "",
        )
