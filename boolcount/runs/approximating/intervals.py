"""From the runs of each term to a 95% interval, and to the reasons not to trust it.

The arithmetic is in floats, in a unit that makes the largest run about 1. Column 0 is the total,
and there is a further column for each value of the number.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import numpy as np

from boolcount.reference.tables import Array
from boolcount.results.answers import Value
from boolcount.results.approximations import Interval
from boolcount.runs.approximating.job import FRACTION_BITS
from boolcount.runs.approximating.terms import Term
from boolcount.work.caching import cached_property

LEAST_RUNS = 32  # for an interval, of a term that matters
_TERM_MARGIN = 10  # a term matters unless so many times its size are within the half-width
_UNSEEN_LANES = 10  # an interval allows for a kind of table that so many lanes should have met
_LARGEST_RUN_SHARE = 0.1  # of the sum of all runs, past which the tail counts as heavy
_RUNS_PER_SQUARED_SKEW = 25  # Cochran's rule for a normal interval ("Sampling Techniques", 1977)
_WIDEST_RELIABLE = 0.25  # relative half-width; runs that scatter more have not shown their tail
MISS_HALF_WIDTHS = 2.5  # five standard errors: a sound estimate almost never lies farther off

_NORMAL_QUANTILE = 1.959964
_ROUNDING_ERROR = 1e-12
"""Of sums of floats, relative to the terms. So even an exact term has an interval around it."""
_WIDENING = 2
"""Times the relative half-width. Runs that lack their rare large ones are both low and close
together, so Student's interval holds too seldom where it is wide: 86 to 90% at a half-width of 25%.
With this it holds 95% of the time or more on lognormal and gamma runs of a skewness up to 6."""
_DIGITS = range(3, 7)
"""Significant ones. They show two digits of the half-width, where that is within this range."""


def _student_quantile(freedom: Array) -> Array:
    """At 97.5%, by the first terms of Fisher's expansion. From 3 degrees on it is within 4%."""
    z = _NORMAL_QUANTILE
    return z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)


class _Runs:
    """Those of one term, times its factor."""

    def __init__(self, term: Term, found: Array) -> None:
        self.term, self.count, self.mean = term, len(found), found.mean(axis=0)
        sizes = abs(found)
        deviations = sizes - abs(self.mean)
        squares = (deviations**2).mean(axis=0)
        self.variance = squares / max(1, self.count - 1)
        """Of the mean."""
        lanes = sum(outcome.lanes for outcome in term.outcomes)
        unseen = _ROUNDING_ERROR + (0 if term.is_exact else _UNSEEN_LANES / lanes)
        self.margin = unseen * abs(self.mean[0])
        with np.errstate(divide="ignore", invalid="ignore"):
            self.share = np.nan_to_num(sizes.max(axis=0) / sizes.sum(axis=0))
            skew = np.nan_to_num((deviations**3).mean(axis=0) / squares**1.5, posinf=0, neginf=0)
        self.skew = np.where(self.variance**0.5 > self.margin / _UNSEEN_LANES, skew, 0)

    def doubt(self, column: int) -> str | None:
        if self.term.is_exact:
            return None
        if self.count < LEAST_RUNS:
            return f"only {self.count} runs were finished, and it takes {LEAST_RUNS}"
        if (share := self.share[column]) > _LARGEST_RUN_SHARE:
            return f"the runs have a heavy tail: one of {self.count} gives {share:.0%} of their sum"
        if (skew := self.skew[column]) > (self.count / _RUNS_PER_SQUARED_SKEW) ** 0.5:
            return f"the runs have a heavy tail: their skewness is {skew:.1f} after {self.count}"
        return None


