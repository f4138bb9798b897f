"""Unit propagation: set some variables of a component, and find what is left of its items."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift.layout import (
    DEFINES,
    FIRST,
    FLAG_BITS,
    FOURTH,
    IS_FALSE,
    IS_TRUE,
    LINEAR,
    LITERAL,
    LITERAL_BITS,
    NEED_BITS,
    ROW,
    ROW_BITS,
    SECOND,
    THIRD,
    WIDEST_IN_TRIE,
    Assignment,
    Formula,
)  # fmt: skip
from boolcount.kernels.buffers import Buffer
from boolcount.kernels.jit import helper
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import sort, without_lowest

CONFLICT = -1
_SATISFIED = 0


class Residual(NamedTuple):
    """The items of a component under the current branch.

    An item is in at most one of `items`, `shortened` and `sums`, and never becomes two. So each
    list needs one entry for each item of the formula, and one more for a write that is discarded.
    """

    items: Buffer
    """The clauses that have lost no literal, in order. In the end the others are merged in."""
    shortened: Buffer
    """The other clauses."""
    sums: Buffer
    """The linear items, as the branch found them."""
    changed: Buffer
    """What the linear items have become. The shortened clauses are added, and all are sorted."""
    sorting: Buffer
    """Scratch space for that sort."""
    path: Buffer
    """Four words for each inner node on the way down the trie."""


def new_residual(items: int) -> Residual:
    lists = (np.empty(items + 1, np.int64) for _ in Residual._fields[:-1])
    return Residual._make([*lists, np.zeros(4 * WIDEST_IN_TRIE, np.int64)])


@helper
def row_of(item: int) -> int:
    return item >> ROW & (2**ROW_BITS - 1)


@helper
def need_of(item: int) -> int:
    return item >> FLAG_BITS & (2**NEED_BITS - 1)


@helper
def mark(state: Buffer, word: int, ones: int, zeros: int, true: int, false: int) -> None:
    """Write the state of both literals of each of these variables."""
    bits = ones | zeros
    while bits:
        bit = lowest_bit(bits)
        literal = 2 * (64 * word + bit) + 2 + (zeros >> bit & 1)
        state[literal], state[literal ^ 1] = true, false
        bits = without_lowest(bits)


@helper
def assign(
    formula: Formula, now: Assignment, literal: int, low: int, high: int, marks: bool
) -> bool:
    """Set a free literal and all that it implies, unless they conflict. A component with no items
    has no use for the literals' states, so they are written only if `marks`."""
    for word in range(low, high):
        ones = formula.implied[2 * literal * formula.words + word]
        zeros = formula.implied[(2 * literal + 1) * formula.words + word]
        if ones & (zeros | now.zeros[word]) | zeros & now.ones[word]:
            return False
        ones, zeros = ones & now.free[word], zeros & now.free[word]
        now.ones[word] |= ones
        now.zeros[word] |= zeros
        now.free[word] ^= ones | zeros
        if marks:
            mark(now.state, word, ones, zeros, IS_TRUE, IS_FALSE)
    return True


@helper
def _with(packed: int, literal: int) -> int:
    """Four literals in descending order, with one more in place of a 0."""
    a, b, c = packed >> FIRST, packed >> SECOND & LITERAL, packed >> THIRD & LITERAL
    first, second = max(a, literal), max(b, min(a, literal))
    third, fourth = max(c, min(b, literal)), min(c, literal)
    return first << FIRST | second << SECOND | third << THIRD | fourth << FOURTH


@helper
def _next_open(trie: Buffer, state: Buffer, node: int, end: int) -> int:
    """The first of these siblings that no true literal closes, or their end."""
    while node < end and (state[trie[2 * node]] | state[trie[2 * node + 1]]) & IS_TRUE:
        node += 1
    return node


