import json
import random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.formats.functions.reading import FORMS
from boolcount.formats.functions.recognising import read_function
from boolcount.formats.functions.writing import NOTATIONS
from boolcount.formats.text import decode
from boolcount.reference import catalogue, large
from boolcount.reference.tables import every_function

from ..support import INPUTS, cli
from .support import checked, read


@pytest.mark.parametrize(
    "text",
    [
        "00010111",
        "0001 0111",
        "0001_0111",
        "[0, 0, 0, 1, 0, 1, 1, 1]",
        "0,0,0,1,0,1,1,1",
        "array([0, 0, 0, 1, 0, 1, 1, 1], dtype=uint8)",
        "(False, False, False, True, False, True, True, True)",
        "'00010111'",
        "e8",
        "m(3, 5, 6, 7)",
        "F(A,B,C) = Σm(3,5,6,7)",
        "ΠM(0,1,2,4)",
        "(A and B) or (B AND C) or (A && C)",
        "x0x1 ^ x0x2 ^ x1*x2",
        "x[1] & x[2] | X_3 & (x1 XOR x2)",
        "x₁x₂ + x₁x₃ + x₂x₃",
        "ITE(p, Or(q, r), And(q, r))",
        "g(c, b, a) = maj(a, b, c)",
        "in2 & in10 | in1 & (in2 ^ in10)",
        "000 0\n001 0\n010 0\n011 1\n100 0\n101 1\n110 1\n111 1",
        ".i 3\n.o 1\n11- 1\n1-1 1\n-11 1\n.e",
        "0xE8",
        " 0x e_8 # majority",
        "x1∧x2 ∨ x3∧(x1⊕x2)",
    ],
)
def test_ways_to_write_the_majority(text):
    assert read_function(text).function.bits == "00010111"


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("", None),
        ("011", None),
        ("0121", None),
        ("0x123", None),
        ("0xg", None),
        ("0x", None),
        ("0xf", 1),
        ("0x22", 4),
        ("0110", 3),
        ("monotone", None),
        ("1,3,5", None),
        ("m(8)", 3),
        ("m(1) + d(1)", 3),
        ("a b", None),
        ("{True, ²0²", None),
        ("a >> b", None),
        ("f(a) = b", None),
        ("(" * 5000 + "a", None),
        ("x3", 2),
        ("x99", None),
        ("x1 + x2", None),
        ("e8", 4),
        ("96", 3),
        ("01", 99),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(text, n):
    with pytest.raises(bc.InputError):
        read_function(text, n)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_of_mixed_sizes_keeps_its_order(tmp_path, encoding):
    text = "# mine\r\n\r\n11111111\r\n  0x2\r\n0\r\n¬x1\r\n1111 1111"
    (path := tmp_path / "functions.txt").write_bytes(text.encode(encoding))
    found = json.loads(cli("check", "--file", path, "--format", "json").stdout)["functions"]
    assert [f["function"] for f in found] == ["11111111", "0010", "0", "10", "11111111"]
    assert (found[0]["weight"], found[0]["essential"], found[0]["correlation_immunity"]) == (
        8,
        [],
        3,
    )
    assert found[1]["directions"] == ["increasing", "decreasing"]


def test_an_error_names_the_line():
    outcome = cli("check", "--file", "-", input="01\n\n0120\n")
    assert (outcome.exit_code, outcome.stdout) == (2, "") and "line 3, column 3" in outcome.stderr


def test_a_report():
    report = bc.check("x1 ^ x2 & x3", 4, definitions={"ends": "f(zeros) | f(ones)"})
    assert (report.weight, report.degree, report.essential) == (8, 2, (1, 2, 3))
    assert report.directions == ("binate", "binate", "binate", "ignored")
    found = [name for name, holds in report.properties.items() if holds]
    assert found == ["balanced", "covering", "t0", "t1", "plateaued", "semi_bent"]
    assert (report.sensitivity, report.nonlinearity) == (3, 4)


