"""A property's value by its plain definition, at any n.

The reference cannot find the largest or the maximal members of a property past n=4, so solvers
propose them. Each proposal comes from a new grounding and a new proof, and the reference tests it.
Nothing that a query's own grounding has stored is read here.
"""

from __future__ import annotations

from typing import Any

from boolcount.models.language.syntax import Node
from boolcount.queries.settling import Settler
from boolcount.reference.interpreter import evaluate
from boolcount.reference.tables import Array, Tables
from boolcount.work.context import current


def _rivals(node: Node, n: int, given: dict[str, Any]) -> tuple[str, ...]:
    key = _rivals, node, n, *given.items()
    return current().resources.table(key, lambda: Settler([n]).settle(node, n, given).rivals)


def by_definition(node: Node, values: Array, given: dict[str, Any] | None = None) -> Array:
    """For each column of cell values. `given` has the values of the node's free names."""
    return evaluate(node, Tables(values), _rivals, given)
