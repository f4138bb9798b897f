"""Near-canonical forms of partial tables, by colour refinement on the literals x_i and NOT x_i.

A literal's colour takes in the colours of the true points that have it, and a point's those of its
literals. Ties are broken at will, and the variables sorted by colour. The result is always an image
under the group, so merging equal results is sound even where two forms of one class remain. This is
one path of the individualization and refinement that nauty uses, without its search over all paths.
"""

from __future__ import annotations

import numpy as np

from boolcount.kernels.buffers import Buffer, buffers
from boolcount.kernels.jit import Array, helper, kernel
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import mixed, without_lowest

_HALF = 64
"""The entries of a table over half of 12 variables."""
_COLOURS, _NEW, _LOW, _HIGH, _LOW_SUMS, _HIGH_SUMS, _POINTS = range(0, 7 * _HALF, _HALF)
"""The scratch space: a colour and a new place for each literal; for each setting of the low and of
the high variables, a sum over its literals and one over its points; and up to `size` points."""


@helper
def _colour(word: int) -> int:
    """40 bits, so that sums of colours cannot overflow."""
    return mixed(mixed(word)) >> 24 & 2**40 - 1


@helper
def _tabulate(scratch: Buffer, table: int, values: int, first: int, last: int) -> None:
    """For each setting of these variables, the sum of its literals' values."""
    scratch[table] = 0
    for i in range(first, last):
        size = 1 << i - first
        for x in range(size):
            scratch[table + size + x] = scratch[table + x] + scratch[values + 2 * i + 1]
            scratch[table + x] += scratch[values + 2 * i]


@helper
def _absorb(scratch: Buffer, sums: int, first: int, last: int) -> None:
    """Recolour these variables' literals by the sums over their points, and clear the sums."""
    for i in range(last - 1, first - 1, -1):
        size, without, within = 1 << i - first, 0, 0
        for x in range(size):
            without, within = without + scratch[sums + x], within + scratch[sums + size + x]
            scratch[sums + x] += scratch[sums + size + x]
            scratch[sums + size + x] = 0
        scratch[2 * i] = _colour(scratch[2 * i] ^ without)
        scratch[2 * i + 1] = _colour(scratch[2 * i + 1] ^ within)
    scratch[sums] = 0


@helper
def _refine(scratch: Buffer, points: int, n: int) -> None:
    half = n // 2
    _tabulate(scratch, _LOW, _COLOURS, 0, half)
    _tabulate(scratch, _HIGH, _COLOURS, half, n)
    for k in range(points):
        low, high = scratch[_POINTS + k] & (1 << half) - 1, scratch[_POINTS + k] >> half
        colour = _colour(scratch[_LOW + low] + scratch[_HIGH + high])
        scratch[_LOW_SUMS + low] += colour
        scratch[_HIGH_SUMS + high] += colour
    _absorb(scratch, _LOW_SUMS, 0, half)
    _absorb(scratch, _HIGH_SUMS, half, n)


@helper
def _ties(scratch: Buffer, n: int) -> tuple[int, int, int]:
    """The tied pairs; the first literal of the least tied colour, and how many have it."""
    pairs, first, size, least = 0, -1, 0, 2**40
    for a in range(2 * n):
        equal = 0
        for b in range(2 * n):
            equal += scratch[a] == scratch[b]
        pairs += equal - 1
        if equal > 1 and scratch[a] < least:
            first, size, least = a, equal, scratch[a]
    return pairs, first, size


@kernel
def _canonize(
    tables: Array, size: int, kinds: Array, negatable: Array, space: Array, found: Array
) -> None:
    scratch, n = buffers(space), len(kinds)
    for row in range(len(tables)):
        table, points, weight = tables[row], 0, 0
        for word in table:
            weight += popcount(word)
        inverted = -1 if 2 * weight > size else 0  # work on the rarer value
        for word in range(len(table)):
            inside = ~(-1 << size - 64 * word) if size - 64 * word < 64 else -1
            bits, table[word] = (table[word] ^ inverted) & inside, inverted & inside
            while bits:
                scratch[_POINTS + points], points = 64 * word + lowest_bit(bits), points + 1
                bits = without_lowest(bits)
        for i in range(n):
            scratch[2 * i] = _colour(2 * kinds[i] + 2)
            scratch[2 * i + 1] = _colour(2 * kinds[i] + 3 - negatable[i])
        before, stabilizer, invariant = -1, 1, weight
        for turn in range(8 * n):
            _refine(scratch, points, n)
            pairs, first, tied = _ties(scratch, n)
            if stabilizer == 1:  # no tie has been broken yet
                for literal in range(2 * n):
                    invariant += scratch[literal]
            if not pairs:
                break
            if pairs == before:
                scratch[first] = _colour(scratch[first] + 2 * turn + 1)
                scratch[first ^ 1] = _colour(scratch[first ^ 1] + 2 * turn + 2)
                stabilizer *= tied
                pairs = _ties(scratch, n)[0]
            before = pairs
        found[0, row], found[1, row] = stabilizer, invariant

        # The variable of rank r in its kind takes the place of the kind's r-th variable.
        for i in range(n):
            rank, key = 0, min(scratch[2 * i], scratch[2 * i + 1])
            for j in range(n):
                other = min(scratch[2 * j], scratch[2 * j + 1])
                rank += kinds[j] == kinds[i] and (other < key or (other == key and j < i))
            place = 0
            while kinds[place] != kinds[i] or rank:
                rank, place = rank - (kinds[place] == kinds[i]), place + 1
            flips = negatable[i] and scratch[2 * i + 1] < scratch[2 * i]
            scratch[_NEW + 2 * i], scratch[_NEW + 2 * i + 1] = (
                (1 << place, 0) if flips else (0, 1 << place)
            )
        _tabulate(scratch, _LOW, _NEW, 0, n // 2)
        _tabulate(scratch, _HIGH, _NEW, n // 2, n)
        for k in range(points):
            point = scratch[_POINTS + k]
            image = scratch[_LOW + (point & (1 << n // 2) - 1)] + scratch[_HIGH + (point >> n // 2)]
            table[image >> 6] ^= 1 << (image & 63)


def _canonized(tables: Array, size: int, kinds: Array, negatable: Array) -> Array:
    found = np.empty((2, len(tables)), np.int64)
    _canonize(tables, size, kinds, negatable, np.zeros(_POINTS + size, np.int64), found)
    return found


def canonize(tables: Array, size: int, kinds: Array, negatable: Array) -> Array:
    """Move each table of `size` cells, in place. Returns about how many moves fix each.

    Bits of one kind may be exchanged. Those moves, and the negations, must keep the cells.
    """
    return _canonized(tables, size, kinds, negatable)[0]


def invariants(tables: Array, kinds: Array, negatable: Array) -> Array:
    """Move whole tables as `canonize` does. Returns for each a number that no move changes."""
    return _canonized(tables, 2 ** len(kinds), kinds, negatable)[1]
