"""The truth tables that satisfy some linear equations over GF(2): an affine space.

An equation on one cell *forces* it, and one on two cells *ties* them. Longer ones make a cell
*dependent*: an XOR of lower cells. The cells that remain are *free*, and each choice of their
values gives exactly one table of the space.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import xor
from typing import NamedTuple

from boolcount.errors import OutOfReachError
from boolcount.models import limits
from boolcount.models.constraints.circuit import FALSE, FIRST_CELL, TRUE, Builder, Circuit
from boolcount.models.symmetry.groups import Move
from boolcount.work.caching import cached_property
from boolcount.work.context import stop_if_asked

Form = int
"""An XOR of free cells. Bit k + 1 stands for the kth of them, and bit 0 for the constant 1."""


class Equation(NamedTuple):
    """The XOR of f at these points is the parity."""

    points: tuple[int, ...]
    parity: int


def _terms(form: Form) -> Iterator[int]:
    """The numbers of the form's free cells."""
    return (k for k, bit in enumerate(reversed(f"{form >> 1:b}")) if bit == "1")


def _mapped(literals: Sequence[int], literal: int) -> int:
    """What a constant or a cell's literal becomes, if literals[x] stands for the cell x."""
    if abs(literal) == TRUE:
        return literal
    return literals[literal - FIRST_CELL] if literal > 0 else -literals[-literal - FIRST_CELL]


class ParityBuilder(Builder):
    """It knows the form of each cell, and gives all the XORs of one form the same node."""

    def __init__(self, cells: int, forms: dict[int, Form]) -> None:
        super().__init__(cells)
        self._forms = {TRUE: 1} | {FIRST_CELL + cell: form for cell, form in forms.items()}
        self._literals = {f >> 1: -x if f & 1 else x for x, f in self._forms.items()}
        """For each form with no constant term, and without its bit 0."""

    def xor(self, left: int, right: int) -> int:
        if abs(left) not in self._forms or abs(right) not in self._forms:
            return super().xor(left, right)
        form = self._forms[abs(left)] ^ self._forms[abs(right)] ^ (left < 0) ^ (right < 0)
        if form >> 1 not in self._literals:
            literal = super().xor(left, right)
            self._forms[abs(literal)] = form ^ (literal < 0)
            self._literals[form >> 1] = -literal if form & 1 else literal
        return -self._literals[form >> 1] if form & 1 else self._literals[form >> 1]

    def literal_of(self, form: Form) -> int:
        """The form is halved at fixed places, so that many forms share their halves."""
        terms = form >> 1
        if terms in self._literals:
            return -self._literals[terms] if form & 1 else self._literals[terms]
        first, last = (terms & -terms).bit_length() - 1, terms.bit_length() - 1
        width = (first ^ last).bit_length() - 1
        lower = form & (2 << (last >> width << width)) - 1
        return self.xor(self.literal_of(lower), self.literal_of(form ^ lower))


@dataclass(frozen=True, eq=False)
class Space:
    sources: tuple[int, ...]
    """For each cell: a constant if it is forced, or a literal of the lowest cell tied to it."""
    dependent: dict[int, Form] = field(default_factory=dict)
    """The cells that are their own source, and yet not free."""

    @classmethod
    def whole(cls, cells: int) -> Space:
        return cls(tuple(range(FIRST_CELL, FIRST_CELL + cells)))

    @cached_property
    def free(self) -> tuple[int, ...]:
        own = (x for x, source in enumerate(self.sources) if source == FIRST_CELL + x)
        return tuple(x for x in own if x not in self.dependent)

    @property
    def is_whole(self) -> bool:
        return len(self.free) == len(self.sources)

    @cached_property
    def only_forces(self) -> bool:
        return len(self.free) == sum(abs(source) != TRUE for source in self.sources)

    @cached_property
    def _forms(self) -> dict[int, Form]:
        return {x: 2 << k for k, x in enumerate(self.free)} | self.dependent

    def value_of(self, literal: int) -> int:
        """A cell's literal in terms of its source."""
        return _mapped(self.sources, literal)

    def form_of(self, source: int) -> Form:
        return (1 if abs(source) == TRUE else self._forms[abs(source) - FIRST_CELL]) ^ (source < 0)

    def _long_equations(self) -> Iterator[Equation]:
        for x, form in self.dependent.items():
            yield Equation((x, *(self.free[k] for k in _terms(form))), form & 1)

    def equations(self) -> Iterator[Equation]:
        for x, source in enumerate(self.sources):
            if abs(source) == TRUE:
                yield Equation((x,), source == TRUE)
            elif source != FIRST_CELL + x:
                yield Equation((x, abs(source) - FIRST_CELL), source < 0)
        yield from self._long_equations()

    def fixed_by(self, move: Move) -> Space | None:
        """The tables in it that the move fixes, if there are any."""
        if move.is_identity:
            return self
        # A tie says nothing new where both cells have the same source, as forced ones often do.
        new = (t for t in move.ties() if t[2] or self.sources[t[0]] != self.sources[t[1]])
        ties = (Equation((x, image), flips) for x, image, flips in new)
        return _solved(self.sources, [*self._long_equations(), *ties])

    def builder(self) -> Builder:
        """Its gates are right for the tables of the space, and may be wrong for others."""
        cells = len(self.sources)
        return ParityBuilder(cells, self._forms) if self.dependent else Builder(cells)

    def moved(self, image: Sequence[int]) -> Sequence[int] | None:
        """What a move does to the sources, or None if it does not map the space to itself.

        `image` and the result have a literal for each cell. Cells that are no source stay.
        """
        if self.is_whole:
            return image
        values = list(map(self.value_of, image))
        if any(_mapped(values, s) != v for s, v in zip(self.sources, values, strict=True)):
            return None
        for x, form in self.dependent.items():
            terms = (self.form_of(values[self.free[k]]) for k in _terms(form))
            if reduce(xor, terms, form & 1) != self.form_of(values[x]):
                return None
        cells = enumerate(self.sources, FIRST_CELL)
        return [values[own - FIRST_CELL] if source == own else own for own, source in cells]

    def restricting(self, core: Circuit) -> Circuit:
        """The circuit that holds for the tables of the space for which `core` does."""
        if self.is_whole or core.root == FALSE:
            return core
        forms = {x: self._forms[x] for x in self.free} if self.dependent else {}
        build = ParityBuilder(core.cells, forms)
        cells = range(FIRST_CELL, core.first_gate)
        values = list(self.sources)
        for x, form in self.dependent.items():
            values[x] = build.literal_of(form)
        defined = [-build.xor(cell, value) for cell, value in zip(cells, values, strict=True)]
        return build.finish(build.all([*defined, build.embed(core, cells)]))


