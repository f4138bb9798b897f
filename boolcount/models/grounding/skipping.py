"""Which points a quantifier can skip, because its guards settle the body there.

The body is evaluated for all points at once, in Kleene's logic of three values: true, false and
open. Parts that do not read f have a value, and so have forced cells. Anything else is open. So
`forall x: f(x) & wt(x) > 2 -> ...` skips the light points, and those where f is forced to be false.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from boolcount.errors import InputError
from boolcount.models.constraints.circuit import FALSE, TRUE
from boolcount.models.language.syntax import NUMBER, RANGE, TRUTH, Node, free_names

_GUARDED_STEPS = 300  # a smaller quantifier is written out sooner than its guards are read

_OPEN = 0
"""The third value, between FALSE and TRUE. So AND is the minimum, and NOT the negative."""
_NEEDLESS = {"forall": TRUE, "exists": FALSE, "count": FALSE, "sum": FALSE, "odd": FALSE}
"""The value of a body that leaves each quantifier as it was. A number is FALSE if it is 0."""
_PASSED_THROUGH = ("not", "and", "or", "implies", "indicator", "*", *_NEEDLESS)


def _leaves(node: Node) -> Iterator[Node]:
    """The parts of a body from which its value is put together."""
    if node.op in _PASSED_THROUGH and node.reads_f:
        for arg in node.args[-1:] if node.op in _NEEDLESS else node.args:
            yield from _leaves(arg)
    else:
        yield node


class Guard:
    """Of one quantifier over points, or of the values of an `of`."""

    def __init__(self, node: Node, n: int) -> None:
        self._node, self._n, self._name = node, n, node.value[0]
        self._names_in = cache(free_names)
        leaves = list(_leaves(body := node.args[-1]))
        self.parts = [leaf for leaf in leaves if not leaf.reads_f]
        """Those that it evaluates."""
        self._has_guards = any(part.kind == TRUTH for part in self.parts)
        self._has_cells = any(leaf.op == "f" for leaf in leaves)
        is_nested = any(part.op in (*_NEEDLESS, "of", "builtin") for part in body.walk())
        self._pays = is_nested or body.size << n >= _GUARDED_STEPS
        self.names = self._names_in(body) - {self._name}
        """Those that are bound around it, and that it reads."""
        self._cells: Sequence[int] | None = None

    def may_skip(self, has_constants: bool) -> bool:
        can = self._has_guards or (has_constants and self._has_cells)
        return can and self._pays and self._node.op in _NEEDLESS

    def values(self, given: Mapping[str, Any], cells: Sequence[int]) -> Any:
        """The body at each point. `cells` are the literals of f. A name not given is open."""
        import numpy as np  # only now, as it is slow to load

        if cells is not self._cells:
            literals = np.array(cells)
            self._cells, self._known = cells, np.where(abs(literals) == TRUE, literals, _OPEN)
        points = np.arange(2**self._n)
        found = self._value(self._node.args[-1], {**given, self._name: points})
        return np.broadcast_to(found, points.shape)

    def open_points(self, given: Mapping[str, Any], cells: Sequence[int]) -> list[int]:
        return (self.values(given, cells) != _NEEDLESS[self._node.op]).nonzero()[0].tolist()

    def _without_f(self, node: Node, scope: dict[str, Any]) -> Any:
        """None if it has no value here. The grounding then finds out whether that is an error."""
        from boolcount.models.grounding import guards

        try:
            is_known = not node.reads_f and self._names_in(node) <= scope.keys()
            return guards.value_of(node, scope, self._n) if is_known else None
        except (guards.UnfitError, InputError):
            return None

    def _value(self, node: Node, scope: dict[str, Any]) -> Any:
        import numpy as np

        op, args = node.op, node.args
        if (value := self._without_f(node, scope)) is not None:
            return np.where(value != 0, TRUE if node.kind == TRUTH else _OPEN, FALSE)
        if op == "f":
            point = self._without_f(args[0], scope)
            return _OPEN if point is None else self._known[point]
        if op not in _PASSED_THROUGH:
            return _OPEN
        if op in _NEEDLESS:  # it is settled if its body is, whatever the name stands for
            scope = {name: value for name, value in scope.items() if name != node.value[0]}
            args = args[-1:]
        signs = [1] * len(args)
        if op in ("or", "implies"):
            signs = [1 if op == "implies" else -1, *[-1] * (len(args) - 1)]
        least: Any = _OPEN if node.kind == NUMBER or op == "odd" else TRUE
        for arg, sign in zip(args, signs, strict=True):
            least = np.minimum(least, sign * self._value(arg, scope))
            if least.max() == FALSE:
                break
        if op in _NEEDLESS and node.value[1] == RANGE:  # it may be empty
            return np.where(least == _NEEDLESS[op], least, _OPEN)
        return -least if op in ("not", "or", "implies") else least
