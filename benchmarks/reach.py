"""How many published terms `auto` matches, each typed as a formula, and how far `verify` confirms
the last of each sequence. A wrong count fails."""

import argparse
import json
import sys
import threading
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any

import boolcount as bc
from benchmarks import claims
from boolcount.formats.output import format_rows
from boolcount.messages.durations import about
from boolcount.work.portfolio import THREAD_NAME

SECONDS, VERIFY_SECONDS = 20, 40
_HOPELESS = 8
"""A term is not begun if its estimate is this many times the time allowed."""
_COLLECTIONS = ("sequences", "fields")
"""The JSON files beside this one."""
GOALS = {"maximize", "minimize"}
_VERDICT = ("status", "on", "verified in")


def sequences(collection: str = "sequences") -> list[dict[str, Any]]:
    """A row's `id` is its OEIS number, if it has one."""
    text = Path(__file__).with_name(f"{collection}.json").read_text(encoding="utf-8")
    return json.loads(text)["sequences"]


def terms(sequence: dict[str, Any]) -> Iterator[tuple[int, int]]:
    sizes = count(sequence["first_n"], sequence.get("step", 1))
    return ((n, int(term)) for n, term in zip(sizes, sequence["terms"], strict=False) if term)


def reach(sequence: dict[str, Any], seconds: float) -> tuple[list[bc.Result], str]:
    """The terms that are computed in time, planning included, and what stops the next."""
    matched: list[bc.Result] = []
    asked = {"prop": sequence["formula"], "up_to": sequence["up_to"], "timeout": seconds}
    for n, published in terms(sequence):
        expected = None
        with suppress(bc.TimedOutError, bc.OutOfReachError):  # the claim says so too
            if matched and matched[-1].seconds > 0.1:
                expected = bc.estimate(n=n, **asked).seconds
        if expected and expected > _HOPELESS * seconds:
            return matched, about(expected)
        claim = claims.counted(sequence["formula"], sequence["up_to"], n, published, seconds)
        if claim.unfinished and claim.seconds < seconds:
            return matched, "past a limit"
        if claim.unfinished and expected and expected > seconds:
            return matched, about(expected)
        if claim.unfinished:
            return matched, f"over {seconds:g} s"
        matched.append(replace(claim.results[0], seconds=claim.seconds))
    return matched, ""


def _optimum(sequence: dict[str, Any], n: int, seconds: float) -> bc.Optimum:
    (goal,) = GOALS & sequence.keys()
    return getattr(bc, goal)(sequence[goal], sequence["formula"], n, timeout=seconds)


def reach_of_optima(sequence: dict[str, Any], seconds: float) -> tuple[list[bc.Optimum], str]:
    """The same for extreme values. A term counts if one solver has proved it in time."""
    matched: list[bc.Optimum] = []
    for n, published in terms(sequence):
        try:
            best = _optimum(sequence, n, seconds)
        except bc.TimedOutError as error:
            return matched, "; ".join([f"over {seconds:g} s", *map(str, error.results)])
        except bc.OutOfReachError:
            return matched, "past a limit"
        if best.value != published:
            raise SystemExit(f"{best!r} differs from {sequence['id']}'s {published}")
        matched.append(best)
    return matched, ""


def verified(sequence: dict[str, Any], last: bc.Result, seconds: float) -> dict[str, str]:
    """`verify` on a term that was reached: its status, and what that rests on."""
    asked = {"property": sequence["formula"], "up_to": last.up_to, "n": last.n}
    batch = claims.run([asked | {"expect": [str(last.count)], "timeout": seconds}])
    if not batch:
        return {"status": "timed out", "on": "", "verified in": ""}
    (result,) = batch
    methods = [run.method for run in result.runs if run.count is not None]
    basis = ", ".join([*methods, *result.checks])
    took = batch.claims[0].seconds  # a result that a timeout cut short has only its count's time
    return {"status": str(result.status), "on": basis, "verified in": f"{took:.1f}"}


def _row(sequence: dict[str, Any], seconds: float, verify_seconds: float) -> dict[str, Any]:
    is_optimum = bool(GOALS & sequence.keys())
    matched, obstacle = (reach_of_optima if is_optimum else reach)(sequence, seconds)
    last: Any = matched[-1] if matched else None
    for thread in threading.enumerate():  # a stopped count ends its step first, which takes a core
        if thread.name == THREAD_NAME:
            thread.join()
    row = {
        "id": sequence["id"],
        "what": sequence["title"],
        "terms": len(matched),
        "matched to n": last.n if last else "",
        "by": (", ".join(last.held) if is_optimum else last.method) if last else "",
        "seconds": f"{last.seconds:.1f}" if last else "",
        "the next term": obstacle,
    }
    if verify_seconds and is_optimum and last:
        best = last if last.ok else _optimum(sequence, last.n, max(seconds, verify_seconds))
        row |= {"status": best.status, "on": ", ".join(best.held)}
        row["verified in"] = f"{best.seconds:.1f}"
    elif verify_seconds:
        row |= verified(sequence, last, verify_seconds) if last else dict.fromkeys(_VERDICT, "")
    print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
    return row


def survey(
    seconds: float, verify_seconds: float, names: Collection[str] = ()
) -> dict[str, list[dict[str, Any]]]:
    """For each collection, a row for each of its sequences, or for those that are named."""
    for method in ("enum", "lift", "population"):  # compile the kernels, off the clock
        bc.count("correlation_immune(1)", 5, up_to="perm", method=method)
    return {
        collection: [
            _row(sequence, seconds, verify_seconds)
            for sequence in sequences(collection)
            if not names or collection in names or sequence["id"] in names
        ]
        for collection in _COLLECTIONS
    }


def summary(collection: str, rows: list[dict[str, Any]]) -> dict[str, str]:
    statuses = Counter(row["status"] for row in rows if row.get("status"))
    return {
        "file": f"{collection}.json",
        "sequences": str(len(rows)),
        "terms matched": str(sum(row["terms"] for row in rows)),
        "last terms": ", ".join(
            f"{times} {status} ({times / statuses.total():.0%})"
            for status, times in statuses.most_common()
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reach")
    parser.add_argument("names", nargs="*", help=f"only these ids, or one of {_COLLECTIONS}")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="for each term")
    parser.add_argument(
        "--verify", type=float, default=VERIFY_SECONDS, help="for the last; 0 leaves it out"
    )
    options = parser.parse_args()
    found = survey(options.seconds, options.verify, options.names)
    print(format_rows("reach", [summary(*pair) for pair in found.items()], "markdown"))
    rows = chain.from_iterable(found.values())
    if short := [r for r in rows if r["the next term"] or r.get("status", "agree") != "agree"]:
        print("These sequences have more terms, or a last term that is not confirmed:\n")
        print(format_rows("reach", short, "markdown"))


if __name__ == "__main__":
    main()
