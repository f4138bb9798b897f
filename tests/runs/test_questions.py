"""Parameters and joint distributions, against publications and every function of a small n."""

import csv
import io
import json
import random
from collections import Counter
from math import comb

import pytest

import boolcount as bc
from boolcount.runs import distributions
from boolcount.runs.verifying import verdict
from boolcount.solvers.job import SolverJob

from ..support import all_functions, cli, results_of
from ..work.test_checkpoint import edit

REGULAR = "graph & forall i in vars: count(x: f(x) & x[i]) == k"
A059441 = [[1], [1, 1], [1, 0, 1], [1, 3, 3, 1], [1, 0, 12, 0, 1]]
TRIANGLE = [REGULAR, "-n", "1..5", "--let", "k=0..n-1"]
QUICK = ["--methods", "brute,enum"]


def test_one_result_for_each_n_and_value_with_n_slowest():
    found = results_of(cli("count", *TRIANGLE, "--format", "json"))
    assert [(r["n"], r["let"], r["count"]) for r in found] == [
        (n, {"k": str(k)}, str(term))
        for n, row in enumerate(A059441, 1)
        for k, term in enumerate(row)
    ]
    assert {r["property"] for r in found} == {str(bc.parse(REGULAR, {"k": bc.parameter("k")}))}


@pytest.mark.parametrize("command", [["count"], ["verify", *QUICK]])
@pytest.mark.parametrize("format", ["table", "markdown", "latex"])
def test_n_runs_down_and_k_across(command, format):
    printed = cli(*command, "weight == k", "-n", "1..2", "--let", "k=0..2**n", "--format", format)
    rows = [
        line.translate(str.maketrans("|&\\", "   ")).split() for line in printed.stdout.splitlines()
    ]
    start = rows.index(["n", "k=0", "k=1", "k=2", "k=3", "k=4"])
    assert ["1", "1", "2", "1"] in rows[start:] and ["2", "1", "4", "6", "4", "1"] in rows[start:]


def test_csv_has_a_column_for_each_parameter():
    lets = ["--let", "k=1,2", "--let", "method=k..2"]
    printed = cli("count", "k <= weight <= method", "-n", 2, *lets, "--format", "csv").stdout
    rows = [(r["k"], r["let method"], r["count"]) for r in csv.DictReader(io.StringIO(printed))]
    assert rows == [("1", "1", "4"), ("1", "2", "10"), ("2", "2", "6")]


def test_one_value_is_a_name_for_a_number():
    assert cli("count", "weight == K", "-n", 3, "--let", "K=n - 1").stdout == "28\n"
    assert bc.count("walsh(zeros) == k", 2, let={"k": -2}) == 4
    assert bc.verify("uniform(k)", 3, let={"k": 1}, methods="brute,enum").count == 8
    assert (
        bc.count(
            bc.parse("few(k + 1)", {"few(m)": "weight < m", "k": bc.parameter("k")}),
            2,
            let={"k": 1},
        )
        == 5
    )


def test_a_row_may_be_empty_and_an_end_a_fraction():
    found = bc.sequence("weight == k", range(4), let={"k": "1..n/2"})
    assert [(r.n, r.let, r.count) for r in found] == [(2, {"k": 1}, 4), (3, {"k": 1}, 8)]


def test_a_triangle_as_a_bfile_and_against_one(tmp_path):
    terms = "".join(f"{i} {x}\n" for i, x in enumerate((x for row in A059441 for x in row), 1))
    assert cli("count", *TRIANGLE, "--format", "bfile").stdout == terms
    (path := tmp_path / "b.txt").write_text(terms)
    asked = {"let": {"k": "0..n-1"}, "against": path, "methods": "brute,enum"}
    for ns in (range(1, 5), [3, 4], 4):
        compared = [r.against for r in bc.verify(REGULAR, ns, **asked)]
        assert {(x.compared, x.mismatches, x.indexing) for x in compared} == {(1, (), None)}
    path.write_text(terms.replace("8 3", "8 4"))
    assert [r.let for r in bc.verify(REGULAR, [3, 4], **asked) if not r.ok] == [{"k": 1}]


