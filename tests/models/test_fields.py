"""The names from cryptography, complexity, games and biology, against published values."""

from fractions import Fraction

import pytest

import boolcount as bc
from benchmarks.lifting import sequence_named
from benchmarks.reach import sequences, terms

from ..support import cli


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "group", "expected"),
    [
        ("self_dual_bent", 4, "none", 20),  # Carlet, Danielsen, Parker and Solé
        ("self_dual_bent", 3, "none", 0),
        ("semi_bent", 4, "none", 1120),
        ("propagation(1)", 4, "none", 4128),
        ("rotation_symmetric", 9, "none", 2**60),
        ("evasive", 4, "npn", 184),  # A397076
        ("certificate_complexity == n", 4, "npn", 125),  # A397074
        ("simple_game", 7, "none", 2414682040998 - 2),
        ("simple_game & weighted", 8, "perm", 2730166 - 2),  # A000617
        ("simple_game & complete", 7, "perm", 44313),
        ("regular", 6, "none", 1173),  # A132183
        ("graph", 6, "perm", 156),
        ("uniform(3)", 5, "perm", 34),
        ("uniform(10 ** 30)", 3, "none", 1),
        ("weight == n + 1 & vc_dimension == 1", 5, "none", 6912),  # A127670
        ("canalizing_depth == n", 5, "none", 10624),  # A005612
        ("essential_variables == n", 4, "none", 64594),  # A000371
    ],
)
def test_published_counts(prop, n, group, expected):
    assert bc.count(prop, n, up_to=group) == expected


@pytest.mark.long
@pytest.mark.parametrize(
    "theorem",
    [
        "sensitivity <= block_sensitivity <= certificate_complexity <= decision_tree_depth",
        "degree <= real_degree <= decision_tree_depth",
        "2 * algebraic_immunity <= n + 1 & algebraic_immunity <= degree",
        "simple_game -> sum(i in vars: shapley(i)) == 1",
        "monotone -> forall i in vars: banzhaf(i) == influence(i) / 2 ** (n - 1)",
        "monotone -> prime_implicants == minimal_true_points",
        "weight <= sum(k in 0..n: (k <= vc_dimension) * binomial(n, k))",  # Sauer and Shelah
        "(voter_types == 1) <-> symmetric",
        "(canalizing_depth == n) <-> nested_canalizing",
        "(weighted -> complete) & (regular -> complete)",
    ],
)
def test_theorems_hold_for_every_function(by, theorem):
    assert by("brute", theorem, 4).count == by("enum", theorem, 4).count == 2**16


def test_a_function_whose_block_sensitivity_is_above_its_sensitivity():
    """It is true if its bits are sorted, either way (Ambainis)."""
    bits = ["".join(sorted(x)) in (x, x[::-1]) for x in (f"{k:04b}" for k in range(16))]
    report = bc.check(bits)
    assert (report.sensitivity, report.numbers["block_sensitivity"]) == (2, 3)


def test_what_check_tells_of_a_game():
    """[3; 2, 1, 1]: the first voter is pivotal in four of the six orders."""
    numbers = bc.check("x1 & (x2 | x3)").numbers
    assert numbers["shapley"] == (Fraction(2, 3), Fraction(1, 6), Fraction(1, 6))
    assert numbers["banzhaf"] == (Fraction(3, 4), Fraction(1, 4), Fraction(1, 4))
    assert (numbers["voter_types"], numbers["canalizing_layers"], numbers["rank"]) == (2, 2, 3)
    assert bc.check("1").to_json()["shapley"] == []


def test_check_leaves_out_what_would_be_slow():
    report = bc.check("x1 & x14")
    assert report.numbers["essential_variables"] == 2 and "block_sensitivity" not in report.numbers
    assert "evasive" not in report.properties


def test_complete_games_are_counted_by_their_regular_members():
    result = bc.verify("simple_game & complete", 6, up_to="perm", methods="lift,enum")
    assert (result.status, result.count) == ("agree", 1171)
    assert "ranked-voters" in result.runs[0].via and "ranked-voters" not in result.shared


def test_two_words_stay_two_properties():
    outcome = cli("count", "self_dual", "bent", "-n", 4)
    assert outcome.stdout == "0\n" and "self_dual_bent" in outcome.stderr
    assert cli("count", "simple", "game", "-n", 2).stdout == "4\n"


@pytest.mark.parametrize(
    ("arguments", "said", "unsaid"),
    [
        (["count", "hyper_bent", "-n", 3], "lists the built-in names", "did you mean"),
        (["count", "depth", "-n", 3], "'decision_tree_depth' or 'canalizing_depth'", "degree"),
        (["list", "all", "-n", 3, "--by", "rank"], "belongs to count, verify", "--jobs"),
        (["count", "all", "-n", 3, "--job", 1], "--jobs", "belongs"),
        (["count", "resilient(n - 4)", "-n", "3..5"], "n=3", "n=5"),
        (
            ["count", "krom & forall x, y, z: f(x) | f(y ^ z)", "-n", 12, "--timeout", 60],
            "too large",
            "lift:",
        ),
    ],
)
def test_hints_fit(arguments, said, unsaid):
    outcome = cli(*arguments)
    assert outcome.exit_code and said in outcome.stderr and unsaid not in outcome.stderr


@pytest.mark.long
@pytest.mark.parametrize("name", [row["id"] for row in sequences("fields") if row["first_n"] < 5])
def test_each_formula_of_the_fields_gives_its_published_terms(name):
    row = sequence_named(name, "fields")
    goals = [goal for goal in ("maximize", "minimize") if goal in row]
    for n, published in (term for term in terms(row) if term[0] < 5):
        if goals:
            assert getattr(bc, goals[0])(row[goals[0]], row["formula"], n).value == published
        else:
            assert bc.count(row["formula"], n, up_to=row["up_to"]) == published
