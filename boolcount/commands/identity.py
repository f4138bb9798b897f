"""Which command a checkpoint belongs to."""

from __future__ import annotations

from collections.abc import Sequence

from boolcount.messages.quoting import listed, shortened
from boolcount.models.language.printing import stored_text, unparse
from boolcount.models.language.syntax import instantiate
from boolcount.queries.questions import Case
from boolcount.work.job import fingerprint


def identity_of(cases: Sequence[Case], methods: Sequence[str] | None) -> tuple[str, str]:
    """What a checkpoint belongs to. Part of format version 1: a change needs a migration."""
    asked = [case.query.identity for case in cases]
    numbers = [stored_text(instantiate(x, case.query.n)) for case in cases for x in case.numbers]
    question, first, last = cases[0].question, cases[0].query, cases[-1].query
    ns = f"{first.n}" if first.n == last.n else f"{first.n}..{last.n}"
    is_one = question is cases[-1].question
    what = f"{shortened(question.label)}, up to {first.up_to}" if is_one else "table"
    how = ",".join(methods) if methods else "verify"
    by = shortened(listed(map(unparse, question.numbers)))
    split = f"by {by}, " if by else "by weight, " * first.by_weight
    return fingerprint(asked, sorted(methods or ()), *numbers), f"{what}, n={ns}, {split}{how}"
