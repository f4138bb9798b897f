"""Functions that stand each in a piece of text: which form one has, and the name before it."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import filterfalse
from typing import NamedTuple

from boolcount.errors import InputError
from boolcount.formats.functions import families, reading, sboxes, strings
from boolcount.formats.functions.expressions import Expressions
from boolcount.formats.functions.minterms import is_minterms, read_minterms
from boolcount.formats.functions.reading import Reading
from boolcount.formats.functions.words import FACTOR, MONOMIAL, Source
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable

_STRINGS = {
    "bits": strings.read_bits,
    "abc": strings.read_abc,
    "hex": strings.read_hex,
    "mathematica": strings.read_mathematica,
}
_TABLES = (*_STRINGS, "decimal", "minterms", "sbox", "sets")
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


def is_bare_hex(text: str) -> bool:
    """Digits alone might be decimal, and letters with spaces between them names."""
    digits = strings.packed(text)
    if not re.fullmatch(r"[0-9a-f]+", digits) or re.fullmatch(r"[0-9]+|0b[01]+", digits):
        return False
    return len(digits).bit_count() == 1 and not re.fullmatch(r"\D*\S\s+\S\D*", text)


def _form(text: str, start: Place, n: int | None, is_named: bool) -> str | None:
    """None for an expression."""
    digits = strings.packed(text)
    if families.has_shape(text) and digits != "[]":
        return "sets"
    if re.fullmatch(r"(0b)?[01]+", digits):
        return None if digits in ("0", "1") and n else "bits"
    if strings.is_list_of_values(text):
        return "bits"
    if is_minterms(text):
        return "minterms"
    if sboxes.is_sbox(text):
        return "sbox"
    if digits.startswith("0x") or (not is_named and is_bare_hex(text)):
        return "hex"
    if re.fullmatch(r"(0b)?[0-9]+", digits) and not strings.listed(text):
        stray = re.search(r"[2-9]", text)
        assert stray
        raise start.at(stray.start()).error(
            "expected 0 or 1. If this is hex, write 0x before it or give --from hex; "
            "if it is a decimal number, give --from decimal and -n"
        )
    if all(word.isdigit() for word in strings.listed(text) or "?"):
        raise start.error(
            "expected a list of 0s and 1s; for true points, write m(...) or give --from minterms, "
            "and for the 2^n values of an S-box, give --from sbox"
        )
    if not is_named and not re.fullmatch(r"(x[0-9]+)+|true|false", digits):
        _require_more_than_a_word(text.strip(), start)
    return None


def _require_more_than_a_word(word: str, start: Place) -> None:
    if not start.file and (os.path.isfile(word) or re.fullmatch(r"[\w~:/\\.-]+\.\w{2,5}", word)):
        raise start.error(f"this looks like a file; to read it, write --file {shortened(word)}")
    if re.fullmatch(r"[0-9a-fA-F]+", word):
        raise start.error(f"hex has a power of two of digits, and this has {len(word)}")
    if re.fullmatch(r"\w+", word):
        raise start.error(
            "expected bits, hex or an expression; for a lone variable, give --from dnf"
        )


class _Line(NamedTuple):
    body: str
    start: Place
    n: int | None
    name: str | None = None
    variables: list[str] | None = None
    """If they are listed after the name."""


def _parts(text: str, start: Place, n: int | None) -> _Line:
    if len(text) > reading.MAX_LENGTH:
        raise start.error(f"one function is limited to {reading.MAX_LENGTH} characters")
    text = reading.without_comments(text)
    if "=" not in text or not (head := _HEAD.match(text)):
        return _Line(strings.unwrapped(text), start, n)
    line = _Line(strings.unwrapped(text[head.end() :]), start.at(head.end()), n, head[1])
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

    def _expression_bodies(self, also_words: bool) -> Iterator[str]:
        """A line with a mistake is passed over here, and refused in its turn."""
        for text in filterfalse(_PLAIN.fullmatch, self._texts):
            with suppress(InputError):
                line = _parts(text, Place("", 0, "a file"), self._n)
                if line.variables is None and not self._form_of(line, also_words):
                    yield line.body

    def _expressions(self, also_words: bool) -> Expressions:
        source = Source.NAMES if self._symbols else Source.LINES
        bodies = list(self._expression_bodies(also_words))
        return Expressions(bodies, self._n, self._form, self._symbols, source)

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
    def _n_of_families(self) -> int:
        """All the families of a file are on one set."""
        starts = (text.partition("#")[0].rpartition("=")[2] for text in self._texts)
        return families.least_n(filter(families.has_shape, starts))

    def _is_monomial(self, word: str) -> bool:
        """Alone on its line, ab is no hex if the other lines have the variables a and b."""
        if len(self._texts) < 2 or not MONOMIAL.fullmatch(word := word.strip()):
            return False
        return self._variables.issuperset(FACTOR.findall(word))

    def _form_of(self, line: _Line, also_words: bool = True) -> str | None:
        """None for an expression."""
        if self._form:
            return self._form if self._form in _TABLES else None
        if also_words and self._is_monomial(line.body):
            return None
        form = _form(line.body, line.start, line.n, is_named=bool(line.name))
        is_braced = form == "bits" and line.body.lstrip().startswith("{")
        return "mathematica" if is_braced and self._is_mathematica else form

    def _string(self, line: _Line, form: str) -> Reading:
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

    def _bodies(self, line: _Line) -> list[Reading]:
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
            size = self._n_of_families if n is None else n
            return [Reading(families.read_family(body, start, size), form)]
        if form == "sbox":
            return sboxes.read_sbox(body, start, n)
        return (
            strings.read_decimals(body, start, n)
            if form == "decimal"
            else [self._string(line, form)]
        )

    def read(self, text: str, start: Place) -> list[Reading]:
        """One function, unless the text is an S-box or a list of decimal numbers."""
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
