"""A count that stands alone is `checked`. Each check passes right counts and fails a wrong one."""

import time

import numpy as np
import pytest

import boolcount as bc
from boolcount.audit.auditor import Auditor
from boolcount.audit.circuits import examples
from boolcount.enumerate.lift import faces
from boolcount.enumerate.lift.job import LiftJob
from boolcount.enumerate.lift.strategy import Strategy
from boolcount.fourier import congruences
from boolcount.planning.methods import METHODS, methods_for
from boolcount.planning.methods.lifting import Lift
from boolcount.planning.plan import Task, execute, single
from boolcount.runs.verifying import verification
from boolcount.runs.verifying.checks import BLIND_SPOTS, general
from boolcount.work import runner as runners
from boolcount.work.context import stop_if_asked

from ..enumerate.test_lift import INDEPENDENT, MATROID
from ..support import cli, query, results_of


def findings(runner, check, asked, method="lift", error=0):
    """`lift` lists the orbits of its largest face. `error` is added to the count."""

    def run():
        counting = METHODS[method](asked)
        plan = counting.plan()
        if method == "lift" and asked.up_to == "none":
            strategy = Strategy("mirrored" if asked.n % 2 else "plain", asked.n, 0)
            plan = single(Task(lambda: LiftJob(counting.subject, strategy, asked.by_weight)))
        outcome = execute(plan, runner)
        outcome = outcome._replace(tally=[outcome.tally[0] + error, *outcome.tally[1:]])
        members = examples(asked.circuit, np.random.default_rng(0)).T
        checks = general.Checks(counting, outcome, {})
        checks.with_members(members)
        return list(getattr(checks, check)())

    return runner.supervise(run)


@pytest.fixture
def alone(monkeypatch):
    """Only `lift` may count. The checks have all the methods."""
    monkeypatch.setattr(verification, "methods_for", lambda asked, _: [Lift(asked)])


@pytest.mark.long
@pytest.mark.parametrize("check", ["multiplicities", "congruence", "smaller_n", "pieces"])
@pytest.mark.parametrize(
    "asked",
    [query(MATROID, 6), query(f"({INDEPENDENT}) & weight < 4", 6, by_weight=True)],
    ids=["matroids", "by weight"],
)
def test_each_check_passes_a_right_count(runner, check, asked):
    assert findings(runner, check, asked)


@pytest.mark.long
@pytest.mark.parametrize("method", ["lift", "population", "enum", "bdd"])
def test_counts_of_classes_are_compared_however_a_method_tallies_them(runner, method):
    """At n=5 there is no such function, and `enum` lists classes by weight."""
    asked = query("n % 2 == 0 & weight < 3", 6, "perm")
    assert findings(runner, "smaller_n", asked, method)
    assert findings(runner, "congruence", asked, method) == []


@pytest.mark.long
@pytest.mark.parametrize("error", [1, 2, 3, 5, 6, 10, 15])
def test_the_congruence_catches_all_but_multiples_of_its_modulus(runner, error):
    assert "modulo 30" in findings(runner, "congruence", query(MATROID, 6), error=30 * error)[-1]
    with pytest.raises(bc.InconsistencyError, match="differs from that modulo"):
        findings(runner, "congruence", query(MATROID, 6), error=error)


def test_negating_a_variable_gives_a_congruence_too(runner):
    asked = query("forall x: !(f(x) & f(x ^ e(1)))", 5)
    assert "modulo 2" in findings(runner, "congruence", asked)[-1]


def test_wrong_multiplicities_are_caught(runner, monkeypatch):
    """Merged tables take the largest of their multiplicities, and not the sum."""
    monkeypatch.setattr(faces, "np", type("Faulty", (), {**vars(np), "add": np.maximum}))
    with pytest.raises(bc.InconsistencyError, match="counts the orbit of a member"):
        findings(runner, "multiplicities", query("matroid & weight < 40", 6))


def test_a_move_that_is_no_symmetry_is_caught(runner):
    asked = query("matroid & f(e(1)) & !f(e(2))", 6)
    vars(asked)["detected_group"] = query(MATROID, 6).detected_group
    with pytest.raises(bc.InconsistencyError, match="symmetry that is none"):
        findings(runner, "multiplicities", asked)


