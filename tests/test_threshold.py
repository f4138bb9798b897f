"""Threshold functions: the two engines, the constraint, the plain definition and `check`."""

import inspect
import random
import sys
from itertools import product

import numpy as np
import pytest
from ortools.sat.python import cp_model

import boolcount as bc
from boolcount.planning.methods import METHODS
from boolcount.reference import separation
from boolcount.simplex import job
from boolcount.simplex.pivoting import BROKEN
from boolcount.theory import chow, renamings
from boolcount.work.context import Context, entered

from .support import SEQUENCES, all_functions, cli, query, run

ENGINES = ["simplex", "regular"]
PUBLISHED = [key for key in SEQUENCES if "threshold" in key[0]]


def by_weights(weights, threshold):
    points = np.array(list(product((0, 1), repeat=len(weights))))
    return bc.TruthTable.from_numpy(points @ np.array(weights, int) >= threshold)


def assert_proven(report):
    f = report.function
    assert report.properties["threshold"] == bool(report.inequality) != bool(report.equal_sums)
    if found := report.inequality:
        assert by_weights(found.weights, found.threshold) == f
    else:
        true, false = (
            [list(map(int, point)) for point in side]
            for side in (report.equal_sums.true, report.equal_sums.false)
        )
        assert all(f(*x) for x in true) and not any(f(*x) for x in false)
        assert len(true) == len(false) and (np.sum(true, 0) == np.sum(false, 0)).all()


def check_all(functions, folder):
    (path := folder / "functions").write_text("\n".join(map(str, functions)))
    return bc.check_file(path)


@pytest.mark.long
@pytest.mark.parametrize(("prop", "up_to"), PUBLISHED)
@pytest.mark.parametrize("method", ENGINES)
def test_published_terms(by, method, prop, up_to):
    most = 8 if method == "regular" else 8 + ("self_dual" in prop)
    terms = {n: count for n, count in SEQUENCES[prop, up_to].items() if n <= most}
    assert {n: by(method, prop, n, up_to).count for n in terms} == terms


def test_permutation_classes_at_six_by_canonical_forms(by):
    """OEIS A109455 has carried 590440. `enum` uses neither Burnside nor Chow parameters."""
    run = by("enum", "threshold", 6, "perm")
    assert (run.count, run.via) == (38456, ("two-asummability",))


@pytest.mark.long
@pytest.mark.parametrize("base", ["all", "monotone", "antitone"])
@pytest.mark.parametrize("degeneracy", ["all", "nondegenerate", "!nondegenerate"])
@pytest.mark.parametrize("weight", ["all", "self_dual", "!self_dual", "weight % 4 == 0"])
def test_the_family_equals_the_definition(by, base, degeneracy, weight):
    prop = f"threshold & {base} & {degeneracy} & {weight}"
    groups = ["none", "perm", "n", "np", "nn", "npn"] if base == "all" else ["none", "perm"]
    for n, group in product(range(8), groups):
        is_flipped = group in ("nn", "npn")
        if not (is_flipped and n < 2 and "%" in weight):
            methods = [*ENGINES, "brute"] if n < 4 or (n, group) == (4, groups[-1]) else ENGINES
            runs = [by(method, prop, n, group, not is_flipped) for method in methods]
            assert len({(run.count, run.weights) for run in runs}) == 1


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "groups"),
    [
        ("unate & !threshold", ["none", "perm", "np", "npn", "n", "nn"]),
        ("!threshold", ["none", "perm", "np", "npn", "n", "nn"]),
        ("!threshold & nondegenerate & balanced", ["none", "perm", "np", "npn", "n", "nn"]),
        ("!threshold & !nondegenerate & !balanced", ["npn", "nn"]),
        ("monotone & !threshold & weight > 6", ["none", "perm"]),
        ("threshold & !antitone", ["none", "perm"]),
        ("!monotone & !threshold & unate", ["none", "perm"]),
    ],
)
def test_complements(by, prop, groups):
    for n, group in product(range(7), groups):
        methods = [*ENGINES, "brute"] if n <= 4 else ENGINES
        runs = [by(method, prop, n, group, group not in ("nn", "npn")) for method in methods]
        assert len({(run.count, run.weights) for run in runs}) == 1
        assert set(runs[0].via) & set(runs[1].via) & set(METHODS) == set()


