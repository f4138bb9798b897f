"""Which methods contend for a count, and until when. work/portfolio.py gives them their turns.

No method is named here. Which one counts first may depend on the load; the count never does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations

from boolcount.errors import InconsistencyError, OutOfMemoryError, OutOfReachError, SolverError
from boolcount.messages.durations import about
from boolcount.planning.forecast import LONGEST_UNASKED_SECONDS, Forecast, reasons
from boolcount.planning.plan import COMPILE_SHARE, Candidate, Outcome
from boolcount.results.answers import Run
from boolcount.work.context import current
from boolcount.work.portfolio import Contender, Portfolio
from boolcount.work.runner import Runner
from boolcount.work.turns import AUDITING, COMPILING, PLANNING

PATIENT_SECONDS = 60.0  # for a second family, without a timeout: what one waits at a terminal
_SPECIALIST_SHARE = 0.9  # of a timeout, for a method of known time; the rest is for later terms
_SPECIALIST_MARGIN = 2  # times its least time, that must fit in that share
_CHEAP_SECONDS = 0.25  # for further methods in all, once two agree: too little to notice
_VISITING_GAIN = 3  # in the share of a method that visits each member, once their number is known
_HEAD_START_SECONDS = 5.0  # for the methods that a checkpoint names, to measure what they have left
_SEARCHED_SPAN = 4  # a method that needs so many times as long as one that has begun has not

NOT_NEEDED, UNFINISHED = "two others have counted", "not finished"
_NAME_IT = "name it in --methods to wait for it"


def patience(seconds_left: float, terms_left: int, urgency: float = 1.0) -> float:
    """How long one term of a sequence waits to be confirmed. A timeout never shortens that, and
    the terms share what it offers beyond."""
    offered = seconds_left / terms_left if seconds_left < math.inf else 0
    return max(PATIENT_SECONDS / urgency, offered)


def resumed(methods: Iterable[Candidate], runner: Runner) -> list[Candidate]:
    """Those with units in the checkpoint. To find an unnamed job, a method must build its own."""
    found, willing = list[Candidate](), [method for method in methods if not method.refusal]
    if not runner.has_unnamed_jobs:
        return [method for method in willing if runner.is_resuming and method.has_begun(runner)]
    for method in sorted(willing, key=lambda method: method.least_seconds):
        if found and method.least_seconds > _SEARCHED_SPAN * found[0].least_seconds + 1:
            break
        if method.has_begun(runner):
            found.append(method)
    return found


class Scheduler:
    """Runs the methods for one question. If they `are_named`, each is awaited to its end."""

    def __init__(
        self, methods: Iterable[Candidate], runner: Runner, are_named: bool = False
    ) -> None:
        self.methods, self._runner, self._are_named = list(methods), runner, are_named
        self.outcomes: dict[Candidate, Outcome] = {}
        """In the order in which they were finished."""
        self.failures: dict[Candidate, Exception] = {}
        """Why a method has no count."""
        self.portfolio = Portfolio()
        """Audits and checks may contend in it too."""
        self.on_count: Callable[[Candidate], None] = lambda method: None
        self.urgency = 1.0
        """The time for a second family is divided by this, unless a timeout offers more."""
        self._contenders: dict[Candidate, Contender] = {}
        self._resumed: list[Candidate] = []
        self._started, self._is_in_time = 0.0, False
        self._spared = 0.0
        """By how much a count has beaten its least time. The grounding then took less than was
        expected, and the other general methods share it."""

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
            skipped=str(error or method.refusal or UNFINISHED),
            failed=has_broken_down,
        )

    def _open(self) -> list[Candidate]:
        """The methods that may yet count."""
        left = (m for m in self.methods if m not in self.outcomes and m not in self.failures)
        return [method for method in left if not method.refusal]

    def give_up(self, why: str, methods: Sequence[Candidate] | None = None) -> None:
        for method in self._open() if methods is None else methods:
            self.failures[method] = OutOfReachError(why)
            if method in self._contenders:
                self.portfolio.dismiss(self._contenders[method])

    def _needs(self, method: Candidate, least: float) -> None:
        spared = 0 if method.is_specialist else self._spared
        self.portfolio.needs(self._contenders[method], least - spared)

    def _learn_from(self, first: Candidate) -> None:
        if not first.is_specialist:
            self._spared = max(0, self._least(first) - self._contenders[first].turn.elapsed())
        for method, contender in self._contenders.items():
            if not method.is_specialist:
                contender.least = max(method.start_seconds, contender.least - self._spared)

    def _count_by(self, method: Candidate) -> Outcome | Exception:
        """Each step tells more of what the method must cost, and may end its turn."""
        contender = self._contenders[method]
        try:
            if not self._are_named:
                self._needs(method, method.least_seconds)
                method.require_size()
                method.examine()
                with contender.turn.spending(COMPILING):  # asking this loads the kernels
                    compiling = COMPILE_SHARE * method.compile_seconds
                self._needs(method, method.least_seconds + compiling)
            return method.outcome(self._runner)
        except (OutOfReachError, SolverError, InconsistencyError) as error:
            return error.with_traceback(None)  # its frames hold the method's arrays
        except MemoryError:
            return OutOfMemoryError("the count ran out of memory")

    def _note(self, method: Candidate, found: Outcome | Exception) -> None:
        if isinstance(found, Exception):
            self.failures[method] = found
        else:
            if not self.outcomes:
                self._learn_from(method)
            self.outcomes[method] = found
            self.failures.pop(method, None)
            self.on_count(method)

    def _seconds(self) -> float:
        """Since the methods began, without compiling, audits and checks."""
        return current().turn.seconds() - self._started - self.portfolio.spent[AUDITING]

    def _due(self) -> list[Candidate]:
        """The methods that may run now. Those of a checkpoint go first, and those of an earlier
        release alone. Named methods run one at a time. So do those on a cluster, which cannot
        pause its work."""
        due = self._open()
        is_early = self._seconds() < _HEAD_START_SECONDS
        if is_early or (self._runner.has_unnamed_jobs and not self.outcomes):
            due = [method for method in due if method in self._resumed] or due
        is_serial = self._are_named or self._runner.has_cluster
        if not (is_serial and due[1:] and due[0].takes_all_cores):
            return due
        running = [method for method in self._open() if method in self._contenders]
        with suppress(OutOfReachError):
            return running or [due[0] if self._are_named else Forecast(due).cheapest()[0]]
        return due

    def _run(self, is_over: Callable[[], object]) -> None:
        def step() -> bool:
            if is_over():
                return True
            for method in self._due():
                if method not in self._contenders:
                    work, then = partial(self._count_by, method), partial(self._note, method)
                    contender = self.portfolio.enter(work, then, method.share, method.start_seconds)
                    self._contenders[method] = contender
            return False

        with current().turn.spending(PLANNING):
            self._resumed = resumed(self.methods, self._runner)
        self._started = current().turn.seconds()
        self.portfolio.run(step)

    def require_in_time(self) -> None:
        """Refuse a very long count, unless the caller has shown that one is expected."""
        if not (self._are_named or self._runner.is_patient or self._is_in_time):
            with current().turn.spending(PLANNING):
                Forecast(self.methods).require_in_time()
            self._is_in_time = True

    def count(self) -> Run:
        """By the first method to finish."""

        def has_count() -> bool:
            for method, error in self.failures.items():
                is_final = method.is_specialist or self._are_named
                if is_final or isinstance(error, InconsistencyError):
                    raise error  # no other method would fare better, or none should hide it
            return bool(self.outcomes)

        self._run(has_count)
        for method in self.outcomes:
            return self.record(method)
        raise OutOfReachError(reasons(map(self.record, self.failures)))

    def _narrow_down(self) -> None:
        """To the methods that could confirm a count, now that the number of members is known."""
        count = sum(next(iter(self.outcomes.values())).tally)
        for method in self._open():
            seconds, contender = method.visiting_seconds(count), self._contenders.get(method)
            if not any(map(method.confirms, self.outcomes)):
                self.give_up("a method of its family has counted", [method])
            elif seconds and seconds > LONGEST_UNASKED_SECONDS:
                self.give_up("too many members to visit", [method])
            elif seconds is not None and contender:
                contender.least = max(contender.least, seconds)
                contender.share = _VISITING_GAIN * method.share

    def _least(self, method: Candidate) -> float:
        contender = self._contenders.get(method)
        return contender.least if contender else method.start_seconds

    def _is_about_to_end(self, method: Candidate) -> bool:
        contender = self._contenders.get(method)
        left = contender.turn.stage.time_left() if contender else None
        return bool(left and left.is_measured and left.seconds + left.overdue < PATIENT_SECONDS)

    def _give_up_the_late(self, waited: float, spare: float, terms_left: int) -> None:
        """`spare` is what the timeout left at the first count. A specialist knows its time, so it
        gets most of that if it fits, and nothing if it is too slow even for the usual wait."""
        usual, longest = patience(spare, terms_left, self.urgency), _SPECIALIST_SHARE * spare
        for method in self._open():
            least = self._least(method) if method.is_specialist else 0
            if method.is_specialist and _SPECIALIST_MARGIN * least <= longest < math.inf:
                is_late = waited > max(usual, longest)
            elif least > usual and method not in self._resumed:
                why = f"{UNFINISHED}: it would take {about(least)} or more; {_NAME_IT}"
                self.give_up(why, [method])
                continue
            else:
                is_late = waited > usual
            if is_late and not self._is_about_to_end(method):
                self.give_up(f"{UNFINISHED} in the time for a second family; {_NAME_IT}", [method])

    def confirm(self, terms_left: int = 1, adds_more: bool = True) -> None:
        """Until two independent methods have counted, and all else in the portfolio has ended.
        If it `adds_more`, methods that cost next to nothing then count too. It ends just before a
        timeout, unless that must be reported because a named method may not have had its turn."""
        extra = math.inf
        """The seconds of the methods at which the further ones are given up."""
        first: tuple[float, float] | None = None
        """The seconds of the methods, and the spare ones, at the first count."""

        def is_over() -> bool:
            nonlocal first, extra
            is_awaited = self._are_named and self.methods[0].takes_all_cores
            if self.outcomes and self._runner.spare_seconds < 0 and not is_awaited:
                self.give_up(f"{UNFINISHED} before the timeout")
                return True
            if self._are_named or not self.outcomes:
                return False
            if self.is_confirmed:
                extra = min(extra, self._seconds() + _CHEAP_SECONDS * adds_more)
                most = _CHEAP_SECONDS if self._seconds() < extra else -1
                self.give_up(NOT_NEEDED, [m for m in self._open() if self._least(m) > most])
                return False
            first = first or (self._seconds(), self._runner.spare_seconds)
            self._narrow_down()
            self._give_up_the_late(self._seconds() - first[0], first[1], terms_left)
            return False

        self._run(is_over)
