"""`--by`: a count for each value of a number.

The total is counted first. Each value is then the count of `P & number == value`, unless one run
can give them all. The counts must add up to the total, which also proves that no value is missing.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

from boolcount.errors import InconsistencyError, OutOfReachError, SolverError
from boolcount.messages.digits import to_digits
from boolcount.models import analysis, limits
from boolcount.models.grounding import arithmetic, measuring, to_circuit
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import Node, compared, instantiate
from boolcount.models.symmetry.groups import FLIP
from boolcount.queries.definedness import require_defined
from boolcount.queries.invariance import require_invariant_number
from boolcount.queries.query import Query
from boolcount.results.answers import Distribution, Result, Value
from boolcount.results.columns import put_together, tally
from boolcount.work.caching import cached_property
from boolcount.work.context import within
from boolcount.work.turns import Turn

_MOST_TABULATED = 2**21  # members that `--by` lists to evaluate its number: a few seconds' worth
_TABULATING_EFFORT = 2**36  # members times the number's grounding steps: about ten seconds
_TABULATED_CELLS = 2**18  # at once, as the reference holds up to 2^n values for each cell
_LEAST_SECONDS_A_VALUE = 0.3  # what planning and starting the count of one value takes

Keep = Callable[[Result], None]
Count = Callable[[Query, Keep], Result]
"""Counts or verifies. On its way it may hand over a result that is not final."""
LISTING = "listing"


class ByValue:
    """One query, to be counted by the values of a number."""

    def __init__(self, query: Query, number: Node) -> None:
        self._query, self._written, self._label = query, number, unparse(number)

    @cached_property
    def _number(self) -> Node:
        if self._written.is_open:
            measuring.require_variables(self._query.n)
        return instantiate(self._written, self._query.n)

    @cached_property
    def whole(self) -> Query:
        """What is counted first. If the weight decides the number, that run gives everything."""
        is_by_weight = analysis.reads_only(self._number, "weight") and FLIP not in self._query.moves
        return replace(self._query, by_weight=True) if is_by_weight else self._query

    def _between(self, low: Value, high: Value) -> Query:
        bounds = [("==", low)] if low == high else [(">=", low), ("<=", high)]
        return self._query.also([compared(self._written, *bound) for bound in bounds])

    def require_valid(self) -> None:
        require_defined(self._between(0, 0))
        require_invariant_number(self._query, self._number)

    def _at_each(self, values: Iterable[int]) -> Iterator[Value]:
        """Its values, given those of the weight or the degree that decides it."""
        from boolcount.models.grounding import guards  # only now, as NumPy is slow to load

        return (guards.value_given(self._number, self._query.n, value) for value in values)

    @cached_property
    def _candidates(self) -> list[Value]:
        """All the values that it can take, in order, and perhaps more."""
        query = self._query
        if analysis.reads_only(self._number, "degree"):
            return sorted(set(self._at_each(range(query.n + 1))))
        settle = query.settler.circuit
        _, number = to_circuit.ground_value(self._number, query.n, settle, {}, query.space)
        return sorted(arithmetic.possible_values(number))

    @cached_property
    def _has_too_many_candidates(self) -> bool:
        """Then only a listing of the members can tell its values."""
        with suppress(OutOfReachError):
            return not self._candidates
        return True

    @property
    def typical(self) -> tuple[Query, int]:
        """For an estimate: one of its counts, and about how many such there are."""
        if self.whole.by_weight or self._has_too_many_candidates:
            return self.whole, 1
        middle = self._candidates[len(self._candidates) // 2]
        return self._between(middle, middle), len(self._candidates)

    def _from_weights(self, result: Result) -> Result:
        """The reference confirms each value that `verify` reports, on a function of that weight."""
        rows = [row for row in (result.weights, *(run.weights for run in result.runs)) if row]
        weights = sorted({weight for row in rows for weight, count in enumerate(row) if count})
        values = dict(zip(weights, self._at_each(weights), strict=True))
        if result.status and self._query.n <= limits.SOLVER_VARIABLES and weights:
            tables = [(1 << weight) - 1 for weight in weights]
            if list(self._by_definition(tables)) != list(values.values()):
                raise InconsistencyError(f"the reference gives {self._label} other values")

        def folded(row: Sequence[int] | None) -> Distribution | None:
            return None if row is None else tally((values[w], row[w]) for w in weights)

        runs = (replace(run, weights=None, distribution=folded(run.weights)) for run in result.runs)
        found = folded(result.weights)
        return replace(result, weights=None, by=self._label, distribution=found, runs=tuple(runs))

    def _by_definition(self, words: Sequence[int]) -> Iterator[Value]:
        from boolcount.queries.definition import by_definition
        from boolcount.reference.tables import tables_of

        cells = 2**self._query.n
        for start in range(0, len(words), step := _TABULATED_CELLS // cells):
            functions = tables_of([f"{word:0{cells}b}" for word in words[start : start + step]])
            yield from by_definition(self._number, functions.values).tolist()

    def _tabulated(self, total: Result) -> Distribution | None:
        """Where the members are few, they are listed, and the reference evaluates the number. That
        may take as long as a count for each value is likely to."""
        from boolcount.reference import exhaustive
        from boolcount.runs.members import listing

        query, count = self._query, total.count or 0

        def tabulate() -> Distribution:
            if query.n <= exhaustive.MAX_VARIABLES:
                words = exhaustive.members(query.node, query.n, query.up_to)
            else:
                words = list(chain.from_iterable(listing(query)))
            return tally((value, 1) for value in self._by_definition(words))

        if count > _MOST_TABULATED or query.n > limits.SOLVER_VARIABLES:
            return None
        if count * measuring.steps(self._number, query.n) > _TABULATING_EFFORT:
            return None
        values = math.inf if self._has_too_many_candidates else len(self._candidates)
        seconds = values * max(total.seconds, _LEAST_SECONDS_A_VALUE)
        with suppress(OutOfReachError, SolverError):
            return within(seconds, tabulate, Turn.seconds)
        return None

    def _occupied(
        self, has_members: Callable[[Query], bool], found: dict[Value, Result]
    ) -> Iterator[Value]:
        """The candidates, each to be counted into `found`. After two without a member, ever longer
        stretches are tried at once."""
        place, empty = 0, 0
        while stretch := self._candidates[place : place + max(1, empty)]:
            if empty > 1 and len(stretch) > 1:
                is_empty = not has_members(self._between(stretch[0], stretch[-1]))
                place, empty = (place + len(stretch), 2 * empty) if is_empty else (place, 0)
            else:
                yield stretch[0]
                place, empty = place + 1, 0 if stretch[0] in found else empty + 1

    def result(self, count: Count, confirm: Count | None, may_list: bool, keep: Keep) -> Result:
        """`count` finds the values that have members. `confirm`, if given, verifies those."""
        if self.whole.by_weight:
            return self._from_weights(
                (confirm or count)(self.whole, lambda result: keep(self._from_weights(result)))
            )
        started, found = time.perf_counter(), dict[Value, Result]()

        def so_far(total: Result, columns: dict[Value, Result]) -> Result:
            result = put_together(total, columns, self._label)
            return replace(result, seconds=time.perf_counter() - started)

        def keep_column(value: Value, column: Result) -> None:
            keep(so_far(total, {**found, value: column}))

        total = (confirm or count)(self._query, lambda result: keep(so_far(result, {})))
        keep(result := so_far(total, found))
        is_listed = total.count and (may_list or self._has_too_many_candidates)
        listed = self._tabulated(total) if is_listed else None
        if listed is not None and may_list and not confirm:
            columns = {value: replace(total, count=k, method=LISTING) for value, k in listed}
            return _required_whole(so_far(total, columns))

        def has_members(query: Query) -> bool:
            return bool(count(query, lambda _: None).count)

        values = iter(dict(listed)) if listed else self._occupied(has_members, found)
        while (
            result.count
            and result.distribution is None
            and (value := next(values, None)) is not None
        ):
            column = self._between(value, value)
            if confirm and not listed and not has_members(column):
                continue
            if (counted := (confirm or count)(column, partial(keep_column, value))).count != 0:
                found[value] = counted
                keep(result := so_far(total, found))
        return _required_whole(result)


def _required_whole(result: Result) -> Result:
    if result.distribution is not None or result.count is None:
        return result
    found = to_digits(sum(count for _, count in result.partial_distribution))
    why = f"the counts by {result.by} add up to {found}, and the total is {to_digits(result.count)}"
    if not result.status:
        raise InconsistencyError(why)
    return replace(result, count=None, partial_distribution=(), status="disagree", notes=(why,))
