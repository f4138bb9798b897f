"""Count Boolean functions with a given property, exactly, and show that the count is right.

The names here are the public interface. Subpackages are internal, and may change in any release.

>>> import boolcount as bc
>>> bc.count(bc.balanced & bc.monotone, 5)
621
"""

from boolcount._api.approximating import approximate
from boolcount._api.batches import batch
from boolcount._api.catalogue import (
    anf,
    banzhaf,
    correlation_immune,
    influence,
    load_definitions,
    methods,
    parse,
    parse_number,
    propagation,
    properties,
    resilient,
    shapley,
    uniform,
    walsh,
)
from boolcount._api.certificates import certify, recheck
from boolcount._api.counting import (
    count,
    dimacs,
    distribution,
    estimate,
    export,
    sequence,
    table,
    verify,
    weights,
)
from boolcount._api.forms import (
    binomial,
    define,
    factorial,
    largest,
    max_of,
    maximal,
    min_of,
    minimal,
    predicate,
    smallest,
    sum_of,
)
from boolcount._api.members import check, check_file, classes, functions, implies, sample
from boolcount._api.oeis import oeis
from boolcount._api.optima import maximize, minimize
from boolcount._api.pickles import register_old_modules as _register_old_modules
from boolcount._api.questions import parameter
from boolcount._version import __version__
from boolcount.errors import (
    BoolcountError,
    BoolcountWarning,
    CheckpointError,
    ClusterError,
    InconsistencyError,
    InputError,
    NotInvariantError,
    OutOfMemoryError,
    OutOfReachError,
    ProofError,
    SolverError,
    TimedOutError,
)
from boolcount.formats.batches import Batch
from boolcount.formats.drafts import Draft
from boolcount.formats.output import Results
from boolcount.formats.reports import Reports
from boolcount.models.properties.catalogue import builtin as _builtin
from boolcount.models.python.cube import Point
from boolcount.models.python.definition import Definition
from boolcount.models.python.property import (
    Function,
    Number,
    Property,
    all_of,
    any_of,
    count_of,
)
from boolcount.models.truth_table import TruthTable
from boolcount.results.answers import Estimate, Implication, Report, Result, Run
from boolcount.results.approximations import Approximation, Interval
from boolcount.results.certificates import Certificate, Recheck
from boolcount.results.claims import Claim
from boolcount.results.evidence import EqualSums, Inequality
from boolcount.results.optima import Optimum

_register_old_modules()

all = parse("all")  # not in __all__, where it would hide Python's own
monotone = parse("monotone")
antitone = parse("antitone")
unate = parse("unate")
balanced = parse("balanced")
nondegenerate = parse("nondegenerate")
self_dual = parse("self_dual")
symmetric = parse("symmetric")
canalizing = parse("canalizing")
nested_canalizing = parse("nested_canalizing")
horn = parse("horn")
affine = parse("affine")
bent = parse("bent")
read_once = parse("read_once")
krom = parse("krom")
antichain = parse("antichain")
intersecting = parse("intersecting")
union_closed = parse("union_closed")
covering = parse("covering")
t0 = parse("t0")
t1 = parse("t1")
matroid = parse("matroid")
topology = parse("topology")
sac = parse("sac")
plateaued = parse("plateaued")
threshold = parse("threshold")
rotation_symmetric = parse("rotation_symmetric")
semi_bent = parse("semi_bent")
self_dual_bent = parse("self_dual_bent")
evasive = parse("evasive")
simple_game = parse("simple_game")
weighted = parse("weighted")
complete = parse("complete")
regular = parse("regular")
graph = parse("graph")
weight = Number(_builtin("weight"))
degree = Number(_builtin("degree"))
sensitivity = Number(_builtin("sensitivity"))
nonlinearity = Number(_builtin("nonlinearity"))
algebraic_immunity = Number(_builtin("algebraic_immunity"))
decision_tree_depth = Number(_builtin("decision_tree_depth"))
certificate_complexity = Number(_builtin("certificate_complexity"))
block_sensitivity = Number(_builtin("block_sensitivity"))
real_degree = Number(_builtin("real_degree"))
prime_implicants = Number(_builtin("prime_implicants"))
minimal_true_points = Number(_builtin("minimal_true_points"))
voter_types = Number(_builtin("voter_types"))
essential_variables = Number(_builtin("essential_variables"))
canalizing_depth = Number(_builtin("canalizing_depth"))
canalizing_layers = Number(_builtin("canalizing_layers"))
rank = Number(_builtin("rank"))
vc_dimension = Number(_builtin("vc_dimension"))

__all__ = [
    "Approximation",
    "Batch",
    "BoolcountError",
    "BoolcountWarning",
    "Certificate",
    "CheckpointError",
    "Claim",
    "ClusterError",
    "Definition",
    "Draft",
    "EqualSums",
    "Estimate",
    "Function",
    "Implication",
    "InconsistencyError",
    "Inequality",
    "InputError",
    "Interval",
    "NotInvariantError",
    "Number",
    "Optimum",
    "OutOfMemoryError",
    "OutOfReachError",
    "Point",
    "ProofError",
    "Property",
    "Recheck",
    "Report",
    "Reports",
    "Result",
    "Results",
    "Run",
    "SolverError",
    "TimedOutError",
    "TruthTable",
    "__version__",
    "affine",
    "algebraic_immunity",
    "all_of",
    "anf",
    "antichain",
    "antitone",
    "any_of",
    "approximate",
    "balanced",
    "banzhaf",
    "batch",
    "bent",
    "binomial",
    "block_sensitivity",
    "canalizing",
    "canalizing_depth",
    "canalizing_layers",
    "certificate_complexity",
    "certify",
    "check",
    "check_file",
    "classes",
    "complete",
    "correlation_immune",
    "count",
    "count_of",
    "covering",
    "decision_tree_depth",
    "define",
    "degree",
    "dimacs",
    "distribution",
    "essential_variables",
    "estimate",
    "evasive",
    "export",
    "factorial",
    "functions",
    "graph",
    "horn",
    "implies",
    "influence",
    "intersecting",
    "krom",
    "largest",
    "load_definitions",
    "matroid",
    "max_of",
    "maximal",
    "maximize",
    "methods",
    "min_of",
    "minimal",
    "minimal_true_points",
    "minimize",
    "monotone",
    "nested_canalizing",
    "nondegenerate",
    "nonlinearity",
    "oeis",
    "parameter",
    "parse",
    "parse_number",
    "plateaued",
    "predicate",
    "prime_implicants",
    "propagation",
    "properties",
    "rank",
    "read_once",
    "real_degree",
    "recheck",
    "regular",
    "resilient",
    "rotation_symmetric",
    "sac",
    "sample",
    "self_dual",
    "self_dual_bent",
    "semi_bent",
    "sensitivity",
    "sequence",
    "shapley",
    "simple_game",
    "smallest",
    "sum_of",
    "symmetric",
    "t0",
    "t1",
    "table",
    "threshold",
    "topology",
    "unate",
    "uniform",
    "union_closed",
    "vc_dimension",
    "verify",
    "voter_types",
    "walsh",
    "weight",
    "weighted",
    "weights",
]
