"""The command line's shared arguments and options."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer

from boolcount.formats import output
from boolcount.formats.functions.reading import FORMS
from boolcount.formats.functions.writing import NOTATIONS
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.models.symmetry.groups import GROUPS
from boolcount.planning.methods import METHODS

NUMBERS = [name for name, entry in CATALOGUE.items() if entry.is_number]


def completing(choices: Iterable[str]) -> dict[str, Any]:
    def complete(incomplete: str) -> list[str]:
        return [choice for choice in choices if choice.startswith(incomplete)]

    return {"autocompletion": complete}


def option(name: str, metavar: str | None, text: str, choices: Iterable[str] = ()) -> Any:
    return typer.Option(
        name, metavar=metavar, help=text, **(completing(choices) if choices else {})
    )


Properties = Annotated[
    list[str],
    typer.Argument(
        metavar="PROPERTY...", help="Names or formulas, ANDed.", **completing(CATALOGUE)
    ),
]
Objective = Annotated[
    str, typer.Argument(metavar="NUMBER", help="A name or a formula.", **completing(NUMBERS))
]
Among = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PROPERTY...]", help="ANDed; all functions if none.", **completing(CATALOGUE)
    ),
]
Sizes = Annotated[str, option("-n", "N", "The number of variables: 7, 0..7 or 1,2,5.")]
Size = Annotated[str, option("-n", "N", "The number of variables.")]
UpTo = Annotated[str, option("--up-to", "GROUP", f"Take classes: {', '.join(GROUPS)}.", GROUPS)]
ByWeight = Annotated[bool, option("--by-weight", None, "Count each weight separately.")]
By = Annotated[
    list[str] | None, option("--by", "NUMBER", "Count each value apart; may be repeated.", NUMBERS)
]
Let = Annotated[
    list[str] | None, option("--let", "K=VALUES", "Ask for each value, as in k=3 or k=0..n.")
]
Against = Annotated[str | None, option("--against", "FILE", "Compare with a b-file.")]
Verbose = Annotated[bool, option("--verbose", None, "Show all methods and audits.")]
Method = Annotated[str, option("--method", "NAME", "See `boolcount methods`.", ["auto", *METHODS])]
Methods = Annotated[str | None, option("--methods", "A,B", "Run these, however slow.", METHODS)]
Format = Annotated[
    str | None, option("--format", "FORMAT", f"{', '.join(output.FORMATS)}.", output.FORMATS)
]
Notation = Annotated[str, option("--as", "FORM", f"{', '.join(NOTATIONS)}.", NOTATIONS)]
Form = Annotated[str | None, option("--from", "FORM", f"{', '.join(FORMS)}.", FORMS)]
Define = Annotated[list[str] | None, option("--define", "FILE", "Read `name := expression` lines.")]
Jobs = Annotated[int | None, option("--jobs", "N", "Cores to use; all by default.")]
Timeout = Annotated[float | None, option("--timeout", "SECONDS", "Give up after this long.")]
Checkpoint = Annotated[str | None, option("--checkpoint", "FILE", "Save work here, and resume.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Run on a Dask cluster.")]
Certificate = Annotated[
    str | None, option("--certificate", "STEM", "Write a proof, as STEM.cnf and STEM.scpog.")
]
Plot = Annotated[str | None, option("--plot", "FILE", "Also draw a .png, .svg or .pdf.")]
Quiet = Annotated[bool, option("--quiet", None, "No progress and no messages.")]
