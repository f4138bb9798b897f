"""Sums, derived functions, graphs, extremes and symmetries, against published and hand counts."""

import warnings
from math import comb, factorial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.audit.verdicts import accepts
from boolcount.models import limits
from boolcount.queries import settling
from boolcount.reference.interpreter import evaluate
from boolcount.reference.tables import every_function
from boolcount.work.context import stop_if_asked

from ..strategies import formulas
from ..support import SOLVERS, query

NEIGHBOURS = "connected(x, y: wt(x ^ y) == 1)"
DOMINATING = "forall x: f(x) | exists i in vars: f(x ^ e(i))"
GAPPED = "weight == 1 | weight == 3"
EVEN = "weight <= 2 & forall x: f(x) == f(x ^ e(n))"
KNOWN = [
    ("forall i in vars: balanced of (x: f(x) ^ f(x ^ e(i)))", 3, 64),  # as `sac`
    ("monotone of (x: !f(~x)) & monotone", 3, 20),  # the dual of a monotone function is one
    ("weight of (x: f(x) & x[1]) == 4", 3, 16),
    ("(f(zeros) of (x: f(~x))) of (y: f(y ^ e(1))) & weight == 1 & f(~e(1))", 3, 1),
    (NEIGHBOURS, 2, 13),
    ("connected(x, y: x < y)", 2, 14),  # all but none, and the two middle points alone
    ("connected(x, y: false)", 3, 8),
    ("connected(x, y: f(zeros))", 2, 4 + 7),  # single points, or the bottom and more
    ("!f(zeros) & covering & connected(i, j in vars: exists x: f(x) & x[i] & x[j])", 3, 96),
    ("maximal(antichain)", 3, 7),
    ("minimal(covering)", 3, 8),
    (f"maximal({GAPPED})", 3, comb(8, 3)),
    (f"minimal({GAPPED})", 3, 8),
    ("maximal(false) | largest(false) | minimal(true)", 2, 1),
    (f"smallest({DOMINATING})", 3, 4),
    ("largest(intersecting)", 3, 4),
    ("exists i in vars: largest(weight <= i)", 3, 8 + 28 + 56),
    ("maximal(antichain) of (x: !f(x))", 3, 7),
    ("forall g in perm: forall x: f(g(x)) == f(x)", 3, 16),
    ("count(g in np: forall x: f(g(x)) == f(x)) == 48", 3, 2),
    ("exists g, h in perm: g != h & g != identity & forall x: f(g(h(x))) != f(x)", 2, 0),
    ("sum(x: f(x) * wt(x)) == 2", 3, 2 * (3 + 3)),
    ("sum(x, y: f(x) * f(y)) == 9", 3, 56),
    ("sum(i in vars: influence(i)) == 3", 3, 16),
    ("sum(a: walsh(a) ** 2) == 4 ** n", 2, 16),  # Parseval
    ("sum(x: 2 ** -1 * f(x)) == 1", 2, 6),
    ("max(x: f(x) * wt(x)) <= 1", 3, 16),
    ("3 - min(x: 3 - 2 * f(x)) == weight", 2, 1 + 6),
    ("abs(weight - 4) == 1", 3, 112),
    ("min(weight, 3) * max(weight, 3) == 6", 3, 28),
    ("f(zeros) == 1 & 0 == f(ones) & f(e(1)) + f(e(2)) == 1", 2, 2),
]


@pytest.mark.long
@pytest.mark.parametrize(("prop", "n", "expected"), KNOWN)
def test_each_form_and_its_negation_under_every_method(by, prop, n, expected):
    for method in ("brute", "enum", "lift", *SOLVERS):
        assert by(method, prop, n).count == expected, method
        assert by(method, f"!({prop})", n).count == 2**2**n - expected, method


