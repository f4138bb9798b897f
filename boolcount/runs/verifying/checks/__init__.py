"""Partial checks on a count that no second family of methods could finish."""

BLIND_SPOTS = {
    "burnside-divisibility": "an error that is a multiple of that order",
    "another-modulus": "a fault in finding the equations, or in adding up their systems",
    "multiplicities": "a wrong count of a class's completions, and a fault in other orbits",
    "congruence": "an error that is a multiple of the modulus",
    "pieces": "a fault that shows only in larger or other pieces, or in adding them up",
    "smaller-n": "a fault that shows only at a larger n",
    "estimate": "an error of less than a few half-widths",
    "second-family": "a fault in a step that both methods take",
    "modular-trace": "a fault in the reductions that put the terms together",
    "second-decomposition": "a fault that both decompositions have, or one in the reductions",
    "regular": "a fault in the count that they are taken from",
}
"""What each check would miss."""
RECOMPUTE_NOTHING = {"burnside-divisibility", "smaller-n"}
"""These can refute a count, but they repeat no part of it, so they do not make it `checked`."""


class DoubtError(Exception):
    """A check speaks against the count, but could itself be wrong."""
