"""Running jobs: on local threads or a cluster, with a deadline, a checkpoint and progress.

The work itself happens on a background thread. The caller's thread only watches, so it answers
Ctrl-C and the deadline at once, whatever a kernel or the compiler is doing. That thread may
be interrupted at any moment, so whatever must not be left half done is a `Background` too.
"""

from __future__ import annotations

import json
import math
import random
import time
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeVar

from boolcount.errors import (
    BoolcountError,
    CheckpointError,
    InputError,
    OutOfMemoryError,
    TimedOutError,
)
from boolcount.messages.quoting import FilePath
from boolcount.work.background import Background
from boolcount.work.context import Context, available_cores, current, entered, parallel_map, within
from boolcount.work.job import Job, Tally
from boolcount.work.portfolio import GRACE_SECONDS, THREAD_NAME
from boolcount.work.progress import Display, Listener, Stage

if TYPE_CHECKING:
    from boolcount.work.checkpoint import Checkpoint
    from boolcount.work.cluster import Cluster

T = TypeVar("T")
_TICK = 0.1
_REPORTING = 0.5
_MAX_JOBS = 1024


def require_timeout(timeout: Any) -> None:
    is_number = isinstance(timeout, Real)
    if timeout is not None and not (is_number and (0 < timeout < 10**12 or timeout == math.inf)):
        raise InputError("timeout must be a positive number of seconds")


