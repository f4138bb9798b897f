"""Grounding whole blocks of quantifiers at once, where their body is a few clauses.

Each point that a `forall` binds becomes an axis of an array, so three points at n=8 are some
passes over 17 million literals and not 17 million calls. Any other conjunct goes to the plain
grounding.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, reduce
from typing import Any

import numpy as np

from boolcount.errors import InputError, OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.circuit import AND, FALSE, TRUE, XOR, Builder, Circuit
from boolcount.models.constraints.clauses import (
    NONE,
    Constraint,
    Rows,
    by_width,
    codes_of,
    gathered,
    literals_of,
)
from boolcount.models.constraints.space import Space
from boolcount.models.grounding import measuring, to_circuit
from boolcount.models.grounding.guards import Scope, UnfitError, bindings, value_of, with_name
from boolcount.models.grounding.skipping import Guard
from boolcount.models.language import library
from boolcount.models.language.syntax import POINT, QUANTIFIERS, TRUTH, Node, conjuncts, joined
from boolcount.work import memory

_ENTRIES_PER_STEP = 32  # so many entries of an array take as long as one plain grounding step

_Clause = list[Any]
"""Literals, each an array with an axis for each point that is bound around it."""
_INSTANCES_AT_ONCE = 2**20
_MOST_LITERALS = 2**27
_MOST_DISTRIBUTED = 16
_AS_CLAUSES = {
    "implies": [(-1, 1)],
    "<=": [(-1, 1)],
    ">=": [(1, -1)],
    "<": [(-1, 0), (0, 1)],
    ">": [(1, 0), (0, -1)],
    "iff": [(-1, 1), (1, -1)],
    "==": [(-1, 1), (1, -1)],
    "xor": [(1, 1), (-1, -1)],
    "!=": [(1, 1), (-1, -1)],
}
"""Operations on two truth values, as clauses that give the sign of each."""
_NEGATED = {"implies": ">", "<=": ">", ">=": "<", "<": ">=", ">": "<="}
_NEGATED |= {"iff": "!=", "==": "!=", "xor": "==", "!=": "=="}


def _axes(scope: Scope) -> int:
    return max(map(np.ndim, scope.values()), default=0)


def _opened(node: Node) -> Node:
    """A property from the library, as it is written there, unless it has a parameter."""
    return (node.kind == TRUTH and not node.args and library.body(node)) or node


class _Function:
    """The f that a block speaks of: the constraint's own, or one that `of` derives from it."""

    def __init__(self, n: int, literals: Sequence[int], skips: bool) -> None:
        self.n, self.literals, self.skips = n, literals, skips
        self.codes = codes_of(literals)
        self.points = cache(self._points)

    def _points(self, node: Node) -> Sequence[int]:
        """Those that a quantifier must visit, for any values of the names around it."""
        guard = Guard(node, self.n)
        if self.skips and guard.may_skip(TRUE in self.literals or FALSE in self.literals):
            return guard.open_points({}, self.literals) or [0]  # an axis cannot be empty
        return range(2**self.n)

    def instances(self, node: Node) -> int:
        """Of its deepest nest of quantifiers over points."""
        node = _opened(node)
        inner = max((self.instances(arg) for arg in node.args if arg.reads_f), default=1)
        has_axis = node.op in QUANTIFIERS and node.value[1] == POINT
        return inner * len(self.points(node)) if has_axis else inner

    def bindings(self, node: Node, scope: Scope) -> Iterator[Scope]:
        return bindings(node, scope, self.n, self.points(node) if node.value[1] == POINT else None)

    def derived(self, node: Node) -> _Function | None:
        """For an `of` whose function only moves, negates or fixes the cells of this one."""
        points = np.arange(2**self.n, dtype=np.int16)
        with suppress(UnfitError, InputError):
            clauses = _clauses(node.args[1], 1, {node.value[0]: points}, self)
            if list(map(len, clauses)) == [1] and clauses[0][0].shape == points.shape:
                return _Function(self.n, literals_of(clauses[0][0]).tolist(), self.skips)
        return None


