"""Installs the package as users would, and runs it away from the checkout."""

import os
import subprocess
import sys

import pytest

from .support import ROOT

# Further interpreters to try, separated like PATH.
PYTHONS = [
    sys.executable,
    *filter(None, os.environ.get("BOOLCOUNT_TEST_PYTHONS", "").split(os.pathsep)),
]


@pytest.mark.slow
@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_main_job_runs_when_installed(tmp_path, python, source):
    def call(*command):
        return subprocess.run(
            command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        (target,) = tmp_path.glob("*.whl")
    call(python, "-m", "venv", "venv")
    call("venv/bin/pip", "install", "--quiet", target)
    assert "10393552784640" in call("venv/bin/boolcount", "table", "--max-n", "7")
    assert "agree" in call("venv/bin/boolcount", "verify", "balanced & unate", "-n", "4")
    assert call("venv/bin/boolcount", "count", "horn", "-n", "4", "--method", "cpsat") == "4960\n"
