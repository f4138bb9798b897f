"""Printing a tree and reading it back gives the same tree, whatever its names hide."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.models.language.printing import stored_text, tie_break, unparse
from boolcount.models.language.reading import read_property
from boolcount.models.language.syntax import BINDERS

from ..strategies import formulas

HIDDEN = ["rank", "krom", "abs", "max", "sum", "dot", "rotate", "identity", "of", "x", "q_"]
"""Names that a quantifier may take, though they mean something else outside it."""
USING_THEM = {
    "r": "rank + max(weight, 1) + sum(x: f(rotate(x)))",
    "h": "horn | krom & exists g in perm: g == identity",
    "near(a)": "exists x: f(x) & dot(a, x) & abs(wt(a) - 1) < rank",
    "less(k)": "-k",
}


def shape(node, bound=()):
    """The tree with its definitions put in, and each name replaced by the depth of its binder."""
    if node.op == "named":
        return shape(node.args[0])
    if node.op == "var":
        return bound[::-1].index(node.value)
    names, value = (node.value[:-1], node.value[-1]) if node.op in BINDERS else ((), node.value)
    inside = [shape(arg, (*bound, *names)) for arg in node.args[-1:]]
    return node.op, node.kind, value, [shape(arg, bound) for arg in node.args[:-1]] + inside


@st.composite
def hiding_names(draw):
    """A property with its definitions. Its quantifiers take names that the definitions use."""
    definitions = dict(USING_THEM)
    text = draw(formulas(3, definitions, depth=3, bound=["p0"], rich=True))
    text = f"forall p0: near(p0) & r + less(2) > 1 & h | {text}"
    unused = [name for name in HIDDEN if not re.search(rf"\b{name}\b", text)]
    for old, new in zip(["p0", "p1", "i0", "k0", "g"], draw(st.permutations(unused)), strict=False):
        text = re.sub(rf"\b{old}\b", new, text)
    return bc.parse(text, definitions), definitions


@pytest.mark.long
@settings(max_examples=300)
@given(hiding_names())
def test_a_tree_reads_back(drawn):
    prop, definitions = drawn
    assert shape(read_property(unparse(prop._node, expand=True))) == shape(prop._node)
    again = bc.parse(str(prop), definitions)
    assert (shape(again._node), str(again)) == (shape(prop._node), str(prop))


@pytest.mark.parametrize(
    "texts",
    [
        ("exists rank in 1..1: rank == rank", "exists rank in 1..1: r == rank"),
        ("exists rotate in np: f(rotate(ones))", "exists rotate in np: f(turn(ones))"),
    ],
)
def test_two_trees_never_have_one_key(texts):
    a, b = (bc.parse(text, {"r": "rank", "turn(x)": "rotate(x)"})._node for text in texts)
    assert stored_text(a) == stored_text(b) and tie_break(a) != tie_break(b)


def test_a_sum_of_properties_from_python_reads_back():
    prop = bc.count_of([bc.monotone, bc.antitone]) == 2
    assert shape(read_property(str(prop))) == shape(prop._node)
