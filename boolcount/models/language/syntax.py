"""The typed syntax tree of a property, whether it was written as text or in Python.

op                        args               value
const                                        a bool, a number or a point
n, ones, identity, var                       the name, for var
f, e, wt, bit             points and indices
image                     a symmetry, a point
dot, rotate               points
not, and, or, xor         truths or points
implies, iff              two truths
== != < <= > >=           two of a kind
+, neg, *, /, %, **       numbers
factorial, binomial       numbers
abs, least, greatest      numbers
indicator                 a truth, as 0 or 1
forall, exists, count     the body           (name, what it ranges over)
sum, min, max             the body           the same
odd                       the body           the same; only the presolve writes it
of                        P, and E           (name, POINT): P of the function name -> E
where                     P, i and v         P of the cofactor with x_i = v
table                     a point, and a truth for each point
connected                 the relation       (name, other name, what they range over)
EXTREMES                  the property, and for largest or smallest perhaps a number
builtin                   parameters         the name in the catalogue
named                     the definition     its name
python                                       (name, function from n to a tree)
parameter                                    its name; `with_values` puts a constant in its place
predicate                                    a Predicate, which only a listing can apply

A name ranges over POINT, over NUMBER (1 to n), over the group "perm" or "np", or over a RANGE. The
two ends of a range are args as well, and come before the body.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, repeat
from typing import Any, NamedTuple

from boolcount.errors import InputError
from boolcount.models import limits
from boolcount.models.language.source import Place

TRUTH, NUMBER, POINT, SYMMETRY = "truth value", "number", "point", "symmetry"
RANGE = "range"
QUANTIFIERS = ("forall", "exists", "count", "sum", "min", "max", "odd")
BINDERS = (*QUANTIFIERS, "of", "connected")
EXTREMES = ("maximal", "minimal", "largest", "smallest")
_ABOUT_F = frozenset(
    {"f", "builtin", "python", "predicate", "of", "where", "table", "connected", *EXTREMES}
)
_OPEN = frozenset({"python", "parameter", "predicate"})


class Predicate(NamedTuple):
    name: str
    function: Callable[[Any], object]
    group: str
    """That it is declared to be invariant under."""


class Node:
    """An immutable tree node. Subtrees may be shared; `size` counts them at each use."""

    __slots__ = ("args", "depth", "is_open", "kind", "op", "place", "reads_f", "size", "value")

    def __init__(
        self,
        op: str,
        kind: str,
        args: Iterable[Node] = (),
        value: Any = None,
        place: Place | None = None,
    ) -> None:
        self.op, self.kind, self.value, self.place = op, kind, value, place
        self.args = tuple(args)
        self.size: int = 1
        self.depth: int = 1
        self.reads_f: bool = op in _ABOUT_F
        self.is_open: bool = op in _OPEN  # see `instantiate`
        for arg in self.args:
            self.size += arg.size
            self.depth = max(self.depth, arg.depth + 1)
            self.reads_f |= arg.reads_f
            self.is_open |= arg.is_open
        if self.depth > 2 * limits.NESTING:
            raise self.error(f"nesting is limited to {2 * limits.NESTING} levels in all")
        limit = limits.EXPANDED_NODES if place else limits.PYTHON_NODES
        if self.size > limit:
            raise self.error(str(too_many_parts(limit)))

    def error(self, message: str) -> InputError:
        return self.place.error(message) if self.place else InputError(message)

    def walk(self) -> Iterator[Node]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(node.args)


class Call(Node):
    """A definition's body with its arguments put in. It prints as the call that was typed."""

    __slots__ = ("arguments", "name")

    def __init__(self, name: str, arguments: Iterable[Node], body: Node) -> None:
        super().__init__(body.op, body.kind, body.args, body.value, body.place)
        self.name, self.arguments = name, tuple(arguments)


def too_many_parts(limit: int) -> InputError:
    return InputError(f"a property is limited to {limit} parts, with definitions written out")


