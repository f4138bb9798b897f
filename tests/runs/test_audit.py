"""Faults in a step that both methods share: their counts are equal, and wrong."""

import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings

import boolcount as bc
from boolcount.audit import circuits, local_search, numbers, replay
from boolcount.audit.auditor import Auditor
from boolcount.audit.verdicts import AuditError
from boolcount.models import analysis
from boolcount.models.constraints import circuit, problem, space
from boolcount.models.grounding import arithmetic, extremes, guards, presolve, skipping, to_circuit
from boolcount.models.language.printing import unparse
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.models.symmetry import groups
from boolcount.models.symmetry.groups import GROUPS
from boolcount.planning.methods import METHODS, methods_for
from boolcount.queries import reductions, settling
from boolcount.queries.definition import by_definition
from boolcount.results.answers import Run
from boolcount.runs.verifying import verdict
from boolcount.theory import burnside, transforms
from boolcount.work.runner import Runner

from ..strategies import problems
from ..support import MONOTONE_FORMULA, cli, query, results_of


def caught(prop, n, methods, **options):
    result = bc.verify(prop, n, methods=methods, **options)
    assert len({run.count for run in result.runs}) == 1 and result.runs[0].count is not None
    assert (result.status, result.count, result.audit) == ("disagree", None, None)
    return result


@pytest.mark.parametrize(
    ("prop", "is_witness"),
    [
        ("weight <= 20", lambda f: f.weight == 20),
        (
            f"{MONOTONE_FORMULA} & count(x: f(x) & x[1]) <= 13",
            lambda f: f.bits[16:].count("1") == 13,
        ),
        ("horn & (self_dual | 3 * weight <= 81)", lambda f: f.weight == 27),
    ],
)
def test_a_bound_that_no_small_n_reaches(monkeypatch, prop, is_witness):
    monkeypatch.setitem(arithmetic._BOUNDS, "<=", (None, -1))
    witness = caught(prop, 5, "enum,bdd").witness
    assert is_witness(witness.function) and witness.holds and witness.counts == {"the circuit": 0}


def test_a_clause_lost_only_at_this_n_shows_beside_a_member(monkeypatch):
    def constraint(f):
        edges = [edge for unit in f.units for edge in f.edges(unit) if edge != (f[30], f[31])]
        return f.build.all(f.build.implies(*edge) for edge in edges)

    monkeypatch.setitem(
        CATALOGUE, "antitone", replace(CATALOGUE["antitone"], constraint=constraint)
    )
    assert not caught("antitone", 5, "enum,bdd").witness.holds


def test_points_compared_wrongly(monkeypatch):
    monkeypatch.setattr(
        to_circuit, "compare_points", lambda op, x, y: x.bit_count() <= y.bit_count()
    )
    outcome = cli("verify", MONOTONE_FORMULA, "-n", 5, "--methods", "enum,bdd")
    said = " ".join(outcome.stdout.split())
    assert outcome.exit_code == 1 and "the circuit rejects it; the plain definition accepts" in said


def test_a_fault_at_small_n_alone(monkeypatch):
    finish = circuit.Builder.finish
    monkeypatch.setattr(
        circuit.Builder, "finish", lambda b, root: finish(b, -root if b.cells == 2 else root)
    )
    assert caught("horn", 5, "enum,bdd").witness.function.n == 1


def test_two_methods_named_at_small_n(monkeypatch):
    monkeypatch.setitem(arithmetic._BOUNDS, "<=", (None, -1))
    assert caught("weight <= 2", 3, "enum,sat").witness.function.weight == 2


def test_a_misread_condition_on_weight(monkeypatch):
    monkeypatch.setattr(guards, "values_allowed", lambda *_: frozenset(range(22, 33)))
    assert caught("monotone & weight > 20", 5, "lattice,concat").witness.function.weight == 21


@pytest.mark.parametrize(("n", "methods"), [(3, "brute,enum"), (5, "concat,lattice")])
def test_a_group_wrongly_taken_to_preserve_the_property(monkeypatch, n, methods):
    monkeypatch.setattr(analysis, "evident_moves", lambda node: groups.GROUPS["npn"])
    result = bc.verify("unate & weight > 3", n, methods=methods, up_to="npn")
    assert result.status == "disagree" and "does not" in result.notes[0]


@pytest.mark.long
def test_a_wrong_reduction_where_the_text_is_empty_at_small_n(monkeypatch):
    monkeypatch.setattr(transforms, "unate", lambda monotone: monotone)
    assert "brute gives" in caught("unate & nondegenerate", 7, "lattice,matrix").notes[0]
    monkeypatch.setattr(verdict, "_WITNESS_SECONDS", 0)  # no witness is sought
    result = bc.verify("unate & weight == 17", 7, methods="lattice")
    assert result.status == "disagree"


