"""`--by`."""

import json
from collections import Counter
from fractions import Fraction
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.models.grounding import arithmetic
from boolcount.planning.methods import METHODS
from boolcount.queries.definition import by_definition
from boolcount.reference.tables import tables_of
from boolcount.runs import distributions
from boolcount.runs.verifying import verification

from ..strategies import NUMBERS, formulas
from ..support import cli, query, results_of

PUBLISHED = [
    # Berlekamp and Welch; He and Macauley; Carlet; A053534; and Sperner's antichains, A059119.
    ("all", 4, "none", "nonlinearity", [32, 512, 3840, 17920, 28000, 14336, 896]),
    ("all", 4, "none", "canalizing_depth", [62024, 2184, 336, 256, 736]),
    ("all", 4, "none", "algebraic_immunity", [2, 10582, 54952]),
    ("matroid", 6, "perm", "rank", [1, 6, 23, 38, 23, 6, 1]),
    ("monotone", 4, "none", "minimal_true_points", [1, 16, 55, 64, 25, 6, 1]),
]


@pytest.mark.long
@pytest.mark.parametrize("method", ["auto", "enum", "lift"])
@pytest.mark.parametrize(("prop", "n", "group", "number", "row"), PUBLISHED)
def test_published_rows(method, prop, n, group, number, row):
    assert bc.distribution(prop, n, number, up_to=group, method=method) == dict(enumerate(row))


@pytest.mark.long
@settings(max_examples=15)
@given(formulas(3, rich=True, depth=2), st.sampled_from([*NUMBERS, "walsh(ones)", "shapley(2)"]))
def test_each_value_has_the_members_that_the_reference_finds(prop, number):
    members = list(bc.functions(prop, 3))
    node = query(f"{number} == 0", 3).node.args[0]
    expected = Counter(by_definition(node, tables_of(members).values)) if members else {}
    assert bc.distribution(prop, 3, number, method="bdd") == expected


def test_the_json():
    (result,) = results_of(cli("count", "all", "-n", 1, "--by", "shapley(1) / 2", "--format=json"))
    pairs = [(entry["value"], entry["count"]) for entry in result["distribution"]]
    assert pairs == [("-1/2", "1"), ("0", "2"), ("1/2", "1")]
    assert (result["count"], result["by"]) == ("4", "shapley(1) / 2") and "weights" not in result


@pytest.mark.parametrize("command", ["count", "verify"])
@pytest.mark.parametrize("number", ["degree", "weight"])
def test_no_member_and_one(command, number):
    for prop, expected in ("false", []), ("weight == 0", [{"value": "0", "count": "1"}]):
        outcome = cli(command, prop, "-n", 3, "--by", number, "--format", "json")
        entries = results_of(outcome)[0]["distribution"]
        for entry in entries if command == "verify" else ():
            assert entry.pop("status") == "agree" and entry.pop("methods")[1:]
        assert (outcome.exit_code, entries) == (0, expected)


def test_extreme_values_and_long_gaps():
    found = bc.distribution(
        "weight < 2", 3, "10 ** 1000 * 10 ** 1000 * (2 * f(ones) - 1) / 7", method="bdd"
    )
    assert found == {Fraction(-(10**2000), 7): 8, Fraction(10**2000, 7): 1}
    assert bc.distribution("affine", 5, "walsh(zeros)", method="bdd") == {-32: 1, 0: 62, 32: 1}
    assert "9" * 4500 in cli("count", "all", "-n", 0, "--by", "1000 ** 1500 - weight").stdout


def test_a_property_counts_as_0_or_1():
    assert bc.distribution("unate", 3, "monotone") == {0: 84, 1: 20}
    assert bc.distribution(bc.unate, 3, bc.define(lambda f: f[f.ones])) == {0: 52, 1: 52}


def test_one_run_by_weight_serves_any_function_of_the_weight():
    (result,) = bc.sequence("all", 10, by="weight % 2 + (weight == 3)")
    assert result.method == "formula"
    assert result.distribution == ((0, 2**1023), (1, 2**1023 - comb(1024, 3)), (2, comb(1024, 3)))
    assert bc.verify("monotone", 5, by="weight / 2").runs[1].distribution[0] == (0, 1)


