"""`lift`'s choices may change its time and never its count, so every one of them is tried."""

import random
from itertools import combinations, islice, permutations
from math import comb

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import boolcount as bc
from benchmarks.reach import sequences
from boolcount.enumerate.lift import cache, faces, job, layout, members, refinement, searcher
from boolcount.enumerate.lift.job import LiftJob
from boolcount.enumerate.lift.sieve import sieve_of
from boolcount.enumerate.lift.strategy import PLAIN, Strategy, strategies
from boolcount.enumerate.lift.sums.conditions import conditions_of
from boolcount.enumerate.lift.sums.join import SumsJob
from boolcount.models.symmetry.detection import Group
from boolcount.planning.methods.lifting import Lift

from ..strategies import problems
from ..support import query

INDEPENDENT = "forall x: forall i in vars: !(f(x) & f(x ^ e(i)))"
KROM = "forall x, y, z: f(x) & f(y) & f(z) -> f(x & y | y & z | x & z)"
LINEAR = "f(zeros) & forall x, y: f(x) & f(y) -> f(x ^ y)"
MATROID = (
    "antitone & f(zeros) & forall x, y: f(x) & f(y) & wt(x) < wt(y)"
    " -> exists i in vars: y[i] & !x[i] & f(x | e(i))"
)
REGULAR = (
    "monotone & forall x: forall i in vars:"
    " i < n -> (f(x) & x[i + 1] & !x[i] -> f(x ^ e(i) ^ e(i + 1)))"
)
TOPOLOGY = "f(zeros) & f(ones) & forall x, y: f(x) & f(y) -> f(x & y) & f(x | y)"


def subject_of(asked):
    return Lift(asked).subject


@pytest.fixture
def eager(monkeypatch):
    """Small tables take the levels in between too, and the cache is often emptied."""
    monkeypatch.setattr(faces, "_SYMMETRIC", 2)
    monkeypatch.setattr(faces, "_FREE_TO_LIST", 2)
    monkeypatch.setattr(faces, "_FREE_TO_COUNT", 2)
    monkeypatch.setattr(searcher, "_MOST_CACHE_BYTES", 2**17)
    monkeypatch.setattr(job, "_MOST_UNITS", 4)


def by_strategy(runner, asked, strategy):
    def count():
        lifting = LiftJob(subject_of(asked), strategy, asked.by_weight)
        units, tables = lifting.prepare()
        return tuple(map(sum, zip(*(lifting.run(tables, k) for k in range(units)), strict=True)))

    return runner.supervise(count)


@pytest.mark.long
@settings(max_examples=150)
@given(problems([4]), st.sampled_from(strategies(4)), st.booleans())
def test_random_formulas_under_every_strategy(by, runner, eager, problem, strategy, by_weight):
    assume(runner.supervise(lambda: len(query(*problem).circuit.gates)) < 400)
    expected = by("brute", *problem, by_weight=by_weight)
    found = by_strategy(runner, query(*problem, by_weight=by_weight), strategy)
    assert found == (expected.weights or (expected.count,))


@pytest.mark.long
@settings(max_examples=30)
@given(
    problems([5, 6]),
    st.sampled_from(["monotone", KROM, LINEAR, MATROID, "weight <= 3", "self_dual & unate"]),
    st.data(),
)
def test_random_formulas_against_enum(by, runner, eager, problem, base, data):
    text, n = problem
    asked = query(f"({base}) & {text}", n, by_weight=True)
    assume(base not in (KROM, LINEAR) or n == 5)  # at n=6, one slow to ground and one past enum
    alone = query(text, asked.n)
    assume(alone.steps < 10**5 and len(alone.circuit.gates) < 300)
    strategy = data.draw(st.sampled_from([s for s in strategies(asked.n) if s.dimension > 2]))
    assume(base != "monotone" or asked.n == 5 or subject_of(asked).has_symmetry)
    assert (
        by_strategy(runner, asked, strategy)
        == by("enum", asked.label, asked.n, "none", True).weights
    )


