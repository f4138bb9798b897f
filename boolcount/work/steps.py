"""The steps that a run takes and that other methods may take too, for `verify` to name.

The code of a step calls `took`. What is computed once and used again is a `recorded_property`,
which reports its steps at each use.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from types import ModuleType
from typing import Any, Generic, Self, TypeVar, overload

from boolcount.work.caching import computed_once
from boolcount.work.context import current, entered

T = TypeVar("T")
ANALYSIS, GROUNDING, PRESOLVE = "analysis", "grounding", "presolve"
_SHARED_CODE = {
    "boolcount.enumerate.canonical": "canonical-forms",
    "boolcount.kernels.vectors": "vectors",
}
"""The modules that engines of several families run, by the names of their steps."""


def took(*steps: str) -> None:
    current().steps.update(dict.fromkeys(steps))


def recording(work: Callable[[], T]) -> tuple[T, tuple[str, ...]]:
    """The result of `work` and the steps that it took. They are not passed on to the caller's."""
    context = replace(current(), steps={})
    with entered(context):
        return work(), tuple(context.steps)


class recorded_property(Generic[T]):
    """Like functools.cached_property."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._name, self.__doc__ = compute, compute.__name__, compute.__doc__
        self._steps = f"steps of {self._name}"

    @overload
    def __get__(self, owner: None, _: object = None) -> Self: ...
    @overload
    def __get__(self, owner: object, _: object = None) -> T: ...
    def __get__(self, owner: object, _: object = None) -> Any:
        if owner is None:
            return self
        held = vars(owner)

        def compute() -> T:
            value, held[self._steps] = recording(lambda: self._compute(owner))
            return value

        value = computed_once(held, self._name, compute)
        took(*held.get(self._steps, ()))
        return value

    def __set__(self, owner: object, value: T) -> None:
        """Having this keeps Python from reading the stored value without `__get__`."""
        vars(owner)[self._name] = value

    def share(self, owner: object, twin: object) -> None:
        """Give the twin the owner's value, and the steps behind it."""
        vars(twin).update({self._name: self.__get__(owner), self._steps: vars(owner)[self._steps]})


@cache
def _shared_code(module: str) -> tuple[str, ...]:
    reached = [module]
    for name in reached:
        for value in list(vars(sys.modules[name]).values()):
            home = getattr(value, "__name__" if isinstance(value, ModuleType) else "__module__", "")
            if str(home).startswith("boolcount.") and home not in reached:
                reached.append(home)
    return tuple(step for name, step in _SHARED_CODE.items() if name in reached)


def took_code_of(code: Any) -> None:
    """Of a job, or a function. A kernel cannot report, and a unit may come from a checkpoint or
    another machine, so this goes by what its module imports, at any depth."""
    took(*_shared_code(code.__module__))
