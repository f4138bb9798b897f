"""Which properties survive adding and dropping an ignored variable, as the transforms need.

Call such a property *padded*: f has it just when f with one more, ignored, variable does, wherever
that variable stands. Catalogue entries declare it, and the tests hold them to that.
"""

from __future__ import annotations

from boolcount.models.grounding.arithmetic import COMPARISONS
from boolcount.models.language.syntax import NUMBER, POINT, TRUTH, Node
from boolcount.models.properties.catalogue import CATALOGUE

_CONNECTIVES = ("not", "and", "or", "xor", "implies", "iff", "named")
_ARITHMETIC = ("+", "neg", "*", "abs", "least", "greatest", "indicator")


def survives_padding(node: Node) -> bool:
    """From the syntax alone.

    Besides declared names it allows quantifiers over points, as long as points are only combined
    bitwise and given to f. Such a term acts on each coordinate alone, so an ignored one is never
    seen. Comparing points, an index, `wt`, `count` or `n` would see it.
    """
    op, args = node.op, node.args
    if op == "const":
        return node.kind != POINT or node.value == 0
    if op == "builtin":
        return CATALOGUE[node.value].survives_padding and all(x.op == "const" for x in args)
    if op in ("forall", "exists", "of"):
        is_allowed = node.value[1] == POINT
    elif op in COMPARISONS:
        is_allowed = args[0].kind in (TRUTH, NUMBER)
    else:
        is_allowed = op in ("f", "var", "ones", *_CONNECTIVES, *_ARITHMETIC)
    return is_allowed and all(map(survives_padding, args))


def implied_names(parts: list[Node]) -> set[str]:
    """The catalogue's properties that these conjuncts are declared to imply."""
    named = (part for part in parts if part.op == "builtin")
    return {name for part in named for name in CATALOGUE[part.value].implies}
