"""A count's time, from short pilot runs: for `--estimate`, and to refuse what is hopeless.

Pilot runs count their work and never read the clock, so a forecast is the same under any load. The
count goes on from where its own method's pilot run ended.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from boolcount.errors import OutOfReachError, SolverError
from boolcount.messages.durations import about
from boolcount.planning.plan import COMPILE_SHARE, Budget, Candidate, Cost
from boolcount.results.answers import Run

LONGEST_UNASKED_SECONDS = 3600.0  # nobody waits longer without having planned for it
QUICK = Budget(pilot_seconds=0.1, setup_seconds=0.2)  # so that a forecast takes about 3 s in all
_THOROUGH = Budget(pilot_seconds=0.7)  # a refusal may follow, and should still come in seconds
_SAFE_GUESS_SECONDS = 10.0  # such a guess may be 300 times too low, and the count still be in time
_GUESS_PENALTY = 3  # guesses are more often too low than too high
_EXTRAPOLATION_ERROR = 1000  # an extrapolation has been so many times too high


def reasons(runs: Iterable[Run]) -> str:
    """Why none of these has counted. Nobody asked for the methods, so their names come last."""
    names: dict[str, list[str]] = {}
    for run in runs:
        names.setdefault(str(run.skipped), []).append(run.method)
    if len(names) == 1:
        return next(iter(names))
    return "; ".join(f"{why} (for {', '.join(methods)})" for why, methods in names.items())


class Forecast:
    def __init__(self, methods: Iterable[Candidate]) -> None:
        willing = (method for method in methods if not method.refusal)
        self._methods = sorted(willing, key=lambda method: method.start_seconds / method.share)
        self._costs: dict[Candidate, Cost] = {}
        self._refused: list[Run] = []

    def _ask(self, method: Candidate, budget: Budget) -> Cost | None:
        try:
            self._costs[method] = method.cost(budget)
        except (OutOfReachError, SolverError) as error:
            self._costs.pop(method, None)
            self._refused.append(Run(method=method.name, skipped=str(error)))
        return self._costs.get(method)

    def _cautious_seconds(self, method: Candidate) -> float:
        seconds, is_sure, _ = self._costs[method]
        compiling = COMPILE_SHARE * method.compile_seconds
        return seconds * (1 if is_sure else _GUESS_PENALTY) + compiling

    def _ranked(self) -> list[Candidate]:
        return sorted(self._costs, key=self._cautious_seconds)

    def _worth_asking(self) -> Iterator[Candidate]:
        """Those to which the scheduler would give a turn before the best so far is done."""
        for method in self._methods:
            worth = method.share * min(map(self._cautious_seconds, self._costs), default=math.inf)
            if method.start_seconds <= worth and method.least_seconds <= worth:
                yield method

    def _best(self) -> tuple[Candidate, Cost]:
        if not self._costs:
            raise OutOfReachError(reasons(self._refused))
        return (best := self._ranked()[0]), self._costs[best]

    def cheapest(self) -> tuple[Candidate, Cost]:
        for method in self._worth_asking():
            self._ask(method, QUICK)
        return self._best()

    def _is_in_time(self, method: Candidate, budget: Budget, longest_guess: float) -> bool:
        if not (cost := self._ask(method, budget)):
            return False
        return cost.seconds <= (LONGEST_UNASKED_SECONDS if cost.is_sure else longest_guess)

    def _is_in_doubt(self, method: Candidate) -> bool:
        """Whether a longer pilot run of it could decide against a refusal."""
        if (own := self._costs[method]).is_sure:
            return False
        best = next(cost for m in self._ranked() if not (cost := self._costs[m]).is_sure)
        is_near = best.seconds < _EXTRAPOLATION_ERROR * LONGEST_UNASKED_SECONDS
        says_little = (best.is_extrapolated and is_near) or best.seconds == math.inf
        return says_little or own.seconds <= LONGEST_UNASKED_SECONDS

    def require_in_time(self) -> None:
        """Refuse the count unless some method expects to finish it within an hour. All the short
        pilot runs come before any longer one."""
        if any(self._is_in_time(m, QUICK, _SAFE_GUESS_SECONDS) for m in self._worth_asking()):
            return
        in_doubt = filter(self._is_in_doubt, self._ranked())
        if any(self._is_in_time(m, _THOROUGH, LONGEST_UNASKED_SECONDS) for m in in_doubt):
            return
        method, cost = self._best()
        if cost.seconds == math.inf:
            took = "no method can tell how long it would take"
        elif cost.is_sure:
            took = f"it would take {about(cost.seconds)}, by {method.name}"
        else:
            took = "it would take over an hour, as far as pilot runs can tell"
        raise OutOfReachError(f"{took}. To start all the same, give a --timeout or a --checkpoint")
