"""The methods against each other, and against the literature."""

from contextlib import suppress

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.models.symmetry.groups import GROUPS
from boolcount.planning.methods import METHODS

from .strategies import NAMES, problems, weight_conditions, with_definitions
from .support import MONOTONE_FORMULA, SEQUENCES, SIXTEEN, SOLVERS, needs_ganak, query

GENERAL = ["brute", "enum", "lift", "population", *SOLVERS]


def is_willing(name, prop, n):
    """`fourier` can tell only from the grounded constraint."""
    if (method := METHODS[name](query(prop, n))).refusal:
        return False
    try:
        method.examine()
    except bc.OutOfReachError:
        return False
    return True


@pytest.mark.long
@pytest.mark.parametrize(("prop", "up_to"), SIXTEEN)
def test_a_solver_and_an_enumerator_agree_without_a_shared_reduction(by, prop, up_to):
    for n in range(6):
        runs = [by(method, prop, n, up_to, True) for method in ("bdd", "concat", "enum", "lattice")]
        solver, *enumerators, _ = runs
        assert len({run.weights for run in runs}) == 1
        assert solver.count == SEQUENCES[prop, up_to].get(n, 0)
        assert all(run.via == () for run in enumerators)


@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize(("prop", "up_to"), SIXTEEN)
def test_every_solver_counts_the_sixteen(by, method, prop, up_to):
    for n in range(4 if method == "ganak" else 5):
        assert by(method, prop, n, up_to).count == SEQUENCES[prop, up_to].get(n, 0)


@pytest.mark.parametrize("method", ["bdd", "concat", "enum", "lattice"])
def test_six_variables(by, method):
    assert by(method, "monotone", 6).count == 7828354
    assert by(method, "monotone & balanced", 6).count == 492288
    assert by(method, "monotone", 6, "perm").count == 16353


@pytest.mark.long
@needs_ganak
def test_ganak_and_the_lattice_agree_at_seven():
    result = bc.verify("monotone", 7, methods="ganak,lattice")
    assert (result.status, result.count) == ("agree", 2414682040998)


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize(
    ("prop", "n", "expected"),
    [
        ("all", 2, 16),
        ("true", 2, 16),
        ("false", 0, 0),
        ("balanced & balanced", 3, 70),
        ("weight == 0 | weight == 2", 1, 2),
        ("!unate", 2, 2),
        ("correlation_immune(1)", 3, 18),
        ("!balanced", 3, 256 - 70),
        ("weight == 2 ** (n - 1)", 0, 0),
        ("weight % 2 == 1", 3, 128),
        ("weight * 10 ** 30 > 10 ** 30", 2, 11),
        ("1000 * weight + count(x: f(x) & x[1]) == 2001", 2, 4),
        ("degree == n", 3, 128),
        ("forall x: f(x) -> wt(x) * -2**63 < 0", 2, 8),
        ("f(ones) ^ (f(ones) & balanced)", 3, 2**7 - 35),  # C(7, 3) of those are balanced
        ("forall i in vars: forall x: i < n -> (x[i + 1] -> f(x))", 3, 4),
    ],
)
def test_known_trouble(by, method, prop, n, expected):
    assert by(method, prop, n).count == expected


def test_an_unbalanced_function_can_be_correlation_immune():
    assert bc.TruthTable("00100100") in list(bc.functions("correlation_immune(1)", 3))


@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
def test_every_property_and_its_negation_under_every_method(by, name):
    for n in range(4):
        for prop in (name, f"!{name}"):
            methods = [m for m in METHODS if is_willing(m, prop, n)]
            assert len({by(method, prop, n).count for method in methods}) == 1
    assert (
        by("enum", name, 4, by_weight=True).weights == by("brute", name, 4, by_weight=True).weights
    )


@pytest.mark.long
@settings(max_examples=120)
@given(problems([0, 1, 2, 3, 3, 3]))
def test_random_formulas_under_every_method(by, problem):
    expected = by("brute", *problem, by_weight=True)
    for method in GENERAL:
        if method == "ganak" and problem[1] == 3:
            assert by(method, *problem).count == expected.count
        else:
            assert by(method, *problem, by_weight=True).weights == expected.weights, method
    with suppress(bc.OutOfReachError):
        assert by("fourier", *problem, by_weight=True).weights == expected.weights