def _conjuncts(node: Node, f: _Function) -> Iterator[tuple[Node, Node, _Function]]:
    """Each for the plain grounding; and as a block, with the function that it is about."""
    for part in conjuncts(node):
        if _opened(part) is not part:
            yield from _conjuncts(_opened(part), f)
        elif f.skips and part.op == "of" and (derived := f.derived(part)):
            for plain, block, function in _conjuncts(part.args[0], derived):
                yield Node("of", TRUTH, [plain, part.args[1]], part.value), block, function
        else:
            yield part, (f.skips and not part.args and library.as_block(part)) or part, f


def _conjunction(parts: Iterable[list[_Clause]]) -> list[_Clause]:
    """A guard beside a single clause joins it, so that an OR of such stays one clause."""
    found: list[_Clause] = []
    guards = []
    for part in parts:
        if not all(part):
            return [[]]
        for clause in part:
            if len(clause) == 1 and clause[0].min() >= NONE:
                guards.append(clause[0])
            else:
                found.append(clause)
    if not guards:
        return found
    guard = reduce(np.minimum, guards)
    if guard.max() == NONE:
        return [[]]
    if len(found) == 1:
        return [[np.where(guard > NONE, literal, guard) for literal in found[0]]]
    return [*found, [guard]]


def _disjunction(parts: Iterable[list[_Clause]], axes: int) -> list[_Clause]:
    """OR distributes over the parts' clauses, if that does not multiply them."""
    found: list[_Clause] = [[]]
    has_inner_axes = False
    for part in parts:
        if not part:
            return []
        is_deeper = any(np.ndim(literal) > axes for clause in part for literal in clause)
        sizes = len(found), len(part)
        if (is_deeper and has_inner_axes) or (
            min(sizes) > 1 and sizes[0] * sizes[1] > _MOST_DISTRIBUTED
        ):
            raise UnfitError
        has_inner_axes |= is_deeper
        found = [first + second for first in found for second in part]
    return found


def _clauses(node: Node, sign: int, scope: Scope, f: _Function) -> list[_Clause]:
    """The clauses of the node, or of its negation. Like the grounding, it stops at a guard."""
    node = _opened(node)
    op, args, n = node.op, node.args, f.n
    if not node.reads_f:
        holds = np.asarray(value_of(node, scope, n)) == (sign > 0)
        return [] if holds.all() else [[holds + np.int16(NONE)] if holds.any() else []]
    if op == "f":
        return [[np.asarray(f.codes[value_of(args[0], scope, n)] ^ (sign < 0))]]
    if op in ("not", "named"):
        return _clauses(args[0], -sign if op == "not" else sign, scope, f)
    if op in ("and", "or", "forall", "exists"):
        is_conjunction = (op in ("and", "forall")) == (sign > 0)
        if op in ("and", "or"):
            parts = (_clauses(arg, sign, scope, f) for arg in args)
        elif is_conjunction and node.value[1] == POINT:
            points = np.array(f.points(node), np.int16).reshape(-1, *[1] * _axes(scope))
            return _clauses(args[0], sign, with_name(scope, node.value[0], points), f)
        else:
            parts = (_clauses(args[-1], sign, inner, f) for inner in f.bindings(node, scope))
        return _conjunction(parts) if is_conjunction else _disjunction(parts, _axes(scope))
    if op in _AS_CLAUSES and len(args) == 2 and args[0].kind == TRUTH:
        return _conjunction(
            _disjunction(
                (_clauses(arg, s, scope, f) for arg, s in zip(args, signs, strict=True) if s),
                _axes(scope),
            )
            for signs in _AS_CLAUSES[op if sign > 0 else _NEGATED[op]]
        )
    raise UnfitError


def _rows(clause: _Clause) -> Rows:
    shape = np.broadcast_shapes((1,), *{np.shape(literal) for literal in clause})
    if np.prod(shape) * len(clause) > _MOST_LITERALS:
        raise UnfitError
    needed = np.ones(shape, bool)
    for literal in clause:
        if literal.max() > NONE:
            needed &= literal <= NONE
    columns = [np.broadcast_to(literal, shape)[needed] for literal in clause]
    return np.array(columns, np.int16).reshape(len(clause), np.count_nonzero(needed)).T


