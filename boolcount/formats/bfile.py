"""OEIS b-files: `n a(n)` lines. Counts by weight, or by another number, form a triangle that is
read by rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

from boolcount.errors import InputError
from boolcount.formats.text import lines
from boolcount.messages.digits import from_digits, to_digits
from boolcount.messages.quoting import shortened
from boolcount.messages.warning import warn
from boolcount.models.language.source import Place
from boolcount.results.answers import COMPUTED, Result

Terms = list[tuple[int, int]]
"""Each with its index."""
_LONGEST_ROW = 2**17
_LONGEST_LINE = 1000
_TERM = re.compile(r"([-+]?[0-9]{1,9})\s+(-?)([0-9]{1,400000})\s*(?:#.*)?")


def _row(result: Result) -> list[int] | None:
    """From the value 0, or a lower one, to the highest. None if it is no row."""
    if not result.by:
        return list(result.weights or ()) or None
    counts = dict(result.distribution or [(0, 0)])
    low, high = min(0, *counts), max(counts)
    is_whole = result.distribution is not None and all(isinstance(value, int) for value in counts)
    if not is_whole or high - low >= _LONGEST_ROW:
        return None
    return [counts.get(value, 0) for value in range(int(low), int(high) + 1)]


def terms(results: Sequence[Result], first_row: int | None = None) -> list[Terms]:
    """For each result. As in the OEIS, a triangle's first row starts at the index of its n, and
    each further row follows the one before. So a row has no place unless all before it are known.

    A row with an entry for every weight has a known length, so such a triangle starts at n=0.
    Another starts with the first result, unless `first_row` says otherwise.
    """
    if not any(result.by or result.weights for result in results):
        return [[] if r.count is None or r.n is None else [(r.n, r.count)] for r in results]
    rows = {result.n or 0: _row(result) for result in results}
    lengths = {n: len(row) for n, row in rows.items() if row}
    if results[0].by in (None, "weight") and all(k == 2**n + 1 for n, k in lengths.items()):
        lengths = {n: 2**n + 1 for n in range(max(rows))} | lengths
    first = min(lengths | rows) if first_row is None else first_row

    def placed(n: int) -> Terms:
        before = [lengths.get(k, 0) for k in range(first, n)]
        has_place = n >= first and all(before)
        return list(enumerate(rows[n] or (), first + sum(before))) if has_place else []

    return [placed(result.n or 0) for result in results]


def with_warning(text: str) -> str:
    """A b-file is written whole, even if the OEIS would not take it."""
    if long := next((line for line in text.splitlines() if len(line) > _LONGEST_LINE), None):
        warn(
            f"the OEIS takes b-file lines of at most {_LONGEST_LINE:,} characters, and the line "
            f"{shortened(long, 24)!r} has {len(long):,}"
        )
    return text


def write_bfile(results: Sequence[Result]) -> str:
    if len({(r.property, r.up_to) for r in results}) > 1 or any(r.n is None for r in results):
        raise InputError("a b-file holds one sequence in n; use `count` or `verify` for each")
    parts: list[str] = []
    following = None
    for result, own in zip(results, terms(results), strict=True):
        if following not in (None, result.n):
            raise InputError("a b-file needs consecutive values of n")
        following = (result.n or 0) + 1
        if result.source != COMPUTED:
            parts.append(f"# n={result.n}: {result.source}")
        if not result.ok:
            parts.append(f"# n={result.n}: {result.verdict}; the sequence stops here")
            break
        parts += (f"{index} {to_digits(value)}" for index, value in own)
        if not own:
            counts = ", ".join(
                " at ".join(map(to_digits, x[::-1])) for x in result.distribution or ()
            )
            parts.append(f"# n={result.n} is no row of a triangle: {counts or 'unfinished'}")
    return with_warning("".join(part + "\n" for part in parts))


def read_bfile(text: str, name: str) -> dict[int, int]:
    found: dict[int, int] = {}
    for _, offset, line in lines(text):
        if line.startswith("#"):
            continue
        if not (term := _TERM.fullmatch(line)):
            raise Place(text, offset, name).error("expected 'n a(n)': two whole numbers")
        if (index := int(term[1])) in found:
            raise Place(text, offset, name).error(f"index {index} is given twice")
        found[index] = from_digits(term[3]) * (-1 if term[2] else 1)
    return found