def test_parameters_in_by_optima_estimates_and_plots(tmp_path):
    found = bc.sequence("all", 2, by="weight % k", let={"k": [2, 3]})
    assert [r.distribution for r in found] == [((0, 8), (1, 8)), ((0, 5), (1, 5), (2, 6))]
    assert found[0].by == "weight % k" and "n=2, k=3" in found.format()
    optimum = ["maximize", "weight", "uniform(k)", "-n", "2..3", "--let", "k=0..n", "--format"]
    assert cli(*optimum, "bfile").stdout.split()[1::2] == ["1", "2", "1", "1", "3", "3", "1"]
    assert json.loads(cli(*optimum, "json").stdout)["optima"][-1]["let"] == {"k": "3"}
    assert "k=3" in cli(*optimum, "table").stdout and ",k\n" in cli(*optimum, "csv").stdout
    assert (
        "n=3, k=2: formula"
        in cli("count", "weight == k", "-n", 3, "--let", "k=1..2", "--estimate").stdout
    )
    curves = bc.sequence("weight == k", range(2, 5), let={"k": [1, 2]}).plot().axes[0].lines
    assert [curve.get_label() for curve in curves] == ["k = 1", "k = 2"]


@pytest.mark.long
def test_estimates_for_each_value():
    found = bc.approximate("monotone & weight <= k", 3, let={"k": [2, 8]})
    assert [x.to_json()["let"] for x in found] == [{"k": "2"}, {"k": "8"}]
    assert found[0].low <= 5 <= found[0].high and found[1].low <= 20 <= found[1].high


@pytest.mark.parametrize("condition", ["weight == k", "weight <= k & weight % 2 == 0"])
def test_conditions_on_the_weight_share_one_count(monkeypatch, condition):
    asked, verify = [], verdict.verify
    monkeypatch.setattr(
        verdict, "verify", lambda query, *x: asked.append(query) or verify(query, *x)
    )
    found = bc.verify(f"antichain & {condition}", 3, let={"k": "0..2**n"}, methods="brute,enum")
    by_size = [1, 8, 9, 2, 0, 0, 0, 0, 0]  # A059119 and the antichain of the empty set
    expected = by_size if "==" in condition[:9] else [sum(by_size[: k + 1 : 2]) for k in range(9)]
    assert [(r.count, r.status, r.by) for r in found] == [(x, "agree", None) for x in expected]
    assert [[run.count for run in r.runs] for r in found] == [[x, x] for x in expected]
    assert len(asked) == 1 and asked[0].by_weight


def test_cases_share_nothing_that_the_other_weights_would_spoil():
    """The formula divides by 0 at weight 0, which no case has."""
    found = bc.sequence("weight == k & 4 / weight >= 1", 2, let={"k": "1..4"})
    assert [r.count for r in found] == [4, 6, 4, 1]


def test_a_checkpoint_resumes_a_table_and_refuses_another(tmp_path, monkeypatch):
    asked = {"let": {"k": "1..2"}, "method": "sat", "checkpoint": tmp_path / "run.db"}
    assert [r.count for r in bc.sequence("uniform(k)", 4, **asked)] == [16, 64]
    edit(asked["checkpoint"], "DELETE FROM units WHERE unit = 0")
    units, run = [], SolverJob.run
    monkeypatch.setattr(SolverJob, "run", lambda *x: units.append(x) or run(*x))
    assert [r.count for r in bc.sequence("uniform(k)", 4, **asked)] == [16, 64]
    assert [unit for *_, unit in units] == [0, 0]
    with pytest.raises(bc.CheckpointError):
        bc.sequence("uniform(k)", 4, **asked | {"let": {"k": "1..3"}})


