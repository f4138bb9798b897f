"""`oeis`: what a draft says of a question, and the search for its terms."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from boolcount.errors import OutOfReachError, SolverError
from boolcount.formats import bfile, stripped
from boolcount.formats.drafts import SHOWN_FAMILIES, Subject
from boolcount.formats.stripped import Match
from boolcount.messages.quoting import listed
from boolcount.models.language.printing import unparse
from boolcount.models.truth_table import from_word
from boolcount.queries.questions import Case, Let, Question
from boolcount.results.answers import case_name
from boolcount.work.context import within
from boolcount.work.turns import Turn

_LARGEST_EXAMPLE_N = 3  # past it, a family no longer fits a line
_EXAMPLE_SECONDS = 5.0  # for all the listings; an entry can do without an example
_MOST_EXAMPLES = 32


def _ranges(let: Let) -> str:
    ends = ((unparse(low), unparse(high)) for low, high in let.ranges)
    return ",".join(low if low == high else f"{low}..{high}" for low, high in ends)


def _command(question: Question, first: int, last: int) -> str | None:
    """None for a property that was written in Python."""
    parts = (part for tree in (question.written, *question.numbers) for part in tree.walk())
    if any(part.op in ("python", "predicate") for part in parts):
        return None
    words = [
        "boolcount",
        "verify",
        unparse(question.written, expand=True),
        "-n",
        f"{first}..{last}",
    ]
    words += ["--up-to", question.up_to] * (question.up_to != "none")
    words += ["--by-weight"] * question.by_weight
    words += (word for x in question.numbers for word in ("--by", unparse(x, expand=True)))
    words += (word for let in question.lets for word in ("--let", f"{let.name}={_ranges(let)}"))
    return shlex.join(words)


def _across(question: Question, has_rows: bool) -> str:
    if question.by_weight:
        return "with k sets, 0 <= k <= 2^n"
    if question.numbers:
        return f"with {unparse(question.numbers[0])} equal to k"
    return f"for {listed(f'{let.name} = {_ranges(let)}' for let in question.lets)}" * has_rows


def subject_of(cases: Sequence[Case], examples: dict[str, list[str]]) -> Subject:
    """It refuses a question whose terms would make no entry."""
    question, widths = cases[0].question, Counter(case.query.n for case in cases)
    has_rows = max(widths.values()) > 1
    bfile.require_consecutive(list(widths), False, "an entry")
    bfile.require_one_triangle(len(question.numbers) + question.by_weight + has_rows, "an entry")
    given = "".join(f", with {let.name} = {_ranges(let)}" for let in question.lets if not has_rows)
    return Subject(
        label=question.label + given,
        formula=unparse(question.written, expand=True) + given,
        up_to=question.up_to,
        across=_across(question, has_rows),
        widths=widths,
        command=partial(_command, question),
        examples=examples,
    )


def list_examples(cases: Sequence[Case], examples: dict[str, list[str]]) -> None:
    """The first members of the small cases, or of the first n."""
    from boolcount.runs.filtering import listing

    def work() -> None:
        most = max(_LARGEST_EXAMPLE_N, cases[0].query.n)
        for case in islice((case for case in cases if case.query.n <= most), _MOST_EXAMPLES):
            words = islice(chain.from_iterable(listing(case)), SHOWN_FAMILIES)
            families = [from_word(word, case.query.n).to_sets() for word in words]
            families.sort(key=lambda text: (text.count("{"), len(text), text))
            examples[case_name(case.query.n, case.let)] = families

    with suppress(OutOfReachError, SolverError):
        within(_EXAMPLE_SECONDS, work, Turn.seconds)


def search(text: str, terms: list[int]) -> list[Match]:
    """The terms themselves come first, and then the matches with the most terms."""
    from boolcount.theory.sequences import transforms

    found = stripped.matches(text, transforms(terms))
    return sorted(found, key=lambda x: (x.transform != "none", x.transform != "shift", -x.terms))
