"""Partial checks on `lattice` at n=8, where a second method may take too long.

Each term that the result rests on is checked by itself: its polynomial against the weighted trace
at random points, modulo random primes, and against a second decomposition.
"""

from __future__ import annotations

import random
from itertools import islice

from boolcount.enumerate.lattice.decompositions import decompositions
from boolcount.enumerate.matrix.job import MODULI, TraceJob
from boolcount.errors import InconsistencyError
from boolcount.messages.quoting import shortened
from boolcount.models.symmetry.groups import Symmetry
from boolcount.planning.methods import METHODS
from boolcount.planning.methods.base import Method
from boolcount.planning.methods.enumerators import monotone_by_enum
from boolcount.planning.methods.monotone import LIFT_BYTES, Lattice, has_trace, monotone_by_lift
from boolcount.work import memory
from boolcount.work.context import current
from boolcount.work.job import Tally
from boolcount.work.runner import Runner

_CHECKED_BY_ENUM_ORBITS = 72  # `enum` confirms a term at n=8 in seconds up to this many cells

_POINTS = 2
SHOWN = {
    "modular-trace": "the largest terms equal a matrix trace at random points",
    "second-decomposition": "the other terms come out the same in a second way",
    "burnside-divisibility": "the sum over the group is divisible by its order",
    "regular": "a second method agrees on the threshold functions that are left out",
}


def _random_points() -> list[tuple[int, int]]:
    """A wrong polynomial of degree 256 passes at one point with probability about 2^-14."""
    from sympy import prevprime

    rng = random.SystemRandom()
    primes = (int(prevprime(rng.choice(MODULI[1000:]))) for _ in range(_POINTS))
    return [(prime, rng.randrange(2, prime - 1)) for prime in primes]


def _named(symmetry: Symmetry) -> str:
    return f"dual {symmetry.cycles}" if symmetry.flips_output else str(symmetry.cycles)


def check_term(symmetry: Symmetry, tally: Tally, runner: Runner) -> str:
    """The name of the check that the term passed."""
    term = f"the term for cycle type {_named(symmetry)}"
    if tally != tally[::-1]:
        raise InconsistencyError(f"{term} is not symmetric under duality")
    if has_trace(symmetry):
        for prime, point in current().resources.table("random points", _random_points):
            (trace,) = runner.total(TraceJob(symmetry.cycles, prime, point))
            if (trace - sum(count * point**w for w, count in enumerate(tally))) % prime:
                raise InconsistencyError(f"{term} fails the trace at q={point} modulo {prime}")
        return "modular-trace"
    if second := next(islice(decompositions(symmetry), 1, None), None):
        name, again = second[0], runner.total(second[1])
    elif len(symmetry.point_orbits()) <= _CHECKED_BY_ENUM_ORBITS:
        name, again = "enum", runner.total(monotone_by_enum(symmetry, True))
    else:
        task = monotone_by_lift(symmetry, by_weight=not symmetry.flips_output)
        with memory.at_most(LIFT_BYTES):
            name, again = "lift", runner.total(task.job())
    if again != tally:
        raise InconsistencyError(f"{term} differs from its second decomposition ({name})")
    return "second-decomposition"


def _checks_of_lattice(method: Method, runner: Runner) -> list[str]:
    plan = method.plan()
    tallies = [runner.total(task.job()) for task in plan.tasks]
    terms = dict(zip((task.symmetry for task in plan.tasks), tallies, strict=True))
    passed = sorted({check_term(*term, runner) for term in terms.items()})
    plan.combine(tallies)  # which divides Burnside's sum exactly, or raises
    return passed + ["burnside-divisibility"] * (method.query.up_to != "none")


def partial_checks(method: Method, runner: Runner) -> tuple[list[str], list[str]]:
    """The checks that passed, or else a note on a part that has none. Raises if a check fails.

    For `simplex` on a complement, `regular` repeats its part, and the rest is the lattice's.
    """
    if method.name == Lattice.name:
        return _checks_of_lattice(method, runner), []
    passed = list[str]()
    for part in method.parts or [method]:
        label = shortened(part.query.label)
        if part.name == method.name:
            first, second = part.run(runner), METHODS["regular"](part.query).run(runner)
            if (first.count, first.weights) != (second.count, second.weights):
                raise InconsistencyError(f"simplex and regular differ on {label}")
            passed.append("regular")
        elif part.name != Lattice.name:
            return [], [f"nothing checks the count of {label}"]
        else:
            passed += _checks_of_lattice(part, runner)
    return list(dict.fromkeys(passed)), []
