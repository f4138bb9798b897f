"""Boolean networks: a rule for each target, which is a function of the variables that it names.

BoolNet writes `target, rule`, BooleanNet `target* = rule`, and the Cell Collective `target = rule`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from boolcount.formats.functions.expressions import Expressions
from boolcount.formats.functions.reading import MAX_LENGTH, Contents, Reading, bodies
from boolcount.formats.functions.tokens import GENE, WORDS, index_of
from boolcount.formats.functions.words import WORD_OPERATOR, Source
from boolcount.models import limits
from boolcount.models.language.source import Place

_HEADER = re.compile(r"(?i)\"?targets\"?\s*[,;\t]\s*\"?(factors|functions)\b.*")
_BNET_LINES = [
    re.compile(rf"\"?({GENE})\"?\s*[,\t]\s*\"?([^\"]*)\"?"),
    re.compile(r"\"?(\w[^;\s\"]*)\"?\s*;\s*\"?([^\"]*)\"?"),
]
_NOW, _NEXT = r"\(\s*t\s*\)", r"\*|['’′]|\(\s*t\s*\+\s*1\s*\)"
_ASSIGNMENT = re.compile(rf"(?:[0-9]+\s*:\s*)?({GENE})\s*(?:({_NEXT})\s*)?:?=(?![=>])(.*?);?")
"""BooleanNet may give a rule a rank, as in `2: A* = B`."""
_TRIPLE = r"\((?:[-+.\deE\s]+,){2}[-+.\deE\s]+\)"
"""BooleanNet's concentration, decay and threshold."""
_INITIAL_STATE = re.compile(rf"(?:{GENE}\s*=\s*)+(?:True|False|Random|{_TRIPLE})")
_COIN = "Random"
_PROBABILITY = re.compile(r'([,;\t])[ "]*([0-9.]+(?:[eE][-+]?[0-9]+)?)"?$')
_TEMPORAL = re.compile(r"\[\s*(-|[^\W\d])|\btime(is|gt|lt)\s*\(")
_FIRST_LINES = 100
"""That are enough to tell a .bnet without its header."""


class Rule(NamedTuple):
    target: str
    text: str
    place: Place


def _bnet_line(line: str) -> re.Match[str] | None:
    matches = (form.fullmatch(line) for form in _BNET_LINES if len(line) <= MAX_LENGTH)
    return next((match for match in matches if match and match[1] not in ("0", "1")), None)


def is_bnet(text: str) -> bool:
    """By its header; or else its first lines are all rules, and one has an operator."""
    lines = [line for _, line in islice(bodies(text), _FIRST_LINES)]
    if lines and _HEADER.match(lines[0]):
        return True
    rules = list(map(_bnet_line, lines))
    return all(rules) and any(rule and re.search(r"[&|!]", rule[2]) for rule in rules)


def _without_probability(line: str, start: Place) -> str:
    """It follows the same separator as the rule does; CYCD3;1 may be a gene."""
    last = _PROBABILITY.search(line)
    rule = last and _bnet_line(line[: last.start()].rstrip())
    if not (last and rule and last[1] in line[rule.end(1) : rule.start(2)]):
        return line
    if not re.fullmatch(r"1(\.0*)?([eE][-+]?0+)?", last[2]):
        raise start.at(last.start(2)).error("probabilities other than 1 are not read")
    return rule[0]


def _bnet_rules(origin: Place) -> Iterator[Rule]:
    targets = set()
    for offset, line in bodies(origin.text):
        start = origin.at(offset)
        if _HEADER.match(line):
            continue
        if not (match := _bnet_line(_without_probability(line, start))):
            raise start.error("expected a target, a comma and its rule")
        rule = Rule(match[1], match[2], start.at(match.start(2)))
        if rule.target in targets:
            raise start.error("expected one rule for each target")
        if timed := _TEMPORAL.search(rule.text):
            raise rule.place.at(timed.start()).error(
                "BoolNet's delays and time predicates are not read; "
                "give a delayed gene a name of its own"
            )
        targets.add(rule.target)
        yield rule


