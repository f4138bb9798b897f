"""The JSON and CSV that `list`, `sample` and `check` print, and the lines of `list --sizes`."""

from __future__ import annotations

import json
import re
from typing import Any, NamedTuple

from boolcount.errors import InputError
from boolcount.models import limits
from boolcount.models.language.source import Place

_CSV_HEADER = re.compile(
    r"(?i)(?:sep=.\n)?\s*(?:\"\s*)?function(?: \((abc)\))?\s*\"?(?:[,;\t][^\n]*)?\n"
)
_FIRST_CELL = re.compile(r"(?:\"([^\"]*)\"|([^,;\t\n]*))[^\n]*\n?")
_SIZE = re.compile(r"\t[1-9][0-9]*[ \t]*$", re.MULTILINE)
_LINE = re.compile(r"^[ \t]*[^\s#]", re.MULTILINE)


class Saved(NamedTuple):
    texts: list[tuple[str, Place]]
    form: str | None = None
    n: int | None = None


def _document(origin: Place) -> Any:
    try:
        return json.loads(origin.text, parse_int=lambda digits: int(digits[:9]))
    except json.JSONDecodeError as error:
        raise origin.at(error.pos).error(f"this JSON is broken: {error.msg}") from None
    except RecursionError:
        raise origin.error("this JSON is nested too deeply") from None


def _from_json(origin: Place) -> Saved:
    document = _document(origin)
    fields = document if isinstance(document, dict) else {"functions": document}
    entries, form, n = fields.get("functions"), fields.get("form"), fields.get("n")
    if not isinstance(entries, list) or n not in (None, *range(limits.TABLE_VARIABLES + 1)):
        raise InputError(f"{origin.file}: expected the JSON of `list`, `sample` or `check`")
    texts = []
    for k, entry in enumerate(entries, 1):
        text = entry.get("function") if isinstance(entry, dict) else entry
        if not isinstance(text, str):
            raise InputError(f"{origin.file}: function {k} is no string")
        texts.append((text, Place(text, 0, f"{origin.file}, function {k}")))
    return Saved(texts, form if form in ("abc", "pla") else None, n and int(n))


def without_sizes(origin: Place) -> Place:
    """If each function has the size of its class after a tab. A table of rows looks like that too,
    but has only 0s and 1s, or else a row for every point."""
    if "\t" not in (text := origin.text):
        return origin
    bare, sizes = _SIZE.subn(lambda size: " " * len(size[0]), text)
    if not sizes or re.search(r"\t\S", bare):
        return origin
    if sizes not in (len(_LINE.findall(text)), text.count("\n.e")):
        return origin
    if not re.search(r"[^\s0-9]", bare):
        widths = set(map(len, bare.split()))
        is_bits = len(widths) == 1 and min(widths).bit_count() == 1 and not re.search("[2-9]", bare)
        if not (is_bits and re.search("[2-9]", text)) or sizes == 2 ** min(widths):
            return origin
    return Place(bare, 0, origin.file)


def saved(origin: Place) -> Saved | None:
    if re.match(r"\s*(\{\s*\"\w+\"\s*:|\[\s*(\{\s*\"|\"[^\"]{2}))", origin.text):
        return _from_json(origin)
    if not (header := _CSV_HEADER.match(origin.text)):
        return None
    cells = ((m.lastindex or 0, m) for m in _FIRST_CELL.finditer(origin.text, header.end()))
    return Saved(
        [(m[k], origin.at(m.start(k))) for k, m in cells if m[k].strip()], header[1] and "abc"
    )
