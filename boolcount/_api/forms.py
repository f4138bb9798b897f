"""Definitions in Python: their sums, extremes of numbers, and extreme functions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import wraps
from itertools import chain
from typing import Any

from boolcount._api.arguments import group_for
from boolcount.errors import InputError
from boolcount.messages.quoting import shortened
from boolcount.models.language.syntax import NUMBER, TRUTH, Node, Predicate
from boolcount.models.python.property import (
    Function,
    Number,
    Property,
    gather,
    number_node,
    number_to_read,
    truth_node,
)
from boolcount.models.truth_table import TruthTable


def _name_of(function: Callable[..., Any]) -> str:
    return shortened(getattr(function, "__name__", "property"), 200)


def _traced_property(function: Callable[[Function], Any], name: str) -> Property:
    def build(n: int) -> Node:
        from boolcount.queries.tracing import traced  # only now, as NumPy is slow to load

        return traced(function, name, n)

    return Property(Node("python", TRUTH, value=(name, build)))


def _needs_more_than_f(function: Callable[..., Any]) -> bool:
    import inspect

    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return callable(function) and len(inspect.signature(function).parameters) > 1
    except ValueError:  # it has no signature
        pass
    return False


def define(function: Callable[..., Any]) -> Any:
    """Make a property from a Python function that builds its constraint.

    The function is also run on some truth tables, and refused if it says otherwise of one.

    >>> import boolcount as bc
    >>> @bc.define
    ... def horn(f):
    ...     return bc.all_of((f[x] & f[y]).implies(f[x & y]) for x in f.points for y in f.points)
    >>> bc.count(horn, 3)
    122

    With further parameters, it makes a function that takes those and gives the property.

    >>> @bc.define
    ... def light(f, k):
    ...     return f.weight <= k
    >>> bc.count(light(1), 3)
    9
    """
    if not _needs_more_than_f(function):
        return _traced_property(function, _name_of(function))

    @wraps(function)
    def with_arguments(*args: Any, **named: Any) -> Property:
        from inspect import signature

        shown = ", ".join([*map(str, args), *(f"{name}={x}" for name, x in named.items())])
        name = f"{_name_of(function)}({shortened(shown, 200)})"
        try:
            signature(function).bind(None, *args, **named)
        except TypeError as error:
            raise InputError(f"{name}: {error}") from None
        return _traced_property(lambda f: function(f, *args, **named), name)

    return with_arguments


def predicate(
    function: Callable[[TruthTable], object], invariant_under: str | None = None
) -> Property:
    """Make a property from an ordinary function of a `TruthTable`. Join it to others with &.

    It is called on each member of those, or on one of each class if it is `invariant_under` a
    group. That is tested on samples.

    >>> import boolcount as bc
    >>> is_prime = bc.predicate(lambda f: f.weight in (2, 3, 5, 7), invariant_under="perm")
    >>> bc.count(bc.monotone & is_prime, 3)
    10
    """
    if not callable(function):
        raise InputError("expected a function of a TruthTable")
    group = group_for("none" if invariant_under is None else invariant_under)
    return Property(Node("predicate", TRUTH, value=Predicate(_name_of(function), function, group)))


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
