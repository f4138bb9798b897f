"""From the arguments of a public function to the question that it asks."""

from __future__ import annotations

import operator
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from boolcount._api.arguments import group_for, is_many, property_node
from boolcount.errors import InputError
from boolcount.messages.quoting import shortened
from boolcount.messages.warning import warn
from boolcount.models.language.names import BUILT_IN, RESERVED, plain_name
from boolcount.models.language.reading import read, read_property
from boolcount.models.language.syntax import BINDERS, NUMBER, Call, Node, constant
from boolcount.models.python.property import Number, Property, number_node
from boolcount.queries.questions import MOST_CASES, Let, Question

By = Number | Property | str | Iterable[Number | Property | str] | None
Lets = Mapping[str, int | str | Iterable[int]] | None


def parameter(name: str) -> Number:
    """A number whose values `let` gives. In a property that is text, its name is enough.

    >>> import boolcount as bc
    >>> light = bc.monotone & (bc.weight <= bc.parameter("k"))
    >>> [(r.let, r.count) for r in bc.sequence(light, 2, let={"k": "1..n"})]
    [({'k': 1}, 2), ({'k': 2}, 4)]
    """
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)):
        raise InputError(f"--let needs a name such as k, not {shortened(repr(name))}")
    if (name := plain_name(name)) in RESERVED or name in BUILT_IN:
        raise InputError(f"--let {name} would hide the built-in {name}; choose another name")
    return Number(Node("parameter", NUMBER, value=name))


def parameters(names: Iterable[str], defined: Collection[str] = ()) -> dict[str, Number]:
    """As definitions for the text that uses them."""
    found: dict[str, Number] = {}
    for number in map(parameter, names):
        if (name := str(number)) in found:
            raise InputError(f"--let {shortened(name)} is given twice")
        if name in defined:
            raise InputError(f"--let {shortened(name)} would hide your definition of that name")
        found[name] = number
    return found


def _split(text: str, separator: str) -> list[str]:
    """At the separators that are in no parentheses."""
    parts: list[str] = []
    for piece in text.split(separator):
        if parts and parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += separator + piece
        else:
            parts.append(piece)
    return parts


def _typed_ranges(text: str, earlier: Mapping[str, Node]) -> Iterator[tuple[Node, Node]]:
    def end(part: str) -> Node:
        if re.fullmatch(r"\s*-?[0-9]{1,18}\s*", part):
            return constant(int(part))
        node = read(part, earlier, NUMBER)
        if node.reads_f or any(inner.op in BINDERS for inner in node.walk()):
            raise InputError("a value may use only numbers, n and the parameters before it")
        return node

    for part in _split(text, ","):
        if len(ends := _split(part, "..")) > 2 or not all(map(str.strip, ends)):
            raise InputError("expected a number, a range such as 0..n, or a list such as 1,2,5")
        yield end(ends[0]), end(ends[-1])


def _let(name: str, values: Any, earlier: Mapping[str, Node]) -> Let:
    try:
        if isinstance(values, str):
            return Let(name, tuple(_typed_ranges(values, earlier)))
        given = list(islice(values, MOST_CASES + 1)) if is_many(values) else [values]
        if any(isinstance(value, bool) or not hasattr(value, "__index__") for value in given):
            raise InputError('expected whole numbers, or a range such as "0..n"')
    except InputError as error:
        raise InputError(f"--let {shortened(name)}: {error}") from None
    return Let(name, tuple((end, end) for end in map(constant, map(operator.index, given))))


def _typed_parts(node: Node) -> Iterator[Node]:
    """Without the bodies of definitions, whose names are their own."""
    if isinstance(node, Call):
        parts = node.arguments
    else:
        yield node
        parts = () if node.op == "named" else node.args
    for part in parts:
        yield from _typed_parts(part)


def _require_fitting(question: Question) -> None:
    trees = [question.written, *question.numbers]
    bound = {x for t in trees for p in _typed_parts(t) if p.op in BINDERS for x in p.value[:-1]}
    trees += (end for let in question.lets for ends in let.ranges for end in ends)
    used = {part.value for tree in trees for part in tree.walk() if part.op == "parameter"}
    for let in question.lets:
        name = shortened(let.name)
        if let.name in bound:
            raise InputError(f"--let {name}: a formula binds {name} too; rename one of the two")
        if let.name not in used:
            warn(f"--let {name}: no formula uses {name}, so its values all ask the same")


def question_for(
    prop: Any, up_to: str = "none", by_weight: bool = False, by: Any = None, let: Lets = None
) -> Question:
    if not isinstance(let, Mapping | None):
        raise InputError('let must be a dict by name, as in let={"k": range(4)}')
    group, names, lets = group_for(up_to, by_weight), dict[str, Node](), []
    for (name, number), values in zip(
        parameters(let or ()).items(), (let or {}).values(), strict=True
    ):
        lets.append(_let(name, values, names))
        names[name] = number_node(number)
    given = list(by) if is_many(by) else [] if by is None else [by]
    if given and by_weight:
        raise InputError("a count goes by weight or by another number, so give only one of the two")
    numbers = (read(x, names, NUMBER) if isinstance(x, str) else number_node(x) for x in given)
    written = property_node(Property(read_property(prop, names)) if isinstance(prop, str) else prop)
    question = Question(written, group, bool(by_weight), tuple(numbers), tuple(lets))
    if lets:
        _require_fitting(question)
    return question


def has_range(let: Lets) -> bool:
    """Whether some parameter may have several values."""
    given = let.values() if isinstance(let, Mapping) else ()
    texts = (x for x in given if isinstance(x, str))
    is_typed = any(_split(text, ",")[1:] or _split(text, "..")[1:] for text in texts)
    return is_typed or any(map(is_many, given))


def require_one_value(options: Mapping[str, Any], function: str) -> None:
    if has_range(options.get("let")):
        raise InputError(f"bc.{function} takes no range in let; bc.sequence does")
