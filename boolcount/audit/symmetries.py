"""What a count of classes rests on, against the reference, at the n that was counted."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.random import Generator

from boolcount.audit import functions
from boolcount.audit.circuits import Part
from boolcount.audit.verdicts import AuditError, accepts, compare, function_in
from boolcount.models.constraints.problem import fixed_by
from boolcount.models.language.syntax import Node
from boolcount.models.symmetry.groups import Move, Symmetry, conjugacy_classes, duality, group_order
from boolcount.queries.definition import by_definition
from boolcount.reference import symmetries
from boolcount.reference.tables import Array, Tables
from boolcount.results.answers import Witness
from boolcount.work.context import stop_if_asked


def escapee(node: Node, group: str, members: Array) -> Array | None:
    """A function without the property that the group makes from one of these members."""
    for image in symmetries.neighbours(Tables(members), group) if members.size else ():
        for column in np.flatnonzero(~by_definition(node, image.values))[:1]:
            return image.values[:, [column]]
    return None


def audit_invariance(node: Node, group: str, members: Array) -> None:
    if (found := escapee(node, group, members)) is not None:
        witness = Witness(function=function_in(found, 0), counts={"its class": 1}, holds=False)
        raise AuditError(f"{group} was taken to preserve the property, and does not", witness)


def _flips(element: Move) -> Array:
    n = len(element.point_images()).bit_length() - 1
    return symmetries.added(n, element.adds, element.flips_output)


def _has_true_orbits(element: Move) -> bool:
    images, orbits = element.point_images(), element.point_orbits()
    walks = symmetries.walks(images)
    listed = {x: (orbit[0], steps) for orbit in orbits for steps, x in enumerate(orbit)}
    fixed = symmetries.fixed_function(images, _flips(element))
    is_listed_once = sum(map(len, orbits)) == len(walks) and listed == dict(enumerate(walks))
    return is_listed_once and element.fixes_nothing == (fixed is None)


def _kinds_and_shares(group: str, n: int) -> Iterator[tuple[Move, int, Hashable, Fraction]]:
    """Each term, with the reference's view of it. Under `ea` what two terms add can be compared
    only if they have the same map of the points, so that must be the first one of its kind."""
    maps: dict[Hashable, list[int]] = {}
    of_map = cache(lambda images: symmetries.kind_and_share(images, False, "affine"))
    for element, size in conjugacy_classes(group, n):
        images = element.point_images()
        if group == "ea":
            kind, share = of_map(tuple(images))
            addition, part = symmetries.addition_and_share(images, _flips(element))
            is_first = maps.setdefault(kind, images) == images
            yield element, size, (kind, addition), share * part * is_first
        else:
            kind, share = symmetries.kind_and_share(images, element.flips_output, group)
            yield element, size, kind, share * (not element.adds)


def audit_classes(group: str, n: int) -> None:
    """Each term of Burnside's sum is a different kind of symmetry, with its true share."""
    shares = {}
    for element, size, kind, true_share in _kinds_and_shares(group, n):
        stop_if_asked()
        images, share = element.point_images(), Fraction(size, group_order(group, n))
        if len(images) != 2**n or kind in shares or share != true_share:
            raise AuditError(f"at n={n} Burnside's sum has a wrong term for {element}")
        shares[kind], elements = share, [element]
        if group == "perm" and isinstance(element, Symmetry):
            elements.append(dual := duality(element.cycles))
            if not dual.flips_output or dual.point_images() != [2**n - 1 - x for x in images]:
                raise AuditError(f"at n={n} the dual of {element} is wrong")
        if not all(map(_has_true_orbits, elements)):
            raise AuditError(f"at n={n} the orbits of {element} are wrong")
    if sum(shares.values()) != 1:
        raise AuditError(f"at n={n} Burnside's sum does not cover the group {group}")


def audit_merging(part: Part, group: str, n: int, near: Array, rng: Generator) -> None:
    """With a symmetry's cells merged, the circuit accepts the right fixed functions."""
    elements = [element for element, _ in conjugacy_classes(group, n)]
    share = max(4, functions.room(part.node, n) // (2 * len(elements)))
    verdicts, tried = [], []
    for element in elements:
        problem = fixed_by(part.circuit, element, by_weight=True)
        least, _ = np.array(symmetries.walks(element.point_images())).T
        leaders, cell_of, sizes = np.unique(least, return_inverse=True, return_counts=True)
        if (problem.weights, problem.shown) != (tuple(sizes), len(sizes)):
            raise AuditError(f"at n={n} the cells of {element} are merged wrongly")
        kinds = [near[leaders], functions.staircase(rng.permutation(len(leaders)))]
        merged = np.hstack([functions.some(kind, share, rng) for kind in kinds])
        accepted = accepts(problem.circuit, merged)
        if (fixed := symmetries.fixed_function(element.point_images(), _flips(element))) is None:
            if accepted.any():
                raise AuditError(f"at n={n} {element} is taken to fix functions, and fixes none")
            continue
        verdicts.append(accepted)
        tried.append(merged[cell_of] ^ fixed[:, None])
    compare("merged circuit", np.concatenate(verdicts), part.node, np.hstack(tried))
