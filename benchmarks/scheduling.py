"""How often `verify` agrees, and what the scheduler costs beside the methods that it picks."""

import json
import random
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import combinations
from typing import Any

from benchmarks import reach
from benchmarks.processes import Cost, Row, measure
from benchmarks.reach import VERIFY_SECONDS
from boolcount._api.questions import question_for
from boolcount.planning.methods import methods_for

_SAMPLE = 40
_COUNT_TARGET, _VERIFY_TARGET = (1.5, 1.0), (2.0, 2.0)
"""So many times the seconds with the best methods named, and so many seconds more."""


@cache
def _surveyed() -> dict[str, list[dict[str, Any]]]:
    """In another process, as a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(reach.survey, reach.SECONDS, VERIFY_SECONDS).result()


def statuses() -> Iterator[Row]:
    return (reach.summary(*pair) for pair in _surveyed().items())


def _sampled_terms() -> list[tuple[dict[str, Any], int]]:
    """A seeded sample of the last terms, without the optima."""
    terms = [
        (sequence, row["matched to n"])
        for collection, rows in _surveyed().items()
        for sequence, row in zip(reach.sequences(collection), rows, strict=True)
    ]
    shuffled = random.Random(0).sample(terms, len(terms))
    return [(s, n) for s, n in shuffled if n != "" and not reach.GOALS & s.keys()][:_SAMPLE]


def _run(command: str, sequence: dict[str, Any], n: int, *options: object) -> tuple[Cost, Any]:
    asked = command, sequence["formula"], "-n", n, "--up-to", sequence["up_to"], "--format=json"
    cost = measure(*asked, *options, code=None)
    return cost, json.loads(cost.printed)["results"][0] if cost.printed else None


def compared(sequence: dict[str, Any], n: int) -> dict[str, Any]:
    """A method that did not win is run only as long as it could still make a target fail."""
    counted, result = _run("count", sequence, n)
    verified, verdict = _run("verify", sequence, n, "--timeout", VERIFY_SECONDS)
    if not (result and verdict):
        raise SystemExit(f"{sequence['id']} at n={n} was reached, and is now refused")
    winners = {result["method"], *(run["method"] for run in verdict["runs"] if "count" in run)}
    agrees = verdict["status"] == "agree"
    longest = max(
        (counted.seconds - _COUNT_TARGET[1]) / _COUNT_TARGET[0],
        agrees * (verified.seconds - _VERIFY_TARGET[1]) / _VERIFY_TARGET[0],
    )
    query = question_for(sequence["formula"], sequence["up_to"]).cases([n])[0].query
    seconds = {}
    for method in methods_for(query):
        limit = VERIFY_SECONDS if method.name in winners else longest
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
    rows = []
    for sequence, n in _sampled_terms():
        rows.append(compared(sequence, n))
        shown = (f"{x:.1f}" if isinstance(x, float) else x for x in rows[-1].values())
        print(*shown, sep=" | ", file=sys.stderr, flush=True)
    yield _summary("count", rows, "named", _COUNT_TARGET)
    yield _summary("verify", rows, "both", _VERIFY_TARGET)
