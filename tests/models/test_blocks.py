from copy import copy
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from benchmarks.reach import sequences
from boolcount.audit.verdicts import accepts
from boolcount.models.grounding import to_clauses
from boolcount.reference.interpreter import evaluate
from boolcount.reference.tables import every_function

from ..strategies import EDGES, formulas
from ..support import query


def assert_means_the_same(prop, n):
    asked, functions = query(prop, n), every_function(n)
    verdicts = accepts(asked.constraint.as_circuit(), functions.values)
    assert (verdicts == evaluate(asked.node, functions)).all()


@pytest.mark.long
@settings(max_examples=600)
@given(st.data(), st.integers(0, 3), st.sampled_from([1, 8, 2**20]))
def test_random_blocks_mean_what_the_reference_says(monkeypatch, runner, data, n, at_once):
    monkeypatch.setattr(to_clauses, "_INSTANCES_AT_ONCE", at_once)
    definitions = data.draw(st.sampled_from([None, {}]).map(copy))
    body = data.draw(formulas(n, definitions, 3, ["p0", "p1"], rich=data.draw(st.booleans())))
    prop = bc.parse(f"forall p0, p1: {body}", definitions)
    runner.supervise(partial(assert_means_the_same, prop, n))


@pytest.mark.parametrize("edge", EDGES)
def test_guards_at_the_edges_of_machine_integers(edge):
    for number in ("wt(x) * E", "E - wt(x)", "wt(x) % E", "E % (wt(x) + 2)", "abs(min(wt(x), E))"):
        for comparison in ("< 0", "== E", "* E > 1"):
            guard = f"{number} {comparison}".replace("E", f"({edge})")
            assert_means_the_same(f"forall x: f(x) -> {guard}", 2)


@pytest.mark.parametrize("method", ["lift", "enum"])
def test_a_definition_may_bind_a_name_that_is_bound_around_it(by, method):
    """Only the two constants are true everywhere once they are true somewhere."""
    everywhere = {"p": "exists x: x == ones & forall y: f(y)"}
    assert by(method, bc.parse("forall x: f(x) -> p", everywhere), 3).count == 2


def test_the_published_formulas(runner):
    for sequence in sequences():
        runner.supervise(partial(assert_means_the_same, sequence["formula"], 3))


def test_a_block_of_clauses_leaves_no_gates():
    """A clause for each two points of which neither lies below the other."""
    constraint = query("forall x, y: f(x) & f(y) -> x <= y | y <= x", 11).constraint
    assert [rows.shape for rows in constraint.clauses] == [((4**11 + 2**11) // 2 - 3**11, 2)]
    assert not constraint.rest.gates


def test_guards_and_mistakes_are_as_in_the_plain_grounding():
    assert_means_the_same("(forall x: n > 3) & f(e(4))", 3)
    assert_means_the_same("forall x: wt(x) > 0 -> f(e(wt(x)))", 3)
    with pytest.raises(bc.InputError, match="no variable 4"):
        _ = query("forall x: forall i in vars: f(x) | x[i + 1]", 3).constraint
