"""Many functions at once, as a Boolean array with a row for each point."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

Array = Any


class Tables:
    """One function in each column. Row x is the point whose binary form is x1 ... xn."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self.n: int = len(values).bit_length() - 1
        self.points: Array = np.arange(len(values))
        self.layers: Array = np.bitwise_count(self.points)

    def constant(self, value: bool | Array) -> Array:
        return np.full(self.values.shape[1], value, bool)

    def halves(self, i: int) -> tuple[Array, Array]:
        """The values with x_i = 0 and with x_i = 1."""
        points, functions = self.values.shape
        split = self.values.reshape(2 ** (i - 1), 2, points >> i, functions)
        shape = points // 2, functions
        return split[:, 0].reshape(shape), split[:, 1].reshape(shape)

    @property
    def variables(self) -> range:
        return range(1, self.n + 1)


def every_function(n: int) -> Tables:
    """All functions of n variables, in the order of their bit strings."""
    words = np.arange(1 << (1 << n))
    return Tables(np.array([words >> place & 1 == 1 for place in reversed(range(1 << n))]))


def tables_of(functions: Sequence[object]) -> Tables:
    """From bit strings of one length, or whatever prints as such."""
    digits = np.frombuffer("".join(map(str, functions)).encode(), np.uint8)
    return Tables(np.ascontiguousarray(digits.reshape(len(functions), -1).T) == ord("1"))
