"""Choosing the design of an estimate: the sampler, the order of the cells and the size of a run.

The designs compete in rounds of a few runs each. All are unbiased, so the one with the least
variance for its work wins. A heavy tail hides from so few runs, but it shows as a low median. So a
design also loses by as much as its logarithms fall short of the best.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from boolcount.enumerate.population.classes import BINARY, ORDERS, Order
from boolcount.enumerate.population.estimation import redrawing
from boolcount.enumerate.population.estimation.sampler import Design, Sampler
from boolcount.enumerate.population.lanes import bytes_per_word
from boolcount.enumerate.population.pilot import MOST_SAMPLED_BYTES
from boolcount.enumerate.population.stepping import WORDS
from boolcount.work.context import parallel_map

_RUN_WORK = 2**28  # at most, for one run: half a second, so that a minute has over a hundred
RUN_BLOCKS = 8  # of 1024 lanes: Python's share of a run is then small, and its planes fit the cache
LEAST_RUN_BLOCKS = 2  # a thinned population needs room to double
_STAGES_WORK = 2**26  # for isomorph rejection before thinning: a fifth of a second an order
_MOST_START_TABLES = 2**15  # that it may leave, since each run reads them all
FIRST_PILOT_RUNS = 4  # for each design: the fewest that tell a variance
_EMPTY_RUN_SHORTFALL = 20.0  # a run that finds nothing counts as this far below the best logarithm
_WIDE_SPREAD = 0.1  # of the logarithm of a run, past which its distribution is visibly skewed
_RIVAL_STANDARD_ERRORS = 12  # by which another design's few runs must lie above an interval
_RIVAL_EXCESS = 100  # or this factor, which Markov's inequality allows an unbiased one at most 1%
_FEW_ENTRIES = 2**19  # in the clauses, up to which all six orders compile within a second or so
_GATE_INPUT_ENTRIES = 32  # an input of a gate takes as long to compile as so many entries
_MOST_ENTRIES = 2**25  # for redrawing: they take 48 bytes each to sort
_LONGEST_PERIOD = 16  # cells that are redrawn more seldom stay too close to their ancestors' values
_DESIGN_WORK = 2**30  # once a design is good, the others get no more than a second or two

_PILOT = 0
"""Keeps its random numbers apart from those of the runs that count."""


@dataclass(eq=False)
class _SampledDesign:
    design: Design
    logs: list[float] = field(default_factory=list)
    """Of each run's estimate, to the base e."""
    work: int = 0
    is_whole: bool = False

    @property
    def least(self) -> float:
        """The logarithm of a number that the count is all but sure to exceed."""
        if (top := max(self.logs)) == -math.inf:
            return top
        found = np.exp(np.array(self.logs) - top)
        doubt = _RIVAL_STANDARD_ERRORS * found.std(ddof=1) / len(found) ** 0.5
        return top + math.log(max(found.mean() - doubt, found.mean() / _RIVAL_EXCESS))


class Choice(NamedTuple):
    design: Design
    log: float
    """Of about the count; minus infinity if no run found a function."""
    least: float
    """The logarithm of what the count seems to be at least, by the runs of any design."""


