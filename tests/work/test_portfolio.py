"""Contenders are paused and go on where they were, and no wrong promise starves the best."""

import random
import threading
import time
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from boolcount.solvers.process import ask
from boolcount.work import memory
from boolcount.work.caching import cached_property
from boolcount.work.context import current, parallel_map, stop_if_asked, within
from boolcount.work.job import Job
from boolcount.work.portfolio import THREAD_NAME, Portfolio
from boolcount.work.progress import Stage
from boolcount.work.runner import Runner
from boolcount.work.turns import Turn

from ..support import query, wait_for


def stepping(log, name, steps):
    for step in range(steps):
        stop_if_asked()
        log.append((name, step))
        time.sleep(0.002)
    return name


def race(*entries, winners=1, jobs=1):
    """Each entry is some work, with its share and its least time if it has any."""

    def run():
        portfolio, found = Portfolio(), []
        for work, *prior in entries:
            portfolio.enter(work, found.append, *prior)
        portfolio.run(lambda: len(found) >= winners)
        return found

    return Runner(jobs=jobs, timeout=60).run(run)


def test_work_takes_turns_and_no_step_is_done_twice():
    log = []
    assert sorted(race(*([partial(stepping, log, k, 80)] for k in "ab"), winners=2)) == ["a", "b"]
    assert sorted(log) == [(name, step) for name in "ab" for step in range(80)] != log


@pytest.mark.parametrize("seed", range(6))
def test_the_one_that_can_end_does_whatever_the_others_promise(seed):
    rng = random.Random(seed)

    def promising(steps, seconds, is_sure):
        current().turn.stage.promise(seconds, is_sure)
        return stepping([], steps, steps)

    each = [10**9] * 3 + [10]
    rng.shuffle(each)
    works = (partial(promising, k, 10 ** rng.uniform(-3, 6), rng.random() < 0.5) for k in each)
    assert race(*([work] for work in works), jobs=rng.choice([1, 2])) == [10]
    wait_for(lambda: all(thread.name != THREAD_NAME for thread in threading.enumerate()))


def test_all_threads_of_a_contender_pause_and_end():
    log = []

    def both(name):
        return parallel_map(lambda k: stepping(log, (name, k), 30), range(3))

    found = race([partial(both, "a")], [partial(both, "b")], winners=2, jobs=2)
    assert sorted(found) == [[(name, k) for k in range(3)] for name in "ab"] and len(log) == 180


def test_a_shared_step_is_done_once_though_its_owner_loses_the_turn():
    log = []

    class Shared:
        @cached_property
        def value(self):
            return stepping(log, "value", 60)

    shared = Shared()
    reading = partial(getattr, shared, "value")
    assert race([reading, 1e-6, 0.0], [reading, 1.0, 0.01], winners=2) == ["value"] * 2
    assert len(log) == 60


def test_a_limit_on_time_leaves_out_the_pauses():
    def sleeper():
        time.sleep(0.1)
        stepping([], "", 1)
        return stepping([], "rival", 500)

    limited = partial(within, 1.0, partial(stepping, [], "in time", 30))
    assert race([limited, 1e-6, 0.0], [sleeper, 1.0, 0.01], winners=2) == ["rival", "in time"]


def test_an_error_ends_the_loop_and_the_rivals():
    with pytest.raises(ZeroDivisionError):
        race([partial(stepping, [], "endless", 10**9)], [lambda: 1 / 0])


@pytest.mark.own_solvers
def test_a_solver_is_suspended_while_a_rival_has_the_turn():
    before = set(psutil.Process().children())

    def watching():
        while not any(
            child.status() == psutil.STATUS_STOPPED
            for child in set(psutil.Process().children()) - before
        ):
            stepping([], "", 1)
        return "seen"

    solving = partial(ask, "sat", query("monotone", 6).problem(), "count", [])
    assert race([solving], [watching]) == ["seen"]
    assert set(psutil.Process().children()) <= before


def test_under_pressure_the_least_promising_is_dropped_and_may_start_again(monkeypatch):
    starts, gauge = [], SimpleNamespace(room=100, grown=0, growth=lambda: 0)
    monkeypatch.setattr(memory, "Gauge", lambda _: gauge)

    def greedy():
        starts.append(len(starts))
        with current().turn.using_solver() as report:
            report(200 if len(starts) == 1 else 0)
            return stepping([], "greedy", 10**9 if len(starts) == 1 else 1)

    found = race([greedy, 0.1], [partial(stepping, [], "frugal", 60), 1.0, 0.01], winners=2)
    assert sorted(found) == ["frugal", "greedy"] and starts == [0, 1]


def test_a_paused_turn_has_a_clock_that_stands():
    @contextmanager
    def pausing():
        readings.append(turn.elapsed())
        time.sleep(0.02)
        readings.append(turn.elapsed())
        turn.grant(1)
        yield

    turn, readings = Turn(Turn()), []
    turn.set_working(True)
    turn.wait(pausing)
    time.sleep(0.001)
    assert readings[0] == readings[1] < turn.elapsed()


def test_only_a_measured_time_is_shown():
    clock = SimpleNamespace(now=0.0)
    stage = Stage("counting", lambda: clock.now, total=100)
    stage.promise(5.0)
    stage.under_way[0] = 0.9
    assert stage.time_left() == (5.0, True, -5.0, False)
    assert stage.shown_time_left() == "time left unknown"
    for unit in range(10):
        clock.now, stage.done = 100.0 + 2 * unit, unit + 1
        stage.finish(unit)
    assert stage.shown_time_left() == "0:03:00 left"  # 90 units of 2 s
    assert stage.time_left() == (180.0, True, -2.0, True)
    stage.later = 1.0
    assert stage.shown_time_left() == "0:03:00 left of this part"
    clock.now, stage.done = 1000.0, 99
    assert stage.shown_time_left() == "time left unknown"


def test_the_first_slow_units_do_not_decide_the_time_left():
    clock = SimpleNamespace(now=0.0)
    stage = Stage("counting", lambda: clock.now, total=200)
    for unit in range(20):
        clock.now, stage.done = clock.now + (50 if unit < 4 else 1), unit + 1
        stage.finish(unit)
    assert stage.shown_time_left() == "0:03:00 left"  # 180 units of 1 s


def test_the_long_units_of_a_job_are_begun_first_and_not_measured():
    class Listed(Job):
        key, label, long_units = "listed", "listed", 3

        def prepare(self):
            return 50, None

        def run(self, tables, unit):
            begun.append(unit)
            has_rate.append(current().turn.stage.time_left() is not None)
            return [1]

    begun, has_rate, runner = [], [], Runner(jobs=1)
    assert runner.run(lambda: runner.total(Listed())) == [50]
    assert begun[:3] == [0, 1, 2] and begun != sorted(begun)
    assert has_rate.index(True) == 3 + 4  # the long ones say nothing of the others


def test_a_dropped_contender_that_ends_all_the_same_is_heard_once(monkeypatch):
    monkeypatch.setattr(memory, "Gauge", lambda _: SimpleNamespace(room=1, grown=0, growth=int))
    starts = []

    def heedless():
        """The first attempt ends once the second has begun, and the second just after it."""
        starts.append(attempt := len(starts))
        with current().turn.using_solver() as report:
            report(2 * (not attempt))
            wait_for(lambda: len(starts) == 2)
        time.sleep(0.05 * attempt)
        return "heedless"

    found = race([heedless, 0.1], [partial(stepping, [], "rival", 400), 1.0, 0.01], winners=3)
    assert sorted(found) == ["heedless", "rival"]
