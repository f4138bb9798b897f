"""Work on a thread of its own, for a caller that Ctrl-C may interrupt between any two steps.

`Event.wait`, `Thread.start` and `Thread.join` are written in Python, and a KeyboardInterrupt inside
one can leave its lock held for good. So the caller's side uses only single calls into C.
"""

from __future__ import annotations

import _thread
import sys
import threading
from collections.abc import Callable
from typing import Any


class Background:
    """Each method may be interrupted, and called again. The work is still done only once."""

    def __init__(self, work: Callable[[], Any], name: str | None = None) -> None:
        self._unclaimed, self._name = [work], name
        self._running = _thread.allocate_lock()
        self._running.acquire()
        self.has_ended = False
        self.value: Any = None
        self.error: BaseException | None = None

    def _run(self) -> None:
        try:
            work = self._unclaimed.pop()
        except IndexError:
            return
        try:
            self.value = work()
        except BaseException as error:
            self.error = error
        self.has_ended = True
        self._running.release()

    def _start_thread(self) -> None:
        """A Thread has a name, and debuggers and profilers follow it."""
        try:
            threading.Thread(target=self._run, name=self._name, daemon=True).start()
        except RuntimeError:  # there is no room for another
            self._run()

    def start(self) -> None:
        _thread.start_new_thread(self._start_thread, ())

    def wait(self, seconds: float = -1) -> bool:
        """Whether it has ended. A negative time is no limit."""
        if not self.has_ended:
            self._running.acquire(timeout=seconds)
        return self.has_ended

    def complete(self) -> BaseException | None:
        """Start it, wait for it and return its error. With no thread to be had, run it here."""
        try:
            self._run() if sys.is_finalizing() else self.start()
        except RuntimeError:
            self._run()
        self.wait()
        return self.error
