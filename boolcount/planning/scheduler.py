"""Which methods run, in what order and for how long: for `auto`, `verify` and `dimacs` alike.

Costs come from counting work and never from the clock, so a choice or a refusal is the same under
any load. The clock only tells when a cost has proved too low. No method is named here.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

from boolcount.errors import InconsistencyError, OutOfMemoryError, OutOfReachError, SolverError
from boolcount.messages.digits import to_digits
from boolcount.messages.durations import about
from boolcount.planning import tuning
from boolcount.planning.plan import UNKNOWN, Budget, Candidate, Cost, Outcome
from boolcount.results.answers import Run
from boolcount.work.context import (
    current,
    entered,
    for_at_most,
    parallel_map,
    unless,
    working_time,
)
from boolcount.work.runner import Runner

_QUICK = Budget(tuning.FIRST_PILOT_SECONDS, tuning.FIRST_SETUP_SECONDS)
NOT_NEEDED = "two others have counted"
_NAME_IT = "name it in --methods to wait for it"


def reasons(runs: Iterable[Run]) -> str:
    """Why none of these has counted. Nobody asked for the methods, so their names come last."""
    names: dict[str, list[str]] = {}
    for run in runs:
        names.setdefault(str(run.skipped), []).append(run.method)
    if len(names) == 1:
        return next(iter(names))
    return "; ".join(f"{why} (for {', '.join(methods)})" for why, methods in names.items())


def patience(seconds_left: float, terms_left: int) -> float:
    """How long one term of a sequence waits to be confirmed."""
    if seconds_left == math.inf:
        return tuning.PATIENT_SECONDS
    usual = min(tuning.PATIENT_SECONDS, seconds_left / min(terms_left, 2))
    return max(seconds_left / terms_left, usual)


def _compiling(method: Candidate) -> float:
    return tuning.COMPILE_SHARE * method.compile_seconds


def _may_win(method: Candidate, best: Cost) -> bool:
    """A pilot run takes time too, so it is only for a method that might be much quicker."""
    spare = best.cautious_seconds - tuning.WORTH_A_PILOT * method.least_seconds
    return spare >= 0 and (spare == math.inf or _compiling(method) <= spare)


def _is_in_doubt(cost: Cost) -> bool:
    """Whether a refusal would have to wait for a better pilot run."""
    is_near = cost.is_extrapolated and cost.seconds < tuning.HOPELESS_EXTRAPOLATION_SECONDS
    return is_near or cost.seconds == math.inf


class Scheduler:
    """Plans and runs the methods for one question."""

    def __init__(
        self,
        methods: Iterable[Candidate],
        runner: Runner,
        subject: str = "",
        audit: Callable[[Candidate, Outcome], None] = lambda method, outcome: None,
    ) -> None:
        """`subject` is for the progress bar. A count is dropped if `audit` raises."""
        self.methods, self._runner, self._subject = list(methods), runner, subject
        self.outcomes: dict[Candidate, Outcome] = {}
        """In the order in which they were finished."""
        self.failures: dict[Candidate, Exception] = {}
        """Why a method that was asked, or run, has no count."""
        self._audit = audit
        self._costs: dict[Candidate, Cost] = {}
        self._pilots: dict[Candidate, float] = {}
        """The length of each method's last pilot run."""
        self._compiling: dict[Candidate, float] = {}
        """For each method that has a cost, what is left to compile after its pilot run."""
        self._outrun: set[Candidate] = set()
        self._pilot_leeway = self._ends = math.inf
        """The seconds after which a pilot run is stopped, and the working time at which the last
        method must end. Only `confirm` sets these limits."""

    @property
    def is_confirmed(self) -> bool:
        """Whether two independent methods have counted. Their counts may still differ."""
        return any(a.confirms(b) for a, b in combinations(self.outcomes, 2))

    def record(self, method: Candidate) -> Run:
        """The method's count, or why it has none."""
        if method in self.outcomes:
            return method.record(self.outcomes[method])
        error = self.failures.get(method)
        has_broken_down = isinstance(error, SolverError | OutOfMemoryError | InconsistencyError)
        return Run(
            method=method.name,
            skipped=str(error or method.refusal or "not finished"),
            failed=has_broken_down,
        )

    def _open(self) -> list[Candidate]:
        """The methods that may yet count, by the least time that each could take."""
        left = (m for m in self.methods if m not in self.outcomes and m not in self.failures)
        return sorted((m for m in left if not m.refusal), key=lambda m: m.least_seconds)

    def _instant(self) -> Candidate | None:
        """A specialist that is done before the others could tell their least time, as that may take
        a presolve."""
        willing = (m for m in self.methods if m.is_specialist and not m.refusal)
        return next((m for m in willing if m.least_seconds <= tuning.FORMULA_SECONDS), None)

    def _ask(self, method: Candidate, budget: Budget) -> None:
        self._pilots[method] = budget.pilot_seconds
        try:
            leeway = min(self._pilot_leeway, self._ends - working_time())
            plan = for_at_most(leeway, partial(method.plan, budget))
            self._costs[method] = plan.cost if plan else UNKNOWN
            self._compiling[method] = _compiling(method)
        except (OutOfReachError, SolverError) as error:
            self.failures[method] = error

    def _by_cost(self, among: Sequence[Candidate]) -> list[Candidate]:
        asked = (m for m in among if m in self._costs and m not in self.failures)
        return sorted(
            asked, key=lambda m: self._costs[m].cautious_seconds + self._compiling.get(m, 0)
        )

    def _best_cost(self, among: Sequence[Candidate]) -> Cost:
        for method in self._by_cost(among)[:1]:
            cost, compiling = self._costs[method], self._compiling.get(method, 0)
            return cost._replace(seconds=cost.seconds + compiling) if compiling else cost
        return UNKNOWN

    def _ranked(self, among: Sequence[Candidate], budget: Budget) -> list[Candidate]:
        """The cheapest first, of those that are worth asking."""
        for method in sorted(among, key=lambda method: not method.is_specialist):
            best = self._best_cost(among)
            if method not in self._costs and (method.is_specialist or _may_win(method, best)):
                self._ask(method, budget._replace(to_beat=best))
        return self._by_cost(among)

    def _to_refine(self, among: Sequence[Candidate]) -> list[Candidate]:
        """The cheapest first, since its better cost may spare the others their pilot runs. A long
        extrapolation will not, so then those go first that could be the quickest. Any others that
        expect to take hours come last, after those that cannot tell."""
        best, ranked = self._best_cost(among), self._by_cost(among)
        longest = tuning.LONGEST_UNASKED_SECONDS
        late = [m for m in ranked[1:] if longest < self._costs[m].seconds < math.inf]
        if best.is_extrapolated and tuning.PATIENT_SECONDS < best.seconds <= longest:
            ranked.sort(key=among.index)
        return sorted(ranked, key=late.__contains__)

    def _refine(self) -> None:
        """Better pilot runs for the guesses: at the true size, and longer in proportion to the
        count that is about to begin. They end once it is plain that none will begin."""
        for method in self._to_refine(among := self._open()):
            cost, best, before = self._costs[method], self._best_cost(among), self._pilots[method]
            if self._is_too_long(best) and not _is_in_doubt(best):
                return
            seconds = min(tuning.PILOT_SHARE * best.seconds, tuning.LONGEST_PILOT_SECONDS)
            is_better = cost.is_extrapolated or seconds > 3 * before
            is_best = method in self._by_cost(among)[:1]
            is_guess = not (cost.is_sure or method in self._outrun)
            is_hopeless = (
                tuning.EXTRAPOLATION_ERROR * best.cautious_seconds < cost.seconds < math.inf
            )
            if is_guess and is_better and not is_hopeless and (is_best or _may_win(method, best)):
                rival = self._best_cost([other for other in among if other is not method])
                is_next = is_best and cost.seconds < tuning.PATIENT_SECONDS
                reused = cost.seconds if is_next else 0.0
                self._ask(
                    method, Budget(max(seconds, before), to_beat=rival, reused_seconds=reused)
                )
                self._ranked(among, _QUICK)  # if the best cost has risen, others may now win

    def _run(self, method: Candidate, leeway: float = math.inf) -> None:
        """After `leeway` seconds it is stopped, and has to compete again with a cost of that much.
        The units that it has finished are kept."""
        self._runner.expect(self._subject, method.name, self._costs.get(method, UNKNOWN).seconds)
        try:
            if outcome := for_at_most(leeway, partial(method.outcome, self._runner)):
                self.outcomes[method] = outcome
                self._audit(method, outcome)
            else:
                self._costs[method] = Cost(leeway, is_sure=False)
                self._outrun.add(method)
        except (OutOfReachError, SolverError, InconsistencyError) as error:
            self.outcomes.pop(method, None)
            self.failures[method] = error

    def _skip(self, method: Candidate, why: str) -> None:
        self.failures[method] = OutOfReachError(why)

    def _leeway(self, method: Candidate) -> float:
        return tuning.LEEWAY * (self._costs[method].seconds + 1)

    def why_none(self) -> OutOfReachError:
        return OutOfReachError(reasons(map(self.record, self.failures)))

    def estimate(self) -> tuple[Candidate, Cost]:
        """The cheapest method, after the first pilot runs alone, whose work is bounded."""
        instant = self._instant()
        if not (ranked := self._ranked([instant] if instant else self._open(), _QUICK)):
            raise self.why_none()
        return ranked[0], self._costs[ranked[0]]

    @property
    def _may_refuse(self) -> bool:
        """Not if the caller has shown that a long count is expected, or if one has begun."""
        return not (self._runner.is_patient or self._outrun)

    def _is_too_long(self, cost: Cost) -> bool:
        return self._may_refuse and cost.seconds > tuning.LONGEST_UNASKED_SECONDS

    def require_in_time(self) -> None:
        """Refuse a very long count."""
        if not self._may_refuse:
            return
        if self._is_too_long(self.estimate()[1]):
            self._refine()
        method, cost = self.estimate()
        if self._is_too_long(cost):
            took = "no method can tell how long it would take"
            if cost.seconds < math.inf:
                took = f"it would take {about(cost.seconds)}, by {method.name}"
            raise OutOfReachError(
                f"{took}. To start all the same, give a --timeout or a --checkpoint"
            )

    def resumed(self) -> list[Candidate]:
        """The methods that an earlier run chose. They go on, whatever would be chosen now."""
        found: list[Candidate] = []
        for method in self._open() if self._runner.is_resuming else ():
            if found and method.least_seconds > tuning.WORTH_A_PILOT * found[0].least_seconds + 1:
                break
            if method.has_begun(self._runner):
                found.append(method)
        return found

    def _contenders(self) -> list[Candidate]:
        """The cheapest method. If that one expects to take hours, also some that cannot tell."""
        if self._instant():
            return [self.estimate()[0]]
        self.require_in_time()
        self.estimate()
        self._refine()
        self.require_in_time()
        best, cost = self.estimate()
        if cost.seconds <= tuning.LONGEST_UNASKED_SECONDS:
            return [best]
        blind = [m for m in self._by_cost(self._open())[1:] if self._costs[m].seconds == math.inf]
        return [*blind[: tuning.MOST_CONTENDERS - 1], best]

    def count(self) -> None:
        """`auto`: run the cheapest method, and the next if it fails or outruns its cost. Several
        contenders share the time, in ever longer slices."""
        resumed, time_slice = self.resumed(), tuning.FIRST_SLICE_SECONDS
        while not self.outcomes:
            going_on = [method for method in resumed if method not in self.failures]
            contenders = going_on or self._contenders()
            for method in contenders:
                if contenders[1:]:
                    cost = self._costs.get(method, UNKNOWN)
                    self._run(method, time_slice)
                    self._costs[method] = cost  # a slice that ends says nothing of the cost
                else:
                    has_rivals = not (going_on or self._instant()) and len(self._open()) > 1
                    self._run(method, self._leeway(method) if has_rivals else math.inf)
                error = self.failures.get(method)
                if error and (method.is_specialist or isinstance(error, InconsistencyError)):
                    raise error  # no other method would fare better, or none should hide it
                if self.outcomes:
                    return
            time_slice *= tuning.SLICE_GROWTH if contenders[1:] else 1

    def _independent(self) -> list[Candidate]:
        """The open methods that would confirm a count."""
        counted = self.outcomes
        return [m for m in self._open() if not counted or any(map(m.confirms, counted))]

    def _first_turn(self, method: Candidate, left: float, most: float) -> None:
        """It is long if the method expects to finish in the time left, and otherwise short."""
        seconds, is_sure, may_be_less = self._costs[method]
        if math.inf > seconds > tuning.HOPELESS_FACTOR * left and not may_be_less:
            return self._skip(method, f"it would take {about(seconds)}; {_NAME_IT}")
        turn = min(tuning.FIRST_TURN_SHARE * left, tuning.PATIENT_SECONDS)
        if seconds <= left:
            turn = max(turn, min(self._leeway(method), most if is_sure else left / 2))
        self._run(method, turn)
        self._costs[method] = Cost(max(seconds, turn), is_sure=False, is_extrapolated=True)
        if done := self._runner.share_done:
            self._costs[method] = Cost(turn * (1 - done) / done, is_sure=False)
        return None

    def _last_turn(self, waiting: Sequence[Candidate], left: float) -> None:
        """For one whose progress promises an end; or else for the first that is not hopeless."""

        def is_promising(method: Candidate) -> bool:
            return self._costs[method].seconds <= left and not self._costs[method].is_extrapolated

        def is_hopeless(method: Candidate) -> bool:
            seconds, _, is_extrapolated = self._costs[method]
            most = tuning.HOPELESS_EXTRAPOLATION_SECONDS if is_extrapolated else 2 * left
            return most < seconds < math.inf

        listed = (method for method in self.methods if method in waiting)
        method = min(listed, key=lambda m: (not is_promising(m), is_hopeless(m)))
        is_best_hope = is_promising(method) or sum(not is_hopeless(m) for m in waiting) == 1
        if left > 0 and not is_hopeless(method):
            self._run(method, left * (1 if is_best_hope else tuning.LAST_TURN_SHARE))
        if method in self._open():
            self._skip(method, f"not finished in the time for a second family; {_NAME_IT}")

    def confirm(
        self, functions: int | None, patience: float, most: float, adds_more: bool = True
    ) -> None:
        """`verify`: independent methods take turns until one has counted, the cheapest first. Then,
        if it `adds_more`, every method that costs little. `functions` bounds the count, which helps
        some to a cost.

        The turns end after `patience` seconds; that of a method with a sure cost, after `most`.
        """
        reused = tuning.REUSED_PILOT_SHARE * min(patience, tuning.PATIENT_SECONDS)
        budget = Budget(tuning.CONFIRMING_PILOT_SECONDS, functions=functions, reused_seconds=reused)
        self._costs = {
            m: Cost(0.0, is_sure=False) for m in self._open() if m.has_begun(self._runner)
        }
        started, tried = working_time(), set[Candidate]()
        self._pilot_leeway, self._ends = tuning.PILOT_LEEWAY_SHARE * patience, started + most
        while not self.is_confirmed and (others := self._independent()):
            untried = [m for m in others if m not in tried and working_time() < started + patience]
            ranked, spent = self._ranked(untried, budget), working_time() - started
            if ranked:
                tried.add(ranked[0])
                self._first_turn(ranked[0], patience - spent, most - spent)
            elif not untried:
                self._costs = dict.fromkeys(others, UNKNOWN) | self._costs
                self._last_turn(others, patience - spent)
        if adds_more:
            self._add_cheap_ones(functions)
        for method in self._open():
            self._skip(method, NOT_NEEDED)

    def _is_cheap(self, method: Candidate, functions: int | None) -> bool:
        """If it is not, that is recorded as the reason for leaving it out."""
        is_quick = method.least_seconds <= tuning.CHEAP_SECONDS
        if is_quick and method.compile_seconds:
            self._skip(method, f"its kernels would first have to be compiled; {_NAME_IT}")
        elif is_quick and method not in self._costs:
            self._ask(method, _QUICK._replace(functions=functions))
        seconds = self._costs.get(method, UNKNOWN).seconds
        if method not in self.failures and seconds > tuning.CHEAP_SECONDS:
            took = f"it would take {about(seconds)}" if seconds < math.inf else "slow at this size"
            self._skip(method, f"{took}; {_NAME_IT}")
        return method not in self.failures

    def _add_cheap_ones(self, functions: int | None) -> None:
        self._pilot_leeway = tuning.CHEAP_SECONDS
        for method in self._open():
            if self._is_cheap(method, functions):
                left = min(tuning.EXTRA_SECONDS, self._ends - working_time())
                self._run(method, left)  # its audit is not cut short, which would undo `agree`
                if method in self._open():
                    self._skip(method, f"not finished in {max(left, 0):.3g} s; {_NAME_IT}")

    def run_each(self) -> None:
        """The methods that the caller named, one after another, however long they take."""
        for method in self.methods:
            if not method.refusal:
                self._run(method)

    def race(self, wait_for_all: bool) -> None:
        """All the methods side by side, for a question of which none can tell the cost.

        Unless it must wait for all, it ends once two have counted, or a while after the first.
        """
        has_count, first_at = threading.Event(), math.inf

        def why_stop(method: Candidate) -> str | None:
            if not (counted := list(self.outcomes.items())):
                return None
            waited, count = time.monotonic() - first_at, sum(counted[0][1].tally)
            if not wait_for_all and (
                why := NOT_NEEDED if counted[1:] else method.why_hopeless(count)
            ):
                return why
            if self._runner.spare_seconds < 0:
                return "not finished before the timeout"
            if not wait_for_all and waited > tuning.PATIENT_SECONDS:
                after = f"{tuning.PATIENT_SECONDS:g} s after the first"
                return f"not finished {after}; name it in --methods to wait"
            return None

        def enter(method: Candidate) -> None:
            nonlocal first_at
            has_count.wait(0 if wait_for_all else method.least_seconds)
            unless(lambda: why_stop(method) is not None, lambda: self._run(method))
            if method in self.outcomes:
                first_at = min(first_at, time.monotonic())
                alone = (
                    f"{method.name} alone has counted {to_digits(sum(self.outcomes[method].tally))}"
                )
                told = None if len(self.outcomes) > 1 else f"{alone}; waiting for a second solver"
                self._runner.tell(self, told)
                has_count.set()
            elif method not in self.failures:
                self._skip(method, why_stop(method) or "")

        entrants = self._open()
        with entered(replace(current(), jobs=max(current().jobs, len(entrants)))):
            parallel_map(enter, entrants)
