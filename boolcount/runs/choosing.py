"""`auto`: the fastest method within reach, or a refusal that names what would work."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from boolcount._methods import METHODS
from boolcount._methods.base import Method
from boolcount._methods.query import Query
from boolcount._methods.solvers import estimate_models
from boolcount._quoting import shortened
from boolcount.errors import InputError, OutOfReachError, SolverError
from boolcount.models import grounding, limits
from boolcount.models.catalogue import CATALOGUE
from boolcount.models.results import Run
from boolcount.models.syntax import conjuncts
from boolcount.runs import published
from boolcount.runs.invariance import require_invariance
from boolcount.work.context import first_answer, within
from boolcount.work.runner import Runner

AUTO = "auto"
_GLANCE = 1.4
_FIRST_TURN = 4.0
_FEW_MODELS = 100_000


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name.lower() not in METHODS:
        close = difflib.get_close_matches(shortened(str(name)), METHODS, 1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise InputError(
            f"unknown method {shortened(str(name))!r}; {hint}choose from {', '.join(METHODS)}"
        )
    return METHODS[name.lower()]


def _willing(query: Query, *names: str) -> list[Method]:
    return [METHODS[name] for name in names if not METHODS[name].refusal(query)]


def _specialist(query: Query) -> Method | None:
    order = ("formula", "matrix", "lattice") if query.n == 8 else ("formula", "lattice")
    return next(iter(_willing(query, *order)), None)


def _is_hopeless(query: Query) -> bool:
    """Whether it is one built-in property, at a size that its entry gives up on."""
    node, *others = conjuncts(query.node)
    if others or node.op != "builtin" or any(arg.op != "const" for arg in node.args):
        return False
    return CATALOGUE[node.value].is_hopeless(query.n, *(arg.value for arg in node.args))


def auto_refusal(query: Query) -> str | None:
    if _specialist(query) or published.can_derive(query):
        return None
    if query.n == 9 and query.is_dedekind_hard:
        return "balanced, weight and NPN counts at n=9 do not follow from published values"
    if _is_hopeless(query) or not _willing(query, "enum", "bdd", "ganak", "sat"):
        return "no method reaches that far"
    return None


def _refusal(query: Query, method: str) -> str | None:
    if query.n > limits.TABLE_VARIABLES:
        return f"no method goes above n={limits.TABLE_VARIABLES}"
    return auto_refusal(query) if method == AUTO else METHODS[method].refusal(query)


def _smaller_sizes(query: Query, method: str) -> list[str]:
    """A largest n is named only where that is known without trying."""
    sizes = range(min(query.n, limits.TABLE_VARIABLES + 1) if not query.written.is_open else 0)
    for smaller in (replace(query, n=n) for n in reversed(sizes)):
        if method == AUTO and published.can_derive(smaller):
            return ["n up to 8, or n=9 as derived from published values"]
        if method == AUTO and _specialist(smaller):
            return [f"n up to {smaller.n}"]
        if method != AUTO and not METHODS[method].refusal(smaller):
            is_sure = METHODS[method].family not in ("solver", "enumerator")
            if is_sure or (smaller.n < 8 and smaller.is_dedekind_hard):
                return [f"n up to {smaller.n}"]
            break
    return ["a smaller n (any property reaches n=5)"] if query.n > 5 else []


def out_of_reach(query: Query, method: str, reason: str) -> OutOfReachError:
    """The error for a refusal, with the methods and the n that would work."""
    remedies = []
    if method != AUTO and not _refusal(query, AUTO):
        best = _specialist(query)
        remedies.append(f"--method {best.name}" if best else "--method auto")
    remedies += _smaller_sizes(query, method)
    advice = f". Try {' or '.join(remedies)}" if remedies else ""
    who = "" if method == AUTO else f" for {method}"
    what = f"{shortened(query.label)} at n={query.n}"
    return OutOfReachError(f"{what} is out of reach{who}: {reason}{advice}")


def admit(query: Query, method: str) -> None:
    """Refuse, before any counting, a query that is beyond the method or makes no sense."""
    if reason := _refusal(query, method):
        raise out_of_reach(query, method, reason)
    if not query.shape and not (method in (AUTO, "formula") and _specialist(query)):
        grounding.require_size(query.node, query.n)
        if query.n <= 4:
            _ = query.circuit  # so that every method reports the same mistakes in the text
    require_invariance(query)


def count(query: Query, method: str, runner: Runner) -> Run:
    try:
        return _auto(query, runner) if method == AUTO else METHODS[method].run(query, runner)
    except OutOfReachError as error:
        if type(error) is not OutOfReachError:
            raise
        raise out_of_reach(query, method, str(error)) from None


def _has_few_models(query: Query) -> bool:
    if _willing(query, "sat"):
        with suppress(OutOfReachError, SolverError):
            estimate, is_trusted = estimate_models(query)
            return is_trusted and estimate <= _FEW_MODELS
    return False


def _auto(query: Query, runner: Runner) -> Run:
    if specialist := _specialist(query):
        return specialist.run(query, runner)
    if published.can_derive(query):
        return published.derive(query)
    failures: dict[str, str] = {}

    def attempt(method: Method) -> Run | None:
        try:
            return method.run(query, runner)
        except (OutOfReachError, SolverError) as error:
            failures[method.name] = str(error)
            return None

    # A small diagram is done before Numba has loaded.
    first = ["bdd", "enum"] if query.n <= 4 else ["enum"]
    for method in _willing(query, *first):
        if run := attempt(method):
            return run
    if query.n > 7 and not runner.is_patient:
        return _glance(query, attempt)
    names = ["sat", "bdd", "ganak"] if _has_few_models(query) else ["bdd", "ganak"]
    # No one can tell which counter will finish, so they take ever longer turns.
    seconds = _FIRST_TURN
    while rivals := _willing(query, *(name for name in names if name not in failures)):
        for method in rivals:
            if run := within(
                seconds if len(rivals) > 1 else float("inf"), partial(attempt, method)
            ):
                return run
        seconds *= 4
    raise OutOfReachError("; ".join(f"{name}: {reason}" for name, reason in failures.items()))


def _glance(query: Query, attempt: Callable[[Method], Run | None]) -> Run:
    """Past n=7 most properties are hopeless, so only one that looks easy at once is counted."""

    def look() -> Run | Method | None:
        _ = query.circuit  # ground it once, before two threads ask for it
        return first_answer(
            lambda: next(map(attempt, _willing(query, "bdd")), None),
            lambda: METHODS["sat"] if _has_few_models(query) else None,
        )

    found = within(_GLANCE, look)
    if run := attempt(found) if isinstance(found, Method) else found:
        return run
    raise OutOfReachError(
        "no method finished at a first try. To keep trying, give a --timeout, or name "
        "--method bdd or ganak"
    )
