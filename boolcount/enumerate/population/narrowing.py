"""Two orders of the cells that follow the clauses, so as to keep the frontier narrow.

Cells that short clauses do not link are set apart, a component at a time. Each then leaves nothing
of itself on the frontier.

A constraint of implications counts the up-sets of a poset. Cut its cells into blocks, and take the
blocks by their height. The frontier is then an up-set of each block of one height. That holds only
for the covering pairs: an implication that skips some heights keeps its premise on the frontier.

All of this decides the units of a job, so a change needs a new revision in its key.
"""

from __future__ import annotations

import numpy as np

from boolcount.enumerate.population.substitution import Reduced
from boolcount.kernels.jit import Array
from boolcount.work.context import stop_if_asked


def components(problem: Reduced) -> Array:
    """For each cell, the lowest that clauses of up to n + 1 cells link it to."""
    lowest, widest = np.arange(len(problem.sources)), len(problem.sources).bit_length()
    short = [rows >> 1 for rows in problem.clauses if 1 < rows.shape[1] <= widest]
    while True:
        before = lowest.copy()
        for cells in short:
            stop_if_asked()
            np.minimum.at(lowest, cells, before[cells].min(axis=1, keepdims=True))
        if np.array_equal(lowest := lowest[lowest], before):
            return lowest


def is_mostly_poset(problem: Reduced) -> bool:
    """Whether most of its conditions are implications, and some of those form chains."""
    pairs = next((rows for rows in problem.clauses if rows.shape[1] == 2), np.zeros((0, 2), int))
    others = sum(map(len, problem.clauses)) - len(pairs) + len(problem.required)
    occurs = np.bincount(pairs.ravel(), minlength=2 * len(problem.sources)) > 0
    return len(pairs) > others and bool(occurs.reshape(-1, 2).all(axis=1).any())


def heights(problem: Reduced, blocks: Array) -> Array:
    """For each cell, the longest chain of implications from lower blocks to its own block."""
    is_linked = np.zeros((blocks.max() + 1,) * 2, bool)
    for rows in (rows for rows in problem.clauses if rows.shape[1] == 2):
        ends = blocks[rows >> 1]
        is_linked[ends.max(axis=1), ends.min(axis=1)] = True
    found = np.zeros(len(is_linked), int)
    for block, links in enumerate(is_linked):
        found[block] = 1 + found[:block][links[:block]].max(initial=-1)
    return found[blocks]


def _covering(pairs: Array, steps: Array) -> Array:
    """A pair is dropped if it follows from a chain of others through cells that are set between."""
    ordered = np.take_along_axis(pairs, np.argsort(steps[pairs >> 1], axis=1), axis=1)
    first, second = steps[ordered >> 1].T
    implied, is_kept = [0] * (2 * len(steps)), np.zeros(len(pairs), bool)
    for k in np.lexsort((second, -first)).tolist():  # late premises first, and near results first
        premise, result = int(ordered[k, 0]) ^ 1, int(ordered[k, 1])
        if not implied[premise] >> result & 1:
            stop_if_asked()
            implied[premise] |= 1 << result | implied[result]
            is_kept[k] = True
    return pairs[is_kept]


def transitively_reduced(problem: Reduced, steps: Array) -> Reduced:
    """`steps` says when each cell is set."""
    clauses = (_covering(rows, steps) if rows.shape[1] == 2 else rows for rows in problem.clauses)
    return problem._replace(clauses=tuple(clauses))
