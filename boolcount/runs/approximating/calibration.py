"""The same design on the same property, at the largest smaller n that is quick to count exactly."""

from __future__ import annotations

from dataclasses import replace

from boolcount.enumerate.population.estimation.pilot import LEAST_RUN_BLOCKS, DesignPilot
from boolcount.enumerate.population.estimation.sampler import Design, Sampler
from boolcount.errors import InconsistencyError
from boolcount.planning.forecast import QUICK
from boolcount.planning.methods import methods_for
from boolcount.planning.methods.base import LARGEST_EASY_N, Method
from boolcount.planning.methods.population import Population
from boolcount.queries.query import Query
from boolcount.results.approximations import Calibration
from boolcount.runs.approximating.intervals import LEAST_RUNS, MISS_HALF_WIDTHS, Summary
from boolcount.runs.approximating.job import Outcome, RunsJob, Split
from boolcount.runs.approximating.terms import Term, identity_term
from boolcount.work.runner import Runner

_CALIBRATION_SECONDS = 2.5  # that the exact count at a smaller n may be expected to take

_METHODS = ("formula", "lattice", "population")
"""They need no kernel but those that an estimate has compiled."""


def _quick_method(query: Query) -> Method | None:
    for method in methods_for(query, _METHODS):
        if not method.refusal and method.least_seconds <= _CALIBRATION_SECONDS:
            cost = method.cost(QUICK)
            if cost.is_sure and cost.seconds <= _CALIBRATION_SECONDS:
                return method
    return None


def _countable(query: Query) -> list[Method]:
    """For each size that is quick, the largest first."""
    found: list[Method] = []
    for n in range(max(0, min(LARGEST_EASY_N, query.n - 2)), query.n):
        try:
            if not (method := _quick_method(replace(query, n=n))):
                break
        except InconsistencyError:
            raise
        except Exception:  # the property need have no meaning at sizes that nobody asked for
            continue
        found.insert(0, method)
    return found


def _alike(design: Design, sampler: Sampler, seed: int) -> Design:
    fitted = DesignPilot(sampler, seed).design(design.order, bool(design.period), design.blocks)
    return fitted._replace(
        period=fitted.period and design.period, stages=min(fitted.stages, design.stages)
    )


def calibrated(term: Term, seed: int) -> Calibration | None:
    """None if no smaller size with a member can be counted. Its counts have runners of their own,
    which keeps them out of the checkpoint."""
    counts = ((method.query, method.run(Runner()).count) for method in _countable(term.query))
    query, count = next((pair for pair in counts if pair[1]), (None, None))
    if not (query and count and term.sampler):
        return None
    small = identity_term(1, query)
    sampler = Sampler(Population(query).question, term.sampler.keeps_cells)

    def outcomes(design: Design, runs: int) -> list[Outcome]:
        job = RunsJob(sampler, design, Split(), seed, range(runs))
        return list(map(Outcome.of_tally, Runner().tallies(job)))

    design = _alike(term.design, sampler, seed)
    if outcomes(design, 1)[0].is_exact:  # then it shows nothing of what thinning loses
        design = design._replace(blocks=LEAST_RUN_BLOCKS, stages=0)
    small.outcomes = outcomes(design, LEAST_RUNS)
    summary = Summary([small], 1, None)
    gap = abs(summary.size(summary.mean[0]) - count)
    holds = gap <= summary.size(MISS_HALF_WIDTHS * summary.half_width[0])
    return Calibration(
        n=query.n, count=count, estimate=summary.rounded(summary.mean[0]), holds=holds
    )
