"""Weight, essential variables, duality and symmetry."""

from __future__ import annotations

from boolcount.models import arithmetic
from boolcount.models.circuit import TRUE
from boolcount.models.properties.entry import Array, Cells, Entry, Tables


def _nondegenerate(f: Cells) -> int:
    return f.build.all(f.build.any(f.build.xor(*edge) for edge in f.edges(u)) for u in f.units)


def _is_nondegenerate(f: Tables) -> Array:
    result = f.constant(True)
    for low, high in map(f.halves, f.variables):
        result &= (low != high).any(axis=0)
    return result


def _symmetric(f: Cells) -> int:
    """Exchanges of neighbouring variables generate every permutation."""
    return f.build.all(
        -f.build.xor(f[x], f[x ^ 3 * unit])
        for unit in f.units[1:]
        for x in f.points
        if x & 3 * unit == unit
    )


def _is_symmetric(f: Tables) -> Array:
    result = f.constant(True)
    for layer in range(f.n + 1):
        values = f.values[f.layers == layer]
        result &= (values == values[0]).all(axis=0)
    return result


ALL = Entry(
    "all",
    "every function",
    constraint=lambda f: TRUE,
    holds=lambda f: f.constant(True),
    group="npn",
    oeis="A001146",
)
WEIGHT = Entry(
    "weight",
    "the number of points where f is true",
    constraint=lambda f: arithmetic.count(f[x] for x in f.points),
    holds=lambda f: f.values.sum(axis=0),
    group="np",
    is_number=True,
)
BALANCED = Entry(
    "balanced",
    "true at exactly half of the points",
    constraint=lambda f: f.build.between(((2, f[x]) for x in f.points), 2**f.n, 2**f.n),
    holds=lambda f: f.values.sum(axis=0) == (~f.values).sum(axis=0),
    group="npn",
    oeis="A037293",
)
NONDEGENERATE = Entry(
    "nondegenerate",
    "depends on every variable",
    constraint=_nondegenerate,
    holds=_is_nondegenerate,
    group="npn",
    oeis="A000371",
)
SELF_DUAL = Entry(
    "self_dual",
    "f(~x) is never f(x)",
    constraint=lambda f: f.build.all(f.build.xor(f[x], f[x ^ f.ones]) for x in f.points),
    holds=lambda f: (f.values != f.values[::-1]).all(axis=0),
    group="npn",
)
SYMMETRIC = Entry(
    "symmetric",
    "f(x) depends only on the number of ones in x",
    constraint=_symmetric,
    holds=_is_symmetric,
    group="perm",
)
