"""A part that ignores a name around it is written out once, and the circuit stays the same."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.models import limits
from boolcount.models.grounding import to_circuit

from ..strategies import formulas
from ..support import query

REPEATED = [
    "forall x: f(x) -> exists i in vars: x[i] & forall y: f(y) -> y[i]",
    "forall i, j in vars: count(x: f(x) & x[i]) <= count(x: f(x) & x[j]) + 1",
    "exists a: forall i in vars: monotone of (x: f(x ^ a)) | f(e(i))",
    "forall a: (forall i in vars: f(e(i)) -> exists y: f(y) & wt(y) > 1) of (x: f(x ^ a))",
    "forall x: f(x) -> forall y: (exists z: f(z) & z <= y) | f(x ^ y)",
    "forall s: f(s) | connected(i, j in vars: exists x: f(x) & x[i] & x[j])",
]


def digests(prop, n):
    """Checkpoints and certificates know a circuit by its gates and their order."""
    return query(prop, n).circuit.digest, query(prop, n).as_it_stands.circuit.digest


def forgetful_digests(prop, n):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(to_circuit, "_remembered", lambda code, *_: code)
        return digests(prop, n)


@pytest.mark.parametrize("room", [2, limits.REMEMBERED_PARTS])
@pytest.mark.parametrize("prop", REPEATED)
def test_the_circuit_is_the_same(monkeypatch, prop, room):
    monkeypatch.setattr(limits, "REMEMBERED_PARTS", room)
    assert digests(prop, 5) == forgetful_digests(prop, 5)
    assert bc.count(prop, 3, method="bdd") == bc.count(prop, 3, method="brute")


@pytest.mark.long
@settings(max_examples=60)
@given(st.integers(1, 3), st.data())
def test_the_circuit_of_any_formula_is_the_same(n, data):
    prop = data.draw(formulas(n, depth=3, rich=True))
    assert digests(prop, n) == forgetful_digests(prop, n)


@pytest.mark.long
def test_the_size_counts_such_a_part_once():
    """Written out for every x and y, the inner quantifiers would take 2^28 steps. The members are
    the linear codes and the empty set: A006116(7), and one more."""
    closed = "forall u, v: f(u) & f(v) -> f(u ^ v)"
    assert bc.count(f"forall x, y: f(x) & f(y) -> ({closed})", 7) == 29212 + 1
