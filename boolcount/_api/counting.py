"""The public functions that count."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any, Unpack, overload

from boolcount._api.arguments import (
    Options,
    Supervision,
    is_many,
    keeping_results,
    method_name,
    method_names,
    query_for,
    require_no_weights,
    supervised,
    values_of_n,
    whole,
)
from boolcount._api.questions import By, Lets, has_range, question_for, require_one_value
from boolcount.commands import counting
from boolcount.commands.against_bfile import BFile
from boolcount.errors import InputError
from boolcount.formats.output import Results
from boolcount.formats.text import read_text
from boolcount.messages.quoting import FilePath, file_name
from boolcount.messages.warning import warn
from boolcount.models.python.property import Property
from boolcount.queries.definedness import require_defined
from boolcount.queries.questions import Case
from boolcount.results.answers import DERIVED, Estimate, Result
from boolcount.runs import admission
from boolcount.work.runner import Runner

OnResult = Callable[[Result], object] | None


def _results(
    work: Callable[[Runner], Results],
    options: Mapping[str, Any],
    on_result: OnResult,
    collected: Callable[[list[Result]], Results] = Results,
) -> Results:
    return keeping_results(work, options, Options, on_result, collected)


def sequence(
    prop: Property | str,
    n: int | Iterable[int],
    *,
    up_to: str = "none",
    by_weight: bool = False,
    by: By = None,
    let: Lets = None,
    method: str = "auto",
    on_result: OnResult = None,
    **options: Unpack[Options],
) -> Results:
    """Count for each n, with the method, source and time of each count.

    With `by`, each result has a `distribution` over the values of that number, or of a list of
    numbers. With `let`, there is a result for each n and each value of those parameters.
    `on_result` is called with each result as soon as it is finished.

    >>> import boolcount as bc
    >>> [result.count for result in bc.sequence(bc.monotone, range(5))]
    [2, 3, 6, 20, 168]
    """
    ns, name = values_of_n(n), method_name(method)
    cases = question_for(prop, up_to, by_weight, by, let).cases(ns)
    return _results(lambda run: Results(counting.count_all(cases, name, run)), options, on_result)


def count(
    prop: Property | str,
    n: int,
    *,
    up_to: str = "none",
    method: str = "auto",
    **options: Unpack[Options],
) -> int:
    """The number of functions of n variables with the property, or of their classes.

    An int cannot be marked, so a count that is derived from published values comes with a warning.

    >>> import boolcount as bc
    >>> bc.count("balanced & monotone", 5), bc.count(bc.unate, 4, up_to="perm")
    (621, 200)
    """
    require_no_weights(options, "count")
    require_one_value(options, "count")
    (result,) = sequence(
        prop, whole(n, "n"), up_to=up_to, by_weight=False, method=method, **options
    )
    if result.source == DERIVED:
        warn(f"the count at n={n} is {DERIVED}")
    assert result.count is not None
    return result.count


def weights(
    prop: Property | str,
    n: int,
    *,
    up_to: str = "none",
    method: str = "auto",
    **options: Unpack[Options],
) -> list[int]:
    """The counts at each weight from 0 to 2^n.

    >>> import boolcount as bc
    >>> bc.weights(bc.monotone, 3)
    [1, 1, 3, 3, 4, 3, 3, 1, 1]
    """
    require_no_weights(options, "weights")
    require_one_value(options, "weights")
    (result,) = sequence(prop, whole(n, "n"), up_to=up_to, by_weight=True, method=method, **options)
    return list(result.weights or ())


def distribution(
    prop: Property | str,
    n: int,
    by: By,
    *,
    up_to: str = "none",
    method: str = "auto",
    **options: Unpack[Options],
) -> dict[Any, int]:
    """The count for each value of a number, in ascending order, without the counts that are 0.

    For a list of numbers, each key is a tuple of their values.

    >>> import boolcount as bc
    >>> bc.distribution(bc.matroid, 4, bc.rank, up_to="perm")
    {0: 1, 1: 4, 2: 7, 3: 4, 4: 1}
    """
    if by is None or (isinstance(by, list | tuple) and not by):
        raise InputError("expected a number to count by, such as bc.degree")
    require_one_value(options, "distribution")
    (result,) = sequence(prop, whole(n, "n"), up_to=up_to, by=by, method=method, **options)
    return dict(result.distribution or ())


def estimate(
    prop: Property | str,
    n: int,
    *,
    up_to: str = "none",
    by_weight: bool = False,
    by: By = None,
    let: Lets = None,
    method: str = "auto",
    **options: Unpack[Supervision],
) -> Estimate:
    """The method that would count, and its expected time, from a short pilot run.

    >>> import boolcount as bc
    >>> bc.estimate(bc.monotone, 8).method
    'matrix'
    """
    require_one_value({"let": let}, "estimate")
    (case,) = question_for(prop, up_to, by_weight, by, let).cases([whole(n, "n")])
    return supervised(partial(counting.estimate, case, method_name(method)), options, Supervision)


class Verifying:
    """What `verify` and `oeis` both do."""

    def __init__(
        self, cases: list[Case], methods: str | Sequence[str] | None, against: FilePath | None
    ) -> None:
        self._cases, self._methods, self._against = cases, method_names(methods), against
        self._name = "" if against is None else file_name(against)
        self._file: BFile | None = None

    def compared(self, results: list[Result]) -> Results:
        return Results(self._file.compared(results) if self._file else results)

    def work(self, runner: Runner) -> Results:
        from boolcount.formats.bfile import read_bfile

        if self._against is not None:
            terms = read_bfile(read_text(self._against), self._name)
            self._file = BFile(terms, self._name, self._cases)
        return self.compared(counting.verify_all(self._cases, self._methods, runner))


@overload
def verify(prop: Property | str, n: int, **options: Any) -> Result: ...
@overload
def verify(prop: Property | str, n: Iterable[int], **options: Any) -> Results: ...
def verify(  # type: ignore[misc]
    prop: Property | str,
    n: int | Iterable[int],
    *,
    methods: str | Sequence[str] | None = None,
    up_to: str = "none",
    by_weight: bool = False,
    by: By = None,
    let: Lets = None,
    against: FilePath | None = None,
    on_result: OnResult = None,
    **options: Unpack[Options],
) -> Result | Results:
    """Count by independent methods and compare, also with the b-file `against` if given.

    `on_result` is called with each result as soon as it is finished, before that comparison.
    A range of n, or in `let`, gives `Results`.

    >>> import boolcount as bc
    >>> result = bc.verify(bc.unate, 3, methods=["sat", "brute"])
    >>> result.status, result.count
    ('agree', 104)
    """
    ns = values_of_n(n)
    run = Verifying(question_for(prop, up_to, by_weight, by, let).cases(ns), methods, against)
    is_range = is_many(n) or has_range(let)
    results = _results(run.work, options, on_result, run.compared)
    return results if is_range else results[0]


def table(
    max_n: int = 7,
    *,
    verify: bool = False,
    by_weight: bool = False,
    method: str = "auto",
    **options: Unpack[Options],
) -> Results:
    """The sixteen sequences of Biswas and Sarkar, from n=0 to max_n.

    >>> import boolcount as bc
    >>> [r.count for r in bc.table(3) if r.property == "unate" and r.up_to == "perm"]
    [2, 4, 10, 34]
    """
    if verify and method != admission.AUTO:
        raise InputError("verification chooses its own methods, so leave out the method")
    work = partial(counting.table, whole(max_n, "max_n"), verify, by_weight, method_name(method))
    return _results(work, options, None, lambda results: Results(results, ()))


def export(prop: Property | str, n: int, **options: Unpack[Supervision]) -> str:
    """The constraint as DIMACS text, in which variable i + 1 is bit i of the truth table.

    >>> import boolcount as bc
    >>> bc.export(bc.monotone, 1).splitlines()[-3:]
    ['p cnf 2 1', 'c p show 1 2 0', '2 -1 0']
    """
    from boolcount.formats.dimacs import write_dimacs
    from boolcount.solvers.cnf import encode

    query = query_for(prop, n)

    def work(_: Runner) -> str:
        require_defined(query)
        cnf = encode(query.as_plain_as_fits.circuit)
        return write_dimacs(query.label, query.n, cnf.variables, cnf.clauses)

    return supervised(work, options, Supervision)


def dimacs(
    path: FilePath,
    *,
    methods: str | Sequence[str] | None = None,
    certificate: FilePath | None = None,
    **options: Unpack[Options],
) -> Result:
    r"""Count a DIMACS file, or standard input for '-', by two solvers. Warnings are in `notes`.

    If `certificate` is a stem, two files also prove the count.

    >>> import boolcount as bc
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "problem.cnf")
    ...     _ = path.write_text("p cnf 3 1\n1 2 0\n")
    ...     result = bc.dimacs(path)
    >>> result.status, result.count
    ('agree', 6)
    """
    from boolcount.commands.cnf_files import SOLVERS, count_cnf_file
    from boolcount.formats.certificate import Writer, writing
    from boolcount.formats.dimacs import read_dimacs

    name, names = file_name(path), method_names(methods)
    if not set(names or ()) <= set(SOLVERS):
        raise InputError(f"DIMACS files are counted by {', '.join(SOLVERS)}")

    def work(writer: Writer | None, runner: Runner) -> Result:
        file = read_dimacs(read_text(path), name)
        if not writer:
            return count_cnf_file(file, name, names, runner)
        from boolcount.commands import certifying

        certifying.require_provable(file, name)
        counted = count_cnf_file(file, name, names, runner, is_proved=True)
        return certifying.of_file(file, counted, writer, runner)

    with nullcontext() if certificate is None else writing(certificate, path) as writer:
        return supervised(partial(work, writer), options)
