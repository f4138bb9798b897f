"""Classes, counted by a SAT solver that finds only the leader of each.

Clauses say from the start that no simple move makes the table greater. A model that some other move
makes greater gives one more clause, which rules out every table that this move improves in the same
way. This is Kirchweger and Szeider's "SAT modulo symmetries" (CP 2021), on whole models.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from pysat.solvers import Solver as PySat

from boolcount.solvers.adapter import Cube
from boolcount.solvers.leaders import Leaders, Relabelling

PROBE_CONFLICTS = 300  # for one question of a pilot run; a harder one is left open
CONFLICT_PROPAGATIONS = 100  # a conflict takes about as long as this many
_IMAGE_PROPAGATIONS = 10  # trying one image of a table in Python takes as long as this many


class SpentError(Exception):
    """The allowance of work ran out."""


def _ruling_out(model: Sequence[int], move: Relabelling) -> list[int]:
    """A clause against the values that keep the image level up to a cell, and greater there."""
    clause = set[int]()
    for cell, source in enumerate(move.literals(), 1):
        if source != cell:
            own, moved = model[cell - 1] > 0, model[abs(source) - 1] == source
            clause.update([cell] * (not own), [-source] * moved)
            if own != moved:
                break
    return sorted(clause)


class Orderly:
    """The solver holds the property. Cell i is its variable i + 1, and `last` is its highest."""

    def __init__(self, solver: PySat, last: int, n: int, moves: frozenset[str]) -> None:
        self._solver, self._last, self._cells = solver, last, 2**n
        self._leaders = Leaders(n, moves)
        for move in self._leaders.simple_moves():
            self._require_no_gain(move)

    def _fresh(self) -> int:
        self._last += 1
        return self._last

    def _require_no_gain(self, move: Relabelling) -> None:
        """The move is its own inverse, so the first cell of each pair decides."""
        unless_ahead: list[int] = []
        for cell, source in enumerate(move.literals(), 1):
            if not 0 < source <= cell:
                is_level = self._fresh()
                for clause in ([cell, -source], [cell, is_level], [-source, is_level]):
                    self._solver.add_clause(unless_ahead + clause)
                unless_ahead = [-is_level]

    @property
    def work(self) -> float:
        """So far, in propagations. It is the same on every machine."""
        done = self._solver.accum_stats()
        searched = done["propagations"] + CONFLICT_PROPAGATIONS * done["conflicts"]
        return searched + _IMAGE_PROPAGATIONS * self._leaders.images

    def _solve(self, assumptions: list[int], allowance: float) -> bool:
        if allowance == math.inf:
            return self._solver.solve(assumptions=assumptions)
        while self.work < allowance:
            self._solver.conf_budget(PROBE_CONFLICTS)
            if (found := self._solver.solve_limited(assumptions=assumptions)) is not None:
                return found
        raise SpentError

    def weights(self, cube: Cube, allowance: float = math.inf) -> Iterator[int]:
        """That of each leader within the cube. Leaders are blocked only while `asking` is assumed,
        so the same cube may be asked again."""
        asking = self._fresh()
        while self._solve([asking, *cube], allowance):
            model = self._solver.get_model()[: self._cells]
            table = int("".join("1" if x > 0 else "0" for x in model), 2)
            images = self._leaders.images + (allowance - self.work) / _IMAGE_PROPAGATIONS
            if move := self._leaders.greater(table, images):
                self._solver.add_clause(_ruling_out(model, move))
            elif self._leaders.images > images:
                raise SpentError
            else:
                self._solver.add_clause([-asking, *(-x for x in model)])
                yield table.bit_count()
        self._solver.add_clause([-asking])
