"""What one of `lift`'s strategies would cost, from a sample of its cubes."""

from __future__ import annotations

import math
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np

from boolcount.enumerate.lift.branching import BUSIEST
from boolcount.enumerate.lift.encoding import Encoded
from boolcount.enumerate.lift.faces import FIRST_FACE, FaceOrbits, Level, merged, moves_keeping
from boolcount.enumerate.lift.searcher import ONCE, Searcher, SpentError, decided
from boolcount.enumerate.lift.sieve import SieveJob
from boolcount.enumerate.lift.strategy import OPPOSITE, PLAIN, Strategy, Subject
from boolcount.kernels.jit import Array
from boolcount.models.symmetry import detection
from boolcount.models.symmetry.detection import Group
from boolcount.work.context import parallel_map

WORK_PER_SECOND = 2e8  # on two cores; a unit of the kernel's work is about one constraint read
_SIEVE_TERM_WORK = 5_000  # Python's share of one term
_SIEVE_UNION_WORK = 10_000  # Python's share of listing one union of clauses
_SIEVE_WORD_WORK = 128  # and canonical forms, for each word of the clauses
_SIEVE_SAMPLED_TERMS = 16  # they cost much alike
_SIEVE_CACHE_BYTES = 2**27  # the terms share most of their components
_SAMPLED_TABLES = 32  # of each level: with 12 a worse strategy often won, and little time was saved
_SAMPLED_LISTING_WORK = 2**26  # to extend those: a face that takes more has too many orbits to list
_PROPAGATED_TABLES = 256  # of each level: telling free cells is far cheaper than extending a table
_LONGEST_LISTING_WORK = 2**35  # orbits that take minutes to list do not fit in memory
_TRIAL_CUBES = 256  # more than a trial ever gets to count
_TRIAL_CACHE_BYTES = 2**26  # several trials run at once
_UNFINISHED_SHARE = 1 / 8  # of the cubes; if more are unfinished, the work is only a guess
_STRATIFIED_CUBES = 4  # unfinished cubes whose search trees are sampled
_STRATUM_DEPTH = 5  # branchings at a time: up to 32 branches to sort into strata
_STRATA_PER_DOUBLING = 6  # of the free variables: the cost grows steeply with their number
_STRATUM_SAMPLES = 3  # branches that are measured in each stratum
_STRATUM_WORK = 2**16  # a branch that takes more is sampled in its turn
_LISTING_EFFORT = 4  # times the sample of `lift`, with which the classes came out 50 times too few
_LISTING_SHORTFALL = 2  # even so it tends to miss the few tables that have the most extensions
_MOVED_CELL_WORK = 4  # for each cell of a table that `lift` lists, moves and sorts
_LONGEST_CLASS_LISTING_WORK = 2**34  # about a minute, as a checkpoint cannot save part of it


def _sample(level: Level, weights: Array, most: int) -> Level:
    """A systematic sample, in which each multiplicity is divided by its table's chance (Horvitz
    and Thompson, 1952). Symmetric tables tend to cost the most, so they get a better chance."""
    chances = np.ones(len(weights))
    if len(weights) > most:
        chances = weights * np.sqrt(level.stabilizers)
        chances = np.minimum(1, chances * most / chances.sum())
    which = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return replace(level.chosen(which), multiplicities=(level.multiplicities / chances)[which])


