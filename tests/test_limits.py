"""Each limit that docs/limits.md states: the figure is the code's, and both its sides behave."""

import gzip
import re
from math import comb

import pytest

import boolcount as bc
from boolcount.enumerate.lift import layout
from boolcount.enumerate.split_join import join
from boolcount.formats import certificate, claims, dimacs, text
from boolcount.formats.functions import evaluating, reading, rows
from boolcount.formats.functions.recognising import read_function
from boolcount.models import limits
from boolcount.planning.methods import METHODS
from boolcount.queries import questions
from boolcount.runs import distributions
from boolcount.solvers import bdd, cnf

from .support import ROOT, SEQUENCES, query, read_functions

DEDEKIND = SEQUENCES["monotone", "none"]
PAGE = (ROOT / "docs/limits.md").read_text()
ROWS = {
    row[0]: row[1:]
    for line in re.findall(r"^\| (.*) \|$", PAGE, re.MULTILINE)
    for row in [line.split(" | ")]
}
STATED = {
    "a formula": [limits.TEXT_LENGTH],
    "cells of a table": [questions.MOST_CASES],
    "pairs of values": [distributions._MOST_GRID_CELLS],
    "a `--define` file": [limits.DEFINITIONS_LENGTH],
    "nesting": [limits.NESTING, 2 * limits.NESTING],
    "parts of a formula": [limits.EXPANDED_NODES, limits.PYTHON_NODES],
    "parts that calls": [limits.CALLED_PARTS],
    "numbers in a range": [limits.RANGE_VALUES],
    "elements of a group": [limits.GROUP_ELEMENTS],
    "`maximal` and": [limits.CHANGED_INPUTS, limits.EXCEPTIONS],
    "a number": [limits.LITERAL_DIGITS, limits.NUMBER_BITS],
    "an exponent": [limits.EXPONENT],
    "grounded size": [limits.GROUNDED_STEPS],
    "size in arrays": [limits.BLOCK_STEPS],
    "choices of points": [limits.BLOCK_INSTANCES],
    "free cells": [limits.FREE_CELLS],
    "cells and gates": [layout.MAX_VARIABLES],
    "cases in": [limits.NUMBER_CASES],
    "clauses for the sums": [cnf.MAX_SUM_CLAUSES],
    "any other file": [text.MAX_BYTES >> 20],
    "variables of a DIMACS file": [dimacs.MAX_VARIABLES],
    "a truth table": [limits.TABLE_VARIABLES],
    "`check --file`": [reading.MAX_FUNCTIONS, reading.MAX_BITS],
    "one function": [reading.MAX_LENGTH, evaluating.DEEPEST],
    "a file of claims": [claims.MAX_BYTES >> 20],
    "a row of a table": [rows.MAX_LENGTH],
    "a certificate": [text.MAX_BYTES >> 20, certificate.MAX_PROOF_BYTES >> 20],
    "functions held": [limits.CLASS_MEMBERS],
    "a sample": [limits.SAMPLE_SIZE],
    "nodes of a decision diagram": [bdd.MAX_NODES],
    "candidates for a half": [join.MAX_CANDIDATES],
}


def figures(what):
    (cells,) = (cells for name, cells in ROWS.items() if re.match(rf"{what}($|[ ,:])", name))
    found = re.findall(r"(2\^)?(\d+(?:,\d{3})*)", " ".join(cells))
    return [2 ** int(digits) if power else int(digits.replace(",", "")) for power, digits in found]


def test_the_page_states_each_size_limit_exactly():
    assert {what: figures(what) for what in STATED} == STATED
    table = PAGE.partition("## Sizes")[2].partition("##")[0]
    assert table.count("\n| ") == len(STATED) + 2


def both_sides(work, last, words="limit"):
    """What the work gives at the limit. One step past it, it must be refused."""
    with pytest.raises((bc.InputError, bc.OutOfReachError), match=words):
        work(last + 1)
    return work(last)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "input").write_text(content)
        return path

    return save


@pytest.mark.parametrize("method", ["brute", "bdd"])
@pytest.mark.parametrize(
    ("formula", "last", "expected"),
    [
        (lambda k: "weight == 1".ljust(k), limits.TEXT_LENGTH, 4),
        (lambda k: "(" * k + "horn" + ")" * k, limits.NESTING, 14),
        (lambda k: "!" * (k - 1) + "horn", limits.NESTING, 2),
        (lambda k: "weight < " + "9" * k, limits.LITERAL_DIGITS, 16),
        (lambda k: bc.weight < 10**k - 1, limits.LITERAL_DIGITS, 16),
        (lambda k: f"weight < 2 ** {k}", limits.EXPONENT, 16),
        (lambda k: f"weight < 2 ** -{k}", limits.EXPONENT, 1),
        (lambda k: f"weight < 8 ** 4096 * 2 ** {k - 3 * 4096 - 1}", limits.NUMBER_BITS, 16),
    ],
    ids=range(8),
)
def test_formulas(by, method, formula, last, expected):
    assert both_sides(lambda k: by(method, formula(k), 2).count, last) == expected


