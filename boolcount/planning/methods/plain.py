"""The two methods that need no engine: closed forms, and trying every function."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from boolcount.errors import InputError
from boolcount.models import analysis, limits
from boolcount.models.language.syntax import BINDERS, TRUTH, conjuncts, joined
from boolcount.planning.methods.base import NUMPY_START_SECONDS, Method
from boolcount.planning.plan import Plan
from boolcount.queries import reductions
from boolcount.queries.query import Query
from boolcount.queries.reductions import Reduction
from boolcount.theory import polya
from boolcount.theory.closed_forms import closed_form, of_degree
from boolcount.work.steps import ANALYSIS, recorded_property, took

_POLYA_REACH = {  # the largest n within a minute, under groups like none, perm, np and affine
    "total": (20, 20, 18, 12),
    "balanced": (20, 14, 12, 12),
    "low weights": (14, 14, 13, 12),
    "weights": (14, 13, 11, 12),
}
_BRUTE_STEP_SECONDS = 2e-10  # one grounding step, for one function of an array

_COLUMNS = (
    ("none", "n", "nn"),
    ("perm", "cyclic", "dihedral"),
    ("np", "npn"),
    ("linear", "affine", "ea"),
)
_ALL = ("builtin", "all")
_RULES = (
    reductions.drop_implied,
    reductions.by_degeneracy,
    reductions.monotone_from_unate,
    reductions.unate_from_monotone,
    reductions.by_complement,
)


class ClosedForm(Method):
    name = family = "formula"
    summary = "closed forms and Pólya counting"
    reach = (
        "conditions on weight or degree, and six closed forms with their relatives; n up to 10-20"
    )
    least_seconds = 0.001

    @staticmethod
    def reduction(query: Query, at_any_size: bool) -> Reduction | None:
        if query.n > limits.TABLE_VARIABLES:
            return None
        if query.free_family or any(part.op in ("f", *BINDERS) for part in query.node.walk()):
            return None
        with suppress(InputError):  # a term may lack the guard that a conjunct needs
            return reductions.reduced(query, _RULES, lambda term: not ClosedForm(term).refusal)
        return None

    @recorded_property
    def _closed_form(self) -> Callable[[int], int] | None:
        query = self.query
        if query.by_weight:
            return None
        names = list(query.names or ())
        if len(names) == 1 and (form := closed_form(names[0], query.up_to)):
            return form
        parts = [part for part in conjuncts(query.node) if (part.op, part.value) != _ALL]
        if query.up_to == "none" and parts and query.n <= limits.TABLE_VARIABLES:
            degrees = analysis.degrees_of(joined("and", TRUTH, parts), query.n)
            if degrees is not None:
                took(ANALYSIS)
                return partial(of_degree, degrees)
        return None

    def _obstacle(self) -> str | None:
        query = self.query
        if self._closed_form:
            most = _POLYA_REACH["total"][0]
        elif shape := query.free_family:
            reach = _POLYA_REACH[polya.resolution(shape, query.n, query.by_weight)]
            most = next(n for n, those in zip(reach, _COLUMNS, strict=True) if query.up_to in those)
        else:
            return "no closed form for this property"
        return f"n above {most}" if query.n > most else None

    def plan(self) -> Plan:
        query, shape = self.query, self.query.shape
        if form := self._closed_form:
            return Plan([], lambda _: [form(query.n)])
        assert shape
        via = polya.reductions(shape, query.up_to)
        return Plan([], lambda _: polya.count(shape, query.n, query.up_to, query.by_weight), via)


class Brute(Method):
    name, family, reads = "brute", "definition", None
    summary = "each property's plain definition, on all functions"
    reach = "any property, n up to 4"
    share = 1 / 4  # a solver counts first, and this confirms it

    def _obstacle(self) -> str | None:
        return "n above 4" if self.query.n > 4 else None

    @property
    def least_seconds(self) -> float:
        steps = self.query.as_it_stands.steps * 2**2**self.query.n
        return NUMPY_START_SECONDS + _BRUTE_STEP_SECONDS * steps

    def plan(self) -> Plan:
        from boolcount.reference.exhaustive import tally

        return Plan([], lambda _: tally(self.query.node, self.query.n, self.query.up_to))
