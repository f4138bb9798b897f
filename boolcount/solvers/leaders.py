"""Whether a truth table is the leader of its class: the greatest, read as a string of bits.

A table is an integer here, with cell 0 as its highest bit, so that tables compare as their strings
do. The first 2^k cells of an image depend only on which k variables come first. So the search
places one variable at a time, and follows only the images that are level with the table so far.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from boolcount.models.symmetry.groups import FLIP, NEGATE, RENAME


class Relabelling(NamedTuple):
    """The image's variable i is the table's `order[i]`, and its point 0 is the table's `origin`."""

    order: tuple[int, ...]
    origin: int = 0
    flips_output: bool = False

    def literals(self) -> list[int]:
        """For each cell of the image, the literal of the table that gives its value."""
        points = [self.origin]
        for variable in self.order:
            points += [point ^ 1 << variable for point in points]
        return [-point - 1 if self.flips_output else point + 1 for point in points]


def _exchanged(order: tuple[int, ...], i: int, j: int) -> tuple[int, ...]:
    return (*order[:i], order[j], *order[i + 1 : j], order[i], *order[j + 1 :])


class Leaders:
    def __init__(self, n: int, moves: frozenset[str]) -> None:
        self._n, self._moves, self._cells = n, moves, 2**n
        self._without = [sum(1 << x for x in range(2**n) if not x >> i & 1) for i in range(n)]
        """For each variable, the bits whose places lack it."""
        self.images = 0
        """How many have been tried, as a measure of work."""

    def simple_moves(self) -> Iterator[Relabelling]:
        """Those that exchange two variables, or negate one, or negate the output."""
        order = tuple(range(self._n))
        if RENAME in self._moves:
            yield from (Relabelling(_exchanged(order, i, j)) for i, j in combinations(order, 2))
        if NEGATE in self._moves:
            yield from (Relabelling(order, 1 << i) for i in order)
        if FLIP in self._moves:
            yield Relabelling(order, flips_output=True)

    def _negated(self, table: int) -> dict[int, Relabelling]:
        """Its images under all the negations in the group."""
        found = {table: Relabelling(tuple(range(self._n)))}
        for i, low in enumerate(self._without if NEGATE in self._moves else ()):
            for image, move in list(found.items()):
                other = (image & low) << (1 << i) | image >> (1 << i) & low
                found.setdefault(other, Relabelling(move.order, move.origin ^ 1 << i))
        for image, move in list(found.items()) if FLIP in self._moves else ():
            found.setdefault(image ^ (1 << self._cells) - 1, move._replace(flips_output=True))
        self.images += len(found)
        return found

    def _placed(self, table: int, move: Relabelling, k: int) -> Iterator[tuple[int, Relabelling]]:
        """With each later variable in place k. The others keep their order, so that variables which
        the table treats alike give equal images, and those are followed once."""
        yield table, move
        order, origin, flips_output = move
        for j in range(k + 1, self._n):
            distance = (1 << j) - (1 << k)
            differs = (table ^ table >> distance) & self._without[j] & ~self._without[k]
            table, order = table ^ differs ^ differs << distance, _exchanged(order, k, j)
            yield table, Relabelling(order, origin, flips_output)
        self.images += self._n - k

    def greater(self, table: int, allowance: float) -> Relabelling | None:
        """A move that makes the table greater, or None if it is a leader. That None means nothing
        once `images` has passed the allowance."""
        images = self._negated(table)
        if (greatest := max(images)) > table:
            return images[greatest]
        for k in range(self._n - 1) if RENAME in self._moves else ():
            unplaced = self._cells - 2**k
            level = [item for item in images.items() if not (item[0] ^ table) >> unplaced]
            images = {}
            for image, move in level:
                if self.images > allowance:
                    return None
                images.update(self._placed(image, move, k))
            if (greatest := max(images)) > table:
                return images[greatest]
        return None