def test_the_length_of_a_definitions_file(saved):
    def names(size):
        return list(bc.load_definitions(saved("#" * (size - 10) + "\na := horn")))

    assert both_sides(names, limits.DEFINITIONS_LENGTH) == ["a"]


def test_nesting_with_definitions_written_out(saved):
    def count(levels):
        chain = "d1 := horn\n" + "".join(f"d{k + 1} := d{k}\n" for k in range(1, levels - 1))
        return bc.verify(bc.load_definitions(saved(chain))[f"d{levels - 1}"], 2).count

    assert both_sides(count, 2 * limits.NESTING) == 14


@pytest.mark.long
def test_the_parts_of_a_formula():
    def count(parts):
        thousand = {"t": bc.all_of([True] * 998)}
        filler = ["t"] * ((parts - 2) // 1000) + ["true"] * ((parts - 2) % 1000)
        return bc.count(bc.parse(" & ".join([*filler, "horn"]), thousand), 2, method="brute")

    assert both_sides(count, limits.EXPANDED_NODES) == 14


def test_the_parts_of_a_python_property():
    def last_part(parts):
        thousand = bc.any_of([True] * 999)
        filler = [thousand] * ((parts - 2) // 1000) + [True] * ((parts - 2) % 1000)
        return query(bc.all_of([*filler, bc.horn]), 2).node.args[-1].value

    assert both_sides(last_part, limits.PYTHON_NODES) == "horn"


@pytest.mark.long
def test_the_grounded_size():
    """`false` spares the work. The quantifiers take 1 + 2^16 (1 + 16 * 76) steps."""
    body = " | ".join(["true"] * 75)

    def root(steps):
        filler = bc.any_of([True] * (steps - 4 - 2**16 * 1217))
        prop = bc.all_of([False, f"forall x: forall i in vars: {body}", filler])
        return query(prop, 16).as_it_stands.circuit.root

    assert both_sides(root, limits.GROUNDED_STEPS) == -1


def test_the_size_in_arrays(monkeypatch):
    """Four parts, for each of 16 pairs of points."""

    def clauses(shortfall):
        monkeypatch.setattr(limits, "BLOCK_STEPS", 4 * 16 - shortfall)
        return query("forall x, y: f(x & y)", 2).as_it_stands.constraint.clauses[0].tolist()

    assert both_sides(clauses, 0) == [[0], [2], [4], [6]]


def test_choices_of_points(monkeypatch):
    monkeypatch.setattr(limits, "GROUNDED_STEPS", 10)

    def count(shortfall):
        monkeypatch.setattr(limits, "BLOCK_INSTANCES", 32**2 - shortfall)
        return bc.count("forall x, y: f(x) & f(y) -> f(x & y)", 5, method="lift")

    assert both_sides(count, 0) == 2771104


def test_cells_and_gates(monkeypatch):
    def count(shortfall):
        monkeypatch.setattr(layout, "MAX_VARIABLES", 5 - shortfall)
        return bc.count("f(zeros) | f(e(1)) & f(e(2))", 2, method="lift")

    assert both_sides(count, 0) == 10


def test_cases(monkeypatch, by):
    """Each factor has 5 values at n=2, so their product has 25 cases."""

    def count(shortfall):
        monkeypatch.setattr(limits, "NUMBER_CASES", 25 - shortfall)
        return by("bdd", "weight * weight == 4", 2).count

    assert both_sides(count, 0) == 6


def test_clauses_for_sums(monkeypatch):
    """Two pairs of cells take 2 each, and their two sums of two values take 8."""

    def header(shortfall):
        monkeypatch.setattr(cnf, "MAX_SUM_CLAUSES", 12 - shortfall)
        return bc.export("balanced", 2)

    assert "p cnf" in both_sides(header, 0)
    monkeypatch.undo()
    with pytest.raises(bc.OutOfReachError, match="4000000 clauses"):
        bc.export("balanced", 16)


def test_candidates_for_a_half(monkeypatch):
    def count(shortfall):
        monkeypatch.setattr(join, "MAX_CANDIDATES", 168 - shortfall)
        return bc.count("monotone", 5, method="enum")

    assert both_sides(count, 0, "candidates") == 7581


@pytest.mark.parametrize("pack", [bytes, lambda data: gzip.compress(data, 1)])
def test_the_size_of_a_file(tmp_path, pack):
    def length(size):
        (path := tmp_path / "input").write_bytes(pack(b"c" * size))
        return len(text.read_text(path))

    assert both_sides(length, text.MAX_BYTES) == text.MAX_BYTES


def test_variables_of_a_dimacs_file():
    def variables(k):
        return dimacs.read_dimacs(f"p cnf {k} 1\n{k} 0", "test").variables

    assert both_sides(variables, dimacs.MAX_VARIABLES) == dimacs.MAX_VARIABLES


def test_truth_tables():
    assert both_sides(lambda n: bc.TruthTable("0" * 2**n).n, limits.TABLE_VARIABLES) == 20


def test_functions_in_a_file(monkeypatch):
    with pytest.raises(bc.InputError, match="limited to 1000000"):
        read_functions("?\n" + "01\n" * reading.MAX_FUNCTIONS, "test", form="bits")
    with pytest.raises(bc.InputError, match="line 1"):
        read_functions("?\n" + "01\n" * (reading.MAX_FUNCTIONS - 1), "test", form="bits")
    monkeypatch.setattr(reading, "MAX_FUNCTIONS", 50)
    assert len(both_sides(lambda k: read_functions("# x\n01\n" * k, "test"), 50)) == 50


@pytest.mark.parametrize("line", ["x4 & x1 # x9", "0x 12_34", "0001" * 4])
def test_bits_in_a_file(monkeypatch, line):
    monkeypatch.setattr(reading, "MAX_BITS", 2**10)
    assert len(both_sides(lambda k: read_functions(f"{line}\n" * k, "test"), 64)) == 64


def test_one_function(monkeypatch):
    def nested(levels):
        return read_function("(" * (levels - 1) + "x1" + ")" * (levels - 1)).function.bits

    assert both_sides(nested, evaluating.DEEPEST) == "01"
    monkeypatch.setattr(reading, "MAX_LENGTH", 40)
    assert both_sides(lambda k: read_function("!x1".ljust(k)).function.bits, 40) == "10"


def test_a_row_of_a_table():
    def outputs(length):
        return len(
            read_functions(f"0 {'1' * (length - 2)}\n1 {'0' * (length - 2)}", "t", 1, "rows")
        )

    assert both_sides(outputs, rows.MAX_LENGTH) == rows.MAX_LENGTH - 2


@pytest.mark.long
def test_the_size_of_a_sample():
    assert len(both_sides(lambda k: bc.sample("all", 0, k), limits.SAMPLE_SIZE)) == 10**6


@pytest.mark.parametrize(
    ("row", "prop"),
    [
        ("any weight", "nondegenerate"),
        ("balanced", "balanced"),
        ("weights up to", "weight == 64"),
        ("other conditions", "weight > 2"),
    ],
)
def test_the_reach_of_closed_forms(row, prop):
    none, perm, np, linear = figures(row)
    reach = {"none": none, "n": none, "nn": none, "perm": perm, "np": np, "npn": np}
    if prop != "nondegenerate":
        reach |= {"linear": linear, "affine": linear, "cyclic": perm, "dihedral": perm}
    for group, n in reach.items():
        assert METHODS["formula"](query(prop, n, group)).refusal is None
        assert METHODS["formula"](query(prop, n + 1, group)).refusal


@pytest.mark.long
@pytest.mark.parametrize(
    ("row", "work", "expected"),
    [
        ("`affine`", lambda n: bc.count("affine", n), 2**21),
        ("monotone, antitone", lambda n: bc.count("antitone", n, method="matrix"), DEDEKIND[8]),
        ("the same", lambda n: bc.sequence("monotone", n)[0].source, "derived-from-published"),
        ("a property with few", lambda n: bc.count("f(ones)", n, method="bdd"), 2**4095),
        ("a property with few", lambda n: bc.count("f(ones)", n, method="lift"), 2**4095),
        ("a property that", lambda n: bc.count("symmetric & weight == 2", n, method="sat"), 1),
        (
            "a property with at most",
            lambda n: bc.count("weight == 2", n, method="enum"),
            comb(128, 2),
        ),
        ("`list`, for functions", lambda n: len(list(bc.functions("weight == 0", n))), 1),
        (
            "`list`, for classes",
            lambda n: len(list(bc.functions("weight == 1", n, up_to="perm"))),
            8,
        ),
        ("`sample`, for monotone", lambda n: bc.sample("monotone & balanced", n)[0].weight, 64),
        ("`sample`, for conditions", lambda n: bc.sample("balanced", n)[0].weight, 2**13),
        ("`check`", lambda n: bc.check("x1 ^ x2", n).weight, 2**19),
        ("`export`", lambda n: bc.export("f(ones)", n).splitlines()[-1], "65536 0"),
        ("`export`", lambda n: bc.implies("f(ones)", "f(ones) | f(zeros)", n).holds, True),
        ("`maximize`", lambda n: bc.maximize("f(ones)", "!f(e(1))", n).value, 1),
        ("`maximize`", lambda n: bc.approximate("symmetric", n).estimate, 2**13),
    ],
    ids=range(16),
)
def test_the_reach_of_each_task(row, work, expected):
    assert both_sides(work, figures(row)[0], "limit|reach|up to") == expected
