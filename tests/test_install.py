"""Installs the package as users would, and runs it away from the checkout."""

import os
import subprocess
import sys
import tomllib
from functools import partial
from importlib.util import find_spec

import pytest
from packaging.requirements import Requirement

from .support import ROOT

# Further interpreters to try, separated like PATH.
PYTHONS = [
    sys.executable,
    *filter(None, os.environ.get("BOOLCOUNT_TEST_PYTHONS", "").split(os.pathsep)),
]


PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize(
    ("system", "machine", "is_held_back"),
    [("darwin", "x86_64", True), ("darwin", "arm64", False), ("linux", "x86_64", False)],
)
def test_only_an_intel_mac_gets_an_older_numba(system, machine, is_held_back):
    platform = {"sys_platform": system, "platform_machine": machine}
    wanted = [r for r in map(Requirement, PROJECT["dependencies"]) if r.name == "numba"]
    ranges = [r.specifier for r in wanted if not r.marker or r.marker.evaluate(platform)]
    assert all("0.62.1" in versions for versions in ranges)
    assert any("0.63.0" not in versions for versions in ranges) == is_held_back


def call(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_main_job_runs_when_installed(tmp_path, python, source):
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(tmp_path, sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        (target,) = tmp_path.glob("*.whl")
    call(tmp_path, python, "-m", "venv", "venv")
    call(tmp_path, "venv/bin/pip", "install", "--quiet", target)
    boolcount = partial(call, tmp_path, "venv/bin/boolcount")
    assert "10393552784640" in boolcount("table", "--max-n", "7")
    assert "agree" in boolcount("verify", "balanced & unate", "-n", "4")
    assert "agree" in boolcount("batch", ROOT / "examples/claims.toml")
    assert boolcount("count", "horn", "-n", "4", "--method", "cpsat") == "4960\n"


@pytest.mark.slow
def test_every_dependency_has_a_wheel_for_glibc_2_28(tmp_path):
    """That is RHEL 8, which many clusters run."""
    platforms = [f"--platform=manylinux_2_{minor}_x86_64" for minor in range(17, 29)]
    options = ["--only-binary=:all:", "--python-version=3.11", "--platform=manylinux2014_x86_64"]
    download = [sys.executable, "-m", "pip", "download", *options, *platforms]
    call(tmp_path, *download, *PROJECT["dependencies"])
    assert list(tmp_path.glob("ortools*manylinux*.whl"))


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 12), reason="the lowest versions are for Python 3.11")
def test_the_tests_pass_on_the_lowest_declared_versions(tmp_path):
    extras = PROJECT["optional-dependencies"]
    declared = [*PROJECT["dependencies"], *extras["cluster"], *extras["plot"]]
    if find_spec("pyganak"):
        declared += extras["ganak"]
    lowest = [requirement.split(",")[0].replace(">=", "==") for requirement in declared]
    assert all("==" in pin for pin in lowest)
    tools = ["hypothesis", "ipykernel", "nbclient", "pytest", "pytest-xdist"]
    call(tmp_path, sys.executable, "-m", "venv", "venv")
    call(tmp_path, "venv/bin/pip", "install", "--quiet", *lowest, *tools, "--editable", ROOT)
    options = ["--numprocesses=2", "--dist=worksteal", "--quiet", "-m", "not slow"]
    call(ROOT, tmp_path / "venv/bin/pytest", *options)
