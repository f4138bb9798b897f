"""Counting by definition: try every function, and find classes by following the generators."""

from __future__ import annotations

import numpy as np

from boolcount.models.analysis import reads_only_weight
from boolcount.models.catalogue import builtin
from boolcount.models.groups import generators
from boolcount.models.syntax import TRUTH, Node, conjuncts, joined
from boolcount.reference.interpreter import evaluate
from boolcount.reference.tables import Tables, every_function
from boolcount.work.job import Tally


def tally(node: Node, n: int, group: str) -> Tally:
    """By weight; a class that mixes weights is filed under its first member's."""
    functions = every_function(n)
    places = 1 << functions.points[::-1]
    images = [
        places @ (functions.values[move.point_images()] ^ move.flips_output)
        for _, move in generators(group, n)
    ]
    own = least = np.arange(functions.values.shape[1])
    while True:
        lower = np.minimum.reduce([least, *(least[image] for image in images)])
        if (lower == least).all():
            break
        least = lower[lower]
    weights = functions.values.sum(axis=0)[evaluate(node, functions) & (least == own)]
    return np.bincount(weights, minlength=2**n + 1).tolist()


def weights_by_definition(node: Node, n: int) -> frozenset[int]:
    """The weights that the property's conditions on weight allow, from one function of each."""
    conditions = [builtin("all"), *filter(reads_only_weight, conjuncts(node))]
    staircase = Tables(np.arange(2**n)[:, None] < np.arange(2**n + 1))
    return frozenset(np.flatnonzero(evaluate(joined("and", TRUTH, conditions), staircase)).tolist())
