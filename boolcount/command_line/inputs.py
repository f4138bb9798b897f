"""From the command line's words to the arguments of the public functions."""

import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import boolcount as bc
from boolcount._api.arguments import values_of_n
from boolcount._api.questions import has_range, parameters, question_for
from boolcount._api.words import definitions_in, property_in
from boolcount.formats.bfile import require_one_triangle
from boolcount.formats.sizes import read_sizes
from boolcount.messages.quoting import shortened

T = TypeVar("T")


def property_of(texts: list[str], define: list[str] | None) -> bc.Property:
    return property_in(texts, definitions_in(define))


def question_of(
    texts: list[str], numbers: list[str] | None, lets: list[str] | None, define: list[str] | None
) -> tuple[bc.Property, dict[str, Any]]:
    """The property, and the arguments `by` and `let`."""
    parts = [text.partition("=") for text in lets or ()]
    for name, sign, _ in parts:
        if not sign:
            raise bc.InputError(f"--let takes k=3, k=1..4 or k=0..n, not {shortened(name)!r}")
    definitions = definitions_in(define)
    definitions |= parameters((name.strip() for name, _, _ in parts), definitions)
    by = [bc.parse_number(text, definitions) for text in numbers or ()]
    let = {name.strip(): values for name, _, values in parts}
    return property_in(texts, definitions), {"by": by, "let": let}


def require_printable(asked: dict[str, Any], format: str, plot: str | None) -> None:
    """Before counting, so that a long run does not end in one of these errors."""
    if format == "bfile":
        require_one_triangle(len(asked["by"]) + asked["by_weight"] + has_range(asked["let"]))
    if plot is not None:
        from boolcount.formats.plot import require_one_number

        require_one_number(len(asked["by"]))


def run_options(jobs: int | None, timeout: float | None, quiet: bool, **more: str | None) -> Any:
    if more.get("scheduler"):
        import logging

        logging.disable(logging.ERROR)  # Dask logs tracebacks for failures that we report in a line
    return {"jobs": jobs, "timeout": timeout, "progress": not quiet, **more}


def for_each(
    cases: Sequence[T],
    work: Callable[..., Any],
    jobs: int | None,
    timeout: float | None,
    quiet: bool,
) -> list[Any]:
    """One call for each, all within the timeout."""
    found: list[Any] = []
    started = time.monotonic()
    for case in reversed(cases):  # the largest first, as it is the one that may be refused
        left = max(1e-3, timeout - (time.monotonic() - started)) if found and timeout else timeout
        found.append(work(case, **run_options(jobs, left, quiet)))
    return found[::-1]


def estimates(
    prop: bc.Property, n: str, asked: dict[str, Any], method: str, *supervision: Any
) -> list[bc.Estimate]:
    def estimate(case: Any, **options: Any) -> bc.Estimate:
        return bc.estimate(
            prop, case.query.n, **asked | {"let": case.let}, method=method, **options
        )

    return for_each(
        question_for(prop, **asked).cases(values_of_n(read_sizes(n))), estimate, *supervision
    )
