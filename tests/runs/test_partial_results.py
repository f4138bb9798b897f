"""What was finished is printed as it comes, and kept when time runs out."""

import json
import time

import pytest

import boolcount as bc
from boolcount.planning import scheduler
from boolcount.planning.methods import METHODS
from boolcount.planning.methods.base import Method
from boolcount.planning.plan import Plan
from boolcount.runs.verifying.checks import general
from boolcount.solvers.job import SolverJob
from boolcount.work import progress
from boolcount.work.context import stop_if_asked
from boolcount.work.runner import Runner

from ..support import cli, finish, start


@pytest.fixture
def timing_out(monkeypatch):
    """The time runs out just when the method `late` is asked for a count at n=3."""
    runners, begin = [], Runner.begin

    class Late(Method):
        name, family, reads, least_seconds = "late", "late", None, 0.0

        def _obstacle(self):
            return None

        def _count(self, _):
            while self.query.n == 3:
                runners[-1]._deadline = 0
                stop_if_asked()
                time.sleep(0.01)
            return [[2, 3, 6][self.query.n]]

        def plan(self):
            return Plan([], self._count)

    monkeypatch.setattr(Runner, "begin", lambda self, x: runners.append(self) or begin(self, x))
    monkeypatch.setitem(METHODS, "late", Late)


def test_the_error_carries_the_finished_terms(timing_out):
    heard = []
    with pytest.raises(bc.TimedOutError) as caught:
        bc.sequence("monotone", range(5), method="late", timeout=600, on_result=heard.append)
    assert [(r.n, r.count) for r in caught.value.results] == [(0, 2), (1, 3), (2, 6)]
    assert isinstance(caught.value.results, bc.Results) and heard == list(caught.value.results)


def test_an_error_before_any_term_carries_none(timing_out):
    with pytest.raises(bc.TimedOutError, match="no result") as caught:
        bc.sequence("monotone", 3, method="late", timeout=600)
    assert not caught.value.results


@pytest.mark.parametrize("format", ["table", "json", "csv", "markdown", "latex", "bfile"])
def test_every_format_prints_them_once(timing_out, format):
    options = ["--method", "late", "--timeout", 600, "--format", format]
    cut, whole = (cli("count", "monotone", "-n", sizes, *options) for sizes in ("0..4", "0..2"))
    assert (cut.exit_code, whole.exit_code) == (3, 0) and "timed out" in cut.stderr
    assert len(cut.stdout.splitlines()) == len(whole.stdout.splitlines()) >= 3
    if format == "bfile":
        assert cut.stdout.endswith("0 2\n1 3\n2 6\n")


def test_a_count_that_one_family_finished_is_unconfirmed(timing_out):
    options = ["--methods", "lattice,late", "--timeout", 600, "--format", "json"]
    outcome = cli("verify", "monotone", "-n", "2..4", *options)
    found = [(r["n"], r["count"], r["status"]) for r in json.loads(outcome.stdout)["results"]]
    assert outcome.exit_code == 3 and found == [(2, "6", "agree"), (3, "20", "unconfirmed")]


def test_a_disagreement_outranks_the_timeout(timing_out):
    outcome = cli("verify", "horn", "-n", "1..3", "--methods", "brute,late", "--timeout", 600)
    assert outcome.exit_code == 1 and "disagree" in outcome.stdout and "timed out" in outcome.stderr


def test_a_timeout_is_the_time_for_a_second_family(monkeypatch):
    """It needs longer than the wait that applies without one."""

    def slowly(job, tables, unit, right=SolverJob.run):
        for _ in range(100):
            stop_if_asked()
            time.sleep(0.015)
        return right(job, tables, unit)

    monkeypatch.setattr(SolverJob, "run", slowly)
    for name in set(METHODS) - {"lattice", "bdd"}:
        monkeypatch.setattr(METHODS[name], "refusal", "left out", raising=False)
    monkeypatch.setattr(scheduler, "PATIENT_SECONDS", 0.1)
    monkeypatch.setattr(general, "_CHECK_SECONDS", -1)
    monkeypatch.setattr(progress, "_DELAY", 0)
    assert bc.verify("monotone", 5).status == "unconfirmed"
    outcome = cli("verify", "monotone", "-n", 5, "--timeout", 600)
    assert outcome.exit_code == 0 and "agree" in outcome.stdout
    assert "n=5: lattice counts 7581; not yet confirmed" in outcome.stderr


@pytest.mark.own_solvers
def test_a_b_file_gets_each_term_while_the_next_is_counted():
    process = start("count", "monotone", "-n", "2..6", "--method", "sat", "--format", "bfile")
    lines = (line for line in process.stdout if not line.startswith("#"))
    assert [next(lines) for _ in range(3)] == ["2 6\n", "3 20\n", "4 168\n"]
    assert process.poll() is None
    process.terminate()
    assert finish(process).returncode == 130
