"""What was released keeps working. A line may be added to the pinned surface, and never changed."""

import pickle

import pytest

import boolcount as bc

from .support import ROOT
from .surface import surface

RELEASED = set((ROOT / "tests/fixtures/surface.txt").read_text().splitlines())


def is_required(line):
    return " takes " in line and "=" not in line


@pytest.mark.long
def test_the_released_surface_is_whole_and_demands_nothing_new():
    current = surface()
    assert sorted(RELEASED - current) == []
    released_callables = {line.partition(" takes ")[0] for line in RELEASED}
    demands = filter(is_required, current - RELEASED)
    assert [line for line in demands if line.partition(" takes ")[0] in released_callables] == []


def test_values_pickled_by_the_first_release_load():
    results, report, implication, prop = pickle.loads(
        (ROOT / "tests/fixtures/values-0.1.0.pickle").read_bytes()
    )
    assert [(r.count, r.status, r.published.oeis) for r in results] == [(20, "agree", "A000372")]
    assert "agree" in results.format() and results[0].to_json()["count"] == "20"
    assert (report.function, report.degree) == (bc.TruthTable("0110"), 1)
    assert implication.counterexample == bc.TruthTable("10")
    assert bc.count(prop, 3) == 122


def test_values_pickled_before_their_classes_moved_load():
    result, conjunction, parity, proof, recheck, at_most, prop, point, estimate = pickle.loads(
        (ROOT / "tests/fixtures/values-with-certificates.pickle").read_bytes()
    )
    assert (result.count, result.audit.passed) == (7, ("small-n",))  # A326358
    assert str(conjunction.inequality) == "x1 + x2 >= 2" and parity.equal_sums.true == ("01", "10")
    assert proof.count == recheck.count == 6 and estimate.method == "formula"
    assert (bc.count(at_most(1), 2), bc.count(prop, 4), point[1]) == (5, 29, 1)
