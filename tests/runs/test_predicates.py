"""Python functions as filters, and properties as Python functions."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import boolcount as bc
from boolcount.runs import members

from ..support import all_functions


def is_monotone(f):
    points = np.flatnonzero(f.to_numpy())
    return all(f[x | 1 << i] for x in points for i in range(f.n))


def spy(function, group=None):
    calls = []
    return bc.predicate(lambda f: calls.append(f) or function(f), group), calls


@pytest.mark.parametrize(("n", "functions", "classes"), [(0, 2, 2), (3, 20, 10), (4, 168, 30)])
def test_dedekind_numbers_by_a_predicate(n, functions, classes):
    declared = bc.predicate(is_monotone, invariant_under="perm")
    assert bc.count(bc.unate & bc.predicate(is_monotone), n) == functions
    assert bc.count(declared & bc.unate, n) == functions
    assert bc.count(declared & bc.unate, n, up_to="perm") == classes
    assert bc.count(bc.unate & ~declared, n) == bc.count("unate & !monotone", n)


@pytest.mark.parametrize("group", ["perm", "np", "npn", "cyclic", "affine"])
def test_a_declared_group_saves_calls_and_changes_no_count(group):
    test, calls = spy(lambda f: f.weight % 4 == 0, group)
    assert bc.count(test & "degree <= 2", 4) == 2 + 2 * 140 + 870  # the weights of RM(2, 4)
    assert len(calls) < 2**11 / 2


def test_it_falls_back_to_a_group_that_keeps_the_typed_property_and_the_number():
    test, calls = spy(lambda f: f.weight == 16, "npn")
    assert bc.count(bc.monotone & test, 5) == 621 and len(calls) < 7581 / 10
    anything = bc.predicate(lambda f: True, "npn")
    assert bc.count(anything & "f(e(1))", 2) == 8
    assert bc.weights(anything, 2) == [1, 4, 6, 4, 1]
    assert bc.distribution(anything, 2, ["f(e(1))", "degree"])[1, 2] == 4


def test_no_member_one_member_and_a_listing():
    assert bc.count(bc.predicate(lambda f: False), 2) == 0
    assert bc.count(bc.predicate(lambda f: 1 / 0) & "false", 2) == 0
    only = bc.predicate(lambda f: f.bits == "0110")
    assert bc.count(only, 2) == 1 and list(map(str, bc.functions(only, 2))) == ["0110"]


def test_verify_confirms_the_listing_and_never_the_function():
    result = bc.verify(bc.unate & bc.predicate(is_monotone), 3, methods="brute,enum")
    assert (result.count, result.status, result.checks) == (20, "checked", ("listing",))
    assert (
        result.property == "unate & is_monotone"
        and "nothing can confirm is_monotone" in result.missing
    )
    assert bc.verify(bc.predicate(is_monotone), 2, methods="brute").status == "unconfirmed"


@pytest.mark.parametrize("words", [[0, 1, 3, 5, 7], [0, 1, 3, 5, 7, 14], [0, 1, 3, 3, 7, 15]])
def test_a_wrong_listing_is_noticed(monkeypatch, words):
    monkeypatch.setattr(members, "listing", lambda _: [words])
    with pytest.raises(bc.InconsistencyError, match="listing"):
        bc.verify(bc.monotone & bc.predicate(bool), 2, methods="brute,enum")


def test_progress_counts_the_functions():
    seen = []
    bc.count(bc.predicate(is_monotone), 3, progress=lambda *told: seen.append(told))
    assert seen[-1] == ("n=3 is_monotone", 256, 256)


def test_a_false_invariance_has_a_counterexample():
    with pytest.raises(bc.NotInvariantError, match=r"for [01]{8}, and \w+ for [01]{8} of the same"):
        bc.count(bc.monotone & bc.predicate(lambda f: f(1, 0, 0), "perm"), 3)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda f: 1 / (f.weight - 3) > 0, "0111, with ZeroDivisionError"),
        (print, "0000, with Type"),
    ],
)
def test_an_exception_names_the_table(function, words):
    with pytest.raises(bc.InputError, match=words) as error:
        bc.count(bc.monotone & bc.predicate(function), 2)
    assert error.value.__cause__


def test_refusals():
    test, calls = spy(is_monotone)
    with pytest.raises(bc.OutOfReachError, match="4294967296 members"):
        bc.count(test, 5)
    with pytest.raises(bc.InputError, match='invariant_under="perm"'):
        bc.count(test, 3, up_to="perm")
    for attempt in (
        lambda: bc.count(test | bc.balanced, 3),
        lambda: bc.export(test, 3),
        lambda: bc.sample(test, 3),
        lambda: bc.approximate(test, 3),
        lambda: bc.estimate(test, 3),
        lambda: bc.maximize("weight", test, 3),
        lambda: bc.implies(test, "unate", 3),
    ):
        with pytest.raises(bc.InputError, match="is a predicate"):
            attempt()
    assert not calls


def test_properties_and_numbers_can_be_called_on_a_table():
    tables = all_functions(3)
    assert [bc.monotone(f) for f in tables] == list(map(is_monotone, tables))
    assert Counter(map(bc.degree, tables)) == {0: 2, 1: 14, 2: 112, 3: 128}
    assert bc.shapley(1)(bc.TruthTable("00010111")) == Fraction(1, 3)
    assert (bc.weight + 1)("0110") == 3 and (bc.balanced & ~bc.predicate(is_monotone))(
        "0110"
    ) is True
    assert (
        bc.count(bc.predicate(bc.monotone), 2)
        == bc.count(bc.define(lambda f: bc.monotone(f)), 2)
        == 6
    )
    with pytest.raises(bc.InputError, match="guard"):
        (1 / bc.weight)("0000")


def test_a_definition_with_parameters():
    @bc.define
    def of_size(f, k, sign=1):
        return bc.count_of(f[x] for x in f.points) == sign * k

    assert [bc.count(of_size(k), 2) for k in range(5)] == [1, 4, 6, 4, 1]
    assert bc.count(of_size(1) | of_size(-2, sign=-1), 2) == 10 and str(of_size(3)) == "of_size(3)"
    assert of_size(2)("0110")
    for attempt in (of_size, lambda: bc.count(of_size, 2)):
        with pytest.raises(bc.InputError):
            attempt()