@pytest.mark.long
def test_a_complement_at_eight():
    result = bc.sequence("unate & !threshold", 8)[0]
    expected = SEQUENCES["unate", "none"][8] - SEQUENCES["threshold", "none"][8]
    assert result.count == expected and result.method in ENGINES


@pytest.mark.parametrize(
    "prop", ["threshold & f(zeros)", "threshold | horn", "threshold & monotone & antitone", "unate"]
)
def test_the_engines_take_nothing_else(prop):
    assert all(METHODS[name](query(prop, 4)).refusal for name in ENGINES)


@pytest.mark.parametrize(
    ("prop", "group"), [("monotone", "np"), ("weight == 2", "npn"), ("all", "affine")]
)
def test_a_group_that_does_not_preserve_it(prop, group):
    with pytest.raises(bc.NotInvariantError):
        bc.count(f"threshold & {prop}", 3, up_to=group)


def test_the_constraint_at_six(by):
    assert by("lift", "threshold", 6, by_weight=True).weights == tuple(bc.weights("threshold", 6))
    assert by("enum", "monotone & (!threshold | false)", 6).count == 7828354 - 244158


def test_the_constraint_stops_where_its_theorem_does():
    for command in (bc.count, bc.export, bc.functions):
        with pytest.raises(bc.OutOfReachError, match="only for n up to 8"):
            list(command("threshold & symmetric", 9))


@pytest.mark.long
def test_verify_names_what_each_run_leans_on():
    result = bc.verify("threshold", 7, up_to="perm")
    via = {run.method: run.via for run in result.runs if run.count}
    assert (result.status, result.count) == ("agree", 2490634)
    assert "chow-parameters" in via["simplex"] and "two-asummability" in via["regular"]
    assert "regular-form" in result.shared and "shape" in result.audit.passed


@pytest.mark.long
def test_verify_at_eight():
    result = bc.verify("threshold", 8, up_to="np")
    assert (result.verdict, result.count) == ("agree", 2730166)


@pytest.mark.long
@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (chow, "worth", lambda right: lambda *asked: right(*asked) + (asked[:2] == (63, 6))),
        (renamings, "_placements", lambda right: lambda c, room: right(c, room) + (room == (1, 5))),
    ],
)
def test_a_fault_in_either_engine_is_no_agreement(monkeypatch, module, name, fault):
    monkeypatch.setattr(module, name, fault(inspect.unwrap(getattr(module, name))))
    assert bc.verify("threshold", 6, methods="simplex,regular").status == "disagree"


def test_a_refutation_that_does_not_add_up_gives_no_count(monkeypatch):
    monkeypatch.setattr(job, "search", lambda *_: BROKEN)
    with pytest.raises(bc.InconsistencyError):
        bc.count("threshold", 5)


@pytest.mark.long
def test_nine_is_a_long_run(tmp_path):
    expected = bc.estimate("threshold", 9)
    assert (expected.method, expected.sure) == ("simplex", True) and 10 < expected.seconds < 200
    with pytest.raises(bc.TimedOutError):
        bc.count("threshold", 9, timeout=2, checkpoint=tmp_path / "run")
    with pytest.raises(bc.OutOfReachError, match="n up to 9"):
        bc.count("threshold", 10)


@pytest.mark.slow
def test_nine(by):
    assert by("simplex", "threshold", 9).count == SEQUENCES["threshold", "none"][9]
    assert by("simplex", "threshold", 9, "np").count == SEQUENCES["threshold", "np"][9]
    assert by("simplex", "threshold & self_dual", 10, "np").count == 52980624


@pytest.mark.slow
def test_the_constraint_at_seven(by):
    assert by("lift", "threshold", 7, by_weight=True).weights == tuple(bc.weights("threshold", 7))


@pytest.mark.slow
def test_classes_of_a_complement_at_eight_are_checked():
    result = bc.verify("monotone & !threshold", 8, up_to="perm")
    assert (result.status, result.count) == ("checked", 1392195548889993358 - 2730166)
    assert {"regular", "modular-trace"} <= set(result.checks)


