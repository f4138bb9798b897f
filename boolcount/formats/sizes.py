"""Values of n as they are typed: 7, 0..7 or 1,2,5."""

import re
from collections.abc import Sequence

from boolcount.errors import InputError
from boolcount.messages.quoting import shortened

_LONGEST_RANGE = 100


def _read_range(text: str, whole: str) -> range:
    match = re.fullmatch(
        r"\s*(-?[0-9]{1,18})\s*(?:(?:\.\.[.=]?|[-–…]|to)\s*(-?[0-9]{1,18})\s*)?", text
    )
    if not match:
        forms = "a number, a range such as 0..7 with both its ends, or a list such as 1,2,5"
        raise InputError(f"-n takes {forms}, not {shortened(whole)!r}")
    first, last = int(match[1]), int(match[2] or match[1])
    if min(first, last) < 0:
        raise InputError("n cannot be negative: -n takes 0 or more, as in -n 4 or -n 0..4")
    if first > last:
        raise InputError(f"the range {first}..{last} runs backwards; write {last}..{first}")
    return range(first, last + 1)


def _read_ranges(text: str) -> list[range]:
    return [_read_range(part, text) for part in text.removeprefix("=").split(",")]


def read_sizes(text: str) -> Sequence[int]:
    """In ascending order."""
    ranges = _read_ranges(text)
    if len(ranges) == 1 or max(map(len, ranges)) > _LONGEST_RANGE:  # which every command refuses
        return max(ranges, key=len)
    return sorted({n for each in ranges for n in each})


def are_rising(text: str) -> bool:
    """Whether the values were typed in the order in which `read_sizes` gives them."""
    typed = list({n: None for each in _read_ranges(text) for n in each[:_LONGEST_RANGE]})
    return typed == sorted(typed)


def read_size(text: str) -> int:
    sizes = read_sizes(text)
    if len(sizes) > 1:
        raise InputError("this command takes one n, not a range")
    return sizes[0]
