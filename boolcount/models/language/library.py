"""The built-in names whose constraint is their text in properties/library.def."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from boolcount.models.language.definitions import Written, split_definitions
from boolcount.models.language.parsing import parse_tree
from boolcount.models.language.reading import Expansion, Typer
from boolcount.models.language.syntax import NUMBER, POINT, Node
from boolcount.models.properties.catalogue import CATALOGUE


@cache
def _written() -> dict[str, Written]:
    path = Path(__file__).parents[1] / "properties" / "library.def"
    return split_definitions(path.read_text(encoding="utf-8"), path.name)


def text(name: str) -> str | None:
    return _written()[name].on_one_line if name in _written() else None


@cache
def _tree(name: str) -> Node:
    parameters, body, start = _written()[name]
    kind = POINT if CATALOGUE[name].takes == "point" else NUMBER
    free = [(parameter, Node("var", kind, value=parameter)) for parameter in parameters]
    return Typer(start, {}, Expansion(set(parameters)), free).visit(parse_tree(body, start))


def body(node: Node) -> Node | None:
    """The tree of a name from the library, in which its parameter is free."""
    is_written = node.op == "builtin" and not CATALOGUE[node.value].constraint
    return _tree(node.value) if is_written else None


def as_block(node: Node) -> Node | None:
    """The tree of a name whose constraint is a program, if the library has it as well."""
    return _tree(node.value) if node.op == "builtin" and node.value in _written() else None
