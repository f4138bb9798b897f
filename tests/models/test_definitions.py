import pytest

import boolcount as bc
from boolcount.models import limits

from ..support import cli

TEXT = """# closure properties
both := closed & Small   # defined below

closed := ∀ x, y:
    # a comment inside
    f(x) ∧ f(y) → f(x & y)
small := weight ≤ 1
"""


def doubling(body, levels=40):
    rest = "".join(f"a{k + 1}(x) := {body.format(k)}\n" for k in range(levels))
    return f"a0(x) := f(x)\n{rest}all := a{levels}(ones)"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_as_really_saved(tmp_path, encoding, line_end):
    path = tmp_path / "mine.def"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    found = bc.load_definitions(path)
    assert list(found) == ["both", "closed", "small"]
    assert bc.count(found["closed"], 3, method="brute") == 122
    assert bc.count(bc.parse("both", found), 3, method="brute") == 9


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a := horn\nb := horn &\n  unat", "line 3, column 3: unknown name 'unat'"),
        ("a := horn\n& unate", "line 2, column 1: expected 'name := expression'"),
        ("a = horn", "line 1, column 1: expected 'name := expression'"),
        ("a := horn\nA := unate", "line 2, column 1: expected a new name"),
        ("a := b\nb := a", "may not use itself"),
        ("ones := horn", "expected a new name"),
        ("a :=\nb := horn", "line 1, column 5: expected a name"),
        ("a0 := horn\n" + "".join(f"a{i + 1} := a{i} & a{i}\n" for i in range(60)), "limited"),
        ("a0 := horn\n" + "".join(f"a{i + 1} := a{i}\n" for i in range(3000)), "limited"),
        ("a(x) := f(x) & b(x)\nb(y) := a(y)", "may not use itself"),
        ("a(x, x) := f(x)", "line 1, column 6: expected a new name"),
        ("a(x, 2) := f(x)", "line 1, column 6: expected the name of a parameter"),
        ("a(x) := f(y)", "line 1, column 11: unknown name 'y'"),
        ("a(x) := f(x)\nb := a", r"line 2, column 6: expected one argument, as in a\(x\)"),
        (
            "a(x) := f(x)\nb := a(1)",
            "(?s)column 11: expected a point.*line 2, column 6: in this call",
        ),
        (doubling("a{0}(x) & a{0}(x)"), "limited"),
        (doubling("a{0}(x ^ x)"), "limited"),
        (doubling("first(true, a{0}(x) & a{0}(x))") + "\nfirst(p, q) := p", "limited"),
        (doubling("a{0}(x)", 3000), "limited"),
    ],
    ids=range(19),
)
def test_errors_name_the_line(tmp_path, text, words):
    (path := tmp_path / "mine.def").write_text(text)
    with pytest.raises(bc.InputError, match=words):
        bc.load_definitions(path)


def test_a_redefined_name_gets_none_of_the_built_in_shortcuts(tmp_path):
    (path := tmp_path / "mine.def").write_text("monotone := f(ones)")
    outcome = cli("count", "monotone", "-n", 3, "--define", path)
    assert outcome.stdout == "128\n" and "replaces the built-in" in outcome.stderr
    assert bc.verify(bc.load_definitions(path)["monotone"], 2, methods="brute").published is None


def test_several_files(tmp_path):
    (a := tmp_path / "a.def").write_text("a := balanced")
    (b := tmp_path / "b.def").write_text("b := monotone")
    assert cli("count", "a", "b", "-n", 3, "--define", a, "--define", b).stdout == "4\n"
    assert cli("count", "a", "-n", 3, "--define", a, "--define", a).exit_code == 2


WITH_PARAMETERS = """
dist(x, y) := wt(x ^ y)
code(d) := forall x, y: f(x) & f(y) & x != y -> dist(x, y) >= d
near(x) := exists y: f(y) & dist(x, y) <= 1
hereditary(p) := forall s: p of (x: f(x & s))
moves(g) := exists x: f(g(x)) != f(x)
size := weight
top := ones
"""


@pytest.fixture
def defined(tmp_path):
    (path := tmp_path / "mine.def").write_text(WITH_PARAMETERS)
    return bc.load_definitions(path)


@pytest.mark.parametrize("method", ["brute", "enum", "lift"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("code(2)", 35),  # A027624
        ("forall y: near(y)", 183),  # A285765: the body's y is another than the caller's
        ("hereditary(f(ones))", 1),  # a property that is passed is of the function in hand
        ("forall g in perm: !moves(g)", 16),
        ("size == dist(top, zeros) & f(top)", 21),
    ],
)
def test_parameters_of_each_type(by, defined, method, text, expected):
    prop = bc.parse(text, defined)
    assert str(prop) == text and by(method, prop, 3).count == expected


def test_definitions_are_called_from_python(defined):
    assert bc.count(defined["code"](2) & (defined["size"] == 4), 3) == 2
    near = defined["near"]
    assert bc.count(bc.define(lambda f: bc.all_of(map(near, f.points))), 3) == 183
    assert "size" not in bc.check("0110", definitions=defined).properties
    with pytest.raises(bc.InputError, match=r"dist\(x, y\)"):
        defined["dist"]("ones")


def test_properties_shows_the_library_and_the_parameters(tmp_path):
    (path := tmp_path / "mine.def").write_text("dist(x, y) := wt(x ^ y) # Hamming")
    shown = cli("properties", "--define", path).stdout
    assert (
        "dist(x, y)" in shown and "\ncovering := forall i in vars: exists x: f(x) & x[i]" in shown
    )


@pytest.mark.parametrize(
    "name",
    ["sum", "of", "max", "abs", "connected", "maximal", "identity", "perm", "np", "t0", "walsh"],
)
def test_no_further_word_is_reserved(tmp_path, name):
    (path := tmp_path / "mine.def").write_text(f"both := {name} & f(zeros)\n{name} := f(ones)")
    outcome = cli("count", f"both & ({name})", "-n", 2, "--define", path)
    assert (outcome.stdout, outcome.stderr) == ("4\n", "")
    assert bc.count(f"forall {name}: (f({name}) | {name}[1])", 2) == 4
    assert bc.count(f"count({name} in vars: f(e({name}))) == 2", 2) == 4
    assert bc.count(bc.parse("at(ones)", {f"at({name})": f"f({name})"}), 2) == 8


def test_the_limit_on_calls(monkeypatch):
    """Each call writes out two parts."""
    monkeypatch.setattr(limits, "CALLED_PARTS", 4)
    assert bc.count(bc.parse("a(ones) & a(zeros)", {"a(x)": "f(x)"}), 2) == 4
    monkeypatch.setattr(limits, "CALLED_PARTS", 3)
    with pytest.raises(bc.InputError, match="limited to 3 parts"):
        bc.parse("a(ones) & a(zeros)", {"a(x)": "f(x)"})
