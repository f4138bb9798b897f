"""Counts of any size, as runs of 30-bit limbs, lowest first. A product and its carries fit a word.

By weight, a count is a polynomial at q = 2^(30 * stride), where no coefficient reaches q. So one
product of numbers multiplies two polynomials (Kronecker substitution).
"""

from __future__ import annotations

from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper

LIMB_BITS = 30
LIMB = 2**LIMB_BITS - 1


@helper
def add(target: Buffer, size: int, source: Buffer, length: int) -> int:
    """target += source; the source may lie just above it. Returns the new size."""
    carry = 0
    for k in range(max(size, length)):
        carry += (target[k] if k < size else 0) + (source[k] if k < length else 0)
        target[k], carry = carry & LIMB, carry >> LIMB_BITS
    size = max(size, length)
    if carry:
        target[size] = carry
    return size + carry


@helper
def multiply(target: Buffer, size: int, source: Buffer, length: int, scratch: Buffer) -> int:
    """target *= source, by way of size + length words of scratch space. Returns the new size."""
    if size == 1 and length == 1:
        product = target[0] * source[0]
        target[0], target[1] = product & LIMB, product >> LIMB_BITS
        return 1 + (product > LIMB)
    for k in range(size + length):
        scratch[k] = 0
    for i in range(size):
        factor = target[i]
        if factor:
            carry = 0
            for j in range(length):
                carry += scratch[i + j] + factor * source[j]
                scratch[i + j], carry = carry & LIMB, carry >> LIMB_BITS
            scratch[i + length] = carry
    size += length
    while size and not scratch[size - 1]:
        size -= 1
    for k in range(size):
        target[k] = scratch[k]
    return size


@helper
def write_square(target: Buffer, source: Buffer, length: int) -> int:
    """The source may be the target. It takes 3 * length words there. Returns the size."""
    for k in range(length):
        target[k] = source[k]
    return multiply(target, length, target, length, tail(target, length))


@helper
def write(target: Buffer, value: int) -> int:
    size = 0
    while value:
        target[size], value, size = value & LIMB, value >> LIMB_BITS, size + 1
    return size


@helper
def write_factor(target: Buffer, true: int, isolated: int, stride: int) -> int:
    """q^true (1 + q)^isolated, where a stride of 0 means q = 1. Returns its size."""
    size = true * stride + 1 if stride else isolated // LIMB_BITS + 1
    for k in range(size + isolated * stride):
        target[k] = 0
    target[size - 1] = 1 if stride else 1 << isolated % LIMB_BITS
    for _ in range(isolated if stride else 0):
        size += stride
        for k in range(size - 1, true * stride + stride - 1, -1):
            target[k] += target[k - stride]
        for k in range(true * stride, size - 1):
            target[k + 1] += target[k] >> LIMB_BITS
            target[k] &= LIMB
    return size
