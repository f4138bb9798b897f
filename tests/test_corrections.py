"""The corrected terms of docs/results.md, derived with nothing of boolcount."""

from functools import cache
from itertools import combinations, permutations
from math import comb

import numpy as np
import pytest
from sympy.functions.combinatorial.numbers import stirling

import boolcount as bc

from .support import ROOT

PAIRS = "intersecting & forall i, j in vars: exists x: f(x) & x[i] & x[j]"


def counter_of_intersecting_families(n):
    disjoint = [sum(1 << y for y in range(1, 2**n) if not x & y) for x in range(2**n)]

    @cache
    def within(sets):
        if not sets:
            return 1
        part = waiting = sets & -sets
        while waiting:
            x = waiting.bit_length() - 1
            new = disjoint[x] & sets & ~part
            part, waiting = part | new, waiting ^ 1 << x | new
        if part != sets:
            return within(part) * within(sets ^ part)
        members = (x for x in range(2**n) if sets >> x & 1)
        x = max(members, key=lambda x: (disjoint[x] & sets).bit_count())
        return within(sets ^ 1 << x) + within((sets ^ 1 << x) & ~disjoint[x])

    return within


def covering_every_pair(n):
    """Inclusion and exclusion over the graph of the pairs that are left uncovered."""
    if n < 2:
        return 1
    pairs, within = list(combinations(range(n), 2)), counter_of_intersecting_families(n)
    bits = {pair: 1 << k for k, (i, j) in enumerate(pairs) for pair in ((i, j), (j, i))}
    images = np.array([[bits[p[i], p[j]] for i, j in pairs] for p in permutations(range(n))])
    seen, total = np.zeros(2 ** len(pairs), bool), 0
    for graph in (graph for graph in range(len(seen)) if not seen[graph]):
        edges = [k for k in range(len(pairs)) if graph >> k & 1]
        seen[alike := np.unique(images[:, edges].sum(axis=1))] = True
        masks = [1 << pairs[k][0] | 1 << pairs[k][1] for k in edges]
        sets = sum(1 << x for x in range(1, 2**n) if all(x & mask != mask for mask in masks))
        total += (-1) ** len(edges) * len(alike) * within(sets)
    return total


@pytest.mark.slow
def test_a327037_a319774_and_a327038():
    """Merging the variables that no set tells apart leaves a T0 family: Stirling inversion."""
    terms = [covering_every_pair(n) for n in range(8)]
    t0 = sum(int(stirling(7, k, kind=1, signed=True)) * term for k, term in enumerate(terms))
    assert terms[:7] == [1, 1, 3, 21, 913, 1183295, 909142733955]
    assert (bc.count(PAIRS, 7), bc.count(f"t0 & {PAIRS}", 7)) == (terms[7], t0)
    page = (ROOT / "docs/results.md").read_text()
    assert f"{int(float(terms[7]))} | {terms[7]} |" in page and f"| {t0} |" in page
    on_subsets = sum(comb(7, k) * term for k, term in enumerate(terms))
    assert f"{on_subsets - terms[7] + int(float(terms[7]))} | {on_subsets} |" in page


def edges_between_maximal_intersecting_families(n):
    """A walk from a star. A step exchanges a minimal set for its complement."""
    full = 2**n - 1
    star = frozenset(x for x in range(2**n) if x & 1)
    seen, waiting, steps = {star}, [star], 0
    while waiting:
        family = waiting.pop()
        for x in family - {full}:
            if all(y & ~x for y in family - {x}):
                steps += 1
                if (other := family - {x} | {full ^ x}) not in seen:
                    seen.add(other)
                    waiting.append(other)
    return len(seen), steps // 2


def test_a007006():
    """The walk reaches all the families, whose numbers are A001206."""
    found = [edges_between_maximal_intersecting_families(n) for n in range(2, 7)]
    assert found == [(2, 1), (4, 3), (12, 16), (81, 185), (2646, 11276)]
    assert bc.count("monotone & intersecting & weight == 2 ** (n - 1) - 1", 6) == 11276


@pytest.mark.long
def test_a118077():
    """The term as L. Van Hirtum corrected it."""
    assert sum(k * count for k, count in enumerate(bc.weights("antichain", 7))) == 36566354210304
