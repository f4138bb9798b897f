"""`population`'s choices may change its time and never its count, so every one of them is tried."""

import random
from collections import Counter
from itertools import permutations
from math import comb, prod

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import boolcount as bc
from benchmarks.reach import sequences, terms
from boolcount.enumerate.population import classes, compiler, job, lanes, pilot
from boolcount.enumerate.population.classes import BINARY, BLOCKS, COMPONENTS, ORDERS, Order, Stage
from boolcount.enumerate.population.job import PopulationJob, Strategy
from boolcount.enumerate.population.lanes import Tables, integers, merged
from boolcount.enumerate.population.narrowing import transitively_reduced
from boolcount.enumerate.population.stepping import LANES, WORDS
from boolcount.enumerate.population.substitution import Reduced
from boolcount.enumerate.population.symmetries import Symmetries
from boolcount.planning.methods.population import Population

from ..strategies import problems
from ..support import needs_ganak, query
from .test_lift import KROM, LINEAR, MATROID, REGULAR

ALL_ORDERS = ORDERS + [Order(x, down) for x in (BLOCKS, COMPONENTS) for down in (False, True)]
CUBES = ["bdd-cubes", pytest.param("ganak-cubes", marks=needs_ganak)]


@pytest.fixture
def cramped(monkeypatch):
    """Small problems too are split into chunks and shares, and have stages from the first cell."""
    monkeypatch.setattr(job, "CHUNK_WORDS", 4 * WORDS)
    monkeypatch.setattr(lanes, "_SLICE_WORK", 2**14)
    monkeypatch.setattr(classes, "_FIRST_STAGE", 1)
    monkeypatch.setattr(classes, "_SHARE_TABLES", 2)
    monkeypatch.setattr(classes, "_UNMERGED_TABLES", 4)


