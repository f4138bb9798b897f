"""Threshold functions: a weighted voting game, [8; 5, 3, 2, 1], and a linear inequality."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from boolcount.formats.functions.numbering import Numbering, shown
from boolcount.formats.functions.reading import Reading, Text, closes_brackets
from boolcount.formats.functions.tokens import PLAIN
from boolcount.formats.functions.words import FACTOR, could_be_products
from boolcount.models import limits
from boolcount.models.language.source import Place
from boolcount.models.truth_table import TruthTable

_MOST_DIGITS, _MOST_TERMS = 100, 200  # they bound the common denominator
_NUMBER = r"[0-9]+(?:/(?=0*[1-9])[0-9]+|\.[0-9]*)?|\.[0-9]+"
_SIGNED = re.compile(rf"[-+]?(?:{_NUMBER})")
_GAME = re.compile(
    rf"\s*(?:([\[({{<⟨])\s*)?{_SIGNED.pattern}\s*([;:|])\s*"
    rf"((?:{_SIGNED.pattern}(?:[\s,;]+|(?![-+.\w])))*)[\])}}>⟩]?"
)
"""Its groups are the bracket, the sign after the quota, and the weights."""
_COMPARISON = re.compile(r"(?<![-=<>])(?:[<>]=?|[≥≧⩾≤≦⩽])(?![-=<>]=|[=<>]|--?>)")
"""Not a part of an arrow, such as -> or <=>."""
_TERM = re.compile(
    rf"\s*(?P<signs>(?:[-+]\s*)?[-+]?)(?:(?P<number>{_NUMBER})\s*(?:[*·⋅×]\s*(?=[~!¬]?[^\W\d]))?)?"
    r"(?:(?P<not>[~!¬]?)(?P<name>[^\W\d]\w*(?:\.\w+)*(?:\[[0-9]+\])?))?\s*"
)
_GENE = re.compile(r"(?<![\w.])[^\W\d]\w*[-+/;:][-+/;:\w]*")
_OF_VARIABLES = re.compile(rf"(?:[0-9/]*(?:{FACTOR.pattern})?(?:[-+]|;?$))+")
"""IL-9 may be one name, but x1-2x2 is not."""


def _fraction(text: str, place: Place) -> Fraction:
    if len(text) > _MOST_DIGITS:
        raise place.error(f"numbers are limited to {_MOST_DIGITS} digits")
    return Fraction(text)


def _at_least(weights: Sequence[Fraction], least: Fraction, is_strict: bool = False) -> TruthTable:
    """The sums over each half of the variables are exact, and only their ranks are compared."""
    scale = math.lcm(least.denominator, *(weight.denominator for weight in weights))

    def sums(some: Sequence[Fraction]) -> list[int]:
        found = [0]
        for weight in (int(weight * scale) for weight in reversed(some)):
            found += [total + weight for total in found]
        return found

    high, low = sums(weights[: len(weights) // 2]), sums(weights[len(weights) // 2 :])
    needs = [int(least * scale) + is_strict - total for total in high]
    ranks = np.searchsorted(np.array(sorted(low), object), np.array([*low, *needs], object))
    is_true = ranks[: len(low)] >= ranks[len(low) :, None]
    return TruthTable((is_true.view(np.uint8) + ord("0")).tobytes().decode())


def game_in(text: str) -> re.Match[str] | None:
    return _GAME.fullmatch(text.translate(PLAIN).rstrip().rstrip(";. "))


def is_game(text: str) -> bool:
    """It has brackets, and is no plain list such as [3; 2; 1; 1] or [0; 1]."""
    game = game_in(text)
    is_list = (
        game and game[2] == ";" and re.fullmatch(r"\W*[01];\s*[01]\W*|[^;]*;[^,]*;.*\d.*", text)
    )
    return bool(game and game[1] and closes_brackets(text) and not is_list)


def read_game(text: Text) -> Reading:
    if not ((game := game_in(text.body)) and closes_brackets(text.body)):
        raise text.start.error("expected a quota and the voters' weights, as in [8; 5, 3, 2, 1]")
    if re.search(r"\d,\d", game[3]) and re.search(r"\d;?\s+\d|\d;\d|,\d{3}, |, \d+,\d{3}", game[3]):
        raise text.start.error("a comma here could part two weights, or be within a number")
    numbers = list(islice(_SIGNED.finditer(game[0]), limits.TABLE_VARIABLES + 2))
    most = limits.TABLE_VARIABLES if text.n is None else text.n
    if numbers[most + 1 :]:
        raise text.start.at(numbers[most + 1].start()).error(f"expected at most {most} voters")
    quota, *weights = (_fraction(x[0], text.start.at(x.start())) for x in numbers)
    weights += [Fraction(0)] * ((text.n or 0) - len(weights))
    return Reading(_at_least(weights, quota), "game")


def is_inequality(text: str) -> bool:
    return bool(_COMPARISON.search(text)) and not re.search(r"[&|^,∧∨⊕⟨]|^\s*<", text)


def _terms(text: Text, first: int, last: int) -> Iterator[tuple[Fraction, str, Place]]:
    """Of one side, with the name "" for a constant. !x is 1 - x."""
    body = text.body[:last].translate(PLAIN).rstrip("; \t\n")
    genes = {x.start(): x for x in _GENE.finditer(body) if not _OF_VARIABLES.fullmatch(x[0])}
    at = first
    while at < len(body) or at == first:
        term = _TERM.match(body, at)
        assert term
        if not (term["number"] or term["name"]) or (at > first and not term["signs"]):
            place = text.start.at(term.start("signs") if at > first else term.end())
            raise place.error("expected a sum of terms, as in 2*x1 + x2 - x3 >= 1")
        name, at, place = term["name"] or "", term.end(), text.start.at(term.start("signs"))
        if re.search(r"[0-9.][eE][-+]?[0-9]", body[term.start() : at + 2]) and term["number"]:
            raise place.error("2e3 could be 2000 or 2*e3; write it in one of those ways")
        if (gene := genes.get(term.start("name"))) and re.search(r"\s[-+]\s", text.body):
            name, at = gene[0], gene.end()
        elif gene and "-" in gene[0]:
            raise place.error("this could be one name or a difference; put spaces around each sign")
        value = (-1) ** term["signs"].count("-") * _fraction(term["number"] or "1", place)
        yield from (
            [(value, "", place), (-value, name, place)] if term["not"] else [(value, name, place)]
        )


def _moved_left(text: Text) -> tuple[list[tuple[Fraction, str, Place]], bool]:
    """Terms whose sum must be at least 0, and whether it must be more."""
    signs = list(islice(_COMPARISON.finditer(text.body), 2))
    if len(signs) != 1:
        raise text.start.error("expected one of >=, >, <= and <, as in 2*x1 + x2 - x3 >= 1")
    sides = [_terms(text, 0, signs[0].start()), _terms(text, signs[0].end(), len(text.body))]
    more, less = sides[:: -1 if signs[0][0][0] in "<≤≦⩽" else 1]
    terms = list(islice(chain(more, ((-c, x, place) for c, x, place in less)), _MOST_TERMS + 1))
    if len(terms) > _MOST_TERMS:
        raise terms[-1][2].error(f"an inequality is limited to {_MOST_TERMS} terms")
    return terms, signs[0][0] in "<>"


def names_in(text: Text) -> set[str]:
    return {name for _, name, _ in _moved_left(text)[0] if name}


def read_inequality(text: Text, numbering: Numbering) -> Reading:
    terms, is_strict = _moved_left(text)
    own = {name for _, name, _ in terms if name}
    if text.variables is None and could_be_products(own):
        raise text.start.error(
            "a word here could be a product, which is not linear; "
            "if it is one name, list the variables, as in f(ab, c) = ab + c >= 1"
        )
    numbers, names = numbering.of_line(
        own, text.variables, lambda some: next(place for _, x, place in terms if x in some)
    )
    weights = [Fraction(0)] * (len(names) + 1)  # the constant comes first
    for coefficient, name, _ in terms:
        weights[numbers.get(name, 0)] += coefficient
    function = _at_least(weights[1:], -weights[0], is_strict)
    return Reading(function, "inequality", variables=shown(names))
