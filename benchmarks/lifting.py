"""`auto` on typed formulas, beside Ganak and `bdd`, and on one core."""

from collections.abc import Iterator

from benchmarks.processes import Row, measure
from benchmarks.reach import sequences

_PATIENCE = 10
PROBLEMS = (
    ("A058673", 8),
    ("A058673", 9),
    ("A055545", 9),
    ("A000798", 8),
    ("A000798", 9),
    ("A109457", 7),
    ("A109457", 8),
    ("A119770", 7),
    ("A027624", 7),
    ("A006116", 8),
    ("A132183", 9),
    ("correlation_immune(1)", 6),
    ("bent", 6),
    ("A326961", 8),
    ("A290758", 5),
    ("sac", 5),
    ("A347555", 5),
    ("A005737", 6),
)


def problems() -> Iterator[Row]:
    """The others are tried where `auto` is done in half of their time, as is a single job."""
    known = {sequence["oeis"]: sequence for sequence in sequences()}
    for name, n in PROBLEMS:
        sequence = known.get(name, {"title": name, "formula": name, "up_to": "none"})
        command = ["count", sequence["formula"], "-n", n, "--up-to", sequence["up_to"]]
        cost = measure(*command, "--jobs", 2)
        row = cost.row(f"{sequence['title']}, n={n}") | {"count": cost.printed}
        for other in ("--jobs=1", "--method=ganak", "--method=bdd"):
            row[other] = ""
            if 2 * cost.seconds < _PATIENCE:
                rival = measure(*command, other, "--timeout", _PATIENCE, code=None)
                if rival.printed not in ("", cost.printed):
                    raise SystemExit(f"{name}, n={n}: {other} gives {rival.printed}")
                failure = f"over {_PATIENCE}" if rival.seconds >= _PATIENCE else "refused"
                row[other] = f"{rival.seconds:.1f}" if rival.printed else failure
        yield row
