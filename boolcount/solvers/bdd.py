"""OxiDD: build the constraint's decision diagram and count its paths.

Cells are mostly ordered by layer of the cube, which keeps order constraints narrow.
`sat_count(vars)` scales silently if `vars` is too small, so it always gets every variable, and the
ones that do not count are divided out afterwards.
"""

from __future__ import annotations

import math
import random
from contextlib import suppress
from functools import cache

from oxidd.bdd import BDDFunction, BDDManager

from boolcount.models.constraints.circuit import AND, FIRST_CELL, SUM, XOR, Circuit, Gate, extent
from boolcount.models.constraints.problem import Problem
from boolcount.solvers.adapter import Adapter, Cube
from boolcount.work.context import current
from boolcount.work.job import Tally

_BDD_CALL_NODES = 3  # a call from Python takes as long as making this many
_CLOSER = 4  # spans tell little of a diagram's size, so only so large a difference counts

MAX_NODES = 2**25
_CACHE = 2**20
"""An operation that outgrows the cache repeats itself, so its nodes no longer measure its work."""


class _SpentError(Exception):
    pass


def _span(circuit: Circuit, order: list[int]) -> int:
    """How far apart the cells of each gate lie in this order, in all."""
    levels = {FIRST_CELL + cell: level for level, cell in enumerate(order)}
    each = ([levels[abs(x)] for x in gate.inputs if abs(x) in levels] for gate in circuit.gates)
    return sum(max(own) - min(own) for own in each if own)


def _order(problem: Problem) -> list[int]:
    """By layers; or as the gates first read them, if that brings their cells far closer."""
    circuit = problem.circuit
    by_layers = sorted(range(circuit.cells), key=problem.layers.__getitem__)
    read = (abs(x) - FIRST_CELL for gate in circuit.gates if gate.kind != SUM for x in gate.inputs)
    as_read = list(dict.fromkeys([*(x for x in read if 0 <= x < circuit.cells), *by_layers]))
    is_closer = _CLOSER * _span(circuit, as_read) < _span(circuit, by_layers)
    return as_read if is_closer else by_layers


class Solver(Adapter):
    def __init__(self, problem: Problem, allowance: float = math.inf) -> None:
        super().__init__(problem)
        self._size = problem.circuit.cells
        self._manager = BDDManager(
            int(min(MAX_NODES, allowance + 2**16)), 2**14 if self._size <= 16 else _CACHE, 1
        )
        self._manager.add_vars(self._size)
        self._order = _order(problem)
        levels = {cell: level for level, cell in enumerate(self._order)}
        self._cells = [self._manager.var(levels[cell]) for cell in range(self._size)]
        self._done, self._walked, self._nodes, self._allowance = 0, 0, 0, allowance
        self._operations = 1 + sum(
            len(g.inputs) * (1 + len(g.inputs) // 4 if g.kind == SUM else 1)
            for g in problem.circuit.gates
        )

    def _constant(self, value: bool) -> BDDFunction:
        return self._manager.true() if value else self._manager.false()

    def _level(self, function: BDDFunction) -> int:
        level = function.node_level()
        return self._size if level is None else level

    def _step(self, operations: int = 1) -> None:
        """Diagrams grow as they are built, so the share of time is the square of that of steps."""
        before, self._done = self._done, self._done + operations
        if self._allowance < math.inf:
            earlier, self._nodes = self._nodes, self._manager.approx_num_inner_nodes()
            if self._work() > self._allowance or self._nodes - earlier > _CACHE:
                raise _SpentError
        if 200 * before // self._operations < 200 * self._done // self._operations:
            current().advance(min(1.0, self._done / self._operations) ** 2)

    def _work(self) -> int:
        return self._manager.approx_num_inner_nodes() + _BDD_CALL_NODES * self._done + self._walked

    def _all(self, parts: list[BDDFunction]) -> BDDFunction:
        found = self._constant(True)
        for part in sorted(parts, key=self._level, reverse=True):
            found &= part
            if self._allowance < math.inf and self._done % 32 == 0:
                self._walked += 2 * found.node_count()  # an AND may walk it all and add no node
            self._step()
        return found

    def _between(self, terms: list[tuple[int, BDDFunction]], low: int, high: int) -> BDDFunction:
        """Layer by layer from the last term: for each partial sum, what the rest must do."""
        terms = sorted(terms, key=lambda term: self._level(term[1]))
        least, most = extent([c for c, _ in terms])
        undecided, sure = [{0}], [range(0)]
        for c, _ in terms:
            least, most = least - min(c, 0), most - max(c, 0)
            sums = {s + step for s in undecided[-1] for step in (0, c)}
            sure.append(range(low - least, high - most + 1))
            undecided.append(
                {s for s in sums if low - most <= s <= high - least and s not in sure[-1]}
            )
        undecided.pop()
        rest: dict[int, BDDFunction] = {}
        for c, term in reversed(terms):
            holds, sums = sure.pop(), undecided.pop()
            after = {
                t: rest[t] if t in rest else self._constant(t in holds)
                for s in sums
                for t in (s, s + c)
            }
            rest = {s: term.ite(after[s + c], after[s]) for s in sums}
            self._step(len(rest))
        return rest[0]

    def _gate(self, gate: Gate, inputs: list[BDDFunction]) -> BDDFunction:
        if gate.kind == AND:
            return self._all(inputs)
        if gate.kind == XOR:
            return inputs[0] ^ inputs[1]
        return self._between(list(zip(gate.coefficients, inputs, strict=True)), gate.low, gate.high)

    def _diagram(self, cube: Cube) -> tuple[BDDFunction, list[BDDFunction]]:
        """The constraint with the cube's cells replaced by constants, and the cells so replaced."""
        cells, self._done = self._cells.copy(), 0
        for x in cube:
            cells[abs(x) - 1] = self._constant(x > 0)
        nodes = [self._constant(False), self._constant(True), *cells]

        def literal(x: int) -> BDDFunction:
            return nodes[x] if x > 0 else ~nodes[-x]

        for gate in self.problem.circuit.gates:
            nodes.append(self._gate(gate, [literal(x) for x in gate.inputs]))
        hidden = self._all(self._cells[self.problem.shown :])
        return literal(self.problem.circuit.root).exists(hidden), cells

    def count(self, cube: Cube) -> Tally:
        self._manager.gc()
        diagram, cells = self._diagram(cube)
        unused = len(cube) + self._size - self.problem.shown
        if self.problem.weights is None:
            return [diagram.sat_count(self._size) >> unused]
        terms = list(zip(self.problem.weights, cells, strict=True))
        return [
            (diagram & self._between(terms, w, w)).sat_count(self._size) >> unused
            for w in range(sum(self.problem.weights) + 1)
        ]

    def size(self, allowance: float) -> int | None:
        """The work of building the diagram, in nodes, or None if that is over the allowance."""
        trial = Solver(self.problem, allowance)
        with suppress(_SpentError, MemoryError):
            trial._diagram(())
            return trial._work()
        return None

    def sample(self, size: int, seed: int) -> list[str]:
        """Uniform solutions: walk down, taking each branch in proportion to its count."""
        diagram, rng = self._diagram(())[0], random.Random(seed)
        count = cache(lambda node: node.sat_count(self._size))
        found = []
        for _ in range(size if diagram.satisfiable() else 0):
            node, bits = diagram, [rng.getrandbits(1) for _ in range(self._size)]
            while branches := node.cofactors():
                high, low = branches
                taken = rng.randrange(count(high) + count(low)) < count(high)
                bits[self._order[self._level(node)]] = int(taken)
                node = high if taken else low
            found.append("".join(map(str, bits)))
        return found
