"""Rewriting a count as a sum of simpler ones. docs/reductions.md proves each rule.

A rule reads its premise from the syntax and from what the catalogue declares, and gives None where
that does not hold. It knows no method: the caller says which rules to try, and when to stop.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from math import comb
from typing import NamedTuple

from boolcount.models import analysis, closure
from boolcount.models.language.syntax import TRUTH, Node, conjuncts, joined
from boolcount.models.properties.catalogue import builtin
from boolcount.models.symmetry.groups import NEGATE, RENAME, has_transforms
from boolcount.queries.query import Query

_MOST_CASES = 3
"""Negations and alternatives that one property is split on. Each doubles or trebles the terms."""
_WITHOUT_NEGATIONS = {"n": "none", "np": "perm"}


class Term(NamedTuple):
    """The factor times the count of a query, whose functions get ignored variables up to n."""

    factor: Fraction | int
    query: Query


class Reduction(NamedTuple):
    terms: Sequence[Term]
    via: tuple[str, ...]


_Key = tuple[frozenset[Node | str], int, str]
Rule = Callable[[Query], Reduction | None]


def _all_of(query: Query, parts: Iterable[Node]) -> Query:
    return replace(query, written=joined("and", TRUTH, list(parts) or [builtin("all")]))


def _is_named(part: Node, *names: str) -> bool:
    return part.op == "builtin" and part.value in names


def _without(query: Query, *names: str) -> Query | None:
    """The other conjuncts, if just one of these names is among them."""
    parts = list(conjuncts(query.node))
    found = {part.value for part in parts if _is_named(part, *names)}
    others = (part for part in parts if not _is_named(part, *names))
    return _all_of(query, others) if len(found) == 1 else None


def _over_sizes(query: Query, factor: Callable[[int], Fraction | int]) -> list[Term]:
    """With the factor for each size k, times the ways to choose k variables."""
    sizes = range(query.n, -1, -1)
    return [Term(comb(query.n, k) * factor(k), replace(query, n=k)) for k in sizes]


def drop_implied(query: Query) -> Reduction | None:
    parts = list(conjuncts(query.node))
    implied = closure.implied_names(parts)
    kept = [part for part in parts if not _is_named(part, *implied)]
    if len(kept) == len(parts):
        return None
    return Reduction([Term(1, _all_of(query, kept))], ("implied-names",))


def by_degeneracy(query: Query) -> Reduction | None:
    """`P & nondegenerate`, or its opposite, from P at each size."""
    parts, n = list(conjuncts(query.node)), query.n
    negated = [
        part for part in parts if part.op == "not" and _is_named(part.args[0], "nondegenerate")
    ]
    rest = _without(query, "nondegenerate")
    if negated and not rest:
        rest = _all_of(query, (part for part in parts if part not in negated))
    elif negated or not rest:
        return None
    if not has_transforms(query.up_to) or not closure.survives_padding(rest.node):
        return None
    if RENAME in query.moves:
        terms = [Term(1, rest), *([Term(-1, replace(rest, n=n - 1))] if n else [])]
    else:
        terms = _over_sizes(rest, lambda k: (-1) ** (n - k))
    if negated:
        terms = [Term(1, rest), *(Term(-factor, smaller) for factor, smaller in terms)]
    return Reduction(terms, ("binomial-transform",))


def _is_signed(query: Query) -> bool:
    return {NEGATE, RENAME} <= query.evident_moves


def monotone_from_unate(query: Query) -> Reduction | None:
    """`P & monotone`, for a P whose members are unate and may have any signs."""
    rest = _without(query, "monotone", "antitone")
    if not (rest and _is_signed(rest)) or query.up_to not in ("none", "perm"):
        return None
    implied = closure.implied_names(parts := list(conjuncts(rest.node)))
    if "unate" not in implied:
        return None
    if query.up_to == "perm":
        terms = [Term(1, replace(rest, up_to="np"))]
    elif "nondegenerate" in implied or any(_is_named(part, "nondegenerate") for part in parts):
        terms = [Term(Fraction(1, 2**query.n), rest)]
    elif closure.survives_padding(rest.node):
        terms = _over_sizes(rest, lambda _: Fraction(1, 2**query.n))
    else:
        return None
    return Reduction(terms, ("monotone-from-unate",))


def unate_from_monotone(query: Query) -> Reduction | None:
    """`P & unate`, or a P that implies it, where negating variables preserves P."""
    rest = _without(query, "unate")
    if "unate" in closure.implied_names(list(conjuncts(query.node))):
        rest = query if query.up_to == "n" and not rest else None  # else the last rule undoes it
    if not (rest and _is_signed(rest)):
        return None
    rising, n = _all_of(rest, [builtin("monotone"), *conjuncts(rest.node)]), query.n
    if query.up_to in _WITHOUT_NEGATIONS:
        terms = [Term(1, replace(rising, up_to=_WITHOUT_NEGATIONS[query.up_to]))]
    elif query.up_to == "none" and closure.survives_padding(rest.node):
        terms = _over_sizes(rising, lambda k: 2**k * (-1) ** (n - k))
    else:
        return None
    return Reduction(terms, ("unate-from-monotone",))


def ranked_voters(query: Query) -> Reduction | None:
    """Each class of complete functions under renaming has exactly one regular member."""
    rest = _without(query, "complete")
    if not rest or query.up_to != "perm" or RENAME not in rest.evident_moves:
        return None
    regular = _all_of(rest, [builtin("regular"), *conjuncts(rest.node)])
    return Reduction([Term(1, replace(regular, up_to="none"))], ("ranked-voters",))


def by_complement(
    query: Query, is_wanted: Callable[[Node], bool] = lambda node: node.reads_f
) -> Reduction | None:
    """`A & !B` is A less `A & B`, for a B that `is_wanted`."""
    parts = list(conjuncts(query.node))
    negated = [part for part in parts if part.op == "not" and is_wanted(part.args[0])]
    if not 0 < len(negated) <= _MOST_CASES:
        return None
    rest = [part for part in parts if part is not negated[0]]
    terms = [Term(1, _all_of(query, rest)), Term(-1, _all_of(query, [*rest, *negated[0].args]))]
    return Reduction(terms, ("complement",))


def _is_system(node: Node) -> bool:
    """Whether it is many clauses, which an OR around it would turn into a mass of gates."""
    return any(
        part.op in ("forall", "of") or (part.op == "builtin" and part.value != "balanced")
        for part in conjuncts(node)
    )


def by_cases(query: Query) -> Reduction | None:
    """`A & (B | C)` is `A & B` and `A & C`, less what they have in common."""
    parts = list(conjuncts(query.node))
    choices = [part for part in parts if part.op == "or" and all(map(_is_system, part.args))]
    if not 0 < sum(len(part.args) - 1 for part in choices) < _MOST_CASES:
        return None
    place = parts.index(choices[0])
    first, second = choices[0].args[0], joined("or", TRUTH, choices[0].args[1:])
    cases = ((1, [first]), (1, [second]), (-1, [first, second]))
    terms = [
        Term(sign, _all_of(query, [*parts[:place], *case, *parts[place + 1 :]]))
        for sign, case in cases
    ]
    return Reduction(terms, ("inclusion-exclusion",))


def reduced(query: Query, rules: Sequence[Rule], is_final: Callable[[Query], bool]) -> Reduction:
    """Apply the first rule that fits, again and again, until each term is final or none fits.
    For classes, a rule fits only if the group is known to preserve each of its terms."""
    queries: dict[_Key, Query] = {}
    via: dict[str, None] = {}

    def key_of(query: Query) -> _Key:
        parts = conjuncts(query.node)
        named = (part if part.args or part.op != "builtin" else part.value for part in parts)
        key = frozenset(named), query.n, query.up_to
        queries.setdefault(key, query)
        return key

    @cache
    def expanded(key: _Key) -> dict[_Key, Fraction | int]:
        steps = () if is_final(queries[key]) else (rule(queries[key]) for rule in rules)
        for step in filter(None, steps):
            if all(term.query.is_evidently_invariant for term in step.terms):
                via.update(dict.fromkeys(step.via))
                total = dict[_Key, Fraction | int]()
                for factor, smaller in step.terms:
                    for last, times in expanded(key_of(smaller)).items():
                        total[last] = total.get(last, 0) + factor * times
                return total
        return {key: 1}

    found = expanded(key_of(query))
    return Reduction([Term(x, queries[key]) for key, x in found.items() if x], tuple(via))


def without_negated_bases(query: Query) -> Reduction | None:
    """`A & !monotone` and the like, in terms that the special methods may know."""
    found = reduced(query, [partial(by_complement, is_wanted=analysis.is_base)], lambda _: False)
    return found if found.via else None
