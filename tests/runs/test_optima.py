"""`maximize` and `minimize`."""

import json
import threading
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boolcount as bc
from boolcount.commands import optimizing
from boolcount.models.constraints.circuit import Builder
from boolcount.models.language.syntax import compared
from boolcount.models.python.property import number_to_read
from boolcount.models.symmetry import breaking, groups
from boolcount.planning import scheduler
from boolcount.queries.definition import by_definition
from boolcount.reference.tables import tables_of
from boolcount.work.context import stop_if_asked

from ..strategies import NUMBERS, formulas
from ..support import cli, query, run

CODE = "forall x, y: f(x) & f(y) & x != y -> wt(x ^ y) >= 4"
SIDON = "forall x, y, z: f(x) & f(y) & f(z) & x != y & y != z & x != z -> !f(x ^ y ^ z)"
COVER = "forall x: exists y: f(y) & wt(x ^ y) <= 1"


@pytest.mark.long
@pytest.mark.parametrize(
    ("find", "number", "prop", "n", "expected"),
    [
        (bc.maximize, "weight", CODE, 7, 8),  # A005864
        (bc.minimize, "weight", COVER, 5, 7),  # A000983
        (bc.maximize, "weight", SIDON, 5, 7),  # A394031
        (bc.maximize, "nonlinearity", "balanced", 4, 4),
        (
            bc.maximize,
            "weight",
            "graph & forall x: wt(x) == 3 -> count(y: y < x & f(y)) < 3",
            7,
            12,
        ),  # Mantel
        (bc.minimize, "max(i in vars: shapley(i))", "simple_game", 3, Fraction(1, 3)),
        (bc.minimize, "walsh(ones) * 10 ** 40", "all", 2, -4 * 10**40),
        (bc.maximize, "7", "weight == 0", 0, 7),
        (bc.maximize, "1 / weight", "weight > 2", 3, Fraction(1, 3)),
        (bc.maximize, bc.monotone, bc.define(lambda f: f[f.zeros] & ~f[f.ones]), 2, 0),
        pytest.param(bc.maximize, "nonlinearity", "all", 5, 12, marks=pytest.mark.long),
        pytest.param(bc.maximize, "weight", CODE, 8, 16, marks=pytest.mark.long),
    ],
)
def test_known_optima(find, number, prop, n, expected):
    best = find(number, prop, n)
    assert (best.value, best.status, best.held) == (
        expected,
        "agree",
        ("cpsat", "sat", "reference"),
    )
    attains = query(prop, n).also([compared(number_to_read(number), "==", expected)])
    assert by_definition(attains.node, tables_of([best.witness]).values)[0]


@pytest.mark.long
@settings(max_examples=25)
@given(formulas(3, rich=True, depth=2), st.sampled_from([*NUMBERS, "walsh(ones)"]), st.booleans())
def test_it_is_the_extreme_over_all_members(prop, number, is_greatest):
    members = list(bc.functions(prop, 3))
    values = by_definition(number_to_read(number), tables_of(members).values) if members else []
    best = (bc.maximize if is_greatest else bc.minimize)(number, prop, 3)
    assert (best.status, best.value) == (
        "agree",
        (max if is_greatest else min)(values, default=None),
    )


def test_no_member():
    outcome = cli("maximize", "weight", "bent", "-n", 3)
    assert (outcome.exit_code, outcome.stdout) == (0, "none\n") and "no function" in outcome.stderr
    best = bc.maximize("weight", "bent", 3)
    assert (best.value, best.witness, best.held) == (None, None, ("cpsat", "sat"))


@pytest.mark.long
def test_the_formats():
    assert cli("maximize", "nonlinearity", "-n", 4).stdout == "6\n"
    arguments = "maximize", "weight", "antichain", "-n", "1..3", "--format"
    optima = json.loads(cli(*arguments, "json").stdout)["optima"]
    assert [(x["n"], x["value"], x["status"]) for x in optima] == [
        (n, str(n), "agree") for n in (1, 2, 3)
    ]
    assert optima[1]["witness"] == "0110" and "lower" not in optima[1]
    assert cli(*arguments, "bfile").stdout == "1 1\n2 2\n3 3\n"
    assert "antichain,2,2,,,0110,agree" in cli(*arguments, "csv").stdout
    assert all("0110" in cli(*arguments, name).stdout for name in ("table", "markdown", "latex"))
    assert "0110" in bc.maximize("weight", "antichain", 2)._repr_html_()


