"""A constraint as a signed sum of systems, each of which only restricts some linear forms.

The indicator of an AND is a product, and that of a NOT is 1 less the other. Multiplying out gives
inclusion and exclusion, from which each system drops out as soon as it is seen to be impossible.
`lift` finds linear forms too: this is written twice on purpose.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from math import gcd
from typing import NamedTuple

from boolcount.errors import OutOfReachError
from boolcount.fourier.clauses import TOO_MANY, as_few_gates
from boolcount.models.constraints.circuit import AND, FIRST_CELL, SUM, TRUE, XOR, Circuit
from boolcount.models.constraints.clauses import Constraint
from boolcount.models.constraints.space import Space
from boolcount.work.context import stop_if_asked

# These keep a refusal short, as most constraints are of other kinds.
_MOST_GATES, _MOST_SYSTEMS, _MOST_MERGED_CONDITIONS = 2**12, 2**9, 2**16
_MOST_PARITIES = 256  # as a code of 256 cells may have; a longer code or its dual is too large
_LEAST_FILLING = 3  # right-hand sides for each gap in their line, or it saves too few systems
_WIDEST_SPAN = 2**14  # of a form's values, which are held as a set

Form = tuple[tuple[int, int], ...]
"""Cells in ascending order, each with its coefficient."""


class Condition(NamedTuple):
    form: Form
    allowed: frozenset[int]


class System(NamedTuple):
    true: frozenset[int] = frozenset()
    false: frozenset[int] = frozenset()
    """The cells that are forced to each value."""
    conditions: frozenset[Condition] = frozenset()
    """On different primitive forms of the other cells."""


Sum = dict[System, int]


@lru_cache(2**10)
def values_of(form: Form) -> range:
    values = range(sum(c for _, c in form if c < 0), sum(c for _, c in form if c > 0) + 1)
    if values.stop - values.start > _WIDEST_SPAN:
        raise OutOfReachError(f"a sum in it takes over {_WIDEST_SPAN} values")
    return values


def restricted(form: Form, true: frozenset[int], false: frozenset[int]) -> tuple[int, int, Form]:
    """The form as offset + factor * primitive, once these cells are forced. A primitive form has
    coprime coefficients, and the first is positive."""
    left = [(x, c) for x, c in form if x not in true and x not in false]
    factor = gcd(*(c for _, c in left)) * (1 if left[0][1] > 0 else -1) if left else 1
    return sum(c for x, c in form if x in true), factor, tuple((x, c // factor) for x, c in left)


def _system(true: frozenset[int], false: frozenset[int], conditions: Iterable[Condition]) -> Sum:
    """Empty if it is impossible. A form that must take an extreme value forces its cells."""
    if true & false:
        return {}
    merged: dict[Form, frozenset[int]] = {}
    for written, values in conditions:
        offset, factor, form = restricted(written, true, false)
        found = frozenset((v - offset) // factor for v in values if (v - offset) % factor == 0)
        merged[form] = found.intersection(merged.get(form, values_of(form)))
        if not merged[form]:
            return {}
    kept = [Condition(*x) for x in merged.items() if len(x[1]) < len(values_of(x[0]))]
    for form, allowed in kept:
        for sign, extreme in ((-1, values_of(form)[0]), (1, values_of(form)[-1])):
            if allowed == {extreme}:
                rising = {x for x, c in form if c * sign > 0}
                return _system(true | rising, false | ({x for x, _ in form} - rising), kept)
    return {System(true, false, frozenset(kept)): 1}


def _where(form: Form, allowed: Iterable[int]) -> Sum:
    return _system(frozenset(), frozenset(), [Condition(form, frozenset(allowed))])


def _of_parity(cells: Iterable[int], parity: int) -> Condition:
    form = tuple((x, 1) for x in sorted(cells))
    return Condition(form, frozenset(range(parity, len(form) + 1, 2)))


def _added(parts: Iterable[tuple[int, Sum]]) -> Sum:
    total: Sum = {}
    for factor, part in parts:
        for system, times in part.items():
            total[system] = total.get(system, 0) + factor * times
        if len(total) > _MOST_SYSTEMS:
            raise OutOfReachError(TOO_MANY)
    return {system: times for system, times in total.items() if times}


def _negated(indicator: Sum) -> Sum:
    """A condition on one form stays one, so that an OR of its values is a single system."""
    if list(indicator.values()) == [1]:
        ((true, false, conditions),) = indicator
        if len(true) + len(false) + len(conditions) == 1:
            for form, allowed in conditions:
                return _where(form, set(values_of(form)) - allowed)
            return {System(false, true): 1}
    return _added([(1, {System(): 1}), (-1, indicator)])


def _common(*systems: System) -> Sum:
    true, false, conditions = (frozenset().union(*sets) for sets in zip(*systems, strict=True))
    return _system(true, false, conditions)


def _on_a_line(systems: list[System]) -> Sum | None:
    """The sum of systems of equations that differ only in their right-hand sides, as `exists d`
    gives them. If those fill most of a line, it is one system for the line, less the gaps."""
    true, false, conditions = systems[0]
    forms = sorted(form for form, _ in conditions)
    sides = {tuple(min(allowed) for _, allowed in sorted(x.conditions)) for x in systems}
    if len(sides) <= _LEAST_FILLING:
        return None
    start, offsets = min(sides), [b - a for a, b in zip(min(sides), max(sides), strict=True)]
    steps = [offset // gcd(*offsets) for offset in offsets]
    step, pivot, first = max(zip(steps, forms, start, strict=True), key=lambda x: abs(x[0]))
    places = [(v - first) // step for v in values_of(pivot) if (v - first) % step == 0]
    line = {tuple(a + t * s for a, s in zip(start, steps, strict=True)) for t in places}
    if not sides <= line or _LEAST_FILLING * len(line - sides) > len(sides):
        return None

    def without_pivot(form: Form, own: int, value: int) -> Condition:
        terms = Counter({x: step * c for x, c in form})
        terms.subtract({x: own * c for x, c in pivot})
        difference = tuple(sorted(term for term in terms.items() if term[1]))
        return Condition(difference, frozenset([step * value - own * first]))

    gaps = (map(Condition, forms, (frozenset([v]) for v in gap)) for gap in line - sides)
    whole = _system(true, false, map(without_pivot, forms, steps, start))
    return _added([(1, whole), *((-1, _system(true, false, gap)) for gap in gaps)])


def _joined(alternatives: Iterable[Sum]) -> Iterator[Sum]:
    """Fewer alternatives with the same union."""
    alike: dict[object, list[System]] = {}
    for indicator in alternatives:
        system = next(iter(indicator), System())
        if indicator == {system: 1} and {len(x.allowed) for x in system.conditions} == {1}:
            forms = frozenset(form for form, _ in system.conditions)
            alike.setdefault((system.true, system.false, forms), []).append(system)
        else:
            yield indicator
    for systems in alike.values():
        line = _on_a_line(systems) if len(systems[0].conditions) > 1 else None
        yield from [{system: 1} for system in systems] if line is None else [line]


def _size(indicator: Sum) -> int:
    return sum(1 + len(system.conditions) for system in indicator)


class _Expansion:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit, self._merged = circuit, 0
        self.indicator, self._xor_of = cache(self._indicator), cache(self._cells_of_xor)

    def product(self, factors: Iterable[Sum]) -> Sum:
        """The factors that are one system go first, all at once, as they rule out the most."""
        single, others = [System()], []
        for factor in factors:
            if list(factor.values()) == [1]:
                single += factor
            else:
                others.append(factor)
        found = _common(*single)
        for factor in others:
            stop_if_asked()
            self._merged += _size(found) * len(factor) + len(found) * _size(factor)
            if self._merged > _MOST_MERGED_CONDITIONS:
                raise OutOfReachError(TOO_MANY)
            found = _added((found[a] * factor[b], _common(a, b)) for a in found for b in factor)
        return found

    def _cells_of_xor(self, node: int) -> frozenset[int] | None:
        """If the node is an XOR of cells. The inputs of an XOR gate are never negated."""
        if not (gate := self._circuit.gate(node)):
            return frozenset([node - FIRST_CELL])
        left, right = map(self._xor_of, gate.inputs) if gate.kind == XOR else (None, None)
        return None if left is None or right is None else left ^ right

    def _indicator(self, literal: int) -> Sum:
        if literal < 0:
            return _negated(self.indicator(-literal))
        if not (gate := self._circuit.gate(literal)):
            return {System(frozenset([] if literal == TRUE else [literal - FIRST_CELL])): 1}
        if gate.kind == AND:
            excluded = _joined(self.indicator(-x) for x in gate.inputs if x < 0)
            required = (self.indicator(x) for x in gate.inputs if x > 0)
            return self.product([*required, *map(_negated, excluded)])
        if gate.kind == SUM:
            if max(gate.inputs) >= self._circuit.first_gate:
                raise OutOfReachError("a sum in it is not linear in the cells")
            cells = (node - FIRST_CELL for node in gate.inputs)
            form = tuple(zip(cells, gate.coefficients, strict=True))
            return _where(form, (v for v in values_of(form) if gate.low <= v <= gate.high))
        if (odd := self._xor_of(literal)) is not None:
            return _where(*_of_parity(odd, 1))
        left, right = map(self.indicator, gate.inputs)
        return _added([(1, left), (1, right), (-2, self.product([left, right]))])


def as_systems(constraint: Constraint, space: Space) -> Sum:
    """The tables of the space that meet the constraint, in terms of the cells' sources."""
    if len(constraint.rest.gates) > _MOST_GATES:
        raise OutOfReachError(TOO_MANY)
    if len(space.dependent) > _MOST_PARITIES:
        raise OutOfReachError(f"it has over {_MOST_PARITIES} XOR equations")
    circuit = as_few_gates(constraint).substituted(constraint.cells, space.sources)
    parities = [_where(*_of_parity(*x)) for x in space.equations() if len(x.points) > 2]
    expansion = _Expansion(circuit)
    try:
        return expansion.product([*parities, expansion.indicator(circuit.root)])
    except RecursionError:
        raise OutOfReachError(TOO_MANY) from None
