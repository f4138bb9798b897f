"""Solvers run in child processes, because most cannot be stopped mid-call except by a kill.

A child is a fresh interpreter started with `-c`, so the caller's script is never imported again
and needs no `__main__` guard. Idle children are kept until the run ends.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import psutil

from boolcount.errors import BoolcountError, OutOfMemoryError, SolverError
from boolcount.messages.quoting import shortened
from boolcount.models.constraints.problem import Problem
from boolcount.solvers.adapter import Finding, Share
from boolcount.work import memory
from boolcount.work.context import Stopped, current, stop_if_asked

# The package's __init__ is not run: it loads the whole interface, and a solver needs none of it.
_START = (
    "import sys; sys.path[:] = sys.argv[3:]; import importlib.util as u; "
    "sys.modules['boolcount'] = u.module_from_spec(u.find_spec('boolcount')); "
    "from boolcount.solvers.child import serve; serve(sys.argv[1], int(sys.argv[2]))"
)
_IDLE_BYTES = 2**29  # a larger child is not kept for the next request
# The last is what OxiDD says when it has no room for its thread's stack.
_MEMORY_WORDS = ("bad_alloc", "memory allocation", "out of memory", "memoryerror", "thread pool")


class _Child:
    def __init__(self, name: str) -> None:
        self.name = name
        self.memory = 0
        """Resident bytes, when last looked at."""
        self._share = 0.0
        self._loaded: Problem | None = None
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._converse, daemon=True).start()
        started = self._replies.get()
        if isinstance(started, Exception):
            raise SolverError(f"{name} could not be started: {started}")
        self._process: subprocess.Popen[bytes] = started

    def _converse(self) -> None:
        """Owns the process from start to end: Linux ties the child's life to this thread's."""
        command = [sys.executable, "-c", _START, self.name, str(os.getpid()), *map(str, sys.path)]
        try:
            with (
                tempfile.TemporaryFile() as log,
                subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    start_new_session=True,  # Ctrl-C is for the parent to handle
                ) as process,
            ):
                assert process.stdin and process.stdout
                self._replies.put(process)
                with suppress(OSError, EOFError, pickle.UnpicklingError):
                    while request := self._requests.get():
                        pickle.dump(request, process.stdin)
                        process.stdin.flush()
                        while isinstance(reply := pickle.load(process.stdout), Share | Finding):
                            if isinstance(reply, Share):
                                self._share = reply
                            else:
                                self._replies.put(reply)
                        self._replies.put(reply)
                process.wait()
                log.seek(max(0, log.seek(0, os.SEEK_END) - 2000))
                self._replies.put(self._death(process.returncode, log.read()))
        except OSError as error:
            self._replies.put(error)

    def _death(self, status: int, log: bytes) -> BoolcountError:
        words = log.decode(errors="replace").strip()
        if any(word in words.lower() for word in _MEMORY_WORDS):
            return OutOfMemoryError(f"{self.name} ran out of memory")
        if status == -9:
            return SolverError(f"{self.name} crashed: it was killed, perhaps for lack of memory")
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        said = [x for x in words.splitlines() if x and not x.startswith(("note:", "stack ", " "))]
        last_line = f" ({shortened(said[-1], 200)})" if said else ""
        return SolverError(f"{self.name} crashed: {cause}{last_line}")

    @contextmanager
    def _suspended(self) -> Iterator[None]:
        with suppress(psutil.Error):
            psutil.Process(self._process.pid).suspend()
        yield
        with suppress(psutil.Error):
            psutil.Process(self._process.pid).resume()

    def ask(
        self, problem: Problem, method: str, args: tuple[Any, ...], watch: Callable[[_Child], None]
    ) -> Any:
        self._share = 0.0
        self._requests.put((None if problem is self._loaded else problem, method, args))
        self._loaded = problem
        while True:
            with suppress(queue.Empty):
                if not isinstance(reply := self._replies.get(timeout=0.05), Finding):
                    break
                current().hear(*reply)
            stop_if_asked(self._suspended)
            with suppress(psutil.Error):
                self.memory = psutil.Process(self._process.pid).memory_info().rss
            watch(self)
            current().advance(self._share)
        if isinstance(reply, Exception):
            stop_if_asked()
            raise reply
        return reply

    def kill(self) -> None:
        self._process.kill()
        self._requests.put(None)
        self._process.wait()


class _Pool:
    def __init__(self) -> None:
        self._children: set[_Child] = set()
        self._idle: list[_Child] = []
        self._lock = threading.Lock()
        self._closed = False
        self._budget = memory.budget() * 9 // 10

    def _watch_memory(self, report: Callable[[int], None], child: _Child) -> None:
        """When the children together pass the budget, the largest busy one has to go."""
        report(child.memory)
        with self._lock:
            total = sum(other.memory for other in self._children)
            largest = max(self._children.difference(self._idle), key=lambda other: other.memory)
        if total > self._budget and child is largest:
            raise OutOfMemoryError(f"{child.name} ran out of memory ({self._budget >> 20} MiB)")

    def _take(self, name: str) -> _Child:
        with self._lock:
            if self._closed:
                raise Stopped
            for child in self._idle:
                if child.name == name:
                    self._idle.remove(child)
                    return child
            self._children.add(child := _Child(name))
            return child

    def ask(self, name: str, problem: Problem, method: str, args: tuple[Any, ...]) -> Any:
        child = self._take(name)
        is_reusable = False
        try:
            with current().turn.using_solver() as report:
                reply = child.ask(problem, method, args, partial(self._watch_memory, report))
            is_reusable = child.memory < min(_IDLE_BYTES, self._budget // 8)
            return reply
        finally:
            if not is_reusable:
                child.kill()
            with self._lock:
                if is_reusable:
                    self._idle.append(child)
                else:
                    self._children.discard(child)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children:
                child.kill()


def ask(name: str, problem: Problem, method: str, *args: Any) -> Any:
    """Call a method of the named solver's adapter, in a child process."""
    return current().resources.get("solvers", _Pool).ask(name, problem, method, args)
