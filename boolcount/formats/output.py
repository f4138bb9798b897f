"""Results in each output format."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from boolcount.errors import InputError
from boolcount.formats import grids, layout, places, values, verdicts
from boolcount.formats.functions.writing import NOTATIONS
from boolcount.formats.grids import Grid
from boolcount.messages.digits import to_digits
from boolcount.messages.durations import about
from boolcount.messages.quoting import FilePath, one_of, printable
from boolcount.results.answers import (
    SCHEMA,
    Estimate,
    Implication,
    Result,
    Skipped,
    case_name,
    notebook_view,
    worst_status,
)
from boolcount.results.certificates import Recheck

FORMATS = ("table", "json", "csv", "markdown", "latex", "bfile")
_SPELLINGS = {"text": "table", "md": "markdown", "tex": "latex", "b-file": "bfile"}
_NOT_A_SEQUENCE = (
    "a b-file holds one sequence in n, so only `count` and `verify` write one, and `maximize` and "
    "`minimize`"
)


def format_named(name: str, is_sequence: bool = True) -> str:
    name = one_of(FORMATS, name, "format", _SPELLINGS)
    if name == "bfile" and not is_sequence:
        raise InputError(_NOT_A_SEQUENCE)
    return name


def as_json(**content: Any) -> str:
    return json.dumps({"schema": SCHEMA, **content}, indent=1) + "\n"


def drawn(tables: Sequence[Grid], name: str) -> str:
    name = format_named(name, is_sequence=False)
    if name == "table":
        return grids.as_text(tables, shutil.get_terminal_size().columns)
    if name == "csv":
        return grids.as_csv(*tables)
    return grids.as_markdown(tables) if name == "markdown" else grids.as_latex(tables)


class Results(list[Result]):
    """A list of results that can be printed in any format, or plotted.

    >>> import boolcount as bc
    >>> print(bc.sequence("balanced", range(3)).format("bfile"), end="")
    0 0
    1 2
    2 6
    """

    def __init__(
        self, results: Iterable[Result] = (), skipped: Iterable[Skipped] | None = None
    ) -> None:
        super().__init__(results)
        self._is_table = skipped is not None
        self.skipped = tuple(skipped or ())
        """The cells of the paper's table that are out of reach."""

    @property
    def status(self) -> str | None:
        """The worst status among the results."""
        return worst_status(self)

    def _grids(self, verbose: bool = False) -> list[Grid]:
        return layout.result_grids(self, self.skipped, self._is_table, verbose)

    def format(self, name: str = "table", *, verbose: bool = False) -> str:
        """The text that `--format NAME` prints; if `verbose`, with each method's part in it.

        >>> import boolcount as bc
        >>> bc.sequence("monotone", 3).format("bfile").split()
        ['3', '20']
        """
        if (name := format_named(name)) == "json":
            skipped = {"skipped": list(map(asdict, self.skipped))} if self.skipped else {}
            return as_json(results=[result.to_json() for result in self], **skipped)
        if name == "bfile":
            from boolcount.formats.bfile import write_bfile

            return write_bfile(self)
        if name == "table" and self.status and not (verbose or self._is_table):
            return verdicts.as_text(self, shutil.get_terminal_size().columns)
        return drawn([values.long_form(self)] if name == "csv" else self._grids(verbose), name)

    def plot(self, path: FilePath | None = None) -> Any:
        """A Matplotlib figure of the distributions, or else of growth with n; saved to any path.

        >>> import boolcount as bc
        >>> bc.sequence("monotone", range(5)).plot().axes[0].get_title()
        'monotone'
        """
        from boolcount.formats.plot import draw

        return draw(self, path, self._is_table)

    def __str__(self) -> str:
        return self.format().rstrip("\n")

    def _repr_html_(self) -> str:
        return grids.as_html(self._grids())


@notebook_view.register
def _result_view(result: Result) -> str:
    return grids.as_html(layout.result_grids([result], ()))


def format_rows(key: str, rows: Sequence[dict[str, Any]], name: str) -> str:
    """Records with the same fields, one to a row."""
    if name == "json":
        return as_json(**{key: rows})
    words = {None: "", True: "yes", False: "no"}
    cells = [
        [words[v] if v is None or isinstance(v, bool) else str(v) for v in r.values()] for r in rows
    ]
    return drawn([Grid(header=list(rows[0]), rows=cells, numeric=False)], name)


def format_estimates(estimates: Sequence[Estimate], name: str) -> str:
    if name != "table":
        rows = [estimate.to_json() for estimate in estimates]
        for estimate, row in zip(estimates, rows, strict=True) if name != "json" else ():
            row.pop("let", None)
            row |= places.let_fields(estimate, row)
        return format_rows("estimates", rows, name)

    def line(estimate: Estimate) -> str:
        start = f"{case_name(estimate.n, estimate.let)}: {estimate.method}"
        if estimate.seconds is None or not estimate.sure:
            return f"{start}, which cannot tell how long it would take\n"
        return f"{start}, {about(estimate.seconds)}\n"

    return "".join(map(line, estimates))


def format_implications(implications: Sequence[Implication], name: str, form: str = "bits") -> str:
    rows = [found.to_json() for found in implications]
    for found, row in zip(implications, rows, strict=True):
        row["counterexample"] = found.counterexample and NOTATIONS[form](found.counterexample)
        if name != "json":
            row.pop("certificate", None)
    if name != "table":
        return format_rows("implications", rows, name)
    return "".join(
        f"n={row['n']}: {'holds' if row['holds'] else 'counterexample ' + row['counterexample']}\n"
        for row in rows
    )


def format_recheck(checked: Recheck, name: str) -> str:
    if name != "table":
        return format_rows("rechecks", [checked.to_json()], name)
    named = f"{printable(checked.property or '')} at n={checked.n}"
    if checked.property is None:
        verdict = "the CNF names no property"
    elif checked.is_grounding is None:
        verdict = f"the CNF names {named}, in an encoding that this release cannot compare"
    else:
        verdict = f"the CNF is {'' if checked.is_grounding else 'NOT '}what {named} grounds to"
    return f"{to_digits(checked.count)}\nthe proof holds, and {verdict}\n"
