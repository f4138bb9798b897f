"""Every benchmark, in one run, as Markdown tables. It takes about half an hour."""

import os
import platform
from collections.abc import Iterable

from benchmarks import certificates, lifting, processes, threshold
from boolcount.formats.output import format_rows


def show(title: str, rows: Iterable[processes.Row]) -> None:
    print(f"## {title}\n\n{format_rows(title, list(rows), 'markdown')}", flush=True)


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    # Commands go first: a child's peak memory starts from its parent's, which is still small.
    show("Whole commands", processes.commands())
    show("The table at n=8, and checkpoints", processes.checkpoints())
    show("Typed formulas", lifting.problems())
    show("Threshold functions", threshold.commands())
    show("Certificates", certificates.certificates())
    show("Stopping", processes.stopping())
    show("Readers", processes.readers())

    from benchmarks import engines

    show("Each method on the same problems, in seconds", engines.methods())
    show("Against the paper's scan", engines.pair_scan())
    show("The component kernel", engines.components())
    show("The matrix kernel", engines.matrix())
    show("LP libraries", threshold.libraries())


if __name__ == "__main__":
    main()
