"""`approximate`. Every run is seeded, so a test that passes once passes always."""

import json
import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import boolcount as bc
from boolcount.enumerate.population.classes import ORDERS
from boolcount.enumerate.population.estimation import pilot, thinning
from boolcount.enumerate.population.estimation.sampler import Design, Sampler
from boolcount.planning.methods import METHODS
from boolcount.planning.plan import Outcome
from boolcount.queries.definition import by_definition
from boolcount.runs.approximating import approximation, job
from boolcount.runs.approximating.branches import Branches
from boolcount.runs.approximating.intervals import Summary
from boolcount.runs.approximating.terms import identity_term
from boolcount.runs.verifying.checks import DoubtError, general

from ..strategies import formulas
from ..support import SEQUENCES, cli, query

DEDEKIND = SEQUENCES["monotone", "none"]


def is_near(found, count, half_widths=2):
    return abs(count - found.estimate) <= half_widths * (found.high - found.low) / 2


def estimates_of(outcome):
    return json.loads(outcome.stdout)["approximations"]


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "group", "count"),
    [
        ("monotone", 8, "none", DEDEKIND[8]),
        ("horn", 6, "none", SEQUENCES["horn", "none"][6]),
        ("unate & balanced", 7, "none", SEQUENCES["unate & balanced", "none"][7]),
        ("unate", 6, "perm", SEQUENCES["unate", "perm"][6]),
        ("matroid", 7, "none", SEQUENCES["matroid", "none"][7]),
        ("weight == 3", 8, "none", math.comb(256, 3)),
        ("!nondegenerate", 6, "none", 2**64 - SEQUENCES["nondegenerate", "none"][6]),
        ("simple_game & complete", 7, "perm", 44313),
        ("weight > 0", 10, "none", 2**1024 - 1),
        ("all", 5, "npn", 616126),
    ],
    ids=lambda value: str(value)[:20],
)
def test_known_counts(prop, n, group, count):
    found = bc.approximate(prop, n, up_to=group, error=0.03)
    assert found.reliable and is_near(found, count) and found.error <= 0.03


@pytest.mark.long
@settings(max_examples=20)
@given(formulas(4, depth=3))
def test_both_samplers_find_members_and_are_unbiased(runner, by, prop):
    asked, count = query(prop, 4), by("brute", prop, 4).count

    def check():
        sampler = Sampler(METHODS["population"](asked).question, keeps_cells=True)
        for period in (0, 1, 3) if len(sampler.question.route(ORDERS[0]).cells) else (0,):
            design, rng = Design(ORDERS[period], 2, period), np.random.default_rng(0)
            samples = [sampler.run(design, rng) for _ in range(12)]
            totals = np.exp([sample.log for sample in samples])
            if totals.any():
                assert abs(totals.mean() - count) <= 6 * totals.std() / 11**0.5 + count / 2000
            else:  # thinning keeps every stratum, but redrawing meets a function 1.5 times in all
                assert count == 0 or (period and count < 8)
            values = sampler.values(design, samples[0].rows)
            assert (values.sum(axis=0) == samples[0].weights).all()
            assert not values.size or by_definition(asked.node, values).all()

    runner.supervise(check)


@pytest.mark.long
def test_the_intervals_hold_about_as_often_as_they_say():
    found = [bc.approximate("horn", 6, seed=seed, error=0.5) for seed in range(20)]
    assert sum(x.low <= SEQUENCES["horn", "none"][6] <= x.high for x in found) >= 17
    assert len({x.estimate for x in found}) > 10


@pytest.mark.long
def test_a_seed_gives_the_same_for_any_number_of_jobs():
    def run(jobs, seed):
        arguments = "horn", "-n", 6, "--up-to", "perm", "--seed", seed, "--jobs", jobs
        (found,) = estimates_of(cli("approximate", *arguments, "--format", "json"))
        return {**found, "seconds": 0, "seed": 0}

    assert run(1, 5) == run(2, 5) == run(3, 5) != run(2, 6)


@pytest.mark.long
def test_it_never_looks_like_a_count():
    for prop, n in ("monotone", 2), ("monotone", 7), ("weight == 0", 0):
        (found,) = estimates_of(cli("approximate", prop, "-n", n, "--format", "json"))
        assert "count" not in found
        assert all(re.fullmatch(r"\d\.\d+e-?\d+", found[x]) for x in ("estimate", "low", "high"))
        assert Decimal(found["low"]) < Decimal(found["high"])
    assert "estimates, not counts" in cli("approximate", "monotone", "-n", 3).stdout
    refused = cli("approximate", "monotone", "-n", 3, "--format", "bfile")
    assert (refused.exit_code, refused.stdout) == (2, "")


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n"), [("false", 3), ("bent", 5), ("balanced & weight % 2 == 1", 7)]
)
def test_finding_nothing_is_no_estimate_of_zero(prop, n):
    outcome = cli("approximate", prop, "-n", n, "--format", "json")
    (found,) = estimates_of(outcome)
    assert (outcome.exit_code, found["estimate"], found["high"], found["reliable"]) == (
        3,
        None,
        None,
        False,
    )
    assert "no run found a function" in found["reasons"][0]