def test_a_wrong_sum_where_the_text_has_no_meaning_at_small_n(monkeypatch):
    monkeypatch.setattr(burnside, "divided", lambda tally, order: [2 * k for k in tally])
    assert "brute gives" in caught("horn & f(e(5))", 5, "enum,bdd").notes[0]


def test_a_wrong_term_of_burnsides_sum_at_this_n_alone(monkeypatch):
    def classes(group, n, original=groups.cube_classes):
        for element, size in original(group, n):
            yield groups.Symmetry((3, 2)) if element.cycles == (3, 1, 1) else element, size

    monkeypatch.setattr(groups, "cube_classes", classes)
    assert "wrong term" in caught("all", 5, "formula,bdd", up_to="perm").notes[0]


@pytest.mark.long
def test_cells_merged_wrongly_at_this_n_alone(monkeypatch):
    def substituted(self, cells, literals, original=circuit.Circuit.substituted):
        return original(self, cells, literals[::-1] if self.cells == 128 else literals)

    monkeypatch.setattr(problem.Circuit, "substituted", substituted)
    result = bc.verify("weight < 3 & f(ones)", 7, methods="enum,bdd", up_to="perm")
    assert result.status == "disagree" and "merged circuit" in result.notes[0]


def test_the_result_names_the_audit_and_what_is_shared():
    arguments = ["verify", MONOTONE_FORMULA, "-n", 5, "--methods", "enum,bdd"]
    (result,) = results_of(cli(*arguments, "--format", "json"))
    audit = result["audit"]
    assert (result["status"], result["shared"]) == ("agree", ["parser", "grounding"])
    assert (audit["passed"], audit["small_n"]) == (["circuit", "small-n"], [0, 1, 2, 3, 4])
    assert 20 < audit["members"] < audit["functions"]
    assert "the agreeing runs share: parser, grounding" in cli(*arguments, "--verbose").stdout
    assert bc.verify("monotone", 5, methods="enum,lattice").shared == ("parser",)


@pytest.mark.parametrize(
    ("prop", "small_n"),
    [
        (bc.parse("monotone & f(e(4))"), (4,)),
        (bc.parse("monotone & n >= 5 & (n < 6 | f(e(6)))"), (0, 1, 2, 3, 4)),
        (bc.define(lambda f: bc.horn & f[{2: 1, 5: 7}[f.n]]), (2,)),
    ],
)
def test_a_text_with_no_meaning_at_some_small_n(prop, small_n):
    result = bc.verify(prop, 5, methods="enum,bdd")
    assert (result.status, result.audit.small_n) == ("agree", small_n)


@pytest.mark.long
@settings(max_examples=40)
@given(problems([5, 5, 6]))
def test_sound_circuits_pass(runner, problem):
    def audited():
        auditor = Auditor(asked := query(*problem))
        auditor.audit(METHODS["bdd"](asked), bc.Run(method="bdd", count=2**64))
        return auditor.record

    try:
        assert "circuit" in runner.supervise(audited).passed
    except bc.OutOfReachError as error:
        assert "limit" in str(error)


def _one_too_light(allowed, is_audited, right=settling._largest):
    lighter = right(allowed, is_audited).rivals[0].replace("1", "0", 1)
    return settling.Settled(allowed, extremes.of_weight(allowed, lighter.count("1")), (lighter,))


def _without_exceptions(allowed):
    return settling.Settled(allowed, extremes.locally_maximal(allowed))


def _without_one_top(allowed, right=settling._maximal):
    found = right(allowed)
    build = circuit.Builder.extending(found.circuit)
    fewer = build.finish(build.all((found.circuit.root, circuit.FIRST_CELL + 1)))
    return found._replace(circuit=fewer)


@pytest.mark.parametrize(
    ("prop", "name", "fault"),
    [
        ("largest(antichain & f(e(5)))", "_largest", _one_too_light),
        ("maximal(f(e(5)) == f(e(4)))", "_maximal", _without_exceptions),
        ("maximal(f(e(5)) != f(e(4)))", "_maximal", _without_one_top),
        (
            "maximal(!f(e(1)) & f(e(5)) == f(e(4)) & f(ones) != f(e(5)) | !f(zeros) & !f(e(2)))",
            "_maximal",
            lambda allowed, right=settling._largest: right(allowed, is_audited=True),
        ),
    ],
)
def test_wrong_extremes_at_this_n_alone(monkeypatch, prop, name, fault):
    monkeypatch.setattr(settling, name, fault)
    assert caught(prop, 5, "enum,bdd").notes[0].startswith("audit")


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "method", "whole", "excluded"),
    [
        ("!monotone", "lattice", 37333248, 210),  # A003180 and A003182
        ("unate & !monotone", "lattice", 3466, 210),  # A372495
        ("monotone & !threshold", "simplex", 210, 119),  # A000617
    ],
)
def test_the_members_of_a_part_are_not_those_of_a_difference(prop, method, whole, excluded):
    result = bc.verify(prop, 5, up_to="perm", methods=[method, "bdd"])
    assert (result.status, result.count) == ("agree", whole - excluded)
    assert "invariance" in result.audit.passed and result.audit.members


