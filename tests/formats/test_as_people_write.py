"""Inputs after public questions and real files. Tables were worked out by hand, or by trying
every point in plain Python."""

import json
import pprint
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import boolcount as bc

from ..support import INPUTS, all_functions, cli
from .support import checked, read


def test_separate_inputs_are_shown_as_a_point():
    """Three of the four values of (a, b) are free, for each c."""
    outcome = cli("count", "swap", "-n", 3, "--define", INPUTS / "swap.def")
    assert outcome.exit_code == 2
    assert bc.count(outcome.stderr.split(" is written ")[1].splitlines()[0], 3) == 2**6


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("p ? q : !r", lambda p, q, r: q if p else not r),
        ("p?q:r", lambda p, q, r: q if p else r),
        ("p | q ? r : p ^ q", lambda p, q, r: r if p or q else p != q),
        ("p ? q : q ? r : 1", lambda p, q, r: q if p else r if q else 1),
        ("p ? q ? r : 0 : !(r ? p : q)", lambda p, q, r: q and r if p else not (p if r else q)),
    ],
)
def test_a_choice_binds_as_in_c(text, meant):
    assert bc.check(text).function == bc.TruthTable(meant(*x) for x in product((0, 1), repeat=3))


def bits_of(text, **options):
    found, said = read(text, **options)
    assert not said
    return [one.function.bits for one in found]


def typed_and_saved(text, **options):
    (bits,) = bits_of(text, **options)
    assert bc.check(text, **options).function.bits == bits
    return bits


@pytest.mark.parametrize(
    ("name", "form", "bits"),
    [
        ("family.txt", None, "1000110000000011"),
        ("game.txt", None, "0000000000011111"),
        ("inequality.txt", None, "0000010011011111"),
        ("choice.txt", None, "10100011"),
        ("words.txt", "sets", "0000000101101000"),
        ("cell.txt", "dnf", "11111110"),
    ],
)
def test_the_files_that_are_read(name, form, bits):
    assert typed_and_saved((INPUTS / name).read_text(), form=form) == bits


def test_the_power_of_each_voter():
    assert bc.check("[8; 5, 3, 2, 1]").numbers["shapley"] == tuple(
        Fraction(k, 12) for k in (7, 3, 1, 1)
    )


@pytest.mark.parametrize(
    "text",
    [
        "{{}, {3}, {1,2}, {1,2,3}}",
        "[ [  ], [ 1, 2 ],\n  [ 1 .. 3 ], [ 3 ] ]",
        "F := Set([[], [3], [1,2], [1..3]]);;",
        "[(), (3,), (1, 2), (1, 2, 3)]",
        "((), (3,), (1, 2), (3, 2, 1))",
        "{frozenset(), frozenset({3}), frozenset({1, 2}), frozenset({1, 2, 3})}",
        "[set(), {'c'}, {'b', 'a'}, {\"a\", \"b\", \"c\"}]",
        "F = {∅, {F}, {A B}, {A; B; F}}",
        "{{}, {x2}, {x0, x1}, {x0, x1, x2}}",
        "f(c, b, a) = {{}, {a}, {b, c}, {a, b, c}}",
        r"$\{\emptyset, \{3\}, \{1,2\}, \left\{1,2,3\right\}\}$",
        "{}, {3}, {1,2}, {1,2,3}",
        "{∅, c, ab, abc}",
        json.dumps([[], [3], [1, 2], [1, 2, 3]], indent=2),
        pprint.pformat([set(), {3}, {1, 2}, {1, 2, 3}], width=12),
    ],
)
def test_ways_to_write_a_family(text):
    assert typed_and_saved(text) == "11000011"


def test_every_family_is_read_back_from_a_file():
    """{{1,2}, {1,3}} has four numbers that do not rise, as an S-box has."""
    for f in all_functions(3):
        assert bits_of(f.to_sets(), n=3) == [f.bits]
    assert bits_of("{{1}, {2}}\n{{1,2}}") == ["0110", "0001"]
    assert bits_of("[[1,2],\n [2,3]]") == ["00010010"]
    assert bits_of("{{b}}\n{{a}, {c}}") == ["00100000", "01001000"]
    assert bits_of("∅ 3 12 123", form="sets") == ["11000011"]


