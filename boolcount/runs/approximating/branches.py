"""Whether thinned runs follow every branch of an OR.

Runs that all miss a branch agree with each other, so no test of their scatter can show it. Here a
few further runs keep their functions, and the branches are evaluated on those. Only *rare* branches
are looked for: those that no random table satisfies. A solver may show that a branch which the runs
miss has next to no function.
"""

from __future__ import annotations

import math
from contextlib import suppress
from copy import copy

import numpy as np

from boolcount.audit.verdicts import simulate
from boolcount.enumerate.population.estimation.sampler import Design, Sampler
from boolcount.errors import OutOfReachError, SolverError
from boolcount.models.constraints.circuit import AND, FALSE, FIRST_CELL, TRUE, Builder, Circuit
from boolcount.models.constraints.clauses import Constraint
from boolcount.models.constraints.problem import Problem
from boolcount.reference.tables import Array
from boolcount.solvers.process import ask
from boolcount.work.context import parallel_map

_RANDOM_TABLES = 1024  # a run has many more, so it meets a branch that one of these satisfies
_RUNS = 8  # the fewest whose median means something
_FEW = 16  # so few functions may be only the easy ones of a branch, such as the constants
_SCATTER = 30  # the largest run over the median one, past which a branch is met only by luck
_MOST_LISTED = 1024  # functions that the solver lists, to show that the missed branches are small
_NEGLIGIBLE = 1e-4  # of the count: a part that no interval shows
_STREAM = 1
"""Keeps the random numbers apart from those of the pilot, and of the runs that count."""


def _rare_literals(circuit: Circuit, rng: np.random.Generator) -> set[int]:
    nodes = np.arange(circuit.first_gate, circuit.first_gate + len(circuit.gates))
    rows = simulate(circuit.gates, rng.random((circuit.cells, _RANDOM_TABLES)) < 0.5)
    rare: set[int] = set()
    for some in np.array_split(nodes, len(nodes) // _RANDOM_TABLES + 1) if len(nodes) else ():
        values = rows(some.tolist())
        rare.update(some[~values.any(axis=1)].tolist(), (-some[values.all(axis=1)]).tolist())
    return rare


def _branches(circuit: Circuit, rare: set[int], build: Builder) -> list[int]:
    """For each rare literal that a member may do without, gates that say that the member uses it.

    In an OR there are two: that it holds, and that no other branch does. The second keeps a branch
    from seeming to be reached where it overlaps another.
    """
    above_rare = set(map(abs, rare))
    for node, each in enumerate(circuit.gates, circuit.first_gate):
        if not above_rare.isdisjoint(map(abs, each.inputs)):
            above_rare.add(node)
    found, seen, waiting = [], set(), [(circuit.root, TRUE)]
    while waiting:
        literal, is_used = waiting.pop()
        if literal in seen or not (gate := circuit.gate(literal)):
            continue
        seen.add(literal)
        inputs = [x for x in gate.inputs if abs(x) in above_rare]
        if gate.kind == AND and literal > 0:
            waiting += ((x, is_used) for x in inputs)
        elif gate.kind == AND and inputs:
            only_one = build.between(((1, -x) for x in gate.inputs), None, 1)
            for x in inputs:
                alone = build.all([holds := build.all([is_used, -x]), only_one])
                found += [holds, alone] * (-x in rare)
                waiting.append((-x, alone))
        else:  # an input of a sum or an XOR may have either value
            for x in (*inputs, *(-x for x in inputs)):
                holds = build.all([is_used, x])
                found += [holds] * (x in rare)
                waiting.append((x, holds))
    return [x for x in dict.fromkeys(found) if x != FALSE]


class Branches:
    def __init__(self, sampler: Sampler, seed: int) -> None:
        self._sampler, self._seed = copy(sampler), seed
        self._sampler.keeps_cells = True
        self._reduced = sampler.question.reduced
        circuit = self._reduced.gates
        self._build = Builder.extending(circuit, flatten=False)
        rare = _rare_literals(circuit, np.random.default_rng([_STREAM, seed]))
        self._literals = _branches(circuit, rare, self._build)

    def _masses(self, design: Design, run: int) -> Array:
        """The logarithms of one run's estimates: of the count, and then of each branch."""
        sample = self._sampler.run(design, np.random.default_rng([_STREAM, self._seed, run]))
        masses = np.zeros(1 + len(self._literals))
        if sample.rows is not None and len(sample.rows):
            rows = simulate(self._build.gates, self._sampler.values(design, sample.rows))
            masses = np.array([rows([x])[0] @ sample.masses for x in (TRUE, *self._literals)])
        with np.errstate(divide="ignore"):
            return np.log(masses) + sample.exponent * math.log(2)

    def _have_at_most(self, literals: list[int], most: int) -> bool:
        """Whether a solver shows with ease that so few members, or fewer, use these branches."""
        circuit, build, sources = self._reduced.gates, self._build, self._reduced.sources
        used = build.finish(build.all([circuit.root, build.any(literals)]))
        clauses = Constraint(self._reduced.clauses, Circuit(circuit.cells, (), TRUE)).as_circuit()
        is_free = sources == 2 * np.arange(len(sources))
        cells = np.where(is_free, FIRST_CELL - 1 + np.cumsum(is_free), FALSE).tolist()
        both = Builder(int(is_free.sum()))
        whole = both.finish(both.all([both.embed(used, cells), both.embed(clauses, cells)]))
        with suppress(OutOfReachError, SolverError):
            problem = Problem(whole, (0,) * whole.cells, whole.cells)
            return bool(ask("sat", problem, "has_at_most", most))
        return False

    def doubt(self, design: Design) -> str | None:
        """Why runs of this design may miss functions, if they may."""
        if not self._literals:
            return None
        self._sampler.program(design := design._replace(stages=0))
        logs = np.sort(parallel_map(lambda run: self._masses(design, run), range(_RUNS)), axis=0)
        total, median, largest = logs[_RUNS // 2, 0], logs[_RUNS // 2, 1:], logs[-1, 1:]
        is_missed = (median < math.log(_FEW)) | (largest > median + math.log(_SCATTER))
        if not is_missed.any():
            return None
        allowed = np.logaddexp.reduce([total + math.log(_NEGLIGIBLE), *median[is_missed]])
        most = round(math.exp(min(allowed, math.log(_MOST_LISTED))))
        if self._have_at_most(np.compress(is_missed, self._literals).tolist(), most):
            return None
        if np.isneginf(largest).any():
            return "some branch of an OR was never reached, and may hold most of the functions"
        return "some branch of an OR cannot be followed: the runs meet it only by luck"
