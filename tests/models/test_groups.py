"""Classes under the groups other than perm, np and npn."""

from collections import Counter
from itertools import product

import pytest

import boolcount as bc
from boolcount.audit.symmetries import audit_classes
from boolcount.models import limits
from boolcount.models.symmetry import groups
from boolcount.reference.symmetries import kind_and_share
from boolcount.theory import polya

from ..support import SEQUENCES, cli

FURTHER = ["n", "nn", "linear", "affine"]
CIRCULAR = ["cyclic", "dihedral"]
SUBSPACE = "f(zeros) & forall x, y: f(x) & f(y) -> f(x ^ y)"


@pytest.mark.parametrize("group", [*FURTHER, *CIRCULAR, "ea"])
def test_the_terms_of_burnsides_sum_are_what_the_reference_finds(group):
    for n in range(7):
        audit_classes(group, n)
        assert next(groups.conjugacy_classes(group, n))[0].is_identity


def test_the_reference_sorts_all_affine_maps_of_three_variables_into_their_classes():
    """AGL(3,2) has 1344 elements in 11 classes."""
    maps = (groups.AffineMap(m[:3], m[3]) for m in product(range(8), repeat=4))
    found = Counter(kind_and_share(g.point_images(), False, "affine") for g in maps)
    sizes = [(size, 1344 * share) for (_, share), size in found.items() if share]
    assert len(sizes) == 11 and all(size == expected for size, expected in sizes)


@pytest.mark.parametrize("group", FURTHER)
@pytest.mark.parametrize("prop", ["all", "balanced", "!balanced", "nondegenerate", "unate"])
def test_reductions_equal_the_definition(by, group, prop):
    if group in ("linear", "affine") and prop in ("nondegenerate", "unate"):
        with pytest.raises(bc.NotInvariantError, match=r"putting x2 \^ x3 for x3"):
            bc.count(prop, 3, up_to=group)
        return
    for n, extra in product(range(5), ["all", "weight % 2 == 0" if group != "nn" else "balanced"]):
        asked = f"{prop} & {extra}", n, group, group != "nn"
        run, expected = by("lattice" if prop == "unate" else "formula", *asked), by("brute", *asked)
        assert (run.count, run.weights) == (expected.count, expected.weights)


@pytest.mark.parametrize("group", FURTHER)
def test_balanced_classes_at_eight_are_the_middle_of_all(group):
    """Negating the output pairs off the unbalanced classes under `n`."""
    total, balanced = SEQUENCES["all", group][8], bc.count("balanced", 8, up_to=group)
    if group == "nn":
        assert (
            total - balanced == (SEQUENCES["all", "n"][8] - bc.count("balanced", 8, up_to="n")) // 2
        )
    else:
        weights = bc.weights("all", 8, up_to=group)
        assert (sum(weights), weights[128]) == (total, balanced)


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "group", "expected"),
    [
        (SUBSPACE, 5, "linear", 6),  # one for each dimension
        ("degree <= 2", 4, "affine", 3 + 3 + 2),  # Dickson: three of each rank but the full one
        ("bent", 4, "affine", 2),
        ("unate", 5, "n", 7581),
        ("unate", 5, "nn", (7581 + 81) // 2),
    ],
)
def test_known_classes_agree(prop, n, group, expected):
    result = bc.verify(prop, n, up_to=group, methods="enum,bdd")
    assert (result.status, result.count) == ("agree", expected)


@pytest.mark.parametrize(
    ("prop", "group", "action"),
    [
        ("!f(e(1)) | !f(zeros)", "n", "negating x3"),
        ("weight == 1", "nn", "negating the output"),
        (SUBSPACE, "affine", "negating x1"),
        ("symmetric", "linear", "putting"),
    ],
)
def test_a_group_that_does_not_preserve_the_property_is_refused(prop, group, action):
    with pytest.raises(bc.NotInvariantError, match=action):
        bc.count(prop, 3, up_to=group)


def test_the_groups_form_no_chain():
    """Negating variables keeps this and renaming them does not. Of its 16 functions, 7 classes."""
    prop = "forall x: f(x) == f(x ^ e(1))"
    assert bc.count(prop, 3, up_to="n") == 7
    with pytest.raises(bc.NotInvariantError):
        bc.count(prop, 3, up_to="perm")


