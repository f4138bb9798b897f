"""Whether a word such as pq, a1b1 or Chan.open is one name or several variables.

That is decided once for a file, so that a word means the same on all its lines.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from enum import Enum
from functools import partial

from boolcount.formats.functions.reading import in_natural_order
from boolcount.formats.functions.tokens import (
    END,
    NAME,
    OTHER,
    PLAIN,
    TOKENS,
    WORDS,
    Token,
    kind_of,
)
from boolcount.messages.quoting import shortened
from boolcount.work.context import stop_if_asked

FACTOR = re.compile(r"[^\W\d_](?:_?[0-9]{1,6})?")
_MOST_FACTORS = 64
"""A longer word is a name: a function has at most 20 variables."""
MONOMIAL = re.compile(rf"(?:{FACTOR.pattern}){{1,{_MOST_FACTORS}}}")
_PRODUCT = re.compile(rf"(?:{FACTOR.pattern}){{2,{_MOST_FACTORS}}}")
_OF_X = re.compile(r"(?:[xX]_?[0-9]{1,6}){2,}")
_NUMBERED_NAME = re.compile(r"[^\W\d_]{2,}_?[0-9]+")
_PUNCTUATED = re.compile(r"\w.*[-./;:+]")
_PIECE = re.compile(r"\w+(?:\[[0-9]+\])?|\S")
_ALGEBRA = re.compile("[+'’′\u0304\u0305]")
_AND = re.compile(r"[&*·⋅×∧]|\b(?i:and)\b")
WORD_OPERATOR = re.compile(r"\b(?i:and|or|not)\b")
_LOGIC = re.compile(rf"[&|∧∨]|{WORD_OPERATOR.pattern}")
_SHOWN = 100
"""Characters of an expression that a warning repeats."""


class Source(Enum):
    LINES = "expressions that stand each for itself"
    NETWORK = "the rules of a network, in any notation"
    NAMES = "BoolNet's rules or SymPy's expressions, which have no products side by side"


def _is_one_case(word: str) -> bool:
    return word in (word.upper(), word.lower())


def _is_all_indexed(word: str) -> bool:
    return all(factor[1:] for factor in FACTOR.findall(word))


def _has_no_repeats(word: str) -> bool:
    return len(factors := FACTOR.findall(word)) == len(set(factors))


def _are_consecutive(names: Iterable[str]) -> bool:
    """Whether their letters leave no gap in the alphabet, as those of p, q, r do."""
    letters = {ord(c) for name in names for c in name.lower() if c.isalpha()}
    return bool(letters) and max(letters) - min(letters) < len(letters)


def could_be_products(names: Collection[str]) -> bool:
    """As x1x2 could, or ab beside c; but not AKT beside ERK."""
    are_monomials = all(MONOMIAL.fullmatch(name) and _has_no_repeats(name) for name in names)
    return are_monomials and any(map(_PRODUCT.fullmatch, names)) and _are_consecutive(names)


class Words:
    """How the words of some expressions are read. Those that are `known` are names."""

    def __init__(
        self,
        expressions: Iterable[str],
        form: str | None = None,
        known: Collection[str] = (),
        source: Source = Source.LINES,
    ) -> None:
        texts = [text.translate(PLAIN) for text in expressions]
        self._form, self._known, self._source = form, frozenset(known), source
        self._are_genes = source != Source.LINES or any(map(WORD_OPERATOR.search, texts))
        self._has_logic = any(map(_LOGIC.search, texts))
        self._has_plus = any("+" in text for text in texts)
        self._pieces: dict[str, list[Token]] = {}
        """The tokens of each word or symbol that has been met, with offsets into it."""
        self._apart: set[str] = set()
        """The words that are read as several variables."""
        self._doubts: dict[str, str] = {}
        """The words that have two readings, each with the first line that has it."""
        self._words = {text: self._words_in(text) for text in texts}
        all_words = {word for words in self._words.values() for word in words}
        self._are_digits = bool(form) and self._has_digits_for_variables(all_words)
        self._has_lone_digit = self._are_digits and bool(all_words & {"0", "1"})
        for text, words in self._words.items():
            stop_if_asked()
            if names := {word for word in words if self._is_undecided(word)}:
                self._decide(text, names)
        self._extend_products(all_words)

    def _words_in(self, text: str) -> set[str]:
        return set(WORDS[self._are_genes].findall(text))

    def _has_digits_for_variables(self, words: set[str]) -> bool:
        are_all_digits = all(word.isascii() and word.isdigit() for word in words)
        return self._source == Source.LINES and are_all_digits and bool(words - {"0", "1"})

    def _is_undecided(self, word: str) -> bool:
        return word not in self._known and (kind_of(word) == NAME or bool(_PUNCTUATED.match(word)))

    def _decide(self, text: str, names: set[str]) -> None:
        products = {name for name in names if _PRODUCT.fullmatch(name)}
        sure = {name for name in products if self._is_surely_a_product(name)}
        self._apart |= sure
        if self._source != Source.NAMES:
            for word in filter(_PUNCTUATED.match, names):
                self._decide_punctuated(word, text)
            if products := products - sure:
                self._decide_products(products, names - sure, text)

    def _extend_products(self, words: set[str]) -> None:
        """If ab is a product, and c a variable, then bc is a product wherever it stands."""
        products = filter(_PRODUCT.fullmatch, self._apart & self._doubts.keys())
        if factors := {factor for word in products for factor in FACTOR.findall(word)}:
            factors.update(filter(FACTOR.fullmatch, words))
            undecided = filter(_PRODUCT.fullmatch, filter(self._is_undecided, words))
            self._apart.update(x for x in undecided if factors.issuperset(FACTOR.findall(x)))

    def _is_surely_a_product(self, word: str) -> bool:
        """x1x2 is one. So is a word that is made of known names, unless those are genes."""
        if self._source == Source.NAMES:
            return False
        is_of_known = self._known.issuperset(FACTOR.findall(word))
        is_among_genes = self._source == Source.NETWORK and self._has_logic
        return bool(_OF_X.fullmatch(word)) or (is_of_known and not is_among_genes)

    def _decide_products(self, products: set[str], names: set[str], text: str) -> None:
        is_algebra = bool(_ALGEBRA.search(text)) or self._form == "anf"
        has_and = bool(_AND.search(text)) or "." in text
        if self._source == Source.NETWORK and (self._has_logic or has_and or not is_algebra):
            return
        single = {name for name in names if FACTOR.fullmatch(name)}
        possible = set(filter(_has_no_repeats, products))
        likely = {
            word
            for word in possible
            if not _NUMBERED_NAME.fullmatch(word) or single.intersection(FACTOR.findall(word))
        }
        are_all_likely = names <= likely | single
        is_plain = are_all_likely and (_are_consecutive(names) or all(map(_is_all_indexed, likely)))
        if has_and:
            apart, doubtful = set[str](), likely if is_plain else set[str]()
        elif is_plain:
            apart = doubtful = likely
        elif is_algebra:
            apart = {w for w in products if _is_one_case(w) and w.isalpha()}
            apart |= set(filter(_is_all_indexed, possible))
            doubtful = apart | possible
        else:
            apart = set()
            doubtful = likely if are_all_likely and all(map(_is_one_case, likely)) else set()
        self._apart |= apart
        self._doubts = dict.fromkeys(sorted(doubtful), text) | self._doubts

    def _decide_punctuated(self, word: str, text: str) -> None:
        """Within a word, . may be AND and + may be OR. The other marks are no operators."""
        parts = re.split(r"[-./;:+]+", word)
        are_variables = all(part in self._known or FACTOR.fullmatch(part) for part in parts)
        if not all(parts) or re.search(r"[-/;:]|[.+]{2}", word):
            is_apart, is_doubtful = are_variables and self._source == Source.LINES, False
        elif self._source == Source.NETWORK:
            is_apart = not self._has_logic and (are_variables or self._has_plus)
            is_doubtful = are_variables and not is_apart
        else:
            has_and = bool(_AND.search(text))
            is_algebra = bool(_ALGEBRA.search(text)) and not (has_and or self._are_genes)
            is_apart = are_variables or is_algebra or bool(self._known)
            is_doubtful = not self._known and (not is_apart or (has_and and "." in word))
        if is_apart:
            self._apart.add(word)
        if is_doubtful:
            self._doubts.setdefault(word, text)

    def _split(self, word: str) -> list[Token]:
        if _PUNCTUATED.match(word):
            found = []
            for piece in _PIECE.finditer(word):
                is_product = _PRODUCT.fullmatch(text := piece[0]) and text not in self._known
                is_apart = is_product and self._is_surely_a_product(text)
                tokens = self._split(text) if is_apart else self._tokens_of(text)
                found += [(kind, x, piece.start() + offset) for kind, x, offset in tokens]
            return found
        if word.isdigit():
            factors = [(f"x{digit}", offset) for offset, digit in enumerate(word)]
        else:
            factors = [(factor[0], factor.start()) for factor in FACTOR.finditer(word)]
        return [t for name, at in factors for t in (("&", "*", at), (NAME, name, at))][1:]

    def _whole(self, word: str) -> Token:
        is_name = word in self._known or (kind_of(word) == OTHER and _PUNCTUATED.match(word))
        return NAME if is_name else kind_of(word), word, 0

    def _tokens_of(self, word: str) -> list[Token]:
        if not (tokens := self._pieces.get(word)):
            is_apart = word in self._apart or (self._are_digits and word.isdigit() and word != "0")
            tokens = self._pieces[word] = self._split(word) if is_apart else [self._whole(word)]
        return tokens

    def tokens(self, text: str) -> Iterator[Token]:
        for match in TOKENS[self._are_genes].finditer(text.translate(PLAIN)):
            start = match.start()
            for kind, piece, offset in self._tokens_of(match[0]):
                yield kind, piece, start + offset
        yield from [(END, "", len(text.rstrip()))] * 2

    def _line(self, text: str) -> set[str]:
        plain = text.translate(PLAIN)
        return self._words.get(plain) or self._words_in(plain)

    def names(self, text: str) -> set[str]:
        tokens = (token for word in self._line(text) for token in self._tokens_of(word))
        return {name for kind, name, _ in tokens if kind == NAME}

    def is_algebra(self, text: str) -> bool:
        """Whether its operands may stand side by side, as a product."""
        if self._source != Source.LINES and (self._has_logic or self._source == Source.NAMES):
            return False
        if self._source == Source.LINES and self._known:
            return True  # its variables are listed, so no word can be prose
        has_products = any(
            map(_PRODUCT.fullmatch, self._apart & self._doubts.keys() & self._line(text))
        )
        return bool(self._form or _ALGEBRA.search(text)) or has_products

    def _written(self, text: str, apart: Collection[str]) -> str:
        """The line with its variables listed and its products spelled out: it has one reading."""
        names = set[str]()

        def spelled(match: re.Match[str]) -> str:
            word = match[0]
            is_whole = word in self._doubts and word not in apart
            tokens = self._split(word) if word in apart else self._tokens_of(word)
            tokens = [(NAME, word, 0)] if is_whole else tokens
            names.update(name for kind, name, _ in tokens if kind == NAME)
            return "".join({".": " & ", "+": " + "}.get(piece, piece) for _, piece, _ in tokens)

        line = WORDS[self._are_genes].sub(spelled, text.strip()[: 2 * _SHOWN])
        if self._source == Source.LINES:
            line = f"f({shortened(', '.join(in_natural_order(names)), _SHOWN)}) = {line}"
        return shortened(line, 2 * _SHOWN)

    def warning(self) -> str:
        """Both readings of the first line that has two."""
        if self._has_lone_digit:
            return (
                "each digit is read as a variable, so a lone 1 is x1 and not the constant, though "
                "a lone 0 is the constant; for another meaning, write the variables as x1, x2, ..."
            )
        if not self._doubts:
            return ""
        word, text = min(self._doubts.items(), key=lambda doubt: list(self._words).index(doubt[1]))
        is_apart = word in self._apart
        other = () if is_apart else self._doubts.keys()
        taken, rival = map(partial(self._written, text), (self._apart, other))
        several = "a product" if _PRODUCT.fullmatch(word) else "several variables"
        first, second = (several, "one name")[:: 1 if is_apart else -1]
        return (
            f"{shortened(word)} is read as {first}, as in {taken}. It could also be {second}, as "
            f"in {rival}. Write the one that you mean in that way"
        )