@pytest.mark.parametrize(("check", "words"), [("pieces", "on a piece"), ("smaller_n", "at n=5")])
def test_a_faulty_search_is_caught_where_another_method_can_follow(
    runner, monkeypatch, check, words
):
    monkeypatch.setattr(LiftJob, "finish", lambda _, tally: [tally[0] + 30])
    with pytest.raises(bc.InconsistencyError, match=words):
        findings(runner, check, query(MATROID, 6))


@pytest.mark.long
def test_checked_names_each_check_and_what_it_would_miss(alone):
    outcome = cli("verify", MATROID, "-n", 6, "--format", "json")
    (result,) = results_of(outcome)
    assert (outcome.exit_code, result["status"], result["count"]) == (0, "checked", "3807")
    assert {"congruence", "smaller-n", "pieces"} <= set(result["checks"])
    for name, note in zip(result["checks"], result["notes"], strict=True):
        assert note.startswith(name) and note.endswith(f"it would miss {BLIND_SPOTS[name]}")


@pytest.mark.long
def test_a_failed_check_withholds_the_count(alone, monkeypatch):
    monkeypatch.setattr(LiftJob, "finish", lambda _, tally: [tally[0] + 1])
    result = bc.verify(MATROID, 6)
    assert (result.status, result.count) == ("disagree", None)
    assert result.notes[0].partition(":")[0] in BLIND_SPOTS


@pytest.mark.long
def test_two_families_without_a_finished_audit_are_checked_and_do_not_agree(monkeypatch):
    """The time runs out just when both have counted."""

    def endless(*_):
        while True:
            stop_if_asked()
            time.sleep(0.01)

    def on_count(done, method, right=verification.Verification._note_count):
        right(done, method)
        if done.is_confirmed:
            monkeypatch.setattr(runners, "_REPORTING", 600)

    monkeypatch.setattr(Auditor, "audit", endless)
    monkeypatch.setattr(verification.Verification, "_note_count", on_count)
    result = bc.verify("horn", 5, timeout=600)
    assert (result.status, result.count, result.checks) == ("checked", 2771104, ("second-family",))
    assert "audit was cut short" in result.notes[-1] and "audits are unfinished" in result.missing


@pytest.mark.parametrize("failing", [1, 2])
def test_two_equal_counts_wait_for_both_audits(monkeypatch, failing):
    audited = []

    def audit(_, method, run):
        audited.append(method)
        time.sleep(0.2)
        if len(audited) == failing:
            raise bc.InconsistencyError("a step differs from the reference")

    monkeypatch.setattr(Auditor, "audit", audit)
    assert bc.verify("monotone", 3).status == "disagree"


def test_without_time_for_any_check_it_is_unconfirmed(alone, monkeypatch):
    monkeypatch.setattr(general, "_CHECK_SECONDS", -1)
    assert bc.verify(MATROID, 6).status == "unconfirmed"


@pytest.mark.long
def test_checks_that_repeat_no_part_of_the_count_leave_it_unconfirmed(alone, monkeypatch):
    for name in ("multiplicities", "estimate", "pieces"):
        monkeypatch.setattr(general.Checks, name, lambda *_: iter(()))
    result = bc.verify(MATROID, 6, up_to="perm")
    assert (result.status, result.count, result.checks) == ("unconfirmed", 98, ())
    assert [note.partition(":")[0] for note in result.notes[1:]] == [
        "burnside-divisibility",
        "smaller-n",
    ]


@pytest.fixture
def fourier_alone(monkeypatch):
    monkeypatch.setattr(verification, "methods_for", lambda q, _: methods_for(q, ["fourier"]))
    monkeypatch.setattr(general.Checks, "without_members", lambda _: {})
    monkeypatch.setattr(general.Checks, "with_members", lambda *_: {})


@pytest.mark.parametrize(
    "text", ["resilient(1)", "degree <= 4", "resilient(1) & (f(ones) | f(zeros))"]
)
def test_another_modulus_makes_a_lone_count_checked(fourier_alone, text):
    result = bc.verify(text, 5)
    assert (result.status, result.checks) == ("checked", ("another-modulus",))


def test_another_modulus_catches_one_that_is_too_small(fourier_alone, monkeypatch):
    monkeypatch.setattr(congruences, "_bound", lambda _: 4)
    result = bc.verify("correlation_immune(1)", 5)
    assert (result.status, result.count) == ("disagree", None)
    assert result.notes[0].startswith("another-modulus: with two moduli")
