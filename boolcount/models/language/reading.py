"""The property language: resolves names and types, and yields a syntax tree."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from boolcount.errors import InputError
from boolcount.messages.quoting import shortened
from boolcount.messages.warning import warn
from boolcount.models import limits
from boolcount.models.language.addition import AS_A_CONNECTIVE, doubtful_sum, sum_of_truths
from boolcount.models.language.names import (
    BUILT_IN,
    CONSTANTS,
    FORMS,
    FUNCTIONS,
    OPERATIONS,
    RESERVED,
    plain_name,
    unknown,
)
from boolcount.models.language.parsing import first_token, is_grouped, parse_tree
from boolcount.models.language.precedence import CONNECTIVES, doubt
from boolcount.models.language.source import Place
from boolcount.models.language.syntax import (
    EXTREMES,
    NUMBER,
    POINT,
    RANGE,
    SYMMETRY,
    TRUTH,
    Call,
    Node,
    cofactor,
    joined,
)
from boolcount.models.properties.catalogue import CATALOGUE, UNBINDABLE, builtin

_PLAIN_PROPERTIES = {
    k for k, entry in CATALOGUE.items() if not (entry.parameter or entry.is_number)
}
_RANGES = {"vars": NUMBER, "perm": "perm", "np": "np"}
_ONE_POINT = (
    "; x is a whole point, x[i] its input i, and x ^ e(i) the point with that input flipped. "
    "So f(a, b, c) == f(b, a, c) is written forall x: x[1] != x[2] -> f(x) == f(x ^ e(1) ^ e(2))"
)
_KINDS = {POINT: POINT, NUMBER: NUMBER, RANGE: NUMBER}
"""Of a name that ranges over each."""
_LISTED = r"\s*!?(?!for|exists)[a-z_]\w*(?:[ -]\w+)?(?:\(\d+\))?\s*"
"""A name in a list with commas."""
_HINTS = {
    (TRUTH, NUMBER): "; compare it, as in weight == 2",
    (TRUTH, POINT): "; f(x) is the value at a point, and ~x is its complement",
    (NUMBER, POINT): "; wt(x) is the number of ones in a point",
    (POINT, NUMBER): "; points are bound by forall x, or are zeros, ones and e(i)",
    (POINT, SYMMETRY): "; g(x) is the image of the point x",
}
_AS_BOUND = {
    (NUMBER, POINT): "; for an index, bind it as '{0} in vars'; wt({0}) is the number of its ones",
    (POINT, NUMBER): "; e({0}) is the point of that variable, and a name with no `in` is a point",
}


class Template(NamedTuple):
    """A definition with parameters. Their types come from each call, so it is typed only then."""

    name: str
    parameters: tuple[str, ...]
    text: str
    """On one line, to be shown."""
    tree: Any
    start: Place
    definitions: Mapping[str, Node | Template]
    """Those that its body may use."""


Definitions = Mapping[str, Node | Template]


@dataclass
class Expansion:
    """What the typers of a formula and of all the calls in it have in common."""

    names: set[str] = field(default_factory=set)
    """Those bound around the part in hand. A body that binds one again gets another."""
    depth: int = 0
    calls: int = 0
    parts: int = 0
    warned: set[int] = field(default_factory=set)
    """The parts of parse trees that were warned of, by their identities."""


def read(text: str, definitions: Definitions | None = None, kind: str | None = None) -> Node:
    definitions = definitions or {}
    names = [plain_name(part.strip()) for part in text.split("&", 8)]
    if all(name in _PLAIN_PROPERTIES and name not in definitions for name in names):
        node = joined("and", TRUTH, map(builtin, names))  # without loading the parser
        return Node("indicator", NUMBER, [node], place=Place(text)) if kind == NUMBER else node
    start = Place(text)
    if len(text) <= limits.TEXT_LENGTH and all(
        re.fullmatch(_LISTED, part, re.IGNORECASE) for part in text.split(",")
    ):
        text = text.replace(",", "&")
    typer, tree = Typer(start, definitions, Expansion()), parse_tree(text, start)
    return typer.expect(tree, kind) if kind else typer.visit(tree)


def read_property(text: str, definitions: Definitions | None = None) -> Node:
    return read(text, definitions, TRUTH)


def expanded(template: Template, arguments: Sequence[Node], expansion: Expansion) -> Node:
    given = zip(template.parameters, arguments, strict=True)
    expansion.calls += 1
    body = Typer(template.start, template.definitions, expansion, given).visit(template.tree)
    expansion.calls -= 1
    return Call(template.name, arguments, body)


def _counted(count: int, what: str) -> str:
    return f"one {what}" if count == 1 else f"{count} {what}s"


class Typer:
    """Turns one parse tree into a typed one. Each rule of the grammar has a method."""

    def __init__(
        self,
        start: Place,
        definitions: Definitions,
        expansion: Expansion,
        arguments: Iterable[tuple[str, Node]] = (),
    ) -> None:
        self._start, self._definitions, self._expansion = start, definitions, expansion
        self._bound = dict(arguments)

    def _place(self, tree: Any) -> Place:
        return self._start.at(first_token(tree).start_pos)

    def visit(self, tree: Any, in_connective: bool = False) -> Node:
        expansion = self._expansion
        expansion.depth += 1
        expansion.parts += expansion.calls > 0
        if expansion.depth > limits.NESTING:
            raise self._place(tree).error(f"nesting is limited to {limits.NESTING} levels")
        if expansion.parts > limits.CALLED_PARTS:
            raise self._place(tree).error(
                f"calls of definitions are limited to {limits.CALLED_PARTS} parts, written out"
            )
        if tree.data in ("and", "or", "xor"):
            node = self._bitwise(str(tree.data), tree.children[::2])
        else:
            node = getattr(self, f"_{tree.data}")(*tree.children)
        expansion.depth -= 1
        if tree.data in CONNECTIVES and (is_grouped(tree) or not in_connective):
            is_new = node.kind == TRUTH and id(tree) not in expansion.warned
            if is_new and (found := doubt(tree, node)):
                self._warn_once(tree, self._place(found[0]).error(found[1]))
        return node

    def _warn_once(self, part: Any, warning: InputError) -> None:
        """However often the definition that has this part of a parse tree is called."""
        if id(part) not in self._expansion.warned:
            self._expansion.warned.add(id(part))
            warn(str(warning))

    def expect(self, tree: Any, kind: str) -> Node:
        return self._require(self.visit(tree), tree, kind)

    def _require(self, node: Node, tree: Any, kind: str) -> Node:
        if (node.kind, kind) == (TRUTH, NUMBER):
            return Node("indicator", NUMBER, [node], place=self._place(tree))
        if node.kind != kind:
            hint = _HINTS.get((kind, node.kind), "")
            if kind == TRUTH and sum_of_truths(node):
                hint = f"; + adds numbers: {AS_A_CONNECTIVE}"
            if node.op == "var" and (kind, node.kind) in _AS_BOUND:
                hint = _AS_BOUND[kind, node.kind].format(shortened(node.value))
            raise self._place(tree).error(f"expected a {kind}, found a {node.kind}{hint}")
        return node

    def _known_in_advance(self, tree: Any) -> Node:
        node = self.expect(tree, NUMBER)
        if node.reads_f:
            raise self._place(tree).error("expected a number that does not depend on f")
        return node

    def _bitwise(self, op: str, trees: list[Any]) -> Node:
        args = [self.visit(tree, in_connective=True) for tree in trees]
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
            node = Node(op or str(symbol), kind, args, None, self._place(symbol))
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
        node = self._require(self.visit(tree, in_connective=True), tree, TRUTH)
        return Node("not", TRUTH, [node], place=self._place(symbol))

    def _union(self, *parts: Any) -> Node:
        args = [self.expect(tree, POINT) for tree in parts[::2]]
        return Node("or" if parts[1] == "∪" else "and", POINT, args, place=self._place(parts[0]))

    _meet = _union

    def _complement(self, symbol: Any, tree: Any) -> Node:
        node = self.visit(tree)
        kind = POINT if node.kind == POINT else TRUTH
        return Node("not", kind, [self._require(node, tree, kind)], place=self._place(symbol))

    def _comparison(self, *parts: Any) -> Node:
        operands = [(self.visit(tree), tree) for tree in parts[::2]]
        links = []
        for symbol, pair in zip(parts[1::2], pairwise(operands), strict=True):
            op, kind = str(symbol), pair[0][0].kind
            if (kind, pair[1][0].kind) == (TRUTH, NUMBER):
                kind = NUMBER
            if kind == SYMMETRY and op not in ("==", "!="):
                raise self._place(symbol).error("expected == or !=, as symmetries have no order")
            args = [self._require(node, tree, kind) for node, tree in pair]
            links.append(Node(op, TRUTH, args, place=self._place(symbol)))
            if kind == NUMBER and (total := doubtful_sum(op, *args)):
                message = "+ adds numbers, so two true values make 2, which no truth value equals"
                self._warn_once(symbol, total.error(f"{message}; {AS_A_CONNECTIVE}"))
        return links[0] if len(links) == 1 else Node("and", TRUTH, links, place=links[0].place)

    def _domain(self, tree: Any) -> tuple[str, list[Node]]:
        """What stands after `in`, and its ends if it is a range."""
        if not isinstance(tree, str):
            return RANGE, [self._known_in_advance(end) for end in tree.children[::2]]
        if tree not in _RANGES:
            raise self._place(tree).error(
                "expected 'vars', 'perm' or 'np', or a range such as 0..n; a name with no `in` "
                "ranges over the points"
            )
        return _RANGES[tree], []

    def _bind(
        self, binders: Any, body: Any, kind: str = TRUTH
    ) -> tuple[list[str], str, list[Node]]:
        """The names as the tree will have them, what they range over, and the node's args."""
        tokens, taken = binders.children, self._expansion.names
        over, ends = POINT, list[Node]()
        if len(tokens) > 2 and tokens[-2].type == "IN":
            tokens, (over, ends) = tokens[:-2], self._domain(tokens[-1])
        for token in tokens:
            name = own = plain_name(token)
            if name in RESERVED or name in UNBINDABLE or name in self._bound:
                raise self._place(token).error(f"expected a new name: {shortened(name)} is in use")
            while own in taken:
                own += "_"
            taken.add(own)
            self._bound[name] = Node("var", _KINDS.get(over, SYMMETRY), (), own)
        node = self.expect(body, kind)
        names = [self._bound.pop(plain_name(token)).value for token in tokens]
        taken.difference_update(names)
        return names, over, [*ends, node]

    def _quantified(self, word: Any, binders: Any, body: Any) -> Node:
        op = str(word)
        names, over, (*ends, node) = self._bind(binders, body, NUMBER if op in FORMS else TRUTH)
        kind = TRUTH if op in ("forall", "exists") else NUMBER
        for name in reversed(names):
            node = Node(op, kind, [*ends, node], (name, over), self._place(word))
        return node

    def _gathered(self, word: Any, binders: Any, body: Any) -> Node:
        if word in ("count", "sum", "min", "max"):
            return self._quantified(word, binders, body)
        if word != "connected":
            raise self._place(word).error("expected count, sum, min, max or connected")
        names, over, args = self._bind(binders, body)
        if len(names) != 2 or over not in _KINDS:
            raise self._place(binders).error(
                f"expected two points or two variables, as in {FORMS['connected']}"
            )
        return Node("connected", TRUTH, args, (*names, over), self._place(word))

    def _subject(self, tree: Any) -> Node:
        if (subject := self.visit(tree)).kind not in (TRUTH, NUMBER):
            raise self._place(tree).error(
                f"expected a property or a number, found a {subject.kind}"
            )
        return subject

    def _cofactor(self, tree: Any, word: Any, _: Any, __: Any, *setting: Any) -> Node:
        subject, (index, symbol, value) = self._subject(tree), setting
        if symbol != "==":
            raise self._place(symbol).error("expected =, as in balanced where x[1] = 0")
        known = self._known_in_advance
        return cofactor(subject, known(index), known(value), self._place(word))

    def _derived(self, tree: Any, word: Any, binders: Any, body: Any) -> Node:
        subject = self._subject(tree)
        names, over, (*_, value) = self._bind(binders, body)
        if len(names) != 1 or over != POINT:
            raise self._place(binders).error("expected one point, as in (x: f(x) ^ x[1])")
        return Node("of", subject.kind, (subject, value), (names[0], POINT), self._place(word))

    def _stray(self, binders: Any, _: Any) -> Node:
        raise self._place(binders).error(
            "expected count, sum, min, max, connected or 'P of' before these parentheses"
        )

    def _index(self, point: Any, bracket: Any, index: Any) -> Node:
        if point.data == "name" and point.children[0] == "f":
            raise self._place(bracket).error("expected '(': the value at a point is f(x)")
        args = (self.expect(point, POINT), self._known_in_advance(index))
        return Node("bit", TRUTH, args, place=self._place(index))

    def _number(self, token: Any) -> Node:
        if len(token) > limits.LITERAL_DIGITS:
            raise self._place(token).error(f"numbers are limited to {limits.LITERAL_DIGITS} digits")
        return Node("const", NUMBER, value=int(token), place=self._place(token))

    def _meaning(self, name: str) -> Node | Template | None:
        """The user's own, which hides a built-in one unless that is reserved."""
        return None if name in RESERVED else self._bound.get(name) or self._definitions.get(name)

    def _name(self, token: Any) -> Node:
        name, place = plain_name(token), self._place(token)
        if name in CONSTANTS:
            op, kind, value = CONSTANTS[name]
            return Node(op, kind, value=value, place=place)
        if name in self._bound:
            return self._bound[name]
        if isinstance(body := self._definitions.get(name), Node):
            return Node("named", body.kind, [body], name, place)
        if not body and name in CATALOGUE and not CATALOGUE[name].parameter:
            return builtin(name, place=place)
        if not body and name == "identity":
            return Node(name, SYMMETRY, place=place)
        return self._call(token)

    def _call(self, token: Any, *trees: Any) -> Node:
        name, place = plain_name(token), self._place(token)
        meaning = self._meaning(name)
        if isinstance(meaning, Template):
            return self._expand(meaning, trees, place)
        if meaning.kind == SYMMETRY if meaning else name == "identity":
            args = self._name(token), self.expect(self._only(trees, f"{name}(x)", place), POINT)
            return Node("image", POINT, args, place=place)
        if not meaning and name not in BUILT_IN:
            raise unknown(name, [*self._definitions, *BUILT_IN, *self._bound], place)
        if not meaning and name in FORMS:
            return self._form(name, trees, place)
        if not meaning and name in OPERATIONS:
            return self._operation(name, trees, place)
        if name in FUNCTIONS:
            takes, gives = FUNCTIONS[name]
            return Node(name, gives, [self._argument(name, takes, trees, place)], place=place)
        if meaning or name in CONSTANTS or not CATALOGUE[name].parameter:
            hint = "; wt(x) is the number of ones in a point" if name == "weight" else ""
            raise place.error(f"expected no parentheses after {shortened(name)}{hint}")
        takes = POINT if CATALOGUE[name].takes == "point" else NUMBER
        return builtin(name, self._argument(name, takes, trees, place), place=place)

    @staticmethod
    def _only(trees: Sequence[Any], example: str, place: Place) -> Any:
        if len(trees) != 1:
            hint = _ONE_POINT if example == "f(x)" else ""
            raise place.error(f"expected one argument, as in {shortened(example)}{hint}")
        return trees[0]

    def _argument(self, name: str, kind: str, trees: Sequence[Any], place: Place) -> Node:
        tree = self._only(trees, f"{name}({'x' if kind == POINT else 1})", place)
        return self.expect(tree, kind) if kind == POINT else self._known_in_advance(tree)

    def _operation(self, name: str, trees: Sequence[Any], place: Place) -> Node:
        example, takes, gives = OPERATIONS[name]
        if len(trees) != len(takes):
            raise place.error(f"expected {_counted(len(takes), 'argument')}, as in {example}")
        return Node(name, gives, map(self.expect, trees, takes), place=place)

    def _form(self, name: str, trees: Sequence[Any], place: Place) -> Node:
        if name in ("largest", "smallest") and len(trees) == 2:
            return Node(name, TRUTH, map(self.expect, trees, (TRUTH, NUMBER)), place=place)
        if name == "abs" or name in EXTREMES:
            kind, tree = NUMBER if name == "abs" else TRUTH, self._only(trees, FORMS[name], place)
            return Node(name, kind, [self.expect(tree, kind)], place=place)
        if name not in ("min", "max") or len(trees) < 2:
            raise place.error(f"expected the form {FORMS[name]}")
        args = [self.expect(tree, NUMBER) for tree in trees]
        return Node("least" if name == "min" else "greatest", NUMBER, args, place=place)

    def _expand(self, template: Template, trees: Sequence[Any], place: Place) -> Node:
        name, parameters = template.name, template.parameters
        if len(trees) != len(parameters):
            example = shortened(f"{name}({', '.join(parameters)})")
            raise place.error(f"expected {_counted(len(parameters), 'argument')}, as in {example}")
        arguments, is_outermost = list(map(self.visit, trees)), not self._expansion.calls
        try:
            return expanded(template, arguments, self._expansion)
        except InputError as error:
            if not is_outermost:
                raise
            call = place.error(f"in this call of {shortened(name)}")
            raise InputError(f"{error}\n{call}") from None
