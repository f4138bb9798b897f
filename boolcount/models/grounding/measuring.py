"""How large a property is once written out, told from its tree without doing so."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import suppress
from functools import cache, partial
from math import prod
from random import Random
from typing import Any, NamedTuple

from boolcount.errors import InputError, OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.circuit import FALSE, TRUE
from boolcount.models.constraints.space import Space
from boolcount.models.grounding.arithmetic import COMPARISONS
from boolcount.models.grounding.points import require_few_elements
from boolcount.models.grounding.skipping import Guard
from boolcount.models.language import library
from boolcount.models.language.syntax import (
    BINDERS,
    EXTREMES,
    NUMBER,
    POINT,
    QUANTIFIERS,
    RANGE,
    TRUTH,
    Node,
    free_names,
)
from boolcount.models.properties.catalogue import CATALOGUE

LEAST_GUARDED_N = 5  # below, a quantifier tries its 16 points sooner than NumPy is loaded
MEASURED_STEPS = 10**6  # a property of fewer steps is small even if no guard helps
_MEASURED_POINTS = 6  # of a quantifier, to size those within it; each level takes half as many
_SLOW_GUARD_STEPS = 10**4  # a larger guard takes a tenth of a second, so one point has to do

_STEPS_PER_GATE = 25
_STEPS_TO_SETTLE = 20_000
_POINTS_PER_STEP = 128
"""For which NumPy reads one part of a guard, in the time of a step. Most parts are never read."""


def _guessed_length(low: Node, high: Node, n: int) -> int:
    """Of a range: the longest with all the names in each end at their least, or at their most."""
    from boolcount.models.grounding import guards  # only now, as NumPy is slow to load

    def values(end: Node) -> Iterator[Any]:
        names = {part.value: part.kind for part in end.walk() if part.op == "var"}
        for point, number in ((0, 1), (2**n - 1, n)):
            scope = {name: point if kind == POINT else number for name, kind in names.items()}
            with suppress(guards.UnfitError, InputError):
                if _steps(end, n) <= MEASURED_STEPS:
                    yield guards.value_of(end, scope, n)

    length = int(max(values(high), default=n) - min(values(low), default=0)) + 1
    return min(max(1, length), limits.RANGE_VALUES)


def _range(node: Node, n: int) -> int:
    if node.value[-1] == RANGE:
        return _guessed_length(node.args[0], node.args[1], n)
    if (over := node.value[-1]) in (POINT, NUMBER):
        return 2**n if over == POINT else n
    return require_few_elements(over, n)


class _Sample(NamedTuple):
    """One place in the nest of quantifiers, where guards are asked what they leave open."""

    cells: Sequence[int]
    given: dict[str, Any]
    guard_of: Callable[[Node], Guard]
    rng: Random
    ranges: dict[str, int]
    """How many values each name around it can take; under "f", the function that is spoken of."""
    visits: int = 1
    """How often the grounding comes here."""
    width: int = _MEASURED_POINTS

    @classmethod
    def outermost(cls, space: Space, n: int) -> _Sample:
        return cls(space.sources, {}, cache(partial(Guard, n=n)), Random(0), {"f": 1})

    def at(self, name: str, value: Any, width: int) -> _Sample:
        return self._replace(given={**self.given, name: value}, width=width)

    def within(self, name: str, values: int, visited: int) -> _Sample:
        return self._replace(ranges={**self.ranges, name: values}, visits=self.visits * visited)

    def fresh_visits(self, node: Node) -> int:
        """Those that write the part out. The grounding remembers one that ignores some name."""
        names = free_names(node) | {"f"}
        if names >= self.ranges.keys() or not names <= self.ranges.keys():
            return self.visits
        cases = prod(self.ranges[name] for name in names)
        return min(cases, self.visits) if cases <= limits.REMEMBERED_PARTS else self.visits

    def open_points(self, node: Node) -> Sequence[int]:
        guard = self.guard_of(node)
        if guard.may_skip(TRUE in self.cells or FALSE in self.cells):
            return guard.open_points(self.given, self.cells)
        return range(len(self.cells))


def _guarded_steps(node: Node, n: int, sample: _Sample) -> int:
    """Of a quantifier: the points that it visits, times the mean size of its body at a few."""
    (name, over), (body,) = node.value, node.args
    if over == NUMBER:
        inside = sample.within(name, n, n).at(name, sample.rng.randint(1, n), sample.width)
        return 1 + n * _steps(body, n, inside)
    points = sample.open_points(node)
    sample = sample.within(name, 2**n, len(points))
    is_slow = sum(_steps(part, n) for part in sample.guard_of(node).parts) > _SLOW_GUARD_STEPS
    tried = sample.rng.sample(points, min(len(points), 1 if is_slow else sample.width))
    sizes = [_steps(body, n, sample.at(name, x, max(1, sample.width // 2))) for x in tried]
    reading = 0 if len(points) == 2**n else (body.size << n) // _POINTS_PER_STEP
    return 1 + reading + len(points) * sum(sizes) // max(1, len(tried))


def _steps(node: Node, n: int, sample: _Sample | None = None) -> int:
    if node.op == "of":
        values = 2**n * _steps(node.args[1], n)
        if sample:  # open values stand for literals here
            cells = sample.guard_of(node).values(sample.given, sample.cells).tolist()
            sample = sample._replace(cells=cells).within("f", sample.visits, 1)
        return 1 + _steps(node.args[0], n, sample) + steps_of_builtins(node.args[0], n) + values
    if node.op == "where":
        subject, smaller = node.args[0], max(0, n - 1)
        return 2**n + _steps(subject, smaller) + steps_of_builtins(subject, smaller)
    if node.op in EXTREMES:
        return 4 * sum(steps(arg, n) for arg in node.args) + (
            _STEPS_TO_SETTLE if free_names(node) else 0
        )
    if written := library.body(node):
        size = _steps(written, n, sample and sample._replace(given={}, ranges={"f": 1}, visits=1))
        return size + steps_of_builtins(written, n) + sum(_steps(arg, n) for arg in node.args)
    if sample and node.op in QUANTIFIERS and node.value[1] in (POINT, NUMBER):
        fresh = sample.fresh_visits(node)
        return -(-_guarded_steps(node, n, sample._replace(visits=fresh)) * fresh // sample.visits)
    vertices = 2**n - (sample.cells.count(FALSE) if sample else 0)
    if node.op in BINDERS:
        sample = None
    inner = sum(_steps(arg, n, sample) if arg.args or arg.reads_f else 1 for arg in node.args)
    if node.op in QUANTIFIERS:
        images = 0 if node.value[1] in (POINT, NUMBER, RANGE) else 2**n
        return 1 + _range(node, n) * (inner + images)
    if node.op == "table":
        return 1 + inner // 2**n
    if node.op == "connected":
        if node.value[-1] == POINT:
            return vertices**2 * (inner + 4 * vertices)
        vertices = _range(node, n)
        return vertices**2 * (inner + 4 * 2**vertices)
    if node.kind != TRUTH or node.op not in COMPARISONS:
        return 1 + inner
    return inner + 1 + (vertices if node.args[0].kind == NUMBER and node.reads_f else 0)


def size_outside_points(node: Node) -> int:
    """Of a quantifier's body, without what quantifiers over points in it add."""
    inner = (arg for arg in node.args if arg.op not in QUANTIFIERS or arg.value[1] != POINT)
    return 1 + sum(size_outside_points(arg) for arg in inner)