def _tied(sources: Sequence[int], equations: Iterable[Equation]) -> list[int] | None:
    """The sources after further equations on up to two cells, by union-find; None at a conflict."""
    parents = [0, TRUE, *sources]

    def root(literal: int) -> int:
        while parents[node := abs(literal)] != node:
            parent = parents[node]
            parents[node] = parents[parent] if parent > 0 else -parents[-parent]
            literal = parents[node] if literal > 0 else -parents[node]
        return literal

    for points, parity in equations:
        first, second, *_ = *(root(FIRST_CELL + x) for x in points), FALSE, FALSE
        low, high = sorted((first, -second if parity else second), key=abs)
        if low == -high:
            return None
        parents[abs(high)] = low if high > 0 else -low
    return list(map(root, sources))


def _on_sources(equation: Equation, sources: Sequence[int]) -> Equation:
    points, parity = set[int](), equation.parity
    for source in map(sources.__getitem__, equation.points):
        if abs(source) == TRUE:
            parity ^= source == TRUE
        else:
            points ^= {abs(source) - FIRST_CELL}
            parity ^= source < 0
    return Equation(tuple(sorted(points)), parity)


def _ascending(cells: Sequence[int], rules: dict[int, Equation]) -> dict[int, Form]:
    """A cell with a rule is the XOR of the lower cells in that equation. Any other is free."""
    forms: dict[int, Form] = {}
    free = 0
    for x in cells:
        stop_if_asked()
        if x in rules:
            forms[x] = reduce(xor, map(forms.__getitem__, rules[x].points[:-1]), rules[x].parity)
        else:
            forms[x], free = 2 << free, free + 1
    return forms


def _eliminated(cells: Sequence[int], equations: Sequence[Equation]) -> dict[int, Form] | None:
    """Each cell's form, by Gaussian elimination. None if the equations conflict.

    Most equations end in a cell of their own, and define it. Only the others need eliminating.
    """
    rules = {equation.points[-1]: equation for equation in equations if equation.points}
    open_cells = [x for x in cells if x not in rules]
    if len(open_cells) > limits.FREE_CELLS:
        raise OutOfReachError(f"XOR equations are solved for up to {limits.FREE_CELLS} free cells")
    forms, pivots = _ascending(cells, rules), dict[int, Form]()
    for points, parity in equations:
        stop_if_asked()
        row = reduce(xor, map(forms.__getitem__, points), parity)
        while row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row == 1:
            return None
        if row:
            pivots[row.bit_length()] = row
    for row in pivots.values():
        points = tuple(open_cells[k] for k in _terms(row))
        rules[points[-1]] = Equation(points, row & 1)
    return _ascending(cells, rules) if pivots else forms


def solved(cells: int, equations: Sequence[Equation]) -> Space | None:
    """The tables that satisfy the equations, or None if there are none."""
    return _solved(Space.whole(cells).sources, equations)


def _solved(known: Sequence[int], equations: Sequence[Equation]) -> Space | None:
    """The same, of the tables whose cells equal these `known` sources."""
    sources = _tied(known, (equation for equation in equations if len(equation.points) <= 2))
    if sources is None:
        return None
    long = [_on_sources(equation, sources) for equation in equations if len(equation.points) > 2]
    if not long:
        return Space(tuple(sources))
    forms = _eliminated(Space(tuple(sources)).free, long)
    if forms is None:
        return None
    lowest, values, dependent = {0: FALSE}, list(sources), {}
    for x, form in forms.items():  # cells of one form are tied
        sign = -1 if form & 1 else 1
        if form >> 1 not in lowest and (form >> 1).bit_count() > 1:
            dependent[x] = form
        values[x] = sign * lowest.setdefault(form >> 1, sign * (FIRST_CELL + x))
    return Space(tuple(_mapped(values, source) for source in sources), dependent)
