"""Plain `verify` at the edge of what can be counted, as a whole process."""

import json
import sys
from collections.abc import Iterator

from benchmarks.lifting import sequence_named
from benchmarks.processes import Row, measure

_LONG = 1200
_PROBLEMS = (
    ("read_once & nondegenerate & !canalizing & weight < 2 ** (n - 1)", 5, 30),
    (
        "degree == 3 & (forall a: wt(a) < 3 -> !f(a))"
        " & exists a: a != zeros & degree of (x: f(x) ^ f(x ^ a)) < 2",
        6,
        30,
    ),
    ("Steiner quadruple systems", 12, 30),
    ("krom", 7, 30),
    ("A058673", 8, None),
    ("A058673", 9, _LONG),
    ("A000798", 9, _LONG),
    ("correlation_immune(1)", 6, None),
    ("correlation_immune(1)", 7, None),
    ("A027624", 7, None),
)
"""Each with its n and its timeout."""
_QUADRUPLES = {
    "title": "Steiner quadruple systems",
    "formula": "(forall x: f(x) -> wt(x) == 4)"
    " & forall a: wt(a) == 3 -> count(x: f(x) & a <= x) == 1",
    "up_to": "perm",
}


def frontier() -> Iterator[Row]:
    measure("verify", "matroid", "-n", 8)  # compiles what is missing
    for name, n, timeout in _PROBLEMS:
        sequence = _QUADRUPLES if name == _QUADRUPLES["title"] else sequence_named(name)
        command = ["verify", sequence["formula"], "-n", n, "--up-to", sequence["up_to"]]
        cost = measure(*command, "--format=json", *(["--timeout", timeout] if timeout else []))
        (result,) = json.loads(cost.printed)["results"]
        runs = [f"{r['method']} {r['seconds']:.1f}" for r in result["runs"] if "count" in r]
        row = cost.row(f"{sequence['title']}, n={n}") | {"status": result["status"]}
        row["by"] = ", ".join([*runs, *result.get("checks", ())])
        print(*row.values(), sep=" | ", file=sys.stderr)
        yield row
