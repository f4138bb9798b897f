import itertools
import json
import shutil
import time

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
from boolcount.planning import tuning
from boolcount.planning.methods import METHODS, base
from boolcount.planning.methods.base import Method
from boolcount.planning.plan import UNKNOWN, Budget, Cost, Plan
from boolcount.simplex.job import SimplexJob
from boolcount.solvers.job import SolverJob
from boolcount.theory import burnside
from boolcount.work import context
from boolcount.work.context import stop_if_asked

from ..enumerate.test_lift import MATROID
from ..support import ROOT, cli, query
from ..work.test_checkpoint import edit, saved

KROM = "forall x, y, z: f(x) & f(y) & f(z) -> f(x & y | y & z | x & z)"


def claimant(name, cost, is_endless=False):
    """A method that says what it is told to, and counts 42 unless it never ends."""

    def count(_):
        while is_endless:
            stop_if_asked()
            time.sleep(0.01)
        return [42]

    members = {"name": name, "family": name, "reads": None, "least_seconds": 0.0}
    members |= {"_obstacle": lambda _: None, "_cost": lambda _, budget: cost}
    return type(name, (Method,), {**members, "_work": lambda _: Plan([], count)})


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
    monkeypatch.setitem(METHODS, "new", claimant("new", Cost(100.0)))
    assert bc.count("horn", 5) == 2771104


def test_a_method_that_knows_its_cost_is_asked_before_any_that_needs_a_pilot_run(monkeypatch):
    monkeypatch.setattr(METHODS["lift"], "_pilot", None)
    assert bc.estimate("monotone & self_dual", 8).method == "lattice"


def test_a_plan_lists_its_jobs_before_any_runs():
    """One for each partition of 5, and then of 4 for the degenerate classes."""
    plan = METHODS["lattice"](query("monotone & nondegenerate", 5, "perm")).plan(Budget(0))
    assert len({task.job().key for task in plan.tasks}) == 7 + 5 and plan.cost.is_sure


def test_a_long_count_is_refused_with_its_time_or_raced_if_expected(monkeypatch, only):
    monkeypatch.setattr(tuning, "FIRST_SLICE_SECONDS", 0.05)
    only(claimant("slow", Cost(3e5, False), is_endless=True), claimant("vague", UNKNOWN))
    with pytest.raises(bc.OutOfReachError, match=r"about 3 days, by slow.*--timeout"):
        bc.count("horn", 6)
    assert bc.sequence("horn", 6, timeout=60)[0].method == "vague"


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


def test_lift_and_enum_confirm_each_other():
    result = bc.verify(MATROID, 6, up_to="perm", methods="lift,enum")
    assert (result.status, result.count) == ("agree", 98)
    assert result.shared == ("parser", "invariance", "presolve", "grounding", "vectors")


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
def test_a_cost_that_is_outrun_has_to_compete_again(monkeypatch, only, is_sure):
    monkeypatch.setattr(tuning, "LEEWAY", 0.2)
    only(claimant("rash", Cost(0.01, is_sure), is_endless=True), claimant("sound", Cost(0.5)))
    assert bc.estimate("horn", 6).method == "rash"
    assert bc.sequence("horn", 6, timeout=30)[0].method == "sound"


def test_verify_doubts_a_sure_cost_too(monkeypatch, only):
    monkeypatch.setattr(tuning, "LEEWAY", 0.2)
    monkeypatch.setattr(tuning, "EXTRA_SECONDS", 0.1)
    rash = claimant("rash", Cost(0.02), is_endless=True)
    only(claimant("first", Cost(0.01)), rash, claimant("sound", Cost(0.5)))
    result = bc.verify("horn", 6, timeout=30)
    assert result.status == "agree" and [run.count for run in result.runs] == [42, None, 42]


def test_slow_pilot_runs_leave_verify_time_for_its_verdict(only):
    def endless(*_):
        while True:
            stop_if_asked()
            time.sleep(0.01)

    members = {"_cost": endless, "least_seconds": 1.0}
    slow = (type("Slow", (claimant(f"slow{k}", UNKNOWN),), members) for k in range(8))
    only(claimant("first", Cost(0.01)), *slow)
    assert bc.verify("horn", 6, timeout=6).count == 42


def test_compiling_does_not_outrun_a_cost(monkeypatch, only):
    def count(_):
        context.compilation.seconds += 0.3
        time.sleep(0.3)
        stop_if_asked()
        return [42]

    monkeypatch.setattr(tuning, "LEEWAY", 0.2)
    only(slow := claimant("compiled", Cost(0.01)), claimant("other", Cost(0.02)))
    slow._work = lambda _: Plan([], count)
    assert bc.sequence("horn", 6)[0].method == "compiled"


def test_a_diagram_is_guessed_from_the_sizes_before():
    """Its first pilot run cannot build this one, and `lift` expects to take for ever."""
    (row,) = (sequence for sequence in sequences() if sequence["id"] == "A326940")
    estimate = bc.estimate(row["formula"], 8)
    assert (estimate.method, estimate.sure) == ("bdd", False) and estimate.seconds < 60


def uncompiled(name, cost, seconds):
    return type(name, (claimant(name, cost),), {"compile_seconds": seconds})


@pytest.mark.parametrize(("rival_seconds", "chosen"), [(2.0, "rival"), (60.0, "engine")])
def test_compiling_is_weighed_against_the_count(only, rival_seconds, chosen):
    only(uncompiled("engine", Cost(0.5), 10.0), claimant("rival", Cost(rival_seconds)))
    assert bc.estimate("horn", 6).method == chosen


def test_nothing_is_compiled_for_a_third_opinion(only):
    first, second, third = (claimant(name, Cost(0.01)) for name in ("first", "second", "third"))
    only(first, second, uncompiled("engine", Cost(0.02), 10.0), third)
    result = bc.verify("horn", 6)
    assert [run.count for run in result.runs] == [42, 42, None, 42]
    assert "compiled" in result.runs[2].skipped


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
