"""`+` adds numbers, but engineers write it for OR, and cryptographers for XOR."""

from __future__ import annotations

from boolcount.models.language.syntax import TRUTH, Node

AS_A_CONNECTIVE = "for OR write |, and for XOR write ^"


def _is_truth(node: Node) -> bool:
    """A product of truth values is their AND, as in Boolean algebra."""
    if node.op in ("*", "named"):
        return all(map(_is_truth, node.args))
    return node.kind == TRUTH or node.op == "indicator"


def _is_expression(node: Node) -> bool:
    """Whether it could be one of Boolean algebra, where 1 + a is the negation of a."""
    if node.op in ("+", "*", "named"):
        return all(map(_is_expression, node.args))
    return _is_truth(node) or (node.op, node.value) == ("const", 1)


def sum_of_truths(node: Node) -> Node | None:
    """The first `+` of a number, if that could be an expression of Boolean algebra."""
    if _is_truth(node) or not _is_expression(node):
        return None
    return node if node.op == "+" else next(filter(None, map(sum_of_truths, node.args)), None)


def doubtful_sum(op: str, left: Node, right: Node) -> Node | None:
    """One that is compared with a truth value. It is at least that value just when the OR is."""
    for total, other, harmless in (left, right, (">=", "<")), (right, left, ("<=", ">")):
        if _is_truth(other) and op not in harmless and (found := sum_of_truths(total)):
            return found
    return None
