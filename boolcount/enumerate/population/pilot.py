"""Choosing the order and the stages of `population`, and estimating its work.

The orders compete in rounds, each with more work than the last. In a round an order lists its
classes as far as that work goes, and a sample of them is extended to the last cell. Orders that
fall far behind drop out.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from boolcount.enumerate.population.classes import ORDERS, Order, Question, Route
from boolcount.enumerate.population.job import UNIT_COUNTS, PopulationJob, Strategy
from boolcount.enumerate.population.lanes import Population, SpentError, Tables, bytes_per_word
from boolcount.enumerate.population.program import Program
from boolcount.enumerate.population.stepping import LANES, WORDS
from boolcount.work.context import current, parallel_map

_WORK_PER_SECOND = 3e8  # on one core; work is in instructions, each on one block of lanes
_FIRST_WORK = 2**20  # for each order: a few milliseconds, as long as Python's share
_ROUND_GROWTH = 8  # a round begins its last stage anew, so it must go much further
_PILOT_SHARE = 1 / 4  # of a count's work, for a round: the count reuses its classes
_LONGEST_WORK = 2**29  # some seconds; after that only the best order lists further stages
_ROUND_EXCESS = 16  # times its allowance: an order's last stage may take so much before it ends
_GUESS_EXCESS = 3  # a small sample merges too little, so its guess is this much too high
_ORDER_MARGIN = 10**4  # a further stage has saved up to this much, so a worse order cannot catch up
_SAMPLED_STEP_WORK = 2**11  # to split and merge one block, at one cell
MOST_SAMPLED_BYTES = 2**28  # of one sample, so that several fit in memory at once
_MERGING_GAIN = 2**6  # from here, units that cannot merge would cost more than a second core gains
_UNIT_WORK = 2**22  # a hundredth of a second: setting up a smaller unit takes as long as running it
_SPARED_ONE_IN = 4  # of a thinned sample; the rest must still stand well for the other lanes
_MOST_HALVINGS = 300  # of a sample: more is as hopeless, and would overflow a float


class SampledOrder(NamedTuple):
    work: float
    """That of the count, beyond the classes that are listed."""
    order: Order
    stages: int
    is_whole: bool
    """The sample was all the lanes, so the work is known."""
    lives_by_merging: bool
    reached: int = 0
    """The cells that were set before the sample had to be thinned."""


def _thin(population: Population, most: int, rng: np.random.Generator) -> float:
    """Leave about so many lanes. Returns how many lanes each of those stands for, on average.

    A few lanes with many free cells often hold most of the work, so the freest are spared. In
    place of its multiplicity a lane has the number of times that its chance to survive was halved.
    """
    _, forced, labels = population.forced()
    counts = np.bitwise_count(forced.view(np.uint64)).sum(axis=1)
    is_spared = counts < np.partition(counts, most // _SPARED_ONE_IN)[most // _SPARED_ONE_IN]
    further = np.where(is_spared, 0, (len(counts) // most).bit_length())
    survives = rng.random(len(counts)) < 0.5**further
    halvings = np.minimum(labels[:, 0] + further, _MOST_HALVINGS)
    population.thin(survives, halvings[:, None])
    return float(np.exp2(halvings[survives]).mean()) if survives.any() else 1.0


def _fitting_blocks(program: Program) -> int:
    return max(2, MOST_SAMPLED_BYTES // (WORDS * bytes_per_word(program, limbs=1)))


def _sampled(route: Route, tables: Tables, blocks: int) -> tuple[float, bool, float, int]:
    """The work of extending the tables; whether that was all done, what merging gained, and how
    many cells were set in all of them.

    Whenever the population outgrows its room it is thinned at random, and the rest stand for those
    that went (Chen, "Heuristic sampling", SIAM J. Computing 21, 1992). Lanes that would merge are
    then seldom both there, so a count that lives by merging is estimated too high.
    """
    rng, halvings = np.random.default_rng(0), 0
    while len(tables.bits) > _fitting_blocks(route.program) * LANES:
        tables, halvings = tables.part(rng.random(len(tables.bits)) < 0.5), halvings + 1
    labels = np.full((len(tables.bits), 1), halvings, np.int64)
    population = Population(route.program, tables._replace(multiplicities=labels), adds=False)
    factor, is_whole = 2.0**halvings, not halvings
    work, counted, reached = 0.0, 0, tables.size
    while population.lanes > blocks * LANES or not population.grow(
        route.program.cells, blocks * WORDS
    ):
        work, counted = work + factor * (population.work - counted), population.work
        reached = population.step if is_whole else reached
        factor, is_whole = _thin(population, blocks * LANES // 4, rng), False
    return work + factor * (population.work - counted), is_whole, population.gain, reached


def _ranked(trials: list[SampledOrder]) -> list[SampledOrder]:
    """The best first. Where merging is all that keeps a count small, thinned samples tell next to
    nothing. The narrowest frontier is then taken to be that of the order that got furthest."""
    if all(t.lives_by_merging and not (t.is_whole or t.stages) for t in trials):
        return sorted(trials, key=lambda trial: (-trial.reached, trial))
    return sorted(trials)


class PopulationPilot:
    def __init__(self, question: Question, orders: Sequence[Order] = ()) -> None:
        self._question, orders = question, orders or question.orders
        distinct = {question.route(order).cells.tobytes(): order for order in reversed(orders)}
        self._trials = [
            SampledOrder(math.inf, order, 0, False, False) for order in distinct.values()
        ]
        self._allowance = _FIRST_WORK
        self._spent = 0.0

    def _try(self, trial: SampledOrder) -> SampledOrder:
        route, stages = self._question.route(trial.order), trial.stages
        with suppress(SpentError):
            while stages < len(route.stages) and route.work < self._allowance:
                route.classes(stages + 1, self._allowance)
                stages += 1
        program = route.program
        block_work = len(program.instructions) + _SAMPLED_STEP_WORK * (program.cells + 1)
        blocks = max(2, min(int(self._allowance // block_work), _fitting_blocks(program)))
        work, is_whole, gain, reached = _sampled(route, route.classes(stages), blocks)
        return SampledOrder(work, trial.order, stages, is_whole, gain > _MERGING_GAIN, reached)

    def _round(self) -> list[SampledOrder]:
        """In a long round the best order goes first, and may leave too little to be saved."""
        if self._allowance < _LONGEST_WORK:
            return parallel_map(self._try, self._trials)
        best = self._try(self.best)
        is_soon_done = best.work < _ROUND_EXCESS * self._allowance
        return [best, *parallel_map(self._try, [] if is_soon_done else self._trials[1:])]

    @property
    def best(self) -> SampledOrder:
        return self._trials[0]

    @property
    def is_settled(self) -> bool:
        """Whether another round would cost more than it could save."""
        return self.best.is_whole or self._allowance > _PILOT_SHARE * self.best.work

    @property
    def seconds(self) -> float:
        """Of the count. Until it has settled, a further stage or a larger sample may save much."""
        return self.best.work / _WORK_PER_SECOND / (1 if self.is_settled else _GUESS_EXCESS)

    def _promise(self) -> None:
        if self._spent:
            is_sure = self.is_settled and (self.best.is_whole or not self.best.lives_by_merging)
            current().turn.stage.promise(self.seconds, is_sure)

    def _may_improve(self) -> bool:
        has_stages = self.best.stages < len(self._question.route(self.best.order).stages)
        is_short = self._allowance <= _LONGEST_WORK
        return not self.is_settled and (is_short or (has_stages and not self.best.lives_by_merging))

    def measure(self, seconds: float) -> SampledOrder:
        """One round at least, and further ones within the work of so many seconds in all."""
        work = seconds * _WORK_PER_SECOND
        while not self._spent or (
            self._may_improve() and self._spent + self._allowance * len(self._trials) <= work
        ):
            self._promise()
            trials = _ranked(self._round())
            self._spent += self._allowance * len(trials)
            self._allowance *= _ROUND_GROWTH
            kept = max(2, len(trials) // 2) if self._allowance <= _LONGEST_WORK else 1
            self._trials = [t for t in trials[:kept] if t.work <= _ORDER_MARGIN * trials[0].work]
        return self.best

    def final_job(self) -> PopulationJob:
        work, order, stages, is_whole, lives_by_merging, _ = self.measure(math.inf)
        self._promise()
        self._question.forget_all_but(order)
        affordable = (units for units in UNIT_COUNTS if units * _UNIT_WORK <= work)
        units = 1 if is_whole or lives_by_merging else max(affordable, default=1)
        return PopulationJob(self._question, Strategy(order, stages, units))


def possible_jobs(question: Question, named: Sequence[Any] | None) -> Iterator[PopulationJob]:
    """The one that a checkpoint names by its strategy; or all those from before it did."""
    if named:
        yield PopulationJob(question, Strategy(Order(*named[0]), *named[1:]))
        return
    for order in ORDERS:
        for stages, units in product(range(len(question.route(order).stages) + 1), UNIT_COUNTS):
            yield PopulationJob(question, Strategy(order, stages, units))
