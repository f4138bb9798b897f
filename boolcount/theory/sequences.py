"""The usual transforms of an integer sequence, as in Bernstein and Sloane, "Some canonical
sequences of integers". SymPy has the numbers that they need, but not the transforms themselves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from math import comb

from sympy import divisors, mobius
from sympy.functions.combinatorial.numbers import stirling

Terms = Sequence[int]
_MOST_TERMS = 24  # that a triangular transform is taken of; more would rule out no further match


def _triangular(entry: Callable[[int, int], int], terms: Terms) -> list[int]:
    return [sum(int(entry(n, k)) * terms[k] for k in range(n + 1)) for n in range(len(terms))]


def euler(terms: Terms) -> list[int]:
    """The multisets of things of which terms[k - 1] have the size k, by their size from 0."""
    sums = [sum(d * terms[d - 1] for d in divisors(n)) for n in range(1, len(terms) + 1)]
    found = [1]
    for n in range(1, len(terms) + 1):
        found.append(sum(c * b for c, b in zip(sums, reversed(found), strict=False)) // n)
    return found


def inverse_euler(terms: Terms) -> list[int]:
    """From the multisets of each size from 1, the things of each size from 1."""
    sums: list[int] = []
    for n, term in enumerate(terms, 1):
        sums.append(n * term - sum(c * terms[n - 2 - k] for k, c in enumerate(sums)))
    sizes = range(1, len(terms) + 1)
    return [sum(int(mobius(n // d)) * sums[d - 1] for d in divisors(n)) // n for n in sizes]


_TRIANGLES: dict[str, Callable[[int, int], int]] = {
    "binomial": comb,
    "inverse binomial": lambda n, k: (-1) ** (n - k) * comb(n, k),
    "stirling": stirling,
    "inverse stirling": partial(stirling, kind=1, signed=True),
}


def transforms(terms: Terms) -> Iterator[tuple[str, Terms]]:
    """The simplest first. Most depend on where the sequence starts, so several starts are tried."""
    yield "none", terms
    for step in (1, 2):
        yield f"plus {step}", [term + step for term in terms]
        yield f"minus {step}", [term - step for term in terms]
    yield "doubled", [2 * term for term in terms]
    for even in (terms, terms[1:]):
        if not any(term % 2 for term in even):
            yield "halved", [term // 2 for term in even]
    yield "differences", [after - before for before, after in pairwise(terms)]
    for start in (terms[:_MOST_TERMS], terms[1:_MOST_TERMS]):
        yield "partial sums", list(accumulate(start))
        for name, entry in _TRIANGLES.items():
            yield name, _triangular(entry, start)
            yield name, _triangular(entry, [0, *start])[1:]
        yield "euler", euler(start)[1:]
        yield "inverse euler", inverse_euler(start)
