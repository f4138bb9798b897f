"""OxiDD: build the constraint's decision diagram and count its paths.

Cells are ordered by layer of the cube, which keeps order constraints narrow. `sat_count(vars)`
scales silently if `vars` is too small, so it always gets every variable, and the ones that do not
count are divided out afterwards.
"""

from __future__ import annotations

import random
from functools import cache, reduce
from operator import and_

from oxidd.bdd import BDDFunction, BDDManager

from boolcount.models.circuit import AND, XOR, Gate, extent
from boolcount.models.problem import Problem
from boolcount.solvers.adapter import Adapter, Cube
from boolcount.work.job import Tally

MAX_NODES = 2**25


class Solver(Adapter):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._size = problem.circuit.cells
        self._manager = BDDManager(MAX_NODES, 2**14 if self._size <= 16 else 2**20, 1)
        self._manager.add_vars(self._size)
        self._order = sorted(range(self._size), key=problem.layers.__getitem__)
        levels = {cell: level for level, cell in enumerate(self._order)}
        self._cells = [self._manager.var(levels[cell]) for cell in range(self._size)]

    def _constant(self, value: bool) -> BDDFunction:
        return self._manager.true() if value else self._manager.false()

    def _level(self, function: BDDFunction) -> int:
        level = function.node_level()
        return self._size if level is None else level

    def _all(self, parts: list[BDDFunction]) -> BDDFunction:
        return reduce(and_, sorted(parts, key=self._level, reverse=True), self._constant(True))

    def _between(self, terms: list[tuple[int, BDDFunction]], low: int, high: int) -> BDDFunction:
        """Layer by layer from the last term: for each partial sum, what the rest must do."""
        terms = sorted(terms, key=lambda term: self._level(term[1]))
        least, most = extent([c for c, _ in terms])
        partial_sums = [{0}]
        for c, _ in terms:
            least, most = least - min(c, 0), most - max(c, 0)
            sums = {s + step for s in partial_sums[-1] for step in (0, c)}
            partial_sums.append({s for s in sums if s + most >= low and s + least <= high})
        rest = {s: self._constant(low <= s <= high) for s in partial_sums.pop()}
        never = self._constant(False)
        for c, term in reversed(terms):
            rest = {
                s: term.ite(rest.get(s + c, never), rest.get(s, never)) for s in partial_sums.pop()
            }
        return rest[0]

    def _gate(self, gate: Gate, inputs: list[BDDFunction]) -> BDDFunction:
        if gate.kind == AND:
            return self._all(inputs)
        if gate.kind == XOR:
            return inputs[0] ^ inputs[1]
        return self._between(list(zip(gate.coefficients, inputs, strict=True)), gate.low, gate.high)

    def _diagram(self, cube: Cube) -> tuple[BDDFunction, list[BDDFunction]]:
        """The constraint with the cube's cells replaced by constants, and the cells so replaced."""
        cells = self._cells.copy()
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