def steps_by_definition(node: Node, n: int) -> int:
    """For the reference, which evaluates a built-in name on whole arrays."""
    if node.op == "builtin":
        return 1 + 2**n // 8
    inner = sum(steps_by_definition(arg, n) for arg in node.args)
    if node.op in (*QUANTIFIERS, "of", "connected"):
        inner *= _range(node, n) ** (2 if node.op == "connected" else 1)
    return limits.GROUNDED_STEPS if node.op in EXTREMES else 1 + inner


def steps_of_builtins(node: Node, n: int) -> int:
    """Of those whose constraint is a program, which no grounding in arrays speeds up."""
    used = [CATALOGUE[name] for name in {p.value for p in node.walk() if p.op == "builtin"}]
    return _STEPS_PER_GATE * sum(entry.gates(n) for entry in used if entry.constraint)


def steps(node: Node, n: int, space: Space | None = None) -> int:
    """The grounded size: the parts, times the ranges of the quantifiers around them.

    Given a space, a range is what the guards leave open, and a large size is a seeded estimate.
    """
    size = _steps(node, n)
    if space and n >= LEAST_GUARDED_N and size > MEASURED_STEPS:
        size = min(size, _steps(node, n, _Sample.outermost(space, n)))
    return max(1, size) + steps_of_builtins(node, n)  # a range may be empty


def steps_in_blocks(
    node: Node, n: int, points: Callable[[Node], Sized] | None = None, indices: int = 0
) -> int:
    """About how many array entries to_clauses.py computes. `points` gives a quantifier's range.

    Guards are taken to keep nested indices in order.
    """
    node = library.body(node) or node
    if node.op not in QUANTIFIERS:
        return 1 + sum(steps_in_blocks(arg, n, points, indices) for arg in node.args)
    if node.value[1] != NUMBER:
        size = len(points(node)) if points and node.value[1] == POINT else _range(node, n)
        return steps_in_blocks(node.args[-1], n, points, indices) * size
    return -(-n * steps_in_blocks(node.args[0], n, points, indices + 1) // (indices + 1))


def require_variables(n: int) -> None:
    if n > limits.GROUNDED_VARIABLES:
        raise OutOfReachError(f"constraints are limited to n up to {limits.GROUNDED_VARIABLES}")


def require_size(node: Node, n: int, space: Space | None = None) -> None:
    require_variables(n)
    if steps(node, n, space) > limits.GROUNDED_STEPS:
        raise too_large(n, limits.GROUNDED_STEPS)


def require_sizes_in_blocks(entries: int, plain_steps: int, n: int) -> None:
    for size, limit in (entries, limits.BLOCK_STEPS), (plain_steps, limits.GROUNDED_STEPS):
        if size > limit:
            raise too_large(n, limit)


def too_large(n: int, limit: int) -> OutOfReachError:
    return OutOfReachError(
        f"at n={n} the property is too large to write out: the limit on grounded size is "
        f"{limit} steps; use a smaller n or fewer nested quantifiers"
    )
