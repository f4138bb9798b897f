"""A table written out: as bits, in another tool's order, as a number, or as a list of values."""

from __future__ import annotations

import re
from itertools import islice

from boolcount.errors import InputError
from boolcount.formats.functions.reading import (
    MAX_FUNCTIONS,
    VALUES,
    Reading,
    require_room,
    without_comments,
)
from boolcount.messages.digits import from_digits
from boolcount.messages.quoting import shortened
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable, from_word

_LIST = re.compile(r"(?:(?:np\.)?array\()?[\[({]?([\w\s,;.'\"]*)[\])}]?(?:,\s*dtype=\w+)?\)?")
_WRAPPED = re.compile(
    r"(\s*[(\[<⟨])(\s*(?:[01][01\s_]*[01]|0[xX][0-9a-fA-F\s_]+)\s*)[)\]>⟩][\s;.]*"
)
_TABLE = re.compile(r"[^\s,;\[\]{}()](?:[^\s,;\[\]{}()]+|\s+(?!0[xX]))*")
_SHOWN = 32
"""Bits of a table that a remark repeats."""
_NO_BIT = (
    "0 or 1. If this is hex, write 0x before it or give --from hex; "
    "if it is a decimal number, give --from decimal and -n"
)
_DECIMAL = (
    "a number is read as the bit string in binary, so {0} is {1}. kitty, ABC and Sage number "
    "tables as hex does, where {0} is {2}; for that, write it in hex"
)
_BRACES = {
    "mathematica": "a list in braces is read as Mathematica's, which starts at f(1...1): {0}. "
    "From f(0...0), it is {1}; give --from bits for that, or --from mathematica for this",
    "bits": "a list of numbers in braces is read from f(0...0): {0}. Mathematica's lists start at "
    "f(1...1), which makes it {1}; give --from mathematica for that, or --from bits for this",
}


def unwrapped(text: str) -> str:
    """Without the brackets around a vector of values, as in (0110). Offsets stay as they are."""
    match = _WRAPPED.fullmatch(text)
    return " " * len(match[1]) + match[2] if match else text


def packed(text: str) -> str:
    return re.sub(r"[\s_]", "", text).lower().strip("'\"")


def is_bare_hex(text: str) -> bool:
    """Digits alone might be decimal, and letters with spaces between them names."""
    digits = packed(text)
    if not re.fullmatch(r"[0-9a-f]+", digits) or re.fullmatch(r"[0-9]+|0b[01]+", digits):
        return False
    return len(digits).bit_count() == 1 and not re.fullmatch(r"\D*\S\s+\S\D*", text)


def are_bare_hex(text: str) -> bool:
    """Then a line that happens to have only 0s and 1s is hex too."""
    bare = without_comments(text)
    if not re.search(r"[a-fA-F]", bare) or re.search(r"[^\s0-9a-fA-F]|\S[^\S\n]+\S", bare):
        return False
    words = bare.split(maxsplit=MAX_FUNCTIONS)
    is_heading = len(words[0]) == 1 and set(words[1:]) == {"0", "1"}  # f, above a column
    return len(set(map(len, words))) == 1 and any(map(is_bare_hex, words)) and not is_heading


def tables_in(text: str, start: Place) -> list[tuple[str, Place]]:
    """A line may hold several, as an array in a program does."""
    if not re.search(r"[,;]|\w\s+0[xX]", text):
        return [(text, start)]
    found = list(islice(_TABLE.finditer(text), MAX_FUNCTIONS + 1))
    require_room(len(found), 0, start.file)
    return [(x[0].rstrip().rstrip("uUlL"), start.at(x.start())) for x in found] or [(text, start)]


def _digits(text: str, start: Place, prefix: str, digits: str, expected: str) -> str:
    skipped = re.match(rf"(?i)[\s_'\"]*(?:0[\s_]*{prefix})?", text)
    assert skipped
    body = text.rstrip().rstrip("'\"")
    if stray := re.compile(rf"(?i)[^\s_{digits}]").search(body, skipped.end()):
        raise start.at(stray.start()).error(f"expected {expected}")
    return packed(body[skipped.end() :])


def listed(text: str) -> list[str] | None:
    """The words of a list in brackets or with separators, if that is what the text is."""
    match = _LIST.fullmatch(text.strip().rstrip(",; \t\n"))
    words = re.findall(r"[\w.]+", match[1].lower()) if match else []
    return words if len(words) > 1 or (words and "[" in text) else None


def is_list_of_values(text: str) -> bool:
    return all(word in VALUES for word in listed(text) or ["?"])


def read_bits(text: str, start: Place, n: int | None) -> TruthTable:
    if is_list_of_values(text):
        bits = "".join(VALUES[word] for word in listed(text) or ())
    else:
        bits = _digits(text, start, "b", "01", _NO_BIT)
    try:
        table = TruthTable(bits)
    except InputError as error:
        raise start.error(str(error)) from None
    if n not in (None, table.n):
        hint = "; if they are hex digits, give --from hex" if n == table.n + 2 else ""
        raise start.error(f"these {len(table)} bits mean n={table.n}, not n={n}{hint}")
    return table


def read_abc(text: str, start: Place, n: int | None) -> TruthTable:
    return TruthTable.from_abc(read_bits(text, start, n).bits)


def read_mathematica(text: str, start: Place, n: int | None) -> TruthTable:
    return TruthTable(read_bits(text, start, n).bits[::-1])


def about_braces(one: Reading) -> str:
    """Both readings of a list in braces, if they differ."""
    bits = one.function.bits
    both = (shortened(way, _SHOWN + 3) for way in (bits, bits[::-1]))
    return "" if bits == bits[::-1] else _BRACES[one.form].format(*both)


def read_decimals(text: str, start: Place, n: int | None) -> list[Reading]:
    """A line may hold several, as a line of the OEIS does."""
    if stray := re.search(r"[^0-9\s,;()\[\]{}]|^\D*$|[0-9],[0-9]{3}\b(?<=,0..)", text):
        raise start.at(stray.start()).error("expected a decimal number")
    if n is None:
        raise start.error("a decimal number does not show its leading zeros, so give -n")
    numbers, found = list(re.finditer(r"0*([0-9]+)", text)), []
    require_room(len(numbers), len(numbers) << n, start.file)
    for number in numbers:
        is_short = len(number[1]) <= 2**n // 3 + 1  # a digit is over three bits
        if not is_short or (word := from_digits(number[1])) >> 2**n:
            raise start.at(number.start()).error(f"expected a number below 2^{2**n}, as n={n}")
        function = from_word(word, n)
        both = (
            shortened(f.bits, _SHOWN + 3) for f in (function, TruthTable.from_abc(function.bits))
        )
        found.append(
            Reading(function, "decimal", note=_DECIMAL.format(shortened(number[1], _SHOWN), *both))
        )
    return found


def read_hex(text: str, start: Place, n: int | None) -> TruthTable:
    digits = _digits(text, start, "x", "0-9a-f", "a hex digit")
    try:
        return TruthTable.from_hex(digits, n)
    except InputError as error:
        raise start.error(str(error)) from None
