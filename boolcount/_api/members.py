"""The public functions that give or examine single functions."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice
from typing import Any, Unpack

from boolcount._api.arguments import (
    Supervision,
    new_runner,
    query_for,
    supervised,
    whole,
)
from boolcount._api.questions import question_for
from boolcount.errors import InputError
from boolcount.formats.functions.reading import Contents
from boolcount.formats.reports import Reports
from boolcount.formats.text import read_text
from boolcount.messages.quoting import FilePath, file_name
from boolcount.models import limits
from boolcount.models.language.syntax import Node
from boolcount.models.python.definition import for_text
from boolcount.models.python.property import Property, evaluators, truth_node
from boolcount.models.truth_table import TruthTable, from_word
from boolcount.results.answers import Implication, Report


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
    return _streamed(prop, n, up_to, limit, options, with_sizes=False)


def classes(
    prop: Property | str,
    n: int,
    up_to: str,
    *,
    limit: int | None = None,
    **options: Unpack[Supervision],
) -> Iterator[tuple[TruthTable, int]]:
    """The least function of each class, with the number of functions in the class.

    >>> import boolcount as bc
    >>> [(f.to_sets(), size) for f, size in bc.classes(bc.weight == 1, 2, "perm")]
    [('{{1,2}}', 1), ('{{1}}', 2), ('{{}}', 1)]
    """
    return _streamed(prop, n, up_to, limit, options, with_sizes=True)


def _streamed(
    prop: Any, n: int, up_to: str, limit: int | None, options: Mapping[str, Any], with_sizes: bool
) -> Iterator[Any]:
    from boolcount.runs import filtering, orbits

    (case,) = question_for(prop, up_to).cases([n := whole(n, "n")])
    most = None if limit is None else whole(limit, "limit")
    runner = new_runner(options, Supervision)

    def next_chunk(chunks: Iterator[list[int]]) -> Iterable[Any] | None:
        if (words := next(chunks, None)) is None:
            return None
        tables = (from_word(word, n) for word in words)
        sizes = orbits.class_sizes(words, case.query.up_to, n) if with_sizes else None
        return tables if sizes is None else zip(tables, sizes, strict=True)

    def stream() -> Iterator[Any]:
        with runner:
            chunks = runner.supervise(partial(filtering.listing, case))
            yield None
            if with_sizes:
                chunks = filtering.in_small_chunks(chunks)
            found = iter(lambda: runner.supervise(partial(next_chunk, chunks)), None)
            yield from islice(chain.from_iterable(found), most)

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

    query = query_for(prop, n)
    if whole(size, "size") > limits.SAMPLE_SIZE:
        raise InputError(f"a sample is limited to {limits.SAMPLE_SIZE} functions")
    rng = random.Random(None if seed is None else whole(seed, "seed"))
    words = supervised(lambda _: members.sample(query, size, rng), options, Supervision)
    return [from_word(word, query.n) for word in words]


def _value_on(node: Node, function: Any) -> Any:
    from boolcount.commands.inspecting import value_on

    return value_on(node, function if isinstance(function, TruthTable) else TruthTable(function))


evaluators.append(_value_on)


def _inspect(
    read: Callable[[], Contents], definitions: Mapping[str, Any] | None, options: Supervision
) -> Reports:
    from boolcount.commands.inspecting import inspect

    def work(_: object) -> Reports:
        contents, defined = read(), for_text(definitions)
        reports = inspect(list(contents.readings), defined)
        own = (name for name in defined if any(name in report.properties for report in reports))
        return Reports(reports, contents.left_out, contents.is_network, own)

    return supervised(work, options, Supervision)


def check(
    function: TruthTable | str | Iterable[Any],
    n: int | None = None,
    *,
    form: str | None = None,
    definitions: Mapping[str, Any] | None = None,
    **options: Unpack[Supervision],
) -> Report:
    """Which properties a function has: a list of values, a SymPy expression, or text in any form.

    `form` overrules what the text is recognised as, like `--from`.

    >>> import boolcount as bc
    >>> report = bc.check("x1 & !x2", n=3)
    >>> report.function, report.properties["unate"], report.directions
    (TruthTable('00001100'), True, ('increasing', 'decreasing', 'ignored'))
    >>> bc.check("a + b", form="anf").function == bc.check([0, 1, 1, 0]).function
    True
    """
    from boolcount.formats.functions.recognising import read_function

    symbols = list(map(str, getattr(function, "free_symbols", ())))
    if hasattr(function, "free_symbols"):
        text, form = str(function), form or "dnf"
    elif isinstance(function, str):
        text = function
    elif form == "minterms" and isinstance(function, Iterable):
        text = ",".join(str(whole(point, "a minterm")) for point in islice(function, 2**21))
    else:
        text = str(function if isinstance(function, TruthTable) else TruthTable(function))
    size = None if n is None else whole(n, "n")
    return _inspect(
        lambda: Contents([read_function(text, size, form, symbols)]), definitions, options
    )[0]


def check_file(
    path: FilePath,
    n: int | None = None,
    *,
    form: str | None = None,
    definitions: Mapping[str, Any] | None = None,
    **options: Unpack[Supervision],
) -> Reports:
    r"""`check` for each function in a file, or in standard input for '-'.

    >>> import boolcount as bc
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "functions.txt")
    ...     _ = path.write_text("0110\nx1 & x2\n")
    ...     [report.degree for report in bc.check_file(path)]
    [1, 2]
    """
    from boolcount.formats.functions.recognising import read_file

    size, text = None if n is None else whole(n, "n"), read_text(path)
    return _inspect(lambda: read_file(text, file_name(path), size, form), definitions, options)


def implies(
    premise: Property | str,
    conclusion: Property | str,
    n: int,
    *,
    certificate: FilePath | None = None,
    **options: Unpack[Supervision],
) -> Implication:
    """Prove that every function of n variables with the premise has the conclusion, or refute it.

    If it holds, and `certificate` is a stem, two files prove that `A & !B` has no model.

    >>> import boolcount as bc
    >>> bc.implies(bc.monotone, bc.unate, 4).holds
    True
    >>> bc.implies("unate", "monotone", 1).counterexample
    TruthTable('10')
    """
    from boolcount.commands.inspecting import implication

    asked = truth_node(premise), truth_node(conclusion), whole(n, "n")
    if certificate is None:
        return supervised(lambda _: implication(*asked), options, Supervision)

    from boolcount.commands.certifying import of_implication
    from boolcount.formats.certificate import writing

    with writing(certificate) as writer:
        return supervised(partial(of_implication, *asked, writer), options, Supervision)
