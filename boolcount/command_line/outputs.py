"""From what the public functions return to the command line's output and exit code."""

import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from itertools import repeat
from typing import Any, TypeVar

import boolcount as bc
from boolcount.command_line import signals
from boolcount.formats import layout, output, terminal
from boolcount.formats.functions.writing import NOTATIONS, written
from boolcount.formats.sizes import read_size
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import file_name, one_of
from boolcount.results.answers import COMPUTED, case_name

T = TypeVar("T")
_OF_LINES = ("csv", "bfile")


def prepare(
    format: str | None,
    plot: str | None = None,
    checkpoint: str | None = None,
    is_sequence: bool = False,
) -> str:
    chosen = output.format_named(format or "table", is_sequence)
    if plot is not None:
        from boolcount.formats.plot import require_target

        require_target(plot)
        if checkpoint and os.path.realpath(checkpoint) == os.path.realpath(plot):
            raise bc.InputError("the plot would overwrite the checkpoint; name another file")
    return chosen


def verdict(results: bc.Results) -> int:
    verdicts = {result.verdict for result in results}
    if verdicts & {"disagree", "mismatch"}:
        return 1
    return 3 if "unconfirmed" in verdicts or results.skipped else 0


def _shown(text: str, format: str) -> None:
    terminal.show(text) if format == "table" else terminal.write([text])


def _however_it_ends(find: Callable[[], T], write: Callable[[T], int]) -> int:
    """Print what was found, also before an error. `write` returns the exit code for that. A wrong
    count matters more than why the run ended."""
    found: Any = None
    failure: BaseException | None = None
    try:
        try:
            found = find()
        except bc.BoolcountError as error:
            failure = error
        signals.hold()
    except KeyboardInterrupt as interrupt:
        failure = failure or interrupt
    if not failure:
        return write(found)
    found = getattr(failure, "results", found)
    if (found or getattr(found, "claims", None)) and write(found) == 1:
        terminal.say(f"error: {str(failure) or 'interrupted'}")
        return 1
    raise failure


def report_bare(count: Callable[[], bc.Results], plot: str | None) -> int:
    """A single number, for a pipe."""

    def write(results: bc.Results) -> int:
        terminal.write([to_digits(results[0].count or 0), "\n"])
        if results[0].source != COMPUTED:
            terminal.say(f"this count is {results[0].source}")
        if plot is not None:
            results.plot(plot)
        return 0

    return _however_it_ends(count, write)


def report(
    count: Callable[..., Any],
    format: str,
    plot: str | None,
    verbose: bool = False,
    streams: bool = False,
) -> int:
    """Count, and print what was finished, however the count ends. If it `streams`, a format of
    lines gets each term as soon as it is finished."""
    finished, written = bc.Results(), ""

    def write_new(results: bc.Results) -> None:
        nonlocal written
        text = results.format(format, verbose=verbose)
        _shown(text.removeprefix(written), format)
        written = text

    def stream(result: bc.Result) -> None:
        with signals.held():
            finished.append(result)
            write_new(finished)

    def conclude(results: bc.Results) -> int:
        write_new(results)
        return _conclude(results, format, plot)

    is_streamed = streams and format in _OF_LINES
    return _however_it_ends(partial(count, on_result=stream) if is_streamed else count, conclude)


def _conclude(results: bc.Results, format: str, plot: str | None) -> int:
    if format in _OF_LINES:  # these have no room for what went wrong
        for result in results:
            for finding in layout.findings(result):
                terminal.say(f"{result.property}, {case_name(result.n, result.let)}: {finding}")
        for reason in {cell.reason for cell in results.skipped}:
            terminal.say(f"cells out of reach are left out: {reason}")
    if plot is not None:
        results.plot(plot)
    return verdict(results)


def notation(form: str) -> str:
    return one_of(NOTATIONS, form, "form")


