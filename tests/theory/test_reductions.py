"""Counts that are rewritten as sums of simpler ones, and the premises that the rules rest on."""

import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.models import closure
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.planning.methods import METHODS, methods_for
from boolcount.planning.methods.reduced import Reduced, by_way_of
from boolcount.queries.definition import by_definition
from boolcount.reference import exhaustive
from boolcount.reference.catalogue import DEFINITIONS
from boolcount.reference.tables import Tables, every_function
from boolcount.work.runner import Runner

from ..strategies import formulas
from ..support import ROOT, query

PADDED = [entry for entry in CATALOGUE.values() if entry.survives_padding]
IMPLYING = [entry for entry in CATALOGUE.values() if entry.implies]


def paddings(values, n):
    """The functions with one more variable, which they ignore, in each place."""
    for place in range(n + 1):
        yield np.repeat(values.reshape(2**place, 1, -1), 2, axis=1).reshape(2 ** (n + 1), -1)


@pytest.mark.long
@pytest.mark.parametrize("entry", PADDED, ids=lambda entry: entry.name)
def test_declared_padding(entry):
    for n in range(5):
        values = every_function(n).values[:, :: 1 if n < 4 else 3]
        for parameters in [[k] for k in range(n + 3)] if entry.parameter else [[]]:
            before = DEFINITIONS[entry.name](Tables(values), *parameters)
            for padded in paddings(values, n):
                assert (DEFINITIONS[entry.name](Tables(padded), *parameters) == before).all()


@pytest.mark.parametrize("entry", IMPLYING, ids=lambda entry: entry.name)
def test_declared_implications(entry):
    for n in range(5):
        holds = DEFINITIONS[entry.name](every_function(n))
        assert all(DEFINITIONS[name](every_function(n))[holds].all() for name in entry.implies)


@given(formulas(3, depth=3, rich=True))
@settings(max_examples=60)
def test_a_formula_that_is_said_to_survive_padding_does(text):
    node = query(text, 3).node
    assume(node.reads_f and closure.survives_padding(node))
    for n in range(3):
        before = by_definition(node, values := every_function(n).values)
        assert all((by_definition(node, padded) == before).all() for padded in paddings(values, n))


@pytest.mark.parametrize(
    "text",
    [
        "weight == 2",
        "forall x, y: f(x) & f(y) -> x == y",
        "forall x, y: x < y -> !(f(x) & f(y))",
        "f(e(1))",
        "count(x: f(x)) == 2",
        "forall x: f(x) -> wt(x) < 2",
        "forall i in vars: f(e(i))",
    ],
)
def test_formulas_that_see_an_ignored_variable(text):
    assert not closure.survives_padding(query(text, 3).node)


def reduced_tally(name, asked):
    method = by_way_of(METHODS[name].reduction(asked, at_any_size=True), METHODS[name], asked)
    if isinstance(method, Reduced) and not method.refusal:
        run = method.run(Runner())
        return list(run.weights or [run.count])
    return None


def by_brute(asked):
    tally = exhaustive.tally(asked.node, asked.n, asked.up_to)
    return list(tally) if asked.by_weight else [sum(tally)]


SIDES = ["nondegenerate", "!nondegenerate", "monotone", "antitone", "unate", "canalizing"]


@pytest.mark.long
@pytest.mark.parametrize(
    "base", ["read_once", "nested_canalizing", "canalizing", "affine", "self_dual", "degree <= 2"]
)
def test_closed_forms_under_further_conditions(base):
    compared = 0
    for sides in [*combinations(SIDES, 1), *combinations(SIDES, 2)]:
        for n in range(5):
            for group in ("none", "n", "perm", "np", "npn"):
                asked = query(" & ".join([base, *sides]), n, group)
                if asked.is_evidently_invariant and (found := reduced_tally("formula", asked)):
                    assert found == by_brute(asked), (asked.label, n, group)
                    compared += 1
    assert compared


@pytest.mark.parametrize("name", ["read_once", "nested_canalizing"])
@pytest.mark.parametrize("group", ["perm", "np", "npn"])
def test_closed_forms_for_classes(by, name, group):
    for n in range(6):
        assert by("formula", name, n, group).count == by("enum", name, n, group).count


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "group"),
    [
        ("krom & nondegenerate", "none"),
        ("krom & nondegenerate", "n"),
        ("krom & nondegenerate", "np"),
        ("horn & !nondegenerate", "perm"),
        ("unate & krom", "none"),
        ("unate & sensitivity <= 2", "np"),
        ("unate & sac", "n"),
        ("unate & degree == 3 & nondegenerate", "none"),
        ("nondegenerate & forall x, y: f(x) & f(y) -> f(x & ~y)", "none"),
        ("nondegenerate & (horn | union_closed)", "perm"),
        ("horn | krom | antichain", "none"),
        ("affine & degree == 2 & nondegenerate", "none"),
    ],
)
@given(n=st.integers(0, 4), by_weight=st.booleans())
@settings(max_examples=6)
def test_the_reductions_of_a_general_method(prop, group, n, by_weight):
    asked = query(prop, n, group, by_weight)
    assert reduced_tally("population", asked) == by_brute(asked)


@pytest.mark.parametrize(
    ("prop", "group", "n", "published"),
    [
        ("degree == 3", "none", 6, 4398042316800),  # A319511
        ("monotone & read_once & nondegenerate", "none", 12, 377332365568),  # A006351
        ("monotone & read_once & nondegenerate", "perm", 12, 43930),  # A000084
        ("nested_canalizing & monotone", "none", 12, 17239953438),  # A005840
    ],
)
def test_published_counts_by_closed_forms(prop, group, n, published):
    assert bc.count(prop, n, up_to=group, method="formula") == published


def test_a_closed_form_and_a_general_method_share_no_transform():
    methods = methods_for(query("read_once & nondegenerate", 6))
    assert [method.name for method in methods if method.parts] == ["formula"]


@pytest.mark.long
def test_a_shared_transform_is_named_and_its_premise_is_audited():
    result = bc.verify("matroid & nondegenerate", 6, methods="lift,population")
    assert (result.status, result.count) == (
        "agree",
        bc.count("matroid & nondegenerate", 6, method="bdd"),
    )
    assert "binomial-transform" in result.shared and "padding" in result.audit.passed


def test_a_false_premise_is_caught(monkeypatch):
    """Up to n=4 no function has more than 16 true points, so only the audit at this n can tell."""
    monkeypatch.setitem(CATALOGUE, "weight", replace(CATALOGUE["weight"], survives_padding=True))
    result = bc.verify("matroid & weight <= 20 & nondegenerate", 6, methods="lift,population")
    assert result.status == "disagree" and "ignored variables" in result.notes[0]


def test_a_checkpoint_of_the_count_without_a_reduction_is_reused(monkeypatch, tmp_path):
    shutil.copy(ROOT / "tests/fixtures/checkpoint-v1-unreduced.db", path := tmp_path / "run.db")
    complete = Runner._complete

    def only_audits(runner, job, stage):
        assert job.label == "audit"
        return complete(runner, job, stage)

    monkeypatch.setattr(Runner, "_complete", only_audits)
    result = bc.verify("matroid & nondegenerate", 6, methods="lift,population", checkpoint=path)
    assert result.status == "agree" and "binomial-transform" not in result.shared
