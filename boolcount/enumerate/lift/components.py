"""Splitting what is left into connected components, whose counts multiply.

Two free variables are connected if an implication or an item has both. The technique is from
Bayardo and Pehoushek, "Counting models using connected components" (AAAI 2000).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift.layout import (
    DEFINES,
    FIRST,
    FOURTH,
    HEADER,
    HIGH,
    LINEAR,
    LITERAL,
    LOW,
    SECOND,
    SIZE,
    THIRD,
    VARIABLES,
    Formula,
)  # fmt: skip
from boolcount.enumerate.lift.propagation import row_of
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import find_root, without_lowest


class Graph(NamedTuple):
    """Scratch space. A component is known by its *leader*, the root of its tree in `parent`."""

    read: Buffer
    """A mask of the variables that the kept items read."""
    reached: Buffer
    frontier: Buffer
    """Masks for a breadth-first search: reached at all, and reached but not yet followed."""
    parent: Buffer
    """For each variable: a union-find forest."""
    leaders: Buffer
    """One for each component, so at most one for each variable."""
    owner: Buffer
    """For each item, a variable of its component."""
    tallies: Buffer
    """A row of _FIELDS for each variable, used if it is a leader. _MEMBERS is 0 between calls."""


_MEMBERS, _FIRST_WORD, _END_WORD, _ITEMS, _MASK_AT, _NEXT_ITEM, _FIELDS = range(7)


def new_graph(formula: Formula, items: int) -> Graph:
    sizes = *[formula.words] * 3, *[formula.variables] * 2, items, _FIELDS * formula.variables
    graph = Graph._make(np.empty(size, np.int64) for size in sizes)
    graph.tallies[:] = 0
    return graph


@helper
def lowest_variable(component: Buffer) -> int:
    return 64 * component[LOW] + lowest_bit(component[HEADER])


@helper
def _note_read(formula: Formula, free: Buffer, read: Buffer, item: int) -> None:
    if item & LINEAR:
        for at in range(4 * formula.rows[row_of(item)], 4 * formula.rows[row_of(item) + 1], 4):
            word = formula.terms[at]
            read[word] |= (formula.terms[at + 1] | formula.terms[at + 2]) & free[word]
    else:
        for place in (FIRST, SECOND, THIRD, FOURTH):
            variable = (item >> place + 1 & LITERAL >> 1) - 1
            if variable >= 0:
                read[variable >> 6] |= 1 << (variable & 63)


@helper
def drop_unread_gates(
    formula: Formula, free: Buffer, read: Buffer, items: Buffer, size: int, low: int, high: int
) -> int:
    """A gate that nothing reads has just one value for any cells, so it and its items can go.

    A gate is numbered after all that it reads, so one pass from the top finds them all. Returns
    the number of items that are left.
    """
    for word in range(low, high):
        read[word] = 0
    for k in range(size):
        if not items[k] & DEFINES:
            _note_read(formula, free, read, items[k])
    first = size
    for k in range(size - 1, -1, -1):
        item, gate = items[k], (items[k] >> FIRST + 1) - 1
        if not item & DEFINES or read[gate >> 6] >> (gate & 63) & 1:
            first -= 1
            items[first] = item
            if item & DEFINES:
                _note_read(formula, free, read, item)
    for k in range(size - first):
        items[k] = items[first + k]
    for word in range(max(low, formula.cells >> 6), high):
        gates = -1 << formula.cells - 64 * word if 64 * word < formula.cells else -1
        free[word] &= read[word] | ~gates
    return size - first


@helper
def _connect_in_two_words(
    formula: Formula, free: Buffer, parent: Buffer, low: int, top: int
) -> int:
    """`_connect_by_implications` with its masks in registers. It stops early if all are one."""
    lower, upper, sets = free[low], free[top] if top > low else 0, 0  # not yet reached
    while lower or upper:
        first = lower ^ without_lowest(lower)  # with `second`, the frontier
        second = 0 if lower else upper ^ without_lowest(upper)
        leader = 64 * low + (lowest_bit(first) if first else 64 + lowest_bit(second))
        lower, upper, sets = lower ^ first, upper ^ second, sets + 1
        while first or second:
            if first:
                variable, first = 64 * low + lowest_bit(first), without_lowest(first)
            else:
                variable, second = 64 * top + lowest_bit(second), without_lowest(second)
            parent[variable] = leader
            new_lower = formula.related[variable * formula.words + low] & lower
            new_upper = formula.related[variable * formula.words + top] & upper
            first, second = first | new_lower, second | new_upper
            lower, upper = lower ^ new_lower, upper ^ new_upper
            if sets == 1 and not lower | upper:
                return 1
    return sets


@helper
def _connect_by_implications(
    formula: Formula, free: Buffer, graph: Graph, low: int, high: int
) -> int:
    """Give each free variable the first that implications connect it to. Returns the sets."""
    if low < high <= low + 2:
        return _connect_in_two_words(formula, free, graph.parent, low, high - 1)
    reached, frontier, sets = graph.reached, graph.frontier, 0
    for word in range(low, high):
        reached[word] = frontier[word] = 0
    for start in range(low, high):
        while free[start] != reached[start]:
            leader, word, sets = (
                64 * start + lowest_bit(free[start] & ~reached[start]),
                start,
                sets + 1,
            )
            frontier[start] = 1 << (leader & 63)
            reached[start] |= frontier[start]
            while word < high:
                if not frontier[word]:
                    word += 1
                    continue
                variable = 64 * word + lowest_bit(frontier[word])
                frontier[word] = without_lowest(frontier[word])
                graph.parent[variable] = leader
                for other in range(start, high):
                    new = formula.related[variable * formula.words + other] & free[other]
                    frontier[other] |= new & ~reached[other]
                    reached[other] |= new
                word = start
    return sets


@helper
def _has_one_parent(parent: Buffer, clause: int) -> bool:
    """True of most clauses, and quicker to tell than their roots."""
    first, difference = clause >> FIRST, 0
    for place in (SECOND, THIRD, FOURTH):
        literal = clause >> place & LITERAL or first
        difference |= parent[(literal >> 1) - 1] ^ parent[(first >> 1) - 1]
    return difference == 0


@helper
def _connect_by_item(formula: Formula, free: Buffer, parent: Buffer, item: int) -> tuple[int, int]:
    """Unite the item's variables in one set. Returns a variable of it, and the number of unions."""
    leader, unions = -1, 0
    if item & LINEAR:
        for at in range(4 * formula.rows[row_of(item)], 4 * formula.rows[row_of(item) + 1], 4):
            word = formula.terms[at]
            bits = (formula.terms[at + 1] | formula.terms[at + 2]) & free[word]
            while bits:
                other = find_root(parent, 64 * word + lowest_bit(bits))
                leader = other if leader < 0 else leader
                parent[other], unions = leader, unions + (other != leader)
                bits = without_lowest(bits)
    elif _has_one_parent(parent, item):
        leader = parent[(item >> FIRST + 1) - 1]
    else:
        leader = find_root(parent, (item >> FIRST + 1) - 1)
        for place in (SECOND, THIRD, FOURTH):
            literal = item >> place & LITERAL
            if literal:
                other = find_root(parent, (literal >> 1) - 1)
                parent[other], unions = leader, unions + (other != leader)
    return leader, unions


