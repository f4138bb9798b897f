import random
import resource
import shutil
import sqlite3
import sys
import time
from contextlib import closing, suppress

import pytest

import boolcount as bc
from boolcount.enumerate.matrix.weights import WeightsJob
from boolcount.enumerate.split_join.job import EnumJob
from boolcount.fourier.characters import CharacterJob
from boolcount.fourier.codes import CodeJob
from boolcount.solvers.job import SolverJob

from ..enumerate.test_fourier import IMMUNE_7, RESILIENT_7
from ..support import MONOTONE_FORMULA, ROOT, SEQUENCES, finish, run, start, wait_for

UNBALANCED = "correlation_immune(1) & !balanced"
SAT = ["count", "balanced", "unate", "-n", 5, "--method", "sat", "--checkpoint"]


def saved(path):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{path}?mode=rw", uri=True)) as db:
        return db.execute("SELECT count(*) FROM units").fetchone()[0]
    return 0


def edit(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


@pytest.fixture
def units_run(monkeypatch):
    units = []
    for job in (SolverJob, EnumJob):

        def counting(self, tables, unit, original=job.run):
            units.append(unit)
            return original(self, tables, unit)

        monkeypatch.setattr(job, "run", counting)
    return units


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.db"


@pytest.mark.parametrize(("method", "n", "expected"), [("sat", 4, 4960), ("enum", 5, 2771104)])
def test_resuming_does_only_what_is_left(path, units_run, method, n, expected):
    prop = "horn & (f(e(2)) | !f(e(2)) | f(e(3)))"
    assert bc.count(prop, n, method=method, checkpoint=path, jobs=2) == expected
    everything = sorted(units_run)
    edit(path, "DELETE FROM units WHERE unit % 2 = 0")
    units_run.clear()
    assert bc.count(prop, n, method=method, checkpoint=path, jobs=1) == expected
    assert sorted(units_run) == everything[::2]


@pytest.mark.long
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (SAT, 18202),
        pytest.param(
            ["count", MONOTONE_FORMULA, "-n", 7, "--method", "enum", "--checkpoint"],
            2414682040998,
            marks=pytest.mark.long,
        ),
        pytest.param(
            ["count", "monotone", "-n", 8, "--method", "lattice", "--checkpoint"],
            SEQUENCES["monotone", "none"][8],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_kill_at_random_moments_then_resume(path, arguments, expected):
    rng = random.Random(5)
    for attempt in range(4):
        before, process = saved(path), start(*arguments, path, "--jobs", 1 + attempt % 2)
        if attempt:
            wait_for(lambda p=process, k=before: saved(path) > k or p.poll() is not None)
        time.sleep(rng.uniform(0, 0.3))
        process.kill()
        assert finish(process).stdout in ("", f"{expected}\n")
    assert saved(path) > 0
    assert run(*arguments, path).stdout == f"{expected}\n"


@pytest.mark.long
def test_two_runs_on_one_file(path):
    runs = [start(*SAT, path, "--jobs", 1) for _ in range(2)]
    assert [finish(process).stdout for process in runs] == ["18202\n"] * 2
    assert saved(path) == 256


@pytest.mark.long
def test_a_full_disk_keeps_what_was_saved(path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (32768, 32768))

    done = run(*SAT, path, "--jobs", 1, preexec_fn=limit_file_size)
    assert (done.returncode, done.stdout) == (2, "")
    assert "is the disk full?" in done.stderr and "Traceback" not in done.stderr
    assert 0 < saved(path) < 256
    assert run(*SAT, path).stdout == "18202\n"


def assert_refused(path, words, prop="horn", n=4, **options):
    before = path.read_bytes()
    with pytest.raises(bc.CheckpointError, match=words):
        bc.count(prop, n, checkpoint=path, **{"method": "sat", **options})
    assert path.read_bytes() == before and [p.name for p in path.parent.iterdir()] == [path.name]


@pytest.fixture
def version_one(path):
    """Half of `count horn -n 4 --method sat`, written by the first release."""
    shutil.copy(ROOT / "tests/fixtures/checkpoint-v1.db", path)
    return path


def test_a_version_one_file_resumes(version_one, units_run):
    assert bc.count("horn", 4, method="sat", checkpoint=version_one) == 4960
    assert sorted(units_run) == list(range(16, 32))


@pytest.mark.parametrize(
    ("prop", "n", "method"),
    [
        ("horn", 6, "enum"),
        ("monotone", 7, "lattice"),
        ("monotone", 7, "matrix"),
    ],
)
def test_version_one_units_still_mean_the_same(path, prop, n, method):
    """Each file has every third unit. A changed split under an unchanged key would show here."""
    shutil.copy(ROOT / f"tests/fixtures/checkpoint-v1-{method}.db", path)
    assert bc.count(prop, n, method=method, checkpoint=path) == SEQUENCES[prop, "none"][n]


@pytest.mark.parametrize(
    ("name", "prop", "n", "method", "job", "expected"),
    [
        ("characters", UNBALANCED, 7, "auto", CharacterJob, IMMUNE_7 - RESILIENT_7),
        ("code", "degree <= 2 & balanced", 7, "fourier", CodeJob, 300503590),
        ("weights", "balanced & monotone", 6, "matrix", WeightsJob, 492288),
    ],
)
def test_saved_sums_and_polynomials_are_reused(
    path, monkeypatch, name, prop, n, method, job, expected
):
    """Each file has the even units. The second count is from the weights of RM(2, 7)."""
    units, run_unit = [], job.run
    monkeypatch.setattr(job, "run", lambda *x: units.append(x[-1]) or run_unit(*x))
    shutil.copy(ROOT / f"tests/fixtures/checkpoint-v1-{name}.db", path)
    assert bc.count(prop, n, method=method, checkpoint=path) == expected
    assert units and all(unit % 2 for unit in units)


@pytest.mark.parametrize(
    "other",
    [
        {"prop": "unate"},
        {"n": 3},
        {"up_to": "perm"},
        {"method": "enum"},
        {"prop": bc.parse("horn", {"horn": "f(ones)"})},
    ],
)
def test_another_problem_is_refused(version_one, other):
    assert_refused(version_one, "another problem", **other)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE units SET tally = 'ff' WHERE unit = 3", "damaged"),
        ("UPDATE units SET unit = 30 WHERE unit = 3", "damaged"),
        ("DROP TABLE units", "damaged"),
        ("DELETE FROM command", "damaged"),
        ("PRAGMA user_version = 2", "format version 2"),
        ("PRAGMA application_id = 0", "not a boolcount checkpoint"),
    ],
)
def test_an_altered_file_is_refused(version_one, statement, words):
    edit(version_one, statement)
    assert_refused(version_one, words)


