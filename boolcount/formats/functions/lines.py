"""A file with a function on each line."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from boolcount.errors import InputError
from boolcount.formats.functions import families, reading
from boolcount.formats.functions.reading import Reading, require_room, without_comments
from boolcount.formats.functions.single import Reader
from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.work.context import stop_if_asked

_BODY = re.compile(r"^[^\S\n]*([^\s#][^\n#]*)", re.MULTILINE)
_WITH_BRACKETS = re.compile(r"^[^\n\[\]{}()]*[\[\]{}()].*", re.MULTILINE)
_VARIABLE = re.compile(r"x_?([0-9]{1,6})")
_BETWEEN_LOOKS = 1024
"""Lines between two looks at the clock."""


def _is_one_list(text: str) -> bool:
    """Without commas, lines of equal length are rather the rows of a table."""
    if families.is_family(entries := text.rpartition("=")[2]):
        return True
    is_flat = entries.count("[") + entries.count("{") <= 1
    lengths = {len(re.findall(r"[\w.]+", line)) for line in entries.split("\n")} - {0}
    return bool(is_flat and (len(lengths) > 1 or re.search(r",[^\S\n]*\n", text)))


def with_lists_joined(origin: Place) -> Place:
    """A list in brackets may go on over several lines. Later lines keep their numbers."""
    if not any(bracket in origin.text for bracket in "[{("):
        return origin
    text, pieces, done, first, depth = without_comments(origin.text), [], 0, 0, 0
    for line in islice(_WITH_BRACKETS.finditer(text), reading.MAX_FUNCTIONS + 1):
        first = first if depth else line.start()
        depth = max(0, depth + sum(map(line[0].count, "[{(")) - sum(map(line[0].count, "]})")))
        if first < line.start() and not depth and _is_one_list(whole := text[first : line.end()]):
            pieces += [text[done:first], whole.replace("\n", " "), "\n" * whole.count("\n")]
            done = line.end()
    return Place("".join([*pieces, text[done:]]), 0, origin.file) if pieces else origin


def _least_bits(line: str) -> int:
    """Of a function in hex or as an expression, without reading it."""
    if line.startswith("0x"):
        return 0 if "0x" in line[2:] else 4 * (len("".join(line.split())) - line.count("_") - 2)
    highest = max(map(int, _VARIABLE.findall(line)), default=0)
    return 1 << highest if highest <= limits.TABLE_VARIABLES else 0


def read_lines(
    origin: Place, n: int | None, form: str | None = None, note: str = ""
) -> Iterator[Reading]:
    """The size is judged first. A line that repeats is read once."""
    bodies = islice(_BODY.finditer(origin.text), reading.MAX_FUNCTIONS + 1)
    lines = [body[1].rstrip() for body in bodies]
    require_room(len(lines), len(lines) << (n or 0), origin.file)
    times = Counter(lines)
    compact = ((line.lower(), k) for line, k in times.items() if "x" in line or "X" in line)
    require_room(0, sum(_least_bits(line) * k for line, k in compact), origin.file)
    reader, unplaced = Reader(times, n, form), Place("", 0, origin.file)
    known: dict[str, list[Reading]] = {}

    def read(line: str, number: int) -> list[Reading]:
        """Only an error needs to know where the line is."""
        try:
            found = reader.read(line, unplaced)
        except InputError:
            offset = next(islice(_BODY.finditer(origin.text), number, None)).start(1)
            found = reader.read(line, origin.at(offset))
        return [one._replace(note=note) for one in found] if note else found

    for number, line in enumerate(lines):
        if not number % _BETWEEN_LOOKS:
            stop_if_asked()
        if not (found := known.get(line)):
            found = read(line, number)
            if times[line] > 1:
                known[line] = found
        yield from found
