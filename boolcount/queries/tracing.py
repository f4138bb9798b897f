"""A definition in Python becomes a tree by being run on an unknown function: it is *traced*.

Some of Python never asks the operators that build the tree. A set, a dict and `is` take an unknown
value by its identity, so the tree would mean something else than the code. The definition is
therefore also run on known truth tables, and refused if the two differ.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar, copy_context
from typing import Any

import numpy as np

from boolcount.errors import InputError, OutOfReachError
from boolcount.messages.quoting import shortened
from boolcount.models.grounding import measuring
from boolcount.models.language.syntax import (
    EXTREMES,
    NUMBER,
    TRUTH,
    Node,
    compared,
    instantiate,
    joined,
)
from boolcount.models.python.property import (
    Function,
    Property,
    truth_node,
    value_for_python,
)
from boolcount.models.truth_table import TruthTable
from boolcount.queries.definition import by_definition
from boolcount.queries.query import Query
from boolcount.queries.searching import first_solution
from boolcount.reference.tables import Array, tables_of
from boolcount.work.context import current, stop_if_asked, within

_DRAWN_TABLES, _DRAWN_CELLS = 2**12, 2**20
"""At most, to choose the tried tables from. Up to n=8 there are then several of each weight."""
_TRIED_TABLES = (2, 64)
"""At least the two constants; and more of a small definition, as the effort allows."""
_EFFORT = 2**13
"""Tried tables times the size of the tree: about a tenth of a second."""
_PATHS_SECONDS = 3.0
"""For a definition that hashes values of f. It may have as many paths as there are functions."""
_ON_OTHER_FUNCTIONS = {"of", "where", *EXTREMES}
"""Within these a cell is not that of f, so its known value cannot stand for it."""
_UNLIKE_ON_BOOLS = {"not", "/", "**"}
"""In Python ~True is -2, and a quotient is rounded."""
_is_trying: ContextVar[bool] = ContextVar("is trying", default=False)


def _drawn(n: int) -> Array:
    """Distinct tables, one in each row: the two constants, and then random ones of any weight."""
    rng, count = np.random.default_rng(0), max(2, min(_DRAWN_TABLES, _DRAWN_CELLS >> n))
    weights = np.append([0, 2**n], rng.integers(2**n + 1, size=count - 2))
    tables = rng.permuted(np.arange(2**n) < weights[:, None], axis=1)
    return np.array(list({table.tobytes(): table for table in tables}.values()))


def _value_on(node: Node, table: Array) -> Any:
    return by_definition(node, table[:, None]).tolist()[0]


class _Trace:
    def __init__(self, function: Callable[[Function], Any], n: int) -> None:
        self._function, self._n = function, n
        self._hashed: list[Node] = []
        """The expressions that Python has hashed, or tried to test."""
        self.tree = self._run(self._hashed.append)

    def _run(self, value: Callable[[Node], Any], cells: Sequence[Any] = ()) -> Node:
        stop_if_asked()
        f, context = Function(self._n), copy_context()
        f._values = list(cells) or f._values
        context.run(value_for_python.set, value)
        return instantiate(truth_node(context.run(self._function, f)), self._n)

    def _run_on(self, table: Array, cells: Sequence[Any] = ()) -> tuple[Node | None, Node]:
        """What it builds for a known table, and the condition under which Python takes this very
        path. It builds nothing if it raises an error there, which says nothing against the tree."""
        built, path = None, [truth_node(True)]

        def value(node: Node) -> Any:
            number = Node("indicator", NUMBER, [node]) if node.kind == TRUTH else node
            found = _value_on(number := instantiate(number, self._n), table)
            path.append(compared(number, "==", found))
            return found

        with suppress(Exception):
            built = self._run(value, cells)
        return built, joined("and", TRUTH, path)

    def _differing_on_known_cells(self, drawn: Array) -> TruthTable | None:
        """A cell is a bool where that means the same, and else one of two constant properties."""
        used = {part.op for part in self.tree.walk()}
        if used & _ON_OTHER_FUNCTIONS:
            return None
        constants = [Property(truth_node(value)) for value in (False, True)]
        kinds: list[Any] = [constants] if used & _UNLIKE_ON_BOOLS else [[False, True], constants]
        least, most = _TRIED_TABLES
        tables = drawn[: max(least, min(most, _EFFORT // measuring.steps(self.tree, self._n)))]
        for table, verdict in zip(tables, by_definition(self.tree, tables.T), strict=True):
            runs = (self._run_on(table, [kind[x] for x in table.tolist()])[0] for kind in kinds)
            if (built := next(filter(None, runs), None)) and _value_on(built, table) != verdict:
                return TruthTable.from_numpy(table)
        return None

    def _solution(self, *conditions: Node) -> TruthTable | None:
        return first_solution(Query(joined("and", TRUTH, conditions), self._n).circuit)

    def _differing_on_some_path(self, drawn: Array) -> TruthTable | None:
        """A difference may show on few tables. So each run stands for all that take its path, and
        a solver searches those: concolic testing (Sen, Marinov and Agha, ESEC/FSE 2005)."""
        elsewhere: list[Node] = []
        while len(drawn):
            built, path = self._run_on(drawn[0])
            if built and (found := self._solution(path, Node("xor", TRUTH, [built, self.tree]))):
                return found
            elsewhere.append(Node("not", TRUTH, [path]))
            drawn = drawn[~by_definition(path, drawn.T)]
            if not len(drawn) and (rare := self._solution(*elsewhere)):
                drawn = tables_of([rare]).values.T
        return None

    def counterexample(self) -> TruthTable | None:
        """A table of which the code and the tree say different things, if one is found."""
        _is_trying.set(True)
        drawn = _drawn(self._n)
        with suppress(InputError, OutOfReachError):  # the count will report it
            found = self._differing_on_known_cells(drawn)
            if found or not self._hashed:
                return found
            return within(_PATHS_SECONDS, lambda: self._differing_on_some_path(drawn))
        return None


def traced(function: Callable[[Function], Any], name: str, n: int) -> Node:
    """The tree of a definition. It is built once in a run, so all methods count the same."""

    def trace() -> Node:
        found = _Trace(function, n)
        # One that is met while another is tried was met, and tried, when that one was traced.
        if not _is_trying.get() and (table := copy_context().run(found.counterexample)):
            raise InputError(
                f"the definition of {name} builds a constraint that differs from its own answer "
                f"for the function {shortened(str(table), 70)}. Python's sets, dicts and `is` "
                "cannot see the values of f: compare them with ==, and join the comparisons with "
                "bc.all_of, bc.any_of or bc.count_of"
            )
        return found.tree

    key = traced, id(function), n, _is_trying.get()
    return current().resources.table(key, lambda: (function, trace()))[1]  # it keeps the id in use
