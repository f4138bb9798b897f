"""What runs on a Dask worker. It builds a job's tables once, and keeps them for the job's units."""

from __future__ import annotations

import math
import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from boolcount import _version
from boolcount.errors import ClusterError
from boolcount.work.context import Context, Resources, Stopped, entered
from boolcount.work.job import Job, fingerprint

SOURCE_SUFFIXES = (".py", ".def", ".lark", ".json")
"""The code, the catalogue's formulas, the grammar and the published values."""
_IDLE_SECONDS = 120
_USABLE_MEMORY = 0.8
"""Of a worker's limit. By default Dask pauses a worker at this share, and kills it at 0.95."""


@cache
def _source_digest() -> str:
    package = Path(__file__).parents[1]
    files = (path for path in package.rglob("*") if path.suffix in SOURCE_SUFFIXES)
    texts = sorted((f.relative_to(package).parts, f.read_text("utf-8")) for f in files)
    return fingerprint(texts)[:8]


def release() -> str:
    """The version and a digest of the sources: workers must split a job exactly as we do."""
    return f"{_version.__version__} ({_source_digest()})"


def require_same(ours: str, theirs: str, worker: str) -> None:
    if ours != theirs:
        raise ClusterError(f"version mismatch: boolcount is {ours} here, and {theirs} on {worker}")


class _Guest:
    """What a worker keeps for one run. It is dropped when the run ends or goes quiet."""

    def __init__(self) -> None:
        self.resources = Resources()
        self.building = threading.Lock()
        self.prepared: dict[str, tuple[Job, int, Any]] = {}
        self.tasks = 0
        self.timer: threading.Timer | None = None


_guests: dict[str, _Guest] = {}
_guests_lock = threading.Lock()


def dismiss(run: str, only_if_idle: bool = False) -> None:
    with _guests_lock:
        guest = _guests.get(run)
        if guest is None or (only_if_idle and guest.tasks):
            return
        del _guests[run]
        if guest.timer:
            guest.timer.cancel()
    guest.resources.close()


@contextmanager
def _hosting(run: str) -> Iterator[_Guest]:
    with _guests_lock:
        guest = _guests.setdefault(run, _Guest())
        guest.tasks += 1
    try:
        yield guest
    finally:
        with _guests_lock:
            guest.tasks -= 1
            if guest.timer:
                guest.timer.cancel()
            guest.timer = threading.Timer(_IDLE_SECONDS, dismiss, (run, True))
            guest.timer.daemon = True
            guest.timer.start()


def work(unit: int | None, blob: bytes, job_key: str, run: str, expected: str) -> Any:
    """On a worker: one unit's tally, or for None the number of units."""
    from distributed import get_worker

    worker = get_worker()
    require_same(expected, release(), worker.address)
    task = worker.state.tasks.get(worker.get_current_task())

    def is_cancelled() -> bool:
        return task is None or task.state == "cancelled"

    memory = _USABLE_MEMORY * (worker.memory_manager.memory_limit or math.inf)
    context = Context(worker.state.nthreads, is_cancelled, most_memory=memory)
    with (
        _hosting(run) as guest,
        suppress(Stopped),
        entered(replace(context, resources=guest.resources)),
    ):
        with guest.building:
            if job_key not in guest.prepared:
                guest.prepared.clear()
                job = pickle.loads(blob)
                guest.prepared[job_key] = (job, *job.prepare())
            job, units, tables = guest.prepared[job_key]
        return units if unit is None else job.run(tables, unit)
    raise ClusterError("the work was cancelled")
