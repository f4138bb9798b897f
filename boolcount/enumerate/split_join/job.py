"""`enum` as work units, each a range of outer halves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from boolcount.enumerate.canonical import class_sizes
from boolcount.enumerate.split_join.join import Join
from boolcount.kernels.jit import Array
from boolcount.models.constraints.circuit import AND, FIRST_CELL
from boolcount.models.constraints.problem import Problem, maps_to_itself
from boolcount.models.symmetry.groups import Symmetry
from boolcount.work.job import Job, Tally, fingerprint

_MOST_UNITS = 4096


def variables(problem: Problem) -> int:
    return problem.circuit.cells.bit_length() - 1


def keeps_halves_symmetric(problem: Problem) -> bool:
    """Whether renaming x2 ... xn is known to preserve the solutions, and their weights."""
    n = variables(problem)
    if n < 3 or problem.circuit.cells != 2**n or len(set(problem.weights or ())) > 1:
        return False
    moves = [Symmetry((2,) + (1,) * (n - 2)), Symmetry((n - 1, 1))]
    return problem.symmetric or maps_to_itself(problem.circuit, moves)


def oriented(problem: Problem) -> Problem:
    """The problem or its mirror image: the one with shorter clauses once the outer half is set."""
    circuit, excess = problem.circuit, 0
    for literal in circuit.conjuncts():
        gate = circuit.gate(literal)
        if gate and gate.kind == AND and max(map(abs, gate.inputs)) < circuit.first_gate:
            inner = sum(abs(x) >= FIRST_CELL + circuit.cells // 2 for x in gate.inputs)
            excess += 2 * inner - len(gate.inputs) if 0 < inner < len(gate.inputs) else 0
    if excess <= 0 or circuit.cells < 64:
        return problem
    mirrored = circuit.substituted(circuit.cells, range(circuit.first_gate - 1, FIRST_CELL - 1, -1))
    return replace(problem, circuit=mirrored, weights=problem.weights and problem.weights[::-1])


def outer_classes(problem: Problem, join: Join) -> tuple[Array, Array, bool]:
    """The outer words to join, how many each stands for, and whether they stand for classes."""
    if not keeps_halves_symmetric(problem):
        return join.grouped(join.outer), np.ones(len(join.outer), np.int64), False
    sizes = class_sizes(join.outer, variables(problem) - 1, "perm")
    outer = join.grouped(join.outer[sizes > 0])
    return outer, sizes[np.searchsorted(join.outer, outer)].astype(np.int64), True


def _units(join: Join, size: int) -> list[range]:
    """Ranges of whole batches, each given as the starts of its batches."""
    step = join.batch * max(1, -(-size // (join.batch * _MOST_UNITS)))
    return [range(k, min(k + step, size), join.batch) for k in range(0, max(size, 1), step)]


class EnumJob(Job):
    label = "enum"

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.key = fingerprint("enum 1", problem.digest, problem.symmetric)

    def prepare(self) -> tuple[int, Any]:
        join = Join(self._problem.circuit, self._problem.weights)
        outer, sizes, _ = outer_classes(self._problem, join)
        units = _units(join, len(outer))
        return len(units), (join, outer, sizes, units)

    def run(self, tables: Any, unit: int) -> Tally:
        join, outer, sizes, units = tables
        # A unit stands for at most 2^26 outer words, each with at most 2^26 partners.
        tally = np.zeros(len(self._problem.empty_tally()), np.int64)
        for start in units[unit]:
            part = slice(start, start + join.batch)
            weights = join.outer_weights(outer[part])[:, None] + np.arange(join.buckets)
            np.add.at(tally, weights, join.counts(outer[part]) * sizes[part, None])
        return tally.tolist()


def leading_halves(join: Join, n: int, group: str) -> Array:
    """The outer words that can begin the least word of a class."""
    if group == "none" or n == 0:
        return join.outer
    return join.outer[class_sizes(join.outer, n - 1, group) > 0]


def least_pairs(join: Join, outer: Array, n: int, group: str) -> Iterator[tuple[Array, Array]]:
    """A batch's solutions that are the least of their class, in order within each outer word."""
    for high, low in join.pairs(outer):
        if group != "none":
            words = (low, n, group, high) if n == 7 else (join.whole(high, low), n, group)
            least = class_sizes(*words) > 0
            high, low = high[least], low[least]
        yield high, low


class CanonicalJob(Job):
    """Counts classes, by weight, as the solutions that are the least of theirs."""

    label = "enum (canonical forms)"

    def __init__(self, problem: Problem, group: str) -> None:
        self._problem, self._group = problem, group
        self.key = fingerprint("canonical 1", problem.circuit.digest, group)

    def prepare(self) -> tuple[int, Any]:
        join = Join(self._problem.circuit)
        outer = leading_halves(join, variables(self._problem), self._group)
        units = _units(join, len(outer))
        return len(units), (join, outer, units)

    def run(self, tables: Any, unit: int) -> Tally:
        join, outer, units = tables
        n = variables(self._problem)
        tally = np.zeros(2**n + 1, np.int64)
        for start in units[unit]:
            for high, low in least_pairs(join, outer[start : start + join.batch], n, self._group):
                weights = np.bitwise_count(high) + np.bitwise_count(low)
                tally += np.bincount(weights, minlength=len(tally))
        return tally.tolist()
