import itertools
import json
import math
import shutil
import sqlite3
import time
from contextlib import closing

import pytest

import boolcount as bc
from benchmarks.reach import sequences
from boolcount.enumerate.lift.job import LiftJob
from boolcount.enumerate.lift.pilot import choosing as lift_planning
from boolcount.enumerate.lift.sieve import SieveJob
from boolcount.enumerate.lift.sums.join import SumsJob
from boolcount.enumerate.population.job import PopulationJob
from boolcount.enumerate.regular import RegularJob
from boolcount.enumerate.split_join.job import EnumJob
from boolcount.messages.durations import about
from boolcount.planning import scheduler
from boolcount.planning.methods import METHODS, base
from boolcount.planning.methods.base import Method
from boolcount.planning.plan import UNKNOWN, Cost, Plan
from boolcount.runs.verifying.verification import Verification
from boolcount.simplex.job import SimplexJob
from boolcount.solvers.job import SolverJob
from boolcount.theory import burnside
from boolcount.work.context import current, stop_if_asked

from ..enumerate.test_lift import MATROID
from ..support import ROOT, cli, query
from ..work.test_checkpoint import edit, saved

KROM = "forall x, y, z: f(x) & f(y) & f(z) -> f(x & y | y & z | x & z)"


def claimant(name, cost, is_endless=False, **more):
    """A method that says what it is told to, and counts 42 unless it never ends."""

    def count(_):
        if cost.seconds < math.inf:
            current().turn.stage.promise(cost.seconds, cost.is_sure)
        while is_endless:
            stop_if_asked()
            time.sleep(0.01)
        return [42]

    members = {"name": name, "family": name, "reads": None, "least_seconds": 0.01}
    members |= {"_obstacle": lambda _: None, "cost": lambda _, budget: cost}
    return type(name, (Method,), {**members, "plan": lambda _: Plan([], count), **more})


@pytest.fixture
def only():
    def install(*methods):
        METHODS.clear()
        METHODS.update({method.name: method for method in methods})

    real = list(METHODS.values())
    yield install
    install(*real)


def test_a_new_method_needs_no_planner_code(monkeypatch):
    monkeypatch.setitem(METHODS, "new", claimant("new", Cost(0.01)))
    assert bc.estimate("horn", 6).method == "new" and bc.count("horn", 6) == 42
    monkeypatch.setitem(METHODS, "new", claimant("new", Cost(100.0), least_seconds=100.0))
    assert bc.count("horn", 5) == 2771104


def test_a_method_that_knows_its_cost_is_asked_before_any_that_needs_a_pilot_run(monkeypatch):
    monkeypatch.setattr(METHODS["lift"], "_pilot", None)
    assert bc.estimate("monotone & self_dual", 8).method == "lattice"


def test_a_grounding_that_was_quick_does_not_hold_back_the_second_method(runner):
    slow = {"least_seconds": 1000.0, "start_seconds": 0.01}
    kinds = [
        claimant("first", UNKNOWN, share=10**6, **slow),
        claimant("second", UNKNOWN, **slow),
        claimant("endless", UNKNOWN, is_endless=True),
    ]
    contest = scheduler.Scheduler([kind(query("horn", 5)) for kind in kinds], runner)
    runner.supervise(contest.confirm)
    assert [method.name for method in contest.outcomes] == ["first", "second"]


def test_a_plan_lists_its_jobs_before_any_runs():
    """One for each partition of 5, and then of 4 for the degenerate classes."""
    plan = METHODS["lattice"](query("monotone & nondegenerate", 5, "perm")).plan()
    assert len({task.job().key for task in plan.tasks}) == 7 + 5


@pytest.mark.parametrize(
    ("is_sure", "words"), [(True, "about 3 days, by slow"), (False, "over an hour, as far as")]
)
def test_a_long_count_is_refused_or_raced_if_expected(only, is_sure, words):
    only(claimant("slow", Cost(3e5, is_sure), is_endless=True), claimant("vague", UNKNOWN))
    with pytest.raises(bc.OutOfReachError, match=f"{words}.*--timeout"):
        bc.count("horn", 6)
    assert bc.sequence("horn", 6, timeout=60)[0].method == "vague"