@pytest.mark.long
@pytest.mark.parametrize("group", ["perm", "np", "npn"])
@pytest.mark.parametrize("prop", ["unate", "self_dual & nondegenerate", "degree <= 2", "balanced"])
def test_classes_under_every_group(by, prop, group):
    by_weight = group != "npn"
    for n, other in ((3, "brute"), (4, "brute"), (5, "formula" if prop == "balanced" else "enum")):
        found, expected = (by(method, prop, n, group, by_weight) for method in ("lift", other))
        assert (found.count, found.weights) == (expected.count, expected.weights)


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "up_to", "expected"),
    [
        (MATROID, 8, "none", 10607540),  # A058673
        (MATROID, 7, "perm", 306),  # A055545
        (TOPOLOGY, 8, "none", 642779354),  # A000798
        (KROM, 7, "none", 5167757614),  # A109457
        (LINEAR, 8, "none", 417199),  # A006116
        (REGULAR, 9, "none", 284432730176),  # A132183
        (INDEPENDENT, 6, "np", 519195),  # A060631
        (
            "weight > 0 & forall x, y: f(x) & f(y) -> x <= y | y <= x",
            9,
            "none",
            28349043,
        ),  # A007047
        ("correlation_immune(1)", 6, "none", 503483766022188),  # A006853
    ],
    ids=range(9),
)
def test_published_terms(prop, n, up_to, expected):
    assert bc.count(prop, n, up_to=up_to, method="lift") == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prop", "n", "expected"),
    [(MATROID, 9, 126240373826), (INDEPENDENT, 7, 78685477899897082403), ("bent", 6, 5425430528)],
    ids=range(3),
)
def test_longer_published_terms(prop, n, expected):
    assert bc.count(prop, n) == expected


def test_counts_past_128_bits(by):
    """Each pair of opposite points holds one of 3 values, of weights 0, 1 and 1."""
    prop = "forall x: !(f(x) & f(~x))"
    assert by("lift", prop, 12).count == 3**2048
    expected = tuple(comb(256, w) * 2**w for w in range(513))
    assert by("lift", prop, 9, by_weight=True).weights == expected
    assert by("lift", "weight == 100", 8).count == comb(256, 100)


@pytest.mark.parametrize(
    ("prop", "group"),
    [
        (KROM, Group((0, 0, 0, 0), (True,) * 4)),
        (MATROID, Group((0, 0, 0, 0), (False,) * 4)),
        (REGULAR, Group((0, 1, 2, 3), (False,) * 4)),
        ("unate & f(e(1)) & !f(e(3))", Group((0, 1, 0, 3), (False,) * 4)),
        ("forall x: x[1] -> (f(x) -> f(x ^ e(2)))", Group((0, 0, 2, 3), (True, True, True, False))),
    ],
)
def test_the_largest_group_is_found(prop, group):
    assert subject_of(query(prop, 4))._found == group


def test_a_form_is_an_image_and_a_class_has_one():
    rng, images = random.Random(1), []
    cube = np.array([rng.random() < 0.3 for _ in range(64)]).reshape((2,) * 6)
    for axes in permutations(range(6)):
        image = np.flip(cube.transpose(axes), [i for i in range(6) if rng.random() < 0.5])
        images.append(np.packbits(image.ravel(), bitorder="little").view("<i8"))
    tables = np.array(images)
    assert set(refinement.canonize(tables, 64, np.zeros(6, int), np.ones(6, int))) == {1}
    (form,) = np.unique(tables)
    every = (
        np.flip(cube.transpose(axes), [i for i in range(6) if signs >> i & 1])
        for axes in permutations(range(6))
        for signs in range(64)
    )
    assert any(np.packbits(x.ravel(), bitorder="little").view("<i8")[0] == form for x in every)


