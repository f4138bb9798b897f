"""The benchmarks, in one run, as Markdown tables. Name some words of titles to run only those."""

import os
import platform
import sys
from collections.abc import Callable, Iterable
from importlib import import_module

from benchmarks.processes import Row
from boolcount.formats.output import format_rows

# Commands go first: a child's peak memory starts from its parent's, which is still small.
SECTIONS = {
    "Typed formulas": "lifting.problems",
    "Against another release": "frontier.against_baseline",
    "Small problems": "lifting.small_problems",
    "Linear conditions": "linear.commands",
    "Distributions and optima": "questions.commands",
    "Estimates": "approximating.frontier",
    "First use": "processes.first_use",
    "Verifying": "verifying.frontier",
    "Reach": "scheduling.statuses",
    "The scheduler against named methods": "scheduling.against_named_methods",
    "Planning": "planning.estimates",
    "How far Ganak gets": "lifting.ganak",
    "Whole commands": "processes.commands",
    "The paper's table, confirmed": "linear.confirmed_table",
    "`enum` on formulas": "processes.by_enum",
    "Against Jäkel's program": "processes.against_jaekel",
    "Checkpoints": "processes.checkpoints",
    "Threshold functions": "threshold.commands",
    "Certificates": "certificates.certificates",
    "Stopping": "processes.stopping",
    "Readers": "processes.readers",
    "Each method on the same problems": "engines.methods",
    "Against the paper's scan": "engines.pair_scan",
    "Projections": "frontier.projections",
    "The component kernel": "engines.components",
    "The matrix kernel": "engines.matrix",
    "LP libraries": "threshold.libraries",
}


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    for title, path in SECTIONS.items():
        if any(word.lower() in title.lower() for word in sys.argv[1:] or [""]):
            module, name = path.split(".")
            run: Callable[[], Iterable[Row]] = getattr(import_module(f"benchmarks.{module}"), name)
            if rows := list(run()):
                print(f"## {title}\n\n{format_rows(title, rows, 'markdown')}", flush=True)


if __name__ == "__main__":
    main()
