"""Making certificates, and checking them: by `recheck`, and by any that the environment names."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.processes import Row, measure

PROBLEMS = (("balanced & monotone", 5), ("monotone", 6), ("unate", 5), ("balanced & monotone", 6))
_OUTSIDE = {
    "cake_scpog": ("BOOLCOUNT_CAKE_SCPOG", [], "s VERIFIED"),
    "cpog-check": ("BOOLCOUNT_CPOG_CHECK", ["-n", "1"], "FULL-PROOF SUCCESS"),
}


def certificates() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        stem = Path(folder, "proof")
        files = [stem.with_suffix(suffix) for suffix in (".cnf", ".scpog")]
        measure("certify", "all", "-n", 0, "--out", stem)  # compiles the kernel, off the clock
        for prop, n in PROBLEMS:
            made, checked = (
                measure("certify", prop, "-n", n, "--out", stem),
                measure("recheck", stem),
            )
            if checked.printed.split()[0] != made.printed:
                raise SystemExit(f"{prop}, n={n}: recheck gives {checked.printed}")
            row = {"property": prop, "n": str(n), "count": made.printed}
            row["proof, MB"] = f"{files[1].stat().st_size / 1e6:.1f}"
            for name, cost in (("certify", made), ("recheck", checked)):
                row[name] = f"{cost.seconds:.1f} s, {cost.mebibytes} MiB"
            for name, (variable, options, verdict) in _OUTSIDE.items():
                if program := os.environ.get(variable):
                    started = time.perf_counter()
                    done = subprocess.run(
                        [program, *options, *files], capture_output=True, text=True
                    )
                    if verdict not in done.stdout:
                        raise SystemExit(f"{prop}, n={n}: {name} refuses the proof")
                    row[name] = f"{time.perf_counter() - started:.1f} s"
            yield row
