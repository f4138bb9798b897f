"""The value of an expression, on whole truth tables, by Dijkstra's shunting-yard algorithm.

It needs no recursion, and published rules nest thousands of brackets. Lark would take several
times as long on them, and cannot tell when two operands side by side are a product.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from boolcount.errors import InputError
from boolcount.formats.functions.tokens import END, GATE, NAME, Token, index_of
from boolcount.messages.quoting import shortened
from boolcount.models.language.source import Place
from boolcount.work import memory
from boolcount.work.context import stop_if_asked

DEEPEST = 100_000
"""Brackets and operators that are open at once. Published networks need some thousands."""
_TOO_DEEP = f"nesting is limited to {DEEPEST} levels"
_RUN = re.compile(r"\(+|\)+|\n")
_BETWEEN_LOOKS = 256
"""Operands between two looks at the memory and the clock: 32 MiB of tables at n=20."""


def _more_than(bound: int, inputs: Sequence[int]) -> int:
    """The points where over `bound` inputs are true. They are summed in binary, a table a digit."""
    digits = [0] * max(len(inputs), abs(bound)).bit_length()
    for carry in inputs:
        for place, digit in enumerate(digits):
            digits[place], carry = digit ^ carry, digit & carry
    is_more = 0
    for place, digit in enumerate(digits):
        is_more = digit & is_more if bound >> place & 1 else digit | is_more
    return -1 if bound < 0 else is_more


_BINARY: dict[str, tuple[int, Callable[[int, int], int]]] = {
    "<->": (2, lambda a, b: ~(a ^ b)),
    "->": (3, lambda a, b: ~a | b),
    "|": (4, operator.or_),
    "^": (5, operator.xor),
    "&": (6, operator.and_),
}
"""How tightly each binds, and what it does."""
_CHOICE_BINDS, _NOT_BINDS = 1, 7
"""In `p ? q : r`, ? and : are brackets around q, and then : waits for r."""
_COUNTING: dict[str, Callable[..., int]] = {
    "sumgt": lambda *a: _more_than(a[-1], a[:-1]),
    "sumlt": lambda *a: ~_more_than(a[-1] - 1, a[:-1]),
    "sumis": lambda *a: _more_than(a[-1] - 1, a[:-1]) & ~_more_than(a[-1], a[:-1]),
}
"""BoolNet's. The last argument is a whole number."""
_GATES: dict[str, Callable[..., int]] = {
    **dict.fromkeys(("and", "all"), lambda *a: reduce(operator.and_, a)),
    **dict.fromkeys(("or", "any"), lambda *a: reduce(operator.or_, a)),
    "xor": lambda *a: reduce(operator.xor, a),
    "nand": lambda *a: ~reduce(operator.and_, a),
    "nor": lambda *a: ~reduce(operator.or_, a),
    "xnor": lambda *a: ~reduce(operator.xor, a),
    "equivalent": lambda *a: reduce(operator.and_, a) | ~reduce(operator.or_, a),
    "implies": _BINARY["->"][1],
    "ite": lambda a, b, c: a & b | ~a & c,
    "maj": lambda *a: _more_than(len(a) // 2, a),
    **_COUNTING,
}
_ARITIES = {"implies": 2, "ite": 3}
_MEANT_AS_INFIX = ("nand", "nor", "equivalent")
_OPERAND_STARTS = (NAME, GATE, "0", "1", "(", "!")
_HINTS = {
    ">": "; write -> for implies",
    "=": "; write <-> for equal and ^ for unequal",
    "if": "; write p ? q : r for q if p else r",
    "v": "; write | for OR",
}
_SIDE_BY_SIDE = "; if a space stands for AND, give --from dnf"


class _Open(NamedTuple):
    """An operator or a bracket that waits for what follows it."""

    binds: int
    """0 for a bracket."""
    name: str
    """The operator, or the gate that the bracket belongs to."""
    offset: int = 0
    values_before: int = 0


def _gate_name(text: str) -> str:
    return text.rstrip("(").rstrip().lower()


class _Evaluator:
    def __init__(
        self, start: Place, table_of: Callable[[str], int], plus: str, is_algebra: bool
    ) -> None:
        self._start, self._table_of = start, table_of
        self._plus, self._is_algebra = plus, is_algebra
        self._values: list[int] = []
        self._waiting = [_Open(0, END)]
        self._operands = 0
        self._gate = ""
        """The gate whose bracket comes next."""

    def _error(self, expected: str, token: Token) -> InputError:
        kind, text, offset = token
        found = "the end" if kind == END else repr(shortened(text))
        hint = _HINTS.get(text, _SIDE_BY_SIDE if kind in (NAME, "(", "!") else "")
        if text[0:1].isdigit() and text.isdigit():
            hint = "; if each digit is a variable, give --from anf"
        return self._start.at(offset).error(f"expected {expected}, found {found}{hint}")

    def _wait(self, binds: int, name: str, offset: int) -> None:
        if len(self._waiting) >= DEEPEST:
            raise self._start.at(offset).error(_TOO_DEEP)
        self._waiting.append(_Open(binds, name, offset, len(self._values)))

    def _push(self, value: int) -> None:
        self._values.append(value)
        self._operands += 1
        if not self._operands % _BETWEEN_LOOKS:
            stop_if_asked()
            if len(self._values) > _BETWEEN_LOOKS:
                memory.require(_BETWEEN_LOOKS * value.bit_length() // 8, "this expression")

    def _apply(self, loosest: int = 1) -> None:
        """The waiting operators that bind at least so tightly."""
        values, waiting = self._values, self._waiting
        while waiting[-1].binds >= loosest:
            if (name := waiting.pop().name) == "!":
                values[-1] = ~values[-1]
            elif name == ":":
                values[-3:] = [_GATES["ite"](*values[-3:])]
            else:
                right = values.pop()
                values[-1] = _BINARY[name][1](values[-1], right)

    def _is_bound(self, token: Token, following: Token) -> bool:
        is_last = self._waiting[-1].name in _COUNTING and following[0] == ")"
        return is_last and token[1].isdecimal() and len(token[1]) < 10

    def _operand(self, token: Token, following: Token) -> bool:
        """Returns whether the operand is complete."""
        kind, text, offset = token
        if kind == NAME:
            self._push(self._table_of(text))
        elif kind == "!":
            self._wait(_NOT_BINDS, "!", offset)
        elif kind in ("(", GATE):
            self._wait(0, self._gate or _gate_name(text), offset)
            self._gate = ""
        elif following[0] == "(" and text.lower() in _GATES:
            self._gate = text.lower()
        elif self._is_bound(token, following):
            self._push(int(text))
            self._waiting[-1] = self._waiting[-1]._replace(name=f"{self._waiting[-1].name} bound")
            return True
        elif kind in ("0", "1"):
            self._push(-int(kind))
        else:
            raise self._error("a variable, 0, 1 or '('", token)
        return kind in (NAME, "0", "1")

    def _close(self, bracket: _Open) -> None:
        if not bracket.name:
            return
        gate, inputs = bracket.name.removesuffix(" bound"), self._values[bracket.values_before :]
        place = self._start.at(bracket.offset)
        if gate in _COUNTING and (gate == bracket.name or len(inputs) < 2):
            raise place.error(f"expected inputs and then a whole number, as in {gate}(a, b, 1)")
        if _ARITIES.get(gate, len(inputs)) != len(inputs):
            raise place.error(f"expected {_ARITIES[gate]} inputs")
        self._values[bracket.values_before :] = [_GATES[gate](*inputs)]

    def _is_product(self, before: Token, token: Token) -> bool:
        """Side by side is AND in algebra, and wherever neither side could be a word of prose."""
        if token[0] == GATE and _gate_name(token[1]) in _MEANT_AS_INFIX:
            return False
        are_plain = (t[0] in ("(", ")") or index_of(t[1]) is not None for t in (before, token))
        return token[0] in _OPERAND_STARTS and (self._is_algebra or all(are_plain))

    def _binary(self, kind: str, offset: int) -> None:
        binds = _BINARY[kind][0]
        self._apply(binds + (kind == "->"))
        self._wait(binds, kind, offset)

    def _after_operand(self, token: Token) -> bool:
        """Returns whether there is still a complete operand before the next token."""
        kind = self._plus if token[0] == "+" else token[0]
        if kind in _BINARY:
            self._binary(kind, token[2])
        elif kind == "?":
            self._apply(_CHOICE_BINDS + 1)
            self._wait(0, kind, token[2])
        elif kind == "'":
            self._values[-1] = ~self._values[-1]
        else:
            self._apply()
            self._require_fitting(token, self._waiting[-1].name)
            if kind == ")":
                self._close(self._waiting.pop())
            elif kind == ":":
                self._waiting[-1] = _Open(_CHOICE_BINDS, kind)
        return kind in ("'", ")")

    def _require_fitting(self, token: Token, bracket: str) -> None:
        if bracket == END:
            fitting, expected = [END], "an operator: & ^ | -> <->"
        elif bracket == "?":
            fitting, expected = [":"], "an operator or ':'"
        elif bracket:
            fitting, expected = [",", ")"], "an operator, ',' or ')'"
        else:
            fitting, expected = [")"], "an operator or ')'"
        if token[0] not in fitting:
            raise self._error(expected, token)

    def value(self, tokens: Iterable[Token]) -> int:
        has_operand, before = False, (END, "", 0)
        for token, following in pairwise(tokens):
            if has_operand and token[0] in _OPERAND_STARTS and self._is_product(before, token):
                self._binary("&", token[2])
                has_operand = False
            has_operand = (
                self._after_operand(token) if has_operand else self._operand(token, following)
            )
            before = token
        return self._values[0]


def require_shallow(origin: Place) -> None:
    """A quick refusal, before the form of a long text is recognised."""
    depth = 0
    for run in _RUN.finditer(origin.text) if origin.text.count("(") >= DEEPEST else ():
        length = run.end() - run.start()
        depth = {"(": depth + length, ")": max(0, depth - length), "\n": 0}[run[0][0]]
        if depth >= DEEPEST:
            raise origin.at(run.end() - 1 - depth + DEEPEST).error(_TOO_DEEP)


def evaluate(
    tokens: Iterable[Token],
    start: Place,
    table_of: Callable[[str], int],
    plus: str,
    is_algebra: bool,
) -> int:
    """The tokens close with two of the kind END. `plus` is the operator that + stands for.
    A table is a number with a bit for each point; the bits above those mean nothing."""
    return _Evaluator(start, table_of, plus, is_algebra).value(tokens)
