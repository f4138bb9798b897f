import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.models import limits

from ..strategies import problems
from ..support import INPUTS, cli, query


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("!horn & unate", "(!horn) & unate"),
        ("horn & unate ^ bent | affine", "((horn & unate) ^ bent) | affine"),
        ("horn | unate -> bent <-> affine", "((horn | unate) -> bent) <-> affine"),
        ("horn -> unate -> bent", "horn -> (unate -> bent)"),
        ("!weight == 2", "!(weight == 2)"),
        ("not horn and unate or bent", "((!horn) & unate) | bent"),
        ("horn & forall x: f(x) | bent -> unate", "horn & (forall x: ((f(x) | bent) -> unate))"),
        ("!exists x: f(x) & horn", "!(exists x: (f(x) & horn))"),
        ("forall x exists y: f(x & y)", "forall x: (exists y: f(x & y))"),
        ("forall x, y: ~x <= y", "forall x: forall y: (~x) <= y"),
        ("weight == -2 ** 2 ** 3 * 4 + 1", "weight == (((-(2 ** (2 ** 3))) * 4) + 1)"),
        ("1 <= weight < 3", "(1 <= weight) & (weight < 3)"),
        ("forall x: f(x) == !f(~x)", "forall x: f(x) == (!f(~x))"),
        ("horn != exists x: f(x) & unate", "horn != (exists x: (f(x) & unate))"),
        ("for all x, y: x ∩ y = ∅ => x ∪ y ⊇ x", "forall x, y: (x & y) == zeros -> (x | y) >= x"),
        ("exists x, y: x ⊂ y ∪ x ∩ y ⊆ ones", "exists x, y: x < (y | x & y) <= ones"),
        ("horn xor unate implies bent iff affine", "horn ^ unate -> bent <-> affine"),
        ("horn && unate || bent <=> weight mod 2 <> 1", "horn & unate | bent <-> weight % 2 != 1"),
        ("forall mod, xor: f(mod xor xor)", "forall mod, xor: f(mod ^ xor)"),
        ("balanced,monotone, resilient(1)", "balanced & monotone & resilient(1)"),
        ("self dual | read once", "self_dual | read_once"),
        ("Non-Degenerate & SELF-DUAL", "nondegenerate & self_dual"),
        (
            "∀x ∃y: ¬f(x) ∧ f(y) ∨ x ≤ y → f(y)",
            "forall x: exists y: ((!f(x) & f(y)) | x <= y) -> f(y)",
        ),
    ],
)
def test_binding(text, grouped):
    assert str(bc.parse(text)) == str(bc.parse(grouped))


@pytest.mark.parametrize(
    ("text", "words", "column"),
    [
        ("monotne", "did you mean 'monotone'", 1),
        ("horn & ", "expected a name, a number or '('", 7),
        ("(horn", "')'", 6),
        ("horn unate", "expected an operator", 6),
        ("weight =< 3", "== != < <=", 9),
        ("horn, f(ones)", "expected an operator or the end, found ','", 5),
        ("(horn, unate)", "expected an operator or ')', found ','", 6),
        ("forall x: f(x), f(~x)", "join conditions with &", 15),
        ("forall x: weight(x) > 1", "wt(x)", 11),
        ("forall x: |x| > 1", "wt(x)", 11),
        ("forall x: len(x) > 1", "wt(x)", 11),
        ("forall i: f(e(i))", "i in vars", 15),
        ("forall i in {1, 2}: true", "i in vars", 13),
        ("forall x, f(x)", "a colon", 12),
        ("forall x: forall i in vars: i in x", "x[i]", 31),
        ("forall x: f(x) ∩ f(x)", "expected a point", 11),
        ("weight == 2^n", "a power is **", 13),
        ("weight", "expected a truth value, found a number", 1),
        ("forall x, y: x & y == zeros", "(x & y) == zeros", 14),
        ("forall x: f(!x)", "~x", 14),
        ("f(x)", "forall x", 3),
        ("f(3)", "expected a point", 3),
        ("forall x: x[weight]", "does not depend on f", 13),
        ("forall x, x: f(x)", "is in use", 11),
        ("forall i in points: true", "'vars'", 13),
        ("resilient", "resilient(1)", 1),
        ("horn(2)", "no parentheses", 1),
        ("sum(weight) > 1", "sum(i in vars: i * x[i])", 1),
        ("total(x: f(x)) > 1", "expected count, sum, min, max or connected", 1),
        ("balanced of f(zeros)", "takes a function", 10),
        ("balanced (x: f(x))", "expected count, sum", 1),
        ("(x: f(x))", "'P of'", 2),
        ("balanced of (x, y: f(x))", "expected one point", 14),
        ("balanced of (x: wt(x))", "expected a truth value, found a number", 17),
        ("ones of (x: f(x))", "a property or a number", 1),
        ("connected(x: true)", "two points or two variables", 11),
        ("maximal(weight)", "expected a truth value", 9),
        ("maximal", "maximal(antichain)", 1),
        ("exists g in np: f(g)", "g(x) is the image", 19),
        ("exists g in np: g < identity", "no order", 19),
        ("walsh(1) == 0", "expected a point", 7),
        ("__import__('os')", "expected", 12),
    ],
)
def test_errors_point_at_the_place(text, words, column):
    with pytest.raises(bc.InputError) as error:
        bc.parse(text)
    message, line, caret = str(error.value).split("\n")
    assert words in message and line.strip() == text.strip() and caret == " " * (column + 1) + "^"