def _blocks(node: Node, scope: Scope, f: _Function) -> Iterator[Rows]:
    """The outermost quantifiers are taken in turn, until the rest fit in one array."""
    if f.instances(node) > _INSTANCES_AT_ONCE and node.op == "forall":
        for inner in f.bindings(node, scope):
            yield from _blocks(node.args[-1], inner, f)
    else:
        for clause in _clauses(node, 1, scope, f):
            yield from by_width(_rows(clause))


def _in_arrays(node: Node, f: _Function) -> list[Rows] | None:
    if node.op != "forall" or f.instances(node) > limits.BLOCK_INSTANCES:
        return None
    found, literals = [], 0
    try:
        for rows in _blocks(node, {}, f):
            found.append(rows)
            if (literals + rows.size) >> 24 > literals >> 24:
                memory.require(24 * (literals + rows.size), "the clauses of this property")
            literals += rows.size
    except (UnfitError, InputError):  # the plain grounding knows whether a guard comes first
        return None
    return found


def _lifted(circuit: Circuit) -> tuple[list[Rows], Circuit]:
    """The circuit's conditions that are clauses over cells, and a circuit of the others."""
    clauses: dict[int, list[list[int]]] = {}
    others = []
    for literal in circuit.conjuncts():
        gate, found = circuit.gate(literal), []
        if not gate:
            found = [[] if literal == FALSE else [literal]]
        elif max(map(abs, gate.inputs)) < circuit.first_gate:
            if gate.kind == AND and literal < 0:
                found = [[-x for x in gate.inputs]]
            elif gate.kind == XOR:
                a, b = gate.inputs[0], gate.inputs[1] if literal > 0 else -gate.inputs[1]
                found = [[a, b], [-a, -b]]
        for clause in found:
            clauses.setdefault(len(clause), []).append(clause)
        if not found:
            others.append(literal)
    blocks = [rows for alike in clauses.values() for rows in by_width(codes_of(alike))]
    if not others:
        return blocks, Circuit(circuit.cells, (), TRUE)
    builder = Builder(circuit.cells)
    builder.gates = list(circuit.gates)
    return blocks, builder.finish(builder.all(others))


def _own(n: int, space: Space | None) -> _Function:
    return _Function(n, (space or Space.whole(2**n)).sources, skips=space is not None)


def sizes(node: Node, n: int, space: Space | None) -> tuple[int, int]:
    """About how many array entries the grounding computes, and how many plain steps it takes."""
    entries, others = 0, list[Node]()
    for plain, block, f in _conjuncts(node, _own(n, space)):
        if block.op == "forall" and f.instances(block) <= limits.BLOCK_INSTANCES:
            entries += measuring.steps_in_blocks(block, n, f.points)
            entries += measuring.steps_of_builtins(block, n) * _ENTRIES_PER_STEP
        else:
            others.append(plain)
    return entries, measuring.steps(joined("and", TRUTH, others), n, space) if others else 0


def ground(node: Node, n: int, settle: to_circuit.Settle, space: Space | None = None) -> Constraint:
    """Given a space, the node need only be right for its tables, and no others are allowed."""
    if n > limits.BLOCK_VARIABLES:
        raise OutOfReachError(f"n above {limits.BLOCK_VARIABLES}")
    measuring.require_sizes_in_blocks(*sizes(node, n, space), n)
    parts = [(part, _in_arrays(block, f)) for part, block, f in _conjuncts(node, _own(n, space))]
    true, others = Node("const", TRUTH, value=True), [p for p, blocks in parts if blocks is None]
    try:
        circuit = to_circuit.ground(joined("and", TRUTH, [true, *others]), n, settle, space=space)
    except InputError:  # a conjunct that went into arrays may be the guard
        parts, circuit = [], to_circuit.ground(node, n, settle, space=space)
    in_arrays = [rows for _, blocks in parts for rows in blocks or ()]
    lifted, rest = _lifted(circuit)
    core = Constraint(gathered([*lifted, *in_arrays]), rest)
    if not space or space.is_whole:
        return core
    equations, rest = _lifted(space.restricting(rest))
    return Constraint(gathered([*equations], core.clauses), rest, (space, core))
