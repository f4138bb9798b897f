"""The plain meaning of a syntax tree, evaluated on many functions at once.

A value is a scalar, or an array whose last axis runs over the functions. Where there is room, a
quantifier over points takes many of them at once, along a further axis in front.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial, reduce
from typing import Any

import numpy as np

from boolcount.errors import InputError, OutOfReachError
from boolcount.models import limits
from boolcount.models.language.syntax import (
    EXTREMES,
    NUMBER,
    POINT,
    QUANTIFIERS,
    RANGE,
    TRUTH,
    Node,
    free_names,
)
from boolcount.reference import extremes, symmetries
from boolcount.reference.catalogue import DEFINITIONS
from boolcount.reference.numbers import NoValueError, as_number, calculate
from boolcount.reference.tables import Array, Tables
from boolcount.work.context import stop_if_asked

_Scope = dict[str, Any]
_ROOM = 2**21
"""The most entries in one array."""
_ONE_AT_A_TIME = "the points around this must be taken one at a time"
_JOINED_BY = {"sum": "+", "min": "min", "max": "max", "least": "min", "greatest": "max"}
_ALONG_AN_AXIS: dict[str, Any] = {"forall": np.all, "exists": np.any, "count": np.sum}
Rivals = Callable[[Node, int, _Scope], Sequence[str]]
"""Proposes members that may beat others, for an extreme, an n and the values of its free names."""


def evaluate(
    node: Node, functions: Tables, rivals: Rivals | None = None, scope: _Scope | None = None
) -> Array:
    """The truth value or the number, for each function. Extremes need `rivals` from n=5."""
    return _Interpreter(functions, rivals, {}).for_each(node, scope or {})


def _every(values: Iterable[Any]) -> Any:
    """Reads no further once the result is false throughout, so that guards work."""
    result: Any = np.True_
    for value in values:
        if isinstance(value, np.ndarray):  # NumPy is slow to join an array with a scalar
            result = result & value if result.ndim else value
            value = result.any()
        if not value:
            return np.False_
    return result


def _some(values: Iterable[Any]) -> Any:
    return ~_every(map(np.logical_not, values))


def _compare(op: str, left: Any, right: Any, at_most: Callable[[Any, Any], Any]) -> Any:
    """Every comparison, from equality and an order that may be partial."""
    match op:
        case "==":
            return left == right
        case "!=":
            return left != right
        case "<=":
            return at_most(left, right)
        case ">=":
            return at_most(right, left)
        case "<":
            return at_most(left, right) & (left != right)
        case ">":
            return at_most(right, left) & (left != right)
    raise NotImplementedError(op)


def _whole(number: Any, allowed: Callable[[int], bool], complaint: str) -> int:
    if isinstance(number, int) and allowed(number):
        return number
    is_short = np.ndim(number) == 0 and abs(number.numerator) + number.denominator < 10**20
    raise NoValueError(complaint.format(number if is_short else "that large"))


class _Interpreter:
    def __init__(
        self, functions: Tables, rivals: Rivals | None, extreme: dict[tuple[Any, ...], Array]
    ) -> None:
        self._f, self._rivals, self._extreme = functions, rivals, extreme
        self._builtin = cache(lambda name, *parameters: DEFINITIONS[name](functions, *parameters))
        self._nesting = cache(self._points_bound)

    def _on(self, functions: Tables) -> _Interpreter:
        return _Interpreter(functions, self._rivals, self._extreme)

    def for_each(self, node: Node, scope: _Scope) -> Array:
        value = self.value(node, scope)
        return np.full(self._f.values.shape[1], value, bool if node.kind == TRUTH else object)

    def value(self, node: Node, scope: _Scope) -> Any:
        try:
            return self._value(node, scope)
        except NoValueError as error:
            raise node.error(f"{error} (at n={self._f.n})") from None

    def _points_bound(self, node: Node) -> int:
        """The deepest nest of quantifiers over points."""
        inner = max(map(self._nesting, node.args), default=0)
        return inner + 1 if node.op in QUANTIFIERS and node.value[1] == POINT else inner

    def _range(self, node: Node, scope: _Scope) -> Iterable[Any]:
        if (over := node.value[-1]) == RANGE:
            low, high = (self.value(end, scope) for end in node.args[:2])
            if np.ndim(low) or np.ndim(high):
                raise NoValueError(_ONE_AT_A_TIME)
            if high - low >= limits.RANGE_VALUES:
                raise OutOfReachError(f"a range is limited to {limits.RANGE_VALUES} numbers")
            return [k for k in range(low // 1, high // 1 + 1) if k >= low]
        if over in (POINT, NUMBER):
            return range(2**self._f.n) if over == POINT else self._f.variables
        return symmetries.elements(over, self._f.n)

    def _in_turn(self, node: Node, scope: _Scope) -> Iterator[Any]:
        name = node.value[0]
        for value in self._range(node, scope):
            stop_if_asked()
            yield self.value(node.args[-1], {**scope, name: value})

    def _at_once(self, node: Node, scope: _Scope, some: Array) -> Any:
        """The quantifier over these points."""
        stop_if_asked()
        axes = max([1, *map(np.ndim, scope.values())])
        points = some.reshape(-1, *[1] * axes)
        body = self.value(node.args[0], {**scope, node.value[0]: points})
        body = np.broadcast_to(body, np.broadcast_shapes(np.shape(body), points.shape))
        result = _ALONG_AN_AXIS[node.op](body, axis=0)
        return result.item() if result.size == 1 else result

    def _quantified(self, node: Node, scope: _Scope) -> Any:
        if node.op in _JOINED_BY:
            numbers = self._in_turn(node, scope)
            if (first := 0 if node.op == "sum" else next(numbers, None)) is None:
                raise NoValueError("there is nothing here to take the greatest or least of")
            return reduce(partial(calculate, _JOINED_BY[node.op]), numbers, first)
        points, functions = self._f.values.shape
        join: Any = {"count": sum, "forall": _every, "exists": _some}[node.op]
        if node.value[1] == POINT:
            fitting = _ROOM // (points ** (self._nesting(node) - 1) * max(1, functions))
            with suppress(InputError):  # an index or a guard may need the points one at a time
                if fitting >= points:
                    return self._at_once(node, scope, self._f.points)
                if fitting > 1 and not any(map(np.ndim, scope.values())):
                    slices = np.split(self._f.points, range(fitting, points, fitting))
                    return join(self._at_once(node, scope, some) for some in slices)
        values = self._in_turn(node, scope)
        return join(map(as_number, values) if node.op == "count" else values)

    def _related(self, node: Node, scope: _Scope, a: Any, vertices: list[Any]) -> Array:
        """A row for each vertex b: whether the relation holds from a to b."""
        (first, second, over), relation = node.value, node.args[-1]
        points, functions = shape = self._f.values.shape

        def holds(b: Any) -> Any:
            stop_if_asked()
            return self.value(relation, {**scope, first: a, second: b})

        if over == POINT and points ** (1 + self._nesting(relation)) * functions <= _ROOM:
            with suppress(InputError):  # an index or a guard may need the points one at a time
                return np.broadcast_to(holds(self._f.points[:, None]), shape)
        return np.array([self._f.constant(b != a and holds(b)) for b in vertices])

    def _is_connected(self, node: Node, scope: _Scope) -> Array:
        """Spread from the first vertex that is there, until no more are reached."""
        vertices = list(self._range(node, scope))
        there = np.ones((len(vertices), self._f.values.shape[1]), bool)
        if node.value[-1] == POINT:
            there = self._f.values
        edges = []
        for j, a in enumerate(vertices):
            joined = self._related(node, scope, a, vertices) & there & there[j]
            edges.append((ends := np.flatnonzero(joined.any(axis=1)), joined[ends]))
        reached, before = there & (there.cumsum(axis=0) == 1), -1
        while before < (before := reached.sum()):
            stop_if_asked()
            for j, (ends, joined) in enumerate(edges):
                reached[j] |= (reached[ends] & joined).any(axis=0)
                reached[ends] |= reached[j] & joined
        return there.any(axis=0) & (reached == there).all(axis=0)

    def _is_extreme(self, node: Node, scope: _Scope) -> Array:
        def has(functions: Tables) -> Array:
            return self._on(functions).for_each(node.args[0], scope)

        def size(functions: Tables) -> Array:
            if node.args[1:]:
                return self._on(functions).for_each(node.args[1], scope)
            return functions.values.sum(axis=0)

        f, given = self._f, {name: scope[name] for name in sorted(free_names(node))}
        if f.n > extremes.EXHAUSTIVE:
            assert self._rivals, "past n=4 an extreme needs rivals"
            return extremes.against_rivals(node.op, has, size, f, self._rivals(node, f.n, given))
        key = node, f.n, *given.values()
        if key not in self._extreme:
            self._extreme[key] = extremes.among_all(node.op, has, size, f.n)
        return self._extreme[key][2 ** f.points[::-1] @ f.values]

    def _of_whole_functions(self, node: Node, scope: _Scope) -> Any:
        if any(isinstance(value, np.ndarray) for value in scope.values()):
            raise NoValueError(_ONE_AT_A_TIME)
        if node.op == "connected":
            return self._is_connected(node, scope)
        if node.op in EXTREMES:
            return self._is_extreme(node, scope)
        if node.op == "where":
            index, value = (self.value(arg, scope) for arg in node.args[1:])
            halves = self._f.halves(self._f.n - self._place(index))
            value = _whole(value, (0, 1).__contains__, "expected 0 or 1 for the variable, found {}")
            return self._on(Tables(halves[value])).value(node.args[0], scope)
        values = np.array([self._f.constant(v) for v in self._in_turn(node, scope)])
        return self._on(Tables(values)).value(node.args[0], scope)

    def _place(self, i: Any) -> int:
        """Where x_i stands in a point, counted from the right."""
        complaint = "there is no variable {}; guard it, as in 'i <= n -> x[i]'"
        return self._f.n - _whole(i, self._f.variables.__contains__, complaint)

    def _value(self, node: Node, scope: _Scope) -> Any:
        ones = len(self._f.points) - 1
        args = (self.value(arg, scope) for arg in node.args)
        match node.op:
            case "const":
                return node.value
            case "var":
                return scope[node.value]
            case "n":
                return self._f.n
            case "ones":
                return ones
            case "named":
                return self.value(node.args[0], {})
            case "f":
                x = next(args)
                return self._f.values[x[..., 0] if np.ndim(x) else x]
            case "e":
                return 2 ** self._place(next(args))
            case "bit":
                return (next(args) >> self._place(next(args))) % 2 == 1
            case "wt":
                x = next(args)
                return np.bitwise_count(x).astype(np.int64) if np.ndim(x) else bin(x).count("1")
            case "dot":
                common = next(args) & next(args)
                return sum(common >> place & 1 for place in range(self._f.n)) % 2 == 1
            case "rotate":
                first, rest = divmod(2 * next(args), ones + 1)
                return rest + first
            case "not":
                return ones - next(args) if node.kind == POINT else np.logical_not(next(args))
            case "and":
                return _every(args) if node.kind == TRUTH else reduce(lambda x, y: x & y, args)
            case "or":
                return _some(args) if node.kind == TRUTH else reduce(lambda x, y: x | y, args)
            case "xor":
                return reduce(lambda x, y: x ^ y, args)
            case "implies":
                premise = next(args)
                return np.logical_not(premise) | next(args) if np.any(premise) else True
            case "iff":
                return next(args) == next(args)
            case "identity":
                return tuple(self._f.points.tolist())
            case "image":
                images, x = args
                return np.array(images)[x] if np.ndim(x) else images[x]
            case "table":
                if np.ndim(index := next(args)):
                    raise NoValueError(_ONE_AT_A_TIME)
                return self.value(node.args[1 + index], scope)
            case "of" | "where" | "connected" | "maximal" | "minimal" | "largest" | "smallest":
                return self._of_whole_functions(node, scope)
            case "abs":
                return abs(next(args))
            case "least" | "greatest":
                return reduce(partial(calculate, _JOINED_BY[node.op]), args)
            case "forall" | "exists" | "count" | "sum" | "min" | "max":
                return self._quantified(node, scope)
            case "indicator":
                return as_number(next(args))
            case "neg":
                return calculate("*", -1, next(args))
            case "factorial":
                return calculate("factorial", next(args), 0)
            case "+" | "*" | "/" | "%" | "**" | "binomial":
                return reduce(lambda left, right: calculate(node.op, left, right), args)
            case "builtin" if node.value in ("influence", "banzhaf", "shapley"):
                return self._builtin(node.value, self._f.n - self._place(next(args)))
            case "builtin":
                complaint = "expected a whole number from 0 up, found {}"
                orders = (_whole(k, lambda k: k >= 0, complaint) for k in args)
                return self._builtin(node.value, *orders)
        left, right = args
        if node.args[0].kind == POINT:
            return _compare(node.op, left, right, lambda x, y: x | y == y)
        return _compare(node.op, left, right, lambda a, b: a <= b)
