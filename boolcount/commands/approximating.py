"""`approximate`: an estimate for each case, with the time shared among them."""

from __future__ import annotations

from collections.abc import Sequence

from boolcount.commands.identity import identity_of
from boolcount.queries.questions import Case
from boolcount.results.answers import case_name
from boolcount.results.approximations import Approximation
from boolcount.runs.approximating.approximation import Approximator, require_approximable
from boolcount.work.runner import Runner


def approximate(
    cases: Sequence[Case], error: float, seed: int, runner: Runner
) -> list[Approximation]:
    """Each case has at most one number."""
    for case in reversed(cases):
        case.require_typed()
        require_approximable(case.query, next(iter(case.numbers), None))
    runner.begin(lambda: identity_of(cases, [f"approximate with seed {seed}"]))
    for done, case in enumerate(cases):

        def keep(result: Approximation, case: Case = case) -> None:
            runner.keep(case.labelled(result), is_final=False)

        seconds = runner.spare_seconds / (len(cases) - done)
        approximator = Approximator(case.query, next(iter(case.numbers), None), error, seed, runner)
        runner.keep(result := case.labelled(approximator.run(seconds, keep)))
        runner.tell(result.n, f"{case_name(result.n, result.let)}: {result}")
    return list(runner.results)
