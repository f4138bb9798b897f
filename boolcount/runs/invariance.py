"""Classes make sense only for a property that the group preserves, so that is proved first."""

from __future__ import annotations

from boolcount._methods.query import Query
from boolcount._quoting import shortened
from boolcount.errors import NotInvariantError
from boolcount.models.circuit import FIRST_CELL, Builder
from boolcount.models.groups import generators
from boolcount.runs.searching import first_solution


def require_invariance(query: Query) -> None:
    """By declaration or syntax if possible, and else by asking a solver about each generator."""
    if query.is_evidently_invariant:
        return
    circuit = query.circuit
    builder = Builder(circuit.cells)
    holds = builder.embed(circuit, range(FIRST_CELL, circuit.first_gate))
    for action, move in reversed(generators(query.up_to, query.n)):
        leaves = builder.all((holds, -builder.embed(circuit, move.cell_literals())))
        if member := first_solution(builder.finish(leaves)):
            image = "".join("01"[member[x] ^ move.flips_output] for x in move.point_images())
            raise NotInvariantError(
                f"{shortened(query.label)} has no classes up to {query.up_to} at n={query.n}, as "
                f"that group does not preserve it. Counterexample: {member} has the property, but "
                f"{action} gives {image}, which does not"
            )
