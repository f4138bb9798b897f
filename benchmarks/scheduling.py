"""What the scheduler costs beside the methods that it picks, and how true its time left is."""

import json
import random
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, islice
from typing import Any
from unittest.mock import patch

import boolcount as bc
from benchmarks import reach
from benchmarks.lifting import sequence_named
from benchmarks.processes import Cost, Row, measure
from boolcount._api.arguments import queries_for
from boolcount.planning.methods import methods_for
from boolcount.work.progress import Display, Stage

_SAMPLE, _REACH_SECONDS, _VERIFY_SECONDS = 40, 20, 40
_COUNT_TARGET, _VERIFY_TARGET = (1.5, 1.0), (2.0, 2.0)
"""So many times the seconds with the best methods named, and so many seconds more."""
_LONG_COUNTS = (
    ("A109457", 8),
    ("A119770", 7),
    ("A055545", 9),
    ("A058673", 9),
    ("A027624", 7),
    ("bent", 6),
    ("A000609", 9),
    ("A000617", 9),
)
_SHOWN_FROM, _LARGEST_ERROR = 0.1, 3


def last_terms() -> Iterator[tuple[dict[str, Any], int]]:
    """A seeded sample of those of `make reach`, without the optima."""
    rows = [*reach.sequences(), *reach.sequences("fields")]
    for row in random.Random(0).sample(rows, len(rows)):
        if not reach.GOALS & row.keys() and (matched := reach.reach(row, _REACH_SECONDS)[0]):
            yield row, matched[-1].n or 0


def _run(command: str, sequence: dict[str, Any], n: int, *options: object) -> tuple[Cost, Any]:
    asked = command, sequence["formula"], "-n", n, "--up-to", sequence["up_to"], "--format=json"
    cost = measure(*asked, *options, code=None)
    return cost, json.loads(cost.printed)["results"][0] if cost.printed else None


def compared(sequence: dict[str, Any], n: int) -> dict[str, Any]:
    """A method that did not win is run only as long as it could still make a target fail."""
    counted, result = _run("count", sequence, n)
    verified, verdict = _run("verify", sequence, n, "--timeout", _VERIFY_SECONDS)
    if not (result and verdict):
        raise SystemExit(f"{sequence['id']} at n={n} was reached, and is now refused")
    winners = {result["method"], *(run["method"] for run in verdict["runs"] if "count" in run)}
    agrees = verdict["status"] == "agree"
    longest = max(
        (counted.seconds - _COUNT_TARGET[1]) / _COUNT_TARGET[0],
        agrees * (verified.seconds - _VERIFY_TARGET[1]) / _VERIFY_TARGET[0],
    )
    (query,) = queries_for(sequence["formula"], [n], sequence["up_to"])
    seconds = {}
    for method in methods_for(query):
        limit = _VERIFY_SECONDS if method.name in winners else longest
        if not method.refusal and method.start_seconds < limit:
            cost, found = _run("count", sequence, n, "--method", method.name, "--timeout", limit)
            if found and found["count"] != result["count"]:
                raise SystemExit(f"{sequence['id']} at n={n}: {method.name} gives another count")
            if found:
                seconds[method] = cost.seconds
    best = min(seconds, key=seconds.__getitem__)
    row = {"id": sequence["id"], "n": n, "count": counted.seconds, "by": result["method"]}
    row |= {"best": best.name, "named": seconds[best], "verify": verified.seconds}
    pairs = [(a, b) for a, b in combinations(seconds, 2) if a.confirms(b)]
    if agrees and pairs:
        names = ",".join(m.name for m in min(pairs, key=lambda p: seconds[p[0]] + seconds[p[1]]))
        row |= {"pair": names, "both": _run("verify", sequence, n, "--methods", names)[0].seconds}
    return row | {"MiB": max(counted.mebibytes, verified.mebibytes)}


def _summary(
    command: str, rows: list[dict[str, Any]], named: str, target: tuple[float, float]
) -> Row:
    times = [(row[command], row[named]) for row in rows if named in row]
    met = sum(ours <= target[0] * best + target[1] for ours, best in times)
    ratios = sorted(ours / best for ours, best in times)
    return {
        "command": command,
        "terms": str(len(times)),
        "within the target": f"{met / len(times):.0%}",
        "median ratio": f"{ratios[len(ratios) // 2]:.2f}",
        "largest ratio": f"{ratios[-1]:.2f}",
        "peak MiB": str(max(row["MiB"] for row in rows)),
    }


def against_named_methods() -> Iterator[Row]:
    """The terms are found in another process, as a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1) as pool:
        terms = pool.submit(_sampled_terms).result()
    rows = []
    for sequence, n in terms:
        rows.append(compared(sequence, n))
        shown = (f"{x:.1f}" if isinstance(x, float) else x for x in rows[-1].values())
        print(*shown, sep=" | ", file=sys.stderr, flush=True)
    yield _summary("count", rows, "named", _COUNT_TARGET)
    yield _summary("verify", rows, "both", _VERIFY_TARGET)


def _sampled_terms() -> list[tuple[dict[str, Any], int]]:
    return list(islice(last_terms(), _SAMPLE))


def time_left() -> Iterator[Row]:
    """Of a count's longest job: what the bar shows once a tenth is done, and the truth."""
    for name, n in _LONG_COUNTS:
        seen: dict[object, list[tuple[float, float, float | None]]] = {}

        def show(_: Display, stage: Stage, waited: float = 0.0, seen: Any = seen) -> None:
            if stage.total and stage.done < stage.total:
                look = time.monotonic(), stage.completed / stage.total, stage.measured_seconds()
                seen.setdefault((id(stage), stage.label, stage.total), []).append(look)

        sequence = sequence_named(name)
        with patch.object(Display, "show", show):
            (result,) = bc.sequence(sequence["formula"], n, up_to=sequence["up_to"], timeout=3600)
        looks = max(seen.values(), key=len)
        now, _, shown = next((look for look in looks if look[1] >= _SHOWN_FROM), looks[-1])
        true = looks[-1][0] - now
        is_near = shown and true / _LARGEST_ERROR <= shown <= true * _LARGEST_ERROR
        yield {
            "count": f"{sequence['title']}, n={n}",
            "method": result.method,
            "seconds": f"{result.seconds:.0f}",
            "shown": f"{shown:.0f}" if shown else "none",
            "true": f"{true:.0f}",
            f"within a factor of {_LARGEST_ERROR}": "yes" if is_near else "no",
        }
