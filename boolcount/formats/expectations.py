"""The `expect` of a claim: a term for each n, or for each value of its parameters there."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from boolcount.errors import InputError
from boolcount.messages.digits import from_digits
from boolcount.messages.quoting import shortened
from boolcount.results.answers import Key, Value, key_text

_UNKNOWN = "?"
"""Stands for a term of which nothing is claimed."""


def count(value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,400000}", value):
        return from_digits(value)
    if type(value) is not int or value < 0:
        raise InputError(f'expected whole numbers from 0 up, or "{_UNKNOWN}" for an unknown term')
    return value


def _value(value: Any) -> Value:
    text = str(value).strip() if type(value) in (int, str) else ""
    if not re.fullmatch(r"-?[0-9]{1,600}(/0*[1-9][0-9]{0,600})?", text):
        raise InputError(f'expected a value such as 3, -4 or "1/3", not {shortened(repr(value))}')
    return found if (found := Fraction(text)).denominator > 1 else int(found)


def optimum(value: Any, n: int) -> tuple[Value | None]:
    """It is "none" if no function has the property."""
    return (None if value == "none" else _value(value),)


def total(value: Any, n: int) -> tuple[int]:
    return (count(value),)


def weights(value: Any, n: int) -> tuple[int, ...]:
    if not (isinstance(value, list) and n < 64 and len(value) == 2**n + 1):
        raise InputError(f"expected for n={n} a list of 2^{n} + 1 counts, one for each weight")
    return tuple(map(count, value))


def _entries(table: dict[str, Any]) -> Iterator[tuple[list[str], Any]]:
    """The values of several numbers stand in nested tables, or in one key with commas."""
    for key, inner in table.items():
        rest = _entries(inner) if isinstance(inner, dict) else [([], inner)]
        yield from (([*key.strip("()").split(","), *more], x) for more, x in rest)


def distribution(numbers: int, value: Any, n: int) -> dict[Key, int | None]:
    example = "{0 = 1, 2 = 5}" if numbers == 1 else '{"0,1" = 1, "2,1" = 5}'
    wrong = InputError(f"expected for n={n} a table from value to count, as in {example}")
    if not isinstance(value, dict):
        raise wrong
    found: dict[Key, int | None] = {}
    for texts, term in _entries(value):
        if len(texts) != numbers:
            raise wrong
        if (key := tuple(map(_value, texts)) if numbers > 1 else _value(texts[0])) in found:
            raise InputError(f"the table for n={n} has the value {key_text(key)} twice")
        found[key] = None if term == _UNKNOWN else count(term)
    return found


def _flat(row: Any) -> list[Any]:
    return [x for part in row for x in _flat(part)] if isinstance(row, list) else [row]


def terms(
    value: Any, widths: Mapping[int, int], has_parameters: bool, read: Callable[[Any, int], Any]
) -> list[Any]:
    """One for each case, or None where nothing is claimed. `widths` has the cases of each n."""
    rows = value if isinstance(value, list) else [value]
    if has_parameters and len(widths) == 1 and len(rows) != 1:
        rows = [rows]
    if len(rows) != len(widths):
        raise InputError(
            f"expected a term for each of the {len(widths)} values of n, not {len(rows)}"
        )
    found: list[Any] = []
    for (n, width), row in zip(widths.items(), rows, strict=True):
        if row == _UNKNOWN or not has_parameters:
            row = [row] * width
        elif read is not weights:
            row = _flat(row)
        if not isinstance(row, list) or len(row) != width:
            raise InputError(f"expected for n={n} a list of {width}, one for each value of let")
        found += (None if term == _UNKNOWN else read(term, n) for term in row)
    return found
