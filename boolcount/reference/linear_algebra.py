"""Conjugacy in GL(n,2) and AGL(n,2), read from the sizes of kernels.

A map is the array of its images. Two linear maps are conjugate just when the kernels of p(A)^k
have equal sizes for every irreducible polynomial p.
"""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np

from boolcount.reference.tables import Array


def _divides(divisor: int, polynomial: int) -> bool:
    while (excess := polynomial.bit_length() - divisor.bit_length()) >= 0:
        polynomial ^= divisor << excess
    return polynomial == 0


@cache
def _primes(n: int) -> list[int]:
    """The irreducible polynomials up to degree n, with a bit for each power."""
    small = range(2, 2 ** (n // 2 + 1))
    return [p for p in range(2, 2 ** (n + 1)) if not any(_divides(d, p) for d in small if d < p)]


def _kernels(linear: Array) -> list[Array]:
    """Those of the map's powers, from the 0th, for as long as they grow."""
    found = [np.arange(len(linear)) == 0]
    while ((larger := found[-1][linear]) != found[-1]).any():
        found.append(larger)
    return found


def _primary_parts(linear: Array) -> dict[int, list[Array]]:
    n, powers = len(linear).bit_length() - 1, [np.arange(len(linear))]
    for _ in range(n):
        powers.append(linear[powers[-1]])
    parts, left = {}, n
    for p in _primes(n):
        if p.bit_length() - 1 <= left:
            at_p = np.bitwise_xor.reduce([power for k, power in enumerate(powers) if p >> k & 1])
            if len(kernels := _kernels(at_p)) > 1:
                parts[p], left = kernels, left - _dimension(kernels[-1])
    return parts


def _dimension(space: Array) -> int:
    return int(space.sum()).bit_length() - 1


def _automorphisms(p: int, kernels: list[Array]) -> int:
    """The kth step between kernels counts the blocks of length k or more. The generators of those
    of length k go into the kth kernel, independent of each other and of all that is shorter or a
    multiple of something longer."""
    degree, order = p.bit_length() - 1, 1
    dimensions = [*map(_dimension, kernels), _dimension(kernels[-1])]
    steps = [after - before for before, after in pairwise(dimensions)]
    for dimension, (blocks, longer) in zip(dimensions[1:], pairwise(steps), strict=False):
        for taken in range(dimension - (blocks - longer), dimension, degree):
            order *= 2**dimension - 2**taken
    return order


def _depths(linear: Array) -> Array:
    """For each b, the least k with b in the image of A + 1 plus the kernel of its kth power."""
    points = np.arange(len(linear))
    moved = linear ^ points
    reached, depths = np.isin(points, moved), np.zeros(len(points), int)
    for kernel in _kernels(moved):
        while (new := kernel & ~reached).any():
            reached = reached | reached[points ^ new.argmax()]
        depths += ~reached
    return depths


def kind_and_share(images: Array, may_shift: bool) -> tuple[Hashable, Fraction]:
    shift, points = images[0], np.arange(len(images))
    linear = images ^ shift
    lowest = points & -points
    is_linear = (linear == linear[lowest] ^ linear[points ^ lowest]).all()
    if not is_linear or not linear[1:].all() or (shift and not may_shift):
        return None, Fraction(0)
    parts, depths = _primary_parts(linear), _depths(linear)
    share = (
        Fraction(int((depths == depths[shift]).sum()), len(points)) if may_shift else Fraction(1)
    )
    for p, kernels in parts.items():
        share /= _automorphisms(p, kernels)
    kind = tuple((p, *map(_dimension, kernels)) for p, kernels in parts.items())
    return (kind, int(depths[shift])), share
