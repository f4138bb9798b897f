"""The parts of a formula that do not read f, evaluated for whole arrays of points at once.

A condition that reads f only through its weight, or its degree, is evaluated in the same way, for
all the values of that number.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial, reduce
from typing import Any

import numpy as np

from boolcount.errors import InputError
from boolcount.models.grounding.arithmetic import COMPARISONS, UndefinedError, calculate
from boolcount.models.grounding.points import (
    BITWISE,
    compare_points,
    domain,
    rotated,
    unit_point,
    whole_numbers,
)
from boolcount.models.language.syntax import NUMBER, POINT, RANGE, TRUTH, Node
from boolcount.work.context import stop_if_asked

Scope = dict[str, Any]
"""For each bound name: a value, or an array of points along an axis of its own."""
_NUMBER = "the number"
"""The key of the weight or the degree in a scope. No name can have a space."""
_ON_ARRAYS = {"+": np.add, "*": np.multiply, "%": np.mod, "min": np.minimum, "max": np.maximum}
_JOINED_BY = {"sum": "+", "min": "min", "max": "max", "least": "min", "greatest": "max"}


class UnfitError(Exception):
    """The formula cannot be taken in arrays, and is left to the plain grounding."""


def with_name(scope: Scope, name: str, value: Any) -> Scope:
    """A definition may bind a name again. The outer one keeps its axis, under another key."""
    hidden = {f"{name} {len(scope)}": scope[name]} if name in scope else {}
    return {**scope, **hidden, name: value}


def bindings(
    node: Node, scope: Scope, n: int, points: Iterable[int] | None = None
) -> Iterator[Scope]:
    """The scope for each value of a quantifier's name, or for each of these points, in turn."""
    name, over = node.value
    ends = [value_of(end, scope, n) for end in node.args[:-1]]
    if over not in (POINT, NUMBER, RANGE) or any(map(np.ndim, ends)):
        raise UnfitError
    for value in whole_numbers(*ends) if ends else points or domain(over, n):
        stop_if_asked()
        yield with_name(scope, name, value)


def _all(values: Iterable[Any]) -> Any:
    found: Any = np.True_
    for value in values:
        if not (found := found & value).any():
            return np.False_
    return found


def _any(values: Iterable[Any]) -> Any:
    return ~_all(map(np.logical_not, values))


def _number(truth: Any) -> Any:
    return truth.astype(np.int64) if np.ndim(truth) else int(truth)


def _is_small(number: Any) -> bool:
    """Whether a sum or product of two such fits in int64. NumPy's abs(-2^63) is negative."""
    array = np.asarray(number)
    return array.dtype == np.int64 and array.min() > -(2**31) and array.max() < 2**31


def _calculate(op: str, *operands: Any) -> Any:
    if not any(map(np.ndim, operands)):
        return calculate(op, *operands)
    is_defined = op in _ON_ARRAYS and (op != "%" or np.all(operands[1]))
    if not (is_defined and all(map(_is_small, operands))):
        raise UnfitError
    return _ON_ARRAYS[op](*operands)


def value_of(node: Node, scope: Scope, n: int) -> Any:
    op, args = node.op, (value_of(arg, scope, n) for arg in node.args)
    match op:
        case "const":
            return node.value
        case "var":
            return scope[node.value]
        case "n":
            return n
        case "ones":
            return 2**n - 1
        case "named":
            return next(args)
        case "builtin":
            if node.kind == NUMBER:
                return scope[_NUMBER]
            return 2 * scope[_NUMBER] == 2**n if node.value == "balanced" else scope[_NUMBER] <= 1
        case "forall" | "exists" | "count":
            each = (value_of(node.args[-1], inner, n) for inner in bindings(node, scope, n))
            if op == "count":
                return sum(map(_number, each))
            return _all(each) if op == "forall" else _any(each)
        case "sum" | "min" | "max":
            numbers = (value_of(node.args[-1], inner, n) for inner in bindings(node, scope, n))
            if (first := next(numbers, None)) is None:
                raise UnfitError
            return reduce(partial(_calculate, _JOINED_BY[op]), numbers, first)
        case "least" | "greatest":
            return reduce(partial(_calculate, _JOINED_BY[op]), args)
        case "abs":
            return abs(next(args))
        case "identity" | "image":
            raise UnfitError
        case "indicator":
            return _number(next(args))
        case "not":
            return next(args) ^ (2**n - 1) if node.kind == POINT else np.logical_not(next(args))
        case "and" if node.kind == TRUTH:
            return _all(args)
        case "or" if node.kind == TRUTH:
            return _any(args)
        case "and" | "or" | "xor":
            return reduce(BITWISE[op], args)
        case "implies":
            return _any(np.logical_not(x) if k == 0 else x for k, x in enumerate(args))
        case "iff":
            return next(args) == next(args)
        case "e" | "bit":
            *point, index = args
            if np.ndim(index):
                raise UnfitError
            unit = unit_point(node, index, n)
            return point[0] & unit != 0 if point else unit
        case "wt":
            return _number(np.bitwise_count(next(args)))
        case "dot":
            return np.bitwise_count(next(args) & next(args)) % 2 == 1
        case "rotate":
            return rotated(next(args), n)
        case "neg":
            return _calculate("*", -1, next(args))
        case "+" | "*" | "/" | "%" | "**" | "factorial" | "binomial":
            try:
                return reduce(partial(_calculate, op), [*args, 0] if op == "factorial" else args)
            except UndefinedError as error:
                raise node.error(f"{error} (at n={n})") from None
    left, right = args
    is_points = node.args[0].kind == POINT
    return compare_points(op, left, right) if is_points else COMPARISONS[op](left, right)


def value_given(node: Node, n: int, number: Any) -> Any:
    """Of a part that reads f only through its weight, or its degree, if that is this number."""
    return value_of(node, {_NUMBER: number}, n)


def values_allowed(node: Node, n: int, most: int) -> frozenset[int]:
    """For a condition that reads f only through one number, which goes from 0 to `most`."""
    values = np.arange(most + 1)
    try:
        holds = np.broadcast_to(value_given(node, n, values), values.shape)
    except (UnfitError, InputError):  # Python's own numbers, one value at a time
        holds = np.zeros(len(values), bool)
        for value in range(len(values)):
            stop_if_asked()
            holds[value] = value_given(node, n, value)
    return frozenset(values[holds].tolist())
