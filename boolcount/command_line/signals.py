"""Ctrl-C and SIGTERM raise KeyboardInterrupt once, and never while results are being written."""

import _thread
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

INTERRUPTED = 130
"""The exit code."""
_LAST_SECONDS = 10
"""So long after the first signal the process ends, even if it is waiting for a full pipe."""


@dataclass
class _State:
    has_come: bool = False
    is_held: bool = False


_state = _State()


def _end_soon() -> None:
    time.sleep(_LAST_SECONDS)
    os._exit(INTERRUPTED)


def _on_signal(*_: object) -> None:
    """GNU `timeout` sends two at once, and people press Ctrl-C again."""
    is_first, _state.has_come = not _state.has_come, True
    if is_first:
        _thread.start_new_thread(_end_soon, ())
        if not _state.is_held:
            raise KeyboardInterrupt


def install() -> None:
    signal.signal(signal.SIGTERM, _on_signal)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as for a job in the background
        signal.signal(signal.SIGINT, _on_signal)


def hold() -> None:
    """The work is over, so a signal has nothing more to stop."""
    _state.is_held = True


@contextmanager
def held() -> Iterator[None]:
    """A signal that comes within the block is raised after it."""
    _state.is_held = True
    try:
        yield
    finally:
        _state.is_held = False
    if _state.has_come:
        raise KeyboardInterrupt
