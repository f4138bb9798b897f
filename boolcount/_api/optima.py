"""The public functions that find the greatest or least value of a number."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Unpack, overload

from boolcount._api.arguments import Supervision, is_many, keeping_results, queries_for, values_of_n
from boolcount.models.python.property import Number, Property, number_to_read
from boolcount.results.optima import Optimum

_Number = Number | Property | str


def _optimize(goal: str, number: Any, prop: Any, n: Any, options: Mapping[str, Any]) -> Any:
    from boolcount.commands.optimizing import Optimization, optimize
    from boolcount.formats import optima as _  # noqa: F401  it registers the view in Jupyter

    node = number_to_read(number)
    optimizations = [
        Optimization(goal, node, query) for query in queries_for(prop, values_of_n(n), "none")
    ]
    is_range = is_many(n)
    optima = keeping_results(partial(optimize, optimizations), options, Supervision)
    return optima if is_range else optima[0]


@overload
def maximize(number: _Number, prop: Property | str, n: int, **options: Any) -> Optimum: ...
@overload
def maximize(
    number: _Number, prop: Property | str, n: Iterable[int], **options: Any
) -> list[Optimum]: ...
def maximize(  # type: ignore[misc]
    number: _Number, prop: Property | str, n: int | Iterable[int], **options: Unpack[Supervision]
) -> Optimum | list[Optimum]:
    """The greatest value of a number among the functions with the property, and one that has it.

    After a timeout, the last of the error's `results` has the bounds and the best function so far.

    >>> import boolcount as bc
    >>> best = bc.maximize(bc.weight, bc.antichain, 4)
    >>> best.value, best.status, best.witness
    (6, 'agree', TruthTable('0001011001101000'))
    """
    return _optimize("maximize", number, prop, n, options)


@overload
def minimize(number: _Number, prop: Property | str, n: int, **options: Any) -> Optimum: ...
@overload
def minimize(
    number: _Number, prop: Property | str, n: Iterable[int], **options: Any
) -> list[Optimum]: ...
def minimize(  # type: ignore[misc]
    number: _Number, prop: Property | str, n: int | Iterable[int], **options: Unpack[Supervision]
) -> Optimum | list[Optimum]:
    """The least value, in the same way as `maximize`.

    >>> import boolcount as bc
    >>> [best.value for best in bc.minimize("sensitivity", "nondegenerate", range(4))]
    [0, 1, 2, 2]
    """
    return _optimize("minimize", number, prop, n, options)
