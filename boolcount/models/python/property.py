"""Properties as Python values: operators build the same syntax tree that text does."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from fractions import Fraction
from itertools import islice
from typing import Any

from boolcount.errors import InputError
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.grounding.points import domain, require_few_elements
from boolcount.models.language.printing import unparse
from boolcount.models.language.reading import read, read_property
from boolcount.models.language.syntax import (
    NUMBER,
    POINT,
    TRUTH,
    Node,
    cofactor,
    derived,
    joined,
    table,
    too_many_parts,
    value_at,
)
from boolcount.models.properties.catalogue import builtin
from boolcount.models.python.cube import CubeSymmetry, Point, is_bool, unit
from boolcount.work.context import stop_if_asked

_TOO_MANY_DIGITS = 10**limits.LITERAL_DIGITS
value_for_python: ContextVar[Callable[[Node], Any]] = ContextVar("value", default=lambda _: None)
"""Asked when Python hashes an expression or tests it. It gives None unless the function is a known
one, as it is while queries/tracing.py tries a definition."""
evaluators: list[Callable[[Node, Any], Any]] = []
"""The reference is in a higher layer, so _api/members.py hands it down."""


def truth_node(value: Any) -> Node:
    """The tree of a Property, a text or a bool."""
    if isinstance(value, Property):
        return value._node
    if isinstance(value, str):
        return read_property(value)
    if is_bool(value):
        return Node("const", TRUTH, value=bool(value))
    hint = ""
    if isinstance(value, Number):
        hint = "; put comparisons in parentheses: a & (weight <= 3)"
    elif callable(value):
        hint = "; call it with its k, decorate it with @bc.define, or wrap it in bc.predicate"
    raise InputError(f"expected a property, found {shortened(repr(value))}{hint}")


def number_to_read(value: Any) -> Node:
    """Like `number_node`, where text is allowed too."""
    return read(value, kind=NUMBER) if isinstance(value, str) else number_node(value)


def number_node(value: Any) -> Node:
    if isinstance(value, Number):
        return value._node
    if isinstance(value, Property):
        return Node("indicator", NUMBER, [value._node])
    if isinstance(value, Fraction):
        return Node("/", NUMBER, map(number_node, value.as_integer_ratio()))
    if isinstance(value, Point) or not hasattr(value, "__index__"):
        raise InputError(f"expected a whole number, found {shortened(repr(value))}")
    if abs(operator.index(value)) >= _TOO_MANY_DIGITS:
        raise InputError(f"numbers are limited to {limits.LITERAL_DIGITS} digits")
    return Node("const", NUMBER, value=int(operator.index(value)))


def _derived(subject: Node, values: Iterable[Any]) -> Node:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise InputError("expected a value for each point, as in .of(f[~x] for x in f.points)")
    nodes = list(map(truth_node, islice(values, 2**limits.GROUNDED_VARIABLES + 1)))

    def build(n: int) -> Node:
        if len(nodes) != 2**n:
            raise InputError(f".of() needs {2**n} values at n={n}, one for each point")
        return derived(subject, nodes)

    return Node("python", subject.kind, value=(f"{unparse(subject, binding=13)} of (...)", build))


def _comparison(op: str) -> Callable[[Any, Any], Property]:
    def method(left: Any, right: Any) -> Property:
        # Never NotImplemented: Python would answer False, which is a property too.
        truths = isinstance(left, Property) and (
            isinstance(right, Property | str) or is_bool(right)
        )
        convert = truth_node if truths else number_node
        args = convert(left), convert(right)
        if isinstance(left, Property) and args[1].op == "const" and args[1].value < 0:
            raise InputError("a constraint is compared with a negative number: is it ~ of a bool?")
        return Property(Node(op, TRUTH, args))

    return method


def _arithmetic(op: str, reflected: bool = False) -> Callable[[Any, Any], Number]:
    def method(left: Any, right: Any) -> Number:
        args = [number_node(x) for x in ((right, left) if reflected else (left, right))]
        if op == "-":
            args[1] = Node("neg", NUMBER, args[1:])
        return Number(joined("+", NUMBER, args) if op in "+-" else Node(op, NUMBER, args))

    return method


def _connective(op: str, reflected: bool = False) -> Callable[[Any, Any], Property]:
    def method(left: Any, right: Any) -> Property:
        args = (right, left) if reflected else (left, right)
        return Property(joined(op, TRUTH, map(truth_node, args)))

    return method


class _Expression:
    def __init__(self, node: Node) -> None:
        self._node = node

    def __str__(self) -> str:
        return unparse(self._node)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {shortened(str(self), 200)}>"

    def __bool__(self) -> bool:
        if (value := value_for_python.get()(self._node)) is not None:
            return bool(value)
        raise InputError(
            "a constraint has no truth value for Python's if, and, or, not, all, any or a < b < c: "
            "write a & b, a | b, ~a, a.implies(b), bc.all_of(...) or bc.any_of(...), "
            "with parentheses around comparisons"
        )

    def __call__(self, function: Any) -> Any:
        """Its value on a truth table. Inside a definition, `monotone(f)` is just `monotone`."""
        return self if isinstance(function, Function) else evaluators[0](self._node, function)

    def __hash__(self) -> int:
        value = value_for_python.get()(self._node)
        return object.__hash__(self) if value is None else hash(value)

    __eq__, __ne__ = _comparison("=="), _comparison("!=")  # type: ignore[assignment]
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __add__, __radd__ = _arithmetic("+"), _arithmetic("+", True)
    __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", True)
    __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", True)
    __truediv__, __rtruediv__ = _arithmetic("/"), _arithmetic("/", True)
    __mod__, __rmod__ = _arithmetic("%"), _arithmetic("%", True)
    __pow__, __rpow__ = _arithmetic("**"), _arithmetic("**", True)
    __and__, __rand__ = _connective("and"), _connective("and", True)
    __or__, __ror__ = _connective("or"), _connective("or", True)
    __xor__, __rxor__ = _connective("xor"), _connective("xor", True)


class Number(_Expression):
    """A number that depends on the function. Comparing it gives a Property.

    >>> import boolcount as bc
    >>> print(bc.weight % 2 == 1)
    weight % 2 == 1
    """

    def __neg__(self) -> Number:
        return Number(Node("neg", NUMBER, [self._node]))

    def __abs__(self) -> Number:
        return Number(Node("abs", NUMBER, [self._node]))

    def of(self, values: Iterable[Any]) -> Number:
        """This number, for the function that has these values at the points, in order.

        >>> import boolcount as bc
        >>> bc.count(bc.define(lambda f: bc.weight.of(f[x] & f[~x] for x in f.points) == 2), 2)
        6
        """
        return Number(_derived(self._node, values))

    def where(self, i: int, value: int) -> Number:
        """This number, for the cofactor with x_i = value, which has one variable fewer.

        >>> import boolcount as bc
        >>> bc.count(bc.weight.where(1, 0) == 2, 2)
        4
        """
        return Number(cofactor(self._node, number_node(i), number_node(value)))


class Property(_Expression):
    """A set of Boolean functions. Combine with &, |, ^ and ~; in arithmetic it counts as 0 or 1.

    >>> import boolcount as bc
    >>> print(bc.unate & ~bc.monotone)
    unate & !monotone
    """

    def __invert__(self) -> Property:
        return Property(Node("not", TRUTH, [self._node]))

    def of(self, values: Iterable[Any]) -> Property:
        """This property, for the function that has these values at the points, in order.

        >>> import boolcount as bc
        >>> bc.count(bc.define(lambda f: bc.monotone.of(~f[x] for x in f.points) & bc.monotone), 3)
        2
        """
        return Property(_derived(self._node, values))

    def where(self, i: int, value: int) -> Property:
        """This property, for the cofactor with x_i = value, which has one variable fewer.

        >>> import boolcount as bc
        >>> bc.count(bc.monotone.where(1, 0) & bc.monotone.where(1, 1), 3)
        36
        """
        return Property(cofactor(self._node, number_node(i), number_node(value)))

    def implies(self, other: Any) -> Property:
        """The functions that lack this property or have the other.

        >>> import boolcount as bc
        >>> print(bc.monotone.implies(bc.balanced))
        monotone -> balanced
        """
        return Property(Node("implies", TRUTH, (self._node, truth_node(other))))

    def iff(self, other: Any) -> Property:
        """The functions that have both properties or neither.

        >>> import boolcount as bc
        >>> print(bc.monotone.iff(bc.balanced))
        monotone <-> balanced
        """
        return Property(Node("iff", TRUTH, (self._node, truth_node(other))))


def gather(op: str, kind: str, nodes: Iterable[Node], empty: bool | int) -> Node:
    """An endless supply of nodes is refused as soon as it passes the limit."""
    parts, size = [], 0
    for node in nodes:
        stop_if_asked()
        parts.append(node)
        size += node.size - 1 if node.op == op else node.size  # `joined` opens such a node
        if size > limits.PYTHON_NODES:
            raise too_many_parts(limits.PYTHON_NODES)
    return joined(op, kind, parts) if parts else Node("const", kind, value=empty)


def all_of(constraints: Iterable[Any]) -> Property:
    """The AND of the constraints; true if there are none.

    >>> import boolcount as bc
    >>> bc.count(bc.all_of([bc.monotone, "balanced"]), 3)
    4
    """
    return Property(gather("and", TRUTH, map(truth_node, constraints), True))


def any_of(constraints: Iterable[Any]) -> Property:
    """The OR of the constraints; false if there are none.

    >>> import boolcount as bc
    >>> bc.count(bc.any_of(bc.weight == k for k in (0, 1)), 3)
    9
    """
    return Property(gather("or", TRUTH, map(truth_node, constraints), False))


def count_of(constraints: Iterable[Any]) -> Number:
    """How many of the constraints hold.

    >>> import boolcount as bc
    >>> bc.count(bc.count_of([bc.monotone, bc.antitone]) == 2, 3)
    2
    """
    indicators = (Node("indicator", NUMBER, [truth_node(c)]) for c in constraints)
    return Number(gather("+", NUMBER, indicators, 0))


def with_parameter(name: str, k: int) -> Property:
    return Property(builtin(name, number_node(k)))


class Function:
    """The unknown function that a `define`d property talks about. f[x] is its value at x."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.vars = range(1, n + 1)
        self.points = tuple(Point(x, n) for x in range(2**n))
        self.zeros, self.ones = self.points[0], self.points[-1]
        self.weight, self.degree = Number(builtin("weight")), Number(builtin("degree"))
        self.identity = CubeSymmetry(self.points)
        self._values: list[Any] = [Property(value_at(x)) for x in range(2**n)]

    def e(self, i: int) -> Point:
        """The point with only x_i set.

        >>> import boolcount as bc
        >>> list(bc.Function(3).e(1))
        [1, 0, 0]
        """
        return self.points[unit(i, self.n)]

    def symmetries(self, group: str) -> list[CubeSymmetry]:
        """The elements of "perm" or "np". Each maps points to points.

        >>> import boolcount as bc
        >>> f = bc.Function(2)
        >>> [list(g(f.e(1))) for g in f.symmetries("perm") if g != f.identity]
        [[0, 1]]
        """
        if group not in ("perm", "np"):
            raise InputError("expected the group 'perm' or 'np'")
        require_few_elements(group, self.n)
        each = domain(group, self.n)
        return [CubeSymmetry(tuple(self.points[x] for x in images)) for images in each]

    def connected(self, relation: Callable[[Point, Point], Any]) -> Property:
        """The true points form one component, two being joined where this holds in either order.

        >>> import boolcount as bc
        >>> bc.count(bc.define(lambda f: f.connected(lambda x, y: (x ^ y).weight == 1)), 3)
        167
        """
        if 4**self.n > limits.PYTHON_NODES:
            raise too_many_parts(limits.PYTHON_NODES)
        rows = []
        for x in self.points:
            stop_if_asked()
            rows.append(table("y", (truth_node(x != y and relation(x, y)) for y in self.points)))
        return Property(Node("connected", TRUTH, [table("x", rows)], ("x", "y", POINT)))

    def __getitem__(self, point: Point | int) -> Property:
        if not hasattr(point, "__index__") or not 0 <= operator.index(point) < 2**self.n:
            raise InputError(f"{shortened(repr(point))} is not a point of the cube at n={self.n}")
        return self._values[point]

    __call__ = __getitem__
