import bz2
import gzip
import lzma
import random
import time
from functools import partial
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.checking import scpog
from boolcount.commands import cnf_files
from boolcount.commands.cnf_files import SOLVERS, count_cnf_file
from boolcount.formats.dimacs import CnfFile, read_dimacs
from boolcount.formats.text import MAX_BYTES, decode
from boolcount.planning import scheduler
from boolcount.planning.methods import METHODS
from boolcount.solvers.job import SolverJob
from boolcount.work import progress
from boolcount.work import runner as runners
from boolcount.work.context import stop_if_asked

from ..strategies import NAMES
from ..support import INPUTS, cli, needs_ganak, results_of

INSTALLED = [name for name in SOLVERS if METHODS[name].is_installed()]


@pytest.fixture(scope="module")
def counted(runner):
    def count(cnf, methods=None):
        cnf = read_dimacs(cnf, "test") if isinstance(cnf, str) else cnf
        result = runner.supervise(lambda: count_cnf_file(cnf, "test", methods, runner))
        assert result.status == ("unconfirmed" if methods and len(methods) == 1 else "agree")
        return result.count

    return count


@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("n", [3, 4])
def test_export_then_count(by, counted, name, n):
    """At n=4 the definition is the second opinion: the other solvers stall on some of these."""
    methods = None if n == 3 else ["sat"]
    text, expected = bc.export(name, n), by("brute", name, n).count
    bare = "".join(line for line in text.splitlines(True) if line[0] != "c")
    assert counted(text, methods) == expected
    assert counted(bare, methods) == expected


def test_export_names_the_cells():
    text = bc.export("f(e(1))", 2)
    assert text.startswith("c t pmc\n") and "c variable 3 is f(10)\n" in text
    assert text.endswith("p cnf 4 1\nc p show 1 2 3 4 0\n3 0\n")


