"""Whether lines of 0s and 1s are the rows of one table, or each a function."""

from __future__ import annotations

import re
from collections.abc import Iterable

from boolcount.errors import InputError
from boolcount.formats.functions import lines, rows
from boolcount.formats.functions.reading import Reading, bodies
from boolcount.formats.functions.single import Reader
from boolcount.models.language.source import Place

_TOO_WIDE_FOR_ROWS = re.compile(r"(?:[01]{32})+\n")
"""A first line of packed bits that is longer than a row with 20 inputs and a few outputs."""
_HEADING = r"\"?[^\W\d]\w*\"?(?:[,;\t] *\"?\w*\"?)+"
_UNDER_HEADING = "expected rows of 0s and 1s under the heading, with no column of anything else"
_OR_LINES = "; to read each line as a function, give --from bits"
_OR_ROWS = "each line is read as a function; if they are the rows of one table, give --from rows"


def _could_be_lines(table: rows.Table, n: int | None) -> bool:
    """Whether the headings, and the first row, are functions too."""
    first = next(bodies(table.origin.text[table.offsets[0] :][: 2 * rows.MAX_LENGTH]))[1]
    try:
        for line in (*(heading for _, heading in table.headings), first):
            alone = Reader([line], n, None).read(line, Place(line))
            if alone[0].note:  # a heading such as f, taken for hex
                return False
    except InputError:
        return False
    return True


def rows_or_lines(origin: Place, n: int | None) -> Iterable[Reading]:
    if _TOO_WIDE_FOR_ROWS.match(origin.text):
        return lines.read_lines(origin, n)
    table = rows.table_of(origin)
    if len(table.rows) < 2:
        if table.headings and re.fullmatch(_HEADING, table.headings[0][1][: rows.MAX_LENGTH]):
            raise origin.at(table.headings[:2][-1][0]).error(_UNDER_HEADING)
        return lines.read_lines(origin, n)
    first, count = table.rows[0], len(table.rows)
    is_packed, width = len(first) == 1, sum(map(len, first))
    if not _could_be_lines(table, n):
        is_table = table.stray is None and (table.headings or count >= 2 ** (width - 2))
        return (
            rows.read_rows(table, n) if is_table or not is_packed else lines.read_lines(origin, n)
        )
    try:
        found = list(rows.read_rows(table, n))
    except InputError as error:
        if table.stray is None and len(first) == 2 and len(first[1]) == 1 < len(first[0]):
            raise InputError(str(error).replace("\n", f"{_OR_LINES}\n", 1)) from None
        is_most_of_one = not is_packed and len(first) == width > 2 and count > 2 ** (width - 2)
        return _with_warning(lines.read_lines(origin, n), _OR_ROWS * is_most_of_one)
    if not is_packed or (width == 1 and not table.headings and (count > 2 or n)):
        return [one._replace(note="", warning=one.warning or one.note + _OR_LINES) for one in found]
    return _with_warning(lines.read_lines(origin, n), _OR_ROWS * (width > 2))


def _with_warning(readings: Iterable[Reading], warning: str) -> Iterable[Reading]:
    return (one._replace(warning=warning) for one in readings) if warning else readings
