"""From a syntax tree to a circuit: quantifiers are written out over the cube.

The tree is first turned into closures, since a three-point quantifier runs its body millions of
times. A truth value is a literal, a point an int. Operands are read left to right and only as far
as needed, so `i < n -> x[i + 1]` never asks for a variable that does not exist.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from functools import cache, partial, reduce
from typing import Any

from boolcount.models import arithmetic
from boolcount.models.arithmetic import COMPARISONS, UndefinedError
from boolcount.models.catalogue import CATALOGUE
from boolcount.models.circuit import FALSE, FIRST_CELL, TRUE, Circuit
from boolcount.models.measuring import require_size
from boolcount.models.points import BITWISE, compare_points, domain, order_parameter, unit_point
from boolcount.models.properties.entry import Cells
from boolcount.models.syntax import NUMBER, POINT, QUANTIFIERS, TRUTH, Node
from boolcount.work.context import stop_if_asked

_Code = Callable[[], Any]
_Scope = dict[str, list[int]]


def ground(node: Node, n: int) -> Circuit:
    require_size(node, n)
    grounder = _Grounder(n)
    return grounder.build.finish(grounder.compile(node, {})())


def _factors(node: Node, sign: int) -> Iterator[tuple[Node, int]]:
    """Signed parts whose AND is sign * node, so that a clause becomes a single gate."""
    if node.op == "not":
        yield from _factors(node.args[0], -sign)
    elif (node.op, sign) in (("and", 1), ("or", -1)):
        for arg in node.args:
            yield from _factors(arg, sign)
    elif (node.op, sign) == ("implies", -1):
        yield from _factors(node.args[0], 1)
        yield from _factors(node.args[1], -1)
    else:
        yield node, sign


class _Grounder:
    def __init__(self, n: int) -> None:
        self.n, cells = n, Cells(n)
        self.build = cells.build
        self._builtin = cache(lambda name, *k: CATALOGUE[name].constraint(cells, *k))

    def compile(self, node: Node, scope: _Scope) -> _Code:
        op = node.op
        if op in QUANTIFIERS:
            return self._quantifier(node, scope)
        if op == "named":
            return cache(self.compile(node.args[0], {}))
        if op == "var":
            return partial(scope[node.value].__getitem__, 0)
        if op in ("const", "n", "ones"):
            value = {"const": node.value, "n": self.n, "ones": 2**self.n - 1}[op]
            if node.kind == TRUTH:
                value = TRUE if value else FALSE
            return lambda: value
        if node.kind == TRUTH and op in ("and", "or", "implies"):
            sign, conjoin = 1 if op == "and" else -1, self.build.all
            parts = [(self.compile(part, scope), s) for part, s in _factors(node, sign)]
            return lambda: sign * conjoin(s * part() for part, s in parts)
        args = [self.compile(arg, scope) for arg in node.args]
        if op == "builtin":
            return lambda: self._builtin(node.value, *(order_parameter(node, a()) for a in args))
        function = self._function(node)
        if len(args) == 1:
            (only,) = args
            return lambda: function(only())
        if len(args) == 2:
            left, right = args
            return lambda: function(left(), right())
        return lambda: reduce(function, [arg() for arg in args])

    def _quantifier(self, node: Node, scope: _Scope) -> _Code:
        name, kind = node.value
        slot, values = [0], domain(kind, self.n)
        body = self.compile(node.args[0], {**scope, name: slot})

        def instances() -> Iterator[Any]:
            stop_if_asked()
            for slot[0] in values:
                yield body()

        if node.op != "count":
            combine = self.build.all if node.op == "forall" else self.build.any
            return lambda: combine(instances())
        if node.args[0].kind == TRUTH:
            return lambda: arithmetic.count(instances())
        return lambda: reduce(partial(self._calculate, node, "+"), instances(), 0)

    def _calculate(self, node: Node, op: str, left: Any, right: Any) -> Any:
        try:
            return arithmetic.apply(self.build, op, left, right)
        except UndefinedError as error:
            raise node.error(f"{error} (at n={self.n})") from None

    def _function(self, node: Node) -> Callable[..., Any]:
        op, n, build = node.op, self.n, self.build
        if node.kind == POINT:
            if op == "e":
                return lambda i: unit_point(node, i, n)
            return partial(operator.xor, 2**n - 1) if op == "not" else BITWISE[op]
        if op in COMPARISONS:
            if node.args[0].kind == POINT:
                return lambda x, y: TRUE if compare_points(op, x, y) else FALSE
            if node.args[0].kind == NUMBER:
                return partial(arithmetic.compare, build, op)
            return partial(self._compare_truths, op)
        if op in ("+", "*", "%", "**"):
            return partial(self._calculate, node, op)
        functions: dict[str, Callable[..., Any]] = {
            "f": FIRST_CELL.__add__,
            "not": operator.neg,
            "xor": build.xor,
            "iff": lambda a, b: -build.xor(a, b),
            "bit": lambda x, i: TRUE if x & unit_point(node, i, n) else FALSE,
            "wt": int.bit_count,
            "neg": partial(self._calculate, node, "*", -1),
            "indicator": lambda literal: arithmetic.count([literal]),
        }
        return functions[op]

    def _compare_truths(self, op: str, a: int, b: int) -> int:
        if op in ("==", "!="):
            return self.build.xor(a, b if op == "!=" else -b)
        low, high = (a, b) if op[0] == "<" else (b, a)
        return self.build.implies(low, high) if len(op) == 2 else self.build.all((-low, high))
