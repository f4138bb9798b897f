"""What an engine is asked to count: the assignments of a circuit's cells that satisfy it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from boolcount.models.constraints.circuit import FALSE, FIRST_CELL, TRUE, Builder, Circuit
from boolcount.models.constraints.space import ParityBuilder, Space
from boolcount.models.symmetry.groups import Move, identity
from boolcount.work.caching import cached_property
from boolcount.work.job import Tally, fingerprint


@dataclass(frozen=True, eq=False)
class Problem:
    circuit: Circuit
    layers: tuple[int, ...]
    """For each cell, the layer of the cube it lies in: a hint for ordering and splitting."""
    shown: int
    """Solutions count as one if they agree on the first `shown` cells."""
    weights: tuple[int, ...] | None = None
    """How many points each cell stands for, if the count is wanted by weight."""
    symmetric: bool = False
    """The cells are a whole truth table, and renaming variables is known to preserve solutions."""

    @cached_property
    def digest(self) -> str:
        return fingerprint(self.circuit.digest, self.layers, self.shown, self.weights)

    def empty_tally(self) -> Tally:
        return [0] * (sum(self.weights or ()) + 1)


def fixed_by(
    circuit: Circuit, symmetry: Move | None = None, by_weight: bool = False, known: bool = False
) -> Problem:
    """The solutions that a symmetry fixes: the cells of each of its orbits merge into one.

    `known` says that renaming variables preserves the circuit's solutions.
    """
    symmetry = symmetry or identity(circuit.cells.bit_length() - 1)
    orbits = symmetry.point_orbits()
    if symmetry.fixes_nothing:
        circuit = Circuit(len(orbits), (), FALSE)
    elif not symmetry.is_identity:
        literals = [0] * circuit.cells
        for cell, orbit in enumerate(orbits, FIRST_CELL):
            for point, flips in zip(orbit, symmetry.flips_along(orbit), strict=False):
                literals[point] = -cell if flips else cell
        circuit = circuit.substituted(len(orbits), literals)
    return Problem(
        circuit,
        layers=tuple(orbit[0].bit_count() for orbit in orbits),
        shown=len(orbits),
        weights=tuple(map(len, orbits)) if by_weight else None,
        symmetric=known and symmetry.is_identity,
    )


def kept_sources(space: Space, by_weight: bool) -> dict[int, int]:
    """The literals that a problem on the free cells has cells for, each with its weight.

    A weight must be a sum of cells. So by weight a dependent cell stays, a source takes the sign
    that more points have, and two constant cells hold the points that are true, and false, anyway.
    """
    if not by_weight:
        return {FIRST_CELL + x: 0 for x in space.free} or {TRUE: 0}  # an engine needs a cell
    times, kept = Counter(space.sources), {}
    for node in sorted(set(map(abs, times)) - {TRUE}):
        kept[node if times[node] >= times[-node] else -node] = abs(times[node] - times[-node])
    true = times[TRUE] + sum(times[-literal] for literal in kept)
    return kept | {TRUE: true, FALSE: len(space.sources) - true - sum(kept.values())}


def on_free_cells(core: Circuit, space: Space | None, by_weight: bool) -> Problem:
    """The tables of the space for which the circuit holds, with a cell for each free one."""
    if space is None:
        return Problem(Circuit(1, (), FALSE), (0,), 1, (core.cells,) if by_weight else None)
    kept = kept_sources(space, by_weight)
    cells = {source: cell for cell, source in enumerate(kept, FIRST_CELL)}
    values = {TRUE: TRUE}
    for x in space.free:
        values[FIRST_CELL + x] = cells.get(FIRST_CELL + x) or -cells[-FIRST_CELL - x]
    forms = {
        abs(literal) - FIRST_CELL: space.form_of(node) ^ (literal < 0)
        for node, literal in values.items()
        if space.dependent and node != TRUE
    }
    build = ParityBuilder(len(kept), forms)
    values |= {FIRST_CELL + x: build.literal_of(form) for x, form in space.dependent.items()}
    values |= {-node: -literal for node, literal in values.items()}
    defined = [-build.xor(cell, values[source]) for source, cell in cells.items()]
    root = build.all([*defined, build.embed(core, [values[source] for source in space.sources])])
    layers = tuple(max(0, abs(source) - FIRST_CELL).bit_count() for source in kept)
    weights = tuple(kept.values()) if by_weight else None
    return Problem(build.finish(root), layers, len(kept), weights)


def maps_to_itself(circuit: Circuit, moves: Sequence[Move]) -> bool:
    """Whether each move turns the circuit into the very same gates: a proof of invariance."""
    builder = Builder(circuit.cells)
    root = builder.embed(circuit, range(FIRST_CELL, circuit.first_gate))
    return all(builder.embed(circuit, move.cell_literals()) == root for move in moves)
