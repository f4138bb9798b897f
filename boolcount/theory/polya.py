"""All functions, by weight and up to symmetry, from how each symmetry cycles the cube."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, reduce
from itertools import accumulate, product
from math import gcd, isqrt, lcm, prod
from operator import or_, xor

from boolcount.models.analysis import Shape
from boolcount.models.symmetry.groups import (
    FLIP,
    GROUPS,
    AffineMap,
    Move,
    Symmetry,
    conjugacy_classes,
    group_order,
)
from boolcount.models.symmetry.matrices import echelon_basis
from boolcount.theory import transforms
from boolcount.theory.tallies import combine, divided
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Tally

_LOW_WEIGHTS = 64
_REMEMBERED_BLOCKS = 2**12
"""More than all the classes of AGL(12, 2) have between them."""
_Orbits = tuple[tuple[int, int], ...]
"""(length, how many) for the cycles of a symmetry on the cube."""


def cube_orbits(element: Symmetry) -> _Orbits:
    """Found from the points that each power fixes, without visiting the cube."""
    order = lcm(*element.cycles, *(2 * length for length in element.negated))
    orbits: Counter[int] = Counter()
    for k in (k for k in range(1, order + 1) if order % k == 0):
        # The kth power splits a cycle into gcd(length, k); a negated piece fixes no point.
        if all(k // gcd(length, k) % 2 == 0 for length in element.negated):
            fixed = 2 ** sum(gcd(length, k) for length in element.cycles + element.negated)
            orbits[k] = (fixed - sum(d * m for d, m in orbits.items() if k % d == 0)) // k
    return tuple((+orbits).items())


def _blocks(element: AffineMap) -> Iterator[AffineMap]:
    """The maps on runs of variables that act apart from each other, as far as the matrix shows."""
    start, columns = 0, element.columns
    earlier, later = list(accumulate(columns, or_)), list(accumulate(columns[::-1], or_, initial=0))
    for end in range(1, len(columns) + 1):
        if not (earlier[end - 1] >> end or later[-1 - end] % 2**end):
            own = tuple(column >> start for column in columns[start:end])
            yield AffineMap(own, element.shift % 2**end >> start)
            start = end


@lru_cache(_REMEMBERED_BLOCKS)
def _walked_orbits(block: AffineMap) -> _Orbits:
    return tuple(Counter(map(len, block.point_orbits())).items())


def _orbits(element: Move) -> _Orbits:
    """Cycles of lengths a and b, in two blocks, make gcd(a, b) cycles of length lcm(a, b)."""
    stop_if_asked()
    if isinstance(element, Symmetry):
        return cube_orbits(element)
    assert isinstance(element, AffineMap)
    orbits = Counter({1: 1})
    for block in _blocks(element):
        before, orbits = orbits, Counter()
        for (a, j), (b, k) in product(before.items(), _walked_orbits(block)):
            orbits[lcm(a, b)] += j * k * gcd(a, b)
    return tuple(sorted(orbits.items()))


def _cycle_index(group: str, n: int) -> Counter[_Orbits]:
    """How many elements of the group cycle the cube in each way."""
    if group == "n" and n:  # every negation but the identity pairs the points off
        return Counter({((1, 2**n),): 1, ((2, 2 ** (n - 1)),): 2**n - 1})
    index: Counter[_Orbits] = Counter()
    for element, size in conjugacy_classes(group, n):
        index[_orbits(element)] += size
    return index


def _weight_polynomial(orbits: _Orbits, highest: int) -> Tally:
    """P = prod((1 + q^d) ** m), from its derivative: q P' = sum(m d q^d P / (1 + q^d))."""
    polynomial = [1]
    quotients = {length: [1] for length, _ in orbits}
    for k in range(1, highest + 1):
        stop_if_asked()
        polynomial.append(sum(m * d * quotients[d][k - d] for d, m in orbits if d <= k) // k)
        for d, quotient in quotients.items():
            quotient.append(polynomial[k] - (quotient[k - d] if d <= k else 0))
    return polynomial


def central_binomial(half: int) -> int:
    """C(2 half, half) from its prime factors: math.comb takes seconds at 2^20, unstoppably."""
    size = 2 * half
    sieve = bytearray([1]) * (size + 1)
    for p in range(2, isqrt(size) + 1):
        sieve[p * p :: p] = bytes(len(range(p * p, size + 1, p)))
    factors = []
    for p in (p for p in range(2, size + 1) if sieve[p]):
        power = p
        while power <= size:
            if size // power % 2:
                factors.append(p)
            power *= p
    while len(factors) > 1:
        stop_if_asked()
        factors = [prod(factors[i : i + 2]) for i in range(0, len(factors), 2)]
    return prod(factors)


def _total(orbits: _Orbits, n: int) -> Tally:
    return [1 << sum(m for _, m in orbits)]


def _balanced(orbits: _Orbits, n: int) -> Tally:
    if n == 0:
        return [0]
    if len(orbits) == 1 and orbits[0][1] % 2 == 0:  # half of the orbits, all of one length
        return [central_binomial(orbits[0][1] // 2)]
    return _weight_polynomial(orbits, 2 ** (n - 1))[-1:]


def _by_weight(orbits: _Orbits, n: int) -> Tally:
    half = _weight_polynomial(orbits, 2**n // 2)
    return half + half[: 2**n + 1 - len(half)][::-1]


def _by_low_weight(orbits: _Orbits, n: int) -> Tally:
    """Zero past the low weights. The transforms carry no weight downwards, so those stay right."""
    highest = min(2**n, _LOW_WEIGHTS)
    return _weight_polynomial(orbits, highest) + [0] * (2**n - highest)


def resolution(shape: Shape, n: int, by_weight: bool) -> str:
    """How much of the weight polynomial a request needs: 'total', 'balanced', 'low weights' or
    'weights'."""
    if by_weight:
        return "weights"
    if shape.weights is None:
        return "total"
    if n > 8 and max(shape.weights, default=0) <= _LOW_WEIGHTS:
        return "low weights"
    return "balanced" if n and shape.weights == {2 ** (n - 1)} else "weights"


def _unipotent_part(element: AffineMap) -> AffineMap:
    """The blocks whose cycles have powers of 2 as lengths. They come first, and hold the shift."""
    size = sum(
        len(block.columns)
        for block in _blocks(element)
        if all(length.bit_count() == 1 for length, _ in _walked_orbits(block))
    )
    return AffineMap(element.columns[:size], element.shift)


def _extended_affine_classes(n: int) -> Tally:
    """An affine map with a function h added fixes some f just when h sums to 0 over each orbit.
    For h = c.x + d that is a linear condition on c and d, and each independent one halves the h.
    The matrix fixes the sum of an orbit's points in the other blocks, so that is 0, and only the
    unipotent part sets conditions."""

    @cache
    def conditions(part: AffineMap) -> int:
        sums = {reduce(xor, orbit) << 1 | len(orbit) % 2 for orbit in part.point_orbits()}
        return len(echelon_basis(sums))

    fixed = 0
    for element, size in conjugacy_classes("affine", n):
        assert isinstance(element, AffineMap)
        fixed += size << sum(m for _, m in _orbits(element)) - conditions(_unipotent_part(element))
    return divided([fixed], group_order("affine", n))


def count(shape: Shape, n: int, group: str, by_weight: bool) -> Tally:
    """Count a shape whose base is `all`. Under `ea` it may ask nothing more."""
    if group == "ea":
        return _extended_affine_classes(n)
    needed = resolution(shape, n, by_weight)
    unchanged = cache(
        {
            "total": _total,
            "balanced": _balanced,
            "low weights": _by_low_weight,
            "weights": _by_weight,
        }[needed]
    )

    def negated(orbits: _Orbits, k: int) -> Tally:
        """Functions that the symmetry turns into their negation alternate along each orbit."""
        return _total(orbits, k) if all(length % 2 == 0 for length, _ in orbits) else [0]

    def selected(fixed: Callable[[_Orbits, int], Tally]) -> Tally:
        inputs = {"npn": "np", "nn": "n"}.get(group, group)

        @cache
        def family(k: int) -> Tally:
            terms = ((size, fixed(orbits, k)) for orbits, size in _cycle_index(inputs, k).items())
            return divided(combine(terms), group_order(inputs, k))

        return transforms.select(shape, n, inputs, family)

    tally = selected(unchanged)
    if needed in ("weights", "low weights"):
        tally = transforms.restrict(shape, tally)
    if FLIP not in GROUPS[group]:
        return tally
    paired = transforms.needs_classes_up_to_duality(shape, n, group)
    return divided([sum(tally) + (selected(negated)[0] if paired else 0)], 2)


def reductions(shape: Shape, group: str) -> list[str]:
    """The names of those that a count of a shape whose base is `all` leans on."""
    via = [] if shape.nondegenerate is None else ["binomial-transform"]
    return via if group == "none" else [*via, "burnside"]
