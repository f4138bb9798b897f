"""Read-once functions, by Gurvich's theorem: a prime implicant and a prime implicate never have
two variables in common. That makes f unate as well, as they must conflict in some variable."""

from __future__ import annotations

from itertools import combinations

from boolcount.models.properties.entry import Cells, Entry


def _primes(f: Cells, sign: int) -> list[tuple[int, int]]:
    """For each subcube: its free variables, and whether it is maximal with this sign of f."""
    constant = {(0, x): sign * f[x] for x in f.points}
    for unit in f.units:
        constant |= {
            (free | unit, x): f.build.all((literal, constant[free, x | unit]))
            for (free, x), literal in constant.items()
            if not x & unit
        }
    return [
        (
            free,
            f.build.all((literal, *(-constant[free | u, x & ~u] for u in f.units if not free & u))),
        )
        for (free, x), literal in constant.items()
    ]


def _read_once(f: Cells) -> int:
    implicants, implicates = _primes(f, 1), _primes(f, -1)

    def together(primes: list[tuple[int, int]], pair: int) -> int:
        return f.build.any(literal for free, literal in primes if not free & pair)

    return f.build.all(
        -f.build.all((together(implicants, a | b), together(implicates, a | b)))
        for a, b in combinations(f.units, 2)
    )


READ_ONCE = Entry(
    "read_once",
    "a constant, or a formula in AND, OR and NOT with each variable at most once",
    constraint=_read_once,
    group="npn",
    oeis="A005737",
    gates=lambda n: 4**n + n * n * 3**n // 8,
    survives_padding=True,
    implies=("unate",),
)
