"""The states after each block of cells, from the classes of the first face to the count."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from boolcount.enumerate.lift.faces import Level, merged, moves_keeping
from boolcount.enumerate.lift.limbs import LIMB_BITS
from boolcount.enumerate.lift.refinement import canonize
from boolcount.enumerate.lift.sums.conditions import Form, sign_of, values_of
from boolcount.enumerate.lift.sums.kernel import BATCH, States, Step, Table, advance
from boolcount.errors import OutOfReachError
from boolcount.kernels.jit import Array
from boolcount.models.symmetry.detection import Group
from boolcount.work import memory
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

_JOIN_SAMPLED_PAIRS = 2**21  # for each block: fewer, and the sample often dies out
_JOIN_SAMPLED_STATES = 2**12  # for each block, where it has few vectors of sums

_FACE = 16
_MOST_SETS = 4096
_PAIRS_AT_ONCE = 2**22
_MANY_FORMS, _UNITS = 12, 32


def _rest(form: Form, cut: int) -> Form:
    return tuple(sign_of(form[cut:]) * c for c in form[cut:])


class _Frontier:
    """The forms on the cells that are left, and the states. By weight, the last form is the weight
    so far, negated, which nothing limits and no other form joins."""

    def __init__(self, conditions: dict[Form, frozenset[int]], by_weight: bool) -> None:
        self.forms, self._by_weight = list(conditions), by_weight
        self.cells = len(self.forms[0])
        self._sets = [frozenset(), *conditions.values(), frozenset({0})]
        self._used = [[k + 1] for k in range(len(self.forms) + by_weight)]
        counts = np.zeros((1, self.cells // LIMB_BITS + 1), np.int32)
        counts[0, 0] = 1
        self.states = States(np.array(self._used, np.int16).T.copy(), counts)

    @property
    def most_states(self) -> float:
        """A rough bound: parities and ranges tie the forms together."""
        return math.prod(max(1.0, len(used) / 2) for used in self._used)

    def next_block(self) -> int:
        """Up to where many forms merge, if that is near; else small, which merges states best."""
        if len(self.forms) >= _MANY_FORMS:
            for size in (1, 2, 4, 8, 16):
                if size <= self.cells and 5 * len({_rest(f, size) for f in self.forms}) <= 4 * len(
                    self.forms
                ):
                    return size
        return min(2, self.cells)

    def step(self, size: int, tables: Array, times: Array) -> Step:
        """Move the forms past a block, which is set to each of these words so many times."""
        forms = [*self.forms, (1,) * self.cells] if self._by_weight else self.forms
        rests = list(dict.fromkeys(_rest(form, size) for form in self.forms))
        targets = [*(rests.index(_rest(form, size)) for form in self.forms), len(rests)][
            : len(forms)
        ]
        sources = sorted(range(len(forms)), key=targets.__getitem__)
        blocks = np.array([forms[k][:size] for k in sources], np.int16)
        least = np.minimum(blocks, 0).sum(axis=1)
        bits = (tables[:, None] >> np.arange(size) & 1).astype(np.float32)
        sums = (bits @ blocks.T.astype(np.float32) - least).astype(np.int16, order="C")
        _, firsts, kinds = np.unique(
            sums.view(f"V{2 * len(forms)}").ravel(), return_index=True, return_inverse=True
        )

        numbers: dict[frozenset[int], int] = {frozenset(): 0}

        @cache
        def number(allowed: frozenset[int], taken: int, sign: int, possible: range) -> int:
            left = frozenset(v for v in (sign * (v - taken) for v in allowed) if v in possible)
            return numbers.setdefault(left, len(numbers))

        shifted = np.zeros((len(forms), len(self._sets), sums.max(initial=0) + 1), np.int16)
        for row, k in enumerate(sources):
            stop_if_asked()
            rest = sign_of(forms[k][size:]), values_of(_rest(forms[k], size))
            if k == len(self.forms):
                rest = 1, range(-(2**15), 1)
            for held in self._used[k]:
                for value in np.unique(sums[firsts, row]).tolist():
                    shifted[row, held, value] = number(
                        self._sets[held], value + int(least[row]), *rest
                    )
            if len(numbers) > _MOST_SETS:
                raise OutOfReachError("its sums can take too many sets of values")
        ordered = [targets[k] for k in sources]
        meets = _meets(numbers, ordered, shifted)
        self.forms, self.cells, self._sets = rests, self.cells - size, list(numbers)
        weights = np.bincount(kinds, times).astype(np.int64)
        return Step(np.array(sources), np.array(ordered), sums[firsts], weights, shifted, meets)

    def _table(self, room: int) -> Table:
        width, limbs = len(self.forms) + self._by_weight, self.states.counts.shape[1]
        memory.require(room * (2 * width + 4 * limbs + 24), "the vectors of sums")
        return Table(
            States(np.empty((room, width), np.int16), np.empty((room, limbs), np.int32)),
            slots=np.zeros(2 << (room * 2 // 3).bit_length(), np.int64),
            is_used=np.zeros((width, len(self._sets)), bool),
            batch=np.zeros((BATCH, width), np.int16),
            sources=np.zeros((BATCH, 3), np.int64),
        )

    def take(self, step: Step) -> None:
        old, stride = self.states, max(1, _PAIRS_AT_ONCE // max(1, len(step.times)))
        room, size = 2 * len(old.sets) + 2**16, -1
        while size < 0:
            table, size, room = self._table(room), 0, 4 * room
            for start in range(0, len(old.sets), stride):
                stop_if_asked()
                some = States(*(array[start : start + stride] for array in old))
                if (size := advance(some, step, table, size)) < 0:
                    break
        self.states = States(*(array[:size] for array in table.states))
        self._used = [np.flatnonzero(row).tolist() for row in table.is_used]

    def steps(self, face: Level) -> Iterator[Step]:
        yield self.step(_FACE, face.tables[:, 0], face.multiplicities)
        while self.cells and len(self.states.sets):
            size = self.next_block()
            yield self.step(size, np.arange(2**size), np.ones(2**size))

    def tally(self, cells: int) -> Tally:
        tally = [0] * (cells + 1 if self._by_weight else 1)
        for sets, limbs in zip(self.states.sets.tolist(), self.states.counts.tolist(), strict=True):
            weight = -min(self._sets[sets[-1]]) if self._by_weight else 0
            tally[weight] += sum(limb << LIMB_BITS * k for k, limb in enumerate(limbs))
        return tally


def _meets(numbers: dict[frozenset[int], int], targets: Sequence[int], shifted: Array) -> Array:
    """The intersections that forms with one target can need. New sets are added to `numbers`."""
    found: dict[tuple[int, int], int] = {}
    so_far: set[int] = set()
    for row, target in enumerate(targets):
        stop_if_asked()
        sets, own = list(numbers), set(np.unique(shifted[row]).tolist())
        if row and targets[row - 1] == target:
            pairs = [(a, b) for a in so_far for b in own]
            for a, b in pairs:
                if (a, b) not in found:
                    found[a, b] = numbers.setdefault(sets[a] & sets[b], len(numbers))
            own = {found[pair] for pair in pairs}
        if len(numbers) > _MOST_SETS:
            raise OutOfReachError("its sums can take too many sets of values")
        so_far = own
    meets = np.zeros((len(numbers), len(numbers)), np.int16)
    for pair, number in found.items():
        meets[pair] = number
    return meets


class SumsJob(Job):
    """With many forms few states merge early, so the first face's classes are shared out."""

    label = "lift (sums)"

    def __init__(
        self, conditions: dict[Form, frozenset[int]], group: Group, by_weight: bool
    ) -> None:
        self._conditions, self._group, self._by_weight = conditions, group, by_weight
        self._units = _UNITS if len(conditions) >= _MANY_FORMS else 1
        described = sorted((form, sorted(allowed)) for form, allowed in conditions.items())
        self.key = fingerprint("sums 1", described, tuple(group), by_weight, self._units)

    def prepare(self) -> tuple[int, Any]:
        tables = np.arange(2**_FACE, dtype=np.int64)[:, None]
        stabilizers = canonize(tables, _FACE, *moves_keeping(self._group, _FACE))
        return self._units, merged(
            [Level(_FACE, tables, np.ones(len(tables), np.int64), stabilizers)]
        )

    def run(self, tables: Any, unit: int) -> Tally:
        frontier = _Frontier(self._conditions, self._by_weight)
        cells = frontier.cells
        for step in frontier.steps(tables.chosen(slice(unit, None, self._units))):
            frontier.take(step)
        return frontier.tally(cells)

    def pairs(self) -> tuple[float, bool]:
        """About how many states meet a vector in all, from a run that keeps a sample of them;
        and whether any of the sample got to the end. If none did, the figure may be far too low."""
        frontier, face = _Frontier(self._conditions, self._by_weight), self.prepare()[1]
        pairs, stands_for = 0.0, 1.0
        for step in frontier.steps(face.chosen(slice(self._units // 2, None, self._units))):
            size = len(frontier.states.sets)
            pairs += stands_for * size * len(step.times)
            every = max(
                1,
                size
                * len(step.times)
                // min(_JOIN_SAMPLED_PAIRS, _JOIN_SAMPLED_STATES * len(step.times)),
            )
            frontier.states = States(*(array[::every].copy() for array in frontier.states))
            frontier.take(step)
            stands_for *= size / -(-size // every)
            stands_for = max(
                1, min(stands_for, frontier.most_states / max(1, len(frontier.states.sets)))
            )
        return pairs * self._units, len(frontier.states.sets) > 0