@pytest.mark.long
@settings(max_examples=500)
@given(st.data(), st.integers(0, 3))
def test_random_circuits_mean_what_the_reference_says(runner, data, n):
    text = data.draw(formulas(n, definitions := {}, 3, rich=True))
    functions = every_function(n)
    for prop in (typed := bc.parse(text, definitions)), bc.parse(str(typed), definitions):
        asked = query(prop, n)
        verdicts = accepts(runner.supervise(lambda: asked.circuit), functions.values)  # noqa: B023
        assert (verdicts == evaluate(asked.node, functions)).all()


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "up_to", "expected"),
    [
        ("forall i in vars: balanced of (x: f(x) ^ f(x ^ e(i)))", 4, "none", 4128),
        (NEIGHBOURS, 4, "none", 37293),
        ("maximal(antichain)", 5, "none", 376),
        (f"smallest({DOMINATING})", 5, "none", 320),
        ("largest(antichain)", 5, "perm", 2),
        ("maximal(antichain & weight < 3 & weight != 1)", 5, "none", (4**5 + 2**5) // 2 - 3**5),
        ("minimal(weight >= 31 | weight == 29 & !f(ones))", 5, "none", comb(31, 2)),
        ("exists g in np: forall x: f(g(x)) != f(x)", 4, "np", 42),
        (f"{NEIGHBOURS} & weight == 3", 5, "np", 1),
    ],
)
def test_verified_counts(prop, n, up_to, expected):
    result = bc.verify(prop, n, up_to=up_to, methods="enum,bdd" if n < 5 else "enum,sat")
    assert (result.status, result.count) == ("agree", expected)
    assert ("extremes" in result.audit.passed) == (n > 4 and prop[:3] != "con")


@pytest.mark.parametrize(
    ("prop", "negatable"),
    [
        (NEIGHBOURS, True),
        (f"{NEIGHBOURS} & krom & weight > 3", True),
        ("covering & connected(i, j in vars: exists x: f(x) & x[i] & x[j])", False),
        ("sensitivity <= 2 & nonlinearity > 1", True),
        ("read_once | sac | krom", True),
        ("sum(x: abs(count(i in vars: f(x ^ e(i))) - 2)) < 9", True),
        ("exists i in vars: horn of (x: f(x) ^ f(x ^ e(i)))", False),
        (f"smallest({DOMINATING})", True),
        ("maximal(matroid & weight < 9)", False),
        ("exists g in np: forall x: f(g(x)) != f(x)", True),
    ],
)
def test_symmetry_is_seen_through_each_form(runner, prop, negatable):
    asked = query(prop, 4, "perm")
    assert runner.supervise(lambda: asked.detected_group) == ((0,) * 4, (negatable,) * 4)
    assert asked.is_evidently_invariant


@pytest.mark.parametrize(
    ("prop", "group"),
    [
        ("sum(i in vars: i * f(e(i))) == 1", "perm"),
        ("influence(1) == 0", "perm"),
        ("walsh(zeros) > 0", "nn"),
        ("walsh(ones) > 0", "n"),
        ("balanced of (x: f(x) & x[1])", "perm"),
        ("connected(x, y: x < y)", "np"),
        ("maximal(unate & !balanced)", "npn"),
        ("largest(all)", "nn"),
        ("sensitivity == 1", "linear"),
    ],
)
def test_no_symmetry_is_seen_that_is_not_there(prop, group):
    with pytest.raises(bc.NotInvariantError):
        bc.count(prop, 3, up_to=group)