@helper
def write_whole(free: Buffer, items: Buffer, size: int, low: int, high: int, out: Buffer) -> int:
    """Write all that is left as if it were one component. Returns its size."""
    while low < high and not free[low]:
        low += 1
    while low < high and not free[high - 1]:
        high -= 1
    variables, first = 0, HEADER + high - low
    for word in range(low, high):
        out[HEADER + word - low] = free[word]
        variables += popcount(free[word])
    for k in range(size):
        out[first + k] = items[k]
    out[VARIABLES], out[SIZE], out[LOW], out[HIGH] = variables, first + size, low, high
    return first + size


@helper
def _measure(free: Buffer, graph: Graph, size: int, low: int, high: int) -> int:
    """Point each variable and item at its leader, and tally them there. Returns the components."""
    count = 0
    for word in range(low, high):
        bits = free[word]
        while bits:
            variable = 64 * word + lowest_bit(bits)
            leader = graph.parent[variable] = find_root(graph.parent, variable)
            tally = tail(graph.tallies, _FIELDS * leader)
            if not tally[_MEMBERS]:
                tally[_FIRST_WORD], tally[_ITEMS] = word, 0
                graph.leaders[count], count = leader, count + 1
            tally[_MEMBERS], tally[_END_WORD] = tally[_MEMBERS] + 1, word + 1
            bits = without_lowest(bits)
    for k in range(size):
        graph.owner[k] = graph.parent[graph.owner[k]]
        graph.tallies[_FIELDS * graph.owner[k] + _ITEMS] += 1
    return count


@helper
def _write_headers(graph: Graph, count: int, doubled: int, out: Buffer) -> tuple[int, int]:
    """Returns the size of all the components, and the number of variables that stand alone."""
    at = isolated = 0
    for k in range(count):
        tally = tail(graph.tallies, _FIELDS * graph.leaders[k])
        members, low, high = tally[_MEMBERS], tally[_FIRST_WORD], tally[_END_WORD]
        tally[_MEMBERS] = 0
        if members == 1:
            isolated, tally[_NEXT_ITEM] = isolated + 1 + (graph.leaders[k] >= doubled), -1
            continue
        own, first_item = tail(out, at), HEADER + high - low
        own[VARIABLES], own[SIZE], own[LOW], own[HIGH] = (
            members,
            first_item + tally[_ITEMS],
            low,
            high,
        )
        for word in range(HEADER, first_item):
            own[word] = 0
        tally[_MASK_AT], tally[_NEXT_ITEM] = at + HEADER - low, at + first_item
        at += own[SIZE]
    return at, isolated


@helper
def write_components(
    formula: Formula, free: Buffer, graph: Graph, items: Buffer, size: int, low: int, high: int,
    doubled: int, out: Buffer,
) -> tuple[int, int]:  # fmt: skip
    """Write them one after another. Returns their size, and the cells that nothing constrains, of
    which those from `doubled` on count twice."""
    sets = _connect_by_implications(formula, free, graph, low, high)
    for k in range(size):
        if sets == 1:
            break
        graph.owner[k], unions = _connect_by_item(formula, free, graph.parent, items[k])
        sets -= unions
    if sets == 1:
        end = write_whole(free, items, size, low, high, out)
        return (end, 0) if out[VARIABLES] > 1 else (0, 1 + (lowest_variable(out) >= doubled))
    end, isolated = _write_headers(graph, _measure(free, graph, size, low, high), doubled, out)
    for word in range(low, high):
        bits = free[word]
        while bits:
            tally = tail(graph.tallies, _FIELDS * graph.parent[64 * word + lowest_bit(bits)])
            if tally[_NEXT_ITEM] >= 0:
                out[tally[_MASK_AT] + word] |= 1 << lowest_bit(bits)
            bits = without_lowest(bits)
    for k in range(size):
        cursor = _FIELDS * graph.owner[k] + _NEXT_ITEM
        out[graph.tallies[cursor]] = items[k]
        graph.tallies[cursor] += 1
    return end, isolated
