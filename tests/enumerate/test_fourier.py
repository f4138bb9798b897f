"""`fourier`, against publications, hand proofs, `brute` and `lift`."""

import random
from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

import numpy as np
import pytest

import boolcount as bc
from boolcount.fourier import characters, choosing, codes, congruences
from boolcount.fourier.conditions import as_systems
from boolcount.models.symmetry.partitions import partitions
from boolcount.planning.methods import METHODS
from boolcount.theory.tallies import combine
from boolcount.work.runner import Runner
from tests.support import SEQUENCES, query

DEGREE = "count(x: f(x) & x[{}])"
GRAPH = "(forall x: f(x) -> wt(x) == 2)"
UNIFORM = "(forall x, y: f(x) & f(y) -> wt(x) == wt(y))"
REGULAR = f"(forall i, j in vars: {DEGREE.format('i')} == {DEGREE.format('j')})"
COVER = "!f(zeros) & (forall i in vars: exists x: f(x) & x[i])"
RESILIENT_7 = 23478015754788854439497622689296  # Le Bars and Viola
IMMUNE_7 = 171522187398423323340476473786538  # A006853
RESILIENT = [
    "resilient(1)",
    "forall a: wt(a) <= 1 -> walsh(a) == 0",
    f"balanced & forall i in vars: {DEGREE.format('i')} == 2 ** (n - 2)",
    f"(forall i in vars: 2 * {DEGREE.format('i')} == weight) & balanced",
    f"{REGULAR} & {DEGREE.format('1')} == 2 ** (n - 2) & balanced",
    "forall i in vars: balanced of (x: f(x) ^ x[i]) & balanced",
]


def of_degree(degree):
    return f"(forall i in vars: {DEGREE.format('i')} == {degree})"


def count(text, n, up_to="none"):
    return bc.count(text, n, method="fourier", up_to=up_to, timeout=15)


def tally(text, n, method, up_to="none", by_weight=False):
    found = METHODS[method](query(text, n, up_to, by_weight)).outcome(Runner()).tally
    return found if by_weight else [sum(found)]


def jobs_of(text, n, by_weight=False):
    return [
        task.job() for task in METHODS["fourier"](query(text, n, "none", by_weight)).plan().tasks
    ]


