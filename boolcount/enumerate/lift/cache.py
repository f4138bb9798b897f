"""Component caching: the counts of the components met so far, each under its whole text.

The same component comes up under many assignments, and under many cubes. See Sang, Bacchus, Beame,
Kautz and Pitassi, "Combining component caching and clause learning for effective model counting"
(2004). Keys are compared word for word, so the count stays exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift.layout import LOW, SIZE
from boolcount.kernels import hashing
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper
from boolcount.kernels.words import mixed

SLOT_MASK, FILLED, END, MOST_WORDS, _REGISTERS = range(5)
DIGEST, COUNT_SIZE, KEY = range(3)
_FIRST_SLOTS = 2**10
_BYTES_PER_SLOT = 48
"""Of the whole cache. An entry seldom has fewer than 100, so half of the slots stay empty."""
_LEAST_ENTRIES = 256
"""An entry is not kept if fewer than this many of its size would fill the cache."""


class Cache(NamedTuple):
    registers: Buffer
    slots: Buffer
    """Those up to SLOT_MASK are in use, and FILLED of them are not empty: about half at most."""
    entries: Buffer
    """DIGEST, COUNT_SIZE, the key and the count, for each, up to END. That stays within
    MOST_WORDS, which the caller keeps within the buffer."""


def new_cache(size: int) -> Cache:
    """Of so many bytes. Pages that are never touched are never taken."""
    slots = max(_FIRST_SLOTS, 1 << (size // _BYTES_PER_SLOT).bit_length() >> 1)
    words = min(hashing.MOST_PLACES, max(1, size // 8 - slots))
    registers = np.array([_FIRST_SLOTS - 1, 0, 0, words])
    cache = Cache(registers, np.empty(slots, np.int64), np.empty(words, np.int64))
    cache.slots[:_FIRST_SLOTS] = 0
    return cache


@helper
def hash_of(component: Buffer) -> int:
    """Two chains, which the processor can work on side by side."""
    even, odd, end = 0, 1, component[SIZE]
    for k in range(LOW, end - 1, 2):
        even, odd = mixed(even ^ component[k]), mixed(odd ^ component[k + 1])
    return mixed(mixed(even ^ component[end - 1]) ^ odd)


@helper
def find(cache: Cache, component: Buffer, digest: int) -> tuple[int, int]:
    """Where the component's count stands in the entries, and its size; or 0, 0 if it is new."""
    key, size, mask = tail(component, SIZE), component[SIZE] - SIZE, cache.registers[SLOT_MASK]
    slot = hashing.find_slot(cache.slots, mask, digest, cache.entries, 1, key, size)
    place = hashing.place_in(cache.slots, slot)
    return (place + size, cache.entries[place - KEY + COUNT_SIZE]) if place >= 0 else (0, 0)


@helper
def _make_room(cache: Cache, is_full: bool) -> None:
    """Use four times the slots; or, if there are no more or the entries are full, forget all."""
    registers, entries = cache.registers, cache.entries
    if is_full or 4 * registers[SLOT_MASK] > len(cache.slots):
        registers[FILLED] = registers[END] = 0
    else:
        registers[SLOT_MASK] = 4 * registers[SLOT_MASK] + 3
    for slot in range(registers[SLOT_MASK] + 1):
        cache.slots[slot] = 0
    at = 0
    while at < registers[END]:
        hashing.insert_new(cache.slots, registers[SLOT_MASK], entries[at + DIGEST], at + KEY)
        at += KEY + entries[at + KEY] - SIZE + entries[at + COUNT_SIZE]


@helper
def forget(cache: Cache) -> None:
    cache.registers[SLOT_MASK] = _FIRST_SLOTS - 1
    _make_room(cache, True)


@helper
def remember(cache: Cache, component: Buffer, digest: int, count: Buffer, length: int) -> None:
    registers, size = cache.registers, component[SIZE] - SIZE
    if _LEAST_ENTRIES * (size + length) > registers[MOST_WORDS]:
        return
    is_full = registers[END] + KEY + size + length > registers[MOST_WORDS]
    if is_full or 2 * registers[FILLED] > registers[SLOT_MASK]:
        _make_room(cache, is_full)
    entry = tail(cache.entries, registers[END])
    entry[DIGEST], entry[COUNT_SIZE] = digest, length
    for k in range(size):
        entry[KEY + k] = component[SIZE + k]
    for k in range(length):
        entry[KEY + size + k] = count[k]
    hashing.insert_new(cache.slots, registers[SLOT_MASK], digest, registers[END] + KEY)
    registers[FILLED] += 1
    registers[END] += KEY + size + length
