"""From text to an untyped parse tree, with errors that say what was expected."""

from __future__ import annotations

import re
import string
from functools import cache
from pathlib import Path
from typing import Any

from boolcount._quoting import shortened
from boolcount.errors import InputError
from boolcount.models import limits
from boolcount.models.source import Place

# One character for one, so that offsets still point into the user's text.
_PLAIN = str.maketrans(string.ascii_uppercase + "−\u200b\ufeff", string.ascii_lowercase + "-  ")
_PUNCTUATION = {"RPAR": "')'", "RSQB": "']'", "COLON": "':'", "COMMA": "','", "IN": "'in vars'"}
_HINTS = {
    "&": "; AND is a single &",
    "|": "; OR is a single |",
    "\ufffd": "; save the file as UTF-8",
    "=": "; equality is written ==",
    "/": "; there is no division, so multiply the other side",
}


@cache
def _parser() -> Any:
    from lark import Lark

    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="iff", parser="lalr", lexer="basic")


def _expectation(terminals: set[str]) -> str:
    if "NUMBER" in terminals:
        return "a name, a number or '('"
    wanted = [word for terminal, word in _PUNCTUATION.items() if terminal in terminals]
    if "AND" in terminals:
        wanted.insert(0, "an operator")
    elif "NAME" in terminals:
        wanted.insert(0, "a name")
    elif "LPAR" in terminals:
        wanted.insert(0, "'('")
    if "$END" in terminals:
        wanted.append("the end")
    return " or ".join(wanted)


def _syntax_error(text: str, start: Place, error: Any) -> InputError:
    token = getattr(error, "token", None)
    if token is None:
        offset, found = error.pos_in_stream, repr(text[error.pos_in_stream])
    elif token.type == "$END":
        offset, found = len(text.rstrip()), "the end"
    else:
        offset, found = token.start_pos, repr(shortened(token))
    expected = _expectation(error.interactive_parser.accepts())
    character = text[offset : offset + 1]
    is_lone = character in "&|" and text[offset - 1 : offset] != character
    hint = "" if is_lone else _HINTS.get(character, "")
    if token == "of":
        hint = "; `of` takes a function, as in balanced of (x: f(x) ^ x[1])"
    return start.at(offset).error(f"expected {expected}, found {found}{hint}")


def first_token(tree: Any) -> Any:
    while not isinstance(tree, str):
        tree = tree.children[0]
    return tree


def parse_tree(text: str, start: Place) -> Any:
    """The Lark tree of `text`, which begins at `start`."""
    from lark import UnexpectedInput

    if len(text) > limits.TEXT_LENGTH:
        raise start.error(f"a formula is limited to {limits.TEXT_LENGTH} characters")
    too_deep = f"nesting is limited to {limits.NESTING} levels"
    depth = 0
    for bracket in re.finditer(r"#[^\n]*|[()\[\]]", text):
        depth += (bracket[0] in "([") - (bracket[0] in ")]")
        if depth > limits.NESTING:
            raise start.at(bracket.start()).error(too_deep)
    try:
        tree = _parser().parse(text.translate(_PLAIN))
    except UnexpectedInput as error:
        raise _syntax_error(text, start, error) from None
    level = [tree]
    for _ in range(limits.NESTING):
        level = [child for node in level for child in node.children if not isinstance(child, str)]
    if level:
        raise start.at(first_token(level[0]).start_pos).error(too_deep)
    return tree
