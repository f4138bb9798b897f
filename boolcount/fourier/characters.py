"""The sum over characters, for an odd prime modulus M.

Let ω have the order M. Then m congruences A f = b have

    M^-m · sum over t in (Z_M)^m of ω^(-t·b) · product over the cells x of (1 + q^c_x ω^(t·A_x))

solutions, each counted as q to the power of its statistic c·f. A row with several residues adds up
their ω^(-t_i b_i). The powers of another root of unity serve as q, and a Fourier transform then
gives the count of each value. All of it is exact, modulo numbers that have these roots.

The product is shared along a decision diagram of the columns. A node at level k stands for a set of
columns cut to their first k entries. Its table holds the product over them, for each residue u that
the later entries may add to the exponent. So a change of t_k leaves the levels below it alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import Any, NamedTuple

import numpy as np

from boolcount.errors import InconsistencyError
from boolcount.fourier.congruences import Array, Congruences
from boolcount.fourier.orbits import Characters, blocks_of
from boolcount.work.context import stop_if_asked
from boolcount.work.job import Job, Tally, fingerprint

LANES, LANE_BITS = 8, 50  # a kernel computes modulo so many numbers at once, each below 2^50
_SPARE_BITS = 64  # beyond the largest possible count: a wrong sum is all but sure to show in them
_MOST_POINTS = 2**20  # values of q, whose powers are all held
_PRODUCT_SECONDS = 1e-9  # for one product of vectors, on two cores
# These are in such products. They decide the units, and checkpoints hold those.
_STEP, _UNIT, _MOST_UNITS = 2**23, 2**25, 2**12
_CALL, _COEFFICIENT = 50_000, 500  # for what Python does at each step, and for each wanted value

Edges = tuple[tuple[int, int], ...]
"""A node of the diagram: nodes of the level below, each with the columns' entry at this level."""


class Diagram(NamedTuple):
    """As the kernel reads it. Nodes are numbered level by level, from the leaves."""

    levels: Array
    """The first node above each row but the last two, and then the number of nodes."""
    starts: Array
    """The first edge of each node, and then of the factors, and then the number of edges."""
    children: Array
    shifts: Array
    """[edge, 0, t] is t times its entry. A factor has that of the last row in [edge, 1, t]."""


def _diagram(columns: list[tuple[int, ...]]) -> tuple[list[int], list[list[Edges]]]:
    """The leaves and the levels. A column starts with its coefficient in the statistic."""
    leaves = sorted({column[0] for column in columns})
    below = [(leaves.index(column[0]), column[1:]) for column in columns]
    levels, first = [], len(leaves)
    while below[0][1]:
        by_rest: dict[tuple[int, ...], list[tuple[int, int]]] = {}
        for node, entries in below:
            by_rest.setdefault(entries[1:], []).append((node, entries[0]))
        nodes: dict[Edges, int] = {}
        below = [
            (nodes.setdefault(tuple(sorted(edges)), first + len(nodes)), rest)
            for rest, edges in by_rest.items()
        ]
        levels.append(list(nodes))
        first += len(nodes)
    return leaves, levels


