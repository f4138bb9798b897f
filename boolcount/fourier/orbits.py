"""The symmetries of some congruences, and one character of each orbit under them.

A character has a residue t_i for each row. If two rows may be exchanged, so may their residues, and
if a row may be negated, so may its residue. A *block* is a set of rows that may all be exchanged.
The character that stands for an orbit never rises within a block, and has the lesser of t and -t.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np

from boolcount.fourier.congruences import Array, Congruences, echelon


class Block(NamedTuple):
    rows: list[int]
    is_signed: bool


def bases(congruences: Congruences) -> Iterator[Congruences]:
    """The same congruences, with no equation that others imply.

    A symmetry of the cube need not map the equations as they are written to each other. It often
    does in the second basis, which is dual to the Walsh functions of at most one variable.
    """
    modulus, rows, residues, _, points = congruences
    equations = [i for i, allowed in enumerate(residues) if len(allowed) == 1]
    others = [i for i, allowed in enumerate(residues) if len(allowed) > 1]
    targets = np.array([min(residues[i]) for i in equations], np.int64)
    written = np.column_stack([rows[equations], targets])

    def with_equations(basis: Array) -> Congruences:
        allowed = [*(frozenset([b]) for b in basis[:, -1].tolist()), *(residues[i] for i in others)]
        return congruences._replace(rows=np.vstack([basis[:, :-1], rows[others]]), residues=allowed)

    yield with_equations(written[echelon(written.T, modulus)[1]])
    bits = np.arange(max(points, default=0).bit_length() + 1)  # no point has the last
    spectra = rows[equations] @ (1 - 2 * (np.array(points, np.int64)[:, None] >> bits & 1))
    yield with_equations(echelon(np.hstack([spectra, written]), modulus)[0][:, len(bits) :])


def blocks_of(congruences: Congruences) -> list[Block]:
    """The smallest first. A move of the rows is a symmetry if some renaming and negating of cells
    undoes it. Negating a cell negates its column, and keeps each row's distance from its mean."""
    modulus, rows, residues, statistic, _ = congruences
    count, sums = len(rows), rows.sum(axis=1).tolist()

    def moved(order: list[int], signs: list[int]) -> object:
        columns = np.vstack([rows[order] * np.c_[signs], statistic.coefficients]).T
        both = np.array([columns, -columns])
        both[..., :-1] %= modulus
        pairs = zip(order, signs, strict=True)
        centred = [{s * (2 * v - sums[i]) % modulus for v in residues[i]} for i, s in pairs]
        return centred, Counter(map(tuple, map(min, *both.tolist())))

    order, signs = list(range(count)), [1] * count
    unmoved, blocks = moved(order, signs) if count else None, list[Block]()
    for i in order:
        for block in blocks:
            exchange = {i: block.rows[0], block.rows[0]: i}
            if moved([exchange.get(k, k) for k in order], signs) == unmoved:
                block.rows.append(i)
                break
        else:
            blocks.append(Block([i], moved(order, [1 - 2 * (k == i) for k in order]) == unmoved))
    return sorted(blocks, key=lambda block: len(block.rows))


class Characters:
    """One of each orbit, in lexicographic order."""

    def __init__(self, sizes: list[int], tied: list[bool]) -> None:
        self.sizes, self.tied = sizes, tied
        """For each row: its number of residues, and whether the row before is of its block."""

    def count(self, first: int, end: int, previous: int = 0) -> int:
        """The choices for the rows from `first` up to `end`, after the residue `previous`."""
        count, size, run = 1, previous + 1, 0
        for row in range(first, end):
            if not self.tied[row]:
                count, size, run = count * comb(size + run - 1, run), self.sizes[row], 0
            run += 1
        return count * comb(size + run - 1, run)

    def prefix(self, position: int, length: int) -> tuple[list[int], int]:
        """The first residues of the character at this position, and the first that has them."""
        prefix, start = [], 0
        for row in range(length):
            residue = 0
            while start + (after := self.count(row + 1, len(self.sizes), residue)) <= position:
                start, residue = start + after, residue + 1
            prefix.append(residue)
        return prefix, start
