"""When a formula reaches a division by 0, or a factorial or a binomial that has no value.

Whether it does may depend on f, as in `weight > 0 -> 8 / weight == 2`. So the grounding and the
reference both give such an operation the value 0, and queries/definedness.py proves beforehand that
no function comes to use that value. This is the well-definedness condition of program verifiers.

Three constructs read another function than f. `of` and `where` read one that f determines, so the
condition is asked of that one. An extreme reads every function, so it is asked of them all.
"""

from __future__ import annotations

from collections.abc import Container, Iterable

from boolcount.models.language.syntax import (
    EXTREMES,
    NUMBER,
    POINT,
    QUANTIFIERS,
    TRUTH,
    Node,
    compared,
    constant,
    joined,
)

COMPLAINTS = {
    "/": "the divisor is 0",
    "factorial": "factorial needs a whole number from 0 up",
    "binomial": "binomial needs whole numbers, the first from 0 up",
}


def partial_operations(node: Node) -> list[Node]:
    """Those that may have no value, in the order of the text."""
    found = dict.fromkeys(part for part in node.walk() if part.op in COMPLAINTS)
    unsafe = (p for p in found if not (p.op == "/" and p.args[1].op == "const" and p.args[1].value))
    return list(unsafe)[::-1]


def _has_no_value(node: Node) -> Node:
    if node.op == "/":
        return compared(node.args[1], "==", 0)
    fractions = (compared(Node("%", NUMBER, [arg, constant(1)]), "!=", 0) for arg in node.args)
    return joined("or", TRUTH, [compared(node.args[0], "<", 0), *fractions])


def _any(conditions: Iterable[Node | None]) -> Node | None:
    found = list(filter(None, conditions))
    return Node("or", TRUTH, found) if found else None


def _after(guards: Iterable[Node], condition: Node | None) -> Node | None:
    return condition and Node("and", TRUTH, [*guards, condition])


def _somewhere(binder: Node, condition: Node | None) -> Node | None:
    *names, over = binder.value
    bounds = () if over == POINT else binder.args[:-1]
    for name in names:
        condition = condition and Node("exists", TRUTH, [*bounds, condition], (name, over))
    return condition


def _for_some_function(condition: Node | None) -> Node | None:
    """Either f meets the condition, or another function is better at meeting it."""
    if not condition:
        return None
    anything = Node("const", TRUTH, value=True)
    is_best = Node("largest", TRUTH, [anything, Node("indicator", NUMBER, [condition])])
    return _any([condition, Node("not", TRUTH, [is_best])])


def extreme_around(operation: Node, node: Node) -> Node | None:
    """The outermost extreme of the formula that has the operation inside it."""
    return next((p for p in node.walk() if p.op in EXTREMES and operation in p.walk()), None)


def failure(node: Node, operations: Container[Node]) -> Node | None:
    """The condition under which evaluating the node reaches one of these operations where it has
    no value; None if the node has none of them."""
    op, args = node.op, node.args
    inner = [failure(arg, operations) for arg in args]
    own = _has_no_value(node) if node in operations else None
    if not (own or any(inner)):
        return None
    if node.kind == TRUTH and op in ("and", "or", "implies"):
        guards = [Node("not", TRUTH, [arg]) for arg in args] if op == "or" else args
        return _any(_after(guards[:k], condition) for k, condition in enumerate(inner))
    if op in ("*", "/"):
        left = inner[0]
        if op == "*" and not inner[1]:
            left = _after([compared(args[1], "!=", 0)], left)
        return _any([left, _after([compared(args[0], "!=", 0)], _any([inner[1], own]))])
    if op in EXTREMES:  # the number, if there is one, is taken only of members
        return _for_some_function(_any([inner[0], *(_after(args[:1], x) for x in inner[1:])]))
    if op in ("of", "where") and inner[0]:
        inner[0] = Node(op, TRUTH, [inner[0], *args[1:]], node.value)
    if op in (*QUANTIFIERS, "of", "connected"):
        inner[-1] = _somewhere(node, inner[-1])
    return _any([*inner, own])
