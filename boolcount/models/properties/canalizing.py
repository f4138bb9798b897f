"""Functions that one variable can decide alone."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from boolcount.models.constraints.circuit import FALSE, TRUE
from boolcount.models.properties.entry import Cells, Entry

_Subcube = tuple[int, ...]


def _splits(f: Cells, points: _Subcube) -> Iterator[tuple[_Subcube, _Subcube]]:
    """Each half of a subcube, with the other half."""
    for unit in f.units:
        low = tuple(x for x in points if not x & unit)
        high = tuple(x for x in points if x & unit)
        if low and high:
            yield low, high
            yield high, low


def _constant_on(f: Cells, points: _Subcube) -> int:
    return f.build.any(f.build.all(sign * f[x] for x in points) for sign in (1, -1))


def _canalizing(f: Cells) -> int:
    halves = _splits(f, tuple(f.points))
    return f.build.any(_constant_on(f, half) for half, _ in halves) if f.n else TRUE


def _nested_canalizing(f: Cells) -> int:
    constant_on = cache(lambda points: _constant_on(f, points))

    @cache
    def nested_on(points: _Subcube) -> int:
        if len(points) == 2:
            return f.build.xor(f[points[0]], f[points[1]])
        return f.build.any(
            f.build.all((constant_on(half), nested_on(rest))) for half, rest in _splits(f, points)
        )

    return nested_on(tuple(f.points)) if f.n else FALSE


CANALIZING = Entry(
    "canalizing",
    "constant, or some value of some variable decides f",
    constraint=_canalizing,
    group="npn",
    oeis="A102449",
    survives_padding=True,
)
NESTED_CANALIZING = Entry(
    "nested_canalizing",
    "the variables, in some order, each decide f in turn, and all matter; no constants",
    constraint=_nested_canalizing,
    group="npn",
    oeis="A005612",
    gates=lambda n: 4**n + 2 * n * 3**n,
    implies=("nondegenerate", "unate", "canalizing", "read_once", "threshold"),
)
