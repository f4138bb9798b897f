"""From a constraint and an order of its cells to a program.

A clause acts as soon as one cell is left in it, and forces that cell where the others have failed.
This is forward checking (Haralick and Elliott, Artificial Intelligence 14, 1980).

A clause or a gate can be evaluated in two ways. *Late*, it reads all its inputs at once, so those
stay on the frontier. *Early*, it takes in each input as soon as that is known, and keeps a register
in their place. Then more lanes merge, but many such registers would make each lane long.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from boolcount.enumerate.population import program as code
from boolcount.enumerate.population.program import (
    ALIVE,
    DEAD,
    EVER,
    FIRST_CELL_PLANE,
    NEVER,
    OR_AND,
    SKIP_BITS,
    Assembler,
    Program,
)
from boolcount.enumerate.population.substitution import ALWAYS, Reduced
from boolcount.kernels.jit import Array
from boolcount.models.constraints.circuit import AND, FIRST_CELL, SUM, XOR, Gate
from boolcount.models.constraints.clauses import NONE, Rows, distinct, sorted_within
from boolcount.work import memory
from boolcount.work.context import stop_if_asked

# These decide the units, so a change needs a new revision in the job's key.
_EARLY_PER_CELL = 4
"""Clauses or gates of one width are evaluated early if there are at most so many for each cell."""
_ALWAYS_EARLY_WIDTH = 32
"""Or if they are this wide: evaluated late, they would keep nearly every cell on the frontier."""
_EARLY_LITERALS = 2**19
"""But only if they have at most so many literals in all, which Python takes one by one."""
_LAST_RANK = 2**31 - 1

Moment = tuple[int, int]
Term = tuple[int, int]
"""A positive coefficient, and a literal of the circuit."""


def _trie(rows: Rows, assembler: Assembler) -> tuple[Array, Array]:
    """The segments and instructions that evaluate clauses late. A row has the cells' own numbers.

    Clauses that begin alike share the AND of those failed literals, and are passed over together
    where it is 0. They begin with the cell that was just set.
    """
    rows = sorted_within(rows)
    paths = distinct(np.column_stack([rows[:, -2], rows[:, :-2], rows[:, -1]]))
    stop_if_asked()
    depth = paths.shape[1] - 1
    is_new = np.ones((len(paths), depth), bool)
    is_new[1:, :-1] = np.logical_or.accumulate(paths[1:, :-2] != paths[:-1, :-2], axis=1)
    memory.require(2**7 * int(is_new.sum()), "the program")
    path, level = np.nonzero(is_new)
    first_of_path = np.append(0, is_new.sum(axis=1).cumsum())
    instructions = np.empty((len(path), code.FIELDS), np.int32)
    instructions[:, 0], instructions[:, 1] = OR_AND, assembler.forcing + np.int32(paths[path, -1])
    instructions[:, 2] = np.where(level, 2 * (assembler.scratch + level - 1), ALIVE)
    instructions[:, 3] = 2 * FIRST_CELL_PLANE + (paths[path, level] ^ 1)
    for inner in range(depth - 1):
        stop_if_asked()
        here = np.flatnonzero(level == inner)
        ends = first_of_path[np.append(path[here[1:]], len(paths))]
        instructions[here, 0] = code.AND | (ends - here - 1) << SKIP_BITS
        instructions[here, 1] = assembler.scratch + inner
    return paths[path, 0] // 2 + 1, instructions


class _Compiler:
    def __init__(self, problem: Reduced, order: Array) -> None:
        self._circuit, self._cells = problem.gates, len(order)
        widths = [rows.shape[1] for rows in problem.clauses if not self._is_early(*rows.shape)]
        self.assembler = Assembler(self._cells, max([1, *widths]))
        self._emit, self._carry = self.assembler.emit, self.assembler.scratch
        self._order = order.tolist()
        self._operands: dict[int, int] = {}
        self._moments: dict[int, Moment] = {}
        """For each node, when its value is known."""
        for step, cell in enumerate(self._order):
            self._operands[FIRST_CELL + cell] = 2 * (FIRST_CELL_PLANE + step)
            self._moments[FIRST_CELL + cell] = (step + 1, 0)
        self._failures: dict[int, set[int]] = {}
        """For each AND gate that is evaluated early, the segments in which it may fail."""
        self._remainders: dict[tuple[int, int], int] = {}
        self._overflows: dict[tuple[tuple[Term, ...], int], int] = {}

    def _is_early(self, count: int, width: int) -> bool:
        pays = count <= _EARLY_PER_CELL * self._cells or width >= _ALWAYS_EARLY_WIDTH
        return width > 2 and pays and count * width <= _EARLY_LITERALS

    def _operand(self, literal: int) -> int:
        return self._operands[abs(literal)] ^ (literal < 0)

    def _moment(self, literal: int) -> Moment:
        return self._moments[abs(literal)]

    def _forcing(self, literal: int) -> int | None:
        """The register of the lanes in which a cell's literal must hold; None for a gate's."""
        if self._circuit.gate(literal):
            return None
        return self.assembler.forcing + self._operand(literal) - 2 * FIRST_CELL_PLANE

    def early_clause(self, literals: Sequence[int]) -> None:
        """A register says where what remains of a clause must hold. Equal remainders share one.

        No node may occur twice: each literal must be known later than the one before.
        """
        assert len(set(map(abs, literals))) == len(literals)
        first, *others = sorted(literals, key=self._moment)
        remainder = DEAD
        for literal in reversed(others):
            if remainder == DEAD and (forcing := self._forcing(literal)):
                remainder = forcing
                continue
            if (key := (literal, remainder)) not in self._remainders:
                longer = self._remainders[key] = self.assembler.register()
                self._emit(
                    self._moment(literal), OR_AND, remainder, 2 * longer, self._operand(-literal)
                )
            remainder = self._remainders[key]
        self._emit(self._moment(first), OR_AND, remainder, self._operand(-first), EVER)

    def _any(self, literals: Sequence[int], late: Moment | None = None) -> int:
        """The operand that is the OR of the literals."""
        found = self.assembler.register()
        for literal in literals:
            self._emit(late or self._moment(literal), OR_AND, found, self._operand(literal), EVER)
        return 2 * found

    def late_clause(self, literals: Sequence[int]) -> None:
        moment = max(map(self._moment, literals))
        self._emit(moment, OR_AND, DEAD, self._any(literals, moment) ^ 1, EVER)

    def add(
        self, moment: Moment, digits: Sequence[int], overflow: int, amount: int, where: int
    ) -> None:
        """Add a number to a binary counter, by a chain of half adders for each of its ones."""
        if amount >> len(digits):
            return self._emit(moment, OR_AND, overflow, where, EVER)
        carry = self._carry
        for place in (k for k in range(len(digits)) if amount >> k & 1):
            a, b = where, 2 * overflow + 1  # a counter that has overflowed stands still
            for k in range(place, len(digits)):
                self._emit(moment, code.AND | 2 * (len(digits) - k) << SKIP_BITS, carry, a, b)
                self._emit(moment, code.XOR, digits[k], 2 * digits[k], 2 * carry)
                a, b = 2 * carry, 2 * digits[k] + 1
            self._emit(moment, OR_AND, overflow, a, b)
        return None

    def _forbid_if_full(self, digits: Sequence[int], literal: int, forcing: int) -> None:
        """Just before a cell is set: it may not add to digits that are all 1."""
        moment, product = (self._moment(literal)[0] - 1, _LAST_RANK), ALIVE
        for left, digit in enumerate(digits, -len(digits)):
            self._emit(moment, code.AND | -left << SKIP_BITS, self._carry, product, 2 * digit)
            product = 2 * self._carry
        self._emit(moment, OR_AND, forcing, product, EVER)

    def _exceeds(self, terms: Sequence[Term], bound: int, is_forbidden: bool = False) -> int:
        """The operand that says that a sum is above the bound. Its counter starts so high that it
        overflows just then. If that is forbidden, the lane dies at once."""
        key = (tuple(terms), bound)
        if key in self._overflows and not is_forbidden:
            return self._overflows[key]
        overflow = DEAD if is_forbidden else self.assembler.register()
        self.assembler.flags += [] if is_forbidden else [overflow]
        digits = [self.assembler.register(False) for _ in range(bound.bit_length())]
        terms = sorted(terms, key=lambda term: self._moment(term[1]))
        start = (self._moment(terms[0][1])[0] - 1, 0)
        for place, digit in enumerate(digits):
            self._emit(start, code.AND, digit, EVER, NEVER if bound >> place & 1 else EVER)
        for amount, literal in terms:
            if is_forbidden and (forcing := self._forcing(-literal)):
                self._forbid_if_full(digits[amount.bit_length() - 1 :], literal, forcing)
            self.add(self._moment(literal), digits, overflow, amount, self._operand(literal))
        self._overflows[key] = NEVER if is_forbidden else 2 * overflow
        return self._overflows[key]

    def _bounds(self, gate: Gate, is_required: bool) -> list[int]:
        """Operands whose AND is a SUM gate. A sum is too low if it misses too much of its total."""
        pairs = list(zip(gate.coefficients, gate.inputs, strict=True))
        terms = [(abs(c), x if c > 0 else -x) for c, x in pairs]
        least, total = sum(min(c, 0) for c, _ in pairs), sum(c for c, _ in terms)
        low, high = gate.low - least, gate.high - least
        holds = [self._exceeds(terms, high, is_required) ^ 1 if high < total else EVER]
        if low > 1 and (total - low < low or (is_required and high < total)):
            return [
                *holds,
                self._exceeds([(c, -x) for c, x in terms], total - low, is_required) ^ 1,
            ]
        return [*holds, self._exceeds(terms, low - 1) if low > 0 else EVER]

    def gates(self, required: Sequence[Sequence[int]]) -> None:
        """Those that the clauses read."""
        numbered = list(enumerate(self._circuit.gates, self._circuit.first_gate))
        needed = {abs(x) for clause in required for x in clause}
        for node, gate in reversed(numbered):
            if node in needed:
                needed.update(map(abs, gate.inputs))
        numbered = [(node, gate) for node, gate in numbered if node in needed]
        widths = Counter(len(gate.inputs) for _, gate in numbered if gate.kind == AND)
        units = {clause[0] for clause in required if len(clause) == 1}
        for node, gate in numbered:
            moment = self._moments[node] = (max(map(self._moment, gate.inputs))[0], node)
            if gate.kind == AND and (width := len(gate.inputs)) > 2:
                late = None if self._is_early(widths[width], width) else moment
                self._operands[node] = self._any([-x for x in gate.inputs], late) ^ 1
                if not late:
                    self._failures[node] = {self._moment(x)[0] for x in gate.inputs}
                    self.assembler.flags.append(self._operands[node] >> 1)
                continue
            if gate.kind == SUM:
                a, b = self._bounds(gate, node in units)
            else:
                a, b = map(self._operand, gate.inputs)
            value = self.assembler.register(False)
            self._emit(moment, code.XOR if gate.kind == XOR else code.AND, value, a, b)
            self._operands[node] = 2 * value
        lengths = Counter(map(len, required))
        for clause in required:
            is_early = len(clause) < 3 or self._is_early(lengths[len(clause)], len(clause))
            (self.early_clause if is_early else self.late_clause)(clause)

    def prune(self, required: Sequence[Sequence[int]]) -> None:
        """A lane dies as soon as all the ANDs of an OR have failed, as in `unate`."""
        for clause in (clause for clause in required if all(x in self._failures for x in clause)):
            segments = [self._failures[x] for x in clause]
            begun = max(map(min, segments))
            for segment in sorted(x for x in set().union(*segments) if x >= begun):
                moment, failed = (segment, _LAST_RANK), ALIVE
                for literal in clause:
                    self._emit(moment, code.AND, self._carry, failed, self._operand(-literal))
                    failed = 2 * self._carry
                self._emit(moment, OR_AND, DEAD, failed, EVER)

    def clauses(self, blocks: Sequence[Rows]) -> None:
        numbers = np.zeros(2 * self._circuit.cells, np.int16)
        for sign in (0, 1):
            numbers[2 * np.array(self._order, int) + sign] = 2 * np.arange(self._cells) + sign
        forcing, forced = self.assembler.forcing, []
        for rows in blocks:
            stop_if_asked()
            if rows.shape[1] < 2:
                for row in numbers[rows].tolist():
                    self._emit((0, 0), OR_AND, forcing + row[0] if row else DEAD, EVER, EVER)
            elif self._is_early(*rows.shape):
                for row in (((rows >> 1) + FIRST_CELL) * (1 - 2 * (rows & 1))).tolist():
                    self.early_clause(row)
            else:
                segments, instructions = _trie(numbers[rows], self.assembler)
                self.assembler.emit_all(segments, instructions)
                is_leaf = instructions[:, 0] == OR_AND
                forced.append((segments[is_leaf], instructions[is_leaf, 1] - forcing))
        self._refute_early(forced)

    def _refute_early(self, forced: Sequence[tuple[Array, Array]]) -> None:
        """A lane dies in the segment that forces a later cell both ways."""
        since = np.full(2 * self._cells, self._cells + 1)
        is_changed = np.zeros((self._cells + 1, self._cells), bool)
        for segments, literals in forced:
            np.minimum.at(since, literals, segments)
            is_changed[segments, literals // 2] = True
        segments, cells = np.nonzero(is_changed)
        is_both_ways = segments >= since.reshape(-1, 2).max(axis=1, initial=0)[cells]
        segments, cells = segments[is_both_ways], cells[is_both_ways]
        first = 2 * (self.assembler.forcing + 2 * cells)
        columns = np.broadcast_arrays(OR_AND, DEAD, first, first + 2)
        self.assembler.emit_all(segments, np.column_stack(columns))

    def weight(self, sources: Array) -> list[int]:
        digits = [self.assembler.register(False) for _ in range(len(sources).bit_length())]
        copies = Counter(sources.tolist())
        for place, digit in enumerate(digits):
            self._emit(
                (0, 0), code.AND, digit, EVER, EVER if copies[ALWAYS] >> place & 1 else NEVER
            )
        for literal, amount in copies.items():
            if literal < NONE:
                node = FIRST_CELL + literal // 2
                self.add(
                    self._moment(node), digits, DEAD, amount, self._operand(node) ^ literal % 2
                )
        return digits


def compiled(problem: Reduced, order: Array, by_weight: bool, prunes: bool = False) -> Program:
    """`order` lists the free cells. A count does not `prune`, as that would change its units."""
    compiler = _Compiler(problem, order)
    compiler.clauses(problem.clauses)
    stop_if_asked()
    compiler.gates(problem.required)
    compiler.prune(problem.required if prunes else ())
    return compiler.assembler.finish(compiler.weight(problem.sources) if by_weight else [])
