"""`lift-classes` and `sat-classes`, which find one member of each class."""

import math
import random
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from benchmarks.lifting import sequence_named
from benchmarks.reach import terms
from boolcount.enumerate.lift import classes
from boolcount.models.symmetry.groups import GROUPS
from boolcount.solvers.leaders import Leaders
from boolcount.solvers.sat import Solver

from .support import query

both = pytest.mark.parametrize("method", ["lift-classes", "sat-classes"])
groups = st.sampled_from(["perm", "np", "npn"])
# The graphs of degree 2, which colour refinement cannot tell apart.
CYCLES = "(forall x: f(x) -> wt(x) == 2) & forall i in vars: count(x: f(x) & x[i]) == 2"


def images(bits, up_to):
    n = len(bits).bit_length() - 1
    origins = range(2**n if up_to != "perm" else 1)
    for order, origin in product(permutations(range(n)), origins):
        points = (sum((x >> i & 1) << j for i, j in enumerate(order)) for x in range(2**n))
        yield (image := tuple(bits[x ^ origin] for x in points))
        if up_to == "npn":
            yield tuple(1 - value for value in image)


@st.composite
def tables(draw):
    """Often symmetric, as those are the hard ones."""
    n, rng = draw(st.integers(0, 4)), draw(st.randoms(use_true_random=False))
    mask, values = rng.getrandbits(4), {}
    kind = draw(st.sampled_from([int, lambda x: (x & mask, x.bit_count()), lambda x: x & mask]))
    return tuple(values.setdefault(kind(x), rng.getrandbits(1)) for x in range(2**n))


@both
@pytest.mark.parametrize(
    ("up_to", "expected"),  # A003180, A000616 and A000370
    [("perm", [2, 4, 12, 80, 3984]), ("np", [2, 3, 6, 22, 402]), ("npn", [1, 2, 4, 14, 222])],
)
def test_all_functions(by, method, up_to, expected):
    assert [by(method, "all", n, up_to).count for n in range(5)] == expected


@both
def test_no_member_and_one_member(by, method):
    assert by(method, "false", 5, "npn").count == 0
    assert by(method, "bent", 5, "np", by_weight=True).weights == (0,) * 33
    assert by(method, "weight == 0", 9, "perm").count == 1
    assert by(method, "forall x: forall i in vars: f(x) != f(x ^ e(i))", 9, "np").count == 1


@both
@pytest.mark.parametrize(("n", "expected"), [(6, 2), (7, 2), (8, 3), (9, 4)])
def test_classes_that_only_an_exact_form_tells_apart(by, method, n, expected):
    """They are the partitions of n into parts of at least 3."""
    assert by(method, CYCLES, n, "perm").count == expected


@pytest.mark.long
@both
@pytest.mark.parametrize(("name", "n"), [("A000109", 7), ("A163250", 6), ("A002625", 5)])
def test_published_terms(by, method, name, n):
    row = sequence_named(name, "fields")
    assert by(method, row["formula"], n, row["up_to"]).count == dict(terms(row))[n]


@pytest.mark.long
@both
@pytest.mark.parametrize(
    ("prop", "n", "up_to"),
    [
        ("degree <= 2", 5, "npn"),
        ("degree <= 2", 6, "np"),
        ("self_dual", 5, "npn"),
        ("correlation_immune(2)", 5, "np"),
        ("krom", 5, "np"),
        ("horn & nondegenerate", 4, "perm"),
        ("weight == 3 | weight == 29", 5, "npn"),
    ],
)
def test_burnside_gives_the_same(by, method, prop, n, up_to):
    by_weight = up_to != "npn"
    found, expected = (by(m, prop, n, up_to, by_weight) for m in (method, "population"))
    assert (found.count, found.weights) == (expected.count, expected.weights)
    assert "burnside" not in found.via


@pytest.mark.parametrize("up_to", ["none", "n", "affine"])
@both
def test_other_groups_are_refused(method, up_to):
    with pytest.raises(bc.OutOfReachError, match="only classes under perm, np and npn"):
        bc.count("balanced", 3, up_to=up_to, method=method)


def test_the_two_confirm_each_other_without_burnside():
    result = bc.verify(CYCLES, 7, up_to="perm", methods="lift-classes,sat-classes")
    assert (result.status, result.count) == ("agree", 2)
    assert "burnside" not in result.shared


@settings(max_examples=150)
@given(tables(), groups)
def test_a_move_is_found_just_when_one_makes_the_table_greater(bits, up_to):
    leaders = Leaders(len(bits).bit_length() - 1, GROUPS[up_to])
    move = leaders.greater(int("".join(map(str, bits)), 2), math.inf)
    assert (move is None) == (bits == max(images(bits, up_to)))
    if move:
        assert tuple(bits[abs(x) - 1] ^ (x < 0) for x in move.literals()) > bits


@pytest.mark.parametrize("is_blind", [False, True])
@pytest.mark.parametrize("up_to", ["perm", "np"])
def test_labels_are_exact_however_poor_the_invariant(monkeypatch, up_to, is_blind):
    if is_blind:
        monkeypatch.setattr(classes, "invariants", lambda found, *_: np.zeros(len(found), int))
    rng = random.Random(0)
    some = [tuple(int(rng.random() < 0.2) for _ in range(16)) for _ in range(60)]
    some += [rng.choice(list(images(bits, up_to))) for bits in some]
    words = np.array([[sum(value << x for x, value in enumerate(bits))] for bits in some])
    labels = classes.class_labels(words, 4, up_to == "np").tolist()
    forms = [max(images(bits, up_to)) for bits in some]
    assert len(set(labels)) == len(set(forms)) == len(set(zip(labels, forms, strict=True)))


def test_a_solver_may_be_asked_about_a_cube_again():
    solver, moves = Solver(query("monotone", 4).problem()), GROUPS["perm"]
    assert solver.work_for_classes(moves, 10) is None
    assert [solver.classes(moves, cube) for cube in ([], [1], [-1], [])] == [[30], [1], [29], [30]]


@pytest.mark.long
@pytest.mark.parametrize("name", ["A000109", "A163250"])
def test_the_solver_expects_to_be_quick_on_few_classes_of_many_gates(name):
    row = sequence_named(name, "fields")
    estimate = bc.estimate(row["formula"], 8, up_to="perm", method="sat-classes")
    assert estimate.sure and estimate.seconds < 10