@pytest.mark.long
def test_the_terms_of_burnsides_sum_say_what_they_are():
    found = bc.approximate("monotone", 7, up_to="perm", error=0.05)
    kinds = {term.symmetry: term.kind for term in found.terms}
    assert len(kinds) == 15 and is_near(found, SEQUENCES["monotone", "perm"][7])
    assert (kinds["identity"], kinds["cycles 7"]) == ("estimated", "exact")
    assert sum(term.factor for term in found.terms) == 1
    assert {term.kind for term in bc.approximate("all", 8, up_to="perm").terms[1:]} == {"bounded"}


@pytest.mark.long
def test_distributions():
    by_weight = bc.approximate("unate", 6, by_weight=True)
    right = bc.weights("unate", 6)
    assert all(is_near(x, right[weight], 3) for weight, x in by_weight.distribution if x.reliable)
    assert dict(by_weight.distribution)[32].reliable
    by_number = dict(bc.approximate("all", 5, by="nonlinearity / 2").distribution)
    assert is_near(by_number[Fraction(7, 2)], 215414784) and by_number[5].reliable
    assert not by_number.get(0, bc.Interval()).reliable
    with pytest.raises(bc.NotInvariantError):
        bc.approximate("all", 4, by="rank", up_to="np")


def scaled_runs(monkeypatch, factor):
    """`factor` gets the sampler and the run's generator."""
    run = Sampler.run

    def scaled(self, design, rng):
        sample = run(self, design, rng)
        return sample._replace(masses=sample.masses * factor(self, rng), is_whole=False)

    monkeypatch.setattr(Sampler, "run", scaled)
    monkeypatch.setattr(approximation, "_UNASKED_ESTIMATE_WORK", 2**27)


@pytest.mark.long
def test_a_heavy_tail_is_not_reliable(monkeypatch):
    scaled_runs(monkeypatch, lambda _, rng: rng.lognormal(-4.5, 3))
    found = bc.approximate("monotone", 6)
    assert not found.reliable and any("heavy tail" in reason for reason in found.reasons)
    assert "usual limit of work" in found.notes[0]


@pytest.mark.long
def test_missing_a_smaller_count_is_not_reliable(monkeypatch):
    scaled_runs(monkeypatch, lambda *_: 0.5)
    found = bc.approximate("monotone", 7, error=0.1)
    assert not found.reliable and "misses the exact count, 7828354" in found.reasons[0]


@pytest.mark.long
def test_a_branch_too_light_to_follow_is_not_reliable(monkeypatch):
    monkeypatch.setattr(thinning, "_MOST_LIMBS", 1)
    monkeypatch.setattr(thinning, "_LEAST_BITS", 50)
    found = bc.approximate("!nondegenerate", 6, error=0.5)
    assert not found.reliable and any("too light" in reason for reason in found.reasons)


def missed_branch(runner, prop, n):
    def doubt():
        sampler = Sampler(METHODS["population"](query(prop, n)).question, keeps_cells=False)
        return Branches(sampler, 0).doubt(Design(ORDERS[0], pilot.RUN_BLOCKS))

    return runner.supervise(doubt) or ""


@pytest.mark.long
@pytest.mark.parametrize(
    "prop",
    [
        "weight <= 3 | resilient(2)",
        "(weight <= 3) != resilient(2)",
        "weight <= 3 | correlation_immune(2)",  # the constants are in reach, and little else
        "(f(zeros) -> weight <= 3) & (!f(zeros) -> resilient(2))",
    ],
)
def test_a_branch_that_the_runs_miss_is_found_out(runner, prop):
    assert "some branch of an OR" in missed_branch(runner, prop, 6)


@pytest.mark.long
@pytest.mark.parametrize(
    "prop",
    [
        "weight == 5",
        "weight == 5 | symmetric",
        "weight == 5 | (symmetric & weight == 3)",  # no sum of binomials of 6 is 3
        "weight == 5 | (weight == 64 & f(zeros))",
    ],
)
def test_a_branch_that_is_followed_or_small_raises_no_doubt(runner, prop):
    assert missed_branch(runner, prop, 6) == ""


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "count", "why"),
    [
        ("weight <= 3 | resilient(2)", 6, 16794605, "never reached"),
        (
            "exists a: a != zeros & forall x: f(x) == f(x ^ a)",
            7,
            2342736474457787596800,
            "cannot be followed",
        ),
    ],
)
def test_an_estimate_that_misses_a_branch_is_not_reliable(prop, n, count, why):
    found = bc.approximate(prop, n, error=0.1)
    assert found.high < count and not found.reliable and why in found.reasons[0]