@pytest.mark.parametrize(
    ("arguments", "bits", "said"),
    [
        (["--file", INPUTS / "majority.truth"], ["00010111"], "ABC"),
        (["--file", INPUTS / "majority.truth", "--from", "bits"], ["11101000"], ""),
        (["0b11101000"], ["11101000"], "ABC reads it the other way"),
        (["0b11101000", "--from", "ABC"], ["00010111"], ""),
        (["00100010", "--from", "abc"], ["00001100"], ""),
        (["--file", INPUTS / "rows.txt"], ["00010111"], "--from bits"),
        (["--file", INPUTS / "column.txt", "-n", 3], ["00010111"], "column"),
        (["--file", INPUTS / "xor.pla"], ["0110"], ""),
        (["--file", INPUTS / "network.bnet"], ["0010", "0111", "10"], ""),
        (["e8", "-n", 3], ["00010111"], "hex"),
        (["96", "--from", "hex"], ["01101001"], ""),
        (["m(1,3,5,7)"], ["01010101"], "-n"),
        (["1,3", "--from", "minterms", "-n", 3], ["01010000"], "true points"),
        (["x0 + x1*x2", "--from", "dnf"], ["00011111"], ""),
        (["x0 + x1*x2", "--from", "anf"], ["00011110"], ""),
        (["x1x2 + x3", "--from", "anf"], ["01010110"], ""),
        (["AB' + C", "--from", "dnf"], ["01011101"], "product"),
    ],
)
def test_what_is_read_and_what_is_said(arguments, bits, said):
    found, messages = checked(*arguments)
    assert [f["function"] for f in found] == bits
    assert said in messages and bool(said) == bool(messages)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x0 + x1*x2"], "--from dnf or --from anf"),
        (["x1x2 + x3"], "--from dnf or --from anf"),
        (["some.truth"], "--file some.truth"),
        (["0110", "-n", 4], "--from hex"),
        (["6996"], "--from hex"),
        (["1,3,5,7"], "--from minterms"),
        (["0110", "--from", "minterm"], "did you mean 'minterms'"),
    ],
)
def test_an_ambiguity_is_named(arguments, words):
    outcome = cli("check", *arguments)
    assert outcome.exit_code == 2 and words in outcome.stderr


def test_names_are_shown():
    printed = " ".join(cli("check", "--file", INPUTS / "network.bnet").stdout.split())
    assert "name A variables x1 = B, x2 = C" in printed and "B - C >= 1" in printed
    assert "directions B increasing, C decreasing" in printed
    assert bc.check("x0 & !x2").variables == ("x0", "x1", "x2")
    assert cli("check", "--file", "-", "--format", "csv", input="a & b\n01").stdout.count("\n") == 3


POINTS = [(a, b, c, a & (1 - b), a ^ c) for a in (0, 1) for b in (0, 1) for c in (0, 1)]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("", "{0}{1}{2} {3}"),
        ("", "{0} {1} {2} {3}"),
        ("", "{0} {1} {2} | {3}"),
        ("", "{0}{1}{2} -> {3}"),
        ("", "({0}, {1}, {2}): {3}"),
        ("A,B,C,F", "{0},{1},{2},{3}"),
        ("A,B,C,A&!B", "{0},{1},{2},{3}"),
        ("sep=;\nMy table;;;\n;;;\nA;B;C;F", "{0};{1};{2};{3}"),
        ('"A","B","C","F"', '"{0}","{1}","{2}","{3}"'),
        ("A\tB\tC\tF", "{tf[0]}\t{tf[1]}\t{tf[2]}\t{tf[3]}"),
        ("A B C F", "{tf[0][0]} {tf[1][0]} {tf[2][0]} {tf[3][0]}"),
        ("| A | B | C | F |\n|---|---|---|---|", "| {0} | {1} | {2} | {3} |"),
        ("```\nA B C F", "{0} {1} {2} {3}"),
        ("A | B | C | F", "{0} | {1} | {2} | {3}"),
        (",A,B,C,F", "{k},{0},{1},{2},{3}"),
        ("x,f", "{number},{3}"),
        ("point,value", "{k},{3}"),
        ("f", "{3}"),
        ("", "[{0}, {1}, {2}] -> {tf[3]}"),
    ],
)
def test_rows_as_typed_or_saved(heading, row):
    lines = [
        row.format(*p, k=k, number=f"{k:b}", tf=[("FALSE", "TRUE")[v] for v in p])
        for k, p in enumerate(POINTS)
    ]
    for order in (lines, lines[::-1])[: 1 + ("{0}" in row and "{k}" not in row)]:
        (found,), _ = read("\n".join([heading, *order]))
        assert found.function.bits == "00001100"
        assert found.variables == (("A", "B", "C") if "C" in heading else ())


