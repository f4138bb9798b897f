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
    number_by,
    queries_for,
    values_of_n,
    whole,
)
from boolcount.errors import InputError
from boolcount.models.properties.catalogue import builtin
from boolcount.models.python.property import Number, Property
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
    by: Number | Property | str | None = None,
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
    number = number_by(by, by_weight) or (builtin("weight") if by_weight else None)
    queries = queries_for(prop, values_of_n(n), up_to, by_weight)
    queries = [replace(query, by_weight=False) for query in queries]
    work = partial(approximating.approximate, queries, number, float(error), whole(seed, "seed"))
    is_range = is_many(n)
    found = keeping_results(work, options)
    return found if is_range else found[0]
