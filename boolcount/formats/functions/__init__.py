"""Single functions as users write them: bits, hex or an expression, alone or one to a line."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice

from boolcount.errors import InputError
from boolcount.formats.functions.expressions import read_expression
from boolcount.formats.text import lines
from boolcount.models import limits
from boolcount.models.source import Place
from boolcount.models.truth_table import TruthTable, require_table_size

NOTATIONS: dict[str, Callable[[TruthTable], str]] = {
    "bits": str,
    "hex": TruthTable.to_hex,
    "dnf": TruthTable.to_dnf,
    "anf": TruthTable.to_anf,
}
MAX_FUNCTIONS = 1_000_000
MAX_BITS = 2**26
_BODY = re.compile(r"^[^\S\n]*([^\s#][^\n#]*)", re.MULTILINE)
_VARIABLE = re.compile(r"x_?([0-9]{1,6})")


def read_function(text: str, n: int | None = None, start: Place | None = None) -> TruthTable:
    start = start or Place(text)
    if n is not None:
        require_table_size(n)
    if len(text) > 4 << limits.TABLE_VARIABLES:
        raise start.error(f"truth tables are limited to n up to {limits.TABLE_VARIABLES}")
    body = text.partition("#")[0].lower()
    packed = re.sub(r"[\s_]", "", body)
    is_hex = packed.startswith("0x")
    is_constant = packed in ("0", "1") and n
    if not is_hex and (is_constant or not re.fullmatch(r"(0b)?[0-9]+", packed)):
        return read_expression(text, start, n)

    after_prefix = body.index(packed[1]) + 1 if packed[:2] in ("0x", "0b") else 0
    if stray := re.compile(r"[^\s_0-9a-f]" if is_hex else r"[^\s_01]").search(body, after_prefix):
        expected = "a hex digit" if is_hex else "0 or 1 (hex starts with 0x)"
        raise start.at(stray.start()).error(f"expected {expected}")
    try:
        table = TruthTable.from_hex(packed, n) if is_hex else TruthTable(packed.removeprefix("0b"))
    except InputError as error:
        raise start.error(str(error)) from None
    if n not in (None, table.n):
        raise start.error(f"these {len(table)} bits mean n={table.n}, not n={n}")
    return table


def _least_bits(line: str) -> int:
    """Of a function in hex or as an expression, from a glance at it."""
    if line.startswith("0x"):
        return 4 * (len("".join(line.split())) - line.count("_") - 2)
    highest = max(map(int, _VARIABLE.findall(line)), default=0)
    return 1 << highest if highest <= limits.TABLE_VARIABLES else 0


def _require_room(functions: int, bits: int, name: str) -> None:
    if functions > MAX_FUNCTIONS or bits > MAX_BITS:
        limit = f"{MAX_FUNCTIONS} functions and 2^{MAX_BITS.bit_length() - 1} bits"
        raise InputError(f"{name}: a file is limited to {limit}")


def read_functions(text: str, name: str, n: int | None = None) -> list[TruthTable]:
    """The size is judged first, since reading is slow."""
    bodies = [body[1] for body in islice(_BODY.finditer(text), MAX_FUNCTIONS + 1)]
    if n is not None:
        require_table_size(n)
    _require_room(len(bodies), len(bodies) << (n or 0), name)
    compact = Counter(body for body in map(str.lower, bodies) if "x" in body)
    _require_room(0, sum(_least_bits(body) * k for body, k in compact.items()), name)

    functions, bits = [], 0
    for _, offset, line in lines(text):
        if not line.startswith("#"):
            functions.append(read_function(line, n, Place(text, offset, name)))
            _require_room(len(functions), bits := bits + len(functions[-1]), name)
    if not functions:
        raise InputError(f"{name} holds no functions")
    return functions
