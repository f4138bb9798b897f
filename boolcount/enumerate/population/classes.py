"""The orders in which cells can be set, and the classes of partial tables along each.

Where a group maps the cells set so far among themselves, it maps the completions of a table to
those of its image. At such a *stage* one table of each class goes on, and stands for all.
All of this decides the units of a job, so a change needs a new revision in its key.
"""

from __future__ import annotations

import math
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from boolcount.enumerate.population import relabelling
from boolcount.enumerate.population.compiler import compiled
from boolcount.enumerate.population.lanes import NOTHING_SET, Population, SpentError, Tables, merged
from boolcount.enumerate.population.narrowing import (
    components,
    heights,
    is_mostly_poset,
    transitively_reduced,
)
from boolcount.enumerate.population.program import Program
from boolcount.enumerate.population.substitution import Reduced, reduced
from boolcount.enumerate.population.symmetries import Symmetries
from boolcount.kernels.jit import Array
from boolcount.models.constraints.clauses import NONE, Constraint
from boolcount.models.symmetry.groups import Move
from boolcount.work.caching import cached_property
from boolcount.work.context import parallel_map

BINARY, FACES, LAYERS = "binary", "faces", "layers"
"""The points as numbers; by faces, and each face by weight; or by weight, and then by faces."""
COMPONENTS, BLOCKS = "components", "blocks"
"""As narrowing.py has them. A block is a face of half of the variables."""
_SHARES, _SHARE_TABLES = 16, 64
"""Threads extend the tables of a stage in at most so many shares, each of so many at least."""
_FIRST_STAGE = 6
"""The tables of fewer cells fill one word, so merging them saves nothing."""
_UNMERGED_TABLES = 2**18
POINT_WORK = 2
"""In instructions, for each time that relabelling reads a point."""


class Order(NamedTuple):
    shape: str
    is_downward: bool
    """It starts from the point of ones."""


ORDERS = [Order(*pair) for pair in product((FACES, LAYERS, BINARY), (False, True))]


class Stage(NamedTuple):
    size: int
    group: Symmetries


class Question:
    """The solutions of a constraint that a move fixes. The group must preserve the constraint."""

    def __init__(
        self,
        constraint: Constraint,
        group: Symmetries,
        move: Move,
        by_weight: bool,
        prunes: bool = False,
    ) -> None:
        self.constraint, self.move, self.by_weight = constraint, move, by_weight
        self.prunes = prunes
        _, images, flips = np.array(move.ties()).T
        self.group = group.subgroup(
            lambda other: bool(((other[images] == images[other]) & (flips[other] == flips)).all())
        )
        self._routes: dict[Order, Route] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_routes": {}}

    def fixed_by(self, move: Move) -> Question:
        """The same question of another move. This one's must be the identity."""
        return (
            self
            if move.is_identity
            else Question(self.constraint, self.group, move, self.by_weight, self.prunes)
        )

    @cached_property
    def reduced(self) -> Reduced:
        return reduced(self.constraint, self.move)

    @property
    def orders(self) -> list[Order]:
        """Those that are worth a pilot run."""
        shapes = [BLOCKS] * is_mostly_poset(self.reduced)
        shapes += [COMPONENTS] * bool((np.bincount(self.components) > 1).sum() > 1)
        return [Order(*pair) for pair in product(shapes, (False, True))] + ORDERS

    @cached_property
    def components(self) -> Array:
        return components(self.reduced)

    def route(self, order: Order) -> Route:
        """Planning lists its classes, and the count finds them listed."""
        if order not in self._routes:
            self._routes[order] = Route(self, order)
        return self._routes[order]

    def forget_all_but(self, order: Order) -> None:
        self._routes = {order: self.route(order)}


