"""Every small change to shared code and to three engines: one operator, constant or name."""

import ast
import copy
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

PACKAGE = Path(__file__).parents[2] / "boolcount"
_GROUNDING = "models/grounding/"
LAYERS = {
    "arithmetic": [f"{_GROUNDING}arithmetic.py"],
    "grounding": [
        *(f"{_GROUNDING}{name}.py" for name in ("to_circuit", "measuring", "points")),
        "models/constraints/circuit.py",
        "models/properties/*.py",
    ],
    "grounding in arrays": [
        *(f"{_GROUNDING}{name}.py" for name in ("to_clauses", "guards")),
        "models/constraints/clauses.py",
    ],
    "presolve": [
        *(f"{_GROUNDING}{name}.py" for name in ("presolve", "skipping")),
        "models/constraints/space.py",
    ],
    "graphs and extremes": [
        *(f"{_GROUNDING}{name}.py" for name in ("connectivity", "extremes")),
        "queries/settling.py",
    ],
    "analysis": ["models/analysis.py", "queries/query.py"],
    "invariance": ["queries/invariance.py", "models/symmetry/detection.py"],
    "groups": [
        *(f"models/symmetry/{name}.py" for name in ("groups", "matrices", "partitions")),
        "models/constraints/problem.py",
    ],
    "Burnside": ["theory/burnside.py", "theory/tallies.py", "planning/plan.py"],
    "transforms": ["theory/transforms.py", "planning/methods/monotone.py"],
    "reductions": ["queries/reductions.py", "models/closure.py", "planning/methods/reduced.py"],
    "distributions": ["runs/distributions.py"],
    "optima": [f"{_GROUNDING}objective.py", "models/symmetry/breaking.py"],
    "canonical forms": ["enumerate/canonical.py"],
    "vectors": ["kernels/vectors.py"],
    "lift": ["enumerate/lift/*.py", "enumerate/lift/compact/*.py", "enumerate/lift/sums/*.py"],
    "population": ["enumerate/population/[!p]*.py", "enumerate/population/program.py"],
    "fourier": ["fourier/*.py"],
}
ENGINES = ("lift", "population", "fourier")
"""No other family runs their code. They show how much gets past the partial checks."""
IN_ENGINES = ("canonical forms", "vectors", *ENGINES)
"""A fault in these changes what a job gives, and not which job it is."""


def _both_ways(*pairs: tuple[Any, Any]) -> dict[Any, list[Any]]:
    swaps: dict[Any, list[Any]] = {}
    for first, second in pairs:
        swaps.setdefault(first, []).append(second)
        swaps.setdefault(second, []).append(first)
    return swaps


_OPERATORS = _both_ways(
    *[(ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.Lt, ast.Gt), (ast.LtE, ast.GtE)],
    *[(ast.Eq, ast.NotEq), (ast.In, ast.NotIn), (ast.Is, ast.IsNot), (ast.And, ast.Or)],
    *[(ast.Add, ast.Sub), (ast.Mult, ast.Pow), (ast.FloorDiv, ast.Mod), (ast.LShift, ast.RShift)],
    *[(ast.BitAnd, ast.BitOr), (ast.BitOr, ast.BitXor)],
)
_NAMES = _both_ways(
    *[("TRUE", "FALSE"), ("all", "any"), ("min", "max"), ("low", "high"), ("left", "right")],
    *[("lt", "le"), ("gt", "ge"), ("eq", "ne"), ("and_", "or_"), ("or_", "xor")],
    *[("RENAME", "NEGATE"), ("NEGATE", "FLIP"), ("MIX", "RENAME")],
)
_WORDS = _both_ways(
    *[("<", "<="), (">", ">="), ("==", "!="), ("and", "or"), ("forall", "exists"), ("+", "*")],
    *[("none", "perm"), ("perm", "np"), ("np", "npn"), ("monotone", "unate")],
    *[("min", "max"), ("maximal", "minimal"), ("largest", "smallest"), ("n", "nn")],
    *[("and_", "or_"), ("shl", "lshr"), ("add", "sub"), ("ctpop", "cttz")],
)
_DECLARATIONS = (ast.AnnAssign, ast.FunctionDef)


class Fault(NamedTuple):
    layer: str
    path: Path
    node: int
    """Its place in the walk of the module."""
    variant: int
    lines: range
    description: str
    is_global: bool
    """It may be evaluated on import, so that no probe is seen to run its lines."""
    is_compiled: bool

    def __str__(self) -> str:
        return f"{self.path.relative_to(PACKAGE)}:{self.lines[-1]}: {self.description}"


def _changed(node: ast.AST, **fields: Any) -> ast.AST:
    variant = copy.copy(node)
    vars(variant).update(fields)
    return variant


def _variants(node: ast.AST) -> list[ast.AST]:
    match node:
        case ast.Compare(ops=ops):
            return [
                _changed(node, ops=[*ops[:k], other(), *ops[k + 1 :]])
                for k, op in enumerate(ops)
                for other in _OPERATORS[type(op)]
            ]
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op):
            return [_changed(node, op=other()) for other in _OPERATORS.get(type(op), ())]
        case ast.UnaryOp(operand=operand):
            return [operand]
        case ast.Constant(value=bool(value)):
            return [_changed(node, value=not value)]
        case ast.Constant(value=int(value)):
            return [_changed(node, value=value + step) for step in (-1, 1)]
        case ast.Constant(value=str(value)):
            return [_changed(node, value=other) for other in _WORDS.get(value, ())]
        case ast.Name(id=name, ctx=ast.Load()):
            return [_changed(node, id=other) for other in _NAMES.get(name, ())]
        case ast.Attribute(attr=name, ctx=ast.Load()):
            return [_changed(node, attr=other) for other in _NAMES.get(name, ())]
    return []


def _walk(node: ast.AST, owner: Any = None) -> Iterator[tuple[Any, Any]]:
    """Each node with its statement, leaving out annotations and the wording of errors."""
    owner = node if isinstance(node, ast.stmt) else owner
    yield node, owner
    for field, value in () if isinstance(node, ast.Raise) else ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                yield from _walk(child, owner)


def faults() -> Iterator[Fault]:
    for layer, patterns in LAYERS.items():
        for path in sorted(path for pattern in patterns for path in PACKAGE.glob(pattern)):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            compiled = {
                line
                for node in tree.body
                if {"kernel", "helper"} & set(map(ast.unparse, getattr(node, "decorator_list", ())))
                for line in range(node.lineno, (node.end_lineno or 0) + 1)
            }
            for place, (node, statement) in enumerate(_walk(tree)):
                for k, variant in enumerate(_variants(node)):
                    is_global = statement.col_offset == 0 or isinstance(statement, _DECLARATIONS)
                    lines = range(min(statement.lineno, node.lineno), node.end_lineno + 1)
                    text = f"{ast.unparse(node)}  becomes  {ast.unparse(variant)}"
                    is_compiled = layer == "vectors" or node.lineno in compiled
                    is_compiled |= is_global and layer in ENGINES  # a kernel may inline a constant
                    yield Fault(layer, path, place, k, lines, text, is_global, is_compiled)


def planted(fault: Fault) -> ast.Module:
    """The module with the fault in it."""
    tree = ast.parse(fault.path.read_text(encoding="utf-8"))
    target = list(_walk(tree))[fault.node][0]

    class Planter(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return _variants(node)[fault.variant] if node is target else self.generic_visit(node)

    return ast.fix_missing_locations(Planter().visit(tree))  # type: ignore[return-value]
