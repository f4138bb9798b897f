"""2^c for the c components of the region between x and each y above it, for 512 y at once.

Every point of the region lies below a maximal false point of x, and is joined to it. So components
are those of a graph on these few points: one is present if y has it, and two are linked if y has
their meet. Each such fact is one bit plane of the y, and so is all that is computed from them.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from boolcount.kernels.buffers import buffers, tail
from boolcount.kernels.jit import Array, aligned_zeros, helper, kernel
from boolcount.kernels.vectors import any_set, lane_sum, load, lowest_bit, popcount, splat, store

BLOCK = 512
_WORDS = BLOCK // 64
_WIDEST = 20
"""The most points in an antichain of six variables."""
_MOST_MEMBERS, _MEMBER_BITS = 720, 10
_ZERO, _ONE = np.uint64(0), np.uint64(1)
_WITHOUT = tuple(np.uint64(sum(1 << x for x in range(64) if not x >> i & 1)) for i in range(6))
"""For each variable, the points where it is 0."""


class Scratch(NamedTuple):
    lowest: Array
    """For each member of the class, where the planes of its minimal true points begin."""
    highest: Array
    """The same for its maximal false points."""
    links: Array
    powers: Array
    """Plane c has the y with c components so far."""
    sums: Array
    """Plane b has bit b of each y's sum of 2^c."""


def new_scratch() -> Scratch:
    lowest, highest = np.zeros((2, _MOST_MEMBERS, _WIDEST), np.uint16)
    planes = (_WIDEST**2, _WIDEST + 1, _WIDEST + 1 + _MEMBER_BITS)
    links, powers, sums = (aligned_zeros(count * _WORDS) for count in planes)
    return Scratch(lowest, highest, links, powers, sums)


def planes_of(tops: Array) -> Array:
    """planes[block] has a plane for each point, with a bit for each of the block's tops."""
    blocks = -(-len(tops) // BLOCK)
    padded = np.append(tops, np.zeros(blocks * BLOCK - len(tops), np.uint64))
    sliced = padded.reshape(blocks, 1, BLOCK) >> np.arange(64, dtype=np.uint64)[:, None] & _ONE
    planes = aligned_zeros((blocks, 64 * _WORDS))
    planes[:] = np.packbits(sliced, axis=2, bitorder="little").view("<u8").reshape(blocks, -1)
    return planes


@helper
def _list_planes(points: Any, starts: Array) -> int:
    size = popcount(points)
    for k in range(size):
        starts[k] = lowest_bit(points) * _WORDS
        points &= points - _ONE
    return size


@helper
def _list_extremes(x: Any, cube: Any, lowest: Array, highest: Array) -> tuple[int, int]:
    false = cube & ~x
    minimal, maximal = x, false
    for i in range(6):
        minimal &= ~((x & _WITHOUT[i]) << np.uint64(1 << i))
        maximal &= ~(false >> np.uint64(1 << i) & _WITHOUT[i])
    return _list_planes(minimal, lowest), _list_planes(maximal, highest)


@helper
def _count_components(
    planes: Array, points: Array, size: int, above: Any, scratch: Scratch
) -> None:
    """Take the points away in turn, linking each one's neighbours. A component has one last.
    A link is completed in a register, from those of the points that are gone, and stored once."""
    links, powers = scratch.links, scratch.powers
    store(powers, 0, above)
    for i in range(size):
        is_last = load(planes, points[i], _WORDS)
        for j in range(i + 1, size):
            link = load(planes, points[i] & points[j], _WORDS)
            for gone in range(i):
                row = tail(links, gone * _WIDEST * _WORDS)
                link |= load(row, i * _WORDS, _WORDS) & load(row, j * _WORDS, _WORDS)
            store(links, (i * _WIDEST + j) * _WORDS, link)
            is_last &= ~link
        moving = splat(_ZERO, _WORDS)
        for c in range(i + 1):
            power = load(powers, c * _WORDS, _WORDS)
            store(powers, c * _WORDS, power & ~is_last | moving)
            moving = power & is_last
        store(powers, (i + 1) * _WORDS, moving)


@helper
def _add_powers(size: int, scratch: Scratch) -> None:
    """Each y has one power, so it never has both that and a carry."""
    carry = splat(_ZERO, _WORDS)
    for b in range(size + 1 + _MEMBER_BITS):
        if b <= size:
            carry |= load(scratch.powers, b * _WORDS, _WORDS)
        bits = load(scratch.sums, b * _WORDS, _WORDS)
        store(scratch.sums, b * _WORDS, bits ^ carry)
        carry &= bits


@helper
def _move_sums(sums: Array, pairs: Array) -> None:
    for k in range(len(sums)):
        while sums[k]:
            pairs[k % _WORDS * 64 + lowest_bit(sums[k])] += _ONE << np.uint64(k // _WORDS)
            sums[k] &= sums[k] - _ONE


@helper
def _below_bit(k: int) -> Any:
    return _ZERO if k <= 0 else ~_ZERO >> np.uint64(max(64 - k, 0))


@kernel
def count_pairs(
    members: Array, cube: int, first: int, planes: Array, scratch: Scratch, pairs: Array
) -> int:
    """pairs[j] += 2^c for each member x and each top j above it, from j = first on.

    The members are of one class, and `cube` has every point. Returns the number of (x, y).
    """
    lows = highs = visited = 0
    room = buffers(scratch)
    for m in range(len(members)):
        lows, highs = _list_extremes(members[m], cube, scratch.lowest[m], scratch.highest[m])
    for block in range(first // BLOCK, len(planes)):
        for word in range(_WORDS):
            base = block * BLOCK + word * 64
            scratch.powers[word] = _below_bit(len(pairs) - base) & ~_below_bit(first - base)
        wanted, own = load(scratch.powers, 0, _WORDS), buffers(planes[block])
        for m in range(len(members)):
            above = wanted
            for k in range(lows):
                above &= load(own, room.lowest[m * _WIDEST + k], _WORDS)
            if any_set(above):
                _count_components(own, tail(room.highest, m * _WIDEST), highs, above, room)
                _add_powers(highs, room)
                visited += lane_sum(popcount(above))
        _move_sums(room.sums, buffers(pairs[block * BLOCK :]))
    return visited