class Summary:
    """What the runs so far say. The first term is the main one."""

    def __init__(
        self, terms: Sequence[Term], order: int, value_of: Callable[[Term, Value], Value] | None
    ) -> None:
        """`order` is the group's. `value_of` gives the value that a term's runs mean by one of
        theirs, if they are split."""
        self._order = order
        self._terms, sampled = terms, [term for term in terms if term.outcomes]
        keys = {term: {key for run in term.outcomes for key in run.amounts} for term in sampled}
        meant = {t: {key: value_of(t, key) for key in keys[t]} if value_of else {} for t in sampled}
        self.values = sorted({value for each in meant.values() for value in each.values()})
        columns = {value: column for column, value in enumerate(self.values, 1)}
        amounts = (x for term in sampled for run in term.outcomes for x in run.amounts.values())
        unit = 1 << max(amounts, default=1).bit_length()
        self._unit = Fraction(unit, 1 << FRACTION_BITS)
        self.runs: dict[Term, _Runs] = {}
        for term in sampled:
            found = np.zeros((len(term.outcomes), 1 + len(columns)))
            for row, outcome in zip(found, term.outcomes, strict=True):
                row[0] = sum(outcome.amounts.values()) / unit
                for key, amount in outcome.amounts.items() if value_of else ():
                    row[columns[meant[term][key]]] += amount / unit
            self.runs[term] = _Runs(term, found * float(term.factor))
        each = list(self.runs.values())
        self.mean: Array = sum(runs.mean for runs in each)
        variance: Array = sum(runs.variance for runs in each)
        parts = sum(runs.variance**2 / max(1, runs.count - 1) for runs in each)
        freedom = np.divide(variance**2, parts, out=np.full_like(parts, np.inf), where=parts > 0)
        margins = sum(runs.margin for runs in each)
        student = _student_quantile(freedom) * variance**0.5
        relative = np.divide(student, self.mean, out=np.ones_like(student), where=self.mean > 0)
        widening = 1 + _WIDENING * np.minimum(relative, _WIDEST_RELIABLE)
        self.half_width = student * widening + margins

    def is_bounded(self, term: Term) -> bool:
        is_unknown = not term.move.is_identity and term.is_empty and not term.is_exact
        return is_unknown or not term.outcomes

    def bound(self, term: Term) -> float:
        """Of a term that has no estimate: at most all the functions, or all that the move fixes."""
        functions = Fraction(max(0.0, self.mean[0]) + self.half_width[0]) * self._order
        return float(abs(term.factor) * min(functions, term.most / self._unit))

    @cached_property
    def _bounds(self) -> float:
        return sum(self.bound(term) for term in self._terms if self.is_bounded(term))

    @property
    def _negative_bounds(self) -> float:
        return sum(self.bound(t) for t in self._terms if t.factor < 0 and self.is_bounded(t))

    def error(self, column: int = 0) -> float:
        """The half-width as a part of the estimate."""
        mean = self.mean[column]
        return (self.half_width[column] + self._bounds / 2) / mean if mean > 0 else math.inf

    def matters(self, term: Term, column: int = 0) -> bool:
        if term not in self.runs:
            return False
        size = _TERM_MARGIN * abs(self.runs[term].mean[column])
        return term is self._terms[0] or size > self.half_width[column]

    def doubts(self, column: int = 0) -> list[str]:
        found = [
            runs.doubt(column) for term, runs in self.runs.items() if self.matters(term, column)
        ]
        if any(run.is_lossy for t in self.runs if self.matters(t) for run in t.outcomes):
            found.append("some branch of an OR was too light to be followed, and may matter")
        if any(t.move.is_identity and t.is_empty and not t.is_exact for t in self.runs):
            found.append("no run found a function for one of its terms")
        if self.error(column) > _WIDEST_RELIABLE:
            found.append("the interval is too wide to have shown the tail of the runs")
        return list(dict.fromkeys(filter(None, found)))

    def size(self, number: float) -> Fraction:
        return Fraction(number) * self._unit

    def rounded(
        self, number: float, digits: int = _DIGITS[0], rounding: str = ROUND_HALF_EVEN
    ) -> Decimal:
        """It keeps its trailing zeros."""
        context, (top, below) = Context(digits, rounding), self.size(number).as_integer_ratio()
        found = context.divide(Decimal(top), Decimal(below))
        return found.quantize(Decimal(1).scaleb(found.adjusted() - digits + 1)) if found else found

    def interval(self, column: int, is_reliable: bool) -> Interval:
        mean, half_width = self.mean[column], self.half_width[column]
        digits = min(_DIGITS[-1], max(_DIGITS[0], 2 - math.floor(math.log10(self.error(column)))))
        return Interval(
            estimate=self.rounded(mean, digits),
            low=self.rounded(
                max(0.0, mean - half_width - self._negative_bounds), digits, ROUND_FLOOR
            ),
            high=self.rounded(mean + half_width + self._bounds, digits, ROUND_CEILING),
            reliable=is_reliable and not self.doubts(column),
        )
