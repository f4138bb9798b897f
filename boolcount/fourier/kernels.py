"""The inner loops of characters.py and codes.py.

A residue is a whole number in a double, and a vector has one for each of eight moduli p < 2^50.
Every residue is at most p in size.
"""

from __future__ import annotations

from typing import Any

from boolcount.fourier.characters import LANES, Diagram
from boolcount.kernels.buffers import buffers
from boolcount.kernels.jit import Array, helper, kernel
from boolcount.kernels.vectors import load, lowest_bit, popcount, product_less, splat, store

_ROUNDER = 1.5 * 2.0**52  # adding it leaves no bits for a fraction


@helper
def _times(a: Any, b: Any, p: Any, inverse: Any) -> Any:
    """a * b is exactly high + low, with |low| <= p / 8. The quotient is off by at most 3/4."""
    high = a * b
    quotient = high * inverse + _ROUNDER - _ROUNDER
    return product_less(a, b, high) - product_less(quotient, p, high)


@helper
def _plus(a: Any, b: Any, p: Any, inverse: Any) -> Any:
    return a + b - ((a + b) * inverse + _ROUNDER - _ROUNDER) * p


@helper
def _at(array: Any, index: int) -> Any:
    return load(array, index * LANES, LANES)


@helper
def _tabulate(
    diagram: Diagram, row: int, t: int, modulus: int, products: Any, p: Any, inverse: Any
) -> None:
    """The tables of the nodes above this row."""
    for node in range(diagram.levels[row], diagram.levels[row + 1]):
        for edge in range(diagram.starts[node], diagram.starts[node + 1]):
            below = diagram.children[edge] * modulus
            shifted = diagram.shifts[2 * edge * modulus + t]
            for here in range(node * modulus, (node + 1) * modulus):
                value = _at(products, below + shifted)
                if edge > diagram.starts[node]:
                    value = _times(value, _at(products, here), p, inverse)
                store(products, here * LANES, value)
                shifted = 0 if shifted + 1 == modulus else shifted + 1


@kernel
def character_sum(
    diagram: Diagram, sizes: Array, tied: Array, moduli: Array, omega: Array, reciprocals: Array,
    spectra: Array, marks: Array, amount: int, t: Array, runs: Array, products: Array,
    weights: Array,
) -> None:  # fmt: skip
    """Add up `amount` characters from `t` on, into the last row of `weights`.

    `products` has a table of M entries for each node. runs[k] counts the equal residues of a block
    that end at row k; dividing by it at each row gives the multinomial size of the orbit.
    weights[k] is the product of those reciprocals and of the `spectra`, over the rows before k.
    """
    modulus, second, last = len(omega), len(t) - 2, len(t) - 1
    graph, tables = buffers(diagram), buffers(products)
    p, one, total = _at(moduli, 0), splat(1.0, LANES), splat(0.0, LANES)
    for lane in range(LANES):
        weights[0, lane] = 1 / moduli[lane]
    inverse = _at(weights, 0)
    store(weights, 0, one)
    for leaf in range(len(marks)):
        for u in range(modulus):
            factor = _times(_at(marks, leaf), _at(omega, u), p, inverse) + one
            store(tables, (leaf * modulus + u) * LANES, factor)
    first_factor, end_factor = diagram.starts[-2], diagram.starts[-1]
    changed = 0
    while amount > 0:
        for k in range(changed, second):
            runs[k] = runs[k - 1] + 1 if tied[k] and t[k] == t[k - 1] else 1
            weight = _times(_at(spectra, k * modulus + t[k]), _at(reciprocals, runs[k]), p, inverse)
            store(weights, (k + 1) * LANES, _times(weight, _at(weights, k), p, inverse))
            _tabulate(graph, k, t[k], modulus, tables, p, inverse)
        outer = splat(0.0, LANES)
        for a in range(t[second - 1] + 1 if tied[second] else sizes[second]):
            run = runs[second - 1] + 1 if tied[second] and a == t[second - 1] else 1
            inner, choices = splat(0.0, LANES), a + 1 if tied[last] else sizes[last]
            for b in range(choices):
                term = _at(spectra, last * modulus + b)
                if tied[last] and b == a:
                    term = _times(term, _at(reciprocals, run + 1), p, inverse)
                for edge in range(first_factor, end_factor):
                    u = graph.shifts[2 * edge * modulus + a]
                    u += graph.shifts[(2 * edge + 1) * modulus + b]
                    u -= modulus if u >= modulus else 0
                    term = _times(term, _at(tables, graph.children[edge] * modulus + u), p, inverse)
                inner = _plus(inner, term, p, inverse)
            weight = _times(_at(spectra, second * modulus + a), _at(reciprocals, run), p, inverse)
            outer = _plus(outer, _times(inner, weight, p, inverse), p, inverse)
            amount -= choices
        total = _plus(total, _times(outer, _at(weights, second), p, inverse), p, inverse)
        changed = second - 1
        while changed and t[changed] == (t[changed - 1] if tied[changed] else sizes[changed] - 1):
            t[changed] = 0
            changed -= 1
        t[changed] += 1
    store(weights, last * LANES, total)


@kernel
def weigh(word: Array, basis: Array, strides: Array, histogram: Array) -> None:
    """Count each word of `word` + the span of the basis, in the order of a Gray code. Each 1 in a
    limb moves the word on by that limb's stride in the histogram."""
    limbs, vectors, counts = buffers(word), buffers(basis), buffers(histogram)
    for step in range(1 << len(basis)):
        place = 0
        for limb in range(len(limbs)):
            if step:
                limbs[limb] ^= vectors[lowest_bit(step) * len(limbs) + limb]
            place += strides[limb] * popcount(limbs[limb])
        counts[place] += 1
