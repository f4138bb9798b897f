"""trace((WAWB)^2) for each pair (a, b) of one interval [x, y].

A[c, d] = down(a & c & d) * up(b | c | d), B is the same with a and b exchanged, and W is diagonal
with the elements' weights. A's row c does not see the points of b outside a, so many rows are
equal: A = E A' E^T with one row of A' for each kind. Then the trace is that of (A'K)^2, where
K = E^T W B W E sums B over kinds. That makes the product about ten times cheaper.

All is in doubles. Exactly: entries of A' are at most 168^2 and of K at most 168^4, so those of A'K
stay below 168^7 < 2^53. Modulo p < 14,600,000: residues are at most p / 2 + 1 in size, and 168
products of two stay below 2^53.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from boolcount.kernels.jit import Array, helper, kernel
from boolcount.kernels.vectors import load, splat, store

SIDE = 168
_ROUNDER = 1.5 * 2.0**52  # adding it leaves no bits for a fraction


@helper
def _reduced(value: Any, modulus: float, inverse: float) -> Any:
    """The residue nearest to zero; the value itself if the modulus and its inverse are 0."""
    return value - (value * inverse + _ROUNDER - _ROUNDER) * modulus


@helper
def _find_kinds(words: Array, hidden: int, seen: Array, kinds: Array, examples: Array) -> int:
    """Number the elements by what they are outside the hidden points. Leaves `seen` zero."""
    count = 0
    for c in range(len(words)):
        key = words[c] & ~hidden
        if not seen[key]:
            examples[count] = c
            count += 1
            seen[key] = count
        kinds[c] = seen[key] - 1
    for k in range(count):
        seen[words[examples[k]] & ~hidden] = 0
    return count


@helper
def _multiply(
    left: Array, right: Array, size: int, product: Array, p: float, inverse: float
) -> None:
    """In tiles of 8 by 8, which may run over `size` into finite leftovers."""
    for j in range(0, size, 8):
        for i in range(0, size, 8):
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = splat(0.0, 8)
            for k in range(size):
                row, at = load(right, k * SIDE + j, 8), np.uint64(k * SIDE + i)
                column = left[at : at + np.uint64(8)]  # `left` is symmetric
                s0, s1 = s0 + row * column[0], s1 + row * column[1]
                s2, s3 = s2 + row * column[2], s3 + row * column[3]
                s4, s5 = s4 + row * column[4], s5 + row * column[5]
                s6, s7 = s6 + row * column[6], s7 + row * column[7]
            for k, total in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
                store(product, (i + k) * SIDE + j, _reduced(total, p, inverse))


@kernel
def traces(
    pairs: Array, words: Array, weights: Array, meet: Array, join: Array, down: Array, up: Array,
    p: float, seen: Array, indices: Array, matrices: Array, wrapped: Array, rough: Array,
) -> int:  # fmt: skip
    """Each pair's trace, both modulo 2^64 and as a double. Returns the product's operations.

    down[e, d] and up[e, d] are the weighted counts below e & d and above e | d.
    """
    inverse, size, operations = 1 / p if p else 0.0, len(words), 0
    kinds, examples = indices[0], indices[1]
    summed, merged, twice, product = matrices[0], matrices[1], matrices[2], matrices[3]
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        other = _find_kinds(words, words[a] & ~words[b], seen, kinds, examples)
        count = _find_kinds(words, words[b] & ~words[a], seen, kinds, examples)
        if other < count:
            a, b = b, a
            count = _find_kinds(words, words[b] & ~words[a], seen, kinds, examples)

        for c in range(size):
            row, is_first = kinds[c] * SIDE, examples[kinds[c]] == c
            lower, upper = meet[b, c] * SIDE, join[a, c] * SIDE
            for d in range(0, size, 8):
                factor = load(down, lower + d, 8)
                if p:
                    factor = _reduced(factor * weights[c], p, inverse)
                earlier = splat(0.0, 8) if is_first else load(summed, row + d, 8)
                store(summed, row + d, earlier + factor * load(up, upper + d, 8))
        for i in range(count):
            row = i * SIDE
            for j in range(0, count, 8):
                store(twice, row + j, splat(0.0, 8))
            for d in range(0, size if p else 0, 8):
                residues = _reduced(load(summed, row + d, 8), p, inverse)
                store(summed, row + d, residues * load(weights, d, 8))
        for d in range(size):
            row = kinds[d] * SIDE
            for i in range(kinds[d], count):  # K is symmetric
                twice[np.uint64(row + i)] += summed[np.uint64(i * SIDE + d)]
        for i in range(count):
            lower, upper = meet[a, examples[i]] * SIDE, join[b, examples[i]] * SIDE
            for j in range(i, count):
                here, mirror = np.uint64(i * SIDE + j), np.uint64(j * SIDE + i)
                entry = down[np.uint64(lower + examples[j])] * up[np.uint64(upper + examples[j])]
                merged[here] = merged[mirror] = _reduced(entry, p, inverse) if p else entry
                twice[here] = twice[mirror] = (
                    _reduced(twice[here], p, inverse) if p else twice[here]
                )

        _multiply(merged, twice, count, product, p, inverse)
        operations += 2 * count**3
        low, estimate = np.int64(0), 0.0
        for i in range(count):
            diagonal = product[np.uint64(i * SIDE + i)]
            row_low, row_estimate = np.int64(0), 0.0
            for j in range(i):
                left, right = product[np.uint64(i * SIDE + j)], product[np.uint64(j * SIDE + i)]
                row_low += np.int64(left) * np.int64(right)
                row_estimate += left * right
            low += 2 * row_low + np.int64(diagonal) * np.int64(diagonal)
            estimate += 2 * row_estimate + diagonal * diagonal
        wrapped[pair], rough[pair] = low, estimate
    return operations
