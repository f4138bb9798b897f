"""The lattices that are left after peeling two variables: up to six variables, one word a function.

Bit x of a word is f(x). L_x is the weight polynomial of the members below x. The members above y
are the duals of those below y's dual, so one table serves for both.
"""

from __future__ import annotations

import numpy as np

from boolcount.enumerate.canonical import class_sizes
from boolcount.kernels.jit import Array, aligned_zeros, helper, kernel
from boolcount.kernels.vectors import load, popcount, store
from boolcount.models.symmetry.groups import CycleType, Symmetry, duality, identity
from boolcount.work import memory
from boolcount.work.caching import cached_property
from boolcount.work.context import current, parallel_map, stop_if_asked

WIDTH = 72
"""Coefficients in a row: the 65 of six variables, rounded up to whole vectors."""
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def monotone_words(n: int) -> Array:
    """Every monotone function, in ascending order: a lower half below an upper half."""
    if n == 0:
        return np.array([0, 1], np.uint64)

    def build() -> Array:
        halves, shift = monotone_words(n - 1), np.uint64(2 ** (n - 1))
        return np.concatenate([high << shift | halves[halves & ~high == 0] for high in halves])

    return current().resources.table(f"monotone {n}", build)


@helper
def _image(word: int, table: Array) -> int:
    image = table[0, word & np.uint64(255)]
    for byte in range(1, 8):
        image ^= table[byte, word >> np.uint64(8 * byte) & np.uint64(255)]
    return image


@kernel
def _gather_bytes(words: Array, table: Array, images: Array) -> None:
    for i in range(len(words)):
        images[i] = _image(words[i], table)


@kernel
def _keep_fixed(words: Array, table: Array, kept: Array) -> int:
    size = 0
    for word in words:
        kept[size] = word
        size += _image(word, table) == word
    return size


def _images_of_bytes(symmetry: Symmetry, times: int) -> Array:
    """For each byte of a word and each of its values. The word's image is their XOR."""
    step, points = np.array(symmetry.point_images()), np.arange(2**symmetry.n)
    targets = np.zeros(64, np.uint64)
    for _ in range(times):
        points = step[points]
    targets[: len(points)] = np.uint64(1) << points.astype(np.uint64)
    table = targets.reshape(8, 8) @ (np.arange(256) >> np.arange(8)[:, None] & 1).astype(np.uint64)
    if symmetry.flips_output and times % 2:
        table[0] ^= np.uint64(2 ** len(points) - 1)
    return table


def apply(symmetry: Symmetry, words: Array, times: int = 1) -> Array:
    """The images of the words under a power of the symmetry."""
    images = np.empty_like(words)
    _gather_bytes(words, _images_of_bytes(symmetry, times), images)
    return images


def dual(words: Array, n: int) -> Array:
    return apply(duality((1,) * n), words)


def fixed_words(symmetry: Symmetry, times: int = 1) -> Array:
    """The monotone functions that a power of the symmetry fixes."""
    words, table = monotone_words(symmetry.n), _images_of_bytes(symmetry, times)
    if np.array_equal(table, _images_of_bytes(identity(symmetry.n), 1)):
        return words

    def among(some: Array) -> Array:
        kept = np.empty_like(some)
        return kept[: _keep_fixed(some, table, kept)]

    def build() -> Array:
        return np.concatenate(parallel_map(among, np.array_split(words, current().jobs)))

    return current().resources.table((fixed_words, table.tobytes()), build)


@helper
def _slot(slots: Array, words: Array, word: int) -> np.int64:
    """Where the word's position is stored, or would be. The table is at most half full.

    Written again on purpose: `lattice` confirms `lift`, which uses kernels/hashing.py.
    """
    slot = np.int64(word * _MULTIPLIER >> np.uint64(36)) & len(slots) - 1
    while slots[slot] >= 0 and words[slots[slot]] != word:
        slot = slot + 1 & len(slots) - 1
    return slot


@kernel
def _insert(slots: Array, words: Array) -> None:
    for i in range(len(words)):
        slots[_slot(slots, words, words[i])] = i


@kernel
def _look_up(slots: Array, words: Array, wanted: Array, positions: Array) -> None:
    for i in range(len(wanted)):
        positions[i] = slots[_slot(slots, words, wanted[i])]


