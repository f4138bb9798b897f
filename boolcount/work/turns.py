"""Pausing a piece of work, and the clock that runs only while it is not paused.

Work that shares the cores with others has a `Turn`, which says how many of its threads may run.
The rest block in `stop_if_asked()`, and later go on where they were.
"""

from __future__ import annotations

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial

from boolcount.work.progress import Stage

COUNTING, PLANNING, GROUNDING, AUDITING = "counting", "planning", "grounding", "auditing"
COMPILING, WAITING = "compiling", "waiting"
"""What time is spent on. Waiting is for a step that another piece of work has begun."""
Pausing = Callable[[], AbstractContextManager[object]]


class Turn:
    def __init__(self, parent: Turn | None = None) -> None:
        """It is paused whenever its parent is. One without a parent is never paused."""
        self._parent = parent
        self._clock: Callable[[], float] = parent.elapsed if parent else time.monotonic
        self._lock = threading.RLock()
        """The progress bar takes it bare: Ctrl-C could strike within a Condition's own code."""
        self._changed = threading.Condition(self._lock)
        self._cores = 0 if parent else math.inf
        self._lent_until = -math.inf
        self._threads: list[int] = []
        """Those that have work. The first ones run."""
        self._paused: set[int] = set()
        self._activities = [COUNTING]
        self._spent, self._since = Counter[str](), self._clock()
        self.stage = Stage("preparing", self.seconds)
        self._solver_bytes: dict[object, int] = {}

    @property
    def is_running(self) -> bool:
        return not self._parent or len(self._threads) > len(self._paused)

    def spent(self) -> Counter[str]:
        """The seconds of each activity. Whatever an audit does is auditing."""
        with self._lock:
            now = self._clock()
            if self.is_running:
                first = (name for name in (COMPILING, AUDITING) if name in self._activities)
                self._spent[next(first, self._activities[-1])] += now - self._since  # type: ignore[assignment]
            self._since = now
            return self._spent.copy()

    def elapsed(self) -> float:
        """The time for which it has run."""
        return self.spent().total()

    def seconds(self) -> float:
        """The same without compiling, which a later run will not repeat."""
        spent = self.spent()
        return spent.total() - spent[COMPILING]

    def is_busy_with(self, activity: str) -> bool:
        return activity in self._activities

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._changed:
            self.spent()
            yield
            self._changed.notify_all()

    @contextmanager
    def spending(self, activity: str) -> Iterator[None]:
        parent = self._parent if activity == COMPILING else None
        with self._changing():
            self._activities.append(activity)
        try:
            with parent.spending(activity) if parent else nullcontext():
                yield
        finally:
            with self._changing():
                del self._activities[-1 - self._activities[::-1].index(activity)]

    @contextmanager
    def using_solver(self) -> Iterator[Callable[[int], None]]:
        """Meanwhile the work is in another process. It gives a function to report its memory."""
        self._solver_bytes[key := object()] = 0
        try:
            yield partial(self._solver_bytes.__setitem__, key)
        finally:
            del self._solver_bytes[key]

    @property
    def is_external(self) -> bool:
        return bool(self._solver_bytes)

    @property
    def solver_bytes(self) -> int:
        return sum(self._solver_bytes.copy().values())

    @property
    def threads(self) -> int:
        return len(self._threads)

    def set_working(self, has_work: bool) -> None:
        """Of the calling thread. One without work leaves its core to the others."""
        with self._changing():
            if (thread := threading.get_ident()) in self._threads:
                self._threads.remove(thread)
            self._threads += [thread] * (has_work and self._parent is not None)

    def grant(self, cores: float) -> None:
        if cores != self._cores:
            with self._changing():
                self._cores = cores

    def yield_to_rivals(self) -> None:
        """Until the next grant. Work that was given all the cores, in order to stop, keeps them."""
        with self._changing():
            self._cores = self._cores if self._cores == math.inf else 0

    def lend(self, seconds: float) -> None:
        """Let it run for so long, since work that has the turn is waiting for it."""
        with self._changing():
            self._lent_until = time.monotonic() + seconds
        if self._parent:
            self._parent.lend(seconds)

    def _may_run(self, thread: int) -> bool:
        place = self._threads.index(thread) if thread in self._threads else 0
        return place < self._cores or time.monotonic() < self._lent_until

    def wait(self, pausing: Pausing = nullcontext) -> None:
        """Until the calling thread may run. A pause happens within `pausing()`."""
        if not self._parent:
            return
        self._parent.wait(pausing)
        if self._cores >= len(self._threads) > 0:
            return
        with self._changing():
            if self._may_run(thread := threading.get_ident()):
                return
            self._paused |= {thread}.intersection(self._threads)
        with pausing(), self._changed:
            self._changed.wait_for(lambda: self._may_run(thread))
            self.spent()
            self._paused.discard(thread)
