"""Which variable a name is, for all the lines of one file."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence

from boolcount.formats.functions.reading import in_natural_order
from boolcount.formats.functions.tokens import index_of
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.language.source import Place


def _is_numbered(names: Iterable[str]) -> bool:
    return all(index_of(name) is not None for name in names)


def shown(names: list[str]) -> tuple[str, ...]:
    """For a report, unless they are x1, x2, ..."""
    return () if names == [f"x{i}" for i in range(1, len(names) + 1)] else tuple(names)


class Numbering:
    """x3 is the third variable, or the fourth if x0 occurs anywhere. Other names are in natural
    order: those of one line, or, if `n` is given and is enough for them, those of all lines."""

    def __init__(self, names_by_line: Iterable[Collection[str]], n: int | None) -> None:
        lines = set(map(frozenset, names_by_line))
        self._n, self.names = n, set[str]().union(*lines)
        numbered = (name for names in lines if _is_numbered(names) for name in names)
        self._first_index = 0 if 0 in map(index_of, numbered) else 1
        named = set[str]().union(*(names for names in lines if not _is_numbered(names)))
        common = self.names if any(_is_numbered([name]) for name in named) else named
        self._common = common if n is not None and len(common) <= n else set()

    def of_line(
        self, own: set[str], listed: Sequence[str] | None, first: Callable[[set[str]], Place]
    ) -> tuple[dict[str, int], list[str]]:
        """The number of each of its `own` names, and the variables in order. Any `listed` ones are
        all that there are. `first` finds the first of some names, for an error."""
        if listed is not None:
            if strays := own.difference(listed):
                raise first(strays).error(f"expected one of {shortened(', '.join(listed))}")
            return {name: i for i, name in enumerate(listed, 1)}, list(listed)
        if _is_numbered(own) and not (own and own <= self._common):
            numbers = {name: (index_of(name) or 0) + 1 - self._first_index for name in own}
            names = [f"x{i + self._first_index}" for i in range(limits.TABLE_VARIABLES)]
        else:
            names = in_natural_order(own | self._common)
            numbers = {name: i for i, name in enumerate(names, 1)}
            names += (f"_{i + 1}" for i in range(len(names), limits.TABLE_VARIABLES))
        most = limits.TABLE_VARIABLES if (n := self._n) is None else n
        if beyond := [name for name, number in numbers.items() if number > most]:
            place = first({name := min(beyond, key=lambda name: (numbers[name], name))})
            limit = f"n is {'at most ' * (n is None)}{most}"
            is_shifted = place.file and _is_numbered(own) and not self._first_index
            since = ", as the file has x0" if is_shifted else ""
            raise place.error(f"this is variable {numbers[name]}{since}, and {limit}")
        return numbers, names[: max(numbers.values(), default=0) if n is None else n]
