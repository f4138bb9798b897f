"""Threshold functions with no linear program: the regular, 2-asummable ones, by concatenation.

f = (g, h) is regular just when g and h are, and g with x2 true is at most h with x2 false. A
*descent* is a difference x - y of a true and a false point, and f is 2-asummable when no two of its
descents cancel: so when that holds of g and of h, and no descent of g cancels one of h. Up to n=8
these are the threshold functions with w1 >= ... >= wn >= 0, one for each NP class.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

Array = Any
MAX_VARIABLES = 8
_HALVES_PER_UNIT = 4096


class _Level(NamedTuple):
    """The functions of some number of variables."""

    values: Array
    """A row for each point, and a column for each function."""
    ties: Array
    """Bit i says that variable i, counted from the last, may change places with the one before."""


def _packed(values: Array) -> Array:
    """A row of 64-bit words for each column."""
    octets = np.zeros((-(-len(values) // 64) * 8, values.shape[1]), np.uint8)
    for bit in range(8):
        rows = values[bit::8]
        octets[: len(rows)] |= rows.view(np.uint8) << bit
    return np.ascontiguousarray(octets.T).view(np.uint64)


def _descents(values: Array) -> Array:
    """A row for each vector of -1, 0 and 1, in an order that negating them reverses."""
    places = np.array([int(f"{x:b}", 3) for x in range(len(values))])
    sliced = np.packbits(values, axis=1)
    found = np.zeros((2 * places[-1] + 1, sliced.shape[1]), np.uint8)
    for place, is_true in zip(places, sliced, strict=True):
        found[places[-1] + place - places] |= is_true & ~sliced
    return np.unpackbits(found, axis=1, count=values.shape[1]).view(bool)


class _Halves:
    def __init__(self, level: _Level) -> None:
        values, self._ties = level
        self.weights, middle = values.sum(axis=0), len(values) // 2
        # With no second variable, all that is asked is g <= h.
        self._lower = _packed(values[: max(1, middle)])[:, 0]
        self._upper, self._new_tie = _packed(values[middle:])[:, 0], middle
        descents = _descents(values)
        self._descents, self._ascents = _packed(descents), _packed(descents[::-1])

    def partners(self, g: int) -> tuple[Array, Array]:
        """Each h that may follow g, and the ties of (g, h)."""
        stop_if_asked()
        found = np.flatnonzero(self._lower & self._upper[g] == self._upper[g])
        found = found[~(self._ascents[found] & self._descents[g]).any(axis=1)]
        is_tied = self._lower[found] == self._upper[g]
        return found, self._ties[found] & self._ties[g] | is_tied * self._new_tie


def _level(n: int) -> _Level:
    if n == 0:
        return _Level(np.array([[False, True]]), np.zeros(2, np.int64))
    below = _level(n - 1)
    seconds, ties = zip(*map(_Halves(below).partners, range(len(below.ties))), strict=True)
    firsts = np.repeat(below.values, list(map(len, seconds)), axis=1)
    values = np.vstack([firsts, below.values[:, np.concatenate(seconds)]])
    return _Level(np.ascontiguousarray(values), np.concatenate(ties))


class RegularJob(Job):
    """Its tally has a row of weights for each pattern of ties, one after the other."""

    label = "regular"

    def __init__(self, n: int) -> None:
        self._n, self.key = n, fingerprint("regular 1", n, _HALVES_PER_UNIT)

    def prepare(self) -> tuple[int, _Halves | None]:
        halves = _Halves(_level(self._n - 1)) if self._n else None
        return -(-len(halves.weights) // _HALVES_PER_UNIT) if halves else 1, halves

    def run(self, tables: _Halves | None, unit: int) -> Tally:
        if tables is None:
            return np.bincount(_level(0).values[0]).tolist()
        width, places = 2**self._n + 1, []
        for g in range(len(tables.weights))[unit * _HALVES_PER_UNIT :][:_HALVES_PER_UNIT]:
            h, ties = tables.partners(g)
            places.append(ties * width + tables.weights[h] + tables.weights[g])
        return np.bincount(np.concatenate(places), minlength=width << self._n - 1).tolist()

    def by_ties(self, tally: Tally) -> Iterator[tuple[list[int], Tally]]:
        """The sizes of the blocks of interchangeable variables, and the classes by weight."""
        width = 2**self._n + 1
        for ties in range(len(tally) // width):
            ends = [i + 1 for i in range(self._n) if not ties >> i & 1]
            yield np.diff([0, *ends]).tolist(), tally[ties * width :][:width]
