"""`concat`: list monotone and unate functions as f = g || h, as Biswas and Sarkar do.

It uses no circuit and no reduction, so it checks both. f is unate when g and h are, one of them
lies below the other, and no variable rises in one and falls in the other. A signature therefore
records where a function rises and where it falls: an ignored variable does neither, and fits both.
A word is the bit string read as a binary number.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from boolcount.models.analysis import Shape
from boolcount.models.truth_table import variable_word
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint
from boolcount.work.steps import took_code_of

Array = Any
_HALVES_PER_UNIT = 128


def _changes(words: Array, n: int, i: int) -> tuple[Array, Array]:
    """The points where setting x_i makes the function rise, and where it makes it fall."""
    where = np.uint64(variable_word(n, i))
    low, high = words >> np.uint64(1 << (n - i)) & where, words & where
    return high & ~low, low & ~high


def _signatures(words: Array, n: int) -> Array:
    """Bit 2i says that variable i rises somewhere, and bit 2i + 1 that it falls."""
    signatures = np.zeros(len(words), np.int64)
    for i in range(1, n + 1):
        rises, falls = _changes(words, n, i)
        signatures |= (rises != 0) << 2 * i | (falls != 0) << 2 * i + 1
    return signatures


class _Halves:
    """The functions of n - 1 variables, ready to be paired."""

    def __init__(self, base: str, n: int) -> None:
        self._base, self._shift = base, np.uint64(2 ** (n - 1))
        self.words = np.concatenate(list(listing(Shape(base), n - 1, "none")))
        self._signatures = _signatures(self.words, n - 1)
        self._fitting = {}
        for signature in np.unique(self._signatures):
            union = self._signatures | signature
            self._fitting[signature] = self.words[union & union >> 1 & 0x5555 == 0]

    def extensions(self, index: int) -> Array:
        g, fitting = self.words[index], self._fitting[self._signatures[index]]
        meet = fitting & g
        below = meet == g
        return (
            g << self._shift
            | fitting[below | (meet == fitting) if self._base == "unate" else below]
        )


def _class_sizes() -> Any:
    """Loaded only for classes, as it takes Numba."""
    from boolcount.enumerate.canonical import class_sizes

    return class_sizes


def _canonical(words: Array, n: int, group: str) -> Array:
    return np.ones(len(words), bool) if group == "none" else _class_sizes()(words, n, group) > 0


class _Listing:
    def __init__(self, shape: Shape, n: int, group: str) -> None:
        self._shape, self._n, self._group = shape, n, group
        self._halves = _Halves(shape.base, n) if n else None
        # The first half of a least word is least under the symmetries that leave x1 alone.
        firsts = _canonical(self._halves.words, n - 1, group) if self._halves else [True]
        self._firsts = np.flatnonzero(firsts)
        self.units = -(-len(self._firsts) // _HALVES_PER_UNIT)

    def unit(self, unit: int) -> Array:
        stop_if_asked()
        shape, n = self._shape, self._n
        firsts = self._firsts[unit * _HALVES_PER_UNIT :][:_HALVES_PER_UNIT]
        words = np.array([0, 1], np.uint64)
        if self._halves:
            words = np.concatenate([self._halves.extensions(index) for index in firsts])
        for point, value in shape.values:
            words = words[words >> np.uint64(2**n - 1 - point) & np.uint64(1) == value]
        if shape.weights is not None:
            words = words[np.array(list(map(shape.allows, range(65))))[np.bitwise_count(words)]]
        if shape.nondegenerate is not None:
            essential = np.ones(len(words), bool)
            for i in range(1, n + 1):
                essential &= np.bitwise_or(*_changes(words, n, i)) != 0
            words = words[essential == shape.nondegenerate]
        return words if self._group == "none" else words[_canonical(words, n, self._group)]


def listing(shape: Shape, n: int, group: str) -> Iterator[Array]:
    """The shape's functions, or the least of each class, in ascending chunks. n is at most 6."""
    functions = _Listing(shape, n, group)
    return map(functions.unit, range(functions.units))


class ConcatenationJob(Job):
    label = "concat"

    def __init__(self, shape: Shape, n: int, group: str) -> None:
        self._shape, self._n, self._group = shape, n, group
        if group != "none":
            took_code_of(_class_sizes())
        allowed = [w for w in range(2**n + 1) if shape.allows(w)]
        described = (shape.base, shape.nondegenerate, allowed, shape.values)
        self.key = fingerprint("concat 1", described, n, group, _HALVES_PER_UNIT)

    def prepare(self) -> tuple[int, Any]:
        functions = _Listing(self._shape, self._n, self._group)
        return functions.units, functions

    def run(self, tables: Any, unit: int) -> Tally:
        return np.bincount(np.bitwise_count(tables.unit(unit)), minlength=2**self._n + 1).tolist()
