"""The one notion of a work unit, shared by every engine and every way of running it."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

Tally = list[int]
"""Counts by weight, or a single total where weights do not matter."""


def fingerprint(*parts: object) -> str:
    """A digest of values whose repr is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class Job(ABC):
    """A count cut into units whose tallies add up.

    The units depend on the problem alone, never on the number of workers. A job is pickled before
    `prepare`, so it travels without its tables. `key` must cover everything that decides a unit's
    tally, a revision of the split included: checkpoints trust it.
    """

    key: str
    label: str
    strategy: Sequence[Any] = ()
    """Which job it is, if its method has a choice of several. A checkpoint stores this as JSON."""
    is_external = False
    """Whether its units run in a solver's process."""
    long_units = 0
    """So many of its first units may take far longer than the rest, and so are begun first."""

    @abstractmethod
    def prepare(self) -> tuple[int, Any]:
        """The number of units, and the tables that they share."""

    @abstractmethod
    def run(self, tables: Any, unit: int) -> Tally:
        """One unit's tally. Called from several threads at once."""

    def finish(self, tally: Tally) -> Tally:
        """The job's result, from the sum of its units."""
        return tally
