"""Inputs after public questions and real files. Tables were worked out by hand, or by trying
every point in plain Python."""

from itertools import product

import pytest

import boolcount as bc

from ..support import INPUTS, cli


def test_separate_inputs_are_shown_as_a_point():
    """Three of the four values of (a, b) are free, for each c."""
    outcome = cli("count", "swap", "-n", 3, "--define", INPUTS / "swap.def")
    assert outcome.exit_code == 2
    assert bc.count(outcome.stderr.split(" is written ")[1].splitlines()[0], 3) == 2**6


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("p ? q : !r", lambda p, q, r: q if p else not r),
        ("p?q:r", lambda p, q, r: q if p else r),
        ("p | q ? r : p ^ q", lambda p, q, r: r if p or q else p != q),
        ("p ? q : q ? r : 1", lambda p, q, r: q if p else r if q else 1),
        ("p ? q ? r : 0 : !(r ? p : q)", lambda p, q, r: q and r if p else not (p if r else q)),
    ],
)
def test_a_choice_binds_as_in_c(text, meant):
    assert bc.check(text).function == bc.TruthTable(meant(*x) for x in product((0, 1), repeat=3))
