"""Definitions in Python: their sums, extremes of numbers, and extreme functions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from boolcount.errors import InputError
from boolcount.messages.quoting import shortened
from boolcount.models.language.syntax import NUMBER, TRUTH, Node
from boolcount.models.python.property import (
    Function,
    Number,
    Property,
    gather,
    number_node,
    number_to_read,
    truth_node,
)


def define(function: Callable[[Function], Any]) -> Property:
    """Make a property from a Python function that builds its constraint.

    The function is also run on some truth tables, and refused if it says otherwise of one.

    >>> import boolcount as bc
    >>> @bc.define
    ... def horn(f):
    ...     return bc.all_of((f[x] & f[y]).implies(f[x & y]) for x in f.points for y in f.points)
    >>> bc.count(horn, 3)
    122
    """
    name = shortened(getattr(function, "__name__", "property"), 200)

    def build(n: int) -> Node:
        from boolcount.queries.tracing import traced  # only now, as NumPy is slow to load

        return traced(function, name, n)

    return Property(Node("python", TRUTH, value=(name, build)))


def sum_of(numbers: Iterable[Any]) -> Number:
    """The sum of numbers; a constraint counts as 0 or 1.

    >>> import boolcount as bc
    >>> bc.count(bc.define(lambda f: bc.sum_of(x.weight * f[x] for x in f.points) == 2), 2)
    4
    """
    return Number(gather("+", NUMBER, map(number_node, numbers), 0))


def _extremum(op: str, numbers: Iterable[Any]) -> Number:
    rest = map(number_node, numbers)
    if (first := next(rest, None)) is None:
        raise InputError(f"there is nothing here to take the {op} of")
    return Number(gather(op, NUMBER, chain([first], rest), 0))


def min_of(numbers: Iterable[Any]) -> Number:
    """The least of one or more numbers.

    >>> import boolcount as bc
    >>> bc.count(bc.min_of([bc.weight, 4 - bc.weight]) == 1, 2)
    8
    """
    return _extremum("least", numbers)


def max_of(numbers: Iterable[Any]) -> Number:
    """The greatest of one or more numbers.

    >>> import boolcount as bc
    >>> bc.count(bc.max_of(bc.influence(i) for i in (1, 2)) == 0, 2)
    2
    """
    return _extremum("greatest", numbers)


def factorial(k: Any) -> Number:
    """Of a number that may depend on the function.

    >>> import boolcount as bc
    >>> bc.count(bc.factorial(bc.weight) == 6, 2)
    4
    """
    return Number(Node("factorial", NUMBER, [number_node(k)]))


def binomial(a: Any, b: Any) -> Number:
    """The ways to choose b things of a; 0 if b is below 0 or above a.

    >>> import boolcount as bc
    >>> bc.count(bc.binomial(bc.weight, 2) == 1, 2)
    6
    """
    return Number(Node("binomial", NUMBER, [number_node(a), number_node(b)]))


def maximal(prop: Property | str) -> Property:
    """Has the property, and no function with more true points besides these has.

    >>> import boolcount as bc
    >>> bc.count(bc.maximal(bc.antichain), 4)
    29
    """
    return Property(Node("maximal", TRUTH, [truth_node(prop)]))


def minimal(prop: Property | str) -> Property:
    """Has the property, and no function with only some of these true points has.

    >>> import boolcount as bc
    >>> bc.count(bc.minimal(bc.covering), 3)
    8
    """
    return Property(Node("minimal", TRUTH, [truth_node(prop)]))


def _extreme(op: str, prop: Property | str, by: Number | str | None) -> Property:
    number = [] if by is None else [number_to_read(by)]
    return Property(Node(op, TRUTH, [truth_node(prop), *number]))


def largest(prop: Property | str, by: Number | str | None = None) -> Property:
    """Has the property, and the greatest weight that it allows, or value of the number `by`.

    >>> import boolcount as bc
    >>> bc.count(bc.largest(bc.antichain), 3)
    2
    """
    return _extreme("largest", prop, by)


def smallest(prop: Property | str, by: Number | str | None = None) -> Property:
    """Has the property, and the least weight that it allows, or value of the number `by`.

    >>> import boolcount as bc
    >>> bc.count(bc.smallest(bc.covering), 3)
    1
    """
    return _extreme("smallest", prop, by)
