"""Refusing a formula that divides by 0 for some function, before anything is counted."""

from __future__ import annotations

from collections.abc import Callable

from boolcount.messages.quoting import shortened
from boolcount.models.language import definedness
from boolcount.models.language.syntax import Node
from boolcount.queries.query import Query
from boolcount.queries.searching import first_solution


def require_values(node: Node, n: int, example: Callable[[Node], object | None]) -> None:
    """`example` finds a function that meets a condition, among those that matter."""

    def failing(operations: list[Node]) -> object | None:
        condition = definedness.failure(node, set(operations))
        return condition and example(condition)

    if not (operations := definedness.partial_operations(node)) or not failing(operations):
        return
    while (half := len(operations) // 2) > 0:
        operations = operations[:half] if failing(operations[:half]) else operations[half:]
    (culprit,), where, inside = operations, f"at n={n}", ""
    if extreme := culprit.reads_f and definedness.extreme_around(culprit, node):
        where += f", for some function that `{extreme.op}` compares"
        inside = f", inside `{extreme.op}`"
    elif culprit.reads_f:
        where += f", for the function {shortened(str(failing(operations)), 70)}"
    raise culprit.error(
        f"{definedness.COMPLAINTS[culprit.op]} here ({where}); put a guard before it{inside}, as "
        "in 'k > 0 -> 1 / k < 1', or multiply by something that is then 0"
    )


def require_defined(query: Query) -> None:
    def example(condition: Node) -> object | None:
        return first_solution(Query(condition, query.n, settler=query.settler).circuit)

    require_values(query.node, query.n, example)
