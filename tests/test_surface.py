"""What was released keeps working. A line may be added to the pinned surface, and never changed."""

import pickle

import boolcount as bc

from .support import ROOT
from .surface import surface

RELEASED = set((ROOT / "tests/fixtures/surface.txt").read_text().splitlines())


def is_required(line):
    return " takes " in line and "=" not in line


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
