"""From a syntax tree to a circuit: quantifiers are written out over the cube.

The tree is first turned into closures, since a three-point quantifier runs its body millions of
times. A truth value is a literal, a point an int. Operands are read left to right and only as far
as needed, so `i < n -> x[i + 1]` never asks for a variable that does not exist.

Given a space of tables, the circuit reads each cell's source in its place, and a quantifier skips
the points that its guards rule out. Without one, everything is written out as it stands: the order
of the gates is then the one that checkpoints and certificates of every release know.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cache, partial, reduce
from typing import Any

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.circuit import FALSE, TRUE, Builder, Circuit
from boolcount.models.constraints.space import Space
from boolcount.models.grounding import arithmetic, connectivity, measuring
from boolcount.models.grounding.arithmetic import COMPARISONS, UndefinedError, extremum
from boolcount.models.grounding.points import (
    BITWISE,
    compare_points,
    domain,
    half_cube,
    parameter,
    rotated,
    unit_point,
    whole_numbers,
)
from boolcount.models.grounding.skipping import Guard
from boolcount.models.language import library
from boolcount.models.language.syntax import (
    EXTREMES,
    NUMBER,
    POINT,
    QUANTIFIERS,
    RANGE,
    SYMMETRY,
    TRUTH,
    Node,
    free_names,
)
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.models.properties.entry import Cells
from boolcount.work.context import stop_if_asked

_LEEWAY = 3
"""Times the limit on grounded size. `leaving` grounds twice, and a sample may be too low."""
_Code = Callable[[], Any]
_Scope = dict[str, list[Any]]
"""A slot for each bound name, and under "f" one for the function that is spoken of."""
Settle = Callable[[Node, int, Mapping[str, Any]], Circuit]
"""Gives the circuit of an extreme such as `maximal(P)`, from its node, n, and the values of the
names around it. That takes a solver, which this layer does not know."""


def ground_value(
    node: Node, n: int, settle: Settle, given: Mapping[str, Any], space: Space | None = None
) -> tuple[Builder, Any]:
    """A literal or a number, and the gates that it reads. `given` has the free names' values."""
    measuring.require_size(node, n, space)
    grounder = _Grounder(n, settle, space)
    slots = {name: [value] for name, value in given.items()}
    return grounder.build, grounder.compile(node, {**slots, "f": grounder.own})()


def ground(
    node: Node,
    n: int,
    settle: Settle,
    given: Mapping[str, Any] | None = None,
    space: Space | None = None,
) -> Circuit:
    build, root = ground_value(node, n, settle, given or {}, space)
    return build.finish(root)


def leaving(
    node: Node, n: int, settle: Settle, image: Sequence[int], space: Space | None = None
) -> Circuit:
    """The functions with the property whose image, given by a literal for each point, lacks it."""
    measuring.require_size(node, n, space)
    grounder = _Grounder(n, settle, space)
    slots = grounder.own, [grounder.function(tuple(image))]
    before, after = (grounder.compile(node, {"f": slot})() for slot in slots)
    return grounder.build.finish(grounder.build.but_not(before, after))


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


def _remembered(code: _Code, node: Node, scope: _Scope) -> _Code:
    """A part that ignores some name around it is written out once for each value of the others.
    Writing it out again would add no gate, so the circuit is the same."""
    names = free_names(node) | {"f"}
    if names >= {name for name, slot in scope.items() if slot}:
        return code
    slots, known = [scope[name] for name in names], dict[tuple[Any, ...], Any]()

    def once() -> Any:
        if (key := tuple(slot[0] for slot in slots)) not in known:
            if len(known) >= limits.REMEMBERED_PARTS:
                known.clear()
            known[key] = code()
        return known[key]

    return once


