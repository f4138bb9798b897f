"""From a constraint to the arrays of layout.py, with the cells in the order of the faces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift import layout
from boolcount.enumerate.lift.layout import DEFINES, FIRST, FLAG_BITS, LINEAR, ROW, Formula
from boolcount.errors import OutOfReachError
from boolcount.kernels.jit import Array, kernel
from boolcount.models.constraints.circuit import (
    AND,
    FIRST_CELL,
    SUM,
    XOR,
    Circuit,
    Gate,
    extent,
    signed,
)
from boolcount.models.constraints.clauses import (
    Constraint,
    Rows,
    by_width,
    distinct,
    gathered,
    sorted_within,
)
from boolcount.work.context import stop_if_asked

_LATER = 2**14
_CLOSED_AT_ONCE = 128  # literals, between two chances to stop
_Terms = list[tuple[int, int]]


class Encoded(NamedTuple):
    formula: Formula
    root: Array
    """Laid out as a component: every variable, and the items that are not in the trie."""
    forced: Array
    """The masks of the cells that are true, and of those that are false, in every solution."""
    clauses: int
    """How many the trie holds."""


def masks(variables: Array, words: int) -> Array:
    bits = np.zeros(64 * words, bool)
    bits[variables] = True
    return np.packbits(bits, bitorder="little").view("<i8").astype(np.int64)


def unpacked(rows: Array, cells: int) -> Array:
    """For each row of words, its first so many bits."""
    octets = np.ascontiguousarray(rows, "<i8").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=cells, bitorder="little")


def _code(literal: int) -> int:
    """From a signed variable, counted from 1."""
    return 2 * abs(literal) + (literal < 0)


class _Items:
    """The gates of a circuit as further variables, each with items that define it."""

    def __init__(self, cells: int) -> None:
        self.variables = cells
        self.items: set[int] = set()
        self.rows: list[list[tuple[int, int, int, int]]] = []

    def at_least(self, terms: _Terms, need: int, gate: int = 0) -> None:
        """sum(coefficient * literal) >= need. A gate's own literal is among the terms."""
        need -= extent([c for c, _ in terms])[0]
        positive = [(min(abs(c), need), x if c > 0 else -x) for c, x in terms]
        flags = DEFINES if gate else 0
        if need <= 0:
            return
        if 2 <= len(terms) <= 4 and all(c == need for c, _ in positive):
            codes = sorted((_code(x) for _, x in positive), reverse=True)
            packed = sum(code << FIRST - k * layout.LITERAL_BITS for k, code in enumerate(codes))
            self.items.add(packed | flags)
            return
        if need >> layout.NEED_BITS:
            raise OutOfReachError("its sums are too large")
        grouped: dict[tuple[int, int], list[int]] = {}
        for c, x in positive:
            word, bit = divmod(abs(x) - 1, 64)
            grouped.setdefault((word, c), [0, 0])[x < 0] |= -(2**63) if bit == 63 else 1 << bit
        self.items.add(
            2 * gate << FIRST | len(self.rows) << ROW | need << FLAG_BITS | flags | LINEAR
        )
        self.rows.append([(word, a, b, c) for (word, c), (a, b) in grouped.items()])

    def clause(self, literals: Iterable[int], gate: int = 0) -> None:
        self.at_least([(1, x) for x in literals], 1, gate)

    def _fresh(self) -> int:
        stop_if_asked()
        self.variables += 1
        if self.variables > layout.MAX_VARIABLES:
            raise OutOfReachError(f"cells and gates are limited to {layout.MAX_VARIABLES}")
        return self.variables

    def _reaches(self, terms: _Terms, need: int) -> int:
        """A gate that says whether the sum is at least `need`."""
        gate, (least, most) = self._fresh(), extent([c for c, _ in terms])
        self.at_least([*terms, (need - least, -gate)], need, gate)
        self.at_least([*((-c, x) for c, x in terms), (most - need + 1, gate)], 1 - need, gate)
        return gate

    def _all(self, inputs: Sequence[int]) -> int:
        if len(inputs) > 3:
            return self._reaches([(1, x) for x in inputs], len(inputs))
        gate = self._fresh()
        for x in inputs:
            self.clause((-gate, x), gate)
        self.clause((gate, *(-x for x in inputs)), gate)
        return gate

    def define(self, gate: Gate, inputs: list[int]) -> int:
        if gate.kind == AND:
            return self._all(inputs)
        if gate.kind == XOR:
            out, (a, b) = self._fresh(), inputs
            for clause in ((-out, a, b), (-out, -a, -b), (out, -a, b), (out, a, -b)):
                self.clause(clause, out)
            return out
        terms = list(zip(gate.coefficients, inputs, strict=True))
        reached = self._reaches(terms, gate.low)
        if gate.high == extent(gate.coefficients)[1]:
            return reached
        return self._all((reached, -self._reaches(terms, gate.high + 1)))

    def require(self, gate: Gate, inputs: list[int], is_true: bool) -> None:
        if gate.kind == AND:
            self.clause(-x for x in inputs)
        elif gate.kind == XOR:
            a, b = inputs[0], inputs[1] if is_true else -inputs[1]
            self.clause((a, b))
            self.clause((-a, -b))
        else:
            low, high = (gate.low, gate.high) if is_true else (-(2**40), gate.low - 1)
            self.at_least(list(zip(gate.coefficients, inputs, strict=True)), low)
            self.at_least([(-c, x) for c, x in zip(gate.coefficients, inputs, strict=True)], -high)

    def add_circuit(self, circuit: Circuit, places: Array) -> None:
        """A required gate needs no variable, unless it is an OR of two bounds."""
        direct, needed = [], set()
        for literal in circuit.conjuncts():
            gate = circuit.gate(literal)
            assert gate
            is_band = gate.kind == SUM and gate.high < extent(gate.coefficients)[1]
            if (is_band and literal < 0) or (gate.kind == AND and literal > 0):
                needed.add(abs(literal))
            else:
                direct.append(literal)
                needed.update(map(abs, gate.inputs))
        numbered = list(enumerate(circuit.gates, circuit.first_gate))
        for node, gate in reversed(numbered):
            if node in needed:
                needed.update(map(abs, gate.inputs))
        images = [0] * FIRST_CELL + (places + 1).tolist()
        for node, gate in numbered:
            inputs = [signed(images, x) for x in gate.inputs]
            images.append(self.define(gate, inputs) if node in needed else 0)
        for literal in direct:
            gate = circuit.gates[abs(literal) - circuit.first_gate]
            self.require(gate, [signed(images, x) for x in gate.inputs], literal > 0)
        for literal in sorted(set(circuit.conjuncts()).difference(direct)):
            self.clause([signed(images, literal)])


