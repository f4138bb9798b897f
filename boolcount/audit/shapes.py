"""The analysis against the reference: does the property mean what its shape says?"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from boolcount.audit import functions, local_search
from boolcount.audit.functions import AUDIT_CELLS, AUDIT_SAMPLE
from boolcount.audit.verdicts import Compared, compare
from boolcount.models.analysis import Shape
from boolcount.models.language.syntax import Node
from boolcount.reference.catalogue import DEFINITIONS
from boolcount.reference.tables import Array, Tables


def _fits(shape: Shape, f: Tables) -> Array:
    verdicts = DEFINITIONS[shape.base](f)
    if shape.nondegenerate is not None:
        verdicts &= DEFINITIONS["nondegenerate"](f) == shape.nondegenerate
    for point, value in shape.values:
        verdicts &= f.values[point] == value
    allowed = np.array([shape.allows(weight) for weight in range(2**f.n + 1)])
    return verdicts & allowed[f.values.sum(axis=0)]


def audit_shape(shape: Shape, node: Node, n: int, rng: Generator, among: str = "all") -> Compared:
    """The functions that were compared: of every weight, in each family that a shape can name."""
    orders = [rng.permutation(2**n) for _ in range(max(1, AUDIT_SAMPLE >> n))]
    kinds = [*map(functions.staircase, orders), *(functions.thresholds(n, rng) for _ in orders)]
    values = functions.some(np.hstack(kinds), AUDIT_CELLS >> n, rng)
    nearest = local_search.search(node, True, values, rng)
    values = np.hstack([values, nearest, functions.neighbours(values, AUDIT_SAMPLE, rng)])
    f = Tables(values)
    return compare("shape", _fits(shape, f) & DEFINITIONS[among](f), node, values)