@pytest.mark.parametrize("group", FURTHER)
def test_each_class_is_listed_by_its_least_member(group):
    for n in range(1, 5):
        words = [int(f.bits, 2) for f in bc.functions("all", n, up_to=group)]
        assert words == sorted(set(words)) and len(words) == SEQUENCES["all", group][n]
    assert cli("list", "weight==1", "-n", 2, "--up-to", "n").stdout == "0001\n"


def test_the_limit_on_members_held(monkeypatch):
    monkeypatch.setattr(limits, "CLASS_MEMBERS", 8)
    assert len(list(bc.functions("weight == 1", 3, up_to="affine"))) == 1
    monkeypatch.setattr(limits, "CLASS_MEMBERS", 7)
    with pytest.raises(bc.OutOfReachError, match="limited to 7"):
        list(bc.functions("weight == 1", 3, up_to="affine"))


def test_the_extended_affine_classes_of_all_functions():
    """A001289."""
    expected = [1, 1, 2, 3, 8, 48, 150357, 63379147320777408548]
    assert [result.count for result in bc.sequence("all", range(8), up_to="ea")] == expected


def test_necklaces_of_four_variables():
    """The rotations have 16, 6, 10 and 6 orbits on the points; the reflections 10 and 12."""
    rotations = 2**16 + 2 * 2**6 + 2**10
    assert bc.count("all", 4, up_to="cyclic") == rotations // 4 == 16672
    assert bc.count("all", 4, up_to="dihedral") == (rotations + 2 * 2**10 + 2 * 2**12) // 8


@pytest.mark.long
@pytest.mark.parametrize("method", ["enum", "lift", "population", "bdd", "sat"])
@pytest.mark.parametrize(
    ("prop", "group"),
    [
        ("nonlinearity == 2", "ea"),
        ("degree <= 2", "ea"),
        ("monotone & nondegenerate", "dihedral"),
        ("unate & !monotone & weight < 5", "cyclic"),
        ("forall x: f(x) -> exists i in vars: x[i] & !x[i % n + 1] & wt(x) < 3", "cyclic"),
    ],
)
def test_the_engines_equal_the_definition(by, method, prop, group):
    for n in (1, 3, 4):
        assert by(method, prop, n, group).count == by("brute", prop, n, group).count


@pytest.mark.parametrize("group", CIRCULAR)
@pytest.mark.parametrize("prop", ["nondegenerate", "unate", "threshold", "weight < 7", "read_once"])
def test_no_transform_is_taken_for_the_circle(by, group, prop):
    result = bc.verify(prop, 4, up_to=group)
    assert (result.status, result.count) == ("agree", by("brute", prop, 4, group).count)


def test_quadratic_functions_are_told_apart_by_their_rank():
    """Dickson: the ranks are 0, 2 and 4."""
    result = bc.verify("degree <= 2", 5, up_to="ea", methods="enum,bdd")
    assert (result.status, result.count) == ("agree", 3)


@pytest.mark.parametrize(
    ("prop", "group", "action"),
    [
        ("balanced", "ea", "adding x3 to the output"),
        ("degree == 1", "ea", "adding x3 to the output"),
        ("f(e(1))", "cyclic", "rotating"),
        ("forall i in vars: f(e(i)) -> f(e(i) | e(i % n + 1))", "dihedral", "reversing"),
    ],
)
def test_the_newer_groups_are_refused_too(prop, group, action):
    with pytest.raises(bc.NotInvariantError, match=action):
        bc.count(prop, 3, up_to=group)


@pytest.mark.parametrize(("group", "classes"), [("ea", 8), ("cyclic", 16672), ("dihedral", 9616)])
def test_the_newer_groups_list_their_classes(group, classes):
    assert len(set(bc.functions("all", 4, up_to=group))) == classes


@pytest.mark.parametrize("group", ["affine", "dihedral"])
def test_the_cycles_of_a_map_follow_from_those_of_its_blocks(group):
    for element, _ in groups.conjugacy_classes(group, 8):
        assert dict(polya._orbits(element)) == Counter(map(len, element.point_orbits()))


@pytest.mark.long
@pytest.mark.parametrize("n", [11, 12])
def test_nearly_every_large_class_has_all_the_members_that_it_can(n):
    """A map other than the identity moves half the points, so it fixes at most 2^(3/4 2^n)."""
    (result,) = bc.sequence("all", n, up_to="ea")
    order = groups.group_order("ea", n)
    assert result.method == "formula"
    assert 0 < result.count * order - 2**2**n < order * 2 ** (3 * 2**n // 4)
