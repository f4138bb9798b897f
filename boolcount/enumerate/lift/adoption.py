"""A cube's own implications, adopted into the masks for as long as that cube is counted.

A cube may shorten hundreds of clauses to two literals. As items, each branch would read them all
again; as masks they cost next to nothing, and they subsume most of the longer clauses. Counts that
are found meanwhile rest on these masks, so they go into a cache of their own, for this cube alone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift.layout import (
    DEFINES,
    FIRST,
    FOURTH,
    LINEAR,
    LITERAL,
    SECOND,
    THIRD,
    Formula,
)
from boolcount.enumerate.lift.propagation import implies
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import without_lowest

_LEAST_CELLS = 40
"""A cube with fewer free cells is soon counted, and gains more from the cache that cubes share."""
_MOST_WORDS = 16
"""Each searcher needs its own copy of the masks, which grows with the square of this."""


class Adoption(NamedTuple):
    implied: Buffer
    related: Buffer
    """The formula's masks as they were; or nothing, if it is too large to adopt any."""
    literals: Buffer
    """Those whose masks have changed: at most two for each cell."""
    count: Buffer
    """Its one entry says how many there are."""


def new_adoption(formula: Formula) -> tuple[Formula, Adoption]:
    """With the formula that the search must use, and may change."""
    literals, count = np.zeros(2 * formula.cells, np.int64), np.zeros(1, np.int64)
    if formula.words > _MOST_WORDS or formula.cells < _LEAST_CELLS:
        return formula, Adoption(count[:0], count[:0], literals, count)
    own = formula._replace(implied=formula.implied.copy(), related=formula.related.copy())
    return own, Adoption(formula.implied, formula.related, literals, count)


@helper
def _is_implication(formula: Formula, item: int) -> bool:
    """Whether it is a clause of two cells."""
    is_pair = item & (LITERAL << THIRD | LINEAR | DEFINES) == 0
    return is_pair & (item >> FIRST < 2 * formula.cells + 2)


@helper
def is_worthwhile(
    formula: Formula, adoption: Adoption, free: Buffer, items: Buffer, size: int
) -> bool:
    cells = implications = 0
    for word in range(formula.cells >> 6):
        cells += popcount(free[word])
    if cells < _LEAST_CELLS or not len(adoption.implied):
        return False
    for k in range(size):
        implications += _is_implication(formula, items[k])
    return implications >= cells


@helper
def _add(formula: Formula, premise: int, result: int) -> None:
    cell, row = (result >> 1) - 1, 2 * premise + (result & 1)
    formula.implied[row * formula.words + (cell >> 6)] |= 1 << (cell & 63)


@helper
def _close(formula: Formula, literals: Buffer, count: int) -> int:
    """Warshall's method: what implies a literal implies all that it does. Returns the work."""
    words, unions = formula.words, 0
    for k in range(count):
        results = tail(formula.implied, 2 * words * literals[k])
        for j in range(count):
            if implies(formula, literals[j], literals[k]):
                unions += 1
                for at in range(2 * words):
                    formula.implied[2 * words * literals[j] + at] |= results[at]
    for k in range(count):
        related = tail(formula.related, words * ((literals[k] >> 1) - 1))
        results = tail(formula.implied, 2 * words * literals[k])
        for word in range(words):
            related[word] |= results[word] | results[words + word]
    return (count * count + words * unions) // 4


@helper
def _is_subsumed(formula: Formula, item: int) -> bool:
    """Whether the masks hold a clause of two of its literals."""
    is_found = False
    for high in (FIRST, SECOND, THIRD):
        for low in (SECOND, THIRD, FOURTH):
            literal = item >> low & LITERAL
            if low < high and literal and not item & (LINEAR | DEFINES):
                is_found |= implies(formula, item >> high & LITERAL ^ 1, literal)
    return is_found


@helper
def adopt(
    formula: Formula, adoption: Adoption, free: Buffer, items: Buffer, size: int
) -> tuple[int, int]:
    """Returns the number of items that are left, and the work."""
    count = kept = 0
    for word in range(formula.cells >> 6):
        bits = free[word]
        while bits:
            positive, bits = 2 * (64 * word + lowest_bit(bits)) + 2, without_lowest(bits)
            adoption.literals[count], adoption.literals[count + 1] = positive, positive + 1
            count += 2
    adoption.count[0] = count
    for k in range(size):
        if _is_implication(formula, items[k]):
            first, second = items[k] >> FIRST, items[k] >> SECOND & LITERAL
            _add(formula, first ^ 1, second)
            _add(formula, second ^ 1, first)
    work = _close(formula, adoption.literals, count) + 3 * size
    for k in range(size):
        items[kept] = items[k]
        kept += not _is_subsumed(formula, items[k])
    return kept, work


@helper
def is_active(adoption: Adoption) -> bool:
    return adoption.count[0] > 0


@helper
def release(formula: Formula, adoption: Adoption) -> None:
    """Put the masks back as they were."""
    words = formula.words
    for k in range(adoption.count[0]):
        literal = adoption.literals[k]
        for at in range(words * ((literal >> 1) - 1), words * (literal >> 1)):
            formula.related[at] = adoption.related[at]
        for at in range(2 * words * literal, 2 * words * (literal + 1)):
            formula.implied[at] = adoption.implied[at]
    adoption.count[0] = 0
