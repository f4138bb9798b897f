"""A straight-line program over planes, in segments: one before the first cell, and one after each.

An operand is twice the number of a plane, plus 1 if it is negated. The planes that a later segment
reads are the *frontier*. Lanes that agree on it have the same completions.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from boolcount.kernels.jit import Array
from boolcount.work import memory
from boolcount.work.context import stop_if_asked

AND, OR_AND, XOR = range(3)
"""target = a & b; target |= a & b; target = a ^ b."""
SKIP_BITS = 2
"""Above these an AND says how many instructions to pass over if it gives 0 in a whole block."""
FIELDS = 4
"""Of an instruction: its operation, its target plane, and its two operands."""
ZERO, DEAD, FIRST_CELL_PLANE = range(3)
"""A plane of zeros; the lanes that hold no table; and the cells, in the order they are set."""
NEVER, EVER, ALIVE = 2 * ZERO, 2 * ZERO + 1, 2 * DEAD + 1


class Program(NamedTuple):
    instructions: Array
    starts: Array
    """Of each segment's instructions, and their end."""
    forcing: Array
    """For each cell, the plane of the lanes where it must be 1, and where it must be 0."""
    frontiers: Array
    """For each segment and plane, whether the plane is still needed afterwards."""
    weight_planes: Array
    """The binary digits of the weight, lowest first; none if it is not wanted."""
    forced_from: Array
    """The first segment that writes each plane of `forcing`. Before that it serves another use."""
    flags: Array
    """For each register that says that a gate has failed for good: its plane, and the first and the
    last segment that uses it."""

    @property
    def cells(self) -> int:
        return len(self.forcing)

    @property
    def planes(self) -> int:
        return int(self.frontiers.shape[1])


class Assembler:
    """Collects instructions on any number of registers, and then shares planes among those.

    Each instruction has a moment: its segment, and its rank within that.
    """

    def __init__(self, cells: int, scratch_planes: int) -> None:
        self.cells, self.scratch = cells, FIRST_CELL_PLANE + cells
        """Scratch planes hold nothing from one run of instructions to the next."""
        self.forcing = self.scratch + scratch_planes
        """Add a cell's literal to get the register that says where it must hold."""
        self._registers = self.forcing + 2 * cells
        self._accumulators = list(range(self.forcing, self._registers))
        self.flags: list[int] = []
        self._single: list[tuple[int, ...]] = []
        self._blocks: list[Array] = []

    def register(self, starts_at_zero: bool = True) -> int:
        if starts_at_zero:
            self._accumulators.append(self._registers)
        self._registers += 1
        return self._registers - 1

    def emit(self, moment: tuple[int, int], operation: int, target: int, a: int, b: int) -> None:
        self._single.append((*moment, operation, target, a, b))
        if not len(self._single) % 2**16:
            stop_if_asked()
            memory.require(2**8 * len(self._single), "the program")

    def emit_all(self, segments: Array, instructions: Array) -> None:
        """They come first in their segments."""
        ranks = np.zeros_like(segments)
        self._blocks.append(np.column_stack([segments, ranks, instructions]).astype(np.int32))

    def _lifetimes(self, code: Array, outputs: list[int]) -> tuple[Array, Array]:
        """The segments in which each register is first written, and last used."""
        cells, segments = np.arange(self.cells), code[:, 0]
        born = np.full(self._registers, self.cells + 1, np.int32)
        np.minimum.at(born, code[:, 3], segments)
        born[FIRST_CELL_PLANE : self.scratch] = cells + 1
        dies = np.zeros_like(born)
        for used in (code[:, 3], code[:, 4] >> 1, code[:, 5] >> 1):
            np.maximum.at(dies, used, segments)
        dies[self.forcing : self.forcing + 2 * self.cells] = np.repeat(cells + 1, 2)
        dies[outputs] = self.cells + 1
        born[[ZERO, DEAD]] = born[self.scratch : self.forcing] = self.cells + 1
        return born, np.maximum(born, dies)

    def _allocation(self, born: Array, dies: Array) -> Array:
        """Each register's plane, by linear scan. One that is never written holds zeros."""
        planes, count = np.arange(self._registers, dtype=np.int32), self.forcing
        planes[self.forcing :] = ZERO
        free = planes[:0]
        arriving, leaving = (self._by_segment(when, born <= self.cells) for when in (born, dies))
        for new, old in zip(arriving, leaving, strict=True):
            if (lacking := len(new) - len(free)) > 0:
                free, count = np.append(free, np.arange(count, count + lacking)), count + lacking
            planes[new] = free[: len(new)]
            free = np.append(planes[old], free[len(new) :])
        return planes

    def _by_segment(self, when: Array, is_written: Array) -> list[Array]:
        registers = self.forcing + np.flatnonzero(is_written[self.forcing :])
        registers = registers[np.argsort(when[registers], kind="stable")]
        return np.split(registers, np.searchsorted(when[registers], np.arange(1, self.cells + 2)))

    def finish(self, weight: list[int]) -> Program:
        """`weight` names the registers that are read at the end."""
        code = np.concatenate([*self._blocks, np.array(self._single, np.int32).reshape(-1, 6)])
        born, dies = self._lifetimes(code, weight)
        cleared = np.array(self._accumulators, np.int32)
        cleared = cleared[born[cleared] <= self.cells]
        clearing = np.tile(np.array([0, -1, AND, 0, NEVER, NEVER], np.int32), (len(cleared), 1))
        clearing[:, 0], clearing[:, 3] = born[cleared], cleared
        stop_if_asked()
        code = np.concatenate([clearing, code])
        code = code[np.argsort((code[:, 0].astype(np.int64) << 32) + code[:, 1], kind="stable")]

        stop_if_asked()
        planes = self._allocation(born, dies)
        instructions = np.ascontiguousarray(code[:, 2:])
        instructions[:, 1] = planes[instructions[:, 1]]
        instructions[:, 2:] = 2 * planes[instructions[:, 2:] >> 1] + instructions[:, 2:] % 2
        size = max(self.forcing, int(planes.max()) + 1)
        memory.require(2 * (self.cells + 2) * size, "the program")
        frontiers = np.zeros((self.cells + 2, size), np.int8)
        np.add.at(frontiers, (born, planes), 1)
        np.add.at(frontiers, (dies, planes), -1)
        for before, frontier in pairwise(frontiers):
            frontier += before
        return Program(
            instructions,
            np.searchsorted(code[:, 0], np.arange(self.cells + 2)),
            planes[self.forcing : self.forcing + 2 * self.cells].reshape(-1, 2),
            frontiers[:-1],
            planes[weight],
            born[self.forcing : self.forcing + 2 * self.cells].reshape(-1, 2),
            np.column_stack([column[self.flags] for column in (planes, born, dies)]),
        )
