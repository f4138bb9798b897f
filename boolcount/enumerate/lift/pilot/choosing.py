"""Choosing how `lift` counts, by pilot runs, and saying what that will cost.

There are four ways: the search alone, the sieve, the join on sums, and the search on the orbits of
a face. The first three are tried briefly. For the last, each strategy is tried on a sample of the
cubes that it would search. Work is in the kernel's own units, which are the same on every machine.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from boolcount.enumerate.lift.branching import BALANCED, BUSIEST
from boolcount.enumerate.lift.job import LiftJob
from boolcount.enumerate.lift.pilot.sampling import (
    WORK_PER_SECOND,
    SampledOrbits,
    Trial,
    sieve_work,
)
from boolcount.enumerate.lift.searcher import ONCE, Searcher, SpentError
from boolcount.enumerate.lift.sieve import SieveJob, sieve_of
from boolcount.enumerate.lift.strategy import (
    OPPOSITE,
    PLAIN,
    Strategy,
    Subject,
    highest,
    strategies,
)
from boolcount.enumerate.lift.sums.conditions import conditions_of
from boolcount.enumerate.lift.sums.join import SumsJob
from boolcount.errors import OutOfReachError
from boolcount.work.context import current, parallel_map
from boolcount.work.job import Job

_PILOT_GROWTH = 3  # a pilot run starts from nothing, so repeating it must buy this much more
_JOIN_PAIR_WORK = 5  # for one state and one vector of sums
_FIRST_WORK = 2**21  # a fiftieth of a second: most small problems end within it
_QUICK_WORK = 2**26  # a count of less is done before any strategy is sampled
_PILOT_SHARE = 1 / 64  # of a count's work, to choose among the likeliest strategies
_LONGEST_WORK = 2**28  # some seconds, after which a better choice gains little
_DIRECT_SHARE = 1 / 16  # of a count's work, in case the search alone is far quicker
_PILOT_DIRECT_WORK = 2**24  # before `lift` is chosen: a tenth of a second
_LONGEST_DIRECT_WORK = 2**25  # for the search alone, against a strategy whose work is measured
_LONGEST_DIRECT_WORK_IN_DOUBT = 2**28  # against a guess, which may hide much more
_DIRECT_CACHE_BYTES = 2**28  # all that the longest such run can fill
_QUICK_JOIN_WORK = 2**30  # a join this quick is taken without sampling strategies
_FIRST_SIEVE_WORK = 2**22  # to count a sample of the sieve's terms
_FIRST_SIEVE_LISTING_WORK = 2**25  # to list its unions of clauses
_SIEVE_WORTH_WORK = 2**29  # the sieve gets a second chance only against a count of seconds
_SECOND_SIEVE_WORK = 2**25  # to count sampled terms then
_SIEVE_LISTING_SHARE = 1 / 8  # of the rival's work, to list the unions, which the count reuses
_LONGEST_SIEVE_WORK = 2**29  # but no more than some seconds
_LEAST_SPARING_N = 8  # below it no table has so many free cells that it would go past the face
_FACES_TRIED = 3  # the largest ones, as a smaller face uses less of the symmetry
_FIRST_TRIAL_WORK = 2**21 // 3  # for each of up to a dozen strategies
_UNFINISHED_PENALTY = 2  # on the largest face the unfinished cubes are small, and hide little
_GUESS_PENALTY = 8  # on a smaller face, and in a guess, they hide much more
_SMALLER_FACE_PENALTY = 1.8  # for each dimension, where a few symmetric cubes hold most of the work
_SAMPLE_MARGIN = 1.5  # samples of one strategy differ by about this factor
_MEASURABLE_CUBE_WORK = 2**22  # the longest pilot run then still finishes 64 cubes
_LISTING_LEEWAY = 16  # times the whole expected work; then a smaller face is taken
_LEAST_LISTING_WORK = 2**27  # but a second is always allowed

_RULES = (BUSIEST, BALANCED)
"""For the search alone. A face's cubes mostly go to `compact`, which has a rule of its own."""


class Choice(NamedTuple):
    job: Job
    work: float
    is_measured: bool = True
    """Whether the sampled work was done to its end. If not, `work` is a guess."""

    @property
    def seconds(self) -> float:
        return self.work / WORK_PER_SECOND


def _sums_job(subject: Subject, by_weight: bool) -> SumsJob | None:
    conditions = conditions_of(subject.constraint, subject.places(PLAIN).tolist())
    return SumsJob(conditions, subject.group, by_weight) if conditions else None


def possible_jobs(subject: Subject, by_weight: bool, named: Sequence[Any] | None) -> Iterator[Job]:
    """Those that a checkpoint may mean by a strategy; or all that a pilot run may choose."""
    searches = [Strategy(*named)] if named else strategies(subject.n) if named is None else []
    for strategy in searches:
        yield LiftJob(subject, strategy, by_weight)
        if not strategy.dimension:  # with one unit, such a job is never resumed, only read
            yield LiftJob(subject, strategy, by_weight, [])
    if not named:
        yield from filter(None, (_sums_job(subject, by_weight), sieve_of(subject, by_weight)))


