"""The loop of search.py on masks: branch, propagate, split into parts, and multiply."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from boolcount.enumerate.lift import cache
from boolcount.enumerate.lift.compact import cutset
from boolcount.enumerate.lift.compact.loading import (
    CLAUSES,
    FREE,
    LITERALS,
    MOST_CLAUSES,
    MOST_VARIABLES,
    Implications,
    load_component,
)
from boolcount.enumerate.lift.layout import SIZE, VARIABLES, Formula
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import aligned_zeros, helper
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import without_lowest

DECLINED, UNFINISHED = -1, -2
# A frame is one branch of one PART. What the branch has not yet counted is the part at REST.
PART, DIGEST, LITERAL, REST, SUM, PRODUCT, FRAME = range(7)
_DECIDES, _SHORTENS = 16, 3
"""A literal's score for deciding another variable, and for shortening a longer clause."""
_MOST_WORK = 2**16
"""Before it returns to the search, which may pause."""
_WORK_OF_A_BRANCH, _WORK_OF_A_CUTSET = 8, 24
"""In the search's units, beyond reading the clauses."""
_LEAST_CACHED = 24
"""Variables. A smaller part is soon counted again."""


class Compact(NamedTuple):
    depth: Buffer
    """Its one entry is that of the top frame, or 0 if no count is under way."""
    frames: Buffer
    """One for the result, and one for each variable that is branched on."""
    parts: Buffer
    """Two for each frame, each with no more clauses than the component."""
    places: Buffer
    """For each variable of the formula, its number here."""
    implied: Implications
    scores: Buffer
    """For each literal, what its being true does to the clauses."""
    neighbours: Buffer
    """For each variable, itself and those that it shares a clause or an implication with."""
    vectors: Buffer
    cache: cache.Cache
    """Of this component's parts."""


def new_compact(formula: Formula, cache_bytes: int) -> Compact:
    def zeros(size: int) -> Buffer:
        return aligned_zeros(size, np.int64)

    frames, implied = MOST_VARIABLES + 2, Implications._make(zeros(LITERALS) for _ in range(3))
    parts = np.empty(2 * frames * (CLAUSES + 2 * MOST_CLAUSES + 2), np.int64)
    return Compact(
        *(zeros(1), zeros(frames * FRAME), parts, zeros(formula.variables), implied),
        *(zeros(LITERALS), zeros(LITERALS), cutset.new_vectors(), cache.new_cache(cache_bytes)),
    )


@helper
def _propagate(implied: Implications, part: Buffer, literal: int, rest: Buffer) -> bool:
    """Write what the literal and unit propagation leave of the part, unless there is a conflict."""
    free, source = part[FREE], part
    ones, zeros, before = implied.ones[literal] & free, implied.zeros[literal] & free, 0
    while ones | zeros != before and not ones & zeros:
        before, end = ones | zeros, CLAUSES
        for at in range(CLAUSES, source[SIZE], 2):
            is_open = source[at] & ones | source[at + 1] & zeros == 0
            plain, negated = source[at] & ~zeros, source[at + 1] & ~ones
            if is_open & (without_lowest(plain | negated) == 0):
                if not plain | negated:
                    return False
                unit, is_open = 2 * lowest_bit(plain | negated) + (plain == 0), False
                ones, zeros = ones | implied.ones[unit] & free, zeros | implied.zeros[unit] & free
            rest[end], rest[end + 1], end = plain, negated, end + 2 * is_open
        rest[SIZE], source = end, rest
    rest[FREE] = free & ~(ones | zeros)
    return not ones & zeros


@helper
def _connected(related: Buffer, rest: Buffer) -> int:
    """The variables that are connected to the lowest."""
    free = rest[FREE]
    reached, followed = free ^ without_lowest(free), 0
    while followed != reached != free:
        while followed != reached != free:
            variable = lowest_bit(reached & ~followed)
            reached, followed = reached | related[variable] & free, followed | 1 << variable
        for at in range(CLAUSES, rest[SIZE] if reached != free else 0, 2):
            both = rest[at] | rest[at + 1]
            reached |= both if both & reached else 0
    return reached


@helper
def _split_off(rest: Buffer, free: int, part: Buffer) -> None:
    """Move these variables and their clauses from the rest to the part, keeping their order."""
    moved = kept = CLAUSES
    for at in range(CLAUSES, rest[SIZE], 2):
        plain, negated = rest[at], rest[at + 1]
        step = 2 * ((plain | negated) & free != 0)
        part[moved], part[moved + 1], rest[kept], rest[kept + 1] = plain, negated, plain, negated
        moved, kept = moved + step, kept + 2 - step
    part[SIZE], part[FREE], rest[SIZE], rest[FREE] = moved, free, kept, rest[FREE] ^ free


