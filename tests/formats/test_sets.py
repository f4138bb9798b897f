"""Functions as families of sets, and classes with their sizes."""

import json
import random
from collections import Counter

import pytest

import boolcount as bc

from ..support import all_functions, cli


def read_back(tmp_path, text, **options):
    (path := tmp_path / "listed").write_text(text)
    return [report.function for report in bc.check_file(path, **options)]


def test_smaller_sets_come_first():
    assert bc.TruthTable("1000110000000011").to_sets() == "{{}, {2}, {2,4}, {1,2,3}, {1,2,3,4}}"
    assert bc.TruthTable("01101000").to_sets() == "{{1}, {2}, {3}}"
    assert [bc.TruthTable(bits).to_sets() for bits in ("0", "1")] == ["{}", "{{}}"]


def test_a_family_is_read_back():
    rng = random.Random(0)
    tables = [bc.TruthTable(f"{rng.getrandbits(2**n):0{2**n}b}") for n in range(3, 12)]
    for f in [*all_functions(0), *all_functions(2), *tables]:
        assert bc.check(f.to_sets(), f.n).function == f
    assert bc.check("[[1], [2, 3]]").function == bc.check("F = { {3,2},{1} }").function
    assert bc.check("{{1}}").function.bits == "01"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", ["table", "csv", "json"])
@pytest.mark.parametrize("form", ["sets", "bits", "hex", "dnf", "anf", "pla"])
def test_a_listing_with_sizes_is_read_back(tmp_path, format, form):
    asked = ["list", "monotone", "-n", 3, "--up-to", "perm", "--as", form, "--format", format]
    expected = list(bc.functions("monotone", 3, up_to="perm"))
    for more in ([], ["--sizes"]):
        n = 3 if form in ("dnf", "anf") else None
        assert read_back(tmp_path, cli(*asked, *more).stdout, n=n) == expected


def test_rows_with_tabs_are_no_listing(tmp_path):
    assert read_back(tmp_path, "00\t1\n01\t1\n10\t1\n11\t1\n") == [bc.TruthTable("1111")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{{1}, {1}}", "this set twice"),
        ("{{1,1}}", "has 1 twice"),
        ("{{0,1}}", "from 1 to 20"),
        ("{{21}}", "from 1 to 20"),
        ("{{1}, 2}", "expected a family"),
    ],
)
def test_a_bad_family_is_refused(text, words):
    with pytest.raises(bc.InputError, match=words):
        bc.check(text, form="sets")


@pytest.mark.parametrize("group", ["perm", "np", "npn", "cyclic", "affine"])
def test_the_sizes_add_up_to_the_functions(group):
    assert sum(size for _, size in bc.classes("degree <= 2", 4, group)) == 2**11


def test_sizes_by_hand():
    """The graphs on four vertices, and the monotone functions of five variables."""
    assert Counter(size for _, size in bc.classes("graph", 4, "perm")) == {
        1: 2,
        3: 2,
        4: 2,
        6: 2,
        12: 3,
    }
    assert sum(size for _, size in bc.classes("monotone", 5, "perm")) == 7581
    asked = ["list", "weight == 1", "-n", 2, "--as", "sets", "--sizes"]
    assert cli(*asked, "--up-to", "perm").stdout == "{{1,2}}\t1\n{{1}}\t2\n{{}}\t1\n"
    assert cli(*asked).exit_code == 2


def test_wherever_a_function_is_printed():
    optimum = ["maximize", "weight", "antichain", "-n", 2, "--as", "sets"]
    assert "{{1}, {2}}" in cli(*optimum).stdout
    assert (
        json.loads(cli(*optimum, "--format", "json").stdout)["optima"][0]["witness"] == "{{1}, {2}}"
    )
    assert cli("sample", "weight == 4", "-n", 2, "--as", "sets").stdout == "{{}, {1}, {2}, {1,2}}\n"
    assert (
        "counterexample {{}}" in cli("implies", "unate", "monotone", "-n", 1, "--as", "sets").stdout
    )
    assert "{{1,2}}" in cli("check", "0001", "--as", "sets").stdout
