"""Functions as expressions, in any names: logic's, a program's, or an engineer's algebra."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, partial

from boolcount.formats.functions.evaluating import evaluate
from boolcount.formats.functions.numbering import Numbering, shown
from boolcount.formats.functions.reading import Reading, in_natural_order
from boolcount.formats.functions.words import Source, Words
from boolcount.models.language.source import Place
from boolcount.models.truth_table import from_word, variable_word

_PLUS = (
    "+ is OR to an engineer and XOR to a cryptographer, and here they differ; "
    "say which with --from dnf or --from anf, or write | or ^"
)


class Expressions:
    """Those of one file. They share the reading of their words, and the numbers of their variables.
    `others` has the names on the lines that are no expressions."""

    def __init__(
        self,
        texts: Collection[str],
        n: int | None = None,
        form: str | None = None,
        known: Collection[str] = (),
        source: Source = Source.LINES,
        others: Iterable[Collection[str]] = (),
    ) -> None:
        self._form, self._words = form, Words(texts, form, known, source)
        self._warning = self._words.warning()
        self.numbering = Numbering([*map(self._words.names, texts), *others], n)

    def names_in(self, text: str) -> list[str]:
        return in_natural_order(self._words.names(text))

    def _first(self, text: str, start: Place, wanted: Collection[str]) -> Place:
        """Of these names or symbols."""
        return start.at(next(at for _, piece, at in self._words.tokens(text) if piece in wanted))

    def _table(self, text: str, start: Place, numbers: Mapping[str, int], n: int) -> int:
        table_of = cache(lambda name: variable_word(n, numbers[name]))
        words, every_point = self._words, (1 << 2**n) - 1

        def table(plus: str) -> int:
            tokens = words.tokens(text)
            return evaluate(tokens, start, table_of, plus, words.is_algebra(text)) & every_point

        found = table("^" if self._form == "anf" else "|")
        if "+" in text and not self._form and found != table("^"):
            raise self._first(text, start, "+").error(_PLUS)
        return found

    def read(self, text: str, start: Place, variables: Sequence[str] | None = None) -> Reading:
        """The `variables`, if given, are all that there are, in order."""
        first = partial(self._first, text, start)
        numbers, names = self.numbering.of_line(self._words.names(text), variables, first)
        function = from_word(self._table(text, start, numbers, len(names)), len(names))
        form = self._form or "expression"
        return Reading(function, form, variables=shown(names), warning=self._warning)