class LiftPilot:
    """`best` is the cheapest way so far. The constructor tries only what takes a moment."""

    def __init__(self, subject: Subject, by_weight: bool, layout: str | None = None) -> None:
        """If a `layout` is given, it tries the faces of no other."""
        self._subject, self._by_weight, self._layout = subject, by_weight, layout
        self.best = Choice(LiftJob(subject, Strategy(PLAIN, 0, BUSIEST), by_weight), math.inf)
        self._candidates: list[Trial] = []
        """Every strategy that was sampled."""
        self._likeliest: list[Trial] = []
        """Those that may yet win, the best first."""
        self._direct_work, self._closer_work = 0.0, 2.0 * _FIRST_WORK
        """How far each kind of pilot run has gone."""
        self._is_counted = False
        self._count_directly(_FIRST_WORK)
        self._sieve: SieveJob | None = None if self._is_counted else sieve_of(subject, by_weight)
        self._try_sieve(_FIRST_SIEVE_WORK, _FIRST_SIEVE_LISTING_WORK)
        self._joined = self._join() if self.best.work > _QUICK_WORK else self.best
        is_quick = self._joined.work < min(self.best.work, _QUICK_JOIN_WORK)
        if self._joined.is_measured and is_quick:
            self.best = self._joined
        self._is_settled = self.best.work < _QUICK_WORK or self.best is self._joined
        """Whether no strategy could save as much as it takes to sample them."""

    def _count_directly(self, allowance: float) -> None:
        """By the search alone. Its cache can make that quick in ways that no sample shows."""
        if self._is_counted or allowance < _PILOT_GROWTH * self._direct_work:
            return
        self._direct_work, encoded = allowance, self._subject.encoded(PLAIN)
        whole = np.zeros((1, 2 * encoded.formula.words), np.int64)

        def attempt(rule: int) -> Job | None:
            searcher = Searcher(encoded, self._by_weight, _DIRECT_CACHE_BYTES)
            with suppress(SpentError):
                tally = searcher.count(whole, ONCE, rule, 0, allowance)
                return LiftJob(self._subject, Strategy(PLAIN, 0, rule), self._by_weight, tally)
            return None

        if job := next(filter(None, parallel_map(attempt, _RULES)), None):
            self.best, self._is_counted = Choice(job, 0), True

    def _join(self) -> Choice:
        with suppress(OutOfReachError):
            if job := _sums_job(self._subject, self._by_weight):
                pairs, reached_the_end = job.pairs()
                return Choice(job, _JOIN_PAIR_WORK * pairs, reached_the_end)
        return self.best._replace(work=math.inf)

    def _try_sieve(self, to_count: float, to_list: float) -> None:
        if self._sieve:
            with suppress(SpentError):
                self._consider(Choice(self._sieve, sieve_work(self._sieve, to_count, to_list)))

    def _consider(self, other: Choice) -> None:
        """Take the sieve or the join if it is cheaper."""
        penalty = 1 if self.best.is_measured else _GUESS_PENALTY
        if other.work < penalty * self.best.work:
            self.best, self._likeliest = Choice(other.job, other.work), self._likeliest[:1]

    def _trials(self, layout: str) -> list[Trial]:
        """The strategies on the largest few faces whose orbits can be listed."""
        subject, n = self._subject, self._subject.n
        orbits = SampledOrbits(subject.encoded(layout), subject.group)
        is_sparing = n >= _LEAST_SPARING_N and not self._by_weight
        reached = (
            orbits.by_dimension(highest(layout, n), is_sparing) if subject.has_symmetry else {}
        )
        if n in reached and len(reached[n][1]) == 1:  # no table went past the largest face
            del reached[n]
        encoded = subject.for_counting(layout)
        largest = sorted(reached.items())[-1 if layout == OPPOSITE else -_FACES_TRIED :]
        return [
            Trial(
                encoded, Strategy(layout, k, rule, is_sparing and k == n), *levels, self._by_weight
            )
            for k, levels in largest or [(0, (0.0, orbits.levels(0)))]
            for rule in ([BALANCED] if k else _RULES)
        ]

    def _expected_work(self, trial: Trial) -> float:
        """What a sample shows, with a penalty for what it may have missed: the smaller the face,
        the fewer and the more uneven are its cubes."""
        n, (layout, dimension, *_) = self._subject.n, trial.strategy
        if not trial.unfinished:
            larger = (
                t
                for t in self._candidates
                if t.strategy.layout == layout and t.strategy.dimension > dimension
            )
            is_uneven = any(map(Trial.shows_heavy_cubes, larger))
            return trial.work * _SMALLER_FACE_PENALTY ** (is_uneven * (n - dimension))
        if dimension == highest(layout, n):
            return _UNFINISHED_PENALTY * trial.work
        largest_face = min(n - 1, max(t.strategy.dimension for t in self._candidates))
        return _GUESS_PENALTY * trial.work if dimension >= largest_face else math.inf

    def _adopt(self, trial: Trial) -> None:
        work = self._expected_work(trial)
        if not trial.is_mostly_finished:
            work = max(work, trial.extrapolated() if self.best.work == math.inf else self.best.work)
        job = LiftJob(self._subject, trial.strategy, self._by_weight)
        self.best = Choice(job, work, trial.is_mostly_finished)

    def _narrow_down(self, effort: float) -> None:
        """Measure the likeliest strategies, adopt the best, and drop those that cannot win."""
        parallel_map(lambda trial: trial.measure(effort), self._likeliest)
        best, *others = sorted(self._likeliest, key=self._expected_work)
        if best.unfinished and not self._subject.has_symmetry:
            # Each has one cube, and has spent the same effort on it. Only their trees differ.
            best, *others = sorted(self._likeliest, key=Trial.extrapolated)
        work = self._expected_work(best)

        def may_win(trial: Trial) -> bool:
            can_be_measured = work < _MEASURABLE_CUBE_WORK * trial.cubes
            is_trusted = self._expected_work(trial) < math.inf or can_be_measured
            return is_trusted and trial.work < _SAMPLE_MARGIN * work

        self._likeliest = [best, *filter(may_win, others)]
        self._adopt(best)

    def _sample_strategies(self) -> None:
        layouts = self._subject.layouts
        found = parallel_map(self._trials, [x for x in layouts if x == self._layout] or layouts)
        self._likeliest = self._candidates = [trial for some in found for trial in some]
        self._narrow_down(_FIRST_TRIAL_WORK)

    def _compare(self) -> None:
        """Sample the strategies, and set the best against the sieve and the join."""
        if self._is_settled or self._is_counted or self._candidates:
            return
        before = self.best
        self._sample_strategies()
        self._consider(before)
        if self.best.work > _QUICK_WORK or not self.best.is_measured:
            self._consider(self._joined)
        if before.work == math.inf and self.best.work > _SIEVE_WORTH_WORK:
            to_list = min(_SIEVE_LISTING_SHARE * self.best.work, _LONGEST_SIEVE_WORK)
            self._try_sieve(_SECOND_SIEVE_WORK, to_list)

    def measure(self, seconds: float) -> Choice:
        """The best way, after pilot runs with the work of about so many seconds on one core."""
        allowance = seconds * WORK_PER_SECOND / 2
        self._compare()
        if not self.best.is_measured and allowance > _PILOT_GROWTH * self._closer_work:
            self._closer_work = allowance
            self._likeliest[0].measure(allowance)
            self._adopt(self._likeliest[0])
        if not self._is_settled:
            share = _DIRECT_SHARE * self.best.work if self.best.is_measured else math.inf
            self._count_directly(min(share, allowance, _PILOT_DIRECT_WORK))
        return self.best

    def _has_listed_orbits(self) -> bool:
        """List the chosen face's orbits, unless that proves far longer than its sample promised."""
        trial = self._likeliest[0]
        layout, dimension, _, is_sparing = trial.strategy
        others = [
            t
            for t in self._candidates
            if t.strategy.layout != layout or t.strategy.dimension < dimension
        ]
        orbits = self._subject.orbits(layout)
        if others:
            orbits.allowance = _LISTING_LEEWAY * trial.work + _LEAST_LISTING_WORK
        try:
            orbits.levels(dimension, is_sparing)
        except SpentError:
            self._candidates = others
            return False
        finally:
            orbits.allowance = math.inf
        return True

    def _promise(self) -> None:
        current().turn.stage.promise(self.best.seconds, self.best.is_measured)

    def final_job(self) -> Job:
        """The job to run, after further pilot runs that take a small share of its own work."""
        self._compare()
        self._promise()
        if len(self._likeliest) > 1 and not self._is_counted:
            work = math.sqrt(self._likeliest[0].work * self.best.work)  # what was seen, and guessed
            effort = min(_PILOT_SHARE * work, _LONGEST_WORK) / len(self._likeliest)
            if effort > _FIRST_WORK:
                self._narrow_down(effort)
        if not self._is_settled:
            most = _LONGEST_DIRECT_WORK if self.best.is_measured else _LONGEST_DIRECT_WORK_IN_DOUBT
            self._count_directly(min(_DIRECT_SHARE * self.best.work, most))
        self._promise()
        while isinstance(self.best.job, LiftJob) and not self._is_counted:
            if self._has_listed_orbits():
                break
            self._likeliest = [min(self._candidates, key=self._expected_work)]
            self._adopt(self._likeliest[0])
        return self.best.job

    @property
    def corner(self) -> str | None:
        """The layout that did best, if it sampled any and that grows from a corner."""
        layout = self._likeliest[0].strategy.layout if self._likeliest else None
        return None if layout == OPPOSITE else layout

    def search_strategy(self) -> Strategy:
        """The best strategy for the search, also where the sieve or the join would count sooner."""
        if isinstance(job := self.final_job(), LiftJob):
            return job.strategy
        if not self._likeliest:
            self._sample_strategies()
        return self._likeliest[0].strategy
