"""The OEIS's file `stripped`, which has a line "A000045 ,0,1,1,2,3," for each sequence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from boolcount.errors import InputError
from boolcount.formats.text import read_text
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import FilePath, file_name, shortened

LEAST_TERMS = 4  # that a match must have in common, as many as the OEIS asks of an entry
_FARTHEST_SHIFT = 8
_MAX_BYTES = 2**29  # the file has some 80 MB, once unpacked
_ENTRY = r"A[0-9]{6,7}[ \t]+,[-0-9,]*(?<=,)[ \t]*$"
_DAMAGED = re.compile(rf"^(?!{_ENTRY}|#|[ \t]*$)", re.MULTILINE)
_GAP = re.compile(r",,(?:(?<=[0-9],,)|[-0-9])")


class Match(NamedTuple):
    oeis: str
    transform: str
    """What turns our terms into that sequence's: 'none', 'shift', or one such as 'binomial'."""
    terms: int
    """How many were compared. All are equal."""


def read_stripped(path: FilePath) -> str:
    text, name = read_text(path, _MAX_BYTES), file_name(path)
    if damaged := _DAMAGED.search(text) or _GAP.search(text):
        number, start = (
            text.count("\n", 0, damaged.start()) + 1,
            text.rfind("\n", 0, damaged.start()) + 1,
        )
        line = shortened(text[start : start + 100].partition("\n")[0])
        raise InputError(
            f"{name}, line {number}: expected a line of the OEIS's `stripped`, as in "
            f"'A000045 ,0,1,1,2,3,', and found {line!r}"
        )
    if not re.search(r"^A", text, re.MULTILINE):
        raise InputError(f"{name} has no sequences; expected the OEIS's file `stripped`")
    return text


def _windows(terms: Sequence[str]) -> Iterator[tuple[str, ...]]:
    return zip(*(terms[k : k + _FARTHEST_SHIFT + 1] for k in range(LEAST_TERMS)), strict=False)


def matches(text: str, transformed: Iterable[tuple[str, Sequence[int]]]) -> Iterator[Match]:
    """For each sequence, the match with the most terms, by the first transform that has so many.

    Either may start up to 8 terms before the other. Wherever both have a term, the two must be
    equal. The first terms of each line are looked up among ours.
    """
    starts: dict[tuple[str, ...], list[tuple[int, str, list[str], int]]] = {}
    longest = 0
    for rank, (name, numbers) in enumerate(transformed):
        ours, longest = list(map(to_digits, numbers)), max(longest, len(numbers))
        for skipped, window in enumerate(_windows(ours)):
            starts.setdefault(window, []).append((-rank, name, ours[skipped:], skipped))
    ends = {window[-1] for window in starts}
    for line in text.split("\n"):
        head, *first = line.split(",", _FARTHEST_SHIFT + LEAST_TERMS + 1)
        if ends.isdisjoint(first) or starts.keys().isdisjoint(_windows(first)) or line[0] == "#":
            continue
        theirs, found = line.split(",", _FARTHEST_SHIFT + longest + 1)[1:-1], []
        for place, window in enumerate(_windows(theirs)):
            for priority, name, ours, skipped in starts.get(window, ()):
                if skipped and place:
                    continue
                both, is_aligned = theirs[place : place + len(ours)], not (skipped or place)
                is_telling = (name == "none" and is_aligned) or len(set(both)) > 2
                if is_telling and both == ours[: len(both)]:
                    found.append((len(both), priority, is_aligned, name))
        if found:
            terms, _, is_aligned, name = max(found)
            yield Match(head.strip(), "shift" if name == "none" and not is_aligned else name, terms)
