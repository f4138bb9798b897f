"""What every reader gives, and the limits that they share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from boolcount.errors import InputError
from boolcount.formats.text import lines
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable

FORMS = (
    *("bits", "hex", "abc", "decimal", "mathematica"),
    *("rows", "minterms", "dnf", "anf", "sbox", "pla", "bnet", "sets", "game", "inequality"),
)
MAX_LENGTH = 2**24
"""Of the text of one function."""
MAX_FUNCTIONS = 1_000_000
MAX_BITS = 2**26
VALUES = {
    **dict.fromkeys(("0", "0.", "0.0", "false", "f", "no"), "0"),
    **dict.fromkeys(("1", "1.", "1.0", "true", "t", "yes"), "1"),
}
"""In lower case."""


class Text(NamedTuple):
    """A file, or one function without the name before it."""

    body: str
    start: Place
    n: int | None
    name: str | None = None
    variables: list[str] | None = None
    """If they are listed after the name."""


class Reading(NamedTuple):
    function: TruthTable
    form: str
    name: str | None = None
    variables: tuple[str, ...] = ()
    """The names of x1, x2, ..., if the input has others."""
    dont_cares: int = 0
    """The points that the input leaves open."""
    note: str = ""
    """What was recognised, where that is not obvious."""
    warning: str = ""
    """Another reading, where there is one."""


class Contents(NamedTuple):
    """Of a file."""

    readings: Iterable[Reading]
    least_bits: int = 0
    """That they will have, as far as that is known before they are read."""
    left_out: tuple[tuple[str, int], ...] = ()
    """The rules or outputs that are too wide or random, each with the number of its inputs."""
    is_network: bool = False


def require_room(functions: int, bits: int, name: str | None) -> None:
    if functions > MAX_FUNCTIONS or bits > MAX_BITS:
        limit = f"{MAX_FUNCTIONS} functions and 2^{MAX_BITS.bit_length() - 1} bits"
        raise InputError(f"{f'{name}: ' if name else ''}a file is limited to {limit}")


def bodies(text: str) -> Iterator[tuple[int, str]]:
    """The offset and content of each line that is more than a comment."""
    for _, offset, line in lines(text):
        if body := line.partition("#")[0].rstrip():
            yield offset, body


def without_comments(text: str) -> str:
    """Offsets stay as they are."""
    return re.sub(r"#[^\n]*", lambda comment: " " * len(comment[0]), text) if "#" in text else text


def in_natural_order(names: set[str]) -> list[str]:
    """Alphabetical, with x2 before x10."""
    return sorted(
        names, key=lambda name: (re.sub(r"\d+", lambda d: d[0].zfill(20), name.lower()), name)
    )


def closes_brackets(text: str) -> bool:
    """A list that does not may have been cut short."""
    return all(text.count(a) == text.count(b) for a, b in ("[]", "{}", "()", "<>", "⟨⟩"))
