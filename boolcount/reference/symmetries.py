"""The cube's symmetries, as moves of the axes of a 2 x 2 x ... x 2 array."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import factorial

import numpy as np

from boolcount.reference.tables import Tables

Cycles = tuple[tuple[int, bool], ...]
"""For each cycle of variables, in order: its length, and whether going round it negates."""


def neighbours(f: Tables, group: str) -> Iterator[Tables]:
    """The functions after each of some moves that generate the group."""
    cube = f.values.reshape((2,) * f.n + (-1,))
    images = [] if group == "none" else [cube.swapaxes(0, i) for i in range(1, f.n)]
    if group in ("np", "npn") and f.n:
        images.append(cube[::-1])
    if group == "npn":
        images.append(~cube)
    return (Tables(image.reshape(f.values.shape)) for image in images)


def signed_cycles(images: Sequence[int]) -> Cycles | None:
    """The cycles of a map of the points, or None if it is not a symmetry of the cube."""
    origin, units = images[0], [2**k for k in range(len(images).bit_length() - 1)]
    moved = {unit: images[unit] ^ origin for unit in units}
    expected = np.array([origin])
    for unit in units:
        expected = np.append(expected, expected ^ moved[unit])
    if sorted(moved.values()) != units or expected.tolist() != list(images):
        return None
    cycles = []
    while moved:
        unit, span = min(moved), 0
        while unit in moved:
            span, unit = span | unit, moved.pop(unit)
        cycles.append((span.bit_count(), (span & origin).bit_count() % 2 == 1))
    return tuple(sorted(cycles))


def share(cycles: Cycles, flips_output: bool, group: str) -> Fraction:
    """The part of the group that has these cycles."""
    negates = any(negative for _, negative in cycles)
    if (flips_output and group != "npn") or (negates and group == "perm"):
        return Fraction(0)
    part = Fraction(1, 2 if group == "npn" else 1)
    for cycle in set(cycles):
        turns = cycle[0] if group == "perm" else 2 * cycle[0]
        part /= turns ** cycles.count(cycle) * factorial(cycles.count(cycle))
    return part


def walks(images: Sequence[int]) -> list[tuple[int, int]]:
    """For each point: the least point of its orbit, and the number of steps from there."""
    found: dict[int, tuple[int, int]] = {}
    for least in range(len(images)):
        point, steps = least, 0
        while point not in found:
            found[point] = least, steps
            point, steps = images[point], steps + 1
    return [found[point] for point in range(len(images))]
