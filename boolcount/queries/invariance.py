"""Classes make sense only for a property that the group preserves, so that is proved first."""

from __future__ import annotations

from functools import partial

from boolcount.errors import NotInvariantError
from boolcount.messages.quoting import shortened
from boolcount.models import analysis, limits
from boolcount.models.grounding import measuring
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import TRUTH, Node, derived, value_at
from boolcount.models.symmetry.groups import GROUPS, NEGATE, RENAME, Move, generators
from boolcount.models.truth_table import TruthTable
from boolcount.queries.query import Query
from boolcount.queries.reductions import without_negated_bases
from boolcount.queries.searching import first_solution
from boolcount.work.context import current
from boolcount.work.steps import recording

_DETECTION_STEPS = 10**6  # from here, comparing clauses proves invariance sooner than a solver


def _is_evidently_invariant(query: Query) -> bool:
    """A reduction is found only if that holds for each of its terms."""
    return query.is_evidently_invariant or without_negated_bases(query) is not None


def _has_invariant_clauses(query: Query) -> bool:
    """A large constraint is far sooner compared with its images than given to a solver."""
    if (
        query.steps < _DETECTION_STEPS
        or query.n > limits.BLOCK_VARIABLES
        or query.moves - GROUPS["np"]
    ):
        return False
    blocks, negatable = query.detected_group
    renames = len(set(blocks)) == 1
    return (renames or RENAME not in query.moves) and (all(negatable) or NEGATE not in query.moves)


def _image(function: TruthTable, move: Move) -> str:
    return "".join("01"[function[x] ^ flips] for _, x, flips in move.ties())


def _is_invariant_by_solver(query: Query) -> bool:
    """It raises with a counterexample if not."""
    for action, move in reversed(generators(query.up_to, query.n)):
        if member := first_solution(query.leaving(move.cell_literals())):
            raise NotInvariantError(
                f"{shortened(query.label)} has no classes up to {query.up_to} at n={query.n}, as "
                f"that group does not preserve it. Counterexample: {member} has the property, but "
                f"{action} gives {_image(member, move)}, which does not"
            )
    return True


def require_invariance(query: Query) -> tuple[str, ...]:
    """By declaration or syntax if possible, and else by asking a solver about each generator.
    Returns the steps of the proof, which every run that counts the classes shares."""

    def prove() -> tuple[str, ...]:
        proofs = _is_evidently_invariant, _has_invariant_clauses, _is_invariant_by_solver
        attempts = (recording(partial(proof, query)) for proof in proofs)
        return "invariance", *next(steps for holds, steps in attempts if holds)

    asked = require_invariance, query.written, query.n, query.up_to
    return current().resources.table(asked, prove) if query.moves else ()


def require_invariant_number(query: Query, number: Node) -> None:
    """It need be preserved only on the functions that have the property."""
    if query.moves <= analysis.evident_moves(number):
        return
    measuring.require_variables(query.n)
    for action, move in reversed(generators(query.up_to, query.n)):
        moved = derived(number, [value_at(x, not flips) for _, x, flips in move.ties()])
        if member := first_solution(query.also([Node("!=", TRUTH, [number, moved])]).circuit):
            raise NotInvariantError(
                f"a class up to {query.up_to} has no one value of {shortened(unparse(number))} at "
                f"n={query.n}. Counterexample: {action} turns {member} into "
                f"{_image(member, move)}, which has another value"
            )
