"""An S-box, given as the list of its values. Each bit of the value is a coordinate function."""

from __future__ import annotations

import re
from itertools import pairwise

from boolcount.formats.functions.minterms import is_minterms
from boolcount.formats.functions.reading import Reading, require_room
from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable

_ENTRY = r"(?:0[xX])?[0-9a-fA-F]{1,16}"
_LIST = re.compile(
    rf"\s*(?:[^=\n]{{1,80}}=\s*)?(?:[\w.]+\(\s*)?[\[({{\s]*"
    rf"(?P<entries>{_ENTRY}(?:[\s,;\[\]{{}}]+{_ENTRY})*)[\s,;\])}}]*"
)
"""It may follow a declaration or stand in a call, as in `S = SBox([...])`, and come in rows."""
_NUMBER = re.compile(r"(?<![a-zA-Z])[0-9]")
"""A digit that is no index of a letter."""
_LEAST_ENTRIES = 4
"""That are taken for an S-box unasked."""
_NOTE = (
    "read as an S-box: output 1 is the highest bit of its value, and x1 the highest of its input; "
    "--from minterms reads a list of true points"
)


def values_in(text: str) -> list[int] | None:
    """The entries are all in hex if one has a letter."""
    if not (match := _LIST.fullmatch(text)):
        return None
    entries = re.findall(_ENTRY, match["entries"])
    is_hex = any(not (entry.isdigit() or entry[1:2] in ("x", "X")) for entry in entries)
    return [int(x, 10 if x.isdigit() and not is_hex else 16) for x in entries]


def _is_full_size(values: list[int]) -> bool:
    return len(values).bit_count() == 1 and len(values) <= 2**limits.TABLE_VARIABLES


def _possible_values(text: str) -> list[int]:
    """Empty unless their number suggests an S-box."""
    values = values_in(text) or []
    return values if len(values) >= _LEAST_ENTRIES and _is_full_size(values) else []


def could_be_sbox(text: str) -> bool:
    return bool(_NUMBER.search(text) and _possible_values(text))


def is_permutation(text: str) -> bool:
    values = _possible_values(text)
    return bool(values) and sorted(values) == list(range(len(values)))


def is_sbox(text: str) -> bool:
    """Not a list that rises, as one of true points does; nor groups of bits, or of hex digits."""
    if not re.search(r"[2-9a-fA-F]", entries := text.rpartition("=")[2]) or is_minterms(entries):
        return False
    if not _NUMBER.search(entries):
        return False  # a heading, such as f,a,b,c
    if re.search(r"[a-fA-FxX]", entries) and not re.search(
        r"[,;]|\w[^\S\n]+0[xX]", entries.strip()
    ):
        return False
    return any(a >= b for a, b in pairwise(_possible_values(text)))


def is_one(file: str, is_asked_for: bool) -> bool:
    """Whether a whole file is one S-box, and not one a line. Then it is a permutation, or has
    brackets around all of it, or, if an S-box is asked for, is a column."""
    if not (values_in(file) if is_asked_for else is_sbox(file)):
        return False
    is_bracketed = len(re.findall(r"[\[({]+", file)) == 1 or re.search(r"[\[{]\s*[\[{]", file)
    is_column = is_asked_for and not re.search(r"\w[^\w\n]+\w", file)
    return bool(is_bracketed or is_column or is_permutation(file))


def read_sbox(text: str, start: Place, n: int | None) -> list[Reading]:
    if not (values := values_in(text)) or not _is_full_size(values):
        found = f", and this has {len(values)}" if values else ""
        raise start.error(f"expected the 2^n values of an S-box, as in [3, 0, 2, 1]{found}")
    size, outputs = len(values).bit_length() - 1, max(values).bit_length() or 1
    if n not in (None, size):
        raise start.error(
            f"as an S-box, these {len(values)} values mean n={size}, not n={n}; "
            "for true points, give --from minterms"
        )
    require_room(outputs, outputs << size, start.file)
    columns = zip(*(f"{value:0{outputs}b}" for value in values), strict=True)
    return [
        Reading(TruthTable("".join(column)), "sbox", f"output {k}", note=_NOTE)
        for k, column in enumerate(columns, 1)
    ]
