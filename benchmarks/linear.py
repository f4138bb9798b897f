"""`auto` on linear conditions, by name and typed; and the paper's table, confirmed."""

import json
from collections import Counter
from collections.abc import Iterator

from benchmarks.lifting import sequence_named
from benchmarks.processes import Row, measure

_DEGREE = "count(x: f(x) & x[i])"
_REGULAR = f"forall i, j in vars: {_DEGREE} == count(x: f(x) & x[j])"
_RESILIENT = "balanced & forall i in vars: count(x: f(x) ^ x[i]) == 2 ** (n - 1)"
_IMMUNE = f"exists d in 0..2 ** n: weight == 2 * d & forall i in vars: {_DEGREE} == d"
_CUBIC = "(forall a: wt(a) > 3 -> !anf(a)) & count(x: f(x)) == count(x: !f(x))"
_COVERS = f"!f(zeros) & exists d in 1..2 ** (n - 1): forall i in vars: {_DEGREE} == d"
_PROBLEMS = (
    ("resilient(1)", 7, ["resilient(1)", _RESILIENT]),
    ("resilient(1)", 8, ["resilient(1)", _RESILIENT]),
    ("correlation_immune(1)", 8, ["correlation_immune(1)", _IMMUNE]),
    ("degree <= 3 & balanced", 6, ["degree <= 3 & balanced", _CUBIC]),
    ("regular covers", 7, [sequence_named("A319190")["formula"], _COVERS]),
    ("regular graphs", 14, [f"(forall x: f(x) -> wt(x) == 2) & {_REGULAR}"]),
    ("regular 3-uniform hypergraphs", 9, [f"(forall x: f(x) -> wt(x) == 3) & {_REGULAR}"]),
)
"""Each with its n and some texts, which must give one count."""


def commands() -> Iterator[Row]:
    for text in ("resilient(1)", "degree <= 3"):  # compiles what is missing
        measure("count", text, "-n", 5, "--method", "fourier")
    for title, n, texts in _PROBLEMS:
        costs = [measure("count", text, "-n", n) for text in texts]
        if len({cost.printed for cost in costs}) > 1:
            raise SystemExit(f"the texts for {title} give different counts")
        yield {
            "property": f"{title}, n={n}",
            "digits": str(len(costs[0].printed)),
            "seconds": ", ".join(f"{cost.seconds:.1f}" for cost in costs),
            "peak MiB": str(max(cost.mebibytes for cost in costs)),
        }


def confirmed_table() -> Iterator[Row]:
    command = "table --max-n 8 --verify --timeout 1800"
    cost = measure(*command.split(), "--format=json")
    statuses = Counter(result["status"] for result in json.loads(cost.printed)["results"])
    yield cost.row(command) | {status: str(cells) for status, cells in statuses.items()}
