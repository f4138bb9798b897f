"""One loop that shares the cores among contenders, each of which can be paused and resumed.

This is an algorithm portfolio (Gomes and Selman 2001). The turn goes to the contender that seems
nearest to its end. One that cannot tell is taken to need its time so far, divided by its share. So
those get time in proportion to their shares, and no wrong prediction can starve the best of them.
"""

from __future__ import annotations

import gc
import math
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from boolcount.work import memory
from boolcount.work.context import Context, Stopped, current, entered, stop_if_asked
from boolcount.work.turns import AUDITING, COMPILING, GROUNDING, WAITING, Turn

THREAD_NAME = "boolcount-work"
_TICK_SECONDS = 0.03
GRACE_SECONDS = 0.7  # for a stopped thread to leave its kernel, before the run ends
_LEAD = 1.1  # a rival must seem so many times nearer to take the turn, so that turns grow longer
_TRUST = 0.75  # a power: the longer a count, the less likely is a blind rival to end first
_DOUBT = 8  # the share of a contender that is sure to be slow shrinks by at most this factor
_DOUBT_OF_A_GUESS = 2  # a guess has been wrong by a factor of a thousand, so it weighs little
_SPARE_DELAY = 2  # times its least time, before a contender gets a spare core
_MOST_BYTES = 3 * 2**30  # that rivals may hold together
_NOTABLE_SHARE = 1 / 8  # of that memory: dropping a contender with less would not help
_RESTART_PENALTY = 4  # times its time so far, before a dropped contender is worth starting again


class Contender:
    def __init__(
        self, work: Callable[[], Any], then: Callable[[Any], object], share: float, least: float
    ) -> None:
        self.work, self.then, self.share = work, then, share
        self.least = least
        """The seconds that it takes at the very least, its grounding included."""
        self.turn = Turn(current().turn)
        self.turn.stage.label = current().turn.stage.label
        self.bytes = 0
        """By how much the process has grown during its turns."""
        self.thread: threading.Thread | None = None
        self.is_stopped = self.has_ended = False

    @property
    def effort(self) -> float:
        """Rivals share the grounding, so each is charged for it, whichever of them did it."""
        spent = self.turn.spent()
        shared = spent[GROUNDING] + spent[WAITING]
        return max(self.least, shared) + spent.total() - spent[COMPILING] - shared

    def distance(self) -> float:
        """How far from its end it seems, in seconds. Compiling cannot be paused, and time past a
        promise counts as time without one."""
        if self.turn.is_busy_with(COMPILING):
            return -math.inf
        blind = (effort := self.effort) / self.share
        if self.turn.is_busy_with(AUDITING) or not (left := self.turn.stage.time_left()):
            return blind
        seconds = left.seconds * (1 if left.is_sure else _DOUBT_OF_A_GUESS)
        farthest = blind * (_DOUBT if left.is_sure else _DOUBT_OF_A_GUESS)
        seconds = max(seconds, effort)  # a promise that is never kept must not hold the turn
        return min(max(min(seconds, seconds**_TRUST), left.overdue / self.share), farthest)

    @property
    def held_bytes(self) -> int:
        return self.bytes + self.turn.solver_bytes


class _Threads(list[threading.Thread]):
    def close(self) -> None:
        ends = time.monotonic() + GRACE_SECONDS
        for thread in self:
            thread.join(max(0.0, ends - time.monotonic()))