def test_keys_decide_and_not_their_hashes(runner):
    """Every entry is given another's hash, and the cache must then miss."""
    encoded = subject_of(query("horn", 5)).encoded(PLAIN)
    search, start = searcher.Searcher(encoded, True, 2**27), np.zeros((1, 2), np.int64)
    assert sum(search.count(start, np.ones(1, np.int64), 0, 0)) == 2771104
    (registers, _, entries), at, altered = search._memory.cache, 0, 0
    while at < registers[cache.END]:
        count = at + cache.KEY + entries[at + cache.KEY] - layout.SIZE
        entries[count - 1 : count + 1] += 1  # the key's last word, and the count
        at, altered = count + entries[at + cache.COUNT_SIZE], altered + 1
    assert altered > 100 and sum(search.count(start, np.ones(1, np.int64), 0, 0)) == 2771104


def test_the_cache_stays_within_the_budget(monkeypatch, runner):
    monkeypatch.setenv("BOOLCOUNT_MEMORY", "1M")
    tables = runner.supervise(
        lambda: job.Cubes(subject_of(query("horn", 5)), Strategy(PLAIN, 0, 0), False)
    )
    assert tables.count(tables.cubes, tables.multiplicities) == [2771104]
    room = tables.searchers._idle.get()._memory.cache
    assert 0 < room.entries.nbytes + room.slots.nbytes <= 2**18


@pytest.mark.long
@settings(max_examples=15)
@given(st.randoms(use_true_random=True), st.booleans())
def test_joining_on_sums_against_enum(by, total, rng, by_weight):
    def form():
        mask = rng.choice(["x[1]", "x[2] ^ x[5]", "wt(x) < 3", "true", "x[3] & x[4]"])
        return f"count(x: f(x) {rng.choice('&^')} ({mask}))"

    kinds = [
        "{0} == {1}",
        "({0} == {1} | {0} == 16)",
        "{0} <= {1}",
        "{0} % 3 == 1",
        "!({1} < {0} < 19)",
    ]
    parts = [rng.choice(kinds).format(form(), rng.randint(2, 14)) for _ in range(rng.randint(1, 3))]
    prop = " & ".join([*parts, rng.choice(["correlation_immune(1) & f(ones)", "resilient(1)"])])
    subject = subject_of(query(prop, 5))
    conditions = conditions_of(subject.constraint, subject.places(PLAIN).tolist())
    assume(conditions)
    expected = by("enum", prop, 5, by_weight=by_weight)
    found = total(SumsJob(conditions, subject.group, by_weight))
    assert tuple(found) == (expected.weights or (expected.count,))


def test_listing_past_seven_variables():
    found = list(bc.functions(f"({LINEAR}) & forall x: f(x) -> x <= (e(1) | e(2) | e(8))", 8))
    assert len(found) == 1 + 7 + 7 + 1 and found == sorted(set(found))
    first = list(islice(bc.functions(MATROID, 8), 3))
    assert [f.weight for f in first] == [1, 2, 2] and first[1][128] and first[2][64]


@pytest.mark.parametrize(
    ("prop", "strategy"),
    [
        (MATROID, Strategy("mirrored", 4, 0)),
        (f"({INDEPENDENT}) & weight == 3", Strategy("plain", 3, 1)),
        ("monotone & f(e(2)) | affine & f(e(2))", Strategy("opposite", 2, 0)),
    ],
)
def test_samples_are_uniform(runner, eager, prop, strategy):
    population = [int(f.bits, 2) for f in bc.functions(prop, 4)]
    draw = runner.supervise(
        lambda: members.sampler(subject_of(query(prop, 4)), strategy, random.Random(1))
    )
    drawn, counts = np.unique(draw(15 * len(population)), return_counts=True)
    freedom = len(population) - 1
    assert drawn.tolist() == population
    assert ((counts - 15) ** 2 / 15).sum() < freedom + 5 * (2 * freedom) ** 0.5


@pytest.mark.long
def test_samples_past_seven_variables():
    drawn = bc.sample(LINEAR, 8, 5, seed=1)
    points = [{x for x in range(256) if f[x]} for f in drawn]
    assert len(set(drawn)) == 5 and all({x ^ y for x in p for y in p} == p for p in points)


