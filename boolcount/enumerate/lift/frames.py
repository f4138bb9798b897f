"""What the search keeps from one call to the next: its stack of frames, and its request."""

from __future__ import annotations

from typing import NamedTuple

from boolcount.enumerate.lift import (
    adoption,
    cache,
    components,
    windows,
)
from boolcount.enumerate.lift.compact.counting import Compact
from boolcount.enumerate.lift.layout import HEADER, SIZE, Assignment, Formula
from boolcount.enumerate.lift.propagation import Residual
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper

DONE, PAUSED, NEEDS_COMPONENTS, NEEDS_COUNTS = range(4)
CUBE, DEPTH, TOTAL_SIZE, LISTED, WORK, REGISTERS = range(6)
# A frame is one branch of one COMPONENT. The components that it leaves lie from NEXT to END.
# From SUM on lie the sum of the branches so far, a word for its carry, and this branch's product.
COMPONENT, DIGEST, LITERAL, NEXT, END, SUM, SUM_SIZE, PRODUCT_SIZE, FRAME = range(9)
UNTRIED = -1


class Stack(NamedTuple):
    registers: Buffer
    frames: Buffer
    """One for the cube, and one for each variable that is branched on."""
    components: Buffer
    """The whole formula, and then those of each frame. `shortage` has their bound."""
    counts: Buffer
    """The sum and the product of each frame. `shortage` has their bound."""
    total: Buffer
    """Over the finished cubes. It is as long as any count can be."""


class Memory(NamedTuple):
    """One thread's."""

    stack: Stack
    now: Assignment
    left: Residual
    graph: components.Graph
    scores: Buffer
    compact: Compact
    windows: windows.Windows
    adoption: adoption.Adoption
    cache: cache.Cache
    cube_cache: cache.Cache
    """In place of the other while a cube's implications are adopted."""


class Request(NamedTuple):
    cubes: Buffer
    """For each: the mask of its ones, and that of its zeros."""
    multiplicities: Buffer
    """What each cube's count is multiplied by."""
    stride: int
    """The limbs for each weight, or 0 for a total."""
    rule: int
    ordered: int
    """Variables below it are branched on first, in their order."""
    horizon: int
    """Only variables below it are branched on, and only clauses on them are read."""
    deepest: int
    """If not negative: list, and not count, going at most this many branches deep."""
    listed: Buffer
    """A row for each cube listed: the number of the cube that it extends, and its two masks."""


@helper
def product_of(stack: Stack, frame: Buffer) -> Buffer:
    return tail(stack.counts, frame[SUM] + frame[SUM_SIZE] + 1)


@helper
def active_cache(memory: Memory) -> cache.Cache:
    return memory.cube_cache if adoption.is_active(memory.adoption) else memory.cache


@helper
def top_of(stack: Stack, depth: int) -> int:
    """Where the components of the frame at this depth begin."""
    return stack.frames[(depth - 1) * FRAME + END] if depth else stack.components[SIZE]


@helper
def shortage(formula: Formula, memory: Memory, depth: int) -> int:
    """What must grow before a branch is opened, or 0.

    A branch leaves no more items than it found, and at most one header and mask for each variable.
    It holds a product and a factor, and multiplying those takes as much again.
    """
    stack, frame = memory.stack, tail(memory.stack.frames, depth * FRAME)
    items = stack.components[frame[COMPONENT] + SIZE] if depth else len(memory.left.items)
    headers = (formula.variables + 2) * (HEADER + formula.words)
    if top_of(stack, depth) + items + headers > len(stack.components):
        return NEEDS_COMPONENTS
    return (
        NEEDS_COUNTS
        if frame[SUM] + frame[SUM_SIZE] + 5 * len(stack.total) >= len(stack.counts)
        else 0
    )


@helper
def push(stack: Stack, depth: int, component: int, digest: int, literal: int, sum_at: int) -> None:
    frame = tail(stack.frames, depth * FRAME)
    frame[COMPONENT], frame[DIGEST], frame[LITERAL] = component, digest, literal
    frame[NEXT], frame[SUM], frame[SUM_SIZE] = UNTRIED, sum_at, 0
