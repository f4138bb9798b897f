"""`approximate` on known terms: how often its intervals hold. It fails if they hold too seldom.

Each published sequence of `make reach` gives its last term whose constraint is quick to write out.
If BOOLCOUNT_APPROXMC names the program ApproxMC, that runs on the same terms, for as long.
"""

import argparse
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Any

import boolcount as bc
from benchmarks.reach import GOALS, sequences, terms
from boolcount._api.questions import question_for
from boolcount.formats.output import format_rows
from boolcount.planning.methods import METHODS

_LEAST_N, _GROUNDING_SECONDS = 5, 2.0
_LEAST_HELD, _LEAST_RELIABLE, _FARTHEST_MISS = 0.9, 0.7, 3
_TARGETS = [
    ("monotone", 9, 0.007, "2.8639e41"),
    ("monotone", 10, 0.015, "8.936e78"),
    ("horn", 7, 0.003, "2.8175e19"),
    ("horn", 8, 0.01, ""),
    ("forall x: forall i in vars: !(f(x) & f(x ^ e(i)))", 8, 0.003, "1.2681e39"),
    ("balanced & monotone", 9, 0.01, ""),
    ("balanced & unate", 9, 0.01, ""),
]


def frontier() -> Iterator[dict[str, str]]:
    """Whole commands, on counts at and past the end of what is known."""
    import json

    from benchmarks.processes import measure

    for prop, n, error, known in _TARGETS:
        cost = measure("approximate", prop, "-n", n, "--error", error, "--format", "json")
        (found,) = json.loads(cost.printed)["approximations"]
        shown = {name: str(found[name]) for name in ("estimate", "low", "high", "reliable")}
        yield cost.row(f"{prop}, n={n}, to {error:.1%}") | shown | {"known": known}


def _known_terms(names: list[str]) -> Iterator[tuple[dict[str, Any], int, int]]:
    for sequence in [*sequences(), *sequences("fields")]:
        if GOALS & sequence.keys() or (names and sequence["id"] not in names):
            continue
        for n, count in reversed(list(terms(sequence))):
            query = question_for(sequence["formula"]).cases([n])[0].query
            method: Any = METHODS["population"](query)
            if count and n >= _LEAST_N and not query.why_no_circuit:
                with suppress(bc.OutOfReachError):
                    if method.grounding_seconds <= _GROUNDING_SECONDS:
                        yield sequence, n, count
                        break


def _approxmc(program: str, formula: str, n: int, count: int, seconds: float) -> str:
    """Its estimate as a multiple of the count."""
    with suppress(bc.BoolcountError, subprocess.TimeoutExpired):
        cnf = bc.export(formula, n, timeout=seconds)
        done = subprocess.run([program], input=cnf, text=True, capture_output=True, timeout=seconds)
        if found := re.search(r"^s mc (\d+)", done.stdout, re.MULTILINE):
            return f"{Decimal(found[1]) / count:.3f}"
    return ""


def _row(
    sequence: dict[str, Any], n: int, count: int, options: argparse.Namespace
) -> dict[str, Any]:
    row = {"id": sequence["id"], "n": n, "up to": sequence["up_to"]}
    row |= dict.fromkeys(("method", "ratio", "error", "off", "reliable", "seconds", "why"), "")
    asked = {"up_to": sequence["up_to"], "error": options.error, "seed": options.seed}
    started = time.perf_counter()
    try:
        found: Any = bc.approximate(sequence["formula"], n, timeout=options.seconds, **asked)
    except (bc.OutOfReachError, bc.TimedOutError) as error:
        found = error.results[0] if error.results else None
        row["why"] = str(error)
    if found:
        row |= {"method": found.method, "reliable": found.reliable, "why": "; ".join(found.reasons)}
    if found and found.estimate and found.low is not None and found.high:
        half_width = (found.high if count > found.estimate else found.low) - found.estimate
        row["off"] = round(float(abs((count - found.estimate) / half_width)), 2)
        row |= {"ratio": f"{found.estimate / count:.4g}", "error": f"{found.error:.2g}"}
        row["is_exact"] = any("no table had to be dropped" in note for note in found.notes)
    row["seconds"] = f"{time.perf_counter() - started:.1f}"
    if (program := os.environ.get("BOOLCOUNT_APPROXMC")) and sequence["up_to"] == "none":
        row["ApproxMC"] = _approxmc(program, sequence["formula"], n, count, options.seconds)
    return row


def _report(rows: list[dict[str, Any]]) -> bool:
    reliable = [row for row in rows if row["reliable"]]
    sampled = [row for row in reliable if not row["is_exact"]]
    held = sum(row["off"] <= 1 for row in sampled)
    farthest = max((row["off"] for row in reliable), default=0)
    print(f"{len(rows)} terms, of which {len(reliable)} are reliable.")
    print(f"{len(sampled)} of those were sampled, and {held} of their intervals hold the count.")
    print(f"The farthest miss is {farthest} half-widths.")
    if ratios := [float(row["ApproxMC"]) for row in rows if row.get("ApproxMC")]:
        tried, worst = sum("ApproxMC" in row for row in rows), max(abs(x - 1) for x in ratios)
        print(f"ApproxMC finishes {len(ratios)} of {tried}, and is up to {worst:.0%} off.")
    names = "id", "n", "up to", "ratio", "off", "reliable", "why"
    missed = [row for row in rows if not row["reliable"] or row["off"] > 1]
    if listed := [{name: row[name] for name in names} for row in missed]:
        print(f"\nNot reliable, or missed:\n\n{format_rows('', listed, 'markdown')}")
    is_often = held >= _LEAST_HELD * len(sampled) and len(reliable) >= _LEAST_RELIABLE * len(rows)
    return is_often and farthest <= _FARTHEST_MISS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.approximating")
    parser.add_argument("names", nargs="*", help="only these ids")
    parser.add_argument("--seconds", type=float, default=15, help="for each term")
    parser.add_argument("--error", type=float, default=0.03)
    parser.add_argument("--seed", type=int, default=0)
    options, rows = parser.parse_args(), []
    bc.approximate("horn", 6)  # compile the kernels, off the clock
    for term in _known_terms(options.names):
        rows.append(_row(*term, options))
        print(*rows[-1].values(), sep=" | ", file=sys.stderr, flush=True)
    sys.exit(0 if _report(rows) else 1)


if __name__ == "__main__":
    main()
