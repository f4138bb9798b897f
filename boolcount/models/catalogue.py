"""The list of built-in properties and numbers."""

from boolcount.models.properties import basic, canalizing, cryptographic, order

CATALOGUE = {
    entry.name: entry
    for entry in (
        basic.ALL,
        order.MONOTONE,
        order.ANTITONE,
        order.UNATE,
        basic.BALANCED,
        basic.NONDEGENERATE,
        basic.SELF_DUAL,
        basic.SYMMETRIC,
        canalizing.CANALIZING,
        canalizing.NESTED_CANALIZING,
        order.HORN,
        cryptographic.AFFINE,
        cryptographic.BENT,
        cryptographic.CORRELATION_IMMUNE,
        cryptographic.RESILIENT,
        basic.WEIGHT,
        cryptographic.DEGREE,
    )
}
