"""Split and join: the paper's f = g || h, for any circuit.

The cells are cut into an outer and an inner half. Each half's candidates are the solutions of the
circuit relaxed to that half, found by the same procedure one size down. Then each outer candidate
is folded into the circuit, and what is left runs over whole blocks of inner candidates. A word is
the cells' bit string read as a binary number.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from boolcount.enumerate.split_join import kernels
from boolcount.enumerate.split_join.kernels import BLOCK, WORDS
from boolcount.enumerate.split_join.program import split
from boolcount.enumerate.split_join.relaxation import relax
from boolcount.errors import OutOfReachError
from boolcount.kernels.jit import Array, aligned_zeros
from boolcount.models.constraints.circuit import FALSE, FIRST_CELL, SUM, Circuit, extent
from boolcount.work import memory
from boolcount.work.caching import cached_property
from boolcount.work.context import parallel_map, stop_if_asked

MAX_CANDIDATES = 2**26
_BYTES_PER_CANDIDATE = 48
_TRIED_OUTRIGHT = 8  # a half of this many cells is not relaxed: every value is a candidate
_CHUNK = 2**20


def too_many_candidates() -> OutOfReachError:
    return OutOfReachError(f"one half of the table has over {MAX_CANDIDATES} candidates")


def linear_values(words: Array, coefficients: Sequence[int]) -> Array:
    """sum(coefficient * cell) for each word."""
    values = np.zeros(len(words), np.int32)
    for value in set(coefficients) - {0}:
        mask = int("".join("1" if c == value else "0" for c in coefficients), 2)
        values += np.bitwise_count(words & np.uint64(mask)) * np.int32(value)
    return values


def _prefixes() -> Array:
    """Row k is a register with the first k candidates set."""
    candidates = (np.arange(BLOCK + 1)[:, None] + WORDS - 1 - np.arange(WORDS)) // WORDS
    return np.array([2**k - 1 for k in range(65)], np.uint64)[candidates].ravel()


_PREFIXES = _prefixes()


def _sorted_by_sums(words: Array, forms: list[Sequence[int]]) -> Array:
    """Words with equal sums side by side, so that screening discards them by the block."""
    key, span = np.zeros(len(words), np.int64), 1
    for form in forms:
        least, most = extent(form)
        if span * (most - least + 1) < 2**62 and span < len(words):
            stop_if_asked()
            key *= most - least + 1
            key += linear_values(words, form) - least
            span *= most - least + 1
    if span == 1:
        return words
    return words[np.argsort(key.astype(np.uint16) if span <= 2**16 else key, kind="stable")]


class _Blocks:
    """Candidates in blocks of one bucket each, padded with copies, and bit-sliced."""

    def __init__(self, words: Array, cells: int, buckets: Array | None = None) -> None:
        cuts: Array = [] if buckets is None else np.flatnonzero(np.diff(buckets)) + 1
        groups = np.split(words, cuts) if len(words) else []
        sizes = np.array([len(group) for group in groups], np.int64)
        lengths = -(-sizes // BLOCK)
        self.count = int(lengths.sum())
        self.words = aligned_zeros(self.count * BLOCK)
        self.filled = np.full(self.count, BLOCK, np.int32)
        self.buckets = np.zeros(self.count, np.int32)
        for group, length, end, last in zip(
            groups, lengths, lengths.cumsum(), sizes.cumsum() - 1, strict=True
        ):
            room = self.words[(end - length) * BLOCK : end * BLOCK]
            room[: len(group)], room[len(group) :] = group, group[-1]
            self.filled[end - 1] = (len(group) - 1) % BLOCK + 1
            self.buckets[end - length : end] = 0 if buckets is None else buckets[last]
        self.planes = aligned_zeros(self.count * BLOCK)
        parts = [slice(start, start + _CHUNK) for start in range(0, len(self.words), _CHUNK)]
        parallel_map(lambda p: kernels.transpose(self.words[p], cells, self.planes[p]), parts)


class Join:
    """The solutions of a circuit of up to 128 cells, as pairs of an outer and an inner word."""

    def __init__(
        self,
        circuit: Circuit,
        weights: Sequence[int] | None = None,
        known: dict[str, Array] | None = None,
    ) -> None:
        self.outer_cells = cut = circuit.cells // 2
        self.inner_cells = circuit.cells - cut
        relaxed = self.inner_cells > _TRIED_OUTRIGHT
        known = {} if known is None else known
        outer, inner = (
            _solutions(relax(circuit, half), known)
            if relaxed
            else np.arange(2 ** len(half), dtype=np.uint64)
            for half in (range(cut), range(cut, circuit.cells))
        )
        self.outer: Array = outer if len(inner) and circuit.root != FALSE else outer[:0]
        self._program = split(circuit, cut, presume_sides=relaxed)
        self.batch = max(1, min(256, 2**22 // (len(self._program.mixed) + 1)))
        self._forms = self._sums_of_cells(circuit)
        self._weights = list(weights or [0] * circuit.cells)
        self.buckets = sum(self._weights[cut:]) + 1

        forms = [self._weights, *self._forms]
        inner = _sorted_by_sums(inner, [form[cut:] for form in forms if any(form[cut:])])
        buckets = linear_values(inner, self._weights[cut:]) if weights else None
        self._inner = _Blocks(inner, self.inner_cells, buckets)
        self._summaries = parallel_map(self._summary, range(0, self._inner.count, BLOCK))

    @staticmethod
    def _sums_of_cells(circuit: Circuit) -> list[list[int]]:
        sums = {gate[1:3]: None for gate in circuit.gates if gate.kind == SUM}
        terms = (
            dict(zip(*pair, strict=True)) for pair in sums if max(pair[0]) < circuit.first_gate
        )
        return [[t.get(node, 0) for node in range(FIRST_CELL, circuit.first_gate)] for t in terms]

    def grouped(self, outer: Array) -> Array:
        """Outer words in an order that lets a batch skip the same blocks."""
        return _sorted_by_sums(outer, [form[: self.outer_cells] for form in self._forms])

    def outer_weights(self, outer: Array) -> Array:
        return linear_values(outer, self._weights[: self.outer_cells])

    def _registers(self) -> Array:
        return aligned_zeros(2 * WORDS * self._program.nodes)

    def _summary(self, start: int) -> Array:
        program, blocks = self._program, min(BLOCK, self._inner.count - start)
        summary = aligned_zeros(2 * WORDS * len(program.inner_outputs))
        kernels.summarize(
            program.inner, self._inner.planes[start * BLOCK :], blocks, self.outer_cells,
            self.inner_cells, program.inner_outputs, self._registers(), summary,
        )  # fmt: skip
        return summary

    @cached_property
    def _stride(self) -> int:
        """Blocks for each kernel call: few enough to return within a fraction of a second."""
        work = self.batch * len(self._program.mixed) + len(self._program.inner) + 1
        return max(1, min(BLOCK, 2**28 // work))

    def _sweep(self, outer: Array, counts: Array, found: Array) -> None:
        program, inner, registers = self._program, self._inner, self._registers()
        words, planes = np.zeros(BLOCK, np.uint64), np.empty(BLOCK, np.uint64)
        words[: len(outer)] = outer
        kernels.transpose(words, self.outer_cells, planes)
        kernels.evaluate(program.outer, planes, 0, 0, self.outer_cells, registers)

        room = 2 * len(program.mixed) + 8
        scratch = np.zeros((4, max(room, program.nodes)), np.int32)
        code, starts = np.empty(room * len(outer), np.int32), np.zeros(len(outer) + 1, np.int64)
        kernels.fold(
            program.mixed, program.sides, program.outer_outputs, registers, scratch, code, starts
        )
        verdicts, waiting = aligned_zeros(2 * WORDS * len(starts)), np.empty_like(starts)
        for first, summary in zip(range(0, inner.count, BLOCK), self._summaries, strict=True):
            kernels.screen(code, starts, summary, program.inner_outputs, registers, verdicts)
            last = min(first + BLOCK, inner.count)
            for start in range(first, last, self._stride):
                stop_if_asked()
                kernels.join(
                    code, starts, verdicts, program.inner, self.outer_cells, self.inner_cells,
                    inner.planes, inner.words, inner.filled, inner.buckets, _PREFIXES, start,
                    min(start + self._stride, last), registers, waiting, counts, found,
                )  # fmt: skip

    def batches(self, outer: Array) -> list[Array]:
        return [outer[start : start + self.batch] for start in range(0, len(outer), self.batch)]

    def counts(self, outer: Array) -> Array:
        """For one batch of outer words: how many inner words of each weight complete them."""
        counts = np.zeros((len(outer), self.buckets), np.int64)
        self._sweep(outer, counts, np.empty(0, np.uint64))
        return counts

    def pairs(self, outer: Array, counts: Array | None = None) -> Iterator[tuple[Array, Array]]:
        """One batch's solutions, as chunks of outer and inner words, grouped by outer word."""
        assert self.buckets == 1
        counts = (self.counts(outer) if counts is None else counts).ravel()
        outer, counts = outer[counts > 0], counts[counts > 0]
        cuts = np.flatnonzero(np.diff((counts.cumsum() - counts) // _CHUNK)) + 1
        for words, sizes in zip(np.split(outer, cuts), np.split(counts, cuts), strict=True):
            if len(words):
                found = np.empty(sizes.sum(), np.uint64)
                self._sweep(words, (sizes.cumsum() - sizes).reshape(-1, 1), found)
                yield np.repeat(words, sizes), found

    def whole(self, outer: Array, inner: Array) -> Array:
        """Pairs as single words, where they fit."""
        return outer << np.uint64(self.inner_cells) | inner


def _solutions(circuit: Circuit, known: dict[str, Array]) -> Array:
    """All solutions of a half, in order. They are counted first, and listed only if they fit."""
    if circuit.digest in known:
        return known[circuit.digest]
    join = Join(circuit, known=known)
    sizes: list[int] = []

    def measure(outer: Array) -> Array:
        counts = join.counts(outer)
        sizes.append(int(counts.sum()))
        if sum(sizes) > MAX_CANDIDATES:
            raise too_many_candidates()
        return counts

    batches = join.batches(join.grouped(join.outer))
    counts = parallel_map(measure, batches)
    memory.require(_BYTES_PER_CANDIDATE * sum(sizes), f"a list of {sum(sizes)} half tables")
    words = np.empty(sum(sizes), np.uint64)
    starts = np.cumsum([0, *(c.sum() for c in counts)])

    def fill(k: int) -> None:
        at = starts[k]
        for outer, inner in join.pairs(batches[k], counts[k]):
            words[at : at + len(inner)] = join.whole(outer, inner)
            at += len(inner)

    parallel_map(fill, range(len(batches)))
    words.sort()
    known[circuit.digest] = words
    return words