class Runner:
    """One command's run. A job that it needs twice is computed once; nothing outlives it."""

    def __init__(
        self,
        jobs: int | None = None,
        timeout: float | None = None,
        checkpoint: FilePath | None = None,
        scheduler: Any = None,
        client: Any = None,
        progress: bool | Listener = False,
    ) -> None:
        if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= _MAX_JOBS):
            raise InputError(f"jobs must be a whole number from 1 to {_MAX_JOBS}, not {jobs!r}")
        require_timeout(timeout)
        self._timeout = timeout
        self._deadline = time.monotonic() + (timeout or math.inf)
        self._part_deadline = math.inf
        """Of the part of the work that has a time limit of its own."""
        self._path, self._address = checkpoint, scheduler if client is None else client
        self._checkpoint: Checkpoint | None = None
        self._cluster: Cluster | None = None
        self._display = Display(progress)
        self._is_stopped = False
        cores = jobs or available_cores()
        self._context = Context(cores, lambda: self._is_stopped, self._display.say)
        self._work: Background | None = None
        self._closing: Background | None = None
        self._finished: dict[str, tuple[int, dict[int, Tally]]] = {}
        self._subject = ""
        """What is being counted, for the progress bar."""
        self.tell = self._display.tell
        self.results: list[Any] = []
        """What the command has found, however the run ends. The last may yet be replaced."""
        self._final_results = 0

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if (error := self._close(has_failed=bool(kind))) and not kind:
            raise error

    def _close(self, has_failed: bool) -> BaseException | None:
        """Returns the error of closing, if any. It may be interrupted, and called again."""

        def release() -> None:
            if self._work:
                self._work.wait(GRACE_SECONDS)
            with ExitStack() as closing:
                if self._cluster:
                    closing.callback(self._cluster.close)
                if self._checkpoint:
                    closing.callback(self._checkpoint.close, 0.3 if has_failed else 10.0)
                self._context.resources.close()

        self._is_stopped = True
        self._closing = self._closing or Background(release)
        self._display.hide()
        return self._closing.complete()

    def run(
        self,
        work: Callable[[], T],
        on_result: Callable[[Any], object] | None = None,
        collected: Callable[[list[Any]], object] = list,
    ) -> T:
        """Supervise the work, and close. The first error, or Ctrl-C, is raised with the `results`
        that were finished, as `collected` makes them. A further Ctrl-C changes nothing."""
        failure: BaseException | None = None
        try:
            found = self.supervise(work, on_result)
        except BaseException as error:
            failure = error
        while True:  # in this very frame: a call is a moment at which Ctrl-C can strike
            try:
                of_closing = self._close(has_failed=failure is not None)
                failure = failure or of_closing
                if isinstance(failure, BoolcountError | KeyboardInterrupt):
                    vars(failure)["results"] = collected(list(self.results))
                break
            except KeyboardInterrupt as interrupt:
                failure = failure or interrupt
        if failure:
            raise failure
        return found

    @property
    def seconds_left(self) -> float:
        return min(self._deadline, self._part_deadline) - time.monotonic()

    @property
    def spare_seconds(self) -> float:
        """What optional work may take, so that the result can still be reported in time."""
        return self.seconds_left - _REPORTING

    @property
    def has_checkpoint(self) -> bool:
        return self._checkpoint is not None

    @property
    def has_cluster(self) -> bool:
        return self._cluster is not None

    @property
    def is_patient(self) -> bool:
        """Whether the caller has shown that a long run is expected."""
        options = self._timeout, self._path, self._address
        return self._part_deadline < math.inf or any(option is not None for option in options)

    @property
    def is_resuming(self) -> bool:
        return bool(self._checkpoint and self._checkpoint.jobs)

    @property
    def has_unnamed_jobs(self) -> bool:
        """Whether the checkpoint came with units of a release that did not name its jobs."""
        return bool(self._checkpoint and any(not name.method for name in self._checkpoint.names))

    def saved_strategies(self, method: str, question: str) -> list[Any]:
        """Of the method's jobs on this question, if the checkpoint came with units of them."""
        names = sorted(self._checkpoint.names) if self._checkpoint else []
        return [json.loads(name.strategy) for name in names if name[:2] == (method, question)]

    def name(self, job: Job, method: str, question: str) -> None:
        if self._checkpoint:
            self._checkpoint.name(job.key, method, question, json.dumps(job.strategy))

    def has_begun(self, job: Job) -> bool:
        """Whether the checkpoint came with units of this job."""
        return self._checkpoint is not None and job.key in self._checkpoint.jobs

    def saved(self, key: str) -> Tally | None:
        """What an earlier run gave to `save`, in the same checkpoint."""
        return self._checkpoint.jobs.get(key, (1, {}))[1].get(0) if self._checkpoint else None

    def save(self, key: str, tally: Tally) -> None:
        """As the one unit of a job of its own."""
        if self._checkpoint:
            self._checkpoint.add(key, 0, 1, tally)

    def limited(self, seconds: float | None, work: Callable[[], T]) -> T | None:
        """Part of the work, with a timeout of its own; None if that runs out."""
        self._part_deadline = time.monotonic() + (seconds or math.inf)
        try:
            return within(seconds or math.inf, work)
        finally:
            self._part_deadline = math.inf

    def keep(self, result: Any, is_final: bool = True) -> None:
        self.results[self._final_results :] = [result]
        self._final_results += is_final

    def announce(self, label: str, subject: str | None = None, later: float = 0.0) -> Stage:
        """Begin a stage of the calling work. The subject stays until another is given."""
        self._subject, turn = self._subject if subject is None else subject, current().turn
        turn.stage = Stage(f"{self._subject} {label}".strip(), turn.seconds, later)
        return turn.stage

    def supervise(
        self, work: Callable[[], T], on_result: Callable[[Any], object] | None = None
    ) -> T:
        """`on_result` is called on the caller's thread, with each result as it is finished."""
        started, handed = time.monotonic(), 0

        def hand_over() -> None:
            nonlocal handed
            while on_result and handed < self._final_results:
                self._display.hide()
                handed += 1
                on_result(self.results[handed - 1])

        def body() -> T:
            try:
                with entered(self._context):
                    return work()
            except MemoryError:
                raise OutOfMemoryError("the count ran out of memory") from None

        try:
            self._enforce_deadline()
            self._work = running = Background(body, THREAD_NAME)
            running.start()
            while not running.wait(min(_TICK, max(0.0, self._deadline - time.monotonic()))):
                hand_over()
                self._enforce_deadline()
                self._display.show(self._context.turn.stage, time.monotonic() - started)
                if self._checkpoint and (error := Background(self._checkpoint.flush).complete()):
                    raise error
            hand_over()
            if not running.error:
                self._display.show(self._context.turn.stage)
        except BaseException:
            self._is_stopped = True
            raise
        finally:
            self._display.hide()
        if running.error:
            raise running.error
        return running.value

    def _enforce_deadline(self) -> None:
        if self._deadline <= time.monotonic():
            kept = "; run the same command again to resume" if self._path else ""
            left = "before the last result" if self.results else "with no result"
            raise TimedOutError(f"timed out after {self._timeout:g} s, {left}{kept}")

    def begin(self, identify: Callable[[], tuple[str, str]]) -> None:
        """Open the checkpoint, given the command's fingerprint and description, and the cluster."""
        if self._address is not None:
            from boolcount.work.cluster import Cluster

            self._cluster = Cluster(self._address)
        if self._path is not None:
            from boolcount.work.checkpoint import Checkpoint

            self._checkpoint = Checkpoint(self._path, *identify())
            self._finished.update(self._checkpoint.jobs)
            if saved := sum(len(units) for _, units in self._finished.values()):
                self._display.say(f"resuming: {saved} finished units are in the checkpoint")

    def tallies(self, job: Job, stage: Stage | None = None) -> list[Tally]:
        """Of each unit, in their order. The job has a stage of its own, unless it is given one."""
        units, done = self._finished.get(job.key, (0, {}))
        if not done or len(done) < units:
            done = self._complete(job, stage or self.announce(job.label))
        return [done[unit] for unit in sorted(done)]

    def total(self, job: Job, stage: Stage | None = None) -> Tally:
        return job.finish([sum(column) for column in zip(*self.tallies(job, stage), strict=True)])

    def _complete(self, job: Job, stage: Stage) -> dict[int, Tally]:
        stage.label = f"{self._subject} {job.label}".strip()
        units, tables = self._cluster.prepare(job) if self._cluster else job.prepare()
        saved_units, done = self._finished.setdefault(job.key, (units, {}))
        if saved_units != units:
            raise CheckpointError(
                "the checkpoint splits this problem differently; name another file"
            )
        stage.done, stage.total = len(done), units

        def record(unit: int, tally: Tally) -> None:
            done[unit] = tally
            stage.done = len(done)
            stage.finish(unit, is_typical=unit >= job.long_units)
            if self._checkpoint:
                self._checkpoint.add(job.key, unit, units, tally)

        def run(unit: int) -> None:
            with entered(replace(current(), advance=partial(stage.under_way.__setitem__, unit))):
                record(unit, job.run(tables, unit))

        missing = [unit for unit in range(units) if unit not in done]
        random.Random(0).shuffle(missing)  # neighbours cost alike, which would skew the estimate
        missing.sort(key=lambda unit: min(unit, job.long_units))
        if self._cluster:
            self._cluster.run(tables, missing, record)
        else:
            # Between two units too, so that a solver can keep a spare core.
            with current().turn.using_solver() if job.is_external else nullcontext():
                parallel_map(run, missing)
        return done
