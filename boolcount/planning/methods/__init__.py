"""The methods: what each can be asked, and how it turns a query into a plan."""

from collections.abc import Iterable
from functools import cache

from boolcount.planning.methods import (
    classes,
    enumerators,
    fourier,
    lifting,
    monotone,
    plain,
    population,
    solvers,
    threshold,
)
from boolcount.planning.methods.base import Method
from boolcount.planning.methods.reduced import by_way_of
from boolcount.queries.query import Query

_LISTED: tuple[type[Method], ...] = (
    plain.ClosedForm,
    monotone.Lattice,
    monotone.Matrix,
    enumerators.Enum,
    enumerators.Concat,
    lifting.Lift,
    classes.LiftClasses,
    population.Population,
    fourier.Fourier,
    plain.Brute,
    solvers.Bdd,
    solvers.Sat,
    classes.SatClasses,
    solvers.CpSat,
    solvers.Ganak,
    population.GanakOnCubes,
    population.BddOnCubes,
    threshold.Simplex,
    threshold.Regular,
)
METHODS = {method.name: method for method in _LISTED}


def methods_for(query: Query, names: Iterable[str] | None = None) -> list[Method]:
    """The named methods, or all. A general one takes no reduction that a closed form takes too, so
    that the two stay independent."""
    shared = cache(lambda find: find(query, at_any_size=False) if query.simplifies else None)

    def method(kind: type[Method]) -> Method:
        found = by_way_of(shared(kind.reduction), kind, query)
        if found.parts and not found.is_specialist and not method(plain.ClosedForm).refusal:
            return kind(query)
        return found

    return [method(METHODS[name]) for name in names or METHODS]
