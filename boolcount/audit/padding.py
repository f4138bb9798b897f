"""The premise of the binomial transform against the reference, at the n that was counted."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from boolcount.audit import functions
from boolcount.audit.functions import AUDIT_SAMPLE
from boolcount.audit.verdicts import compare
from boolcount.models.language.syntax import Node
from boolcount.queries.definition import by_definition
from boolcount.reference.tables import Array


def audit_padding(node: Node, n: int, members: list[Array], rng: Generator) -> None:
    """Functions of n - 1 variables keep their verdict when an ignored variable is added."""
    most = min(AUDIT_SAMPLE, functions.room(node, n) // 2)
    known = np.array(members, bool).reshape(-1, 2 ** (n - 1)).T
    near = np.hstack([known, functions.neighbours(known, most, rng)])
    values = np.hstack([functions.some(x, most, rng) for x in (near, functions.spread(n - 1, rng))])
    halves = values.reshape(2 ** int(rng.integers(n)), 1, -1)
    padded = np.repeat(halves, 2, axis=1).reshape(2**n, -1)
    compare("premise on ignored variables", by_definition(node, values), node, padded)
