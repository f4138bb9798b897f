import os
import shutil
import sys
import types

import numba
import pytest

import boolcount as bc

from ..support import ROOT, finish, run, start

SCRIPT = """
import boolcount as bc
for method in ("lattice", "matrix", "enum"):
    print(bc.count("monotone", 7 if method != "enum" else 6, method=method))
print(bc.count("balanced & monotone", 7, up_to="perm"))
print(bc.count("unate", 5, up_to="npn", method="enum"))
"""


@pytest.mark.long
def test_kernels_for_a_generic_processor(tmp_path):
    generic = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    done = run("-c", SCRIPT, command=[sys.executable], env=generic)
    assert done.stdout.split() == ["2414682040998"] * 2 + ["7828354", "16440466", "112"], (
        done.stderr
    )


@pytest.mark.long
@pytest.mark.parametrize("has_home", [True, False])
def test_kernels_are_cached_when_the_package_cannot_be_written(tmp_path, has_home):
    """A file where each cache folder would go stops even root from writing there."""
    site = tmp_path / "site"
    shutil.copytree(
        ROOT / "boolcount", site / "boolcount", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder, _, _ in list(os.walk(site / "boolcount")):
        open(os.path.join(folder, "__pycache__"), "w").close()
    home = tmp_path / "home"
    home.mkdir() if has_home else home.touch()
    env = {
        "HOME": str(home),
        "XDG_CACHE_HOME": str(home),
        "TMPDIR": str(tmp_path),
        "NUMBA_CACHE_DIR": "",
    }
    first, second = (
        run("count", "monotone", "-n", 5, "--method", "matrix", env=env, cwd=site) for _ in "12"
    )
    assert first.stdout == second.stdout == "7581\n"
    assert "compiling" in first.stderr and second.stderr == ""


SMALL = ["count", "monotone", "-n", 5, "--method", "matrix"]


@pytest.mark.long
def test_a_damaged_kernel_file_is_compiled_again(tmp_path):
    def compiles():
        done = run(*SMALL, env={"NUMBA_CACHE_DIR": str(tmp_path)})
        assert (done.returncode, done.stdout) == (0, "7581\n"), done.stderr
        return "compiling" in done.stderr

    assert compiles()
    for damage in (lambda x: b"", lambda x: x[:-9], lambda x: x[:5000] + b"\xcc" * 99 + x[5099:]):
        for file in tmp_path.rglob("*.nbc"):
            file.write_bytes(damage(file.read_bytes()))
        assert compiles()
    assert not compiles()


@pytest.mark.long
def test_two_processors_fill_one_cache_at_once(tmp_path):
    native = {"NUMBA_CACHE_DIR": str(tmp_path)}
    generic = {**native, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    for process in [start(*SMALL, env=env) for env in (native, generic)]:
        assert finish(process).stdout == "7581\n"
    again = [run(*SMALL, env=env) for env in (native, generic)]
    assert [(done.stdout, done.stderr) for done in again] == [("7581\n", "")] * 2

    # One processor's code under the other's name is not run.
    first, second = tmp_path.rglob("*.traces_*.nbc")
    first.write_bytes(second.read_bytes())
    assert sum("compiling" in run(*SMALL, env=env).stderr for env in (native, generic)) == 1


@pytest.mark.long
def test_numbas_own_cache_serves_where_a_private_name_is_gone(tmp_path):
    script = """
from numba.core.caching import Cache
load = Cache._load_overload
del Cache._load_overload
Cache.load_overload = lambda self, sig, context: context.refresh() or load(self, sig, context)
import boolcount as bc
print(bc.count("monotone", 3, up_to="perm", method="concat", progress=True))
"""
    options = {"command": [sys.executable], "env": {"NUMBA_CACHE_DIR": str(tmp_path)}}
    first, second = (run("-c", script, **options) for _ in "12")
    assert first.stdout == second.stdout == "10\n", first.stderr
    assert "compiling" in first.stderr and second.stderr == "" and list(tmp_path.rglob("*.nbi"))


@pytest.mark.long
def test_without_compiling_a_solver_counts_or_the_error_says_why():
    named, free = (
        run("count", "horn", "-n", 5, "--method", method, env={"NUMBA_DISABLE_JIT": "1"})
        for method in ("enum", "auto")
    )
    assert named.returncode == 3 and "NUMBA_DISABLE_JIT is set" in named.stderr
    assert free.stdout == "2771104\n"


def test_the_callers_own_functions_still_compile():
    """What `sympy.lambdify` makes belongs to no module."""
    assert bc.count("monotone", 5, method="matrix") == 7581
    function = types.FunctionType((lambda x: x + 1).__code__, {})
    assert function.__module__ is None and numba.njit(function)(1) == 2
