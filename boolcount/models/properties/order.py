"""Properties of how a function follows the order of the cube."""

from __future__ import annotations

from boolcount.models.properties.entry import Cells, Entry


def _rises(f: Cells, unit: int) -> int:
    return f.build.all(f.build.implies(low, high) for low, high in f.edges(unit))


def _falls(f: Cells, unit: int) -> int:
    return f.build.all(f.build.implies(high, low) for low, high in f.edges(unit))


def _horn(f: Cells) -> int:
    return f.build.all(
        f.build.any((-f[x], -f[y], f[x & y])) for x in f.points for y in range(x) if x & y != y
    )


MONOTONE = Entry(
    "monotone",
    "x <= y implies f(x) <= f(y)",
    constraint=lambda f: f.build.all(_rises(f, unit) for unit in f.units),
    group="perm",
    oeis="A000372",
    survives_padding=True,
)
ANTITONE = Entry(
    "antitone",
    "x <= y implies f(x) >= f(y)",
    constraint=lambda f: f.build.all(_falls(f, unit) for unit in f.units),
    group="perm",
    oeis="A000372",
    survives_padding=True,
)
UNATE = Entry(
    "unate",
    "increasing or decreasing in each variable",
    constraint=lambda f: f.build.all(f.build.any((_rises(f, u), _falls(f, u))) for u in f.units),
    group="npn",
    oeis="A245079",
    survives_padding=True,
)
HORN = Entry(
    "horn",
    "the true points are closed under AND",
    constraint=_horn,
    group="perm",
    oeis="A102897",
    gates=lambda n: 4**n,
    survives_padding=True,
)
