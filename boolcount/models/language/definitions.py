"""Named properties: `name := expression`, with # comments and continuation by indentation."""

from __future__ import annotations

import re
from graphlib import CycleError, TopologicalSorter
from typing import Any

from boolcount._quoting import shortened
from boolcount.models import limits
from boolcount.models.language.parsing import parse_tree
from boolcount.models.language.reading import RESERVED, Typer, plain_name
from boolcount.models.source import Place
from boolcount.models.syntax import TRUTH, Node

_HEAD = re.compile(r"^[^\S\n]*([A-Za-z_][A-Za-z0-9_]*)[^\S\n]*(?::=|≔)", re.MULTILINE)
_UNINDENTED = re.compile(r"^[^\s#)\]]", re.MULTILINE)
_EXPECTED = "expected 'name := expression', or an indented line that continues one"


def _names_used(tree: Any) -> set[str]:
    bound = {str(token) for binders in tree.find_data("binders") for token in binders.children}
    return {plain_name(node.children[0]) for node in tree.find_data("name")} - bound


def read_definitions(text: str, file: str) -> dict[str, Node]:
    """Each definition's tree, by name. Definitions may use each other, in any order."""
    origin = Place(text, 0, file)
    if len(text) > limits.DEFINITIONS_LENGTH:
        raise origin.error(f"definitions are limited to {limits.DEFINITIONS_LENGTH} characters")
    heads = list(_HEAD.finditer(text))
    starts = [head.start() for head in heads] + [len(text)]
    if stray := re.search(r"^[^\S\n]*[^\s#]", text[: starts[0]], re.MULTILINE):
        raise origin.at(stray.end() - 1).error(_EXPECTED)

    parsed: dict[str, tuple[Place, Any]] = {}
    for head, end in zip(heads, starts[1:], strict=True):
        name, start = plain_name(head[1]), origin.at(head.end())
        if name in RESERVED or name in parsed:
            raise origin.at(head.start(1)).error(
                f"expected a new name: {shortened(name)} is in use"
            )
        if stray := _UNINDENTED.search(text, head.end(), end):
            raise origin.at(stray.start()).error(_EXPECTED)
        parsed[name] = start, parse_tree(text[head.end() : end], start)

    uses = {name: _names_used(tree) & parsed.keys() for name, (_, tree) in parsed.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = f"a definition may not use itself: {shortened(' uses '.join(cycle), 200)}"
        raise parsed[cycle[0]][0].error(message) from None
    definitions: dict[str, Node] = {}
    for name in order:
        start, tree = parsed[name]
        definitions[name] = Typer(start, definitions).expect(tree, TRUTH)
    return {name: definitions[name] for name in parsed}
