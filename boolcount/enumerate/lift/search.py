"""The model counter: branch on a variable, propagate, split into components, and multiply.

The count of a component is the sum over the two values of one variable. Each value gives a
*branch*, whose count is the product of those of the components that it leaves. The recursion keeps
its own stack, so that it can return when its allowance of work is spent, and go on later.

It can also list: then it neither splits nor caches, and writes out each cube that it reaches.
"""

from __future__ import annotations

from boolcount.enumerate.lift import (
    adoption,
    branching,
    cache,
    components,
    limbs,
    windows,
)
from boolcount.enumerate.lift.compact.counting import UNFINISHED, count_compactly
from boolcount.enumerate.lift.compact.cutset import MOST_CUT
from boolcount.enumerate.lift.compact.loading import MOST_CLAUSES, MOST_VARIABLES
from boolcount.enumerate.lift.frames import (
    COMPONENT,
    CUBE,
    DEPTH,
    DIGEST,
    DONE,
    END,
    FRAME,
    LISTED,
    LITERAL,
    NEXT,
    PAUSED,
    PRODUCT_SIZE,
    SUM,
    SUM_SIZE,
    TOTAL_SIZE,
    UNTRIED,
    WORK,
    Memory,
    Request,
    Stack,
    active_cache,
    product_of,
    push,
    shortage,
)
from boolcount.enumerate.lift.layout import HEADER, HIGH, LOW, SIZE, VARIABLES, Formula
from boolcount.enumerate.lift.opening import doubled_from, has_own_clauses, open_branch
from boolcount.kernels.buffers import Buffer, buffers, tail
from boolcount.kernels.jit import helper, kernel

_WORK_OF_A_LISTED_CUBE = 120
"""It will also be given its canonical form."""


@helper
def _multiply(
    formula: Formula, stack: Stack, frame: Buffer, component: Buffer, count: Buffer, length: int
) -> int:
    """The frame's product by the count of one of its components. That lies in a cache, or above the
    product. Returns the work."""
    product, size = product_of(stack, frame), frame[PRODUCT_SIZE]
    above, own = tail(product, size + 1), tail(stack.components, frame[COMPONENT])
    if components.lowest_variable(component) >= doubled_from(formula, own):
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
    is_own = frame[COMPONENT] == 0 and has_own_clauses(component[VARIABLES], component[SIZE])
    return component[VARIABLES] > MOST_CUT and not is_own


@helper
def _is_partly_doubled(formula: Formula, component: Buffer) -> bool:
    last = component[HIGH] - 1
    doubled = branching.mask_from(doubled_from(formula, component), last)
    return component[HEADER + last - component[LOW]] & doubled != 0


@helper
def _multiply_if_known(
    formula: Formula, memory: Memory, request: Request, frame: Buffer, component: Buffer
) -> tuple[bool, int, int]:
    """Multiply the frame's product by the component's count, unless it must be branched on. Returns
    whether that is done, or under way; its hash if not; and the work."""
    above = tail(product_of(memory.stack, frame), frame[PRODUCT_SIZE] + 1)
    count, work, digest = -1, component[SIZE] // 2, 0
    is_mixed = _is_partly_doubled(formula, component)
    if not (request.stride or adoption.is_active(memory.adoption)):
        count, steps = windows.count_by_windows(formula, memory.windows, component, is_mixed)
        work += steps
    factor, at, length = above, 0, 0
    is_for_compact = not (request.stride or is_mixed) and _is_for_compact(request, component)
    is_cached = count < 0 and (not is_for_compact or _is_worth_caching(frame, component))
    if is_cached:
        digest = cache.hash_of(component)
        at, length = cache.find(active_cache(memory), component, digest)
    if count < 0 and not at and is_for_compact:
        count, steps = count_compactly(formula, memory.compact, component)
        work += steps
    if count == UNFINISHED:
        frame[NEXT] -= component[SIZE]
        return True, 0, work
    if at:
        factor = tail(active_cache(memory).entries, at)
    elif count < 0:
        return False, digest if is_cached else cache.hash_of(component), work
    else:
        length = limbs.write(above, count)
        if is_cached:
            cache.remember(active_cache(memory), component, digest, above, length)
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
        push(stack, depth + 1, at, digest, literal + 1, above)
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
    length = limbs.add(count, frame[SUM_SIZE], product_of(stack, frame), frame[PRODUCT_SIZE])
    frame[SUM_SIZE], above = length, tail(count, length + 1)
    if frame[LITERAL] & 1:
        frame[LITERAL], frame[NEXT] = frame[LITERAL] - 1, UNTRIED
        return depth, 0
    if request.deepest < 0 and depth:
        component, below = (
            tail(stack.components, frame[COMPONENT]),
            tail(stack.frames, (depth - 1) * FRAME),
        )
        cache.remember(active_cache(memory), component, frame[DIGEST], count, length)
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
            push(memory.stack, 0, 0, 0, 0, 0)
        frame = tail(memory.stack.frames, depth * FRAME)
        if frame[NEXT] == UNTRIED:
            status = shortage(formula, memory, depth)
            if status:
                break
            spent = open_branch(formula, memory, request, depth)
        elif frame[NEXT] == frame[END] or not (frame[PRODUCT_SIZE] or is_listing):
            depth, spent = _close_branch(formula, memory, request, depth)
        elif is_listing and (1 + masks) * registers[LISTED] == len(request.listed):
            break
        else:
            depth, spent = _take_component(formula, memory, request, depth)
        work += spent
    registers[DEPTH], registers[WORK] = depth, work
    return status or PAUSED