def test_other_files_are_refused(version_one):
    whole = version_one.read_bytes()
    for content in (b"my thesis\n", whole[:5000], whole[:100] + bytes(len(whole) - 100)):
        version_one.write_bytes(content)
        assert_refused(version_one, "damaged|not a boolcount checkpoint")


@pytest.mark.long
def test_flipped_bits_never_give_a_wrong_count(version_one):
    whole, rng = version_one.read_bytes(), random.Random(1)
    for place in rng.sample([k for k, byte in enumerate(whole) if byte], 150):
        damaged = bytearray(whole)
        damaged[place] ^= 1 << rng.randrange(8)
        version_one.write_bytes(damaged)
        try:
            assert bc.count("horn", 4, method="sat", checkpoint=version_one) == 4960
        except bc.CheckpointError:
            assert version_one.read_bytes() == damaged


@pytest.mark.parametrize("name", ["missing/run.db", "."])
def test_an_unusable_path(tmp_path, name):
    with pytest.raises(bc.CheckpointError):
        bc.count("horn", 2, checkpoint=tmp_path / name)


def test_opening_a_checkpoint_keeps_the_locks_that_this_process_holds(version_one):
    intruder = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN IMMEDIATE')"
    with closing(sqlite3.connect(version_one, isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        with pytest.raises(bc.TimedOutError):
            bc.count("horn", 4, method="sat", checkpoint=version_one, timeout=0.5)
        done = run("-c", intruder, version_one, command=[sys.executable])
    assert "database is locked" in done.stderr