@pytest.mark.long
@pytest.mark.parametrize(
    "draw",
    [lambda rng, size: rng.lognormal(-0.5, 1, size), lambda rng, size: rng.exponential(1, size)],
    ids=["lognormal", "exponential"],
)
def test_wide_intervals_hold_on_skewed_runs(draw):
    """Runs of mean 1, until the rule of `approximate` stops them. Student's alone holds 89%."""
    rng, held = np.random.default_rng(0), 0
    for _ in range(200):
        term = identity_term(1, query("all", 0))
        while len(term.outcomes) < 4000:
            runs = draw(rng, max(8, len(term.outcomes) // 8))
            term.outcomes += [
                job.Outcome(1, False, False, 2**30, {0: int(x * 2**job.FRACTION_BITS)})
                for x in runs
            ]
            if not (summary := Summary([term], 1, None)).doubts():
                break
        interval = summary.interval(0, True)
        held += interval.low <= 1 <= interval.high
    assert held >= 188


def test_masses_survive_rounding():
    masses = np.array([3.0, 2.0**200, 2.0**-100, 1.5 * 2.0**61])
    limbs, shift = thinning._rounded(masses, np.random.default_rng(0))
    back, exponent = thinning._masses(limbs)
    assert np.allclose(np.ldexp(back, shift + exponent), masses, rtol=1e-6, atol=0)


@pytest.mark.long
def test_at_the_timeout_it_gives_the_error_that_it_has():
    outcome = cli(
        "approximate", "monotone", "-n", 7, "--error", 1e-9, "--timeout", 6, "--format", "json"
    )
    (found,) = estimates_of(outcome)
    assert outcome.exit_code == 0 and "time ran out" in found["notes"][0]
    assert found["error"] > 1e-9 and abs(float(found["estimate"]) / DEDEKIND[7] - 1) < 0.1


@pytest.mark.long
def test_a_checkpoint_resumes_and_can_go_further(tmp_path, monkeypatch):
    options = {"checkpoint": tmp_path / "saved", "by_weight": True}
    first = bc.approximate("monotone", 7, error=0.05, **options)
    finer = bc.approximate("monotone", 7, error=0.01, **options)
    assert finer.runs > first.runs
    run = job.RunsJob.run
    monkeypatch.setattr(
        job.RunsJob, "run", lambda self, *x: run(self, *x) if not self._split.by_weight else 1 / 0
    )
    assert bc.approximate("monotone", 7, error=0.01, **options).distribution == finer.distribution
    with pytest.raises(bc.CheckpointError):
        bc.approximate("monotone", 7, seed=1, **options)


@pytest.mark.long
def test_the_formats(tmp_path):
    arguments = "approximate", "monotone", "-n", "2..3", "--by-weight"
    lines = cli(*arguments, "--format", "csv").stdout.splitlines()
    assert lines[0] == "property,n,up_to,by,value,estimate,low,high,reliable"
    assert lines[1] == "monotone,2,none,weight,,6.00000e0,5.99999e0,6.00001e0,yes"
    assert all("95" in cli(*arguments, "--format", x).stdout for x in ("markdown", "latex"))
    for words in arguments, arguments[:-1]:
        assert cli(*words, "--plot", tmp_path / "plot.svg").exit_code == 0
        assert (tmp_path / "plot.svg").stat().st_size
    assert "95%" in bc.approximate("monotone", 2)._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["monotone", "-n", 13], 3),
        (["threshold", "-n", 9], 3),
        (["monotone", "-n", 3, "--error", 0], 2),
        (["monotone", "-n", 3, "--error", "nan"], 2),
        (["monotone", "-n", 3, "--seed", -1], 2),
        (["monotone", "-n", 3, "--up-to", "np"], 2),
        (["1 / weight > 0", "-n", 3], 2),
    ],
)
def test_refusals(arguments, code):
    assert cli("approximate", *arguments).exit_code == code


def test_a_refusal_for_time_mentions_it():
    assert "approximate" in cli("count", "balanced", "monotone", "-n", 9).stderr
    assert "approximate" not in cli("count", "monotone", "-n", 13).stderr


@pytest.mark.long
def test_verify_holds_a_lone_count_against_an_estimate(runner, monkeypatch):
    monkeypatch.setattr(general, "_CHECK_SECONDS", 600)

    def check(count, name="lift"):
        checks = general.Checks(METHODS[name](query("monotone", 7)), Outcome([count], (), 0), {})
        return runner.supervise(lambda: list(checks.estimate()))

    assert "independent estimate" in check(DEDEKIND[7])[0]
    assert check(DEDEKIND[7], "population") == []
    with pytest.raises(DoubtError, match="far from the count"):
        check(DEDEKIND[7] * 11 // 10)
