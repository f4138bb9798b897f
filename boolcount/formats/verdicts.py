"""What `verify` prints unless it is verbose: each count, its status, and a sentence on that."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from boolcount.formats import grids, layout
from boolcount.formats.layout import cell_text
from boolcount.messages.quoting import listed, printable
from boolcount.results.answers import Result
from boolcount.results.claims import counters


def _agreement(results: Sequence[Result], is_single: bool) -> str:
    names = listed(dict.fromkeys(name for result in results for name in counters(result)))
    if is_single and not results[0].by:
        return f"{names} counted it independently."
    return f"Two independent methods gave each count that agrees, from among {names}."


def _remarks(result: Result) -> Iterator[str]:
    if result.status == "disagree":
        counts = {run.method: cell_text(run.count) for run in result.runs if run.count is not None}
        each = listed(f"{method} counts {count}" for method, count in counts.items())
        yield f"No count can be trusted{f': {each}' * bool(each)}."
        yield from result.notes
    elif result.status != "agree":
        yield from [result.missing] if result.missing else result.notes
    yield from layout.comparisons(result)
    yield from layout.objections(result)


def _lines(texts: Iterable[str], width: int) -> str:
    return "".join(grids.wrapped(printable(text), width) + "\n" for text in texts)


def _sequence(title: str, results: list[Result], width: int) -> str:
    agreed = [result for result in results if result.status == "agree"]
    sentences = [_agreement(agreed, len(results) == 1)] if agreed else []
    counts = [cell_text(result.count) or "?" for result in results]
    if len(results) == 1:
        (result,) = results
        question = title if result.n is None else f"{title}, n={result.n}"
        answer = f"{printable(question)}: {counts[0]} ({result.verdict})\n"
        return answer + _lines([*sentences, *_remarks(result)], width)
    columns = {
        "n": [cell_text(result.n) for result in results],
        "count": counts,
        "status": [cell_text(result.verdict) for result in results],
    }
    sentences += layout.grouped((r.n, remark) for r in results for remark in _remarks(r))
    return grids.as_text([layout.columns_grid(columns, title, sentences)], width)


def as_text(results: Sequence[Result], width: int) -> str:
    parts = [_sequence(*item, width) for item in layout.by_sequence(results).items()]
    parts += (grids.as_text([grid], width) for grid in layout.value_grids(results))
    return "\n".join(parts)
