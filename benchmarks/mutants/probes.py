"""What is verified under each fault. Most bounds bite only from n=5, out of `brute`'s sight."""

from typing import NamedTuple


class Probe(NamedTuple):
    text: str
    n: int = 5
    methods: tuple[str, str] = ("enum", "bdd")
    """Two families that share as much as any do; the quicker one first."""
    up_to: str = "none"
    by_weight: bool = False
    by: str | None = None
    goal: str | None = None
    """If it is given, the probe is the optimum of the number `by`."""
    counted_by: str | None = None
    """Instead of the first method. Only `auto` lists the members for a distribution."""


DEFINITIONS = {
    "light": "weight <= 18",
    "rising": "forall x, y: x <= y -> (f(x) -> f(y))",
    "apart(x, y, d)": "x == y | wt(x ^ y) >= d",
}
_ON_WEIGHT = [
    "weight <= 20",
    "17 < weight < 25 & weight != 19",
    "!light | balanced",
    "(weight >= 19) ^ (weight % 7 == 4)",
    "(weight > 17 -> 3 * weight - 1 == 2 ** (n + 1) - 2) & (light <-> weight < 20)",
    "weight ** 2 > 400 + wt(~e(2) & ones | e(1) ^ zeros) & ones[n] & zeros < e(1) <= ones",
]
_TYPED = [
    *(f"rising & ({condition})" for condition in _ON_WEIGHT),
    "forall x, y: f(x) & f(y) -> f(x & y)",
    "forall x, y: x < y -> !(f(x) & f(y))",
    "f(zeros) & forall x, y: f(x) & f(y) -> f(x ^ y)",
    "rising & forall x, y: f(x) & x > y & wt(y) >= 4 -> f(y)",
    "forall x, y: x >= y & x != ones & y != zeros -> f(x) >= f(y)",
    "forall x: forall i in vars: (f(x | e(i)) <= f(x & ~e(i))) | x == ones",
    "rising & exists x: wt(x) == 4 & (f(~x) < f(x)) & !(f(x) > f(ones))",
    "rising & exists i in vars: forall x: x[i] -> f(x)",
    "rising & forall x: forall i in vars: i < n -> (f(x) & x[i + 1] -> f(x | e(i)))",
    "forall x: count(i in vars: f(x) != f(x ^ e(i))) <= 2",
    "rising & forall x: f(x) <-> !f(~x)",
    "horn & (f(e(5)) == f(e(4))) & (f(e(3)) ^ f(ones) ^ f(e(1) | e(5)))",
    "unate & count(x: f(x) & x[1]) >= 11",
    "unate & count(x: f(x) & x[1]) - count(x: !f(x) & x[2]) > 9",
    "unate & 2 * weight + 4 * count(x: f(x) & x[2]) == 90",
    "unate & -3 * count(x: !f(x)) < 2 - 2 * n * n & count(x: f(x) & wt(x) == 5) > 0",
    # Few members, and none at a smaller n.
    "monotone & 2 * count(x: f(x) & x[1]) >= weight + 16",
    "horn & abs(weight - 3 * count(x: f(x) & x[2])) == 32",
    "rising & sum(x: f(x) * (2 * wt(x) - 5)) % 31 == 30 & min(weight, 17) * n == 80",
    "rising & count(x, y: f(x) & !f(y) & wt(x ^ y) == 1) <= 18",
    "rising & count(x: f(x) & x[1]) * count(x: f(x) & x[2]) >= 144",
    "rising & weight * 2 ** -1 > 9 & weight * 10 ** 7 + weight < 25 * 10 ** 7",
    "unate & !monotone & !antitone & (nondegenerate | light)",
    "self_dual & degree == 3 | symmetric & degree > 4",
    "affine | nested_canalizing & !light",
    "canalizing & horn & weight > 16",
    "correlation_immune(2) & !resilient(2) | resilient(3)",
    "all & !bent & horn & !false & (true -> balanced)",
    "rising & 44 <= sum(x: f(x) * wt(x)) + sum(i in vars: abs(influence(i) - 6)) <= 60",
    "rising & (sensitivity == 4 | 3 - 2 * min(x: 5 * f(~x) + wt(x)) < -3 & max(weight, 18) < 20)",
    "rising & (walsh(e(5)) > 17 | 9 < nonlinearity | min(weight, 19) * influence(5) == 38)",
    "rising & light of (x: f(x) | x[5]) & weight of (x: f(x) ^ f(~x)) > 17",
    "unate & read_once",
    "(matroid | topology & t0 | krom & intersecting & t1 | antichain & covering) & weight < 7",
    "weight < 5 & forall x, y: f(x) & f(y) -> apart(x, y, 3)",
    "weight < 5 & connected(x, y: x < y & wt(x ^ y) == 1)",
    "antichain & connected(i, j in vars: exists x: f(x) & x[i] & x[j])",
    "weight < 4 & exists g in perm: g != identity & f(g(e(5))) & f(g(e(4) | e(5))) & !f(g(e(3)))",
    "maximal(antichain)",
    "minimal(weight < 3 & f(e(5)) & (f(zeros) == f(ones)) | rising & f(~e(5)) & f(~e(4)))",
    "maximal(!f(e(1)) & (f(e(5)) == f(e(4))) & (f(ones) != f(e(5))) | !f(zeros) & !f(e(2)))",
    "maximal(weight == 1 | weight == 3 & f(e(5)) & f(ones) & !f(zeros))",
    "rising & weight > min(17, 4 * n) & weight < max(n, 20)",
    "largest(antichain & f(e(5))) | smallest(rising & f(e(5)) & weight > 16)",
]
_FROM_THE_FIELDS = [
    "rising & exists k in 17..n * 4: weight == k & sum(j in k - 1..k: j) > 35",
    "rising & connected(a, b in 2..n: f(e(a) | e(b)))",
    "rising & sum(x: f(x) / binomial(n, wt(x))) > 7 / 2 + weight / 50",
    "rising & weight > 0 & 100 / weight - factorial(4 + f(e(5))) / 30 < 9 / 2",
    "rising & forall x: f(x) & dot(x, e(5) | e(1)) -> f(rotate(x))",
    "unate & (weight where x[5] = 1) > 9 & horn where x[2] = 0",
    "rising & anf(ones) & !anf(~e(5))",
    "rotation_symmetric & (semi_bent | propagation(2))",
    "self_dual_bent where x[5] = 0 & weight == 6",
    "rotation_symmetric & algebraic_immunity == 3",
    "rising & !evasive & decision_tree_depth == 4",
    "rising & block_sensitivity == 4 & certificate_complexity < real_degree",
    "rotation_symmetric & prime_implicants > 12",
    "simple_game & complete & !regular & voter_types == 4 & minimal_true_points > 4",
    "regular & (shapley(5) > 1 / 19 | banzhaf(5) > 1 / 4)",
    "unate & canalizing_depth > 3 & canalizing_layers == 3 & essential_variables == 5",
    "rank == 3 & antitone & vc_dimension > 2 & weight < 10 | uniform(4) | graph",
    "largest(rising & !f(e(5)), influence(5) - weight / 7)",
]
_IN_ARRAYS = [
    "matroid & weight > 17",
    "forall x, y: x < y & (x ^ y) != e(5) -> (f(x) <= f(y)) & (f(x) | f(y) | !f(~e(1)))",
    "forall x: (f(x) <-> !f(~x)) & (f(x) > f(x | e(5)) -> count(i in vars: x[i]) > 3)",
    "forall x: f(x) -> abs(2 * wt(x) - n) % 4 == 1 & max(i in vars: i * x[i]) < 5 ^ (x <= e(5))",
    "monotone & 2 * count(x: f(x) & x[1]) >= weight + 16",
    "rising of (x: !f(x ^ e(5))) & rising where x[5] = 0 & weight > 17",
    "rising & f(~e(5)) & !f(e(4)) & (weight > 17 | f(e(5) | e(1)))",
    "forall x, y, z, w: x <= y & y <= z & z <= w -> (f(x) & f(z) -> f(y) & f(w)) & f(zeros)",
]
_PRESOLVED = [
    "(forall x: f(x) -> wt(x) == 2) & forall i in vars: count(x: f(x) & x[i]) <= 2",
    "(forall x: f(x) -> wt(x) == 3) & forall a: wt(a) == 2 -> count(x: a <= x & f(x)) % 2 == 0",
    "(forall x: wt(x) > 3 -> f(x)) & rising & exists x: wt(x) == 1 & x != e(5) & f(x)",
    "self_dual & rising & !f(e(5))",
    "symmetric & weight > 17",
    "(forall x: x[5] -> f(x) != f(x ^ e(5) ^ e(1))) & count(x: x[5] & f(x)) > 13",
    "degree <= 2 & weight > 17 & f(ones)",
    "(forall x: f(x) ^ f(x ^ e(4)) ^ f(x ^ e(5)) ^ f(x ^ e(4) ^ e(5))) & rising",
]
_BOTH_REDUCE = ("population", "lift")
_REDUCED = ("lattice", "enum")
_LISTED = ("lattice", "concat")
_WEIGHTED = ("simplex", "regular")
_NPN_LIGHT = "count(x: f(x)) <= 1 | count(x: !f(x)) <= 1"

