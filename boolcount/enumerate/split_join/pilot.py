"""What `enum` would cost, from a sample of each half's candidates."""

from __future__ import annotations

import math

from boolcount.enumerate.split_join.job import keeps_halves_symmetric, variables
from boolcount.enumerate.split_join.join import MAX_CANDIDATES, Join, too_many_candidates
from boolcount.enumerate.split_join.relaxation import relax
from boolcount.models.constraints.circuit import SUM, Circuit
from boolcount.models.constraints.problem import Problem

_SAMPLED_WORDS = 96  # outer halves that are joined: enough for a factor of two
_DIRECT_CELLS = 32  # a circuit of up to this many cells has halves that always fit
_QUARTER_CANDIDATES = 2**22  # with more in a quarter, a half can hardly have few enough
_PILOT_CANDIDATES = 5e6  # for a quarter, in a second: four are listed, and then joined
_CANDIDATE_SECONDS = 6e-8  # to list, sort and transpose one candidate for a half
_GATE_SECONDS = 2e-5  # to relax and compile one gate
_FOLD_SECONDS = 1e-9  # to fold one candidate into the circuit, for each input of a gate
_PAIR_SECONDS = 1e-11  # to test one pair of halves
_SUMMED_PAIR_SECONDS = 6e-12  # less where there are sums, as sorting by them screens out many pairs
_CLASS_EXCESS = 1.5  # classes of halves over halves / (n - 1)!, as some halves are symmetric


def _halves(circuit: Circuit, most: float) -> list[float]:
    cut = circuit.cells // 2
    return [
        _solutions(relax(circuit, half), most) for half in (range(cut), range(cut, circuit.cells))
    ]


def _solutions(circuit: Circuit, most: float) -> float:
    """Infinite if it would have to list more than `most` candidates to tell."""
    quarter = max(_halves(circuit, most)) if circuit.cells > _DIRECT_CELLS else 0
    if quarter > _QUARTER_CANDIDATES:
        raise too_many_candidates()
    if quarter > most:
        return math.inf
    join = Join(circuit)
    # An odd stride, so that the sample's last cells are not all alike.
    sample = join.outer[:: len(join.outer) // _SAMPLED_WORDS | 1]
    found = sum(int(join.counts(batch).sum()) for batch in join.batches(sample))
    return found * len(join.outer) / max(1, len(sample))


def seconds(problem: Problem, pilot_seconds: float) -> float:
    """Infinite if a pilot run of this length cannot tell."""
    circuit = problem.circuit
    outer, inner = _halves(circuit, pilot_seconds * _PILOT_CANDIDATES)
    if max(outer, inner) == math.inf:
        return math.inf
    if max(outer, inner) > 2 * MAX_CANDIDATES:
        raise too_many_candidates()
    classes = outer
    if keeps_halves_symmetric(problem):
        classes *= min(1, _CLASS_EXCESS / math.factorial(variables(problem) - 1))
    has_sums = any(gate.kind == SUM for gate in circuit.gates)
    per_pair = _SUMMED_PAIR_SECONDS if has_sums else _PAIR_SECONDS
    listing = _CANDIDATE_SECONDS * (outer + inner)
    each = _FOLD_SECONDS * circuit.inputs + inner * per_pair
    return listing + _GATE_SECONDS * len(circuit.gates) + classes * each