@helper
def gather(
    formula: Formula, now: Assignment, left: Residual, horizon: int, widest: int
) -> tuple[int, int, int]:
    """Collect the trie's open clauses on cells below the horizon, as shortened clauses or as sums.
    Returns how many there are of each, and the work.

    A true literal closes its whole subtree, and a unit is set at once, so that it closes more.
    Clauses with more than `widest` free literals are passed over.
    """
    path, children, depth = left.path, formula.children, 0
    node, end = np.int64(children[0]), np.int64(children[1])
    clause = count = shortened = sums = work = 0  # `clause` has the path's `count` free literals
    while True:
        unread, node = node, _next_open(formula.trie, now.state, node, end)
        work += node - unread
        if node == end:
            if not depth:
                return shortened, sums, work
            depth -= 4
            node, end, clause, count = (
                path[depth],
                path[depth + 1],
                path[depth + 2],
                path[depth + 3],
            )
            continue
        literal = np.int64(formula.trie[2 * node])
        state, node, work = now.state[literal], node + 1, work + 1
        if state == 0 and (literal >= 2 * horizon + 2 or count == widest):
            continue
        longer, free = (_with(clause, literal), count + 1) if state == 0 else (clause, count)
        first, last = np.int64(children[2 * node - 2]), np.int64(children[2 * node - 1])
        work += 3
        if last:
            path[depth], path[depth + 1], path[depth + 2], path[depth + 3] = (
                node,
                end,
                clause,
                count,
            )
            node, end, clause, count, depth = first, last, longer, free, depth + 4
        elif free > 4:
            left.sums[sums], sums = first << ROW | 1 << FLAG_BITS | LINEAR, sums + 1
        elif free > 1:
            left.shortened[shortened], shortened = longer, shortened + 1
        else:
            unit = longer >> FIRST
            if free == 0 or now.state[unit] == IS_FALSE:
                return CONFLICT, 0, work
            if now.state[unit] == 0 and not assign(formula, now, unit, 0, formula.words, True):
                return CONFLICT, 0, work


@helper
def _states(state: Buffer, clause: int) -> int:
    first_two = state[clause >> FIRST] + state[clause >> SECOND & LITERAL]
    return first_two + state[clause >> THIRD & LITERAL] + state[clause >> FOURTH & LITERAL]


@helper
def _without_false(state: Buffer, clause: int) -> int:
    packed, shift = 0, FIRST
    for place in (FIRST, SECOND, THIRD, FOURTH):
        literal = clause >> place & LITERAL
        is_kept = state[literal] == 0
        packed |= (literal if is_kept else 0) << shift
        shift -= LITERAL_BITS if is_kept else 0
    return packed | (clause & DEFINES if state[clause >> FIRST] == 0 else 0)


@helper
def _simplified_sum(
    formula: Formula, now: Assignment, item: int, low: int, high: int
) -> tuple[int, bool]:
    """What a linear item has become, and whether it forced a variable. It forces each literal
    whose coefficient is more than the *slack*: what the free literals can reach beyond the need."""
    terms, row, need = formula.terms, row_of(item), need_of(item)
    start, end = 4 * formula.rows[row], 4 * formula.rows[row + 1]
    reach = count = greatest = 0
    least = 2**NEED_BITS
    for at in range(start, end, 4):
        word, plain, negated = terms[at], terms[at + 1], terms[at + 2]
        factor, free = terms[at + 3], popcount((plain | negated) & now.free[word])
        need -= factor * popcount(plain & now.ones[word] | negated & now.zeros[word])
        reach, count = reach + factor * free, count + free
        if free:
            least, greatest = min(least, factor), max(greatest, factor)
    if need <= 0:
        return _SATISFIED, False
    if reach < need:
        return CONFLICT, False
    gate, slack = item >> FIRST, reach - need
    defines = DEFINES if gate and item & DEFINES and now.state[gate] == 0 else 0
    is_clause, forces = need <= least and count <= 4, greatest > slack
    if not (is_clause or forces):
        owner = gate << FIRST if defines else 0
        return owner | row << ROW | need << FLAG_BITS | defines | LINEAR, False
    packed = 0
    for at in range(start, end, 4):
        word, negated = terms[at], terms[at + 2]
        bits = (terms[at + 1] | negated) & now.free[word]
        while bits and (not forces or terms[at + 3] > slack):
            bit = lowest_bit(bits)
            literal = 2 * (64 * word + bit) + 2 + (negated >> bit & 1)
            bits = without_lowest(bits)
            if not forces:
                packed = _with(packed, literal)
            elif now.state[literal] == 0 and not assign(formula, now, literal, low, high, True):
                return CONFLICT, False
    return (item, True) if forces else (packed | defines, False)