def test_python_builds_the_same_properties():
    def both(function, text):
        assert list(bc.functions(bc.define(function), 3)) == list(bc.functions(text, 3))
        assert bc.count(bc.define(function), 3, method="brute") == bc.count(text, 3)

    both(
        lambda f: bc.all_of(bc.balanced.of(f[x] ^ f[x ^ f.e(i)] for x in f.points) for i in f.vars),
        "sac",
    )
    both(lambda f: f.connected(lambda x, y: f[x & y]), "connected(x, y: f(x & y))")
    both(
        lambda f: bc.any_of(
            bc.all_of(f[g(x)] != f[x] for x in f.points) for g in f.symmetries("np")
        ),
        "exists g in np: forall x: f(g(x)) != f(x)",
    )
    both(lambda f: bc.max_of(abs(bc.walsh(a)) for a in f.points) == 4, "nonlinearity == 2")
    both(
        lambda f: bc.minimal(bc.any_of(f[x] & f[~x] for x in f.points)),
        "weight == 2 & (exists x: f(x) & f(~x))",
    )
    with pytest.raises(bc.InputError, match="needs 8 values"):
        bc.count(bc.balanced.of([True, False]), 3)


def test_check_knows_the_extremes_past_four_variables():
    own = {"top": "maximal(antichain)", "best": "largest(antichain)", "even": f"maximal({EVEN})"}
    middle = "".join("01"[x.bit_count() == 2] for x in range(32))
    for bits, expected in [
        (middle, "top best"),
        ("1" + "0" * 31, "top"),
        ("11" + "0" * 30, "even"),
        ("0" * 32, ""),
    ]:
        found = bc.check(bits, definitions=own).properties
        assert [name for name in own if found[name]] == expected.split()


def test_the_limit_on_a_group(monkeypatch):
    prop = "exists g in perm: f(g(e(1)))"
    with pytest.raises(bc.OutOfReachError, match="limited to 50000"):
        bc.count(prop, 9)
    monkeypatch.setattr(limits, "GROUP_ELEMENTS", factorial(3))
    assert bc.count(prop, 3) == 256 - 32
    monkeypatch.setattr(limits, "GROUP_ELEMENTS", factorial(3) - 1)
    with pytest.raises(bc.OutOfReachError, match="limited to 5"):
        bc.count(prop, 3)


@pytest.mark.parametrize(
    ("limit", "last", "prop", "expected"),
    [
        ("EXCEPTIONS", 4, f"maximal({GAPPED})", 4),
        ("CHANGED_INPUTS", 4, "maximal(!f(zeros) | !f(ones))", 2),
    ],
)
def test_the_limits_on_maximal(monkeypatch, limit, last, prop, expected):
    monkeypatch.setattr(limits, limit, last)
    assert bc.count(prop, 2) == expected
    monkeypatch.setattr(limits, limit, last - 1)
    with pytest.raises(bc.OutOfReachError, match="limit"):
        bc.count(prop, 2)


@pytest.fixture
def solver_answers(monkeypatch):
    """Lets a test change what one solver says about an extreme."""

    def change(solver, answer):
        def ask(name, *request, real=settling._ask):
            return answer(real(name, *request)) if name == solver else real(name, *request)

        monkeypatch.setattr(settling, "_ask", ask)

    return change


@pytest.mark.long
@pytest.mark.parametrize("text", ["largest(antichain)", "largest(antichain, weight * weight)"])
@pytest.mark.parametrize("wrong", [lambda found: (found[0], found[1] - 1), lambda _: None])
@pytest.mark.parametrize("command", [bc.count, bc.functions, bc.sample, bc.export, bc.approximate])
def test_a_wrong_bound_from_cpsat_is_caught_by_the_second_solver(
    solver_answers, text, wrong, command
):
    solver_answers("cpsat", wrong)
    with pytest.raises(bc.InconsistencyError, match="cpsat rules out"):
        command(text, 5)


def test_a_bound_that_one_solver_has_proved_says_so(solver_answers, monkeypatch):
    """Sperner: the largest antichains are the two middle layers."""

    def endless(_):
        while True:
            stop_if_asked()

    with warnings.catch_warnings(action="error"):
        assert bc.count("largest(antichain)", 5) == 2
    solver_answers("sat", endless)
    monkeypatch.setattr(settling, "_SECOND_PROOF_SECONDS", 0.1)
    with pytest.warns(bc.BoolcountWarning, match="only one solver"):
        assert bc.count("largest(antichain)", 5) == 2
