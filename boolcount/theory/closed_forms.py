"""Closed forms for built-in properties that have one."""

from __future__ import annotations

from collections.abc import Callable
from math import comb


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


CLOSED_FORMS: dict[str, Callable[[int], int]] = {
    "affine": lambda n: 2 ** (n + 1),
    "symmetric": lambda n: 2 ** (n + 1),
    "self_dual": lambda n: 2 ** (2 ** (n - 1)) if n else 0,
    "canalizing": _canalizing,
    "nested_canalizing": _nested_canalizing,
    "read_once": _read_once,
}
