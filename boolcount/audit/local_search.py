"""Finding members through the reference alone, by local search.

A solver finds the members of the circuit, so it cannot find those that a wrong circuit has lost.
Here the reference guides the search by how far a function is from having the property: the branch
distance of search-based testing (Korel, "Automated software test data generation", 1990).
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from numpy.random import Generator

from boolcount.errors import InputError
from boolcount.models.grounding import measuring
from boolcount.models.language.syntax import NUMBER, TRUTH, Node
from boolcount.queries.definition import by_definition
from boolcount.reference.tables import Array

SEARCH_STARTS = 4  # descents run side by side, in case one ends at a local minimum
_SEARCH_FLIPS = 128  # neighbours tried in each round: all of them up to n=7
_SEARCH_ROUNDS = 64  # no function of six variables is further than this from a seed
_SEARCH_STEPS = 2**22  # grounding steps times rounds: under a second of the reference's time


def _exceptions(node: Node, wanted: bool) -> Node:
    """The number of instances in which the node has not the wanted truth value."""
    if node.op != ("forall" if wanted else "exists"):
        return Node("not", TRUTH, [node]) if wanted else node
    *ends, body = node.args
    return Node("count", NUMBER, [*ends, _exceptions(body, wanted)], node.value)


def _distance(node: Node, wanted: bool, values: Array) -> Array:
    """0 where the node has the wanted truth value. Each condition that fails adds from 1 to 2, so
    no step breaks one condition merely to come nearer to another."""
    op, args = node.op, node.args
    if op in ("not", "named"):
        return _distance(args[0], wanted != (op == "not"), values)
    if op in ("and", "or", "implies"):
        is_premise = [op == "implies", *[False] * (len(args) - 1)]
        each = [_distance(x, wanted != p, values) for x, p in zip(args, is_premise, strict=True)]
        return np.sum(each, axis=0) if (op == "and") == wanted else np.min(each, axis=0)
    fails = gap = by_definition(_exceptions(node, wanted), values)
    if op in ("==", "<", "<=", ">", ">=", "!=") and args[0].kind == NUMBER:
        gap = abs(by_definition(args[0], values) - by_definition(args[1], values))
    return np.where(fails, 2 - 1 / (1 + np.minimum(gap, 2**31).astype(float)), 0)


def search(node: Node, wanted: bool, seeds: Array, rng: Generator) -> Array:
    """Steepest descent from the nearest seeds. Returns where each one ends, member or not."""
    cells, best = len(seeds), seeds[:, :0]
    rounds = _SEARCH_STEPS // measuring.steps(node, cells.bit_length() - 1)
    with suppress(InputError):  # a conjunct may need the guard that stands before it
        distances = _distance(node, wanted, seeds)
        nearest = np.lexsort([rng.random(len(distances)), distances])[:SEARCH_STARTS]
        best, distances = seeds[:, nearest], distances[nearest]
        moving = np.flatnonzero(distances)
        for _ in range(min(rounds, cells, _SEARCH_ROUNDS)):
            if not len(moving):
                break
            flips = np.arange(cells)[:, None] == rng.permutation(cells)[:_SEARCH_FLIPS]
            tried = best[:, moving, None] ^ flips[:, None, :]
            found = _distance(node, wanted, tried.reshape(cells, -1)).reshape(len(moving), -1)
            is_nearer = found.min(axis=1) < distances[moving]
            moving, steps = moving[is_nearer], found.argmin(axis=1)[is_nearer]
            best[:, moving], distances[moving] = tried[:, is_nearer, steps], found[is_nearer, steps]
            moving = moving[distances[moving] > 0]
    return best
