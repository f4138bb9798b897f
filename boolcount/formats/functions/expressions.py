"""One function, written as an expression in x1 ... xn."""

from __future__ import annotations

import operator
import re
from functools import reduce
from typing import Any

from boolcount.models import limits
from boolcount.models.language.parsing import first_token, parse_tree
from boolcount.models.source import Place
from boolcount.models.truth_table import TruthTable, from_word, variable_word

_CONSTANTS = {"0": 0, "false": 0, "1": -1, "true": -1}
_OPERATORS = {
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "iff": lambda a, b: ~(a ^ b),
    "implies": lambda a, b: ~a | b,
}


def _index(name: str) -> int:
    match = re.fullmatch(r"x_?(\d{1,6})", name)
    return int(match[1]) if match else 0


def read_expression(text: str, start: Place, n: int | None) -> TruthTable:
    """The function's table. Without n, the highest variable named decides."""
    tree = parse_tree(text, start)
    highest = max((_index(node.children[0]) for node in tree.find_data("name")), default=0)
    size = min(highest, limits.TABLE_VARIABLES) if n is None else n

    def word(node: Any) -> int:
        token = first_token(node)
        if node.data in _OPERATORS:
            return reduce(_OPERATORS[node.data], map(word, node.children[::2]))
        if node.data in ("negation", "complement"):
            return ~word(node.children[1])
        if node.data in ("name", "number") and token in _CONSTANTS:
            return _CONSTANTS[token]
        if node.data == "name" and 1 <= _index(token) <= size:
            return variable_word(size, _index(token))
        variables = f"x1 to x{size}" if size else "variables x1, x2, ..."
        message = f"expected {variables}, 0 or 1, joined by ! & ^ | -> <->"
        raise start.at(token.start_pos).error(message)

    return from_word(word(tree) & ((1 << (1 << size)) - 1), size)
