"""`auto` on typed formulas, with the time left that it shows; and how far Ganak gets."""

import json
import sys
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from benchmarks.processes import Row, measure
from benchmarks.reach import sequences, terms

_LONG_SECONDS = 20
_SHOWN_FROM = 0.1
_GANAK_SECONDS = 60
_FRONT_PAGE = ("monotone", "A000609", "A058673", "A000798", "A109457", "A027624")
PROBLEMS = (
    ("A058673", 8),
    ("A058673", 9),
    ("A055545", 9),
    ("A000798", 8),
    ("A000798", 9),
    ("A109457", 7),
    ("A109457", 8),
    ("A119770", 7),
    ("A027624", 7),
    ("A000609", 9),
    ("A000617", 9),
    ("A006116", 8),
    ("A132183", 9),
    ("A132183", 10),
    ("bent", 6),
    ("A326961", 8),
    ("A290758", 5),
    ("sac", 5),
    ("A347555", 5),
    ("A005737", 6),
)
_LATER_TERMS = {("A132183", 10): 4191080125665004647}
"""Not in our copy of the OEIS. This one is from github.com/guillochon/oeis-results."""
_SMALL_PROBLEMS = (
    ("A319511", 6),
    ("A006351", 12),
    ("A005840", 12),
    ("A030128", 12),
    ("rotation-symmetric-bent-quartic", 8),
    ("A127670", 8),
    ("A000109", 7),
    ("A000109", 8),
    ("A163250", 8),
)


def sequence_named(name: str, collection: str = "sequences") -> dict[str, Any]:
    known = {sequence["id"]: sequence for sequence in sequences(collection)}
    return known.get(name, {"title": name, "formula": name, "up_to": "none"})


def _time_left(log: Path) -> str:
    """Of the longest job: the seconds that the bar shows once a tenth is done, and the truth."""
    jobs: dict[str, list[list[Any]]] = {}
    for job, *look in map(json.loads, log.read_text("utf-8").splitlines()):
        jobs.setdefault(job, []).append(look)
    if not jobs:
        return "no bar"
    looks = max(jobs.values(), key=len)
    now, _, shown = next((look for look in looks if look[1] >= _SHOWN_FROM), looks[-1])
    return f"{'none' if shown is None else round(shown)} for {looks[-1][0] - now:.0f}"


def problems() -> Iterator[Row]:
    for name, n in PROBLEMS:
        sequence = sequence_named(name)
        command = ["count", sequence["formula"], "-n", n, "--up-to", sequence["up_to"]]
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder, "looks")
            cost = measure(*command, program=[sys.executable, "-m", "benchmarks.watched", str(log)])
            left = _time_left(log) if cost.seconds > _LONG_SECONDS else ""
        published = dict(terms(sequence)).get(n) if "terms" in sequence else None
        published = _LATER_TERMS.get((name, n), published)
        if published not in (None, int(cost.printed)):
            raise SystemExit(f"{name}, n={n}: {cost.printed} is not the published count")
        yield cost.row(f"{sequence['title']}, n={n}") | {"count": cost.printed, "time left": left}


def ganak() -> Iterator[Row]:
    """The last term that Ganak counts in time. Each must equal `auto`'s."""
    for sequence in map(sequence_named, _FRONT_PAGE):
        rows = []
        for n in count(4):
            command = ["count", sequence["formula"], "-n", n]
            cost = measure(*command, "--method=ganak", "--timeout", _GANAK_SECONDS, code=None)
            if not cost.printed:
                break
            if cost.printed != measure(*command).printed:
                raise SystemExit(f"{sequence['title']}, n={n}: Ganak gives {cost.printed}")
            rows.append(cost.row(f"{sequence['title']}, n={n}"))
        yield from rows[-1:]


def small_problems() -> Iterator[Row]:
    """Those that a presolve, a reduction or a listing of classes makes small."""
    for name, n in _SMALL_PROBLEMS:
        sequence = sequence_named(name, "fields")
        command = ["count", sequence["formula"], "-n", n, "--up-to", sequence["up_to"]]
        cost = measure(*command, "--format", "json")
        (result,) = json.loads(cost.printed)["results"]
        if int(result["count"]) != dict(terms(sequence))[n]:
            raise SystemExit(f"{name}, n={n}: {result['count']} is not the published count")
        found = {"count": result["count"], "method": result["method"]}
        yield cost.row(f"{sequence['title']}, n={n}") | found
