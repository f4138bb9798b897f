"""Closed forms for built-in properties that have one, for functions and for some kinds of classes.

queries/reductions.py carries them over to further conditions, such as `nondegenerate`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate
from math import comb


def of_degree(degrees: Iterable[int], n: int) -> int:
    """Up to degree d each monomial may be there or not. Both constants have degree 0."""
    up_to = [0, *(1 << monomials for monomials in accumulate(comb(n, d) for d in range(n + 1)))]
    return sum(up_to[d + 1] - up_to[d] for d in degrees)


def _canalizing(n: int) -> int:
    """Inclusion and exclusion over the canalizing variables (Just, Shmulevich and Konvalina)."""
    terms = (
        (-1) ** (k + 1) * comb(n, k) * 2 ** (k + 1) * 2 ** (2 ** (n - k)) for k in range(1, n + 1)
    )
    return 2 * ((-1) ** n - n) + sum(terms)


def _nested_canalizing(n: int) -> int:
    """Layers of variables in order, the last with two or more; a sign for each variable and f."""
    if n < 2:
        return 2 * n
    layerings = [1]
    for size in range(1, n + 1):
        layerings.append(sum(comb(size, k) * layerings[k] for k in range(size)))
    return 2 ** (n + 1) * (layerings[n] - n * layerings[n - 1])


def _nested_canalizing_classes(group: str, n: int) -> int:
    """A layer is known by its size; under `perm`, also by how many of its variables are negated."""

    def layers(size: int) -> int:
        return size + 1 if group == "perm" else 1

    if n < 2:
        return n * layers(1)
    layerings = [1]
    for size in range(1, n + 1):
        layerings.append(sum(layers(size - k) * layerings[k] for k in range(size)))
    return (1 if group == "npn" else 2) * (layerings[n] - layers(1) * layerings[n - 1])


def _read_once(n: int) -> int:
    """A tree on the essential variables, with a sign for each. AND and OR alternate down it, so
    from two variables on it is a set of smaller trees whose tops are all of one kind."""
    tops, forests = [0, 1], [1, 1]
    for size in range(2, n + 1):
        tops.append(
            sum(comb(size - 1, k - 1) * tops[k] * forests[size - k] for k in range(1, size))
        )
        forests.append(2 * tops[size])
    return 2 + sum(comb(n, k) * 2**k * forests[k] for k in range(1, n + 1))


def _read_once_classes(group: str, n: int) -> int:
    """The same trees without labels, as in MacMahon's count of series-parallel networks. Only under
    `perm` has a leaf a sign. Negating the output exchanges AND and OR."""
    leaves, kinds = 2 if group == "perm" else 1, 1 if group == "npn" else 2
    multisets, total = [1] + [0] * n, kinds
    for size in range(1, n + 1):
        tops = multisets[size] if size > 1 else leaves  # so far they are of smaller trees alone
        total += tops * (kinds if size > 1 else 1)
        multisets = [
            sum(comb(tops + k - 1, k) * multisets[m - k * size] for k in range(m // size + 1))
            for m in range(n + 1)
        ]
    return total


CLOSED_FORMS: dict[str, Callable[[int], int]] = {
    "affine": lambda n: 2 ** (n + 1),
    "symmetric": lambda n: 2 ** (n + 1),
    "self_dual": lambda n: 2 ** (2 ** (n - 1)) if n else 0,
    "canalizing": _canalizing,
    "nested_canalizing": _nested_canalizing,
    "read_once": _read_once,
}
_OF_CLASSES = {"nested_canalizing": _nested_canalizing_classes, "read_once": _read_once_classes}


def closed_form(name: str, group: str) -> Callable[[int], int] | None:
    if group in ("perm", "np", "npn") and name in _OF_CLASSES:
        return partial(_OF_CLASSES[name], group)
    return CLOSED_FORMS.get(name) if group == "none" else None
