"""Questions about single functions: what they are, and whether one refutes an implication."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from boolcount._methods.query import Query
from boolcount.errors import InconsistencyError, OutOfReachError
from boolcount.models import limits, measuring
from boolcount.models.catalogue import CATALOGUE
from boolcount.models.printing import unparse
from boolcount.models.results import Implication, Report
from boolcount.models.syntax import TRUTH, Node, instantiate
from boolcount.models.truth_table import TruthTable
from boolcount.reference.catalogue import DEFINITIONS
from boolcount.reference.interpreter import evaluate
from boolcount.reference.tables import tables_of
from boolcount.runs.searching import first_solution
from boolcount.work.context import stop_if_asked

_DIRECTIONS = ("ignored", "increasing", "decreasing", "binate")
_CELLS_AT_ONCE = 2**22


def _reports(functions: Sequence[TruthTable], defined: Mapping[str, Node]) -> Iterator[Report]:
    f, values = tables_of(functions), {}
    for name, entry in CATALOGUE.items():
        stop_if_asked()
        label, parameters = (f"{name}(1)", (1,)) if entry.parameter else (name, ())
        values[label] = DEFINITIONS[name](f, *parameters)
    del values["all"]
    weights, degrees = values.pop("weight"), values.pop("degree")
    for name, node in defined.items():
        measuring.require_size(ready := instantiate(node, f.n), f.n)
        values[name] = evaluate(ready, f)
    orders = np.zeros(len(functions), int)
    for k in f.variables:
        stop_if_asked()
        orders += (immune := DEFINITIONS["correlation_immune"](f, k))
        if not immune.any():
            break
    ways = [(a < b).any(axis=0) + 2 * (a > b).any(axis=0) for a, b in map(f.halves, f.variables)]
    for k, function in enumerate(functions):
        yield Report(
            function=function,
            properties={name: bool(holds[k]) for name, holds in values.items()},
            weight=int(weights[k]),
            degree=int(degrees[k]),
            correlation_immunity=int(orders[k]),
            directions=tuple(_DIRECTIONS[way[k]] for way in ways),
        )


def inspect(functions: Sequence[TruthTable], defined: Mapping[str, Node]) -> list[Report]:
    """By the plain definitions, on all functions of one size together."""
    sizes = {function.n for function in functions}
    if max(sizes, default=0) > limits.INSPECTED_VARIABLES:
        raise OutOfReachError(f"functions can be checked for n up to {limits.INSPECTED_VARIABLES}")
    reports = {}
    for n in sizes:
        alike, step = list({f: None for f in functions if f.n == n}), _CELLS_AT_ONCE >> n
        for start in range(0, len(alike), step):
            reports.update({r.function: r for r in _reports(alike[start : start + step], defined)})
    return [reports[function] for function in functions]


def implication(premise: Node, conclusion: Node, n: int) -> Implication:
    """Looks for the first counterexample, which the plain definitions then confirm."""
    query = Query(Node("and", TRUTH, [premise, Node("not", TRUTH, [conclusion])]), n)
    found = first_solution(query.circuit)
    if found and not evaluate(query.node, tables_of([found]))[0]:
        raise InconsistencyError(f"the solver and the plain definition differ on {found}")
    return Implication(
        premise=unparse(premise), conclusion=unparse(conclusion), n=n, counterexample=found
    )
