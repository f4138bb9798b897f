"""The command line: parses arguments, calls the public API, prints."""

import gc
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Annotated, Any

import typer

import boolcount as bc
from boolcount._api.questions import has_range
from boolcount._api.words import definitions_in
from boolcount.command_line import signals
from boolcount.command_line.crashes import report_crash
from boolcount.command_line.inputs import (
    estimates,
    for_each,
    property_of,
    question_of,
    require_printable,
    run_options,
)
from boolcount.command_line.misplaced import Command
from boolcount.command_line.options import (
    Against,
    Among,
    By,
    ByWeight,
    Certificate,
    Checkpoint,
    Define,
    Form,
    Format,
    Jobs,
    Let,
    Method,
    Methods,
    Notation,
    Objective,
    Plot,
    Properties,
    Quiet,
    Scheduler,
    Size,
    Sizes,
    Timeout,
    UpTo,
    Verbose,
    completing,
    option,
)
from boolcount.command_line.outputs import (
    notation,
    prepare,
    print_catalogue,
    print_functions,
    report,
    report_approximations,
    report_bare,
    report_batch,
    report_draft,
    report_optima,
    tell_of,
    verdict,
)
from boolcount.formats import output, terminal
from boolcount.formats.functions.writing import NOTATIONS
from boolcount.formats.reports import written
from boolcount.formats.sizes import read_size, read_sizes
from boolcount.messages.digits import to_digits
from boolcount.messages.quoting import shortened
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.work.portfolio import THREAD_NAME

__all__ = ["app", "main"]

