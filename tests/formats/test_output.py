import csv
import decimal
import io
import shutil
import string
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import boolcount as bc
from boolcount.formats.output import FORMATS
from boolcount.messages.digits import from_digits, to_digits

from ..support import SEQUENCES, cli, results_of

HOSTILE = '=1+1|\\input{x}$%&#_^~ <script>[a](b) "q",\n\x1b[31m é'


def hostile_results(name=HOSTILE):
    return bc.Results([replace(bc.sequence("all", 2)[0], property=name)])


@given(st.integers(0, 30000), st.integers(0, 10**9))
def test_digits(bits, offset):
    number = 2**bits + offset
    assert to_digits(number) == str(decimal.Decimal(number))
    assert from_digits(to_digits(number)) == number


@pytest.mark.parametrize("format", [*FORMATS, None])
def test_every_digit_in_every_format(format):
    digits = str(decimal.Decimal(2**2**14))
    outcome = cli("count", "all", "-n", 14, *(["--format", format] if format else []))
    assert len(digits) == 4933 and digits in outcome.stdout


def test_large_results_in_a_notebook():
    results = bc.sequence("all", 14)
    digits = to_digits(results[0].count)
    assert all(
        digits in text for text in (repr(results), results._repr_html_(), results[0]._repr_html_())
    )
    assert bc.TruthTable("0110")._repr_html_().count("<tr>") == 5
    assert "binate" in bc.check("0110")._repr_html_()


@pytest.mark.long
@pytest.mark.parametrize(
    "arguments",
    [["table", "--verify", "--max-n", 2], ["table"], ["count", "all", "-n", "0..7", "--by-weight"]],
)
def test_wide_tables_fit_eighty_columns_and_lose_nothing(monkeypatch, arguments):
    monkeypatch.setenv("COLUMNS", "80")
    text = cli(*arguments).stdout
    assert max(map(len, text.splitlines())) <= 80
    for result in results_of(cli(*arguments, "--format", "json")):
        assert {result["count"], *result.get("weights", [])} <= set(text.split())


def test_users_text_stays_text():
    results = hostile_results()
    _, row = csv.reader(io.StringIO(results.format("csv")))
    assert row[0].startswith("'=1+1|") and row[3] == "16"
    assert r"\|\\input" in results.format("markdown") and "<script>" not in results.format(
        "markdown"
    )
    assert "<script>" not in results._repr_html_() and r"\input" not in results.format("latex")
    assert all("\x1b" not in results.format(name) for name in FORMATS)

    def prop(f):
        return f[0]

    prop.__name__ = "x\n-1 0\nc p show 2 0"
    lines = bc.export(bc.define(prop), 1).splitlines()
    assert [line for line in lines if line[0] != "c"] == ["p cnf 2 1", "1 0"]


def test_a_long_name_keeps_its_escapes_in_latex():
    text = hostile_results("a_" + "b" * 64).format("latex")
    assert rf"a\_\boolcountdigits {'b' * 64}\relax" in text


def test_latex_makes_no_ligature_of_a_users_text():
    text = hostile_results("a--b---c ,,d ``e'' ?` x-y").format("latex")
    assert "a-{}-b-{}-{}-c ,{},d" in text and "x-y" in text and not set("`'") & set(text)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs a TeX installation")
def test_latex_compiles(tmp_path):
    tables = [
        bc.table(7),
        bc.sequence("all", [3, 14]),
        bc.sequence("all", 8, by_weight=True),
        hostile_results(),
        *(hostile_results(f"a{mark}{'b' * 64}{mark}{'7' * 99}") for mark in string.punctuation),
    ]
    parts = [results.format("latex") for results in tables]
    parts += [cli(*args, "--format", "latex").stdout for args in (["methods"], ["check", "0110"])]
    body = "".join(parts)
    source = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "out.tex").write_text(source)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "out.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


def test_bfiles():
    assert cli("count", "monotone", "-n", "1..3", "--format", "bfile").stdout == "1 3\n2 6\n3 20\n"
    triangle = cli("count", "all", "-n", "0..2", "--by-weight", "--format", "bfile").stdout
    assert triangle == "".join(f"{i} {k}\n" for i, k in enumerate([1, 1, 1, 2, 1, 1, 4, 6, 4, 1]))
    assert cli("table", "--format", "bfile").exit_code == 2
    unconfirmed = cli("verify", "all", "-n", 2, "--methods", "brute", "--format", "bfile")
    assert unconfirmed.stdout.startswith("# n=2: unconfirmed") and "16" not in unconfirmed.stdout


@pytest.mark.parametrize(
    ("arguments", "is_long"),
    [
        (["count", "all", "-n", "10..13"], True),  # 2^4096 has 1,234 digits
        (["count", "all", "-n", "10..11"], False),
        (["maximize", "10 ** 997", "-n", 0], False),
        (["maximize", "10 ** 998", "-n", 0], True),
    ],
)
def test_a_line_that_is_too_long_for_the_oeis_gets_one_warning(arguments, is_long):
    outcome = cli(*arguments, "--format", "bfile")
    assert (max(map(len, outcome.stdout.splitlines())) > 1000) == is_long
    assert (outcome.exit_code, outcome.stderr.count("at most 1,000 characters")) == (0, is_long)


@pytest.mark.long
@pytest.mark.parametrize(("last", "code"), [(829774, 0), (829744, 1)])
def test_the_typo_in_oeis_is_caught(tmp_path, last, code):
    terms = {**SEQUENCES["unate", "perm"], 6: last}
    (path := tmp_path / "b372495.txt").write_text(
        "# A372495\n" + "".join(f"{n} {k}\n" for n, k in terms.items())
    )
    outcome = cli("verify", "unate", "--up-to", "perm", "-n", "5..6", "--against", path)
    assert outcome.exit_code == code and ("829744" in outcome.stdout) == bool(code)


@pytest.mark.parametrize("text", ["9 1\n", "2 16\n2 17\n", "2 1,600\n", "2\n", ""])
def test_a_bfile_that_checks_nothing_is_refused(tmp_path, text):
    (path := tmp_path / "b.txt").write_text(text)
    assert cli("verify", "all", "-n", 2, "--against", path).exit_code == 2


def test_a_triangle_is_compared_entry_by_entry(tmp_path):
    (path := tmp_path / "b.txt").write_text("5 1\n6 4\n7 7\n")
    result = bc.verify("all", 2, methods="formula,brute", by_weight=True, against=path)
    assert (result.against.compared, result.against.mismatches, result.ok) == (3, ((7, 7),), False)


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot_files(tmp_path, kind, magic):
    path = tmp_path / f"plot.{kind}"
    assert cli("count", "all", "-n", "0..12", "--plot", path).exit_code == 0
    assert path.read_bytes().startswith(magic)


def test_what_a_plot_shows():
    (line,) = bc.sequence("all", 2, by_weight=True).plot().axes[0].lines
    assert [round(10**y) for y in line.get_ydata()] == [1, 4, 6, 4, 1]
    legend = bc.sequence("unate", [5, 9]).plot().axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["derived-from-published"]
    assert not bc.sequence("false", 2).plot().axes[0].lines


@pytest.mark.parametrize("name", ["plot.txt", "missing/plot.png"])
def test_a_bad_plot_path_is_refused_before_counting(tmp_path, name):
    outcome = cli("count", "all", "-n", 2, "--plot", tmp_path / name)
    assert (outcome.exit_code, outcome.stdout) == (2, "")


def test_a_number_that_fits_a_line_is_not_wrapped(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert str(2**256) in cli("count", "all", "-n", "7..8").stdout.splitlines()