@kernel
def _remove_orbit(words: Array, orbit: int, beneath: int, rows: Array) -> None:
    """Add to each member's row the row of the member without this orbit, where there is one."""
    smaller = 0
    for i in range(len(words)):
        if words[i] & (orbit | beneath) == orbit:
            while words[smaller] != words[i] ^ orbit:
                smaller += 1
            for k in range(rows.shape[1]):
                rows[i, k] += rows[smaller, k]


class Lattice:
    """The monotone functions that a power of a permutation fixes."""

    def __init__(self, symmetry: Symmetry, times: int = 1) -> None:
        self.n = symmetry.n
        self.words = fixed_words(symmetry, times)
        self._orbits = [
            orbit[start::step]
            for orbit in symmetry.point_orbits()
            for step in [np.gcd(len(orbit), times)]
            for start in range(step)
        ]
        self.slots = np.full(2 << len(self.words).bit_length(), -1, np.int32)
        _insert(self.slots, self.words)

    def positions(self, words: Array) -> Array:
        positions = np.empty(words.size, np.int64)
        _look_up(self.slots, self.words, words.ravel(), positions)
        assert positions.min(initial=0) >= 0, "a word outside the lattice"
        return positions

    def _summed_below(self, rows: Array) -> Array:
        """The zeta transform. Going from the top of the cube down reaches each y <= x once."""
        for orbit in sorted(self._orbits, key=lambda orbit: -orbit[0].bit_count()):
            stop_if_asked()
            beneath = {x ^ 1 << i for x in orbit for i in range(self.n) if x >> i & 1}
            masks = (np.uint64(sum(1 << x for x in points)) for points in (orbit, beneath))
            _remove_orbit(self.words, *masks, rows)
        return rows

    @cached_property
    def below(self) -> Array:
        """L_x for each member. Coefficients are below D(6) < 2^23."""
        rows = aligned_zeros((len(self.words), WIDTH), np.uint32)
        rows[np.arange(len(rows)), np.bitwise_count(self.words)] = 1
        return self._summed_below(rows)

    @cached_property
    def sizes_below(self) -> Array:
        """L_x(1) for each member."""
        return self._summed_below(np.ones((len(self.words), 1), np.uint32)).ravel()


def classes(n: int) -> tuple[Array, Array]:
    """The least monotone function of each permutation class, and the class's size."""
    words = monotone_words(0)
    if n:
        halves, shift = monotone_words(n - 1), np.uint64(2 ** (n - 1))
        highs = halves[class_sizes(halves, n - 1, "perm") > 0]
        words = np.concatenate([high << shift | halves[halves & ~high == 0] for high in highs])
    sizes = class_sizes(words, n, "perm")
    return words[sizes > 0], sizes[sizes > 0].astype(np.int64)


@kernel
def _below_by_halves(
    words: Array, shift: int, halves: Array, slots: Array, half_rows: Array, rows: Array
) -> None:
    """Below x = (low, high): any h <= high, with any lower half below both low and h."""
    for i in range(len(words)):
        high = words[i] >> shift
        for h in halves:
            if h > high:
                break
            if not h & ~high:
                source = slots[_slot(slots, halves, words[i] & h)] * WIDTH
                target = i * WIDTH + popcount(h)
                for k in range(0, 40, 8):
                    store(
                        rows, target + k, load(rows, target + k, 8) + load(half_rows, source + k, 8)
                    )


def polynomials_below(words: Array, n: int) -> Array:
    """L_x among all monotone functions, for just these x."""
    rows = aligned_zeros((len(words), WIDTH), np.uint32)
    if n == 0:
        rows[:, 0], rows[:, 1] = 1, words
        return rows
    halves = Lattice(identity(n - 1))
    tables = np.uint64(2 ** (n - 1)), halves.words, halves.slots, halves.below
    parts = [slice(start, start + 1024) for start in range(0, len(words), 1024)]
    parallel_map(lambda part: _below_by_halves(words[part], *tables, rows[part]), parts)
    return rows


def require_memory(n: int, lists_functions: bool) -> None:
    """Only n=8 is large, and most of all where a job lists D_6 and not just its classes."""
    if n == 8:
        memory.require(2**28 if lists_functions else 2**27, "the lattice at n=8")


def peel(cycles: CycleType, swapped: bool) -> CycleType:
    """The cycle type that is left without a 2-cycle, or without two fixed variables."""
    rest = list(cycles)
    for length in (2,) if swapped else (1, 1):
        rest.remove(length)
    return tuple(rest)