@pytest.mark.parametrize(
    ("text", "n", "expected"),
    [
        *(
            ("correlation_immune(1)", n, x)
            for n, x in SEQUENCES["correlation_immune(1)", "none"].items()
        ),
        *((text, 7, RESILIENT_7) for text in RESILIENT),
        (f"{COVER} & {REGULAR}", 6, 1069418570520767),  # A319190
        (f"!f(zeros) & exists d in 1..2 ** (n - 1): {of_degree('d')}", 6, 1069418570520767),
        (f"exists d in 0..2 ** n: weight == 2 * d & {of_degree('d')}", 7, IMMUNE_7),
        (f"{COVER} & {UNIFORM} & {REGULAR}", 7, 5012107),  # A319189
        (f"{GRAPH} & {of_degree(3)}", 12, 11555272575),  # A002829
        (f"{GRAPH} & {of_degree(4)}", 11, 5188453830),  # A005815
        (f"{GRAPH} & {of_degree(1)}", 14, factorial(14) // factorial(7) // 2**7),
        (f"{GRAPH} & {REGULAR}", 8, 45936),  # A295193
        (f"{GRAPH} & exists d in 0..n: {of_degree('d')}", 8, 45936),
        (f"{GRAPH} & forall i in vars: {DEGREE.format('i')} <= 1", 10, 9496),  # involutions
        (f"{GRAPH} & forall i in vars: {DEGREE.format('i')} % 2 == 0", 12, 2 ** comb(11, 2)),
        (f"!f(zeros) & {of_degree(1)}", 9, 21147),  # Bell's number
        (f"!f(zeros) & {of_degree(2)}", 7, 424400),  # A002718
        (f"balanced & forall i in vars: {DEGREE.format('i')} % 2 == 0", 5, 18796230),  # A340312
        ("degree <= 1 & balanced", 8, 2**9 - 2),
        (f"{GRAPH} & {of_degree(3)}", 11, 0),  # the degrees add up to an even number
        (f"{GRAPH} & {of_degree('n - 1')}", 12, 1),
        ("balanced & weight == 3", 6, 0),
        ("weight % 3 == 0", 7, sum(comb(128, w) for w in range(0, 129, 3))),
        ("all", 12, 2**4096),
    ],
    ids=lambda value: str(value)[:60],
)
def test_known_counts(text, n, expected):
    assert count(text, n) == expected


def test_classes():
    """Rasoolzadeh (ToSC 2023) for the functions, and A005176 for the graphs."""
    assert count("resilient(1)", 5, up_to="npn") == 256
    assert count(f"{GRAPH} & {REGULAR}", 8, up_to="perm") == 22


def test_light_immune_functions_by_the_formula_of_palmer_read_and_robinson():
    """Pólya's theorem on the order of the true points: each variable is 1 on half of them."""
    found = tally("correlation_immune(1)", 7, "fourier", by_weight=True)
    for weight in range(2, 22, 2):
        expected = 0
        for cycles in partitions(weight):
            halves = np.array([1], object)
            for length in cycles:
                halves = np.pad(halves, (0, length)) + np.pad(halves, (length, 0))
            order = prod(k ** cycles.count(k) * factorial(cycles.count(k)) for k in set(cycles))
            expected += Fraction((-1) ** len(cycles) * int(halves[weight // 2]) ** 7, order)
        assert found[weight - 1 : weight + 1] == [0, expected]


def test_the_weights_of_a_code_from_its_dual_and_from_itself():
    """RM(3, 5) and RM(1, 5) are each other's duals. The words of weight 4 are the planes."""
    assert tally("degree <= 3", 5, "fourier", by_weight=True)[:5] == [
        1,
        0,
        0,
        0,
        32 * 31 * 30 // 24,
    ]
    weights = tally("degree <= 1", 5, "fourier", by_weight=True)
    assert {w: x for w, x in enumerate(weights) if x} == {0: 1, 16: 62, 32: 1}
    assert [jobs_of(f"degree <= {d}", 5, True)[0]._is_dual for d in (3, 1)] == [True, False]


def test_symmetries_are_found_however_the_equations_are_written():
    for text in RESILIENT:
        (job,) = jobs_of(text, 8)
        assert job.label == "fourier modulo 67"
        assert job._characters.count(0, 10) == comb(34 + 8, 9)


@pytest.mark.parametrize(
    ("values", "weight"),
    [
        ("0..8", "2 * d"),
        ("2..8", "2 * d - 1"),
        ("1..7", "16 - d"),
        ("0..8", "weight"),
        ("0..8", "d + d % 3"),  # not on a line
    ],
)
def test_right_hand_sides_on_a_line_with_and_without_gaps(values, weight):
    degrees = f"{DEGREE.format(1)} == d & {DEGREE.format(2)} == 8 - d"
    for gap in (-1, 4):
        text = f"exists d in {values}: d != {gap} & weight == {weight} & {degrees}"
        assert tally(text, 4, "fourier", by_weight=True) == tally(text, 4, "brute", by_weight=True)


def random_condition(rng, n):
    i, j = rng.randint(1, n), rng.randint(1, n)
    a, b, c = (rng.randint(-2, 3) for _ in range(3))
    forms = [
        "weight",
        "walsh(e({}))",
        DEGREE,
        f"sum(x: f(x) * ({a} * x[{{}}] + {b} * x[{j}] + {c}))",
        f"sum(x: f(x) * (wt(x) - {a}) * x[{{}}])",
        "count(x: f(x) & x[{}] & wt(x) <= 2)",
        f"{DEGREE} - {DEGREE.format(j)}",
    ]
    form, value = rng.choice(forms), rng.choice([0, 0, 1, 2, 2, 3, 4, 2 ** (n - 2), 2 ** (n - 1)])
    test = rng.choice([f"== {value}"] * 5 + [f"<= {value}", f"!= {value}", "% 2 == 0", "% 3 == 1"])
    return rng.choice(
        [
            *[f"({form.format(i)}) {test}"] * 2,
            *[f"(forall i in vars: ({form.format('i')}) {test})"] * 4,
            f"(exists i in vars: ({form.format('i')}) {test})",
            f"(exists x: f(x) & x[{i}])",
            f"(exists d in {a}..{b + 9}: forall i in vars: ({form.format('i')}) == d + {c} * i)",
            f"(exists d in {a}..2 ** n: weight == {b} * d + {c} & {of_degree('d')})",
            rng.choice([REGULAR, COVER, GRAPH, "correlation_immune(1)", "degree <= 2", "balanced"]),
            rng.choice([UNIFORM, f"(forall x, y: x[{i}] & wt(y) == 1 -> (f(x) -> f(y)))"]),
            rng.choice(["f(ones)", "self_dual", "(forall x: f(x) <-> f(~x))", f"!f(e({i}))"]),
        ]
    )


def random_property(rng, n):
    parts = [random_condition(rng, n) for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.25:
        parts[0] = f"(({parts[0]}) {rng.choice('|^')} ({random_condition(rng, n)}))"
    return " & ".join(parts)


def every_way(text, n, by_weight):
    """A tally for each of the ways that `fourier` chooses among, and for the next modulus."""
    space, core = query(text, n).constraint.parts
    signed = []
    for system, times in as_systems(core, space).items():
        jobs = [job for above in (1, 7) for job in choosing._jobs(system, space, by_weight, above)]
        tallies = [Runner().total(job) for job in jobs if job.seconds < 0.03]
        signed.append([(times, tally) for tally in tallies])
    zeros = [(0, [0] * (2**n + 1 if by_weight else 1))]
    ways = range(max(map(len, signed), default=1) if all(signed) else 0)
    return [combine([*zeros, *(some[k % len(some)] for some in signed)]) for k in ways]


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 8))]
)
def test_every_way_agrees_with_brute_or_lift_on_random_systems(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(12 if seed < 2 else 30):
        n, by_weight = rng.choice([2, 3, 4, 4] + [5] * (seed >= 2)), rng.random() < 0.3
        text = random_property(rng, n)
        try:
            tallies = every_way(text, n, by_weight)
        except bc.OutOfReachError:
            continue
        expected = tally(text, n, "brute" if n < 5 else "lift", by_weight=by_weight)
        assert tallies == [expected] * len(tallies), (text, n)
        compared += bool(tallies and any(expected))
    assert compared >= 3


@pytest.mark.parametrize("up_to", ["perm", "npn", "cyclic", "affine"])
def test_classes_by_weight_agree_with_brute(up_to):
    texts = ["degree <= 2", "weight % 3 == 2", "degree == 3 & balanced"]
    for text in texts + ["correlation_immune(1)"] * (up_to != "affine"):
        ours, theirs = (tally(text, 4, m, up_to, up_to != "npn") for m in ("fourier", "brute"))
        assert ours == theirs


def test_modulo_any_odd_number_above_the_bound_there_is_no_false_solution():
    rng = np.random.default_rng(0)
    tables = np.array(list(product([0, 1], repeat=8)))
    for _ in range(300):
        rows = rng.choice([[-1, 1], [0, 1], [-2, 3]][rng.integers(3)], (rng.integers(1, 5), 8))
        targets = rows @ tables[rng.integers(256)] + (rng.random(len(rows)) < 0.1)
        errors = tables @ rows.T - targets
        least = congruences._bound(np.column_stack([rows, targets])) + 1 | 1
        for modulus in (least, least + 2):
            assert ((errors % modulus).any(axis=1) == errors.any(axis=1)).all()


def test_steps_and_units_cover_each_character_and_word_once(monkeypatch):
    monkeypatch.setattr(characters, "_STEP", 300)
    monkeypatch.setattr(characters, "_UNIT", 10**5)
    monkeypatch.setattr(codes, "_STEP_BITS", 2)
    monkeypatch.setattr(codes, "_UNIT_BITS", 2)
    for text, expected in (("resilient(1)", 807980), ("degree <= 3", 2**26)):
        (job,) = jobs_of(text, 5)
        assert job.prepare()[0] >= 4
        assert Runner().total(job) == [expected]


@pytest.mark.parametrize("text", ["resilient(1)", "degree <= 3 & balanced"])
def test_a_wrong_unit_is_noticed(text):
    (job,) = jobs_of(text, 5)
    first, *rest = job.run(job.prepare()[1], 0)
    job.finish([first, *rest])
    with pytest.raises(bc.InconsistencyError):
        job.finish([first + 1, *rest])


@pytest.mark.parametrize(
    ("text", "n", "reason"),
    [
        ("horn", 5, "no short sum"),
        ("sac", 5, "not linear in the cells"),
        ("monotone", 5, "no short sum"),
        ("bent", 8, "too many characters"),
        ("sum(x: f(x) * 3 ** (3 * wt(x))) == 757", 4, "takes over 16384 values"),
        ("degree <= 2 & balanced", 10, "over 256 XOR equations"),
    ],
)
def test_a_refusal_gives_its_reason(text, n, reason):
    with pytest.raises(bc.OutOfReachError, match=reason):
        count(text, n)


@pytest.mark.long
def test_the_forecast_waits_for_a_long_grounding_of_the_right_kind():
    text = f"exists d in 0..2 ** n: weight == 2 * d & {of_degree('d')}"
    assert bc.estimate(text, 8).method == "fourier"


def test_it_is_a_family_of_its_own():
    assert [m.name for m in METHODS.values() if m.family == "fourier"] == ["fourier"]
    assert bc.verify("correlation_immune(1)", 5, methods=["fourier", "lift"]).status == "agree"
