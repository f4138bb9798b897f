"""A count as a sum of terms that are estimated apart: those of Burnside and of reductions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from boolcount.enumerate.population.estimation.pilot import Choice, DesignPilot
from boolcount.enumerate.population.estimation.sampler import Design, Sampler
from boolcount.models.symmetry.groups import Move, Symmetry, group_order, identity
from boolcount.planning.methods.population import Population
from boolcount.queries import reductions
from boolcount.queries.query import Query
from boolcount.runs.approximating.job import Outcome
from boolcount.theory import burnside

_NEGLIGIBLE_TERM = 1e-4  # of the main term, below which a term's design is not worth improving
_BOUNDED_TERM = 1e-9  # of the main term, below which a bound on a term will do

_INTO_CLAUSES = {"unate-from-monotone", "inclusion-exclusion"}
"""The reductions that turn gates into clauses, which the redrawing can follow."""


@dataclass(eq=False)
class Term:
    """The factor times the number of a query's functions that a move fixes."""

    factor: Fraction
    query: Query
    move: Move
    sampler: Sampler | None = None
    choice: Choice | None = None
    """None if the term is only bounded."""
    outcomes: list[Outcome] = field(default_factory=list)
    missed_branch: str | None = None
    """Why its runs may all miss some of its functions."""

    @property
    def design(self) -> Design:
        assert self.choice
        return self.choice.design

    @property
    def is_exact(self) -> bool:
        return bool(self.outcomes) and self.outcomes[0].is_exact

    @property
    def is_empty(self) -> bool:
        """Whether no run has found a function."""
        return not any(outcome.amounts for outcome in self.outcomes)

    @property
    def most(self) -> int:
        """A fixed function is known by its value at one point of each orbit."""
        return 1 << len(self.move.point_orbits())

    @property
    def symmetry(self) -> str:
        """Its move, in words."""
        if self.move.is_identity:
            return "identity"
        if not isinstance(self.move, Symmetry):
            return f"one with {len(self.move.point_orbits())} orbits of points"
        cycles = [*map(str, self.move.cycles), *(f"-{length}" for length in self.move.negated)]
        return f"cycles {' '.join(cycles)}{', output negated' * self.move.flips_output}"


def identity_term(factor: Fraction | int, query: Query) -> Term:
    return Term(Fraction(factor), query, identity(query.n))


def _of_functions(query: Query, may_reduce: bool) -> reductions.Reduction:
    rules = reductions.by_degeneracy, reductions.unate_from_monotone, reductions.by_cases
    found = reductions.reduced(query, rules if may_reduce else (), lambda _: False)
    is_better = found.terms and _INTO_CLAUSES & set(found.via)
    return found if is_better else reductions.Reduction([reductions.Term(1, query)], ())


def terms_of(query: Query, may_reduce: bool) -> tuple[list[Term], list[str]]:
    """The largest first, and the reductions that they rest on."""
    via = []
    if may_reduce and (ranked := reductions.ranked_voters(query)):
        query, via = ranked.terms[0].query, list(ranked.via)
    order, functions = group_order(query.up_to, query.n), replace(query, up_to="none")
    whole = _of_functions(functions, may_reduce)
    terms = [
        identity_term(Fraction(factor) / order, part)
        for factor, part in sorted(whole.terms, key=lambda term: (-term.query.n, term.factor < 0))
    ]
    for move, size in burnside.terms(query.up_to, query.n)[1:]:
        terms.append(Term(Fraction(size, order), functions, move))
    return terms, [*via, *whole.via, *["burnside"] * bool(query.moves)]


def _log(number: Fraction | int) -> float:
    return math.log(abs(number.numerator)) - math.log(number.denominator)


def planned(terms: list[Term], keeps_cells: bool, seed: int) -> Iterator[Term]:
    """Each term as it gets its design. One that cannot matter beside the first gets none."""
    methods: dict[Query, Population] = {}
    main = terms[0]
    for term in terms:
        share = (
            main.choice.log + _log(main.factor) - _log(term.factor) if main.choice else -math.inf
        )
        if _log(term.most) > share + math.log(_BOUNDED_TERM):
            method = methods.setdefault(term.query, Population(term.query))
            term.sampler = Sampler(method.question.fixed_by(term.move), keeps_cells)
            pilot = DesignPilot(term.sampler, seed)
            if term.move.is_identity and term.query.n == main.query.n:
                term.choice = pilot.thorough()
            else:
                term.choice = pilot.quick(main.design.order, share + math.log(_NEGLIGIBLE_TERM))
        yield term
