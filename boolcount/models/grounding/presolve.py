"""Presolving: the linear equations that a property implies, solved before the rest is grounded.

Many properties leave few cells free. A graph is false at all points but those of weight 2, a
symmetric function is equal at many points, and a bound on the degree is a system of XOR equations.
The conjuncts that say so are found from their syntax, and grounded first. The others are then
grounded on the free cells alone, which is also what lets their quantifiers skip most points.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from boolcount.errors import InputError, OutOfReachError
from boolcount.models import analysis, limits
from boolcount.models.constraints.circuit import FIRST_CELL, TRUE, XOR, Circuit
from boolcount.models.constraints.space import Equation, Space, solved
from boolcount.models.grounding import to_circuit
from boolcount.models.grounding.arithmetic import COMPARISONS
from boolcount.models.language import library
from boolcount.models.language.syntax import NUMBER, TRUTH, Node, conjuncts, joined
from boolcount.models.properties.catalogue import CATALOGUE

_LEAST_XOR_SHARE = 1 / 4
"""Of the free cells, that long equations must take. A few do better as the sums they were."""
_TRUE, _FALSE = (Node("const", TRUTH, value=value) for value in (True, False))
_ON_TWO_TRUTHS = ("xor", "iff", "==", "!=")


class Presolved(NamedTuple):
    """A function has the property just when it is in the space and satisfies the rest."""

    space: Space
    rest: Node
    used: tuple[Node, ...] = ()
    """The conjuncts that the equations came from."""
    equations: tuple[Equation, ...] = ()
    leaves_equations: bool = False
    """Whether the rest has long equations, which were too few or too many to solve."""

    @property
    def absorbed(self) -> list[Node]:
        """The conjuncts that all tables of the space satisfy."""
        kept = set(conjuncts(self.rest))
        return [part for part in self.used if part not in kept]


def _parts(node: Node) -> Iterator[Node]:
    """The conjuncts, also of a name from the library that has several."""
    for part in conjuncts(node):
        written = None if part.args else library.body(part)
        yield from _parts(written) if written and written.op == "and" else [part]


def _as_parity(node: Node) -> Node | None:
    """`count(x: term) % 2 == k`, with the count's instances joined by XOR."""
    for remainder, other in (node.args, node.args[::-1]):
        if remainder.op == "%" and len(remainder.args) == 2 and not other.reads_f:
            count, divisor = remainder.args
            is_halved = (divisor.op, divisor.value) == ("const", 2)
            if is_halved and count.op == "count" and (term := _term(count.args[-1])):
                parity = Node("odd", TRUTH, [*count.args[:-1], term], count.value)
                odd = Node("indicator", NUMBER, [parity])
                return Node(node.op, TRUTH, [odd, other], place=node.place)
    return None


def _term(node: Node) -> Node | None:
    """The node, if each of its instances is a constant or an XOR of cells."""
    op, args = node.op, node.args
    if node.kind != TRUTH:
        return None
    if op == "f" or not node.reads_f or (op, node.value) == ("builtin", "anf"):
        return node
    if op in ("==", "!=") and args[0].kind == NUMBER:
        return _as_parity(node)
    is_guarded = op in ("and", "or", "implies") and sum(arg.reads_f for arg in args) == 1
    if not (is_guarded or op in ("not", "named", *_ON_TWO_TRUTHS)):
        return None
    terms = list(filter(None, map(_term, args)))
    return Node(op, TRUTH, terms, node.value, node.place) if len(terms) == len(args) else None


def _bounds_a_linear_number(comparison: Node) -> bool:
    first, *others = [side for side in comparison.args if side.reads_f]
    is_named = first.op == "builtin" and first.kind == NUMBER
    return is_named and CATALOGUE[first.value].is_linear and not others


def _linear(node: Node, sign: int) -> tuple[Node, bool]:
    """A system of equations that the node implies, and whether it says as much as the node.
    With a sign of -1 it is the negations of the two that are meant."""
    op, nothing = node.op, (_TRUE if sign > 0 else _FALSE, False)
    if term := _term(node):
        return term, True
    if op == "builtin":
        return (node, True) if CATALOGUE[node.value].is_linear and sign > 0 else nothing
    if op in COMPARISONS and _bounds_a_linear_number(node):
        return node, False
    if op == "of" and (values := _term(node.args[1])):
        subject, is_exact = _linear(node.args[0], sign)
        derived = Node(op, TRUTH, [subject, values], node.value, node.place)
        return (derived, is_exact) if subject.reads_f else nothing
    if op not in ("not", "named", "and", "or", "implies", "forall", "exists"):
        return nothing
    ends = node.args[:-1] if op in ("forall", "exists") else ()
    args = node.args[len(ends) :]
    signs = [-sign if op in ("not", "implies") else sign, *[sign] * (len(args) - 1)]
    parts, exact = zip(*map(_linear, args, signs), strict=True)
    is_conjunction = op in ("not", "named") or (op in ("and", "forall")) == (sign > 0)
    reading = sum(part.reads_f for part in parts)
    if not is_conjunction and (reading > 1 or (reading and op in ("forall", "exists"))):
        return nothing
    is_void = [(part.op, part.value) == ("const", s > 0) for part, s in zip(parts, signs)]  # noqa: B905
    if all(is_void) if is_conjunction else any(is_void):
        return nothing
    return Node(op, TRUTH, [*ends, *parts], node.value, node.place), all(exact)


