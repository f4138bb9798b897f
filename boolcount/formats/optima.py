"""Optima in each output format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from boolcount.formats import bfile, grids, places
from boolcount.formats.functions.writing import NOTATIONS
from boolcount.formats.grids import Grid
from boolcount.formats.output import drawn, format_rows
from boolcount.results.answers import case_name, notebook_view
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


def title_of(optimum: Optimum) -> str:
    extreme = "greatest" if optimum.goal == "maximize" else "least"
    return f"the {extreme} {optimum.number}, for {optimum.property}"


def marked(optimum: Optimum) -> str:
    return f"{optimum}{f' ({optimum.status})' * (optimum.status != 'agree')}".strip()


def _witness(optimum: Optimum, form: str) -> str | None:
    return NOTATIONS[form](optimum.witness) if optimum.witness else None


def _grids(optima: Sequence[Optimum], form: str = "bits") -> Iterator[Grid]:
    title = title_of(optima[0])
    if optima[0].let and optima[1:]:
        yield places.pivot(((places.coordinates(x), marked(x)) for x in optima), title)
        title = "the witnesses"
    columns = {
        **places.place_columns(optima),
        "value": list(map(str, optima)),
        "status": [optimum.status for optimum in optima],
        "seconds": [f"{optimum.seconds:.2f}" for optimum in optima],
        "witness": [_witness(optimum, form) or "" for optimum in optima],
    }
    yield places.columns_grid(columns, title, places.remarks_on(optima, _remarks))


def _bfile(optima: Sequence[Optimum]) -> Iterator[str]:
    bfile.require_consecutive(ns := [x.n for x in optima], any(x.let for x in optima))
    for index, optimum in zip(bfile.indices(ns), optima, strict=True):
        if not (optimum.ok and isinstance(optimum.value, int)):
            name = case_name(optimum.n, optimum.let)
            yield f"# {name}: {optimum} ({optimum.verdict}); the sequence stops here\n"
            return
        yield f"{index} {optimum}\n"


def format_optima(optima: Sequence[Optimum], name: str, form: str = "bits") -> str:
    """`form` is that of the witnesses."""
    records = [x.to_json() | {"witness": _witness(x, form)} for x in optima]
    if name == "json":
        return format_rows("optima", records, name)
    if name == "csv":
        rows = (
            {field: record.get(field) for field in _CSV} | places.let_fields(optimum, _CSV)
            for optimum, record in zip(optima, records, strict=True)
        )
        return format_rows("optima", list(rows), name)
    if name == "bfile":
        return bfile.with_warning("".join(_bfile(optima)))
    return drawn(list(_grids(optima, form)), name)


@notebook_view.register
def _view(optimum: Optimum) -> str:
    return grids.as_html(list(_grids([optimum])))
