"""Counting a part without branching, on all the assignments of a few variables at once.

Those variables are a *cutset* (Dechter and Pearl, Artificial Intelligence 34, 1987): no two of the
others share a clause. So under each assignment, each of the others has 0, 1 or 2 values by itself.
"""

from __future__ import annotations

import numpy as np

from boolcount.enumerate.lift.compact.loading import CLAUSES, FREE, LITERALS, Implications
from boolcount.enumerate.lift.layout import SIZE
from boolcount.kernels.buffers import Buffer
from boolcount.kernels.jit import Array, aligned_zeros, helper
from boolcount.kernels.vectors import lane_sum, load, lowest_bit, popcount, splat, store
from boolcount.kernels.words import without_lowest

MOST_CUT, MOST_OTHERS = 10, 15
"""A vector has a bit for each assignment of the cutset, and four vectors count the others."""
_WORDS = 2**MOST_CUT // 64
_BITS = np.arange(2**MOST_CUT) >> np.arange(MOST_CUT)[:, None] & 1
_PATTERNS = np.packbits(_BITS, axis=1, bitorder="little").view("<i8").astype(np.int64).ravel()
_ALIVE = LITERALS


def new_vectors() -> Array:
    """One for each literal: where it is true, or, outside the cutset, where it may be false. One
    more says where the clauses within the cutset hold."""
    return aligned_zeros((LITERALS + 1) * _WORDS, np.int64)


@helper
def find_cutset(neighbours: Buffer, free: int) -> int:
    """Greedily leave out the variable with the fewest neighbours. 0 if the rest is too large."""
    left, cut = free, 0
    while left and popcount(cut) <= MOST_CUT:
        best, bits = 2**12, left
        while bits:
            variable, bits = lowest_bit(bits), without_lowest(bits)
            best = min(best, 64 * popcount(neighbours[variable] & left) + variable)
        cut |= neighbours[best & 63] & left & ~(1 << (best & 63))
        left &= ~neighbours[best & 63]
    return cut if popcount(cut) <= MOST_CUT else 0


@helper
def _any_true(vectors: Buffer, plain: int, negated: int) -> Buffer:
    found, bits = splat(0, _WORDS), plain | negated
    while bits:
        variable, bits = lowest_bit(bits), without_lowest(bits)
        found |= load(vectors, (2 * variable + (negated >> variable & 1)) * _WORDS, _WORDS)
    return found


@helper
def _fails_implied(vectors: Buffer, implied: Implications, literal: int, among: int) -> Buffer:
    """Where the literal cannot be true, because of these variables."""
    ones, zeros = implied.ones[literal] & among, implied.zeros[literal] & among
    return splat(-1, _WORDS) if ones & zeros else _any_true(vectors, zeros, ones)


@helper
def _evaluate(vectors: Buffer, implied: Implications, part: Buffer, cut: int) -> None:
    alive, bits, done = splat(-1, _WORDS), cut, 0
    while bits:
        variable, bits = lowest_bit(bits), without_lowest(bits)
        true = load(_PATTERNS, popcount(done) * _WORDS, _WORDS)
        store(vectors, 2 * variable * _WORDS, true)
        store(vectors, (2 * variable + 1) * _WORDS, ~true)
        alive &= ~(true & _fails_implied(vectors, implied, 2 * variable, done))
        alive &= true | ~_fails_implied(vectors, implied, 2 * variable + 1, done)
        done |= 1 << variable
    store(vectors, _ALIVE * _WORDS, alive)
    bits = part[FREE] & ~cut
    while bits:
        variable, bits = lowest_bit(bits), without_lowest(bits)
        for literal in range(2 * variable, 2 * variable + 2):
            store(vectors, literal * _WORDS, ~_fails_implied(vectors, implied, literal ^ 1, cut))
    for at in range(CLAUSES, part[SIZE], 2):
        plain, negated = part[at], part[at + 1]
        other = (plain | negated) & ~cut
        owner = (2 * lowest_bit(other) + (negated & other != 0) if other else _ALIVE) * _WORDS
        holds = _any_true(vectors, plain & cut, negated & cut)
        store(vectors, owner, load(vectors, owner, _WORDS) & holds)


@helper
def count_by_cutset(vectors: Buffer, implied: Implications, part: Buffer, cut: int) -> int:
    """The sum of 2^k over the assignments, where k of the others have both values."""
    _evaluate(vectors, implied, part, cut)
    alive, others = load(vectors, _ALIVE * _WORDS, _WORDS), part[FREE] & ~cut
    ones = twos = fours = eights = splat(0, _WORDS)  # the binary digits of k
    bits = others
    while bits:
        variable, bits = lowest_bit(bits), without_lowest(bits)
        false = load(vectors, 2 * variable * _WORDS, _WORDS)
        true = load(vectors, (2 * variable + 1) * _WORDS, _WORDS)
        alive, carry = alive & (false | true), false & true
        ones, carry = ones ^ carry, ones & carry
        twos, carry = twos ^ carry, twos & carry
        fours, eights = fours ^ carry, eights | fours & carry
    counts = splat(0, _WORDS)
    for k in range(popcount(others) + 1):
        lower = (ones ^ (k & 1) - 1) & (twos ^ (k >> 1 & 1) - 1)
        upper = (fours ^ (k >> 2 & 1) - 1) & (eights ^ (k >> 3) - 1)
        counts += popcount(alive & lower & upper) << k
    return lane_sum(counts) >> MOST_CUT - popcount(cut)
