"""What `verify` prints unless it is verbose: each count, its status, and a sentence on that."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from boolcount.formats import grids, layout, places, values
from boolcount.formats.places import cell_text
from boolcount.messages.quoting import printable
from boolcount.results.answers import Result, case_name


def _lines(texts: Iterable[str], width: int) -> str:
    return "".join(grids.wrapped(printable(text), width) + "\n" for text in texts)


def _sequence(title: str, results: list[Result], width: int) -> str:
    sentences, counts = layout.agreement(results), [cell_text(r.count) or "?" for r in results]
    if len(results) == 1:
        (result,) = results
        question = title if result.n is None else f"{title}, {case_name(result.n, result.let)}"
        answer = f"{printable(question)}: {counts[0]} ({result.verdict})\n"
        return answer + _lines([*sentences, *layout.short_remarks(result)], width)
    if results[0].let:
        return grids.as_text([layout.table_of_counts(title, results)], width)
    columns = {
        "n": [cell_text(result.n) for result in results],
        "count": counts,
        "status": [cell_text(result.verdict) for result in results],
    }
    sentences += places.remarks_on(results, layout.short_remarks)
    return grids.as_text([places.columns_grid(columns, title, sentences)], width)


def as_text(results: Sequence[Result], width: int) -> str:
    parts = [_sequence(*item, width) for item in places.by_sequence(results).items()]
    parts += (grids.as_text([grid], width) for grid in values.value_grids(results))
    return "\n".join(parts)
