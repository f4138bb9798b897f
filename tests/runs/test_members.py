from collections import Counter
from itertools import islice, permutations

import numpy as np
import pytest

import boolcount as bc
from boolcount.queries.definition import by_definition
from boolcount.reference.tables import tables_of
from boolcount.runs import members
from boolcount.solvers.process import ask

from ..support import SEQUENCES, all_functions, query


def have(prop, functions):
    return by_definition(query(prop, functions[0].n).node, tables_of(functions).values)


@pytest.mark.long
@pytest.mark.parametrize(
    "prop", ["monotone", "unate & balanced", "horn", "f(ones) & weight == 3", "false"]
)
@pytest.mark.parametrize("n", range(5))
def test_listing_gives_just_the_members_in_order(prop, n):
    functions = all_functions(n)
    expected = [f for f, holds in zip(functions, have(prop, functions), strict=True) if holds]
    assert list(bc.functions(prop, n)) == expected


@pytest.mark.parametrize(
    ("prop", "n", "up_to"),
    [
        ("monotone", 6, "perm"),
        ("unate", 5, "perm"),
        ("unate", 5, "npn"),
        ("horn", 5, "perm"),
        ("all", 3, "npn"),
        ("all", 0, "npn"),
        ("balanced", 4, "np"),
        ("monotone & self_dual", 7, "perm"),
    ],
)
def test_one_function_for_each_class(prop, n, up_to):
    found = list(bc.functions(prop, n, up_to=up_to))
    assert len(found) == SEQUENCES[prop, up_to][n] and found == sorted(set(found))
    assert have(prop, found).all()
    cube = np.frombuffer(found[len(found) // 2].bits.encode(), np.uint8).reshape((2,) * n)
    assert cube.tobytes() == min(cube.transpose(axes).tobytes() for axes in permutations(range(n)))


def test_the_solver_lists_in_the_same_order(runner):
    asked = query("horn & weight == 4", 5, "perm")
    words = runner.supervise(lambda: [w for chunk in members._from_solver(asked) for w in chunk])
    assert words == [int(f.bits, 2) for f in bc.functions("horn & weight == 4", 5, up_to="perm")]


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n"), [("all", 8), ("balanced", 7), ("unate", 7), ("monotone", 7), ("unate", 6)]
)
def test_the_start_of_an_endless_list(prop, n):
    found = list(islice(bc.functions(prop, n), 40))
    assert len(found) == 40 and found == sorted(set(found)) and have(prop, found).all()


def assert_fits(observed, weights):
    """Pearson's statistic stays within five standard deviations of its mean."""
    scale = sum(observed) / sum(weights)
    statistic = sum(
        (o - w * scale) ** 2 / (w * scale) for o, w in zip(observed, weights, strict=True)
    )
    freedom = len(observed) - 1
    assert statistic < freedom + 5 * (2 * freedom) ** 0.5 + 1


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n"),
    [
        ("monotone", 4),
        ("unate", 3),
        ("unate", 0),
        ("unate & balanced", 4),
        ("balanced & monotone", 5),
        ("horn & f(e(2))", 3),
        ("nondegenerate & weight < 3", 3),
        ("all", 2),
    ],
)
def test_samples_are_uniform(prop, n):
    population = list(bc.functions(prop, n))
    drawn = Counter(bc.sample(prop, n, 60 * len(population), seed=1))
    assert drawn.keys() == set(population)
    assert_fits(list(drawn.values()), [1] * len(population))


def test_the_diagram_samples_uniformly_too(runner):
    drawn = Counter(
        runner.supervise(lambda: ask("bdd", query("canalizing", 3).problem(), "sample", 6000, 1))
    )
    assert len(drawn) == 120
    assert_fits(list(drawn.values()), [1] * 120)


@pytest.mark.long
@pytest.mark.parametrize("prop", ["monotone", "unate & balanced"])
def test_samples_at_seven(prop):
    drawn = bc.sample(prop, 7, 300, seed=2)
    assert len(set(drawn)) == 300 and have(prop, drawn).all()
    row, cuts = bc.weights(prop, 7), [(0, 58), (58, 64), (64, 70), (70, 129)]
    cuts = [(a, b) for a, b in cuts if sum(row[a:b])]
    assert_fits(
        [sum(a <= f.weight < b for f in drawn) for a, b in cuts], [sum(row[a:b]) for a, b in cuts]
    )
    # No variable is favoured: each point of a layer is true equally often.
    assert_fits([sum(f[x] for f in drawn) for x in range(128) if x.bit_count() == 3], [1] * 35)


def test_a_seed_decides_the_sample():
    first, again, other = (
        bc.sample("horn", 5, 9, seed=s, jobs=j) for s, j in ((7, 1), (7, 2), (8, 2))
    )
    assert first == again != other


@pytest.mark.parametrize("prop", ["balanced", "unate & balanced", "self_dual"])
def test_nothing_to_sample(prop):
    with pytest.raises(bc.InputError, match="none can be drawn"):
        bc.sample(prop, 0)
