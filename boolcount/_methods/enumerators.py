"""The methods that visit the functions, a word or a block at a time."""

from __future__ import annotations

from boolcount._methods.base import ANALYSIS, GROUNDING, Counted, Method, count_directly
from boolcount._methods.monotone import count_by_reduction
from boolcount._methods.query import Query
from boolcount.models.catalogue import builtin
from boolcount.models.groups import Symmetry
from boolcount.work.job import Tally
from boolcount.work.runner import Runner

_MOST_FOR_CANONICAL_FORMS = 6 * 10**8


def enumerate_monotone(symmetry: Symmetry, by_weight: bool, runner: Runner) -> Tally:
    """The monotone functions that a symmetry fixes, by `enum`."""
    from boolcount.enumerate.general.job import EnumJob

    query = Query(
        builtin("monotone"), symmetry.n, by_weight=by_weight and not symmetry.flips_output
    )
    return runner.total(EnumJob(query.problem(symmetry)))


def _needs_reduction(query: Query) -> bool:
    """The halves of the unate functions at n=7 are too many to list."""
    shape = query.monotone_family
    return query.n == 7 and shape is not None and shape.base == "unate"


class Enum(Method):
    name, family = "enum", "enumerator"
    summary = "bit-parallel split-and-join, for any property"
    reach = "any property to n=5; to n=7 if each half of the table has at most 2^26 candidates"

    def _obstacle(self, query: Query) -> str | None:
        return "n above 7" if query.n > 7 else None

    def reads(self, query: Query) -> str | None:
        return ANALYSIS if _needs_reduction(query) else GROUNDING

    def _count(self, query: Query, runner: Runner) -> Counted:
        from boolcount.enumerate.general.job import CanonicalJob, EnumJob

        if _needs_reduction(query):
            return count_by_reduction(
                query, lambda symmetry: enumerate_monotone(symmetry, query.needs_weights, runner)
            )
        if query.up_to != "none" and query.n <= 6:
            # Where affordable, count classes without Burnside, as a check on those who use it.
            problem = query.problem()
            if sum(runner.total(EnumJob(problem))) <= _MOST_FOR_CANONICAL_FORMS:
                return runner.total(CanonicalJob(problem, query.up_to)), []
        return count_directly(query, runner, EnumJob)


class Concat(Method):
    name, family = "concat", "enumerator"
    summary = "the paper's listing by concatenation, with classes by canonical form"
    reach = "monotone and unate, with conditions on weight and degeneracy; n up to 6"

    def _obstacle(self, query: Query) -> str | None:
        if not query.shape or query.shape.base not in ("monotone", "unate"):
            return "only for monotone and unate, with conditions on weight and degeneracy"
        return "n above 6" if query.n > 6 else None

    def is_quick(self, query: Query, functions: int) -> bool:
        return query.n <= 5 or (query.shape is not None and query.shape.base == "monotone")

    def reads(self, query: Query) -> str | None:
        return ANALYSIS

    def _count(self, query: Query, runner: Runner) -> Counted:
        from boolcount.enumerate.concatenation import ConcatenationJob

        assert query.shape
        return runner.total(ConcatenationJob(query.shape, query.n, query.up_to)), []