def test_rows_with_two_outputs_and_an_open_point():
    text = "a,b,c,g,h\n" + "\n".join(",".join(map(str, p)) for p in POINTS)[:-1] + "x"
    found, said = read(text)
    assert [(f.name, f.function.bits, f.dont_cares) for f in found] == [
        ("g", "00001100", 0),
        ("h", "01011010", 1),
    ]
    assert "don't-cares leave h open" in said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("000 0\n001 0\n010 1", "no row for 011.*--from bits"),
        ("a b f\n0 0 0\n0 1 1\n1 0 1\n0 1 0", "line 5.*another value"),
        ("a b f\n0 0 0\n0 1 2\n1 0 1\n1 1 0", "line 3"),
        ("a b f\n0 0 0\n0 1 1\n1 0 1\n1 1 0\ntotal 2", "line 6"),
        ("a,f,remarks\n0,1,fine\n1,0,ok", "line 2.*no column of anything else"),
        (".i 2\n.o 1\n.p 3\n01 1\n10 1", "cut short"),
        (".i 2\n.o 1\n011 1", "line 3"),
        ("|;|", "line 1"),
        (".i 21\n.o 1", "n up to 20"),
        (".i 20\n.o 65\n.e", "limited"),
        (".i 1\n.o 1\n.type fr\n1 1\n- 0", "both"),
        (".mv 3 0 2 2 2", "not read"),
        ("targets, factors\nA, B &", "line 2, column 7"),
        ("targets, factors, probabilities\nA, B, 0.5", "probabilities"),
        ("A, " + " & ".join(f"g{i}" for i in range(21)), "21 variables"),
        ('{"functions": ["01", 3]}', "function 2"),
        ('{"functions": ["01",', "broken"),
    ],
)
def test_files_that_are_refused(text, words):
    with pytest.raises(bc.InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "bits", "said"),
    [
        ("0000\n0011\n0101\n0110\n1001\n1010\n1100\n1111", 8, "--from rows"),
        ("0001 0111\n0110 1001", 2, ""),
        ("0,1,1,0\n0,0,0,1", 2, ""),
        ("x1\n0\n1", 3, ""),
        ("0\n1", 2, ""),
    ],
)
def test_lines_that_look_like_rows_stay_functions(text, bits, said):
    found, warned = read(text)
    assert len(found) == bits and said in warned and bool(said) == bool(warned)


def test_one_line_of_bare_hex_decides_for_all():
    found, _ = read("0001\n8000\nfffe")
    assert [f.function.weight for f in found] == [1, 1, 15] and found[0].function.n == 4


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("f", [("0011", 0), ("0100", 0)]),
        ("fd", [("0011", 1), ("0100", 0)]),
        ("fr", [("0011", 2), ("0100", 1)]),
        ("r", [("1111", 0), ("1100", 0)]),
    ],
)
def test_the_types_of_a_pla(kind, expected):
    found, _ = read(f"# two\n.i 2\n.o 2\n.ilb a b\n.ob g h\n.type {kind}\n1- 10\n0\n1|-1\n.end")
    assert [(f.function.bits, f.dont_cares) for f in found] == expected
    assert [(f.name, f.variables) for f in found] == [("g", ("a", "b")), ("h", ("a", "b"))]


@pytest.mark.long
@pytest.mark.parametrize("form", NOTATIONS)
@pytest.mark.parametrize("format", ["table", "csv", "json"])
@pytest.mark.parametrize(
    "command",
    ["list all -n 0", "list all -n 1", "list all -n 2", "sample all -n 5 --size 8 --seed 1"],
)
def test_all_that_is_written_can_be_read_back(form, format, command):
    words = command.split()
    written = cli(*words, "--as", form, "--format", format).stdout
    told = ["--from", "abc"] if (form, format) == ("abc", "table") else []
    if form in ("hex", "dnf", "anf") and format != "json":
        told = ["-n", words[3]]
    found, _ = checked("--file", "-", *told, input=written)
    assert [f["function"] for f in found] == cli(*words).stdout.split()


@pytest.mark.parametrize("format", ["csv", "json"])
def test_the_output_of_check_can_be_read_back(format):
    printed = cli("check", "--file", "-", "--format", format, input="0110\n10").stdout
    assert [f["function"] for f in checked("--file", "-", input=printed)[0]] == ["0110", "10"]


def test_a_long_expression_can_be_read_back():
    f = bc.TruthTable(f"{random.Random(1).getrandbits(4096):04096b}")
    assert len(f.to_anf()) > 50_000 and read_function(f.to_anf()).function == f