app = typer.Typer(
    name="boolcount",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class _Finished(typer.Exit):
    """A command's own exit code."""


def _command(name: str, example: str) -> Callable[[Callable[..., int | None]], Any]:
    """Register a command, turning what it returns or raises into the exit code."""

    def register(function: Callable[..., int | None]) -> Any:
        @wraps(function)
        def run(**arguments: Any) -> None:
            try:
                with terminal.saying_warnings():
                    code = function(**arguments)
            except bc.BoolcountError as error:
                terminal.say(f"error: {error}")
                code = error.exit_code
            except KeyboardInterrupt:
                is_saved = arguments.get("checkpoint")
                resume = "; run the same command again to resume" if is_saved else ""
                terminal.say(f"interrupted{resume}")
                code = signals.INTERRUPTED
            except (MemoryError, OSError) as error:
                terminal.say(f"error: {shortened(str(error), 200) or 'out of memory'}")
                code = 3
            raise _Finished(code or 0)

        epilog = f"\b\nExample:\n  boolcount {name} {example}".rstrip()
        return app.command(name, cls=Command, epilog=epilog)(run)

    return register


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.write([f"boolcount {bc.__version__}\n"])
        raise typer.Exit


@app.callback(epilog="\b\nExample:\n  boolcount verify balanced monotone -n 0..5")
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Count Boolean functions with a given property, exactly, and show that the count is right."""


@_command("count", "balanced monotone -n 7")
def _count(
    properties: Properties, n: Sizes, up_to: UpTo = "none", by_weight: ByWeight = False,
    by: By = None, let: Let = None,
    method: Method = "auto", format: Format = None, define: Define = None, jobs: Jobs = None,
    timeout: Timeout = None, checkpoint: Checkpoint = None, scheduler: Scheduler = None,
    plot: Plot = None, quiet: Quiet = False,
    estimate: Annotated[bool, option("--estimate", None, "Only say how long it takes.")] = False,
) -> int:  # fmt: skip
    """Count the functions, or their classes."""
    chosen = prepare(format) if estimate else prepare(format, plot, checkpoint, is_sequence=True)
    prop, asked = question_of(properties, by, let, define)
    asked.update(up_to=up_to, by_weight=by_weight)
    if estimate:
        found = estimates(prop, n, asked, method, jobs, timeout, quiet)
        terminal.write([output.format_estimates(found, chosen)])
        return 0
    require_printable(asked, chosen, plot)
    options = run_options(jobs, timeout, quiet, checkpoint=checkpoint, scheduler=scheduler)
    count = partial(bc.sequence, prop, sizes := read_sizes(n), method=method, **asked, **options)
    if sizes[1:] or has_range(asked["let"]) or format or by_weight or by or sys.stdout.isatty():
        return report(count, chosen, plot, streams=True)
    return report_bare(count, plot)


@_command("verify", "balanced unate -n 0..5")
def _verify(
    properties: Properties, n: Sizes, up_to: UpTo = "none", by_weight: ByWeight = False,
    by: By = None, let: Let = None, methods: Methods = None, against: Against = None,
    format: Format = None, define: Define = None, jobs: Jobs = None, timeout: Timeout = None,
    checkpoint: Checkpoint = None, scheduler: Scheduler = None, plot: Plot = None,
    quiet: Quiet = False, verbose: Verbose = False,
) -> int:  # fmt: skip
    """Count by independent methods, and compare."""
    chosen = prepare(format, plot, checkpoint, is_sequence=True)
    options = run_options(jobs, timeout, quiet, checkpoint=checkpoint, scheduler=scheduler)
    prop, asked = question_of(properties, by, let, define)
    asked.update(methods=methods, up_to=up_to, by_weight=by_weight, against=against)
    require_printable(asked, chosen, plot)
    verified = partial(bc.verify, prop, read_sizes(n), **asked, **options)
    return report(verified, chosen, plot, verbose, streams=against is None)


@_command("oeis", "antichain covering -n 0..5")
def _oeis(
    properties: Properties, n: Sizes, up_to: UpTo = "none", by_weight: ByWeight = False,
    by: By = None, let: Let = None,
    search: Annotated[str | None, option("--search", "FILE", "The OEIS's `stripped`.")] = None,
    methods: Methods = None, against: Against = None,
    format: Format = None, define: Define = None, jobs: Jobs = None, timeout: Timeout = None,
    checkpoint: Checkpoint = None, scheduler: Scheduler = None, plot: Plot = None,
    quiet: Quiet = False, verbose: Verbose = False,
) -> int:  # fmt: skip
    """Verify the terms, and draft an entry for the OEIS."""
    chosen = prepare(format, plot, checkpoint, is_sequence=True)
    options = run_options(jobs, timeout, quiet, checkpoint=checkpoint, scheduler=scheduler)
    prop, asked = question_of(properties, by, let, define)
    asked.update(methods=methods, up_to=up_to, by_weight=by_weight, against=against, search=search)
    return report_draft(
        partial(bc.oeis, prop, read_sizes(n), **asked, **options), chosen, plot, verbose
    )


@_command("batch", "examples/paper.toml --format markdown")
def _batch(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Claims in TOML; - is stdin.")],
    format: Format = None, jobs: Jobs = None, timeout: Timeout = None,
    checkpoint: Checkpoint = None, scheduler: Scheduler = None, quiet: Quiet = False,
    verbose: Annotated[bool, option("--verbose", None, "Show each method's count.")] = False,
) -> int:  # fmt: skip
    """Verify every claim of a file, and print one report."""
    options = run_options(jobs, timeout, quiet, checkpoint=checkpoint, scheduler=scheduler)
    return report_batch(partial(bc.batch, file, **options), format, verbose)


@_command("approximate", "balanced monotone -n 9")
def _approximate(
    properties: Properties, n: Sizes, up_to: UpTo = "none", by_weight: ByWeight = False,
    by: By = None, let: Let = None,
    error: Annotated[float, option("--error", "PART", "The half-width to stop at.")] = 0.01,
    seed: Annotated[int, option("--seed", "S", "Another seed gives other runs.")] = 0,
    format: Format = None, define: Define = None, jobs: Jobs = None, timeout: Timeout = None,
    checkpoint: Checkpoint = None, scheduler: Scheduler = None, plot: Plot = None,
    quiet: Quiet = False,
) -> int:  # fmt: skip
    """Estimate a count that is out of reach, with a 95% interval."""
    options = run_options(jobs, timeout, quiet, checkpoint=checkpoint, scheduler=scheduler)
    prop, asked = question_of(properties, by, let, define)
    options.update(asked, up_to=up_to, by_weight=by_weight, error=error, seed=seed)
    find: Any = partial(bc.approximate, prop, read_sizes(n), **options)
    return report_approximations(find, format, plot, checkpoint)


def _optimizing(goal: str, summary: str, example: str) -> None:
    def run(
        number: Objective, n: Sizes, properties: Among = None, let: Let = None,
        form: Annotated[str | None, option("--as", "FORM", "Of the witness.", NOTATIONS)] = None,
        format: Format = None, define: Define = None, jobs: Jobs = None, timeout: Timeout = None,
        quiet: Quiet = False,
    ) -> int:  # fmt: skip
        prop, asked = question_of(properties or ["all"], [number], let, define)
        options = run_options(jobs, timeout, quiet) | {"let": asked["let"]}
        find = partial(getattr(bc, goal), *asked["by"], prop, read_sizes(n), **options)
        return report_optima(find, format, form)

    run.__doc__ = summary
    _command(goal, example)(run)


_optimizing("maximize", "The greatest value of a number, with a witness.", "nonlinearity -n 5")
_optimizing("minimize", "The least value of a number, with a witness.", "weight t1 -n 5")


@_command("table", "--max-n 7")
def _table(
    max_n: Annotated[int, option("--max-n", "N", "The last n, up to 9.")] = 7,
    verify: Annotated[bool, option("--verify", None, "Verify every cell.")] = False,
    by_weight: ByWeight = False, method: Method = "auto", format: Format = None, jobs: Jobs = None,
    timeout: Timeout = None, checkpoint: Checkpoint = None, scheduler: Scheduler = None,
    plot: Plot = None, quiet: Quiet = False,
) -> int:  # fmt: skip
    """The sixteen sequences of Biswas and Sarkar."""
    chosen = prepare(format, plot, checkpoint)
    options = run_options(jobs, timeout, quiet, checkpoint=checkpoint, scheduler=scheduler)
    options.update(verify=verify, by_weight=by_weight, method=method)
    return report(partial(bc.table, max_n, **options), chosen, plot)


@_command("list", "monotone -n 3 --up-to perm --as dnf")
def _list(
    properties: Properties, n: Size, up_to: UpTo = "none",
    limit: Annotated[int | None, option("--limit", "K", "Stop after this many.")] = None,
    sizes: Annotated[bool, option("--sizes", None, "Also the size of each class.")] = False,
    form: Notation = "bits", format: Format = None, define: Define = None, jobs: Jobs = None,
    timeout: Timeout = None, quiet: Quiet = False,
) -> None:  # fmt: skip
    """Stream the functions, or one of each class."""
    prop, options = property_of(properties, define), run_options(jobs, timeout, quiet)
    if sizes and up_to == "none":
        raise bc.InputError("--sizes gives the size of each class, so it needs --up-to")
    make = partial(bc.classes if sizes else bc.functions, prop, up_to=up_to, limit=limit, **options)
    print_functions(make, n, form, format, sizes)


@_command("sample", "balanced monotone -n 7 --size 5 --seed 1")
def _sample(
    properties: Properties, n: Size,
    size: Annotated[int, option("--size", "K", "How many to draw.")] = 1,
    seed: Annotated[int | None, option("--seed", "S", "Makes the draw repeatable.")] = None,
    form: Notation = "bits", format: Format = None, define: Define = None, jobs: Jobs = None,
    timeout: Timeout = None, quiet: Quiet = False,
) -> None:  # fmt: skip
    """Draw exactly uniform functions."""
    prop, options = property_of(properties, define), run_options(jobs, timeout, quiet)
    print_functions(partial(bc.sample, prop, size=size, seed=seed, **options), n, form, format)


@_command("check", "00010111")
def _check(
    function: Annotated[
        list[str] | None, typer.Argument(metavar="[FUNCTION]", help="Bits, hex or an expression.")
    ] = None,
    file: Annotated[str | None, option("--file", "FILE", "Any number; - for stdin.")] = None,
    n: Annotated[str | None, option("-n", "N", "The number of variables, if not implied.")] = None,
    form: Form = None, written_as: Notation = "bits",
    format: Format = None, define: Define = None, jobs: Jobs = None, timeout: Timeout = None,
    quiet: Quiet = False,
) -> None:  # fmt: skip
    """Say which properties a function has."""
    chosen, size = prepare(format), None if n is None else read_size(n)
    written_as = notation(written_as)
    options = {
        **run_options(jobs, timeout, quiet),
        "definitions": definitions_in(define),
        "form": form,
    }
    if function and len(function) == 1 and file is None:
        reports = bc.Reports([bc.check(function[0], size, **options)])
    elif file is not None and not function:
        reports = bc.check_file(file, size, **options)
    else:
        raise bc.InputError("give one function, in quotes if it has spaces, or several with --file")
    terminal.write(written(reports, chosen, written_as))


@_command("implies", "nested_canalizing unate -n 0..5")
def _implies(
    premise: Annotated[str, typer.Argument(metavar="A", **completing(CATALOGUE))],
    conclusion: Annotated[str, typer.Argument(metavar="B", **completing(CATALOGUE))],
    n: Sizes, format: Format = None, define: Define = None, jobs: Jobs = None,
    timeout: Timeout = None, quiet: Quiet = False, certificate: Certificate = None,
    form: Notation = "bits",
) -> int:  # fmt: skip
    """Prove that every A is a B, or print a counterexample."""
    chosen, form, definitions = prepare(format), notation(form), definitions_in(define)
    a, b = bc.parse(premise, definitions), bc.parse(conclusion, definitions)
    if certificate is not None and len(read_sizes(n)) > 1:
        raise bc.InputError("a certificate is for one n, not a range")
    implies = partial(bc.implies, a, b, certificate=certificate)
    found = for_each(read_sizes(n), implies, jobs, timeout, quiet)
    tell_of(found[0].certificate, quiet)
    terminal.write([output.format_implications(found, chosen, form)])
    return 0 if all(found) else 1


@_command("export", "balanced monotone -n 5 > problem.cnf")
def _export(
    properties: Properties, n: Size, define: Define = None, jobs: Jobs = None,
    timeout: Timeout = None, quiet: Quiet = False,
) -> None:  # fmt: skip
    """Write the constraint as DIMACS, for outside counters."""
    prop, options = property_of(properties, define), run_options(jobs, timeout, quiet)
    terminal.write([bc.export(prop, read_size(n), **options)])


@_command("dimacs", "problem.cnf")
def _dimacs(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Also packed; - is stdin.")] = "-",
    methods: Methods = None, format: Format = None, jobs: Jobs = None, timeout: Timeout = None,
    checkpoint: Checkpoint = None, scheduler: Scheduler = None, quiet: Quiet = False,
    certificate: Certificate = None,
) -> int:  # fmt: skip
    """Count a DIMACS file by two solvers."""
    from boolcount.formats.dimacs import competition_lines

    prepare(format)
    if file == "-" and sys.stdin.isatty() and not quiet:
        terminal.say("reading DIMACS from the keyboard; end with Ctrl-D, or name a FILE")
    options = run_options(jobs, timeout, quiet, checkpoint=checkpoint, scheduler=scheduler)
    result = bc.dimacs(file, methods=methods, certificate=certificate, **options)
    results = bc.Results([result])
    tell_of(result.certificate, quiet)
    for note in result.notes:
        terminal.say(f"warning: {note}")
    terminal.write([results.format(format) if format else competition_lines(result)])
    return verdict(results)


@_command("certify", "balanced monotone -n 5 --out balanced5")
def _certify(
    properties: Properties, n: Size,
    out: Annotated[str, option("--out", "STEM", "Write STEM.cnf and STEM.scpog.")],
    format: Format = None, define: Define = None, jobs: Jobs = None, timeout: Timeout = None,
    quiet: Quiet = False,
) -> None:  # fmt: skip
    """Count, and write a proof that outside checkers accept."""
    chosen, prop = prepare(format), property_of(properties, define)
    made = bc.certify(prop, read_size(n), out, **run_options(jobs, timeout, quiet))
    tell_of(made, quiet)
    if chosen == "table":
        terminal.write([to_digits(made.count), "\n"])
    else:
        terminal.write([output.format_rows("certificates", [made.to_json()], chosen)])


@_command("recheck", "balanced5")
def _recheck(
    stem: Annotated[str, typer.Argument(metavar="STEM", help="Of STEM.cnf and STEM.scpog.")],
    format: Format = None, jobs: Jobs = None, timeout: Timeout = None, quiet: Quiet = False,
) -> int:  # fmt: skip
    """Check a certificate, and print the count that it proves."""
    chosen, checked = prepare(format), bc.recheck(stem, **run_options(jobs, timeout, quiet))
    terminal.write([output.format_recheck(checked, chosen)])
    return 0 if checked.ok else 1


@_command("properties", "--format json")
def _properties(format: Format = None, define: Define = None, quiet: Quiet = False) -> None:
    """The catalogue, with definitions."""
    from boolcount.models.python.definition import body_text, for_text, head

    rows = bc.properties()
    for name, meaning in for_text(definitions_in(define)).items():
        own = {"name": head(name, meaning), "kind": "defined", "definition": body_text(meaning)}
        rows.append(dict.fromkeys(rows[0]) | own)
    if prepare(format) != "table":
        return print_catalogue("properties", rows, [], format)
    formulas = [(row["name"], row.pop("formula")) for row in rows]
    print_catalogue("properties", rows, ["definition", "oeis"], format)
    lines = (f"{name} := {text}\n" for name, text in formulas if text)
    return terminal.write(["\nWritten in the language:\n", *lines])


@_command("methods", "")
def _methods(format: Format = None, quiet: Quiet = False) -> None:
    """The methods, their reach, and which are installed."""
    print_catalogue("methods", bc.methods(), ["description", "reach"], format)


def _exit_code() -> int:
    """1 is a verdict, so only a command may give it: Typer and Python use it for any failure."""
    # Left to fetch them itself, Typer on Windows takes `~x1` for a home and `*` for a wildcard.
    words = [os.path.expanduser(w) if w[:2] in ("~/", "~\\") else w for w in sys.argv[1:]]
    try:
        signals.install()
        app(words, prog_name="boolcount")
    except SystemExit as leaving:
        code = int(leaving.code or 0)
        return 3 if code == 1 and not isinstance(leaving.__context__, _Finished) else code
    except BaseException as error:
        return report_crash(error)
    return 0


def main() -> None:
    # Loading Numba makes a great many lasting objects; collecting among them is wasted time.
    gc.set_threshold(200_000)
    # Nothing here calls the BLAS, whose threads would only spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace", newline="\n")
    code = _exit_code()
    signals.hold()
    gc.freeze()
    is_busy = any(thread.name == THREAD_NAME for thread in threading.enumerate())
    if code == signals.INTERRUPTED or is_busy:
        with suppress(Exception):
            terminal.write([])
        os._exit(code)  # Python's own way out is open to signals, and waits for a busy kernel
    sys.exit(code)