def by_some_strategy(runner, asked, rng):
    def count():
        question, order = Population(asked).question, rng.choice(ALL_ORDERS)
        stages = len(question.route(order).stages)
        strategy = Strategy(
            order, rng.choice([stages, rng.randint(0, stages)]), rng.choice([1, 16])
        )
        units, tables = (chosen := PopulationJob(question, strategy)).prepare()
        return tuple(map(sum, zip(*(chosen.run(tables, k) for k in range(units)), strict=True)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiler, "_EARLY_PER_CELL", rng.choice([0, 4, 10**6]))
        return runner.supervise(count)


@pytest.mark.long
@settings(max_examples=150)
@given(problems([2, 3, 4, 4]), st.randoms(use_true_random=True), st.booleans())
def test_random_formulas_under_every_strategy(by, runner, cramped, problem, rng, by_weight):
    assume(runner.supervise(lambda: len(query(*problem).circuit.gates)) < 400)
    expected = by("brute", *problem, by_weight=by_weight)
    found = by_some_strategy(runner, query(*problem, by_weight=by_weight), rng)
    assert found == (expected.weights or (expected.count,))


@settings(max_examples=12)
@given(
    problems([5]),
    st.sampled_from(["monotone", KROM, LINEAR, MATROID, "weight <= 4"]),
    st.randoms(use_true_random=True),
)
def test_random_formulas_against_enum(by, runner, cramped, problem, base, rng):
    assume(query(*problem).steps < 10**5 and len(query(*problem).circuit.gates) < 150)
    prop = f"({base}) & {problem[0]}"
    found = by_some_strategy(runner, query(prop, 5, by_weight=True), rng)
    assert found == by("enum", prop, 5, by_weight=True).weights


@pytest.mark.long
@pytest.mark.parametrize("seed", range(40))
def test_random_sums_against_all_tables(runner, cramped, seed):
    """Required, negated and nested, with coefficients of both signs and past 64 bits."""
    rng, scale = random.Random(seed), [1, 1, 3, 2**31, 2**64][seed % 5]
    values = (np.arange(2**8)[:, None] >> np.arange(8) & 1).astype(object)
    points = [
        "zeros",
        *(" | ".join(f"e({3 - i})" for i in range(3) if x >> i & 1) for x in range(1, 8)),
    ]

    def bounded():
        factors = [rng.randint(-4, 4) * scale + rng.randint(-1, 1) for _ in points]
        sums = values @ np.array(factors, object)
        low, high = sorted(rng.choices(sums.tolist(), k=2))
        text = " + ".join(f"({c}) * f({x})" for c, x in zip(factors, points, strict=True))
        return f"(({low}) <= {text} <= ({high}))", (low <= sums) & (sums <= high)

    (a, in_a), (b, in_b) = bounded(), bounded()
    for text, holds in ((f"{a} & {b}", in_a & in_b), (f"!{a} | {b}", ~in_a | in_b)):
        assert by_some_strategy(runner, query(text, 3), rng) == (holds.sum(),)


@pytest.mark.long
@pytest.mark.parametrize("group", ["perm", "np", "npn", "n", "nn"])
@pytest.mark.parametrize("prop", ["unate", "self_dual & nondegenerate", "degree <= 2", "balanced"])
def test_classes_under_every_group(by, prop, group):
    by_weight = group not in ("npn", "nn")
    for n in (0, 1, 4):
        found, expected = (by(m, prop, n, group, by_weight) for m in ("population", "brute"))
        assert (found.count, found.weights) == (expected.count, expected.weights)


def test_classes_under_the_linear_groups(by):
    assert by("population", "all", 4, "affine").count == 32  # A000214
    assert by("population", "all", 3, "linear").count == 20  # A000585


@pytest.mark.long
@pytest.mark.parametrize(
    ("oeis", "n"),
    [
        ("A058673", 8),  # matroids
        ("A055545", 7),  # their classes
        ("A000798", 8),  # topologies
        ("A006116", 8),  # linear codes
        ("A056642", 8),  # linear spaces, by sums
        ("A102896", 6),  # Moore families
        ("A132183", 8),  # regular functions, without symmetry
        ("A060631", 5),  # independent sets, with negations
        pytest.param("A109457", 7, marks=pytest.mark.long),  # Krom
        pytest.param("A327037", 7, marks=pytest.mark.long),  # the term that we correct
    ],
)
def test_published_terms(oeis, n):
    (row,) = (sequence for sequence in sequences() if sequence["id"] == oeis)
    found = bc.count(row["formula"], n, up_to=row["up_to"], method="population")
    assert found == dict(terms(row))[n]


def test_no_member_one_member_and_counts_of_many_limbs(by):
    for prop, expected in {
        "f(ones) & !f(ones)": 0,
        "weight == 3 & weight == 4": 0,
        "forall x: f(x) <-> wt(x) > 4": 1,
        "weight == 100": comb(256, 100),
        "true": 2**256,
    }.items():
        assert by("population", prop, 8).count == expected
    # Each edge in one direction holds one of three values, of weights 0, 1 and 1.
    prop = "forall x: !(f(x) & f(x ^ e(n)))"
    assert by("population", prop, 10).count == 3**512
    expected = tuple(comb(128, w) * 2**w for w in range(257))
    assert by("population", prop, 8, by_weight=True).weights == expected


def test_merging_carries_between_limbs_and_tells_rows_apart():
    rng = np.random.default_rng(1)
    bits = rng.integers(-2, 1, (3000, 3)) << 62
    numbers = rng.integers(2**62 - 5, 2**62, (3000, 1))
    expected = {}
    for row, (number,) in zip(map(tuple, bits.tolist()), numbers.tolist(), strict=True):
        expected[row] = expected.get(row, 0) + number
    _, rows, multiplicities = merged([Tables(192, bits, numbers)])
    assert dict(zip(map(tuple, rows.tolist()), integers(multiplicities), strict=True)) == expected


@pytest.mark.parametrize(
    ("prop", "group"),
    [
        (KROM, Symmetries((0, 0, 0, 0), (True,) * 4)),
        (MATROID, Symmetries((0, 0, 0, 0), (False,) * 4)),
        (REGULAR, Symmetries((0, 1, 2, 3), (False,) * 4)),
        ("unate & f(e(1)) & !f(e(3))", Symmetries((0, 1, 0, 3), (False,) * 4)),
        ("count(x: f(x) & x[1]) == 3", Symmetries((0, 0, 0, 3), (True, True, True, False))),
    ],
)
def test_the_largest_group_is_found(prop, group):
    assert Population(query(prop, 4)).question.group == group


def test_relabelling_gives_one_image_for_a_whole_class():
    rng = random.Random(1)
    cube = np.array([rng.random() < 0.3 for _ in range(32)]).reshape((2,) * 5)
    images = [
        np.flip(cube.transpose(axes), [i for i in range(5) if signs >> i & 1]).ravel()
        for axes in permutations(range(5))
        for signs in range(32)
    ]
    words = np.array(images) @ (1 << np.arange(32))
    route = Population(query("true", 5)).question.route(Order(BINARY, False))
    tables = Tables(32, words[:, None].copy(), np.ones((len(words), 1), np.int64))
    route.relabel(tables, Stage(32, Symmetries((0,) * 5, (True,) * 5)))
    (form,) = np.unique(tables.bits)
    assert form in words


def test_a_small_memory_budget_makes_it_go_in_chunks(monkeypatch):
    monkeypatch.setenv("BOOLCOUNT_MEMORY", "40M")
    assert bc.count("monotone", 6, method="population", jobs=1) == 7828354


def test_more_classes_than_a_sample_may_hold(runner, monkeypatch):
    monkeypatch.setattr(pilot, "MOST_SAMPLED_BYTES", 1)
    route = Population(query("horn", 6)).question.route(Order(BINARY, False))
    tables = runner.supervise(lambda: route.classes(len(route.stages)))
    assert len(tables.bits) > 8 * LANES
    held = []
    monkeypatch.setattr(
        pilot, "Population", lambda p, t, adds: held.append(t) or lanes.Population(p, t, adds=adds)
    )
    _, is_whole, _, _ = runner.supervise(lambda: pilot._sampled(route, tables, 2))
    assert not is_whole and LANES // 2 < len(held[0].bits) <= 2 * LANES
    assert (2 ** held[0].multiplicities).sum() == pytest.approx(len(tables.bits), rel=0.1)


@pytest.mark.long
@pytest.mark.parametrize("method", CUBES)
def test_solvers_on_the_classes_of_a_face(by, method):
    assert by(method, MATROID, 6).count == 3807  # A058673
    assert by(method, MATROID, 5, "perm").count == 38  # A055545
    assert by(method, "monotone & weight == 3 & weight == 4", 5).count == 0
    prop = "unate & weight < 4"
    assert by(method, prop, 4, by_weight=True).weights == by("brute", prop, 4, "none", True).weights


@settings(max_examples=20)
@given(problems([4]), st.sampled_from(["true", "f(e(1))", "!f(zeros) & weight < 9"]))
def test_random_formulas_on_the_classes_of_a_face(by, problem, condition):
    prop = f"{condition} & {problem[0]}"
    assert by("bdd-cubes", prop, 4).count == by("brute", prop, 4).count


@pytest.mark.long
def test_a_solver_on_those_cubes_confirms_lift_and_neither_of_its_own_parts():
    statuses = {
        other: bc.verify(MATROID, 5, methods=["bdd-cubes", other]).status
        for other in ("lift", "population", "bdd", "enum")
    }
    assert statuses == {"lift": "agree"} | dict.fromkeys(
        ["population", "bdd", "enum"], "unconfirmed"
    )


def test_a_poset_is_counted_in_blocks(runner):
    """A132183(9)."""
    pilot = Population(query(REGULAR, 9)).pilot
    assert runner.supervise(lambda: pilot.measure(2)).order.shape == BLOCKS
    assert bc.count(REGULAR, 9, method="population") == 284432730176


@pytest.mark.parametrize("seed", range(20))
def test_dropping_implied_implications_keeps_the_solutions(seed):
    """Cycles and contradictions too, against trying all tables."""
    rng = np.random.default_rng(seed)
    cells = np.array([rng.choice(10, 2, replace=False) for _ in range(rng.integers(1, 40))])
    signs = [0, 1] if seed % 2 else rng.integers(0, 2, cells.shape)
    pairs, steps = (
        2 * np.sort(cells, axis=1) + signs,
        rng.permutation(10) if seed % 4 != 1 else np.arange(10),
    )
    values = np.arange(1024)[:, None] >> np.arange(20) // 2 & 1 ^ np.arange(20) % 2
    problem = Reduced((pairs,), None, [], np.arange(10))
    (kept,) = transitively_reduced(problem, steps).clauses
    assert (
        values[:, kept].any(axis=2).all(axis=1) == values[:, pairs].any(axis=2).all(axis=1)
    ).all()


def test_only_the_covering_pairs_of_a_chain_are_kept():
    pairs = np.array([[2 * a + 1, 2 * b] for a in range(6) for b in range(a + 1, 6)])
    (kept,) = transitively_reduced(Reduced((pairs,), None, [], np.arange(6)), np.arange(6)).clauses
    assert kept.tolist() == [[2 * a + 1, 2 * a + 2] for a in range(5)]


def test_independent_parts_are_set_one_after_the_other(runner):
    """At most one set of each sum, so the count is a product over the sums."""
    total = "sum(i in vars: i * {}[i])".format
    prop = f"forall x, y: f(x) & f(y) & x != y -> {total('x')} != {total('y')}"
    sums = Counter(sum(i + 1 for i in range(8) if x >> i & 1) for x in range(256))
    assert (
        runner.supervise(lambda: Population(query(prop, 8)).pilot.measure(1)).order[0] == COMPONENTS
    )
    assert bc.count(prop, 8, method="population") == prod(1 + k for k in sums.values())
