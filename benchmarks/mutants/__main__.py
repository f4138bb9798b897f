"""Tries each fault in a process of its own, and prints the table in docs/verifying.md."""

import argparse
import multiprocessing
import os
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from benchmarks.mutants import trial
from benchmarks.mutants.faults import ENGINES, IN_ENGINES, LAYERS, Fault, faults
from benchmarks.mutants.probes import ENGINE_PROBES, OWN_PROBES, PROBES, Probe
from benchmarks.mutants.trial import CAUGHT, CHECKED, FAILS, SAME, WRONG

_FORK = multiprocessing.get_context("fork")
_PROBE_SECONDS, _COMPILING_SECONDS = 10, 90
_ENGINE_SECONDS = (15, 40)
"""Of silence, if an engine's kernels are cached, and if they are compiled."""
_MOST_STALLS = 2
_ENGINE_SAMPLE = 100
"""Of each engine's faults. Many need its kernels compiled again, so all would take a day."""
_WORST_FIRST = (WRONG, CAUGHT, FAILS, SAME)


def _in_a_child(produce: Callable[[], Iterator[Any]], seconds: float | None) -> Iterator[Any]:
    """What a forked process yields, until it ends, dies, or is silent for too long."""
    ours, theirs = _FORK.Pipe(duplex=False)

    def send() -> None:
        for item in produce():
            theirs.send(item)
        os._exit(0)

    child = _FORK.Process(target=send)
    child.start()
    theirs.close()
    try:
        with suppress(EOFError):
            while ours.poll(seconds):
                yield ours.recv()
    finally:
        child.kill()
        child.join()


def _outcomes(fault: Fault, probes: list[trial.Sound]) -> list[str]:
    """For the probes in order, until too many have stalled or crashed. That counts as an error."""
    found: list[str] = []
    seconds, stalls = _COMPILING_SECONDS if fault.is_compiled else _PROBE_SECONDS, _MOST_STALLS
    if fault.layer in ENGINES:
        seconds, stalls = _ENGINE_SECONDS[fault.is_compiled], 1
    for _ in range(stalls):
        if len(found) < len(probes):
            with tempfile.TemporaryDirectory() as scratch:
                rest = partial(trial.outcomes, fault, probes[len(found) :], scratch)
                found += filter(None, _in_a_child(rest, seconds))
        if len(found) < len(probes):
            found.append(FAILS)
    return found


def _require_sound_engines(chosen: list[Fault], sound: list[trial.Sound]) -> None:
    """A probe that an engine stalls on, or refuses, would hide the later ones from every fault."""
    for engine in {fault.layer for fault in chosen}.intersection(ENGINES):
        own = [each for each in sound if each.probe in OWN_PROBES[engine]]
        counts = list(_in_a_child(partial(trial.recounts, own), _ENGINE_SECONDS[False]))
        if counts != [each.result for each in own]:
            sys.exit(f"{engine} does not count all its probes in time, even without a fault")


def _probes_for(layer: str) -> list[Probe]:
    return OWN_PROBES.get(layer) or (ENGINE_PROBES if layer in IN_ENGINES else PROBES)


def _reaches(sound: trial.Sound, lines: set[trial.Line], fault: Fault) -> bool:
    """No line of a kernel is seen to run, so a fault there gets all the probes of its kind."""
    is_run = any((str(fault.path), line) in lines for line in fault.lines)
    is_of_its_kind = sound.probe in _probes_for(fault.layer)
    return is_of_its_kind and (is_run or fault.is_global or fault.is_compiled)


def _chosen(options: argparse.Namespace) -> list[Fault]:
    matching = [fault for fault in faults() if options.only in f"{fault.layer}: {fault}"]
    rng, chosen = random.Random(options.seed), [f for f in matching if f.layer not in ENGINES]
    if options.sample is not None:
        chosen = rng.sample(chosen, min(options.sample, len(chosen)))
    for engine in ENGINES:
        own = [fault for fault in matching if fault.layer == engine]
        chosen += rng.sample(own, min(options.engine_sample, len(own)))
    return chosen


def _print(tallies: dict[str, Counter[str]]) -> None:
    columns = ("faults", *reversed(_WORST_FIRST))
    print(f"| layer | {' | '.join(columns)} |\n| --- |{' ---: |' * len(columns)}")
    for layer, tally in tallies.items():
        print(f"| {layer} | {' | '.join(str(tally[column]) for column in columns)} |")
    changed, tried = tallies["all"][CAUGHT] + tallies["all"][WRONG], tallies["all"]["faults"]
    print(f"\n{changed} of {tried} faults changed a count: {changed / max(1, tried):.0%}")
    for engine in ENGINES:
        if wrong := tallies[engine]["wrong counts"]:
            passed = tallies[engine][CHECKED]
            print(f"\n{engine}: {passed} of {wrong} wrong counts pass as `checked` on their own")


def _warm_up() -> None:
    """Loaded once here, the libraries cost the children nothing."""
    import lark  # noqa: F401
    import numba

    numba.njit(lambda: 0)()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mutants")
    parser.add_argument("--sample", type=int, help="try only this many faults in shared code")
    parser.add_argument("--engine-sample", type=int, default=_ENGINE_SAMPLE, help="in each engine")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="try only faults whose description has this")
    parser.add_argument("--probes", default="", help="try only probes whose formula has this")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    chosen = _chosen(options)

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _warm_up()
    watched = {(str(fault.path), line) for fault in chosen for line in fault.lines}
    wanted = (probe for layer in {f.layer: 0 for f in chosen} for probe in _probes_for(layer))
    probes = [probe for probe in dict.fromkeys(wanted) if options.probes in probe.text]
    sound = list(_in_a_child(partial(trial.baseline, probes, watched), None))
    if len(sound) < len(probes):
        sys.exit(f"this probe fails without a fault: {probes[len(sound)]}")
    _require_sound_engines(chosen, [each for each, _ in sound])
    reached = [[probe for probe, lines in sound if _reaches(probe, lines, f)] for f in chosen]
    tallies: dict[str, Counter[str]] = {layer: Counter() for layer in (*LAYERS, "all")}
    with ProcessPoolExecutor(options.jobs, _FORK) as pool:
        for fault, tried, found in zip(
            chosen, reached, pool.map(_outcomes, chosen, reached), strict=True
        ):
            tallies[fault.layer].update(CHECKED for outcome in found if outcome == CHECKED)
            note = f"[{CHECKED}]" * (CHECKED in found)
            found = [CAUGHT if outcome == CHECKED else outcome for outcome in found]
            tallies[fault.layer]["wrong counts"] += found.count(CAUGHT) + found.count(WRONG)
            worst = min(found, key=_WORST_FIRST.index, default=SAME)
            for layer in (fault.layer, "all"):
                tallies[layer].update(["faults", worst])
            culprit = tried[found.index(WRONG)].probe if worst == WRONG else note
            print(f"{worst}: {fault}", culprit, file=sys.stderr)
    _print(tallies)
    sys.exit(1 if tallies["all"][WRONG] else 0)


main()