@helper
def implies(formula: Formula, premise: int, result: int) -> bool:
    """Whether the masks say so of two literals."""
    variable, row = (result >> 1) - 1, 2 * premise + (result & 1)
    return formula.implied[row * formula.words + (variable >> 6)] >> (variable & 63) & 1 == 1


@helper
def _is_implied(formula: Formula, clause: int) -> bool:
    """Whether it is a clause of two literals that the implication masks already hold."""
    is_held = implies(formula, clause >> FIRST ^ 1, clause >> SECOND & LITERAL)
    return is_held & (clause >> THIRD & LITERAL == 0)


@helper
def _merge(
    formula: Formula, left: Residual, old: int, shortened: int, sums: int, sorts: bool
) -> int:
    """Put all into left.items. If it `sorts`, they are in order and each once, so that equal
    components are equal words."""
    items, changed, new = left.items, left.changed, sums
    for k in range(shortened):
        changed[new] = left.shortened[k]
        new += not _is_implied(formula, left.shortened[k])
    sort(changed, new if sorts else 0, left.sorting)
    end = old + new
    while new:  # from the top, so that what stands below the first changed item need not move
        a, b = items[old - 1] if old else 0, changed[new - 1]
        items[old + new - 1] = max(a, b)
        old, new = old - (a > b), new - (a <= b)
    size = max(1, old)
    for k in range(size, end):
        item = items[k]
        items[size], size = item, size + (item != items[size - 1])
    return min(size, end)


@helper
def _sort_out(
    state: Buffer, left: Residual, clause: int, old: int, shortened: int
) -> tuple[int, int]:
    """Add a clause to those left alone or to the shortened ones, or drop it if it is true. It is
    written to both lists, since a branch here would be mispredicted half of the time."""
    states = _states(state, clause)
    left.items[old] = left.shortened[shortened] = clause
    return old + (states == 0), shortened + (0 < states < IS_TRUE)


@helper
def propagate(
    formula: Formula, now: Assignment, left: Residual, items: Buffer, size: int,
    shortened: int, sums: int, low: int, high: int, sorts: bool,
) -> tuple[int, int]:  # fmt: skip
    """Simplify the component's items, and the gathered ones, until nothing more is forced.

    Returns the number left in left.items, or CONFLICT; and the work.
    """
    old = work = 0
    for k in range(size):
        if items[k] & LINEAR:
            left.sums[sums], sums = items[k], sums + 1
        else:
            old, shortened = _sort_out(now.state, left, items[k], old, shortened)
    while True:
        kept, is_settled = 0, True
        work += old + 3 * shortened + 6 * sums
        for k in range(sums):
            item, forced = _simplified_sum(formula, now, left.sums[k], low, high)
            if item == CONFLICT:
                return CONFLICT, work
            is_settled &= not forced
            left.sums[kept], left.changed[kept], left.shortened[shortened] = (
                left.sums[k],
                item,
                item,
            )
            kept, shortened = kept + (item & LINEAR), shortened + (item > 0 and not item & LINEAR)
        sums, kept = kept, 0
        for k in range(shortened):
            is_open = _states(now.state, left.shortened[k]) < IS_TRUE
            item = _without_false(now.state, left.shortened[k])
            if is_open & (item >> SECOND & LITERAL == 0):
                if not (item >> FIRST and assign(formula, now, item >> FIRST, low, high, True)):
                    return CONFLICT, work
                is_open = is_settled = False
            left.shortened[kept], kept = item, kept + is_open
        shortened, kept = kept, 0
        if is_settled:
            return _merge(formula, left, old, shortened, sums, sorts), work + size
        for k in range(old):
            kept, shortened = _sort_out(now.state, left, left.items[k], kept, shortened)
        old = kept
