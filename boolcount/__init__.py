"""Count Boolean functions with a given property, exactly, and show that the count is right.

The names here are the public interface. Subpackages are internal, and may change in any release.

>>> import boolcount as bc
>>> bc.count(bc.balanced & bc.monotone, 5)
621
"""

from boolcount._api.catalogue import (
    correlation_immune,
    load_definitions,
    methods,
    parse,
    properties,
    resilient,
)
from boolcount._api.counting import (
    count,
    dimacs,
    estimate,
    export,
    sequence,
    table,
    verify,
    weights,
)
from boolcount._api.members import check, check_file, functions, implies, sample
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
    SolverError,
    TimedOutError,
)
from boolcount.formats.output import Results
from boolcount.models.catalogue import builtin as _builtin
from boolcount.models.property import (
    Function,
    Number,
    Point,
    Property,
    all_of,
    any_of,
    count_of,
    define,
)
from boolcount.models.results import Estimate, Implication, Report, Result, Run
from boolcount.models.truth_table import TruthTable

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
weight = Number(_builtin("weight"))
degree = Number(_builtin("degree"))

__all__ = [
    "BoolcountError",
    "BoolcountWarning",
    "CheckpointError",
    "ClusterError",
    "Estimate",
    "Function",
    "Implication",
    "InconsistencyError",
    "InputError",
    "NotInvariantError",
    "Number",
    "OutOfMemoryError",
    "OutOfReachError",
    "Point",
    "Property",
    "Report",
    "Result",
    "Results",
    "Run",
    "SolverError",
    "TimedOutError",
    "TruthTable",
    "__version__",
    "affine",
    "all_of",
    "antitone",
    "any_of",
    "balanced",
    "bent",
    "canalizing",
    "check",
    "check_file",
    "correlation_immune",
    "count",
    "count_of",
    "define",
    "degree",
    "dimacs",
    "estimate",
    "export",
    "functions",
    "horn",
    "implies",
    "load_definitions",
    "methods",
    "monotone",
    "nested_canalizing",
    "nondegenerate",
    "parse",
    "properties",
    "resilient",
    "sample",
    "self_dual",
    "sequence",
    "symmetric",
    "table",
    "unate",
    "verify",
    "weight",
    "weights",
]