@pytest.mark.parametrize("method", ["auto", "brute", "enum", "sat"])
@pytest.mark.parametrize(
    "text",
    [
        "f(e(3))",
        "weight % weight == 0",
        "resilient(-1)",
        "influence(3) == 0",
        "0 ** -1 == 1",
        "f(e(2 ** -1))",
        "f(e(10 ** 4000 * 10 ** 400))",
        "weight > 0 -> 4 % weight == 0",
    ],
)
def test_undefined_values_are_refused_by_every_method(text, method):
    with pytest.raises(bc.InputError, match=r"\^$"):
        bc.count(text, 2, method=method)


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("horn & " * limits.TEXT_LENGTH + "horn", 2),
        ("(" * 5000 + "horn" + ")" * 5000, 2),
        ("!" * 5000 + "horn", 2),
        ("horn -> " * 2000 + "horn", 2),
        ("horn <-> " * 2000 + "horn", 2),
        ("forall " + ",".join(f"x{i}" for i in range(3000)) + ": true", 0),
        ("weight == 9 ** 9 ** 9", 2),
        ("weight == (9 ** 4000) ** 4000", 2),
        ("weight == " + "9" * 5000, 2),
        ("forall a, b, c, d, x, y: f(a & b & c & d & x & y)", 5),
        ("forall x, y: f(x & y)", 30),
        ("forall x: f(x)", 10**15),
    ],
    ids=range(12),
)
def test_limits_are_stated(text, n):
    with pytest.raises((bc.InputError, bc.OutOfReachError), match=r"limit|above n="):
        bc.count(text, n)


def test_indices_start_at_one():
    with pytest.raises(bc.InputError, match="start at 1"):
        bc.count("forall x: x[0] -> f(x)", 2)


@pytest.mark.parametrize(
    ("text", "read", "other", "counts"),
    [
        (
            "f(x & y) == f(x) & f(y)",
            "(f(x & y) == f(x)) & f(y)",
            "f(x & y) == (f(x) & f(y))",
            (1, 9),
        ),
        (
            "f(x) & f(y) <= f(x & y)",
            "f(x) & (f(y) <= f(x & y))",
            "(f(x) & f(y)) <= f(x & y)",
            (1, 122),
        ),
        (
            "f(x ^ y) == f(x) ^ f(y)",
            "(f(x ^ y) == f(x)) ^ f(y)",
            "f(x ^ y) == (f(x) ^ f(y))",
            (8, 8),
        ),
        ("f(x) & f(y) == 0", "f(x) & (f(y) == 0)", "(f(x) & f(y)) == 0", (0, 1)),
        ("!f(x) <= f(y)", "!(f(x) <= f(y))", "(!f(x)) <= f(y)", (0, 1)),
    ],
)
def test_a_comparison_beside_a_connective_warns_with_both_readings(text, read, other, counts):
    with pytest.warns(bc.BoolcountWarning) as said:
        prop = bc.parse(f"forall x, y: {text}")
    (warning,) = said
    assert f"read as {read} and not as {other};" in str(warning.message)
    assert warning.filename == __file__ and str(prop).endswith(read)
    with warnings.catch_warnings(action="error"):
        assert (bc.count(str(prop), 3), bc.count(f"forall x, y: {other}", 3)) == counts


