"""Functions that stand each in a piece of text: which form one has, and the name before it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import filterfalse

from boolcount.errors import InputError
from boolcount.formats.functions import families, forms, reading, sboxes, strings, thresholds
from boolcount.formats.functions.expressions import Expressions
from boolcount.formats.functions.minterms import is_minterms, read_minterms
from boolcount.formats.functions.reading import Reading, Text
from boolcount.formats.functions.words import FACTOR, MONOMIAL, Source
from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable
from boolcount.work.context import stop_if_asked

_STRINGS = {
    "bits": strings.read_bits,
    "abc": strings.read_abc,
    "hex": strings.read_hex,
    "mathematica": strings.read_mathematica,
}
_TABLES = (*_STRINGS, "decimal", "minterms", "sbox", "sets", "game", "inequality")
"""The forms of one line that are no expressions."""
_HEAD = re.compile(r"\s*(\w+(?:\.\w+)*)(?:\s*\(([\w\s,.\[\]]*)\))?\s*(?:\*\s*|:)?=(?![=>])")
_PLAIN = re.compile(r"(?P<bits>[01]{2,4096})|(?P<hex>0x[0-9a-fA-F]{1,1024})")
"""The usual lines of a long file, which need no more recognising."""
_BARE_HEX = "read as hex: f(1...1) is leftmost, and x1 the least significant"
_0B = (
    "after 0b, f(0...0) is read first, as in all our bits; ABC reads it the other way, with "
    "f(1...1) first. Give --from abc for that, or --from bits for this"
)
_OR_SBOX = "this also has the look of an S-box; for its coordinate functions, give --from sbox"


def _parts(text: str, start: Place, n: int | None) -> Text:
    if len(text) > reading.MAX_LENGTH:
        raise start.error(f"one function is limited to {reading.MAX_LENGTH} characters")
    text = reading.without_comments(text)
    if "=" not in text or not (head := _HEAD.match(text)):
        return Text(strings.unwrapped(text), start, n)
    line = Text(strings.unwrapped(text[head.end() :]), start.at(head.end()), n, head[1])
    if head[2] is None:
        return line
    names, place = re.findall(r"[^\s,]+", head[2]), start.at(head.start(2))
    if len(set(names)) < len(names) or len(names) > limits.TABLE_VARIABLES:
        raise place.error(f"expected at most {limits.TABLE_VARIABLES} names, all different")
    if n not in (None, len(names)):
        raise place.error(f"these variables mean n={len(names)}, not n={n}")
    return line._replace(n=len(names), variables=names)


class Reader:
    """For the `texts` of one file, which share their conventions. Any `symbols` are SymPy's."""

    def __init__(
        self, texts: Collection[str], n: int | None, form: str | None, symbols: Collection[str] = ()
    ) -> None:
        self._texts, self._n, self._form, self._symbols = texts, n, form, symbols
        self._recognised: dict[tuple[object, ...], str | None] = {}

    def _lines_in(self, form: str | None, also_words: bool = True) -> Iterator[Text]:
        """A line with a mistake is passed over here, and refused in its turn."""
        for text in filterfalse(_PLAIN.fullmatch, self._texts):
            stop_if_asked()
            with suppress(InputError):
                line = _parts(text, Place("", 0, "a file"), self._n)
                if self._form_of(line, also_words) == form:
                    yield line

    def _names_in_inequalities(self) -> Iterator[set[str]]:
        bits, has_any = 0, any(map(thresholds.is_inequality, self._texts))
        for line in self._lines_in("inequality", also_words=False) if has_any else ():
            reading.require_room(0, bits, None)
            with suppress(InputError):
                yield (names := thresholds.names_in(line) if line.variables is None else set())
                bits += 1 << min(len(names), limits.TABLE_VARIABLES)

    def _expressions(self, also_words: bool) -> Expressions:
        source = Source.NAMES if self._symbols else Source.LINES
        bodies = [x.body for x in self._lines_in(None, also_words) if x.variables is None]
        others = self._names_in_inequalities()
        return Expressions(bodies, self._n, self._form, self._symbols, source, others)

    @cached_property
    def _variables(self) -> set[str]:
        return self._expressions(also_words=False).numbering.names

    @cached_property
    def _shared(self) -> Expressions:
        return self._expressions(also_words=True)

    @cached_property
    def _is_mathematica(self) -> bool:
        return any(re.search(r"\{\s*(True|False)\b", text) for text in self._texts)

    @cached_property
    def _families(self) -> families.Families:
        return families.Families((line.body for line in self._lines_in("sets", False)), self._n)

    def _is_monomial(self, word: str) -> bool:
        """Alone on its line, ab is no hex if the other lines have the variables a and b."""
        if len(self._texts) < 2 or not MONOMIAL.fullmatch(word := word.strip()):
            return False
        return self._variables.issuperset(FACTOR.findall(word))

    def _form_of(self, line: Text, also_words: bool = True) -> str | None:
        """None for an expression."""
        if self._form:
            return self._form if self._form in _TABLES else None
        if also_words and self._is_monomial(line.body):
            return None
        key = line.body, line.n, line.name is None, line.variables is None
        if key not in self._recognised:
            self._recognised[key] = forms.form_of(line, forms.LINE)
        form = self._recognised[key]
        is_braced = form == "bits" and line.body.lstrip().startswith("{")
        return "mathematica" if is_braced and self._is_mathematica else form

    def _string(self, line: Text, form: str) -> Reading:
        prefix = strings.packed(line.body[:80])[:2]
        form = "hex" if (form, prefix) == ("abc", "0x") else form
        one = Reading(_STRINGS[form](line.body, line.start, line.n), form)
        if self._form:
            return one
        if form == "hex" and prefix != "0x":
            return one._replace(note=_BARE_HEX, warning=_OR_SBOX * sboxes.is_permutation(line.body))
        if prefix == "0b" and one.function.to_abc() != one.function.bits:
            return one._replace(warning=_0B)
        return one._replace(warning=strings.about_braces(one)) if prefix[:1] == "{" else one

    def _bodies(self, line: Text) -> list[Reading]:
        body, start, n = line.body, line.start, line.n
        if (form := self._form_of(line)) is None:
            if line.variables is None:
                return [self._shared.read(body, start)]
            own = Expressions([body], n, self._form, line.variables)
            return [own.read(body, start, line.variables)]
        if form == "minterms":
            is_unsure = not is_minterms(body) and sboxes.is_sbox(body)
            return [read_minterms(body, start, n)._replace(warning=_OR_SBOX * is_unsure)]
        if form == "sets":
            return [self._families.read(line)]
        if form == "game":
            return [thresholds.read_game(line)]
        if form == "inequality":
            return [thresholds.read_inequality(line, self._shared.numbering)]
        if form == "sbox":
            return sboxes.read_sbox(body, start, n)
        if form == "decimal":
            return strings.read_decimals(body, start, n)
        tables = strings.tables_in(body, start) if self._form == "hex" else [(body, start)]
        return [self._string(Text(*table, n), form) for table in tables]

    def read(self, text: str, start: Place) -> list[Reading]:
        """One function, unless the text is an S-box or a list of numbers."""
        if (plain := _PLAIN.fullmatch(text)) and self._form in (None, plain.lastgroup):
            bits = len(text) if plain["bits"] else 4 * len(text[2:])
            if bits.bit_count() == 1 and (self._n is None or bits == 2**self._n):
                if plain["bits"]:
                    return [Reading(TruthTable(text), "bits")]
                return [Reading(TruthTable.from_hex(text), "hex")]
        found = self._bodies(line := _parts(text, start, self._n))
        if line.name is None:
            return found
        return [
            one._replace(
                name=", ".join(filter(None, (line.name, one.name))),
                variables=tuple(line.variables or one.variables),
            )
            for one in found
        ]
