"""The circuit of each `P where x[i] = v`, on functions whose cofactor has P.

Such functions can be far too rare to be met by chance, and a text that names x_i has no meaning at
a small n. So they are built from the members of P at one variable fewer.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.random import Generator

from boolcount.audit import functions
from boolcount.audit.circuits import Part
from boolcount.audit.functions import AUDIT_EXAMPLES, AUDITED_PARTS
from boolcount.audit.verdicts import compare
from boolcount.errors import InputError, OutOfReachError
from boolcount.models.language.syntax import TRUTH, cofactor, constant, free_names
from boolcount.queries.query import Query
from boolcount.reference.tables import Array


def _in_each_half(members: Array, rng: Generator) -> Array:
    """For each variable and value: each member as that cofactor, and a random other half."""
    points, found = np.arange(2 * len(members)), []
    for bit in range(len(members).bit_length()):
        for value in (0, 1):
            found.append(rng.random((len(points), members.shape[1])) < 0.5)
            found[-1][points >> bit & 1 == value] = members
    return np.hstack(found)


def audit_cofactors(query: Query, members_of: Callable[[Query], Array], rng: Generator) -> bool:
    """`members_of` finds some by the reference. Returns whether there was anything to compare."""
    nodes = (node for node in query.node.walk() if (node.op, node.kind) == ("where", TRUTH))
    closed = (node for node in dict.fromkeys(nodes) if not free_names(node.args[0]))
    compared = False
    for node in islice(closed, AUDITED_PARTS) if query.n else ():
        subject = node.args[0]
        if free_names(node):
            node = cofactor(subject, constant(int(rng.integers(query.n)) + 1), constant(1))
        with suppress(InputError, OutOfReachError):  # it needs a guard that stands around it
            members = members_of(Query(subject, query.n - 1))
            values = _in_each_half(functions.some(members, AUDIT_EXAMPLES, rng), rng)
            if values.size:
                compare(
                    "circuit", Part.of(replace(query, written=node)).accepts(values), node, values
                )
                compared = True
    return compared
