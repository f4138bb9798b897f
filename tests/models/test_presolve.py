"""The presolve and the skipping of points, against the plain definition and the literature."""

import shutil
from itertools import product
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.audit.spaces import onto
from boolcount.audit.verdicts import accepts
from boolcount.models import limits
from boolcount.models.constraints.circuit import FIRST_CELL, TRUE, Circuit
from boolcount.models.constraints.space import Equation, solved
from boolcount.models.grounding import measuring, skipping
from boolcount.queries.definition import by_definition
from boolcount.work.runner import Runner

from ..strategies import formulas
from ..support import ROOT, SOLVERS, query

GRAPH = "(forall x: f(x) -> wt(x) == 2)"
ROTATION = "(forall x, y: (forall i in vars: y[i] == x[i % n + 1]) -> (f(x) <-> f(y)))"
STEINER = "(forall x: f(x) -> wt(x) == 3) & forall a: wt(a) == 2 -> count(x: f(x) & a <= x) == 1"
QUADRATIC = "(forall a: wt(a) > 2 -> count(x: x <= a & f(x)) % 2 == 0)"
SYMMETRIC_EQUATIONS = [
    GRAPH,
    QUADRATIC,
    "(forall x: wt(x) > 1 | f(x))",
    "(forall x: f(x) -> wt(x) != 1 & weight < 9)",
    "!(exists x: f(x) & wt(x) == n)",
    "(forall x: f(x) == f(~x))",
    "(forall x, y: f(x) ^ f(y) ^ f(x ^ y) <-> f(zeros))",
    "self_dual",
    "self_dual of (x: f(x) ^ (wt(x) == 1))",
    "symmetric",
    "affine",
    "degree == 2",
    "degree < 3",
    "topology",
    "f(ones)",
    "!f(ones)",
]
EQUATIONS = [*SYMMETRIC_EQUATIONS, ROTATION, "(f(e(1)) != f(ones))", "(forall x: x[1] -> f(x))"]


def all_tables(cells):
    return np.array(list(product([False, True], repeat=cells))).T


@pytest.fixture
def always_skipping(monkeypatch):
    """Otherwise only sizes beyond the reach of `brute` would skip any point."""
    monkeypatch.setattr(measuring, "LEAST_GUARDED_N", 1)
    monkeypatch.setattr(skipping, "_GUARDED_STEPS", 0)
    monkeypatch.setattr(measuring, "MEASURED_STEPS", 0)


equations = st.builds(
    Equation, st.lists(st.integers(0, 7), max_size=5).map(tuple), st.integers(0, 1)
)


@settings(max_examples=300)
@given(st.lists(equations, max_size=7), st.permutations(range(8)), st.sampled_from([1, -1]))
def test_a_space_is_the_solutions_of_its_equations(system, order, sign):
    tables, space = all_tables(8), solved(8, system)
    holds = np.ones(256, bool)
    for points, parity in system:
        holds &= tables[list(points)].sum(axis=0) % 2 == parity
    assert (2 ** len(space.free) if space else 0) == holds.sum()
    if space:
        assert ((onto(space, tables) == tables).all(axis=0) == holds).all()
        assert (accepts(space.restricting(Circuit(8, (), TRUE)), tables) == holds).all()
        images = tables[order][:, holds] ^ (sign < 0)
        is_preserved = (onto(space, images) == images).all()
        assert (space.moved([sign * (FIRST_CELL + x) for x in order]) is not None) == is_preserved


@pytest.mark.parametrize(
    ("prop", "n", "free"),
    [
        (STEINER, 12, comb(12, 3)),
        ("symmetric & monotone", 9, 10),
        ("self_dual & horn", 6, 32),
        ("degree == 3", 6, 42),
        (QUADRATIC, 7, 1 + 7 + 21),
        (ROTATION, 8, 36),  # the binary necklaces, A000031
        (f"{ROTATION} & degree == 4 & !f(zeros) & !f(e(1))", 8, 4 + 7 + 10),
        ("forall i in vars: count(x: f(x) & x[i]) % 2 == 0", 6, 64),  # too few to be worth it
        ("horn", 5, 32),
        ("f(ones) & !f(ones)", 5, 0),
    ],
)
def test_the_cells_that_stay_free(prop, n, free):
    assert len(query(prop, n).presolved.space.free) == free


