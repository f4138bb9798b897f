"""Counting by definition: try every function, and find classes by following the generators."""

from __future__ import annotations

import numpy as np

from boolcount._work.job import Tally
from boolcount.models.groups import generators
from boolcount.models.interpreter import evaluate, every_function
from boolcount.models.syntax import Node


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
