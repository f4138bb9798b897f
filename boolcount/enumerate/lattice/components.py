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

from boolcount.enumerate.canonical import swapped, walk
from boolcount.enumerate.jit import Array, aligned_zeros, helper, kernel
from boolcount.enumerate.lattice import tables
from boolcount.enumerate.lattice.tables import WIDTH
from boolcount.enumerate.vectors import (
    any_set,
    equal,
    load,
    lowest_bit,
    nonzero_lanes,
    popcount,
    splat,
    store,
    widened,
)
from boolcount.errors import InconsistencyError
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

_LANES = 32
_BUFFER = 1024
_ROOM = _BUFFER + 512 + _LANES  # a block's hits may come on top of a nearly full buffer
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
def _start(region: Any) -> tuple[Any, Any, Any]:
    """The points with a neighbour, the lowest of them, and 2^(the number of isolated points)."""
    neighbours = splat(_ZERO, _LANES)
    for i in range(6):
        neighbours |= _step_up(region, i) | _step_down(region, i)
    rest = region & neighbours
    return rest, rest & ~(rest - _ONE), splat(_ONE, _LANES) << popcount(region ^ rest)


@helper
def _flood(rest: Any, fill: Any, ways: Any) -> tuple[Any, Any, Any]:
    """One round: grow the fill; if it is a whole component, count that and seed the next.

    A region lies between two monotone functions, so comparable points in it are connected in it,
    and a fill may leap to everything above or below.
    """
    above = fill
    for i in range(6):
        above |= _step_up(above, i)
    above &= rest
    below = above
    for i in range(6):
        below |= _step_down(below, i)
    below &= rest
    whole = equal(below, above) | equal(below, rest)
    ways += ways & whole & ~equal(rest, splat(_ZERO, _LANES))
    rest ^= below & whole
    return rest, rest & ~(rest - _ONE) & whole | below & ~whole, ways


@helper
def _below_bit(k: int) -> Any:
    return _ZERO if k <= 0 else ~_ZERO >> np.uint64(max(64 - k, 0))


@helper
def _drain(regions: Array, owners: Array, size: int, pairs: Array) -> None:
    """Add 2^c of each region to its owner's pairs. `regions` has room for the fills and the 2^c.

    Each pass gives one round to every unfinished vector, so that the processor can overlap them
    and has no loop exit to predict for each. The unfinished ones are listed after the owners.
    """
    store(regions, size, splat(_ZERO, _LANES))
    unfinished = 0
    for k in range(0, size, _LANES):
        rest, fill, ways = _start(load(regions, k, _LANES))
        store(regions, k, rest)
        store(regions, _ROOM + k, fill)
        store(regions, 2 * _ROOM + k, ways)
        owners[_ROOM + unfinished] = k
        unfinished += 1
    while unfinished:
        listed, unfinished = unfinished, 0
        for i in range(_ROOM, _ROOM + listed):
            k = int(owners[i])
            rest, fill, ways = _flood(
                load(regions, k, _LANES),
                load(regions, _ROOM + k, _LANES),
                load(regions, 2 * _ROOM + k, _LANES),
            )
            store(regions, k, rest)
            store(regions, _ROOM + k, fill)
            store(regions, 2 * _ROOM + k, ways)
            owners[np.uint64(_ROOM + unfinished)] = k
            unfinished += any_set(rest)
    for k in range(size):
        pairs[owners[k]] += regions[2 * _ROOM + k]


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

    planes[block, point] has a bit for each of 512 tops. Returns the number of (x, y) visited.
    """
    size = visited = 0
    for block in range(first // 512, len(planes)):
        for word in range(8):
            base = block * 512 + word * 64
            hits[word] = _below_bit(len(pairs) - base) & ~_below_bit(first - base)
        wanted = load(hits, 0, 8)
        for x in members:
            minimal = x
            for i in range(6):
                minimal &= ~_step_up(x, i)
            above = wanted
            while minimal:
                above &= load(planes, (block * 64 + lowest_bit(minimal)) * 8, 8)
                minimal &= minimal - _ONE
            store(hits, 0, above)
            occupied = nonzero_lanes(above)
            while occupied:
                word = lowest_bit(occupied)
                occupied &= occupied - _ONE
                bits, base = hits[np.uint64(word)], block * 512 + word * 64
                end = size + popcount(bits)
                while size < end:  # four at a time, past the end, to spare the branch predictor
                    for k in range(4):
                        j, at = np.uint64(base + (lowest_bit(bits) & 63)), np.uint64(size + k)
                        regions[at], owners[at] = tops[j] ^ x, j
                        bits &= bits - _ONE
                    size += 4
                size = end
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
        tables.require_memory(self._n, lists_functions=False)
        n = self._n - 2
        words, sizes = tables.classes(n)
        order = np.lexsort((words, sizes))
        words, sizes = words[order], sizes[order]
        below = tables.polynomials_below(words, n)
        # `gathered` counts each triple (a, b, f11) with a, b <= f11 at most twice.
        if 2 * int((sizes.astype(object) * below.sum(axis=1).astype(object) ** 2).sum()) >= 2**64:
            raise InconsistencyError("the component sums would overflow")
        blocks = -(-len(words) // 512)
        tops = aligned_zeros(blocks * 512)  # the kernel may read past the last one
        tops[: len(words)] = tables.dual(words, n)
        points = np.arange(64, dtype=np.uint64)[:, None]
        sliced = tops.reshape(blocks, 1, 512) >> points & np.uint64(1)
        planes = aligned_zeros((blocks, 64, 8))
        planes[:] = np.packbits(sliced, axis=2, bitorder="little").view("<u8")
        units = -(-len(words) // _CLASSES_PER_UNIT)
        return units, _Tables(units, words, sizes, below, tops, planes)

    def run(self, tables: Any, unit: int) -> Tally:
        return self.run_counting_pairs(tables, unit)[0]

    def run_counting_pairs(self, t: _Tables, unit: int) -> tuple[Tally, int]:
        steps = walk(self._n - 2, "perm")
        images, pairs = np.empty(len(steps) + 1, np.uint64), np.zeros(len(t.words), np.uint64)
        buffers = aligned_zeros(8), aligned_zeros(3 * _ROOM), np.zeros(2 * _ROOM, np.uint16)
        gathered, total = aligned_zeros((65, WIDTH)), np.zeros((2, 2**self._n + 1), np.uint64)
        visited = 0
        for first in range(unit, len(t.words), t.units):  # strided, so that units cost the same
            stop_if_asked()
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