class DesignPilot:
    def __init__(self, sampler: Sampler, seed: int) -> None:
        self._sampler, self._seed = sampler, seed
        self._trials: list[_SampledDesign] = []

    def _period(self, order: Order) -> int:
        question = self._sampler.question
        work = redrawing.sweeping_work(question.reduced, len(question.route(order).cells))
        return -(-LEAST_RUN_BLOCKS * work // _RUN_WORK)

    def design(self, order: Order, redraws: bool, blocks: int) -> Design:
        """With so many blocks, or fewer if a small run shows that they would take long."""
        design = Design(order, LEAST_RUN_BLOCKS, self._period(order) if redraws else 0)
        if not design.period:
            most = _STAGES_WORK, _MOST_START_TABLES
            design = design._replace(stages=self._sampler.affordable_stages(order, *most))
        if blocks > design.blocks:
            work = self._sampler.run(design, np.random.default_rng(_PILOT)).work / design.blocks
            blocks = max(design.blocks, min(blocks, int(_RUN_WORK / max(1, work))))
        self._sampler.program(design)
        return design._replace(blocks=blocks)

    def _extend(self, trials: Sequence[_SampledDesign], runs: int) -> None:
        """Until each has so many."""
        wanted = [(t, k) for t in trials if not t.is_whole for k in range(len(t.logs), runs)]

        def run(task: tuple[_SampledDesign, int]) -> tuple[float, int, bool]:
            rng = np.random.default_rng([_PILOT, self._seed, self._trials.index(task[0]), task[1]])
            sample = self._sampler.run(task[0].design, rng)
            return sample.log, sample.work, sample.is_whole

        for (trial, _), (log, work, is_whole) in zip(
            wanted, parallel_map(run, wanted), strict=True
        ):
            trial.logs.append(log)
            trial.work, trial.is_whole = trial.work + work, is_whole

    def _begin(self, designs: Sequence[Design]) -> list[_SampledDesign]:
        self._trials += (trials := list(map(_SampledDesign, designs)))
        self._extend(trials, FIRST_PILOT_RUNS)
        return trials

    def _spread(self, trial: _SampledDesign) -> float:
        """The variance of the logarithm of a run. If that is normal, its mean lies half of this
        below the count's."""
        if trial.is_whole:
            return 0.0
        lowest = max(max(other.logs) for other in self._trials) - _EMPTY_RUN_SHORTFALL
        if max(trial.logs) <= lowest:
            return math.inf
        each = [np.maximum(other.logs, lowest) for other in self._trials]
        logs, best = np.maximum(trial.logs, lowest), max(np.median(x) - x.std() for x in each)
        return float(logs.var(ddof=1) + 2 * max(0, best - logs.mean()))

    def _ranked(self, trials: Sequence[_SampledDesign]) -> list[_SampledDesign]:
        def cost(trial: _SampledDesign) -> tuple[float, bool]:
            spread = min(self._spread(trial), _EMPTY_RUN_SHORTFALL**2)
            is_hopeless = spread == _EMPTY_RUN_SHORTFALL**2
            work = 1 if is_hopeless else trial.work / len(trial.logs)
            return math.expm1(spread) * work, not trial.is_whole

        return sorted(trials, key=cost)

    def _enlarged(self, best: _SampledDesign) -> _SampledDesign:
        """While the runs scatter widely, one large run is worth more than several small ones."""
        block_bytes, growth = WORDS * bytes_per_word(self._sampler.program(best.design), 1), 4
        while self._spread(best) > _WIDE_SPREAD:
            blocks, work = growth * best.design.blocks, growth * best.work / len(best.logs)
            if work > _RUN_WORK or blocks * block_bytes > MOST_SAMPLED_BYTES:
                break
            (best,) = self._begin([best.design._replace(blocks=blocks)])
        return best

    def _choice(self, best: _SampledDesign) -> Choice:
        self._sampler.forget_all_but(best.design)
        return Choice(best.design, max(best.logs), max(trial.least for trial in self._trials))

    def _orders(self) -> list[Order]:
        """The two binary ones are most often the best. They stand alone if compiling is slow."""
        question = self._sampler.question
        problem = question.reduced
        size = redrawing.stream_size(problem) + _GATE_INPUT_ENTRIES * problem.gates.inputs
        orders = sorted(ORDERS, key=lambda order: order.shape != BINARY)
        distinct: dict[bytes, Order] = {}
        for order in orders if size <= _FEW_ENTRIES else orders[:2]:
            distinct.setdefault(question.route(order).cells.tobytes(), order)
        return list(distinct.values())

    def _may_redraw(self, order: Order) -> bool:
        is_small = redrawing.stream_size(self._sampler.question.reduced) <= _MOST_ENTRIES
        return is_small and 0 < self._period(order) <= _LONGEST_PERIOD

    def _try(self, orders: Sequence[Order], redraws: bool, blocks: int) -> None:
        self._begin([self.design(order, redraws, blocks) for order in orders])

    @property
    def _has_good_trial(self) -> bool:
        return any(self._spread(trial) <= _WIDE_SPREAD for trial in self._trials)

    @property
    def _is_worth_more(self) -> bool:
        is_cheap = sum(trial.work for trial in self._trials) <= _DESIGN_WORK
        return not any(t.is_whole for t in self._trials) and (is_cheap or not self._has_good_trial)

    def thorough(self) -> Choice:
        """The order is of no matter to the redrawing where there are only gates, or where they
        leave nothing. A thinning takes part as a second opinion, unless its runs are very long."""
        orders, blocks = self._orders(), RUN_BLOCKS
        has_clauses = redrawing.stream_size(self._sampler.question.reduced) > 0
        redrawn = orders[: None if has_clauses else 1] if self._may_redraw(orders[0]) else []
        self._try(redrawn[:1], True, blocks)
        thinned = self.design(orders[0], False, blocks)
        if thinned.blocks == blocks or not self._has_good_trial:
            self._begin([thinned])
        for order in redrawn[1:]:
            found = [max(trial.logs) for trial in self._trials if trial.design.period]
            if self._is_worth_more and found[-2:] != [-math.inf] * 2:
                self._try([order], True, blocks)
        thins = not self._has_good_trial or not self._ranked(self._trials)[0].design.period
        for order in orders[1:] if thins else ():
            if self._is_worth_more:
                self._try([order], False, blocks)
        trials, runs = self._ranked(self._trials), FIRST_PILOT_RUNS
        while len(trials := trials[: -(-len(trials) // 3)]) > 1:
            if sum(trial.work for trial in trials) > _DESIGN_WORK / 2 or trials[0].is_whole:
                break
            self._extend(trials, runs := 3 * runs)
            trials = self._ranked(trials)
        return self._choice(self._enlarged(trials[0]))

    def quick(self, order: Order, negligible_log: float) -> Choice:
        """For a term that may be so small that any design will do."""

        def is_negligible(trial: _SampledDesign) -> bool:
            return trial.is_whole or -math.inf < max(trial.logs) < negligible_log

        self._try([order], False, LEAST_RUN_BLOCKS)
        if not (is_negligible(self._trials[0]) or self._has_good_trial) and self._may_redraw(order):
            self._try([order], True, LEAST_RUN_BLOCKS)
        best = self._ranked(self._trials)[0]
        return self._choice(best if is_negligible(best) else self._enlarged(best))
