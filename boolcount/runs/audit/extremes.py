"""What one solver proved about a property's extremes, proved again by another.

From n=5 the reference cannot try every function, and takes these facts as given.
"""

from __future__ import annotations

from boolcount._methods.settling import Settled
from boolcount.models.circuit import FIRST_CELL, Builder, Circuit
from boolcount.models.problem import Problem
from boolcount.models.syntax import EXTREMES, Node
from boolcount.runs.audit.comparing import AuditError
from boolcount.runs.searching import first_solution
from boolcount.solvers.process import ask


def _has_weight(allowed: Circuit, low: int | None, high: int | None) -> bool:
    build = Builder.extending(allowed)
    within = build.between(((1, x) for x in range(FIRST_CELL, allowed.first_gate)), low, high)
    return first_solution(build.finish(build.all((allowed.root, within)))) is not None


def _is_right_weight(op: str, allowed: Circuit, weight: int | None) -> bool:
    if weight is None:
        return not _has_weight(allowed, None, None)
    beyond = (weight + 1, None) if op == "largest" else (None, weight - 1)
    return _has_weight(allowed, weight, weight) and not _has_weight(allowed, *beyond)


def _can_be_beaten(op: str, allowed: Circuit, extreme: Circuit) -> bool:
    size, sign = allowed.cells, 1 if op == "maximal" else -1
    build = Builder(2 * size)
    own = range(FIRST_CELL, FIRST_CELL + size)
    rival = [x + size for x in own]
    kept = [build.any((-sign * x, sign * (x + size))) for x in own]
    changed = build.any([build.xor(x, x + size) for x in own])
    root = build.all((build.embed(extreme, own), build.embed(allowed, rival), changed, *kept))
    return ask("cpsat", Problem(build.finish(root), (0,) * 2 * size, 2 * size), "is_satisfiable")


def facts_of(node: Node) -> list[Settled]:
    """Those that have been needed so far."""
    settlers = {part.value for part in node.walk() if part.op in EXTREMES}
    return [fact for settler in settlers for fact in settler.found.values()]


def audit_extremes(node: Node) -> None:
    for op, allowed, extreme, weight, _ in facts_of(node):
        if op in ("maximal", "minimal"):
            is_right = not _can_be_beaten(op, allowed, extreme)
        else:
            is_right = _is_right_weight(op, allowed, weight)
        if not is_right:
            raise AuditError(f"two solvers differ on which functions are {op}")
