"""Questions about single functions: what they are, and whether one refutes an implication."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from boolcount.errors import InconsistencyError, OutOfReachError
from boolcount.formats.functions.reading import Reading
from boolcount.messages.quoting import shortened
from boolcount.messages.warning import warn
from boolcount.models import limits
from boolcount.models.grounding import measuring
from boolcount.models.language.printing import unparse
from boolcount.models.language.reading import Definitions
from boolcount.models.language.syntax import TRUTH, Node
from boolcount.models.properties.catalogue import CATALOGUE, UNBINDABLE
from boolcount.models.truth_table import TruthTable
from boolcount.queries.definedness import require_defined, require_values
from boolcount.queries.definition import by_definition
from boolcount.queries.query import Query
from boolcount.queries.questions import without_predicates
from boolcount.queries.searching import first_solution
from boolcount.reference import catalogue
from boolcount.reference.large import DEFINITIONS, correlation_immunity
from boolcount.reference.separation import Sums, Weights, separations
from boolcount.reference.tables import Tables, tables_of
from boolcount.results.answers import Implication, Report
from boolcount.results.evidence import EqualSums, Inequality
from boolcount.runs.filtering import answer_of
from boolcount.work.context import stop_if_asked

_DIRECTIONS = ("ignored", "increasing", "decreasing", "binate")
_NUMBERS = ("weight", "degree", "sensitivity", "nonlinearity")
_FURTHER_WORK: dict[str, Callable[[int], int]] = {
    "algebraic_immunity": lambda n: 8**n,
    "decision_tree_depth": lambda n: n * n * 3**n,
    "certificate_complexity": lambda n: 8 * 3**n,
    "block_sensitivity": lambda n: 2 * 6**n,
    "real_degree": lambda n: 4 * n * 2**n,
    "prime_implicants": lambda n: n * 3**n,
    "minimal_true_points": lambda n: 4 * n * 2**n,
    "voter_types": lambda n: n * n * 2**n,
    "banzhaf": lambda n: 4 * n * 2**n,
    "shapley": lambda n: 4 * n * n * 2**n,
    "essential_variables": lambda n: 4 * n * 2**n,
    "canalizing_depth": lambda n: 16 * n * n * 2**n,
    "canalizing_layers": lambda n: 16 * n * n * 2**n,
    "rank": lambda n: 2**n,
    "vc_dimension": lambda n: 8 * 3**n,
}
"""The numbers that are reported only where that is quick, with the bytes that the reference goes
through for one function."""
_QUICK_WORK = 2**27
"""For one number and all the functions of one size: about a tenth of a second."""
_LONGEST_WORK = 2**36
"""For one number that was asked for: about a minute."""
_QUICK_FUNCTIONS = 2**12
"""Of one size. Past this, printing the numbers is what takes the time."""
_UNREPORTED = ("anf", "propagation", "uniform", "evasive")
"""The first three say little for one value of the parameter. The last comes with the depth."""
_LABEL_NAMES = ("form", "name", "variables", "dont_cares")
_LABELS = attrgetter(*_LABEL_NAMES)
"""What a report takes from the input, besides the function."""
_CELLS_AT_ONCE = 2**22
_FEW_FUNCTIONS, _MANY_POINTS = 32, 2**13
"""NumPy is slow to go down a long array of few columns, so such tables are taken one by one."""
_LARGE_STEPS = 10**7


def _first_with(f: Tables, condition: Node) -> TruthTable | None:
    found = f.values[:, by_definition(condition, f.values)]
    return TruthTable(found[:, 0].tolist()) if found.size else None


def _evaluated(query: Query, f: Tables) -> Any:
    """It refuses a formula that is too large, or has no value on one of these functions."""
    if f.n <= limits.INSPECTED_VARIABLES:
        measuring.require_size(query.node, f.n)
    require_values(query.node, f.n, partial(_first_with, f))
    return by_definition(query.node, f.values)


def _verdicts(
    f: Tables, defined: Mapping[str, Query], skipped: tuple[str, ...], known: Mapping[str, Any]
) -> dict[str, Any]:
    """The user's names stand before those that may give way to them."""

    def built_in(names: Iterable[str]) -> Iterator[tuple[str, Any]]:
        for entry in (CATALOGUE[name] for name in names if name != "all"):
            stop_if_asked()
            if entry.name in known:
                yield entry.name, known[entry.name]
            elif not (entry.is_number or entry.name in _UNREPORTED):
                label, parameters = (
                    (f"{entry.name}(1)", [1]) if entry.parameter else (entry.name, [])
                )
                yield label, DEFINITIONS[entry.name](f, *parameters)

    values = dict(built_in(name for name in CATALOGUE if name in UNBINDABLE))
    for name, query in defined.items():
        if name in skipped:
            values.pop(name, None)
            continue
        values[name] = _evaluated(query, f)
    values.update(built_in(name for name in CATALOGUE if name not in {*UNBINDABLE, *defined}))
    return values


def _evidence(found: Weights | Sums, n: int) -> dict[str, Any]:
    if isinstance(found, Weights):
        return {"inequality": Inequality(weights=tuple(found.weights), threshold=found.threshold)}
    true, false = (tuple(f"{x:0{n}b}" for x in sorted(side)) for side in found)
    return {"equal_sums": EqualSums(true=true, false=false)}


def _further_number(f: Tables, name: str) -> list[Any]:
    """For each function. One that takes an index has a value for each variable."""
    if not CATALOGUE[name].parameter:
        return DEFINITIONS[name](f).tolist()
    each = np.array([DEFINITIONS[name](f, i) for i in f.variables], object)
    return list(map(tuple, each.reshape(f.n, f.values.shape[1]).T))