@pytest.mark.parametrize(
    ("text", "bits"),
    [
        *((x, "00000111") for x in ("[3; 2, 1, 1]", "[3: 2 1 1]", "v = ⟨3 | 2,1,1⟩", "(3;2,1,1)")),
        ("[0.3; 0.1, 0.2]", "0001"),
        ("[0.8; 0.1, 0.7]", "0001"),  # in floating point, the sum falls short
        ("[2/3: 1/3, 1/3,\n 1/3]", "00010111"),
        ("[1; 1, 1, 1]", "01111111"),
        ("[0; 1, -1]", "1011"),
        ("[5; 7]", "01"),
        ("[1:]", "0"),
        (f"[{10**60 + 1}; {10**60}, 1]", "0001"),
        ("2x1 + x2 + 1 x3 ≥ 3", "00000111"),
        ("3 <= 2*x_1+x_2+x_3", "00000111"),
        ("g = 2·a + b > 2 − c", "00000111"),
        ("x₀ + .5*x₁ + 1/2 x₂ >= 1.5", "00000111"),
        ("+2 ~x1 +1 ~x2 +1 ~x3 < 2 ;", "00000111"),
        ("x1 + x1 + -x2 + 2*x2 - -x3 >= 3", "00000111"),
        ("x1-x2>=0", "1011"),
        ("f(b, a) = a <= b", "1011"),
        ("2*IL-9 - Ca2+ + AKT >= 2", "01000101"),
        ("AKT + ERK >= 2", "0001"),
        ("0 >= 1", "0"),
    ],
)
def test_ways_to_write_a_threshold_function(text, bits):
    assert typed_and_saved(text) == bits


@given(st.lists(st.fractions(-9, 9, max_denominator=4), max_size=6), st.integers(-9, 9))
def test_games_and_inequalities_against_their_sums(weights, quota):
    n = len(weights)
    sums = [sum(w for w, x in zip(weights, p, strict=True) if x) for p in product((0, 1), repeat=n)]
    left = " + ".join(f"{w}*x{i}" for i, w in enumerate(weights, 1)) or "0"
    for text, holds in {
        f"[{quota}: {', '.join(map(str, weights))}]": lambda total: total >= quota,
        f"{left} >= {quota}": lambda total: total >= quota,
        f"{left} > {quota}": lambda total: total > quota,
        f"{left} <= {quota}": lambda total: total <= quota,
        f"{quota} > {left}": lambda total: total < quota,
    }.items():
        assert bits_of(text) == [bc.TruthTable(map(holds, sums)).bits]


def test_the_inequalities_that_check_prints_are_read_back():
    found, _ = checked("--file", "-", input=cli("list", "threshold", "-n", 3).stdout)
    texts = [str(bc.Inequality(**one["inequality"])) for one in found]
    assert len(found) == 104
    assert bits_of("\n".join(texts), n=3) == [one["function"] for one in found]


def test_twenty_voters():
    assert read("[11;" + " 1" * 20 + "]")[0][0].function.weight == (2**20 - 184756) // 2


