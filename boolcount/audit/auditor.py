"""Which audits a run needs, from the steps that it took."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from boolcount.audit import (
    circuits,
    cofactors,
    extremes,
    functions,
    numbers,
    padding,
    replay,
    shapes,
    spaces,
    symmetries,
)
from boolcount.audit.functions import AUDIT_EXAMPLES, AUDIT_SAMPLE
from boolcount.audit.verdicts import AuditError, Compared
from boolcount.models import limits
from boolcount.planning.methods.base import Method
from boolcount.queries.definition import by_definition
from boolcount.queries.query import Query
from boolcount.reference import exhaustive
from boolcount.reference.tables import Array
from boolcount.results.answers import Audit, Run
from boolcount.work.context import current
from boolcount.work.steps import ANALYSIS, GROUNDING, PRESOLVE

_FIRST_LARGE = exhaustive.MAX_VARIABLES + 1


class Auditor:
    """Audits the runs of one query. Each step is audited once, and a failure raises."""

    def __init__(self, query: Query) -> None:
        self._query, self._rng = query, np.random.default_rng(0)
        self._passed: dict[str, None] = {}
        self._steps: set[Hashable] = set()
        self._functions = self._members = self._least_count = 0
        self.examples: list[Array] = []
        """Some functions that have the property, by the reference."""
        self._small_sizes: set[int] = set()
        self._compared: dict[Query, tuple[list[circuits.Part], Array]] = {}
        """For each grounding: its parts, and the functions on which they were compared."""
        self._of_terms: dict[Query, Auditor] = {}
        """For the terms of a reduction."""
        self._done: dict[Hashable, Any] = current().resources.table("audits", dict)

    @property
    def record(self) -> Audit | None:
        if not self._passed:
            return None
        auditors = [self, *self._of_terms.values()]
        return Audit(
            passed=tuple(self._passed),
            functions=sum(auditor._functions for auditor in auditors),
            members=sum(auditor._members for auditor in auditors),
            small_n=tuple(sorted(self._small_sizes)),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        if self._members or not self._functions:
            return ()
        tried = f"none of the {self._functions} functions that the audit tried has the property"
        return (f"{tried}, so it could not test that members are counted",)

    def _once(self, work: Callable[[], Any], *key: Hashable) -> Any:
        """The terms of a sequence, and the cells of the table, have most audits in common."""
        if key not in self._done:
            self._done[key] = work()
        return self._done[key]

    def _pass(self, name: str, work: Callable[..., None], *args: Hashable) -> None:
        if (name, *args) not in self._steps:
            work(*args)
            self._steps.add((name, *args))
            self._passed[name] = None

    def audit(self, method: Method, run: Run) -> None:
        query = self._query
        if query.n > limits.SOLVER_VARIABLES and method.reads != GROUNDING:
            return  # only closed forms go so far, and they share no step with another method
        if replay.is_small(query):
            if query.up_to != "none" and "invariance" not in self._passed:
                self._audit_invariance(replay.members_of(query))
            if method.reads:
                replay.compare_with_brute(query, run)
                self._passed["small-n"] = None
                self._small_sizes.add(query.n)
        elif method.reads == GROUNDING and not method.parts:
            self._audit_grounding(method.grounded, "burnside" in run.via)
        elif method.reads:
            self._audit_terms(method, "burnside" in run.via)
        if (run.count or 0) < self._least_count:
            found = f"the reference has found {self._least_count} or more"
            raise AuditError(f"{run.method} counts {run.count}, and {found}")

    def audit_grounding(self) -> None:
        """Of its query, where that is solved and not counted."""
        self._audit_grounding(self._query, has_classes=False)

    def _audit_terms(self, method: Method, has_classes: bool) -> None:
        """Each term as a count of its own, the premise on ignored variables, and the whole."""
        n = self._query.n
        for part in method.parts or [method]:
            term = part.query
            auditor = self._of_terms.setdefault(term, Auditor(term))
            if term.n >= _FIRST_LARGE and part.reads == GROUNDING:
                auditor._audit_grounding(part.grounded, has_classes)
            elif term.n == n and (term.shape or term.threshold_family):
                self._pass("shape", self._audit_shape, term)
                self._replay(part, term)  # the terms may have members where the whole has none
            self._passed |= auditor._passed
            if term.n == n - 1:
                self._pass("padding", self._audit_padding, term)
        if has_classes and method.reads == ANALYSIS:
            self._audit_classes("perm", range(_FIRST_LARGE, n + 1))
        self._replay(method, self._query)

    def _audit_padding(self, term: Query) -> None:
        padding.audit_padding(term.node, term.n + 1, self._of_terms[term].examples, self._rng)

    def _audit_grounding(self, read: Query, has_classes: bool) -> None:
        if read.is_presolved:
            solved = read if read.solves_all else self._query
            self._pass(PRESOLVE, spaces.audit_space, solved, self._rng)
        self._pass("circuit", self._audit_circuit, read)
        if read.is_presolved and not read.in_blocks:
            self._pass("free-cells", self._audit_free_cells, read)
        if any(n == read.n for _, n, _ in list(read.settler.found)):
            self._pass("extremes", extremes.audit_extremes, self._query, self._rng)
        if has_classes:
            self._audit_classes(read.up_to, range(read.n, read.n + 1))
            if read.n <= limits.SOLVER_VARIABLES and not read.in_blocks:
                self._pass("merged-cells", self._audit_merging, read)
        self._replay(replay.Exhaustive(read), read)

    def _note(self, compared: Compared) -> None:
        """Record the distinct functions that were compared, and move the members among them."""
        _, distinct = np.unique(np.packbits(compared.values, axis=0), axis=1, return_index=True)
        members = compared.values[:, distinct[compared.holds[distinct]]]
        self._functions += len(distinct)
        self._members += members.shape[1]
        self.examples += list(members.T[:: 1 + members.shape[1] // AUDIT_EXAMPLES])
        least = members.shape[1] if self._query.up_to == "none" else min(1, members.shape[1])
        self._least_count = max(self._least_count, least)
        most = min(AUDIT_SAMPLE, functions.room(self._query.node, self._query.n) // 16)
        self._audit_invariance(functions.some(members, most, self._rng))

    def _audit_invariance(self, members: Array) -> None:
        if self._query.up_to != "none":
            symmetries.audit_invariance(self._query.node, self._query.up_to, members)
            self._passed["invariance"] = None

    def _audit_circuit(self, read: Query) -> None:
        whole, *parts = circuits.parts_of(read, self._rng)
        compared = circuits.audit_circuit(whole, parts, read.n, self._rng)
        self._compared[read] = [whole, *parts], compared.values
        self._note(compared)
        sample = functions.some(compared.values, AUDIT_SAMPLE, self._rng)
        if numbers.audit_numbers(read, sample, self._rng):
            self._passed["numbers"] = None
        if cofactors.audit_cofactors(read, self._members_of, self._rng):
            self._passed["cofactors"] = None

    @staticmethod
    def _members_of(query: Query) -> Array:
        """All, if the reference can try every function; else those that its own audit meets."""
        if replay.is_small(query):
            return replay.members_of(query)
        (auditor := Auditor(query)).audit_grounding()
        return np.array(auditor.examples, bool).reshape(-1, 2**query.n).T

    def _audit_free_cells(self, read: Query) -> None:
        spaces.audit_free_cells(read, self._compared[read][1], self._rng)

    def _audit_merging(self, read: Query) -> None:
        parts, near = self._compared[read]
        for part in parts:
            symmetries.audit_merging(part, self._query.up_to, self._query.n, near, self._rng)

    def _audit_shape(self, term: Query) -> None:
        shape, among = term.shape or term.threshold_family, "all" if term.shape else "threshold"
        assert shape
        values, holds = shapes.audit_shape(shape, term.node, term.n, self._rng, among)
        if term is not self._query:  # a term of a reduction has other members
            if term.shape:
                members = functions.some(values[:, holds], AUDIT_SAMPLE, self._rng)
                self._of_terms[term]._audit_invariance(members)
            holds = by_definition(self._query.node, values)
        self._note(Compared(values, holds))

    def _audit_classes(self, group: str, sizes: range) -> None:
        for n in sizes:
            self._once(partial(symmetries.audit_classes, group, n), "classes", group, n)
        self._passed["symmetries"] = None

    def _replay(self, method: Method, query: Query) -> None:
        for n in range(min(query.n, _FIRST_LARGE)):
            asked = (
                method.name,
                type(method),
                n,
                query.up_to,
                query.by_weight,
                query.in_blocks,
                query.simplifies,
                query.solves_all,
            )
            if self._once(partial(replay.replay, query, method, n), query.written, *asked):
                self._passed["small-n"] = None
                self._small_sizes |= {n} if query.written is self._query.written else set()
            for node in replay.relatives(query, method):
                relative = replace(query, written=node)
                self._once(partial(replay.replay, relative, method, n), relative.label, *asked)
