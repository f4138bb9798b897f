"""A seeded sample of `make mutants`."""

import re
import shutil
import sys

import pytest

from .support import ROOT, altered_copy, finish, start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it forks")


def mutants(*options, cwd=ROOT, env=None):
    command = [sys.executable, "-m", "benchmarks.mutants", "--jobs=1", "--engine-sample=0"]
    done = finish(start(*options, command=command, cwd=cwd, env=env), 900)
    (row,) = re.findall(r"^\| all \|(.*)\|$", done.stdout, re.MULTILINE)
    return done.returncode, *map(int, row.split("|"))


@pytest.mark.long
@pytest.mark.parametrize("only", ["models/", pytest.param("", marks=pytest.mark.long)])
def test_no_sampled_fault_ends_in_a_wrong_agree(only):
    """A fault outside models/ may be in a kernel, which must then be compiled again."""
    code, faults, _, _, caught, wrong = mutants("--sample=10", "--seed=1", f"--only={only}")
    assert (code, faults, wrong) == (0, 10, 0) and caught


@pytest.mark.long
def test_a_fault_in_an_engine_is_caught_by_the_other():
    only = "--only=population: enumerate/population/lanes.py"
    code, faults, _, _, caught, wrong = mutants("--engine-sample=4", "--seed=3", only)
    assert (code, faults, wrong) == (0, 4, 0) and caught


@pytest.mark.slow
def test_without_the_audit_one_does(tmp_path):
    options = altered_copy(
        tmp_path, "audit/auditor.py", "query.n > limits.SOLVER_VARIABLES", "True"
    )
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    code, faults, *_, wrong = mutants("--only=operator.le  becomes  operator.lt", **options)
    assert (code, faults, wrong) == (1, 1, 1)
