"""Ways in which each solver, used naively, gives a wrong count."""

import pytest

import boolcount as bc
from boolcount.models.constraints.circuit import FALSE, FIRST_CELL, TRUE, Builder, Circuit
from boolcount.models.constraints.problem import Problem
from boolcount.solvers.job import SolverJob

from ..support import SOLVERS, needs_ganak, query, run

PROJECTING = [solver for solver in SOLVERS if solver != "cpsat"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_cells_in_no_clause_still_count(by, solver):
    assert by(solver, "f(zeros)", 3).count == 128
    assert by(solver, "f(ones)", 3).count == 128


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("root", "expected"), [(TRUE, 1), (FALSE, 0)])
def test_no_variables(total, solver, root, expected):
    assert total(SolverJob(solver, Problem(Circuit(0, (), root), (), 0))) == [expected]


@pytest.mark.parametrize("solver", PROJECTING)
@pytest.mark.parametrize(("shown", "expected"), [(0, 1), (1, 2), (2, 4), (3, 7)])
def test_hidden_variables_are_neither_blocked_nor_counted(total, solver, shown, expected):
    builder = Builder(3)
    circuit = builder.finish(builder.any(range(FIRST_CELL, FIRST_CELL + 3)))
    assert total(SolverJob(solver, Problem(circuit, (0, 0, 0), shown))) == [expected]


@pytest.mark.long
def test_cpsat_loses_nothing_with_many_jobs():
    """Several units run side by side, and each has enough solutions for a second worker to lose."""
    assert SolverJob("cpsat", query("monotone", 5).problem()).prepare()[0] == 8
    assert bc.count("monotone", 5, method="cpsat", jobs=4) == 7581


def test_a_stopped_cpsat_search_gives_no_count(monkeypatch):
    from boolcount.solvers import cpsat

    note = cpsat._Histogram.on_solution_callback
    monkeypatch.setattr(
        cpsat._Histogram, "on_solution_callback", lambda self: (note(self), self.stop_search())
    )
    with pytest.raises(bc.SolverError, match="stopped early"):
        cpsat.Solver(query("monotone", 4).problem()).count(())


@pytest.mark.parametrize(("prop", "n", "count"), [("monotone", 2, 6), ("weight == 1", 7, 128)])
def test_cpsat_notices_a_repeated_solution(prop, n, count):
    """A variable that nothing decides makes every solution come twice."""
    from boolcount.solvers import cpsat

    solver = cpsat.Solver(query(prop, n).problem())
    assert solver.count(()) == [count]
    solver._model.new_bool_var("")
    with pytest.raises(bc.SolverError, match="repeated a solution"):
        solver.count(())


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_sum_whose_solutions_presolve_can_repeat(by, solver):
    """The other three cells weigh 5, 7 and 10: 8 functions with f(zeros), and 5 + 7."""
    total = "2*weight + 3*count(x: f(x) & x[1]) + 5*count(x: f(x) & x[2])"
    assert by(solver, f"f(zeros) | {total} == 12", 2).count == 9


@needs_ganak
def test_ganak_prints_nothing_when_unsatisfiable():
    done = run("count", "f(zeros) & !f(ones) & monotone", "-n", 3, "--method", "ganak")
    assert (done.stdout, done.stderr) == ("0\n", "")


@needs_ganak
def test_ganak_counts_more_than_once(by):
    assert by("ganak", "monotone", 2, by_weight=True).weights == (1, 1, 2, 1, 1)


@pytest.mark.parametrize("solver", [s for s in SOLVERS if s in ("ganak", "bdd")])
def test_counts_past_4300_digits(total, solver):
    problem = query("f(zeros) | f(ones)", 14).problem()
    assert total(SolverJob(solver, problem, split=False)) == [3 << 2**14 - 2]


def test_a_diagram_out_of_nodes_is_out_of_memory(monkeypatch):
    from boolcount.solvers import bdd

    monkeypatch.setattr(bdd, "MAX_NODES", 1000)
    with pytest.raises(MemoryError):
        bdd.Solver(query("monotone", 6).problem()).count(())


def test_a_trial_diagram_is_given_up_once_a_step_outgrows_the_cache(monkeypatch):
    from boolcount.solvers import bdd

    problem = query("correlation_immune(1)", 5).problem()
    assert bdd.Solver(problem).size(10**7)
    monkeypatch.setattr(bdd, "_CACHE", 2**10)
    assert bdd.Solver(problem).size(10**7) is None


def test_a_diagram_keeps_opposite_cells_together():
    """By layers it would have 2^128 nodes. A function is self-dual in 2^128 ways."""
    assert bc.count("!self_dual", 8, method="bdd") == 2**256 - 2**128