def _keys(question: Question, shape: str, points: Array) -> Array:
    """What the points are sorted by. Equal ones keep their order, and have no stage between."""
    numbers = np.arange(len(points))
    weight, face = np.bitwise_count(numbers).astype(int), np.frexp(numbers)[1]
    if shape == BLOCKS:
        return heights(question.reduced, points >> int(face[-1]) // 2)[points]
    if shape == COMPONENTS:
        return question.components[points]
    return {BINARY: face, FACES: 16 * face + weight, LAYERS: 16 * weight + face}[shape]


class Route:
    """One order of the free cells, with its program and its stages."""

    def __init__(self, question: Question, order: Order) -> None:
        self._question, sources = question, question.reduced.sources
        points = np.arange(len(sources)) ^ (len(sources) - 1) * order.is_downward
        keys, self._is_in_blocks = _keys(question, order.shape, points), order.shape == BLOCKS
        ranked = np.argsort(keys, kind="stable")
        met = sources[points[ranked]]
        firsts = np.sort(np.unique(met >> 1, return_index=True)[1])
        firsts = firsts[met[firsts] < NONE]
        self.cells = (met[firsts] >> 1).astype(np.int64)
        self._bounds = 1 + np.flatnonzero(np.diff(keys[ranked[firsts]]))
        self._steps = np.full(NONE // 2 + 1, len(self.cells))
        """For each free cell, when it is set."""
        self._steps[self.cells] = np.arange(len(self.cells))
        self._classes = [NOTHING_SET]
        self.work = 0
        """That of listing the classes so far."""

    @cached_property
    def program(self) -> Program:
        question, problem = self._question, self._question.reduced
        if self._is_in_blocks:
            problem = transitively_reduced(problem, self._steps)
        return compiled(problem, self.cells, question.by_weight, question.prunes)

    def _is_set(self, size: int) -> Array:
        """For each point."""
        return self._steps[self._question.reduced.sources >> 1] < size

    @cached_property
    def stages(self) -> list[Stage]:
        def stage(size: int) -> Stage:
            is_set = self._is_set(size)
            group = self._question.group.subgroup(lambda move: bool((is_set[move] == is_set).all()))
            points = np.flatnonzero(is_set)
            varying = int(np.bitwise_or.reduce(points ^ points[0]))
            kinds = (kind if varying >> bit & 1 else bit for bit, kind in enumerate(group.kinds))
            return Stage(size, group._replace(kinds=tuple(kinds)))

        sizes = self._bounds[self._bounds >= _FIRST_STAGE] if self._question.group.order > 1 else ()
        return [found for found in map(stage, map(int, sizes)) if found.group.order > 1]

    def relabel(self, tables: Tables, stage: Stage) -> int:
        """In place. Returns the work."""
        points = np.flatnonzero(self._is_set(stage.size))
        sources = self._question.reduced.sources[points]
        operands = 2 * self._steps[sources >> 1] + sources % 2
        steps = np.where(self._steps < stage.size, self._steps, -1)
        kinds, negatable = np.array(stage.group, np.int64)
        scratch = np.zeros(relabelling.SCRATCH_PER_VARIABLE * len(kinds) + len(points), np.int64)
        read = relabelling.relabel(tables.bits, points, operands, steps, kinds, negatable, scratch)
        return int(POINT_WORK * read)

    def _extended(self, stage: Stage, allowance: float, tables: Tables) -> tuple[Tables, int]:
        population, work = Population(self.program, tables, keeps_cells=True), 0
        found = [Tables(stage.size, np.zeros((0, -(-stage.size // 64)), np.int64), tables[2][:0])]
        for _ in population.chunks(stage.size, most_work=allowance):
            population.merge()
            found.append(population.read())
            if (work := work + self.relabel(found[-1], stage)) + population.work > allowance:
                raise SpentError
            if sum(len(part.bits) for part in found[1:]) > max(
                _UNMERGED_TABLES, len(found[0].bits)
            ):
                found = [merged(found)]
        return merged(found), work + population.work

    def classes(self, stages: int, allowance: float = math.inf) -> Tables:
        """After so many stages. Raises SpentError if one takes much more than the allowance."""
        while len(self._classes) <= stages:
            tables, stage = self._classes[-1], self.stages[len(self._classes) - 1]
            _ = self.program  # before the threads, which would each compile it
            count = max(1, min(_SHARES, len(tables.bits) // _SHARE_TABLES))
            shares = (tables.part(slice(k, None, count)) for k in range(count))
            found = parallel_map(partial(self._extended, stage, allowance / count**0.5), shares)
            self._classes.append(merged([part for part, _ in found]))
            self.work += sum(work for _, work in found)
        return self._classes[stages]
