"""A method that counts the terms of a reduction, in place of the query itself."""

from __future__ import annotations

from math import lcm

from boolcount.planning.methods.base import Method
from boolcount.planning.plan import Budget, Cost, Plan, combined
from boolcount.queries.query import Query
from boolcount.queries.reductions import Reduction
from boolcount.theory.tallies import combine, divided, with_ignored
from boolcount.work.job import Tally


class Reduced(Method):
    def __init__(self, kind: type[Method], query: Query, reduction: Reduction) -> None:
        self.name, self.family, self.borrows = kind.name, kind.family, kind.borrows
        self.reads, self.kernel, self.needs = kind.reads, kind.kernel, kind.needs
        super().__init__(query)
        self._kind, self._reduction = kind, reduction
        self.parts = [kind.for_term(term.query) for term in reduction.terms]
        self._largest = [part for part in self.parts if part.query.n == query.n]

    def on(self, query: Query) -> Method:
        return by_way_of(self._kind.reduction(query, at_any_size=True), self._kind, query)

    def _obstacle(self) -> str | None:
        return next(filter(None, (part.refusal for part in self.parts)), None)

    @property
    def least_seconds(self) -> float:
        return max((part.least_seconds for part in self._largest), default=0.0)

    @property
    def start_seconds(self) -> float:
        return max((part.start_seconds for part in self._largest), default=0.0)

    @property
    def share(self) -> float:
        return min((part.share for part in self._largest), default=1.0)

    def require_size(self) -> None:
        for part in self._largest:
            part.require_size()

    def examine(self) -> None:
        for part in self._largest:
            part.examine()

    def cost(self, budget: Budget) -> Cost:
        """The smaller sizes add little, and the start-up is paid once."""
        costs = [part.cost(budget) for part in self._largest]
        seconds = sum(cost.seconds for cost in costs)
        seconds -= sum(part.least_seconds for part in self._largest) - self.least_seconds
        is_sure = all(cost.is_sure for cost in costs)
        return Cost(seconds, is_sure, any(cost.is_extrapolated for cost in costs))

    def _total(self, tallies: list[Tally]) -> Tally:
        query, terms = self.query, self._reduction.terms
        divisor = lcm(*(term.factor.denominator for term in terms))
        scaled = [(0, [0] * (2**query.n + 1 if query.by_weight else 1))]  # all terms may cancel
        for (factor, part), tally in zip(terms, tallies, strict=True):
            padded = with_ignored(tally, query.n - part.n) if query.by_weight else [sum(tally)]
            scaled.append((int(factor * divisor), padded))
        return divided(combine(scaled), divisor)

    def plan(self) -> Plan:
        helpers = (part.name for part in self.parts if part.name != self.name)
        plans = [part.plan() for part in self.parts]
        return combined(plans, self._total, [*self._reduction.via, *helpers])


def by_way_of(reduction: Reduction | None, kind: type[Method], query: Query) -> Method:
    """The method on the reduction's terms, unless it can count only the query itself."""
    if not (reduction and reduction.via):
        return kind(query)
    reduced, plain = Reduced(kind, query, reduction), kind(query)
    return plain if reduced.refusal and not plain.refusal else reduced