def test_few_members_are_listed_once():
    (result,) = bc.sequence("simple_game", 5, up_to="perm", by="voter_types")
    assert (result.method, result.count, result.distribution[0]) == ("listing", 208, (1, 5))


@pytest.mark.long
@pytest.mark.parametrize("method", ["auto", "bdd"])
def test_few_members_need_no_list_of_all_the_possible_values(method):
    """A symmetric function is a set of layers."""
    expected = Counter(
        sum(Fraction(comb(7, k), k + 1) for k in range(8) if layers >> k & 1)
        for layers in range(256)
    )
    number = "sum(x: f(x) / (wt(x) + 1))"
    assert bc.distribution("symmetric", 7, number, method=method) == expected
    assert bc.estimate("symmetric", 7, by=number).seconds < 10


def test_closed_forms_give_the_degrees_at_large_n():
    assert bc.distribution("all", 14, "degree")[1] == 2**15 - 2


@pytest.mark.parametrize(
    ("prop", "number", "group"),
    [("all", "weight", "npn"), ("all", "influence(1)", "perm"), ("all", "degree", "ea")],
)
def test_a_group_must_preserve_the_number(prop, number, group):
    with pytest.raises(bc.NotInvariantError, match="no one value"):
        bc.distribution(prop, 3, number, up_to=group)


def test_it_need_do_so_only_on_the_members():
    assert bc.distribution("degree >= 2", 3, "degree", up_to="ea") == {2: 1, 3: 1}
    assert bc.distribution("all", 2, "abs(weight - 2)", up_to="npn") == {0: 2, 1: 1, 2: 1}


@pytest.mark.long
def test_verify_confirms_each_value():
    result = bc.verify("matroid", 5, up_to="perm", by=bc.rank, methods="enum,bdd")
    assert (result.status, result.count) == ("agree", 38)
    assert {run.distribution for run in result.runs} == {tuple(enumerate([1, 5, 13, 13, 5, 1]))}
    assert bc.verify("matroid", 3, by="rank", methods="sat,bdd").status == "unconfirmed"


def test_each_run_that_confirmed_a_part_is_shown(monkeypatch):
    """`lattice` confirms the total, `bdd` the odd values and `brute` the even ones."""

    def methods_for(asked, _):
        is_odd = asked.label[-1] in "13"
        second = "lattice" if asked.label == "monotone" else "bdd" if is_odd else "brute"
        found = [METHODS[name](asked) for name in ("enum", "lattice", "bdd", "brute", "sat")]
        for method in found:
            method.refusal = None if method.name in ("enum", second) else "not this one"
        return found

    monkeypatch.setattr(verification, "methods_for", methods_for)
    result = bc.verify("monotone", 3, by="degree")
    assert (result.status, result.distribution) == ("agree", ((0, 2), (1, 3), (2, 7), (3, 8)))
    assert [(run.skipped, run.count, run.partial_distribution) for run in result.runs] == [
        (None, 20, ()),
        (None, 20, ()),
        (None, None, ((1, 3), (3, 8))),
        (None, None, ((0, 2), (2, 7))),
        ("not this one", None, ()),
    ]
    assert result.to_json()["runs"][2]["partial_distribution"][1] == {"value": "3", "count": "8"}
    printed = " ".join(bc.Results([result]).format(verbose=True).split())
    assert "3 20 20 (total only) 2 of 4 values 2 of 4 values n=3: " in printed


def test_a_value_that_the_grounding_loses_is_missed_in_the_total(monkeypatch):
    monkeypatch.setattr(distributions, "_MOST_TABULATED", 0)
    monkeypatch.setattr(distributions.ByValue, "_candidates", [0, 1, 3])
    with pytest.raises(bc.InconsistencyError, match="add up to"):
        bc.distribution("all", 3, "sensitivity")
    result = bc.verify("all", 3, by="sensitivity", methods="enum,bdd")
    assert (result.status, result.count, result.distribution) == ("disagree", None, None)


def test_a_wrong_column_is_a_disagreement(monkeypatch):
    right = arithmetic.from_lower_bounds
    wrong = lambda build, exceeds: right(build, [exceeds[0], *exceeds[:-1]])  # noqa: E731
    monkeypatch.setattr("boolcount.models.properties.complexity.from_lower_bounds", wrong)
    outcome = cli("verify", "all", "-n", 3, "--by", "block_sensitivity", "--format", "json")
    (result,) = results_of(outcome)
    assert (outcome.exit_code, result["status"]) == (1, "disagree") and "distribution" not in result


