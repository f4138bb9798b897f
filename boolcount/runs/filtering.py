"""Predicates in Python: the members of the typed property are listed, and each is put to them."""

from __future__ import annotations

import random
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from boolcount.errors import (
    InconsistencyError,
    InputError,
    NotInvariantError,
    OutOfReachError,
)
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import listed, shortened
from boolcount.models import limits
from boolcount.models.language.syntax import Predicate
from boolcount.models.symmetry.groups import FLIP, GROUPS, group_order, with_implied
from boolcount.models.truth_table import TruthTable, from_word
from boolcount.queries.invariance import require_invariance
from boolcount.queries.query import Query
from boolcount.queries.questions import Case
from boolcount.results.answers import Key, Result
from boolcount.results.columns import confirmed_alike, tally
from boolcount.runs import members, orbits
from boolcount.runs.distributions import ByValue
from boolcount.runs.ways import LISTING, Count, Keep, Way
from boolcount.work.context import current, stop_if_asked
from boolcount.work.progress import Stage

_TESTED_CLASSES, _IMAGES = 64, 2  # on which a declared invariance is tested, and images of each
_STEPS_A_VARIABLE = 8  # of a random walk on the generators, which then ends nearly anywhere
_SMALL_CHUNK = 256  # so that progress shows, and the first functions come soon


def answer_of(predicate: Predicate, table: TruthTable) -> bool:
    stop_if_asked()
    try:
        if (answer := predicate.function(table)) is None:
            raise TypeError("it returned None, and not True or False")
        return bool(answer)
    except Exception as error:
        what = f"{type(error).__name__}: {shortened(str(error), 200)}"
        where = f"on the function {shortened(str(table), 300)}"
        raise InputError(f"the predicate {predicate.name} failed {where}, with {what}") from error


class Filter:
    """On the functions of one n, or on one of each class under `group`."""

    def __init__(self, predicates: Sequence[tuple[Predicate, bool]], n: int, group: str) -> None:
        self._predicates, self._n, self._group = predicates, n, group
        self._moves, self._rng = orbits.moves_on_words(group, n), random.Random(0)
        self._seen = 0
        self.name = listed(predicate.name for predicate, _ in predicates)
        for predicate, _ in predicates:
            if not is_subgroup(group, predicate.group):
                raise InputError(
                    f"classes up to {group} need a predicate that the group preserves. If it does, "
                    f'say so: bc.predicate({predicate.name}, invariant_under="{group}")'
                )

    def _require_alike(self, predicate: Predicate, word: int, answer: bool) -> None:
        image = word
        for _ in range(_IMAGES):
            for move in self._rng.choices(
                self._moves, k=_STEPS_A_VARIABLE * self._n + self._rng.randrange(2)
            ):
                image = move(image)
            if image != word and answer_of(predicate, from_word(image, self._n)) != answer:
                raise NotInvariantError(
                    f"{predicate.name} is not invariant under {self._group}: it is {answer} for "
                    f"{from_word(word, self._n)}, and {not answer} for "
                    f"{from_word(image, self._n)} of the same class"
                )

    def keeps(self, word: int) -> bool:
        """Invariance is tested on the first classes, and on ever fewer of the later ones."""
        self._seen += 1
        is_tested = self._moves and self._rng.randrange(self._seen) < _TESTED_CLASSES
        for predicate, wanted in self._predicates:
            answer = answer_of(predicate, from_word(word, self._n))
            if is_tested:
                self._require_alike(predicate, word, answer)
            if answer != wanted:
                return False
        return True


def is_subgroup(group: str, whole: str) -> bool:
    return GROUPS[group] <= with_implied(GROUPS[whole])


def in_small_chunks(chunks: Iterable[list[int]]) -> Iterator[list[int]]:
    return (x[k : k + _SMALL_CHUNK] for x in chunks for k in range(0, len(x), _SMALL_CHUNK))


def listing(case: Case) -> Iterator[list[int]]:
    """As `members.listing`, of those that the predicates keep."""
    if not case.predicates:
        return members.listing(case.query)
    keeps = Filter(case.predicates, case.query.n, case.query.up_to).keeps
    return (list(filter(keeps, words)) for words in in_small_chunks(members.listing(case.query)))


