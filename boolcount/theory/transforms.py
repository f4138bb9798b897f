"""From the monotone functions that each permutation fixes to all of the paper's sequences.

These hold for families that survive renaming variables and adding or dropping an ignored one,
which is why they take a Shape and not any property. docs/reductions.md has the proofs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from math import comb, prod

from boolcount.models.analysis import Shape
from boolcount.models.symmetry.groups import (
    FLIP,
    GROUPS,
    RENAME,
    CycleType,
    cube_classes,
    group_order,
)
from boolcount.theory.tallies import combine, divided, with_ignored
from boolcount.work.job import Tally

Fixed = Callable[[CycleType], Tally]
"""The members of a family that a permutation of this cycle type fixes."""


def _parts(cycles: CycleType) -> Iterator[tuple[CycleType, int]]:
    """Each way to keep some of the cycles, with the number of ways that look the same."""
    lengths = Counter(cycles)
    for kept in product(*(range(k + 1) for k in lengths.values())):
        part = tuple(length for length, k in zip(lengths, kept, strict=True) for _ in range(k))
        yield part, prod(map(comb, lengths.values(), kept))


def _binomial_transform(fixed: Fixed, sign: int) -> Fixed:
    """The variables that a fixed function ignores form whole cycles: add them, or remove them."""
    return cache(
        lambda cycles: combine(
            (
                ways * sign ** (len(cycles) - len(part)),
                with_ignored(fixed(part), sum(cycles) - sum(part)),
            )
            for part, ways in _parts(cycles)
        )
    )


def nondegenerate(fixed: Fixed) -> Fixed:
    return _binomial_transform(fixed, -1)


def unate(monotone: Fixed) -> Fixed:
    """A non-degenerate unate function is a monotone one with a sign for each cycle."""
    essential = nondegenerate(monotone)
    return _binomial_transform(lambda t: combine([(2 ** len(t), essential(t))]), 1)


def permutation_classes(fixed: Fixed, n: int) -> Tally:
    terms = ((size, fixed(element.cycles)) for element, size in cube_classes("perm", n))
    return divided(combine(terms), group_order("perm", n))


def select(shape: Shape, n: int, group: str, family: Callable[[int], Tally]) -> Tally:
    """Apply the shape's condition on degeneracy to family(k): functions or classes at each k."""
    if shape.nondegenerate is None:
        return family(n)
    if RENAME not in GROUPS[group]:
        essential = nondegenerate(lambda cycles: family(len(cycles)))((1,) * n)
        return essential if shape.nondegenerate else combine([(1, family(n)), (-1, essential)])
    # The degenerate classes are the classes one size down.
    whole = family(n)
    degenerate = with_ignored(family(n - 1), 1) if n else [0] * len(whole)
    return combine([(1, whole), (-1, degenerate)]) if shape.nondegenerate else degenerate


def restrict(shape: Shape, tally: Tally) -> Tally:
    """Apply the shape's condition on weight."""
    return [entry if shape.allows(weight) else 0 for weight, entry in enumerate(tally)]


def needs_classes_up_to_duality(shape: Shape, n: int, group: str) -> bool:
    return FLIP in GROUPS[group] and n > 0 and shape.allows(2 ** (n - 1))


def cycle_types_needed(shape: Shape, n: int, group: str) -> tuple[list[CycleType], list[CycleType]]:
    """Those of which `from_monotone` asks `monotone`, and those of which it asks `dual`."""
    is_renamed, sizes = RENAME in GROUPS[group], [n]
    if shape.nondegenerate is not None:
        sizes = [n, max(0, n - 1)] if is_renamed else [*range(n + 1)]
    types = [
        g.cycles for k in sizes for g, _ in cube_classes("perm", k) if is_renamed or g.is_identity
    ]
    duals = types if needs_classes_up_to_duality(shape, n, group) else []
    if shape.base == "unate" and group in ("none", "perm"):
        types = [part for cycles in types for part, _ in _parts(cycles)]
    return list(dict.fromkeys(types)), duals


def from_monotone(
    shape: Shape, n: int, group: str, monotone: Fixed, dual: Fixed | None = None
) -> Tally:
    """Count a monotone, antitone or unate shape.

    `monotone` must be by weight if the shape restricts weight. `dual` counts the monotone f with
    f(x) = NOT f(NOT σx), and is used only if the group negates the output.
    """
    # Negating variables takes a unate function to exactly one monotone function.
    fixed = unate(monotone) if shape.base == "unate" and group in ("none", "perm") else monotone

    def classes(of: Fixed, k: int) -> Tally:
        return permutation_classes(of, k) if RENAME in GROUPS[group] else of((1,) * k)

    tally = restrict(shape, select(shape, n, group, cache(partial(classes, fixed))))
    if FLIP not in GROUPS[group]:
        return tally
    self_dual = [0]
    if needs_classes_up_to_duality(shape, n, group):
        assert dual
        self_dual = select(shape, n, group, partial(classes, dual))
    return divided([sum(tally) + self_dual[0]], 2)


def reductions(shape: Shape, group: str) -> list[str]:
    """The names of the reductions that `from_monotone` leans on."""
    used = {
        "antitone-from-monotone": shape.base == "antitone",
        "unate-from-monotone": shape.base == "unate",
        "binomial-transform": shape.nondegenerate is not None
        or (shape.base == "unate" and group in ("none", "perm")),
        "burnside": group not in ("none", "n"),
    }
    return [name for name, applies in used.items() if applies]
