import csv
import json
import re
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount._api import batches
from boolcount.commands import claims
from boolcount.runs.verifying import verdict
from boolcount.work.context import stop_if_asked

from ..support import ROOT, cli

QUICK = 'methods = "brute,enum"\n'
RIGHT = f'[[claim]]\nname = "D"\nproperty = "monotone"\nn = "2..3"\nexpect = [6, "20"]\n{QUICK}'
WRONG = f'[[claim]]\nproperty = "balanced"\nn = [1, 2]\nexpect = ["?", 7]\n{QUICK}'
TOO_LARGE = '[[claim]]\nproperty = "monotone"\nn = "1,12"\n'
ALONE = '[[claim]]\nproperty = "false"\nn = 2\nexpect = 0\nverify = false\n'


@pytest.fixture
def file(tmp_path):
    def write(*parts):
        (path := tmp_path / "claims.toml").write_text("".join(parts), encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("parts", "statuses", "code"),
    [
        ([RIGHT], ["agree"], 0),
        ([TOO_LARGE, WRONG, RIGHT], ["unfinished", "mismatch", "agree"], 1),
        ([ALONE, RIGHT], ["unconfirmed", "agree"], 3),
    ],
)
def test_every_claim_runs_and_the_worst_decides(file, parts, statuses, code):
    outcome = cli("batch", file(*parts), "--format", "json")
    report = json.loads(outcome.stdout)
    assert ([claim["status"] for claim in report["claims"]], outcome.exit_code) == (statuses, code)
    assert report["versions"]["boolcount"] == bc.__version__ and "numba" in report["versions"]


def test_a_mistake_that_is_found_late_refuses_its_claim_alone(file, monkeypatch):
    monkeypatch.setattr(batches, "within", lambda *_: None)
    batch = bc.batch(file('[[claim]]\nproperty = "monotone"\nn = 2\nup_to = "np"\n', TOO_LARGE))
    assert ([c.status for c in batch.claims], batch.exit_code) == (["refused", "unfinished"], 2)


def test_the_results_are_those_of_verify(file):
    report = json.loads(cli("batch", file(RIGHT, WRONG, TOO_LARGE), "--format", "json").stdout)
    assert [(r["claim"], r["count"]) for r in report["results"]] == [
        ("D", "6"),
        ("D", "20"),
        ("balanced", "2"),
        ("balanced", "6"),
        ("monotone", "3"),
    ]
    assert report["results"][3]["against"]["mismatches"] == [{"index": 2, "count": "7"}]
    assert set(report["claims"][0]["methods"]) == {"brute", "enum"}
    assert report["claims"][2]["unfinished"] == [12]


@pytest.mark.long
@pytest.mark.parametrize("format", ["table", "csv", "markdown", "latex", "bfile"])
def test_each_format_has_the_status_the_methods_and_the_versions(file, format):
    printed = cli("batch", file(RIGHT, WRONG, TOO_LARGE), "--format", format).stdout
    assert all(word in printed for word in ("agree", "mismatch", "unfinished", "brute", "numpy"))


@pytest.mark.parametrize("sizes", ['"2,1"', '"1..2,2"\nexpect = [4, 16]'])
def test_the_order_of_n_matters_only_where_a_term_could_be_misplaced(file, sizes):
    (claim,) = bc.batch(file(f'[[claim]]\nproperty = "all"\n{QUICK}n = {sizes}\n')).claims
    assert (claim.status, [result.count for result in claim.results]) == ("agree", [4, 16])


