"""Draft entries, and the search in `stripped`."""

import gzip
import json
import random
import shlex
from math import comb, factorial

import pytest

import boolcount as bc
from boolcount.commands.drafting import search
from boolcount.formats.stripped import read_stripped
from boolcount.runs.verifying import verdict
from boolcount.theory.sequences import euler, inverse_euler

from ..support import cli, results_of

QUICK = ["--methods", "brute,enum"]
FILE = """# OEIS Sequence Data
A000372 ,2,3,6,20,168,7581,7828354,
A006126 ,2,1,2,9,114,6894,
A007153 ,0,1,4,18,166,7579,
A014466 ,1,2,5,19,167,7580,
A900001 ,2,3,6,20,169,
A900002 ,1,3,6,20,168,
A900003 ,3,6,20,168,7581,
A900004 ,1,1,2,3,6,20,
"""


def fields(entry):
    found = {}
    for line in entry.splitlines():
        if line.startswith("%"):
            assert line[2:10] == " A000000" and line.isascii()
            found.setdefault(line[1], []).append(line[11:])
    return found


def test_an_entry_and_its_program():
    outcome = cli("oeis", "calm", "-n", "0..4", "--define", "examples/sensitivity.def", *QUICK)
    entry = fields(outcome.stdout)
    assert outcome.exit_code == 0 and "".join(entry) == "ISNCeoKO"
    assert (entry["S"], entry["K"], entry["O"]) == (["2,4,16,118,702"], ["nonn,more"], ["0,1"])
    assert (
        entry["e"][0] == "For n = 2, the a(2) = 16 families are:"
        and "  {{}}; {{1}}; {{2}}; {{1,2}}" in entry["e"]
    )
    assert "https://oeis.org/search?q=2,4,16,118,702\n" in outcome.stdout
    _, _, *command = shlex.split(entry["o"][0])
    again = results_of(cli(*command, *QUICK, "--format", "json"))
    assert ",".join(result["count"] for result in again) == entry["S"][0]


@pytest.mark.parametrize(
    ("asked", "data", "keyword", "offset"),
    [
        (
            {"prop": "uniform(1) & weight == k", "let": {"k": "0..n"}},
            "1,1,1,1,2,1,1,3,3,1",
            "tabl",
            "0,5",
        ),
        ({"prop": "matroid", "by": "rank", "up_to": "perm"}, "1,1,1,1,2,1,1,3,3,1", "tabl", "0,5"),
        ({"prop": "weight < 2", "by_weight": True, "n": [1, 2]}, "1,2,0,1,4,0,0,0", "tabf", "1,2"),
        ({"prop": "weight == k", "let": {"k": 0}}, "1,1,1,1", "more", "0,1"),
        ({"prop": "false"}, "0,0,0,0", "more", "0,1"),
    ],
)
def test_triangles_and_offsets(asked, data, keyword, offset):
    entry = fields(bc.oeis(**{"n": range(4), "methods": "brute,enum"} | asked).entry)
    assert (entry["S"], entry["O"]) == ([data], [offset]) and keyword in entry["K"][0].split(",")


def test_long_data_fill_three_lines():
    draft = bc.oeis("weight == k", range(6), let={"k": "0..2**n"}, methods="formula,bdd")
    lines = [fields(draft.entry)[letter][0] for letter in "STU"]
    assert [line[-1] == "," for line in lines] == [True, True, False] and len("".join(lines)) <= 260
    assert draft.terms == [comb(2**n, k) for n in range(6) for k in range(2**n + 1)]
    assert "b-file" in draft.remarks[0] and "more" not in fields(draft.entry)["K"][0]


def test_no_unconfirmed_term_is_drafted_or_searched(monkeypatch):
    verify = verdict.verify
    monkeypatch.setattr(verdict, "verify", lambda q, m, *x: verify(q, m[: 2 - (q.n == 2)], *x))
    outcome = cli("oeis", "monotone", "-n", "0..3", *QUICK)
    assert (outcome.exit_code, fields(outcome.stdout)["S"]) == (3, ["2,3"])
    assert "stops before n=2" in outcome.stderr and outcome.stdout.endswith("q=2,3\n")
    assert "%S" not in cli("oeis", "monotone", "-n", "2..3", *QUICK).stdout
    assert not bc.oeis(bc.predicate(bool), range(2), methods="brute,enum").entry


