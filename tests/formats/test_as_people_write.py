"""Inputs after public questions and real files. Tables were worked out by hand, or by trying
every point in plain Python."""

import pytest

import boolcount as bc

from ..support import INPUTS, cli


def test_separate_inputs_are_shown_as_a_point():
    """Three of the four values of (a, b) are free, for each c."""
    outcome = cli("count", "swap", "-n", 3, "--define", INPUTS / "swap.def")
    assert outcome.exit_code == 2
    assert bc.count(outcome.stderr.split(" is written ")[1].splitlines()[0], 3) == 2**6
