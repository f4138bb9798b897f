"""Refusing a query before any counting, with the methods and the n that would work."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from boolcount.errors import InputError, OutOfReachError
from boolcount.messages.quoting import one_of, shortened
from boolcount.models import limits
from boolcount.planning.methods import METHODS, methods_for
from boolcount.planning.methods.base import Method
from boolcount.queries.definedness import require_defined
from boolcount.queries.invariance import require_invariance
from boolcount.queries.query import Query
from boolcount.runs import published
from boolcount.work.steps import GROUNDING

AUTO = "auto"
_AGES = "would take thousands of core-years at the least"


def method_named(name: str) -> type[Method]:
    return METHODS[one_of(METHODS, name, "method", {"cp-sat": "cpsat", "cp_sat": "cpsat"})]


def _willing(query: Query) -> list[Method]:
    return [method for method in methods_for(query) if not method.refusal]


def _specialist(query: Query) -> Method | None:
    specialists = (method for method in _willing(query) if method.is_specialist)
    return min(specialists, key=lambda method: method.least_seconds, default=None)


def auto_refusal(query: Query) -> str | None:
    if _willing(query) or published.can_derive(query):
        return None
    if query.n == 9 and query.is_dedekind_hard:
        unknown = "balanced, weight and NPN counts at n=9 do not follow from published values"
        return f"{unknown}, and {_AGES}"
    if query.is_dedekind_hard:
        return f"it {_AGES}"
    return (not query.threshold_family and query.why_no_circuit) or "no method reaches that far"


def _refusal(query: Query, method: str) -> str | None:
    if query.n > limits.TABLE_VARIABLES:
        return f"no method goes above n={limits.TABLE_VARIABLES}"
    return auto_refusal(query) if method == AUTO else methods_for(query, [method])[0].refusal


def _largest_size(query: Query, method: str) -> str | None:
    """Where that is known without trying."""
    sizes = range(min(query.n, limits.TABLE_VARIABLES + 1) if not query.written.is_open else 0)
    for smaller in (replace(query, n=n) for n in reversed(sizes)):
        if method == AUTO and published.can_derive(smaller):
            return "n up to 8, or n=9 as derived from published values"
        if method == AUTO and _specialist(smaller):
            return f"n up to {smaller.n}"
        if method != AUTO and not _refusal(smaller, method):
            is_sure = METHODS[method](smaller).reads != GROUNDING
            if is_sure or (smaller.n < 8 and smaller.is_dedekind_hard):
                return f"n up to {smaller.n}"
            break
    return None


def _smaller_sizes(query: Query, method: str) -> list[str]:
    with suppress(InputError):  # the text need have no meaning at sizes that nobody asked for
        if known := _largest_size(query, method):
            return [known]
    return ["a smaller n (most properties reach n=5)"] if query.n > 5 else []


def out_of_reach(query: Query, method: str, reason: str) -> OutOfReachError:
    """The error for a refusal, with the methods and the n that would work."""
    remedies = []
    if method != AUTO and not _refusal(query, AUTO):
        best = _specialist(query)
        remedies.append(f"--method {best.name}" if best else "--method auto")
    remedies += _smaller_sizes(query, method)
    advice = f". Try {' or '.join(remedies)}" if remedies else ""
    is_for_time = "it would take" in reason or _AGES in reason or "how long" in reason
    if is_for_time and query.n <= limits.BLOCK_VARIABLES:
        advice += ". `approximate` gives an estimate, with an interval"
    who = "" if method == AUTO else f" for {method}"
    what = f"{shortened(query.label)} at n={query.n}"
    return OutOfReachError(f"{what} is out of reach{who}: {reason}{advice}")


def admit(query: Query, method: str) -> None:
    """Refuse, before any counting, a query that is beyond the method or makes no sense."""
    if reason := _refusal(query, method):
        raise out_of_reach(query, method, reason)
    require_defined(query)
    if not query.shape and not (method in (AUTO, "formula") and _specialist(query)):
        if query.n <= 4:
            _ = (
                query.as_it_stands.circuit
            )  # so that every method reports the same mistakes in the text
        elif method != AUTO and not METHODS[method].grounds_in_blocks:
            query.require_size()
    require_invariance(query)


@contextmanager
def advising(query: Query, method: str) -> Iterator[None]:
    """Adds the question and what would work to a refusal that comes after admission."""
    try:
        yield
    except OutOfReachError as error:
        if type(error) is not OutOfReachError:
            raise
        raise out_of_reach(query, method, str(error)) from None
