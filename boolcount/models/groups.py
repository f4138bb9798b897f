"""The groups that classes are taken under, and how their elements act on truth tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import factorial, prod

from boolcount.models.circuit import FIRST_CELL

GROUPS = ("none", "perm", "np", "npn")
"""Each contains the one before: rename variables, also negate them, also negate the output."""

CycleType = tuple[int, ...]
"""Cycle lengths, longest first."""


def cycle_types(n: int, longest: int | None = None) -> Iterator[CycleType]:
    """The partitions of n. (SymPy has them too, but takes longer to import than a small count.)"""
    if n == 0:
        yield ()
    for first in range(1, min(n, longest or n) + 1):
        for rest in cycle_types(n - first, first):
            yield (first, *rest)


def centralizer_order(cycles: CycleType, scale: int = 1) -> int:
    return prod((scale * length) ** k * factorial(k) for length, k in Counter(cycles).items())


@dataclass(frozen=True)
class Symmetry:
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

    @property
    def fixes_nothing(self) -> bool:
        """With the output negated, f must alternate along each orbit: an odd one forbids that."""
        return self.flips_output and any(len(orbit) % 2 for orbit in self.point_orbits())

    def point_images(self) -> list[int]:
        images, start = [0], 0
        signs = [0] * len(self.cycles) + [1] * len(self.negated)
        for length, sign in zip(self.cycles + self.negated, signs, strict=True):
            turned = [((x << 1) % 2**length | x >> (length - 1)) ^ sign for x in range(2**length)]
            images = [high << start | low for high in turned for low in images]
            start += length
        return [x ^ (2**self.n - 1) for x in images] if self.complements else images

    def cell_literals(self) -> list[int]:
        """For each point, the literal that gives the image of f there."""
        sign = -1 if self.flips_output else 1
        return [sign * (FIRST_CELL + image) for image in self.point_images()]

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


def identity(n: int) -> Symmetry:
    return Symmetry((1,) * n)


def duality(cycles: CycleType) -> Symmetry:
    """Fixes the f with f(x) = NOT f(NOT σx), for a σ of this cycle type."""
    return Symmetry(cycles, flips_output=True, complements=True)


def generators(group: str, n: int) -> list[tuple[str, Symmetry]]:
    """Elements that generate the group, each with what it does in words."""
    found = []
    if group != "none" and n >= 2:
        found.append((f"exchanging x{n - 1} and x{n}", Symmetry((2,) + (1,) * (n - 2))))
    if group != "none" and n >= 3:
        found.append(("rotating the variables", Symmetry((n,))))
    if group in ("np", "npn") and n >= 1:
        found.append(("negating x1", Symmetry((1,) * (n - 1), (1,))))
    if group == "npn":
        found.append(("negating the output", Symmetry((1,) * n, (), True)))
    return found


def group_order(group: str, n: int) -> int:
    return {"none": 1, "perm": 1, "np": 2**n, "npn": 2 ** (n + 1)}[group] * (
        1 if group == "none" else factorial(n)
    )


def conjugacy_classes(group: str, n: int) -> Iterator[tuple[Symmetry, int]]:
    """One element of each conjugacy class, with the size of the class. The identity is first."""
    if group == "none":
        yield identity(n), 1
    elif group == "perm":
        for cycles in cycle_types(n):
            yield Symmetry(cycles), factorial(n) // centralizer_order(cycles)
    else:
        for moved in range(n + 1):
            for cycles in cycle_types(n - moved):
                for negated in cycle_types(moved):
                    centralizer = centralizer_order(cycles, 2) * centralizer_order(negated, 2)
                    for flips_output in (False, True) if group == "npn" else (False,):
                        size = group_order("np", n) // centralizer
                        yield Symmetry(cycles, negated, flips_output), size
