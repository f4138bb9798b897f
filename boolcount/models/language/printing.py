"""A syntax tree as text that reads back as the same tree, and as the text that checkpoints hold."""

from __future__ import annotations

from boolcount.models.language.inlining import binds_built_in_name, inlined
from boolcount.models.language.syntax import (
    EXTREMES,
    NUMBER,
    POINT,
    QUANTIFIERS,
    RANGE,
    TRUTH,
    Call,
    Node,
)

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_SPELT = {"least": "min", "greatest": "max", **{op: op for op in EXTREMES}}
_RANGES = {POINT: "", NUMBER: " in vars", "perm": " in perm", "np": " in np"}
_INFIX = {
    "iff": ("<->", 1),
    "implies": ("->", 2),
    "or": ("|", 3),
    "xor": ("^", 4),
    "and": ("&", 5),
    **{op: (op, 7) for op in _COMPARISONS},
    "+": ("+", 8),
    "*": ("*", 9),
    "/": ("/", 9),
    "%": ("%", 9),
    "**": ("**", 11),
}
_IN_CONNECTIVES = range(4, 7)


def _compares_truths(node: Node) -> bool:
    """Beside & ^ |, such a comparison gets parentheses that only a reader needs."""
    if node.op not in _COMPARISONS or isinstance(node, Call):
        return False
    return any(arg.kind == TRUTH or arg.op == "indicator" for arg in node.args)


def unparse(node: Node, expand: bool = False, binding: int = 0) -> str:
    """The tree as text. With `expand`, definitions stand in place of their names."""
    return _text(inlined(node) if expand else node, False, binding)


def stored_text(node: Node) -> str:
    """With definitions written out, as checkpoint version 1 has it. It renames nothing, so a bound
    `rank` looks like the built-in one: a key to a saved result must have `tie_break` too."""
    return _text(node, True, 0)


def tie_break(node: Node) -> list[str]:
    """Tells the tree from others with the same `stored_text`. Empty if there can be none."""
    return [unparse(node, expand=True)] if binds_built_in_name(node) else []


def _text(node: Node, is_stored: bool, binding: int) -> str:
    def show(arg: Node, strength: int = 0) -> str:
        return _text(arg, is_stored, strength)

    def among(over: str) -> str:
        return f" in {show(args[0], 8)}..{show(args[1], 8)}" if over == RANGE else _RANGES[over]

    op, args = node.op, node.args
    strength = 13
    if isinstance(node, Call) and not is_stored:
        text = f"{node.name}({', '.join(map(show, node.arguments))})"
    elif op == "indicator" and (node.place or not is_stored):  # typed text leaves it unsaid
        return show(args[0], binding)
    elif op in _INFIX:
        symbol, strength = _INFIX[op]
        text = show(args[0], strength + 1)
        for arg in args[1:]:
            minus = op == "+" and arg.op == "neg" and (is_stored or not isinstance(arg, Call))
            text += (
                f" {'-' if minus else symbol} {show(arg.args[0] if minus else arg, strength + 1)}"
            )
    elif op in ("not", "neg"):
        symbol, strength = (
            ("-", 10) if op == "neg" else ("!", 6) if node.kind == TRUTH else ("~", 12)
        )
        text = symbol + show(args[0], strength + 2)
    elif op in QUANTIFIERS:
        (name, kind), inner = node.value, args[-1]
        while op == "count" and inner.kind == NUMBER:  # count(x, y: ...) is a count of counts
            name, inner = f"{name}, {inner.value[0]}", inner.args[-1]
        body = f"{name}{among(kind)}: {show(inner)}"
        text, strength = (f"{op}({body})", 13) if node.kind == NUMBER else (f"{op} {body}", 0)
    elif op == "of":
        text = f"{show(args[0], 13)} of ({node.value[0]}: {show(args[1])})"
    elif op == "where":
        value = value if (value := show(args[2])).isalnum() else f"({value})"
        text, strength = f"{show(args[0], 13)} where x[{show(args[1])}] = {value}", 6
    elif op == "connected":
        first, second, kind = node.value
        text = f"connected({first}, {second}{among(kind)}: {show(args[-1])})"
    elif op == "table":
        text = f"[{', '.join(map(show, args[1:]))}][{show(args[0])}]"
    elif op == "image":
        text = f"{show(args[0])}({show(args[1])})"
    elif op == "named":
        return show(args[0], binding) if is_stored else node.value
    elif op in ("python", "predicate"):
        text = node.value[0]
    elif op == "bit":
        text = f"{show(args[0], 13)}[{show(args[1])}]"
    elif op == "const":
        text = str(node.value).lower()
        if node.kind == POINT:
            text = f"point({text})" if node.value else "zeros"
        elif node.value < 0:
            strength = 10
    else:
        text = _SPELT.get(op) or node.value or op
        if args:
            text += f"({', '.join(map(show, args))})"
    if not is_stored and binding in _IN_CONNECTIVES and _compares_truths(node):
        return f"({text})"
    return f"({text})" if strength < binding else text