PROBES = [
    *map(Probe, _TYPED),
    *map(Probe, _FROM_THE_FIELDS),
    Probe("rising & weight > 17", by_weight=True),
    Probe("rising & weight > 17", by="weight % 3 / 2"),
    Probe("rotation_symmetric", by="sensitivity"),
    Probe("matroid", up_to="perm", by="rank"),
    # Few members, so that one value lost or misplaced shows; and gaps between the values.
    Probe("symmetric", by="2 * degree + 1"),
    Probe("symmetric", by="count(x: f(x) & x[5]) ** 2"),
    Probe("symmetric & weight < 8", 7, by="sum(x: f(x) / (wt(x) + 1))"),
    Probe("symmetric", by="(weight - 16) ** 2"),
    Probe(
        "weight <= 1 | weight >= 31", 5, ("formula", "bdd"), "npn", by="min(weight, 32 - weight)"
    ),
    Probe("weight == 0", by="influence(5) - 3"),
    *(Probe("rotation_symmetric", n, by="influence(n)", counted_by="auto") for n in (4, 5)),
    Probe("symmetric", 5, up_to="perm", by="count(x: f(x) & wt(x) > 2)", counted_by="auto"),
    Probe("weight < 7 & forall x, y: f(x) & f(y) -> apart(x, y, 3)", by="weight", goal="maximize"),
    Probe("rising & f(e(5))", by="influence(5) / 2 + walsh(ones)", goal="minimize"),
    Probe("degree <= 2", by="nonlinearity", goal="maximize"),
    Probe("rotation_symmetric & rising & weight > 17", by="sensitivity", goal="minimize"),
    *(Probe(text, methods=("lift", "bdd")) for text in _IN_ARRAYS),
    *(Probe(text, methods=("bdd", "lift")) for text in _PRESOLVED),
    Probe("self_dual & rising & !f(zeros)", methods=("bdd", "lift"), by_weight=True),
    Probe("degree <= 2 & weight < 13", methods=("bdd", "lift"), up_to="np", by_weight=True),
    Probe("bent & !f(zeros)", 4),
    Probe("horn & weight < 9", 4, up_to="perm"),
    # A shape, read by both.
    *(Probe(f"monotone & ({condition})", methods=_LISTED) for condition in _ON_WEIGHT),
    Probe("unate & !nondegenerate & balanced & all", methods=_LISTED, by_weight=True),
    Probe("unate & nondegenerate & weight > 17", methods=_LISTED, up_to="np"),
    Probe("unate & 3 < weight < 29", methods=_LISTED, up_to="npn"),
    Probe("monotone & f(zeros)", methods=_LISTED),
    Probe("monotone & antitone", methods=_LISTED),
    Probe("unate & !monotone", methods=_LISTED),
    Probe("monotone & self_dual", methods=_LISTED),
    Probe("simple_game & nondegenerate", methods=_LISTED),
    Probe("simple_game & weighted", 6, _WEIGHTED, "perm"),
    Probe("threshold & weight > 17"),
    Probe("threshold & !self_dual & nondegenerate & weight > 9", 6, _WEIGHTED, "perm"),
    Probe("threshold & self_dual & antitone", 6, _WEIGHTED),
    Probe("unate & !threshold & !nondegenerate", 6, _WEIGHTED, "npn"),
    Probe("!threshold & 16 < weight < 20", 5, _WEIGHTED, "np"),
    # The reductions.
    Probe("antitone & nondegenerate", 7, ("lattice", "matrix")),
    Probe("unate", 7, ("lattice", "matrix")),
    Probe("unate & !nondegenerate", 6, ("lattice", "matrix")),
    Probe("unate & weight == 17", 7, _REDUCED),
    Probe("unate & nondegenerate", 7, _REDUCED, "perm", by_weight=True),
    Probe("unate & weight == 64 & !nondegenerate", 7, _REDUCED, "npn"),
    Probe("rising & krom & nondegenerate", 6, _BOTH_REDUCE),
    Probe("monotone & krom & !nondegenerate", 6, _BOTH_REDUCE, "perm", by_weight=True),
    Probe("(forall x, y: f(x) & f(y) -> f(x ^ y)) & f(zeros) & nondegenerate", 6, _BOTH_REDUCE),
    Probe("monotone & weight < 9 & krom & nondegenerate", 6, _BOTH_REDUCE),
    Probe("simple_game & complete", 6, _BOTH_REDUCE, "perm"),
    Probe("unate & krom", 6, _BOTH_REDUCE),
    Probe("unate & degree == 3", 6, _BOTH_REDUCE, "np"),
    Probe("monotone & (krom | horn)", 6, _BOTH_REDUCE),
    Probe("read_once & monotone & nondegenerate", 5, ("formula", "bdd")),
    Probe("nested_canalizing & antitone & !nondegenerate", 5, ("formula", "bdd"), "perm"),
    # Burnside's sum, and merged cells.
    Probe("monotone & weight > 17", 5, ("lattice", "bdd"), "perm"),
    Probe("weight == 19", 5, ("formula", "bdd"), "np"),
    Probe("nondegenerate", 5, ("formula", "bdd"), "npn"),
    Probe("count(x: f(x)) == 2 & !f(ones)", 7, up_to="perm", by_weight=True),
    Probe("count(x: !f(x)) == 2", 7, up_to="np"),
    Probe(_NPN_LIGHT, 7, up_to="npn"),
    Probe("weight == 3", 5, ("formula", "bdd"), "linear"),
    Probe("weight == 4", 5, ("formula", "bdd"), "affine"),
    Probe("weight == 3", 5, ("formula", "bdd"), "cyclic"),
    Probe("weight == 3", 6, ("formula", "bdd"), "dihedral"),
    Probe("degree <= 2", 5, ("bdd", "enum"), "ea"),
    Probe("weight == 2 & !nondegenerate", 5, ("formula", "bdd"), "n"),
    Probe("unate & nondegenerate", 5, ("lattice", "enum"), "nn"),
    Probe("exists g in np: forall x: f(g(x)) != f(x)", 3, up_to="np"),
    # Groups that do not preserve the property, so that any count is wrong.
    Probe("monotone & weight > 17", methods=_LISTED, up_to="np"),
    Probe("unate & weight > 17", methods=_LISTED, up_to="npn"),
    Probe("threshold & monotone & weight > 17", methods=_WEIGHTED, up_to="np"),
    Probe("threshold & weight > 17", methods=_WEIGHTED, up_to="nn"),
    Probe("rising & f(e(5))", up_to="perm"),
    Probe("rising & forall i, j in vars: i < j -> f(e(i) | e(j)) >= f(e(j) ^ ones)", up_to="perm"),
    Probe("horn & weight < 3", up_to="np"),
    Probe("symmetric", up_to="np"),
    Probe("antitone & weight > 17", up_to="np"),
    Probe("weight == 2 & degree > 1", up_to="npn"),
    Probe("unate & weight == 2", up_to="linear"),
    Probe("weight == 2 & !f(e(5))", up_to="n"),
    Probe("degree == 1", up_to="ea"),
    Probe("weight == 2 & forall k in 1..4: !f(e(k))", up_to="cyclic"),
    Probe(
        "weight == 2 & forall x: f(x) & wt(x) == 2 -> f(x | rotate(x & ~rotate(x)))",
        up_to="dihedral",
    ),
    Probe("weight == 2", up_to="np", by="rank"),
    Probe("weight == 2 & influence(5) == 0", up_to="perm"),
    Probe("weight == 2 & connected(x, y: x < y)", up_to="np"),
]
ENGINE_PROBES = [
    Probe("monotone & weight > 17", 5, ("concat", "lattice"), "perm"),
    Probe("unate & 3 < weight < 29", 5, ("concat", "lattice"), "npn"),
    Probe("monotone", 6, ("lattice", "matrix")),
    Probe("monotone & weight > 33", 6, ("lattice", "enum")),
    Probe("horn & weight > 17", 5, ("enum", "lift")),
]
"""For the code that engines share. They run afresh under each fault."""
_PAIR = ("lift", "population")
_FOR_BOTH = [
    Probe("matroid", 8),
    Probe("horn & f(ones)", 6),
    Probe("monotone & weight < 24", 6, by_weight=True),
    Probe("intersecting & covering & t1", 6),
    Probe("correlation_immune(1)", 5),
    Probe("forall x: forall i in vars: !(f(x) & f(x ^ e(i)))", 5, up_to="np"),
]
OWN_PROBES = {
    pair[0]: [probe._replace(methods=pair) for probe in _FOR_BOTH]
    for pair in (_PAIR, (_PAIR[1], _PAIR[0]))
}
"""For the faults in each engine. They use its isomorph rejection, its weights and its sums."""
OWN_PROBES["lift"].append(Probe("degree <= 2", 5, ("lift-classes", "population"), "npn"))
_DEGREE, _UNIFORM = "count(x: f(x) & x[i])", "(forall x, y: f(x) & f(y) -> wt(x) == wt(y))"
OWN_PROBES["fourier"] = [
    probe._replace(methods=("fourier", "lift"))
    for probe in (
        Probe("resilient(1)", 5),
        Probe("correlation_immune(1)", 5, by_weight=True),
        Probe("degree == 3 & balanced", 5),
        Probe("degree <= 2", 5, up_to="perm", by_weight=True),
        Probe(f"covering & exists d in 1..16: forall i in vars: {_DEGREE} == d", 5),
        Probe(f"(forall x: f(x) -> wt(x) == 2) & forall i in vars: 1 <= {_DEGREE} <= 3", 7),
        Probe(f"{_UNIFORM} & forall i in vars: {_DEGREE} == 3", 6),
    )
]
