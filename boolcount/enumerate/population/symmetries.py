"""Which exchanges and negations of variables map a constraint to itself.

models/symmetry/detection.py tells `lift` the same. This is written apart from it on purpose.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache
from math import factorial, prod
from typing import NamedTuple

import numpy as np

from boolcount.kernels.jit import Array
from boolcount.models.constraints.circuit import FIRST_CELL
from boolcount.models.constraints.clauses import Constraint, by_width, codes_of
from boolcount.work.context import stop_if_asked


class Symmetries(NamedTuple):
    """A group of moves. It has an entry for each bit of a point, lowest first."""

    kinds: tuple[int, ...]
    """Bits of one kind may be exchanged. A kind is named by its lowest bit."""
    negatable: tuple[bool, ...]

    @property
    def order(self) -> int:
        return prod(map(factorial, Counter(self.kinds).values())) << sum(self.negatable)

    def subgroup(self, allows: Callable[[Array], bool]) -> Symmetries:
        """What the exchanges and negations generate that pass a test of their images of the points.
        The moves that pass must form a group, so one exchange decides for a whole kind."""
        points, kinds = np.arange(1 << len(self.kinds)), list[int]()
        for bit, kind in enumerate(self.kinds):
            for other in sorted(set(kinds)):
                both = 1 << bit | 1 << other
                differ = np.bitwise_count(points & both) == 1
                if self.kinds[other] == kind and allows(np.where(differ, points ^ both, points)):
                    kinds.append(other)
                    break
            else:
                kinds.append(bit)
        may_negate = cache(lambda kind: self.negatable[kind] and allows(points ^ 1 << kind))
        return Symmetries(tuple(kinds), tuple(map(may_negate, kinds)))


def symmetries_of(constraint: Constraint) -> Symmetries:
    """Only those that give the very same clauses and gates, which proves them."""
    space, constraint = constraint.parts
    rest, n, builder = constraint.rest, constraint.cells.bit_length() - 1, space.builder()
    root = builder.embed(rest, range(FIRST_CELL, rest.first_gate))
    uses = np.zeros(2 * constraint.cells, np.int64)
    for rows in constraint.clauses:
        uses += np.bincount(rows.ravel(), minlength=len(uses))

    def preserves(images: Array) -> bool:
        if (cells := space.moved((images + FIRST_CELL).tolist())) is None:
            return False
        literals = np.stack([codes := codes_of(cells), codes ^ 1], axis=1).ravel()
        if not np.array_equal(uses[literals], uses):  # far quicker, and most moves fail here
            return False
        for rows in constraint.clauses:
            stop_if_asked()
            if not np.array_equal(next(by_width(literals[rows])), rows):
                return False
        return builder.embed(rest, cells) == root

    # An exchange and a rotation generate all the permutations, which saves n - 3 comparisons.
    points, everything = np.arange(1 << n), Symmetries((0,) * n, (True,) * n)
    exchange = np.where(points % 4 % 3, points ^ 3, points)
    if n > 2 and preserves(exchange) and preserves(points >> 1 | points % 2 << n - 1):
        return everything._replace(negatable=(preserves(points ^ 1),) * n)
    return everything.subgroup(preserves)
