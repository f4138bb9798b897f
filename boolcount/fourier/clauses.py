"""The clauses of a constraint as a few gates, where that is possible.

"Any two true points have the same weight" is thousands of clauses of two literals. Call literals
*twins* if they are in such clauses with the same others. The clauses between two sets of twins say
that all the literals of one set are true, or all those of the other.
"""

from __future__ import annotations

import numpy as np

from boolcount.errors import OutOfReachError
from boolcount.models.constraints.circuit import Builder, Circuit
from boolcount.models.constraints.clauses import Constraint, distinct, literals_of

_MOST_CLAUSES = 64  # each may double the number of systems
_MOST_CELLS = 2**10  # among which twins are sought, in a matrix with a row for each literal

TOO_MANY = "it is no short sum of systems of linear conditions on the cells"


def _require_few(clauses: int) -> None:
    if clauses > _MOST_CLAUSES:
        raise OutOfReachError(TOO_MANY)


def as_few_gates(constraint: Constraint) -> Circuit:
    by_width, cells = {rows.shape[1]: rows for rows in constraint.clauses}, constraint.cells
    pairs = by_width.pop(2) if 2 in by_width and cells <= _MOST_CELLS else None
    _require_few(sum(len(rows) for width, rows in by_width.items() if width > 1))
    others = Constraint(tuple(by_width.values()), constraint.rest).as_circuit()
    if pairs is None:
        return others
    adjacent = np.zeros((2 * cells, 2 * cells), bool)
    adjacent[pairs[:, 0], pairs[:, 1]] = adjacent[pairs[:, 1], pairs[:, 0]] = True
    kinds = np.unique(np.packbits(adjacent, axis=1), axis=0, return_inverse=True)[1].ravel()
    _require_few(len(joined := distinct(np.sort(kinds[pairs], axis=1))))
    build = Builder.extending(others, flatten=False)
    twins = {k: build.all(literals_of(np.flatnonzero(kinds == k)).tolist()) for k in joined.flat}
    grouped = build.all(build.any([twins[k], twins[m]]) for k, m in joined)
    return build.finish(build.all([*others.conjuncts(), grouped]))
