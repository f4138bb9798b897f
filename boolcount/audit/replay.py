"""The same text at small n, where the reference can try every function."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from boolcount.audit.functions import AUDIT_EFFORT
from boolcount.audit.symmetries import escapee
from boolcount.audit.verdicts import AuditError, accepts, compare
from boolcount.errors import InputError, OutOfReachError
from boolcount.messages.quoting import shortened
from boolcount.models.constraints.problem import Problem
from boolcount.models.grounding import measuring
from boolcount.models.language.syntax import TRUTH, Node, conjuncts, joined
from boolcount.models.properties.catalogue import builtin
from boolcount.planning.methods.base import Method, by_burnside, on_free_cells
from boolcount.planning.plan import Plan
from boolcount.queries.query import Query
from boolcount.reference import exhaustive
from boolcount.reference.interpreter import evaluate
from boolcount.reference.tables import Array, every_function
from boolcount.results.answers import Run
from boolcount.work.context import current
from boolcount.work.job import Job, Tally, fingerprint
from boolcount.work.runner import Runner
from boolcount.work.steps import GROUNDING


class _ExhaustiveJob(Job):
    label = "audit"

    def __init__(self, problem: Problem) -> None:
        self._problem, self.key = problem, fingerprint("trial", problem.digest)

    def prepare(self) -> tuple[int, Any]:
        return 1, None

    def run(self, tables: Any, unit: int) -> Tally:
        circuit, weights = self._problem.circuit, self._problem.weights
        values = np.arange(2**circuit.cells) >> np.arange(circuit.cells)[:, None] & 1 == 1
        totals = np.array(weights or [0] * circuit.cells) @ values[:, accepts(circuit, values)]
        return np.bincount(totals, minlength=len(self._problem.empty_tally())).tolist()


class Exhaustive(Method):
    """Takes every step that the solvers share, and then tries all values of the cells."""

    name, reads, least_seconds = "the circuit", GROUNDING, 0.0

    def _obstacle(self) -> str | None:
        return None

    def plan(self) -> Plan:
        return by_burnside(self.query, partial(on_free_cells, self.query, _ExhaustiveJob))


def is_small(query: Query) -> bool:
    if query.n > exhaustive.MAX_VARIABLES:
        return False
    return measuring.steps(query.node, query.n) << 2**query.n <= AUDIT_EFFORT


def _verdicts(query: Query) -> Array:
    """On every function. Several audits of a run need them."""
    key = _verdicts, query.written, query.n
    return current().resources.table(key, lambda: evaluate(query.node, every_function(query.n)))


def members_of(query: Query) -> Array:
    return every_function(query.n).values[:, _verdicts(query)]


def compare_with_brute(query: Query, run: Run) -> None:
    tally = partial(exhaustive.tally, query.node, query.n, query.up_to)
    expected = current().resources.table(("brute", query.written, query.n, query.up_to), tally)
    weights = tuple(expected) if query.by_weight else None
    if (run.count, run.weights) != (sum(expected), weights):
        what = f"{shortened(query.label)} at n={query.n}"
        found, right = (run.weights, weights) if weights else (run.count, sum(expected))
        raise AuditError(f"for {what}, {run.method} gives {found} and brute gives {right}")


def _is_named(part: Node) -> bool:
    return _is_named(part.args[0]) if part.op == "not" else part.op == "builtin" and not part.args


def relatives(query: Query, method: Method) -> Iterator[Node]:
    """Properties that take the same steps, in case the text itself is empty or void at small n."""
    if isinstance(method, Exhaustive):
        yield builtin("unate")
        return
    if method.parts:
        parts = list(conjuncts(query.node))
        if 0 < len(named := list(filter(_is_named, parts))) < len(parts):
            yield joined("and", TRUTH, named)
    if shape := query.shape or query.threshold_family:
        parts = [builtin(shape.base)]
        if not query.shape:
            parts.append(builtin("threshold"))
        if shape.nondegenerate is not None:
            essential = builtin("nondegenerate")
            parts.append(essential if shape.nondegenerate else Node("not", TRUTH, [essential]))
        yield joined("and", TRUTH, parts)
        yield joined("and", TRUTH, [*parts, builtin("balanced")])


def _at(query: Query, n: int) -> Query | None:
    """The query at a small n, if its text has a meaning there; without a group that it lacks."""
    small = replace(query, n=n)
    try:
        _ = small.node
    except Exception:  # a Python definition need not work at sizes that nobody asked for
        return None
    try:
        if not is_small(small):
            return None
        _ = small.circuit
        is_invariant = escapee(small.node, small.up_to, members_of(small)) is None
    except (InputError, OutOfReachError):
        return None
    return small if is_invariant else replace(small, up_to="none")


def replay(query: Query, method: Method, n: int) -> bool:
    """Whether the method could be compared with `brute` at this n. Raises if they differ."""
    small = _at(query, n)
    if small is None or method.on(small).refusal:
        return False
    if isinstance(method, Exhaustive):
        values = every_function(n).values
        if ((accepted := accepts(small.circuit, values)) != _verdicts(small)).any():
            compare("circuit", accepted, small.node, values)
    counting = method.on(small)
    try:
        counting.plan()
    except OutOfReachError:  # `fourier` finds a constraint of another kind at this n
        return False
    run = counting.run(Runner())  # a runner of its own keeps it out of the checkpoint
    compare_with_brute(small, run)
    return True
