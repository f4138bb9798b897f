from dataclasses import replace

import pytest

import boolcount as bc
from boolcount.enumerate.lattice.components import IdentityJob
from boolcount.enumerate.lattice.decompositions import decompositions
from boolcount.models.properties.catalogue import CATALOGUE
from boolcount.models.symmetry.groups import Symmetry
from boolcount.planning.methods import METHODS
from boolcount.planning.plan import Budget
from boolcount.reference.catalogue import DEFINITIONS
from boolcount.runs import published
from boolcount.runs.verifying import verdict
from boolcount.runs.verifying.checks.lattice import check_term

from ..support import SEQUENCES, altered_copy, cli, query, results_of, run


@pytest.fixture
def broken_monotone(monkeypatch):
    """The constraint forgets that f(0...0) implies f(0...01)."""

    def constraint(f):
        edges = [edge for unit in f.units for edge in f.edges(unit) if edge != (f[0], f[1])]
        return f.build.all(f.build.implies(*edge) for edge in edges)

    monkeypatch.setitem(
        CATALOGUE, "monotone", replace(CATALOGUE["monotone"], constraint=constraint)
    )


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (3, []),
        (5, ["--methods", "bdd,lattice"]),
        (3, ["--up-to", "perm", "--methods", "sat,brute"]),
    ],
)
def test_a_broken_constraint_is_narrowed_to_its_witness(broken_monotone, n, options):
    outcome = cli("verify", "monotone", "-n", n, *options)
    assert outcome.exit_code == 1
    assert f"10{'1' * (2**n - 2)}:" in outcome.stdout
    assert "the plain definition rejects it" in " ".join(outcome.stdout.split())


def test_a_disagreement_has_no_count(broken_monotone):
    outcome = cli("verify", "monotone", "-n", 2, "--methods", "sat,brute", "--format", "json")
    (result,) = results_of(outcome)
    assert (result["status"], result["count"]) == ("disagree", None)
    assert result["witness"] == {
        "function": "1011",
        "counts": {"sat": "1", "brute": "0"},
        "holds": False,
    }


def test_a_broken_cnf_encoder_in_the_solvers_process(tmp_path):
    options = altered_copy(tmp_path, "solvers/cnf.py", "[[a, b], [-a, -b]]", "[[a, b]]")
    either = "self_dual | f(zeros) & !f(zeros)"  # which hides the equations from the presolve
    done = run("verify", either, "-n", 2, "--methods", "sat,brute", **options)
    assert done.returncode == 1 and "witness 0111: sat accepts it, brute rejects it" in done.stdout


def test_equal_totals_do_not_hide_different_weights(monkeypatch):
    wrong = replace(CATALOGUE["horn"], constraint=lambda f: f[0])
    monkeypatch.setitem(DEFINITIONS, "horn", lambda f: ~f.values[0])
    monkeypatch.setitem(CATALOGUE, "horn", wrong)
    result = bc.verify("horn", 2, methods="sat,brute", by_weight=True)
    assert (result.status, result.witness.function.bits) == ("disagree", "0000")


def test_the_default_says_what_it_skipped_and_why():
    (result,) = results_of(cli("verify", "balanced", "monotone", "-n", 5, "--format", "json"))
    runs = {run["method"]: run for run in result["runs"]}
    assert (result["status"], result["count"]) == ("agree", "621")
    assert result["published"] == {"oeis": "A341633", "count": "621"}
    assert runs.keys() == METHODS.keys()
    assert runs["brute"] == {"method": "brute", "skipped": "n above 4"}
    assert (runs["concat"]["count"], runs["concat"]["via"]) == ("621", [])
    assert runs["cpsat"] == {"method": "cpsat", "skipped": "two others have counted"}
    assert result["spent"].keys() == {"counting", "planning", "grounding", "auditing"}


@pytest.mark.parametrize("methods", ["sat", "sat,bdd", "enum,concat", "sat,sat", "sat,formula"])
def test_one_family_confirms_nothing_even_with_a_published_value(methods):
    outcome = cli("verify", "monotone", "-n", 3, "--methods", methods, "--format", "json")
    assert outcome.exit_code == 3 and results_of(outcome)[0]["status"] == "unconfirmed"


def test_a_published_value_that_differs_is_reported(monkeypatch):
    monkeypatch.setattr(published, "_term", lambda *_: ("A000372", 21))
    outcome = cli("verify", "monotone", "-n", 3, "--methods", "brute,lattice")
    assert outcome.exit_code == 1 and "mismatch: A000372 has 21" in outcome.stdout


def moved(row, weight):
    """One function moved up from `weight`, and its mirror image down: same total, same symmetry."""
    row = list(row)
    for source, target in ((weight, weight + 1), (-1 - weight, -2 - weight)):
        row[source] -= 1
        row[target] += 1
    return row


