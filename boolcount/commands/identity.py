"""Which command a checkpoint belongs to."""

from __future__ import annotations

from collections.abc import Sequence

from boolcount.messages.quoting import shortened
from boolcount.models.language.printing import stored_text, unparse
from boolcount.models.language.syntax import Node, instantiate
from boolcount.queries.query import Query
from boolcount.work.job import fingerprint


def identity_of(
    queries: Sequence[Query], methods: Sequence[str] | None, by: Node | None
) -> tuple[str, str]:
    """What a checkpoint belongs to. Part of format version 1: a change needs a migration."""
    asked = [query.identity for query in queries]
    first, last = queries[0], queries[-1]
    ns = f"{first.n}" if first.n == last.n else f"{first.n}..{last.n}"
    what = (
        f"{shortened(first.label)}, up to {first.up_to}" if first.label == last.label else "table"
    )
    how = ",".join(methods) if methods else "verify"
    number = [stored_text(instantiate(by, q.n)) for q in queries] if by else []
    split = f"by {shortened(unparse(by))}, " if by else "by weight, " * first.by_weight
    return fingerprint(asked, sorted(methods or ()), *number), f"{what}, n={ns}, {split}{how}"
