"""Classes, counted by listing one table of each.

Isomorph rejection that goes on to the last cell leaves at least one table of every class. Nearly
always it leaves just one, and colour refinement proves that by giving the tables different
invariants. The few that share an invariant are told apart by an exact canonical form.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from boolcount.enumerate.lift.encoding import unpacked
from boolcount.enumerate.lift.refinement import invariants
from boolcount.enumerate.lift.strategy import Subject
from boolcount.kernels.jit import Array
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

_CELLS_AT_ONCE = 2**18
"""Of the tables whose exact forms are sought together. Each has up to 2n images at a time."""


def _packed(values: Array) -> Array:
    octets = np.packbits(values, axis=1, bitorder="little")
    padded = np.pad(octets, ((0, 0), (0, -octets.shape[1] % 8)))
    return np.ascontiguousarray(padded).view("<i8").astype(np.int64)


def _placings(n: int, k: int, negates: bool) -> Array:
    """For each literal of a variable from k on, the map of points that brings it to place k."""
    points = np.arange(2**n)
    maps = [points ^ (points >> k ^ points >> j) % 2 * (1 << k ^ 1 << j) for j in range(k, n)]
    return np.array([*maps, *(images[points ^ 1 << k] for images in maps if negates)])


def _exact_forms(tables: Array, n: int, negates: bool) -> Array:
    """For each table, an image that depends on its class alone.

    Each place in turn gets every literal that is left, and the images of least invariant go on.
    Which those are depends on the class alone, so a poor invariant costs only time.
    """
    owners = np.arange(count := len(tables))
    for k in range(n):
        stop_if_asked()
        placings = _placings(n, k, negates)
        tables = _packed(unpacked(tables, 2**n)[:, placings].reshape(-1, 2**n))
        owners, places = np.repeat(owners, len(placings)), np.arange(n)
        found = invariants(tables, np.minimum(places, k + 1), (places > k) * np.int64(negates))
        np.minimum.at(least := np.full(count, found.max()), owners, found)
        kept = np.unique(np.column_stack([owners, tables])[found == least[owners]], axis=0)
        owners, tables = kept[:, 0], kept[:, 1:]
    return tables[np.searchsorted(owners, np.arange(count))]


def class_labels(tables: Array, n: int, negates: bool) -> Array:
    """Equal for two tables just when renaming variables, and negating them, makes one the other."""
    forms = tables.copy()
    found = invariants(forms, np.zeros(n, np.int64), np.full(n, negates, np.int64))
    keyed, labels = np.unique(np.column_stack([found, forms]), axis=0, return_inverse=True)
    is_repeat = keyed[1:, 0] == keyed[:-1, 0]
    in_doubt = np.flatnonzero(np.append(is_repeat, False) | np.append(False, is_repeat))
    if not len(in_doubt):
        return labels.ravel()
    step = max(1, _CELLS_AT_ONCE >> n)
    for some in np.split(in_doubt, range(step, len(in_doubt), step)):
        keyed[some, 1:] = _exact_forms(keyed[some, 1:], n, negates)
    return np.unique(keyed, axis=0, return_inverse=True)[1].ravel()[labels.ravel()]


class ClassesJob(Job):
    """The subject's group is that of the classes, less the negation of the output."""

    label = "lift-classes"

    def __init__(self, subject: Subject, layout: str, flips_output: bool, by_weight: bool) -> None:
        self._subject, self._layout = subject, layout
        self._flips_output, self._by_weight = flips_output, by_weight
        described = subject.constraint.digest, tuple(subject.group), flips_output, by_weight
        self.key = fingerprint("lift classes 1", *described)

    def prepare(self) -> tuple[int, Any]:
        """A class can be met from several faces, so the listing cannot be cut into units."""
        return 1, None

    def run(self, tables: Any, unit: int) -> Tally:
        n, negates = self._subject.n, any(self._subject.group.negatable)
        listed = self._subject.orbits(self._layout).whole_tables().tables
        if self._flips_output:
            both = np.concatenate([listed, _packed(1 - unpacked(listed, 2**n))])
            labels = class_labels(both, n, negates).reshape(2, -1).min(axis=0)
        else:
            labels = class_labels(listed, n, negates)
        firsts = np.unique(labels, return_index=True)[1]
        if not self._by_weight:
            return [len(firsts)]
        weights = np.bitwise_count(listed[firsts].view(np.uint64)).sum(axis=1, dtype=np.int64)
        return np.bincount(weights, minlength=2**n + 1).tolist()
