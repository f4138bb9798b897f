"""Circuits that say whether a graph has exactly one component."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

from boolcount.models.constraints.circuit import FALSE, Builder
from boolcount.work.context import stop_if_asked

Edge = Callable[[int, int], int]
"""The literal for two vertices being joined."""


def by_elimination(build: Builder, present: Sequence[int], edge: Edge, skips: bool) -> int:
    """Take the vertices away in turn; one that is present links its neighbours. Each component
    then has one last vertex, with no link to a later one that is present.

    The turns follow the literals, so that moving the cube gives the very same gates. If it `skips`,
    vertices that are never present are left out.
    """
    vertices = (x for x, literal in enumerate(present) if literal != FALSE or not skips)
    order = sorted(vertices, key=present.__getitem__)
    ways = {pair: [edge(*pair)] for pair in combinations(order, 2)}
    lasts = []
    for place, vertex in enumerate(order):
        stop_if_asked()
        links = {other: build.any(ways.pop((vertex, other))) for other in order[place + 1 :]}
        links = {other: link for other, link in links.items() if link != FALSE}
        goes_on = build.any([build.all((link, present[other])) for other, link in links.items()])
        lasts.append((1, build.all((present[vertex], -goes_on))))
        for a, b in combinations(links, 2):
            ways[a, b].append(build.all((links[a], present[vertex], links[b])))
    return build.between(lasts, 1, 1)


def by_cuts(build: Builder, vertices: Sequence[int], edge: Edge) -> int:
    """For a few vertices that are all present: however they are split, some edge crosses."""
    edges = {pair: edge(*pair) for pair in combinations(vertices, 2)}
    sides = (set(s) for k in range(1, len(vertices)) for s in combinations(vertices[1:], k))
    crossings = (
        build.any(literal for (a, b), literal in edges.items() if (a in side) != (b in side))
        for side in sides
    )
    return build.all(crossings) if vertices else FALSE
