"""The public functions that find the greatest or least value of a number."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Unpack, overload

from boolcount._api.arguments import Supervision, is_many, keeping_results, values_of_n
from boolcount._api.questions import Lets, has_range, question_for
from boolcount.models.python.property import Number, Property
from boolcount.results.optima import Optimum

_Number = Number | Property | str


def _optimize(
    goal: str, number: Any, prop: Any, n: Any, let: Lets, options: Mapping[str, Any]
) -> Any:
    from boolcount.commands.optimizing import optimize
    from boolcount.formats import optima as _  # noqa: F401  it registers the view in Jupyter

    ns = values_of_n(n)
    cases = question_for(prop, by=[number], let=let).cases(ns)
    is_range = is_many(n) or has_range(let)
    optima = keeping_results(partial(optimize, goal, cases), options, Supervision)
    return optima if is_range else optima[0]


@overload
def maximize(number: _Number, prop: Property | str, n: int, **options: Any) -> Optimum: ...
@overload
def maximize(
    number: _Number, prop: Property | str, n: Iterable[int], **options: Any
) -> list[Optimum]: ...
def maximize(  # type: ignore[misc]
    number: _Number,
    prop: Property | str,
    n: int | Iterable[int],
    *,
    let: Lets = None,
    **options: Unpack[Supervision],
) -> Optimum | list[Optimum]:
    """The greatest value of a number among the functions with the property, and one that has it.

    After a timeout, the last of the error's `results` has the bounds and the best function so far.

    >>> import boolcount as bc
    >>> best = bc.maximize(bc.weight, bc.antichain, 4)
    >>> best.value, best.status, best.witness
    (6, 'agree', TruthTable('0001011001101000'))
    """
    return _optimize("maximize", number, prop, n, let, options)


@overload
def minimize(number: _Number, prop: Property | str, n: int, **options: Any) -> Optimum: ...
@overload
def minimize(
    number: _Number, prop: Property | str, n: Iterable[int], **options: Any
) -> list[Optimum]: ...
def minimize(  # type: ignore[misc]
    number: _Number,
    prop: Property | str,
    n: int | Iterable[int],
    *,
    let: Lets = None,
    **options: Unpack[Supervision],
) -> Optimum | list[Optimum]:
    """The least value, in the same way as `maximize`.

    >>> import boolcount as bc
    >>> [best.value for best in bc.minimize("sensitivity", "nondegenerate", range(4))]
    [0, 1, 2, 2]
    """
    return _optimize("minimize", number, prop, n, let, options)
