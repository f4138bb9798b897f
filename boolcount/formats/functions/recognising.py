"""The one way in: from a text to the reader of its form, and what must be said about that."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from boolcount.errors import InputError
from boolcount.formats.functions import forms, lines, networks, pla, rows, sboxes, unread
from boolcount.formats.functions.evaluating import require_shallow
from boolcount.formats.functions.reading import (
    FORMS,
    Contents,
    Reading,
    Text,
    bodies,
    require_room,
    without_comments,
)
from boolcount.formats.functions.rows_or_lines import rows_or_lines
from boolcount.formats.functions.saved import Saved, saved, without_sizes
from boolcount.formats.functions.single import Reader
from boolcount.messages.quoting import one_of, shortened
from boolcount.messages.warning import warn
from boolcount.models.language.source import Place
from boolcount.models.truth_table import require_table_size
from boolcount.results.reports import about_left_out
from boolcount.work.context import current

_ALSO = {
    "binary": "bits",
    "list": "bits",
    "truth": "abc",
    "table": "rows",
    "csv": "rows",
    "sop": "dnf",
    "wolfram": "mathematica",
    "s-box": "sbox",
    "family": "sets",
}
_NO_DIGITS = str.maketrans("", "", "0123456789.")
_NOTES = {
    "abc": "read as ABC's .truth, with f(1...1) first; --from bits takes f(0...0) first",
    "hex": "every line is read as hex: f(1...1) is leftmost, and x1 the least significant",
}


def _saved_readings(document: Saved, n: int | None, form: str | None) -> Iterator[Reading]:
    n, form = document.n if n is None else n, form or document.form
    reader = Reader([text for text, _ in document.texts], n, form)
    for text, place in document.texts:
        if form == "pla" or (text.startswith(".") and pla.is_pla(text)):
            yield from pla.read_pla(Place(text, 0, place.file), n).readings
        else:
            yield from reader.read(text, place)


def _table_readings(
    origin: Place, n: int | None, form: str | None, found: str | None
) -> Iterable[Reading]:
    """`form` is the one that was asked for. `found` is that, or else the one recognised."""
    text = origin.text
    if form == "rows":
        return rows.read_rows(rows.table_of(origin), n)
    if form == "minterms" and not re.search(r"[^\s0-9]|[0-9][^\S\n]+[0-9]", text):  # one a line
        return Reader([text], n, form).read(text, origin) if text.strip() else []
    if found == "sbox" and sboxes.is_one(bare := without_comments(text), bool(form)):
        return sboxes.read_sbox(bare, origin, n)
    if not form and found in _NOTES:
        return lines.read_lines(origin, n, found, _NOTES[found])
    if found or sboxes.is_sbox(next(bodies(text), (0, ""))[1]):
        return lines.read_lines(origin, n, form)
    return rows_or_lines(origin, n)


def _contents(origin: Place, n: int | None, form: str | None) -> Contents:
    require_shallow(origin)
    if document := saved(origin):
        return Contents(_saved_readings(document, n, form))
    origin = origin if form == "rows" else lines.with_lists_joined(origin)
    found = form or forms.form_of(Text(origin.text, origin, n), forms.FILE)
    if found == "pla":
        return pla.read_pla(origin, n)
    kept_form, may_be_rules = None if found == "bnet" else form, found in ("bnet", "dnf", "anf")
    if may_be_rules and (network := networks.assigned_network(origin, n, kept_form)):
        return network
    if found == "bnet":
        return networks.read_bnet(origin, n)
    return Contents(_table_readings(origin, n, form, found))


def _first_of_each_kind(remarks: Iterable[str]) -> Iterable[str]:
    """Those that differ only in the digits of their example say the same."""
    kinds: dict[str, str] = {}
    for remark in filter(None, dict.fromkeys(remarks)):
        kinds.setdefault(remark.translate(_NO_DIGITS), remark)
    return kinds.values()


def _told(contents: Contents, file: str | None) -> list[Reading]:
    """Each remark is made once, however many lines it applies to."""
    require_room(0, contents.least_bits, file)
    found, bits = [], 0
    for one in contents.readings:
        found.append(one)
        bits += len(one.function.bits)
        require_room(len(found), bits, file)
    where = f"{file}: " if file else ""
    for note in _first_of_each_kind(one.note for one in found):
        current().notify(where + note)
    for warning in _first_of_each_kind(one.warning for one in found):
        warn(where + warning)
    if left_open := [one.name or "the function" for one in found if one.dont_cares]:
        names = shortened(", ".join(dict.fromkeys(left_open)))
        warn(f"{where}don't-cares leave {names} open; each is taken as 0")
    if contents.left_out:
        warn(where + about_left_out(contents.left_out))
    return found


def _asked(n: int | None, form: str | None) -> str | None:
    if n is not None:
        require_table_size(n)
    return None if form is None else one_of(FORMS, form, "form", _ALSO)


def _typed(origin: Place, n: int | None, form: str | None) -> Contents | None:
    """If the text has one of the forms that files have."""
    text = origin.text
    found = form or forms.form_of(Text(text, origin, n), forms.FILE)
    if form in ("rows", "bnet") or found == "pla":
        return _contents(origin, n, form)
    if found in ("bnet", "dnf", "anf") and (rules := networks.assigned_network(origin, n, form)):
        return rules
    if not found and "\n" in text.strip():
        with suppress(InputError):
            table = rows.table_of(origin)
            if table.rows[1:] and table.rows[0][1:]:
                return Contents(list(rows.read_rows(table, n)))
    return None


def read_function(
    text: str, n: int | None = None, form: str | None = None, symbols: Collection[str] = ()
) -> Reading:
    """Typed text may run over several lines, as one function or as the rows of its table.
    The `symbols` are those of a SymPy expression."""
    form, origin = _asked(n, form), Place(text)
    contents = _typed(origin, n, form) or Contents(
        Reader([text], n, form, symbols).read(text, origin)
    )
    if not (found := _told(contents, None)):
        raise InputError("this text holds no function")
    if (count := len(found) + len(contents.left_out)) > 1:
        raise InputError(f"this text holds {count} functions; save it, and give --file")
    return found[0]


def read_file(text: str, name: str, n: int | None = None, form: str | None = None) -> Contents:
    text = re.sub(r"(?m)^```.*", lambda fence: " " * len(fence[0]), text)  # pasted from Markdown
    if not (form := _asked(n, form)):
        unread.require_no_aeon(name)
    try:
        contents = _contents(without_sizes(Place(text, 0, name)), n, form)
        if not (found := _told(contents, name)):
            raise InputError(f"{name} holds no functions")
    except InputError as error:
        raise unread.refusal_of(text, name) or error from None
    return contents._replace(readings=found)
