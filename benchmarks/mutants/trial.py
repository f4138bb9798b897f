"""One process's work: load boolcount with a fault in it, and try probes."""

import importlib.machinery
import os
import resource
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from types import CodeType
from typing import Any, NamedTuple

import numba

from benchmarks.mutants.faults import ENGINES, IN_ENGINES, Fault, planted
from benchmarks.mutants.probes import DEFINITIONS, Probe

SAME, FAILS, CAUGHT, WRONG = "same count", "error", "caught", "wrong agree"
CHECKED = "caught, but checked alone"
STILL_WORKING = None
_CHECK_SECONDS = 1
"""A fifth of what `verify` allows, so the checks go less far here."""
_REFUSED = "out of reach"
_ADDRESS_SPACE = 8 * 2**30
Jobs = dict[str, Any]
Line = tuple[str, int]


class Sound(NamedTuple):
    """A probe as it goes without a fault."""

    probe: Probe
    result: Any
    jobs: Jobs


def _load_with(fault: Fault | None) -> None:
    """No file is changed: the import system is handed the altered module."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "boolcount"]:
        del sys.modules[name]
    loader: Any = importlib.machinery.SourceFileLoader
    get_code = loader.get_code

    def altered(self: Any, name: str) -> Any:
        if fault and self.path == str(fault.path):
            return compile(planted(fault), self.path, "exec")
        return get_code(self, name)

    loader.get_code = altered
    resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, _ADDRESS_SPACE))


def _answer(probe: Probe, result: Any) -> Any:
    if probe.goal:
        return result.value, result.status
    return result.count, result.weights, result.distribution


class _Session:
    def __init__(self, finished: Jobs) -> None:
        from boolcount.queries import invariance
        from boolcount.runs.verifying import verdict
        from boolcount.work.runner import Runner

        self._runner = Runner(jobs=1)
        self._runner._finished = finished  # as from a checkpoint: an unchanged job is not run again
        verdict._WITNESS_SECONDS = 0  # the search for a witness changes no status
        invariance._DETECTION_STEPS = 0  # small formulas too are proved invariant by their clauses

    def _run(self, probe: Probe, command: Callable[..., Any], methods: Any) -> Any:
        import boolcount as bc
        from boolcount._api.questions import question_for

        prop = bc.parse(probe.text, DEFINITIONS)
        if probe.goal:
            return getattr(bc, probe.goal)(probe.by, prop, probe.n)
        cases = question_for(prop, probe.up_to, probe.by_weight, probe.by).cases([probe.n])
        return self._runner.supervise(partial(command, cases, methods, self._runner))[0]

    def count(self, probe: Probe, stand_in: str = "") -> Any:
        """By the first method, or None if the group does not preserve the property."""
        import boolcount as bc
        from boolcount.commands.counting import count_all

        try:
            result = self._run(probe, count_all, probe.counted_by or probe.methods[0])
        except bc.NotInvariantError:
            return None
        except bc.OutOfReachError:
            return self.count(probe._replace(methods=(stand_in, ""))) if stand_in else _REFUSED
        return _answer(probe, result)

    def outcome(self, probe: Probe, right: Any) -> str:
        """Each step runs only if a wrong `agree` is still possible."""
        from boolcount.commands.counting import verify_all

        try:
            if (count := self.count(probe)) in (right, _REFUSED, None):
                return FAILS if count is None and right else SAME
            if self._run(probe, verify_all, probe.methods[:1]).status == "disagree":
                return CAUGHT
            verified = self._run(probe, verify_all, probe.methods)
            return WRONG if verified.ok and _answer(probe, verified) != right else CAUGHT
        except Exception:
            return FAILS

    def engine_outcome(self, probe: Probe, right: Any) -> Iterator[str | None]:
        """A wrong count is verified twice: with the other engine, and by the checks alone."""
        from boolcount.commands.counting import verify_all

        try:
            if (count := self.count(probe)) in (right, _REFUSED):
                yield SAME if count == right else FAILS
                return
            yield STILL_WORKING
            if self._run(probe, verify_all, probe.methods).ok:
                yield WRONG
                return
            yield STILL_WORKING
            yield CHECKED if self._run(probe, verify_all, probe.methods[:1]).ok else CAUGHT
        except Exception:
            yield FAILS


def _isolate(fault: Fault) -> None:
    """Only the faulty engine's kernels are compiled anew, and are not cached. A lone count gets the
    partial checks, as if no second family had finished."""
    from boolcount.kernels import jit
    from boolcount.runs.verifying.checks import general
    from boolcount.runs.verifying.verification import Verification

    cached, begin_checks = jit._cached, Verification._begin_checks

    def unless_faulty(function: Any) -> Any:
        is_faulty = fault.is_compiled and function.__code__.co_filename.startswith(folder)
        return numba.njit(**jit._OPTIONS)(function) if is_faulty else cached(function)

    def check_if_alone(self: Verification) -> None:
        self.chose_methods = len(self.runs) == 1
        begin_checks(self)

    folder, general._CHECK_SECONDS = str(fault.path.parent), _CHECK_SECONDS
    vars(jit)["_cached"] = unless_faulty
    Verification._begin_checks = check_if_alone  # type: ignore[method-assign]


def baseline(probes: Sequence[Probe], watched: set[Line]) -> Iterator[tuple[Sound, set[Line]]]:
    """Each probe without a fault, and which of the watched lines were run for it."""
    seen: set[Line] = set()

    @cache
    def watched_in(file: str, code: CodeType) -> set[Line]:
        return watched & {(file, line) for *_, line in code.co_lines()}

    def trace(frame: Any, event: str, _: object) -> Any:
        file = frame.f_code.co_filename
        if file not in files or watched_in(file, frame.f_code) <= seen:
            return None
        seen.add((file, frame.f_lineno))
        return trace

    files = {file for file, _ in watched}
    _load_with(None)
    for probe in probes:
        jobs: Jobs = {}
        session = _Session(jobs)
        threading.settrace(trace)
        sys.settrace(trace)
        count = session.count(probe, stand_in="enum")
        sys.settrace(None)
        yield Sound(probe, count, jobs), seen & watched
        seen.clear()


def recounts(probes: Sequence[Sound]) -> Iterator[Any]:
    """Each probe by its first method and no stand-in, without a fault."""
    _load_with(None)
    session = _Session({})
    for sound in probes:
        yield session.count(sound.probe)


def outcomes(fault: Fault, probes: Sequence[Sound], scratch: str) -> Iterator[str | None]:
    """Faulty kernels are cached in the `scratch` folder, where nothing else will load them."""
    jobs = {key: units for sound in probes for key, units in sound.jobs.items()}
    if fault.is_compiled and fault.layer not in ENGINES:
        os.environ["NUMBA_CACHE_DIR"] = scratch
        numba.core.config.reload_config()
    try:
        _load_with(fault)
        if fault.layer in ENGINES:
            _isolate(fault)
        session = _Session({} if fault.layer in IN_ENGINES else jobs)
    except Exception:
        yield from (FAILS for _ in probes)
    else:
        for probe, right, _ in probes:
            if fault.layer in ENGINES:
                yield from session.engine_outcome(probe, right)
            else:
                yield session.outcome(probe, right)
