"""The same work units on a Dask cluster.

A job travels once, as bytes that the scheduler can hand to any worker again if one dies. Each
worker builds the job's tables once and keeps them while the run is working on that job.
"""

from __future__ import annotations

import hashlib
import pickle
import queue
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from boolcount import _version
from boolcount._work.context import Context, Resources, Stopped, check, current, entered
from boolcount._work.job import Job, Tally
from boolcount.errors import BoolcountError, ClusterError, InputError
from boolcount.models.source import shortened

_CONNECT_SECONDS = 4
_IDLE_SECONDS = 120


@cache
def _source_digest() -> str:
    files = sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.parts)
    return hashlib.sha256(b"".join(f.read_text("utf-8").encode() for f in files)).hexdigest()[:8]


def release() -> str:
    """The version and a digest of the code: workers must split a job exactly as we do."""
    return f"{_version.__version__} ({_source_digest()})"


def _require_same(ours: str, theirs: str, worker: str) -> None:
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


def _dismiss(run: str, only_if_idle: bool = False) -> None:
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
            guest.timer = threading.Timer(_IDLE_SECONDS, _dismiss, (run, True))
            guest.timer.daemon = True
            guest.timer.start()


def _work(unit: int | None, blob: bytes, job_key: str, run: str, expected: str) -> Any:
    """On a worker: one unit's tally, or for None the number of units."""
    from distributed import get_worker

    worker = get_worker()
    _require_same(expected, release(), worker.address)
    task = worker.state.tasks.get(worker.get_current_task())

    def is_cancelled() -> bool:
        return task is None or task.state == "cancelled"

    with (
        _hosting(run) as guest,
        suppress(Stopped),
        entered(Context(worker.state.nthreads, is_cancelled, resources=guest.resources)),
    ):
        with guest.building:
            if job_key not in guest.prepared:
                guest.prepared.clear()
                job = pickle.loads(blob)
                guest.prepared[job_key] = (job, *job.prepare())
            job, units, tables = guest.prepared[job_key]
        return units if unit is None else job.run(tables, unit)
    raise ClusterError("the work was cancelled")


class Cluster:
    def __init__(self, scheduler: Any) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a cluster needs Dask: install boolcount with its [cluster] extra"
            ) from None
        self._run, self._owned = uuid.uuid4().hex, isinstance(scheduler, str)
        if not self._owned and not isinstance(scheduler, Client):
            raise InputError("expected a scheduler's address or a distributed.Client")
        if self._owned and not scheduler.strip():
            raise InputError("the scheduler's address is empty")
        with self._reporting(f"cannot reach the scheduler at {shortened(str(scheduler))}"):
            self._client = scheduler
            if self._owned:
                self._client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        try:
            with self._reporting("the cluster cannot run this version of boolcount"):
                releases = self._client.run(release, on_error="return")
            for worker, theirs in releases.items():
                _require_same(release(), str(theirs), worker)
        except BaseException:
            self.close()
            raise
        if not releases:
            current().notify("waiting for a Dask worker to join")

    @contextmanager
    def _reporting(self, what: str) -> Iterator[None]:
        from concurrent.futures import CancelledError

        try:
            yield
        except (BoolcountError, MemoryError):
            raise
        except (Exception, CancelledError) as error:
            raise ClusterError(f"{what}: {shortened(str(error) or repr(error), 200)}") from None

    def _map(self, shipped: Any, units: list[Any], record: Callable[[Any, Any], None]) -> None:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with self._reporting("the cluster failed"):
            futures = self._client.map(_work, units, pure=False, **shipped)
            waiting = dict(zip(futures, units, strict=True))
            try:
                for future in waiting:
                    future.add_done_callback(finished.put)
                while waiting:
                    check()
                    if self._client.status != "running":
                        raise ClusterError("the connection to the scheduler was lost")
                    with suppress(queue.Empty):
                        future = finished.get(timeout=0.1)
                        record(waiting.pop(future), future.result())
                        future.release()
            finally:
                for future in waiting:
                    future.release()

    def prepare(self, job: Job) -> tuple[int, Any]:
        """The number of units, and what `run` needs."""
        with self._reporting("the cluster failed"):
            blob = self._client.submit(bytes, pickle.dumps(job), pure=False)
        shipped = {"blob": blob, "job_key": job.key, "run": self._run, "expected": release()}
        units: dict[None, int] = {}
        self._map(shipped, [None], units.__setitem__)
        return units[None], shipped

    def run(self, shipped: Any, units: list[int], record: Callable[[int, Tally], None]) -> None:
        self._map(shipped, units, record)

    def close(self) -> None:
        """Never holds the caller up for long: the cluster may be gone."""

        def tidy() -> None:
            with suppress(Exception):
                if self._client.status == "running":
                    self._client.run(_dismiss, self._run, on_error="ignore")
            with suppress(Exception):
                if self._owned:
                    self._client.close(timeout=1)

        thread = threading.Thread(target=tidy, daemon=True)
        thread.start()
        thread.join(0.8)