def test_a_guess_is_not_printed_as_a_time(only):
    only(claimant("rash", Cost(100.0, is_sure=False)))
    printed = cli("count", "horn", "-n", 6, "--estimate").stdout
    assert printed == "n=6: rash, which cannot tell how long it would take\n"
    assert (bc.estimate("horn", 6).seconds, bc.estimate("horn", 6).sure) == (100, False)


@pytest.mark.long
@pytest.mark.parametrize("method", ["auto", "lift"])
def test_an_estimate_does_not_depend_on_the_clock_or_the_cores(monkeypatch, method):
    """Every clock jumps a minute each time that it is read."""
    calm, ticks = bc.estimate(MATROID, 8, method=method, jobs=2), itertools.count(step=60)
    for name in ("time", "monotonic", "perf_counter", "process_time", "thread_time"):
        monkeypatch.setattr(time, name, lambda: float(next(ticks)))
        monkeypatch.setattr(time, f"{name}_ns", lambda: next(ticks) * 10**9)
    assert bc.estimate(MATROID, 8, method=method, jobs=1) == calm


def test_estimates_from_the_command_line():
    assert cli("count", "monotone", "-n", "7..8", "--estimate").stdout == (
        "n=7: lattice, a second or less\nn=8: matrix, a second or less\n"
    )
    outcome = cli("count", "unate", "-n", 8, "--by-weight", "--estimate", "--format", "json")
    (estimate,) = json.loads(outcome.stdout)["estimates"]
    assert (estimate["method"], estimate["seconds"], estimate["sure"]) == ("lattice", 3, True)
    outcome = cli("count", "horn", "-n", 5, "--estimate", "--method", "ganak")
    assert "cannot tell" in outcome.stdout or "not installed" in outcome.stderr


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (0.2, "a second or less"),
        (94, "about 90 seconds"),
        (9e3, "about 2 hours"),
        (1e20, "about 10^12 years"),
    ],
)
def test_durations(seconds, words):
    assert about(seconds) == words


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "prop", "n", "job", "expected"),
    [
        ("auto-enum", "forall x, y: f(x) & f(y) -> f(x | y)", 6, EnumJob, 151947502948),
        (
            "auto-bdd",
            "f(ones) & exists i in vars: forall x: f(x) -> x[i]",
            8,
            SolverJob,
            1361129467683753853595244012815395920687,
        ),
    ],
)
def test_auto_resumes_what_the_first_release_began(
    monkeypatch, tmp_path, name, prop, n, job, expected
):
    """Each file lacks unit 1 alone. Today `auto` would mirror the first, and lift the second."""
    shutil.copy(ROOT / f"tests/fixtures/checkpoint-v1-{name}.db", path := tmp_path / "run.db")
    monkeypatch.setitem(METHODS, "new", claimant("new", Cost(0.01)))
    units, run = [], job.run
    monkeypatch.setattr(job, "run", lambda self, tables, k: units.append(k) or run(self, tables, k))
    assert bc.count(prop, n, checkpoint=path) == expected and units == [1]


def test_lift_resumes_the_strategy_that_it_began(monkeypatch, tmp_path):
    path, units, run = tmp_path / "run.db", [], LiftJob.run
    assert bc.count(MATROID, 8, method="lift", checkpoint=path) == 10607540 and saved(path) > 100
    edit(path, "DELETE FROM units WHERE unit < 50")
    monkeypatch.setattr(lift_planning, "LiftPilot", None)
    monkeypatch.setattr(
        LiftJob, "run", lambda self, tables, k: units.append(k) or run(self, tables, k)
    )
    assert bc.count(MATROID, 8, method="lift", checkpoint=path, jobs=1) == 10607540
    assert sorted(units) == list(range(50))


def test_auto_takes_population_where_it_is_quicker():
    (result,) = bc.sequence("topology", 8)
    assert (result.method, result.count) == ("population", 642779354)


