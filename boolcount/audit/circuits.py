"""The grounding against the reference, at the n that was counted.

Most functions fail most properties for many reasons at once, so random ones would show little. A
fault shows at a boundary. Each closed part of the property is therefore grounded alone as well,
and tried on both sides of the places where its verdict turns.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from boolcount.audit import functions, local_search
from boolcount.audit.functions import (
    AUDIT_EXAMPLES,
    AUDIT_PATHS,
    AUDIT_SAMPLE,
    AUDIT_SPARE_STEPS,
    AUDITED_PARTS,
)
from boolcount.audit.local_search import SEARCH_STARTS
from boolcount.audit.spaces import onto
from boolcount.audit.verdicts import Compared, accepts, compare, satisfies
from boolcount.errors import InputError, OutOfReachError, SolverError
from boolcount.models.constraints.circuit import FALSE, Circuit
from boolcount.models.constraints.clauses import Constraint, Rows
from boolcount.models.constraints.problem import Problem
from boolcount.models.constraints.space import Space
from boolcount.models.grounding import measuring
from boolcount.models.language.syntax import BINDERS, TRUTH, Node, joined
from boolcount.queries.query import Query
from boolcount.reference.tables import Array, tables_of
from boolcount.solvers.process import ask

_AUDIT_PATH_CELLS = 2**26  # of all the walks to a boundary, each of which has up to 2^n functions


class Part(NamedTuple):
    """A condition as it was grounded. It holds when the circuit and all the clauses do."""

    node: Node
    circuit: Circuit
    clauses: tuple[Rows, ...]
    space: Space
    """All its members are in it, so that is where its boundary is sought."""

    @classmethod
    def of(cls, query: Query) -> Part:
        space = query.presolved.space
        if query.in_blocks:
            return cls(query.node, query.constraint.rest, query.constraint.clauses, space)
        return cls(query.node, query.circuit, (), space)

    def with_projections(self, values: Array) -> Array:
        """Every other function is moved into the space, keeping its free cells."""
        moved = values.copy()
        moved[:, ::2] = onto(self.space, values[:, ::2])
        return moved

    def accepts(self, values: Array) -> Array:
        return accepts(self.circuit, values) & satisfies(self.clauses, values)

    def examples(self, wanted: bool, rng: Generator) -> Array:
        """Some functions on which it has this truth value."""
        if wanted:
            return examples(self.circuit, rng, self.clauses)
        whole = (
            Constraint(self.clauses, self.circuit).as_circuit() if self.clauses else self.circuit
        )
        return examples(replace(whole, root=-whole.root), rng)


def _closed_parts(node: Node, rng: Generator) -> Iterator[Node]:
    """The conjuncts and other conditions outside all quantifiers, outermost first."""
    waiting, seen = deque([node]), {node}
    while waiting:
        outer = waiting.popleft()
        if outer.op not in BINDERS:
            inner = [arg for arg in dict.fromkeys(outer.args) if arg.reads_f and arg not in seen]
            seen.update(inner)
            waiting += (inner[k] for k in rng.permutation(len(inner))[:AUDITED_PARTS])
        if outer.kind == TRUTH and outer.op not in ("named", "not", "f"):
            yield outer


def parts_of(query: Query, rng: Generator) -> list[Part]:
    """The whole, and as many proper parts as take about as long again to ground."""
    parts, presolved = [Part.of(query)], query.presolved
    steps_left = query.steps + AUDIT_SPARE_STEPS
    inner = _closed_parts(presolved.rest, rng)
    next(inner, None)  # the whole, but for names and negations
    for part in inner:
        steps = measuring.steps(part, query.n, query.space)
        if len(parts) <= AUDITED_PARTS and steps <= steps_left:
            steps_left -= steps
            with suppress(InputError, OutOfReachError):  # it needs the guard that stands before it
                written = joined("and", TRUTH, [*presolved.absorbed, part])
                parts.append(Part.of(replace(query, written=written)))
    return parts


def examples(circuit: Circuit, rng: Generator, clauses: Sequence[Rows] = ()) -> Array:
    """Some solutions of the circuit and the clauses; none if a solver finds none with ease."""
    if any(rows.shape[1] == 0 for rows in clauses):
        circuit, clauses = Circuit(circuit.cells, (), FALSE), ()
    literals = (((rows >> 1) + 1) * (1 - 2 * (rows & 1)) for rows in clauses)
    packed = [(rows.shape[1], rows.astype(np.int16).tobytes()) for rows in literals]
    problem = Problem(circuit, (0,) * circuit.cells, circuit.cells)
    with suppress(OutOfReachError, SolverError):
        seed = int(rng.integers(2**32))
        if found := ask("sat", problem, "examples", AUDIT_EXAMPLES, seed, packed):
            return tables_of(found).values
    return np.zeros((circuit.cells, 0), bool)


def _boundary(part: Part, known: Array, rng: Generator) -> Array:
    """Pairs of functions, one cell apart, on which the circuit's verdicts differ. Where either
    verdict is rare, also the functions that the reference finds to have it, or nearly."""
    known = onto(part.space, known)
    verdicts, sides, searched = part.accepts(known), [], []
    for wanted in (True, False):
        side = known[:, verdicts == wanted]
        if side.shape[1] < AUDIT_PATHS:
            side = np.unique(np.hstack([side, part.examples(wanted, rng)]), axis=1)
        if side.shape[1] < AUDIT_PATHS:
            searched.append(local_search.search(part.node, wanted, known, rng))
        sides.append(side)
    inside, outside = sides
    if not (inside.size and outside.size):
        return np.hstack([*searched, inside, outside])
    free = np.array(part.space.free, int)
    walks = min(AUDIT_PATHS, _AUDIT_PATH_CELLS // (len(known) * max(1, len(free))))
    paths = (
        functions.path(rng.choice(inside.T), rng.choice(outside.T), rng.permutation(free))
        for _ in range(walks)
    )
    walk = onto(part.space, np.hstack([inside[:, :1], *paths]))
    turns = np.flatnonzero(np.diff(part.accepts(walk)))
    return np.hstack([*searched, walk[:, np.union1d(turns, turns + 1)]])


def audit_circuit(whole: Part, parts: list[Part], n: int, rng: Generator) -> Compared:
    """The functions on which the whole was compared. Raises if any verdict is wrong."""
    share = functions.room(whole.node, n) // 4
    members = whole.examples(True, rng)
    spread = whole.with_projections(functions.spread(n, rng))
    known = np.hstack([members, functions.some(spread, 2 * AUDIT_SAMPLE, rng)])
    boundaries = [_boundary(part, known, rng) for part in (whole, *parts)]

    def tried(near: Array, most: int) -> Array:
        kinds = [near, whole.with_projections(functions.neighbours(near, most, rng)), spread]
        return np.hstack([functions.some(kind, most, rng) for kind in kinds])

    nearest = np.hstack([members, boundaries[0][:, :SEARCH_STARTS]])
    beside = whole.with_projections(functions.neighbours(members, share, rng))
    values = np.hstack([nearest, beside, tried(np.hstack(boundaries), share)])
    compared = compare("circuit", whole.accepts(values), whole.node, values)
    for part, near in zip(parts, boundaries[1:], strict=True):
        own = tried(np.hstack([near, members]), functions.room(part.node, n) // 4)
        compare("circuit", part.accepts(own), part.node, own)
    return compared
