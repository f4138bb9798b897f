"""The public functions: one for each command. They check their arguments and start a run."""

from __future__ import annotations

import operator
import random
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypedDict, TypeVar, Unpack, overload

from boolcount.errors import BoolcountWarning, InputError, OutOfReachError
from boolcount.formats.output import Results
from boolcount.formats.records import DERIVED, Implication, Report, Result
from boolcount.formats.text import FilePath, file_name, read_text
from boolcount.models import limits
from boolcount.models.catalogue import CATALOGUE
from boolcount.models.groups import GROUPS
from boolcount.models.language import plain_name, read_property
from boolcount.models.property import Property, truth_node, with_parameter
from boolcount.models.source import shortened
from boolcount.models.syntax import TRUTH, Node
from boolcount.models.truth_table import TruthTable, from_word
from boolcount.runs import choosing, commands
from boolcount.runs.methods import METHODS
from boolcount.runs.progress import Listener
from boolcount.runs.query import Query
from boolcount.runs.runner import Runner

T = TypeVar("T")
_MOST_VALUES_OF_N = 64


class Supervision(TypedDict, total=False):
    jobs: int | None
    """Threads or solver processes to use; all cores by default."""
    timeout: float | None
    """Seconds after which TimedOutError is raised."""
    progress: bool | Listener
    """True for messages and a bar on a terminal, or a function of (label, done, total)."""


class Options(Supervision, total=False):
    checkpoint: FilePath | None
    """A file that keeps finished work units, so that the same call can resume."""
    scheduler: Any
    """A Dask scheduler's address, or a distributed.Client."""
    client: Any
    """Another name for `scheduler`."""


def _supervised(
    work: Callable[[Runner], T], options: Mapping[str, Any], allowed: Any = Options
) -> T:
    with _runner(options, allowed) as runner:
        return runner.supervise(partial(work, runner))


def _runner(options: Mapping[str, Any], allowed: Any) -> Runner:
    if unknown := options.keys() - allowed.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return Runner(**options)


def _whole(value: Any, name: str) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or operator.index(value) < 0:
        raise InputError(f"{name} must be a whole number from 0 up, not {shortened(repr(value))}")
    if operator.index(value) >= 2**63:
        raise OutOfReachError(f"{name} is far too large")
    return int(operator.index(value))


def _values_of_n(n: int | Iterable[int]) -> list[int]:
    given = list(islice(n, _MOST_VALUES_OF_N)) if _is_many(n) else [n]  # type: ignore[arg-type]
    if not given:
        raise InputError("the range of n is empty")
    if len(given) == _MOST_VALUES_OF_N:
        raise OutOfReachError(
            f"no method goes above n={limits.TABLE_VARIABLES}; try a shorter range"
        )
    return [_whole(value, "n") for value in given]


def _is_many(n: object) -> bool:
    return isinstance(n, Iterable) and not isinstance(n, str)


def _queries(prop: Any, ns: Iterable[int], up_to: str, by_weight: bool = False) -> list[Query]:
    if up_to not in GROUPS:
        raise InputError(
            f"unknown group {shortened(str(up_to))!r}; choose from {', '.join(GROUPS)}"
        )
    if by_weight and up_to == "npn":
        raise InputError("an NPN class has no one weight, as it holds f and NOT f; use np instead")
    node = truth_node(prop)
    return [Query(node, n, up_to, bool(by_weight)) for n in ns]


def _method(name: str) -> str:
    return name if name == choosing.AUTO else choosing.method_named(name).name


def _method_list(names: str | Sequence[str] | None) -> list[str] | None:
    if names is None:
        return None
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    if not listed:
        raise InputError(f"the list of methods is empty; choose from {', '.join(METHODS)}")
    return list(dict.fromkeys(choosing.method_named(name).name for name in listed))


def _nodes(definitions: Mapping[str, Property | str] | None) -> dict[str, Node]:
    return {plain_name(name): truth_node(prop) for name, prop in (definitions or {}).items()}


def parse(text: str, definitions: Mapping[str, Property | str] | None = None) -> Property:
    """Read a property, which may use the named definitions.

    >>> import boolcount as bc
    >>> print(bc.parse("∀x: f(x) → small", {"small": "weight <= 2"}))
    forall x: f(x) -> small
    """
    return Property(read_property(text, _nodes(definitions)))


