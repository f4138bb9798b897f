"""Formulas that fill the kernels' buffers. `make test-bounds` checks every index on them."""

import random
from itertools import combinations

import numpy as np
import pytest

import boolcount as bc
from boolcount.enumerate.lift import windows
from boolcount.enumerate.lift.compact import cutset
from boolcount.enumerate.lift.strategy import strategies
from boolcount.enumerate.split_join.kernels import BLOCK, transpose
from boolcount.kernels import jit
from boolcount.models.language.syntax import TRUTH, joined, value_at
from boolcount.queries.query import Query

from .test_lift import by_strategy
from .test_population import by_some_strategy

ALL_DIFFERENT = (
    "forall x, y: x != y & x != zeros & y != zeros & x != ones & y != ones & x != e(1) & y != e(1)"
    " -> (f(x) | f(y)) & !(f(x) & f(y))"
)
"""Thirteen cells cannot differ pairwise, and each two of them have all four implications. Written
with `!=`, the presolve would refute it before the search began."""
checked_only = pytest.mark.skipif(not jit.IS_CHECKED, reason="for `make test-bounds`")


@pytest.fixture
def no_windows(monkeypatch):
    """They would count a component of implications before `compact` got it."""

    def empty(formula, right=windows.new_windows):
        return right(formula)._replace(counts=np.zeros(0, np.int32))

    monkeypatch.setattr(windows, "new_windows", empty)


def test_the_most_implications_that_a_window_can_have(by):
    assert by("lift", ALL_DIFFERENT, 4).count == 0


def test_the_most_implications_that_a_small_component_can_have(by, no_windows):
    assert by("lift", ALL_DIFFERENT, 4).count == 0


@checked_only
def test_a_buffer_that_is_one_word_short_is_noticed(monkeypatch, no_windows):
    right = cutset.new_vectors
    monkeypatch.setattr(cutset, "new_vectors", lambda: right()[:-1])
    with pytest.raises(IndexError):
        bc.count("horn", 3, method="lift")


@checked_only
def test_a_vector_past_the_end_is_noticed():
    with pytest.raises(IndexError):
        transpose(np.zeros(BLOCK, np.uint64), 8, np.zeros(BLOCK - 1, np.uint64))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(200 if jit.IS_CHECKED else 12))
def test_random_clauses_from_sparse_to_unsatisfiable(runner, seed):
    """On up to 14 cells, against trying all their values. The other cells are free."""
    rng = random.Random(seed)
    n = rng.choice([4, 4, 5, 8])
    cells = rng.sample(range(2**n), size := rng.choice([3, 12, 13, 13, 14]))
    widths = rng.choice([[2], [2], [2, 3], [3, 4], [2, 5, 9], [6, 14]])
    number = rng.choice([1, 10, 30, 100, 400])
    places = [rng.sample(range(size), min(size, rng.choice(widths))) for _ in range(number)]
    if rng.random() < 0.2:
        places += [*combinations(range(size), 2)] * 2
    density = rng.choice([0.05, 0.5])
    clauses = [[(k, rng.random() < density) for k in row] for row in places]
    values = np.arange(2**size) >> np.arange(size)[:, None] & 1
    holds = np.all([np.any([values[k] == v for k, v in row], axis=0) for row in clauses], axis=0)
    ors = (joined("or", TRUTH, (value_at(cells[k], v) for k, v in row)) for row in clauses)
    node, expected = joined("and", TRUTH, ors), int(holds.sum()) << 2**n - size
    quick = [s for s in strategies(n) if s.dimension < 4 and s.layout != "opposite"]
    for by_weight in (False, True):
        asked = Query(node, n, by_weight=by_weight)
        assert sum(by_strategy(runner, asked, rng.choice(quick))) == expected
        assert sum(by_some_strategy(runner, asked, rng)) == expected