class _Grounder:
    def __init__(self, n: int, settle: Settle, space: Space | None) -> None:
        self._skips = space is not None and n >= measuring.LEAST_GUARDED_N
        self._space = space = space or Space.whole(2**n)
        self.n, self.build, self._settle = n, space.builder(), settle
        self.function = cache(partial(Cells, n, self.build))
        self.own = [self.function(space.sources)]
        self._steps_left = [_LEEWAY * limits.GROUNDED_STEPS]
        """In a list, which the grounders of cofactors share."""
        self._builtins: dict[tuple[Any, ...], Any] = {}
        self._embedded = cache(lambda circuit, f: self.build.embed(circuit, f.literals))

    def compile(self, node: Node, scope: _Scope) -> _Code:
        op, f = node.op, scope["f"]
        if op in QUANTIFIERS:
            return _remembered(self._quantifier(node, scope), node, scope)
        if op in ("of", "where", "connected"):
            forms = {"of": self._derived, "where": self._cofactor, "connected": self._connected}
            return _remembered(forms[op](node, scope), node, scope)
        if op in EXTREMES:
            return partial(self._extreme, node, scope)
        if op == "named":
            body = self.compile(node.args[0], {"f": f})
            once = cache(lambda _: body())
            return lambda: once(f[0])
        if op == "identity":
            return partial(tuple, range(2**self.n))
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
            return lambda: self._builtin(node, f[0], [arg() for arg in args])
        if op == "f" and f is not self.own:
            return lambda: f[0][args[0]()]
        if op == "table":
            return lambda: args[1 + args[0]()]()
        if op in ("least", "greatest"):
            return lambda: self._defined(node, extremum, op == "greatest", [arg() for arg in args])
        function = self._function(node)
        if len(args) == 1:
            (only,) = args
            return lambda: function(only())
        if len(args) == 2:
            left, right = args
            return lambda: function(left(), right())
        return lambda: reduce(function, [arg() for arg in args])

    def _builtin(self, node: Node, f: Cells, values: list[Any]) -> Any:
        entry = CATALOGUE[node.value]
        if obstacle := entry.obstacle(self.n):
            raise OutOfReachError(obstacle)
        values = [parameter(node, entry.takes, value, self.n) for value in values]
        if (key := (entry.name, f, *values)) not in self._builtins:
            if written := library.body(node):
                scope = {"f": self.own if f is self.own[0] else [f], str(entry.parameter): values}
                self._builtins[key] = self.compile(written, scope)()
            else:
                assert entry.constraint
                self._builtins[key] = entry.constraint(f, *values)
        return self._builtins[key]

    def _spend(self, steps: int) -> None:
        if (left := self._steps_left[0] - steps) < 0:
            raise measuring.too_large(self.n, limits.GROUNDED_STEPS)
        self._steps_left[0] = left

    def _domain(self, node: Node, scope: _Scope) -> Callable[[], Iterable[Any]]:
        """The grounded size has only a guess at the length of a range, so it is counted here."""
        if node.value[-1] != RANGE:
            return partial(domain, node.value[-1], self.n)
        low, high = (self.compile(end, scope) for end in node.args[:2])

        def numbers() -> range:
            self._spend(node.size * len(found := whole_numbers(low(), high())))
            return found

        return numbers

    def _instances(self, node: Node, scope: _Scope) -> Callable[[], Iterator[Any]]:
        name, over = node.value
        slot = [0]
        body = self.compile(node.args[-1], {**scope, name: slot})
        values = self._domain(node, scope)
        if self._skips and over == POINT and node.op != "of":
            values = self._open_points(node, scope)

        def instances() -> Iterator[Any]:
            stop_if_asked()
            for slot[0] in values():
                yield body()

        return instances

    def _open_points(self, node: Node, scope: _Scope) -> Callable[[], Iterable[int]]:
        """The grounded size was estimated from a sample of these, so it is counted again here."""
        guard, f, size = Guard(node, self.n), scope["f"], measuring.size_outside_points(node)
        slots = {name: scope[name] for name in guard.names}

        def points() -> Iterable[int]:
            found: Sequence[int] = range(2**self.n)
            if guard.may_skip(f[0].has_constants):
                given = {name: slot[0] for name, slot in slots.items()}
                found = guard.open_points(given, f[0].literals)
            self._spend(size * len(found))
            return found

        return points

    def _quantifier(self, node: Node, scope: _Scope) -> _Code:
        op, instances = node.op, self._instances(node, scope)
        if op in ("forall", "exists"):
            combine = self.build.all if op == "forall" else self.build.any
            return lambda: combine(instances())
        if op == "odd":
            return lambda: reduce(self.build.xor, instances(), FALSE)
        if op == "sum":
            return lambda: self._defined(node, arithmetic.total, self.build, instances())
        if op != "count":
            return lambda: self._defined(node, extremum, op == "max", instances())
        if node.args[-1].kind == TRUTH:
            return lambda: arithmetic.count(instances())
        return lambda: reduce(partial(self._calculate, node, "+"), instances(), 0)

    def _derived(self, node: Node, scope: _Scope) -> _Code:
        values, f = self._instances(node, scope), list(self.own)
        subject = self.compile(node.args[0], {**scope, "f": f})

        def derived() -> Any:
            f[0] = self.function(tuple(values()))
            return subject()

        return derived

    def _cofactor(self, node: Node, scope: _Scope) -> _Code:
        smaller, f, whole = copy(self), list(self.own), scope["f"]
        smaller.n = max(0, self.n - 1)
        smaller.function = cache(partial(Cells, smaller.n, self.build))
        subject = smaller.compile(node.args[0], {**scope, "f": f})
        index, value = (self.compile(arg, scope) for arg in node.args[1:])

        def on_cofactor() -> Any:
            points = half_cube(node, index(), value(), self.n)
            f[0] = smaller.function(tuple(whole[0][x] for x in points))
            return subject()

        return on_cofactor

    def _connected(self, node: Node, scope: _Scope) -> _Code:
        first, second, over = node.value
        slots = {first: [0], second: [0]}
        relation = self.compile(node.args[-1], scope | slots)

        def holds(a: int, b: int) -> int:
            slots[first][0], slots[second][0] = a, b
            return relation()

        def edge(a: int, b: int) -> int:
            return self.build.any([holds(a, b), holds(b, a)])

        if over == POINT:
            f, by_elimination = scope["f"], connectivity.by_elimination
            return lambda: by_elimination(self.build, f[0].literals, edge, self._skips)
        vertices = self._domain(node, scope)
        return lambda: connectivity.by_cuts(self.build, list(vertices()), edge)

    def _extreme(self, node: Node, scope: _Scope) -> int:
        values = {name: slot[0] for name, slot in scope.items()}
        return self._embedded(self._settle(node, self.n, values), values["f"])

    def _defined(self, node: Node, work: Callable[..., Any], *args: Any) -> Any:
        try:
            return work(*args)
        except UndefinedError as error:
            raise node.error(f"{error} (at n={self.n})") from None

    def _calculate(self, node: Node, op: str, left: Any, right: Any) -> Any:
        return self._defined(node, arithmetic.apply, self.build, op, left, right)

    def _function(self, node: Node) -> Callable[..., Any]:
        op, n, build = node.op, self.n, self.build
        if node.kind == POINT:
            if op == "image":
                return operator.getitem
            if op == "rotate":
                return partial(rotated, n=n)
            if op == "e":
                return lambda i: unit_point(node, i, n)
            return partial(operator.xor, 2**n - 1) if op == "not" else BITWISE[op]
        if op in COMPARISONS:
            if node.args[0].kind in (POINT, SYMMETRY):
                return lambda x, y: TRUE if compare_points(op, x, y) else FALSE
            if node.args[0].kind == NUMBER:
                return partial(arithmetic.compare, build, op)
            return partial(self._compare_truths, op)
        if op in ("+", "*", "/", "%", "**", "binomial"):
            return partial(self._calculate, node, op)
        functions: dict[str, Callable[..., Any]] = {
            "f": self._space.sources.__getitem__,
            "not": operator.neg,
            "xor": build.xor,
            "iff": lambda a, b: -build.xor(a, b),
            "bit": lambda x, i: TRUE if x & unit_point(node, i, n) else FALSE,
            "dot": lambda x, y: TRUE if (x & y).bit_count() % 2 else FALSE,
            "factorial": lambda k: self._calculate(node, op, k, 0),
            "wt": int.bit_count,
            "neg": partial(self._calculate, node, "*", -1),
            "abs": partial(arithmetic.absolute, build),
            "indicator": lambda literal: arithmetic.count([literal]),
        }
        return functions[op]

    def _compare_truths(self, op: str, a: int, b: int) -> int:
        if op in ("==", "!="):
            return self.build.xor(a, b if op == "!=" else -b)
        low, high = (a, b) if op[0] == "<" else (b, a)
        return self.build.implies(low, high) if len(op) == 2 else self.build.all((-low, high))