def load_definitions(path: FilePath) -> dict[str, Property]:
    """The properties of a `--define` file, by name."""
    from boolcount.models.definitions import read_definitions

    found = read_definitions(read_text(path, 4 * limits.DEFINITIONS_LENGTH), file_name(path))
    return {name: Property(Node("named", TRUTH, [body], name)) for name, body in found.items()}


def correlation_immune(k: int) -> Property:
    """Independent of any k of its variables."""
    return with_parameter("correlation_immune", _whole(k, "k"))


def resilient(k: int) -> Property:
    """Balanced, and correlation immune of order k."""
    return with_parameter("resilient", _whole(k, "k"))


def sequence(
    prop: Property | str,
    n: int | Iterable[int],
    *,
    up_to: str = "none",
    by_weight: bool = False,
    method: str = "auto",
    **options: Unpack[Options],
) -> Results:
    """Count for each n, with the method, source and time of each count.

    >>> import boolcount as bc
    >>> [result.count for result in bc.sequence(bc.monotone, range(5))]
    [2, 3, 6, 20, 168]
    """
    queries = _queries(prop, _values_of_n(n), up_to, by_weight)
    return Results(_supervised(partial(commands.count_all, queries, _method(method)), options))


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
    (result,) = sequence(prop, _whole(n, "n"), up_to=up_to, method=method, **options)
    if result.source == DERIVED:
        warnings.warn(f"the count at n={n} is {DERIVED}", BoolcountWarning, stacklevel=2)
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
    (result,) = sequence(
        prop, _whole(n, "n"), up_to=up_to, by_weight=True, method=method, **options
    )
    return list(result.weights or ())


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
    against: FilePath | None = None,
    **options: Unpack[Options],
) -> Result | Results:
    """Count by independent methods and compare, also with the b-file `against` if given.

    >>> import boolcount as bc
    >>> result = bc.verify(bc.unate, 3, methods=["sat", "brute"])
    >>> result.status, result.count
    ('agree', 104)
    """
    from boolcount.formats.bfile import read_bfile

    queries, names = _queries(prop, _values_of_n(n), up_to, by_weight), _method_list(methods)

    def work(runner: Runner) -> list[Result]:
        if against is None:
            return commands.verify_all(queries, names, runner)
        name = file_name(against)
        terms = read_bfile(read_text(against), name)
        commands.require_overlap(queries, terms, name)
        return [
            commands.compared(r, terms, name) for r in commands.verify_all(queries, names, runner)
        ]

    results = Results(_supervised(work, options))
    return results if _is_many(n) else results[0]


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
    if verify and method != choosing.AUTO:
        raise InputError("verification chooses its own methods, so leave out the method")
    work = partial(commands.table, _whole(max_n, "max_n"), verify, by_weight, _method(method))
    return _supervised(work, options)


def functions(
    prop: Property | str,
    n: int,
    *,
    up_to: str = "none",
    limit: int | None = None,
    **options: Unpack[Supervision],
) -> Iterator[TruthTable]:
    """The functions with the property, or the least of each class, in the order of their bits.

    >>> import boolcount as bc
    >>> [f.bits for f in bc.functions(bc.monotone, 2, up_to="perm")]
    ['0000', '0001', '0011', '0111', '1111']
    """
    from boolcount.runs import members

    (query,) = _queries(prop, [_whole(n, "n")], up_to)
    most, runner = None if limit is None else _whole(limit, "limit"), _runner(options, Supervision)

    def stream() -> Iterator[Any]:
        with runner:
            chunks = runner.supervise(partial(members.listing, query))
            yield None
            words = iter(lambda: runner.supervise(lambda: next(chunks, None)), None)
            yield from islice((from_word(w, query.n) for chunk in words for w in chunk), most)

    started = stream()
    next(started)  # so that a refusal is raised by this call, not by the first function
    return started


def sample(
    prop: Property | str,
    n: int,
    size: int = 1,
    *,
    seed: int | None = None,
    **options: Unpack[Supervision],
) -> list[TruthTable]:
    """Independent, exactly uniform functions with the property.

    >>> import boolcount as bc
    >>> [f.weight for f in bc.sample(bc.balanced, 3, size=2, seed=1)]
    [4, 4]
    """
    from boolcount.runs import members

    (query,) = _queries(prop, [_whole(n, "n")], "none")
    if _whole(size, "size") > limits.SAMPLE_SIZE:
        raise InputError(f"a sample is limited to {limits.SAMPLE_SIZE} functions")
    rng = random.Random(None if seed is None else _whole(seed, "seed"))
    words = _supervised(lambda _: members.sample(query, size, rng), options, Supervision)
    return [from_word(word, query.n) for word in words]


