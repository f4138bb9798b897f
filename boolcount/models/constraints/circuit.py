"""The constraint model: a circuit over the cells of a truth table.

A literal is a signed node number. Node 1 is true, the next nodes are the cells, and the rest are
gates, each defined by earlier nodes. A gate is a function of its inputs and asserts nothing, so any
part of a circuit can be negated or reused. Equal gates are one node.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import gcd
from typing import NamedTuple

from boolcount.work.caching import cached_property
from boolcount.work.context import stop_if_asked
from boolcount.work.job import fingerprint

TRUE, FALSE = 1, -1
FIRST_CELL = 2
AND, XOR, SUM = 0, 1, 2

Terms = Iterable[tuple[int, int]]
"""A linear form, as (coefficient, literal) pairs."""


class Gate(NamedTuple):
    """An AND of literals, an XOR of two nodes, or low <= sum(coefficient * node) <= high."""

    kind: int
    inputs: tuple[int, ...]
    coefficients: tuple[int, ...] = ()
    low: int = 0
    high: int = 0


def signed(images: Sequence[int], literal: int) -> int:
    """What a literal becomes when each node is replaced by its image."""
    return images[literal] if literal > 0 else -images[-literal]


def extent(coefficients: Sequence[int]) -> tuple[int, int]:
    """The least and the greatest value of a linear form."""
    return sum(c for c in coefficients if c < 0), sum(c for c in coefficients if c > 0)


@dataclass(frozen=True, eq=False)
class Circuit:
    """A finished constraint: it holds when `root` is true. Every gate feeds the root."""

    cells: int
    gates: tuple[Gate, ...]
    root: int

    @property
    def first_gate(self) -> int:
        return FIRST_CELL + self.cells

    @property
    def inputs(self) -> int:
        """Of all its gates together, as a measure of its size."""
        return sum(len(gate.inputs) for gate in self.gates)

    @cached_property
    def digest(self) -> str:
        return fingerprint(self.cells, self.root, [tuple(gate) for gate in self.gates])

    def gate(self, literal: int) -> Gate | None:
        index = abs(literal) - self.first_gate
        return self.gates[index] if index >= 0 else None

    def conjuncts(self) -> tuple[int, ...]:
        gate = self.gate(self.root)
        if gate and gate.kind == AND and self.root > 0:
            return gate.inputs
        return () if self.root == TRUE else (self.root,)

    def substituted(self, cells: int, literals: Sequence[int]) -> Circuit:
        """This circuit over new cells, with literals[i] standing for the old cell i."""
        builder = Builder(cells)
        return builder.finish(builder.embed(self, literals))


class Builder:
    """Builds gates, folding constants and sharing equal ones."""

    def __init__(self, cells: int, flatten: bool = True) -> None:
        self.cells = cells
        self._flatten = flatten
        self.first_gate = FIRST_CELL + cells
        self.gates: list[Gate] = []
        self._nodes: dict[tuple[object, ...], int] = {}

    @classmethod
    def extending(cls, circuit: Circuit, flatten: bool = True) -> Builder:
        """One that already has the circuit's gates, under the same numbers."""
        builder = cls(circuit.cells, flatten)
        builder.gates = list(circuit.gates)
        for node, gate in enumerate(circuit.gates, circuit.first_gate):
            builder._nodes[gate if gate.kind == SUM else gate[:2]] = node
        return builder

    def _node(self, *fields: object) -> int:
        node = self._nodes.get(fields)
        if node is None:
            node = self._nodes[fields] = self.first_gate + len(self.gates)
            self.gates.append(Gate(*fields))  # type: ignore[arg-type]
            if not node & 1023:
                stop_if_asked()
        return node

    def all(self, literals: Iterable[int]) -> int:
        """AND. Reads no further than the first false literal."""
        found: set[int] = set()
        first_gate = self.first_gate if self._flatten else sys.maxsize
        for literal in literals:
            if literal == FALSE:
                return FALSE
            if literal >= first_gate and (gate := self.gates[literal - first_gate]).kind == AND:
                found.update(gate.inputs)
            else:
                found.add(literal)
        found.discard(TRUE)
        if len(found) < 2:
            return found.pop() if found else TRUE
        if len(set(map(abs, found))) < len(found):
            return FALSE
        return self._node(AND, tuple(sorted(found)))

    def any(self, literals: Iterable[int]) -> int:
        return -self.all(-literal for literal in literals)

    def but_not(self, wanted: int, unwanted: int) -> int:
        """`all` would open the first, and so miss that the two are one."""
        return FALSE if wanted == unwanted else self.all((wanted, -unwanted))

    def implies(self, premise: int, conclusion: int) -> int:
        return -self.all((premise, -conclusion))

    def xor(self, left: int, right: int) -> int:
        sign = 1 if (left > 0) == (right > 0) else -1
        low, high = sorted((abs(left), abs(right)))
        if low == high:
            return sign * FALSE
        if low == TRUE:
            return sign * -high
        return sign * self._node(XOR, (low, high))

    def between(self, terms: Terms, low: int | None, high: int | None) -> int:
        """low <= sum(coefficient * literal) <= high, where None is no bound."""
        merged: dict[int, int] = {}
        for coefficient, literal in terms:
            if literal < 0:
                merged[TRUE] = merged.get(TRUE, 0) + coefficient
                coefficient, literal = -coefficient, -literal
            merged[literal] = merged.get(literal, 0) + coefficient
        constant = merged.pop(TRUE, 0)
        nodes = tuple(sorted(node for node in merged if merged[node]))
        coefficients = [merged[node] for node in nodes]
        least, most = extent(coefficients)
        low = least if low is None else max(least, low - constant)
        high = most if high is None else min(most, high - constant)
        if not nodes:
            return TRUE if low <= high else FALSE

        # One form for each condition: coprime coefficients, the first positive, a lower bound.
        if coefficients[0] < 0:
            coefficients, low, high = [-c for c in coefficients], -high, -low
        divisor = gcd(*coefficients)
        reduced = tuple(c // divisor for c in coefficients)
        low, high = -(-low // divisor), high // divisor
        least, most = extent(reduced)
        if low > high:
            return FALSE
        if low == least:
            return -self.between(zip(reduced, nodes, strict=True), high + 1, None)
        if low == most:
            return self.all(x if c > 0 else -x for c, x in zip(reduced, nodes, strict=True))
        return self._node(SUM, nodes, reduced, low, high)

    def rebuild(self, gate: Gate, inputs: Sequence[int]) -> int:
        """The same gate on other inputs."""
        if gate.kind == AND:
            return self.all(inputs)
        if gate.kind == XOR:
            return self.xor(*inputs)
        return self.between(zip(gate.coefficients, inputs, strict=True), gate.low, gate.high)

    def copy_in(self, gates: Iterable[Gate], literals: Sequence[int]) -> list[int]:
        """With literals[i] standing for their cell i. Returns what each node has become."""
        images = [0, TRUE, *literals]
        for gate in gates:
            images.append(self.rebuild(gate, [signed(images, x) for x in gate.inputs]))
        return images

    def embed(self, circuit: Circuit, literals: Sequence[int]) -> int:
        """Copy a circuit in, and return its root."""
        return signed(self.copy_in(circuit.gates, literals), circuit.root)

    def finish(self, root: int) -> Circuit:
        """The circuit for `root`, without the gates that do not feed it."""
        used = {abs(root)}
        for node in range(abs(root), self.first_gate - 1, -1):
            if node in used:
                used.update(map(abs, self.gates[node - self.first_gate].inputs))
        images = list(range(self.first_gate))
        kept: list[Gate] = []
        for node, gate in enumerate(self.gates, self.first_gate):
            images.append(self.first_gate + len(kept))
            if node in used:
                inputs = tuple([signed(images, x) for x in gate.inputs])
                kept.append(Gate(gate.kind, inputs, *gate[2:]))
                if not node & 1023:
                    stop_if_asked()
        return Circuit(self.cells, tuple(kept), signed(images, root))
