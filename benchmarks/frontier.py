"""The general engines at their largest n: against another release, and projected from samples."""

import os
import random
import time
from collections.abc import Iterator
from functools import partial
from statistics import fmean, geometric_mean, stdev

from benchmarks.lifting import sequence_named
from benchmarks.processes import Row, measure
from boolcount._api.questions import question_for
from boolcount.planning.methods.lifting import Lift
from boolcount.work.context import Context, available_cores, entered, parallel_map, within

_COMPARED = (("A058673", 9), ("A055545", 9), ("A109457", 8), ("A119770", 7), ("A027624", 7))
_PROJECTED = (("A369313", "fields", 7, 24), ("A102896", "sequences", 7, 12))
"""With the number of units in the sample."""
_LONGEST_UNIT_SECONDS = 720


def against_baseline() -> Iterator[Row]:
    """BOOLCOUNT_BASELINE names the other release's checkout. Both must give the same counts."""
    if not (baseline := os.environ.get("BOOLCOUNT_BASELINE")):
        return
    for method in ("enum", "lift", "population"):  # compile the kernels, off the clock
        for checkout in (None, baseline):
            measure("count", "horn", "-n", 5, "--up-to=perm", "--method", method, checkout=checkout)
    speed_ups = []
    for name, n in _COMPARED:
        sequence = sequence_named(name)
        command = ["count", sequence["formula"], "-n", n, "--up-to", sequence["up_to"]]
        ours, theirs = measure(*command), measure(*command, checkout=baseline)
        if ours.printed != theirs.printed:
            raise SystemExit(f"{name}, n={n}: the releases give different counts")
        speed_ups.append(theirs.seconds / ours.seconds)
        compared = {"baseline": f"{theirs.seconds:.1f}", "speed-up": f"{speed_ups[-1]:.2f}"}
        yield (row := ours.row(f"{sequence['title']}, n={n}") | compared)
    mean = {"command": "geometric mean", "speed-up": f"{geometric_mean(speed_ups):.2f}"}
    yield dict.fromkeys(row, "") | mean


def _projected(formula: str, n: int, sampled: int) -> Row:
    """The first units have the pieces of the most symmetric cubes, but so few that they are
    sampled like the rest. A sample's caches are colder than a whole run's."""
    started = time.process_time()
    job = Lift(question_for(formula, "none").cases([n])[0].query).pilot.final_job()
    units, tables = job.prepare()
    planning = time.process_time() - started

    def seconds(unit: int) -> tuple[float, bool]:
        begun = time.thread_time()
        is_finished = within(_LONGEST_UNIT_SECONDS, partial(job.run, tables, unit))
        return time.thread_time() - begun, bool(is_finished)

    sample = random.Random(0).sample(range(units), sampled)
    times, finished = zip(*parallel_map(seconds, sample), strict=True)
    hours = (planning + units * fmean(times)) / 3600
    return {
        "units": f"{sampled} of {units}",
        "unfinished": str(finished.count(False)),
        "core-hours": f"{'' if all(finished) else 'over '}{hours:.3g}",
        "standard error": f"{units * stdev(times) / sampled**0.5 / 3600:.2g}",
    }


def projections() -> Iterator[Row]:
    """`lift` on a random sample of the units of counts that are too long to finish here."""
    for name, collection, n, sampled in _PROJECTED:
        sequence = sequence_named(name, collection)
        with entered(Context(available_cores())):
            found = _projected(sequence["formula"], n, sampled)
        yield {"property": f"{sequence['title']}, n={n}"} | found
