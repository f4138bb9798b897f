"""One question: how many functions, or classes, have this property at this n?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from boolcount.errors import OutOfReachError
from boolcount.models import analysis, limits
from boolcount.models.analysis import Shape
from boolcount.models.constraints.circuit import FALSE, FIRST_CELL, Builder, Circuit
from boolcount.models.constraints.problem import Problem, fixed_by, on_free_cells
from boolcount.models.constraints.space import Space
from boolcount.models.grounding import measuring, presolve, to_circuit
from boolcount.models.language.printing import stored_text, unparse
from boolcount.models.language.syntax import POINT, TRUTH, Node, conjuncts, instantiate, joined
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.models.symmetry.groups import ADD, FLIP, GROUPS, RENAME, Move, has_transforms
from boolcount.queries.settling import Settler
from boolcount.work import turns
from boolcount.work.caching import cached_property
from boolcount.work.context import current
from boolcount.work.steps import ANALYSIS, GROUNDING, PRESOLVE, recorded_property, took

if TYPE_CHECKING:
    from boolcount.models.constraints.clauses import Constraint
    from boolcount.models.symmetry.detection import Group


T = TypeVar("T")


def _analysed(found: T | None) -> T | None:
    if found is not None:
        took(ANALYSIS)
    return found


def _grounding() -> AbstractContextManager[None]:
    return current().turn.spending(turns.GROUNDING)


@dataclass(frozen=True, eq=False)
class Query:
    written: Node
    n: int
    up_to: str = "none"
    by_weight: bool = False
    in_blocks: bool = False
    """Whether it stands for `constraint`: `circuit` is then made from that, and audits read it."""
    simplifies: bool = True
    """If not, it is written out as it stands: with no presolve, no skipping and no reduction."""
    settler: Settler = field(default_factory=Settler, repr=False)
    """Related queries, made with `replace`, share its proofs."""
    solves_all: bool = False
    """Whether the presolve takes the long XOR equations, however few they are."""

    @cached_property
    def _one_smaller(self) -> Query:
        return replace(self, n=self.n - 1)

    def at(self, n: int) -> Query:
        """The same question at a size up to its own."""
        return self if n == self.n else self._one_smaller.at(n)

    @cached_property
    def label(self) -> str:
        return unparse(self.written)

    @cached_property
    def node(self) -> Node:
        if self.written.is_open and self.n > limits.GROUNDED_VARIABLES:
            raise OutOfReachError(f"constraints are limited to n up to {limits.GROUNDED_VARIABLES}")
        return instantiate(self.written, self.n)

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """What a checkpoint knows it by. Part of format version 1: a change needs a migration."""
        texts = sorted({stored_text(part) for part in conjuncts(self.node)})
        return texts, self.n, self.up_to, self.by_weight

    @recorded_property
    def shape(self) -> Shape | None:
        return _analysed(analysis.shape_of(self.node, self.n))

    @recorded_property
    def names(self) -> frozenset[str] | None:
        return _analysed(analysis.builtin_names(self.node))

    @cached_property
    def _builtins(self) -> list[str]:
        return sorted({part.value for part in self.node.walk() if part.op == "builtin"})

    @property
    def has_threshold(self) -> bool:
        return not {"threshold", "weighted"}.isdisjoint(self._builtins)

    @property
    def theorems(self) -> list[str]:
        """What its circuit leans on."""
        return sorted({used[0] for name in self._builtins if (used := CATALOGUE[name].leans_on)})

    @property
    def why_no_circuit(self) -> str | None:
        return next(
            filter(None, (CATALOGUE[name].obstacle(self.n) for name in self._builtins)), None
        )

    @cached_property
    def as_it_stands(self) -> Query:
        return replace(self, simplifies=False)

    @cached_property
    def may_be_presolved(self) -> bool:
        is_in_reach = self.simplifies and self.n <= limits.GROUNDED_VARIABLES
        return is_in_reach and presolve.may_apply(self.node)

    @cached_property
    def presolved(self) -> presolve.Presolved:
        measuring.require_variables(self.n)
        if self.may_be_presolved:
            with _grounding():
                return presolve.presolve(self.node, self.n, self.settler.circuit, self.solves_all)
        return presolve.Presolved(Space.whole(2**self.n), self.node)

    @property
    def is_presolved(self) -> bool:
        """Whether the presolve has left fewer cells free than the table has."""
        return self.may_be_presolved and not self.presolved.space.is_whole

    @property
    def space(self) -> Space | None:
        """The tables that the grounding may assume, or None if it must assume nothing."""
        return self.presolved.space if self.simplifies else None

    def _to_ground(self) -> Node:
        took(*[PRESOLVE] * self.is_presolved, GROUNDING)
        return self.presolved.rest

    @recorded_property
    def core(self) -> Circuit:
        """What the property asks of the tables that the presolve leaves."""
        with _grounding():
            rest = self._to_ground()
            return to_circuit.ground(rest, self.n, self.settler.circuit, space=self.space)

    @recorded_property
    def circuit(self) -> Circuit:
        if self.in_blocks:
            return self.constraint.as_circuit()
        return self.presolved.space.restricting(self.core)

    @property
    def as_plain_as_fits(self) -> Query:
        """As it stands, unless that is too large. A file that others read should need no trust."""
        return self.as_it_stands if self.as_it_stands.steps <= limits.GROUNDED_STEPS else self

    @property
    def on_whole_tables(self) -> Query:
        """For `enum`, which lists each half of the table by the conditions on that half. Moving
        them all to the lowest of the tied cells would leave the upper half with none."""
        is_tied = self.is_presolved and not self.presolved.space.only_forces
        return self.as_plain_as_fits if is_tied else self

    @recorded_property
    def constraint(self) -> Constraint:
        """The same as `circuit`, and much sooner for large blocks of quantifiers.

        Its gates come in another order, and checkpoints know a solver's or `enum`'s job by that.
        """
        from boolcount.models.grounding import to_clauses

        with _grounding():
            return to_clauses.ground(self._to_ground(), self.n, self.settler.circuit, self.space)

    @cached_property
    def as_read_in_blocks(self) -> Query:
        twin = replace(self, in_blocks=True)
        vars(twin).update(node=self.node, presolved=self.presolved)
        Query.constraint.share(self, twin)
        return twin

    @cached_property
    def steps(self) -> int:
        if self.n > limits.GROUNDED_VARIABLES:
            return measuring.steps(self.node, self.n)
        return measuring.steps(self.presolved.rest, self.n, self.space)

    def require_size(self) -> None:
        measuring.require_variables(self.n)
        if self.steps > limits.GROUNDED_STEPS:
            raise measuring.too_large(self.n, limits.GROUNDED_STEPS)

    @cached_property
    def sizes_in_blocks(self) -> tuple[int, int]:
        """The entries of arrays, and the plain steps, that `constraint` takes."""
        if self.steps <= measuring.MEASURED_STEPS:  # so small that NumPy need not be loaded to ask
            return self.steps, 0
        from boolcount.models.grounding import to_clauses

        return to_clauses.sizes(self.presolved.rest, self.n, self.space)

    @cached_property
    def evident_moves(self) -> frozenset[str]:
        return analysis.evident_moves(self.node)

    @property
    def moves(self) -> frozenset[str]:
        return GROUPS[self.up_to]

    @property
    def is_evidently_invariant(self) -> bool:
        """Whether the group is known to preserve the property without asking a solver."""
        if not self.moves or self.moves <= self.evident_moves:
            return True
        shape, size = self.monotone_family or self.free_family or self.threshold_family, 2**self.n
        if not shape or shape.base not in ("all", "unate"):
            return False
        return FLIP not in self.moves or all(shape.allows(size - w) for w in shape.weights or ())

    @property
    def monotone_family(self) -> Shape | None:
        """The shape, if the count follows from the monotone functions that permutations fix."""
        shape = self.shape
        if shape and shape.base != "all" and not shape.values and has_transforms(self.up_to):
            return shape if shape.base == "unate" or self.up_to in ("none", "perm") else None
        return None

    @recorded_property
    def threshold_family(self) -> Shape | None:
        """What else it asks of a threshold function, if the count follows from the NP classes."""
        shape = _analysed(analysis.shape_among_threshold(self.node, self.n))
        if shape and not shape.values and has_transforms(self.up_to):
            return shape if shape.base in ("all", "unate") or self.moves <= {RENAME} else None
        return None

    @property
    def free_family(self) -> Shape | None:
        """The shape, if it restricts only weight and degeneracy, which Pólya counting covers."""
        shape = self.shape
        if shape and shape.base == "all" and not shape.values:
            if ADD in self.moves and shape.weights is not None:
                return None
            return shape if has_transforms(self.up_to) or shape.nondegenerate is None else None
        return None

    @property
    def needs_weights(self) -> bool:
        return self.by_weight or (self.shape is not None and self.shape.weights is not None)

    @property
    def is_dedekind_hard(self) -> bool:
        """Whether it takes in the bulk of the monotone functions: those of middling weight."""
        shape, quarter = self.shape, 2**self.n // 4
        if not shape or shape.base == "all" or shape.values:
            return False
        return shape.weights is None or any(quarter <= w <= 3 * quarter for w in shape.weights)

    def is_exactly(self, *names: str) -> bool:
        """Whether the property is the AND of these built-in ones."""
        return self.names == frozenset(names) - {"all"}

    def problem(self, symmetry: Move | None = None) -> Problem:
        return fixed_by(self.circuit, symmetry, self.by_weight, RENAME in self.evident_moves)

    def free_problem(self, symmetry: Move) -> Problem:
        """The same count as `problem`, on the cells that the presolve and the symmetry leave."""
        if not self.is_presolved or self.in_blocks:
            return self.problem(symmetry)
        return on_free_cells(self.core, self.presolved.space.fixed_by(symmetry), self.by_weight)

    @cached_property
    def has_graphs(self) -> bool:
        """On the points. Then its circuit has an order of them built in, which hides symmetry."""
        return any(part.op == "connected" and part.value[-1] == POINT for part in self.node.walk())

    def leaving(self, image: Sequence[int]) -> Circuit:
        """The functions with the property whose image, a literal for each point, lacks it."""
        space, rest = self.presolved.space, self._to_ground()
        if (moved := space.moved(image)) is not None:
            if self.has_graphs:
                values = [space.value_of(literal) for literal in image]
                found = to_circuit.leaving(rest, self.n, self.settler.circuit, values, self.space)
                return space.restricting(found)
            if self.is_presolved:
                builder = space.builder()
                before, after = (builder.embed(self.core, x) for x in (space.sources, moved))
                return space.restricting(builder.finish(builder.but_not(before, after)))
        builder = Builder.extending(self.circuit)
        return builder.finish(
            builder.but_not(self.circuit.root, builder.embed(self.circuit, image))
        )

    @recorded_property
    def detected_group(self) -> Group:
        """The exchanges and negations of variables that map its constraint to itself."""
        from boolcount.models.symmetry import detection

        def is_grounded_alike(images: Any) -> bool:
            return self.leaving((images + FIRST_CELL).tolist()).root == FALSE

        found = detection.group_of(self.constraint, is_grounded_alike if self.has_graphs else None)
        took("symmetry-detection")
        return found

    def also(self, conditions: Iterable[Node]) -> Query:
        """The same question, of the functions that also meet the conditions."""
        own = [] if self.written.op == "builtin" and self.written.value == "all" else [self.written]
        return replace(self, written=joined("and", TRUTH, [*own, *conditions]))

    def functions_with(self, conditions: Iterable[Node] = ()) -> Query:
        """The plain total of the functions that also meet the conditions."""
        written = joined("and", TRUTH, [self.node, *conditions])
        return replace(self, written=written, up_to="none", by_weight=False)
