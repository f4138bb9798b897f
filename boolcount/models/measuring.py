"""How large a property is once written out, told from its tree without doing so."""

from __future__ import annotations

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.arithmetic import COMPARISONS
from boolcount.models.catalogue import CATALOGUE
from boolcount.models.points import domain
from boolcount.models.syntax import NUMBER, POINT, QUANTIFIERS, TRUTH, Node

_STEPS_PER_GATE = 25


def _steps(node: Node, n: int) -> int:
    inner = sum(_steps(arg, n) if arg.args else 1 for arg in node.args)
    if node.op in QUANTIFIERS:
        return 1 + len(domain(node.value[1], n)) * inner
    if node.kind != TRUTH or node.op not in COMPARISONS:
        return 1 + inner
    return inner + 1 + (2**n if node.args[0].kind == NUMBER and node.reads_f else 0)


def steps(node: Node, n: int) -> int:
    """The grounded size: the parts, times the ranges of the quantifiers around them."""
    used = {part.value for part in node.walk() if part.op == "builtin"}
    return _steps(node, n) + _STEPS_PER_GATE * sum(CATALOGUE[name].gates(n) for name in used)


def steps_in_blocks(node: Node, n: int, indices: int = 0) -> int:
    """About how many array entries blocks.py computes.

    Guards are taken to keep nested indices in order.
    """
    if node.op not in QUANTIFIERS:
        return 1 + sum(steps_in_blocks(arg, n, indices) for arg in node.args)
    if node.value[1] == POINT:
        return steps_in_blocks(node.args[0], n, indices) << n
    return -(-n * steps_in_blocks(node.args[0], n, indices + 1) // (indices + 1))


def require_size(node: Node, n: int) -> None:
    if n > limits.GROUNDED_VARIABLES:
        raise OutOfReachError(f"constraints are limited to n up to {limits.GROUNDED_VARIABLES}")
    if steps(node, n) > limits.GROUNDED_STEPS:
        raise too_large(n, limits.GROUNDED_STEPS)


def too_large(n: int, limit: int) -> OutOfReachError:
    return OutOfReachError(
        f"at n={n} the property is too large to write out: the limit on grounded size is "
        f"{limit} steps; use a smaller n or fewer nested quantifiers"
    )