def test_python_values():
    a, b = sympy.symbols("a b")
    values = [[0, 1, 1, 0], (False, True, True, False), np.array([[0, 1], [1, 0]]), a ^ b]
    assert {bc.check(value).function.bits for value in values} == {"0110"}
    assert bc.TruthTable([0, 1, 1, 0]) == bc.TruthTable("0110")
    assert bc.check(a >> b).function.bits == "1101"
    assert bc.check([1, 2], form="minterms").function.bits == "0110"
    for value in ([0, 2], [0, 1, 1], {0, 1}, b"01", 6, None, [[0, 1], [1, 0], [1, 1]]):
        with pytest.raises(bc.InputError):
            bc.check(value)


expressions = st.recursive(
    st.sampled_from(sympy.symbols("p q r s")),
    lambda inner: (
        st.builds(sympy.Not, inner)
        | st.builds(sympy.ITE, inner, inner, inner)
        | st.builds(
            lambda gate, a, b: gate(a, b),
            st.sampled_from([sympy.And, sympy.Or, sympy.Xor, sympy.Implies, sympy.Equivalent]),
            inner,
            inner,
        )
    ),
    max_leaves=8,
)


@settings(max_examples=100)
@given(expressions)
def test_what_sympy_prints(expression):
    symbols = sorted(expression.free_symbols, key=str)
    expected = bc.TruthTable.from_sympy(expression, symbols)
    assert read_function(str(expression), form="dnf").function == expected


def test_the_definitions_for_large_tables_equal_the_plain_ones():
    for f in map(every_function, range(5)):
        for name in ("monotone", "antitone", "horn", "degree", "affine", "bent"):
            assert (large.DEFINITIONS[name](f) == catalogue.DEFINITIONS[name](f)).all()
        immune = sum(catalogue.DEFINITIONS["correlation_immune"](f, k) * 1 for k in f.variables)
        assert (large.correlation_immunity(f) == immune).all()


def test_sixteen_variables():
    bent = " ^ ".join(f"x{i} & x{i + 1}" for i in range(1, 16, 2))
    mine = {"ends": "!f(zeros) & !f(ones)", "pairs": "forall x, y: f(x) & f(y) -> f(x & y)"}
    with pytest.warns(bc.BoolcountWarning, match="too large to try: pairs"):
        report = bc.check(bent, definitions=mine)
    assert report.properties["bent"] and report.properties["ends"] and report.skipped == ("pairs",)
    assert (report.degree, report.nonlinearity) == (2, 2**15 - 2**7)


PIECES = [
    *(".i 2\n", ".o 1\n", ".p 1\n", ".e\n", ".type fr\n", ".ilb a b\n", "targets, factors\n"),
    *("function\n", '{"functions": [', "]}", "m(", "d(", "0x", "0b", "x1", "x0", "And(", "00 1\n"),
    *("pq", "a1b1", "IL-9", "Ca2+", "a.b", " AND ", "* =", "#.phase 0\n", ".mv 3 2 1\n", "{True, "),
    *("sumgt(", "maj(", "[3,0,2,1]", "13", "(t)", ".i 21\n", "\\\n", "/", ":", "."),
    *("{{1},", "{a,b}", "}", "[3; ", "2, 1]", " >= ", "<", "1/0", "2*", "set(", "..", "∅", "?"),
    *"0011-~,,;|&!^+'\"()[]= \t\n\n\n#abefxT9Σ²\u0304",
]


@pytest.mark.long
@settings(max_examples=2500)
@given(
    st.binary(max_size=30).map(decode)
    | st.lists(st.sampled_from(PIECES), max_size=14).map("".join),
    st.none() | st.integers(0, 3),
    st.none() | st.sampled_from(FORMS),
)
@pytest.mark.filterwarnings("ignore::boolcount.BoolcountWarning")
def test_fuzzing_gives_functions_or_our_error(text, n, form):
    for work in (lambda: read(text, n=n, form=form)[0], lambda: [read_function(text, n, form)]):
        try:
            found = work()
        except bc.InputError as error:
            assert str(error).replace("\n", "").isprintable()
        else:
            assert all(n in (None, f.function.n) for f in found)
            assert all(len(f.variables) in (0, f.function.n) for f in found)


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    ["rows.txt", "column.txt", "xor.pla", "network.bnet", "genes.txt", "phase.pla", "sbox.txt"],
)
@settings(max_examples=300)
@given(st.integers(0, 99), st.integers(0, 2), st.sampled_from(PIECES))
def test_fuzzing_near_each_form(name, place, length, piece):
    text = (INPUTS / name).read_text()
    place %= len(text)
    try:
        found, _ = read(text[:place] + piece + text[place + length :], name)
    except bc.InputError as error:
        assert name in str(error)
    else:
        assert all(len(f.variables) in (0, f.function.n) for f in found)
