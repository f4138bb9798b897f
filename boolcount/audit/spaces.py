"""The presolve against the reference: its equations, their solution, and the free cells' circuit.

A wrong equation loses members, and a solver cannot find those in the circuit. So the equations are
solved again here, by an elimination that is written apart from the presolve's on purpose.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from functools import reduce
from operator import xor

import numpy as np
from numpy.random import Generator

from boolcount.audit import functions
from boolcount.audit.functions import AUDIT_PATHS, AUDIT_SAMPLE
from boolcount.audit.verdicts import AuditError, accepts, compare
from boolcount.errors import InputError
from boolcount.models.constraints.circuit import FALSE, FIRST_CELL, TRUE
from boolcount.models.constraints.problem import kept_sources
from boolcount.models.constraints.space import Equation, Space
from boolcount.models.language.syntax import TRUTH, Node, joined
from boolcount.models.symmetry.groups import Move, conjugacy_classes
from boolcount.queries.query import Query
from boolcount.reference import symmetries
from boolcount.reference.tables import Array
from boolcount.work.context import stop_if_asked


def _rows(literals: Array, tables: Array) -> Array:
    """The values of constants and of cells' literals, in each table."""
    is_constant = (abs(literals) == TRUE)[:, None]
    return (tables[abs(literals) - FIRST_CELL] | is_constant) ^ (literals < 0)[:, None]


def onto(space: Space, values: Array) -> Array:
    """For each column, the table of the space that has the same free cells."""
    if space.is_whole:
        return values
    tables = values.copy()
    for x, form in space.dependent.items():
        terms = [cell for k, cell in enumerate(space.free, 1) if form >> k & 1]
        tables[x] = np.logical_xor.reduce(values[terms], axis=0) ^ bool(form & 1)
    return _rows(np.array(space.sources), tables)


