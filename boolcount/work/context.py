"""The surroundings of running work: how many threads it may use, and when it must stop.

Engines never see a timeout, a signal or a rival. They call `stop_if_asked()` between short steps.
It blocks while other work has the turn, and raises once the work is no longer wanted.
"""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from boolcount.work import control_groups
from boolcount.work.turns import Pausing, Turn

T = TypeVar("T")
R = TypeVar("R")


class Stopped(BaseException):
    """The work is no longer wanted. Not an Exception, so that no handler mistakes it for one."""


def available_cores() -> int:
    """The cores that this process may run on, within any quota of CPU time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *map(math.ceil, control_groups.cpu_quotas())])


class Resources:
    """What lasts for one run: solver processes, which must be closed, and shared tables."""

    def __init__(self) -> None:
        self._held: dict[str, Any] = {}
        self._tables: dict[Hashable, Any] = {}
        self._lock = threading.Lock()
        self._closed = False

    def get(self, name: str, create: Callable[[], T]) -> T:
        with self._lock:
            if self._closed:
                raise Stopped
            if name not in self._held:
                self._held[name] = create()
            return self._held[name]

    def table(self, key: Hashable, build: Callable[[], T]) -> T:
        """Data that several jobs of one run need. It goes when the run ends."""
        if key not in self._tables:
            self._tables[key] = build()
        return self._tables[key]

    def close(self) -> None:
        self._tables = {}
        with self._lock:
            self._closed = True
            for resource in self._held.values():
                resource.close()


@dataclass(frozen=True)
class Context:
    jobs: int = 1
    stopped: Callable[[], bool] = lambda: False
    notify: Callable[[str], None] = lambda message: None
    resources: Resources = field(default_factory=Resources)
    advance: Callable[[float], None] = lambda share: None
    """Told what share of the current unit is done, by work that can tell."""
    hear: Callable[..., None] = lambda *finding: None
    """Told what a solver finds on the way to its answer."""
    most_memory: float = math.inf
    """The bytes that the whole process may hold, where its host sets a limit, as Dask does."""
    steps: dict[str, None] = field(default_factory=dict)
    """Those that the work has taken, in order: see steps.py."""
    turn: Turn = field(default_factory=Turn)

    def also_stopped_by(self, condition: Callable[[], bool]) -> Context:
        return replace(self, stopped=lambda: condition() or self.stopped())


_IDLE = Context()
_current: ContextVar[Context] = ContextVar("boolcount", default=_IDLE)


def current() -> Context:
    return _current.get()


def stop_if_asked(pausing: Pausing = nullcontext) -> None:
    (context := _current.get()).turn.wait(pausing)
    if context.stopped():
        raise Stopped


@contextmanager
def entered(context: Context) -> Iterator[None]:
    token = _current.set(context)
    try:
        yield
    finally:
        _current.reset(token)


def unless(must_stop: Callable[[], bool], work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if it had to stop first."""
    try:
        with entered(current().also_stopped_by(must_stop)):
            return work()
    except Stopped:
        stop_if_asked()
        return None


def within(
    seconds: float, work: Callable[[], T], clock: Callable[[Turn], float] = Turn.elapsed
) -> T | None:
    """The result of `work`, or None if it takes longer than `seconds`. Pauses do not count."""
    earliest = time.monotonic() + seconds  # the turn's clock is never ahead, and slower to read
    ends = clock(turn := current().turn) + seconds
    return unless(lambda: time.monotonic() > earliest and clock(turn) > ends, work)


def parallel_map(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`work` on each item, on the context's threads. The first failure stops the rest.

    The threads are daemons, unlike a ThreadPoolExecutor's, so that Ctrl-C need not wait for a
    kernel that is being compiled.
    """
    pending = list(enumerate(items))[::-1]
    results: list[Any] = [None] * len(pending)
    failures: list[BaseException] = []
    context = current().also_stopped_by(lambda: bool(failures))
    threads = max(1, min(context.jobs, len(pending)))
    context = replace(context, jobs=context.jobs // threads)  # what is left for nested calls

    def drain() -> None:
        with entered(context):
            try:
                context.turn.set_working(True)
                while True:
                    stop_if_asked()
                    try:
                        index, item = pending.pop()
                    except IndexError:
                        return
                    results[index] = work(item)
            except BaseException as failure:
                failures.append(failure)
            finally:
                context.turn.set_working(False)

    helpers = [threading.Thread(target=drain, daemon=True) for _ in range(threads - 1)]
    for helper in helpers:
        helper.start()
    drain()
    for helper in helpers:
        helper.join()
    context.turn.set_working(True)
    if failures:
        raise failures[0]
    return results
