from itertools import product
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from boolcount.models.constraints.circuit import FIRST_CELL, Builder
from boolcount.models.constraints.problem import Problem
from boolcount.solvers.cnf import encode
from boolcount.solvers.job import SolverJob

from ..support import SOLVERS, query


def unprojected_models(circuit):
    cnf = encode(circuit)
    if not all(cnf.clauses):
        return 0
    every_variable = [[v, -v] for v in range(1, cnf.variables + 1)]
    with Solver(name="glucose4", bootstrap_with=cnf.clauses + every_variable) as solver:
        return sum(1 for _ in solver.enum_models())


def test_auxiliaries_do_not_inflate_the_count():
    assert unprojected_models(query("unate", 2).circuit) == 14
    assert unprojected_models(query("nondegenerate & !balanced", 3).circuit) == 218 - 58


@pytest.mark.parametrize("low", range(9))
def test_cardinality_against_binomial_sums(low):
    for high in range(low, 9):
        inside = sum(comb(8, k) for k in range(low, high + 1))
        assert unprojected_models(query(f"{low} <= weight <= {high}", 3).circuit) == inside
        assert unprojected_models(query(f"!({low} <= weight <= {high})", 3).circuit) == 256 - inside


@settings(max_examples=80)
@given(
    st.lists(st.integers(-9, 9), min_size=1, max_size=7),
    st.integers(-12, 12),
    st.integers(0, 9),
    st.booleans(),
)
def test_weighted_sums(total, coefficients, low, width, negated):
    size, builder = len(coefficients), Builder(len(coefficients))
    root = builder.between(zip(coefficients, range(FIRST_CELL, 99), strict=False), low, low + width)
    circuit = builder.finish(-root if negated else root)
    sums = (
        sum(c * x for c, x in zip(coefficients, xs, strict=True))
        for xs in product((0, 1), repeat=size)
    )
    expected = sum((low <= s <= low + width) != negated for s in sums)
    assert unprojected_models(circuit) == expected
    for solver in ("cpsat", "bdd"):
        assert total(SolverJob(solver, Problem(circuit, (0,) * size, size))) == [expected]


@pytest.mark.long
@pytest.mark.parametrize("solver", SOLVERS)
def test_cubes_partition_the_solutions(total, solver):
    problem = query("monotone & weight <= 6", 6, by_weight=solver != "ganak").problem()
    job = SolverJob(solver, problem)
    assert job.prepare()[0] > 1
    assert total(job) == total(SolverJob("bdd", problem, split=False))
