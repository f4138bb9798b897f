"""A batch of independent runs, as work units."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from boolcount.enumerate.population.estimation.sample import Sample, chosen
from boolcount.enumerate.population.estimation.sampler import Design, Sampler
from boolcount.enumerate.population.stepping import LANES
from boolcount.models.language.printing import stored_text, tie_break
from boolcount.models.language.syntax import Node
from boolcount.queries.definition import by_definition
from boolcount.results.answers import Value
from boolcount.work.job import Job, Tally, fingerprint

_EVALUATING_WORK = 2**25  # of evaluating the number of `--by` on a run's functions: about 0.1 s

FRACTION_BITS = 64
"""A tally holds whole numbers, so an estimate is kept times 2 to this power."""


class Split(NamedTuple):
    """What a run's estimate is split by: nothing, the weight, or a number."""

    by_weight: bool = False
    number: Node | None = None
    evaluated: int = 0
    """On how many of a run's functions the reference evaluates the number."""


class Outcome(NamedTuple):
    """Of one run."""

    work: int
    is_exact: bool
    is_lossy: bool
    lanes: int
    """How many functions it could tell apart."""
    amounts: dict[Value, int]
    """For each value, its estimate times 2^FRACTION_BITS."""

    def as_tally(self) -> Tally:
        triples = ((*value.as_integer_ratio(), amount) for value, amount in self.amounts.items())
        return [
            self.work,
            int(self.is_exact),
            int(self.is_lossy),
            self.lanes,
            *(x for each in triples for x in each),
        ]

    @classmethod
    def of_tally(cls, tally: Tally) -> Outcome:
        triples = zip(tally[4::3], tally[5::3], tally[6::3], strict=True)
        amounts = {top if below == 1 else Fraction(top, below): x for top, below, x in triples}
        return cls(tally[0], bool(tally[1]), bool(tally[2]), tally[3], amounts)


class RunsJob(Job):
    """Each run has random numbers of its own, from the seed, the question and the run's number."""

    label = "runs"

    def __init__(
        self, sampler: Sampler, design: Design, split: Split, seed: int, runs: range
    ) -> None:
        self._sampler, self._design, self._split, self._runs = sampler, design, split, runs
        stream = fingerprint("estimate 1", sampler.digest, tuple(design.order), *design[1:], seed)
        self._entropy = int(stream, 16)
        number = [stored_text(split.number), *tie_break(split.number)] if split.number else [None]
        self.key = fingerprint(stream, split.by_weight, *number, split.evaluated, runs)

    def prepare(self) -> tuple[int, Any]:
        self._sampler.program(self._design)
        return len(self._runs), None

    def _by_number(
        self, sample: Sample, rng: np.random.Generator
    ) -> tuple[dict[Value, float], bool]:
        """The mass at each value, and whether all the sample's functions were evaluated."""
        _, number, most = self._split
        assert number and sample.rows is not None
        rows, masses = sample.rows, sample.masses
        if len(rows) > most:
            rows, masses = rows[chosen(masses, most, rng)], np.full(most, masses.sum() / most)
        found: dict[Value, float] = Counter()  # type: ignore[assignment]
        values = (
            by_definition(number, self._sampler.values(self._design, rows)) if len(rows) else ()
        )
        for value, mass in zip(values, masses.tolist(), strict=True):
            found[value] += mass
        return found, rows is sample.rows

    def run(self, tables: Any, unit: int) -> Tally:
        rng = np.random.default_rng([self._entropy, self._runs[unit]])
        sample, lanes = self._sampler.run(self._design, rng), LANES * self._design.blocks
        masses: dict[Value, float] = {0: float(sample.masses.sum())}
        is_exact, work = sample.is_whole, sample.work
        if self._split.by_weight:
            masses = dict(enumerate(np.bincount(sample.weights, sample.masses).tolist()))
        elif self._split.number:
            masses, is_all = self._by_number(sample, rng)
            is_exact, lanes = is_exact and is_all, min(lanes, self._split.evaluated)
            work += _EVALUATING_WORK
        unit_mass = Fraction(2) ** (sample.exponent + FRACTION_BITS)
        amounts = {
            value: round(Fraction(mass) * unit_mass) for value, mass in masses.items() if mass
        }
        return Outcome(work, is_exact, sample.is_lossy, lanes, amounts).as_tally()
