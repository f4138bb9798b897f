"""Functions to try, as arrays with a row for each cell and a column for each function."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from boolcount.models import limits
from boolcount.models.grounding import measuring
from boolcount.models.language.syntax import Node
from boolcount.reference.tables import Array

AUDIT_EFFORT = 2**34  # grounding steps times functions: what the reference does in a few seconds
AUDIT_SPARE_STEPS = 10**6  # the parts may take this much more to ground than the whole: 0.1 s
AUDITED_PARTS = 24  # conditions that are grounded alone: more than most properties have
_AUDIT_FUNCTIONS = (128, 4096)  # in one comparison: at least, and at most
AUDIT_CELLS = 2**22  # of all those functions, so that the reference's arrays stay small
AUDIT_SAMPLE = 256  # functions of one kind, where a fault would show on many of that kind
AUDIT_EXAMPLES = 24  # members that a SAT solver is asked for, at about a millisecond each
AUDIT_PATHS = 12  # walks from a member to a non-member; with fewer ends, a verdict is rare


def room(node: Node, n: int) -> int:
    """How many functions one comparison may take."""
    least, most = _AUDIT_FUNCTIONS
    affordable = AUDIT_EFFORT // measuring.steps(node, n)
    return max(least, min(affordable, AUDIT_CELLS >> n, most))


def some(values: Array, most: int, rng: Generator) -> Array:
    if values.shape[1] <= most:
        return values
    return values[:, np.sort(rng.choice(values.shape[1], most, replace=False))]


def path(start: Array, end: Array, order: Array) -> Array:
    """From one function to another, changing a cell at a time in the given order of cells."""
    changing = order[start[order] != end[order]]
    turn = np.zeros(len(start), np.int64)
    turn[changing] = np.arange(len(changing))
    return np.where(turn[:, None] < np.arange(len(changing) + 1), end[:, None], start[:, None])


def staircase(order: Array) -> Array:
    """One function of each weight."""
    return path(np.zeros(len(order), bool), np.ones(len(order), bool), order)


def neighbours(values: Array, most: int, rng: Generator) -> Array:
    """The functions that differ from these in one cell; a random `most` of them."""
    chosen = rng.choice(values.size, min(most, values.size), replace=False)
    cells, columns = np.divmod(chosen, max(1, values.shape[1]))
    changed = values[:, columns]
    changed[cells, np.arange(len(chosen))] ^= True
    return changed


def thresholds(n: int, rng: Generator) -> Array:
    """Monotone functions of each weight; antitone and unate ones; and some that ignore x_i."""
    points = np.arange(2**n)
    heights = (points[:, None] >> np.arange(n) & 1) @ rng.uniform(0.2, 1, n)
    rising = staircase(np.argsort(-heights))
    kinds = [rising, rising[::-1], rising[points ^ rng.integers(2**n)]]
    return np.hstack(kinds + [kind[points | 1 << rng.integers(n)] for kind in kinds if n])


def spread(n: int, rng: Generator) -> Array:
    """Random functions of all weights, and some of `thresholds`. Past the n of whole tables a
    staircase would not fit in memory, so a few random densities stand for it."""
    if n > limits.SOLVER_VARIABLES:
        return rng.random((2**n, AUDIT_SAMPLE)) < rng.random(AUDIT_SAMPLE)
    orders = [rng.permutation(2**n) for _ in range(max(1, AUDIT_SAMPLE >> n))]
    ordered = some(thresholds(n, rng), AUDIT_SAMPLE, rng)
    return np.hstack([*map(staircase, orders), ordered])
