"""The public function that drafts an entry for the OEIS."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Unpack

from boolcount._api.arguments import Options, keeping_results, values_of_n
from boolcount._api.counting import Verifying
from boolcount._api.questions import By, Lets, question_for
from boolcount.formats.drafts import Draft
from boolcount.formats.stripped import read_stripped
from boolcount.messages.quoting import FilePath
from boolcount.models.python.property import Property
from boolcount.results.answers import Result
from boolcount.work.runner import Runner


def oeis(
    prop: Property | str,
    n: int | Iterable[int],
    *,
    search: FilePath | None = None,
    methods: str | Sequence[str] | None = None,
    up_to: str = "none",
    by_weight: bool = False,
    by: By = None,
    let: Lets = None,
    against: FilePath | None = None,
    **options: Unpack[Options],
) -> Draft:
    """Verify the terms, and draft an entry from those that `agree`, up to the first that does not.

    `search` names a copy of the OEIS's file `stripped`, in which the terms are then looked up.

    >>> import boolcount as bc
    >>> bc.oeis(bc.antichain & bc.covering, range(5)).terms
    [2, 1, 2, 9, 114]
    """
    from boolcount.commands import drafting

    ns = values_of_n(n)
    cases, examples = question_for(prop, up_to, by_weight, by, let).cases(ns), dict[str, Any]()
    subject, run = drafting.subject_of(cases, examples), Verifying(cases, methods, against)
    find = None if search is None else partial(drafting.search, read_stripped(search))

    def drafted(results: list[Result]) -> Draft:
        return Draft(run.compared(results), subject, find)

    def work(runner: Runner) -> Draft:
        drafting.list_examples(cases, examples)
        return Draft(run.work(runner), subject, find)

    return keeping_results(work, options, collected=drafted)
