"""PySAT: find a model, block it, and go on.

Blocking clauses name the shown cells alone, as `enum_models` would block auxiliaries too. A model
is only as long as the highest variable that the solver has seen, so it is shown every one.
"""

from __future__ import annotations

import random
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from pysat.solvers import Solver as PySat

from boolcount.models.constraints.problem import Problem
from boolcount.solvers.adapter import Adapter, Cube, middle_first
from boolcount.solvers.cnf import encode
from boolcount.solvers.orderly import CONFLICT_PROPAGATIONS, PROBE_CONFLICTS, Orderly, SpentError
from boolcount.work.job import Tally

_PROBE_PROPAGATIONS = 2_000_000  # for Knuth's estimate of the count: about 0.3 s
_PROBE_DESCENTS = 8  # random descents that it averages, if the propagations last
_AUDIT_CONFLICTS = 10_000  # to find an audit's examples; after that the reference searches


class Solver(Adapter):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        cnf = encode(problem.circuit)
        # One variable past the last, always true: it keeps the models whole, and the clauses
        # non-empty.
        self._last = cnf.variables + 1
        self._clauses = [[self._last], *(clause or [-self._last] for clause in cnf.clauses)]
        self._orderly: dict[frozenset[str], Orderly] = {}

    @cached_property
    def _solver(self) -> PySat:
        return self._new("cadical153")

    def _new(self, name: str) -> PySat:
        solver = PySat(name=name)
        for clause in self._clauses:
            solver.add_clause(clause)
        return solver

    def count(self, cube: Cube) -> Tally:
        tally, shown = self.problem.empty_tally(), self.problem.shown
        if not self._solver.solve(assumptions=cube):
            return tally
        weights = self.problem.weights or ()
        with self._new("minisat22") as solver:  # the least overhead on many easy calls
            for literal in cube:
                solver.add_clause([literal])
            while solver.solve():
                model = solver.get_model()[:shown]
                tally[sum(w for w, x in zip(weights, model, strict=False) if x > 0)] += 1
                solver.add_clause([-self._last, *(-x for x in model)])
        return tally

    def _new_orderly(self, moves: frozenset[str]) -> Orderly:
        n = self.problem.shown.bit_length() - 1
        return Orderly(self._new("glucose4"), self._last, n, moves)

    def classes(self, moves: frozenset[str], cube: Cube) -> Tally:
        """Those whose leader is within the cube. The cells are a whole truth table."""
        if moves not in self._orderly:
            self._orderly[moves] = self._new_orderly(moves)
        tally = self.problem.empty_tally()
        for weight in self._orderly[moves].weights(cube):
            tally[weight if self.problem.weights else 0] += 1
        return tally

    def work_for_classes(self, moves: frozenset[str], allowance: float) -> float | None:
        """What counting them all takes, or None if that is over the allowance."""
        orderly = self._new_orderly(moves)
        with suppress(SpentError):
            for _ in orderly.weights((), allowance):
                pass
            return 1 + orderly.work
        return None

    def _extension(self, prefix: list[int]) -> list[int] | None:
        if not self._solver.solve(assumptions=prefix):
            return None
        return self._solver.get_model()[: self.problem.shown]

    def any_solution(self) -> list[str]:
        """One, or none."""
        model = self._extension([])
        return [] if model is None else ["".join("1" if x > 0 else "0" for x in model)]

    def has_at_most(self, most: int) -> bool:
        """Whether it can show, within the conflicts of an audit, that so few solutions exist."""
        with self._new("glucose4") as solver:
            for _ in range(most + 1):
                left = _AUDIT_CONFLICTS - solver.accum_stats()["conflicts"]
                solver.conf_budget(max(1, left))
                if not (answer := solver.solve_limited()):
                    return answer is False
                model = solver.get_model()[: self.problem.shown]
                solver.add_clause([-self._last, *(-x for x in model)])
        return False

    def _least(self, prefix: list[int]) -> list[int] | None:
        """The first solution, in the order of bit strings, that starts with the prefix."""
        model = self._extension(prefix)
        for cell in range(len(prefix), self.problem.shown):
            if model and model[cell] > 0:
                model = self._extension([*model[:cell], -model[cell]]) or model
        return model

    def _after(self, bits: str) -> list[int] | None:
        model = [cell if bit == "1" else -cell for cell, bit in enumerate(bits, 1)]
        for cell in reversed(range(len(model))):
            if model[cell] < 0 and (found := self._least([*model[:cell], -model[cell]])):
                return found
        return None

    def solutions(self, after: str | None, limit: int) -> list[str]:
        """The next solutions in order, or none at the end. Blocks nothing, so memory stays flat."""
        found: list[str] = []
        deadline = time.monotonic() + 0.25
        while len(found) < limit and (not found or time.monotonic() < deadline):
            model = self._least([]) if after is None else self._after(after)
            if model is None:
                break
            found.append(after := "".join("1" if x > 0 else "0" for x in model))
        return found

    def maximal_solutions(self, limit: int) -> tuple[str, ...]:
        """Those with no other above them. Each model rules out itself and all below it."""
        found: list[str] = []
        with self._new("cadical153") as solver:
            while len(found) < limit and solver.solve():
                while True:
                    model = solver.get_model()[: self.problem.shown]
                    solver.add_clause([-self._last, *(-x for x in model if x < 0)])
                    if not solver.solve(assumptions=[x for x in model if x > 0]):
                        break
                found.append("".join("1" if x > 0 else "0" for x in model))
        return tuple(sorted(found))

    def examples(self, size: int, seed: int, further: Sequence[tuple[int, bytes]]) -> list[str]:
        """Varied solutions: each keeps what it can of a random table, sparse, dense or between.

        `further` clauses come by their width, with 16 bits for a literal, as there may be millions.
        """
        rng, cells, found = random.Random(seed), range(1, self.problem.shown + 1), set()
        with self._new("glucose4") as solver:
            for width, data in further:
                literals = iter(memoryview(data).cast("h"))
                solver.append_formula(zip(*[literals] * width, strict=True))
            for _ in range(size):
                density = rng.random() ** 2 if rng.getrandbits(1) else 1 - rng.random() ** 2
                wishes = [cell if rng.random() < density else -cell for cell in cells]
                solver.set_phases(wishes)
                kept = rng.sample(wishes, min(len(wishes), 16))
                while (left := _AUDIT_CONFLICTS - solver.accum_stats()["conflicts"]) > 0:
                    solver.conf_budget(min(left, 1000) if kept else left)
                    if solver.solve_limited(assumptions=kept):
                        model = solver.get_model()[: len(cells)]
                        found.add("".join("1" if x > 0 else "0" for x in model))
                        break
                    if not kept:
                        break
                    del kept[len(kept) * 2 // 3 :]
        return sorted(found)

    def estimate(self, enough: int) -> tuple[int, bool]:
        """Knuth's estimate of the count, and whether any descent got through. If none did, the
        estimate errs low."""
        rng, order = random.Random(0), middle_first(self.problem)
        with self._new("glucose4") as solver:

            def is_spent() -> bool:
                done = solver.accum_stats()
                return (
                    done["propagations"] + CONFLICT_PROPAGATIONS * done["conflicts"]
                    > _PROBE_PROPAGATIONS
                )

            def possible(literals: list[int]) -> bool | None:
                solver.conf_budget(PROBE_CONFLICTS)
                return solver.solve_limited(assumptions=literals)

            def descend() -> tuple[int, bool]:
                path: list[int] = []
                size, is_sure = 1, True
                for cell in order:
                    answers = {x: possible([*path, x]) for x in (cell + 1, -cell - 1)}
                    options = [x for x, answer in answers.items() if answer]
                    is_sure &= None not in answers.values() and not is_spent()
                    size *= len(options)
                    if not 0 < size < _PROBE_DESCENTS * enough or is_spent():
                        break
                    path.append(rng.choice(options))
                return size, is_sure

            descents = [descend()]
            while len(descents) < _PROBE_DESCENTS and not is_spent():
                descents.append(descend())
        sizes, sure = zip(*descents, strict=True)
        return sum(sizes) // len(sizes), any(sure)
