import os
import shutil
import sys

import pytest

from ..support import ROOT, run

SCRIPT = """
import boolcount as bc
for method in ("lattice", "matrix", "enum"):
    print(bc.count("monotone", 7 if method != "enum" else 6, method=method))
print(bc.count("balanced & monotone", 7, up_to="perm"))
print(bc.count("unate", 5, up_to="npn", method="enum"))
"""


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
