"""Properties of how a function follows the order of the cube."""

from __future__ import annotations

from boolcount.models.properties.entry import Array, Cells, Entry, Tables


def _rises(f: Cells, unit: int) -> int:
    return f.build.all(f.build.implies(low, high) for low, high in f.edges(unit))


def _falls(f: Cells, unit: int) -> int:
    return f.build.all(f.build.implies(high, low) for low, high in f.edges(unit))


def _is_monotone(f: Tables) -> Array:
    result = f.constant(True)
    for x in range(len(f.points)):
        result &= ~f.values[x] | f.values[f.points & x == x].all(axis=0)
    return result


def _is_unate(f: Tables) -> Array:
    result = f.constant(True)
    for low, high in map(f.halves, f.variables):
        result &= (low <= high).all(axis=0) | (low >= high).all(axis=0)
    return result


def _horn(f: Cells) -> int:
    return f.build.all(
        f.build.any((-f[x], -f[y], f[x & y])) for x in f.points for y in range(x) if x & y != y
    )


def _is_horn(f: Tables) -> Array:
    result = f.constant(True)
    for x in range(len(f.points)):
        result &= ~f.values[x] | (f.values <= f.values[f.points & x]).all(axis=0)
    return result


MONOTONE = Entry(
    "monotone",
    "x <= y implies f(x) <= f(y)",
    constraint=lambda f: f.build.all(_rises(f, unit) for unit in f.units),
    holds=_is_monotone,
    group="perm",
    oeis="A000372",
)
ANTITONE = Entry(
    "antitone",
    "x <= y implies f(x) >= f(y)",
    constraint=lambda f: f.build.all(_falls(f, unit) for unit in f.units),
    holds=lambda f: _is_monotone(Tables(~f.values)),
    group="perm",
    oeis="A000372",
)
UNATE = Entry(
    "unate",
    "increasing or decreasing in each variable",
    constraint=lambda f: f.build.all(f.build.any((_rises(f, u), _falls(f, u))) for u in f.units),
    holds=_is_unate,
    group="npn",
    oeis="A245079",
)
HORN = Entry(
    "horn",
    "the true points are closed under AND",
    constraint=_horn,
    holds=_is_horn,
    group="perm",
    oeis="A102897",
    gates=lambda n: 4**n,
    is_hopeless=lambda n: n > 6,
)