@pytest.mark.parametrize("format", ["table", "latex"])
def test_a_count_keeps_its_n_when_the_table_is_split(file, format, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    claim = '[[claim]]\nname = "all the functions"\nproperty = "all"\nn = "2,7,8"\nverify = false\n'
    printed = bc.batch(file(claim)).format(format)
    for n in (2, 7):
        assert re.search(rf"^all the functions[ &]+{n}[ &]+{2**2**n}\b", printed, re.MULTILINE)
    assert re.search(rf"all the functions[ &]+8\s(& see \(1\)|{2**256}$)", printed, re.MULTILINE)


@pytest.mark.parametrize("name", ["the monotone functions, " * 5 + "again", "x" * 90 + "y" * 90])
def test_a_long_name_goes_on_within_its_column(file, name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    terms = bc.batch(file(RIGHT.replace('"D"', f'"{name}"'))).format().split("\n\n")[0]
    _, header, *lines = terms.splitlines()
    start = header.index("n  status")
    assert max(map(len, lines)) <= 80
    assert "".join(line[:start] for line in lines).replace(" ", "") == name.replace(" ", "") * 2
    assert [line[start:].split() for line in lines if line[start:]] == [
        ["2", "agree", "6"],
        ["3", "agree", "20"],
    ]


@pytest.mark.parametrize("format", ["table", "json", "csv", "markdown", "latex", "bfile"])
def test_a_count_that_is_derived_from_published_values_says_so(file, format):
    batch = bc.batch(file('[[claim]]\nproperty = "unate"\nn = 9\n'))
    assert batch.status == "unconfirmed" and "derived-from-published" in batch.format(format)


def test_a_name_stays_text(file):
    path = file(RIGHT.replace('"D"', '"=1+1\\n7 7"'))
    assert list(csv.reader(bc.batch(path).format("csv").splitlines()))[1][0] == "'=1+1 7 7"
    lines = bc.batch(path).format("bfile").splitlines()
    assert [line for line in lines if line[0] != "#"] == ["2 6", "3 20"]


def test_definitions_words_and_weights(file, tmp_path, monkeypatch):
    (tmp_path / "mine.def").write_text("light := weight <= 1")
    monkeypatch.chdir("/")
    claim = f'[[claim]]\nproperty = "light monotone"\nn = 2\nby_weight = true\n{QUICK}'
    rows = ["expect = [[1, 1, 0, 0, 0]]\n", "expect = [[1, 0, 1, 0, 0]]\n"]
    batch = bc.batch(file('define = ["mine.def"]\n', claim, rows[0], claim, rows[1]))
    assert [claim.status for claim in batch.claims] == ["agree", "mismatch"]


@pytest.fixture
def endless_at_three(monkeypatch):
    real = verdict.verify

    def verify(query, *rest):
        while query.n == 3 and query.label == "monotone":
            stop_if_asked()
        return real(query, *rest)

    bc.verify("monotone", 2, methods="brute,enum")  # so that no compiling meets a timeout
    monkeypatch.setattr(verdict, "verify", verify)


def test_a_claim_that_runs_out_of_time_does_not_stop_the_next(file, endless_at_three):
    batch = bc.batch(file(RIGHT.replace("2..3", "3..4"), "timeout = 0.2\n", WRONG))
    slow, wrong = batch.claims
    assert (slow.status, slow.unfinished, wrong.status) == ("unfinished", (3, 4), "mismatch")
    row = next(csv.DictReader(batch.format("csv").splitlines()))
    assert (row["count"], row["claim_seconds"]) == ("", f"{slow.seconds:.2f}")


@pytest.mark.long
def test_after_the_whole_timeout_the_report_is_printed_and_the_run_resumes(
    file, tmp_path, endless_at_three, monkeypatch
):
    command = ["batch", file(RIGHT, WRONG), "--checkpoint", tmp_path / "c.db", "--format", "json"]
    outcome = cli(*command, "--timeout", 5)
    stopped = json.loads(outcome.stdout)
    assert outcome.exit_code == 3 and [c["unfinished"] for c in stopped["claims"]] == [[3], [1, 2]]
    monkeypatch.undo()
    resumed = json.loads(cli(*command).stdout)["results"]
    assert [bool(result.get("notes")) for result in resumed] == [True, False, False, False]


def test_a_saved_verdict_is_used_only_by_its_own_release(file, tmp_path, monkeypatch):
    huge = '[[claim]]\nproperty = "balanced"\nn = 3\nby_weight = true\n' + QUICK
    options = {"checkpoint": tmp_path / "c.db"}
    first = bc.batch(file(RIGHT, huge), **options)
    with monkeypatch.context() as patch:
        patch.setattr(verdict, "verify", None)
        again = bc.batch(file(RIGHT.replace('"20"', "21"), huge), **options)
    assert [c.status for c in again.claims] == ["mismatch", "agree"]
    assert [(r.runs, r.audit, r.weights, r.published) for r in again] == [
        (r.runs, r.audit, r.weights, r.published) for r in first
    ]
    monkeypatch.setattr(claims, "release", lambda: "another")
    assert not any(result.notes for result in bc.batch(file(RIGHT, huge), **options))
    with pytest.raises(bc.CheckpointError, match="a batch of 2 claims"):
        bc.batch(file(RIGHT), **options)


HIDING = [
    f'[[claim]]\nproperty = "exists rank in 1..1: {name} == rank"\nn = 2\nexpect = 16\n{QUICK}'
    for name in ("rank", "r")
]


@pytest.mark.parametrize("order", [1, -1])
def test_claims_that_print_alike_keep_their_own_verdicts(file, tmp_path, order):
    """The rank is 1 for the 6 families that hold a singleton and not the pair."""
    (tmp_path / "r.def").write_text("r := rank")
    path = file('define = ["r.def"]\n', *HIDING[::order])
    for is_resumed in (False, True):
        batch = bc.batch(path, checkpoint=tmp_path / "c.db")
        assert [claim.status for claim in batch.claims][::order] == ["agree", "mismatch"]
        assert [(r.count, bool(r.notes)) for r in batch][::order] == [
            (16, is_resumed),
            (6, is_resumed),
        ]


def test_of_the_verdicts_of_0_3_0_those_with_a_sound_key_are_used(file, tmp_path):
    (tmp_path / "r.def").write_text("r := rank")
    saved = shutil.copy(ROOT / "tests/fixtures/checkpoint-v1-verdicts.db", tmp_path)
    batch = bc.batch(file('define = ["r.def"]\n', RIGHT, *HIDING), checkpoint=saved)
    assert [(r.count, bool(r.notes)) for r in batch] == [
        (6, True),
        (20, True),
        (16, False),
        (6, False),
    ]


def test_a_saved_verdict_does_not_excuse_a_missing_guard(file, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "within", lambda *_: None)
    for text, status in (
        ("weight > 0 & 4 / weight < 3", "agree"),
        ("4 / weight < 3 & weight > 0", "refused"),
    ):
        path = file(f'[[claim]]\nproperty = "{text}"\nn = 2\n{QUICK}')
        assert bc.batch(path, checkpoint=tmp_path / "c.db").status == status


def test_a_claim_may_require_two_families(file, monkeypatch):
    checked = bc.Result(property="all", n=1, count=4, method="enum", status="checked")
    monkeypatch.setattr(verdict, "verify", lambda *_: checked)
    claim = '[[claim]]\nproperty = "all"\nn = 1\n'
    batch = bc.batch(file(claim, claim, 'require = "agree"\n'))
    assert [claim.status for claim in batch.claims] == ["checked", "unconfirmed"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('property = "monoton"\nn = 2', 8, "monotone"),
        ("n = 2", 7, "expected a property"),
        ('property = "all"', 7, "expected n"),
        ('property = "all"\nn = 0..5', 9, "quotes"),
        ('property = "all"\nn = -1', 9, "negative"),
        ('property = "all"\nn = [3, 2]', 9, "rising"),
        ('property = "all"\nn = "2,1"\nexpect = [4, 16]', 9, "rising"),
        ('property = "all"\nn = "1..2,0"\nexpect = [4, 16, 2]', 9, "rising"),
        ('property = "all"\nn = 2\nexpect = [1, 2]', 10, "a term for each"),
        ('property = "all"\nn = 2\nexpect = [1.6e1]', 10, "whole numbers"),
        ('property = "all"\nn = 2\nexpected = [16]', 10, "did you mean 'expect'"),
        ('property = """all\nn = x"""\nn = true\nName = "a"', 11, "as name"),
        ('property = "all"\nn = 2\nup_to = "npm"', 10, "unknown group"),
        ('property = "all"\nn = 2\nmethods = ["sat", "sut"]', 10, "unknown method"),
        ('property = "all"\nn = 2\ntimeout = "1h"', 10, "seconds"),
        ('property = "monotone"\nn = 2\nup_to = "np"', 8, "does not preserve"),
        ('property = "influence(9) == 0"\nn = 4', 8, "9"),
        ('define = ["a.def"]', 8, "before the first"),
        (f'property = "all"\nn = 2\nexpect = [{"1" * 5000}]', 10, "in quotes"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_mistake_is_refused_with_its_line_before_any_work(file, monkeypatch, text, line, words):
    monkeypatch.setattr(verdict, "verify", None)
    outcome = cli("batch", file(RIGHT, "[[claim]]\n", text))
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert re.search(rf"claims\.toml, line {line},", outcome.stderr) and words in outcome.stderr


PIECES = [
    *(
        "[[claim]]\n",
        "[claim]\n",
        "claim = [{n = 1}]\n",
        'property = "all"\n',
        "n = 1\n",
        "define = ",
    ),
    *("expect = ", "methods = ", "up_to = ", "name = ", "timeout = ", "by_weight = ", "require = "),
    *("n = ", "property = ", "[]\n", "[[1]]\n", "true\n", "1\n", '"x"\n', '""\n', "{}\n", "nan\n"),
    *("2020-01-01\n", '"""', "#", "a.b = 1\n", '"\\u0000"\n'),
]


@pytest.mark.long
@settings(max_examples=1500)
@given(st.booleans(), st.lists(st.sampled_from(PIECES), max_size=6).map("".join))
def test_fuzzing_gives_claims_or_our_error(tmp_path_factory, has_claim, text):
    path = tmp_path_factory.getbasetemp() / "fuzzed.toml"
    path.write_text('[[claim]]\nproperty = "all"\nn = 1\n' * has_claim + text)
    try:
        assert all(statement.cases for statement in batches._statements(path))
    except bc.InputError as error:
        assert "fuzzed.toml, line" in str(error)


TRIANGLE = f"""[[claim]]
name = "binomials"
property = "uniform(1) & weight == k"
n = "1..3"
let = {{k = "0..n"}}
{QUICK}expect = [[1, 1], [1, 2, "?"], [1, 3, 4, 1]]
"""
BY_DEGREE = f"""[[claim]]
name = "degrees"
property = "all"
n = "1..2"
by = "degree"
{QUICK}expect = [{{0 = 2, 1 = 2}}, {{0 = 2, 2 = "?", 3 = 5}}]
"""
JOINT = f"""[[claim]]
property = "affine"
n = 2
by = ["degree", "weight / 4"]
{QUICK}expect = [{{0 = {{0 = 1, 1 = 1}}, "1,1/2" = 6}}]
"""
OPTIMA = """[[claim]]
name = "widths"
property = "antichain & weight >= k"
maximize = "weight"
n = "2..3"
let = {k = [0, 3]}
expect = [[2, "none"], [3, 4]]
"""


@pytest.mark.parametrize("format", ["table", "markdown", "latex"])
def test_a_table_shows_the_expected_value_beside_each_cell_that_differs(file, format):
    printed = bc.batch(file(TRIANGLE, BY_DEGREE)).format(format)
    rows = [" ".join(re.sub(r"[|&\\]", " ", line).split()) for line in printed.splitlines()]
    assert {"n k=0 k=1 k=2 k=3", "2 1 2 1", "3 1 3 3 (expected 4) 1"} <= set(rows)
    assert "2 2 6 (expected 0) 8 0 (expected 5)" in rows


def test_claims_of_each_kind_in_each_format(file):
    batch = bc.batch(file(TRIANGLE, BY_DEGREE, JOINT, OPTIMA, RIGHT))
    assert [c.status for c in batch.claims] == [
        "mismatch",
        "mismatch",
        "agree",
        "mismatch",
        "agree",
    ]
    report = json.loads(batch.format("json"))
    optima = report["optima"]
    assert [(x["let"]["k"], x["value"], bool(x["against"]["mismatches"])) for x in optima] == [
        ("0", "2", False), ("3", None, False), ("0", "3", False), ("3", "3", True),
    ]  # fmt: skip
    rows = list(csv.DictReader(batch.format("csv").splitlines()))
    assert [
        (r["claim"], r["n"], r["let"], r["value"], r["expected"]) for r in rows if r["expected"]
    ] == [
        ("binomials", "3", "k=2", "", "4"),
        ("degrees", "2", "", "1", "0"),
        ("degrees", "2", "", "3", "5"),
        ("widths", "3", "k=3", "", "4"),
    ]
    assert "3 (expected 4)" in batch.format(verbose=True) and "stops here" in batch.format("bfile")


def test_a_cell_that_is_out_of_reach_closes_only_its_column(file):
    claim = '[[claim]]\nproperty = "weight <= k & sac"\nn = "5..6"\nlet = {k = [16, -1]}\n'
    batch = bc.batch(file(claim + 'methods = "fourier"\n'))
    assert [(r.n, r.let) for r in batch] == [(5, {"k": -1}), (6, {"k": -1})]
    assert batch.claims[0].open_cases == [(5, {"k": 16}), (6, {"k": 16})]
    assert re.search(r"^6 +0 \(unconfirmed\) +\?$", batch.format(), re.MULTILINE)


def test_a_checkpoint_keeps_the_cells_of_a_table(file, tmp_path, monkeypatch):
    path, claim = tmp_path / "run.db", TRIANGLE.replace("4, 1]]", "3, 1]]")
    first = bc.batch(file(claim), checkpoint=path)
    monkeypatch.setattr(verdict, "verify", None)
    again = bc.batch(file(claim), checkpoint=path)
    assert again.status == "agree"
    assert [(r.property, r.let, r.count) for r in again] == [
        (r.property, r.let, r.count) for r in first
    ]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (TRIANGLE.replace("[1, 1], ", "[1], "), 7, "for n=1 a list of 2"),
        (TRIANGLE.replace("[1, 1], ", ""), 7, "each of the 3 values of n"),
        (TRIANGLE.replace("{k = ", "{degree = "), 5, "would hide"),
        (TRIANGLE.replace('"0..n"', '"2..1"'), 5, "empty"),
        (TRIANGLE.replace('{k = "0..n"}', '"k=1"'), 5, "expected a table"),
        (TRIANGLE.replace('"0..n"', "1.5"), 5, "whole numbers"),
        (BY_DEGREE.replace("{0 = 2, 1 = 2}", "[2, 2]"), 7, "a table from value to count"),
        (BY_DEGREE.replace("1 = 2}", "a = 2}"), 7, "expected a value"),
        (BY_DEGREE.replace("1 = 2}", '"0/1" = 2}'), 7, "twice"),
        (BY_DEGREE + "by_weight = true\n", 8, "only one of the two"),
        (JOINT.replace('"1,1/2"', "1"), 6, "a table from value to count"),
        (OPTIMA + 'up_to = "perm"\n', 4, "no up_to"),
        (OPTIMA + 'minimize = "rank"\n', 4, "no minimize"),
        (OPTIMA.replace("[3, 4]", "[3, true]"), 7, "expected a value"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_table_of_the_wrong_shape_is_refused_with_its_line(file, monkeypatch, text, line, words):
    monkeypatch.setattr(claims.BatchRun, "run", lambda *_: 1 / 0)
    with pytest.raises(bc.InputError, match=rf"(?s)line {line}\b.*{words}"):
        bc.batch(file(text))


@pytest.mark.long
def test_the_example_reruns_three_published_tables():
    batch = bc.batch(ROOT / "examples/tables.toml")
    assert [claim.status for claim in batch.claims] == ["agree"] * 3
    assert all(x.against.compared for claim in batch.claims for x in claim.results + claim.optima)
