"""Every command at n=0 and n=1, where there is no variable or no pair of them."""

import json
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.models.symmetry.groups import GROUPS
from boolcount.queries.definition import by_definition
from boolcount.reference.tables import tables_of

from .strategies import NUMBERS, formulas
from .support import INPUTS, all_functions, cli, query

OVER_VARIABLES = [
    "true",
    "forall i in vars: count(x: f(x) & x[i]) <= 2",
    "exists i, j in vars: sum(k in i..j: k * influence(i)) > 0",
    "connected(i, j in vars: banzhaf(i) == banzhaf(j))",
    "forall g in np: count(x: f(g(x))) < 2",
]
MEASURES = [*NUMBERS, "sum(i in vars: influence(i) + 1)", "walsh(ones) / 3"]


def cases(n):
    conditions = st.tuples(formulas(n, depth=3, rich=True), st.sampled_from(OVER_VARIABLES))
    return st.tuples(st.just(n), conditions.map(lambda pair: "({}) | ({})".format(*pair)))


def answer(*arguments, key="results", codes=(0,)):
    outcome = cli(*arguments, "--format", "json")
    assert outcome.exit_code in codes, outcome.stderr
    return json.loads(outcome.stdout)[key]


@pytest.mark.long
@settings(max_examples=25)
@given(
    st.sampled_from([0, 1]).flatmap(cases), st.sampled_from(MEASURES), st.sampled_from([*GROUPS])
)
def test_every_command_gives_what_the_definition_does(tmp_path_factory, case, number, group):
    (n, prop), folder = case, tmp_path_factory.mktemp("small")
    tables = tables_of(functions := all_functions(n)).values
    holds = by_definition(query(prop, n).node, tables)
    members = [f.bits for f, has in zip(functions, holds, strict=True) if has]
    values = by_definition(query(f"{number} == 0", n).node.args[0], tables)[holds].tolist()
    asked, count = (prop, "-n", n), str(len(members))

    assert answer("count", *asked)[0]["count"] == count
    assert answer("count", *asked, "--estimate", key="estimates")[0]["seconds"] < 60
    (result,) = answer("verify", *asked, "--by", number, "--methods", "brute,bdd")
    found = {Fraction(entry["value"]): int(entry["count"]) for entry in result["distribution"]}
    assert (result["status"], found) == ("agree", Counter(values))
    assert answer("verify", *asked, "--by-weight")[0]["count"] == count
    for goal, best in ("maximize", max), ("minimize", min):
        (optimum,) = answer(goal, number, *asked, key="optima")
        assert optimum["value"] == (str(best(values)) if values else None)
    (estimate,) = answer("approximate", *asked, key="approximations", codes=(0, 3))
    assert float(estimate["estimate"] or 0) == len(members)
    assert cli("list", *asked).stdout.split() == members
    drawn = cli("sample", *asked)
    assert drawn.stdout.strip() in members if members else drawn.exit_code == 2
    assert answer("implies", "all", *asked, key="implications", codes=(0, 1))[0]["holds"] == all(
        holds
    )
    assert cli("dimacs", input=cli("export", *asked).stdout).stdout.split()[-1] == count
    assert cli("certify", *asked, "--out", folder / "proof").stdout.split() == [count]
    assert cli("recheck", folder / "proof").stdout.split()[0] == count
    (folder / "p.def").write_text(f"mine := {prop}")
    (report,) = answer(
        "check", functions[-1], "--from=bits", "--define", folder / "p.def", key="functions"
    )
    assert report["properties"]["mine"] == holds[-1]
    (folder / "c.toml").write_text(f'[[claim]]\nproperty = "{prop}"\nn = {n}\nexpect = {count}')
    assert cli("batch", folder / "c.toml").exit_code == 0
    classes = cli("verify", *asked, "--up-to", group, "--format", "bfile")
    if "does not preserve" not in classes.stderr:
        listed = cli("list", *asked, "--up-to", group).stdout.split()
        assert classes.stdout == f"{n} {len(listed)}\n" and bool(listed) == bool(members)


def test_the_table():
    assert {result["status"] for result in answer("table", "--max-n", 1, "--verify")} == {"agree"}


def test_an_optimum_over_a_range_from_zero():
    """All n singletons, and then each element in one more set of two or more: n + n // 2."""
    options = "--define", INPUTS / "twice.def", "-n", "0..4"
    optima = answer("maximize", "weight", "twice", *options, key="optima")
    assert [optimum["value"] for optimum in optima] == ["0", "1", "3", "4", "6"]


@pytest.mark.parametrize("function", [bc.count, bc.weights])
def test_by_weight_where_it_does_not_belong_names_the_right_function(function):
    with pytest.raises(bc.InputError, match=r"bc\.weights gives") as caught:
        function("monotone", 1, by_weight=True)
    assert isinstance(caught.value, TypeError)
