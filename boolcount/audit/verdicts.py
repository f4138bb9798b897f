"""What a circuit says of some functions, and whether the reference says the same."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from operator import and_, xor
from typing import Any, NamedTuple

import numpy as np

from boolcount.errors import InconsistencyError
from boolcount.messages.quoting import shortened
from boolcount.models.constraints.circuit import AND, SUM, XOR, Circuit, Gate
from boolcount.models.constraints.clauses import Rows
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import Node
from boolcount.models.truth_table import TruthTable
from boolcount.queries.definition import by_definition
from boolcount.reference.tables import Array
from boolcount.results.answers import Witness
from boolcount.work.context import stop_if_asked

_WORDS_AT_ONCE = 2**16
"""So many fit the processor's cache."""


class AuditError(InconsistencyError):
    """A shared step differs from the reference."""

    def __init__(self, message: str, witness: Witness | None = None) -> None:
        super().__init__(message)
        self.witness = witness


class Compared(NamedTuple):
    values: Array
    holds: Array


def simulate(gates: Iterable[Gate], values: Array) -> Callable[[Iterable[int]], Array]:
    """A function from literals to their rows of 0s and 1s, for each column of cell values.

    Meanwhile a node is an int, with a bit for each column.
    """
    size = values.shape[1]

    def packed(row: Array) -> int:
        return int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little")

    def rows(literals: Iterable[int]) -> Array:
        data = [word.to_bytes(-(-size // 8), "little") for word in map(word_of, literals)]
        table = np.frombuffer(b"".join(data), np.uint8).reshape(len(data), -(-size // 8))
        return np.unpackbits(table, axis=1, count=size, bitorder="little")

    def add(word: int) -> None:
        node = len(words) // 2 + 1
        words[node], words[-node] = word, word ^ true

    words, true = dict[int, int](), 2**size - 1
    word_of = words.__getitem__
    for word in (true, *map(packed, values)):
        add(word)
    for kind, literals, coefficients, low, high in gates:
        if kind == AND:
            add(reduce(and_, map(word_of, literals)))
        elif kind == XOR:
            add(xor(*map(word_of, literals)))
        else:
            sums = np.einsum("i,ij", np.array(coefficients, np.int64), rows(literals))
            add(packed((low <= sums) & (sums <= high)))
        if kind == SUM or not len(words) % 2**10:
            stop_if_asked()
    return rows


def accepts(circuit: Circuit, values: Array) -> Array:
    return simulate(circuit.gates, values)([circuit.root])[0] == 1


def satisfies(clauses: Iterable[Rows], values: Array) -> Array:
    """For each column of cell values, whether all the clauses hold. A word has 64 columns."""
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % 64)))
    words = np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)
    failing = np.stack([~words, words], axis=1).reshape(2 * len(words), words.shape[1])
    broken, step = np.zeros(words.shape[1], np.uint64), _WORDS_AT_ONCE // (words.shape[1] + 1) + 1
    for rows in clauses:
        for start in range(0, len(rows), step):
            stop_if_asked()
            fails = np.full((len(some := rows[start : start + step]), len(broken)), ~np.uint64(0))
            for literals in some.T:
                fails &= failing.take(literals, axis=0)
            broken |= np.bitwise_or.reduce(fails, axis=0)
    return np.unpackbits(broken.view(np.uint8), count=values.shape[1]) == 0


def function_in(values: Array, column: int) -> TruthTable:
    return TruthTable.from_numpy(values[:, column])


def compare(
    step: str, verdicts: Array, node: Node, values: Array, given: dict[str, Any] | None = None
) -> Compared:
    """Raise, with the first witness, unless the step's verdicts are the reference's."""
    holds = by_definition(node, values, given)
    for column in np.flatnonzero(verdicts != holds)[:1]:
        function, counts = function_in(values, column), {f"the {step}": int(verdicts[column])}
        what = f"the {step} of {shortened(unparse(node))}"
        raise AuditError(
            f"at n={function.n} {what} differs from the reference",
            Witness(function=function, counts=counts, holds=bool(holds[column])),
        )
    return Compared(values, holds)
