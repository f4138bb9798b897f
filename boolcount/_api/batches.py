"""The public function that verifies a file of claims."""

from __future__ import annotations

import math
import os
import shlex
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from boolcount._api.arguments import (
    Options,
    keeping_results,
    method_names,
    queries_for,
    values_of_n,
)
from boolcount._api.words import definitions_in, property_in
from boolcount.errors import InputError, OutOfReachError
from boolcount.formats.batches import Batch
from boolcount.formats.text import read_text
from boolcount.messages.quoting import FilePath, file_name, one_of, printable, shortened
from boolcount.models.language.source import Place
from boolcount.models.python.property import Property
from boolcount.runs import admission
from boolcount.work.context import within
from boolcount.work.runner import Runner, require_timeout

if TYPE_CHECKING:
    from boolcount.commands.claims import Statement
    from boolcount.formats.claims import Table

_ADMITTED_UP_TO = 5
"""Up to this n it is quick to see that a group does not preserve a property, or the like."""
_ADMISSION_SECONDS = 0.3
"""For a larger n. What takes longer is found when the claim is run."""


def _property(words: list[str], definitions: dict[str, Any]) -> Property:
    """One string is a formula, or else the words of a command line."""
    try:
        return property_in(words, definitions)
    except InputError:
        with suppress(InputError, ValueError):
            if len(words) == 1:
                return property_in(shlex.split(words[0]), definitions)
        raise


def _statement(table: Table, definitions: dict[str, Any]) -> Statement:
    from boolcount.commands.claims import Statement
    from boolcount.formats import claims
    from boolcount.runs.verifying.verdict import require_verifiable

    with table.reading("property") as value:
        words = claims.texts(value, 'a property, as in property = "balanced & monotone"')
        prop = _property(words, definitions)
    with table.reading("n") as value:
        ns = values_of_n(claims.sizes(value, has_terms="expect" in table.values))
    with table.reading("by_weight") as value:
        by_weight = claims.flag(value, default=False)
    with table.reading("up_to") as value:
        queries = queries_for(prop, ns, "none" if value is None else value, by_weight)
    with table.reading("methods") as value:
        listed = None if value is None else ",".join(claims.texts(value, "names of methods"))
        methods = method_names(listed)
    with table.reading("expect") as value:
        expected = claims.expected(value, ns, by_weight)
    with table.reading("timeout") as timeout:
        require_timeout(0 if isinstance(timeout, bool) else timeout)  # `true` is no time
    with table.reading("require") as value:
        must_agree = value is not None and one_of(("agree", "checked"), value, "status") == "agree"
    with table.reading("verify") as value:
        if not (is_verified := claims.flag(value, default=True)) and methods:
            raise InputError("a claim that is only counted takes no methods")
    with table.reading("name") as name:
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise InputError("expected a name, in quotes")
    with table.reading("property"):
        for query in queries:
            with suppress(OutOfReachError):
                seconds = math.inf if query.n <= _ADMITTED_UP_TO else _ADMISSION_SECONDS
                counted = partial(admission.admit, query, admission.AUTO)
                verified = partial(require_verifiable, query, methods)
                within(seconds, verified if is_verified else counted)
    group = "" if queries[0].up_to == "none" else f", up to {queries[0].up_to}"
    name = printable(name) if name else shortened(queries[0].label, 40) + group
    return Statement(name, queries, methods, expected, timeout, must_agree, is_verified)


def _statements(path: FilePath) -> list[Statement]:
    from boolcount.formats import claims

    text = read_text(path, claims.MAX_BYTES)
    top, tables = claims.tables_in(Place(text, 0, file_name(path)))
    with top.reading("define") as value:
        files = claims.texts(value, "a list of files") if value not in (None, []) else []
        definitions = definitions_in(os.path.join(os.path.dirname(path), x) for x in files)
    return [_statement(table, definitions) for table in tables]


def batch(path: FilePath, **options: Unpack[Options]) -> Batch:
    r"""Verify every claim of a TOML file. A claim that fails raises no error: see its `status`.

    >>> import boolcount as bc
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.toml")
    ...     _ = path.write_text('[[claim]]\nproperty = "monotone"\nn = "2..3"\nexpect = [6, 20]')
    ...     [claim.status for claim in bc.batch(path).claims]
    ['agree']
    """
    from boolcount.commands.claims import BatchRun

    run = BatchRun()

    def work(runner: Runner) -> Batch:
        return run.run(_statements(path), runner)

    return keeping_results(work, options, collected=lambda _: run.report())
