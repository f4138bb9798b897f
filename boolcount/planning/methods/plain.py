"""The two methods that need no engine: closed forms, and trying every function."""

from __future__ import annotations

from boolcount.planning import tuning
from boolcount.planning.methods.base import Method
from boolcount.planning.plan import Plan
from boolcount.theory import polya
from boolcount.theory.closed_forms import CLOSED_FORMS

_COLUMNS = (("none", "n", "nn"), ("perm",), ("np", "npn"), ("linear", "affine"))


class ClosedForm(Method):
    name = family = "formula"
    summary = "closed forms and Pólya counting"
    reach = "conditions on weight and degeneracy, and six closed forms; n up to 10-20"
    least_seconds = tuning.FORMULA_SECONDS

    def _closed_form(self) -> str | None:
        query = self.query
        if query.up_to == "none" and not query.by_weight and len(query.names or ()) == 1:
            return next((name for name in query.names or () if name in CLOSED_FORMS), None)
        return None

    def _obstacle(self) -> str | None:
        query = self.query
        if self._closed_form():
            most = tuning.POLYA_REACH["total"][0]
        elif shape := query.free_family:
            reach = tuning.POLYA_REACH[polya.resolution(shape, query.n, query.by_weight)]
            most = next(n for n, those in zip(reach, _COLUMNS, strict=True) if query.up_to in those)
        else:
            return "no closed form for this property"
        return f"n above {most}" if query.n > most else None

    def _work(self) -> Plan:
        query, shape = self.query, self.query.shape
        if name := self._closed_form():
            return Plan([], lambda _: [CLOSED_FORMS[name](query.n)])
        assert shape
        via = polya.reductions(shape, query.up_to)
        return Plan([], lambda _: polya.count(shape, query.n, query.up_to, query.by_weight), via)


class Brute(Method):
    name, family, reads = "brute", "definition", None
    summary = "each property's plain definition, on all functions"
    reach = "any property, n up to 4"

    def _obstacle(self) -> str | None:
        return "n above 4" if self.query.n > 4 else None

    @property
    def least_seconds(self) -> float:
        steps = self.query.as_it_stands.steps * 2**2**self.query.n
        return tuning.NUMPY_START_SECONDS + tuning.BRUTE_STEP_SECONDS * steps

    def _work(self) -> Plan:
        from boolcount.reference.exhaustive import tally

        return Plan([], lambda _: tally(self.query.node, self.query.n, self.query.up_to))
