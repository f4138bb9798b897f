"""Isomorph rejection: set the cells of ever larger faces, and keep one partial table of each orbit.

Each level extends the representatives of the level before in all ways, and merges the extensions
whose canonical forms are equal. McKay, "Isomorph-free exhaustive generation" (J. Algorithms 26,
1998), surveys such methods. Here a representative also carries the number of tables that it stands
for, so no automorphism group has to be exact.

A level sets the cells below some number. The symmetries that keep those cells can be read from
that number's binary digits: bits in one run of equal digits may be exchanged, and those in the last
run of zeros negated. The main levels are the faces. A very symmetric table has many extensions in
few orbits, so it passes through levels in between, and may go on past the largest face.

All of this decides the units of a job, so a change needs a new revision in its key.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from boolcount.enumerate.lift.encoding import Encoded, masks
from boolcount.enumerate.lift.refinement import canonize
from boolcount.enumerate.lift.searcher import Searcher, decided
from boolcount.kernels.jit import Array
from boolcount.models.symmetry.detection import Group
from boolcount.work import memory
from boolcount.work.context import parallel_map

FIRST_FACE = 3
"""Its 256 tables are listed at once."""
_SYMMETRIC = 6
"""A table with a smaller stabilizer gains too little from a level in between."""
_FREE_TO_LIST, _FREE_TO_COUNT = 24, 44
"""From these numbers of free cells on, a symmetric table gains by a level in between."""
_FREE_TO_COUNT_SPARINGLY = 96
"""Where `compact` counts the cubes, a large one costs less than reading the clauses for many."""
_SHARES = 16
"""A level is extended in so many pieces, which threads take in turn."""


@dataclass(frozen=True)
class Level:
    """Partial tables on the cells below `size`."""

    size: int
    tables: Array
    multiplicities: Array
    """How many partial tables each stands for. They are its images, so at most 2^12 12!."""
    stabilizers: Array
    """About how many of the level's symmetries fix each."""

    def __len__(self) -> int:
        return len(self.multiplicities)

    def chosen(self, which: Array | slice) -> Level:
        return Level(
            self.size, self.tables[which], self.multiplicities[which], self.stabilizers[which]
        )

    def cubes(self, words: int) -> Array:
        cubes = np.zeros((len(self), 2, words), np.int64)
        cubes[:, 0, : self.tables.shape[1]] = self.tables
        cubes[:, 1] = masks(np.arange(self.size), words) & ~cubes[:, 0]
        return cubes.reshape(len(self), 2 * words)


EMPTY = Level(0, np.zeros((1, 1), np.int64), np.ones(1, np.int64), np.ones(1, np.int64))


def moves_keeping(group: Group, size: int) -> tuple[Array, Array]:
    """The kind of each bit that the cells below `size` use, and whether it may be negated."""
    bits = range((size - 1).bit_length())
    runs = np.cumsum([(size >> i ^ size << 1 >> i) & 1 for i in bits], dtype=np.int64)
    kinds = runs * len(group.blocks) + np.array(group.blocks[: len(bits)], np.int64)
    return kinds, np.array([group.negatable[i] and size % (2 << i) == 0 for i in bits], np.int64)


def merged(levels: Sequence[Level]) -> Level:
    """Equal tables become one. Sorting by a hash brings them together."""
    columns = zip(
        *((level.tables, level.multiplicities, level.stabilizers) for level in levels), strict=True
    )
    tables, multiplicities, stabilizers = map(np.concatenate, columns)
    if not len(tables):
        return levels[0]
    keys = tables[:, 0]
    for column in tables.T[1:]:
        keys = (keys ^ keys >> 31) * 0x2545F4914F6CDD1D + column
    order = np.argsort(keys, kind="stable")
    tables = tables[order]
    firsts = np.flatnonzero(np.append(True, (tables[1:] != tables[:-1]).any(axis=1)))
    multiplicities, stabilizers = (
        np.add.reduceat(multiplicities[order], firsts),
        np.maximum.reduceat(stabilizers[order], firsts),
    )
    return Level(levels[0].size, tables[firsts], multiplicities, stabilizers)


