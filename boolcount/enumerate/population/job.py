"""`population` as work units, each some of the tables that isomorph rejection leaves."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from boolcount.enumerate.population.classes import BINARY, Order, Question
from boolcount.enumerate.population.lanes import (
    CHUNK_WORDS,
    Population,
    SpentError,
    Tables,
    bytes_per_word,
    integers,
)
from boolcount.enumerate.population.program import Program
from boolcount.work import memory
from boolcount.work.context import current
from boolcount.work.job import Job, Tally, fingerprint

_MOST_POPULATION_BYTES = 3 * 2**29  # growing it briefly takes half as much again

# These decide the units, so a change needs a new revision in the job's key.
UNIT_COUNTS = (1, 16, 256, 4096)
_WORDS_PER_UNIT = 2
"""So many words of tables are listed for each unit, which spreads out the costly ones."""
_MOST_CUBES, _CUBES_WORK = 2048, 2**28
"""A solver starts anew for each cube, so there may be only so many, listed within a second."""


class Strategy(NamedTuple):
    """The choices that change how long a count takes, and never what it gives."""

    order: Order
    stages: int
    units: int
    """Lanes of different units never merge. So a count that lives by merging has one unit."""


def completions(program: Program, tables: Tables, weights: int, is_wide: bool) -> Tally:
    """The sum over the tables of the multiplicity times the solutions that extend it."""
    population, tally = Population(program, tables), [0] * weights
    most_words = CHUNK_WORDS
    if is_wide:
        room = min(_MOST_POPULATION_BYTES, memory.budget() // 2)
        most_words = max(
            most_words, room // bytes_per_word(program, tables.multiplicities.shape[1])
        )
    for share in population.chunks(program.cells, most_words):
        population.merge()
        _, found, multiplicities = population.read(program.weight_planes)
        for weight, count in zip(found.sum(axis=1).tolist(), integers(multiplicities), strict=True):
            tally[weight] += count
        current().advance(share)
    return tally


class PopulationJob(Job):
    label = "population"
    strategy: Strategy

    def __init__(self, question: Question, strategy: Strategy) -> None:
        self.question, self.strategy = question, strategy
        move: tuple[object, ...] = question.move.point_images(), question.move.flips_output
        move = (*move, question.move.adds) if question.move.adds else move
        asked = question.constraint.digest, tuple(question.group), move, question.by_weight
        revision = "population 1, presolved" if question.constraint.presolved else "population 1"
        self.key = fingerprint(revision, *asked, tuple(strategy.order), *strategy[1:])

    def prepare(self) -> tuple[int, Any]:
        order, stages, units = self.strategy
        route = self.question.route(order)
        tables = route.classes(stages)
        if units > 1 and 0 < len(tables.bits) < 64 * _WORDS_PER_UNIT * units:
            population = Population(route.program, tables, keeps_cells=True)
            population.grow(route.program.cells, _WORDS_PER_UNIT * units)
            tables = population.read()
        return max(1, min(units, len(tables.bits))), (route.program, tables)

    def run(self, prepared: Any, unit: int) -> Tally:
        program, tables = prepared
        weights = self.question.constraint.cells + 1 if self.question.by_weight else 1
        units = self.strategy.units
        return completions(program, tables.part(slice(unit, None, units)), weights, units == 1)


def face_classes(question: Question) -> list[tuple[list[int], int]]:
    """The classes of the largest face that has few, as cubes for a solver, with multiplicities.

    A cube has i + 1 where cell i is true, and its negative where it is false.
    """
    found = []
    for route in (question.route(Order(BINARY, is_downward)) for is_downward in (False, True)):
        tables = route.classes(0)
        with suppress(SpentError):
            for stages in range(1, len(route.stages) + 1):
                if len(route.classes(stages, _CUBES_WORK).bits) > _MOST_CUBES:
                    break
                tables = route.classes(stages)
        found.append((tables, route.cells[: tables.size] + 1))
    tables, cells = max(found, key=lambda pair: (pair[0].size.bit_length(), -len(pair[0].bits)))
    values = tables.bits[:, np.arange(tables.size) // 64] >> np.arange(tables.size) % 64 & 1
    cubes = np.where(values, cells, -cells).tolist()
    return list(zip(cubes, integers(tables.multiplicities), strict=True)) or [([], 0)]
