"""Random well-typed formulas of the property language, many not symmetric in the variables."""

from hypothesis import strategies as st

import boolcount as bc
from boolcount.models.catalogue import CATALOGUE

NAMES = [f"{e.name}(1)" if e.parameter else e.name for e in CATALOGUE.values() if not e.is_number]
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


@st.composite
def formulas(draw, n, definitions=None, depth=4, bound=()):
    rng = draw(st.randoms(use_true_random=True))

    def index(indices):
        return rng.choice([*indices, *indices, str(rng.randint(1, n))])

    def point(d, points, indices):
        if d and rng.random() < 0.45:
            a, b = point(d - 1, points, indices), point(d - 1, points, indices)
            return rng.choice([f"~{a}", f"({a} & {b})", f"({a} | {b})", f"({a} ^ {b})"])
        units = [f"e({index(indices)})"] * 2 if n else []
        return rng.choice([*points * 5, *units, "zeros", "ones"])

    def number(d, points, indices):
        kind = rng.choice(["leaf", "count", "count", "sum", "other"] if d else ["leaf"])
        if kind == "count" and len(points) < 3:
            x = f"p{len(points)}"
            names = (
                [x, f"p{len(points) + 1}"] if not points and n < 4 and rng.random() < 0.2 else [x]
            )
            return f"count({', '.join(names)}: {truth(d - 1, [*points, *names], indices)})"
        if kind in ("sum", "other"):
            a, b = number(d - 1, points, indices), number(d - 1, points, indices)
            k = rng.randint(2, 5)
            if kind == "sum":
                return rng.choice([f"({a} + {b})", f"({a} - {b})", f"({k} * {a} - {b})"])
            return rng.choice([f"({a} % {k})", f"({a} * {b})", f"({a} ** 2)", f"(-{a})"])
        constant = str(rng.randint(0, 2**n))
        leaves = ["weight", "degree", "n", constant, constant, f"wt({point(1, points, indices)})"]
        return rng.choice([*leaves, *indices])

    def truth(d, points, indices):
        if definitions is not None and d and rng.random() < 0.3:
            body = truth(d - 1, [], [])
            definitions[name := f"d{len(definitions)}"] = bc.parse(body, definitions)
            return name
        kinds = ["leaf", "not", "join", "join", "join", "bind", "bind", "compare"]
        kind = rng.choice(kinds) if d else "leaf"
        if kind == "not":
            return f"(!{truth(d - 1, points, indices)})"
        if kind == "join":
            op = rng.choice(["&", "&", "|", "|", "^", "->", "->", "<->", rng.choice(COMPARISONS)])
            return f"({truth(d - 1, points, indices)} {op} {truth(d - 1, points, indices)})"
        if kind == "compare":
            a, b = number(d - 1, points, indices), number(d - 1, points, indices)
            return f"({a} {rng.choice(COMPARISONS)} {b})"
        if kind == "bind" and len(points) + len(indices) < 3:
            word = rng.choice(["forall", "forall", "exists"])
            if rng.random() < 0.3:
                i = f"i{len(indices)}"
                return f"({word} {i} in vars: {truth(d - 1, points, [*indices, i])})"
            x = f"p{len(points)}"
            return f"({word} {x}: {truth(d - 1, [*points, x], indices)})"
        a, b = point(2, points, indices), point(1, points, indices)
        bits = [f"{b}[{index(indices)}]"] if n and points else []
        order = f"({a} {rng.choice(COMPARISONS)} {b})"
        return rng.choice([*[f"f({a})"] * 5, *bits, order, rng.choice(NAMES)])

    return truth(depth, list(bound), [])


def problems(sizes):
    """(formula, n)."""
    return st.sampled_from(sizes).flatmap(lambda n: st.tuples(formulas(n), st.just(n)))


@st.composite
def with_definitions(draw, n):
    """A property, parts of which are named definitions."""
    definitions = {}
    return bc.parse(draw(formulas(n, definitions)), definitions)


def _named(prop):
    return bc.parse("part", {"part": prop})


def _in_python(prop):
    return bc.define(lambda f: prop)


weight_conditions = st.recursive(
    st.sampled_from(["balanced", "weight <= 2", "weight % 3 == 1", "2 * weight > 2 ** n"]).map(
        bc.parse
    ),
    lambda inner: (
        inner.map(_named)
        | inner.map(_in_python)
        | inner.map(lambda p: ~p)
        | st.builds(lambda a, b: a | b, inner, inner)
        | st.builds(lambda a, b: a & b, inner, inner)
    ),
    max_leaves=4,
)