def test_the_warning_reaches_the_terminal_once_and_names_the_line(tmp_path):
    (path := tmp_path / "mine.def").write_text("\nsame(a, b) := f(a) == f(b) | f(ones)")
    outcome = cli(
        "count", "same(e(1), zeros) & same(e(2), zeros)", "-n", 2, "--define", path, "--quiet"
    )
    assert outcome.stdout == "10\n" and outcome.stderr.count("warning: ") == 1
    assert "mine.def, line 2, column 20" in outcome.stderr


@pytest.mark.filterwarnings("error")
def test_no_warning_where_there_is_one_reading():
    for text in ("f(x) == 1 & f(y) == 0", "!f(x) == f(y)", "f(x) & x < y & weight > 2", "t0 & sac"):
        assert bc.count(f"exists x, y: {text}", 2) > 0


def test_nesting_up_to_the_limit_works():
    assert bc.count("!" * (limits.NESTING - 2) + "monotone", 2, method="brute") == 6


@pytest.mark.long
@settings(max_examples=200)
@given(problems([1, 2]))
def test_printing_keeps_the_meaning(by, problem):
    text, n = problem
    printed = str(bc.parse(text))
    assert str(bc.parse(printed)) == printed
    assert (
        by("brute", printed, n, by_weight=True).weights
        == by("brute", text, n, by_weight=True).weights
    )


TOKENS = [
    *re.findall(r"\w+", "forall exists count in vars x y i f e wt n weight degree horn resilient"),
    *re.findall(r"\w+", "of sum max abs connected minimal largest np identity walsh influence"),
    *("xor", "mod", "for all", "=", "=>", "∩", "∪", "∅", "⊂"),
    *"()()[]:,!~&|^+-*%012∀¬#\n\x00é²",
    *("zeros", "ones", "true", "->", "<->", "==", "<=", "**", "99"),
]


def edited(problem, position, token):
    words = problem[0].replace("(", " ( ").replace(")", " ) ").split()
    words[position % len(words)] = token
    return " ".join(words)


@pytest.mark.long
@settings(max_examples=900)
@given(
    st.text(max_size=20)
    | st.lists(st.sampled_from(TOKENS), max_size=12).map(" ".join)
    | st.builds(edited, problems([2]), st.integers(0, 999), st.sampled_from(TOKENS))
)
def test_only_our_own_errors_come_out(text):
    try:
        assert query(text, 2).circuit.cells == 4
    except bc.BoolcountError as error:
        assert str(error).replace("\n", "").isprintable()


def test_a_plus_that_is_meant_as_or_gets_a_warning():
    outcome = cli("count", "rule", "-n", 3, "--define", INPUTS / "plus.def")
    assert (outcome.exit_code, outcome.stdout) == (0, "1\n")
    assert "line 2, column 45: + adds numbers" in outcome.stderr and "write |" in outcome.stderr


@pytest.mark.parametrize(
    "text",
    [
        "f(x) + f(y) == f(x | y)",
        "f(x | y) != f(x) * f(y) + (!f(x)) + x[1]",
        "f(x | y) == (f(x) + f(y)) * f(ones)",
        "f(x) == 1 + f(~x)",
        "f(x & y) >= f(x) + f(y)",
        "either(x, y) == true",
    ],
)
def test_a_sum_of_truth_values_that_is_compared_with_one(text):
    with pytest.warns(bc.BoolcountWarning, match=r"\+ adds numbers") as warned:
        bc.parse(f"forall x, y: {text}", {"either(a, b)": "f(a) + f(b)"})
    assert len(warned) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "f(x) + f(y) <= 1",
        "f(x) + f(~x) == 1",
        "f(x | y) + f(x & y) == f(x) + f(y)",
        "f(x | y) <= f(x) + f(y)",
        "f(x ^ y) == (f(x) + f(y)) % 2",
        "f(x | y) == f(x) + f(y) - f(x & y)",
        "f(x) == wt(x) + wt(y)",
        "f(x & y) == f(x) * f(y)",
    ],
)
def test_a_sum_that_is_plainly_a_number_gets_none(text):
    assert isinstance(bc.parse(f"forall x, y: {text}"), bc.Property)


@pytest.mark.parametrize("text", ["f(x) + f(~x)", "f(x) -> f(~x) + x[1]", "f(x) == !f(~x) + x[1]"])
def test_a_sum_in_the_place_of_a_truth_value_is_refused_with_the_same_advice(text):
    with pytest.raises(bc.InputError, match=r"for OR write \|"):
        bc.parse(f"forall x: {text}")
