"""Numbers inside a constraint.

A number is a constant, a linear form over literals, or a table of cases: one literal for each value
it can take. Sums and comparisons stay linear, which solvers and `enum` handle natively. Anything
else, such as `weight % 3`, goes case by case. The greatest or least of some numbers is kept as
such, so that a bound on it is a bound on each.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from itertools import chain, pairwise
from math import comb, factorial, gcd, lcm
from typing import Any, cast

from boolcount.errors import InputError, OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.circuit import FALSE, TRUE, Builder, extent

Scalar = int | Fraction
_LINEAR_SPAN = 2**20  # wider forms go by cases, so that every solver's integers suffice
_TOO_LARGE = f"numbers are limited to {limits.NUMBER_BITS} bits"

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BOUNDS = {"==": (0, 0), "<": (None, -1), "<=": (None, 0), ">": (1, None), ">=": (0, None)}


class UndefinedError(InputError):
    """An operation has no value. The evaluator adds the place in the text."""


class Ratio(Fraction):
    """A fraction that came from a division. It may stand in a linear form. One that came from a
    negative power goes by cases, since checkpoints know such a formula by those gates."""


def _bits(value: Scalar) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _is_natural(value: Scalar) -> bool:
    return isinstance(value, int) and value >= 0


def _arrangements(op: str, size: int, chosen: int) -> int | None:
    """A factorial or a binomial coefficient; None if it is plainly too large."""
    if op == "factorial":
        return factorial(size) if size <= limits.NUMBER_BITS else None
    chosen = min(chosen, size - chosen)
    if chosen > 0 and chosen * (_bits(size // chosen) - 1) > limits.NUMBER_BITS:
        return None
    return comb(size, chosen) if chosen >= 0 else 0


def calculate(op: str, left: Scalar, right: Scalar) -> Scalar:
    """Exact arithmetic. 2 ** -1 is a half, so `weight == 2 ** (n - 1)` is false at n=0.

    Where /, factorial or binomial has no value it gives 0, which language/definedness.py explains.
    """
    if op == "+":
        value = left + right
    elif op == "*":
        value = left * right
    elif op == "/":
        value = Fraction(left) / right if right else 0
    elif op in ("factorial", "binomial"):
        has_value = _is_natural(left) and _is_natural(right)
        if (found := _arrangements(op, int(left), int(right)) if has_value else 0) is None:
            raise UndefinedError(_TOO_LARGE)
        value = found
    elif op in ("min", "max"):
        value = min(left, right) if op == "min" else max(left, right)
    elif op == "%":
        if right == 0:
            raise UndefinedError("the divisor of % can be 0 here")
        value = left % right
    else:
        if right.denominator != 1 or abs(right.numerator) > limits.EXPONENT:
            raise UndefinedError(f"exponents are limited to whole numbers up to {limits.EXPONENT}")
        if left == 0 and right < 0:
            raise UndefinedError("0 has no negative powers")
        if (_bits(left) - 1) * abs(right.numerator) > limits.NUMBER_BITS:
            raise UndefinedError(_TOO_LARGE)
        value = Fraction(left) ** int(right)
    if _bits(value) > limits.NUMBER_BITS:
        raise UndefinedError(_TOO_LARGE)
    if value.denominator == 1:
        return int(value)
    return Ratio(value) if op == "/" or Ratio in (type(left), type(right)) else value


@dataclass(frozen=True)
class Linear:
    """sum(coefficient * literal). A constant term is a coefficient on TRUE."""

    terms: tuple[tuple[int, int], ...]
    scale: int = 1
    """The sum is divided by this."""

    @property
    def span(self) -> int:
        return sum(abs(c) for c, literal in self.terms if literal != TRUE)

    def over(self, scale: int) -> tuple[tuple[int, int], ...]:
        """Its terms for a multiple of its own scale."""
        factor = scale // self.scale
        return self.terms if factor == 1 else tuple((factor * c, x) for c, x in self.terms)


def _added(forms: Sequence[Linear]) -> Linear:
    scale = lcm(*(form.scale for form in forms))
    return Linear(tuple(chain.from_iterable(form.over(scale) for form in forms)), scale)


def _multiple(factor: Scalar, form: Linear) -> Linear:
    terms = tuple((factor.numerator * c, literal) for c, literal in form.terms)
    scale = form.scale * factor.denominator
    if scale > 1 and (common := gcd(scale, *(c for c, _ in terms))) > 1:
        return Linear(tuple((c // common, literal) for c, literal in terms), scale // common)
    return Linear(terms, scale)


@dataclass(frozen=True)
class Extremum:
    is_greatest: bool
    parts: tuple[Number, ...]


Cases = dict[Scalar, int]
Number = Scalar | Linear | Cases | Extremum


def count(literals: Iterable[int]) -> Number:
    terms = tuple((1, literal) for literal in literals if literal != FALSE)
    return len(terms) if all(literal == TRUE for _, literal in terms) else Linear(terms)


def from_lower_bounds(builder: Builder, exceeds: Sequence[int]) -> Cases:
    """The number from 0 up that is above k just when exceeds[k] holds."""
    bounds = pairwise([TRUE, *exceeds, FALSE])
    return {k: builder.all((reached, -passed)) for k, (reached, passed) in enumerate(bounds)}


def _linear(number: Number) -> Linear | None:
    if isinstance(number, int | Ratio):
        return Linear(((number.numerator, TRUE),), number.denominator)
    return number if isinstance(number, Linear) else None


def possible_values(number: Number) -> list[Scalar]:
    """All that it may take, and perhaps more."""
    if isinstance(number, Extremum):
        each = [possible_values(part) for part in number.parts]
        _limit_cases(sum(map(len, each)))
        low, high = ((max if number.is_greatest else min)(map(end, each)) for end in (min, max))
        return sorted({value for values in each for value in values if low <= value <= high})
    if not isinstance(number, Linear):
        return list(number) if isinstance(number, dict) else [number]
    steps = [c for c, literal in number.terms if literal != TRUE]
    least = extent(steps)[0] + sum(c for c, literal in number.terms if literal == TRUE)
    reachable = 1
    for step in steps:
        reachable |= reachable << abs(step)
    _limit_cases(reachable.bit_count() * len(steps) // 8)
    sums = (least + i for i, bit in enumerate(reversed(f"{reachable:b}")) if bit == "1")
    return [calculate("/", total, number.scale) for total in sums]


def _cases(builder: Builder, number: Number) -> Cases:
    if isinstance(number, dict):
        return number
    cases = ((value, compare(builder, "==", number, value)) for value in possible_values(number))
    return {value: literal for value, literal in cases if literal != FALSE}


def _limit_cases(size: int) -> None:
    if size > limits.NUMBER_CASES:
        raise OutOfReachError(
            f"this arithmetic on counts needs more than the limit of {limits.NUMBER_CASES} cases; "
            "sums of counts and their multiples need none"
        )


def _by_cases(
    builder: Builder, function: Callable[[Scalar, Scalar], Scalar], left: Number, right: Number
) -> Cases:
    first, second = _cases(builder, left), _cases(builder, right)
    _limit_cases(len(first) * len(second))
    ways: dict[Scalar, list[int]] = {}
    for a, when_a in first.items():
        for b, when_b in second.items():
            ways.setdefault(function(a, b), []).append(builder.all((when_a, when_b)))
    return {value: builder.any(literals) for value, literals in ways.items()}


def apply(builder: Builder, op: str, left: Number, right: Number) -> Number:
    if isinstance(left, Scalar) and isinstance(right, Scalar):
        return calculate(op, left, right)
    if op == "/" and isinstance(right, Scalar):
        op, right = "*", calculate("/", 1, right)
    for outer, constant in ((left, right), (right, left)) if op in ("+", "*") else ():
        if isinstance(outer, Extremum) and isinstance(constant, Scalar):
            parts = (apply(builder, op, part, constant) for part in outer.parts)
            return extremum(outer.is_greatest != (op == "*" and constant < 0), parts)
    a, b = _linear(left), _linear(right)
    if a and b:
        factor, form = (left, b) if isinstance(left, Scalar) else (right, a)
        if op == "+" or (op == "*" and isinstance(factor, Scalar)):
            form = _multiple(cast(Scalar, factor), form) if op == "*" else _added([a, b])
            if form.span <= _LINEAR_SPAN:
                return form
    return _by_cases(builder, lambda x, y: calculate(op, x, y), left, right)


def _fit_one_form(forms: Sequence[Linear]) -> bool:
    """Told without writing their sum out, where each term would have the common denominator."""
    scale = 1
    for form in forms:
        if (scale := lcm(scale, form.scale)).bit_length() > limits.NUMBER_BITS:
            return False
    return sum(form.span * (scale // form.scale) for form in forms if form.span) <= _LINEAR_SPAN


def _within_limits(parts: Iterable[Number]) -> Iterator[Number]:
    """Passes on the terms of a sum, and refuses as soon as they show that it grows too large."""
    constant: Scalar = 0
    scale = 1
    for part in parts:
        if isinstance(part, Scalar):
            constant = calculate("+", constant, part)
        scale = lcm(scale, part.scale) if isinstance(part, Linear) else scale
        if scale.bit_length() > limits.NUMBER_BITS:
            raise UndefinedError(_TOO_LARGE)
        yield part


def total(builder: Builder, parts: Iterable[Number]) -> Number:
    """The same gates in whatever order the numbers come, wherever one linear form can hold them."""
    parts = _within_limits(parts)
    numbers = [x if isinstance(x, Scalar | Linear) else _cases(builder, x) for x in parts]
    forms, is_linear = [], True
    for number in numbers:
        if isinstance(number, Linear):
            forms.append(number)
            continue
        for value, literal in _cases(builder, number).items():
            forms.append(Linear(((value.numerator, literal),), value.denominator))
            is_linear &= isinstance(value, int | Ratio)
    if is_linear and not all(isinstance(x, Scalar) for x in numbers) and _fit_one_form(forms):
        return _added(forms)
    return reduce(partial(apply, builder, "+"), numbers, cast(Number, 0))


def extremum(is_greatest: bool, numbers: Iterable[Number]) -> Number:
    parts: list[Any] = list(numbers)
    if not parts:
        raise UndefinedError("there is nothing here to take the greatest or least of")
    if all(isinstance(part, Scalar) for part in parts):
        return max(parts) if is_greatest else min(parts)
    return Extremum(is_greatest, tuple(parts))


def absolute(builder: Builder, number: Number) -> Number:
    return extremum(True, (number, apply(builder, "*", -1, number), 0))


def _compare_each(builder: Builder, op: str, left: Extremum, right: Number) -> int:
    if op == "==":
        bound = _compare_each(builder, "<=" if left.is_greatest else ">=", left, right)
        met = builder.any(compare(builder, "==", part, right) for part in left.parts)
        return builder.all((bound, met))
    combine = builder.all if (op[0] == "<") == left.is_greatest else builder.any
    return combine(compare(builder, op, part, right) for part in left.parts)


def compare(builder: Builder, op: str, left: Number, right: Number) -> int:
    if isinstance(left, Scalar) and isinstance(right, Scalar):
        return TRUE if COMPARISONS[op](left, right) else FALSE
    if op == "!=":
        return -compare(builder, "==", left, right)
    if isinstance(left, Extremum):
        return _compare_each(builder, op, left, right)
    if isinstance(right, Extremum):
        return _compare_each(builder, op.translate(str.maketrans("<>", "><")), right, left)
    a, b = _linear(left), _linear(right)
    if a and b:
        difference = _added([a, _multiple(-1, b)])
        is_narrow = difference.scale == 1 or isinstance(left, Scalar) or isinstance(right, Scalar)
        if is_narrow or difference.span <= 2 * _LINEAR_SPAN:
            return builder.between(difference.terms, *_BOUNDS[op])
    return _by_cases(builder, COMPARISONS[op], left, right).get(True, FALSE)
