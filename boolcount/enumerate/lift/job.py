"""`lift` as work units, each some of the cubes that isomorph rejection leaves."""

from __future__ import annotations

from typing import Any

import numpy as np

from boolcount.enumerate.lift.encoding import unpacked
from boolcount.enumerate.lift.searcher import Searcher, SearcherPool, decided
from boolcount.enumerate.lift.strategy import Strategy, Subject
from boolcount.kernels.jit import Array
from boolcount.work import memory
from boolcount.work.job import Job, Tally, fingerprint

# These decide the units, so a change needs a new revision in the job's key.
_MOST_UNITS = 2048
_SYMMETRIC_CUBES = 32
"""The most symmetric cubes tend to take far longer than the rest, so they are cut up."""
_ROUNDS, _CUT_AT_ONCE = 10, 8
"""Each round branches twice on so many of the pieces: those with the most free cells."""


class Cubes:
    """The cubes, and the searchers whose caches the units share."""

    def __init__(self, subject: Subject, strategy: Strategy, by_weight: bool) -> None:
        self.encoded = encoded = subject.encoded(strategy.layout)
        self.rule, self.ordered = strategy.rule, strategy.ordered(encoded.formula.cells)
        levels = subject.orbits(strategy.layout).levels(strategy.dimension, strategy.is_sparing)
        memory.require(32 * encoded.formula.words * sum(map(len, levels)), "the orbits")
        self.cubes = np.concatenate([level.cubes(encoded.formula.words) for level in levels])
        self.multiplicities = np.concatenate([level.multiplicities for level in levels])
        self._branch(
            np.argsort(-np.concatenate([r.stabilizers for r in levels]), kind="stable")[
                :_SYMMETRIC_CUBES
            ]
        )
        self.units = max(1, min(len(self.multiplicities), _MOST_UNITS))
        self.searchers = SearcherPool(subject.for_counting(strategy.layout), by_weight)
        self._for_unlike = SearcherPool(encoded, by_weight)

    def _branch(self, large: Array) -> None:
        """Cut these cubes again and again, so that no unit is too long."""
        searcher, formula = Searcher(self.encoded), self.encoded.formula
        cubes, multiplicities = self.cubes[large], self.multiplicities[large]
        cut = len(multiplicities)
        for _ in range(_ROUNDS):
            chunks = searcher.extensions(cubes[:cut], formula.variables, self.rule, self.ordered, 2)
            parents, branches = zip(*chunks, (np.zeros(0, int), cubes[:0]), strict=True)
            cubes = np.concatenate([*branches, cubes[cut:]])
            multiplicities = np.concatenate(
                [multiplicities[np.concatenate(parents)], multiplicities[cut:]]
            )
            order = np.argsort(decided(cubes), kind="stable")
            cubes, multiplicities, cut = cubes[order], multiplicities[order], _CUT_AT_ONCE
        self._pieces = len(multiplicities)
        self.cubes = np.concatenate([cubes, np.delete(self.cubes, large, axis=0)])
        self.multiplicities = np.concatenate(
            [multiplicities, np.delete(self.multiplicities, large)]
        )

    def members(self, unit: int) -> Array:
        """A few of the pieces, and a run of the other cubes: neighbours share most components."""
        pieces, rest = self._pieces, len(self.multiplicities) - self._pieces
        run = np.arange(unit * rest // self.units, (unit + 1) * rest // self.units)
        return np.append(np.arange(unit, pieces, self.units), pieces + run)

    def count(self, cubes: Array, multiplicities: Array) -> Tally:
        """Cutting may have set a cell of one of the last two quarters, and not its twin."""
        formula, searchers = self.encoded.formula, self.searchers
        if searchers.encoded is not self.encoded:
            cells = unpacked(cubes.reshape(-1, formula.words), formula.cells)
            _, _, third, fourth = np.split(cells, 4, axis=1)
            searchers = searchers if np.array_equal(third, fourth) else self._for_unlike
        return searchers.count(cubes, multiplicities, self.rule, self.ordered)


class LiftJob(Job):
    label = "lift"
    long_units = _CUT_AT_ONCE  # they have the pieces that a further round would have cut
    strategy: Strategy

    def __init__(
        self, subject: Subject, strategy: Strategy, by_weight: bool, tally: Tally | None = None
    ) -> None:
        """`tally` is the count, if the search for a strategy has just made it."""
        self.subject, self.strategy = subject, strategy
        self._asked, self._tally = (subject, strategy, by_weight), tally
        chosen = tuple(strategy) if strategy.is_sparing else strategy[:3]  # as checkpoints have it
        described = subject.constraint.digest, tuple(subject.group), subject.bits, chosen
        self.key = fingerprint("lift 1", *described, by_weight, tally is not None)

    def prepare(self) -> tuple[int, Any]:
        if self._tally is not None:
            return 1, None
        tables = Cubes(*self._asked)
        return tables.units, tables

    def run(self, tables: Any, unit: int) -> Tally:
        if self._tally is not None:
            return self._tally
        members = tables.members(unit)
        return tables.count(tables.cubes[members], tables.multiplicities[members])
