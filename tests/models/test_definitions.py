import pytest

import boolcount as bc

from ..support import cli

TEXT = """# closure properties
both := closed & Small   # defined below

closed := ∀ x, y:
    # a comment inside
    f(x) ∧ f(y) → f(x & y)
small := weight ≤ 1
"""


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
    ],
    ids=range(9),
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
