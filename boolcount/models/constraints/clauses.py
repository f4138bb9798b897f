"""A constraint whose clauses over cells are kept in arrays, as there may be millions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from itertools import combinations
from typing import Any

import numpy as np

from boolcount.models.constraints.circuit import AND, FALSE, FIRST_CELL, TRUE, Circuit, Gate
from boolcount.models.constraints.space import Space
from boolcount.work.caching import cached_property
from boolcount.work.context import stop_if_asked
from boolcount.work.job import fingerprint

Array = Any
Rows = Array
"""Clauses, one in each row of int16. 2 * cell is a literal, and 2 * cell + 1 its negation."""
NONE = 2**15 - 2
"""Pads a row. Its negation, NONE + 1, is a literal that is true."""


def codes_of(literals: Any) -> Array:
    """Literals of a circuit's cells, or constants, as they stand in rows."""
    literals = np.asarray(literals, np.int16)
    is_constant, codes = abs(literals) == TRUE, 2 * (abs(literals) - FIRST_CELL) + (literals < 0)
    return np.where(is_constant, NONE + (literals > 0), codes).astype(np.int16)


def literals_of(codes: Array) -> Array:
    """The inverse of `codes_of`."""
    return np.where(codes >= NONE, FALSE, (codes >> 1) + FIRST_CELL) * (1 - 2 * (codes & 1))


def sorted_within(rows: Rows) -> Rows:
    """Narrow rows go through a sorting network, a column at a time."""
    if rows.shape[1] > 8:
        return np.sort(rows, axis=1)
    columns = list(np.ascontiguousarray(rows.T))
    for i, j in combinations(range(len(columns)), 2):
        a, b = columns[i], columns[j]
        columns[i], columns[j] = np.minimum(a, b), np.maximum(a, b)
    return np.array(columns, np.int16).reshape(rows.shape[::-1]).T


def distinct(rows: Rows) -> Rows:
    """The different rows, in lexicographic order."""
    count, width = rows.shape
    padded = np.zeros((count, max(4, width)), ">i2")
    padded[:, :width] = rows
    keys = padded.view(">i8").astype(np.int64) if width <= 4 else padded.view(f"V{2 * width}")
    keys = np.sort(keys.ravel())
    keys = keys[np.append(True, keys[1:] != keys[:-1])[:count]]
    kept = keys.astype(">i8") if width <= 4 else keys
    return kept.view(">i2").reshape(-1, padded.shape[1])[:, :width].astype(np.int16)


def by_width(rows: Rows) -> Iterator[Rows]:
    """The clauses without padding or repeated literals, and none that is always true."""
    rows = sorted_within(rows)
    needed = np.ones(len(rows), bool)
    for k in range(rows.shape[1] - 1, 0, -1):
        needed &= rows[:, k] != rows[:, k - 1] ^ 1
        rows[rows[:, k] == rows[:, k - 1], k] = NONE
    rows = sorted_within(rows[needed])
    widths = (rows != NONE).sum(axis=1)
    for width in np.flatnonzero(np.bincount(widths)):
        yield distinct(rows[widths == width, :width])


def gathered(blocks: Iterable[Rows], before: Iterable[Rows] = ()) -> tuple[Rows, ...]:
    """One array for each width, narrowest first. `before` is an earlier result to add to."""
    found, alike = {rows.shape[1]: rows for rows in before}, dict[int, list[Rows]]()
    for rows in blocks:
        alike.setdefault(rows.shape[1], []).append(rows)
    for width, some in alike.items():
        found[width] = distinct(np.concatenate([*some, found.get(width, some[0][:0])]))
    return tuple(found[width] for width in sorted(found))


@dataclass(frozen=True, eq=False)
class Constraint:
    """It holds when every clause does, and the rest."""

    clauses: tuple[Rows, ...]
    rest: Circuit
    """Each of its conjuncts is a gate: one that is a cell is among the clauses."""
    presolved: tuple[Space, Constraint] | None = None
    """If it was made so: a space of tables, and what it asks of their sources."""

    @property
    def parts(self) -> tuple[Space, Constraint]:
        """A move that preserves both is a symmetry. The space's own clauses would hide that, as
        they single out the lowest of the tied cells."""
        return self.presolved or (Space.whole(self.cells), self)

    @property
    def cells(self) -> int:
        return self.rest.cells

    @cached_property
    def digest(self) -> str:
        hashes = [(r.shape, sha256(r.astype("<i2").tobytes()).hexdigest()) for r in self.clauses]
        return fingerprint(hashes, self.rest.digest)

    def as_circuit(self) -> Circuit:
        rest = self.rest
        if rest.root == FALSE or any(rows.shape[1] == 0 for rows in self.clauses):
            return Circuit(self.cells, (), FALSE)
        required = list(rest.conjuncts())
        gates = list(rest.gates[:-1] if len(required) > 1 else rest.gates)
        for rows in self.clauses:
            stop_if_asked()
            literals = literals_of(rows)
            if rows.shape[1] == 1:
                required += literals.ravel().tolist()
            else:
                first = rest.first_gate + len(gates)
                gates += (Gate(AND, tuple(row)) for row in (-literals).tolist())
                required += range(-first, -first - len(rows), -1)
        if len(required) < 2:
            return Circuit(self.cells, tuple(gates), required[0] if required else TRUE)
        root = rest.first_gate + len(gates)
        return Circuit(self.cells, (*gates, Gate(AND, tuple(required))), root)