@pytest.mark.long
@settings(max_examples=250)
@given(problems([4]))
def test_random_formulas_at_four(by, problem):
    expected = by("brute", *problem, by_weight=True)
    assert by("enum", *problem).count == expected.count
    for method in ("enum", "lift", "bdd"):
        assert by(method, *problem, by_weight=True).weights == expected.weights, method


@pytest.mark.long
@settings(max_examples=25)
@given(problems([5]), st.sampled_from(["unate", "horn", "weight <= 5", "self_dual", "degree < 3"]))
def test_random_formulas_where_enum_relaxes_its_halves(by, problem, base):
    prop = f"({base}) & {problem[0]}"
    assume(len(query(prop, 5).circuit.gates) < 1500)
    assert by("enum", prop, 5, by_weight=True).weights == by("bdd", prop, 5, by_weight=True).weights


@pytest.mark.long
@settings(max_examples=35)
@given(problems([2, 3, 3]), st.sampled_from(list(GROUPS)[1:]))
def test_classes_are_counted_right_or_refused_rightly(by, problem, group):
    prop, n = problem
    members = {f.bits for f in bc.functions(prop, n)}
    swaps = [
        [x ^ 3 << i if (x >> i ^ x >> i + 1) & 1 else x for x in range(2**n)] for i in range(n - 1)
    ]
    shifts = [[x ^ 1 << i for x in range(2**n)] for i in range(n)]
    sums = [[x ^ x >> 1 & 1 for x in range(2**n)]]
    turn = [2 * x % 2**n + (x >> n - 1) for x in range(2**n)]
    mirror = [int(f"{x:0{n}b}"[::-1], 2) for x in range(2**n)]
    moves = {"perm": swaps, "n": shifts, "nn": shifts, "linear": swaps + sums}
    moves = (moves | {"cyclic": [turn], "dihedral": [turn, mirror]}).get(group)
    moves = moves or swaps + shifts + (sums if group in ("affine", "ea") else [])
    images = {"".join(f[x] for x in move) for f in members for move in moves}
    if group == "ea":
        images |= {"".join(str(int(bit) ^ x & 1) for x, bit in enumerate(f)) for f in members}
    if group in ("npn", "nn", "ea"):
        images |= {f.translate(str.maketrans("01", "10")) for f in members}
    if images <= members:
        methods = ("brute", "enum", "lift", "population", "sat", "bdd")
        counts = {by(method, prop, n, group).count for method in methods}
        assert counts == {bc.count(prop, n, up_to=group)}
    else:
        with pytest.raises(bc.NotInvariantError):
            bc.count(prop, n, up_to=group)


@pytest.mark.long
@pytest.mark.parametrize("base", ["all", "monotone", "antitone", "unate"])
@pytest.mark.parametrize("degeneracy", ["all", "nondegenerate", "!nondegenerate"])
@pytest.mark.parametrize(
    "weight", ["all", "balanced", "!balanced", "weight == 3", "weight % 4 == 0"]
)
def test_reductions_equal_the_definition(by, base, degeneracy, weight):
    prop, method = f"{base} & {degeneracy} & {weight}", "formula" if base == "all" else "lattice"
    groups = ["none", "perm", "np"] if base in ("all", "unate") else ["none", "perm"]
    for n in range(5):
        for group in groups:
            expected = by("brute", prop, n, group, True)
            assert by(method, prop, n, group, True).weights == expected.weights
            assert by(method, prop, n, group).count == expected.count
        if "np" in groups and "weight" not in weight:
            assert by(method, prop, n, "npn").count == by("brute", prop, n, "npn").count


@pytest.mark.parametrize(
    "prop",
    ["!monotone", "unate & !antitone", "balanced & !unate & nondegenerate", "monotone & !unate"],
)
def test_complements_equal_the_definition(by, prop):
    for n in range(5):
        for group in ("none", "perm"):
            expected = by("brute", prop, n, group, True)
            assert by("lattice", prop, n, group, True).weights == expected.weights
            assert by("lattice", prop, n, group).count == expected.count
    assert by("lattice", "!unate", 4, "npn").count == 222 - 17
    assert bc.count("unate & !monotone", 7) == 309075799150640 - 2414682040998


