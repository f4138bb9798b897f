"""The model counter: branch on a variable, propagate, split into components, and multiply.

The count of a component is the sum over the two values of one variable. Each value gives a
*branch*, whose count is the product of those of the components that it leaves. The recursion keeps
its own stack, so that it can return when its allowance of work is spent, and go on later.

It can also list: then it neither splits nor caches, and writes out each cube that it reaches.
"""

from __future__ import annotations

from typing import NamedTuple

from boolcount.enumerate.lift import (
    adoption,
    branching,
    cache,
    components,
    limbs,
    windows,
)
from boolcount.enumerate.lift.compact.counting import UNFINISHED, Compact, count_compactly
from boolcount.enumerate.lift.compact.cutset import MOST_CUT
from boolcount.enumerate.lift.compact.loading import MOST_CLAUSES, MOST_VARIABLES
from boolcount.enumerate.lift.layout import HEADER, HIGH, LOW, SIZE, VARIABLES, Assignment, Formula
from boolcount.enumerate.lift.propagation import CONFLICT, Residual, assign, gather, mark, propagate
from boolcount.kernels.buffers import Buffer, buffers, tail
from boolcount.kernels.jit import helper, kernel
from boolcount.kernels.vectors import lowest_bit, popcount
from boolcount.kernels.words import without_lowest

DONE, PAUSED, NEEDS_COMPONENTS, NEEDS_COUNTS = range(4)
CUBE, DEPTH, TOTAL_SIZE, LISTED, WORK, REGISTERS = range(6)
# A frame is one branch of one COMPONENT. The components that it leaves lie from NEXT to END.
# From SUM on lie the sum of the branches so far, a word for its carry, and this branch's product.
COMPONENT, DIGEST, LITERAL, NEXT, END, SUM, SUM_SIZE, PRODUCT_SIZE, FRAME = range(9)
_UNTRIED = -1
_WORK_OF_A_BRANCH, _WORK_OF_A_LISTED_CUBE = 24, 120
"""Work is in units of about one item read. A listed cube will also be given its canonical form."""
_OWN_CLAUSES = 4
"""For each free cell. A cube that leaves more is unlikely to leave what another cube has left."""


class Stack(NamedTuple):
    registers: Buffer
    frames: Buffer
    """One for the cube, and one for each variable that is branched on."""
    components: Buffer
    """The whole formula, and then those of each frame. `_shortage` has their bound."""
    counts: Buffer
    """The sum and the product of each frame. `_shortage` has their bound."""
    total: Buffer
    """Over the finished cubes. It is as long as any count can be."""


class Memory(NamedTuple):
    """One thread's."""

    stack: Stack
    now: Assignment
    left: Residual
    graph: components.Graph
    scores: Buffer
    compact: Compact
    windows: windows.Windows
    adoption: adoption.Adoption
    cache: cache.Cache
    cube_cache: cache.Cache
    """In place of the other while a cube's implications are adopted."""


class Request(NamedTuple):
    cubes: Buffer
    """For each: the mask of its ones, and that of its zeros."""
    multiplicities: Buffer
    """What each cube's count is multiplied by."""
    stride: int
    """The limbs for each weight, or 0 for a total."""
    rule: int
    ordered: int
    """Variables below it are branched on first, in their order."""
    horizon: int
    """Only variables below it are branched on, and only clauses on them are read."""
    deepest: int
    """If not negative: list, and not count, going at most this many branches deep."""
    listed: Buffer
    """A row for each cube listed: the number of the cube that it extends, and its two masks."""


@helper
def _product(stack: Stack, frame: Buffer) -> Buffer:
    return tail(stack.counts, frame[SUM] + frame[SUM_SIZE] + 1)


@helper
def _cache(memory: Memory) -> cache.Cache:
    return memory.cube_cache if adoption.is_active(memory.adoption) else memory.cache


@helper
def _top(stack: Stack, depth: int) -> int:
    """Where the components of the frame at this depth begin."""
    return stack.frames[(depth - 1) * FRAME + END] if depth else stack.components[SIZE]