class FaceOrbits:
    def __init__(self, encoded: Encoded, group: Group) -> None:
        self.encoded, self.group = encoded, group
        self._faces = [EMPTY]
        self._last_levels: dict[int, list[Level]] = {}
        self.allowance = math.inf
        """The work left for listing. Past it, `levels` raises SpentError."""

    def _list(
        self, searcher: Searcher, level: Level, size: int, allowance: float = math.inf
    ) -> Level:
        inside, moves = masks(np.arange(size), -(-size // 64)), moves_keeping(self.group, size)
        found = [
            Level(
                size,
                np.zeros((0, len(inside)), np.int64),
                level.multiplicities[:0],
                level.stabilizers[:0],
            )
        ]
        cubes = level.cubes(self.encoded.formula.words)
        for parents, assignments in searcher.extensions(cubes, size, allowance=allowance):
            tables = assignments[:, : len(inside)] & inside
            stabilizers = canonize(tables, size, *moves)
            found.append(merged([Level(size, tables, level.multiplicities[parents], stabilizers)]))
            if sum(map(len, found[1:])) > max(2**20, len(found[0])):
                memory.require(4 * sum(r.tables.nbytes + 16 * len(r) for r in found), "the orbits")
                found = [merged(found)]
        return merged(found)

    def _shares(self, level: Level) -> list[slice]:
        shares = max(1, min(len(level) // 4, _SHARES))
        return [slice(k, None, shares) for k in range(shares)]

    def _extended(self, level: Level, size: int) -> Level:
        """The orbits of all the level's extensions to `size` cells."""

        def extend(share: slice) -> tuple[Level, int]:
            searcher = Searcher(self.encoded)
            return self._list(searcher, level.chosen(share), size, self.allowance), searcher.work

        found, work = zip(*parallel_map(extend, self._shares(level)), strict=True)
        self.allowance -= sum(work)
        return merged(found)

    def _free_cells(self, level: Level, size: int) -> Array:
        """How many cells below `size` each table leaves open; 0 if it cannot be finished."""
        words, free = self.encoded.formula.words, np.zeros(len(level), np.int64)
        inside = masks(np.arange(size), words)

        def measure(share: slice) -> None:
            cubes = level.chosen(share).cubes(words)
            for which, held in Searcher(self.encoded).extensions(cubes, size, deepest=0):
                free[share][which] = size - decided((held[:, :words] | held[:, words:]) & inside)

        parallel_map(measure, self._shares(level))
        return free

    def _divided(self, level: Level, size: int, enough: int) -> tuple[Level, Level]:
        """The tables that go straight to `size` cells, and those that take a level in between."""
        is_heavy = (level.stabilizers >= _SYMMETRIC) & (size - level.size >= enough)
        if is_heavy.any():
            is_heavy[is_heavy] = self._free_cells(level.chosen(is_heavy), size) >= enough
        return level.chosen(~is_heavy), level.chosen(is_heavy)

    def _raised(self, level: Level, size: int) -> Level:
        light, heavy = self._divided(level, size, _FREE_TO_LIST)
        reached = [self._extended(light, size)]
        if len(heavy):
            reached.append(self._raised(self._raised(heavy, (level.size + size) // 2), size))
        return merged(reached)

    def levels(self, dimension: int, is_sparing: bool = False) -> list[Level]:
        """Tables whose numbers of solutions, times their multiplicities, add up to the count.

        They set the face of this dimension. If that is n, they set the largest proper face, and
        the symmetric ones set more; fewer of them, if it `is_sparing`.
        """
        cells = self.encoded.formula.cells
        face = max(0, min(dimension, cells.bit_length() - 2) - FIRST_FACE + 1)
        while len(self._faces) <= face:
            last = self._faces[-1]
            self._faces.append(self._raised(last, 2 * last.size or 2**FIRST_FACE))
        if 2**dimension < cells:
            return [self._faces[face]]
        enough = _FREE_TO_COUNT_SPARINGLY if is_sparing else _FREE_TO_COUNT
        if enough not in self._last_levels:
            self._last_levels[enough] = self._past_the_face(self._faces[face], enough)
        return self._last_levels[enough]

    def whole_tables(self) -> Level:
        """Solutions, with at least one from each orbit."""
        cells = self.encoded.formula.cells
        return self._raised(self.levels(cells.bit_length() - 2)[0], cells)

    def _past_the_face(self, level: Level, enough: int) -> list[Level]:
        cells = self.encoded.formula.cells
        light, heavy = self._divided(level, cells, enough)
        if not len(heavy):
            return [light]
        return [light, *self._past_the_face(self._raised(heavy, (level.size + cells) // 2), enough)]
