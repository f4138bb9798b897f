"""Fix_t(q) for the identity, the one heavy term.

Group the peeled pairs (a, b) by x = a & b and y = a | b. The points of y outside x go to a or to b,
and neighbours must go the same way: 2^c pairs, for c connected components. Write y as the dual of
z; then x <= y says the same of z and the dual of x, and exchanging the two reverses the polynomial.
So each pair of classes is taken once, running through the members of the smaller class against the
least member of the larger.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from boolcount._work.context import check
from boolcount._work.job import Job, Tally, fingerprint
from boolcount.enumerate.canonical import swapped, walk
from boolcount.enumerate.jit import Array, aligned_zeros, helper, kernel
from boolcount.enumerate.lattice import tables
from boolcount.enumerate.lattice.tables import WIDTH
from boolcount.enumerate.vectors import (
    any_set,
    equal,
    load,
    lowest_bit,
    popcount,
    splat,
    store,
    widened,
)
from boolcount.errors import InconsistencyError

_LANES = 32  # four AVX-512 registers in lockstep hide the latency of a chain of shifts
_BUFFER = 1024
_CLASSES_PER_UNIT = 64
_ZERO, _ONE = np.uint64(0), np.uint64(1)
_WITHOUT = tuple(np.uint64(sum(1 << x for x in range(64) if not x >> i & 1)) for i in range(6))
"""For each variable, the points where it is 0."""


@helper
def _step_up(points: Any, i: int) -> Any:
    return points << np.uint64(1 << i) & ~_WITHOUT[i]


@helper
def _step_down(points: Any, i: int) -> Any:
    return points >> np.uint64(1 << i) & _WITHOUT[i]


@helper
def _components(region: Any) -> Any:
    """The number of components of each lane's region.

    A region lies between two monotone functions, so comparable points in it are connected in it,
    and a fill may leap to everything above or below.
    """
    neighbours = splat(_ZERO, _LANES)
    for i in range(6):
        neighbours |= _step_up(region, i) | _step_down(region, i)
    rest = region & neighbours
    count = popcount(region ^ rest)
    zero = splat(_ZERO, _LANES)
    fill = rest & zero - rest
    while any_set(rest):
        above = fill
        for i in range(6):
            above |= _step_up(above, i)
        above &= rest
        below = above
        for i in range(6):
            below |= _step_down(below, i)
        below &= rest
        closed = (equal(below, above) | equal(below, rest) | equal(below, fill)) & ~equal(
            rest, zero
        )
        count -= closed
        rest ^= below & closed
        fill = rest & zero - rest & closed | below & ~closed
    return count


@helper
def _drain(regions: Array, owners: Array, size: int, pairs: Array) -> None:
    for k in range(size, size + _LANES):
        regions[k] = 0
    for k in range(0, size, _LANES):
        store(regions, k, splat(_ONE, _LANES) << _components(load(regions, k, _LANES)))
    for k in range(size):
        pairs[owners[k]] += regions[k]


@kernel
def _members(word: int, steps: Array, images: Array) -> None:
    images[0] = word
    for k in range(len(steps)):
        images[k + 1] = swapped(images[k], steps[k, 0], steps[k, 1])


@kernel
def _count_pairs(
    members: Array, first: int, tops: Array, planes: Array, hits: Array, regions: Array,
    owners: Array, pairs: Array,
) -> int:  # fmt: skip
    """pairs[j] += 2^c for each member x and each tops[j] above it, from j = first on.

    planes[block, point] has a bit for each of 512 tops; row 64 marks those that are wanted.
    Returns the number of (x, y) visited.
    """
    size = visited = 0
    for block in range(first // 512, len(planes)):
        wanted = load(planes, (block * 65 + 64) * 8, 8)
        for x in members:
            minimal = x
            for i in range(6):
                minimal &= ~_step_up(x, i)
            above = wanted
            while minimal:
                above &= load(planes, (block * 65 + lowest_bit(minimal)) * 8, 8)
                minimal &= minimal - _ONE
            if not any_set(above):
                continue
            store(hits, 0, above)
            for word in range(8):
                bits, base = hits[word], block * 512 + word * 64
                if base < first:
                    bits = (
                        bits >> np.uint64(first - base) << np.uint64(first - base)
                        if first - base < 64
                        else _ZERO
                    )
                while bits:
                    j = np.uint64(base + lowest_bit(bits))
                    regions[np.uint64(size)], owners[np.uint64(size)] = tops[j] ^ x, j
                    size += 1
                    bits &= bits - _ONE
            if size >= _BUFFER:
                _drain(regions, owners, size, pairs)
                size, visited = 0, visited + size
    _drain(regions, owners, size, pairs)
    return visited + size


@kernel
def _multiply_out(
    first: int, pairs: Array, words: Array, sizes: Array, below: Array, gathered: Array,
    total: Array,
) -> None:  # fmt: skip
    """Add class `first`'s share of the polynomial, and clear `pairs`.

    A pair of different classes counts twice, as it stands for its mirror image too. `gathered`
    fits 64 bits by the bound in `prepare`. It is multiplied in two 32-bit limbs, by coefficients
    that sum to less than 2^23, so the two rows of `total` hold 2^9 classes.
    """
    for j in range(first, len(words)):
        if pairs[j]:
            weight = popcount(words[j])
            factor = pairs[j] * np.uint64(sizes[j] * (1 + (j > first)))
            for k in range(0, weight + 1, 8):
                terms = widened(load(below, j * WIDTH + k, 8)) * factor
                store(gathered, weight * WIDTH + k, load(gathered, weight * WIDTH + k, 8) + terms)
            pairs[j] = 0
    own, middle = popcount(words[first]), total.shape[1] // 2
    for exponent in range(2 * (middle // 2 - own) + 1):
        value = _ZERO
        for weight in range((exponent + 1) // 2, min(exponent, 64) + 1):
            value += gathered[weight, exponent - weight]
            gathered[weight, exponent - weight] = 0
        for i in range(own + 1):
            at, factor = middle + own + i - exponent, np.uint64(below[first, i])
            total[0, at] += factor * (value & np.uint64(2**32 - 1))
            total[1, at] += factor * (value >> np.uint64(32))


class _Tables(NamedTuple):
    units: int
    words: Array
    sizes: Array
    below: Array
    tops: Array
    planes: Array


class IdentityJob(Job):
    """Its tally is a polynomial P whose mean with its own reverse is Fix(q): see `finish`."""

    def __init__(self, n: int) -> None:
        self._n = n
        self.label = f"lattice {(1,) * n}"
        self.key = fingerprint("components 1", n, _CLASSES_PER_UNIT)

    def prepare(self) -> tuple[int, Any]:
        n = self._n - 2
        words, sizes = tables.classes(n)
        order = np.lexsort((words, np.bitwise_count(words), sizes))
        words, sizes = words[order], sizes[order]
        below = tables.polynomials_below(words, n)
        # `gathered` counts each triple (a, b, f11) with a, b <= f11 at most twice.
        if 2 * int((sizes.astype(object) * below.sum(axis=1).astype(object) ** 2).sum()) >= 2**64:
            raise InconsistencyError("the component sums would overflow")
        tops, blocks = tables.dual(words, n), -(-len(words) // 512)
        bits = np.zeros((blocks * 512, 65), np.uint8)
        bits[: len(tops), :64] = tops[:, None] >> np.arange(64, dtype=np.uint64) & np.uint64(1)
        bits[: len(tops), 64] = 1
        planes = aligned_zeros((blocks, 65, 8))
        sliced = bits.reshape(blocks, 512, 65).transpose(0, 2, 1).copy()
        planes[:] = np.packbits(sliced, axis=2, bitorder="little").view("<u8")
        units = -(-len(words) // _CLASSES_PER_UNIT)
        return units, _Tables(units, words, sizes, below, tops, planes)

    def run(self, tables: Any, unit: int) -> Tally:
        return self.run_counting_pairs(tables, unit)[0]

    def run_counting_pairs(self, t: _Tables, unit: int) -> tuple[Tally, int]:
        steps = walk(self._n - 2, "perm")
        images, pairs = np.empty(len(steps) + 1, np.uint64), np.zeros(len(t.words), np.uint64)
        room = _BUFFER + 512 + _LANES
        buffers = aligned_zeros(8), aligned_zeros(room), np.zeros(room, np.uint16)
        gathered, total = aligned_zeros((65, WIDTH)), np.zeros((2, 2**self._n + 1), np.uint64)
        visited = 0
        for first in range(unit, len(t.words), t.units):  # strided, so that units cost the same
            check()
            _members(t.words[first], steps, images)
            images.sort()
            members = images[:: len(images) // t.sizes[first]].copy()
            visited += _count_pairs(members, first, t.tops, t.planes, *buffers, pairs)
            _multiply_out(first, pairs, t.words, t.sizes, t.below, gathered, total)
        return [low + (high << 32) for low, high in zip(*total.tolist(), strict=True)], visited

    def finish(self, tally: Tally) -> Tally:
        doubled = [a + b for a, b in zip(tally, reversed(tally), strict=True)]
        if any(entry % 2 for entry in doubled):
            raise InconsistencyError("the component sums are not symmetric under duality")
        return [entry // 2 for entry in doubled]
