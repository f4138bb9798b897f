"""The reference takes a quantifier's points all at once, in slices, or one at a time."""

import numpy as np
import pytest
from hypothesis import given, settings

from boolcount.reference import interpreter
from boolcount.reference.tables import Tables, every_function

from ..strategies import problems
from ..support import query


def evaluated(node, functions, room):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(interpreter, "_ROOM", room)
        return interpreter.evaluate(node, functions)


@settings(max_examples=40)
@given(problems([2, 3]))
def test_slices_of_points_give_the_same_verdicts(problem):
    asked = query(*problem)
    functions = Tables(np.random.default_rng(0).random((2**asked.n, 5)) < 0.5)
    one_at_a_time = evaluated(asked.node, functions, 0)
    for room in (15, 15 * 2**asked.n, 35 * 4**asked.n):
        assert np.array_equal(evaluated(asked.node, functions, room), one_at_a_time)


@pytest.mark.parametrize("points", [2, 3, 7])
@pytest.mark.parametrize(
    ("prop", "expected"),
    [
        ("forall x, y: f(x) & f(y) -> f(x & y)", 122),  # A102897(3)
        ("exists x, y: x < y & f(x) & !f(y)", 256 - 20),  # D(3) are monotone
        ("count(x: exists y: y == x & f(y)) == 4", 70),
    ],
)
def test_published_counts_in_slices(prop, expected, points):
    assert evaluated(query(prop, 3).node, every_function(3), points * 8 * 256).sum() == expected
