"""The typed syntax tree of a property, whether it was written as text or in Python.

op                        args               value
const                                        a bool, a number or a point
n, ones, var                                 the name, for var
f, e, wt, bit             points and indices
not, and, or, xor         truths or points
implies, iff              two truths
== != < <= > >=           two of a kind
+, neg, *, %, **          numbers
indicator                 a truth, as 0 or 1
forall, exists, count     the body           (name, kind of the bound variable)
builtin                   parameters         the name in the catalogue
named                     the definition     its name
python                                       (name, function from n to a tree)
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from boolcount.errors import InputError
from boolcount.models import limits
from boolcount.models.source import Place

TRUTH, NUMBER, POINT = "truth value", "number", "point"
QUANTIFIERS = ("forall", "exists", "count")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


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
        self.reads_f: bool = op in ("f", "builtin", "python")
        self.is_open: bool = op == "python"  # it still waits for n: see `instantiate`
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


def conjuncts(node: Node) -> Iterator[Node]:
    if node.op in ("and", "named"):
        for arg in node.args:
            yield from conjuncts(arg)
    else:
        yield node


def instantiate(node: Node, n: int) -> Node:
    """The tree with each Python definition replaced by what it builds for this n."""
    if not node.is_open:
        return node
    if node.op == "python":
        name, build = node.value
        try:
            return Node("named", TRUTH, [instantiate(build(n), n)], name)
        except RecursionError:
            raise InputError(f"the definition of {name} never ends: does it use itself?") from None
    return Node(node.op, node.kind, [instantiate(a, n) for a in node.args], node.value, node.place)


_INFIX = {
    "iff": ("<->", 1),
    "implies": ("->", 2),
    "or": ("|", 3),
    "xor": ("^", 4),
    "and": ("&", 5),
    **{op: (op, 7) for op in _COMPARISONS},
    "+": ("+", 8),
    "*": ("*", 9),
    "%": ("%", 9),
    "**": ("**", 11),
}


def unparse(node: Node, expand: bool = False, binding: int = 0) -> str:
    """The tree as text. With `expand`, definitions stand in place of their names."""

    def show(arg: Node, strength: int = 0) -> str:
        return unparse(arg, expand, strength)

    op, args = node.op, node.args
    strength = 13
    if op in _INFIX:
        symbol, strength = _INFIX[op]
        text = show(args[0], strength + 1)
        for arg in args[1:]:
            minus = op == "+" and arg.op == "neg"
            text += (
                f" {'-' if minus else symbol} {show(arg.args[0] if minus else arg, strength + 1)}"
            )
    elif op in ("not", "neg"):
        symbol, strength = (
            ("-", 10) if op == "neg" else ("!", 6) if node.kind == TRUTH else ("~", 12)
        )
        text = symbol + show(args[0], strength + 2)
    elif op in QUANTIFIERS:
        (name, kind), inner = node.value, args[0]
        while op == "count" and inner.kind == NUMBER:  # count(x, y: ...) is a count of counts
            name, inner = f"{name}, {inner.value[0]}", inner.args[0]
        body = f"{name}{' in vars' if kind == NUMBER else ''}: {show(inner)}"
        text, strength = (f"count({body})", 13) if op == "count" else (f"{op} {body}", 0)
    elif op == "named":
        return show(args[0], binding) if expand else node.value
    elif op == "python":
        text = node.value[0]
    elif op == "bit":
        text = f"{show(args[0], 13)}[{show(args[1])}]"
    elif op == "const":
        text = str(node.value).lower()
        if node.kind == POINT:
            text = f"point({text})" if node.value else "zeros"
        elif node.value < 0:
            strength = 10
    else:
        text = node.value or op
        if args:
            text += f"({', '.join(map(show, args))})"
    return f"({text})" if strength < binding else text
