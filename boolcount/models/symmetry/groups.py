"""The groups that classes are taken under, and how their elements act on truth tables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from math import factorial, prod
from operator import xor

from boolcount.models.constraints.circuit import FIRST_CELL
from boolcount.models.symmetry import matrices
from boolcount.models.symmetry.partitions import partitions

RENAME, NEGATE, FLIP, MIX = "rename", "negate", "flip", "mix"
"""Kinds of move: rename variables, negate one, negate the output, add one variable to another."""
ROTATE, REVERSE, ADD = "rotate", "reverse", "add"
"""And: shift the variables cyclically, reverse their order, add a variable to the output."""
KINDS = (RENAME, ROTATE, REVERSE, NEGATE, MIX, FLIP, ADD)
GROUPS = {
    "none": frozenset[str](),
    "perm": frozenset({RENAME}),
    "np": frozenset({RENAME, NEGATE}),
    "npn": frozenset({RENAME, NEGATE, FLIP}),
    "n": frozenset({NEGATE}),
    "nn": frozenset({NEGATE, FLIP}),
    "linear": frozenset({RENAME, MIX}),
    "affine": frozenset({RENAME, NEGATE, MIX}),
    "cyclic": frozenset({ROTATE}),
    "dihedral": frozenset({ROTATE, REVERSE}),
    "ea": frozenset({RENAME, NEGATE, MIX, FLIP, ADD}),
}
"""The moves that generate each."""
CUBE_GROUPS = ("none", "perm", "np", "npn")
"""Those whose classes the engines can tell by canonical forms."""

CycleType = tuple[int, ...]
"""Cycle lengths, longest first."""


def with_implied(moves: frozenset[str]) -> frozenset[str]:
    """Rotating and reversing are ways to rename."""
    return moves | {ROTATE, REVERSE} if RENAME in moves else moves


def has_transforms(group: str) -> bool:
    """Whether it renames variables in every way or in none, and never mixes them. Only then does a
    count at n follow from counts at smaller sizes, as in theory/transforms.py."""
    return GROUPS[group].isdisjoint({MIX, ROTATE})


def centralizer_order(cycles: CycleType, scale: int = 1) -> int:
    return prod((scale * length) ** k * factorial(k) for length, k in Counter(cycles).items())


class Move(ABC):
    """An element of a group. It turns f into x -> f(image of x) + adds.x + flips_output."""

    flips_output: bool
    adds: int = 0
    """The variables that are added to the output, as a point."""

    @property
    @abstractmethod
    def is_identity(self) -> bool: ...

    @abstractmethod
    def point_images(self) -> list[int]: ...

    def flips_at(self, point: int) -> bool:
        return self.flips_output != (self.adds & point).bit_count() % 2

    def ties(self) -> list[tuple[int, int, bool]]:
        """Each point with its image, and whether a fixed function differs at the two."""
        return [(x, image, self.flips_at(x)) for x, image in enumerate(self.point_images())]

    def flips_along(self, orbit: list[int]) -> list[bool]:
        """Whether a fixed function differs from its first value: at each point of the orbit, and
        then back at the first."""
        return list(accumulate(map(self.flips_at, orbit), xor, initial=False))

    @property
    def fixes_nothing(self) -> bool:
        """It does if some orbit leads back to the negation of the value that it began with."""
        orbits = self.point_orbits() if self.flips_output or self.adds else ()
        return any(self.flips_along(orbit)[-1] for orbit in orbits)

    def cell_literals(self) -> list[int]:
        """For each point, the literal that gives the image of f there."""
        return [(-1 if flips else 1) * (FIRST_CELL + image) for _, image, flips in self.ties()]

    def point_orbits(self) -> list[list[int]]:
        """The cycles on the cube, in order of their least points."""
        images = self.point_images()
        orbits, seen = [], set()
        for start in range(len(images)):
            if start not in seen:
                orbit = [start]
                while images[orbit[-1]] != start:
                    orbit.append(images[orbit[-1]])
                seen.update(orbit)
                orbits.append(orbit)
        return orbits


@dataclass(frozen=True)
class Symmetry(Move):
    """Cycles variables, negates one in each `negated` cycle, and perhaps negates the output.

    The plain cycles take the last variables, longest last, so that x1 is fixed if any variable is.
    """

    cycles: CycleType
    negated: CycleType = ()
    flips_output: bool = False
    complements: bool = False
    """Negate every variable as well."""

    @property
    def n(self) -> int:
        return sum(self.cycles) + sum(self.negated)

    @property
    def is_identity(self) -> bool:
        return len(self.cycles) == self.n and not (self.flips_output or self.complements)

    def point_images(self) -> list[int]:
        images, start = [0], 0
        signs = [0] * len(self.cycles) + [1] * len(self.negated)
        for length, sign in zip(self.cycles + self.negated, signs, strict=True):
            turned = [((x << 1) % 2**length | x >> (length - 1)) ^ sign for x in range(2**length)]
            images = [high << start | low for high in turned for low in images]
            start += length
        ones = len(images) - 1
        return [x ^ ones for x in images] if self.complements else images


@dataclass(frozen=True)
class AffineMap(Move):
    """x -> Ax + shift, and perhaps an affine function added to the output."""

    columns: matrices.Columns
    shift: int = 0
    flips_output: bool = False
    adds: int = 0

    @property
    def is_identity(self) -> bool:
        return self == translation(len(self.columns), 0)

    def point_images(self) -> list[int]:
        images = [self.shift]
        for column in self.columns:
            images += [image ^ column for image in images]
        return images


def translation(n: int, shift: int, flips_output: bool = False) -> AffineMap:
    return AffineMap(tuple(1 << i for i in range(n)), shift, flips_output)


def _turn(n: int, steps: int, direction: int = 1) -> AffineMap:
    """The variables, on a circle, are turned; with a direction of -1 they are reflected first."""
    return AffineMap(tuple(1 << (direction * i + steps) % n for i in range(n)))


def circle_elements(n: int, reflects: bool) -> Iterator[Move]:
    """The identity is first."""
    return (_turn(n, steps, way) for way in (1, -1)[: 1 + reflects] for steps in range(n))


def identity(n: int) -> Symmetry:
    return Symmetry((1,) * n)


def duality(cycles: CycleType) -> Symmetry:
    """Fixes the f with f(x) = NOT f(NOT σx), for a σ of this cycle type."""
    return Symmetry(cycles, flips_output=True, complements=True)


def generators(group: str, n: int) -> list[tuple[str, Move]]:
    """Elements that generate the group, each with what it does in words."""
    return generators_of(GROUPS[group], n)


def generators_of(moves: frozenset[str], n: int) -> list[tuple[str, Move]]:
    found: list[tuple[str, Move]] = []
    if RENAME in moves and n >= 2:
        found.append((f"exchanging x{n - 1} and x{n}", Symmetry((2,) + (1,) * (n - 2))))
    if RENAME in moves and n >= 3:
        found.append(("rotating the variables", Symmetry((n,))))
    if ROTATE in moves and n >= 2:
        found.append(("rotating the variables", _turn(n, 1)))
    if REVERSE in moves and n >= 3:
        found.append(("reversing the variables", _turn(n, -1, -1)))
    if NEGATE in moves:
        negated = range(1, (min(n, 1) if RENAME in moves else n) + 1)
        found += ((f"negating x{i}", translation(n, 1 << n - i)) for i in negated)
    if MIX in moves and n >= 2:
        columns = (1, 0b11, *translation(n, 0).columns[2:])
        found.append((f"putting x{n - 1} ^ x{n} for x{n}", AffineMap(columns)))
    if FLIP in moves:
        found.append(("negating the output", translation(n, 0, flips_output=True)))
    if ADD in moves and n:
        found.append((f"adding x{n} to the output", replace(translation(n, 0), adds=1)))
    return found


def group_order(group: str, n: int) -> int:
    moves = GROUPS[group]
    if ROTATE in moves:
        return 2 * n if REVERSE in moves and n >= 3 else max(1, n)
    linear = matrices.linear_order(n) if MIX in moves else factorial(n) if RENAME in moves else 1
    return linear << n * len(moves & {NEGATE, ADD}) + (FLIP in moves)


def cube_classes(group: str, n: int) -> Iterator[tuple[Symmetry, int]]:
    """The conjugacy classes of `perm`, `np` or `npn`."""
    if group == "perm":
        for cycles in partitions(n):
            yield Symmetry(cycles), factorial(n) // centralizer_order(cycles)
        return
    for moved in range(n + 1):
        for cycles in partitions(n - moved):
            for negated in partitions(moved):
                centralizer = centralizer_order(cycles, 2) * centralizer_order(negated, 2)
                for flips_output in (False, True) if group == "npn" else (False,):
                    size = group_order("np", n) // centralizer
                    yield Symmetry(cycles, negated, flips_output), size


def _circle_classes(n: int, reflects: bool) -> Iterator[tuple[Move, int]]:
    """Below n=3 a reflection is a rotation. From there on it makes opposite turns conjugate."""
    if not reflects or n < 3:
        yield from ((_turn(n, steps), 1) for steps in range(max(1, n)))
        return
    yield from ((_turn(n, steps), 2 if 2 * steps % n else 1) for steps in range(n // 2 + 1))
    axes = 1 if n % 2 else 2  # through a variable, or between two
    yield from ((_turn(n, steps, -1), n // axes) for steps in range(axes))


def _with_added_functions(g: AffineMap, size: int) -> Iterator[tuple[Move, int]]:
    """The elements of `ea` over a class of affine maps. Adding an affine function h before the move
    and after it changes what the move adds by h + h(g), so one of each such coset will do. Here a
    function c.x + d is held as the number 2c + d."""
    n = len(g.columns)
    rows = ([column >> i & 1 for column in g.columns] for i in range(n))
    changes = (
        (1 << i ^ sum(bit << j for j, bit in enumerate(row))) << 1 | g.shift >> i & 1
        for i, row in enumerate(rows)
    )
    leading = sum(1 << vector.bit_length() - 1 for vector in matrices.echelon_basis(changes))
    for added in (added for added in range(2 << n) if not added & leading):
        yield replace(g, flips_output=added % 2 == 1, adds=added >> 1), size << leading.bit_count()


def conjugacy_classes(group: str, n: int) -> Iterator[tuple[Move, int]]:
    """One element of each conjugacy class, with the size of the class. The identity is first.
    A class of `ea` may come in several parts."""
    moves = GROUPS[group]
    if ADD in moves:
        for columns, shift, size in matrices.classes(n, with_shifts=True):
            yield from _with_added_functions(AffineMap(columns, shift), size)
    elif ROTATE in moves:
        yield from _circle_classes(n, REVERSE in moves)
    elif MIX in moves:
        for columns, shift, size in matrices.classes(n, NEGATE in moves):
            yield AffineMap(columns, shift), size
    elif RENAME in moves:
        yield from cube_classes(group, n)
    elif NEGATE in moves:
        for shift in range(2**n):
            for flips_output in (False, True) if FLIP in moves else (False,):
                yield translation(n, shift, flips_output), 1
    else:
        yield identity(n), 1
