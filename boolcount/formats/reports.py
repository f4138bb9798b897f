"""What `check` found, in each output format."""

from __future__ import annotations

import json
import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, count, repeat
from typing import Any, TypeVar

from boolcount.formats import grids, output
from boolcount.formats.functions.writing import NOTATIONS
from boolcount.formats.grids import Grid
from boolcount.formats.places import cell_text
from boolcount.messages.quoting import shortened
from boolcount.results.answers import Report, notebook_view
from boolcount.results.evidence import inequality_text
from boolcount.results.reports import SUMMARISED, about_left_out, by_inputs

T = TypeVar("T")
_NOTEBOOK_ROWS = 500
"""A browser is slow to show more."""
_INDENTED_REPORTS = 1000
"""Past so many, JSON has a function on each line, which is several times quicker to write."""
_EVIDENCE = ("inequality", "equal_sums")
_OF_THE_INPUT = ("name", "variables", "dont_cares", "skipped")
"""Rows that only some inputs have."""
_YES_OR_NO = ("no", "yes")


def facts(report: Report, form: str = "bits") -> dict[str, str]:
    """What `check` prints about one function."""
    function = report.function
    names = report.variables or [f"x{i}" for i in range(1, function.n + 1)]
    found = {
        "function": NOTATIONS[form](function),
        "hex": function.to_hex(),
        "n": str(function.n),
        "weight": str(report.weight),
        "degree": str(report.degree),
        "correlation_immunity": str(report.correlation_immunity),
        "essential": " ".join([names[i - 1] for i in report.essential]) or "none",
        "directions": ", ".join(map("{} {}".format, names, report.directions)) or "none",
    }
    last = {
        "sensitivity": str(report.sensitivity),
        "nonlinearity": str(report.nonlinearity),
        "inequality": inequality_text(report.inequality, names) if report.inequality else "",
        "equal_sums": str(report.equal_sums or ""),
        "name": report.name or "",
        "variables": ", ".join(map("x{} = {}".format, count(1), report.variables)),
        "dont_cares": str(report.dont_cares or ""),
        "skipped": ", ".join(report.skipped),
    }
    for name, value in (report.numbers or {}).items():
        last[name] = " ".join(map(str, value)) if isinstance(value, tuple) else cell_text(value)
    labels: Iterable[str] = report.properties
    if taken := report.properties.keys() & {*found, *filter(last.get, _OF_THE_INPUT)}:
        labels = [f"{name} (defined)" if name in taken else name for name in labels]
    found.update(zip(labels, map(_YES_OR_NO.__getitem__, report.properties.values()), strict=True))
    return found | {name: value for name, value in last.items() if name not in found}


def report_grid(report: Report, form: str = "bits") -> Grid:
    found = facts(report, form)
    first = ["function", *(field for field in _OF_THE_INPUT if getattr(report, field))]
    ordered = {name: found.pop(name) for name in first}
    evidence = {name: found.pop(name) for name in _EVIDENCE}
    header, *rows = [[name, text] for name, text in (ordered | found | evidence).items() if text]
    return Grid(header=header, rows=rows, numeric=False)


def _each_once(make: Callable[[Report], T], reports: Sequence[Report]) -> Iterator[T]:
    """A function that a file repeats has the same report each time."""
    repeated = {key for key, times in Counter(map(id, reports)).items() if times > 1}
    made: dict[int, T] = {}
    for report in reports:
        if (key := id(report)) in repeated and key not in made:
            made[key] = make(report)
        yield made[key] if key in made else make(report)


def _rows_grid(reports: Sequence[Report], form: str = "bits") -> Grid:
    """A row for each function, with the same columns in each."""
    rows = list(_each_once(partial(facts, form=form), reports))
    every = dict.fromkeys(chain.from_iterable(dict.fromkeys(map(tuple, rows))))
    used = [x for x in every if x not in _OF_THE_INPUT or any(row.get(x) for row in rows)]
    cells = [list(map(row.get, used, repeat(""))) for row in rows]
    return Grid(header=used, rows=cells, numeric=False)