@pytest.mark.parametrize(
    ("number", "prop", "order"),
    [
        ("weight", SIDON, 1344),
        ("weight", COVER, 48),
        ("influence(1)", "all", 16),
        ("f(e(1))", "all", 1),
        ("weight", "rotation_symmetric", 6),
    ],
)
def test_the_symmetry_that_is_found(runner, number, prop, order):
    question = optimizing.Optimization("maximize", number_to_read(number), query(prop, 3))
    moves = [move.cell_literals() for move in runner.supervise(lambda: question.moves)]
    found = waiting = {tuple(range(2, 10))}
    while waiting:
        images = ([g[abs(x) - 2] * (x // abs(x)) for x in move] for g in waiting for move in moves)
        found |= (waiting := set(map(tuple, images)) - found)
    assert len(found) == order


def test_a_move_that_is_no_symmetry_is_caught(monkeypatch):
    negations = lambda kinds, n: [groups.translation(n, 1)]  # noqa: E731
    monkeypatch.setattr(breaking, "simple_moves", negations)
    best = bc.maximize("weight", "monotone & !f(zeros)", 5)
    assert (best.status, best.value) == ("disagree", None)


def test_breaking_that_loses_a_class_is_caught(monkeypatch):
    def too_strict(moves, space):
        build = Builder(len(space.sources))
        return build.finish(-2)

    monkeypatch.setattr(breaking, "leaders", too_strict)
    assert cli("maximize", "weight", "-n", 5).exit_code == 1


@pytest.mark.parametrize("liar", ["cpsat", "sat"])
def test_a_wrong_proof_by_either_solver_is_a_disagreement(monkeypatch, liar):
    """The liar speaks first: after the other has found the best, its word would be true."""
    ask, has_lied = optimizing.ask, threading.Event()

    def lying(name, *request):
        if name == liar:
            has_lied.set()
            return {"cpsat": None, "sat": []}[liar]
        while not has_lied.wait(0.01):
            stop_if_asked()
        return ask(name, *request)

    monkeypatch.setattr(optimizing, "ask", lying)
    assert bc.maximize("weight", "antichain", 5).status == "disagree"


@pytest.mark.long
@pytest.mark.parametrize(("broken", "other"), [("cpsat", "sat"), ("sat", "cpsat")])
def test_one_solver_alone_is_unconfirmed(monkeypatch, broken, other):
    ask = optimizing.ask

    def crashing(name, *request):
        if name == broken:
            raise bc.SolverError("it crashed")
        return ask(name, *request)

    monkeypatch.setattr(optimizing, "ask", crashing)
    best = bc.maximize("weight", "antichain", 4)
    assert (best.value, best.status, best.held) == (6, "unconfirmed", (other, "reference"))
    assert cli("maximize", "weight", "antichain", "-n", 4).exit_code == 3


def test_the_second_solver_is_not_awaited_for_ever(monkeypatch):
    def endless(self):
        while True:
            stop_if_asked()

    monkeypatch.setattr(scheduler, "PATIENT_SECONDS", 0.2)
    monkeypatch.setattr(optimizing._Search, "_by_cpsat", endless)
    assert bc.maximize("weight", "antichain", 3).status == "unconfirmed"


@pytest.mark.long
def test_a_timeout_prints_the_bounds_and_the_best_witness():
    """K(9, 1) is 62 (Östergård and Blass)."""
    done = run("minimize", "weight", COVER, "-n", 9, "--timeout", 12, "--format", "json")
    (found,) = json.loads(done.stdout)["optima"]
    assert (done.returncode, found["status"], "value" in found) == (3, "unfinished", False)
    assert int(found["lower"]) <= 62 <= int(found["upper"]) == found["witness"].count("1")
    assert "at least" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "code"),
    [(["ones", "-n", 2], 2), (["weight", "-n", 13], 3), (["influence(3)", "-n", "2..3"], 2)],
)
def test_refusals(arguments, code):
    assert cli("maximize", *arguments).exit_code == code


def test_an_interrupted_value_is_not_printed_bare(monkeypatch):
    interrupt = KeyboardInterrupt()
    interrupt.results = [replace(bc.maximize("weight", "antichain", 2), status="unconfirmed")]

    def interrupted(*_, **__):
        raise interrupt

    monkeypatch.setattr(bc, "maximize", interrupted)
    outcome = cli("maximize", "weight", "antichain", "-n", 2)
    assert outcome.exit_code == 130 and "unconfirmed" in outcome.stdout