@pytest.mark.parametrize("dtype", [int, bool, float, np.uint8])
@pytest.mark.parametrize("n", [6, 7])
def test_arrays_as_numpy_prints_them(n, dtype):
    values = random.Random(n).choices((0, 1), k=2**n)
    for text in str(np.array(values, dtype)), repr(np.array(values, dtype)):
        assert bits_of(f"{text}\n0110\n{text}")[::2] == ["".join(map(str, values))] * 2
    (one,), _ = read((INPUTS / "printed-array.txt").read_text())
    assert (one.function.n, one.function.weight) == (6, 28)


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "tables.txt").read_text(),
        "0x8ee8 0x0f1e 0x7a5a 0x3c69 0x1248",
        "t = {0x8ee8UL, 0x0f1eUL,\n 0x7a5aUL, 0x3c69UL,\n 0x1248UL};",
        "8ee8;0f1e;7a5a;3c69\n1248",
    ],
)
def test_several_tables_on_a_line(text):
    assert [bits.count("1") for bits in bits_of(text, form="hex")] == [8, 8, 9, 8, 4]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ((INPUTS / "kmap.txt").read_text(), ["Karnaugh", "m(5, 7, 8)"]),
        ("00 01 11 10\n0 0 1 1 0\n1 1 x 0 0", ["Karnaugh"]),
        ("| A/B | 0 | 1 |\n|---|---|---|\n| 0 | 0 | 1 |\n| 1 | 1 | 1 |", ["Karnaugh"]),
        ("F\nAB,0,1\n00,0,1\n01,1,1\n11,0,0\n10,1,0", ["Karnaugh"]),
        ((INPUTS / "words.txt").read_text(), ["--from sets", "--from dnf"]),
        ("ab, ac, bcd\nab, cd", ["--from sets"]),
        ("123 12 13 23", ["--from sets", "--from sbox", "--from minterms"]),
        ((INPUTS / "tables.txt").read_text(), ["--from hex"]),
        ("0x8ee8, 0x0f1e, 0x7a5a, 0x3c69", ["--from hex", "--from sbox"]),
        ("[0xe8, 0x96,\n 0x17, 0x80]", ["--from hex", "--from sbox"]),
        ("[3; 2; 1; 1]", ["--from game", "--from sbox"]),
        ("8: 5, 3, 2", ["--from game"]),
        ("a > b", ["--from inequality", "->"]),
        ((INPUTS / "signs.txt").read_text(), ["(-1)^f"]),
        ("+1 -1 -1 +1\n1 1 1 -1", ["(-1)^f"]),
        ("+--+", ["(-1)^f"]),
        ((INPUTS / "revlex.txt").read_text(), ["revlex", "{{1,3}"]),
        ((INPUTS / "cell.txt").read_text(), ["--from dnf"]),
        ("[[0, 1], [1, 0]]", ["flat list"]),
        (str(np.zeros(2048, int)), ["tolist"]),
        ("{red, blue}", ["--from sets"]),
        ("[8; 5, 3, 2", ["--from"]),
        ("x1 + x2 => 1", [">=", "->"]),
        ("p ? q", ["':'"]),
        ("{{0,1}, {0,2}}", ["from 1 to 20"]),
        ("{{1}, {a}}", ["among a"]),
        ("{{ab}, {c}}", ["one element or several"]),
        ("[5000; 3,500, 1,500]", ["within a number"]),
        ("[1; 0,5 0,5]", ["within a number"]),
        ("[1;" + " 1," * 21 + " 1]", ["at most 20 voters"]),
        (f"[1; {'9' * 5000}]", ["limited"]),
        ("x1x2 + x3 >= 1", ["not linear"]),
        ("x1*x2 >= 1", ["a sum of terms"]),
        ("1 <= a + b <= 2", ["expected one of"]),
        ("a + b >=", ["a sum of terms"]),
        ("age-debt>=0", ["one name or a difference"]),
        ("2e1 + x2 >= 3", ["2000"]),
        ("x21 >= 1", ["at most 20"]),
        ("a + " * 500 + "a >= 1", ["limited"]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_refusal_names_what_the_text_could_be(text, named):
    with pytest.raises(bc.InputError) as refusal:
        read(text)
    assert all(words in str(refusal.value).splitlines()[0] for words in named)


@pytest.mark.parametrize(
    "text", ["{1, 2}\n{1, 3}", "1 2\n1 3", "[[1, 3 .. 7]]", "{{1.5}}", "{ab, c", "{{1], {2}}"]
)
def test_what_is_no_family(text):
    with pytest.raises(bc.InputError, match="expected a family"):
        read(text, form="sets")


def test_a_prime_is_no_quote():
    assert read("ab' c'")[0][0].function.bits == "00001000"


@pytest.mark.parametrize(
    "line", ["[K;" + " 1" * 20 + "]", "gK = {{20}}", " + ".join("abcdefghijklmnopqrst") + " >= K"]
)
def test_too_many_large_tables(line):
    with pytest.raises(bc.InputError, match="a file is limited"):
        read("\n".join(line.replace("K", str(k)) for k in range(70)))
