"""The TOML file of `batch`. Each value comes with its place, so that an error can name the line."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from boolcount.errors import BoolcountError, InputError
from boolcount.formats.sizes import are_rising, read_sizes
from boolcount.messages.quoting import one_of, shortened
from boolcount.models.language.source import Place

MAX_BYTES = 2**22
_KEYS = (
    *("property", "n", "name", "up_to", "by_weight", "expect"),
    *("methods", "timeout", "require", "verify", "let", "by", "maximize", "minimize"),
)
_PARTS = re.compile(
    r'"""(?:[^\\]|\\.)*?"""|\'\'\'.*?\'\'\'|#[^\n]*'
    r'|^[ \t]*(?:\[\[[ \t]*"?(?P<header>\w+)"?[ \t]*\]\]|\[?["\']?(?P<key>[\w-]+)["\']?[ \t]*[=\]])'
    r'|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'',
    re.MULTILINE | re.DOTALL,
)
"""Headers and keys, and the strings and comments in which to look for none."""


class Table(NamedTuple):
    """The top of the file, or one claim."""

    values: Mapping[str, Any]
    start: Place
    places: Mapping[str, Place]

    @contextmanager
    def reading(self, key: str) -> Iterator[Any]:
        """Gives the key's value or None. An error in the block is given the key's line."""
        try:
            yield self.values.get(key)
        except BoolcountError as error:
            place = self.places.get(key, self.start)
            if "\n" not in str(error):
                raise place.error(str(error)) from None
            where = str(place.error("")).partition(", column")[0]  # it has a caret of its own
            raise InputError(f"{where}, in {key}: {error}") from None

    def require_known(self, keys: tuple[str, ...]) -> None:
        for key in self.values:
            with self.reading(key):
                if (meant := one_of(keys, key, "key")) != key:
                    raise InputError(f"write this key as {meant}")


def _document(origin: Place) -> dict[str, Any]:
    try:
        return tomllib.loads(origin.text)
    except tomllib.TOMLDecodeError as error:
        told, _, where = str(error).rpartition(" (at ")
        line, column = map(int, re.findall(r"\d+", where) or (0, 0))
        before = origin.text.split("\n")[: line - 1]
        offset = sum(map(len, before)) + line + column - 2 if line else len(origin.text.rstrip())
        hint = '; text needs quotes, as in n = "0..5"' if "Expected newline" in told else ""
        raise origin.at(offset).error(f"this is not TOML: {shortened(told, 100)}{hint}") from None
    except (ValueError, RecursionError):
        long = re.search(r"[0-9_]{4300}|[\[{]{100}", origin.text)
        raise origin.at(long.start() if long else 0).error(
            "this value is too long or too deep for TOML; put a long number in quotes"
        ) from None


def tables_in(origin: Place) -> tuple[Table, list[Table]]:
    """The top of the file, and its claims."""
    document, starts = _document(origin), [origin]
    places: list[dict[str, Place]] = [{}]
    for part in _PARTS.finditer(origin.text):
        place = origin.at(part.end() - len(part[0].lstrip()))
        if part["header"] == "claim":
            starts.append(place)
            places.append({})
        elif key := part["header"] or part["key"]:
            places[0 if part["header"] else -1].setdefault(key, place)
    top = Table(document, origin, places[0])
    top.require_known(("claim", "define"))
    with top.reading("claim") as claims:
        if not (claims and isinstance(claims, list) and all(isinstance(c, dict) for c in claims)):
            raise InputError("expected claims, each under a line [[claim]]")
    if len(claims) != len(starts) - 1:  # they are written inline
        starts, places = (
            [places[0].get("claim", origin)] * (len(claims) + 1),
            [{}] * (len(claims) + 1),
        )
    tables = [Table(*parts) for parts in zip(claims, starts[1:], places[1:], strict=True)]
    for table in tables:
        with table.reading("define") as misplaced:
            if misplaced is not None:
                raise InputError("define must stand before the first [[claim]]")
        table.require_known(_KEYS)
    return top, tables


def texts(value: Any, what: str) -> list[str]:
    """One string, or a list of them."""
    found = value if isinstance(value, list) else [value]
    if not found or not all(isinstance(text, str) and text.strip() for text in found):
        raise InputError(f"expected {what}")
    return found


def flag(value: Any, default: bool) -> bool:
    if not isinstance(value, bool | None):
        raise InputError("expected true or false")
    return default if value is None else value


def sizes(value: Any, has_terms: bool) -> Sequence[int]:
    """They are counted in rising order. If the claim `has_terms`, any other order is refused, since
    each term would be compared with the count at another n."""
    numbers = value if isinstance(value, list) else [value]
    if not isinstance(value, str) and not (numbers and all(type(x) is int for x in numbers)):
        raise InputError('expected n, as in n = 5, n = "0..5" or n = [2, 4]')
    if isinstance(value, str):
        is_in_order = not has_terms or are_rising(value)
    else:
        is_in_order = numbers == sorted(set(numbers))
    if not is_in_order:
        raise InputError("expected the values of n in rising order")
    return read_sizes(",".join(map(str, numbers)))
