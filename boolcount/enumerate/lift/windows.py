"""A component of implications alone is counted by halving, down to tables indexed by its mask.

The count of such a component depends only on which cells are free. Set the cells of a block's lower
half that decide a cell of its upper half, in every way. Each way leaves two independent halves,
whose counts multiply. So two words come apart into *windows* of 16 cells, and each window has a
table of the counts of all its masks, filled as they are needed.
"""

from __future__ import annotations

import mmap
from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift.layout import HEADER, HIGH, LOW, SIZE, VARIABLES, Formula
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import without_lowest

_WIDTH = 16
_WINDOW, _HALF = 2**_WIDTH - 1, 2 ** (2 * _WIDTH) - 1
_MOST_IN_A_BLOCK, _MOST_IN_ALL = 10, 16
"""Of the joining cells that are set one within another. With more, branching and caching win."""
_WAYS = 2 * 2**_MOST_IN_A_BLOCK + 2
"""The words for the ways of one block, and for a write that is discarded."""
_MOST_CELLS = 62
"""So that a count fits in a word."""


class Windows(NamedTuple):
    counts: Buffer
    """For each window and each mask of it, its count, or 0 if that is not yet known. It is empty if
    some literal implies its own negation, for which halving makes no allowance."""
    unknown: Buffer
    """Masks whose counts wait for that of the next, which has fewer cells."""
    ways: Buffer
    """For each of the three sizes of block, what its ways leave free of its two halves."""


class _Joining(NamedTuple):
    """The cells of a word that decide one in the upper half of their block, for each size."""

    in_halves: int
    in_word: int
    in_both: int


def new_windows(formula: Formula) -> Windows:
    """The tables are mapped, as then only the pages that are touched are taken and cleared."""
    ones, zeros = formula.implied.reshape(-1, 2, formula.words).swapaxes(0, 1)
    windows = 0 if (ones & zeros).any() else max(64, formula.cells) // _WIDTH
    pages = mmap.mmap(-1, max(4, 4 * windows << _WIDTH), access=mmap.ACCESS_COPY)
    counts = np.frombuffer(pages, np.int32, windows << _WIDTH)
    return Windows(counts, np.zeros(_WIDTH + 1, np.int64), np.zeros(3 * _WAYS, np.int64))


@helper
def _decided(formula: Formula, literal: int, word: int) -> int:
    at = 2 * literal * formula.words + word
    return formula.implied[at] | formula.implied[at + formula.words]


