"""`approximate`: an estimate for each query, with the time shared among them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from boolcount.commands.identity import identity_of
from boolcount.models.language.syntax import Node
from boolcount.queries.query import Query
from boolcount.results.approximations import Approximation
from boolcount.runs.approximating.approximation import Approximator, require_approximable
from boolcount.work.runner import Runner


def approximate(
    queries: Sequence[Query], by: Node | None, error: float, seed: int, runner: Runner
) -> list[Approximation]:
    for query in reversed(queries):
        require_approximable(query, by)
    runner.begin(lambda: identity_of(queries, [f"approximate with seed {seed}"], by))
    for done, query in enumerate(queries):
        seconds = runner.spare_seconds / (len(queries) - done)
        approximator = Approximator(query, by, error, seed, runner)
        runner.keep(result := approximator.run(seconds, partial(runner.keep, is_final=False)))
        runner.tell(query.n, f"n={query.n}: {result}")
    return list(runner.results)
