"""One Boolean function, and the ways of writing it down."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice
from operator import itemgetter
from typing import Any

from boolcount.errors import InputError
from boolcount.models import limits

_BIT_OF = {"0": "0", "1": "1", "False": "0", "True": "1", "0.0": "0", "1.0": "1"}


@lru_cache(maxsize=4)
def _bit_reversal(length: int) -> Callable[[str], Any]:
    points = [0]
    while len(points) < length:
        points = [2 * x for x in points] + [2 * x + 1 for x in points]
    return itemgetter(*points)


def _with_variables_reversed(bits: str) -> str:
    return "".join(_bit_reversal(len(bits))(bits))


def _bits_of(values: Any) -> str:
    if getattr(values, "ndim", 0) > 1 and set(values.shape) == {2}:
        values = values.ravel()
    is_list = isinstance(values, Iterable) and getattr(values, "shape", None) != ()
    if not is_list or isinstance(values, Mapping | Set | bytes):
        raise InputError("a truth table is a string or a list of 0s and 1s")
    words = [str(value) for value in islice(values, 2 << limits.TABLE_VARIABLES)]
    return "".join(_BIT_OF.get(word, "?") for word in words)


def _variables(length: int, what: str) -> int:
    if length < 1 or length & (length - 1):
        raise InputError(f"a truth table has a power of two of {what}, and this one has {length}")
    return length.bit_length() - 1


def require_table_size(n: int) -> None:
    if not 0 <= n <= limits.TABLE_VARIABLES:
        raise InputError(f"truth tables are limited to n from 0 to {limits.TABLE_VARIABLES}")


@cache
def variable_word(n: int, i: int) -> int:
    """The bit string of the function x_i, read as a binary number."""
    run = 1 << (n - i)
    return int(("0" * run + "1" * run) * (1 << (i - 1)), 2)


@dataclass(frozen=True, order=True, repr=False, init=False)
class TruthTable:
    """A function of n variables. Bit i of `bits` is f on the binary form of i, x1 first.

    >>> f = TruthTable("00001100")
    >>> f.n, f.weight, f.to_hex(), f.to_dnf(), f(1, 0, 1)
    (3, 2, '0x22', 'x1 & !x2', True)
    >>> TruthTable([0, 1, 1, 0])
    TruthTable('0110')
    """

    bits: str

    def __init__(self, bits: str | Iterable[Any]) -> None:
        object.__setattr__(self, "bits", bits if isinstance(bits, str) else _bits_of(bits))
        self.__post_init__()

    def __post_init__(self) -> None:
        if self.bits.count("0") + self.bits.count("1") != len(self.bits):
            raise InputError("a truth table is a string or a list of 0s and 1s")
        require_table_size(_variables(len(self.bits), "bits"))

    @property
    def n(self) -> int:
        return len(self.bits).bit_length() - 1

    @property
    def weight(self) -> int:
        return self.bits.count("1")

    def __str__(self) -> str:
        return self.bits

    def __repr__(self) -> str:
        return f"TruthTable({self.bits!r})"

    def __len__(self) -> int:
        return len(self.bits)

    def __getitem__(self, point: int) -> bool:
        return self.bits[point] == "1"

    def __call__(self, *inputs: int) -> bool:
        if len(inputs) != self.n:
            raise InputError(f"this function takes {self.n} inputs, not {len(inputs)}")
        return self[sum(bool(x) << place for place, x in enumerate(reversed(inputs)))]

    @classmethod
    def from_hex(cls, text: str, n: int | None = None) -> TruthTable:
        """Read kitty's, ABC's and Sage's form: x1 least significant, f(1...1) leftmost.

        >>> TruthTable.from_hex("0x22").bits
        '00001100'
        """
        digits = text.lower().removeprefix("0x")
        if not re.fullmatch("[0-9a-f]+", digits):
            raise InputError("a hex truth table is 0x and then the digits 0-9 and a-f")
        implied = _variables(len(digits), "hex digits") + 2
        n = implied if n is None else n
        require_table_size(n)
        if max(n, 2) != implied:
            raise InputError(f"n={n} takes {max(1, 2**n // 4)} hex digits, not {len(digits)}")
        value = int(digits, 16)
        if value >> (1 << n):
            raise InputError(f"0x{digits} has more than the {2**n} bits of n={n}")
        return cls(_with_variables_reversed(f"{value:0{1 << n}b}"[::-1]))

    def to_hex(self) -> str:
        """The form that `from_hex` reads.

        >>> TruthTable("00001100").to_hex()
        '0x22'
        """
        return f"0x{int(self.to_abc(), 2):0{max(1, len(self) // 4)}x}"

    @classmethod
    def from_abc(cls, text: str) -> TruthTable:
        """Read a line of ABC's .truth: the bits of the hex form.

        >>> TruthTable.from_abc("00100010").bits
        '00001100'
        """
        return cls(_with_variables_reversed(cls(text).bits[::-1]))

    def to_abc(self) -> str:
        """The form that `from_abc` reads.

        >>> TruthTable("00001100").to_abc()
        '00100010'
        """
        return _with_variables_reversed(self.bits)[::-1]

    def to_pla(self) -> str:
        r"""A Berkeley PLA, with the terms of `to_dnf` as its cubes.

        >>> TruthTable("00001100").to_pla()
        '.i 3\n.o 1\n.p 1\n10- 1\n.e'
        """
        cubes = [
            "".join("1" if i in term else "0" if -i in term else "-" for i in range(1, self.n + 1))
            for term in self._cover()
        ]
        head = f".i {self.n}\n.o 1\n.p {len(cubes)}\n"
        return head + "".join(f"{cube} 1\n" for cube in cubes) + ".e"

    @classmethod
    def from_numpy(cls, values: Any) -> TruthTable:
        """From 2^n zeros and ones, flat or with one axis for each variable.

        >>> TruthTable.from_numpy([[0, 1], [1, 0]])
        TruthTable('0110')
        """
        import numpy as np

        flat = np.asarray(values).ravel()
        if not np.isin(flat, (0, 1)).all():
            raise InputError("a truth table holds only 0s and 1s")
        return cls("".join("1" if value else "0" for value in flat))

    def to_numpy(self) -> Any:
        """A Boolean array of 2^n values.

        >>> TruthTable("01").to_numpy()
        array([False,  True])
        """
        import numpy as np

        return np.frombuffer(self.bits.encode(), np.uint8) == ord("1")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.to_numpy().astype(dtype or bool)

    @classmethod
    def from_sympy(cls, expression: Any, variables: Sequence[Any] | None = None) -> TruthTable:
        """From a SymPy expression. Without `variables`, its symbols must be named x1, x2, ...

        >>> from sympy.abc import a, b
        >>> TruthTable.from_sympy(a & ~b, [a, b])
        TruthTable('0010')
        """
        import sympy
        from sympy.logic.boolalg import Boolean, truth_table

        if isinstance(expression, bool):
            expression = sympy.true if expression else sympy.false
        if not all(isinstance(part, Boolean) for part in sympy.preorder_traversal(expression)):
            raise InputError(
                "expected a Boolean SymPy expression (sympify reads ^ as a power, not XOR)"
            )
        symbols = expression.free_symbols
        if variables is None:
            named = {str(symbol): symbol for symbol in symbols}
            n = max((int(x[1:]) for x in named if re.fullmatch(r"x\d{1,9}", x)), default=0)
            require_table_size(n)
            variables = [named.get(f"x{i}", sympy.Dummy()) for i in range(1, n + 1)]
        require_table_size(len(variables))
        if not symbols <= set(variables):
            raise InputError("pass `variables`, in order, with every symbol of the expression")
        values = truth_table(expression, list(variables), input=False)
        return cls("".join("1" if value else "0" for value in values))

    def to_sympy(self) -> Any:
        """A SymPy expression in the symbols x1 ... xn.

        >>> TruthTable("0010").to_sympy()
        x1 & ~x2
        """
        import sympy

        x = sympy.symbols(f"x:{self.n + 1}")
        terms = ([x[i] if i > 0 else ~x[-i] for i in term] for term in self._cover())
        return sympy.Or(*(sympy.And(*term) for term in terms))

    def to_dnf(self) -> str:
        """An irredundant OR of prime implicants.

        >>> TruthTable("0111").to_dnf()
        'x1 | x2'
        """
        terms = (
            " & ".join(f"x{i}" if i > 0 else f"!x{-i}" for i in term) or "1"
            for term in sorted(self._cover(), key=lambda term: (len(term), list(map(abs, term))))
        )
        return " | ".join(terms) or "0"

    def to_sets(self) -> str:
        """The true points as a family of subsets of {1, ..., n}, the smaller sets first.

        >>> TruthTable("1101").to_sets()
        '{{}, {2}, {1,2}}'
        """
        n, points = self.n, (x for x, value in enumerate(self.bits) if value == "1")
        ordered = sorted(points, key=lambda x: (x.bit_count(), -x))
        sets = (",".join(str(i) for i in range(1, n + 1) if x >> (n - i) & 1) for x in ordered)
        return "{" + ", ".join(f"{{{elements}}}" for elements in sets) + "}"

    def to_anf(self) -> str:
        """The algebraic normal form: an XOR of ANDs.

        >>> TruthTable("0111").to_anf()
        'x1 ^ x2 ^ x1 & x2'
        """
        n, word = self.n, int(self.bits, 2)
        for i in range(1, n + 1):
            word ^= (word >> (1 << (n - i))) & variable_word(n, i)
        monomials = [
            [i for i in range(1, n + 1) if x >> (n - i) & 1]
            for x, coefficient in enumerate(f"{word:0{len(self)}b}")
            if coefficient == "1"
        ]
        monomials.sort(key=lambda monomial: (len(monomial), monomial))
        return " ^ ".join(" & ".join(f"x{i}" for i in m) or "1" for m in monomials) or "0"

    def _cover(self) -> list[tuple[int, ...]]:
        """Minato and Morreale's recursion: terms that cover `must` and stay within `may`."""

        def cover(must: int, may: int, i: int) -> tuple[list[tuple[int, ...]], int]:
            size = 1 << (self.n - i + 1)
            if not must:
                return [], 0
            if may == (1 << size) - 1:
                return [()], may
            half = size // 2
            (must0, must1), (may0, may1) = divmod(must, 1 << half), divmod(may, 1 << half)
            off, got0 = cover(must0 & ~may1, may0, i + 1)
            on, got1 = cover(must1 & ~may0, may1, i + 1)
            free, got = cover(must0 & ~got0 | must1 & ~got1, may0 & may1, i + 1)
            terms = [(i, *term) for term in on] + [(-i, *term) for term in off] + free
            return terms, (got0 | got) << half | got1 | got

        return cover(int(self.bits, 2), int(self.bits, 2), 1)[0]

    def _html_rows(self) -> Iterator[str]:
        yield "".join(f"<th>x{i}</th>" for i in range(1, self.n + 1)) + "<th>f</th>"
        for x, value in enumerate(self.bits):
            inputs = (x >> place & 1 for place in reversed(range(self.n)))
            yield "".join(f"<td>{bit}</td>" for bit in inputs) + f"<td><b>{value}</b></td>"

    def _repr_html_(self) -> str:
        if self.n > 5:
            return f'<code style="word-break:break-all">{self.to_hex()}</code> (n={self.n})'
        rows = "".join(f"<tr>{row}</tr>" for row in self._html_rows())
        return f"<table><caption>{self.bits} = {self.to_hex()}</caption>{rows}</table>"


def from_word(word: int, n: int) -> TruthTable:
    """The function whose bit string, read as a binary number, is `word`."""
    return TruthTable(f"{word:0{1 << n}b}")
