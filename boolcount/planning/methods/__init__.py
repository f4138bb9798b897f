"""The methods: what each can be asked, and how it turns a query into a plan."""

from collections.abc import Iterable

from boolcount.planning.methods import (
    enumerators,
    lifting,
    monotone,
    plain,
    population,
    solvers,
    threshold,
)
from boolcount.planning.methods.base import Method
from boolcount.queries.query import Query

_LISTED: tuple[type[Method], ...] = (
    plain.ClosedForm,
    monotone.Lattice,
    monotone.Matrix,
    enumerators.Enum,
    enumerators.Concat,
    lifting.Lift,
    population.Population,
    plain.Brute,
    solvers.Bdd,
    solvers.Sat,
    solvers.CpSat,
    solvers.Ganak,
    population.GanakOnCubes,
    population.BddOnCubes,
    threshold.Simplex,
    threshold.Regular,
)
METHODS = {method.name: method for method in _LISTED}


def methods_for(query: Query, names: Iterable[str] | None = None) -> list[Method]:
    """The named methods, or all."""
    return [METHODS[name](query) for name in names or METHODS]