@pytest.mark.long
def test_lift_and_enum_confirm_each_other():
    result = bc.verify(MATROID, 6, up_to="perm", methods="lift,enum")
    assert (result.status, result.count) == ("agree", 98)
    assert result.shared == ("parser", "invariance", "presolve", "grounding", "vectors")


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "prop", "n", "job", "units", "expected"),
    [
        ("lift", KROM, 7, LiftJob, 2048, 5167757614),
        pytest.param("sums", "resilient(2)", 6, SumsJob, 32, 16750860, marks=pytest.mark.long),
        (
            "sieve",
            "!f(zeros) & covering & t1",
            7,
            SieveJob,
            256,
            170141181796805105960861096082778425120,
        ),
        ("population", "topology", 8, PopulationJob, 256, 642779354),
        ("simplex", "threshold", 8, SimplexJob, 16, 17561539552946),
        ("regular", "threshold & nondegenerate", 8, RegularJob, 8, 17494930604032),
    ],
)
def test_stored_files_resume(monkeypatch, tmp_path, name, prop, n, job, units, expected):
    """Each holds every fourth unit, so the count is right only if the split is what it was."""
    shutil.copy(ROOT / f"tests/fixtures/checkpoint-v1-{name}.db", path := tmp_path / "run.db")
    done, run = [], job.run
    monkeypatch.setattr(job, "run", lambda self, tables, k: done.append(k) or run(self, tables, k))
    method = name if name in METHODS else "lift"
    assert bc.count(prop, n, method=method, checkpoint=path) == expected
    assert sorted(done) == [unit for unit in range(units) if unit % 4]


@pytest.mark.parametrize("is_sure", [False, True])
def test_a_promise_that_is_not_kept_starves_no_rival(only, is_sure):
    sound = claimant("sound", Cost(0.2), least_seconds=0.2)
    only(claimant("rash", Cost(0.01, is_sure), is_endless=True), sound)
    assert bc.estimate("horn", 6).method == "rash"
    assert bc.sequence("horn", 6)[0].method == "sound"


def test_verify_finds_the_one_method_that_ends(only):
    endless = (claimant(f"endless{k}", Cost(0.02), is_endless=True) for k in range(6))
    only(claimant("first", Cost(0.01)), *endless, claimant("sound", UNKNOWN, least_seconds=0.05))
    result = bc.verify("horn", 6)
    assert result.status == "agree" and [run.count for run in result.runs] == [42, *[None] * 6, 42]


def test_a_method_of_the_first_counts_family_gets_no_more_time(only):
    cousin = claimant("cousin", Cost(0.01), is_endless=True, family="first", least_seconds=0.5)
    only(claimant("first", Cost(0.01)), cousin, claimant("other", UNKNOWN, least_seconds=9.0))
    assert bc.verify("horn", 6).runs[1].skipped == "a method of its family has counted"


@pytest.mark.parametrize("terms_left", [1, 2, 100])
@pytest.mark.parametrize("timeout", [1, 30, 61, 10**4])
def test_a_timeout_never_shortens_the_wait_for_a_second_family(timeout, terms_left):
    assert scheduler.patience(timeout, terms_left) >= scheduler.patience(math.inf, terms_left)


def test_a_method_that_is_sure_to_be_slow_does_not_cut_the_pilot_runs_of_others_short(only):
    def cost(_, budget):
        return Cost(1.0) if budget.pilot_seconds > 0.5 else UNKNOWN

    only(
        claimant("slow", Cost(1e6), is_endless=True),
        type("late", (claimant("late", UNKNOWN),), {"cost": cost}),
    )
    assert bc.count("horn", 6) == 42


@pytest.fixture
def unchecked(monkeypatch):
    """The partial checks would refute a claimant's 42."""
    monkeypatch.setattr(Verification, "_begin_checks", lambda _: None)


def slow_specialist(least_seconds, seconds):
    def count(_):
        for _ in range(int(seconds / 0.01)):
            stop_if_asked()
            time.sleep(0.01)
        return [42]

    def specialise(self, asked):
        Method.__init__(self, asked)
        self.is_specialist = True

    members = {"least_seconds": least_seconds, "plan": lambda _: Plan([], count)}
    return claimant("slow", UNKNOWN, __init__=specialise, **members)


@pytest.mark.parametrize("timeout", [None, 150])
def test_a_specialist_is_not_begun_if_it_cannot_end_in_time(only, unchecked, timeout):
    only(claimant("first", Cost(0.01)), slow_specialist(200, 100))
    assert "would take about 3 minutes" in bc.verify("horn", 6, timeout=timeout).runs[1].skipped


