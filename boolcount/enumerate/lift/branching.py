"""Choosing the variable to branch on, by how much each of its two values would decide.

The choice also cuts large cubes into units, so a change needs a new revision in the job's key.
"""

from __future__ import annotations

from boolcount.enumerate.lift.components import lowest_variable
from boolcount.enumerate.lift.layout import (
    FIRST,
    FOURTH,
    HEADER,
    HIGH,
    LINEAR,
    LITERAL,
    LOW,
    SECOND,
    SIZE,
    THIRD,
    Formula,
)  # fmt: skip
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import without_lowest

BALANCED, BUSIEST = range(2)
"""By the product, or the sum, of the two values' scores."""
_DECIDES = 16
"""The score for deciding another variable; shortening a longer clause scores 1 or 2."""


@helper
def _score_clauses(scores: Buffer, component: Buffer) -> None:
    """A literal scores for each clause that its being false would shorten, short ones most."""
    for k in range(HEADER + component[HIGH] - component[LOW], component[SIZE]):
        item = component[k]
        if not item & LINEAR:
            third, fourth = item >> THIRD & LITERAL, item >> FOURTH & LITERAL
            points = 1 if fourth else 2 if third else _DECIDES
            scores[item >> FIRST] += points
            scores[item >> SECOND & LITERAL] += points
            scores[third] += points
            scores[fourth] += points


@helper
def mask_from(variable: int, word: int) -> int:
    """A word of the mask of all variables from this one on."""
    return -1 << max(0, variable - 64 * word) if variable < 64 * word + 64 else 0


@helper
def across(formula: Formula, component: Buffer, ordered: int) -> int:
    """The positive literal of the lowest variable below `ordered` that decides one from there on,
    or 0. Once those are set the two sides come apart, if implications are all that is left."""
    low, high = component[LOW], component[HIGH]
    if component[SIZE] > HEADER + high - low or ordered >= 64 * high:
        return 0
    for word in range(low, ordered + 63 >> 6):
        bits = component[HEADER + word - low] & ~mask_from(ordered, word)
        while bits:
            variable, bits = 64 * word + lowest_bit(bits), without_lowest(bits)
            for other in range(max(low, ordered >> 6), high):
                beyond = component[HEADER + other - low] & mask_from(ordered, other)
                if formula.related[variable * formula.words + other] & beyond:
                    return 2 * variable + 2
    return 0


@helper
def choose(
    formula: Formula, scores: Buffer, component: Buffer, rule: int, ordered: int, horizon: int
) -> int:
    """The positive literal to branch on, or 0 if no variable below the horizon is free.

    It is a cell's: most values of the gates belong to no table, and are slow to refute. `scores`
    has an entry for each literal, and those are 0 between calls.
    """
    low, high, words = component[LOW], component[HIGH], formula.words
    lowest = lowest_variable(component) if low < high else horizon
    if lowest >= horizon or lowest < ordered:
        return 2 * lowest + 2 if lowest < horizon else 0
    _score_clauses(scores, component)
    best, most = 0, -1
    for word in range(low, high):
        bits = component[HEADER + word - low]
        while bits:
            literal = 2 * (64 * word + lowest_bit(bits)) + 2
            bits = without_lowest(bits)
            if_true, if_false = scores[literal + 1], scores[literal]
            scores[literal] = scores[literal + 1] = 0
            implied = tail(formula.implied, 2 * literal * words)
            for at in range(low, high):
                free = component[HEADER + at - low]
                if_true += _DECIDES * popcount((implied[at] | implied[words + at]) & free)
                decided = implied[2 * words + at] | implied[3 * words + at]
                if_false += _DECIDES * popcount(decided & free)
            score = if_true * if_false if rule == BALANCED else if_true + if_false
            if score > most and literal < 2 * formula.cells + 2:
                best, most = literal, score
    return best
