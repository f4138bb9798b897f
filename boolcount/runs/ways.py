"""A *way* gets one case's result from the counts of one or more queries."""

from __future__ import annotations

from collections.abc import Callable

from boolcount.queries.query import Query
from boolcount.results.answers import Result

Keep = Callable[[Result], None]
Count = Callable[[Query, Keep], Result]
"""Counts or verifies. On its way it may hand over a result that is not final."""
LISTING = "listing"


class Way:
    """The plain one, which counts the query itself."""

    def __init__(self, query: Query) -> None:
        self._query = query

    @property
    def whole(self) -> Query:
        """What is counted first."""
        return self._query

    def require_valid(self) -> None:
        """Beyond the admission of `whole`."""

    def result(self, count: Count, confirm: Count | None, may_list: bool, keep: Keep) -> Result:
        """`confirm`, if given, verifies the counts that the result reports."""
        return (confirm or count)(self.whole, keep)
