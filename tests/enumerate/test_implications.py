"""`lift`'s shortcuts for small components, against a transfer matrix on banded random clauses."""

import random
from collections import Counter

import numpy as np
import pytest

from boolcount.enumerate.lift import searcher as searching
from boolcount.enumerate.lift.encoding import encode, masks
from boolcount.enumerate.lift.searcher import ONCE, Searcher
from boolcount.models.constraints.circuit import TRUE, Circuit
from boolcount.models.constraints.clauses import Constraint, by_width, gathered

BAND = 6


def banded(rng, cells, number, width, positive):
    """Clauses whose cells are close together in this list. 2 * cell + 1 is a negated cell."""
    starts = (rng.randrange(len(cells) - BAND + 1) for _ in range(number))
    chosen = (rng.sample(cells[start : start + BAND], width) for start in starts)
    return [[2 * cell + (rng.random() > positive) for cell in some] for some in chosen]


def by_transfer(cells, clauses):
    ending = [[] for _ in cells]
    for clause in clauses:
        ending[max(cells.index(x >> 1) for x in clause)].append(clause)
    states = Counter({(): 1})
    for cell, due in zip(cells, ending, strict=True):
        before, states = states, Counter()
        for true, times in before.items():
            for now in ((*true, 2 * cell)[-BAND:], (*true, 2 * cell + 1)[-BAND:]):
                states[now] += times * all(not set(now).isdisjoint(clause) for clause in due)
    return states.total()


def searcher_of(n, used, clauses, by_weight=False):
    unused = [[2 * cell + 1] for cell in range(2**n) if cell not in used]
    rows = (some for x in clauses + unused for some in by_width(np.array([x], np.int16)))
    encoded = encode(Constraint(gathered(rows), Circuit(2**n, (), TRUE)), np.arange(2**n))
    return Searcher(encoded, by_weight, 2**22), encoded.formula.words


def cube(words, ones=(), zeros=()):
    return np.concatenate([masks(np.array(x, int), words) for x in (ones, zeros)])[None]


@pytest.mark.parametrize("n", [4, 5, 6, 7, 8])
def test_components_of_implications_alone(runner, n):
    rng, filled = random.Random(n), 0
    for _ in range(40):
        cells = rng.sample(range(2**n), rng.randint(BAND, min(70, 2**n)))
        cells = sorted(cells) if rng.random() < 0.6 else cells
        clauses = banded(rng, cells, rng.randint(1, 2 * len(cells)), 2, rng.choice([0, 0.1, 0.5]))
        searcher, words = searcher_of(n, cells, clauses)
        ordered = rng.choice([0, 2**n // 2])
        found = runner.supervise(lambda: searcher.count(cube(words), ONCE, 0, ordered))  # noqa: B023
        assert found == [by_transfer(cells, clauses)]
        filled += searcher._memory.windows.counts.any()
    assert filled >= 10


@pytest.mark.long
@pytest.mark.parametrize(("n", "by_weight"), [(6, True), (7, False), (8, False)])
def test_cubes_that_bring_their_own_implications(runner, n, by_weight):
    """Each of three cells switches some implications on. One searcher counts all their values.
    At n=6 that is by weight, or `compact` would take the whole cube."""
    rng, adopted = random.Random(n), 0
    for _ in range(12):
        cells = rng.sample(range(2**n), rng.randint(min(70, 2**n), min(100, 2**n)))
        switches, rest, positive = cells[:3], cells[3:], rng.choice([0, 0.1, 0.2])
        always = banded(rng, rest, 8, 2, positive) + banded(rng, rest, 40, rng.choice([3, 4]), 0.5)
        switched = {cell: banded(rng, rest, len(rest), 2, positive) for cell in switches}
        guarded = [[2 * cell + 1, *pair] for cell in switches for pair in switched[cell]]
        searcher, words = searcher_of(n, cells, always + guarded, by_weight)
        for _ in range(8):
            ones = rng.sample(switches, rng.randint(0, 3))
            asked = cube(words, ones, sorted(set(switches) - set(ones)))
            found = runner.supervise(lambda: searcher.count(asked, ONCE, 1, 0))  # noqa: B023
            assert sum(found) == by_transfer(rest, sum((switched[cell] for cell in ones), always))
            adopted += searcher._memory.adoption.count[0] > 0
    assert adopted >= 20


@pytest.mark.parametrize("n", [5, 6, 7, 9])
def test_components_that_fit_a_word(runner, n):
    """From one clause to contradictions, on both sides of each limit of `compact`."""
    rng, counts = random.Random(n), []
    for size in (6, 10, 11, 23, 24, 25, 26, 32, 62, 63, 64, 65) * 2:
        cells = rng.sample(range(2**n), min(size, 2**n))
        clauses = [
            clause
            for width in rng.choice([[3], [2, 3], [2, 4, 6], [3, 5]])
            for clause in banded(rng, cells, rng.choice([1, size // 2, 2 * size]), width, 0.4)
        ]
        searcher, words = searcher_of(n, cells, clauses)
        counts += runner.supervise(lambda: searcher.count(cube(words), ONCE, 0, 0))  # noqa: B023
        assert counts[-1] == by_transfer(cells, clauses)
    assert 0 in counts and max(counts) > 2**25


@pytest.mark.parametrize("size", [2, 25, 26, 63, 64])
def test_a_count_that_fills_the_word(runner, size):
    """One clause fails on one assignment. Its negated twin fails on another."""
    cells = list(range(size))
    for clauses in ([[2 * x for x in cells]], [[2 * x + sign for x in cells] for sign in (0, 1)]):
        searcher, words = searcher_of(7, cells, clauses)
        found = runner.supervise(lambda: searcher.count(cube(words), ONCE, 0, 0))  # noqa: B023
        assert found == [2**size - len(clauses)]


def test_a_long_compact_count_pauses_and_can_be_abandoned(runner, monkeypatch):
    """The next count must not go on with it. That one is checked by listing its solutions."""
    monkeypatch.setattr(searching, "_SLICE_WORK", 1)
    cells = list(range(31))
    edges = [[2 * x + 1, 2 * (x ^ 1 << i) + 1] for x in cells for i in range(5) if x >> i & 1]
    rng, extra = random.Random(0), list(range(32, 64))
    dense = [[2 * x + 1 for x in rng.sample(cells + extra, 3)] for _ in range(900)]
    searcher, words = searcher_of(6, cells + extra, edges + dense)
    with pytest.raises(searching.SpentError):
        runner.supervise(lambda: searcher.count(cube(words), ONCE, 0, 0, 2**17))
    assert searcher._memory.compact.depth[0] > 0
    found = runner.supervise(lambda: searcher.count(cube(words, zeros=extra), ONCE, 0, 0))
    sets = [0]
    for x in cells:
        lower = [sum(1 << (y >> 1) for y in c) for c in edges + dense if max(c) >> 1 == x]
        grown = np.array(sets) | 1 << x
        sets += grown[~np.any([grown & m == m for m in lower or [-1]], axis=0)].tolist()
    assert found == [len(sets)]
