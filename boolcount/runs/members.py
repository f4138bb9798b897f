"""The functions themselves: all of them in order, or exactly uniform samples."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Any

from boolcount.errors import InputError, OutOfReachError, SolverError
from boolcount.messages.quoting import shortened
from boolcount.models import limits
from boolcount.models.analysis import Shape
from boolcount.models.language.syntax import TRUTH, Node, conjuncts, joined
from boolcount.models.properties.catalogue import builtin
from boolcount.models.symmetry.groups import CUBE_GROUPS
from boolcount.models.truth_table import variable_word
from boolcount.planning.methods import METHODS
from boolcount.planning.methods.lifting import Lift
from boolcount.planning.methods.solvers import Bdd
from boolcount.planning.plan import Budget
from boolcount.queries.definedness import require_defined
from boolcount.queries.invariance import require_invariance
from boolcount.queries.query import Query
from boolcount.runs.orbits import least_members, sizes_if_least
from boolcount.solvers.process import ask
from boolcount.theory import polya
from boolcount.work.context import stop_if_asked

_SAMPLING_PILOT_SECONDS = 1.0  # `sample` walks down a diagram if it is built within this

Words = list[int]
"""Functions, each as its bit string read as a binary number."""
_CHUNK = 2**14
_EVALUATED_CELLS = 2**18  # at once, as the reference holds up to 2^n values for each cell


def _from_solver(query: Query) -> Iterator[Words]:
    problem, after, page = query.problem(), None, 16
    while found := ask("sat", problem, "solutions", after, page):
        after, page = found[-1], min(2 * page, 1024)
        words = [int(bits, 2) for bits in found]
        if query.up_to != "none":
            sizes = sizes_if_least(words, query.up_to, query.n)
            words = [word for word, size in zip(words, sizes, strict=True) if size]
        yield words


def listing(query: Query) -> Iterator[Words]:
    """In the order of the bit strings, whichever engine lists them; a class by its least member."""
    most = limits.SOLVER_VARIABLES if query.up_to == "none" else limits.LISTED_CLASS_VARIABLES
    if query.n > most:
        kind = "functions" if query.up_to == "none" else "classes"
        raise OutOfReachError(f"{kind} can be listed for n up to {most}")
    require_defined(query)
    require_invariance(query)
    if query.up_to not in CUBE_GROUPS:
        return least_members(listing(query.functions_with()), query.up_to, query.n)
    if query.shape and not METHODS["concat"](query).refusal:
        from boolcount.enumerate import concatenation

        arrays = concatenation.listing(query.shape, query.n, query.up_to)
        return (a[k : k + _CHUNK].tolist() for a in arrays for k in range(0, len(a), _CHUNK))
    if 3 < query.n <= 7:
        from boolcount.enumerate.split_join import members

        with suppress(OutOfReachError):
            return members.listing(query.on_whole_tables.problem(), query.up_to)
    if query.n > 3 and query.up_to == "none":
        with suppress(OutOfReachError):
            if not query.constraint.rest.gates:  # on gates, a solver that learns does better
                from boolcount.enumerate.lift.members import listing as in_order

                return in_order(query.constraint)
    return _from_solver(query)


def values_on(node: Node, n: int, words: Sequence[int]) -> Iterator[Any]:
    """Of a property or a number, by the reference."""
    from boolcount.queries.definition import by_definition
    from boolcount.reference.tables import tables_of

    for start in range(0, len(words), step := max(1, _EVALUATED_CELLS >> n)):
        functions = tables_of([f"{word:0{2**n}b}" for word in words[start : start + step]])
        yield from by_definition(node, functions.values).tolist()


def _negated(word: int, n: int, i: int) -> int:
    """The function with x_i negated."""
    where, distance = variable_word(n, i), 1 << (n - i)
    return (word & where) << distance | word >> distance & where


def _ignored(word: int, n: int) -> int:
    return sum(_negated(word, n, i) == word for i in range(1, n + 1))


def _by_rejection(size: int, propose: Callable[[int], Words], keep: Callable[[int], bool]) -> Words:
    kept: Words = []
    while len(kept) < size and (proposed := propose(size - len(kept))):
        stop_if_asked()
        kept += filter(keep, proposed)
    return kept


def _sample_unate(query: Query, size: int, rng: random.Random) -> Words:
    """Random signs on a monotone function reach one that ignores k variables in 2^k ways."""
    n = query.n
    rest = [c for c in conjuncts(query.node) if (c.op, c.value) != ("builtin", "unate")]
    draw = _sampler(Query(joined("and", TRUTH, [builtin("monotone"), *rest]), n), rng)
    words = _by_rejection(size, draw, lambda word: rng.getrandbits(_ignored(word, n)) == 0)
    for i in range(1, n + 1):
        words = [_negated(word, n, i) if rng.getrandbits(1) else word for word in words]
    return words


def _sample_by_weight(shape: Shape, n: int, size: int, rng: random.Random) -> Words:
    if not sum(polya.count(shape, n, "none", False)):
        return []
    ends = []
    if shape.weights is not None:
        ends = list(accumulate(polya.count(Shape(weights=shape.weights), n, "none", True)))

    def one() -> int:
        stop_if_asked()
        if not ends:
            return rng.getrandbits(2**n)
        weight = bisect_right(ends, rng.randrange(ends[-1]))
        return sum(1 << x for x in rng.sample(range(2**n), weight))

    def keep(word: int) -> bool:
        return not shape.nondegenerate or not _ignored(word, n)

    return _by_rejection(size, lambda wanted: [one() for _ in range(wanted)], keep)


def _by_lift(query: Query, rng: random.Random) -> Callable[[int], Words]:
    from boolcount.enumerate.lift.members import sampler

    lift = Lift(query)
    return sampler(lift.subject, lift.pilot.search_strategy(), rng)


def _has_small_diagram(query: Query) -> bool:
    with suppress(OutOfReachError, SolverError):
        return Bdd(query).cost(Budget(_SAMPLING_PILOT_SECONDS)).is_sure
    return False


def _sampler(query: Query, rng: random.Random) -> Callable[[int], Words]:
    if query.n <= 7:
        from boolcount.enumerate.split_join import members

        with suppress(OutOfReachError):
            return members.sampler(query.on_whole_tables.problem(), rng)
    if reason := Bdd(query).refusal:
        hint = "monotone and unate functions can be sampled up to n=7"
        raise OutOfReachError(hint if query.is_dedekind_hard else f"cannot sample: {reason}")
    if not _has_small_diagram(query):
        with suppress(OutOfReachError):
            return _by_lift(query, rng)
    problem = query.problem()
    return lambda size: [
        int(f, 2) for f in ask("bdd", problem, "sample", size, rng.getrandbits(64))
    ]


def sample(query: Query, size: int, rng: random.Random) -> Words:
    """Independent draws, each exactly uniform over the functions with the property."""
    if query.n > limits.SAMPLED_VARIABLES:
        raise OutOfReachError(f"functions can be sampled for n up to {limits.SAMPLED_VARIABLES}")
    require_defined(query)
    shape = query.shape if query.shape and not query.shape.values else None
    if shape and shape.base == "all" and shape.nondegenerate is not False:
        words = _sample_by_weight(shape, query.n, size, rng)
    elif shape and shape.base == "unate":
        words = _sample_unate(query, size, rng)
    else:
        words = _sampler(query, rng)(size)
    if len(words) < size:
        raise InputError(
            f"no function at n={query.n} is {shortened(query.label)}, so none can be drawn"
        )
    return words
