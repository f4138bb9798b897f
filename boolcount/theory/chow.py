"""What an NP class of threshold functions counts for, from its Chow parameters.

Variables with equal parameters may be exchanged, and no other symmetry fixes the class's monotone
member. docs/special-methods.md has the proof.
"""

from __future__ import annotations

from itertools import pairwise
from math import factorial, prod

from boolcount.models.analysis import Shape
from boolcount.models.symmetry.groups import GROUPS, NEGATE, RENAME


def worth(steps: int, n: int, shape: Shape, group: str) -> int:
    """The shape's functions in the class, or their classes if the output is left alone.

    Bit j of `steps` says that the jth largest parameter exceeds the next, or an ignored variable's.
    """
    ends = [0, *(j + 1 for j in range(n) if steps >> j & 1)]
    ties, essential = [end - start for start, end in pairwise(ends)], ends[-1]
    if shape.nondegenerate not in (None, essential == n):
        return 0
    has_signs = shape.base in ("all", "unate") and NEGATE not in GROUPS[group]
    if RENAME in GROUPS[group]:
        return prod(size + 1 for size in ties) if has_signs else 1
    orders = factorial(n) // prod(map(factorial, [*ties, n - essential]))
    return orders << essential if has_signs else orders
