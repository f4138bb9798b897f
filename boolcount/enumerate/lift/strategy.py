"""The choices that change how long a count takes, and never what it gives."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift.branching import BALANCED, BUSIEST
from boolcount.enumerate.lift.encoding import Encoded, encode, masks
from boolcount.enumerate.lift.faces import FaceOrbits
from boolcount.enumerate.lift.layout import HEADER
from boolcount.kernels.jit import Array
from boolcount.models.constraints.circuit import TRUE
from boolcount.models.constraints.clauses import (
    Constraint,
    by_width,
    distinct,
    gathered,
    sorted_within,
)
from boolcount.models.symmetry import detection
from boolcount.models.symmetry.detection import Group
from boolcount.models.symmetry.groups import Move
from boolcount.work.caching import cached_property

PLAIN, MIRRORED, OPPOSITE = LAYOUTS = "plain", "mirrored", "opposite"
"""The faces grow from the cube's bottom or its top; or two opposite quarters come first, which
leaves the other two independent if constraints join only neighbouring quarters."""


class Strategy(NamedTuple):
    layout: str
    dimension: int
    """Of the face whose orbits are listed; 0 for none."""
    rule: int
    is_sparing: bool = False
    """Whether few tables go on past the largest face: see `FaceOrbits.levels`."""

    def ordered(self, cells: int) -> int:
        """How many variables the search must branch on first, in their order."""
        return cells // 2 if self.layout == OPPOSITE else 0


def highest(layout: str, n: int) -> int:
    """With the quarters out of order, the top two bits of a place are no longer variables."""
    return n - 2 if layout == OPPOSITE else n


def strategies(n: int) -> list[Strategy]:
    return [
        Strategy(layout, dimension, rule)
        for layout in LAYOUTS
        for dimension, rule in product(range(highest(layout, n) + 1), (BUSIEST, BALANCED))
    ]


class Subject:
    """A constraint with a group that preserves it, laid out in each way that is asked for."""

    def __init__(self, constraint: Constraint, group: Group, keeps_parts: bool = True) -> None:
        self.constraint, self.n, self._found = constraint, len(group.blocks), group
        self.keeps_parts = keeps_parts
        """Whether the group is known to preserve the clauses and the rest, each by itself."""
        # The largest block goes on top, so that the moves of each face take in its new variable.
        self.bits = sorted(
            range(self.n), key=lambda i: (group.blocks.count(group.blocks[i]), group.blocks[i])
        )
        self.group = Group(
            tuple(group.blocks[i] for i in self.bits), tuple(group.negatable[i] for i in self.bits)
        )
        self._orbits: dict[str, FaceOrbits] = {}

    def with_constraint(self, constraint: Constraint) -> Subject:
        """Another that the same group preserves."""
        return Subject(constraint, self._found)

    def fixed_by(self, move: Move) -> Subject:
        """Cells of one orbit are tied by implications, which the search follows in one step."""
        points, images, flips = np.array(move.ties()).T
        ties = np.stack([2 * points + 1, 2 * images + flips], axis=1).astype(np.int16)
        clauses = gathered([*self.constraint.clauses, *by_width(np.vstack([ties, ties ^ 1]))])
        return Subject(
            Constraint(clauses, self.constraint.rest),
            detection.commuting(self._found, images, flips),
            self.keeps_parts,
        )

    def __getstate__(self) -> dict[str, object]:
        state = {**vars(self), "_orbits": {}}
        state.pop("_without_last_quarter", None)
        return state

    @cached_property
    def has_symmetry(self) -> bool:
        return detection.order(self.group) > 1

    @property
    def layouts(self) -> list[str]:
        """Those that are worth trying. Long clauses are soon true, and then join nothing."""
        layouts = [PLAIN] if all(self.group.negatable) else [PLAIN, MIRRORED]
        if self.n >= 6 and self.has_symmetry and len(self.constraint.rest.gates) < 2:
            quarters = self.places(OPPOSITE) >> self.n - 2
            met = (quarters[rows >> 1] for rows in self.constraint.clauses if rows.shape[1] < 8)
            joins = [((q == 2).any(axis=1) & (q == 3).any(axis=1)).any() for q in met]
            if joins and not any(joins):
                layouts.append(OPPOSITE)
        return layouts

    def places(self, layout: str) -> Array:
        """Each cell's number as a variable."""
        points, places = np.arange(2**self.n), np.zeros(2**self.n, np.int64)
        for new, old in enumerate(self.bits):
            places |= (points >> old & 1) << new
        if layout == OPPOSITE:
            quarter = 2**self.n // 4
            return np.array([0, 2, 3, 1])[places // quarter] * quarter + places % quarter
        return 2**self.n - 1 - places if layout == MIRRORED else places

    def orbits(self, layout: str) -> FaceOrbits:
        """Planning lists them, and the count finds them listed."""
        if layout not in self._orbits:
            self._orbits[layout] = FaceOrbits(
                encode(self.constraint, self.places(layout)), self.group
            )
        return self._orbits[layout]

    def encoded(self, layout: str) -> Encoded:
        return self.orbits(layout).encoded

    def for_counting(self, layout: str) -> Encoded:
        """For cubes that are alike on the last two quarters. Once the first two are set, those may
        be independent and have the same clauses. Then only the third is counted, and squared."""
        return (layout == OPPOSITE and self._without_last_quarter) or self.encoded(layout)

    @cached_property
    def _without_last_quarter(self) -> Encoded | None:
        if self.constraint.rest.root != TRUE:
            return None
        places, quarter = self.places(OPPOSITE), 2**self.n // 4
        twins = np.argsort(places)[np.where(places < 2 * quarter, places, places ^ quarter)]
        twin_literals, kept = (2 * twins[:, None] + [0, 1]).ravel().astype(np.int16), []
        for rows in self.constraint.clauses:
            third, fourth = ((places[rows >> 1] // quarter == k).any(axis=1) for k in (2, 3))
            images = distinct(sorted_within(twin_literals[rows[third]]))
            if (third & fourth).any() or not np.array_equal(images, rows[fourth]):
                return None
            kept.append(rows[~fourth])
        found = encode(Constraint(tuple(filter(len, kept)), self.constraint.rest), places)
        words = found.formula.words
        found.root[HEADER : HEADER + words] = masks(np.arange(3 * quarter), words)
        return found._replace(formula=found.formula._replace(doubled=2 * quarter))