@kernel
def _close(implied: Array, literals: Array) -> None:
    """Warshall's method, by way of these literals: what implies one implies all that it does."""
    for via in literals:
        word, bit = divmod((via >> 1) - 1, 64)
        for premise in range(len(implied)):
            if implied[premise, via & 1, word] >> bit & 1:
                for k in range(implied.shape[2]):
                    implied[premise, 0, k] |= implied[via, 0, k]
                    implied[premise, 1, k] |= implied[via, 1, k]


def _implications(pairs: Array, variables: int, words: int) -> Array:
    """The masks of Formula.implied, from clauses of two literals."""
    own = np.arange(2, 2 * variables + 2)
    premises = np.concatenate([own, pairs[:, 0] ^ 1, pairs[:, 1] ^ 1])
    results = np.concatenate([own, pairs[:, 1], pairs[:, 0]])
    implied = np.zeros((2 * variables + 2, 2, words), np.int64)
    variable = (results >> 1) - 1
    np.bitwise_or.at(implied, (premises, results & 1, variable >> 6), 1 << (variable & 63))
    occurs = np.zeros(len(implied), bool)
    occurs[pairs] = True
    between = own[occurs[own] & occurs[own ^ 1]]
    for start in range(0, len(between), _CLOSED_AT_ONCE):
        stop_if_asked()
        _close(implied, between[start : start + _CLOSED_AT_ONCE])
    return implied