class _System:
    """Equations in echelon form, solved for many right-hand sides at once, one in each bit."""

    def __init__(
        self, cells: int, equations: Iterable[Equation], broken: Iterable[int] = ()
    ) -> None:
        """Solution k + 1 is to break the equation broken[k], and no other. The rest break none."""
        self._cells, self._rows = cells, dict[int, tuple[frozenset[int], int]]()
        self.unsolvable = 0
        """A bit for each right-hand side that has no solution."""
        flips = {which: 2 << k for k, which in enumerate(broken)}
        for which, (points, parity) in enumerate(equations):
            stop_if_asked()
            self._add(points, -int(parity) ^ flips.get(which, 0))

    def _add(self, points: Sequence[int], side: int) -> None:
        row = frozenset[int]()
        for x in points:
            row ^= {x}
        while row and (pivot := max(row)) in self._rows:
            other, other_side = self._rows[pivot]
            row, side = row ^ other, side ^ other_side
        if row:
            self._rows[pivot] = row, side
        else:
            self.unsolvable |= side

    def fixed_by(self, move: Move, n: int) -> _System:
        """With the equations that tie each cell to its image."""
        system, flips = copy(self), symmetries.added(n, move.adds, move.flips_output).tolist()
        system._rows = dict(self._rows)
        for x, image in enumerate(move.point_images()):
            system._add((x, image), -int(flips[x]))
        return system

    @property
    def dimension(self) -> int | None:
        return None if self.unsolvable & 1 else self._cells - len(self._rows)

    def solutions(self, count: int, rng: Generator) -> Array:
        """Random ones, a column for each right-hand side."""
        size = -(-count // 8)
        noise = rng.bytes(self._cells * size)
        words = [int.from_bytes(noise[x * size : (x + 1) * size]) for x in range(self._cells)]
        for x, (row, side) in sorted(self._rows.items()):
            words[x] = 0
            words[x] = reduce(xor, map(words.__getitem__, row), side) % 2**count
        data = b"".join(word.to_bytes(size, "little") for word in words)
        octets = np.frombuffer(data, np.uint8).reshape(self._cells, size)
        return np.unpackbits(octets, axis=1, count=count, bitorder="little") == 1


def _require_same(space: Space | None, system: _System, rng: Generator) -> None:
    """It holds some random solutions and has their dimension, so it has them all and no more."""
    if system.dimension != (space and len(space.free)):
        raise AuditError("the presolve leaves a wrong number of cells free")
    if space:
        whole = system.solutions(AUDIT_SAMPLE // 4, rng)
        if (onto(space, whole) != whole).any():
            raise AuditError("the presolve loses a solution of its equations")


def _all_of(parts: Sequence[Node]) -> Node:
    return joined("and", TRUTH, [Node("const", TRUTH, value=True), *parts])


def audit_space(query: Query, rng: Generator) -> None:
    """The conjuncts that were dropped hold throughout the space; and a table that breaks just one
    equation lacks a conjunct that the equations came from."""
    presolved, cells = query.presolved, 2**query.n
    room = min(AUDIT_SAMPLE, functions.room(_all_of(presolved.used), query.n))
    system = _System(cells, presolved.equations)
    if system.dimension is None:
        values = onto(presolved.space, np.zeros((cells, 1), bool))
        compare("presolve", np.zeros(1, bool), _all_of(presolved.used), values)
        return
    _require_same(presolved.space, system, rng)
    inside = system.solutions(room, rng)
    compare("presolve", np.ones(room, bool), _all_of(presolved.absorbed), inside)
    broken = rng.permutation(len(presolved.equations))[:room].tolist()
    outside = _System(cells, presolved.equations, broken).solutions(len(broken) + 1, rng)
    outside = outside[:, (onto(presolved.space, outside) != outside).any(axis=0)]
    with suppress(InputError):  # a conjunct may need the guard that stands before it
        if outside.size:
            compare("presolve", np.zeros(outside.shape[1], bool), _all_of(presolved.used), outside)


def _fixed_tables(
    query: Query, system: _System, move: Move, near: Array, rng: Generator
) -> tuple[Array, Array]:
    """Tables of the space that the move fixes, and the verdicts of their circuit on free cells."""
    stop_if_asked()
    system = system.fixed_by(move, query.n)
    _require_same(space := query.presolved.space.fixed_by(move), system, rng)
    problem = query.free_problem(move)
    if not space:
        if problem.circuit.root != FALSE:
            raise AuditError(f"at n={query.n} {move} is taken to fix functions, and fixes none")
        return near[:, :0], np.zeros(0, bool)
    tables = onto(space, np.hstack([near, system.solutions(near.shape[1], rng)]))
    kept = np.array(list(kept_sources(space, query.by_weight)))
    values = _rows(kept, tables)
    weights = np.array(problem.weights or [0] * len(kept))
    if query.by_weight and ((weights @ values != tables.sum(axis=0)).any() or weights.min() < 0):
        raise AuditError(f"at n={query.n} the free cells of {move} have wrong weights")
    is_free = np.isin(abs(kept) - FIRST_CELL, space.free)
    if (problem.shown, is_free.sum()) != (len(kept), len(space.free)):
        raise AuditError(f"at n={query.n} the free cells of {move} are wrong")
    for cell in rng.permutation(np.flatnonzero(~is_free))[:AUDIT_PATHS]:
        if accepts(problem.circuit, values ^ (np.arange(len(kept)) == cell)[:, None]).any():
            raise AuditError(f"at n={query.n} a cell that {move} does not leave free is free")
    return tables, accepts(problem.circuit, values)


def audit_free_cells(query: Query, near: Array, rng: Generator) -> None:
    """For each term of Burnside's sum, the problem that the solvers and `enum` are given."""
    moves = [move for move, _ in conjugacy_classes(query.up_to, query.n)]
    share = max(2, functions.room(query.node, query.n) // (2 * len(moves)))
    system = _System(2**query.n, query.presolved.space.equations())
    found = [
        _fixed_tables(query, system, move, functions.some(near, share, rng), rng) for move in moves
    ]
    tables, verdicts = zip(*found, strict=True)
    compare("circuit on free cells", np.concatenate(verdicts), query.node, np.hstack(tables))