POINTS_THEN_INDICES = (
    "n > 4 & (exists x, y: x == e(n) & y == e(n-1) & !largest(x < y))"
    " & forall x, y in vars: x < y -> largest(x < y)"
)


def test_a_point_is_not_taken_for_an_index():
    """Where `x < y` holds, the constant 1 alone is largest or maximal; where it fails, nothing."""
    result = bc.verify(POINTS_THEN_INDICES, 5, methods="enum,bdd")
    assert (result.status, result.count) == ("agree", 1)
    both = "(exists x, y: maximal(x < y)) & forall x, y in vars: x < y -> maximal(x < y)"
    assert bc.count(both, 2) == 1


def test_the_reference_reads_nothing_that_the_grounding_stored(runner):
    """The grounding leaves nothing in the tree, and what it keeps elsewhere is then spoilt."""
    asked = query("largest(antichain) | maximal(f(e(5)) == f(e(4)))", 5)
    members = [[x.bit_count() == 2 for x in range(32)], [True] * 32]
    others = [[x.bit_count() == 1 for x in range(32)], [x not in (1, 2) for x in range(32)]]
    tree = pickle.dumps(asked.node)

    def verdicts():
        _ = asked.circuit, asked.constraint
        assert len(asked.settler.found) == 2 and pickle.dumps(asked.node) == tree
        asked.settler.found.update(dict.fromkeys(asked.settler.found))
        return by_definition(asked.node, np.array(members + others).T).tolist()

    assert runner.supervise(verdicts) == [True, True, False, False]


def test_a_settler_that_mixes_up_its_proofs_is_caught(monkeypatch):
    def by_text(self, node, n, scope, right=settling.Settler.settle):
        key = unparse(node), n, scope["x"], scope["y"]
        if key not in (known := vars(self).setdefault("known", {})):
            known[key] = right(self, node, n, scope)
        return known[key]

    monkeypatch.setattr(settling.Settler, "settle", by_text)
    assert caught(POINTS_THEN_INDICES, 5, "enum,bdd").witness.holds


ONE_MEMBER = "monotone & 2 * count(x: f(x) & x[1]) >= weight + 16"
"""At n=5 only x1 has it: all 16 points with x1, and no other. Below, nothing has."""


def _plus_is_times(builder, op, left, right, right_way=arithmetic.apply):
    return right_way(builder, "*" if op == "+" else op, left, right)


def _one_term_short(literals, right=arithmetic.count):
    return right(list(literals)[:-1])


@pytest.mark.parametrize("blind", [numbers, local_search])
@pytest.mark.parametrize(("name", "fault"), [("apply", _plus_is_times), ("count", _one_term_short)])
def test_values_and_the_search_each_catch_a_lost_member(monkeypatch, name, fault, blind):
    monkeypatch.setattr(arithmetic, name, fault)
    monkeypatch.setattr(verdict, "_WITNESS_SECONDS", 0)
    monkeypatch.setattr(Auditor, "_replay", lambda *_: None)
    if blind is numbers:
        monkeypatch.setattr(numbers, "audit_numbers", lambda *_: False)
    else:
        monkeypatch.setattr(local_search, "search", lambda node, wanted, seeds, rng: seeds[:, :0])
    caught(ONE_MEMBER, 5, "enum,bdd")


@pytest.mark.parametrize("prop", [ONE_MEMBER, "forall x: f(x) <-> wt(x & ~e(2)) % 3 == 1"])
def test_the_reference_alone_finds_the_one_member(prop):
    rng, node = np.random.default_rng(0), query(prop, 5).node
    found = local_search.search(node, True, np.zeros((32, 1), bool), rng)
    assert by_definition(node, found).tolist() == [True]


def test_an_audit_says_when_it_met_no_member():
    one, none = (bc.verify(ONE_MEMBER + more, 5, methods="enum,bdd") for more in ("", " + 1"))
    assert (one.status, one.count, one.audit.members, one.notes) == ("agree", 1, 1, ())
    assert (none.status, none.count, none.audit.members) == ("agree", 0, 0)
    assert "numbers" in one.audit.passed and "functions that the audit tried" in none.notes[0]


def test_a_count_below_the_members_that_were_met(monkeypatch):
    monkeypatch.setattr(Runner, "total", lambda *_: [0])
    monkeypatch.setattr(Auditor, "_replay", lambda *_: None)
    assert "has found 1 or more" in caught(ONE_MEMBER, 5, "enum,bdd").notes[0]


