"""Ranges, division, the operations on points, and cofactors."""

from fractions import Fraction
from math import comb

import pytest

import boolcount as bc
from boolcount.models import limits
from boolcount.models.grounding import arithmetic
from boolcount.models.language.printing import unparse
from boolcount.models.language.reading import read_property

from ..support import cli

CASES = [
    ("exists k in 1..3: weight == 2 * k", 3, 28 + 70 + 28),
    ("weight == sum(k in 1..n / 2: k)", 3, 8),  # the range is 1..1
    ("forall k in 3..2: false", 2, 16),
    ("exists k in 3..2: true", 2, 0),
    ("weight == count(i, j in -1..1: i < j)", 3, 56),
    ("forall i in vars: forall j in i + 1..n: f(e(i) | e(j))", 3, 32),
    ("forall x: f(x) <-> exists k in 1..wt(x): k == 2", 3, 1),
    ("connected(a, b in 1..3: f(e(a) | e(b)))", 3, 4 * 32),  # 4 connected graphs
    ("weight == max(k in 0..n: binomial(n, k))", 3, 56),
    ("weight / 3 == 1 / 3", 3, 8),
    ("weight / 2 + 1 / 3 < 1", 3, 1 + 8),
    ("weight > 0 & 2 ** 4 / weight == 4", 3, 70),
    ("weight == 0 | 1 / weight > 1 / 3", 3, 1 + 8 + 28),
    ("weight / weight == 1", 2, 15),
    ("sum(x: f(x) * x[1] / wt(x)) == 1 / 2", 2, 4),
    ("sum(x: factorial(wt(x) - 1) * x[1] * f(x)) == 2", 2, 4),
    ("sum(x: f(x) / binomial(n, wt(x))) == 1 & antichain", 4, 5),  # equality in the LYM bound
    ("factorial(weight) == 24 & binomial(weight, 5) + binomial(weight, -1) == 0", 3, 70),
    ("weight * 10 ** 30 / 10 ** 31 > 7 / 10", 3, 1),
    ("exists a: forall x: f(x) <-> dot(a, x)", 3, 8),
    ("forall x: f(x) == f(rotate(x))", 4, 2**6),
    ("f(rotate(e(1))) & !f(e(n))", 3, 0),
    ("forall a: anf(a) -> wt(a) == 2", 4, 2**6),
    ("monotone where x[1] = 0 & monotone where x[1] = 1", 4, 20**2),
    ("forall v in 0..1: (weight where x[n] = v) == n - v", 3, 4 * 6),
    ("(n where x[1] = 0) == 2 & f(ones) where x[1] = 0 where x[1] = 1", 3, 128),
    ("(f(e(1)) where x[1] = 1) & !f(e(1) | e(2))", 3, 0),
    ("largest(monotone & !f(zeros)) where x[1] = 0 & largest(all) where x[1] = 1", 3, 1),
    ("largest(monotone, minimal_true_points)", 4, 1),  # Sperner
    ("smallest(nondegenerate & monotone, weight / 2)", 3, 1),
    ("minimal(weight > 0 & 4 / weight < 3)", 2, 6),  # the functions of weight 2
    ("largest(weight > 0, 1 / weight)", 2, 4),
    ("forall k in 0..2: k > 0 -> maximal(weight / k <= 4)", 2, 1),
]


@pytest.mark.long
@pytest.mark.parametrize("method", ["brute", "enum", "lift", "bdd"])
@pytest.mark.parametrize(("text", "n", "expected"), CASES)
def test_counts_by_hand(by, method, text, n, expected):
    assert by(method, text, n).count == expected


@pytest.mark.parametrize(("text", "n", "expected"), CASES)
def test_the_printed_form_reads_back(text, n, expected):
    assert bc.count(unparse(read_property(text)), n) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 / weight > 0", "column 3: the divisor is 0 here .at n=2, for the function 0000"),
        ("1 / weight > 0 & weight > 0", "divisor is 0"),
        ("weight / n > 1 / (n - 2)", "column 16: the divisor is 0 here .at n=2"),
        ("(1 / weight) * (1 / weight) > 0", "divisor is 0"),
        ("exists x: f(x) / wt(x) == 1", "divisor is 0"),
        ("weight > 0 -> (1 / weight > 0) where x[1] = 0", "divisor is 0"),
        ("(1 / weight > 0) of (x: !f(x))", "function 1111"),
        ("factorial(weight - 1) > 0", "factorial needs"),
        ("weight > 0 & minimal(4 / weight < 3)", "column 24: .* inside `minimal`"),
        ("weight == 4 | maximal(1 / (4 - weight) < 1)", "inside `maximal`"),
        ("weight > 0 -> largest(all, 1 / weight)", "inside `largest`"),
        ("weight * smallest(factorial(weight - 1) > 1) > 0", "inside `smallest`"),
        ("exists x: f(x) & minimal(weight / f(x) > 1)", "inside `minimal`"),
        ("maximal(weight > 0 & minimal(4 / weight < 3))", "divisor is 0"),
        ("(weight > 0 & minimal(2 / weight < 2)) where x[1] = 0", "inside `minimal`"),
        ("(weight > 0 & minimal(4 / weight < 3)) of (x: !f(x))", "inside `minimal`"),
        ("weight > 0 & (4 / weight < 3) of (x: !f(x))", "function 1111"),
        ("binomial(weight / 2, 1) > 0", "binomial needs"),
        ("factorial(10 ** 9) > 0", "limited to"),
        ("binomial(10 ** 9, 10 ** 8) > 0", "limited to"),
        ("forall k in 1..weight: true", "does not depend on f"),
        ("forall k in 1..k: true", "unknown name"),
        ("weight > 0.5", "fraction such as 1/2"),
        ("balanced where x[3] = 0", "no variable 3"),
        ("balanced where x[1] = 2", "0 or 1"),
        ("balanced where x[1] < 1", "expected ="),
        ("balanced where 1", "as in balanced where"),
        ("forall y: f(y) where x[1] = 0", "point from outside"),
        ("dot(ones)", "2 arguments"),
    ],
)
def test_errors(text, words):
    with pytest.raises(bc.InputError, match=words):
        bc.count(text, 2)


