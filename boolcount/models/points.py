"""Points of the cube and indices of variables. A point is an int, with x1 its highest bit."""

from __future__ import annotations

import operator
from typing import Any

from boolcount.models.arithmetic import COMPARISONS
from boolcount.models.syntax import POINT, Node

BITWISE = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


def domain(kind: str, n: int) -> range:
    return range(1 << n) if kind == POINT else range(1, n + 1)


def _shown(number: Any) -> str:
    return str(number) if max(abs(number.numerator), number.denominator) < 10**20 else "that large"


def unit_point(node: Node, i: Any, n: int) -> int:
    if not (isinstance(i, int) and 1 <= i <= n):
        raise node.error(
            f"there is no variable {_shown(i)} at n={n}; guard it, as in 'i <= n -> x[i]'"
        )
    return 1 << (n - i)


def order_parameter(node: Node, k: Any) -> int:
    if not (isinstance(k, int) and k >= 0):
        raise node.error(f"expected a whole number from 0 up, found {_shown(k)}")
    return k


def compare_points(op: str, x: Any, y: Any) -> Any:
    """Points are ordered coordinate by coordinate. They may be arrays."""
    if op in ("==", "!="):
        return COMPARISONS[op](x, y)
    low, high = (x, y) if op[0] == "<" else (y, x)
    return (low & high == low) & (len(op) == 2 or x != y)