@pytest.mark.parametrize(
    ("text", "expected", "warns"),
    [
        ("p cnf 2 1\n1 2 0\n%\n0\n", 3, False),
        ("p cnf 0 0", 1, False),
        ("p cnf 0 1\n0", 0, False),
        ("p cnf 5 1\n1 2 0", 24, False),
        ("p cnf 3 1\n1 -1 0", 8, False),
        ("p\tcnf  3 2 7\n 1\n\t2 0 -1\nc between\n3 0 c after\n", 4, False),
        ("c p show 1 0\np cnf 4 1\nc p show 2\n1 2 3 0\nc p show 4 1 0", 8, False),
        ("c ind 1 2 0\nc independent of 3\np cnf 3 1\n1 2 0", 3, False),
        ("p cnf 3 1\nc p show 0\n1 2 0", 1, False),
        ("p cnf 1 2\nc p show 0\n1 0 -1 0", 0, False),
        ("c t pmc\np cnf 3 1\n1 2 0", 1, True),
        ("p cnf 2 1\n1 2", 3, True),
        ("c p show 1 2 0 c p show 3 0 c the end\np cnf 4 1\n1 2 0", 6, False),
        ("c ind: 1 2 0\np cnf 3 1\n1 2 0", 3, False),
        ("c MUST MULTIPLY BY 2**5\np cnf 2 1\n1 2 0", 3, True),
        ("p cnf 2 1\n1 2 0\nc ind 1 2 0\nc MUST MUTIPLY BY 2**10", 3, True),
        ("p cnf 2 1\n1 2 0\n-1 0", 1, True),
        ((INPUTS / "projected_2020.cnf").read_text(), 4, False),
        ("p pcnf 3 1\n1 2 0\nvp 1 0\nvp 2 0", 3, False),
        ("p pcnf 3 1 1\n1 2 0\nvp 1 2 0", 3, True),
        ((INPUTS / "xor_line.cnf").read_text(), 3, False),
        ("p cnf 3 1\n1 2 0\nx -1 2 3 0", 3, False),
        ("p cnf 2 1\nx1 1 2 0", 2, False),
        ("p cnf 2 1\nx1 -1 0", 4, False),
        ("p cnf 2 1\nx 0", 0, False),
        ("c t pwmc\nc p show 1 0\np cnf 2 0", 2, True),
    ],
)
def test_dialects(counted, text, expected, warns):
    assert counted(text, INSTALLED) == expected
    assert bool(read_dimacs(text, "test").warnings) == warns


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no header"),
        ("1 2 0", "line 1: expected the header"),
        ("p cnf 2 1\n\n1 3 0", "line 3: found the literal 3"),
        ("c\np cnf 2 2\n1 2 0", "line 2: the header declares 2 clauses"),
        ("p cnf 2 1\n1 2 0\n0", "line 3: .*lone 0"),
        ("p cnf 2 1\n1 2 0\n%\n-1 0", "line 4: .*after the closing"),
        ("p cnf 2 1\n1 2.0 0", "line 2: expected a literal"),
        ("p cnf 2 1\n1 ٢ 0", "line 2: expected a literal"),
        ("p cnf 2 1\nx1 2", "line 2: expected an XOR line"),
        ("p cnf 2 1\nx1 3 0", "line 2: found the literal 3"),
        ("p pcnf 2 0 2\nvp 1 0", "line 1: the header declares 2 shown"),
        ("c p show 3 0\np cnf 2 0", "line 1: variable 3 is shown"),
        ("p cnf 2 0\nc p show 1 0 2 0", "line 2: expected positive"),
        ("p cnf 2 0\np cnf 2 0", "line 2: a second header"),
        ("p cnf -1 0", "line 1"),
        ("p cnf 1000000000000 1\n1 0", "limit of 10000000"),
        ("c t wmc\np cnf 1 0\nc p weight 1 0.5 0", "line 3: weighted"),
        ("p cnf 1 0\nw 1 0.5", "line 2: weighted"),
        ("p cnf 1 0\nc weights 0.3 0.7", "line 2: weighted"),
        ("p wcnf 1 1\n3 1 0", "line 1: weighted"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(bc.InputError, match=words):
        read_dimacs(text, "test")


@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzip.compress,
        bz2.compress,
        lzma.compress,
        partial(lzma.compress, format=lzma.FORMAT_ALONE),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_and_standard_input(tmp_path, pack, encoding):
    data = pack("c café\r\np cnf 2 1\r\n1 2 0\r\n".encode(encoding))
    (path := tmp_path / "problem").write_bytes(data)
    outcome = cli("dimacs", path) if pack is bytes else cli("dimacs", "-", input=data)
    assert outcome.exit_code == 0 and "s SATISFIABLE\nc s type mc\n" in outcome.stdout
    assert outcome.stdout.endswith("c s exact arb int 3\n")


def test_a_large_count_and_the_json_shape():
    outcome = cli("dimacs", "-", "--format", "json", input="p cnf 16384 0")
    (result,) = results_of(outcome)
    assert len(result["count"]) == 4933 and len(result["runs"]) == 2


@needs_ganak
def test_one_long_clause(counted):
    assert counted(f"p cnf 2000 1\n{' '.join(map(str, range(1, 2001)))} 0") == 2**2000 - 1


@needs_ganak
@pytest.mark.parametrize(
    ("shown", "expected"), [(900, 2**900 - 2**500 - 2**600 + 2**200), (500, 2**500 - 2**100)]
)
def test_long_clauses_with_and_without_projection(counted, shown, expected):
    clauses = [list(range(1, 401)), list(range(-900, -600)) if shown == 900 else [1, 900]]
    assert counted(CnfFile(900, clauses, set(range(1, shown + 1))), ["ganak", "bdd"]) == expected


def stalling(monkeypatch, *stalled):
    def run(job, tables, unit, right=SolverJob.run):
        while job.label in stalled:
            stop_if_asked()
            time.sleep(0.01)
        return right(job, tables, unit)

    monkeypatch.setattr(SolverJob, "run", run)


def test_a_solver_that_stalls_hides_no_answer(monkeypatch):
    stalling(monkeypatch, "ganak")
    result = bc.dimacs(INPUTS / "xor_line.cnf")
    counted = [run.method for run in result.runs if run.count is not None]
    assert (result.status, result.count, counted) == ("agree", 3, ["bdd", "sat"])


@pytest.mark.long
@pytest.mark.parametrize("named", [[], ["--methods", "ganak,bdd"]])
def test_a_lone_answer_is_told_early_and_outlives_the_timeout(monkeypatch, named):
    stalling(monkeypatch, "ganak", "sat")
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(cnf_files, "_PROOF_DELAY_SECONDS", 600)
    monkeypatch.setattr(runners, "_REPORTING", 597)
    outcome = cli("dimacs", INPUTS / "xor_line.cnf", "--timeout", 600, *named)
    assert (
        outcome.exit_code == 3 and "c o bdd: 3" in outcome.stdout and "s UNKNOWN" in outcome.stdout
    )
    assert "bdd alone has counted 3" in outcome.stderr


def test_a_rechecked_proof_is_a_second_opinion(monkeypatch):
    stalling(monkeypatch, "ganak", "sat")
    monkeypatch.setattr(cnf_files, "_PROOF_DELAY_SECONDS", 0)
    result = bc.dimacs(INPUTS / "xor_line.cnf")
    counts = {run.method: run.count for run in result.runs if run.count is not None}
    assert (result.status, counts) == ("agree", {"bdd": 3, "proof": 3})


def test_a_proof_that_the_checker_refuses_confirms_nothing(monkeypatch):
    def refuse(*_):
        raise scpog.RefusedError("a step does not follow")

    stalling(monkeypatch, "ganak", "sat")
    monkeypatch.setattr(cnf_files, "_PROOF_DELAY_SECONDS", 0)
    monkeypatch.setattr(scheduler, "PATIENT_SECONDS", 1)
    monkeypatch.setattr(scpog, "proven_count", refuse)
    assert bc.dimacs(INPUTS / "xor_line.cnf").status == "unconfirmed"


def test_a_proof_is_no_opinion_on_a_projected_count(monkeypatch):
    monkeypatch.setattr(cnf_files, "_PROOF_DELAY_SECONDS", 0)
    assert "proof" not in {run.method for run in bc.dimacs(INPUTS / "projected_2020.cnf").runs}


def test_one_solver_alone_gives_no_answer_line():
    outcome = cli("dimacs", "-", "--methods", "sat", input="p cnf 2 0")
    assert (
        outcome.exit_code == 3 and "exact" not in outcome.stdout and "s UNKNOWN" in outcome.stdout
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(b" " * 2**20) * (8 * MAX_BYTES >> 20), "limited to"),
        (gzip.compress(b"p cnf 2 1\n1 2 0\n")[:-6], "damaged"),
        (lzma.compress(b"p cnf 2 1\n1 2 0\n")[:-20], "damaged"),
        (bz2.compress(b"p cnf 2 1\n1 2 0\n")[:-9], "damaged"),
        (b"PK\x03\x04", "zip"),
    ],
    ids=range(5),
)
def test_bad_archives(data, words):
    outcome = cli("dimacs", "-", input=data)
    assert outcome.exit_code == 2 and words in outcome.stderr