def print_functions(
    make: Callable[[int], Iterable[Any]], n: str, form: str, format: str | None, sizes: bool = False
) -> None:
    """With `sizes`, `make` gives each function with the size of its class."""
    form, chosen, size = notation(form), prepare(format), read_size(n)
    if chosen not in ("table", "json", "csv"):
        raise bc.InputError("functions are printed one a line, or with --format json or csv")
    found = make(size) if sizes else zip(make(size), repeat(None))
    terminal.write(written(found, size, form, chosen, sizes))


def tell_of(certificate: bc.Certificate | None, quiet: bool) -> None:
    if certificate and not quiet:
        cnf, proof = map(file_name, (certificate.cnf, certificate.proof))
        terminal.say(f"wrote {cnf} and {proof}")


def print_catalogue(
    key: str, rows: list[dict[str, Any]], prose: list[str], format: str | None
) -> None:
    if prepare(format) == "table":
        terminal.show_prose_table(rows, prose)
    else:
        terminal.write([output.format_rows(key, rows, prepare(format))])


def report_optima(
    find: Callable[[], list[bc.Optimum]], format: str | None, form: str | None
) -> int:
    """Print what is known, however the search ends. A pipe gets a single value bare."""
    from boolcount.formats.optima import format_optima

    chosen, written_as = prepare(format, is_sequence=True), notation(form or "bits")
    finished: list[bc.Optimum] = []
    """Empty if the search was cut short. Then no value is printed without its status."""

    def search() -> list[bc.Optimum]:
        finished.extend(find())
        return finished

    def write(optima: list[bc.Optimum]) -> int:
        statuses = {optimum.status for optimum in optima}
        is_single = len(finished) == 1 and "disagree" not in statuses
        is_bare = is_single and not (format or form or sys.stdout.isatty())
        _shown(f"{optima[0]}\n" if is_bare else format_optima(optima, chosen, written_as), chosen)
        for optimum in optima if is_bare or chosen in _OF_LINES else ():
            for note in optimum.notes:
                terminal.say(f"{case_name(optimum.n, optimum.let)}: {note}")
        return 1 if "disagree" in statuses else 0 if statuses == {"agree"} else 3

    return _however_it_ends(search, write)


def report_draft(find: Callable[[], bc.Draft], format: str, plot: str | None, verbose: bool) -> int:
    def write(draft: bc.Draft) -> int:
        terminal.write([draft.format(format, verbose=verbose)])
        for line in (*draft.remarks, *draft._found() * (format not in ("table", "json"))):
            terminal.say(line)
        return _conclude(draft, format, plot) or (0 if draft.entry else 3)

    return _however_it_ends(find, write)


def report_batch(run: Callable[[], bc.Batch], format: str | None, verbose: bool) -> int:
    from boolcount.formats.batches import findings

    chosen = prepare(format, is_sequence=True)

    def write(batch: bc.Batch) -> int:
        _shown(batch.format(chosen, verbose=verbose), chosen)
        for claim in batch.claims if chosen in _OF_LINES else ():
            for finding in findings(claim):
                terminal.say(finding)
        return batch.exit_code

    return _however_it_ends(run, write)


def report_approximations(
    find: Callable[[], list[bc.Approximation]],
    format: str | None,
    plot: str | None,
    checkpoint: str | None,
) -> int:
    """Print the estimates that there are, however the run ends."""
    from boolcount.formats import approximations

    chosen = approximations.format_for_estimates(
        prepare(format, plot, checkpoint, is_sequence=True)
    )

    def write(results: list[bc.Approximation]) -> int:
        _shown(approximations.format_approximations(results, chosen), chosen)
        for result in results if chosen in _OF_LINES else ():
            for finding in approximations.findings(result):
                terminal.say(f"{case_name(result.n, result.let)}: {finding}")
        if plot is not None:
            approximations.draw(results, plot)
        return 3 if any(result.estimate is None for result in results) else 0

    return _however_it_ends(find, write)