@pytest.mark.long
@settings(max_examples=120)
@given(st.lists(st.sampled_from(EQUATIONS), max_size=2), st.integers(1, 4), st.data())
def test_both_groundings_keep_their_meaning(always_skipping, parts, n, data):
    rest = data.draw(formulas(n, depth=3) | formulas(n, depth=2, rich=True))
    asked, tables = query(" & ".join([*parts, f"({rest})"]), n), all_tables(2**n)
    holds = by_definition(asked.node, tables)
    assert (accepts(asked.circuit, tables) == holds).all()
    assert (accepts(asked.constraint.as_circuit(), tables) == holds).all()


@pytest.mark.long
@settings(max_examples=40)
@given(st.sampled_from(EQUATIONS), st.sampled_from(EQUATIONS), formulas(4, depth=2))
def test_every_method_counts_by_weight(by, first, second, rest):
    prop = f"{first} & {second} & ({rest} | weight % 3 != 1)"
    expected = by("brute", prop, 4, by_weight=True).weights
    for method in ("enum", "lift", "population", "bdd", "sat"):
        assert by(method, prop, 4, by_weight=True).weights == expected


@pytest.mark.long
@pytest.mark.parametrize("equation", SYMMETRIC_EQUATIONS)
def test_classes(by, equation):
    prop = f"{equation} & (horn | weight % 3 == 0)"
    expected = by("brute", prop, 4, "perm", True).weights
    for method in ("enum", "lift", "population", "bdd"):
        assert by(method, prop, 4, "perm", True).weights == expected


@pytest.mark.parametrize("group", ["np", "npn", "n", "nn", "linear", "affine"])
@pytest.mark.parametrize("method", ["enum", "lift", "population", *SOLVERS])
def test_classes_under_larger_groups(by, method, group):
    for prop in ("degree <= 1", "degree == 2 & balanced"):
        assert by(method, prop, 3, group).count == by("brute", prop, 3, group).count


@pytest.mark.parametrize(
    ("prop", "n", "blocks", "negatable"),
    [
        (STEINER, 9, 1, False),
        ("self_dual & nondegenerate & krom", 6, 1, True),
        ("degree <= 2 & sac", 6, 1, True),
        ("self_dual & monotone & f(e(1))", 6, 2, False),
        (f"{ROTATION} & horn", 5, 5, False),
    ],
)
def test_symmetry_is_seen_through_the_presolve(prop, n, blocks, negatable):
    from boolcount.enumerate.population.symmetries import symmetries_of

    asked = query(prop, n)
    for kinds, may_negate in (asked.detected_group, symmetries_of(asked.constraint)):
        assert (len(set(kinds)), any(may_negate)) == (blocks, negatable)


def test_a_group_that_the_equations_do_not_allow_is_refused():
    with pytest.raises(bc.NotInvariantError):
        bc.count(ROTATION, 5, up_to="perm")
    with pytest.raises(bc.NotInvariantError):
        bc.count(f"self_dual & {GRAPH} | self_dual & f(ones)", 5, up_to="np")
    with pytest.raises(bc.NotInvariantError):
        bc.count("self_dual & monotone", 5, up_to="np")


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "up_to", "expected"),
    [
        (STEINER, 9, "none", 840),  # A030128
        (STEINER, 12, "none", 0),  # a system needs n = 1 or 3 modulo 6
        (GRAPH, 8, "perm", 12346),  # A000088
        (f"{GRAPH} & covering & connected(x, y: (x & y) != zeros)", 6, "perm", 112),  # A001349
        ("balanced & symmetric", 14, "none", 14),  # A200147
        ("symmetric & monotone", 13, "none", 15),  # a threshold from 0 to n + 1
        ("(forall x: f(x) -> wt(x) == 1) & weight == 3", 16, "none", comb(16, 3)),
        ("degree <= 2 & bent", 6, "none", 13888 * 2**7),  # invertible alternating matrices
        (f"{ROTATION} & bent & degree == 4 & !f(zeros) & !f(e(1))", 8, "none", 3712),
    ],
)
def test_known_counts(prop, n, up_to, expected):
    assert bc.count(prop, n, up_to=up_to) == expected


