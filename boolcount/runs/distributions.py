"""`--by`: a count for each value of a number.

The total is counted first. Each value is then the count of `P & number == value`, unless one run
can give them all. The counts must add up to the total, which also proves that no value is missing.
With several numbers, each value of one of them has a distribution of the others.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

from boolcount.errors import InconsistencyError, InputError, OutOfReachError, SolverError
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import listed, shortened
from boolcount.models import analysis, limits
from boolcount.models.grounding import arithmetic, measuring, to_circuit
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import Node, compared, instantiate
from boolcount.models.symmetry.groups import FLIP
from boolcount.queries.definedness import require_defined
from boolcount.queries.invariance import require_invariant_number
from boolcount.queries.query import Query
from boolcount.results.answers import Distribution, Key, Result, Value
from boolcount.results.columns import Columns, confirmed_alike, put_together, tally
from boolcount.runs.ways import LISTING, Count, Keep, Way
from boolcount.work.caching import cached_property
from boolcount.work.context import within
from boolcount.work.turns import Turn

_MOST_TABULATED = 2**21  # members that `--by` lists to evaluate its number: a few seconds' worth
_TABULATING_EFFORT = 2**36  # members times the number's grounding steps: about ten seconds
_LEAST_SECONDS_A_VALUE = 0.3  # what planning and starting the count of one value takes
_MOST_GRID_CELLS = 2**18  # that a joint distribution could have; most of them stay empty


class ByValue(Way):
    """One query, to be counted by the values of one or more numbers."""

    def __init__(self, query: Query, *numbers: Node) -> None:
        super().__init__(query)
        self._all_written, labels = numbers, tuple(map(unparse, numbers))
        self._label = labels if labels[1:] else labels[0]

    @cached_property
    def _numbers(self) -> list[Node]:
        if any(number.is_open for number in self._all_written):
            measuring.require_variables(self._query.n)
        return [instantiate(number, self._query.n) for number in self._all_written]

    @cached_property
    def _follows_weight(self) -> list[bool]:
        is_kept = FLIP not in self._query.moves
        return [is_kept and analysis.reads_only(number, "weight") for number in self._numbers]

    @cached_property
    def _place(self) -> int:
        """Of the number that is split by first. Those that follow from the weight come last, as
        one run gives all their values."""
        return 0 if all(self._follows_weight) else self._follows_weight.index(False)

    @property
    def _number(self) -> Node:
        return self._numbers[self._place]

    @property
    def _name(self) -> str:
        return shortened(listed(map(unparse, self._all_written)), 200)

    def keys(self, each: Callable[[Node], Iterable[Value]]) -> Iterable[Key]:
        """`each` gives a number's values on some functions."""
        values = list(map(each, self._numbers))
        return zip(*values, strict=True) if values[1:] else values[0]

    @cached_property
    def whole(self) -> Query:
        """If the weight decides the numbers, that run gives everything."""
        return replace(self._query, by_weight=True) if all(self._follows_weight) else self._query

    def _between(self, low: Value, high: Value) -> Query:
        bounds = [("==", low)] if low == high else [(">=", low), ("<=", high)]
        number = self._all_written[self._place]
        return self._query.also([compared(number, *bound) for bound in bounds])

    def _column(self, value: Value) -> Way:
        column, others = self._between(value, value), list(self._all_written)
        del others[self._place]
        return ByValue(column, *others) if others else Way(column)

    def require_valid(self) -> None:
        singles = [ByValue(self._query, number) for number in self._all_written]
        for single in singles:
            require_defined(single._between(0, 0))
            require_invariant_number(self._query, single._number)
        if singles[1:] and not self.whole.by_weight:
            sizes = (
                math.inf if x._has_too_many_candidates else len(x._candidates) for x in singles
            )
            if math.prod(sizes) > _MOST_GRID_CELLS:
                raise InputError(
                    f"--by: at n={self._query.n} the grid of {self._name} could "
                    f"have over {_MOST_GRID_CELLS} cells, which is too large to print"
                )

    def _at_each(self, values: Iterable[int], number: Node) -> Iterator[Value]:
        """Its values, given those of the weight or the degree that decides it."""
        from boolcount.models.grounding import guards  # only now, as NumPy is slow to load

        return (guards.value_given(number, self._query.n, value) for value in values)

    @cached_property
    def _candidates(self) -> list[Value]:
        """All the values that it can take, in order, and perhaps more."""
        query = self._query
        if analysis.reads_only(self._number, "degree"):
            return sorted(set(self._at_each(range(query.n + 1), self._number)))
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
        column = self._column(middle)
        query, counts = column.typical if isinstance(column, ByValue) else (column.whole, 1)
        return query, counts * len(self._candidates)

    def from_weights(self, result: Result) -> Result:
        """The reference confirms each value that `verify` reports, on a function of that weight."""
        rows = [row for row in (result.weights, *(run.weights for run in result.runs)) if row]
        weights = sorted({weight for row in rows for weight, count in enumerate(row) if count})
        values = dict(zip(weights, self.keys(partial(self._at_each, weights)), strict=True))
        if result.status and self._query.n <= limits.SOLVER_VARIABLES and weights:
            tables = [(1 << weight) - 1 for weight in weights]
            if list(self.by_definition(tables)) != list(values.values()):
                raise InconsistencyError(f"the reference gives {self._name} other values")

        def folded(row: Sequence[int] | None) -> Distribution | None:
            return None if row is None else tally((values[w], row[w]) for w in weights)

        runs = (replace(run, weights=None, distribution=folded(run.weights)) for run in result.runs)
        found = folded(result.weights)
        result = replace(result, weights=None, by=self._label, distribution=found, runs=tuple(runs))
        return replace(result, confirmations=confirmed_alike(result, dict(found or ())))

    def by_definition(self, words: Sequence[int]) -> Iterable[Key]:
        from boolcount.runs.members import values_on

        return self.keys(lambda number: values_on(number, self._query.n, words))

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
            return tally((value, 1) for value in self.by_definition(words))

        if count > _MOST_TABULATED or query.n > limits.SOLVER_VARIABLES:
            return None
        if count * sum(measuring.steps(x, query.n) for x in self._numbers) > _TABULATING_EFFORT:
            return None
        values = math.inf if self._has_too_many_candidates else self.typical[1]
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
            return self.from_weights(
                (confirm or count)(self.whole, lambda result: keep(self.from_weights(result)))
            )
        started, found = time.perf_counter(), dict[Value, Result]()

        place = self._place if self._numbers[1:] else None

        def so_far(total: Result, columns: dict[Value, Result]) -> Result:
            result = put_together(total, Columns(columns, place), self._label)
            return replace(result, seconds=time.perf_counter() - started)

        def keep_column(value: Value, column: Result) -> None:
            keep(so_far(total, {**found, value: column}))

        total = (confirm or count)(self._query, lambda result: keep(so_far(result, {})))
        keep(result := so_far(total, found))
        is_listed = total.count and (may_list or self._has_too_many_candidates)
        known = self._tabulated(total) if is_listed else None
        if known is not None and may_list and not confirm:
            if sum(k for _, k in known) != total.count:
                return _required_whole(replace(result, partial_distribution=known))
            result = replace(total, by=self._label, distribution=known, method=LISTING)
            return replace(result, seconds=time.perf_counter() - started)

        def has_members(query: Query) -> bool:
            return bool(count(query, lambda _: None).count)

        occupied = sorted({key if place is None else key[place] for key, _ in known or ()})
        values = iter(occupied) if known else self._occupied(has_members, found)
        while (
            result.count
            and result.distribution is None
            and (value := next(values, None)) is not None
        ):
            if confirm and not known and not has_members(self._between(value, value)):
                continue
            counted = self._column(value).result(
                count, confirm, may_list, partial(keep_column, value)
            )
            if counted.count != 0:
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