@helper
def _shortage(formula: Formula, memory: Memory, depth: int) -> int:
    """What must grow before a branch is opened, or 0.

    A branch leaves no more items than it found, and at most one header and mask for each variable.
    It holds a product and a factor, and multiplying those takes as much again.
    """
    stack, frame = memory.stack, tail(memory.stack.frames, depth * FRAME)
    items = stack.components[frame[COMPONENT] + SIZE] if depth else len(memory.left.items)
    headers = (formula.variables + 2) * (HEADER + formula.words)
    if _top(stack, depth) + items + headers > len(stack.components):
        return NEEDS_COMPONENTS
    return (
        NEEDS_COUNTS
        if frame[SUM] + frame[SUM_SIZE] + 5 * len(stack.total) >= len(stack.counts)
        else 0
    )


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
def _is_one_compact_count(formula: Formula, memory: Memory, request: Request, clauses: int) -> bool:
    """Whether a cube is small enough for `compact`, and unlikely to gain by the cache. Then its
    clauses need not be sorted, and `compact` adopts its implications."""
    free = 0
    for word in range(formula.words):
        free += popcount(memory.now.free[word])
    has_clauses_alone = memory.stack.components[SIZE] == HEADER + formula.words
    is_total = request.deepest < 0 and not (request.stride or request.ordered)
    fits = free <= MOST_VARIABLES and _OWN_CLAUSES * free < clauses <= MOST_CLAUSES
    return has_clauses_alone and is_total and fits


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
def _doubled_from(formula: Formula, component: Buffer) -> int:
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
def _open_branch(formula: Formula, memory: Memory, request: Request, depth: int) -> int:
    """Lay out the components that the frame's branch leaves, and start its product with the cells
    that are set or unconstrained. A conflict leaves none, and a product of 0. Returns the work."""
    stack, now, words = memory.stack, memory.now, formula.words
    frame, top = tail(stack.frames, depth * FRAME), _top(stack, depth)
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
        doubled = _doubled_from(formula, own)
        length, isolated = components.write_components(
            formula, now.free, memory.graph, items, size, low, high, doubled, out
        )
        true = _true_cells(formula, now.ones, low, high, doubled) if request.stride else 0
        frame[END] = top + length
        frame[PRODUCT_SIZE] = limbs.write_factor(
            _product(stack, frame), true, isolated, request.stride
        )
        work += own[VARIABLES] * (high - low + 1) // 2
        work += frame[PRODUCT_SIZE] * (1 + isolated if request.stride else 0)
    for word in range(low, high):
        if marks:
            mark(now.state, word, now.ones[word], now.zeros[word], 0, 0)
        now.free[word] = now.ones[word] = now.zeros[word] = 0
    return work + 2 * (high - low) + _WORK_OF_A_BRANCH


@helper
def _push(stack: Stack, depth: int, component: int, digest: int, literal: int, sum_at: int) -> None:
    frame = tail(stack.frames, depth * FRAME)
    frame[COMPONENT], frame[DIGEST], frame[LITERAL] = component, digest, literal
    frame[NEXT], frame[SUM], frame[SUM_SIZE] = _UNTRIED, sum_at, 0


@helper
def _multiply(
    formula: Formula, stack: Stack, frame: Buffer, component: Buffer, count: Buffer, length: int
) -> int:
    """The frame's product by the count of one of its components. That lies in a cache, or above the
    product. Returns the work."""
    product, size = _product(stack, frame), frame[PRODUCT_SIZE]
    above, own = tail(product, size + 1), tail(stack.components, frame[COMPONENT])
    if components.lowest_variable(component) >= _doubled_from(formula, own):
        count, length = above, limbs.write_square(above, count, length)
    frame[PRODUCT_SIZE] = limbs.multiply(product, size, count, length, tail(above, length))
    return size * length // 8


@helper
def _is_for_compact(request: Request, component: Buffer) -> bool:
    """One that the order of the variables will yet split is not, unless it is tiny."""
    items = component[SIZE] - HEADER - component[HIGH] + component[LOW]
    is_past_order = components.lowest_variable(component) >= request.ordered
    most = MOST_VARIABLES if is_past_order else MOST_CUT
    return items <= MOST_CLAUSES and component[VARIABLES] <= most


@helper
def _is_worth_caching(frame: Buffer, component: Buffer) -> bool:
    """Of one that `compact` takes. Not if it is tiny, or is a cube's with clauses of its own."""
    is_own = frame[COMPONENT] == 0 and component[SIZE] > _OWN_CLAUSES * component[VARIABLES]
    return component[VARIABLES] > MOST_CUT and not is_own


@helper
def _multiply_if_known(
    formula: Formula, memory: Memory, request: Request, frame: Buffer, component: Buffer
) -> tuple[bool, int, int]:
    """Multiply the frame's product by the component's count, unless it must be branched on. Returns
    whether that is done, or under way; its hash if not; and the work."""
    above = tail(_product(memory.stack, frame), frame[PRODUCT_SIZE] + 1)
    count, work, digest, last = -1, component[SIZE] // 2, 0, component[HIGH] - 1
    beyond = branching.mask_from(_doubled_from(formula, component), last)
    is_mixed = component[HEADER + last - component[LOW]] & beyond != 0
    is_plain = not (request.stride or is_mixed)
    if not (request.stride or adoption.is_active(memory.adoption)):
        count, steps = windows.count_by_windows(formula, memory.windows, component, is_mixed)
        work += steps
    factor, at, length = above, 0, 0
    is_for_compact = is_plain and _is_for_compact(request, component)
    is_cached = count < 0 and (not is_for_compact or _is_worth_caching(frame, component))
    if is_cached:
        digest = cache.hash_of(component)
        at, length = cache.find(_cache(memory), component, digest)
    if count < 0 and not at and is_for_compact:
        count, steps = count_compactly(formula, memory.compact, component)
        work += steps
    if count == UNFINISHED:
        frame[NEXT] -= component[SIZE]
        return True, 0, work
    if at:
        factor = tail(_cache(memory).entries, at)
    elif count < 0:
        return False, digest if is_cached else cache.hash_of(component), work
    else:
        length = limbs.write(above, count)
        if is_cached:
            cache.remember(_cache(memory), component, digest, above, length)
    return True, 0, work + _multiply(formula, memory.stack, frame, component, factor, length)