class Portfolio:
    def __init__(self) -> None:
        self._live: list[Contender] = []
        self._turns: list[Turn] = []
        self._ended: list[tuple[Contender, Any, BaseException | None]] = []
        self._news = threading.Event()
        self._leader: Contender | None = None
        self._gauge: memory.Gauge | None = None

    @property
    def spent(self) -> Counter[str]:
        return sum((turn.spent() for turn in self._turns), Counter[str]())

    def enter(
        self,
        work: Callable[[], Any],
        then: Callable[[Any], object] = lambda _: None,
        share: float = 1.0,
        least: float = 0.0,
    ) -> Contender:
        """`then` gets its result, on the thread of the loop. An error of the work ends the loop."""
        self._live.append(contender := Contender(work, then, share, least))
        return contender

    def dismiss(self, contender: Contender) -> None:
        if contender in self._live:
            self._live.remove(contender)
            contender.is_stopped = True
            contender.turn.grant(math.inf)

    def needs(self, contender: Contender, least: float) -> None:
        """For the contender's own thread, which waits here unless it is still worth its turn."""
        if least > contender.least:
            contender.least = least
            contender.turn.yield_to_rivals()
            self._news.set()
        stop_if_asked()

    def _start(self, contender: Contender) -> None:
        turn = contender.turn

        def is_stopped() -> bool:
            return contender.is_stopped or contender.turn is not turn

        def run(context: Context) -> None:
            turn.set_working(True)
            try:
                with entered(context):
                    self._ended.append((contender, contender.work(), None))
            except BaseException as error:
                if not (is_stopped() and isinstance(error, Stopped)):
                    self._ended.append((contender, None, error))
            turn.set_working(False)
            self._news.set()
            if is_stopped() and self._gauge and self._gauge.grown > _NOTABLE_SHARE * _MOST_BYTES:
                gc.collect()  # the frames of stopped work refer to each other, and hold its arrays

        context = replace(current().also_stopped_by(is_stopped), turn=turn)
        thread = threading.Thread(target=run, args=[context], name=THREAD_NAME, daemon=True)
        threads = context.resources.get("contenders", _Threads)
        contender.thread = thread
        thread.start()
        threads[:] = [*filter(threading.Thread.is_alive, threads), thread]
        self._turns.append(turn)

    def _share_out(self, ranked: list[Contender], waited: float) -> None:
        """The leader may use all the cores, and those that it leaves go to the next. Only one
        contender at a time runs in this process, as two would fight for the interpreter's lock.
        One more may be in a long step, and so be slow to pause."""
        running = [c for c in ranked if c.turn.is_running and not c.turn.is_external]
        spare, is_taken = current().jobs, len(running) > 1 and ranked[0] not in running
        for contender in ranked:
            is_inside = not contender.turn.is_external
            is_due = contender is ranked[0] or _SPARE_DELAY * contender.least <= waited
            cores = spare if is_due and not (is_inside and is_taken) else 0
            contender.turn.grant(cores)
            if cores:
                spare = max(0, spare - max(1, contender.turn.threads))
                is_taken |= is_inside
                if not contender.thread:
                    self._start(contender)

    def _limit_memory(self, ranked: list[Contender]) -> None:
        """Under pressure the least promising contender loses its work, and may start again."""
        self._gauge = self._gauge or memory.Gauge(_MOST_BYTES)
        if self._leader:
            self._leader.bytes += self._gauge.growth()
        in_solvers = sum(contender.turn.solver_bytes for contender in ranked)
        notable = [c for c in ranked[1:] if c.held_bytes > _NOTABLE_SHARE * self._gauge.room]
        if notable and self._gauge.grown + in_solvers > self._gauge.room:
            dropped, turn = notable[-1], notable[-1].turn
            dropped.least = _RESTART_PENALTY * dropped.effort
            dropped.turn, dropped.thread, dropped.bytes = Turn(current().turn), None, 0
            turn.grant(math.inf)

    def _collect(self) -> None:
        while self._ended:
            contender, value, error = self._ended.pop(0)
            if error and not contender.is_stopped:
                raise error
            self.dismiss(contender)
            if not (error or contender.has_ended):  # one that was dropped may end twice
                contender.has_ended = True
                _show(contender)
                contender.then(value)

    def run(self, is_over: Callable[[], object]) -> None:
        """Until no contender is left, or it `is_over`. That is asked before each turn, and may
        enter and dismiss contenders."""
        started = current().turn.elapsed()
        try:
            while True:
                self._news.clear()
                self._collect()
                if is_over() or not self._live:
                    return
                stop_if_asked()
                ranked = sorted(
                    self._live, key=lambda c: c.distance() / (_LEAD if c is self._leader else 1)
                )
                if sum(bool(contender.thread) for contender in ranked) > 1:
                    self._limit_memory(ranked)
                self._leader = ranked[0]
                self._share_out(ranked, current().turn.elapsed() - started)
                _show(max(ranked, key=lambda contender: contender.turn.seconds()))
                self._news.wait(_TICK_SECONDS)
        finally:
            for contender in self._live[:]:
                self.dismiss(contender)


def _show(contender: Contender) -> None:
    """Its stage becomes that of the progress bar."""
    if not contender.turn.spent()[AUDITING]:
        current().turn.stage = contender.turn.stage
