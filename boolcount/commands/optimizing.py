"""`maximize` and `minimize`: two solvers close in on the value, side by side.

CP-SAT optimises. The reference evaluates each function that a solver proposes. A SAT solver then
looks for one that is better still, and the bound is proved again when it finds that there is none.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from boolcount.audit.optima import audit_optimum
from boolcount.errors import InconsistencyError, OutOfReachError, SolverError
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import shortened
from boolcount.models import analysis, limits
from boolcount.models.constraints.circuit import FALSE, Circuit
from boolcount.models.constraints.problem import fixed_by
from boolcount.models.grounding import to_circuit
from boolcount.models.grounding.objective import Objective, objective
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import Node, compared, instantiate
from boolcount.models.symmetry import breaking
from boolcount.models.symmetry.groups import KINDS, Move, generators_of, with_implied
from boolcount.models.truth_table import TruthTable
from boolcount.planning.scheduler import patience
from boolcount.queries.definedness import require_defined
from boolcount.queries.definition import by_definition
from boolcount.queries.query import Query
from boolcount.queries.questions import Case
from boolcount.reference.tables import tables_of
from boolcount.results.answers import Audit, Value, case_name
from boolcount.results.optima import UNFINISHED, Optimum
from boolcount.solvers.process import ask
from boolcount.work.caching import cached_property
from boolcount.work.context import current, entered, unless, within
from boolcount.work.portfolio import Portfolio
from boolcount.work.runner import Runner
from boolcount.work.steps import recorded_property, recording, took

_SIGNS = {"maximize": 1, "minimize": -1}


class Optimization:
    """A number to be made great, or small, among the functions with a property."""

    def __init__(self, goal: str, number: Node, query: Query) -> None:
        self.goal, self.sign, self.query, self._written = goal, _SIGNS[goal], query, number
        self.label = unparse(number)

    @cached_property
    def number(self) -> Node:
        return instantiate(self._written, self.query.n)

    def require_solvable(self) -> None:
        query, most = self.query, limits.SOLVER_VARIABLES
        if query.n > most:
            raise OutOfReachError(f"{self.goal} takes n up to {most}")
        query.settler.audited_sizes.add(query.n)
        require_defined(asked := query.also([compared(self._written, "==", 0)]))
        asked.require_size()

    def beyond(self, value: Value) -> Query:
        """The functions whose number is better than this, with the property or not."""
        better = compared(self._written, ">" if self.sign > 0 else "<", value)
        return replace(self.query, written=better).as_plain_as_fits

    @cached_property
    def objective(self) -> Objective:
        query = self.query
        build, number = to_circuit.ground_value(
            self.number, query.n, query.settler.circuit, {}, query.space
        )
        return objective(query.circuit, build, number, self.sign)

    @cached_property
    def moves(self) -> list[Move]:
        """Some that preserve both the property and the number, by their syntax or their gates."""
        query, of_number = self.query, analysis.evident_moves(self.number)

        def preserves(kind: str, move: Move) -> bool:
            image = move.cell_literals()
            if kind not in of_number:
                sources = query.presolved.space.moved(image)
                if sources is None or not self.objective.is_preserved_by(sources):
                    return False
            return kind in query.evident_moves or query.leaving(image).root == FALSE

        kinds = frozenset[str]()
        for kind in KINDS:
            tried = generators_of(frozenset({kind}), query.n)
            if kind in kinds or all(preserves(kind, move) for _, move in tried):
                kinds = with_implied(kinds | {kind})
        return list(breaking.simple_moves(kinds, query.n))

    @recorded_property
    def leaders(self) -> Circuit:
        if self.moves:
            took("symmetry-breaking")
        return breaking.leaders(self.moves, self.query.presolved.space)

    def value_at(self, bits: str) -> Value:
        """By the reference, for a function that a solver has proposed."""
        values = tables_of([bits]).values
        if not by_definition(self.query.node, values)[0]:
            raise InconsistencyError(f"{shortened(bits, 70)} lacks the property, by the reference")
        return by_definition(self.number, values).tolist()[0]


class _Search:
    """The state that the two solvers' threads have in common."""

    def __init__(
        self,
        optimization: Optimization,
        runner: Runner,
        terms_left: int,
        keep: Callable[[Optimum], None],
    ) -> None:
        """`terms_left` share the time for second proofs; this one is among them. `keep` gets what
        is known, whenever that changes."""
        self._terms_left, self._keep = terms_left, keep
        self._optimization, self._runner, self._started = optimization, runner, time.perf_counter()
        self._proposals: list[tuple[str, Value]] = []
        """CP-SAT's functions, each with the value that it takes it to have."""
        self._examined = 0
        self._best: tuple[Value, str] | None = None
        self._bound: Value | None = None
        self._proofs: dict[str, Value | None] = {}
        """For each solver, the value that it has proved unbeatable; None for no member."""
        self._failures: dict[str, str] = {}
        self._ends = math.inf

    def result(self, status: str | None = None, *notes: str) -> Optimum:
        optimization, (value, bits) = self._optimization, self._best or (None, None)
        proved = [name for name in ("cpsat", "sat") if self._proofs.get(name, ...) == value]
        status = status or ("unconfirmed" if proved else UNFINISHED)
        lower, upper = (
            (value, self._bound)[:: optimization.sign] if status == UNFINISHED else (None, None)
        )
        if not (notes or self._proofs or bits or self._failures):
            notes = ("no function with the property has been found yet",)
        elif proved and bits is None and status != "disagree":
            notes = (*notes, "no function has the property")
        return Optimum(
            goal=optimization.goal,
            number=optimization.label,
            property=optimization.query.label,
            n=optimization.query.n,
            status=status,
            value=value if status in ("agree", "unconfirmed") else None,
            witness=TruthTable(bits) if bits else None,
            lower=lower,
            upper=upper,
            held=(*proved, *["reference"] * bool(bits)),
            seconds=time.perf_counter() - self._started,
            notes=(*notes, *(f"{name} failed: {why}" for name, why in self._failures.items())),
        )

    def _publish(self) -> None:
        self._keep(result := self.result())
        state = f"{result}; not yet confirmed" if result.status != UNFINISHED else str(result)
        self._runner.tell(self, f"n={result.n}: {state}")

    def _hear(self, bits: str | None, score: float) -> None:
        """From CP-SAT: a function with its score, or a bound on the score."""
        value = self._optimization.objective.bound(score + 0.5)
        if bits:
            self._proposals.append((bits, value))
        else:
            self._bound = value
            self._publish()

    def _has_proved(self, solver: str, value: Value | None) -> None:
        self._proofs[solver] = value
        wait = patience(self._runner.spare_seconds, self._terms_left)
        self._ends = min(self._ends, time.monotonic() + wait)
        self._publish()

    def _by_cpsat(self) -> None:
        goal = self._optimization.objective
        problem = fixed_by(breaking.together(goal.circuit, self._optimization.leaders))
        with entered(replace(current(), hear=self._hear)):
            found = ask("cpsat", problem, "best", goal.terms, goal.is_linear)
        if found:
            self._hear(*found)
        self._has_proved("cpsat", goal.bound(found[1]) if found else None)

    def _examine(self) -> None:
        """The latest proposal. Those before it are no better, or have been examined."""
        self._examined, sign = len(self._proposals), self._optimization.sign
        bits, claimed = self._proposals[self._examined - 1]
        value = self._optimization.value_at(bits)
        if claimed != value:
            told = f"the value {to_digits(claimed)}, and the reference {to_digits(value)}"
            raise InconsistencyError(f"cpsat gives {shortened(bits, 70)} {told}")
        if not self._best or sign * value >= sign * self._best[0]:
            self._best = value, bits
        self._publish()

    def _better(self, value: Value | None) -> list[str]:
        optimization = self._optimization
        bound = [] if value is None else [optimization.beyond(value).circuit]
        circuit = breaking.together(optimization.query.circuit, optimization.leaders, *bound)
        return ask("sat", fixed_by(circuit), "any_solution")

    def _by_sat(self) -> None:
        """It starts again whenever CP-SAT has a better function."""
        value, sign = self._best and self._best[0], self._optimization.sign

        def is_overtaken() -> bool:
            known = (claim for _, claim in self._proposals[self._examined :])
            return any(value is None or sign * claim > sign * value for claim in known)

        if (found := unless(is_overtaken, partial(self._better, value))) == []:
            self._has_proved("sat", value)
        elif found:
            better = self._optimization.value_at(found[0])
            if value is not None and sign * better <= sign * value:
                raise InconsistencyError(f"sat takes {shortened(found[0], 70)} to be better")
            self._best = better, found[0]
            self._publish()

    def _attempt(self, solver: str, work: Callable[[], None]) -> None:
        try:
            work()
        except (OutOfReachError, SolverError) as error:
            self._failures[solver] = str(error)

    def _is_over(self, solver: str) -> bool:
        return solver in self._proofs or solver in self._failures

    def _follow(self) -> None:
        while not self._is_over("sat"):
            self._require_consistent()
            if self._examined < len(self._proposals):
                self._examine()
            else:
                self._attempt("sat", self._by_sat)

    def _require_consistent(self) -> None:
        """No function may beat what a solver has proved unbeatable."""
        sign, best = self._optimization.sign, self._best
        for solver, proved in list(self._proofs.items()):
            if best and (proved is None or sign * best[0] > sign * proved):
                claim = "there is no function" if proved is None else f"{to_digits(proved)} is best"
                raise InconsistencyError(
                    f"{solver} finds that {claim}, but the witness has {to_digits(best[0])}"
                )

    def _race(self) -> None:
        def is_over() -> bool:
            if self._is_over("sat") and self._examined < len(self._proposals):
                self._examine()
            self._require_consistent()
            is_late = time.monotonic() > self._ends or self._runner.spare_seconds < 0
            return is_late and self.result().status != UNFINISHED

        portfolio = Portfolio()
        portfolio.enter(partial(self._attempt, "cpsat", self._by_cpsat))
        portfolio.enter(self._follow)
        portfolio.run(is_over)

    def _audit(self) -> Audit:
        optimization, (value, bits) = self._optimization, self._best or (None, None)
        bound = None if value is None else optimization.beyond(value)
        found = optimization.number, optimization.sign, value, bits
        return audit_optimum(
            optimization.query, bound, *found, optimization.moves, optimization.leaders
        )

    def run(self) -> Optimum:
        optimization = self._optimization
        self._runner.announce(optimization.goal, f"n={optimization.query.n}")
        self._bound = optimization.objective.bound(math.inf)
        self._publish()
        _ = optimization.leaders
        try:
            self._race()
            self._require_consistent()
            if (result := self.result()).status == UNFINISHED:
                raise SolverError("; ".join(result.notes))
            self._runner.tell(self, None)
            if not {"cpsat", "sat"} <= set(result.held):
                late = f"only {result.held[0]} has proved the bound, and it takes two solvers"
                return self.result(None, late)
            if not (audit := within(self._runner.spare_seconds, self._audit)):
                return self.result(None, "its audit was cut short; a longer --timeout would help")
        except InconsistencyError as error:
            return self.result("disagree", str(error))
        _, steps = recording(lambda: (optimization.query.circuit, optimization.leaders))
        return replace(self.result("agree"), shared=("parser", *steps), audit=audit)


def admitted_optimization(goal: str, case: Case) -> Optimization:
    case.require_typed()
    (optimization := Optimization(goal, case.numbers[0], case.query)).require_solvable()
    return optimization


def optimize_one(
    case: Case,
    optimization: Optimization,
    runner: Runner,
    cases_left: int,
    keep: Callable[[Optimum], None],
) -> Optimum:
    search = _Search(optimization, runner, cases_left, lambda x: keep(case.labelled(x, "number")))
    return case.labelled(search.run(), "number")


def optimize(goal: str, cases: Sequence[Case], runner: Runner) -> list[Optimum]:
    admitted = {case: admitted_optimization(goal, case) for case in reversed(cases)}
    for done, case in enumerate(cases):
        keep = partial(runner.keep, is_final=False)
        runner.keep(found := optimize_one(case, admitted[case], runner, len(cases) - done, keep))
        runner.tell(found.n, f"{case_name(found.n, found.let)}: {found} ({found.status})")
    return list(runner.results)
