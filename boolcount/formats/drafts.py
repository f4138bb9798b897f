"""A draft of an OEIS entry, in the internal format of oeis.org/eishelp1.html."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain, groupby
from typing import NamedTuple

from boolcount.formats import bfile
from boolcount.formats.output import Results, as_json, format_named
from boolcount.formats.stripped import LEAST_TERMS, Match
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import printable
from boolcount.results.answers import Result, case_name

_NUMBER = "A000000"  # the OEIS gives out the real one
_DATA_LENGTH, _DATA_WIDTH = 260, 69  # the style sheet's three lines of terms
_LONGEST_NAMED = 60  # a longer formula is left to the comment
_SHOWN_ROWS, _SHOWN_MATCHES = 8, 20
SHOWN_FAMILIES = 16
_GROUPS = {
    "none": "",
    "perm": "permutation of the elements",
    "np": "permutation and negation of the variables",
    "npn": "NPN-equivalence",
    "n": "negation of the variables",
    "nn": "negation of the variables and of the output",
    "linear": "linear equivalence",
    "affine": "affine equivalence",
    "ea": "extended affine equivalence",
    "cyclic": "rotation of the elements",
    "dihedral": "rotation and reflection of the elements",
}


class Subject(NamedTuple):
    """What an entry says of its question."""

    label: str
    formula: str
    """With its definitions written out."""
    up_to: str
    across: str
    """What the column k of a triangle means, if it is one."""
    widths: Mapping[int, int]
    """The number of results for each n."""
    command: Callable[[int, int], str | None]
    """That verifies the terms from one n to another."""
    examples: Mapping[str, Sequence[str]]
    """The first members as families, by the name of their case."""


class Draft(Results):
    """Verified results, with the draft `entry` that their confirmed terms make.

    >>> import boolcount as bc
    >>> bc.oeis(bc.monotone, range(4)).address
    'https://oeis.org/search?q=2,3,6,20'
    """

    def __init__(
        self,
        results: Iterable[Result],
        subject: Subject,
        search: Callable[[list[int]], list[Match]] | None = None,
    ) -> None:
        super().__init__(results)
        self._rows, self.remarks = dict[int, list[int]](), list[str]()
        """What was left out, and why."""
        for n, width in subject.widths.items():
            if why := self._add_row(n, width):
                self.remarks.append(f"the draft stops before n={n}, which {why}")
                break
        self.terms = list(chain.from_iterable(self._rows.values()))
        """The confirmed ones. A triangle is read by rows."""
        if len(self.terms) < LEAST_TERMS:
            self.remarks.append(f"an entry, and a search, need at least {LEAST_TERMS} terms")
        elif len(self._data) < len(self.terms):
            self.remarks.append("the further terms belong in a b-file: give --format bfile")
        self.matches = search(self.terms) if search else None
        """Of the search, the closest first; None if there was none."""
        self.entry = "".join(self._lines(subject)) if self.terms else ""
        self.address = f"https://oeis.org/search?q={','.join(self._data)}"
        """Of a search for the terms."""

    def _add_row(self, n: int, width: int) -> str | None:
        """Or else say why not."""
        results = [result for result in self if result.n == n]
        if weak := next((result for result in results if result.verdict != "agree"), None):
            return f"has the status {weak.verdict}, and not agree"
        if len(results) < width:
            return "is unfinished"
        rows = [bfile.row_of(r) if r.by or r.weights else [r.count or 0] for r in results]
        if None in rows:
            return "is no row of a triangle"
        self._rows[n] = [term for row in rows for term in row or ()]
        return None

    @cached_property
    def _data(self) -> list[str]:
        texts = list(map(to_digits, self.terms))
        fitting = sum(end <= _DATA_LENGTH for end in accumulate(len(x) + 1 for x in texts))
        return texts[: max(LEAST_TERMS, fitting)]

    def _example(self, subject: Subject) -> Iterator[str]:
        if subject.across:
            yield "Triangle begins:"
            rows = list(self._rows.values())[:_SHOWN_ROWS]
            yield from (f"  {', '.join(map(to_digits, row))};" for row in rows)
        cases = ((case_name(r.n, r.let), r) for r in self if r.n in self._rows and r.count)
        known = [(name, result) for name, result in cases if subject.examples.get(name)]
        few = [pair for pair in known if (pair[1].count or 0) <= SHOWN_FAMILIES]
        for name, result in few[-1:] or known[:1]:
            families, count = subject.examples[name], to_digits(result.count or 0)
            term = count if subject.across else f"a({result.n}) = {count}"
            kind = "families" if result.up_to == "none" else "inequivalent families"
            said = f"the {term} {kind} {'are' if few else 'include'}"
            said = said.replace("families are", "family is") if result.count == 1 else said
            yield f"For {name.replace('=', ' = ')}, {said}:"
            for _, alike in groupby(families if few else families[:3], lambda x: x.count("{")):
                yield f"  {'; '.join(alike)}"

    def _name(self, subject: Subject) -> str:
        is_short = len(subject.label) <= _LONGEST_NAMED
        condition = subject.label if is_short else "the condition in the comments"
        group = f", up to {_GROUPS[subject.up_to]}" * (subject.up_to != "none")
        counted = f"umber of families of subsets of {{1..n}} that satisfy {condition}{group}"
        if not subject.across:
            return f"N{counted}."
        shape = "Triangle" if self._is_regular else "Irregular triangle"
        return f"{shape} read by rows: T(n,k) is the n{counted}, {subject.across}."

    @property
    def _is_regular(self) -> bool:
        return all(len(row) == k for k, row in enumerate(self._rows.values(), 1))

    def _lines(self, subject: Subject) -> Iterator[str]:
        first, last = min(self._rows), max(self._rows)
        shape = [("tabl" if self._is_regular else "tabf")] * bool(subject.across)
        keywords = ["nonn", *shape, *["more"] * (len(self._data) == len(self.terms))]
        large = next((place for place, term in enumerate(self.terms, 1) if term > 1), 1)
        command = subject.command(first, last)
        fields = [
            ("I", ""),
            *zip("STU", _data_lines(self._data), strict=False),
            ("N", self._name(subject)),
            ("C", "A family is a Boolean function of n variables: f(x) says that x is in it."),
            ("C", f"In the language of boolcount, the condition is: {subject.formula}."),
            *(("e", line) for line in self._example(subject)),
            *[("o", f"(Shell) {command}")] * bool(command),
            ("K", ",".join(keywords)),
            ("O", f"{first},{large}"),
        ]
        for letter, text in fields:
            yield (
                f"%{letter} {_NUMBER} {printable(text)}".rstrip()
                .encode("ascii", "replace")
                .decode()
                + "\n"
            )

    def _found(self) -> list[str]:
        lines = [
            f"{x.oeis} has the same {x.terms} terms"
            + {"none": "", "shift": ", with a shift"}.get(
                x.transform, f", transform: {x.transform}"
            )
            for x in (self.matches or [])[:_SHOWN_MATCHES]
        ]
        if (left := len(self.matches or ()) - len(lines)) > 0:
            lines.append(f"--format json also has {left} more matches")
        return lines or ["no sequence in the file matches"] * (self.matches is not None)

    def format(self, name: str = "table", *, verbose: bool = False) -> str:
        """The draft, for `table`; or what `verify --format NAME` prints, with more fields in JSON.

        >>> import boolcount as bc
        >>> bc.oeis(bc.monotone, range(4)).format().splitlines()[1]
        '%S A000000 2,3,6,20'
        """
        if (name := format_named(name)) == "json":
            found = {} if self.matches is None else {"matches": [x._asdict() for x in self.matches]}
            results = [result.to_json() for result in self]
            return as_json(results=results, entry=self.entry, address=self.address, **found)
        if name != "table" or not self.entry:
            return super().format(name, verbose=verbose)
        detail = super().format(name, verbose=True) + "\n" if verbose else ""
        advice = [*self._found(), f"Search before you submit: {self.address}"]
        return f"{detail}{self.entry}\n" + "".join(f"{line}\n" for line in advice)


def _data_lines(terms: Sequence[str]) -> list[str]:
    """At most three. Each but the last ends in a comma."""
    lines = [""]
    for term in terms:
        if lines[-1] and len(lines[-1] + term) >= _DATA_WIDTH and len(lines) < 3:
            lines.append("")
        lines[-1] += f"{term},"
    return [*lines[:-1], lines[-1].rstrip(",")]