def joined(op: str, kind: str, parts: Iterable[Node]) -> Node:
    """An associative operation on one or more parts, kept flat."""
    flat = [arg for part in parts for arg in (part.args if part.op == op else (part,))]
    return flat[0] if len(flat) == 1 else Node(op, kind, flat)


def value_at(point: int, value: bool = True) -> Node:
    """The condition that f has this value at this point."""
    cell = Node("f", TRUTH, [Node("const", POINT, value=point)])
    return cell if value else Node("not", TRUTH, [cell])


def constant(value: int | Fraction) -> Node:
    parts = [Node("const", NUMBER, value=part) for part in value.as_integer_ratio()]
    return parts[0] if value.denominator == 1 else Node("/", NUMBER, parts)


def compared(number: Node, op: str, value: int | Fraction) -> Node:
    return Node(op, TRUTH, [number, constant(value)])


def conjuncts(node: Node) -> Iterator[Node]:
    if node.op in ("and", "named"):
        for arg in node.args:
            yield from conjuncts(arg)
    else:
        yield node


def free_names(node: Node) -> set[str]:
    """Those that something around the node must bind."""
    if node.op in ("var", "named"):
        return {node.value} if node.op == "var" else set()
    used = [free_names(arg) for arg in node.args]
    if node.op in BINDERS:
        used[-1].difference_update(node.value[:-1])
    return set().union(*used)


def table(name: str, values: Iterable[Node]) -> Node:
    """The value at the point that the name stands for."""
    return Node("table", TRUTH, [Node("var", POINT, value=name), *values])


def derived(subject: Node, values: Iterable[Node]) -> Node:
    """A property or a number, of the function that has these values at the points."""
    return Node("of", subject.kind, (subject, table("x", values)), ("x", POINT))


def cofactor(subject: Node, index: Node, value: Node, place: Place | None = None) -> Node:
    """The subject speaks of a smaller cube, where the points of the larger one have no meaning."""
    node, outer = (
        Node("where", subject.kind, (subject, index, value), None, place),
        free_names(subject),
    )
    for part in subject.walk():
        is_outer = part.value in outer if part.op == "var" else part.op == "const" and part.value
        if is_outer and part.kind in (POINT, SYMMETRY):
            raise node.error(
                "what stands before `where` has one variable fewer, so it cannot use a "
                f"{part.kind} from outside"
            )
    return node


def with_values(node: Node, values: Mapping[str, int]) -> Node:
    """The tree that would have been read with these numbers in place of their names."""
    named = node.args[0] if node.op == "named" else node
    if named.op == "parameter" and named.value in values:
        return Node("const", NUMBER, value=values[named.value], place=node.place)
    if not (node.is_open and values):
        return node
    args = (with_values(arg, values) for arg in node.args)
    found = Node(node.op, node.kind, args, node.value, node.place)
    if isinstance(node, Call):
        return Call(node.name, (with_values(arg, values) for arg in node.arguments), found)
    return found


def instantiate(node: Node, n: int) -> Node:
    """The tree with each Python definition replaced by what it builds for this n."""
    if not node.is_open:
        return node
    if node.op == "parameter":
        raise InputError(f"the parameter {node.value} has no value here; `let` gives it one")
    if node.op == "predicate":
        raise InputError(
            f"{node.value.name} is a predicate, which filters a list of functions. So it can only "
            "be joined to a property by &, and then counted, verified or listed"
        )
    if node.op == "python":
        name, build = node.value
        try:
            return Node("named", node.kind, [instantiate(build(n), n)], name)
        except RecursionError:
            raise InputError(f"the definition of {name} never ends: does it use itself?") from None
    sizes = chain([max(0, n - 1)] if node.op == "where" else (), repeat(n))
    return Node(node.op, node.kind, map(instantiate, node.args, sizes), node.value, node.place)