def _equation(circuit: Circuit, literal: int) -> Equation | None:
    """The one that says that the literal is true, if it is an XOR of cells."""
    points, parity, waiting = set[int](), int(literal > 0), [abs(literal)]
    while waiting:
        if (node := waiting.pop()) == TRUE:
            parity ^= 1
        elif not (gate := circuit.gate(node)):
            points ^= {node - FIRST_CELL}
        elif gate.kind == XOR:
            waiting += gate.inputs
        else:
            return None
    return Equation(tuple(points), parity)


def _of_degree(most: int, n: int) -> Iterator[Equation]:
    """A function of at most this degree has even weight on each subcube of a higher dimension.
    One that ends in each heavier point fixes f there, and so gives the whole system."""
    for x in range(2**n):
        if x.bit_count() > most:
            subcube = [x]
            for unit in [1 << i for i in range(n) if x >> i & 1][: most + 1]:
                subcube += [y ^ unit for y in subcube]
            yield Equation(tuple(subcube), 0)


def _equations(part: Node, n: int, settle: to_circuit.Settle) -> tuple[list[Equation], bool]:
    """Those that a conjunct implies, and whether they say all of it."""
    if degrees := analysis.degrees_of(part, n):
        most = max(degrees)
        if sum(x.bit_count() > most for x in range(2**n)) << most > limits.EQUATION_TERMS:
            return [], False
        return list(_of_degree(most, n)), len(degrees) == most + 1
    linear, is_exact = _linear(part, 1)
    if not (linear.reads_f or is_exact):
        return [], False
    circuit = to_circuit.ground(linear, n, settle, space=Space.whole(2**n))
    found = [_equation(circuit, literal) for literal in circuit.conjuncts()]
    return list(filter(None, found)), is_exact and all(found)


def may_apply(node: Node) -> bool:
    """From the syntax alone."""
    parts = (part for part in _parts(node) if part.reads_f)
    return any(analysis.reads_only(p, "degree") or _linear(p, 1)[0].reads_f for p in parts)


def _is_long(equation: Equation) -> bool:
    return len(equation.points) > 2


def _space(cells: int, equations: list[Equation], least_share: float) -> tuple[Space | None, bool]:
    """And whether it takes in the long equations."""
    tied = solved(cells, [equation for equation in equations if not _is_long(equation)])
    if tied and any(map(_is_long, equations)):
        with suppress(OutOfReachError):
            space = solved(cells, equations)
            if not space or len(space.free) <= (1 - least_share) * len(tied.free):
                return space, True
    return tied, False


def presolve(node: Node, n: int, settle: to_circuit.Settle, solves_all: bool = False) -> Presolved:
    parts, found = [], []
    for part in _parts(node):
        parts.append(part)
        try:
            found.append(_equations(part, n, settle))
        except (InputError, OutOfReachError):  # an earlier conjunct may be its guard
            found.append(([], False))
        if Equation((), 1) in found[-1][0]:
            break  # as in grounding, nothing after a false guard is evaluated
    implied = [equation for some, _ in found for equation in some]
    space, takes_long = _space(2**n, implied, 0 if solves_all else _LEAST_XOR_SHARE)
    leaves_equations = not takes_long and any(map(_is_long, implied))
    if space and space.is_whole:
        return Presolved(space, node, leaves_equations=leaves_equations)
    rest, used, equations = [_TRUE], [], []
    for part, (some, is_exact) in zip(parts, found, strict=True):
        taken = [equation for equation in some if takes_long or not _is_long(equation)]
        equations += taken
        used += [part] if taken else []
        rest += [] if is_exact and len(taken) == len(some) else [part]
    if not space:  # no function has the property; any one table will do, as the rest refuses it
        space, rest = Space((-TRUE,) * 2**n), [*rest, _FALSE]
    return Presolved(
        space, joined("and", TRUTH, rest), tuple(used), tuple(equations), leaves_equations
    )
