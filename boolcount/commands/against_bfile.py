"""Results against the terms of a b-file, which may index them otherwise."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from boolcount.commands import counting
from boolcount.errors import InputError
from boolcount.formats import bfile
from boolcount.formats.bfile import Terms
from boolcount.models import limits
from boolcount.queries.questions import Case, Question
from boolcount.results.answers import Comparison, Result
from boolcount.runs.admission import AUTO
from boolcount.work.runner import Runner

_FARTHEST_SHIFT = 8
_NO_COINCIDENCE = 1000
"""One equal term shows another indexing if it is this large; else it takes two distinct ones."""


class _Indexing(NamedTuple):
    """Our index i is the file's i / step + shift, where that is whole."""

    step: int = 1
    shift: int = 0

    def pairs(self, ours: Terms, terms: Mapping[int, int]) -> Iterator[tuple[int, int, int]]:
        """The file's index, our value and the file's."""
        for i, value in ours:
            if i % self.step == 0 and (index := i // self.step + self.shift) in terms:
                yield index, value, terms[index]

    def name(self, index: str) -> str | None:
        scaled = index if self.step == 1 else f"{index}/{self.step}"
        if self.shift:
            return f"{scaled} {'+' if self.shift > 0 else '-'} {abs(self.shift)}"
        return scaled if self.step > 1 else None


def _rows_between(question: Question, asked: Collection[int]) -> Iterator[Result]:
    """Those of a triangle that were not asked for, but decide where a later one stands. They have
    a runner of their own, which keeps them out of the checkpoint and the results."""
    for n in range(max(asked) if max(asked) <= limits.TABLE_VARIABLES else 0):
        if n not in asked:
            with suppress(Exception):  # the property need have no meaning at other sizes
                yield from counting.count_all(question.cases([n]), AUTO, Runner())


def _cases_at(question: Question, n: int) -> int:
    with suppress(InputError):
        return len(question.cases([n]))
    return 0


class BFile:
    """The terms of a file, to be compared with the results of these cases."""

    def __init__(self, terms: Mapping[int, int], name: str, cases: Sequence[Case]) -> None:
        question, asked = cases[0].question, {case.query.n for case in cases}
        self._terms, self._name, self._least_n = terms, name, min(asked)
        is_split = bool(question.numbers or question.by_weight)
        sizes = range(min(max(asked), limits.TABLE_VARIABLES) + 1) if question.lets else ()
        self._widths = {n: _cases_at(question, n) for n in sizes}
        has_rows = max(self._widths.values(), default=1) > 1
        bfile.require_one_triangle(len(question.numbers) + question.by_weight + has_rows)
        self._is_triangle = is_split or has_rows
        self._others = list(_rows_between(question, asked)) if terms and is_split else []
        if not self._may_overlap(asked):
            span = f"; its indices run from {min(terms)} to {max(terms)}" if terms else ""
            raise InputError(
                f"{name} has no term for these values of n, so there is nothing to compare{span}"
            )

    def _may_overlap(self, asked: Collection[int]) -> bool:
        """Where a row of a triangle ends is not known before it is counted."""
        if not (self._is_triangle and self._terms):
            return any(n in self._terms for n in asked)
        earlier = [result for result in self._others if (result.n or 0) < self._least_n]
        rows = self._placements(earlier)[0]
        is_placed = self._agreement(rows) > (True, 0) and rows[-1]
        return max(self._terms) > (rows[-1][-1][0] if is_placed else self._least_n - 1)

    def _agreement(self, rows: Sequence[Terms]) -> tuple[bool, int]:
        """Whether any terms are compared, and by how many the equal ones outnumber the others."""
        pairs = [pair for row in rows for pair in _Indexing().pairs(row, self._terms)]
        return bool(pairs), sum(1 if ours == theirs else -1 for _, ours, theirs in pairs)

    def _placements(self, results: Sequence[Result]) -> list[list[Terms]]:
        """The terms, for each n at which the file's triangle may start; the likeliest first."""
        firsts = (0, self._least_n, min(max(0, min(self._terms)), self._least_n))
        placements = [bfile.terms(results, first, self._widths) for first in dict.fromkeys(firsts)]
        return sorted(placements, key=self._agreement, reverse=True)

    def _fitted(self, results: Sequence[Result]) -> tuple[list[Terms], _Indexing]:
        """The results' terms, and the indexing under which the file has them."""

        def equal_values(rows: Sequence[Terms], indexing: _Indexing) -> set[int] | None:
            """The values that are compared, if all are equal."""
            pairs = [pair for row in rows for pair in indexing.pairs(row, self._terms)]
            return {ours for _, ours, _ in pairs} if all(a == b for _, a, b in pairs) else None

        placements = [rows[: len(results)] for rows in self._placements([*results, *self._others])]
        if equal_values(placements[0], _Indexing()) is None:
            shifts = sorted(range(-_FARTHEST_SHIFT, _FARTHEST_SHIFT + 1), key=abs)
            for step, shift, rows in product((1, 2), shifts, placements):
                values = (equal_values(rows, _Indexing(step, shift)) or set()) - {0, 1}
                if len(values) > 1 or max(values, default=0) >= _NO_COINCIDENCE:
                    return rows, _Indexing(step, shift)
        return placements[0], _Indexing()

    def compared(self, results: Sequence[Result]) -> list[Result]:
        rows, indexing = self._fitted(results)

        def with_comparison(result: Result, row: Terms) -> Result:
            pairs = list(indexing.pairs(row, self._terms))
            comparison = Comparison(
                file=self._name,
                compared=len(pairs),
                mismatches=tuple((i, theirs) for i, ours, theirs in pairs if ours != theirs),
                indexing=indexing.name("index" if self._is_triangle else "n"),
            )
            return replace(result, against=comparison)

        return list(map(with_comparison, results, rows))
