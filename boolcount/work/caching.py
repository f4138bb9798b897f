"""Attributes that are computed once, though the work that began on one may be paused."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from boolcount.work.context import current, stop_if_asked
from boolcount.work.turns import WAITING, Turn

_POLLING_SECONDS = 0.005
_LENT_SECONDS = 0.05  # enough to last from one look to the next, on a busy machine too
_begun: dict[tuple[int, Hashable], list[Turn]] = {}


def computed_once(held: dict[Any, Any], name: Hashable, compute: Callable[[], Any]) -> Any:
    """A second caller lends its turn to the first, and takes over if that one fails."""
    key, own = (id(held), name), [turn := current().turn]
    while name not in held:
        if (first := _begun.setdefault(key, own)) is own:
            try:
                held[name] = held[name] if name in held else compute()
            finally:
                del _begun[key]
        else:
            with turn.spending(WAITING):
                first[0].lend(_LENT_SECONDS)
                time.sleep(_POLLING_SECONDS)
            stop_if_asked()
    return held[name]


if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        """That of Python 3.11 has one lock for all instances, which a paused thread would hold."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, owner: Any, _: object = None) -> Any:
            if owner is None:
                return self
            return computed_once(vars(owner), self._compute.__name__, lambda: self._compute(owner))