@pytest.mark.long
@settings(max_examples=150)
@given(st.sampled_from([bc.all, bc.monotone, bc.unate, ~bc.unate]), weight_conditions)
def test_conditions_on_weight_however_they_are_named(by, base, condition):
    prop = base & condition
    assert tuple(bc.weights(prop, 3)) == by("brute", prop, 3, by_weight=True).weights


@pytest.mark.long
@settings(max_examples=100)
@given(with_definitions(3))
def test_random_definitions_under_every_willing_method(by, prop):
    willing = [m for m in METHODS if "ganak" not in m and is_willing(m, prop, 3)]
    assert len({by(method, prop, 3).count for method in willing}) == 1


def test_a_negated_definition_at_seven():
    """The unate functions of weight up to 2 are the constant 0, the points and the edges."""
    prop = bc.parse("unate & !small", {"small": "weight <= 2"})
    assert bc.count(prop, 7) == 309075799150640 - (1 + 128 + 7 * 64)


def published_terms(largest):
    too_far = {"horn": 6, "correlation_immune(1)": 5, "bent": 4}
    for (prop, up_to), terms in SEQUENCES.items():
        is_closed = prop in ("all", "nondegenerate", "nested_canalizing") or prop[:3] == "bal"
        is_closed |= (prop, up_to) == ("canalizing", "none")
        most = 17 if is_closed else min(largest, too_far.get(prop, largest))
        yield prop, up_to, {n: count for n, count in terms.items() if n <= most}


@pytest.mark.long
@pytest.mark.parametrize(("prop", "up_to", "terms"), list(published_terms(6)))
def test_published_sequences(prop, up_to, terms):
    assert {r.n: r.count for r in bc.sequence(prop, terms, up_to=up_to)} == terms


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "expected"),
    [
        (MONOTONE_FORMULA, 7, 2414682040998),
        (f"{MONOTONE_FORMULA} & count(x: f(x)) == 64", 7, 81203064840),
        (f"{MONOTONE_FORMULA} & (forall x: f(x) ^ f(~x))", 7, 1422564),
        ("forall x, y: f(x) & f(y) -> f(x & y)", 6, 151947502948),
        (
            "forall i in vars: (forall x: f(x & ~e(i)) -> f(x | e(i)))"
            " | (forall x: f(x | e(i)) -> f(x & ~e(i)))",
            6,
            499596550,
        ),
        # The affine subspaces of GF(2)^5, sum(2^(5-k) [5 choose k]_2), and the empty set.
        (
            "forall x, y, z: f(x) & f(y) & f(z) -> f(x ^ y ^ z)",
            5,
            32 + 496 + 1240 + 620 + 62 + 1 + 1,
        ),
        ("forall i in vars: count(x: f(x) & x[i]) == count(x: f(x) & !x[i])", 5, 3140062),
    ],
)
def test_enum_on_formulas_that_no_name_helps(prop, n, expected):
    assert bc.count(prop, n, method="enum") == expected


def test_enum_takes_no_symmetry_for_granted(by):
    """A monotone function is true at e(6) just when its x6=1 half is constant: D(5) of them."""
    assert by("enum", "monotone & f(e(6))", 6).count == 7581
    assert by("enum", "monotone & f(e(1))", 6).count == 7581


@pytest.mark.slow
def test_the_table_agrees_in_every_cell_to_seven():
    results = bc.table(7, verify=True)
    assert len(results) == 128 and {r.verdict for r in results} == {"agree"}
    (unate,) = [r for r in results if (r.property, r.n, r.up_to) == ("unate", 7, "perm")]
    assert all("unate-from-monotone" in run.via for run in unate.runs if run.count is not None)


@pytest.mark.slow
@pytest.mark.parametrize("method", SOLVERS)
def test_every_solver_at_five(by, method):
    for prop, up_to in SIXTEEN:
        assert by(method, prop, 5, up_to).count == SEQUENCES[prop, up_to][5]


@pytest.mark.slow
def test_the_papers_listing_of_unate_functions_at_six(by):
    assert (
        by("concat", "unate", 6, by_weight=True).weights
        == by("lattice", "unate", 6, by_weight=True).weights
    )
    assert by("concat", "unate", 6, "perm").count == 829774
