"""One function of each class under any group, by following its generators through each class."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.symmetry.groups import CUBE_GROUPS, Move, generators
from boolcount.work.context import stop_if_asked

_LARGEST_WALKED_N = 4  # up to here all classes are walked before a kernel has loaded


def _on_words(move: Move) -> Callable[[int], int]:
    """The move on bit strings read as binary numbers, by a table for each byte."""
    images = move.point_images()
    targets = [1 << len(images) - 1 - x for x in reversed(images)]
    tables = []
    for start in range(0, len(targets), 8):
        tables.append(table := [0])
        for target in targets[start : start + 8]:
            table += [word | target for word in table]
    flip = sum(1 << len(images) - 1 - image for _, image, flips in move.ties() if flips)
    return lambda word: (
        flip ^ sum(map(list.__getitem__, tables, word.to_bytes(len(tables), "little")))
    )


def moves_on_words(group: str, n: int) -> list[Callable[[int], int]]:
    """Generators of the group."""
    return [_on_words(move) for _, move in generators(group, n)]


def _add_class(word: int, moves: list[Callable[[int], int]], held: set[int]) -> None:
    waiting = [word]
    held.add(word)
    while waiting:
        stop_if_asked()
        member = waiting.pop()
        found = {move(member) for move in moves} - held
        waiting += found
        held |= found
        if len(held) > limits.CLASS_MEMBERS:
            raise OutOfReachError(
                f"listing these classes is limited to {limits.CLASS_MEMBERS} functions held at "
                "once; `count` has no such limit"
            )


def least_members(chunks: Iterable[list[int]], group: str, n: int) -> Iterator[list[int]]:
    """From all the members, in ascending chunks. A member is held until its turn has come."""
    moves = moves_on_words(group, n)
    ahead: set[int] = set()
    for chunk in chunks:
        least = []
        for word in chunk:
            if word not in ahead:
                least.append(word)
                _add_class(word, moves, ahead)
            ahead.remove(word)
        yield least


def class_sizes(least: list[int], group: str, n: int) -> list[int]:
    """Of the classes with these least members."""
    if group == "none":
        return [1] * len(least)
    if group in CUBE_GROUPS and n > _LARGEST_WALKED_N and least:
        return sizes_if_least(least, group, n)
    moves, sizes = moves_on_words(group, n), []
    for word in least:
        _add_class(word, moves, members := set[int]())
        sizes.append(len(members))
    return sizes


def sizes_if_least(words: list[int], group: str, n: int) -> list[int]:
    """By canonical forms. It is 0 for a word that is not the least of its class."""
    import numpy as np

    from boolcount.enumerate import canonical

    highs, lows = np.array([divmod(word, 2**64) for word in words], np.uint64).T.copy()
    return list(canonical.class_sizes(lows, n, group, highs).tolist())
