"""Telling the user how far a run has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

from boolcount.messages.quoting import shortened

Listener = Callable[[str, int, int], object]
"""Called with what is being counted, the units finished, and the units in all."""
_DELAY = 1.0
_LONGEST_SHOWN = 1e13
_LEAST_MEASURED_UNITS = 4  # fewer say little of the rest, as units differ widely
_UNTYPICAL_SHARE = 1 / 4  # of the finished units: the first ones find the caches empty


@dataclass
class _Compilation:
    under_way: tuple[str, int, int] | None = None
    """The kernel, how many of its functions are done, and how many it has."""


compilation = _Compilation()


class TimeLeft(NamedTuple):
    seconds: float
    is_sure: bool
    overdue: float
    """For how long its promise, or its next unit, is late."""
    is_measured: bool = False


@dataclass
class Stage:
    """The job under way. `total` is None while its tables are being built."""

    label: str
    clock: Callable[[], float] = time.monotonic
    later: float = 0.0
    """About the seconds of the count's further jobs."""
    is_first_of_many: bool = False
    """Then the further jobs, none of which has been timed, are taken to need as long again."""
    total: int | None = None
    done: int = 0
    under_way: dict[int, float] = field(default_factory=dict)
    """The share that is done of each running unit that reports one. It is only drawn, as a
    unit's own word is too often wrong."""
    _promise: tuple[float, bool] | None = None
    _ends: list[float] = field(default_factory=list)
    """When each typical unit was finished, but for those of an earlier run."""

    def promise(self, seconds: float, is_sure: bool = True) -> None:
        """What a pilot run expects of the job. It steers the scheduler, and is never shown."""
        self._promise = self.clock() + seconds, is_sure

    def finish(self, unit: int, is_typical: bool = True) -> None:
        self.under_way.pop(unit, None)
        if is_typical:
            self._ends.append(self.clock())

    @property
    def completed(self) -> float:
        return self.done + sum(self.under_way.copy().values())

    def time_left(self) -> TimeLeft | None:
        """Of the whole count: from the rate so far, or else from the promise."""
        now, ends = self.clock(), self._ends[:]
        if self.total is not None and len(ends) >= _LEAST_MEASURED_UNITS:
            since, *later_ends = ends[int(_UNTYPICAL_SHARE * len(ends)) :]
            seconds = (now - since) / len(later_ends) * (self.total - self.done)
            next_due = ends[-1] + (ends[-1] - since) / len(later_ends)
            return TimeLeft(seconds + self.later, True, now - next_due, is_measured=True)
        if self._promise:
            due, is_sure = self._promise
            seconds = max(0.0, due - now) * (1 + self.is_first_of_many)
            return TimeLeft(seconds + self.later, is_sure, now - due)
        return None

    def shown_seconds(self) -> float | None:
        """Of this job. There is no figure while a unit is so late that the rate says nothing."""
        if not ((left := self.time_left()) and left.is_measured):
            return None
        seconds = left.seconds - self.later
        return seconds if left.overdue <= seconds else None

    def shown_time_left(self) -> str:
        if (seconds := self.shown_seconds()) is None or seconds > _LONGEST_SHOWN:
            return "time left unknown"
        return f"{timedelta(seconds=round(seconds))} left{' of this part' * bool(self.later)}"


class Display:
    """A bar on standard error once a second has passed, if that is a terminal."""

    def __init__(self, wanted: bool | Listener) -> None:
        self._listener = wanted if callable(wanted) else None
        self._speaks = wanted is True
        self._draws = self._speaks and sys.stderr is not None and sys.stderr.isatty()
        self._bar: Any = None
        self._said: set[str] = set()
        self._pending: dict[Hashable, tuple[float, str | None]] = {}
        self._reported: tuple[str, int, int] | None = None

    def say(self, message: str) -> None:
        if self._speaks and message not in self._said:
            self._said.add(message)
            print(f"boolcount: {message}", file=sys.stderr, flush=True)

    def tell(self, topic: Hashable, message: str | None) -> None:
        """Say it within a second, unless the run has ended by then: so a quick command prints its
        result alone. A newer message on the topic takes its place and keeps its time, so that a
        topic with constant news is still heard. None withdraws it."""
        now = time.monotonic()
        due, waiting = self._pending.get(topic, (now, None))
        is_waiting = waiting is not None and waiting not in self._said
        self._pending[topic] = (due if is_waiting else now + _DELAY, message)

    def _new_bar(self) -> Any:
        from rich import progress
        from rich.console import Console

        return progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=None),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[left]}"),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        )

    def show(self, stage: Stage, waited: float = 0.0) -> None:
        for due, message in self._pending.copy().values():
            if message and due < time.monotonic():
                self.say(message)
        if self._listener and stage.total is not None:
            if (state := (stage.label, stage.done, stage.total)) != self._reported:
                self._reported = state
                self._listener(*state)
        elif self._draws and waited > _DELAY:
            self._bar = self._bar or self._new_bar()
            self._bar.start()
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            label, done, total = stage.label, stage.completed, stage.total
            left = stage.shown_time_left()
            if under_way := compilation.under_way:
                kernel, done, total = under_way
                label, left = f"compiling {kernel.strip('_')}", f"{done} of {total} functions"
            self._bar.add_task(shortened(label, 36), total=total, completed=done, left=left)

    def hide(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