class SampledOrbits(FaceOrbits):
    """Extends only a sample of each level, and adds up what extending all of it would take."""

    def __init__(
        self, encoded: Encoded, group: Group, effort: int = 1, most_work: float = math.inf
    ) -> None:
        """Its samples are `effort` times the usual size, and end once they show `most_work`."""
        super().__init__(encoded, group)
        self._work, self._effort, self._most_work = 0.0, effort, most_work

    def _orbits(self, level: Level) -> Array:
        """How many orbits each table stands for: its multiplicity over the size of its orbit.

        Between two faces the group is smaller, and an orbit splits about in two.
        """
        face = 1 << level.size.bit_length() >> 1
        order = detection.order(Group(*map(tuple, moves_keeping(self.group, max(1, face)))))
        pieces = 1 if level.size == face else 2
        return np.maximum(1, level.multiplicities * level.stabilizers * pieces / order)

    def _divided(self, level: Level, size: int, enough: int) -> tuple[Level, Level]:
        most = _PROPAGATED_TABLES
        return super()._divided(_sample(level, self._orbits(level), most), size, enough)

    def _extended(self, level: Level, size: int) -> Level:
        level = _sample(level, self._orbits(level), self._effort * _SAMPLED_TABLES)
        searcher = Searcher(self.encoded)
        found = [self._list(searcher, level.chosen(slice(0)), size)]
        for k, orbits in enumerate(self._orbits(level)):
            before = searcher.work
            left = self._effort * _SAMPLED_LISTING_WORK - before
            left = min(left, (self._most_work - self._work) / orbits)
            found.append(self._list(searcher, level.chosen([k]), size, left))
            self._work += orbits * (searcher.work - before)
        return merged(found)

    def by_dimension(self, most: int, is_sparing: bool) -> dict[int, tuple[float, list[Level]]]:
        """The work to list each face's orbits, and samples whose multiplicities count orbits."""
        found = {}
        with suppress(SpentError):
            for dimension in range(FIRST_FACE, most + 1):
                levels = self.levels(dimension, is_sparing)
                if self._work > _LONGEST_LISTING_WORK:
                    break
                samples = [replace(x, multiplicities=self._orbits(x)) for x in levels]
                found[dimension] = self._work, samples
        return found

    def work_for_whole_tables(self) -> float:
        """A class is met from about n faces, and each time its table is moved."""
        with suppress(SpentError):
            classes = math.fsum(self._orbits(self.whole_tables()))
            cells = self.encoded.formula.cells
            moving = _MOVED_CELL_WORK * classes * cells * cells.bit_length()
            return _LISTING_SHORTFALL * (self._work + moving)
        return math.inf


def best_listing(subject: Subject) -> tuple[float, str]:
    """The seconds to list a table from each orbit, infinite if that is out of reach; and the
    layout that takes the least."""
    most = _LONGEST_CLASS_LISTING_WORK

    def sampled(layout: str) -> tuple[float, str]:
        for effort in 1, _LISTING_EFFORT:  # the small sample shows most hopeless listings
            orbits = SampledOrbits(subject.encoded(layout), subject.group, effort, most)
            if (work := orbits.work_for_whole_tables()) > most:
                break
        return work, layout

    layouts = [layout for layout in subject.layouts if layout != OPPOSITE]
    work, layout = min(parallel_map(sampled, layouts), key=lambda found: found[0])
    return work / WORK_PER_SECOND if work <= most else math.inf, layout


class Trial:
    """One strategy, on a sample of its cubes."""

    def __init__(
        self,
        encoded: Encoded,
        strategy: Strategy,
        listing: float,
        levels: list[Level],
        by_weight: bool,
    ) -> None:
        self.strategy, self._listing, self._levels = strategy, listing, levels
        self.cubes = math.fsum(math.fsum(level.multiplicities) for level in levels)
        self._encoded, self._by_weight = encoded, by_weight
        self._branching = strategy.rule, strategy.ordered(encoded.formula.cells)
        self.work = listing
        """Of the whole count; too low unless `unfinished` is empty."""
        self.face_work = 0.0
        """The part of it for the cubes that set no more than the face."""
        self.unfinished: list[tuple[float, Array]] = []
        """The sampled cubes that took too long, each with the number that it stands for."""

    def _searcher(self) -> Searcher:
        return Searcher(self._encoded, self._by_weight, _TRIAL_CACHE_BYTES)

    def measure(self, effort: float) -> None:
        """Count sampled cubes until the effort is spent, allowing none more than all of it. Each
        level's most symmetric cube is always counted, as it may outweigh all the others."""
        searcher, rng = self._searcher(), random.Random(0)
        self.work, self.unfinished = self._listing, []
        for level in filter(len, self._levels):
            sample = _sample(level, level.multiplicities, _TRIAL_CUBES)
            cubes, weights = sample.cubes(self._encoded.formula.words), sample.multiplicities
            costs, late, limit = [], [], searcher.work + effort / len(self._levels)
            heaviest = int(np.argmax(sample.stabilizers))
            others = sorted(set(range(len(sample))) - {heaviest}, key=lambda _: rng.random())
            for k in [heaviest, *others]:
                before = searcher.work
                try:
                    searcher.count(cubes[[k]], ONCE, *self._branching, effort)
                except SpentError:
                    late.append(k)
                costs.append(weights[k] * (searcher.work - before))
                if k == heaviest:
                    limit += searcher.work - before
                elif searcher.work > limit and (len(costs) > 2 or k in late):
                    break
            scale = len(others) / max(1, len(costs) - 1)
            work = costs[0] + scale * math.fsum(costs[1:])
            self.work += work
            if level is self._levels[0]:
                self.face_work = work
            self.unfinished += [
                (weights[k] * (1 if k == heaviest else scale), cubes[[k]]) for k in late
            ]

    def shows_heavy_cubes(self) -> bool:
        """Whether a sample on a smaller face, all of whose cubes were finished, has missed some."""
        is_past_face = len(self._levels) > 1 and 2 * self.face_work < self.work
        return is_past_face or bool(self.unfinished)

    @property
    def is_mostly_finished(self) -> bool:
        late = math.fsum(weight for weight, _ in self.unfinished)
        return late <= _UNFINISHED_SHARE * self.cubes

    def extrapolated(self) -> float:
        """The work, with a guess for the unfinished cubes."""
        if not self.unfinished:
            return self.work
        strata = _Strata(self._searcher(), self._branching)
        some = self.unfinished[:_STRATIFIED_CUBES]
        guess = math.fsum(weight * strata.cost(cube) for weight, cube in some)
        share = math.fsum(w for w, _ in some) / math.fsum(w for w, _ in self.unfinished)
        return self.work + guess / share


