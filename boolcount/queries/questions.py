"""What a command asks, at any n: a property, the numbers that split or rank it, and parameters.

Each n, with a value for each parameter, is one *case*. Its query has constants in their place, so
that nothing below this file knows of parameters.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from boolcount.errors import InputError
from boolcount.messages.quoting import shortened
from boolcount.models.language.printing import unparse
from boolcount.models.language.syntax import TRUTH, Node, Predicate, joined, with_values
from boolcount.models.properties.catalogue import builtin
from boolcount.queries.query import Query

T = TypeVar("T")
MOST_CASES = 2**12  # a row for each n up to 10, with an entry for each weight, has half as many


def _value(node: Node, n: int, earlier: Mapping[str, int]) -> Any:
    if (known := with_values(node, earlier)).op == "const":
        return known.value
    from boolcount.models.grounding import guards  # only now, as NumPy is slow to load

    return guards.value_of(known, {}, n)


class Let(NamedTuple):
    """A parameter. The ends of its ranges may use n and the parameters before it."""

    name: str
    ranges: tuple[tuple[Node, Node], ...]

    def values(self, n: int, earlier: Mapping[str, int]) -> Iterable[int]:
        """The whole numbers in its ranges, in the order given."""
        found: dict[int, None] = {}
        for ends in self.ranges:
            low, high = (_value(end, n, earlier) for end in ends)
            whole = range(math.ceil(low), math.floor(high) + 1)
            found |= dict.fromkeys(islice(whole, MOST_CASES + 1))
        return found


def without_predicates(node: Node) -> tuple[Node, list[tuple[Predicate, bool]]]:
    """The typed conjuncts; and the predicates, each with the answer that it must give."""
    typed, predicates = [], []
    for part in node.args if node.op == "and" else [node]:
        tested = part.args[0] if part.op == "not" else part
        if tested.op == "predicate":
            predicates.append((tested.value, tested is part))
        else:
            typed.append(part)
    return joined("and", TRUTH, typed or [builtin("all")]) if predicates else node, predicates


@dataclass(frozen=True)
class Question:
    written: Node
    up_to: str = "none"
    by_weight: bool = False
    numbers: tuple[Node, ...] = ()
    """Those of `--by`, or the one to be made greatest or least."""
    lets: tuple[Let, ...] = ()

    @property
    def label(self) -> str:
        return unparse(self.written)

    def values_at(
        self, n: int, earlier: Mapping[str, int] | None = None
    ) -> Iterator[dict[str, int]]:
        """Of the parameters, the first slowest."""
        if len(earlier := dict(earlier or {})) == len(self.lets):
            yield earlier
            return
        let = self.lets[len(earlier)]
        for value in let.values(n, earlier):
            yield from self.values_at(n, earlier | {let.name: value})

    def cases(self, ns: Iterable[int]) -> list[Case]:
        asked = list(islice(((n, let) for n in ns for let in self.values_at(n)), MOST_CASES + 1))
        names = shortened(", ".join(let.name for let in self.lets))
        if not asked:
            raise InputError(f"--let {names}: the range is empty for every n")
        if len(asked) > MOST_CASES:
            raise InputError(
                f"--let {names}: a table of over {MOST_CASES} cells is too large to print"
            )
        return [Case(self, n, let) for n, let in asked]


class Case:
    def __init__(self, question: Question, n: int, let: dict[str, int]) -> None:
        self.question, self.let = question, let
        typed, self.predicates = without_predicates(with_values(question.written, let))
        self.query = Query(typed, n, question.up_to, question.by_weight)
        """Without the predicates."""
        self.numbers = [with_values(number, let) for number in question.numbers]

    def require_typed(self) -> None:
        """For what cannot be done by a listing."""
        if self.predicates:
            _ = replace(self.query, written=with_values(self.question.written, self.let)).node

    def labelled(self, record: T, number: str = "by") -> T:
        """A result of its query, in the words of the question. `number` is the field for those."""
        if not (self.let or self.predicates):
            return record
        fields: dict[str, Any] = {"property": self.question.label, "let": self.let or None}
        if labels := tuple(map(unparse, self.question.numbers)):
            fields[number] = labels if labels[1:] else labels[0]
        return replace(record, **fields)  # type: ignore[type-var]
