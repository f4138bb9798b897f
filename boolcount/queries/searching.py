"""The first solution of a circuit, in the order of bit strings, or proof that there is none."""

from __future__ import annotations

from functools import partial

from boolcount.errors import OutOfReachError
from boolcount.models.constraints.circuit import FALSE, Circuit
from boolcount.models.constraints.problem import Problem, fixed_by
from boolcount.models.truth_table import TruthTable
from boolcount.work.portfolio import Portfolio

_SAT_HEAD_START_SECONDS = 1.0  # it finds most first solutions within this; then `enum` races it


def _by_solver(problem: Problem) -> list[str]:
    from boolcount.solvers.process import ask

    return ask("sat", problem, "solutions", None, 1)


def _by_enum(problem: Problem) -> list[str] | None:
    from boolcount.enumerate.split_join.members import listing

    try:
        words = next(listing(problem, "none"), [])
    except OutOfReachError:
        return None
    return [f"{word:0{problem.shown}b}" for word in words[:1]]


def first_solution(circuit: Circuit) -> TruthTable | None:
    """A SAT solver settles most cases at once. Where it struggles, `enum` races it."""
    if circuit.root == FALSE:
        return None
    problem = fixed_by(circuit)
    answers, portfolio = list[list[str] | None](), Portfolio()
    portfolio.enter(partial(_by_solver, problem), answers.append)
    if circuit.cells <= 128:
        portfolio.enter(partial(_by_enum, problem), answers.append, least=_SAT_HEAD_START_SECONDS)
    portfolio.run(lambda: any(answer is not None for answer in answers))
    found = next(answer for answer in answers if answer is not None)
    return TruthTable(found[0]) if found else None
