"""A property with its definitions put in, so that its text can be read by itself."""

from __future__ import annotations

from collections.abc import Mapping

from boolcount.models.language.names import BUILT_IN
from boolcount.models.language.syntax import BINDERS, Node


def _inlined(node: Node, names: Mapping[str, str], taken: frozenset[str]) -> Node:
    if node.op == "named":
        return _inlined(node.args[0], {}, taken)
    value, inner, within = node.value, dict(names), taken
    if node.op == "var":
        value = names[value]
    elif node.op in BINDERS:
        for name in value[:-1]:
            inner[name] = name
            while inner[name] in within:
                inner[name] += "_"
            within |= {inner[name]}
        value = (*(inner[name] for name in value[:-1]), value[-1])
    args = [_inlined(arg, names, taken) for arg in node.args[:-1]]
    args += (_inlined(arg, inner, within) for arg in node.args[-1:])
    return Node(node.op, node.kind, args, value, node.place)


def inlined(node: Node) -> Node:
    """A bound name that would hide another, or a built-in one, gets underscores."""
    return _inlined(node, {}, frozenset(BUILT_IN))


def binds_built_in_name(node: Node) -> bool:
    bound = (part.value[:-1] for part in node.walk() if part.op in BINDERS)
    return any(name in BUILT_IN for names in bound for name in names)