class Filtered(Way):
    def __init__(self, case: Case) -> None:
        super().__init__(replace(case.query, by_weight=False))
        self._case = case

    def _split(self, query: Query) -> ByValue | None:
        return ByValue(query, *self._case.numbers) if self._case.numbers else None

    def require_valid(self) -> None:
        Filter(self._case.predicates, self._query.n, self._query.up_to)
        if split := self._split(self._query):
            split.require_valid()

    def _listed(self) -> Query:
        """A count of functions lists their classes, under the largest group that keeps it all."""
        query, declared = self._query, [predicate.group for predicate, _ in self._case.predicates]
        if query.up_to != "none" or query.n > limits.LISTED_CLASS_VARIABLES:
            return query
        groups = [group for group in GROUPS if all(is_subgroup(group, x) for x in declared)]
        for group in sorted(groups, key=lambda group: -group_order(group, query.n)):
            if not (self._case.query.by_weight and FLIP in GROUPS[group]):
                with suppress(NotInvariantError):
                    require_invariance(classes := replace(query, up_to=group))
                    if split := self._split(classes):
                        split.require_valid()
                    return classes
        return query

    def _chunks(self, query: Query, amount: int, name: str) -> Iterator[list[int]]:
        turn, done = current().turn, 0
        turn.stage = stage = Stage(f"n={query.n} {name}", turn.seconds, total=amount)
        for words in in_small_chunks(members.listing(query)):
            yield words
            stage.done = done = done + len(words)

    def _tally(self, query: Query, amount: int, total: Result) -> Counter[Key]:
        """By weight, or by the numbers. With a verified total, the listing is tested too."""
        n, split, counts = query.n, self._split(query), Counter[Key]()
        test, listed_in_all, last = Filter(self._case.predicates, n, query.up_to), 0, -1
        group = "none" if query is self._query else query.up_to
        for words in self._chunks(query, amount, test.name):
            if total.status:
                is_rising = all(map(int.__lt__, [last, *words], words))
                if not (is_rising and all(members.values_on(query.node, n, words))):
                    raise InconsistencyError("the listing has a stray function, or has one twice")
                last = words[-1]
            sizes = dict(zip(words, orbits.class_sizes(words, group, n), strict=True))
            listed_in_all, kept = (
                listed_in_all + sum(sizes.values()),
                list(filter(test.keeps, words)),
            )
            keys = split.by_definition(kept) if split else map(int.bit_count, kept)
            for word, key in zip(kept, keys, strict=True):
                counts[key] += sizes[word]
        if listed_in_all != total.count:
            both = f"{listed_in_all} members, and the count is {total.count}"
            raise InconsistencyError(f"the listing of {shortened(query.label)} has {both}")
        return counts

    def _verified(self, result: Result, total: Result) -> Result:
        """It is never `agree`, as only one piece of code says what the predicate means."""
        name = Filter(self._case.predicates, self._query.n, "none").name
        listing = f"the listing of {shortened(total.property)}"
        if total.status == "agree":
            said = f"Two families of methods confirm {listing}, but nothing can confirm {name}."
            result = replace(result, status="checked", checks=(LISTING,))
        else:
            said = f"Nothing can confirm {name}, and {listing} is only {total.status}."
            result = replace(result, status="unconfirmed")
        confirmations = confirmed_alike(result, dict(result.distribution or ()))
        return replace(result, missing=said, notes=(said,), confirmations=confirmations)

    def result(self, count: Count, confirm: Count | None, may_list: bool, keep: Keep) -> Result:
        started, query, asked = time.perf_counter(), self._listed(), self._case.query
        total = count(query, lambda _: None)
        if (amount := total.count or 0) > limits.PREDICATE_CALLS:
            kind = "members" if query.up_to == "none" else "classes"
            raise OutOfReachError(
                f"{shortened(query.label)} has {shortened(to_digits(amount))} {kind} at n={query.n}"
                f", and a predicate is called on at most {limits.PREDICATE_CALLS}. Narrow the "
                "typed property, or declare a group with invariant_under"
            )
        if confirm or query is not self._query:
            total = (confirm or count)(self._query, lambda _: None)
        if total.count is None:
            return total
        counts = self._tally(query, amount, total)
        result = Result(
            property=asked.label,
            n=asked.n,
            up_to=asked.up_to,
            count=counts.total(),
            method=LISTING,
            seconds=time.perf_counter() - started,
            weights=tuple(counts[w] for w in range(2**asked.n + 1)) if asked.by_weight else None,
            distribution=tally(counts.items()) if self._case.numbers else None,
        )
        return self._verified(result, total) if confirm else result
