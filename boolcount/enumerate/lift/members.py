"""The solutions themselves: all of them in order, or uniform samples."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from boolcount.enumerate.lift.encoding import encode, unpacked
from boolcount.enumerate.lift.job import Cubes
from boolcount.enumerate.lift.searcher import Searcher, decided
from boolcount.enumerate.lift.strategy import PLAIN, Strategy, Subject
from boolcount.kernels.jit import Array
from boolcount.models.constraints.clauses import Constraint
from boolcount.work.context import parallel_map

_BRANCHES_AT_ONCE = 3


def _words(values: Array) -> list[int]:
    """Each row of cells as its bit string, read as a binary number."""
    padding = -values.shape[1] % 8
    return [int.from_bytes(row.tobytes()) >> padding for row in np.packbits(values, axis=1)]


def listing(constraint: Constraint) -> Iterator[list[int]]:
    """Words in ascending chunks."""
    encoded = encode(constraint, np.arange(constraint.cells))
    start = np.zeros((1, 2 * encoded.formula.words), np.int64)
    chunks = Searcher(encoded).extensions(start, constraint.cells)
    return (_words(unpacked(found, constraint.cells)) for _, found in chunks)


def _drawn(ends: Sequence[int], rng: random.Random) -> int:
    """A place, in proportion to its share of the running totals."""
    return bisect_right(ends, rng.randrange(ends[-1]))


def _moved(points: Array, subject: Subject, rng: random.Random) -> Array:
    """The points' images under a uniform element of the group."""
    images = np.zeros_like(points)
    for block in sorted(set(subject.group.blocks)):
        bits = [i for i, own in enumerate(subject.group.blocks) if own == block]
        for old, new in zip(bits, rng.sample(bits, len(bits)), strict=True):
            images |= (
                points >> old & 1 ^ (subject.group.negatable[old] and rng.getrandbits(1))
            ) << new
    return images


def sampler(subject: Subject, strategy: Strategy, rng: random.Random) -> Callable[[int], list[int]]:
    """A function that draws uniform solutions, or none if there are none.

    A table is drawn in proportion to the solutions that it stands for, and then each branch in
    proportion to its own. A random symmetry then spreads the table over its class.
    """
    tables = Cubes(subject, strategy, by_weight=False)
    formula, searcher = tables.encoded.formula, Searcher(tables.encoded)
    plain, laid_out = subject.places(PLAIN), subject.places(strategy.layout)

    def counts(cubes: Array, multiplicities: Array) -> list[int]:
        each = (tables.count(cubes[[k]], multiplicities[[k]])[0] for k in range(len(cubes)))
        return list(accumulate(each))

    def total(unit: int) -> int:
        members = tables.members(unit)
        return tables.count(tables.cubes[members], tables.multiplicities[members])[0]

    ends = list(accumulate(parallel_map(total, range(tables.units))))
    within = cache(
        lambda unit: counts(
            *(a[tables.members(unit)] for a in (tables.cubes, tables.multiplicities))
        )
    )

    def one() -> int:
        unit = _drawn(ends, rng)
        start = tables.cubes[[tables.members(unit)[_drawn(within(unit), rng)]]]
        while True:
            branches = searcher.branches(start, tables.rule, tables.ordered, _BRANCHES_AT_ONCE)
            if len(branches) == 1 and decided(branches) == decided(start):
                break
            start = branches[[_drawn(counts(branches, np.ones(len(branches), np.int64)), rng)]]
        cells = unpacked(start, formula.cells)[:, laid_out]
        return _words(cells[:, np.argsort(plain)[_moved(plain, subject, rng)]])[0]

    return lambda size: [one() for _ in range(size if ends[-1] else 0)]