@pytest.mark.long
@settings(max_examples=25)
@given(st.randoms(use_true_random=True), st.booleans())
def test_the_sieve_against_enum(by, total, rng, by_weight):
    value, op = rng.choice(["f(x)", "!f(x)"]), rng.choice(["&", "!=", ">"])
    wide = [
        f"forall i in vars: exists x: {value} & x[i]",
        f"forall i, j in vars: i != j -> exists x: {value} & x[i] {op} x[j]",
        f"forall i in vars: exists x: {value} & wt(x) + {rng.randint(1, 3)} * x[i] > i - 1",
        f"exists x: {value} & wt(x) == 2",
    ]
    others = ["horn", "antitone", "intersecting", "weight < 4", "self_dual", "f(ones) & krom"]
    prop = " & ".join(
        f"({part})" for part in [*rng.sample(wide, rng.randint(1, 3)), rng.choice(others)]
    )
    assume(sieve := sieve_of(subject_of(query(prop, 5)), by_weight))
    expected = by("enum", prop, 5, by_weight=by_weight)
    assert tuple(total(sieve)) == (expected.weights or (expected.count,))


def test_the_sieve_where_a_class_has_two_forms(total):
    """Colour refinement cannot tell a triangle beside a square from a cycle of seven.

    The count is the sum of (-1)^edges 2^(independent sets) over the graphs on seven points.
    """
    prop = "forall i, j in vars: i != j -> exists x: f(x) & x[i] & x[j]"
    graphs, free = np.arange(2**21), np.zeros(2**21, np.int16)
    for x in range(128):
        pairs = (x >> i & x >> j & 1 for i, j in combinations(range(7), 2))
        free += graphs & sum(bit << k for k, bit in enumerate(pairs)) == 0
    signs = np.bincount(free, 1 - 2.0 * (np.bitwise_count(graphs) % 2))
    expected = sum(int(sign) << size for size, sign in enumerate(signs))
    assert total(sieve_of(subject_of(query(prop, 7)), False)) == [expected]


@pytest.mark.long
def test_auto_takes_the_sieve():
    expected = next(s for s in sequences() if s["id"] == "A326961")["terms"][7]
    assert bc.count("!f(zeros) & covering & t1", 7) == int(expected)


CONVEX = "forall x, y, z: x <= y <= z & f(x) & f(z) -> f(y)"


@pytest.mark.parametrize("by_weight", [False, True])
@pytest.mark.parametrize(
    ("prop", "is_halved"),
    [
        (INDEPENDENT, True),
        (CONVEX, True),
        (f"({CONVEX}) & f(e(1) | e(2)) & !f(zeros)", True),
        ("monotone & f(zeros) & !f(ones)", True),
        (f"({INDEPENDENT}) & forall x: f(x) -> sum(i in vars: i * x[i]) % 7 != 1", False),
        (f"({CONVEX}) & weight == 4", False),
        ("horn", False),
    ],
    ids=range(7),
)
def test_one_quarter_is_counted_for_two_only_if_they_are_alike(
    by, runner, prop, is_halved, by_weight
):
    for n, other in ((3, "brute"), (4, "brute"), (5, "enum")):
        asked, expected = query(prop, n, by_weight=by_weight), by(other, prop, n, "none", True)
        for dimension in (0, n - 2):
            found = by_strategy(runner, asked, Strategy("opposite", dimension, 0))
            assert found == (expected.weights if by_weight else (expected.count,))
    formula = runner.supervise(lambda: subject_of(asked).for_counting("opposite")).formula
    assert (formula.doubled < formula.variables) == is_halved


def test_fewer_tables_past_the_face_give_the_same_count(runner):
    """A006116(8). The key tells the two splits apart."""
    asked, both = query(LINEAR, 8), [Strategy(PLAIN, 8, 0, x) for x in (False, True)]
    assert [by_strategy(runner, asked, strategy) for strategy in both] == [(417199,)] * 2
    jobs = runner.supervise(lambda: [LiftJob(subject_of(asked), x, False) for x in both])
    assert jobs[0].key != jobs[1].key