def test_finished_cells_outlive_a_refusal():
    with pytest.raises(bc.OutOfReachError) as error:
        bc.sequence("weight <= k & sac", 5, let={"k": [-1, 16]}, method="fourier")
    assert [(r.let, r.count) for r in error.value.results] == [({"k": -1}, 0)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--let", "n=3"], "would hide the built-in n"),
        (["--let", "rank=3"], "would hide the built-in rank"),
        (["--let", "calm=3", "--define", "examples/sensitivity.def"], "would hide your definition"),
        (["forall k in vars: f(e(k))", "--let", "k=3"], "binds k too"),
        (["--let", "k=1", "--let", "K=2"], "given twice"),
        (["--let", "k=4..1"], "empty"),
        (["--let", "k=n+1..n"], "empty"),
        (["--let", "k"], "takes k=3"),
        (["--let", "k="], "expected a number"),
        (["--let", "k=1.."], "expected a number"),
        (["--let", "2k=1"], "needs a name"),
        (["--let", "k=weight"], "only numbers, n"),
        (["--let", "k=j"], "unknown name"),
        (["--let", "k=0..10**100"], "too large to print"),
        (["--let", "k=0..99", "--let", "j=k..k+99"], "too large to print"),
        (["--let", "k=0..2", "--by", "degree", "--format", "bfile"], "a sequence or a triangle"),
        (["--let", "k=1", "--by", "rank", "--by", "degree", "--plot", "a.png"], "takes one --by"),
        (["--let", "k=1", *["--by", "sum(x: f(x) * 5 ** wt(x))"] * 3], "too large to print"),
    ],
)
def test_bad_input_names_its_option(arguments, words):
    outcome = cli("count", "weight >= k", "-n", 4, *arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert words in outcome.stderr and ("--let" in outcome.stderr or "--by" in outcome.stderr)


def test_a_parameter_needs_a_value_and_a_use():
    with pytest.raises(bc.InputError, match="has no value"):
        bc.count(bc.weight == bc.parameter("k"), 2)
    with pytest.raises(bc.InputError, match="no range"):
        bc.count("weight == k", 2, let={"k": range(2)})
    with pytest.warns(bc.BoolcountWarning, match="no formula uses k"):
        bc.count("balanced", 2, let={"k": 1})


NUMBERS = {
    "weight": lambda f: f.weight,
    "weight % 3": lambda f: f.weight % 3,
    "f(ones)": lambda f: int(f[len(f) - 1]),
    "count(x: f(x) & x[1]) - count(x: f(x) & x[2])": lambda f: f[4] + f[5] - f[2] - f[3],
    "rank": lambda f: max((x.bit_count() for x in range(8) if f[x]), default=0),
}


@pytest.mark.parametrize("seed", range(6))
def test_a_joint_distribution_by_each_route(seed):
    by = random.Random(seed).sample(sorted(NUMBERS), 2 + (seed == 5))
    members = [f for f in all_functions(3) if not f[0] and f[1] <= f[3]]
    expected = Counter(tuple(NUMBERS[number](f) for number in by) for f in members)
    text = "!f(zeros) & (f(e(3)) -> f(e(2) | e(3)))"
    for method in ("auto", "brute"):
        found = bc.distribution(text, 3, by, method=method)
        assert found == expected and list(found) == sorted(found)
    result = bc.verify(text, 3, by=by, methods="brute,enum")
    assert (result.status, dict(result.distribution)) == ("agree", expected)
    assert result.confirmations == tuple(
        (key, "agree", ("brute", "enum")) for key in sorted(expected)
    )
    assert [dict(run.distribution) for run in result.runs] == [expected] * 2


def test_a_joint_distribution_is_a_grid():
    asked = ["affine", "-n", 2, "--by", "degree", "--by", "weight"]
    assert [line.split() for line in cli("count", *asked).stdout.splitlines()[-3:]] == [
        ["degree", "weight=0", "weight=2", "weight=4"],
        ["0", "1", "1"],
        ["1", "6"],
    ]
    (result,) = results_of(cli("verify", *asked, *QUICK, "--format", "json"))
    assert result["by"] == ["degree", "weight"]
    assert result["distribution"][2] == {
        "values": ["1", "2"], "count": "6", "status": "agree", "methods": ["brute", "enum"],
    }  # fmt: skip
    *_, last = csv.DictReader(io.StringIO(cli("count", *asked, "--format", "csv").stdout))
    assert [last[x] for x in ("by", "value", "by2", "value2")] == ["degree", "1", "weight", "2"]
    assert "each value: agree, by brute and enum" in cli("verify", *asked, *QUICK).stdout
    assert bc.distribution("false", 2, ["degree", "weight"]) == {}
    assert bc.distribution("all", 6, ["weight", "weight % 2"])[3, 1] == comb(64, 3)


def test_a_value_that_only_one_family_counted_is_named(monkeypatch):
    verify = verdict.verify

    def weaker(query, methods, *rest):
        return verify(query, methods[:1] if query.label.endswith("== 1") else methods, *rest)

    monkeypatch.setattr(verdict, "verify", weaker)
    result = bc.verify("all", 2, by="degree", methods="brute,enum")
    assert result.status == "unconfirmed" and result.confirmations[1] == (
        1,
        "unconfirmed",
        ("brute",),
    )
    assert "at 0 and 2: agree, by brute and enum" in bc.Results([result]).format()


def test_a_missing_cell_withholds_a_joint_distribution(monkeypatch):
    monkeypatch.setattr(distributions.ByValue, "_candidates", [0, 1])
    with pytest.raises(bc.InconsistencyError):
        bc.distribution("all", 2, ["f(ones)", "degree"], method="brute")
