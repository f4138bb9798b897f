"""The one report of a batch, in each output format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from boolcount._version import __version__
from boolcount.errors import InputError
from boolcount.formats import layout, optima, places, values
from boolcount.formats.bfile import with_warning
from boolcount.formats.grids import Grid
from boolcount.formats.output import Results, as_json, drawn, format_named
from boolcount.formats.places import cell_text
from boolcount.messages.quoting import printable
from boolcount.results.answers import COMPUTED, Key, Result, case_name, counters
from boolcount.results.claims import CLAIM, EXIT_CODES, Claim, worst
from boolcount.results.optima import UNFINISHED, Optimum

_LIBRARIES = ("lark", "numba", "numpy", "ortools", "oxidd", "pyganak", "python-sat", "sympy")
"""Those that can have a part in a count."""


@cache
def _versions() -> dict[str, str]:
    import platform
    from importlib import metadata

    found = {"boolcount": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


def _sizes(ns: tuple[int, ...]) -> str:
    is_range = len(ns) > 1 and ns[-1] - ns[0] == len(ns) - 1
    return f"{ns[0]}..{ns[-1]}" if is_range else ",".join(map(str, ns))


def _remarks(found: Result | Optimum) -> Iterator[str]:
    if isinstance(found, Optimum):
        yield from (f"mismatch: {CLAIM} has {x}" for x in _expected(found).values())
        yield from found.notes
    else:
        yield from [f"this count is {found.source}"] * (found.source != COMPUTED)
        yield from layout.findings(found)


def findings(claim: Claim) -> Iterator[str]:
    """What a reader must not miss about one claim."""
    remarks = places.remarks_on([*claim.results, *claim.optima], _remarks)  # type: ignore[arg-type]
    return (f"{claim.name}: {remark}" for remark in (*remarks, *claim.notes))


def _expected(found: Result | Optimum) -> dict[Key, str]:
    """Where the claim differs: by weight or value, or under None for the one term."""
    is_split = isinstance(found, Result) and (found.by or found.weights)
    mismatches = found.against.mismatches if found.against else ()
    return {index if is_split else None: cell_text(x) or "none" for index, x in mismatches}


def _beside(text: str, expected: str | None) -> str:
    return text if expected is None else f"{text} (expected {expected})"


def _counts(result: Result) -> dict[Key, int | None]:
    """By weight or value, with those that only the claim has; or the count, under None."""
    counts: dict[Key, int | None] = {**values.counts_by_value(result)}
    counts |= dict(result.partial_distribution)
    counts = dict.fromkeys(_expected(result).keys() - {None}, 0) | counts
    return dict(sorted(counts.items())) or {None: result.count}


def _is_grid(claim: Claim) -> bool:
    return bool(claim.cases or claim.optima or any(result.by for result in claim.results))


def _cells(claim: Claim) -> Iterator[tuple[places.Coordinates, str]]:
    """Only a cell that is not `agree` has a mark."""
    is_split = any(result.by or result.weights for result in claim.results)
    for optimum in claim.optima:
        text = _beside(optima.marked(optimum), _expected(optimum).get(None))
        yield places.coordinates(optimum), text
    for result in claim.results:
        expected, statuses = _expected(result), {x.value: x.status for x in result.confirmations}
        for key, count in _counts(result).items():
            cell = replace(
                result, count=count, against=None, status=statuses.get(key, result.status)
            )
            more = (("weight", key),) if result.weights else ()
            if result.by and key is not None:
                more = values.value_coordinates(result, key)  # type: ignore[assignment]
            if more or not is_split:
                yield (
                    (*places.coordinates(result), *more),
                    _beside(layout.marked(cell), expected.get(key)),
                )
    begun = {places.coordinates(optimum) for optimum in claim.optima}
    for n, let in () if is_split else claim.open_cases:
        if (at := (("n", n), *let.items())) not in begun:
            yield at, "?"


def _claim_grids(claim: Claim) -> Iterator[Grid]:
    title = f"{claim.name}: {claim.status}"
    if (cells := list(_cells(claim))) and len(cells[0][0]) > 1:
        yield places.pivot(cells, title)
    elif cells:
        yield Grid(title=title, header=["n", "value"], rows=[[str(at[0][1]), x] for at, x in cells])


def _term_rows(claim: Claim) -> Iterator[dict[str, str]]:
    asked = {"claim": claim.name, "property": claim.property, "up_to": claim.up_to}
    asked |= {"claim_status": claim.status, "claim_seconds": f"{claim.seconds:.2f}"}

    def row(n: int | None, let: Mapping[str, int] | None, **fields: str) -> dict[str, str]:
        return asked | {"n": cell_text(n), "let": case_name(n, let).partition(", ")[2], **fields}

    def found(x: Result | Optimum, key: Key, **fields: str) -> dict[str, str]:
        expected, seconds = _expected(x).get(key, ""), f"{x.seconds:.2f}"
        return row(x.n, x.let, status=x.verdict or "", seconds=seconds, expected=expected, **fields)

    for result in claim.results:
        for key, count in _counts(result).items():
            split = values.value_fields(result, key) if result.by else {"weight": cell_text(key)}
            how = {"methods": " ".join(counters(result)), "source": result.source}
            yield found(result, key, count=cell_text(count), **split, **how)
    for optimum in (x for x in claim.optima if x.status != UNFINISHED):
        yield found(optimum, None, optimum=str(optimum), methods=" ".join(optimum.held))
    for n, let in claim.open_cases:
        yield row(n, let, status="refused" if claim.status == "refused" else "unfinished")


def _bfile(claim: Claim) -> str:
    if claim.optima:
        return optima.format_optima(claim.optima, "bfile")
    return Results(claim.results).format("bfile")


class Batch(Results):
    """The results of all the `claims` of a file, and the `versions` of the software that ran."""

    def __init__(self, claims: Iterable[Claim] = ()) -> None:
        self.claims = tuple(claims)
        self.versions = dict(_versions())
        super().__init__(result for claim in self.claims for result in claim.results)

    @property
    def status(self) -> str | None:
        """That of the worst claim."""
        return worst({claim.status for claim in self.claims}) if self.claims else None

    @property
    def exit_code(self) -> int:
        return EXIT_CODES[self.status or "agree"]

    def _software(self) -> str:
        return ", ".join(map(" ".join, self.versions.items()))

    def _terms(self, claims: Sequence[Claim], asked: list[str], found: list[str]) -> Grid:
        """With further columns for parameters, weights and values, where some claim has those."""
        results = [result for claim in claims for result in claim.results]
        labels = asked + ["let"] * any(claim.cases for claim in claims)
        labels += ["weight"] * any(result.weights for result in results)
        labels += values.value_header(results)
        more = {"versions": self._software()}
        rows = (row | more for claim in claims for row in _term_rows(claim))
        cells = [[row.get(name, "") for name in labels + found] for row in rows]
        return Grid(title="the terms", header=labels + found, rows=cells, labels=len(labels))

    def _grids(self, verbose: bool = False) -> list[Grid]:
        plain = [claim for claim in self.claims if not _is_grid(claim)]
        differs = any(_expected(result) for claim in plain for result in claim.results)
        terms = [self._terms(plain, ["claim", "n"], ["status", "count", *["expected"] * differs])]
        tables = [grid for claim in filter(_is_grid, self.claims) for grid in _claim_grids(claim)]
        claims = Grid(
            title="the claims",
            header=["claim", "n", "status", "seconds", "methods"],
            rows=[
                [c.name, _sizes(c.n), c.status, f"{c.seconds:.2f}", " ".join(c.methods)]
                for c in self.claims
            ],
            notes=[*(x for c in self.claims for x in findings(c)), f"by {self._software()}"],
        )
        details = (layout.result_grids(c.results, (), verbose=True) for c in self.claims if verbose)
        return [
            *(grid for grids in details for grid in grids),
            *tables,
            *terms * bool(plain),
            claims,
        ]

    def _bfiles(self) -> Iterator[str]:
        """One after the other, each under a comment."""
        yield f"# by {self._software()}\n"
        for claim in self.claims:
            how = f"by {', '.join(claim.methods) or 'no method'}, in {claim.seconds:.2f} s"
            yield with_warning(f"# {printable(claim.name)}: {claim.status}, {how}\n")
            try:
                yield _bfile(claim)
            except InputError as error:
                if _is_grid(claim):
                    yield f"# {error}\n"
                else:  # its values of n have gaps
                    yield from (Results([result]).format("bfile") for result in claim.results)

    def format(self, name: str = "table", *, verbose: bool = False) -> str:
        """The text that `--format NAME` prints; if `verbose`, with each method's count.

        >>> import boolcount as bc
        >>> bc.Batch().format("csv").split(",")[:3]
        ['claim', 'property', 'up_to']
        """
        if (name := format_named(name)) == "json":
            results = [r.to_json() | {"claim": c.name} for c in self.claims for r in c.results]
            claims = [claim.to_json() for claim in self.claims]
            best = [x.to_json() | {"claim": c.name} for c in self.claims for x in c.optima]
            more = {"optima": best} if best else {}
            return as_json(results=results, **more, claims=claims, versions=self.versions)
        if name == "bfile":
            return "".join(self._bfiles())
        if name != "csv":
            return drawn(self._grids(verbose), name)
        asked = ["claim", "property", "up_to", "n"]
        found = ["count", "status", "methods", "seconds", "source"]
        found += ["claim_status", "versions", "claim_seconds"]
        found += ["optimum"] * any(claim.optima for claim in self.claims) + ["expected"]
        return drawn([self._terms(self.claims, asked, found)], name)
