"""The functions that are maximal, minimal, largest or smallest among those with a property."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from boolcount.reference.tables import Array, Tables, every_function, tables_of

EXHAUSTIVE = 4
"""Up to this n every function is tried. Past it, what solvers have proved is taken as given."""
Test = Callable[[Tables], Array]


def among_all(op: str, has: Test, n: int) -> Array:
    """The verdict on every function, in the order of their bit strings."""
    everything = every_function(n)
    holds, values = has(everything), everything.values
    if op in ("largest", "smallest"):
        scores = values.sum(axis=0) * (1 if op == "largest" else -1)
        return holds & (scores == scores[holds].max(initial=-len(values)))
    words, beaten = np.arange(len(holds)), np.zeros_like(holds)
    for x, value in enumerate(values[::-1]):
        can_change = ~value if op == "maximal" else value
        beaten |= can_change & (holds | beaten)[words ^ 1 << x]
    return holds & ~beaten


def given(op: str, has: Test, f: Tables, settled: Any) -> Array:
    holds = has(f)
    if op in ("largest", "smallest"):
        return holds & (f.values.sum(axis=0) == settled.weight)
    better = op == "maximal"
    for x in f.points:
        if (tried := holds & (f.values[x] != better)).any():
            changed = f.values[:, tried]
            changed[x] = better
            holds[tried] = ~has(Tables(changed))
    if settled.exceptions:
        named = tables_of(settled.exceptions)
        rivals = named.values[:, has(named)] == better
        for k in np.flatnonzero(holds):
            own = f.values[:, k] == better
            holds[k] = not (rivals[own].all(axis=0) & rivals[~own].any(axis=0)).any()
    return holds
