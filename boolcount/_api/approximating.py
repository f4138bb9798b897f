"""The public function that estimates a count."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, Unpack, overload

from boolcount._api.arguments import (
    Options,
    is_many,
    keeping_results,
    values_of_n,
    whole,
)
from boolcount._api.questions import By, Lets, has_range, question_for
from boolcount.errors import InputError
from boolcount.models.properties.catalogue import builtin
from boolcount.models.python.property import Property
from boolcount.results.approximations import Approximation


@overload
def approximate(prop: Property | str, n: int, **options: Any) -> Approximation: ...
@overload
def approximate(prop: Property | str, n: Iterable[int], **options: Any) -> list[Approximation]: ...
def approximate(  # type: ignore[misc]
    prop: Property | str,
    n: int | Iterable[int],
    *,
    up_to: str = "none",
    by_weight: bool = False,
    by: By = None,
    let: Lets = None,
    error: float = 0.01,
    seed: int = 0,
    **options: Unpack[Options],
) -> Approximation | list[Approximation]:
    """An estimate of the count, with a 95% interval whose half-width is at most `error` of it.

    At the timeout it returns the interval that it has. Look at `reliable` before you use it.

    >>> import boolcount as bc
    >>> found = bc.approximate(bc.monotone, 7, error=0.02)
    >>> found.reliable, found.low < 2414682040998 < found.high
    (True, True)
    """
    from boolcount.commands import approximating
    from boolcount.formats import approximations as _  # noqa: F401  it has the view in Jupyter

    if not (isinstance(error, Real) and 0 < error < 1):
        raise InputError("the error is a part of the estimate, above 0 and below 1, such as 0.01")
    ns, question = values_of_n(n), question_for(prop, up_to, by_weight, by, let)
    if question.numbers[1:]:
        raise InputError("an estimate is split by one number, so it takes one --by")
    if by_weight:
        question = replace(question, by_weight=False, numbers=(builtin("weight"),))
    work = partial(approximating.approximate, question.cases(ns), float(error), whole(seed, "seed"))
    is_range = is_many(n) or has_range(let)
    found = keeping_results(work, options)
    return found if is_range else found[0]
