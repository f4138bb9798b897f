"""Checks the classes that `lift` listed, and their multiplicities, against whole orbits.

Take a function with the property, and move it by every element of the group. Each image extends
some listed tables, and the multiplicities of those must average 1: just then does the count take in
the function's orbit once. For a single class that says that its multiplicity times the order of its
automorphism group is the order of the group. No canonical form is used here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, permutations, product
from math import factorial, prod

import numpy as np

from boolcount.enumerate.lift.faces import Level
from boolcount.errors import InconsistencyError
from boolcount.kernels.jit import Array
from boolcount.models.symmetry.detection import Group
from boolcount.work.context import stop_if_asked

_MOVED_CELLS = 2**22  # of a member's images that are looked up at once: they fit the cache


def _blocks(group: Group, bits: int) -> list[list[int]]:
    blocks = group.blocks[:bits]
    return [[bit for bit in range(bits) if blocks[bit] == block] for block in sorted(set(blocks))]


def order_on_face(group: Group, bits: int) -> int:
    return prod(factorial(len(block)) for block in _blocks(group, bits)) << sum(
        group.negatable[:bits]
    )


def _moves(group: Group, bits: int) -> Iterator[Array]:
    """The images of the face's points under each move of its bits, in rows, a batch at a time."""
    blocks, points = _blocks(group, bits), np.arange(1 << bits, dtype=np.int16)
    negatable = sum(1 << bit for bit in range(bits) if group.negatable[bit])
    negations, sources = (
        points[points & ~negatable == 0],
        [bit for block in blocks for bit in block],
    )
    digits = (points >> np.array(sources)[:, None] & 1).astype(np.float32)
    choices = (sum(choice, ()) for choice in product(*map(permutations, blocks)))
    while batch := list(islice(choices, max(1, _MOVED_CELLS // len(negations) >> bits))):
        stop_if_asked()
        renamed = (np.exp2(np.array(batch, np.float32)) @ digits).astype(np.int16)
        yield (renamed[:, None] ^ negations[:, None]).reshape(-1, len(points))


def _keys(octets: Array) -> Array:
    return np.ascontiguousarray(octets).view(f"V{octets.shape[1]}").ravel()


class Listing:
    """The tables of some levels, sorted so that an image can be looked up."""

    def __init__(self, levels: Sequence[Level], group: Group) -> None:
        self._group, self._levels = group, []
        self.bits = max((level.size - 1).bit_length() for level in levels)
        for level in filter(len, levels):
            keys = _keys(level.tables.astype("<i8").view(np.uint8)[:, : -(-level.size // 8)])
            order = np.argsort(keys)
            sums = np.append(0, level.multiplicities[order].cumsum())
            self._levels.append((level.size, keys[order], sums))

    def check(self, member: Array) -> None:
        """`member` has the function's values, in the order of the tables' cells."""
        total = 0
        for moves in _moves(self._group, self.bits):
            images = member[moves]
            for size, keys, sums in self._levels:
                wanted = _keys(np.packbits(images[:, :size], axis=1, bitorder="little"))
                found, times = np.unique(wanted, return_counts=True)
                first, end = (np.searchsorted(keys, found, side) for side in ("left", "right"))
                total += sum(map(int.__mul__, (sums[end] - sums[first]).tolist(), times.tolist()))
        if total != (order := order_on_face(self._group, self.bits)):
            raise InconsistencyError(f"lift counts the orbit of a member {total}/{order} times")