def test_an_error_keeps_the_draft_of_the_finished_terms(monkeypatch):
    verify = verdict.verify

    def failing(query, *rest):
        if query.n == 3:
            raise bc.TimedOutError("timed out")
        return verify(query, *rest)

    monkeypatch.setattr(verdict, "verify", failing)
    outcome = cli("oeis", "monotone", "-n", "0..4", *QUICK)
    assert (outcome.exit_code, fields(outcome.stdout)["S"]) == (3, ["2,3,6"])


def test_the_search_finds_the_sequence_and_its_relatives(tmp_path):
    (path := tmp_path / "stripped.gz").write_bytes(gzip.compress(FILE.encode()))
    asked = ["oeis", "monotone", "-n", "0..4", *QUICK, "--search", path]
    report = json.loads(cli(*asked, "--format", "json").stdout)
    assert [(x["oeis"], x["transform"]) for x in report["matches"]] == [
        ("A000372", "none"),
        ("A900003", "shift"),
        ("A900004", "shift"),
        ("A006126", "inverse binomial"),
        ("A007153", "minus 2"),
        ("A014466", "minus 1"),
    ]
    assert len(report["results"]) == 5 and "A000372 has the same 5 terms\n" in cli(*asked).stdout


BELL, PARTITIONS = [1, 1, 2, 5, 15, 52, 203], [1, 1, 2, 3, 5, 7, 11, 15]
GRAPHS, CONNECTED = (
    [1, 1, 2, 4, 11, 34, 156, 1044],
    [1, 1, 1, 2, 6, 21, 112, 853],
)  # A000088, A001349
FACTORIALS, FUBINI = list(map(factorial, range(7))), [1, 1, 3, 13, 75, 541, 4683]


@pytest.mark.parametrize(
    ("ours", "theirs", "there", "back"),
    [
        ([1, 0, 1, 2, 9, 44, 265], FACTORIALS, "binomial", "inverse binomial"),
        (FACTORIALS, FUBINI, "stirling", "inverse stirling"),
        (CONNECTED, GRAPHS, "euler", "inverse euler"),
        (BELL, [1, 2, 4, 9, 24, 76, 279], "partial sums", "differences"),
        (BELL, [2 * x for x in BELL], "doubled", "halved"),
        (BELL, [x + 2 for x in BELL], "plus 2", "minus 2"),
    ],
)
def test_each_transform_on_a_published_pair(ours, theirs, there, back):
    for terms, other, name in ((ours, theirs, there), (theirs, ours, back)):
        (match,) = search(f"A000001 ,{','.join(map(str, other))},\n", terms)
        assert match.transform == name and match.terms >= len(terms) - 1


def test_the_euler_transform_and_its_inverse():
    assert euler([1] * 7) == PARTITIONS
    rng = random.Random(0)
    for terms in ([rng.randint(-5, 10**30) for _ in range(size)] for size in range(12)):
        assert inverse_euler(euler(terms)[1:]) == terms


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FILE.replace("7579,", "75"), "line 4"),
        (FILE.replace("6894", "68?4"), "line 3"),
        (FILE.replace(",114,", ",,"), "line 3"),
        ("<html>\n", "line 1"),
        ("A000372 Dedekind numbers\n", "line 1"),
        ("# only a comment\n", "no sequences"),
        (gzip.compress(FILE.encode())[:-20], "damaged"),
    ],
)
def test_a_damaged_file_is_refused_before_any_count(tmp_path, monkeypatch, content, words):
    (path := tmp_path / "stripped").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    monkeypatch.setattr(verdict, "verify", None)
    outcome = cli("oeis", "monotone", "-n", "0..4", "--search", path)
    assert (outcome.exit_code, outcome.stdout) == (2, "") and words in outcome.stderr


def test_line_ends_and_negative_terms(tmp_path):
    (path := tmp_path / "stripped").write_bytes(b"\xef\xbb\xbf# x\r\nA000001 ,-1,0,3,8,15,\r\n\r\n")
    assert search(read_stripped(path), [0, 1, 4, 9, 16]) == [("A000001", "minus 1", 5)]


@pytest.mark.parametrize("more", [["-n", "1,3"], ["-n", 2, "--by", "rank", "--by", "degree"]])
def test_terms_that_make_no_entry_are_refused(more):
    outcome = cli("oeis", "monotone", *more)
    assert outcome.exit_code == 2 and "an entry" in outcome.stderr
