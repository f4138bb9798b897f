"""The value of each number in a property, as grounded, against the reference's.

A wrong number changes a verdict only near the bound that it is compared with, and few functions may
lie there. Its value shows the fault on almost any function.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from numpy.random import Generator

from boolcount.audit.functions import AUDIT_SPARE_STEPS, AUDITED_PARTS
from boolcount.audit.spaces import onto
from boolcount.audit.verdicts import AuditError, function_in, simulate
from boolcount.errors import InputError, OutOfReachError
from boolcount.messages.quoting import shortened
from boolcount.models.constraints.circuit import TRUE
from boolcount.models.grounding import guards, measuring, to_circuit
from boolcount.models.grounding.arithmetic import Extremum, Linear, Number
from boolcount.models.grounding.points import domain
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import BINDERS, NUMBER, POINT, RANGE, Node
from boolcount.queries.definition import by_definition
from boolcount.queries.query import Query
from boolcount.reference.tables import Array

_AUDITED_NUMBERS = 48  # two for each condition that is audited alone

_Scope = dict[str, Any]


def _numbers(node: Node, n: int, rng: Generator) -> Iterator[tuple[Node, _Scope]]:
    """Outermost first, each with random values for the names that are bound around it."""
    waiting: list[tuple[Node, _Scope]] = [(node, {})]
    seen = {node}
    for outer, scope in waiting:
        if outer.kind == NUMBER and (outer.args or outer.reads_f):
            yield outer, scope
        if outer.op in BINDERS:
            over = outer.value[-1]
            values = list(range(n + 1) if over == RANGE else islice(domain(over, n), 2**n))
            if not values:  # no variable at n=0, so the body is never read
                continue
            scope = scope | {name: values[rng.integers(len(values))] for name in outer.value[:-1]}
        inner = [arg for arg in dict.fromkeys(outer.args) if arg not in seen]
        seen.update(inner)
        waiting += ((inner[k], scope) for k in rng.permutation(len(inner))[:AUDITED_PARTS])


def _value(number: Number, rows: Callable[[list[int]], Array]) -> Array:
    """For each function; NaN where a table of cases has not exactly one that holds."""
    if isinstance(number, Extremum):
        each = [_value(part, rows) for part in number.parts]
        return np.max(each, axis=0) if number.is_greatest else np.min(each, axis=0)
    terms: list[tuple[Any, int]] = [(number, TRUE)]
    if isinstance(number, Linear | dict):
        terms = list(number.terms if isinstance(number, Linear) else number.items())
    is_small = all(isinstance(c, int) and abs(c) < 2**31 for c, _ in terms)
    holds = rows([literal for _, literal in terms])
    coefficients = np.array([c for c, _ in terms], np.int64 if is_small else object)
    total = (coefficients @ holds).astype(object)
    if isinstance(number, Linear) and number.scale > 1:
        return total / Fraction(number.scale)
    return np.where(holds.sum(axis=0) == 1, total, np.nan) if isinstance(number, dict) else total


def _as_grounded(query: Query, node: Node, scope: _Scope, values: Array) -> Array:
    if query.in_blocks and not node.reads_f:
        points = {part.value for part in node.walk() if (part.op, part.kind) == ("var", POINT)}
        arrays = {name: np.array([scope[name]], np.int16) for name in points & scope.keys()}
        with suppress(guards.UnfitError):
            return np.full(values.shape[1], guards.value_of(node, scope | arrays, query.n), object)
    build, number = to_circuit.ground_value(
        node, query.n, query.settler.circuit, scope, query.space
    )
    return _value(number, simulate(build.gates, values))


def audit_numbers(query: Query, values: Array, rng: Generator) -> bool:
    """On these functions. Returns whether the property has any number to compare."""
    compared, steps_left = 0, query.steps + AUDIT_SPARE_STEPS
    values = onto(query.presolved.space, values)
    for node, scope in islice(_numbers(query.node, query.n, rng), _AUDITED_NUMBERS):
        with suppress(InputError, OutOfReachError):  # it needs a guard that stands around it
            if (steps := measuring.steps(node, query.n, query.space)) > steps_left:
                continue
            steps_left -= steps
            found = _as_grounded(query, node, scope, values)
            right, compared = by_definition(node, values, scope), compared + 1
            for k in np.flatnonzero(found != right)[:1]:
                raise AuditError(
                    f"for {shortened(str(function_in(values, k)), 70)}, the grounding takes "
                    f"{shortened(unparse(node))} to be {_shown(found[k])}, and the reference "
                    f"{_shown(right[k])}"
                )
    return compared > 0


def _shown(number: Any) -> str:
    is_long = isinstance(number, float) or abs(number.numerator) + number.denominator > 2**64
    return "another number" if is_long else str(number)
