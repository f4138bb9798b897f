"""Exact arithmetic, on single numbers and on arrays of them."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from math import prod
from typing import Any

import numpy as np

from boolcount.models import limits

_TOO_LARGE = f"numbers are limited to {limits.NUMBER_BITS} bits"


class NoValueError(Exception):
    """An operation has no value, or none within the limits."""


def _length(number: Fraction | int) -> int:
    return max(abs(number.numerator), number.denominator).bit_length()


def _remainder(number: Fraction | int, divisor: Fraction | int) -> Fraction | int:
    if not divisor:
        raise NoValueError("the divisor of % can be 0 here")
    return number - divisor * (number // divisor)


def _power(base: Fraction | int, exponent: Fraction | int) -> Fraction | int:
    if exponent not in range(-limits.EXPONENT, limits.EXPONENT + 1):
        raise NoValueError(f"exponents are limited to whole numbers up to {limits.EXPONENT}")
    times = abs(int(exponent))
    if times * (_length(base) - 1) > limits.NUMBER_BITS:
        raise NoValueError(_TOO_LARGE)
    if exponent >= 0:
        return base**times
    if not base:
        raise NoValueError("0 has no negative powers")
    return Fraction(1) / base**times


def _factorial(number: Fraction | int, _: object) -> int:
    """Like / and binomial, it is 0 where it has no value; see models/language/definedness.py."""
    if number % 1 or number < 0:
        return 0
    if number > limits.NUMBER_BITS:
        raise NoValueError(_TOO_LARGE)
    return prod(range(1, int(number) + 1))


def _binomial(top: Fraction | int, chosen: Fraction | int) -> int:
    if top % 1 or chosen % 1 or not 0 <= chosen <= top:
        return 0
    ways = 1
    for k in range(int(min(chosen, top - chosen))):
        if _length(ways := ways * int(top - k) // (k + 1)) > limits.NUMBER_BITS:
            raise NoValueError(_TOO_LARGE)
    return ways


_EXACT: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "*": operator.mul,
    "%": _remainder,
    "/": lambda left, right: Fraction(left, right) if right else 0,
    "**": _power,
    "factorial": _factorial,
    "binomial": _binomial,
    "min": min,
    "max": max,
}
_ON_MACHINE = {"+": np.add, "*": np.multiply, "%": np.mod, "min": np.minimum, "max": np.maximum}


def _exactly(op: str, left: Fraction | int, right: Fraction | int) -> Fraction | int:
    result = _EXACT[op](left, right)
    if _length(result) > limits.NUMBER_BITS:
        raise NoValueError(_TOO_LARGE)
    return result.numerator if result.denominator == 1 else result


def _is_small(number: Any) -> bool:
    array = np.asarray(number)
    return array.dtype == np.int64 and array.min() > -(2**31) and array.max() < 2**31


def calculate(op: str, left: Any, right: Any) -> Any:
    """Machine integers where they cannot overflow, and Python's own numbers elsewhere."""
    if not (isinstance(left, np.ndarray) or isinstance(right, np.ndarray)):
        return _exactly(op, left, right)
    if op in _ON_MACHINE and _is_small(left) and _is_small(right) and (op != "%" or np.all(right)):
        return _ON_MACHINE[op](left, right)
    one_by_one = np.frompyfunc(cache(partial(_exactly, op)), 2, 1)  # few of the pairs differ
    return one_by_one(np.asarray(left, object), np.asarray(right, object))


def as_number(truth: Any) -> Any:
    """A truth value as 0 or 1; a number as it is."""
    if isinstance(truth, np.ndarray):
        return truth.astype(np.int64) if truth.dtype == bool else truth
    return int(truth) if isinstance(truth, bool | np.bool_) else truth
