"""How far `auto` matches each published sequence. Prints the table in docs/catalogue.md."""

import sys

import boolcount as bc
from boolcount.formats.output import format_rows
from boolcount.runs.published import data

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 60.0


def reach(prop: str, up_to: str, terms: dict[str, str]) -> bc.Result:
    """The last term that is computed in time. Every term up to it must match."""
    matched = []
    for n in sorted(map(int, terms)):
        try:
            (result,) = bc.sequence(prop, n, up_to=up_to, timeout=SECONDS)
        except (bc.OutOfReachError, bc.TimedOutError):
            break
        if result.source != "computed":
            break
        if result.count != int(terms[str(n)]):
            raise SystemExit(f"{result} differs from the published {terms[str(n)]}")
        matched.append(result)
    return matched[-1]


def main() -> None:
    rows = []
    for sequence in data()["sequences"]:
        last = reach(sequence["property"], sequence["up_to"], sequence["terms"])
        print(last, file=sys.stderr)
        rows.append(
            {
                "property": sequence["property"],
                "up to": sequence["up_to"],
                "OEIS": sequence["oeis"],
                "published to n": max(map(int, sequence["terms"])),
                "matched to n": last.n,
                "by": last.method,
                "seconds": f"{last.seconds:.1f}",
            }
        )
    print(format_rows("reach", rows, "markdown"), end="")


if __name__ == "__main__":
    main()
