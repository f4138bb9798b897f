"""Opening a branch of the search: set its literal, propagate, and lay out what is left."""

from __future__ import annotations

from boolcount.enumerate.lift import (
    adoption,
    branching,
    cache,
    components,
    limbs,
)
from boolcount.enumerate.lift.compact.loading import MOST_CLAUSES, MOST_VARIABLES
from boolcount.enumerate.lift.frames import (
    COMPONENT,
    CUBE,
    END,
    FRAME,
    LITERAL,
    NEXT,
    PRODUCT_SIZE,
    Memory,
    Request,
    product_of,
    top_of,
)
from boolcount.enumerate.lift.layout import HEADER, HIGH, LOW, SIZE, VARIABLES, Assignment, Formula
from boolcount.enumerate.lift.propagation import CONFLICT, assign, gather, mark, propagate
from boolcount.kernels.buffers import Buffer, tail
from boolcount.kernels.jit import helper
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import without_lowest

_WORK_OF_A_BRANCH = 24
"""Work is in units of about one item read."""
_OWN_CLAUSES = 4
"""For each free cell."""


@helper
def _assume(formula: Formula, now: Assignment, cube: Buffer) -> bool:
    """Set the cube's literals, unless they conflict."""
    for k in range(2 * formula.words):
        sign, word = divmod(k, formula.words)
        bits = cube[k]
        while bits:
            bit = lowest_bit(bits)
            if now.free[word] >> bit & 1:
                literal = 2 * (64 * word + bit) + 2 + sign
                if not assign(formula, now, literal, 0, formula.words, True):
                    return False
            elif (now.ones[word] if sign else now.zeros[word]) >> bit & 1:
                return False
            bits = without_lowest(bits)
    return True


@helper
def has_own_clauses(cells: int, clauses: int) -> bool:
    """Whether a cube leaves so many that no other cube is likely to leave the same."""
    return clauses > _OWN_CLAUSES * cells


@helper
def _is_one_compact_count(formula: Formula, memory: Memory, request: Request, clauses: int) -> bool:
    """Whether a cube is small enough for `compact`, and unlikely to gain by the cache. Then its
    clauses need not be sorted, and `compact` adopts its implications."""
    free = 0
    for word in range(formula.words):
        free += popcount(memory.now.free[word])
    has_clauses_alone = memory.stack.components[SIZE] == HEADER + formula.words
    is_total = request.deepest < 0 and not (request.stride or request.ordered)
    fits = free <= MOST_VARIABLES and clauses <= MOST_CLAUSES
    return has_clauses_alone and is_total and fits and has_own_clauses(free, clauses)


@helper
def _simplify(
    formula: Formula, memory: Memory, request: Request, depth: int, marks: bool
) -> tuple[int, int]:
    """Set the frame's literal, or at depth 0 the cube, and propagate. Returns the number of items
    that are left, or CONFLICT; and the work."""
    stack, now, left = memory.stack, memory.now, memory.left
    frame = tail(stack.frames, depth * FRAME)
    own = tail(stack.components, frame[COMPONENT])
    low, high, size, sums, work, sorts = own[LOW], own[HIGH], CONFLICT, 0, 0, True
    for word in range(low, high):
        now.free[word] = own[HEADER + word - low]
    if depth:
        size = 0 if assign(formula, now, frame[LITERAL], low, high, marks) else CONFLICT
    elif _assume(formula, now, tail(request.cubes, 2 * formula.words * stack.registers[CUBE])):
        widest = 1 if request.deepest == 0 else -1  # with no branching, only units matter
        size, sums, visits = gather(formula, now, left, request.horizon, widest)
        work += visits // 2
    if size != CONFLICT and marks:
        first = HEADER + high - low
        items, count = tail(own, first), own[SIZE] - first
        sorts = depth > 0 or not _is_one_compact_count(formula, memory, request, size)
        size, visits = propagate(formula, now, left, items, count, size, sums, low, high, sorts)
        work += visits
    may_adopt = depth == 0 and size > 0 and request.deepest < 0 and sorts
    if may_adopt and adoption.is_worthwhile(formula, memory.adoption, now.free, left.items, size):
        size, visits = adoption.adopt(formula, memory.adoption, now.free, left.items, size)
        work += visits
        cache.forget(memory.cube_cache)
    may_have_gates = formula.cells < min(formula.variables, 64 * high)
    if size != CONFLICT and may_have_gates:
        read = memory.graph.read
        size = components.drop_unread_gates(formula, now.free, read, left.items, size, low, high)
    return size, work


@helper
def doubled_from(formula: Formula, component: Buffer) -> int:
    """Its variables from here on count twice. One that has no others is squared as a whole."""
    is_mixed = components.lowest_variable(component) < formula.doubled
    return formula.doubled if is_mixed else formula.variables


@helper
def _true_cells(formula: Formula, ones: Buffer, low: int, high: int, doubled: int) -> int:
    count = 0
    for word in range(low, high):
        true = ones[word] & ~branching.mask_from(formula.cells, word)
        count += popcount(true) + popcount(true & branching.mask_from(doubled, word))
    return count


@helper
def open_branch(formula: Formula, memory: Memory, request: Request, depth: int) -> int:
    """Lay out the components that the frame's branch leaves, and start its product with the cells
    that are set or unconstrained. A conflict leaves none, and a product of 0. Returns the work."""
    stack, now, words = memory.stack, memory.now, formula.words
    frame, top = tail(stack.frames, depth * FRAME), top_of(stack, depth)
    own, out = tail(stack.components, frame[COMPONENT]), tail(stack.components, top)
    low, high, items = own[LOW], own[HIGH], memory.left.items
    marks = depth == 0 or own[SIZE] > HEADER + high - low
    size, work = _simplify(formula, memory, request, depth, marks)
    frame[NEXT], frame[END], frame[PRODUCT_SIZE] = top, top, 0
    if size != CONFLICT and request.deepest >= 0:
        for k in range(2 * words):  # in a listing, the cube so far stands before each component
            before = stack.components[frame[COMPONENT] - 2 * words + k] if depth else 0
            out[k] = before | (now.ones[k] if k < words else now.zeros[k - words])
        length = components.write_whole(now.free, items, size, low, high, tail(out, 2 * words))
        frame[NEXT], frame[END] = top + 2 * words, top + 2 * words + length
    elif size != CONFLICT:
        doubled = doubled_from(formula, own)
        length, isolated = components.write_components(
            formula, now.free, memory.graph, items, size, low, high, doubled, out
        )
        true = _true_cells(formula, now.ones, low, high, doubled) if request.stride else 0
        frame[END] = top + length
        frame[PRODUCT_SIZE] = limbs.write_factor(
            product_of(stack, frame), true, isolated, request.stride
        )
        work += own[VARIABLES] * (high - low + 1) // 2
        work += frame[PRODUCT_SIZE] * (1 + isolated if request.stride else 0)
    for word in range(low, high):
        if marks:
            mark(now.state, word, now.ones[word], now.zeros[word], 0, 0)
        now.free[word] = now.ones[word] = now.zeros[word] = 0
    return work + 2 * (high - low) + _WORK_OF_A_BRANCH