@pytest.mark.parametrize("size", [0, 1, 64, 200])
def test_clauses_in_arrays_are_read_as_they_stand(runner, size):
    def check():
        prop = "!f(zeros) & weight > 2 & forall x, y: f(x) & f(y) -> f(x | y)"
        part, rng = circuits.Part.of(query(prop, 3).as_read_in_blocks), np.random.default_rng(size)
        assert part.clauses and part.circuit.gates
        values = rng.random((8, size)) < 0.6
        for wanted in (True, False):
            found = part.examples(wanted, rng)
            assert found.size and (part.accepts(found) == wanted).all()
        for holds, f in zip(part.accepts(values), values.T, strict=True):
            sets = set(np.flatnonzero(f))
            is_closed = {x | y for x in sets for y in sets} == sets
            assert holds == (0 not in sets and len(sets) > 2 and is_closed)

    runner.supervise(check)


TRIANGLES = "(forall x: f(x) -> wt(x) == 3) & (forall x, y: wt(x ^ y) == 2 -> !(f(x) & f(y)))"


@pytest.mark.parametrize(
    "fault",
    [
        lambda found: [*found, space.Equation((7,), 0)],
        lambda found: [*found, space.Equation((7, 56), 0)],
        lambda found: found[:-1],
    ],
    ids=["a false force", "a false tie", "a lost equation"],
)
def test_a_wrong_equation_in_the_presolve(monkeypatch, fault):
    equations = presolve._equations

    def faulty(part, n, settle):
        found, is_exact = equations(part, n, settle)
        return fault(found) if found and n == 6 else found, is_exact

    monkeypatch.setattr(presolve, "_equations", faulty)
    assert "the presolve of" in caught(TRIANGLES, 6, "bdd,enum").notes[0]


def test_equations_that_are_solved_wrongly(monkeypatch):
    def faulty(cells, equations):
        return space.solved(cells, [*equations, *[space.Equation((7, 11), 0)] * (cells == 64)])

    monkeypatch.setattr(presolve, "solved", faulty)
    assert "wrong number of cells" in caught(TRIANGLES, 6, "bdd,enum").notes[0]


def test_a_point_that_is_wrongly_skipped(monkeypatch):
    open_points = skipping.Guard.open_points
    monkeypatch.setattr(skipping.Guard, "open_points", lambda *args: open_points(*args)[1:])
    caught("matroid & forall x: wt(x) == 2 -> exists y: f(y) & x < y & wt(y) == 3", 5, "bdd,sat")


def test_a_wrong_sign_in_a_difference_that_is_empty_at_small_n(monkeypatch):
    def added(*args, right=reductions.by_complement, **options):
        found = right(*args, **options)
        return found and found._replace(terms=[term._replace(factor=1) for term in found.terms])

    monkeypatch.setattr(reductions, "by_complement", added)
    assert "brute gives" in caught("!threshold & 16 < weight < 20", 5, "simplex,regular").notes[0]


def test_a_wrong_group_in_a_difference_that_is_empty_at_small_n(monkeypatch):
    monkeypatch.setitem(GROUPS, "npn", GROUPS["np"])
    prop = "unate & !threshold & !nondegenerate"
    assert bc.verify(prop, 5, up_to="npn", methods="simplex,regular").status == "disagree"


def test_wrong_sums_in_the_number_of_an_extreme(monkeypatch):
    """The text has no meaning below n=5, and its members are too rare to be met by chance."""

    def between(build, terms, low, high, right=circuit.Builder.between):
        return right(build, [(c - 1, literal) for c, literal in terms], low, high)

    monkeypatch.setattr(circuit.Builder, "between", between)
    prop = "largest(monotone & !f(e(5)), influence(5) - weight / 7)"
    assert caught(prop, 5, "enum,bdd").notes[0].startswith("audit")


def test_a_group_that_fails_only_for_a_term_of_an_empty_difference(monkeypatch):
    """Every unate function of weight 3 is a threshold function."""
    monkeypatch.setattr(analysis, "evident_moves", lambda node: groups.GROUPS["npn"])
    asked = query("unate & weight == 3 & !threshold", 5, "npn")
    (method,) = methods_for(asked, ["simplex"])
    with pytest.raises(AuditError, match="taken to preserve"):
        Runner().run(lambda: Auditor(asked).audit(method, Run(method="simplex", count=0)))


def test_a_reduced_count_is_replayed_on_the_relatives_of_its_shape():
    asked = query("unate & nondegenerate & weight == 17", 6)
    reduced = SimpleNamespace(parts=["a term"])
    assert "unate & nondegenerate & balanced" in map(unparse, replay.relatives(asked, reduced))
