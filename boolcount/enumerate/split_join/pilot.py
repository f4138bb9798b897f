"""What `enum` would cost, from a sample of each half's candidates."""

from __future__ import annotations

import math

from boolcount.enumerate.split_join.job import keeps_halves_symmetric, variables
from boolcount.enumerate.split_join.join import MAX_CANDIDATES, Join, too_many_candidates
from boolcount.enumerate.split_join.relaxation import relax
from boolcount.models.constraints.circuit import SUM, Circuit
from boolcount.models.constraints.problem import Problem
from boolcount.planning import tuning


def _halves(circuit: Circuit, most: float) -> list[float]:
    cut = circuit.cells // 2
    return [
        _solutions(relax(circuit, half), most) for half in (range(cut), range(cut, circuit.cells))
    ]


def _solutions(circuit: Circuit, most: float) -> float:
    """Infinite if it would have to list more than `most` candidates to tell."""
    quarter = max(_halves(circuit, most)) if circuit.cells > tuning.ENUM_DIRECT_CELLS else 0
    if quarter > tuning.ENUM_QUARTER_CANDIDATES:
        raise too_many_candidates()
    if quarter > most:
        return math.inf
    join = Join(circuit)
    # An odd stride, so that the sample's last cells are not all alike.
    sample = join.outer[:: len(join.outer) // tuning.ENUM_SAMPLED_WORDS | 1]
    found = sum(int(join.counts(batch).sum()) for batch in join.batches(sample))
    return found * len(join.outer) / max(1, len(sample))


def seconds(problem: Problem, pilot_seconds: float) -> float:
    """Infinite if a pilot run of this length cannot tell."""
    circuit = problem.circuit
    outer, inner = _halves(circuit, pilot_seconds * tuning.ENUM_PILOT_CANDIDATES)
    if max(outer, inner) == math.inf:
        return math.inf
    if max(outer, inner) > 2 * MAX_CANDIDATES:
        raise too_many_candidates()
    classes = outer
    if keeps_halves_symmetric(problem):
        classes *= min(1, tuning.ENUM_CLASS_EXCESS / math.factorial(variables(problem) - 1))
    per_pair = tuning.ENUM_PAIR_SECONDS[any(gate.kind == SUM for gate in circuit.gates)]
    listing = tuning.ENUM_CANDIDATE_SECONDS * (outer + inner)
    each = tuning.ENUM_FOLD_SECONDS * circuit.inputs + inner * per_pair
    return listing + tuning.ENUM_GATE_SECONDS * len(circuit.gates) + classes * each
