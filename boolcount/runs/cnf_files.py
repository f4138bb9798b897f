"""Counting a DIMACS file by two solvers."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from itertools import chain

from boolcount._methods import METHODS
from boolcount.errors import OutOfReachError
from boolcount.formats.dimacs import CnfFile
from boolcount.models.circuit import FALSE, FIRST_CELL, Builder
from boolcount.models.problem import Problem
from boolcount.models.results import Result, Run
from boolcount.runs.verifying.schedule import PATIENT_SECONDS, attempt
from boolcount.solvers.job import SolverJob
from boolcount.work.runner import Runner

SOLVERS = ("ganak", "bdd", "sat")
_FEW_MODELS, _TOO_MANY_MODELS = 5_000, 10**7


def _as_problem(cnf: CnfFile) -> tuple[Problem, int]:
    """The problem on the variables that occur, and the number of counted ones that do not."""
    used = sorted({abs(literal) for line in (*cnf.clauses, *cnf.xors) for literal in line})
    shown = [v for v in used if cnf.shown is None or v in cnf.shown]
    order = list(dict.fromkeys(shown + used))
    cell = {variable: k for k, variable in enumerate(order, FIRST_CELL)}
    builder = Builder(len(order))

    def literals(line: list[int]) -> Iterator[int]:
        return (cell[x] if x > 0 else -cell[-x] for x in line)

    clauses = (builder.any(literals(clause)) for clause in cnf.clauses)
    xors = (reduce(builder.xor, literals(sorted(xor, key=abs)[::-1]), FALSE) for xor in cnf.xors)
    problem = Problem(builder.finish(builder.all(chain(clauses, xors))), tuple(order), len(shown))
    return problem, (cnf.variables if cnf.shown is None else len(cnf.shown)) - len(shown)


def count_cnf_file(cnf: CnfFile, name: str, methods: list[str] | None, runner: Runner) -> Result:
    """By the named solvers; or else by the first that can, and then by the likeliest second."""
    started = time.perf_counter()
    problem, free = _as_problem(cnf)
    runner.begin(lambda: (f"{problem.digest} {free}", name))

    def solve(solver: str) -> Run:
        if not METHODS[solver].installed:
            raise OutOfReachError(f"{METHODS[solver].needs} is not installed")
        begun = time.perf_counter()
        (count,) = runner.total(SolverJob(solver, problem, split=solver == "sat"))
        return Run(method=solver, count=count << free, seconds=time.perf_counter() - begun)

    runs: list[Run] = []
    counts: list[int] = []
    waiting = list(methods or SOLVERS)
    while waiting and (methods or len(counts) < 2):
        models = counts[0] >> free if counts and not methods else None
        solver = (
            "sat"
            if models is not None and models <= _FEW_MODELS and "sat" in waiting
            else waiting[0]
        )
        waiting.remove(solver)
        if solver == "sat" and (models or 0) > _TOO_MANY_MODELS:
            runs.append(Run(method=solver, skipped="too many models to visit"))
            continue
        seconds = (
            float("inf") if models is None else min(PATIENT_SECONDS, runner.seconds_left - 0.5)
        )
        run = attempt(solver, partial(solve, solver), seconds)
        runs.append(run)
        counts += [run.count] if run.count is not None else []
    if not counts:
        reasons = "; ".join(f"{run.method}: {run.skipped}" for run in runs)
        raise OutOfReachError(f"no solver could count {name}. {reasons}")
    result = Result(
        property=name,
        n=None,
        count=counts[0],
        method=next(run.method for run in runs if run.count is not None),
        seconds=time.perf_counter() - started,
        status="agree" if len(counts) > 1 else "unconfirmed",
        runs=tuple(runs),
        projected=cnf.shown is not None,
        notes=tuple(cnf.warnings),
    )
    return replace(result, count=None, status="disagree") if len(set(counts)) > 1 else result
