"""Networks and circuits, held against BoolNet's grammar and Espresso's manual."""

import json
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import boolcount as bc

from ..support import INPUTS, cli
from .support import read


@pytest.mark.parametrize(
    "text",
    [
        "x1* = x2 and not x3\nx2* = x1 or x3\nx3* = x3",
        "x1 = x2 & !x3\nx2 = x1 | x3\nx3 = x3",
        "x1(t+1) = x2(t) AND NOT x3(t)\nx2(t+1) = x1(t) OR x3(t)\nx3(t+1) = x3(t)",
        "A = B = True\nC = Random\n1: A *= B and not C\n2: B *= A or C\n2: C *= C",
        "IL-9 = ( Ca2+ AND NOT Kin1/2 )\nCa2+ = ( 14-3-3 ) OR ( CYCD3;1 )\nKin1/2 = ( p-p53 )",
        "targets, factors\nOut, Chan.open & !Pump.on\nx1x2, AB | AC\nIL-9, IL-9",
        "targets; factors\nA; all(B, !C)\nB; any(A, C)\nC; maj(C)",
        "a' = b*c'\nb' = a | c\nc' = c",
    ],
)
def test_each_rule_is_over_its_own_inputs(text):
    found, said = read(text)
    assert ([one.function.bits for one in found], said) == (["0010", "0111", "01"], "")


def test_separate_functions_keep_their_numbering():
    assert [one.function.n for one in read("f = x1 and not x3\ng = x2 or x1")[0]] == [3, 2]


@given(
    st.lists(st.sampled_from(["a", "b", "c", "!a", "d"]), min_size=1, max_size=9),
    st.integers(0, 10),
)
def test_the_counting_operators(inputs, bound):
    names, listed = sorted({word[-1] for word in inputs}), ", ".join(inputs)
    sums = [
        sum(point[names.index(word[-1])] != (word[0] == "!") for word in inputs)
        for point in product((False, True), repeat=len(names))
    ]
    rules = {
        f"maj({listed})": lambda k: 2 * k > len(inputs),
        f"sumgt({listed}, {bound})": lambda k: k > bound,
        f"sumlt({listed}, {bound})": lambda k: k < bound,
        f"sumis({listed}, {bound})": lambda k: k == bound,
    }
    found, _ = read("\n".join(f"g{k}, {rule}" for k, rule in enumerate(rules)), form="bnet")
    assert [one.function for one in found] == [bc.TruthTable(map(f, sums)) for f in rules.values()]


@pytest.mark.parametrize(
    "rule",
    ["(" * 3000 + "a" + " | b) | c)" * 1500, "a | (b | (c | " * 1500 + "a" + "))" * 1500],
    ids=["left", "right"],
)
def test_thousands_of_brackets(rule):
    assert read(f"t, {rule}")[0][0].function.bits == "01111111"


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("B[-2] & C", "delays"),
        ("all[t=-3..-1](B[t]) & C", "delays"),
        ("timeis(3) & C", "time predicates"),
        ("sumgt(B, C) & D", "a whole number"),
        ("sumgt(1) & D", "a whole number"),
    ],
)
def test_what_is_left_out_of_boolnet(rule, words):
    with pytest.raises(bc.InputError, match=words):
        read(f"A, {rule}")


@pytest.fixture
def network(tmp_path):
    hub = " | ".join(f"g{i}" for i in range(21))
    rules = f"A, B & !C\nhub, {hub}\nB, A & !C | !A & C\nC, C\nD, A | A & B\nE, 1"
    (path := tmp_path / "net.bnet").write_text(rules)
    return path


def test_the_summary_says_what_was_left_out(network):
    outcome = cli("check", "--file", network)
    assert outcome.exit_code == 0 and "hub (21 inputs)" in outcome.stderr
    *_, header, none, one, two, total, left_out = outcome.stdout.splitlines()
    assert header.split()[:5] == ["inputs", "rules", "nondegenerate", "unate", "canalizing"]
    assert [row.split()[:4] for row in (none, one, two, total)] == [
        ["0", "1", "1", "1"],
        ["1", "1", "1", "1"],
        ["2", "3", "2", "2"],
        ["all", "5", "4", "4"],
    ]
    assert "hub (21 inputs)" in left_out
    printed = json.loads(cli("check", "--file", network, "--format", "json").stdout)
    assert printed["left_out"] == [{"name": "hub", "n": 21}]
    assert (printed["summary"][2]["n"], printed["summary"][2]["nested_canalizing"]) == (2, 1)
    assert cli("check", "--file", network, "--format", "csv").stdout.count("\n") == 6


def test_the_list_in_python_and_jupyter(network):
    with pytest.warns(bc.BoolcountWarning, match="hub"):
        reports = bc.check_file(network, definitions={"silent": "!f(zeros)"})
    assert isinstance(reports, list) and reports.left_out == (("hub", 21),)
    assert [row["silent"] for row in reports.summary.values()] == [0, 1, 3]
    page = reports._repr_html_()
    assert page.count("<table>") == 2 and page.count("<tr>") == 6 + 5
    assert bc.Reports()._repr_html_().count("<td") == 0


