"""A definition in Python means what its code says of a truth table, or is refused."""

from collections import Counter
from contextlib import suppress
from functools import cache

import numpy as np
import pytest

import boolcount as bc

from ..support import all_functions


def singletons(f):
    return [f[f.e(i)] for i in f.vars]


def swallowing(f):
    with suppress(Exception):
        return bool(f[0])
    return False


BY_IDENTITY = {
    "set": lambda f: len({f[x] for x in f.points}) == 1,
    "pairs": lambda f: len({(f[x], f[~x]) for x in f.points}) <= 2,
    "counter": lambda f: max(Counter(f[x] for x in f.points).values()) == 2 ** (f.n - 1),
    "dict": lambda f: {True: True}.get(f[f.ones], False),
    "sum of a set": lambda f: bc.count_of({f[x] for x in f.points}) == 2,
    "one weight": lambda f: f.weight in {2**f.n - 3},
    "a number from outside": lambda f: bc.degree in {1, 2},
    "hidden": lambda f: bc.monotone & (len(set(singletons(f))) == 2),
    "hidden weight": lambda f: bc.monotone if f.weight in {2**f.n - 1} else False,
    "under an extreme": lambda f: bc.maximal(bc.antichain) & (len(set(singletons(f))) == 1),
    "is": lambda f: f[0] is f[1],
    "is with ~": lambda f: ~f[2] | (f[0] is f[1]),
    "is True": lambda f: f[f.ones] is True,
    "str": lambda f: str(f[0]) == str(f[1]),
    "an error that is caught": swallowing,
}


@pytest.mark.long
@pytest.mark.parametrize("n", [2, 5])
@pytest.mark.parametrize("body", BY_IDENTITY.values(), ids=BY_IDENTITY)
def test_what_the_trace_cannot_see_is_refused(body, n):
    with pytest.raises(bc.InputError, match="differs from its own answer"):
        bc.verify(bc.define(body), n)


@pytest.mark.parametrize(
    "use",
    [
        lambda p: bc.count(bc.monotone.where(1, 0) & p.where(1, 1), 3),
        lambda p: bc.count(bc.define(lambda f: p | f[0]), 2),
        lambda p: bc.distribution("all", 2, p),
        lambda p: bc.maximize(p, "all", 2),
        lambda p: bc.check("0110", definitions={"mine": p}),
        lambda p: bc.approximate(p, 6),
    ],
)
def test_wherever_it_is_used(use):
    with pytest.raises(bc.InputError, match="differs from its own answer"):
        use(bc.define(BY_IDENTITY["set"]))


@cache
def both(a, b):
    return a & b


@bc.define
def recursive(f):
    return f.n == 0 or recursive.where(1, 0) & recursive.where(1, 1) & f[0].implies(f[f.ones])


@pytest.mark.long
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (lambda f: bc.all_of({f[x] | f[~x] for x in f.points}), 3**4),
        (lambda f: bc.all_of(~both(f[x], f[~x]) for x in f.points), 3**4),
        (lambda f: bc.all_of(~f[x] == f[~x] for x in f.points), 2**4),
        (lambda f: (f[0] + f[1]) / 3 + f[2] / 3 == 1, 2**5),
        (lambda f: np.array([f[x] for x in f.points]) @ np.ones(8, int) == 2, 28),
        (lambda f: f[0] & "balanced", 35),
        (lambda f: bc.maximal(bc.all_of(f[x] + f[~x] <= 1 for x in f.points)), 2**4),
        (lambda f: bc.define(lambda g: g[0] & f[1]), 2**6),
    ],
)
def test_a_sound_definition_is_counted(body, expected):
    assert bc.count(bc.define(body), 3) == expected


def test_a_definition_may_use_itself_at_a_smaller_n():
    def holds(t):
        return len(t) == 1 or (
            holds(t[: len(t) // 2]) and holds(t[len(t) // 2 :]) and t[0] <= t[-1]
        )

    assert bc.count(recursive, 3) == sum(holds(f.bits) for f in all_functions(3))
