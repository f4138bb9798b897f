"""A function as the family of its true points: {{}, {2}, {1,2}}, in the brackets of mathematics,
Python or GAP; or with a word for each set, as in AB AC BCD."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from boolcount.formats.functions.numbering import Numbering, shown
from boolcount.formats.functions.reading import Reading, Text, closes_brackets, require_room
from boolcount.formats.functions.tokens import NAME, kind_of
from boolcount.formats.functions.words import FACTOR, MONOMIAL, could_be_products
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.truth_table import TruthTable
from boolcount.work.context import stop_if_asked

_DECORATION = re.compile(r"\\(?:left|right)?(?=[\\{}])|\$|(?<![\w)'])(['\"])(\w+)\1")
"""LaTeX's, and the quotes around a word."""
_CALL, _EMPTY = r"(?:frozenset|[sS]et)\(\s*", r"[∅Øø]|\\emptyset|\\varnothing"
_BRACKETED = r"[\[{(](?:[\w\s,;]*|\s*[0-9]{1,2}\s*\.\.\s*[0-9]{1,2}\s*)[\]})]"
"""Elements, or a range as GAP prints one: [ 1 .. 3 ]."""
_SET = re.compile(rf"{_CALL}(?:{_BRACKETED}\s*)?\)|{_BRACKETED}|{_EMPTY}")
_WORD = re.compile(rf"{_EMPTY}|\{{\}}|(?:[1-9]{{1,9}}|(?![Øø]){MONOMIAL.pattern})(?!\w)")
_SETS, _WORDS = (rf"(?:(?:{x.pattern})[\s,;]*)" for x in (_SET, _WORD))
_FAMILY = re.compile(
    rf"\s*(?:(?:{_CALL})?[\[{{(]\s*({_SETS}*)[\]}})](?:\s*\))?|({_SETS}{{2,}})|{_EMPTY}|{_CALL}\))"
)
"""Sets in brackets; or two or more without; or the empty family."""
_IN_WORDS = re.compile(rf"\s*(?:[\[{{(]\s*)?({_WORDS}+)[\]}})]?")
_ELEMENT, _LETTER = re.compile(r"\w+"), re.compile(rf"{FACTOR.pattern}|[0-9]")
_BEFORE_ELEMENTS = re.compile(rf"^(?:{_CALL}|{_EMPTY})")
_NO_ELEMENT = re.compile(r"\b(?:0|2[1-9]|[3-9][0-9]|[0-9]{3})")
_EXPECTED = "expected a family of sets, all in one pair of brackets, as in {{}, {2}, {1,2}}"
_SAMPLED_SETS = 64  # are enough to tell a family from another form


def _elements(found: re.Match[str], is_word: bool) -> list[str]:
    elements = (_LETTER if is_word else _ELEMENT).findall(_BEFORE_ELEMENTS.sub("", found[0]))
    if ".." in found[0]:
        return list(map(str, range(int(elements[0]), int(elements[1]) + 1)))
    return elements


def _sets(text: str, is_in_words: bool) -> Iterator[tuple[int, list[str]]] | None:
    """The offset and the elements of each, if the text has that shape."""
    text = _DECORATION.sub(lambda found: (found[2] or "").center(len(found[0])), text)
    whole = (_IN_WORDS if is_in_words else _FAMILY).fullmatch(text.rstrip().rstrip("; "))
    if not (whole and closes_brackets(text)):
        return None
    inside = whole.span(whole.lastindex) if whole.lastindex else (0, 0)
    each = (_WORD if is_in_words else _SET).finditer(text, *inside)
    return ((found.start(), _elements(found, is_in_words)) for found in each)


def _sample(text: str, is_in_words: bool) -> list[list[str]]:
    return [elements for _, elements in islice(_sets(text, is_in_words) or (), _SAMPLED_SETS)]


def has_shape(text: str) -> bool:
    """Round brackets alone, as in ((a)(b)), are an expression's."""
    return bool(re.search(r"[\[{,∅Øø\\]|set\(", text)) and _sets(text, False) is not None


def is_family(text: str) -> bool:
    """Not an empty list, nor rows of truth values. Nor an S-box, with a 0 and rows that fall."""
    if not has_shape(text):
        words = _sample(text, True) if re.match(r"\s*\\?\{", text) else []
        return could_be_products(["".join(word) for word in words if word])
    if re.fullmatch(r"(?i)\s*\[\s*\]\s*|(?=.*(?:0|false))(?:\W|\b(?:[01]|true|false)\b)*", text):
        return False
    rows = _sample(text, False) if _NO_ELEMENT.search(text) else []
    return all((len(a), a) < (len(b), b) for row in rows for a, b in pairwise(row))


def is_in_words(text: str) -> bool:
    """With one of several elements: 1 2 3 would rather be one set."""
    words = _sample(text, True)
    are_sets = all(len(set(word)) == len(word) for word in words)
    has_operator = any(kind_of("".join(x)) != NAME for x in words if x and not x[0].isdigit())
    return are_sets and not has_operator and any(word[1:] for word in words)


def _read_sets(text: str) -> Iterator[tuple[int, list[str]]] | None:
    return _sets(text, False) or (_sets(text, True) if is_in_words(text) else None)


class Families:
    """Those of one file, which are all on one set: the numbers from 1, or else their names."""

    def __init__(self, texts: Iterable[str], n: int | None) -> None:
        self._names, highest = set[str](), 0
        for count, text in enumerate(texts, 1):
            for x in {x for _, elements in _read_sets(text) or () for x in elements}:
                if not x.isdecimal():
                    self._names.add(x)
                elif int(x[:9]) <= limits.TABLE_VARIABLES:
                    highest = max(highest, int(x[:9]))
            require_room(0, count << min(highest + len(self._names), limits.TABLE_VARIABLES), None)
        self._n = highest if n is None else n
        self._numbering = Numbering([self._names], n)

    def _numbers(self, text: Text) -> tuple[dict[str, int], list[str]]:
        if not self._names:
            names = text.variables or [f"x{i}" for i in range(1, self._n + 1)]
            return {str(i): i for i in range(1, len(names) + 1)}, names
        if text.variables is None and could_be_products(self._names):
            raise text.start.error("a word in a set could be one element or several; add commas")
        own = self._names if text.variables is None else set(text.variables)
        return self._numbering.of_line(own, text.variables, lambda _: text.start)

    def read(self, text: Text) -> Reading:
        if (sets := _read_sets(text.body)) is None:
            raise text.start.error(_EXPECTED)
        numbers, names = self._numbers(text)
        bits, n = bytearray(b"0" * 2 ** len(names)), len(names)
        for offset, elements in sets:
            stop_if_asked()
            point = 0
            for element in elements:
                if not (i := numbers.get(element.lstrip("0") if element.isdecimal() else element)):
                    last = limits.TABLE_VARIABLES if text.n is None else n
                    known = f"among {shortened(', '.join(names))}"
                    known = known if self._names else f"from 1 to {last}"
                    raise text.start.at(offset).error(f"expected elements {known}")
                if point >> (n - i) & 1:
                    raise text.start.at(offset).error(f"this set has {shortened(element)} twice")
                point |= 1 << (n - i)
            if bits[point] == ord("1"):
                raise text.start.at(offset).error("the family has this set twice")
            bits[point] = ord("1")
        return Reading(TruthTable(bits.decode()), "sets", variables=shown(names))
