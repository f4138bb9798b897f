"""The one report of a batch, in each output format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from boolcount._version import __version__
from boolcount.errors import InputError
from boolcount.formats import layout
from boolcount.formats.bfile import with_warning
from boolcount.formats.grids import Grid
from boolcount.formats.layout import cell_text
from boolcount.formats.output import Results, as_json, drawn, format_named
from boolcount.messages.quoting import printable
from boolcount.results.answers import COMPUTED
from boolcount.results.claims import EXIT_CODES, Claim, counters, worst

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


def findings(claim: Claim) -> Iterator[str]:
    """What a reader must not miss about one claim."""
    remarks = [(r.n, f"this count is {r.source}") for r in claim.results if r.source != COMPUTED]
    remarks += ((r.n, remark) for r in claim.results for remark in layout.findings(r))
    return (f"{claim.name}: {remark}" for remark in (*layout.grouped(remarks), *claim.notes))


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

    def _term_rows(self) -> Iterator[dict[str, str]]:
        for claim in self.claims:
            asked = {"claim": claim.name, "property": claim.property, "up_to": claim.up_to}
            asked |= {"claim_status": claim.status, "claim_seconds": f"{claim.seconds:.2f}"}
            for result in claim.results:
                for weight, count in layout.counts_by_value(result).items() or [
                    (None, result.count)
                ]:
                    yield asked | {
                        "n": cell_text(result.n),
                        "weight": cell_text(weight),
                        "count": cell_text(count),
                        "status": cell_text(result.verdict),
                        "methods": " ".join(counters(result)),
                        "seconds": f"{result.seconds:.2f}",
                        "source": result.source,
                    }
            for n in claim.unfinished:
                status = "refused" if claim.status == "refused" else "unfinished"
                yield asked | {"n": str(n), "status": status}

    def _terms(self, asked: list[str], found: list[str], title: str = "") -> Grid:
        labels = asked + ["weight"] * any(result.weights for result in self)
        header = labels + found
        more = {"versions": self._software()}
        rows = [[(row | more).get(name, "") for name in header] for row in self._term_rows()]
        return Grid(title=title, header=header, rows=rows, labels=len(labels))

    def _grids(self, verbose: bool = False) -> list[Grid]:
        terms = self._terms(["claim", "n"], ["status", "count"], "the terms")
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
        return [*(grid for grids in details for grid in grids), terms, claims]

    def _bfiles(self) -> Iterator[str]:
        """One after the other, each under a comment."""
        yield f"# by {self._software()}\n"
        for claim in self.claims:
            how = f"by {', '.join(claim.methods) or 'no method'}, in {claim.seconds:.2f} s"
            yield with_warning(f"# {printable(claim.name)}: {claim.status}, {how}\n")
            try:
                yield Results(claim.results).format("bfile")
            except InputError:  # its values of n have gaps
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
            return as_json(results=results, claims=claims, versions=self.versions)
        if name == "bfile":
            return "".join(self._bfiles())
        if name != "csv":
            return drawn(self._grids(verbose), name)
        asked = ["claim", "property", "up_to", "n"]
        found = ["count", "status", "methods", "seconds", "source"]
        found += ["claim_status", "versions", "claim_seconds"]
        return drawn([self._terms(asked, found)], name)
