"""Optima in each output format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from boolcount.errors import InputError
from boolcount.formats import grids, layout
from boolcount.formats.bfile import with_warning
from boolcount.formats.grids import Grid
from boolcount.formats.output import drawn, format_rows
from boolcount.results.answers import notebook_view
from boolcount.results.optima import Optimum

_CSV = (
    "goal",
    "number",
    "property",
    "n",
    "value",
    "lower",
    "upper",
    "witness",
    "status",
    "seconds",
)


def _remarks(optimum: Optimum) -> Iterator[str]:
    if solvers := [name for name in optimum.held if name != "reference"]:
        yield f"the bound is proved by {' and by '.join(solvers)}"
    if optimum.witness:
        yield "the reference confirms the witness"
    if optimum.shared:
        yield f"the two proofs share: {', '.join(optimum.shared)}"
    if optimum.audit:
        yield f"audited against the reference: {', '.join(optimum.audit.passed)}"
    yield from optimum.notes


def _grid(optima: Sequence[Optimum]) -> Grid:
    first = optima[0]
    columns = {
        "n": [str(optimum.n) for optimum in optima],
        "value": list(map(str, optima)),
        "status": [optimum.status for optimum in optima],
        "seconds": [f"{optimum.seconds:.2f}" for optimum in optima],
        "witness": [str(optimum.witness or "") for optimum in optima],
    }
    extreme = "greatest" if first.goal == "maximize" else "least"
    notes = layout.grouped((x.n, remark) for x in optima for remark in _remarks(x))
    return layout.columns_grid(
        columns, f"the {extreme} {first.number}, for {first.property}", notes
    )


def _bfile(optima: Sequence[Optimum]) -> Iterator[str]:
    if any(after.n != before.n + 1 for before, after in pairwise(optima)):
        raise InputError("a b-file needs consecutive values of n")
    for optimum in optima:
        if not (optimum.ok and isinstance(optimum.value, int)):
            yield f"# n={optimum.n}: {optimum} ({optimum.status}); the sequence stops here\n"
            return
        yield f"{optimum.n} {optimum}\n"


def format_optima(optima: Sequence[Optimum], name: str) -> str:
    records = [optimum.to_json() for optimum in optima]
    if name in ("json", "csv"):
        rows = [{field: record.get(field) for field in _CSV} for record in records]
        return format_rows("optima", records if name == "json" else rows, name)
    return (
        with_warning("".join(_bfile(optima))) if name == "bfile" else drawn([_grid(optima)], name)
    )


@notebook_view.register
def _view(optimum: Optimum) -> str:
    return grids.as_html([_grid([optimum])])
