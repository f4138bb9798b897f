"""Symmetry breaking by lex-leader constraints (Crawford, Ginsberg, Luks and Roy, 1996).

The greatest table of a class, read as a string of bits, is at least as great as its image under
each move. So a search for one good function may ask that of any moves that preserve the question,
and on any number of the first cells, and still meets every class.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from boolcount.models.constraints.circuit import FIRST_CELL, TRUE, Builder, Circuit
from boolcount.models.constraints.space import Space
from boolcount.models.symmetry import groups
from boolcount.models.symmetry.groups import ADD, FLIP, MIX, NEGATE, RENAME, AffineMap, Move
from boolcount.work.context import stop_if_asked

_LEX_LEADER_CELLS = 32  # compared for each symmetry: later cells are seldom reached
_ALL_TRANSLATIONS_N = 8  # past this, only those of one or two variables: all would outgrow the rest


def _exchanges(n: int, negates: bool) -> Iterator[Move]:
    units = groups.translation(n, 0).columns
    for a, b in combinations(units, 2):
        columns = tuple(unit ^ (a | b) if unit in (a, b) else unit for unit in units)
        yield from (AffineMap(columns, shift) for shift in (0, a | b)[: 1 + negates])


def _transvections(n: int, vectors: Sequence[int], negates: bool) -> Iterator[Move]:
    """A vector is added to the points that have some variable, or to those that lack it."""
    units = groups.translation(n, 0).columns
    for variable in units:
        for vector in (vector for vector in vectors if not vector & variable):
            columns = tuple(unit | vector if unit == variable else unit for unit in units)
            yield AffineMap(columns)
            if negates and vector in units:
                yield AffineMap(columns, vector)


def simple_moves(kinds: frozenset[str], n: int) -> Iterator[Move]:
    """Elements of the group that these kinds of move generate. They leave many points in place, or
    else bring each point to the front, so that a solver can follow their constraints."""
    is_few = n <= _ALL_TRANSLATIONS_N
    vectors = [x for x in range(1, 2**n) if is_few or x.bit_count() <= 2]
    if RENAME in kinds:
        yield from _exchanges(n, NEGATE in kinds)
    elif groups.ROTATE in kinds:
        yield from islice(groups.circle_elements(n, groups.REVERSE in kinds), 1, None)
    if NEGATE in kinds:
        yield from (groups.translation(n, vector) for vector in vectors)
    if {RENAME, MIX} <= kinds:
        yield from _transvections(n, vectors, NEGATE in kinds)
    if FLIP in kinds:
        yield groups.translation(n, 0, flips_output=True)
    if {RENAME, ADD} <= kinds:
        yield from (replace(groups.translation(n, 0), adds=1 << i) for i in range(n))


def _first_pairs(move: Move, space: Space) -> list[tuple[int, int]]:
    """Each cell with its image, but for those that are equal if the earlier ones are."""
    pairs: dict[frozenset[int], tuple[int, int]] = {}
    for own, image in zip(space.sources, map(space.value_of, move.cell_literals()), strict=True):
        if own != image:
            pairs.setdefault(frozenset((own, image)), (own, image))
        if own == -image or len(pairs) == _LEX_LEADER_CELLS:
            break
    return list(pairs.values())


def leaders(moves: Sequence[Move], space: Space) -> Circuit:
    """Among the tables of the space, it holds for the greatest of each class, and for some more."""
    build, conditions = Builder(len(space.sources), flatten=False), []
    for move in moves:
        stop_if_asked()
        is_level = TRUE
        for own, image in _first_pairs(move, space):
            conditions.append(-build.all((is_level, -own, image)))
            is_level = build.all((is_level, -build.all((own, -image))))
    return build.finish(build.all(conditions))


def together(first: Circuit, *others: Circuit) -> Circuit:
    """Their AND. The nodes of the first keep their numbers, and no gate is opened or dropped."""
    build, conditions = Builder.extending(first, flatten=False), list(first.conjuncts())
    for other in others:
        root = build.embed(other, range(FIRST_CELL, first.first_gate))
        conditions += Circuit(first.cells, tuple(build.gates), root).conjuncts()
    root = build.all(conditions)
    return Circuit(first.cells, tuple(build.gates), root)
