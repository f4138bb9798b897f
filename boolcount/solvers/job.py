"""A solver's count as work units: one cube of fixed cells each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from boolcount.models.constraints.problem import Problem
from boolcount.solvers.adapter import Cube, middle_first
from boolcount.solvers.process import ask
from boolcount.work.job import Job, Tally, fingerprint

# (more cells than this, cells to fix). Enumerators gain from small cubes, since blocking clauses
# pile up; counters lose what they could have shared between cubes.
_DEPTHS = {
    "sat": ((12, 5), (16, 8), (32, 10)),
    "cpsat": ((16, 3), (32, 8)),
    "ganak": ((40, 1), (100, 2)),
    "bdd": ((40, 1), (100, 4)),
}
_LEADERS_DEPTH = 8
"""A solver keeps what it learns from cube to cube, so many cubes cost little."""


def _cube(cells: Sequence[int], unit: int) -> Cube:
    return [cell + 1 if unit >> i & 1 else -cell - 1 for i, cell in enumerate(cells)]


class _ExternalJob(Job):
    is_external = True


class SolverJob(_ExternalJob):
    def __init__(self, solver: str, problem: Problem, split: bool = True) -> None:
        self.label, self._problem = solver, problem
        depth = max((d for cells, d in _DEPTHS[solver] if problem.shown > cells), default=0)
        self._cells = middle_first(problem)[:depth] if split else []
        self.key = fingerprint("cubes 1", solver, problem.digest, self._cells)

    def prepare(self) -> tuple[int, Any]:
        return 1 << len(self._cells), None

    def run(self, tables: Any, unit: int) -> Tally:
        return ask(self.label, self._problem, "count", _cube(self._cells, unit))


class LeadersJob(_ExternalJob):
    """Classes under the moves. Each is counted in the cube that holds its leader."""

    label = "sat-classes"

    def __init__(self, problem: Problem, moves: frozenset[str], free: Sequence[int]) -> None:
        """It is split on cells that the presolve leaves `free`. Those from the middle of the table
        on do best: leaders are much alike at its start."""
        self._problem, self._moves = problem, moves
        self._cells = list(free[len(free) // 2 :][: _LEADERS_DEPTH if len(free) > 16 else 0])
        self.key = fingerprint("leaders 1", problem.digest, sorted(moves), self._cells)

    def prepare(self) -> tuple[int, Any]:
        return 1 << len(self._cells), None

    def run(self, tables: Any, unit: int) -> Tally:
        return ask("sat", self._problem, "classes", self._moves, _cube(self._cells, unit))


class WeightedCubesJob(_ExternalJob):
    """Each cube stands for so many others, which have as many solutions."""

    def __init__(self, solver: str, problem: Problem, cubes: Sequence[tuple[Cube, int]]) -> None:
        self.label, self._problem, self._cubes = solver, problem, cubes
        self.key = fingerprint("weighted cubes 1", solver, problem.digest, cubes)

    def prepare(self) -> tuple[int, Any]:
        return len(self._cubes), None

    def run(self, tables: Any, unit: int) -> Tally:
        cube, multiplicity = self._cubes[unit]
        return [multiplicity * count for count in ask(self.label, self._problem, "count", cube)]