@helper
def _survey(compact: Compact, part: Buffer) -> None:
    """Each variable's neighbours, and each literal's score for the clauses."""
    scores, neighbours, bits = compact.scores, compact.neighbours, part[FREE]
    while bits:
        variable, bits = lowest_bit(bits), without_lowest(bits)
        scores[2 * variable] = scores[2 * variable + 1] = 0
        neighbours[variable] = compact.implied.related[variable]
    for at in range(CLAUSES, part[SIZE], 2):
        both = bits = part[at] | part[at + 1]
        points = _DECIDES if popcount(both) == 2 else _SHORTENS
        while bits:
            variable, bits = lowest_bit(bits), without_lowest(bits)
            scores[2 * variable + (part[at] >> variable & 1)] += points
            neighbours[variable] |= both


@helper
def _choose(compact: Compact, free: int) -> int:
    """The variable with the greatest product of its two literals' scores."""
    ones, zeros, best, bits = compact.implied.ones, compact.implied.zeros, 0, free
    while bits:
        variable, bits, score = lowest_bit(bits), without_lowest(bits), 64
        for literal in range(2 * variable, 2 * variable + 2):
            decided = popcount((ones[literal] | zeros[literal]) & free)
            score *= compact.scores[literal] + _DECIDES * decided
        best = max(best, score + variable)
    return best & 63


@helper
def _open_branch(compact: Compact, frame: Buffer) -> int:
    part, rest = tail(compact.parts, frame[PART]), tail(compact.parts, frame[REST])
    frame[PRODUCT] = _propagate(compact.implied, part, frame[LITERAL], rest)
    return _WORK_OF_A_BRANCH + part[SIZE] // 4


@helper
def _take_part(compact: Compact, depth: int) -> tuple[int, int]:
    """Count the frame's next part, or push a frame for it. Returns the depth and the work."""
    frame = tail(compact.frames, depth * FRAME)
    rest = tail(compact.parts, frame[REST])
    free, at, work = rest[FREE], frame[REST] + rest[SIZE], 1
    if popcount(free) > cutset.MOST_CUT:
        free = _connected(compact.implied.related, rest)
    if not without_lowest(free):
        rest[FREE], frame[PRODUCT] = rest[FREE] ^ free, 2 * frame[PRODUCT]
        return depth, work
    part, size, digest = tail(compact.parts, at), popcount(free), 0
    work += rest[SIZE] // 4
    _split_off(rest, free, part)
    if size >= _LEAST_CACHED:
        digest = cache.hash_of(part)
        found, _ = cache.find(compact.cache, part, digest)
        if found:
            frame[PRODUCT] *= compact.cache.entries[found]
            return depth, work
    cut = free if size <= cutset.MOST_CUT else 0
    if not cut:
        _survey(compact, part)
        work += part[SIZE] // 2 + size
        if size <= cutset.MOST_CUT + cutset.MOST_OTHERS:
            cut = cutset.find_cutset(compact.neighbours, free)
    if cut and popcount(free ^ cut) <= cutset.MOST_OTHERS:
        frame[PRODUCT] *= cutset.count_by_cutset(compact.vectors, compact.implied, part, cut)
        return depth, work + _WORK_OF_A_CUTSET + size + part[SIZE] // 2
    above = tail(frame, FRAME)
    above[PART], above[DIGEST], above[REST], above[SUM] = at, digest, at + part[SIZE], 0
    above[LITERAL] = 2 * _choose(compact, free) + 1
    return depth + 1, work + _open_branch(compact, above)


@helper
def _close_branch(compact: Compact, depth: int) -> tuple[int, int]:
    """After the false branch comes the true one, and then the part is counted."""
    frame = tail(compact.frames, depth * FRAME)
    frame[SUM] += frame[PRODUCT]
    if frame[LITERAL] & 1:
        frame[LITERAL] -= 1
        return depth, _open_branch(compact, frame)
    compact.frames[(depth - 1) * FRAME + PRODUCT] *= frame[SUM]
    part = tail(compact.parts, frame[PART])
    if popcount(part[FREE]) >= _LEAST_CACHED:
        cache.remember(compact.cache, part, frame[DIGEST], tail(frame, SUM), 1)
    return depth - 1, 0


@helper
def count_compactly(formula: Formula, compact: Compact, component: Buffer) -> tuple[int, int]:
    """The count, DECLINED or UNFINISHED; and the work. The next call goes on if unfinished."""
    depth, work = compact.depth[0], 0
    if not depth:
        work = component[SIZE] + 4 * component[VARIABLES]
        if not load_component(formula, component, compact.places, compact.implied, compact.parts):
            return DECLINED, work
        compact.frames[REST], compact.frames[PRODUCT] = 0, 1
        if compact.cache.registers[cache.FILLED]:
            cache.forget(compact.cache)
    while not (depth and work >= _MOST_WORK):
        frame = tail(compact.frames, depth * FRAME)
        if frame[PRODUCT] and compact.parts[frame[REST] + FREE]:
            depth, spent = _take_part(compact, depth)
        elif depth:
            depth, spent = _close_branch(compact, depth)
        else:
            break
        work += spent
    compact.depth[0] = depth
    return UNFINISHED if depth else compact.frames[PRODUCT], work
