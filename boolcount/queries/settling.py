"""What `maximal`, `minimal`, `largest` and `smallest` come to at one n, as solvers prove it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

from boolcount.errors import InconsistencyError, OutOfReachError, SolverError
from boolcount.messages.quoting import shortened
from boolcount.messages.warning import warn
from boolcount.models import limits
from boolcount.models.constraints.circuit import FIRST_CELL, TRUE, Builder, Circuit
from boolcount.models.constraints.problem import Problem
from boolcount.models.grounding import extremes, to_circuit
from boolcount.models.grounding.objective import Objective, objective
from boolcount.models.language.syntax import Node, free_names
from boolcount.work.caching import computed_once
from boolcount.work.context import current, within

_SECOND_PROOF_SECONDS = 3.0
"""Or as long as the first took. What a linear program proves at once may take clauses ages."""
_ONE_SOLVER = (
    "only one solver, CP-SAT, has proved the bound behind `largest` or `smallest`, as the second "
    "did not finish; `verify` waits for both"
)


class Settled(NamedTuple):
    allowed: Circuit
    """The functions with the property."""
    circuit: Circuit
    """The extreme ones."""
    rivals: tuple[str, ...] = ()
    """Members that beat each one that is not extreme, unless a change of one point does. That is
    one largest or smallest member; or else the maximal or minimal ones that are exceptions."""


def _ask(solver: str, circuit: Circuit, shown: int, *request: Any) -> Any:
    from boolcount.solvers.process import ask

    return ask(solver, Problem(circuit, (0,) * circuit.cells, shown), *request)


def _best(goal: Objective, is_audited: bool) -> tuple[str, int] | None:
    """A solution with the greatest score, and that score. CP-SAT's bounds have been wrong
    (or-tools issues 5274 and 5293), so a SAT solver looks for a better one, or an audit will."""
    clock = current().turn.elapsed
    cells, started = goal.circuit.cells, clock()
    found = _ask("cpsat", goal.circuit, cells, "best", goal.terms, goal.is_linear)
    if is_audited:
        return found
    build = Builder.extending(goal.circuit)
    is_better = build.between(goal.terms, found[1] + 1, None) if found else TRUE
    better = build.finish(build.all((goal.circuit.root, is_better)))
    seconds, rivals = max(_SECOND_PROOF_SECONDS, clock() - started), None
    with suppress(OutOfReachError, SolverError):
        rivals = within(seconds, lambda: _ask("sat", better, cells, "any_solution"))
    if rivals:
        raise InconsistencyError(f"cpsat rules out {shortened(rivals[0], 70)}, and sat finds it")
    if rivals is None:
        warn(_ONE_SOLVER)
    return found


def _largest(allowed: Circuit, is_audited: bool) -> Settled:
    weight = tuple((1, cell) for cell in range(FIRST_CELL, allowed.first_gate))
    if not (found := _best(Objective(allowed, weight, {}, is_linear=True), is_audited)):
        return Settled(allowed, allowed)
    return Settled(allowed, extremes.of_weight(allowed, found[1]), found[:1])


def _maximal(allowed: Circuit) -> Settled:
    locally = extremes.locally_maximal(allowed)
    pairs = extremes.above(allowed, locally)
    exceptions = _ask("sat", pairs, allowed.cells, "maximal_solutions", limits.EXCEPTIONS + 1)
    if len(exceptions) > limits.EXCEPTIONS:
        raise OutOfReachError(
            "changing one point does not decide what is maximal or minimal here, and the "
            f"exceptions are limited to {limits.EXCEPTIONS}"
        )
    return Settled(allowed, extremes.not_below(locally, exceptions), exceptions)


def _settle(op: str, allowed: Circuit, is_audited: bool) -> Settled:
    find = _maximal if op in ("maximal", "minimal") else partial(_largest, is_audited=is_audited)
    if op in ("maximal", "largest"):
        return find(allowed)
    _, circuit, rivals = find(extremes.mirrored(allowed))
    negated = tuple(bits.translate(str.maketrans("01", "10")) for bits in rivals)
    return Settled(allowed, extremes.mirrored(circuit), negated)


def _best_by(goal: Objective, allowed: Circuit, is_audited: bool) -> Settled:
    if not (found := _best(goal, is_audited)):
        return Settled(allowed, allowed)
    build = Builder.extending(goal.circuit)
    is_best = build.between(goal.terms, found[1], found[1])
    return Settled(allowed, build.finish(build.all((allowed.root, is_best))), found[:1])


class Settler:
    """Proves each extreme once.

    The key is the node itself and not its text: `largest(x < y)` reads the same whether x and y
    are points or indices, and both are held as ints.
    """

    def __init__(self, audited_sizes: Iterable[int] = ()) -> None:
        self.audited_sizes = set(audited_sizes)
        """The values of n at which its findings get another proof, or serve only as proposals."""
        self.found: dict[tuple[Node, int, tuple[tuple[str, Any], ...]], Settled] = {}
        self._free_names = cache(lambda node: sorted(free_names(node)))

    def settle(self, node: Node, n: int, scope: Mapping[str, Any]) -> Settled:
        given = tuple((name, scope[name]) for name in self._free_names(node))
        return computed_once(
            self.found, (node, n, given), partial(self._prove, node, n, dict(given))
        )

    def _prove(self, node: Node, n: int, given: dict[str, Any]) -> Settled:
        allowed = to_circuit.ground(node.args[0], n, self.circuit, dict(given))
        is_audited = n in self.audited_sizes
        if not node.args[1:]:
            return _settle(node.op, allowed, is_audited)
        number = to_circuit.ground_value(node.args[1], n, self.circuit, dict(given))
        goal = objective(allowed, *number, 1 if node.op == "largest" else -1)
        return _best_by(goal, allowed, is_audited)

    def circuit(self, node: Node, n: int, scope: Mapping[str, Any]) -> Circuit:
        return self.settle(node, n, scope).circuit
