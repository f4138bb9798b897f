import pytest
from sympy import prevprime

import boolcount as bc
from boolcount.enumerate.lattice.decompositions import decompositions
from boolcount.enumerate.matrix.job import MODULI, Interval, TraceJob
from boolcount.enumerate.matrix.weights import WeightsJob
from boolcount.models.symmetry.groups import Symmetry, duality
from boolcount.models.symmetry.partitions import partitions
from boolcount.planning.methods import METHODS
from boolcount.planning.methods.enumerators import monotone_by_enum
from boolcount.runs.verifying.checks.lattice import check_term
from boolcount.solvers.job import SolverJob

from ..support import CLASSES_BY_WEIGHT, FIXED, SEQUENCES, SIXTEEN, query

LARGEST = prevprime(MODULI.stop)


@pytest.mark.parametrize("n", range(2, 8))
def test_every_decomposition_gives_pawelskis_total_and_one_polynomial(total, n):
    for cycles in partitions(n):
        first, *others = (total(job) for _, job in decompositions(Symmetry(cycles)))
        assert sum(first) == FIXED[cycles] and all(other == first for other in others)


@pytest.mark.long
@pytest.mark.parametrize("n", range(7))
def test_fixed_and_dual_terms_against_a_solver(total, n):
    for cycles in partitions(n):
        for symmetry in (Symmetry(cycles), duality(cycles)):
            problem = query("monotone", n, by_weight=not symmetry.flips_output).problem(symmetry)
            expected = total(SolverJob("bdd", problem))
            assert all(total(job) == expected for _, job in decompositions(symmetry))


def test_dual_terms_at_seven_against_enum(runner, total):
    for symmetry in map(duality, partitions(7)):
        expected = total(monotone_by_enum(symmetry, False))
        assert all(total(job) == expected for _, job in decompositions(symmetry))


@pytest.mark.parametrize("n", CLASSES_BY_WEIGHT)
def test_classes_by_weight_equal_van_hirtums(n):
    assert bc.weights(bc.monotone, n, up_to="perm") == CLASSES_BY_WEIGHT[n]


@pytest.mark.parametrize("n", range(4, 8))
@pytest.mark.parametrize(("prime", "point"), [(8388593, 8388592), (4194319, 2097159), (LARGEST, 5)])
def test_the_modular_trace_evaluates_the_polynomial(total, n, prime, point):
    for cycles in (t for t in partitions(n) if t.count(1) >= 4):
        row = total(next(decompositions(Symmetry(cycles)))[1])
        value = sum(count * point**weight for weight, count in enumerate(row))
        assert total(TraceJob(cycles, prime, point))[0] % prime == value % prime


@pytest.mark.parametrize("n", [4, 5, 6, pytest.param(7, marks=pytest.mark.long)])
def test_interpolation_gives_the_polynomial(total, n):
    for cycles in (t for t in partitions(n) if t.count(1) >= 4):
        assert total(WeightsJob(cycles)) == total(next(decompositions(Symmetry(cycles)))[1])


def test_coefficients_that_miss_the_total_are_noticed(monkeypatch):
    monkeypatch.setattr(Interval, "total", lambda _: 10**6)
    job = WeightsJob((1,) * 5)
    with pytest.raises(bc.InconsistencyError):
        job.run(job.prepare()[1], 0)


@pytest.mark.long
@pytest.mark.parametrize("n", range(7))
def test_matrix_by_weight_and_for_classes(n):
    assert bc.weights("monotone", n, up_to="perm", method="matrix") == bc.weights(
        "monotone", n, up_to="perm", method="lattice"
    )
    for prop, up_to in SIXTEEN:
        assert bc.count(prop, n, up_to=up_to, method="matrix") == SEQUENCES[prop, up_to].get(n, 0)
    expected = [1, 2, 3, 6, 17, 112, 8282][n]  # A003183
    assert bc.count("unate", n, up_to="npn", method="matrix") == expected


def test_matrix_confirms_lift_only_where_it_does_without_it():
    for up_to, is_independent in (("none", True), ("perm", False)):
        matrix, lift = (METHODS[name](query("monotone", 6, up_to)) for name in ("matrix", "lift"))
        assert matrix.confirms(lift) == is_independent


@pytest.mark.long
def test_the_matrix_method_to_eight():
    for prop in ("monotone", "unate & nondegenerate"):
        counts = [result.count for result in bc.sequence(prop, range(9), method="matrix")]
        assert counts == [SEQUENCES[prop, "none"][n] for n in range(9)]
    assert bc.sequence("monotone", 8)[0].method == "matrix"


@pytest.mark.long
def test_eight_variables(runner, total, by):
    for cycles in partitions(8):
        row = total(next(decompositions(Symmetry(cycles)))[1])
        assert sum(row) == FIXED[cycles] and row == row[::-1] and len(row) == 257
    for prop, up_to in SIXTEEN:
        for n in {7, 8} & SEQUENCES[prop, up_to].keys():
            assert by("lattice", prop, n, up_to).count == SEQUENCES[prop, up_to][n]
    assert by("lattice", "unate", 8, "np").count == SEQUENCES["monotone", "perm"][8]
    assert by("lattice", "monotone & self_dual", 8).count == 229809982112

    # The low weights again, by a method that shares nothing with the lattice.
    low = by("lattice", "monotone", 8, by_weight=True).weights[:5]
    assert low == by("sat", "monotone & weight < 5", 8, by_weight=True).weights[:5]


@pytest.mark.long
@pytest.mark.parametrize("symmetry", [Symmetry((2, 2, 2, 2)), duality((1,) * 8)], ids=str)
def test_lift_checks_the_terms_with_one_decomposition(runner, total, symmetry):
    tally = total(next(decompositions(symmetry))[1])
    assert runner.supervise(lambda: check_term(symmetry, tally, runner)) == "second-decomposition"
    with pytest.raises(bc.InconsistencyError, match="lift"):
        runner.supervise(lambda: check_term(symmetry, [x + 1 for x in tally], runner))


@pytest.mark.slow
@pytest.mark.parametrize("up_to", ["perm", "npn"])
def test_classes_at_eight_pass_their_checks(up_to):
    result = bc.verify("balanced & unate", 8, up_to=up_to)
    assert result.status == "checked"
    assert result.checks == ("modular-trace", "second-decomposition", "burnside-divisibility")