def test_verify_names_and_audits_it():
    result = bc.verify(STEINER, 7, methods="bdd,population")
    assert (result.status, result.count) == ("agree", 30)
    assert "presolve" in result.shared and {"presolve", "free-cells"} <= set(result.audit.passed)
    assert "presolve" not in bc.verify("horn", 5, methods="bdd,enum").shared


@pytest.mark.long
def test_two_families_agree_past_twelve_variables():
    result = bc.verify("symmetric & weight == 14", 13, methods="enum,sat")
    assert (result.status, result.count) == ("agree", 4)  # a layer of 1 point, and one of 13
    assert "circuit" in result.audit.passed


def test_too_many_free_cells_are_refused():
    with pytest.raises(bc.OutOfReachError, match="8191 cells are free"):
        bc.count("f(ones) & weight == 2", 13, method="sat")


@pytest.mark.long
def test_members_and_certificates(tmp_path):
    planes = list(bc.functions(STEINER, 7))
    assert len(set(planes)) == 30 and {f.weight for f in planes} == {7}
    assert set(bc.sample(STEINER, 7, 20, seed=1)) <= set(planes)
    stars = f"{GRAPH} & weight == 1 & forall x, y, z: f(x) & f(y) & f(z) -> f(x | y & z)"
    assert bc.certify(stars, 9, tmp_path / "edge").count == comb(9, 2)  # too large as it stands
    assert bc.recheck(tmp_path / "edge").is_grounding


def test_the_size_counts_only_what_the_guards_allow():
    asked = query(STEINER, 12)
    assert asked.steps < 10**6 and asked.as_it_stands.steps > limits.GROUNDED_STEPS


def test_a_size_that_a_sample_misses_is_still_refused(monkeypatch):
    from boolcount.models.grounding import measuring

    monkeypatch.setattr(measuring, "steps", lambda *_: 1)
    monkeypatch.setattr(limits, "GROUNDED_STEPS", 1000)
    with pytest.raises(bc.OutOfReachError, match="too large to write out"):
        _ = query("forall x, y: f(x) -> f(x | y)", 6).circuit


@pytest.mark.parametrize("n", [3, 5])
def test_a_guard_still_protects_the_conjuncts_after_it(n):
    assert bc.count("n > 8 & f(e(9))", n) == bc.count("bent & f(e(9))", n) == 0
    with pytest.raises(bc.InputError, match="no variable 9"):
        bc.count("f(ones) & f(e(9))", n)


def test_a_checkpoint_of_the_property_as_it_stands_is_reused(monkeypatch, tmp_path):
    """An earlier release finished each method's job."""
    prop = (
        "(forall x: f(x) -> 2 <= wt(x) <= 3) & (forall x, y: x < y -> (f(x) -> f(y) | wt(y) > 3))"
    )
    shutil.copy(ROOT / "tests/fixtures/checkpoint-v1-unpresolved.db", path := tmp_path / "run.db")
    complete = Runner._complete

    def only_audits(runner, job, stage):
        assert job.label == "audit"
        return complete(runner, job, stage)

    monkeypatch.setattr(Runner, "_complete", only_audits)
    result = bc.verify(prop, 5, methods="bdd,enum,lift,population", checkpoint=path)
    assert result.status == "agree" and "presolve" not in result.shared
