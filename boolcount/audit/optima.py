"""What the two proofs of an optimum have in common, against the reference."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from boolcount.audit import functions, replay
from boolcount.audit.auditor import Auditor
from boolcount.audit.functions import AUDIT_EXAMPLES
from boolcount.audit.verdicts import AuditError, accepts, function_in
from boolcount.messages.quoting import shortened
from boolcount.models.constraints.circuit import Circuit
from boolcount.models.language.syntax import Node
from boolcount.models.symmetry.groups import Move
from boolcount.queries.definition import by_definition
from boolcount.queries.query import Query
from boolcount.reference.tables import Array, tables_of
from boolcount.results.answers import Audit, Value
from boolcount.work.context import stop_if_asked


def _moved(values: Array, ties: Array) -> Array:
    _, images, flips = ties
    return values[images] ^ (flips[:, None] == 1)


def _climbed(values: Array, moves: Sequence[Array]) -> Array:
    """Each function is moved for as long as that makes its string of bits greater."""
    columns, is_rising = np.arange(values.shape[1]), True
    while is_rising:
        is_rising = False
        for move in moves:
            stop_if_asked()
            moved = _moved(values, move)
            first = (moved != values).argmax(axis=0)
            is_greater = moved[first, columns] > values[first, columns]
            values, is_rising = np.where(is_greater, moved, values), is_rising or is_greater.any()
    return values


def _audit_breaking(
    query: Query,
    number: Node,
    members: Array,
    moves: Sequence[Move],
    leaders: Circuit,
    rng: Generator,
) -> None:
    """The moves keep the property and the number, and each class keeps a member."""
    ties = [np.array(move.ties()).T for move in moves]
    if any(sorted(images) != list(points) for points, images, _ in ties):
        raise AuditError("a move that was taken for a symmetry is no permutation")
    tops = _climbed(members, ties)
    for k in np.flatnonzero(~accepts(leaders, tops))[:1]:
        raise AuditError(f"breaking the symmetry loses {shortened(str(function_in(tops, k)), 70)}")
    starts = rng.integers(
        members.shape[1], size=min(len(ties), functions.room(query.node, query.n))
    )
    chosen = zip(starts, rng.permutation(len(ties)), strict=False)
    images = np.hstack([tops, *(_moved(members[:, [start]], ties[k]) for start, k in chosen)])
    before = by_definition(number, members)
    is_kept = by_definition(number, images) == np.concatenate([before, before[starts]])
    if not (by_definition(query.node, images).all() and is_kept.all()):
        raise AuditError("a move was taken to preserve the property and the number, and does not")


def audit_optimum(
    query: Query,
    bound: Query | None,
    number: Node,
    sign: int,
    value: Value | None,
    witness: str | None,
    moves: Sequence[Move],
    leaders: Circuit,
) -> Audit:
    """`bound` is the condition of beating the value, as the SAT solver had it."""
    rng, auditors = np.random.default_rng(0), [Auditor(q) for q in (query, bound) if q]
    for auditor in auditors:
        auditor.audit_grounding()
    known = [*auditors[0].examples, *(tables_of([witness]).values.T if witness else ())]
    members = np.array(known, bool).reshape(-1, 2**query.n).T
    passed, is_small = [], replay.is_small(query.also([number]))
    tried = replay.members_of(query) if is_small else members
    if tried.size and (value is None or max(sign * by_definition(number, tried)) > sign * value):
        raise AuditError("the reference has found a function that both solvers rule out")
    if members.size and moves:
        members = members[:, -AUDIT_EXAMPLES:]
        _audit_breaking(query, number, members, moves, leaders, rng)
        passed.append("symmetry-breaking")
    own = Audit(passed=tuple(passed), functions=0, members=0, small_n=(query.n,) * is_small)
    return Audit.of_all([*filter(None, (auditor.record for auditor in auditors)), own])