def _untied(clauses: dict[int, Rows], cells: int) -> dict[int, Rows]:
    """Where implications tie cells together, the other clauses need name only the lowest."""
    if 2 not in clauses or 0 in clauses or max(clauses) == 2:
        return clauses
    implied = _implications(clauses[2].astype(np.int64), cells, -(-cells // 64))
    ties = (implied[2::2] & implied[3::2, ::-1]).astype("<i8")
    same, opposite = np.unpackbits(ties.view(np.uint8), axis=2, bitorder="little").swapaxes(0, 1)
    lowest = (same | opposite).argmax(axis=1)
    if (lowest == np.arange(cells)).all():
        return clauses
    literals = 2 * lowest + 2 + opposite[np.arange(cells), lowest]
    images = np.append([0, 1], literals[:, None] ^ [0, 1]).astype(np.int16)
    renamed = (some for rows in clauses.values() for some in by_width(images[rows]))
    return {rows.shape[1]: rows for rows in gathered([clauses[2], *renamed])}


def _terms(rows: Rows) -> tuple[Array, Array]:
    """Clauses as linear rows: their terms, and how many each has."""
    literals = np.sort(rows, axis=1).astype(np.int64)
    variable = (literals >> 1) - 1
    is_first = np.diff(variable >> 6, axis=1, prepend=-1) != 0
    starts, bits = np.flatnonzero(is_first), 1 << (variable & 63)
    plain, negated = (
        np.bitwise_or.reduceat(np.where(literals & 1 == sign, bits, 0).ravel(), starts)
        for sign in (0, 1)
    )
    words = variable.ravel()[starts] >> 6
    return np.stack([words, plain, negated, np.ones_like(words)], axis=1), is_first.sum(axis=1)


def _in_trie_order(rows: Rows) -> Rows:
    """The commoner sign goes first, as it is the one that most often makes a clause true."""
    rare = int(2 * np.count_nonzero(rows & 1) < rows.size)
    keys = np.where(rows & 1 == rare, rows + np.int16(_LATER), rows)
    return distinct(sorted_within(keys)) % _LATER


def _trie(clauses: list[Rows], first_rows: list[int]) -> tuple[Array, Array]:
    """Formula.trie and Formula.children. Each width has a tree, under one root."""
    levels = []
    for tree, rows in enumerate(clauses):
        is_new = np.arange(len(rows)) == 0
        for depth, column in enumerate(rows.T):
            is_new[1:] |= column[1:] != column[:-1]
            levels.append((depth, tree, np.flatnonzero(is_new)))
    levels.sort(key=lambda level: level[:2])
    starts = np.cumsum([1, *(len(owners) for _, _, owners in levels)])
    placed = {level[:2]: (start, level[2]) for start, level in zip(starts, levels, strict=False)}
    literals, children = np.zeros((starts[-1], 2), np.int16), np.zeros((starts[-1], 2), np.int32)
    children[0] = 1, starts[len(clauses)]
    for (depth, tree), (start, owners) in placed.items():
        nodes = slice(start, start + len(owners))
        literals[nodes, 0] = clauses[tree][owners, depth]
        if below := placed.get((depth + 1, tree)):
            bounds = below[0] + np.append(np.searchsorted(below[1], owners), len(below[1]))
            children[nodes, 0], children[nodes, 1] = bounds[:-1], bounds[1:]
            literals[nodes, 1] = clauses[tree][owners, depth + 1] * (np.diff(bounds) == 1)
        else:
            children[nodes, 0] = first_rows[tree] + owners
    return literals.ravel(), children.ravel()


def encode(constraint: Constraint, places: Array) -> Encoded:
    """`places` gives each cell's number as a variable."""
    items = _Items(cells := constraint.cells)
    items.add_circuit(constraint.rest, places)
    codes = (2 * places[:, None] + [2, 3]).ravel().astype(np.int16)
    of_width = _untied({rows.shape[1]: codes[rows] for rows in constraint.clauses}, cells)
    for width in [width for width in of_width if width > layout.WIDEST_IN_TRIE]:
        for row in of_width.pop(width).tolist():
            items.clause(-(x >> 1) if x & 1 else x >> 1 for x in row)
    words = -(-items.variables // 64)
    units = of_width.pop(1, np.zeros(0, np.int16)).ravel()
    if of_width.pop(0, None) is not None:
        units = np.array([2, 3])
    forced = np.concatenate([masks((units[units & 1 == s] >> 1) - 1, words) for s in (0, 1)])
    pairs = of_width.pop(2, np.zeros((0, 2))).astype(np.int64)
    implied = _implications(pairs, items.variables, words)
    related = np.bitwise_or.reduce(implied[2:].reshape(-1, 4, words), axis=1)

    terms = [np.array([term for row in items.rows for term in row], np.int64).reshape(-1, 4)]
    sizes, first_rows = [np.array([0, *map(len, items.rows)])], []
    clauses = list(map(_in_trie_order, of_width.values()))
    for rows in clauses:
        first_rows.append(sum(map(len, sizes)) - 1)
        if rows.shape[1] > 4:
            more_terms, more_sizes = _terms(rows)
            terms.append(more_terms)
            sizes.append(more_sizes)
    if sum(map(len, sizes)) >> layout.ROW_BITS:
        raise OutOfReachError(f"long clauses are limited to {2**layout.ROW_BITS}")
    formula = Formula(
        cells,
        items.variables,
        words,
        items.variables,
        implied.ravel(),
        related.ravel(),
        np.concatenate(terms).ravel(),
        np.cumsum(np.concatenate(sizes)),
        *_trie(clauses, first_rows),
    )
    header = [items.variables, layout.HEADER + words + len(items.items), 0, words]
    root = np.array([*header, *masks(np.arange(items.variables), words), *sorted(items.items)])
    return Encoded(formula, root, forced, sum(map(len, of_width.values())))