def _inspect(
    read: Callable[[], list[TruthTable]],
    definitions: Mapping[str, Property | str] | None,
    options: Supervision,
) -> list[Report]:
    from boolcount.runs.inspecting import inspect

    return _supervised(lambda _: inspect(read(), _nodes(definitions)), options, Supervision)


def check(
    function: TruthTable | str,
    n: int | None = None,
    *,
    definitions: Mapping[str, Property | str] | None = None,
    **options: Unpack[Supervision],
) -> Report:
    """Which properties a function has, given as bits, hex or a formula in x1 ... xn.

    >>> import boolcount as bc
    >>> report = bc.check("x1 & !x2", n=3)
    >>> report.function, report.properties["unate"], report.directions
    (TruthTable('00001100'), True, ('increasing', 'decreasing', 'ignored'))
    """
    from boolcount.formats.functions import read_function

    if not isinstance(function, str | TruthTable):
        raise InputError("expected a TruthTable, or text with bits, hex or a formula")
    size = None if n is None else _whole(n, "n")
    return _inspect(lambda: [read_function(str(function), size)], definitions, options)[0]


def check_file(
    path: FilePath,
    n: int | None = None,
    *,
    definitions: Mapping[str, Property | str] | None = None,
    **options: Unpack[Supervision],
) -> list[Report]:
    """`check` for each line of a file, or of standard input for '-'."""
    from boolcount.formats.functions import read_functions

    size, text = None if n is None else _whole(n, "n"), read_text(path)
    return _inspect(lambda: read_functions(text, file_name(path), size), definitions, options)


def implies(
    premise: Property | str, conclusion: Property | str, n: int, **options: Unpack[Supervision]
) -> Implication:
    """Prove that every function of n variables with the premise has the conclusion, or refute it.

    >>> import boolcount as bc
    >>> bc.implies(bc.monotone, bc.unate, 4).holds
    True
    >>> bc.implies("unate", "monotone", 1).counterexample
    TruthTable('10')
    """
    from boolcount.runs.inspecting import implication

    asked = truth_node(premise), truth_node(conclusion), _whole(n, "n")
    return _supervised(lambda _: implication(*asked), options, Supervision)


def export(prop: Property | str, n: int, **options: Unpack[Supervision]) -> str:
    """The constraint as DIMACS text, in which variable i + 1 is bit i of the truth table.

    >>> import boolcount as bc
    >>> bc.export(bc.monotone, 1).splitlines()[-3:]
    ['p cnf 2 1', 'c p show 1 2 0', '2 -1 0']
    """
    from boolcount.formats.dimacs import write_dimacs
    from boolcount.solvers.cnf import encode

    (query,) = _queries(prop, [_whole(n, "n")], "none")

    def work(_: Runner) -> str:
        cnf = encode(query.circuit)
        return write_dimacs(query.label, query.n, cnf.variables, cnf.clauses)

    return _supervised(work, options, Supervision)


def dimacs(
    path: FilePath, *, methods: str | Sequence[str] | None = None, **options: Unpack[Options]
) -> Result:
    """Count a DIMACS file, or standard input for '-', by two solvers. Warnings are in `notes`."""
    from boolcount.formats.dimacs import read_dimacs
    from boolcount.runs.cnf_files import SOLVERS, count_formula

    name, names = file_name(path), _method_list(methods)
    if not set(names or ()) <= set(SOLVERS):
        raise InputError(f"DIMACS files are counted by {', '.join(SOLVERS)}")

    def work(runner: Runner) -> Result:
        return count_formula(read_dimacs(read_text(path), name), name, names, runner)

    return _supervised(work, options)


def properties() -> list[dict[str, Any]]:
    """The catalogue: each entry's name, kind, definition, preserving group and OEIS number."""
    return [
        {
            "name": entry.name + (f"({entry.parameter})" if entry.parameter else ""),
            "kind": "number" if entry.is_number else "property",
            "definition": entry.definition,
            "up_to": entry.group,
            "oeis": entry.oeis,
        }
        for entry in CATALOGUE.values()
    ]


def methods() -> list[dict[str, Any]]:
    """Each method's name, family, description and reach, and whether it is installed."""
    return [
        {
            "name": method.name,
            "family": method.family,
            "installed": method.installed,
            "description": method.summary,
            "reach": method.reach,
        }
        for method in METHODS.values()
    ]