def test_a_plain_file_has_no_summary():
    assert "inputs" not in cli("check", "--file", "-", input="01\na & b").stdout


def test_a_long_file_gives_the_same_json_as_a_short_one():
    def printed(times):
        text = "0110\nx1 | x2\n" * times
        return json.loads(cli("check", "--file", "-", "--format", "json", input=text).stdout)

    assert printed(600) == {"schema": 1, "functions": printed(1)["functions"] * 600}


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        (".i 2\n.o 1\n#.phase 0\n00 1", [("0111", 0)], "0111, where its cubes alone give 1000"),
        ("#.phase 0\n.i 2\n.o 1\n#.phase 0\n00 1", [("1000", 0)], ""),
        (".i 2\n.o 1\n#.phase 0\n00 1\n01 -", [("0011", 1)], "Delete the line"),
        (".i 2\n.o 1\n1- 1\n11 -", [("0010", 1)], "don't-cares"),
        (".i 2\n.o 1\n.type fdr\n1- 1\n11 -\n0- 0", [("0010", 1)], "don't-cares"),
        (".i 2\n.o 1\n.type f\n1- 1\n11 -", [("0011", 0)], ""),
        (".i 2\n.o 2\n.phase 01\n11 11\n01 01", [("0001", 0), ("0101", 0)], ""),
        (".i 2 .o 1\n.pair 1 (0 1)\n12 4", [("0011", 0)], ""),
        (".mv 3 2 1\n.type esop\n1- 1\n-1 1\n00 1\n00 1", [("0110", 0)], ""),
        (".i 1\n.o 1\n.p 2\n1 1\n.e", [("01", 0)], "promises 2"),
        (".i 1\n.o 2\n.ob g\n1 10", [("01", 0), ("00", 0)], "passed over"),
        (".i 0\n.o 1\n1", [("1", 0)], ""),
    ],
)
def test_a_pla(text, expected, said):
    found, warned = read(text)
    assert [(one.function.bits, one.dont_cares) for one in found] == expected
    assert said in warned and bool(said) == bool(warned)


def test_names_over_two_lines():
    found, _ = read((INPUTS / "phase.pla").read_text())
    assert [(one.variables, one.function.bits) for one in found] == [
        (("a", "b"), "0010"),
        (("a", "b"), "1100"),
    ]


def test_the_narrow_outputs_of_a_wide_pla():
    found, said = read(f".i 22\n.o 2\n{'1' * 22} 10\n1{'-' * 20}0 01")
    assert [(one.variables, one.function.bits) for one in found] == [(("in1", "in22"), "0010")]
    assert "output 1 (22 inputs)" in said


@pytest.mark.parametrize(
    ("kind", "bits", "left_open"), [("fd", "0001", 0), ("fr", "0001", 2), ("r", "0111", 0)]
)
def test_an_output_3_has_no_meaning(kind, bits, left_open):
    (found,), said = read(f".i 2\n.o 1\n.type {kind}\n00 0\n01 3\n11 4")
    assert (found.function.bits, found.dont_cares) == (bits, left_open)
    assert ("Espresso itself reads it as 0" in said) == ("r" in kind)


def test_a_rule_with_a_coin_flip_is_left_out():
    with pytest.warns(bc.BoolcountWarning, match="Random is a coin flip.*: A$"):
        reports = bc.check_file(INPUTS / "random.txt")
    assert [(one.name, one.function.bits) for one in reports] == [("B", "0010")]
    assert reports.left_out == (("A", 1),)
    found, said = read("A = Random\n1: A *= not (Random)\nB* = Randomness\nC* = Random")
    assert [one.name for one in found] == ["B"] and said.endswith(": A, C")
    assert read("A, B | Random")[0][0].variables == ("B", "Random")  # BoolNet has no coin


@pytest.mark.parametrize("state", ["C = (0.5, 1.0, 0.5)", "A = C = ( 1,1, .5 )", "C=(1e-2,1,-1)"])
def test_initial_concentrations_are_passed_over(state):
    text = (INPUTS / "initial.txt").read_text().replace("C = (0.5, 1.0, 0.5)", state)
    assert [(f.name, f.function.bits) for f in read(text)[0]] == [("A", "0100"), ("C", "0111")]


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "certain.bnet").read_text(),
        "A, A & B, 1.0\nB, sumgt(A, B, 0)",
        "targets;factors;probabilities\nA;A & B;1\nB;sumgt(A, B, 0);1.00",
        '"targets","factors","probabilities"\n"A","A & B","1"\n"B","A | B",1',
        "A\tA & B\t1\nB\tA | B \t 1",
        "A, A & CYCD3;1\nB, A | CYCD3;1, 1",
    ],
)
def test_rules_with_probability_1(text):
    assert [one.function.bits for one in read(text)[0]] == ["0001", "0111"]
    with pytest.raises(bc.InputError, match="other than 1"):
        read("A, A & B, 1.5")
