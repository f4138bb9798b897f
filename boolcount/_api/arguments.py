"""Checking the arguments of the public functions, and starting their run."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypedDict, TypeVar

from boolcount.errors import InputError, OutOfReachError
from boolcount.messages.quoting import FilePath, one_of
from boolcount.messages.warning import warn
from boolcount.models import limits
from boolcount.models.language.syntax import Node, conjuncts
from boolcount.models.python.property import truth_node
from boolcount.models.symmetry.groups import FLIP, GROUPS
from boolcount.planning.methods import METHODS
from boolcount.queries.query import Query
from boolcount.runs import admission
from boolcount.work.progress import Listener
from boolcount.work.runner import Runner

T = TypeVar("T")
_MOST_VALUES_OF_N = 64
_GROUP_SPELLINGS = {
    **dict.fromkeys(("p", "permutation", "permutations", "isomorphism"), "perm"),
    "pn": "np",
    "gl": "linear",
    "agl": "affine",
    **dict.fromkeys(("extended affine", "extended-affine", "extended_affine"), "ea"),
    "rotation": "cyclic",
}


class Supervision(TypedDict, total=False):
    jobs: int | None
    """Threads or solver processes to use; all cores by default."""
    timeout: float | None
    """Seconds after which TimedOutError is raised."""
    progress: bool | Listener
    """True for messages and a bar on a terminal, or a function of (label, done, total)."""


class Options(Supervision, total=False):
    checkpoint: FilePath | None
    """A file that keeps finished work units, so that the same call can resume."""
    scheduler: Any
    """A Dask scheduler's address, or a distributed.Client."""
    client: Any
    """Another name for `scheduler`."""


class _ArgumentError(InputError, TypeError):
    """It is still the TypeError that Python would raise."""


def require_no_weights(options: Mapping[str, Any], function: str) -> None:
    if "by_weight" in options:
        raise _ArgumentError(
            f"bc.{function} takes no by_weight: bc.weights gives the count at each weight, and "
            "bc.count their total"
        )


def supervised(
    work: Callable[[Runner], T], options: Mapping[str, Any], allowed: Any = Options
) -> T:
    return keeping_results(work, options, allowed, collected=tuple)


def keeping_results(
    work: Callable[[Runner], T],
    options: Mapping[str, Any],
    allowed: Any = Options,
    on_result: Callable[[Any], object] | None = None,
    collected: Callable[[list[Any]], object] = list,
) -> T:
    """An error, or Ctrl-C, carries the results that were finished, as `collected` makes them.
    Call nothing between this and returning them, or a Ctrl-C there would lose them."""
    runner = new_runner(options, allowed)
    return runner.run(partial(work, runner), on_result, collected)


def new_runner(options: Mapping[str, Any], allowed: Any) -> Runner:
    if unknown := options.keys() - allowed.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return Runner(**options)


def whole(value: Any, name: str) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is not None and number >= 2**63:
        raise OutOfReachError(f"{name} is far too large")
    if number is None or number < 0 or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number from 0 up")
    return int(number)


def values_of_n(n: int | Iterable[int]) -> list[int]:
    given = list(islice(n, _MOST_VALUES_OF_N)) if is_many(n) else [n]  # type: ignore[arg-type]
    if not given:
        raise InputError("the range of n is empty")
    if len(given) == _MOST_VALUES_OF_N:
        raise OutOfReachError(
            f"no method goes above n={limits.TABLE_VARIABLES}; try a shorter range"
        )
    return [whole(value, "n") for value in given]


def is_many(n: object) -> bool:
    return isinstance(n, Iterable) and not isinstance(n, str) and getattr(n, "ndim", 1) > 0


def group_for(up_to: str, by_weight: bool = False) -> str:
    up_to = one_of(GROUPS, up_to, "group", _GROUP_SPELLINGS)
    if by_weight and FLIP in GROUPS[up_to]:
        raise InputError(
            f"an {up_to.upper()} class has no one weight, as it holds f and NOT f; "
            f"use {'affine' if up_to == 'ea' else up_to[:-1]} instead"
        )
    return up_to


def property_node(prop: Any) -> Node:
    node = truth_node(prop)
    if {"bent", "self_dual"} <= {part.value for part in conjuncts(node) if part.op == "builtin"}:
        warn(
            "no function is both bent and self_dual, which means f(~x) = !f(x); a bent function "
            "that equals its dual is self_dual_bent"
        )
    return node


def query_for(prop: Any, n: int) -> Query:
    """For a function that takes one n, and no group."""
    return Query(property_node(prop), whole(n, "n"))


def method_name(name: str) -> str:
    return (
        admission.AUTO if str(name).lower() == admission.AUTO else admission.method_named(name).name
    )


def method_names(names: str | Sequence[str] | None) -> list[str] | None:
    if names is None:
        return None
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    if not listed or not isinstance(listed, Iterable):
        raise InputError(
            f"the list of methods is empty, or is no list; choose from {', '.join(METHODS)}"
        )
    return list(dict.fromkeys(admission.method_named(name).name for name in listed))