@helper
def _fill(formula: Formula, windows: Windows, first: int, mask: int) -> None:
    """The count of a mask is the sum for the two masks that its lowest cell leaves."""
    counts, word, shift = tail(windows.counts, first // _WIDTH << _WIDTH), first >> 6, first & 63
    depth, windows.unknown[0], counts[0] = 0, mask, 1
    while not counts[mask]:
        free = windows.unknown[depth]
        positive = 2 * (first + lowest_bit(free)) + 2
        if_true = free & ~(_decided(formula, positive, word) >> shift)
        if_false = free & ~(_decided(formula, positive + 1, word) >> shift)
        if counts[if_true] and counts[if_false]:
            counts[free], depth = counts[if_true] + counts[if_false], depth - 1
        else:
            windows.unknown[depth + 1], depth = if_false if counts[if_true] else if_true, depth + 1


@helper
def _of_window(formula: Formula, windows: Windows, first: int, free: int) -> int:
    """The window begins at the cell `first`, and `free` is a mask of its word."""
    mask = free >> (first & 63) & _WINDOW
    at = (first // _WIDTH << _WIDTH) + mask
    if not windows.counts[at]:
        _fill(formula, windows, first, mask)
    return windows.counts[at]


@helper
def _set_joining(
    formula: Formula, ways: Buffer, joining: int, low: int, lower: int, high: int, upper: int
) -> int:
    """List the ways for the halves `lower` and `upper`, which are masks of the words `low` and
    `high`. Returns the words that they fill. Each joining cell at most doubles them."""
    ways[0], ways[1], size, bits = lower, upper, 2, joining & lower
    while bits:
        bit, bits = lowest_bit(bits), without_lowest(bits)
        if not formula.related[(64 * low + bit) * formula.words + high] & upper:
            continue
        true = 2 * (64 * low + bit) + 2
        true_low, false_low = _decided(formula, true, low), _decided(formula, true + 1, low)
        true_high, false_high = _decided(formula, true, high), _decided(formula, true + 1, high)
        for k in range(0, size, 2):
            a, b = ways[k], ways[k + 1]
            is_free = a >> bit & 1
            ways[k], ways[k + 1] = a & ~(false_low & -is_free), b & ~(false_high & -is_free)
            ways[size], ways[size + 1], size = a & ~true_low, b & ~true_high, size + 2 * is_free
    return size


@helper
def _of_half(
    formula: Formula, windows: Windows, joining: int, first: int, free: int
) -> tuple[int, int]:
    """Of the half word from the cell `first`. Returns the count and the work."""
    word, window, ways, count = first >> 6, _WINDOW << (first & 63), windows.ways, 0
    size = _set_joining(formula, ways, joining, word, free & window, word, free & window << _WIDTH)
    for k in range(0, size, 2):
        lower = _of_window(formula, windows, first, ways[k])
        count += lower * _of_window(formula, windows, first + _WIDTH, ways[k + 1])
    return count, size // 2


@helper
def _of_word(
    formula: Formula, windows: Windows, joining: _Joining, word: int, free: int
) -> tuple[int, int]:
    ways, count, work = tail(windows.ways, _WAYS), 0, 0
    size = _set_joining(formula, ways, joining.in_word, word, free & _HALF, word, free & ~_HALF)
    for k in range(0, size, 2):
        product = 1
        for half in range(2):
            if ways[k + half]:
                first = 64 * word + 32 * half
                factor, steps = _of_half(formula, windows, joining.in_halves, first, ways[k + half])
                product, work = product * factor, work + steps
        count += product
    return count, work


@helper
def _joining(formula: Formula, word: int, free: int, above: int) -> _Joining:
    """`above` has the free cells of the next word."""
    in_halves, in_word, in_both, bits = 0, 0, 0, free
    while bits:
        bit, bits = lowest_bit(bits), without_lowest(bits)
        related = tail(formula.related, (64 * word + bit) * formula.words + word)
        in_halves |= (related[0] & free & _WINDOW << (bit & 32 | _WIDTH) != 0) << bit
        in_word |= (related[0] & free & ~_HALF != 0) << bit
        in_both |= (above != 0 and related[1] & above != 0) << bit
    return _Joining(in_halves & (_WINDOW | _WINDOW << 32), in_word & _HALF, in_both)


@helper
def _depth(joining: _Joining) -> int:
    """How many cells of the word are set one within another; too many, if a block has too many."""
    in_halves = max(popcount(joining.in_halves & _HALF), popcount(joining.in_halves & ~_HALF))
    in_word = popcount(joining.in_word)
    fits = max(in_halves, in_word, popcount(joining.in_both)) <= _MOST_IN_A_BLOCK
    return in_halves + in_word if fits else _MOST_IN_ALL + 1


@helper
def count_by_windows(
    formula: Formula, windows: Windows, component: Buffer, is_mixed: bool
) -> tuple[int, int]:
    """The count, or -1 if the component is of another kind or too closely joined; and the work.
    If it `is_mixed`, some of its cells count twice."""
    low, words = component[LOW], component[HIGH] - component[LOW]
    if component[SIZE] > HEADER + words or words > 2 or not len(windows.counts):
        return -1, 0
    lower, upper = component[HEADER], component[HEADER + 1] if words == 2 else 0
    cells = component[VARIABLES] + is_mixed * popcount(upper)
    if cells > _MOST_CELLS or (is_mixed and formula.doubled != 64 * (low + 1)):
        return -1, 0
    below, above = _joining(formula, low, lower, upper), _joining(formula, low + 1, upper, 0)
    count, work, ways = 0, component[VARIABLES] // 4, tail(windows.ways, 2 * _WAYS)
    if popcount(below.in_both) + max(_depth(below), _depth(above)) > _MOST_IN_ALL:
        return -1, work
    for k in range(0, _set_joining(formula, ways, below.in_both, low, lower, low + 1, upper), 2):
        product = 1
        for side in range(words):
            joining = above if side else below
            factor, steps = _of_word(formula, windows, joining, low + side, ways[k + side])
            product *= factor * factor if side and is_mixed else factor
            work += steps
        count += product
    return count, work
