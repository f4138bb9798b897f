"""The threshold engines, and what an LP library would take for `simplex`'s programs."""

import time
from collections.abc import Iterator
from itertools import product

from benchmarks.processes import Row, best, measure

_PROGRAMS_AT_EIGHT = 319_124
"""The regular self-dual functions of nine variables, OEIS A109456."""
_SAMPLE = 300


def commands() -> Iterator[Row]:
    for text in ("count threshold -n 8", "count threshold -n 8 --up-to np"):
        yield best(*text.split()).row(text)
    for text in ("count threshold -n 8 --method regular", "verify threshold -n 8"):
        yield measure(*text.split()).row(text)


def libraries() -> Iterator[Row]:
    """On random self-dual threshold functions, with a row for each least true point only."""
    import numpy as np
    from ortools.linear_solver import pywraplp

    sums, programs = np.array(list(product((-1, 1), repeat=9))).cumsum(axis=1), []
    for gaps in np.random.default_rng(0).exponential(size=(_SAMPLE, 9)):
        true = sums[sums @ gaps > 0]
        programs.append(true[(true[:, None] >= true).all(axis=2).sum(axis=1) == 1].tolist())
    for name in ("GLOP", "CLP"):
        started = time.perf_counter()
        for rows in programs:
            solver = pywraplp.Solver.CreateSolver(name)
            unknowns = [solver.NumVar(0, solver.infinity(), "") for _ in range(9)]
            for row in rows:
                constraint = solver.Constraint(1, solver.infinity())
                for unknown, coefficient in zip(unknowns, row, strict=True):
                    constraint.SetCoefficient(unknown, coefficient)
            if solver.Solve() != solver.OPTIMAL:
                raise SystemExit(f"{name} finds no weights for a threshold function")
        each = (time.perf_counter() - started) / _SAMPLE
        total = f"{each * _PROGRAMS_AT_EIGHT:.0f}"
        yield {"library": name, "µs a program": f"{each * 1e6:.0f}", "CPU seconds at n=8": total}