class _Strata:
    """Stratified sampling of a search tree (Chen, "Heuristic sampling", 1992).

    A large search costs as much as its branches, and a branch as much as those met before that had
    about as many free variables. A few costly ones decide the sum and a sample tends to miss them,
    so each stratum is given the highest cost seen.
    """

    def __init__(self, searcher: Searcher, branching: tuple[int, int]) -> None:
        self._searcher, self._branching, self._rng = searcher, branching, random.Random(0)
        self._costs: dict[int, list[float]] = {}

    def _counted(self, cube: Array) -> float | None:
        """The work, less that of reading the clauses, which a branch has no need to do again."""
        searcher, before = self._searcher, self._searcher.work
        searcher.branches(cube, *self._branching, 1)
        reading = searcher.work - before
        with suppress(SpentError):
            searcher.count(cube, ONCE, *self._branching, reading + _STRATUM_WORK)
            return max(1, searcher.work - before - 2 * reading)
        return None

    def cost(self, cube: Array) -> float:
        branches = self._searcher.branches(cube, *self._branching, _STRATUM_DEPTH)
        free = self._searcher.variables - decided(branches)
        strata = [(int(k) ** _STRATA_PER_DOUBLING).bit_length() for k in free]
        total = 0.0
        for stratum in sorted(set(strata)):
            alike = [k for k, other in enumerate(strata) if other == stratum]
            if len(self._costs.get(stratum, ())) < _STRATUM_SAMPLES and stratum > 1:
                chosen = branches[[alike[int(self._rng.random() * len(alike))]]]
                cost = self._counted(chosen) or max(self.cost(chosen), _STRATUM_WORK)
                self._costs.setdefault(stratum, []).append(cost)
            total += len(alike) * max(self._costs.get(stratum, [1]))
        return total


def sieve_work(sieve: SieveJob, to_count: float, to_list: float) -> float:
    """From a sample of the sieve's terms. Raises SpentError past either allowance."""
    searcher = Searcher(sieve.others.encoded(PLAIN), sieve.by_weight, _SIEVE_CACHE_BYTES)

    def cost(union: Array) -> int:
        before = searcher.work
        searcher.count(sieve.cube(union), ONCE, BUSIEST, 0, to_count - before)
        return searcher.work - before + _SIEVE_TERM_WORK

    first = cost(sieve.clauses[0, :0])
    each = _SIEVE_UNION_WORK + _SIEVE_WORD_WORK * sieve.clauses.size
    rest = sieve.terms(to_list / each).unions[1:]
    sample = rest[:: len(rest) // _SIEVE_SAMPLED_TERMS + 1]
    return first + sum(map(cost, sample)) * len(rest) / max(1, len(sample))