def _network(
    rules: list[Rule], n: int | None, form: str | None, source: Source, remark: str = "",
    has_coin: bool = False,
) -> Contents:  # fmt: skip
    """A rule that is too wide is left out, and so is one that flips BooleanNet's coin."""
    texts, targets = [rule.text for rule in rules], {rule.target for rule in rules}
    expressions = Expressions(texts, None, form, targets, source)
    kept: list[tuple[Rule, list[str]]] = []
    too_wide: list[tuple[Rule, list[str]]] = []
    by_chance: list[tuple[Rule, list[str]]] = []
    for rule in rules:
        names = expressions.names_in(rule.text)
        if has_coin and _COIN in names and _COIN not in targets:
            by_chance.append((rule, [name for name in names if name != _COIN]))
            continue
        if n not in (None, len(names)):
            raise rule.place.error(f"this rule means n={len(names)}, not n={n}")
        (too_wide if len(names) > limits.TABLE_VARIABLES else kept).append((rule, names))
    if too_wide and not kept:
        (rule, names), limit = too_wide[0], f"the limit is {limits.TABLE_VARIABLES}"
        raise rule.place.error(f"this rule names {len(names)} variables, and {limit}")

    def readings() -> Iterator[Reading]:
        for rule, names in kept:
            one = expressions.read(rule.text, rule.place, names)
            taken = "bnet" if source == Source.NAMES else one.form
            yield one._replace(form=taken, name=rule.target, variables=tuple(names), note=remark)

    left_out = tuple((rule.target, len(names)) for rule, names in too_wide + by_chance)
    return Contents(readings(), sum(1 << len(names) for _, names in kept), left_out, True)


def read_bnet(origin: Place, n: int | None) -> Contents:
    return _network(list(_bnet_rules(origin)), n, None, Source.NAMES)


def _refer_to_each_other(rules: list[Rule]) -> bool:
    """Or else they have the marks of a network: numbered targets, or genes with AND and OR."""
    targets = {rule.target for rule in rules}
    words = {word for rule in rules for word in WORDS[True].findall(rule.text)}
    has_tables = any(re.fullmatch(r"[0-9]{2,}|0[xb]\w+", word) for word in words - targets)
    if has_tables or any(re.search(r"[{≥≤]|[<>]=(?![=>])|^\s*\[", rule.text) for rule in rules):
        return False  # functions in other forms, each with a name
    if not words.isdisjoint(targets) or all(index_of(target) is not None for target in targets):
        return True
    has_word_operators = any(WORD_OPERATOR.search(rule.text) for rule in rules)
    is_of_genes = len(rules) > 1 or not re.fullmatch(r"\w+", rules[0].target)
    return is_of_genes and has_word_operators and all(index_of(word) is None for word in words)


def assigned_rules(origin: Place, n: int | None) -> tuple[list[Rule], list[bool], bool] | None:
    """If all the lines are `target = rule` and make a network: the rules, which look like initial
    states, and whether a target has a mark. With n given, rules in plain names are no network."""
    rules, states, is_marked = [], [], False
    for offset, line in bodies(origin.text):
        if len(line) > MAX_LENGTH or not (match := _ASSIGNMENT.fullmatch(line)):
            return None
        text = re.sub(_NOW, lambda now: " " * len(now[0]), match[3]) if match[2] else match[3]
        rules.append(Rule(match[1], text, origin.at(offset + match.start(3))))
        states.append(not match[2] and bool(_INITIAL_STATE.fullmatch(line)))
        is_marked |= bool(match[2])
    if not rules or not (is_marked or _refer_to_each_other(rules)):
        return None
    if n is not None and all(re.fullmatch(r"\w+", rule.target) for rule in rules):
        return None
    return rules, states, is_marked


def assigned_network(origin: Place, n: int | None, form: str | None) -> Contents | None:
    if not (found := assigned_rules(origin, n)):
        return None
    (rules, states, is_marked), remark = found, ""
    if is_marked and any(states):
        rules = [rule for rule, is_state in zip(rules, states, strict=True) if not is_state]
        remark = "lines such as A = True, without a *, are initial states, and are passed over"
    return _network(rules, n, form, Source.NETWORK, remark, has_coin=is_marked)
