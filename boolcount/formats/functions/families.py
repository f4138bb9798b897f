"""A function as the family of its true points: {{}, {2}, {1,2}}, or the same in square brackets."""

from __future__ import annotations

import re
from collections.abc import Iterable

from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable

_SET = r"(?:[{\[][\d\s,]*[}\]]|∅|set\(\))"
_FAMILY = re.compile(rf"\s*(?:∅|[{{\[]\s*(?:{_SET}\s*(?:,\s*)?)*[}}\]])[\s;]*", re.ASCII)
_NUMBER = re.compile(r"[0-9]+")


def has_shape(text: str) -> bool:
    return bool(_FAMILY.fullmatch(text))


def least_n(texts: Iterable[str]) -> int:
    """That holds every element of these families."""
    numbers = {number for text in texts for number in _NUMBER.findall(text)}
    return max((k for x in numbers if (k := int(x[:9])) <= limits.TABLE_VARIABLES), default=0)


def read_family(text: str, start: Place, n: int) -> TruthTable:
    if not has_shape(text):
        raise start.error("expected a family of sets of numbers, as in {{}, {2}, {1,2}}")
    bits, inside = bytearray(b"0" * 2**n), len(text) - len(text.lstrip()) + 1
    for found in re.compile(_SET).finditer(text, inside):
        point = 0
        for number in _NUMBER.finditer(text, *found.span()):
            if not 1 <= (i := int(number[0][:9])) <= n:
                most = limits.TABLE_VARIABLES if i > limits.TABLE_VARIABLES or not i else n
                raise start.at(number.start()).error(f"expected an element from 1 to {most}")
            if point >> (n - i) & 1:
                raise start.at(number.start()).error(f"this set has {i} twice")
            point |= 1 << (n - i)
        if bits[point] == ord("1"):
            raise start.at(found.start()).error("the family has this set twice")
        bits[point] = ord("1")
    return TruthTable(bits.decode())
