"""The plain meaning of a syntax tree, evaluated on many functions at once.

No circuit is involved, so comparing with this checks the grounding too. A value is a scalar if it
is the same for every function, and otherwise an array with one entry for each.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any

import numpy as np

from boolcount.models.arithmetic import COMPARISONS, UndefinedError, calculate, compare_points
from boolcount.models.grounding import BITWISE, domain, order_parameter, unit_point
from boolcount.models.syntax import POINT, TRUTH, Node
from boolcount.reference.catalogue import DEFINITIONS
from boolcount.reference.tables import Array, Tables
from boolcount.work.context import stop_if_asked

_MACHINE_ARITHMETIC = {"+": np.add, "*": np.multiply, "%": np.mod}


def evaluate(node: Node, functions: Tables) -> Array:
    """Whether each function has the property."""
    return functions.constant(False) | _Interpreter(functions).value(node, {})


def _every(values: Iterable[Any]) -> Any:
    result: Any = np.True_
    for value in values:
        result = result & value
        if not result.any():
            return np.False_
    return result


def _some(values: Iterable[Any]) -> Any:
    return ~_every(map(np.logical_not, values))


def _is_small(number: Any) -> bool:
    array = np.asarray(number)
    return array.dtype == np.int64 and bool(((array > -(2**31)) & (array < 2**31)).all())


def _calculate(op: str, left: Any, right: Any) -> Any:
    """Machine integers where they cannot overflow, and Python's own numbers elsewhere."""
    if not (np.ndim(left) or np.ndim(right)):
        return calculate(op, left, right)
    if op != "**" and _is_small(left) and _is_small(right) and (op != "%" or np.all(right)):
        return _MACHINE_ARITHMETIC[op](left, right)
    exact = np.frompyfunc(lambda a, b: calculate(op, a, b), 2, 1)
    return exact(np.asarray(left, object), np.asarray(right, object))


def _as_number(value: Any) -> Any:
    """A truth value as 0 or 1; a number as it is."""
    if isinstance(value, np.ndarray):
        return value.astype(np.int64) if value.dtype == bool else value
    return int(value) if isinstance(value, bool | np.bool_) else value


class _Interpreter:
    def __init__(self, functions: Tables) -> None:
        self._f = functions
        self._builtins: dict[tuple[Any, ...], Array] = {}

    def value(self, node: Node, scope: dict[str, int]) -> Any:
        try:
            return self._value(node, scope)
        except UndefinedError as error:
            raise node.error(f"{error} (at n={self._f.n})") from None

    def _instances(self, node: Node, scope: dict[str, int]) -> Iterator[Any]:
        stop_if_asked()
        name, kind = node.value
        for value in domain(kind, self._f.n):
            yield self.value(node.args[0], {**scope, name: value})

    def _value(self, node: Node, scope: dict[str, int]) -> Any:
        n, ones = self._f.n, 2**self._f.n - 1
        args = (self.value(arg, scope) for arg in node.args)
        match node.op:
            case "const":
                return node.value
            case "var":
                return scope[node.value]
            case "n":
                return n
            case "ones":
                return ones
            case "named":
                return next(args)
            case "f":
                return self._f.values[next(args)]
            case "e":
                return unit_point(node, next(args), n)
            case "bit":
                return next(args) & unit_point(node, next(args), n) != 0
            case "wt":
                return next(args).bit_count()
            case "not":
                return next(args) ^ ones if node.kind == POINT else np.logical_not(next(args))
            case "and" if node.kind == TRUTH:
                return _every(args)
            case "or" if node.kind == TRUTH:
                return _some(args)
            case "and" | "or" | "xor":
                return reduce(BITWISE[node.op], args)
            case "implies":
                premise = next(args)
                return np.logical_not(premise) | next(args) if np.any(premise) else True
            case "iff":
                return next(args) == next(args)
            case "forall":
                return _every(self._instances(node, scope))
            case "exists":
                return _some(self._instances(node, scope))
            case "count":
                return sum(map(_as_number, self._instances(node, scope)))
            case "indicator":
                return _as_number(next(args))
            case "neg":
                return _calculate("*", -1, next(args))
            case "+" | "*" | "%" | "**":
                return reduce(lambda left, right: _calculate(node.op, left, right), args)
            case "builtin":
                key = (node.value, *(order_parameter(node, k) for k in args))
                if key not in self._builtins:
                    self._builtins[key] = DEFINITIONS[node.value](self._f, *key[1:])
                return self._builtins[key]
        if node.args[0].kind == POINT:
            return compare_points(node.op, *args)
        return COMPARISONS[node.op](*args)