@pytest.mark.parametrize(
    "command",
    [
        lambda p, _: list(bc.functions(p, 2)),
        lambda p, _: bc.sample(p, 2),
        lambda p, _: bc.verify(p, 2),
        lambda p, _: bc.export(p, 2),
        lambda p, _: bc.approximate(p, 2),
        lambda p, _: bc.implies("all", p, 2),
        lambda p, _: bc.maximize("weight", p, 2),
        lambda p, _: bc.distribution("all", 2, p),
        lambda p, _: bc.check("0000", definitions={"mine": p}),
        lambda p, folder: bc.certify(p, 2, folder / "proof"),
    ],
)
@pytest.mark.parametrize("text", ["1 / weight < 1", "weight < 4 & maximal(1 / (4 - weight) < 1)"])
def test_no_command_divides_by_zero(command, text, tmp_path):
    with pytest.raises(bc.InputError, match="divisor is 0"):
        command(text, tmp_path)


@pytest.mark.long
def test_an_extreme_is_proved_defined_past_the_reach_of_brute():
    assert bc.verify("minimal(weight > 0 & 4 / weight < 3)", 5).count == comb(32, 2)
    with pytest.raises(bc.InputError, match="inside `minimal`"):
        bc.verify("weight > 0 & minimal(4 / weight < 3)", 5)


@pytest.mark.parametrize("term", ["1 / k", "f(ones) / k", "1 / k + weight"])
def test_a_sum_is_refused_as_soon_as_it_is_too_large(monkeypatch, term):
    """The least common multiple of 1 to k has about 1.44 k bits, and passes 64 at k=47."""
    read, apply = [], arithmetic.apply
    monkeypatch.setattr(limits, "NUMBER_BITS", 64)
    monkeypatch.setattr(arithmetic, "apply", lambda *x: read.append(x) or apply(*x))
    with pytest.raises(bc.InputError, match="numbers are limited"):
        bc.count(f"sum(k in 1..1000: {term}) > weight", 3)
    assert len(read) < 200


@pytest.mark.long
def test_a_long_sum_that_stays_small():
    assert bc.count("sum(k in 1..20000: 1 / (k * (k + 1))) == 20000 / (20000 + weight)", 2) == 4


def test_the_length_of_a_range(monkeypatch, by):
    monkeypatch.setattr(limits, "RANGE_VALUES", 9)
    for method in ("brute", "bdd"):
        assert by(method, "exists k in 1..9: weight == k", 1).count == 3
        with pytest.raises(bc.OutOfReachError, match="limited to 9"):
            by(method, "exists k in 0..9: weight == k + 9", 1)


def test_a_number_in_a_range_is_no_index_to_the_symmetry():
    with pytest.raises(bc.NotInvariantError):
        bc.count("forall k in 1..2: f(e(k))", 3, up_to="perm")
    with pytest.raises(bc.NotInvariantError):
        bc.count("forall i in vars: f(e(1)) where x[i] = 0", 3, up_to="perm")


def test_an_empty_range_is_not_skipped_as_false():
    """At this size quantifiers skip points. Only the point zeros has an empty range."""
    text = "weight == 1 & exists x: f(x) & forall k in 1..wt(x): wt(x) > 99"
    assert bc.count(text, 9, method="bdd") == 1


def test_the_new_words_give_way(tmp_path):
    mine = {"dot": "weight", "rank(k)": "weight == k", "graph": "balanced", "where": "f(ones)"}
    assert bc.count(bc.parse("dot == 2 & rank(2) & graph & where", mine), 2) == 3
    assert bc.count("forall rotate, complete: f(rotate) == f(complete)", 2) == 2
    (tmp_path / "mine.def").write_text("top := 2\nlight := exists k in 0..top: weight == k\n")
    assert cli("count", "light", "-n", 2, "--define", tmp_path / "mine.def").stdout == "11\n"


def test_the_python_counterparts():
    assert bc.count(bc.weight / 3 <= Fraction(2, 3), 3) == 1 + 8 + 28
    turning = bc.define(lambda f: bc.all_of(f[x] == f[x.rotate()] for x in f.points))
    assert bc.count(turning.where(2, 1), 4) == 2**4 * 2**8
    assert bc.count(bc.define(lambda f: f.weight == comb(f.n, 2)).where(1, 0), 3) == 4 * 16
    with pytest.raises(bc.InputError, match="point from outside"):
        bc.count(bc.define(lambda f: f[f.ones].where(1, 0)), 2)
