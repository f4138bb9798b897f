"""Cases that differ only in a condition on the weight share one count by weight."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from boolcount.models import analysis, limits
from boolcount.models.language.syntax import NUMBER, TRUTH, Node, conjuncts, joined, with_values
from boolcount.models.properties.catalogue import builtin
from boolcount.models.symmetry.groups import FLIP
from boolcount.queries.query import Query
from boolcount.queries.questions import Case
from boolcount.results.answers import Result, Run
from boolcount.runs.distributions import ByValue
from boolcount.runs.ways import Count, Keep, Way

_LEAST_CASES = 3  # a count by weight costs about as much as two without


class OfWeights(Way):
    def __init__(self, whole: Query, condition: Node, finished: list[Result]) -> None:
        """`finished` gets the count by weight, from the first of the cases."""
        super().__init__(whole)
        self._split = ByValue(whole, Node("indicator", NUMBER, [condition]))
        self._finished = finished

    def _restricted(self, by_weight: Result) -> Result:
        def meeting(part: Result | Run) -> dict[str, object]:
            count = None if part.count is None else dict(part.distribution or ()).get(1, 0)
            return {"count": count, "distribution": None}

        split = self._split.from_weights(by_weight)
        runs = tuple(replace(run, **meeting(run)) for run in split.runs)  # type: ignore[arg-type]
        published = split.published if split.published and split.published.mismatch else None
        result = replace(split, by=None, runs=runs, confirmations=(), published=published)
        return replace(result, **meeting(split))  # type: ignore[arg-type]

    def result(self, count: Count, confirm: Count | None, may_list: bool, keep: Keep) -> Result:
        if self._finished:
            return self._restricted(replace(self._finished[0], seconds=0.0))
        found = (confirm or count)(self.whole, lambda result: keep(self._restricted(result)))
        self._finished.append(found)
        return self._restricted(found)


def sharing_weights(cases: Sequence[Case]) -> list[Way]:
    """For the cases of one n; or none, unless they take in half of the weights. A few weights can
    be far easier to count than all."""
    query, question = cases[0].query, cases[0].question
    is_total = not (question.numbers or query.by_weight or cases[0].predicates)
    is_possible = is_total and FLIP not in query.moves and query.n <= limits.SOLVER_VARIABLES
    if len(cases) < _LEAST_CASES or not is_possible:
        return []
    parts = list(conjuncts(question.written))
    varying = [part for part in parts if any(x.op == "parameter" for x in part.walk())]
    if not varying:
        return []
    conditions = [with_values(joined("and", TRUTH, varying), case.let) for case in cases]
    if any(x.is_open or not analysis.reads_only(x, "weight") for x in conditions):
        return []
    from boolcount.models.grounding import guards  # only now, as NumPy is slow to load

    allowed = set().union(*(guards.values_allowed(x, query.n, 2**query.n) for x in conditions))
    if 2 * len(allowed) <= 2**query.n:
        return []
    common = [part for part in parts if part not in varying] or [builtin("all")]
    whole = replace(query, written=joined("and", TRUTH, common), by_weight=True)
    finished: list[Result] = []
    return [OfWeights(whole, condition, finished) for condition in conditions]