@pytest.mark.parametrize("command", ["count", "verify"])
def test_a_run_that_ends_early_keeps_its_values_and_does_not_look_whole(monkeypatch, command):
    between = distributions.ByValue._between

    def only_low(self, low, high):
        if low > 1:
            raise bc.TimedOutError("timed out")
        return between(self, low, high)

    monkeypatch.setattr(distributions, "_MOST_TABULATED", 0)
    monkeypatch.setattr(distributions.ByValue, "_between", only_low)
    arguments = command, "all", "-n", 3, "--by", "degree", "--format"
    outcome = cli(*arguments, "json")
    (result,) = results_of(outcome)
    assert outcome.exit_code == 3 and "distribution" not in result
    assert [entry["count"] for entry in result["partial_distribution"]] == ["2", "14"]
    assert result.get("status", "unconfirmed") == "unconfirmed"
    assert all(line[0] == "#" for line in cli(*arguments, "bfile").stdout.splitlines())
    assert "unfinished" in cli(*arguments, "table").stdout


@pytest.mark.long
def test_the_triangle_and_its_comparison(tmp_path):
    arguments = "matroid", "-n", "0..3", "--up-to", "perm", "--by", "rank"
    text = cli("count", *arguments, "--format", "bfile").stdout
    assert text == "".join(f"{i} {k}\n" for i, k in enumerate([1, 1, 1, 1, 2, 1, 1, 3, 3, 1]))
    for written, code in (text, 0), (text.replace("7 3", "7 4"), 1):
        (tmp_path / "b.txt").write_text(written)
        assert cli("verify", *arguments, "--against", tmp_path / "b.txt").exit_code == code
    gaps = cli("count", "affine", "-n", 1, "--by", "walsh(zeros)", "--format", "bfile").stdout
    assert gaps.split()[1::2] == ["1", "0", "2", "0", "1"]
    halves = cli("count", "all", "-n", 1, "--by", "weight / 2", "--format", "bfile").stdout
    assert halves == "# n=1 is no row of a triangle: 1 at 0, 2 at 1/2, 1 at 1\n"


def test_the_other_formats(tmp_path):
    arguments = "count", "all", "-n", "1..2", "--by", "-degree"
    lines = cli(*arguments, "--format", "csv").stdout.splitlines()
    assert lines[0].startswith("property,n,up_to,by,value,count")
    assert lines[1].startswith("all,1,none,'-degree,-1,2,")
    assert "| -2 |  | 8 |" in cli(*arguments, "--format", "markdown").stdout
    assert r"-2 &  & 8 \\" in cli(*arguments, "--format", "latex").stdout
    axes = bc.sequence("all", [1, 2], by="degree").plot(tmp_path / "by.png").axes[0]
    assert (axes.get_xlabel(), list(axes.lines[1].get_xdata())) == ("degree", [0, 1, 2])
    assert json.loads(cli(*arguments, "--estimate", "--format", "json").stdout)["estimates"]


def test_a_checkpoint_belongs_to_its_number(tmp_path):
    options = {"method": "enum", "checkpoint": tmp_path / "saved"}
    first = bc.distribution("monotone", 3, "degree", **options)
    assert bc.distribution("monotone", 3, "degree", **options) == first == {0: 2, 1: 3, 2: 7, 3: 8}
    with pytest.raises(bc.CheckpointError):
        bc.distribution("monotone", 3, "rank", **options)


def test_an_estimate_takes_no_second_number():
    outcome = cli("approximate", "all", "-n", 2, "--by", "rank", "--by=degree")
    assert (outcome.exit_code, outcome.stdout) == (2, "") and "one --by" in outcome.stderr


def test_another_option_that_is_given_twice_gets_a_warning():
    outcome = cli("count", "all", "-n", 1, "-n", 2, "--quiet", "--quiet")
    assert outcome.stdout == "16\n"
    assert (
        outcome.stderr
        == "boolcount: warning: -n is given more than once, and only the last is used\n"
    )


@pytest.mark.parametrize("extra", [["--by", "rank", "--by-weight"], ["--by", "ones"], ["--by", ""]])
def test_bad_input(extra):
    assert cli("count", "all", "-n", 2, *extra).exit_code == 2
