"""Functions as `list` and `sample` print them, a piece at a time."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator

from boolcount.models.truth_table import TruthTable
from boolcount.results.answers import SCHEMA

NOTATIONS: dict[str, Callable[[TruthTable], str]] = {
    "bits": str,
    "hex": TruthTable.to_hex,
    "dnf": TruthTable.to_dnf,
    "anf": TruthTable.to_anf,
    "abc": TruthTable.to_abc,
    "pla": TruthTable.to_pla,
    "sets": TruthTable.to_sets,
}


def written(
    functions: Iterable[tuple[TruthTable, int | None]],
    n: int,
    form: str,
    format: str,
    has_sizes: bool,
) -> Iterator[str]:
    """Each function comes with the size of its class, or None. JSON and CSV say what the functions
    alone do not, so that they can be read back."""
    texts = ((NOTATIONS[form](function), size) for function, size in functions)
    if format == "json":
        told = "" if form == "bits" else f'"n": {n}, "form": "{form}", '
        yield f'{{"schema": {SCHEMA}, {told}"functions": ['
        for k, (text, size) in enumerate(texts):
            entry = {"function": text, "size": str(size)} if size else text
            yield f"{',' if k else ''}\n {json.dumps(entry)}"
        yield "\n]}\n"
        return
    quote, separator = "", "\t"
    if format == "csv":
        yield f"function{' (abc)' * (form == 'abc')}{',size' * has_sizes}\n"
        quote, separator = '"' * (form in ("pla", "sets")), ","
    for text, size in texts:
        yield f"{quote}{text}{quote}{separator}{size}\n" if size else f"{quote}{text}{quote}\n"
