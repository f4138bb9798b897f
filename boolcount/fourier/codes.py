"""Congruences modulo 2: their solutions are a coset of a binary linear code.

The characters are the words of the dual code, and MacWilliams's identity gives each one's term
from its weight alone. If the code itself is the smaller, its own words are weighed instead. Cells
with the same coefficient in the statistic form a *part*, and a word has a weight in each part.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

import numpy as np

from boolcount.errors import InconsistencyError
from boolcount.fourier.congruences import Array, Congruences, echelon
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

_STEP_BITS, _UNIT_BITS = 22, 10  # 2^22 words take a hundredth of a second; and at most 2^10 units
_MOST_BINS = 2**14  # of the histogram of weights, which each unit stores
_LIMB_SECONDS = 4e-10  # to weigh 64 cells of a word, on two cores


def _krawtchouk(size: int, weight: int) -> list[int]:
    """The coefficients of (1 - q)^weight (1 + q)^(size - weight)."""
    found = [0, 1]
    for i in range(size):
        found.append(((size - 2 * weight) * found[-1] - (size - i + 1) * found[-2]) // (i + 1))
    return found[1:]


def _packed(bits: Array) -> Array:
    padded = np.pad(bits, [(0, 0), (0, -bits.shape[1] % 64)]).astype(np.uint8, order="C")
    return np.packbits(padded, axis=1).view(np.int64)


class CodeJob(Job):
    """A unit's tally is a histogram of its words: by their sign, and their weight in each part."""

    label, modulus = "fourier modulo 2", 2

    def __init__(self, congruences: Congruences) -> None:
        _, rows, residues, self._statistic, points = congruences
        targets = np.array([min(allowed) for allowed in residues], np.int64)
        checks, pivots = echelon(np.column_stack([rows, targets]), 2)
        cells = len(points)
        self._is_dual = 2 * len(pivots) <= cells or cells in pivots  # 0 = 1 makes its terms cancel
        # The first word is the coset's offset, the others are a basis. The last bit is the sign.
        if self._is_dual:
            self._words = np.vstack([np.zeros(cells + 1, np.int64), checks])
        else:
            free = [cells, *(x for x in range(cells) if x not in pivots)]
            self._words = np.eye(cells + 1, dtype=np.int64)[free]
            self._words[:, pivots], self._words[:, cells] = checks[:, free].T, 0
        self._parts = sorted(Counter(self._statistic.coefficients).items())
        self._shape = [*(size + 1 for _, size in self._parts), 2]
        self._dimension = len(self._words) - 1
        self._unit_bits = min(_UNIT_BITS, max(0, self._dimension - _STEP_BITS))
        self.key = fingerprint("code 1", self._is_dual, self._words.tolist(), self._statistic)

    @property
    def seconds(self) -> float:
        limbs = 1 + sum(-(-size // 64) for _, size in self._parts)
        is_hopeless = math.prod(self._shape) > _MOST_BINS or self._dimension > 128
        return math.inf if is_hopeless else _LIMB_SECONDS * limbs * 2**self._dimension

    def prepare(self) -> tuple[int, Any]:
        coefficients = np.array(self._statistic.coefficients)
        parts = [np.flatnonzero(coefficients == c) for c, _ in self._parts]
        limbs = [_packed(self._words[:, cells]) for cells in [*parts, np.array([-1])]]
        strides = [math.prod(self._shape[k + 1 :]) for k in range(len(limbs))]
        of_limbs = np.repeat(strides, [some.shape[1] for some in limbs])
        return 2**self._unit_bits, (np.hstack(limbs), of_limbs)

    def run(self, tables: Any, unit: int) -> Tally:
        from boolcount.fourier.kernels import weigh

        words, strides = tables
        low, high = np.split(words[1:], [_STEP_BITS])
        histogram, steps = np.zeros(math.prod(self._shape), np.int64), 2 ** len(high)
        for step in range(unit, steps, 2**self._unit_bits):
            stop_if_asked()
            chosen = [word for k, word in enumerate(high) if step >> k & 1]
            weigh(np.bitwise_xor.reduce([words[0], *chosen]), low, strides, histogram)
        return list(histogram.tolist())

    def _term(self, weights: list[int]) -> Counter[int]:
        """What a word adds to the count of each value of the statistic."""
        term = Counter({0: 1})
        for (coefficient, size), weight in zip(self._parts, weights, strict=True):
            factor = dict(enumerate(_krawtchouk(size, weight))) if self._is_dual else {weight: 1}
            before, term = term, Counter()
            for value, count in before.items():
                for ones, times in factor.items():
                    term[value + coefficient * ones] += count * times
        return term

    def finish(self, tally: Tally) -> Tally:
        histogram, total = np.array(tally, object).reshape(self._shape), Counter[int]()
        signed = np.asarray(histogram[..., 0] - histogram[..., 1])
        for weights in np.argwhere(signed).tolist():
            stop_if_asked()
            words = int(signed[tuple(weights)])
            total.update({value: words * x for value, x in self._term(weights).items()})
        characters = 2**self._dimension if self._is_dual else 1
        if any(count % characters or count < 0 for count in total.values()):
            raise InconsistencyError("the sum over the dual code is no count")
        return self._statistic.tally((v, count // characters) for v, count in total.items())