@pytest.mark.parametrize("cycles", [(1,) * 7, (3, 1, 1, 1, 1, 1), (3, 3, 2), (4, 2, 1, 1), (5, 3)])
def test_moving_one_function_symmetrically_fails_a_terms_check(runner, total, cycles):
    symmetry = Symmetry(cycles)
    row = total(next(decompositions(symmetry))[1])
    assert runner.supervise(lambda: check_term(symmetry, row, runner))
    with pytest.raises(bc.InconsistencyError):
        runner.supervise(lambda: check_term(symmetry, moved(row, 40), runner))


@pytest.mark.long
def test_verification_at_eight(runner, monkeypatch):
    def verified(*args, **kwargs):
        asked = query(*args, **kwargs)
        return runner.supervise(lambda: verdict.verify(asked, None, runner, 1, lambda _: None))

    total = verified("monotone", 8)
    assert (total.status, total.count) == ("agree", SEQUENCES["monotone", "none"][8])
    assert {run.method for run in total.runs if run.count} == {"lattice", "matrix"}
    balanced = verified("balanced & monotone", 8)
    assert (balanced.status, balanced.checks) == ("checked", ("modular-trace",))

    finish = IdentityJob.finish
    monkeypatch.setattr(IdentityJob, "finish", lambda job, row: moved(finish(job, row), 100))
    caught = verified("monotone", 8, by_weight=True)
    assert (caught.status, caught.count) == ("disagree", None) and "trace" in caught.notes[0]


def test_nine_variables_follow_from_published_values():
    for (prop, up_to), terms in SEQUENCES.items():
        if 9 in terms and prop.replace(" & nondegenerate", "") in ("monotone", "unate"):
            (result,) = bc.sequence(prop, 9, up_to=up_to)
            assert (result.count, result.source) == (terms[9], "derived-from-published")
    with pytest.warns(bc.BoolcountWarning, match="derived-from-published"):
        classes = bc.count("unate", 9, up_to="perm")
    assert 0 < 362880 * classes - SEQUENCES["unate", "none"][9] < classes
    assert bc.verify("unate", 9).status == "unconfirmed"


@pytest.mark.parametrize("format", ["table", "json", "csv", "markdown", "latex", "bfile", None])
def test_derived_results_are_marked_in_every_format(format):
    outcome = cli("count", "unate", "-n", 9, "--quiet", *(["--format", format] if format else []))
    assert "derived-from-published" in (outcome.stdout if format else outcome.stderr)


@pytest.mark.slow
def test_the_table_to_nine_says_what_is_out_of_reach():
    outcome = cli("table", "--max-n", 9)
    assert outcome.exit_code == 3 and outcome.stdout.count("out of reach") == 8
    assert outcome.stdout.count("derived-from-published") == 4


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "group", "methods", "steps"),
    [
        ("monotone & !threshold", 5, "perm", "regular,bdd", {"grounding", "burnside"}),
        ("monotone & !threshold", 5, "none", "regular,bdd", set()),
        ("unate & weight == 3", 7, "none", "enum,lift", {"grounding", "vectors"}),
        ("unate", 6, "none", "concat,lattice", {"analysis"}),
        ("degree <= 1", 5, "none", "formula,bdd", set()),
        ("monotone", 6, "perm", "concat,lattice", {"analysis", "canonical-forms"}),
        ("horn & f(ones)", 5, "none", "lift,population", {"presolve", "grounding", "vectors"}),
        (
            "forall k in 1..5: !f(e(k))",
            5,
            "perm",
            "bdd,lift",
            {"presolve", "grounding", "burnside"},
        ),
    ],
)
def test_the_shared_steps_are_those_that_were_taken(tmp_path, prop, n, group, methods, steps):
    """`regular` has `enum` count the monotone classes, and `matrix` the functions. The second run
    finds all its units in the checkpoint."""
    for _ in range(2):
        result = bc.verify(prop, n, up_to=group, methods=methods, checkpoint=tmp_path / "c.db")
        assert set(result.shared) - {"parser", "invariance", "two-asummability"} == steps


def test_a_step_is_recorded_also_where_a_pilot_run_has_taken_it(runner):
    method = METHODS["lift"](query("horn & f(ones)", 5))
    runner.supervise(lambda: method.cost(Budget(0.1)))
    steps = runner.supervise(lambda: method.outcome(runner)).steps
    assert steps == ("presolve", "grounding", "symmetry-detection", "vectors")


@pytest.mark.parametrize(
    ("options", "printed"),
    [
        (
            "-n 3 --methods sat,brute",
            "monotone, n=3: 20 (agree) sat and brute counted it independently.",
        ),
        (
            "-n 2..3 --methods sat,brute",
            "monotone n count status 2 6 agree 3 20 agree Two independent methods gave each count "
            "that agrees, from among sat and brute.",
        ),
        (
            "-n 3 --methods sat,bdd",
            "monotone, n=3: 20 (unconfirmed) Only one family of methods counted it (sat and bdd); "
            "name a method of another family, or leave out --methods.",
        ),
    ],
)
def test_the_answer_comes_with_one_sentence_and_the_detail_on_request(options, printed):
    assert cli("verify", "monotone", *options.split()).stdout.split() == printed.split()
    detail = cli("verify", "monotone", *options.split(), "--verbose").stdout
    assert all(words in detail for words in ("A000372", "by each method", "audited against"))
