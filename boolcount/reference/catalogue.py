"""The plain definition of each built-in name. Each differs in method from its constraint."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import numpy as np

from boolcount.reference import complexity, families, games, separation, symmetries
from boolcount.reference.tables import Array, Tables
from boolcount.work.context import stop_if_asked


def _is_balanced(f: Tables) -> Array:
    return f.values.sum(axis=0) == (~f.values).sum(axis=0)


def _is_nondegenerate(f: Tables) -> Array:
    result = f.constant(True)
    for low, high in map(f.halves, f.variables):
        result &= (low != high).any(axis=0)
    return result


def _is_symmetric(f: Tables) -> Array:
    result = f.constant(True)
    for layer in range(f.n + 1):
        values = f.values[f.layers == layer]
        result &= (values == values[0]).all(axis=0)
    return result


def _is_monotone(f: Tables) -> Array:
    result = f.constant(True)
    for x in range(len(f.points)):
        result &= ~f.values[x] | f.values[f.points & x == x].all(axis=0)
    return result


def _is_unate(f: Tables) -> Array:
    result = f.constant(True)
    for low, high in map(f.halves, f.variables):
        result &= (low <= high).all(axis=0) | (low >= high).all(axis=0)
    return result


def _is_horn(f: Tables) -> Array:
    result = f.constant(True)
    for x in range(len(f.points)):
        result &= ~f.values[x] | (f.values <= f.values[f.points & x]).all(axis=0)
    return result


def _is_constant(values: Array) -> Array:
    return (values == values[0]).all(axis=0)


def _is_canalizing(f: Tables) -> Array:
    result = _is_constant(f.values)
    for low, high in map(f.halves, f.variables):
        result |= _is_constant(low) | _is_constant(high)
    return result


def _is_nested_canalizing(f: Tables) -> Array:
    """Any canalizing variable may go first, so each function tries only the first it finds."""
    if f.n <= 1:
        return ~_is_constant(f.values)
    result, undecided = f.constant(False), f.constant(True)
    for low, high in map(f.halves, f.variables):
        for half, rest in ((low, high), (high, low)):
            chosen = undecided & _is_constant(half)
            if chosen.any():
                result[chosen] = _is_nested_canalizing(Tables(rest[:, chosen]))
                undecided &= ~chosen
    return result


def _degree_of(f: Tables) -> Array:
    """The coefficient of the monomial m is the parity of f on the points below m."""
    has_term = np.zeros((f.n + 1, f.values.shape[1]), bool)
    for m in range(len(f.points)):
        has_term[m.bit_count()] |= np.logical_xor.reduce(f.values[f.points | m == m], axis=0)
    return (has_term * np.arange(f.n + 1)[:, None]).max(axis=0)


def _is_bent(f: Tables) -> Array:
    """Every derivative in a non-zero direction is balanced."""
    result = f.constant(True)
    for direction in range(1, len(f.points)):
        result &= 2 * (f.values != f.values[f.points ^ direction]).sum(axis=0) == len(f.points)
        if not result.any():
            break
    return result


def _is_correlation_immune(f: Tables, k: int) -> Array:
    """However k variables are set, f has the same weight on the rest."""
    k = min(k, f.n)
    cube = f.values.reshape((2,) * f.n + (-1,))
    result = f.constant(True)
    for chosen in combinations(range(f.n), k):
        others = [axis for axis in range(f.n) if axis not in chosen]
        weights = cube.transpose(*chosen, *others, f.n).reshape(2**k, 2 ** (f.n - k), -1).sum(1)
        result &= (weights == weights[0]).all(axis=0)
        if not result.any():
            break
    return result


def _is_read_once(f: Tables) -> Array:
    result = _is_unate(f)
    if result.any():
        result[result.copy()] = _shrinks_to_one_variable(Tables(f.values[:, result]))
    return result


def _shrinks_to_one_variable(f: Tables) -> Array:
    """Drop an ignored variable. Else some two must meet in one gate, and one can stand for both."""
    if f.n <= 1:
        return f.constant(True)
    cube, waiting = f.values.reshape((2,) * f.n + (-1,)), f.constant(True)
    smaller = np.zeros_like(f.values[::2])
    for low, high in map(f.halves, f.variables):
        chosen = waiting & (low == high).all(axis=0)
        smaller[:, chosen], waiting = low[:, chosen], waiting & ~chosen
    for pair in combinations(range(f.n), 2):
        quarters = np.moveaxis(cube, pair, (0, 1)).reshape(4, len(f.points) // 4, -1)
        for odd in range(4):
            a, b, c = np.delete(quarters, odd, axis=0)
            chosen = waiting & ((a == b) & (b == c)).all(axis=0)
            smaller[:, chosen] = np.vstack([a[:, chosen], quarters[odd][:, chosen]])
            waiting &= ~chosen
    result = ~waiting
    if result.any():
        result[~waiting] = _shrinks_to_one_variable(Tables(smaller[:, ~waiting]))
    return result


def _changes(f: Tables, i: int) -> Array:
    return f.values != f.values[f.points ^ 2 ** (f.n - i)]


def _sensitivity(f: Tables) -> Array:
    at_each = np.zeros(f.values.shape, np.int8)
    for i in f.variables:
        at_each += _changes(f, i)
    return at_each.max(axis=0).astype(np.int64)


def _is_sac(f: Tables) -> Array:
    result = f.constant(True)
    for i in f.variables:
        result &= _is_balanced(Tables(_changes(f, i)))
    return result


def _transformed(f: Tables, values: Array) -> Array:
    """By the fast Walsh transform."""
    cube = values.reshape((2,) * f.n + (-1,))
    for axis in range(f.n):
        low, high = np.split(cube, 2, axis)
        cube = np.concatenate([low + high, low - high], axis)
    return cube.reshape(f.values.shape)


def spectrum(f: Tables) -> Array:
    return _transformed(f, np.where(f.values, np.int32(-1), np.int32(1)))


def _is_plateaued(f: Tables) -> Array:
    sizes = abs(spectrum(f))
    return ((sizes == 0) | (sizes == sizes.max(axis=0))).all(axis=0)


def _walsh(f: Tables, a: int) -> Array:
    linear = f.layers[f.points & a, None] % 2 == 1
    return (f.values == linear).sum(axis=0) - (f.values != linear).sum(axis=0)


def _is_rotation_symmetric(f: Tables) -> Array:
    (rotated,) = symmetries.neighbours(f, "cyclic") if f.n else [f]
    return (rotated.values == f.values).all(axis=0)


def _is_semi_bent(f: Tables) -> Array:
    sizes = abs(spectrum(f))
    return ((sizes == 0) | (sizes == 2 << f.n // 2)).all(axis=0)


def _is_self_dual_bent(f: Tables) -> Array:
    found = spectrum(f).astype(np.int64)
    return ((found**2 == 2**f.n) & ((found < 0) == f.values)).all(axis=0)


def _has_propagation(f: Tables, k: int) -> Array:
    """The autocorrelation, the transform of the squared spectrum, is 0 on layers 1 to k."""
    autocorrelation = _transformed(f, spectrum(f).astype(np.int64) ** 2)
    return (autocorrelation[(f.layers > 0) & (f.layers <= min(k, f.n))] == 0).all(axis=0)


def _annihilating_degree(f: Tables) -> Array:
    """Take the monomials by degree, each on the true points alone, until one is a sum of earlier
    ones. If none is up to n/2, the negation of f will do better."""
    monomials = sorted(f.points[2 * f.layers <= f.n + 1].tolist(), key=int.bit_count)
    left = np.array([f.values & (f.points & m == m)[:, None] for m in monomials])
    least, columns = np.full(f.values.shape[1], f.n), np.arange(f.values.shape[1])
    for monomial in monomials:
        stop_if_asked()
        first, left = left[0], left[1:]
        least[~first.any(axis=0) & (least > monomial.bit_count())] = monomial.bit_count()
        left ^= first & left[:, first.argmax(axis=0), columns][:, None]
    return least


def _canalizing_layers(f: Tables) -> Array:
    """The number of variables in each layer. Each round fixes all those that are canalizing."""
    left, sizes = np.ones_like(f.values), np.zeros((f.n, f.values.shape[1]), np.int64)

    def varies(points: Array) -> Array:
        return (points & f.values).any(axis=0) & (points & ~f.values).any(axis=0)

    for layer in sizes:
        before = left
        for i in f.variables:
            is_open, is_set = varies(before), (f.points >> f.n - i & 1 == 1)[:, None]
            for side in (is_set, ~is_set):
                decides = is_open & (before & side).any(axis=0) & ~varies(before & side)
                left, is_open = left & ~(side & decides), is_open & ~decides
                layer += decides
        if not layer.any():
            break
    return sizes


def _essential_variables(f: Tables) -> Array:
    return sum((_changes(f, i).any(axis=0) for i in f.variables), f.constant(False).astype(int))


def _is_uniform(f: Tables, k: int) -> Array:
    return ~f.values[f.layers != min(k, f.n + 1)].any(axis=0)


DEFINITIONS: dict[str, Callable[..., Array]] = {
    "all": lambda f: f.constant(True),
    "monotone": _is_monotone,
    "antitone": lambda f: _is_monotone(Tables(~f.values)),
    "unate": _is_unate,
    "balanced": _is_balanced,
    "nondegenerate": _is_nondegenerate,
    "self_dual": lambda f: (f.values != f.values[::-1]).all(axis=0),
    "symmetric": _is_symmetric,
    "canalizing": _is_canalizing,
    "nested_canalizing": _is_nested_canalizing,
    "horn": _is_horn,
    "affine": lambda f: _degree_of(f) <= 1,
    "bent": _is_bent,
    "correlation_immune": _is_correlation_immune,
    "resilient": lambda f, k: _is_balanced(f) & _is_correlation_immune(f, k),
    "weight": lambda f: f.values.sum(axis=0),
    "degree": _degree_of,
    "read_once": _is_read_once,
    "krom": families.is_krom,
    "antichain": families.is_antichain,
    "intersecting": families.is_intersecting,
    "union_closed": families.is_union_closed,
    "covering": families.is_covering,
    "t0": families.is_t0,
    "t1": families.is_t1,
    "matroid": families.is_matroid,
    "topology": families.is_topology,
    "sac": _is_sac,
    "plateaued": _is_plateaued,
    "sensitivity": _sensitivity,
    "nonlinearity": lambda f: (len(f.points) - abs(spectrum(f)).max(axis=0).astype(np.int64)) // 2,
    "influence": lambda f, i: _changes(f, i).sum(axis=0) // 2,
    "walsh": _walsh,
    "threshold": separation.is_threshold,
    "anf": lambda f, a: f.values[f.points | a == a].sum(axis=0) % 2 == 1,
    "rotation_symmetric": _is_rotation_symmetric,
    "semi_bent": _is_semi_bent,
    "self_dual_bent": _is_self_dual_bent,
    "propagation": _has_propagation,
    "algebraic_immunity": lambda f: np.minimum(*map(_annihilating_degree, (f, Tables(~f.values)))),
    "decision_tree_depth": complexity.decision_tree_depth,
    "evasive": lambda f: complexity.decision_tree_depth(f) == f.n,
    "certificate_complexity": complexity.certificate_complexity,
    "block_sensitivity": complexity.block_sensitivity,
    "real_degree": complexity.real_degree,
    "prime_implicants": complexity.prime_implicants,
    "simple_game": lambda f: _is_monotone(f) & ~_is_constant(f.values),
    "weighted": lambda f: _is_monotone(f) & separation.is_threshold(f),
    "complete": lambda f: _is_monotone(f) & games.has_comparable_voters(f),
    "regular": lambda f: _is_monotone(f) & games.has_ranked_voters(f),
    "minimal_true_points": games.minimal_true_points,
    "voter_types": games.voter_types,
    "banzhaf": games.banzhaf,
    "shapley": games.shapley,
    "essential_variables": _essential_variables,
    "canalizing_depth": lambda f: _canalizing_layers(f).sum(axis=0),
    "canalizing_layers": lambda f: (_canalizing_layers(f) > 0).sum(axis=0),
    "uniform": _is_uniform,
    "graph": lambda f: _is_uniform(f, 2),
    "rank": lambda f: (f.values * f.layers[:, None]).max(axis=0).astype(np.int64),
    "vc_dimension": complexity.vc_dimension,
}
"""(Tables, *parameters) to one value for each function."""
