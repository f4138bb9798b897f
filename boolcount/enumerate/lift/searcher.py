"""Runs the kernel in slices, grows its buffers, and turns its words into Python's numbers."""

from __future__ import annotations

import math
import queue
from collections.abc import Iterator

import numpy as np

from boolcount.enumerate.lift import (
    adoption,
    cache,
    components,
    frames,
    propagation,
    search,
    windows,
)
from boolcount.enumerate.lift.compact.counting import new_compact
from boolcount.enumerate.lift.encoding import Encoded
from boolcount.enumerate.lift.frames import Request
from boolcount.enumerate.lift.layout import Assignment
from boolcount.enumerate.lift.limbs import LIMB_BITS
from boolcount.kernels.jit import Array
from boolcount.work import memory
from boolcount.work.context import current, stop_if_asked
from boolcount.work.job import Tally

_SLICE_WORK = 2**24  # between two chances to stop: some hundredths of a second
_CUBE_CACHE_PART = 8  # the cache for one cube or component needs this part of the shared one
_LISTED_WORDS = 2**17  # listed cubes are handed over in chunks that fit the processor's cache
_FIRST_CACHE_WORDS = 2**22  # fresh memory is slow to come by, so the cache starts small
_WORK_PER_CACHE_WORD = 24  # and grows only in step with the work done
_MOST_CACHE_BYTES = 5 * 2**28  # for each thread: two of them then stay under 3 GiB

NO_LIMIT = 2**40
ONCE = np.ones(1, np.int64)


class SpentError(Exception):
    """The allowance of work ran out."""


def decided(masks: Array) -> Array:
    """How many variables each row of masks sets."""
    return np.bitwise_count(masks.view(np.uint64)).sum(axis=1, dtype=np.int64)


def _zeros(size: int) -> Array:
    return np.zeros(size, np.int64)


class Searcher:
    """One thread's search of one constraint. Its cache lasts from one count to the next."""

    def __init__(self, encoded: Encoded, by_weight: bool = False, cache_bytes: int = 0) -> None:
        self._encoded, formula = encoded, encoded.formula
        self._stride = formula.cells // LIMB_BITS + 1 if by_weight else 0
        # A count is at most 2^cells for each weight, and a multiplicity adds up to three limbs.
        longest = (formula.cells + 1) * self._stride + formula.cells // LIMB_BITS + 4
        items, literals = len(encoded.root) + encoded.clauses, 2 * formula.variables + 2
        each_frame = _zeros((formula.variables + 1) * frames.FRAME)
        stack = np.empty(len(encoded.root) + 2 * items + 2**12, np.int64)
        stack[: len(encoded.root)] = encoded.root
        self._formula, adopted = adoption.new_adoption(formula)
        self._registers = _zeros(frames.REGISTERS)
        self._memory = frames.Memory(
            frames.Stack(self._registers, each_frame, stack, _zeros(8 * longest), _zeros(longest)),
            Assignment._make(
                [*np.zeros((3, formula.words), np.int64), np.zeros(literals, np.int8)]
            ),
            propagation.new_residual(items),
            components.new_graph(formula, items),
            _zeros(literals),
            new_compact(formula, cache_bytes // _CUBE_CACHE_PART),
            windows.new_windows(formula),
            adopted,
            cache.new_cache(cache_bytes),
            cache.new_cache(cache_bytes // _CUBE_CACHE_PART),
        )

    @property
    def work(self) -> int:
        """So far. It is the same on every machine."""
        return int(self._registers[frames.WORK])

    @property
    def variables(self) -> int:
        return self._encoded.formula.variables

    def _grow(self, name: str) -> None:
        """Double one of the stack's buffers."""
        array = getattr(stack := self._memory.stack, name)
        memory.require(2 * array.nbytes, "the search")
        (larger := np.empty(2 * len(array), np.int64))[: len(array)] = array
        self._memory = self._memory._replace(stack=stack._replace(**{name: larger}))

    def _slices(self, request: Request, allowance: float) -> Iterator[None]:
        limit = self.work + allowance
        self._registers[[frames.CUBE, frames.DEPTH, frames.TOTAL_SIZE, frames.LISTED]] = 0, -1, 0, 0
        self._memory.compact.depth[0] = 0
        request = request._replace(cubes=np.ravel(request.cubes | self._encoded.forced))
        while True:
            stop_if_asked()
            earned = _FIRST_CACHE_WORDS + self.work // _WORK_PER_CACHE_WORD
            for each in self._memory.cache, self._memory.cube_cache:
                each.registers[cache.MOST_WORDS] = min(len(each.entries), earned)
            until = math.ceil(min(self.work + _SLICE_WORK, limit))
            status = search.search((self._formula, self._memory, request), until)
            yield
            if status == frames.DONE:
                return
            if status != frames.PAUSED:
                self._grow("counts" if status == frames.NEEDS_COUNTS else "components")
            elif self.work >= limit:
                raise SpentError

    def count(
        self,
        cubes: Array,
        multiplicities: Array,
        rule: int,
        ordered: int,
        allowance: float = math.inf,
    ) -> Tally:
        """The sum, over the cubes, of the multiplicity times the solutions that extend it."""
        assert self._encoded.formula.doubled in (ordered, self.variables)
        branching, total = (rule, ordered, self.variables), self._memory.stack.total
        request = Request(cubes, multiplicities.copy(), self._stride, *branching, -1, _zeros(0))
        for _ in self._slices(request, allowance):
            pass
        limbs = total[: self._registers[frames.TOTAL_SIZE]].tolist()
        step = self._stride or len(total)
        return [
            sum(limb << LIMB_BITS * k for k, limb in enumerate(limbs[w * step : (w + 1) * step]))
            for w in range(self._encoded.formula.cells + 1 if self._stride else 1)
        ]

    def extensions(
        self, cubes: Array, horizon: int, rule: int = 0, ordered: int = NO_LIMIT,
        deepest: int = NO_LIMIT, allowance: float = math.inf,
    ) -> Iterator[tuple[Array, Array]]:  # fmt: skip
        """Chunks of the ways to set the variables below the horizon, each with its cube's number.

        By default they come in the order of their bit strings. `deepest` limits the branching.
        """
        width = 1 + cubes.shape[1]
        listed = np.empty((max(64, _LISTED_WORDS // width), width), np.int64)
        request = Request(cubes, _zeros(0), 0, rule, ordered, horizon, deepest, listed.ravel())
        for _ in self._slices(request, allowance):
            if size := self._registers[frames.LISTED]:
                self._registers[frames.LISTED] = 0
                yield listed[:size, 0].copy(), listed[:size, 1:].copy()

    def branches(self, cube: Array, rule: int, ordered: int, deepest: int) -> Array:
        """Cubes that share out the solutions that extend one cube."""
        chunks = self.extensions(cube, self.variables, rule, ordered, deepest)
        return np.concatenate([cube[:0], *(found for _, found in chunks)])


class SearcherPool:
    """A searcher for each thread, so that work units share their caches."""

    def __init__(self, encoded: Encoded, by_weight: bool) -> None:
        cache_bytes = min(_MOST_CACHE_BYTES, memory.budget() // (2 * current().jobs))
        self.encoded = encoded
        self._asked, self._idle = (encoded, by_weight, cache_bytes), queue.SimpleQueue[Searcher]()

    def count(self, cubes: Array, multiplicities: Array, rule: int, ordered: int) -> Tally:
        try:
            searcher = self._idle.get_nowait()
        except queue.Empty:
            searcher = Searcher(*self._asked)
        try:
            return searcher.count(cubes, multiplicities, rule, ordered)
        finally:
            self._idle.put(searcher)
