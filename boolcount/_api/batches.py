"""The public function that verifies a file of claims."""

from __future__ import annotations

import math
import os
import shlex
from collections import Counter
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from boolcount._api.arguments import (
    Options,
    group_for,
    keeping_results,
    method_names,
    values_of_n,
)
from boolcount._api.catalogue import parse_number
from boolcount._api.questions import parameters, question_for
from boolcount._api.words import definitions_in, property_in
from boolcount.errors import InputError, OutOfReachError
from boolcount.formats.batches import Batch
from boolcount.formats.text import read_text
from boolcount.messages.quoting import FilePath, file_name, one_of, printable, shortened
from boolcount.models.language.source import Place
from boolcount.models.python.property import Property
from boolcount.queries.questions import Case, Question
from boolcount.work.context import within
from boolcount.work.runner import Runner, require_timeout

if TYPE_CHECKING:
    from boolcount.commands.claims import Statement
    from boolcount.formats.claims import Table

_GOALS = {"maximize", "minimize"}
_ONLY_FOR_COUNTS = ("by", "by_weight", "up_to", "methods", "verify")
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


def _question(table: Table, definitions: dict[str, Any]) -> tuple[Question, str | None]:
    """And its goal, if it asks for an optimum."""
    from boolcount.formats import claims

    with table.reading("let") as let:
        if not isinstance(let, dict | None):
            raise InputError('expected a table, as in let = {k = "1..3"}')
        definitions = definitions | parameters(let or (), definitions)
    with table.reading("property") as value:
        is_optional = value is None and not _GOALS.isdisjoint(table.values)
        example = 'a property, as in property = "balanced & monotone"'
        prop = _property(["all"] if is_optional else claims.texts(value, example), definitions)
    numbers, goal = [], None
    for key in ("by", *sorted(_GOALS)):
        with table.reading(key) as value:
            if key in _GOALS and value is not None:
                others = {*_GOALS, *_ONLY_FOR_COUNTS}.intersection(table.values) - {goal := key}
                if others or not isinstance(value, str):
                    raise InputError(
                        f"{key} takes one number, and no {min(others, default='list')}"
                    )
            texts = [] if value is None else claims.texts(value, f'a number, as in {key} = "rank"')
            numbers += [parse_number(text, definitions) for text in texts]
    with table.reading("by_weight") as value:
        by_weight = question_for("all", by_weight=claims.flag(value, False), by=numbers).by_weight
    with table.reading("up_to") as value:
        up_to = group_for("none" if value is None else value, by_weight)
    with table.reading("let"):
        return question_for(prop, up_to, by_weight, numbers, let), goal


def _expected(value: Any, ns: list[int], cases: list[Case], goal: str | None) -> dict[Case, Any]:
    from boolcount.formats import expectations

    question, widths = cases[0].question, Counter(case.query.n for case in cases)
    read: Any = expectations.weights if question.by_weight else expectations.total
    if question.numbers:
        split = partial(expectations.distribution, len(question.numbers))
        read = expectations.optimum if goal else split
    terms = expectations.terms(value, {n: widths[n] for n in ns}, bool(question.lets), read)
    return {case: term for case, term in zip(cases, terms, strict=True) if term is not None}


def _statement(table: Table, definitions: dict[str, Any]) -> Statement:
    from boolcount.commands.claims import Statement
    from boolcount.formats import claims

    question, goal = _question(table, definitions)
    with table.reading("n") as value:
        ns = values_of_n(claims.sizes(value, has_terms="expect" in table.values))
    with table.reading("let"):
        cases = question.cases(ns)
    with table.reading("methods") as value:
        listed = None if value is None else ",".join(claims.texts(value, "names of methods"))
        methods = method_names(listed)
    with table.reading("expect") as value:
        expected = {} if value is None else _expected(value, ns, cases, goal)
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
    group = "" if question.up_to == "none" else f", up to {question.up_to}"
    name = printable(name) if name else shortened(question.label, 40) + group
    statement = Statement(name, cases, methods, expected, timeout, must_agree, is_verified, goal)
    with table.reading("property"):
        for n, row in statement.rows().items():
            with suppress(OutOfReachError):
                seconds = math.inf if n <= _ADMITTED_UP_TO else _ADMISSION_SECONDS
                within(seconds, partial(statement.admitted, row))
    return statement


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
