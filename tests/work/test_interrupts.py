"""Ctrl-C at every moment in turn: it is raised at one call after another on the main thread."""

import gc
import os
import re
import signal
import sqlite3
import sys
import threading
import time
from contextlib import closing
from itertools import count

import psutil
import pytest

import boolcount as bc
from boolcount.planning.methods.plain import Brute
from boolcount.work import runner
from boolcount.work.context import stop_if_asked

from ..support import finish, is_alive, start, wait_for

DEDEKIND = [2, 3, 6, 20, 168]
EVENTS = ("call", "c_call", "c_return")


def interrupted(work, first, gap=None):
    """Interrupts at the event `first` of the run, and again so many events later. Returns the
    KeyboardInterrupt and the terms that were finished before it, or None if the run was shorter."""
    seen, due, runs, finished = count(), {first, first + (gap or 0)}, [], []

    def profile(frame, event, _):
        if not runs and frame.f_code is runner.Runner.supervise.__code__:
            runs.append(frame.f_locals["self"])
        if runs and event in EVENTS and frame.f_code.co_filename != __file__:
            if (moment := next(seen)) == first:
                finished.append([result.count for result in runs[0].results if result.ok])
            if moment in due:
                raise KeyboardInterrupt

    def rearm(frame, event, _):
        """Python removes a profile function that raises. This puts it back as the error passes."""
        if event == "exception":
            sys.setprofile(profile)
        return rearm

    sys.settrace(rearm if gap else None)
    sys.setprofile(profile)
    try:
        work()
    except KeyboardInterrupt as interrupt:
        return interrupt, finished[0]
    finally:
        sys.settrace(None)
        sys.setprofile(None)
    assert not finished, "an interrupt was swallowed"
    return None


def at_every_moment(work, gap=None):
    """Yields what `interrupted` returns. A hang fails the test, and does not stall the others."""

    def give_up(*_):
        pytest.fail("the run hangs")

    others, before = set(threading.enumerate()), signal.signal(signal.SIGALRM, give_up)

    def has_ended():
        return all(t.name != runner.THREAD_NAME for t in set(threading.enumerate()) - others)

    gc.disable()  # an error that is raised in a finalizer is ignored
    try:
        for moment in count():
            signal.alarm(60)
            if not (outcome := interrupted(work, moment, gap)):
                break
            wait_for(has_ended)
            yield outcome
    finally:
        gc.enable()
        signal.alarm(0)
        signal.signal(signal.SIGALRM, before)
    assert moment > 20


@pytest.fixture
def slow_last_term(monkeypatch):
    """So that the caller goes round its loop of waiting, with some terms finished."""

    def work(self, real=Brute.plan):
        for _ in range(3 * (self.query.n == 2)):
            stop_if_asked()
            time.sleep(0.005)
        return real(self)

    bc.count("monotone", 2, method="brute")
    monkeypatch.setattr(runner, "_TICK", 0.01)
    monkeypatch.setattr(runner, "GRACE_SECONDS", 0.05)
    monkeypatch.setattr(Brute, "plan", work)


@pytest.mark.long
@pytest.mark.parametrize("gap", [None, 1, 2, 3, 7])
def test_one_or_two_at_any_moment_end_the_run_and_keep_its_terms(slow_last_term, gap):
    heard = []

    def work():
        bc.sequence("monotone", range(3), method="brute", on_result=heard.append)

    kept = []
    for interrupt, finished in at_every_moment(work, gap):
        kept.append([result.count for result in interrupt.results])
        assert finished == kept[-1][: len(finished)] and kept[-1] == DEDEKIND[: len(kept[-1])]
    assert DEDEKIND[:3] in kept


@pytest.mark.long
@pytest.mark.own_solvers
def test_no_solver_outlives_it_and_no_unit_is_lost(tmp_path):
    before, paths = set(psutil.Process().children()), []

    def work():
        paths.append(tmp_path / f"{len(paths)}.db")
        bc.sequence("monotone", range(2), method="bdd", checkpoint=paths[-1])

    for interrupt, _ in at_every_moment(work):
        wait_for(lambda: not any(map(is_alive, set(psutil.Process().children()) - before)), 5)
        if interrupt.results:
            with closing(sqlite3.connect(paths[-1])) as db:
                (jobs,) = db.execute("SELECT count(DISTINCT job) FROM units").fetchone()
            assert jobs >= len(interrupt.results)


@pytest.mark.long
@pytest.mark.own_solvers
@pytest.mark.parametrize("format", ["bfile", "json"])
def test_a_storm_of_signals_ends_the_command_like_one(format):
    arguments = "monotone", "-n", "2..6", "--method", "sat", "--format", format
    process = start("count", *arguments)
    lines = process.stdout if format == "bfile" else process.stderr
    printed = ""
    while "168" not in printed:
        printed += next(lines)
    for k in range(200):
        os.kill(process.pid, (signal.SIGTERM, signal.SIGINT)[k % 2])
        time.sleep(0.0005)
    printed = printed * (format == "bfile") + process.stdout.read()
    done = finish(process, 20)
    assert done.returncode == 130 and "Traceback" not in done.stderr
    assert len(re.findall(r'4 168$|"168"', printed, re.MULTILINE)) == 1 and printed.endswith("\n")
