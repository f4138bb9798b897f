"""A component in its own numbering: variable v is bit v, and its literals are 2v and 2v + 1.

A clause is two words: the masks of its plain and of its negated variables. A *part* is a connected
piece of the component, written so that the cache takes it:

    a word that is not used, SIZE, the mask FREE of its variables, and from CLAUSES on its clauses
"""

from __future__ import annotations

from typing import NamedTuple

from boolcount.enumerate.lift import layout
from boolcount.enumerate.lift.layout import FIRST, FOURTH, HEADER, HIGH, LOW, SECOND, SIZE, THIRD
from boolcount.enumerate.lift.propagation import need_of, row_of
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper
from boolcount.kernels.vectors import load, lowest_bit, popcount, store
from boolcount.kernels.words import without_lowest

MOST_VARIABLES = 63
"""So that a count fits in a word."""
MOST_CLAUSES = 2**12
"""With more, the search first branches by itself, since it also drops repeated clauses."""
FREE, CLAUSES = SIZE + 1, SIZE + 2
LITERALS = 128
_LEAST_TO_CLOSE = 24
"""Variables. With fewer, the count is over before closing the implications could pay."""


class Implications(NamedTuple):
    ones: Buffer
    zeros: Buffer
    """For each literal, the variables that it makes true, and false, at any distance."""
    related: Buffer
    """For each variable, those that either of its literals decides."""


@helper
def _renumbered(places: Buffer, word: int, bits: int) -> int:
    mask = 0
    while bits:
        mask, bits = mask | 1 << places[64 * word + lowest_bit(bits)], without_lowest(bits)
    return mask


@helper
def _number_variables(component: Buffer, places: Buffer, variables: Buffer) -> None:
    """Each variable's place here, and the variable in each place."""
    size = 0
    for word in range(component[LOW], component[HIGH]):
        bits = component[HEADER + word - component[LOW]]
        while bits:
            variable, bits = 64 * word + lowest_bit(bits), without_lowest(bits)
            places[variable], variables[size], size = size, variable, size + 1


@helper
def _copy_implications(
    formula: layout.Formula, component: Buffer, places: Buffer, implied: Implications
) -> None:
    """Meanwhile `implied.related` holds the variable in each place."""
    low, high = component[LOW], component[HIGH]
    for literal in range(2 * component[layout.VARIABLES]):
        row = 2 * implied.related[literal >> 1] + 2 + (literal & 1)
        masks, ones, zeros = tail(formula.implied, 2 * row * formula.words), 0, 0
        for word in range(low, high):
            free = component[HEADER + word - low]
            ones |= _renumbered(places, word, masks[word] & free)
            zeros |= _renumbered(places, word, masks[formula.words + word] & free)
        implied.ones[literal], implied.zeros[literal] = ones, zeros


@helper
def _as_clause(
    formula: layout.Formula, component: Buffer, places: Buffer, item: int
) -> tuple[int, int]:
    """Two empty masks for a sum that one true literal need not satisfy."""
    plain = negated = 0
    if not item & layout.LINEAR:
        for shift in (FIRST, SECOND, THIRD, FOURTH):
            literal = item >> shift & layout.LITERAL
            bit = min(literal, 1) << places[max(0, (literal >> 1) - 1)]
            plain, negated = plain | bit & (literal & 1) - 1, negated | bit & -(literal & 1)
        return plain, negated
    need, terms = need_of(item), formula.terms
    for at in range(4 * formula.rows[row_of(item)], 4 * formula.rows[row_of(item) + 1], 4):
        if terms[at + 3] < need:
            return 0, 0
        if component[LOW] <= terms[at] < component[HIGH]:
            free = component[HEADER + terms[at] - component[LOW]]
            plain |= _renumbered(places, terms[at], terms[at + 1] & free)
            negated |= _renumbered(places, terms[at], terms[at + 2] & free)
    return plain, negated


@helper
def _close(implied: Implications, size: int) -> None:
    """Warshall's method: what implies a literal implies all that it does."""
    for via in range(2 * size):
        ones, zeros = implied.ones[via], implied.zeros[via]
        holders = implied.zeros if via & 1 else implied.ones
        for k in range(0, 2 * size, 8):
            chosen = ~((load(holders, k, 8) >> (via >> 1) & 1) - 1)
            store(implied.ones, k, load(implied.ones, k, 8) | chosen & ones)
            store(implied.zeros, k, load(implied.zeros, k, 8) | chosen & zeros)


@helper
def _adopt_pairs(implied: Implications, part: Buffer, size: int) -> None:
    """Clauses of two literals join the implications, and those that they subsume are dropped."""
    for at in range(CLAUSES, part[SIZE], 2):
        plain, negated = part[at], part[at + 1]
        bits = plain | negated if popcount(plain | negated) == 2 else 0
        while bits:
            variable, bits = lowest_bit(bits), without_lowest(bits)
            fails = 2 * variable + (plain >> variable & 1)
            implied.ones[fails] |= plain & ~(1 << variable)
            implied.zeros[fails] |= negated & ~(1 << variable)
    _close(implied, size)
    end = CLAUSES
    for at in range(CLAUSES, part[SIZE], 2):
        plain, negated, subsumed = part[at], part[at + 1], 0
        bits = plain | negated
        while bits:
            variable, bits = lowest_bit(bits), without_lowest(bits)
            fails = 2 * variable + (plain >> variable & 1)
            held = implied.ones[fails] & plain | implied.zeros[fails] & negated
            subsumed |= held & ~(1 << variable)
        part[end], part[end + 1], end = plain, negated, end + 2 * (subsumed == 0)
    part[SIZE] = end


@helper
def load_component(
    formula: layout.Formula, component: Buffer, places: Buffer, implied: Implications, part: Buffer
) -> bool:
    """As one part; or False if an item is no clause of two or more different variables."""
    size, end = component[layout.VARIABLES], CLAUSES
    _number_variables(component, places, implied.related)
    for k in range(HEADER + component[HIGH] - component[LOW], component[SIZE]):
        part[end], part[end + 1] = _as_clause(formula, component, places, component[k])
        if popcount(part[end] | part[end + 1]) < 2 or part[end] & part[end + 1]:
            return False
        end += 2
    part[SIZE], part[FREE] = end, ~(-1 << size)
    _copy_implications(formula, component, places, implied)
    if size >= _LEAST_TO_CLOSE:
        _adopt_pairs(implied, part, size)
    for variable in range(size):
        true, false = 2 * variable, 2 * variable + 1
        ones, zeros = implied.ones, implied.zeros
        implied.related[variable] = ones[true] | zeros[true] | ones[false] | zeros[false]
    return True
