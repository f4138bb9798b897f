"""The words and symbols of an expression, in the spellings of logic, programs and algebra."""

from __future__ import annotations

import re

from boolcount.models.language.spellings import CONNECTIVES, pattern

Token = tuple[str, str, int]
"""Its kind, its text and its offset. A symbol's kind is its usual spelling."""
NAME, GATE, OTHER, END = "name", "gate", "other", "end"

_SPELLINGS = {
    "<->": "iff xnor",
    "->": "implies",
    "|": "or",
    "^": "xor",
    "&": "* · ⋅ × . and",
    "!": "~ not",
    "'": "' ’ ′ \u0304 \u0305",
    "0": "0 false ⊥",
    "1": "1 true ⊤",
    **{symbol: symbol for symbol in "+(),?:"},
}
"""Besides the symbols that the property language has for a connective."""
_KINDS = {x: k for table in (CONNECTIVES, _SPELLINGS) for k in table for x in table[k].split()}
# One character for one, so that offsets still point into the user's text.
PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉−\u200b\ufeff", "0123456789-  ")

_GATE = r"(?i:all|any|nand|nor|equivalent|ite|maj|sumgt|sumlt|sumis)\s*\("
"""With its bracket, since without one these are names. `And(` and the like are told from the
operators by their place."""
_INDEX = r"(?:\[[0-9]+\])?"
_DOTTED_WORD = rf"\w+(?:\.\w+)*{_INDEX}"
_HYPHEN = "-(?!-?>)"
_CHARGE = rf"(?:\+|{_HYPHEN})+(?=\s*(?:[)&|,*=]|$|(?i:and|or|xor)\b))"
GENE = rf"\w+(?:(?:[./;:+]|{_HYPHEN})+\w+)*(?:{_CHARGE})?{_INDEX}"
"""A name as biologists write them: IL-9, Kin1/2, CYCD3;1, Ca2+."""
_SYMBOL = "|".join([*map(pattern, CONNECTIVES), r"\S"])
WORDS = {False: re.compile(f"{_GATE}|{_DOTTED_WORD}"), True: re.compile(f"{_GATE}|{GENE}")}
TOKENS = {key: re.compile(f"{words.pattern}|{_SYMBOL}") for key, words in WORDS.items()}
"""By whether names may be those of genes."""
_X = re.compile(r"[xX]_?([0-9]{1,6})|[xX]\[([0-9]{1,6})\]")


def kind_of(word: str) -> str:
    if kind := _KINDS.get(word.lower()):
        return kind
    if word[1:].endswith("("):
        return GATE
    return NAME if re.match(r"\d*[^\W\d]", word) else OTHER


def index_of(name: str) -> int | None:
    """3 for x3, X_3 and x[3]."""
    match = _X.fullmatch(name)
    return int(match[1] or match[2]) if match else None