def test_check_gives_the_least_weights(tmp_path):
    """Against trying all weights up to 3, which suffice for four variables."""
    least = {}
    for weights in sorted(product(range(-3, 4), repeat=4), key=lambda w: -sum(map(abs, w))):
        sums = np.array(list(product((0, 1), repeat=4))) @ weights
        for threshold in range(sums.min(), sums.max() + 2):
            least["".join(np.where(sums >= threshold, "1", "0"))] = sum(map(abs, weights))
    assert len(least) == 1882
    functions = [*bc.functions("unate", 4), *(f for n in range(4) for f in all_functions(n))]
    for report in check_all(functions, tmp_path):
        assert_proven(report)
        if report.function.n == 4:
            found = report.inequality and sum(map(abs, report.inequality.weights))
            assert found == least.get(report.function.bits)


def test_ctrl_c_is_still_pythons_after_cpsat_has_found_least_weights():
    f = by_weights([24, 23, 22, 20, 15, 12, 7, 5, 3], 61)
    script = (
        f"import signal, boolcount as bc; bc.check({f.bits!r})\n"
        "try: signal.raise_signal(signal.SIGINT)\nexcept KeyboardInterrupt: print('caught')"
    )
    assert run("-c", script, command=[sys.executable]).stdout == "caught\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_cpsat_takes_no_more_cores_than_it_is_given(capfd, jobs):
    with entered(Context(jobs)):
        solver = separation._solver("SAT")
    solver.EnableOutput()
    solver.Minimize(solver.IntVar(0, 3, ""))
    solver.Solve()
    assert f"num_workers: {jobs}" in capfd.readouterr().out


def test_least_weights_where_the_linear_program_gives_halves():
    """A model with a row for every point finds nothing smaller."""
    f = by_weights([24, 23, 22, 20, 15, 12, 7, 5, 3], 61)
    real = separation._Program(f.to_numpy()).solve()
    assert any(abs(weight - round(weight)) > 0.4 for weight in real)
    assert_proven(report := bc.check(f))
    model = cp_model.CpModel()
    *weights, threshold = (model.new_int_var(0, 131, "") for _ in range(10))
    for x, value in zip(product((0, 1), repeat=9), f.bits, strict=True):
        height = cp_model.LinearExpr.weighted_sum(weights, x)
        model.add(height >= threshold if value == "1" else height < threshold)
    model.add(sum(weights) < sum(report.inequality.weights))
    assert cp_model.CpSolver().solve(model) == cp_model.INFEASIBLE


def test_check_proves_each_verdict(tmp_path):
    rng, functions = random.Random(1), [*bc.sample("unate", 6, 60, seed=1)]
    for n in [*range(5, 11)] * 4:
        weights = [rng.randint(-60, 60) for _ in range(n)]
        f = by_weights(weights, sum(weights) // 2 + rng.randint(-30, 30))
        report = bc.check(f)
        assert sum(map(abs, report.inequality.weights)) <= sum(map(abs, weights))
        nudged = by_weights([w + rng.randint(-9, 9) for w in weights], sum(weights) // 2)
        functions += [f, bc.TruthTable.from_numpy(f.to_numpy() | nudged.to_numpy())]
    for report in check_all(functions, tmp_path):
        assert_proven(report)


def test_a_function_that_is_two_asummable_and_not_threshold():
    """Taylor and Zwicker's game on a magic square: at the magic sum, rows win and columns lose."""
    square = np.array([[1, 2, -3], [3, 4, -7], [-4, -6, 10]])
    weights = (square + 1000).ravel()
    points = np.array(list(product((0, 1), repeat=9)))
    is_row = (points.reshape(-1, 3, 3).sum(axis=2) == 3).any(axis=1)
    is_column = (points.reshape(-1, 3, 3).sum(axis=1) == 3).any(axis=1)
    sums = points @ weights
    assert (sums == 3000).sum() == 6 == (is_row | is_column)[sums == 3000].sum()
    report = bc.check(bc.TruthTable.from_numpy((sums > 3000) | (sums == 3000) & is_row))
    assert_proven(report)
    assert len(report.equal_sums.true) >= 3


def test_a_solver_that_is_wrong_gives_no_verdict(monkeypatch):
    for answer in (None, [1.0, 1.0, 1.0, 2.0]):
        monkeypatch.setattr(separation._Program, "solve", lambda *_, answer=answer: answer)
        with pytest.raises(bc.SolverError):
            bc.check("x1 | x2 & x3")


def test_what_check_prints():
    assert "inequality              2*x1 + x2 - x3 >= 1" in cli("check", "x1 | x2 & !x3").stdout
    assert "true 01 + 10 = false 00 + 11" in cli("check", "0110").stdout
    assert str(bc.check("0", 2).inequality) == "0 >= 1"
