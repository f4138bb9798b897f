"""Telling the user how far a run has come."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from boolcount.messages.quoting import shortened
from boolcount.work.context import compilation

Listener = Callable[[str, int, int], object]
"""Called with what is being counted, the units finished, and the units in all."""
_DELAY = 1.0
_LONGEST_SHOWN = 1e13


@dataclass
class Stage:
    """The job under way. `total` is None while its tables are being built."""

    label: str
    total: int | None = None
    done: int = 0
    resumed: int = 0
    due: float = math.inf
    """When the planner expects the count to end."""
    started: float = field(default_factory=time.monotonic)
    under_way: dict[int, float] = field(default_factory=dict)
    """The share that is done of each running unit that reports one."""

    @property
    def completed(self) -> float:
        return self.done + sum(self.under_way.copy().values())

    def time_left(self) -> str:
        now, completed = time.monotonic(), self.completed
        if self.total is not None and completed > self.resumed:
            seconds = (now - self.started) / (completed - self.resumed) * (self.total - completed)
        else:
            seconds = self.due - now
        if not 0 <= seconds < _LONGEST_SHOWN:
            return "estimating time left"
        return f"{timedelta(seconds=round(seconds))} left"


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
            label, done, total, left = stage.label, stage.completed, stage.total, stage.time_left()
            if under_way := compilation.under_way:
                kernel, done, total = under_way
                label, left = f"compiling {kernel.strip('_')}", f"{done} of {total} functions"
            self._bar.add_task(shortened(label, 36), total=total, completed=done, left=left)

    def hide(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