def _rings(order: int) -> Iterator[tuple[int, int]]:
    """Coprime moduli, each with a root of unity of this order. Nothing rests on their being prime:
    the sum needs only that no lower power of the root is 1 modulo any factor."""
    divisors = [d for d in range(1, math.isqrt(order) + 1) if order % d == 0]
    lower, used = {*divisors, *(order // d for d in divisors)} - {order}, math.factorial(64)
    for multiple in range((2**LANE_BITS - 2) // order, 0, -1):
        modulus = multiple * order + 1
        root = pow(2 + multiple % 61, multiple, modulus)  # no one base serves for every order
        if pow(root, order, modulus) == 1:
            differences = math.prod(pow(root, d, modulus) - 1 for d in lower)
            if math.gcd(modulus, used * differences) == 1:
                used *= modulus
                yield modulus, root


class CharacterJob(Job):
    """The characters at each value of q are cut into steps, and a unit is a run of steps."""

    def __init__(self, congruences: Congruences) -> None:
        self.modulus, rows, residues, self._statistic, points = congruences
        self._cells, modulus, blocks = len(points), self.modulus, blocks_of(congruences)
        order = [(i, block) for block in blocks for i in block.rows]
        # Rows of zeros come first: one joins equal columns, and the kernel needs three rows.
        zeros = max(1, 3 - len(order))
        self._residues = [[0]] * zeros + [sorted(residues[i]) for i, _ in order]
        self._characters = Characters(
            [1] * zeros + [modulus // 2 + 1 if block.is_signed else modulus for _, block in order],
            [False] * zeros + [i != block.rows[0] for i, block in order],
        )
        self._renamings = math.prod(math.factorial(len(block.rows)) for block in blocks)
        self._divisor = modulus ** len(order)
        coefficients, wanted = self._statistic.coefficients, self._statistic.places
        entries = [
            coefficients,
            *[[0] * self._cells] * zeros,
            *(rows[i].tolist() for i, _ in order),
        ]
        self._leaves, self._levels = _diagram(list(zip(*entries, strict=True)))
        least, most = sum(c for c in coefficients if c < 0), sum(c for c in coefficients if c > 0)
        self._points = 1 + max(most - min(wanted), max(wanted) - least)
        """The order of q. No other value of the statistic is congruent to a wanted one."""
        self._passes = -(-(self._cells + _SPARE_BITS) // (LANES * (LANE_BITS - 1)))
        self._steps = -(-(products := self._products()) // _STEP)
        each = self._passes * (products + self._steps * _CALL) + _COEFFICIENT * len(wanted)
        self._units = min(-(-self._points * each // _UNIT), self._points * self._steps, _MOST_UNITS)
        is_hopeless = self._points > _MOST_POINTS or each > 10**100
        self.seconds = math.inf if is_hopeless else _PRODUCT_SECONDS * self._points * each
        self.label = f"fourier modulo {modulus}"
        shape = self._leaves, self._levels, self._residues, vars(self._characters), self._points
        self.key = fingerprint("characters 1", modulus, *shape, *self._statistic[1:], self._units)

    def _factors(self) -> list[tuple[int, int, int]]:
        """The top two levels have no tables, as few of their entries would be read."""
        *lower, second, (top,) = self._levels
        first = len(self._leaves) + sum(map(len, lower))
        return [(child, a, b) for node, b in top for child, a in second[node - first]]

    def _products(self) -> int:
        """For one value of q."""
        count, levels = self._characters.count, self._levels
        tables = (count(0, k) * sum(map(len, nodes)) for k, nodes in enumerate(levels[:-2], 1))
        return count(0, len(levels)) * (len(self._factors()) + 1) + self.modulus * sum(tables)

    def _for_kernel(self) -> Diagram:
        tabled = self._levels[:-2]
        nodes = [*[()] * len(self._leaves), *(node for level in tabled for node in level)]
        edges = np.array([*((*edge, 0) for node in nodes for edge in node), *self._factors()])
        return Diagram(
            np.array([*accumulate(map(len, tabled), initial=len(self._leaves))]),
            np.array([*accumulate(map(len, nodes), initial=0), len(edges)]),
            edges[:, 0].copy(),
            edges[:, 1:, None] * np.arange(self.modulus) % self.modulus,
        )

    def _ring(self) -> tuple[list[int], list[int], int]:
        """The moduli; for each, the number that is 1 modulo it and 0 modulo the others; and the
        root of unity modulo their product."""
        found = islice(_rings(self.modulus * self._points), LANES * self._passes)
        moduli, roots = map(list, zip(*found, strict=True))
        whole = math.prod(moduli)
        units = [whole // p * pow(whole // p, -1, p) for p in moduli]
        return moduli, units, sum(map(int.__mul__, roots, units)) % whole

    def prepare(self) -> tuple[int, Any]:
        moduli, units, root = self._ring()
        whole, modulus, sizes = math.prod(moduli), self.modulus, self._characters.sizes

        def powers(base: int, order: int) -> list[int]:
            return list(accumulate([base] * (order - 1), lambda a, b: a * b % whole, initial=1))

        omega = powers(pow(root, self._points, whole), modulus)
        spectra = [
            [
                sum(omega[-t * b % modulus] for b in allowed) * (2 if t and size < modulus else 1)
                for t in range(modulus)
            ]
            for allowed, size in zip(self._residues, sizes, strict=True)
        ]
        reciprocals = [pow(max(1, run), -1, whole) for run in range(len(sizes) + 1)]
        constants = [omega, reciprocals, [x for row in spectra for x in row]]
        passes = [
            (np.array(some, float), *(_in_lanes(numbers, some) for numbers in constants))
            for some in (moduli[k : k + LANES] for k in range(0, len(moduli), LANES))
        ]
        zeta = powers(pow(root, modulus, whole), self._points)
        return self._units, (self._for_kernel(), passes, moduli, units, zeta)

    def run(self, tables: Any, unit: int) -> Tally:
        from boolcount.fourier.kernels import character_sum
        from boolcount.kernels.jit import aligned_zeros

        diagram, passes, moduli, units, zeta = tables
        characters, rows, points = self._characters, len(self._levels), self._points
        count, whole = characters.count(0, rows), math.prod(moduli)
        sizes, tied = np.array(characters.sizes), np.array(characters.tied)
        products = aligned_zeros((diagram.levels[-1] * self.modulus, LANES), np.float64)
        weights, sums = aligned_zeros((rows, LANES), np.float64), dict[int, int]()
        first, end = (points * self._steps * k // self._units for k in (unit, unit + 1))
        for point, step in (divmod(k, self._steps) for k in range(first, end)):
            low, high = (count * k // self._steps for k in (step, step + 1))
            prefix, start = characters.prefix(low, rows - 2)
            amount = (characters.prefix(high, rows - 2)[1] if high < count else count) - start
            marks = [zeta[point * c % points] for c in self._leaves]
            for k, constants in enumerate(passes):
                stop_if_asked()
                lanes = slice(k * LANES, (k + 1) * LANES)
                state = np.array([[*prefix, 0, 0], [0] * rows])
                character_sum(
                    diagram, sizes, tied, *constants, _in_lanes(marks, moduli[lanes]), amount,
                    state[0], state[1], products, weights,
                )  # fmt: skip
                found = sum(map(int.__mul__, map(int, weights[-1]), units[lanes]))
                sums[point] = sums.get(point, 0) + found
        transformed = (
            (value, sum(x * zeta[-point * value % points] for point, x in sums.items()))
            for value in self._statistic.places
        )
        return [entry % whole for entry in self._statistic.tally(transformed)]

    def finish(self, tally: Tally) -> Tally:
        whole = math.prod(self._ring()[0])
        scale = self._renamings * pow(self._divisor * self._points, -1, whole)
        counts = [entry * scale % whole for entry in tally]
        if sum(counts) > 2**self._cells:
            raise InconsistencyError("the sum over the characters is no count")
        return counts


def _in_lanes(numbers: list[int], moduli: list[int]) -> Array:
    return np.array([[number % p for p in moduli] for number in numbers], float)
