import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.formats.functions import read_function, read_functions
from boolcount.formats.text import decode

from ..support import cli


@pytest.mark.parametrize(
    "text",
    [
        "00010111",
        "0001 0111",
        "0001_0111",
        "0b00010111",
        "0xE8",
        " 0x e_8 # majority",
        "x1∧x2 ∨ x3∧(x1⊕x2)",
    ],
)
def test_ways_to_write_the_majority(text):
    assert read_function(text).bits == "00010111"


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
        ("x0", None),
        ("x3", 2),
        ("x99", None),
        ("x1 + x2", None),
        ("e8", None),
        ("01", 99),
    ],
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
    assert found == ["balanced", "covering", "t0", "t1", "plateaued"]
    assert (report.sensitivity, report.nonlinearity) == (3, 4)


@settings(max_examples=600)
@given(
    st.binary(max_size=30) | st.text("01xXbf_ \n&|!()23#", max_size=12).map(str.encode),
    st.none() | st.integers(0, 3),
)
def test_fuzzing_gives_functions_or_our_error(data, n):
    try:
        assert all(n in (None, f.n) for f in read_functions(decode(data), "test", n))
    except bc.InputError as error:
        assert "test" in str(error)