@helper
def _take_component(
    formula: Formula, memory: Memory, request: Request, depth: int
) -> tuple[int, int]:
    """Count or list the frame's next component, or push a frame for it. Returns depth and work."""
    stack, frame = memory.stack, tail(memory.stack.frames, depth * FRAME)
    at, digest, work, literal = frame[NEXT], 0, 0, 0
    component = tail(stack.components, at)
    frame[NEXT] += component[SIZE]
    if request.deepest < 0:
        is_known, digest, work = _multiply_if_known(formula, memory, request, frame, component)
        if is_known:
            return depth, work
        literal = branching.across(formula, component, request.ordered)
    if depth != request.deepest and not literal:
        literal = branching.choose(
            formula, memory.scores, component, request.rule, request.ordered, request.horizon
        )
    if literal:
        above = frame[SUM] + frame[SUM_SIZE] + frame[PRODUCT_SIZE] + 2
        _push(stack, depth + 1, at, digest, literal + 1, above)
        return depth + 1, work
    masks = 2 * formula.words
    row = tail(request.listed, (1 + masks) * stack.registers[LISTED])
    row[0] = stack.registers[CUBE]
    for k in range(masks):
        row[1 + k] = stack.components[at - masks + k]
    stack.registers[LISTED] += 1
    return depth, work + _WORK_OF_A_LISTED_CUBE


@helper
def _close_branch(
    formula: Formula, memory: Memory, request: Request, depth: int
) -> tuple[int, int]:
    """Add the product to the sum. After the false branch comes the true one. After that the sum is
    the component's count: a factor of the frame below, or a term of the total. Returns the depth
    and the work."""
    stack, frame = memory.stack, tail(memory.stack.frames, depth * FRAME)
    count, registers, work = tail(stack.counts, frame[SUM]), stack.registers, 0
    length = limbs.add(count, frame[SUM_SIZE], _product(stack, frame), frame[PRODUCT_SIZE])
    frame[SUM_SIZE], above = length, tail(count, length + 1)
    if frame[LITERAL] & 1:
        frame[LITERAL], frame[NEXT] = frame[LITERAL] - 1, _UNTRIED
        return depth, 0
    if request.deepest < 0 and depth:
        component, below = (
            tail(stack.components, frame[COMPONENT]),
            tail(stack.frames, (depth - 1) * FRAME),
        )
        cache.remember(_cache(memory), component, frame[DIGEST], count, length)
        work = _multiply(formula, stack, below, component, count, length)
    elif request.deepest < 0:
        size = limbs.write(above, request.multiplicities[registers[CUBE]])
        length = limbs.multiply(count, length, above, size, tail(above, size))
        registers[TOTAL_SIZE] = limbs.add(stack.total, registers[TOTAL_SIZE], count, length)
    registers[CUBE] += depth == 0
    return depth - 1, work


@kernel
def search(arrays: tuple[Formula, Memory, Request], allowance: int) -> int:
    """Go on until the cubes are done, the work reaches the allowance, or a buffer is full."""
    formula, memory, request = buffers(arrays[0]), buffers(arrays[1]), buffers(arrays[2])
    registers, masks = memory.stack.registers, 2 * formula.words
    depth, work, status, is_listing = registers[DEPTH], registers[WORK], 0, request.deepest >= 0
    while work < allowance:
        if depth < 0:
            if masks * registers[CUBE] == len(request.cubes):
                registers[DEPTH], registers[WORK] = depth, work
                return DONE
            depth = 0
            adoption.release(formula, memory.adoption)
            _push(memory.stack, 0, 0, 0, 0, 0)
        frame = tail(memory.stack.frames, depth * FRAME)
        if frame[NEXT] == _UNTRIED:
            status = _shortage(formula, memory, depth)
            if status:
                break
            spent = _open_branch(formula, memory, request, depth)
        elif frame[NEXT] == frame[END] or not (frame[PRODUCT_SIZE] or is_listing):
            depth, spent = _close_branch(formula, memory, request, depth)
        elif is_listing and (1 + masks) * registers[LISTED] == len(request.listed):
            break
        else:
            depth, spent = _take_component(formula, memory, request, depth)
        work += spent
    registers[DEPTH], registers[WORK] = depth, work
    return status or PAUSED
