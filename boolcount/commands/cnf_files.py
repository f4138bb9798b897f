"""Counting a DIMACS file by two solvers."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import chain

from boolcount.errors import OutOfReachError
from boolcount.formats.dimacs import CnfFile
from boolcount.messages.digits import to_digits
from boolcount.models.constraints.circuit import FALSE, FIRST_CELL, Builder
from boolcount.models.constraints.problem import Problem
from boolcount.planning.methods import METHODS
from boolcount.planning.methods.solvers import seconds_to_visit
from boolcount.planning.plan import Candidate, Plan, Task
from boolcount.planning.scheduler import NOT_NEEDED, Scheduler
from boolcount.results.answers import Result, Run
from boolcount.solvers.job import SolverJob
from boolcount.work.runner import Runner

SOLVERS = ("ganak", "bdd", "sat")
_SAT_DELAY_SECONDS = 0.5  # enumeration is seldom the quickest, so the counters start first
_PROOF_DELAY_SECONDS = 2.0  # two solvers count most files sooner than its kernels are loaded


def _as_problem(cnf: CnfFile) -> tuple[Problem, int]:
    """The problem on the variables that occur, and the number of counted ones that do not."""
    lines = chain(cnf.clauses, cnf.xors, (line for line, _ in cnf.cardinalities))
    used = sorted({abs(literal) for line in lines for literal in line})
    shown = [v for v in used if cnf.shown is None or v in cnf.shown]
    order = list(dict.fromkeys(shown + used))
    cell = {variable: k for k, variable in enumerate(order, FIRST_CELL)}
    builder = Builder(len(order))

    def literals(line: list[int]) -> Iterator[int]:
        return (cell[x] if x > 0 else -cell[-x] for x in line)

    clauses = (builder.any(literals(clause)) for clause in cnf.clauses)
    xors = (reduce(builder.xor, literals(sorted(xor, key=abs)[::-1]), FALSE) for xor in cnf.xors)
    sums = (
        builder.between([(1, x) for x in literals(line)], least, None)
        for line, least in cnf.cardinalities
    )
    root = builder.all(chain(clauses, xors, sums))
    problem = Problem(builder.finish(root), tuple(order), len(shown))
    return problem, (cnf.variables if cnf.shown is None else len(cnf.shown)) - len(shown)


class _CnfSolver(Candidate):
    takes_all_cores = False

    def __init__(self, name: str, problem: Problem, free: int) -> None:
        self.name, self._problem, self._free = name, problem, free
        self.family = name  # nothing but the solvers can count such a file

    @property
    def refusal(self) -> str | None:
        kind = METHODS[self.name]
        return None if kind.is_installed() else f"{kind.needs} is not installed"

    @property
    def share(self) -> float:
        return 1 / 3 if self.name == "sat" else 1.0

    @property
    def least_seconds(self) -> float:
        return _SAT_DELAY_SECONDS if self.name == "sat" else 0.0

    def plan(self) -> Plan:
        job = SolverJob(self.name, self._problem, split=self.name == "sat")
        return Plan([Task(lambda: job)], lambda tallies: [tallies[0][0] << self._free])

    def visiting_seconds(self, count: int) -> float | None:
        return seconds_to_visit(count >> self._free) if self.name == "sat" else None


class _Proof(Candidate):
    """A proof that the checker of certificates accepts. It reads the file, and not the problem."""

    name = family = "proof"
    refusal, takes_all_cores = None, False

    def __init__(self, cnf: CnfFile) -> None:
        self._cnf = cnf

    @property
    def least_seconds(self) -> float:
        return _PROOF_DELAY_SECONDS

    def _count(self, _: object) -> list[int]:
        from boolcount.commands.certifying import rechecked_count

        return [rechecked_count(self._cnf)]

    def plan(self) -> Plan:
        return Plan([], self._count)


def _runs(entrants: list[Candidate], methods: list[str] | None, runner: Runner) -> list[Run]:
    """A third count is left out if it came too late to matter."""

    def on_count(method: Candidate) -> None:
        alone = f"{method.name} alone has counted {to_digits(scheduler.record(method).count or 0)}"
        told = None if scheduler.is_confirmed else f"{alone}; waiting for a second solver"
        runner.tell(scheduler, told)

    scheduler = Scheduler(entrants, runner, are_named=bool(methods))
    scheduler.on_count = on_count
    scheduler.confirm(adds_more=False)
    is_unanimous = len({sum(outcome.tally) for outcome in scheduler.outcomes.values()}) == 1
    late = list(scheduler.outcomes)[2:] if is_unanimous and not methods else []
    runs = (scheduler.record(solver) for solver in scheduler.methods if solver not in late)
    return [run for run in runs if run.skipped != NOT_NEEDED]


def count_cnf_file(
    cnf: CnfFile, name: str, methods: list[str] | None, runner: Runner, is_proved: bool = False
) -> Result:
    """By the named solvers; or else by the first two that finish, of the solvers and a proof.
    If the count `is_proved` anyway, a proof also confirms a solver that is named alone."""
    started = time.perf_counter()
    problem, free = _as_problem(cnf)
    runner.begin(lambda: (f"{problem.digest} {free}", name))
    entrants: list[Candidate] = [_CnfSolver(name, problem, free) for name in methods or SOLVERS]
    is_provable = not (cnf.hides_variables or cnf.cardinalities)
    if is_provable and (not methods or (is_proved and len(methods) == 1)):
        entrants.append(_Proof(cnf))
    runs = _runs(entrants, methods, runner)
    if not (counted := [run for run in runs if run.count is not None]):
        reasons = "; ".join(f"{run.method}: {run.skipped}" for run in runs)
        raise OutOfReachError(f"no solver could count {name}. {reasons}")
    result = Result(
        property=name,
        n=None,
        count=counted[0].count,
        method=counted[0].method,
        seconds=time.perf_counter() - started,
        status="agree" if len(counted) > 1 else "unconfirmed",
        runs=tuple(runs),
        missing=None if counted[1:] else f"Only {counted[0].method} counted it, and it takes two.",
        projected=cnf.shown is not None,
        notes=tuple(cnf.warnings),
    )
    is_disputed = len({run.count for run in counted}) > 1
    return replace(result, count=None, status="disagree") if is_disputed else result