def _quick_numbers(n: int, functions: int) -> list[str]:
    quick = [name for name, work in _FURTHER_WORK.items() if functions * work(n) <= _QUICK_WORK]
    return quick if functions <= _QUICK_FUNCTIONS else []


def _reports(
    readings: Sequence[Reading],
    defined: Mapping[str, Query],
    skipped: tuple[str, ...],
    quick: list[str],
) -> Iterator[Report]:
    f = tables_of([one.function for one in readings])
    separated = separations(f)
    known = {"threshold": np.array([isinstance(found, Weights) for found in separated])}
    known["weighted"] = known["threshold"] & DEFINITIONS["monotone"](f)
    further = {name: _further_number(f, name) for name in quick}
    if depths := further.get("decision_tree_depth"):
        known["evasive"] = np.array(depths) == f.n
    verdicts = _verdicts(f, defined, skipped, known)
    holding = np.array(list(verdicts.values())).T.tolist()
    numbers = {name: DEFINITIONS[name](f).tolist() for name in _NUMBERS}
    orders = correlation_immunity(f).tolist()
    ways = [(a < b).any(axis=0) + 2 * (a > b).any(axis=0) for a, b in map(f.halves, f.variables)]
    directions = np.array(_DIRECTIONS, object)[np.array(ways, int).reshape(f.n, len(readings)).T]
    for k, one in enumerate(readings):
        yield Report(
            function=one.function,
            properties=dict(zip(verdicts, holding[k], strict=True)),
            **{name: each[k] for name, each in numbers.items()},
            correlation_immunity=orders[k],
            directions=tuple(directions[k]),
            form=one.form,
            name=one.name,
            variables=one.variables,
            dont_cares=one.dont_cares,
            skipped=skipped,
            numbers={name: each[k] for name, each in further.items()},
            **_evidence(separated[k], f.n),
        )


def _is_affordable(query: Query) -> bool:
    """The user's definitions are tried in the plain way, which takes 4^n steps for some names."""
    if query.n <= limits.INSPECTED_VARIABLES:
        return True
    with suppress(OutOfReachError):
        names = {part.value for part in query.node.walk() if part.op == "builtin"}
        is_quick = all(DEFINITIONS[name] is catalogue.DEFINITIONS[name] for name in names)
        return is_quick and measuring.steps_by_definition(query.node, query.n) <= _LARGE_STEPS
    return False


def inspect(readings: Sequence[Reading], defined: Definitions) -> list[Report]:
    """By the plain definitions, on all functions of one size together, and on each only once."""
    firsts: dict[int, dict[str, Reading]] = {}
    for one in readings:
        firsts.setdefault(len(bits := one.function.bits), {}).setdefault(bits, one)
    reports: dict[str, Report] = {}
    for points, by_bits in firsts.items():
        n, alike, step = points.bit_length() - 1, list(by_bits.values()), _CELLS_AT_ONCE // points
        asked = {
            name: Query(node, n)
            for name, node in defined.items()
            if isinstance(node, Node) and node.kind == TRUTH
        }
        skipped = tuple(name for name, query in asked.items() if not _is_affordable(query))
        if skipped:
            warn(
                f"at n={n} these definitions are too large to try: {shortened(', '.join(skipped))}"
            )
        quick = _quick_numbers(n, len(alike))
        if len(alike) < _FEW_FUNCTIONS and points >= _MANY_POINTS:
            step = 1
        for start in range(0, len(alike), step):
            found = _reports(alike[start : start + step], asked, skipped, quick)
            reports.update({report.function.bits: report for report in found})

    def labelled(one: Reading) -> Report:
        report = reports[one.function.bits]
        if _LABELS(report) == _LABELS(one):
            return report
        return replace(report, **dict(zip(_LABEL_NAMES, _LABELS(one), strict=True)))

    return list(map(labelled, readings))


def value_on(node: Node, function: TruthTable) -> Any:
    """Of a property or a number, by its plain definition."""
    typed, predicates = without_predicates(node)
    f, query = tables_of([function]), Query(typed, function.n)
    if query.node.op == "builtin" and not query.node.args:
        name = query.node.value
        if name in _FURTHER_WORK and _FURTHER_WORK[name](f.n) > _LONGEST_WORK:
            raise OutOfReachError(f"{name} is too slow to find at n={f.n}")
        (value,) = DEFINITIONS[name](f).tolist()
    else:
        if not _is_affordable(query):
            raise OutOfReachError(f"{shortened(query.label)} is too large to try at n={f.n}")
        (value,) = _evaluated(query, f).tolist()
    if not predicates:
        return value
    return value and all(answer_of(test, function) == wanted for test, wanted in predicates)


def exceptions_to(premise: Node, conclusion: Node, n: int) -> Query:
    query = Query(Node("and", TRUTH, [premise, Node("not", TRUTH, [conclusion])]), n)
    require_defined(query)
    return query


def implication(premise: Node, conclusion: Node, n: int) -> Implication:
    """Looks for the first counterexample, which the plain definitions then confirm."""
    query = exceptions_to(premise, conclusion, n)
    found = first_solution(query.circuit)
    if found and not by_definition(query.node, tables_of([found]).values)[0]:
        raise InconsistencyError(f"the solver and the plain definition differ on {found}")
    return Implication(
        premise=unparse(premise), conclusion=unparse(conclusion), n=n, counterexample=found
    )