@notebook_view.register
def _report_view(report: Report) -> str:
    return grids.as_html([report_grid(report)])


class Reports(list[Report]):
    """What `check_file` found: a `Report` for each function. Jupyter shows it as a table.

    >>> import boolcount as bc
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "net.bnet")).write_text("A, B & !C")
    ...     bc.check_file(path).summary[2]["nested_canalizing"]
    1
    """

    def __init__(
        self,
        reports: Iterable[Report] = (),
        left_out: Iterable[tuple[str, int]] = (),
        is_network: bool = False,
        defined: Iterable[str] = (),
    ) -> None:
        super().__init__(reports)
        self.left_out = tuple(left_out)
        """The rules that are too wide or random, each with the number of its inputs."""
        self.is_network = is_network
        self._defined = tuple(defined)

    @property
    def summary(self) -> dict[int, dict[str, int | None]]:
        """For each number of inputs: how many `rules` there are, and how many of each kind."""
        return by_inputs(self, self._defined)

    def _summary_grids(self) -> list[Grid]:
        if not (self.is_network and self):
            return []
        rows: dict[Any, dict[str, int | None]] = dict(self.summary)
        columns = {name: [row[name] for row in rows.values()] for name in next(iter(rows.values()))}
        rows["all"] = {
            name: None if None in cells else sum(filter(None, cells))
            for name, cells in columns.items()
        }
        return [
            Grid(
                title="the rules of the network, by their number of inputs",
                header=["inputs", *columns],
                rows=[
                    [str(n), *(cell_text(k) or "?" for k in row.values())]
                    for n, row in rows.items()
                ],
                notes=[about_left_out(self.left_out)] if self.left_out else [],
            )
        ]

    def _json_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if self.is_network:
            fields["summary"] = [{"n": n, **row} for n, row in self.summary.items()]
        if self.left_out:
            fields["left_out"] = [{"name": name, "n": n} for name, n in self.left_out]
        return fields

    def _repr_html_(self) -> str:
        wanted = ("name", "variables", "function", "n", "weight", "degree", *SUMMARISED)
        every = _rows_grid(self[:_NOTEBOOK_ROWS])
        rows = [dict(zip(every.header, row, strict=True)) for row in every.rows]
        header = [x for x in dict.fromkeys((*wanted, *self._defined)) if x in every.header]
        listing = Grid(
            header=header,
            rows=[[shortened(row[name]) for name in header] for row in rows],
            notes=[f"the first {len(rows)} of {len(self)} functions"] * (len(rows) < len(self)),
        )
        return grids.as_html([listing, *self._summary_grids()])


def _as_json(reports: Reports) -> Iterator[str]:
    if len(reports) <= _INDENTED_REPORTS:
        yield output.as_json(functions=[r.to_json() for r in reports], **reports._json_fields())
        return
    before, _, after = output.as_json(functions=[], **reports._json_fields()).partition("[]")
    texts = _each_once(lambda report: json.dumps(report.to_json()), reports)
    yield f"{before}[\n  {next(texts)}"
    yield from (f",\n  {text}" for text in texts)
    yield f"\n ]{after}"


def written(reports: Reports, name: str, form: str = "bits") -> Iterator[str]:
    """A piece at a time, as a long file's reports would fill the memory. JSON has the
    functions as bits, and the other formats in this `form`."""
    if name == "json":
        yield from _as_json(reports)
    elif name == "csv":
        yield grids.as_csv(_rows_grid(reports, form))
    elif name == "table":
        width = shutil.get_terminal_size().columns
        texts = _each_once(lambda x: grids.as_text([report_grid(x, form)], width), reports)
        summaries = (grids.as_text([grid], width) for grid in reports._summary_grids())
        yield from ("\n" * bool(k) + text for k, text in enumerate(chain(texts, summaries)))
    else:
        yield output.drawn(
            [*(report_grid(x, form) for x in reports), *reports._summary_grids()], name
        )
