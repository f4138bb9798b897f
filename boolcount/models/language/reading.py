"""The property language: resolves names and types, and yields a syntax tree."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

from boolcount._quoting import shortened
from boolcount.models import limits
from boolcount.models.catalogue import CATALOGUE, builtin
from boolcount.models.language.parsing import first_token, parse_tree
from boolcount.models.source import Place
from boolcount.models.syntax import NUMBER, POINT, TRUTH, Node, joined

_CONSTANTS: dict[str, tuple[str, str, Any]] = {
    "true": ("const", TRUTH, True),
    "false": ("const", TRUTH, False),
    "zeros": ("const", POINT, 0),
    "ones": ("ones", POINT, None),
    "n": ("n", NUMBER, None),
}
_PLAIN_PROPERTIES = {
    k for k, entry in CATALOGUE.items() if not (entry.parameter or entry.is_number)
}
_FUNCTIONS = {"f": (POINT, TRUTH), "wt": (POINT, NUMBER), "e": (NUMBER, POINT)}
_KEYWORDS = ("vars", "in", "count", "forall", "exists", "and", "or", "not")
RESERVED = frozenset((*_CONSTANTS, *_FUNCTIONS, *_KEYWORDS))
_SYMBOLS = {"≤": "<=", "≥": ">=", "≠": "!=", "×": "*", "∀": "forall", "∃": "exists"}
_HINTS = {
    (TRUTH, NUMBER): "; compare it, as in weight == 2",
    (TRUTH, POINT): "; f(x) is the value at a point, and ~x is its complement",
    (NUMBER, TRUTH): "; count(x: ...) counts truth values, and true and false are the constants",
    (NUMBER, POINT): "; wt(x) is the number of ones in a point",
    (POINT, NUMBER): "; points are bound by forall x, or are zeros, ones and e(i)",
}


def plain_name(name: str) -> str:
    name = name.lower().replace("-", "_")
    return "nondegenerate" if name == "non_degenerate" else name


def read_property(text: str, definitions: Mapping[str, Node] | None = None) -> Node:
    definitions = definitions or {}
    names = [plain_name(part.strip()) for part in text.split("&", 8)]
    if all(name in _PLAIN_PROPERTIES and name not in definitions for name in names):
        return joined("and", TRUTH, map(builtin, names))  # without loading the parser
    start = Place(text)
    return Typer(start, definitions).expect(parse_tree(text, start), TRUTH)


class Typer:
    """Turns one parse tree into a typed one. Each rule of the grammar has a method."""

    def __init__(self, start: Place, definitions: Mapping[str, Node]) -> None:
        self._start = start
        self._definitions = definitions
        self._bound: dict[str, str] = {}

    def _place(self, tree: Any) -> Place:
        return self._start.at(first_token(tree).start_pos)

    def _visit(self, tree: Any) -> Node:
        if tree.data in ("and", "or", "xor"):
            return self._bitwise(str(tree.data), tree.children[::2])
        return getattr(self, f"_{tree.data}")(*tree.children)

    def expect(self, tree: Any, kind: str) -> Node:
        return self._require(self._visit(tree), tree, kind)

    def _require(self, node: Node, tree: Any, kind: str) -> Node:
        if node.kind != kind:
            hint = _HINTS.get((kind, node.kind), "")
            raise self._place(tree).error(f"expected a {kind}, found a {node.kind}{hint}")
        return node

    def _known_in_advance(self, tree: Any) -> Node:
        node = self.expect(tree, NUMBER)
        if node.reads_f:
            raise self._place(tree).error("expected a number that does not depend on f")
        return node

    def _bitwise(self, op: str, trees: list[Any]) -> Node:
        args = [self._visit(tree) for tree in trees]
        kinds = {arg.kind for arg in args}
        if kinds == {POINT, TRUTH} and any(tree.data == "comparison" for tree in trees):
            point = next(t for t, arg in zip(trees, args, strict=True) if arg.kind == POINT)
            raise self._place(point).error(
                "expected a truth value, found a point; comparisons bind tighter than & ^ |, "
                "so put the bitwise term in parentheses: (x & y) == zeros"
            )
        kind = POINT if args[0].kind == POINT else TRUTH
        if op == "xor" and NUMBER in kinds:
            raise self._place(trees[1]).error("expected truth values: ^ is XOR, and a power is **")
        for arg, tree in zip(args, trees, strict=True):
            self._require(arg, tree, kind)
        return Node(op, kind, args, place=self._place(trees[0]))

    def _chain(self, kind: str, op: str | None, parts: tuple[Any, ...]) -> Node:
        """Operands with operators between them, grouped from the left."""
        node = self.expect(parts[0], kind)
        for symbol, tree in zip(parts[1::2], parts[2::2], strict=True):
            args = (node, self.expect(tree, kind))
            node = Node(
                op or _SYMBOLS.get(symbol, str(symbol)), kind, args, None, self._place(symbol)
            )
        return node

    def _iff(self, *parts: Any) -> Node:
        return self._chain(TRUTH, "iff", parts)

    def _implies(self, *parts: Any) -> Node:
        return self._chain(TRUTH, "implies", parts)

    def _product(self, *parts: Any) -> Node:
        return self._chain(NUMBER, None, parts)

    _power = _product

    def _sum(self, *parts: Any) -> Node:
        terms = [self.expect(parts[0], NUMBER)]
        for sign, tree in zip(parts[1::2], parts[2::2], strict=True):
            terms.append(self._signed(sign, tree) if sign == "-" else self.expect(tree, NUMBER))
        return Node("+", NUMBER, terms, place=self._place(parts[1]))

    def _signed(self, sign: Any, tree: Any) -> Node:
        return Node("neg", NUMBER, [self.expect(tree, NUMBER)], place=self._place(sign))

    def _negation(self, symbol: Any, tree: Any) -> Node:
        return Node("not", TRUTH, [self.expect(tree, TRUTH)], place=self._place(symbol))

    def _complement(self, symbol: Any, tree: Any) -> Node:
        node = self._visit(tree)
        kind = POINT if node.kind == POINT else TRUTH
        return Node("not", kind, [self._require(node, tree, kind)], place=self._place(symbol))

    def _comparison(self, *parts: Any) -> Node:
        first = self._visit(parts[0])
        operands = [first, *(self.expect(tree, first.kind) for tree in parts[2::2])]
        links = [
            Node(_SYMBOLS.get(symbol, str(symbol)), TRUTH, pair, place=self._place(symbol))
            for symbol, pair in zip(parts[1::2], pairwise(operands), strict=True)
        ]
        return links[0] if len(links) == 1 else Node("and", TRUTH, links, place=links[0].place)

    def _bind(self, binders: Any, body: Any) -> tuple[list[tuple[str, str]], Node]:
        tokens, kind = binders.children, POINT
        if len(tokens) > 2 and tokens[-2].type == "IN":
            if tokens[-1] != "vars":
                raise self._place(tokens[-1]).error("expected 'vars'")
            tokens, kind = tokens[:-2], NUMBER
        names = [plain_name(token) for token in tokens]
        for name, token in zip(names, tokens, strict=True):
            if name in RESERVED or name in CATALOGUE or name in self._bound:
                raise self._place(token).error(f"expected a new name: {shortened(name)} is in use")
            self._bound[name] = kind
        node = self.expect(body, TRUTH)
        for name in names:
            del self._bound[name]
        return [(name, kind) for name in reversed(names)], node

    def _quantified(self, word: Any, binders: Any, body: Any) -> Node:
        op, place = _SYMBOLS.get(word, str(word)), self._place(word)
        variables, node = self._bind(binders, body)
        return reduce(lambda inner, v: Node(op, TRUTH, [inner], v, place), variables, node)

    def _counted(self, word: Any, binders: Any, body: Any) -> Node:
        variables, node = self._bind(binders, body)
        place = self._place(word)
        return reduce(lambda inner, v: Node("count", NUMBER, [inner], v, place), variables, node)

    def _index(self, point: Any, bracket: Any, index: Any) -> Node:
        if point.data == "name" and point.children[0] == "f":
            raise self._place(bracket).error("expected '(': the value at a point is f(x)")
        args = (self.expect(point, POINT), self._known_in_advance(index))
        return Node("bit", TRUTH, args, place=self._place(index))

    def _number(self, token: Any) -> Node:
        if len(token) > limits.LITERAL_DIGITS:
            raise self._place(token).error(f"numbers are limited to {limits.LITERAL_DIGITS} digits")
        return Node("const", NUMBER, value=int(token), place=self._place(token))

    def _name(self, token: Any) -> Node:
        name, place = plain_name(token), self._place(token)
        if name in self._bound:
            return Node("var", self._bound[name], value=name, place=place)
        if name in _CONSTANTS:
            op, kind, value = _CONSTANTS[name]
            return Node(op, kind, value=value, place=place)
        if name in self._definitions:
            body = self._definitions[name]
            return Node("named", body.kind, [body], name, place)
        if name in CATALOGUE and not CATALOGUE[name].parameter:
            return builtin(name, place=place)
        return self._call(token)

    def _call(self, token: Any, *args: Any) -> Node:
        name, place = plain_name(token), self._place(token)
        known = [*self._definitions, *CATALOGUE, *_CONSTANTS, *_FUNCTIONS, *self._bound]
        if name not in known:
            raise place.error(f"unknown name {shortened(name)!r}; {self._suggest(name, known)}")
        parametric = (
            name in CATALOGUE and name not in self._definitions and CATALOGUE[name].parameter
        )
        if name not in _FUNCTIONS and not parametric:
            raise place.error(f"expected no parentheses after {shortened(name)}")
        if len(args) != 1:
            example = "x" if name in ("f", "wt") else "1"
            raise place.error(f"expected one argument, as in {name}({example})")
        if parametric:
            return builtin(name, self._known_in_advance(args[0]), place=place)
        takes, gives = _FUNCTIONS[name]
        arg = self._known_in_advance(args[0]) if takes == NUMBER else self.expect(args[0], takes)
        return Node(name, gives, [arg], place=place)

    @staticmethod
    def _suggest(name: str, known: list[str]) -> str:
        if re.fullmatch(r"x\d+", name):
            return "a property speaks of f, as in 'forall x: x[1] -> f(x)'; see also `check`"
        if re.fullmatch(r"[a-z]\d*", name):
            return f"bind it first, as in 'forall {shortened(name)}: ...'"
        if close := difflib.get_close_matches(name[:100], [k for k in known if len(k) < 100], 1):
            return f"did you mean {close[0]!r}?"
        return f"expected one of {', '.join(CATALOGUE)}"