def test_a_specialist_that_fits_the_timeout_is_awaited(only, unchecked, monkeypatch):
    monkeypatch.setattr(scheduler, "patience", lambda *_: 0.05)
    only(claimant("first", Cost(0.01)), slow_specialist(0.5, 0.5))
    assert bc.verify("horn", 6, timeout=100).status == "agree"
    assert bc.verify("horn", 6).runs[1].count is None


def test_a_rival_that_runs_out_of_memory_does_not_end_the_count(only):
    def greedy(_):
        raise MemoryError

    only(claimant("greedy", Cost(0.01), plan=greedy), claimant("frugal", UNKNOWN, least_seconds=1))
    assert bc.count("horn", 6) == 42


def test_a_checkpoint_names_its_method_and_strategy(monkeypatch, tmp_path):
    """So resuming takes no pilot run, and builds no job but that one."""
    path, built, build = tmp_path / "run.db", [], PopulationJob.__init__
    assert bc.count("topology", 7, method="population", checkpoint=path) == 9535241  # A000798
    with closing(sqlite3.connect(path)) as db:
        ((method, strategy),) = db.execute("SELECT method, strategy FROM jobs")
    monkeypatch.setattr(METHODS["population"], "pilot", None)
    monkeypatch.setattr(
        PopulationJob, "__init__", lambda job, *x: built.append(job) or build(job, *x)
    )
    assert bc.count("topology", 7, method="population", checkpoint=path) == 9535241
    assert (method, [json.dumps(job.strategy) for job in built]) == ("population", [strategy])


@pytest.mark.long
def test_a_file_of_an_earlier_release_resumes_twice(monkeypatch, tmp_path):
    """The first run names its jobs, and the second goes by those names."""
    shutil.copy(ROOT / "tests/fixtures/checkpoint-v1-auto-enum.db", path := tmp_path / "run.db")
    monkeypatch.setitem(METHODS, "new", claimant("new", Cost(0.01)))
    units, run = [], EnumJob.run
    monkeypatch.setattr(EnumJob, "run", lambda job, x, k: units.append(k) or run(job, x, k))
    for _ in range(2):
        edit(path, "DELETE FROM units WHERE unit = 1")
        assert bc.count("forall x, y: f(x) & f(y) -> f(x | y)", 6, checkpoint=path) == 151947502948
    assert units == [1, 1]


@pytest.mark.long
def test_a_diagram_is_guessed_from_the_sizes_before():
    """Its first pilot run cannot build this one, and `lift` expects to take for ever."""
    (row,) = (sequence for sequence in sequences() if sequence["id"] == "A326940")
    estimate = bc.estimate(row["formula"], 8)
    assert (estimate.method, estimate.sure) == ("bdd", False) and estimate.seconds < 60


def uncompiled(name, cost, seconds):
    return claimant(name, cost, compile_seconds=seconds)


@pytest.mark.parametrize(("rival_seconds", "chosen"), [(2.0, "rival"), (60.0, "engine")])
def test_compiling_is_weighed_against_the_count(only, rival_seconds, chosen):
    only(uncompiled("engine", Cost(0.5), 10.0), claimant("rival", Cost(rival_seconds)))
    assert bc.estimate("horn", 6).method == chosen


def test_nothing_is_compiled_for_a_third_opinion(only):
    first, second, third = (claimant(name, Cost(0.01)) for name in ("first", "second", "third"))
    only(first, second, uncompiled("engine", Cost(0.02), 10.0), third)
    assert [run.count for run in bc.verify("horn", 6).runs] == [42, 42, None, 42]


def test_a_kernel_is_compiled_for_the_second_family(only):
    only(claimant("first", Cost(0.01)), uncompiled("engine", Cost(0.02), 10.0))
    assert bc.verify("horn", 6).status == "agree"


@pytest.mark.parametrize("n", [9, 12])
def test_a_formula_that_is_too_large_gets_no_pilot_run(monkeypatch, n):
    monkeypatch.setattr(base.GeneralMethod, "_extrapolated", None)
    with pytest.raises(bc.OutOfReachError, match="too large to write out"):
        bc.count("algebraic_immunity == 3", n)


def test_a_cost_is_told_without_listing_the_terms_of_a_large_group(monkeypatch):
    monkeypatch.setattr(burnside, "terms", None)
    assert bc.estimate("all", 11, up_to="ea", method="population").seconds > 60
