"""OEIS b-files: `n a(n)` lines. Counts by weight, by another number or for each value of a
parameter form a triangle that is read by rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from boolcount.errors import InputError
from boolcount.formats.text import lines
from boolcount.formats.values import numbers_of
from boolcount.messages.digits import from_digits, to_digits
from boolcount.messages.quoting import shortened
from boolcount.messages.warning import warn
from boolcount.models.language.source import Place
from boolcount.results.answers import COMPUTED, Result, case_name

Terms = list[tuple[int, int]]
"""Each with its index."""
_LONGEST_ROW = 2**17
_LONGEST_LINE = 1000
_TERM = re.compile(r"([-+]?[0-9]{1,9})\s+(-?)([0-9]{1,400000})\s*(?:#.*)?")


def row_of(result: Result) -> list[int] | None:
    """From the value 0, or a lower one, to the highest. None if it is no row."""
    if not result.by:
        return list(result.weights or ()) or None
    counts = dict(result.distribution or [(0, 0)])
    low, high = min(0, *counts), max(counts)
    is_whole = result.distribution is not None and all(isinstance(value, int) for value in counts)
    if not is_whole or high - low >= _LONGEST_ROW:
        return None
    return [counts.get(value, 0) for value in range(int(low), int(high) + 1)]


def require_one_triangle(directions: int, what: str = "a b-file") -> None:
    """`directions` counts the numbers of --by, and the parameters if they have several values."""
    if directions > 1:
        raise InputError(
            f"{what} holds a sequence or a triangle, so it takes one --by or ranges in --let"
        )


def indices(
    ns: Sequence[int], first_row: int | None = None, widths: Mapping[int, int] | None = None
) -> list[int]:
    """Of terms with these values of n. `widths` has the number of terms for each n."""
    widths, seen = widths or Counter(ns), Counter[int]()
    if max(widths.values(), default=1) == 1:
        return list(ns)
    first = min(n for n, k in widths.items() if k and n >= (first_row or 0))
    found = []
    for n in ns:
        found.append(first + sum(widths.get(k, 0) for k in range(first, n)) + seen[n])
        seen[n] += 1
    return found


def require_consecutive(ns: Sequence[int], has_rows: bool, what: str = "a b-file") -> None:
    if any(after - before not in ((0, 1) if has_rows else (1,)) for before, after in pairwise(ns)):
        raise InputError(f"{what} needs consecutive values of n")


def terms(
    results: Sequence[Result], first_row: int | None = None, widths: Mapping[int, int] | None = None
) -> list[Terms]:
    """For each result. As in the OEIS, a triangle's first row starts at the index of its n, and
    each further row follows the one before. So a row has no place unless all before it are known.

    A row with an entry for every weight has a known length, so such a triangle starts at n=0.
    Another starts with the first result, unless `first_row` says otherwise.
    """
    if not any(result.by or result.weights for result in results):
        places = indices([result.n or 0 for result in results], first_row, widths)
        return [
            [] if r.count is None else [(i, r.count)] for i, r in zip(places, results, strict=True)
        ]
    rows = {result.n or 0: row_of(result) for result in results}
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
    ns = [result.n or 0 for result in results]
    require_consecutive(ns, has_rows=any(result.let for result in results))
    for result in results[:1]:
        numbers = len(numbers_of(result)) + bool(result.weights)
        require_one_triangle(numbers + (bool(result.let) and len(set(ns)) < len(ns)))
    parts: list[str] = []
    for result, own in zip(results, terms(results), strict=True):
        name = case_name(result.n, result.let)
        if result.source != COMPUTED:
            parts.append(f"# {name}: {result.source}")
        if not result.ok:
            parts.append(f"# {name}: {result.verdict}; the sequence stops here")
            break
        parts += (f"{index} {to_digits(value)}" for index, value in own)
        if not own:
            counts = ", ".join(
                " at ".join(map(to_digits, x[::-1])) for x in result.distribution or ()
            )
            parts.append(f"# {name} is no row of a triangle: {counts or 'unfinished'}")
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
