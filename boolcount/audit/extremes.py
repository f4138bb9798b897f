"""What one solver proved about a property's extremes, proved again by another.

From n=5 the reference cannot try every function, so it cannot tell that no better member exists.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from boolcount.audit.circuits import examples
from boolcount.audit.verdicts import AuditError, accepts, compare
from boolcount.models.constraints.circuit import FIRST_CELL, SUM, Builder, Circuit, Gate
from boolcount.models.constraints.problem import Problem
from boolcount.models.grounding import to_circuit
from boolcount.models.language.syntax import TRUTH, Node, compared
from boolcount.queries.definition import by_definition
from boolcount.queries.query import Query
from boolcount.queries.searching import first_solution
from boolcount.queries.settling import Settled
from boolcount.reference.tables import Array, tables_of
from boolcount.solvers.process import ask

_AUDITED_VALUES = 3  # of the number of an extreme: each takes a grounding
_AUDIT_CLIMBS = 8  # random ways up from each member, as they end at different maximal ones


def _reaches(circuit: Circuit, sign: int, least: int) -> bool:
    """Whether sign * weight is at least this for some solution.

    The gate is written out here, as the proof under audit had `Builder.between` write its own.
    """
    cells, most = tuple(range(FIRST_CELL, circuit.first_gate)), max(0, sign * circuit.cells)
    if least > most:
        return False
    if least > most - circuit.cells:
        gate = Gate(SUM, cells, (sign,) * len(cells), least, most)
        build = Builder.extending(replace(circuit, gates=(*circuit.gates, gate)))
        circuit = build.finish(build.all((circuit.root, circuit.first_gate + len(circuit.gates))))
    return first_solution(circuit) is not None


def _is_right_weight(op: str, fact: Settled) -> bool:
    allowed, extreme, rivals = fact
    if not rivals:
        return first_solution(allowed) is None
    sign, build = 1 if op == "largest" else -1, Builder.extending(allowed)
    kept = build.embed(extreme, range(FIRST_CELL, allowed.first_gate))
    left_out, best = build.finish(build.but_not(allowed.root, kept)), sign * rivals[0].count("1")
    is_whole = _reaches(extreme, sign, best) and not _reaches(left_out, sign, best)
    return is_whole and not _reaches(allowed, sign, best + 1)


def _audit_values(number: Node, members: Array, query: Query, given: dict[str, Any]) -> None:
    """The functions with the best value are too rare to be met by chance. So the condition that
    the number has some value is tried with the values of the first few members."""
    for value in set(by_definition(number, members[:, :_AUDITED_VALUES], given).tolist()):
        condition = compared(number, "==", value)
        circuit = to_circuit.ground(condition, query.n, query.settler.circuit, given)
        compare("circuit", accepts(circuit, members), condition, members, given)


def _is_right_value(node: Node, fact: Settled, query: Query, given: dict[str, Any]) -> bool:
    """For an extreme by a number. The reference tells the value, and the conditions on it are
    grounded from their text, and not from the score that CP-SAT had."""
    if not fact.rivals:
        return first_solution(fact.allowed) is None
    (prop, number), best = node.args, tables_of(fact.rivals).values
    value = by_definition(number, best, given).tolist()[0]

    def grounded(op: str) -> Circuit:
        condition = Node("and", TRUTH, [prop, compared(number, op, value)])
        return to_circuit.ground(condition, query.n, query.settler.circuit, given)

    build = Builder.extending(equal := grounded("=="))
    differs = build.xor(equal.root, build.embed(fact.circuit, range(FIRST_CELL, equal.first_gate)))
    refuting = build.finish(differs), grounded(">" if node.op == "largest" else "<")
    return bool(by_definition(prop, best, given)[0]) and not any(map(first_solution, refuting))


def _local_extremes(op: str, allowed: Circuit, rng: Generator) -> Array:
    """Maximal functions are too rare to be met by chance, so members climb until they cannot."""
    values, better = np.repeat(examples(allowed, rng), _AUDIT_CLIMBS, axis=1), op == "maximal"
    before, columns = ~values, np.arange(values.shape[1])
    while not np.array_equal(before, values):
        before = values
        for cells in rng.permuted(np.indices(values.shape)[0], axis=0):
            changed = values.copy()
            changed[cells, columns] = better
            values = np.where(accepts(allowed, changed), changed, values)
    return values


def _can_be_beaten(op: str, allowed: Circuit, extreme: Circuit) -> bool:
    size, sign = allowed.cells, 1 if op == "maximal" else -1
    build = Builder(2 * size)
    own = range(FIRST_CELL, FIRST_CELL + size)
    rival = [x + size for x in own]
    kept = [build.any((-sign * x, sign * (x + size))) for x in own]
    changed = build.any([build.xor(x, x + size) for x in own])
    root = build.all((build.embed(extreme, own), build.embed(allowed, rival), changed, *kept))
    return ask("cpsat", Problem(build.finish(root), (0,) * 2 * size, 2 * size), "is_satisfiable")


def audit_extremes(query: Query, rng: Generator) -> None:
    for (node, n, given), fact in list(query.settler.found.items()):
        if n != query.n:
            continue
        if node.op in ("maximal", "minimal"):
            if (values := _local_extremes(node.op, fact.allowed, rng)).size:
                compare("circuit", accepts(fact.circuit, values), node, values, dict(given))
            is_right = not _can_be_beaten(node.op, fact.allowed, fact.circuit)
        elif node.args[1:]:
            if fact.rivals:
                members = np.hstack([tables_of(fact.rivals).values, examples(fact.allowed, rng)])
                _audit_values(node.args[1], members, query, dict(given))
            is_right = _is_right_value(node, fact, query, dict(given))
        else:
            is_right = _is_right_weight(node.op, fact)
        if not is_right:
            raise AuditError(f"a second solver differs on which functions are {node.op}")