literals = st.integers(1, 6).flatmap(lambda v: st.sampled_from([v, -v]))


@settings(max_examples=80)
@given(
    st.lists(st.lists(literals, min_size=1, max_size=4), max_size=9),
    st.none() | st.sets(st.integers(1, 7)),
    st.lists(st.lists(literals, max_size=5), max_size=2),
)
def test_random_files_against_trying_everything(counted, clauses, shown, xors):
    models = (
        m
        for m in product((False, True), repeat=7)
        if all(any(m[abs(x) - 1] == (x > 0) for x in c) for c in clauses)
        and all(sum(m[abs(x) - 1] == (x > 0) for x in xor) % 2 for xor in xors)
    )
    seen = {m if shown is None else tuple(m[v - 1] for v in shown) for m in models}
    assert counted(CnfFile(7, clauses, shown, xors=xors), INSTALLED) == len(seen)


WORDS = [
    *b"p cnf pcnf vp x x1 c show ind t pmc % 0 0 0 1 2 -1 -2 3 - \xff \x00 1e3".split(),
    b"\n",
    b"\n",
    b"\r",
]


@settings(max_examples=600)
@given(
    st.sampled_from([b"", b"p cnf 2 1\n"]),
    st.binary() | st.lists(st.sampled_from(WORDS)).map(b" ".join),
)
def test_fuzzing_gives_a_sound_cnf_or_our_error(header, body):
    try:
        cnf = read_dimacs(decode(header + body), "test")
    except bc.InputError as error:
        assert "line" in str(error) and str(error).isprintable()
    else:
        assert all(0 < abs(x) <= cnf.variables for clause in cnf.clauses for x in clause)


def test_cardinality_lines(tmp_path):
    """At most 2 of 4, and 1 or 5: 4 ways with 1 true, twice, and 7 without."""
    (path := tmp_path / "atmost.cnf").write_text("p cnf+ 5 2\n1 2 3 4 <= 2\n1 5 0\n")
    assert ((result := bc.dimacs(path)).count, result.status) == (15, "agree")
    with pytest.raises(bc.InputError, match="cardinality lines"):
        bc.dimacs(path, certificate=tmp_path / "proof")
    for line in ("1 2 = 1", "1 0 2 <= 1", "k 1 1 2", "1 2 <= x", "1\n2 <= 1", "w 2*1 3*2 >= 2"):
        path.write_text(f"p cnf+ 2 1\n{line}\n")
        with pytest.raises(bc.InputError, match=r"line [23]"):
            bc.dimacs(path)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_cardinality_lines_against_trying_all(tmp_path, seed):
    """With repeated and opposite literals, and bounds that none or all meet."""
    rng, lines, left = random.Random(seed), [], list(product((False, True), repeat=7))
    for sign in rng.sample(["<=", ">=", "k"], 2):
        literals = [rng.choice((1, -1)) * rng.randint(1, 6) for _ in range(rng.randint(1, 7))]
        listed, k = " ".join(map(str, literals)), rng.randint(0, len(literals) // 2 + 1)
        lines.append(f"k {k} {listed} 0" if sign == "k" else f"{listed} {sign} {k}")
        sums = {x: sum(x[abs(v) - 1] == (v > 0) for v in literals) for x in left}
        left = [x for x in left if (sums[x] <= k if sign == "<=" else sums[x] >= k)]
    (path := tmp_path / "sums.cnf").write_text("\n".join(["p knf 7 2", *lines]))
    assert bc.dimacs(path, methods=INSTALLED).count == len(left)
