"""Partial checks that suit any method. Each tries a part of the count, or a relative of it, that an
independent method can finish. They are seeded, and go as far as their time allows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import cycle

import numpy as np

from boolcount.errors import InconsistencyError, OutOfReachError, SolverError
from boolcount.models.language.syntax import value_at
from boolcount.models.symmetry.detection import Group
from boolcount.models.symmetry.groups import Move, Symmetry, translation
from boolcount.planning.methods import METHODS
from boolcount.planning.methods.base import LARGEST_EASY_N, Method
from boolcount.planning.methods.fourier import recounting
from boolcount.planning.methods.lifting import Lift
from boolcount.planning.methods.population import Population
from boolcount.planning.plan import Outcome, execute, single
from boolcount.planning.scheduler import Scheduler
from boolcount.queries.definition import by_definition
from boolcount.queries.invariance import require_invariance
from boolcount.queries.query import Query
from boolcount.reference.tables import Array
from boolcount.runs.verifying.checks import DoubtError
from boolcount.work.context import stop_if_asked, within
from boolcount.work.job import Tally
from boolcount.work.runner import Runner
from boolcount.work.steps import GROUNDING
from boolcount.work.turns import Turn

_FIRST_PIECE_CELLS = 16  # any method counts so few free cells at once
_MOST_MOVED_CELLS = 2**30  # of all the images of a member: more would take the check's whole time
_MOVED_MEMBERS = 4  # whose images the reference tests: all of them then fit one word
_CHECK_ERROR = 0.01  # of the estimate that `verify` holds a lone count against
_CHECK_ESTIMATE_SHARE = 0.9  # of that check's time, so that it ends before it is stopped

_CHECK_SECONDS = 5.0  # for each check: one that has got nowhere by then seldom does
_RECOUNT_GROWTH = 8  # the work grows as a high power of the modulus, and the next prime may be far
_PRIMES = (11, 7, 5, 3, 2)


def _times(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _is_meaningful(query: Query) -> bool:
    """Whether its text has a meaning at its n, and its group preserves it."""
    try:
        _ = query.node
        require_invariance(query)
    except (InconsistencyError, OutOfReachError):
        raise
    except Exception:  # a Python definition need not work at sizes that nobody asked for
        return False
    return True


class Checks:
    """Each check yields what it has shown so far, and raises InconsistencyError if it fails.

    The counts that they make have runners of their own, which keeps them out of the checkpoint.
    """

    def __init__(self, method: Method, outcome: Outcome, findings: dict[str, str]) -> None:
        """`findings` gets what each check has shown, as soon as it has."""
        self._method, self._outcome, self._query = method, outcome, method.query
        self._findings = findings
        self._members = np.zeros((0, 0), bool)
        """Functions with the property, one in each row."""

    def without_members(self) -> dict[str, Callable[[], object]]:
        self._record("burnside-divisibility")
        return {name: partial(self._run, name) for name in ("congruence", "smaller-n", "estimate")}

    def with_members(self, members: Sequence[Array]) -> dict[str, Callable[[], object]]:
        self._members = np.random.default_rng(0).permutation(np.array(members, bool))
        return {name: partial(self._run, name) for name in ("multiplicities", "pieces")}

    def _record(self, name: str) -> None:
        for finding in getattr(self, name.replace("-", "_"))():
            self._findings[name] = finding
            stop_if_asked()

    def _run(self, name: str) -> None:
        with suppress(OutOfReachError, SolverError):
            within(_CHECK_SECONDS, partial(self._record, name), Turn.seconds)

    def _recount(self, query: Query, what: str) -> str:
        """By the method itself and by an independent one, whose name it returns."""
        own = self._method.on(query)
        if own.refusal:
            raise OutOfReachError(own.refusal)
        others = (kind(query) for kind in METHODS.values())
        theirs = Scheduler(filter(own.confirms, others), Runner()).count()
        ours = own.run(Runner())
        if (ours.count, ours.weights) != (theirs.count, theirs.weights):
            counts = f"{own.name} counts {ours.count} and {theirs.method} {theirs.count}"
            raise InconsistencyError(f"{what}, {counts}{', by weight' * query.by_weight}")
        return theirs.method

    def another_modulus(self) -> None:
        """`fourier` again. Every character and nearly every prime differs from the first count's.
        It is as long as that count, so it has a time of its own."""

        def recount() -> None:
            if (tally := recounting(self._method).outcome(Runner()).tally) != self._outcome.tally:
                counts = f"{sum(self._outcome.tally)} and {sum(tally)}"
                raise InconsistencyError(f"with two moduli, fourier counts {counts}")
            self._findings["another-modulus"] = "a larger modulus gives the same count"

        with suppress(OutOfReachError):
            within(_CHECK_SECONDS + _RECOUNT_GROWTH * self._outcome.seconds, recount, Turn.seconds)

    def burnside_divisibility(self) -> Iterator[str]:
        """The count itself would have failed otherwise."""
        if "burnside" in self._outcome.via and self._query.n > 1:
            yield "the sum over the group is divisible by its order"

    def multiplicities(self) -> Iterator[str]:
        from boolcount.enumerate.lift.job import LiftJob
        from boolcount.runs.verifying.checks.multiplicities import Listing, order_on_face

        job = None if self._method.parts else self._outcome.first_job
        if not (isinstance(job, LiftJob) and job.strategy.dimension and job.subject.has_symmetry):
            return
        if not len(self._members):
            return
        layout, dimension, _, is_sparing = job.strategy
        listing = Listing(
            job.subject.orbits(layout).levels(dimension, is_sparing), job.subject.group
        )
        if order_on_face(job.subject.group, listing.bits) << listing.bits > _MOST_MOVED_CELLS:
            return
        self._require_preserved(self._query.detected_group)
        cells = np.argsort(job.subject.places(layout))
        for checked, member in enumerate(self._members, 1):
            listing.check(member[cells])
            yield f"the orbits of {_times(checked, 'member')} are each counted once"

    def _require_preserved(self, group: Group) -> None:
        """By the reference, on the images of the members under generators of the group."""
        points, moves = np.arange(2**self._query.n), []
        for bit, block in enumerate(group.blocks):
            both = 1 << bit | 1 << group.blocks.index(block)
            moves.append(points ^ both * ((points & both).astype(bool) & (points & both != both)))
            moves += [points ^ 1 << bit] * group.negatable[bit]
        images = np.hstack([self._members[:_MOVED_MEMBERS, move].T for move in moves])
        if not by_definition(self._query.node, images).all():
            raise InconsistencyError("lift took a move for a symmetry that is none")

    def _symmetries_of_prime_order(self) -> Iterator[tuple[int, Move]]:
        """With as many cycles as fit, so that they fix few functions."""
        n = self._query.n
        if _is_meaningful(replace(self._query, up_to="perm")):
            for prime in (prime for prime in _PRIMES if prime <= n):
                yield prime, Symmetry((prime,) * (n // prime) + (1,) * (n % prime))
        elif _is_meaningful(replace(self._query, up_to="n")):
            yield 2, translation(n, 1)

    def congruence(self) -> Iterator[str]:
        """A symmetry of prime order p moves the functions that it does not fix in cycles of p."""
        if self._query.up_to != "none":
            return
        kinds = Population(self._query), Lift(self._query)
        other = next((m for m in kinds if m.confirms(self._method) and not m.refusal), None)
        if not other:
            return
        modulus, run = 1, self._method.record(self._outcome)
        counts = run.weights or [run.count or 0]
        for prime, symmetry in self._symmetries_of_prime_order():
            fixed: Tally = execute(single(other.fixed_by(symmetry)), Runner()).tally
            if any((a - b) % prime for a, b in zip(counts, fixed, strict=True)):
                raise InconsistencyError(
                    f"a symmetry of order {prime} fixes {sum(fixed)} functions, by {other.name}, "
                    f"and the count differs from that modulo {prime}"
                )
            modulus *= prime
            yield f"the count is right modulo {modulus}, by {other.name}"

    def pieces(self) -> Iterator[str]:
        """The first cells are set as in a member, and ever more of the last are left free."""
        if self._method.reads != GROUNDING or not len(self._members):
            return
        cells, free = 2**self._query.n, _FIRST_PIECE_CELLS
        for recounted, member in enumerate(cycle(self._members.tolist()), 1):
            if free >= cells:
                return
            piece = self._query.functions_with(map(value_at, range(cells - free), member))
            self._recount(replace(piece, by_weight=self._query.by_weight), "on a piece")
            pieces = _times(recounted, "piece")
            yield f"an independent method recounts {pieces} of up to {free} cells"
            free += free // 2

    def estimate(self) -> Iterator[str]:
        """It runs `population`'s code, so it is no check of that method."""
        from boolcount.runs.approximating import approximation
        from boolcount.runs.approximating.intervals import MISS_HALF_WIDTHS

        query, count = replace(self._query, by_weight=False), sum(self._outcome.tally)
        if not Population(query).confirms(self._method):
            return
        approximation.require_approximable(query, None)
        approximator = approximation.Approximator(query, None, _CHECK_ERROR, 0, Runner())
        found = approximator.run(_CHECK_ESTIMATE_SHARE * _CHECK_SECONDS, keep=lambda _: None)
        if not (found.reliable and found.estimate and found.high):
            return
        if abs(count - found.estimate) > Decimal(MISS_HALF_WIDTHS) * (found.high - found.estimate):
            raise DoubtError(f"an independent estimate is far from the count: {found}")
        yield f"an independent estimate is {found}"

    def smaller_n(self) -> Iterator[str]:
        """From n=5, as the audit compares the sizes below with the plain definition."""
        for n in range(LARGEST_EASY_N, self._query.n):
            if _is_meaningful(smaller := replace(self._query, n=n)):
                other = self._recount(smaller, f"at n={n}")
                yield f"{self._method.name} and {other} agree at n={n}"
