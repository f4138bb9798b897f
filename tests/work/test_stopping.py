"""Real processes that are interrupted, killed, or lose a solver."""

import json
import os
import pty
import re
import resource
import signal
import sys
from contextlib import suppress

import psutil
import pytest

import boolcount as bc

from ..support import finish, is_alive, needs_ganak, run, start, wait_for

pytestmark = pytest.mark.own_solvers
LONG = {
    "sat": ["monotone", "-n", 6],
    "cpsat": ["monotone", "-n", 6],
    "ganak": ["horn", "-n", 6],
    "bdd": ["unate", "-n", 6],
    "enum": ["monotone & (f(e(7)) -> f(e(6)))", "-n", 7],
    "lift": ["horn", "-n", 7],
    "population": ["horn", "-n", 7],
    "lattice": ["balanced", "monotone", "-n", 8],
    "concat": ["unate", "-n", 6],
    "brute": ["forall a, b, c, d, x: f(a ^ b) | f(c ^ d) | !f(a ^ b) | f(x)", "-n", 4],
}
METHODS = [pytest.param(m, marks=needs_ganak) if m == "ganak" else m for m in LONG]
# Stopping is promised within two seconds; the rest is slack for a machine that runs other tests.
PROMPTLY = 4


def busy(*args):
    """The command, once it and its children have worked for a while, and those children."""
    process = start(*args)
    watched = psutil.Process(process.pid)

    def has_worked():
        with suppress(psutil.NoSuchProcess):
            return sum(p.cpu_times().user for p in [watched, *watched.children()]) > 1.8

    wait_for(has_worked)
    return process, watched.children(recursive=True)


@pytest.mark.long
@pytest.mark.parametrize(
    "how", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.long)]
)
@pytest.mark.parametrize("method", METHODS)
def test_a_signal_ends_every_method(method, how):
    process, children = busy("count", *LONG[method], "--method", method)
    os.killpg(process.pid, how)
    done = finish(process, PROMPTLY)
    assert (done.returncode, done.stdout) == (130, "")
    assert "interrupted" in done.stderr and "Traceback" not in done.stderr
    assert not any(map(is_alive, children))


@pytest.mark.long
def test_termination_is_taken_as_an_interrupt():
    test_a_signal_ends_every_method("sat", signal.SIGTERM)


@pytest.mark.long
@pytest.mark.parametrize("method", METHODS)
def test_a_timeout_ends_every_method(method):
    done = finish(start("count", *LONG[method], "--method", method, "--timeout", 1), 2 + PROMPTLY)
    assert (done.returncode, done.stdout) == (3, "") and "timed out" in done.stderr


@pytest.mark.long
def test_a_timeout_does_not_wait_for_the_compiler(tmp_path):
    process = start("table", "--max-n", 8, "--timeout", 1, env={"NUMBA_CACHE_DIR": str(tmp_path)})
    assert finish(process, 2 + PROMPTLY).returncode == 3


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a solver ends with its current call")
@pytest.mark.parametrize("method", METHODS[:4])
def test_killing_the_parent_leaves_no_orphan(method):
    process, children = busy("count", *LONG[method], "--method", method)
    assert children
    process.kill()
    finish(process)
    wait_for(lambda: not any(map(is_alive, children)), PROMPTLY)


def test_the_library_leaves_nothing_running_after_a_timeout():
    before = set(psutil.Process().children())
    with pytest.raises(bc.TimedOutError):
        bc.count("monotone", 6, method="sat", timeout=1)
    assert set(psutil.Process().children()) <= before


@pytest.mark.long
def test_verify_goes_on_after_a_solver_crashes():
    process, children = busy(
        "verify", "monotone", "-n", 6, "--methods", "cpsat,bdd,lattice", "--format", "json"
    )
    next(child for child in children if "cpsat" in child.cmdline()).send_signal(signal.SIGSEGV)
    done = finish(process)
    (result,) = json.loads(done.stdout)["results"]
    assert (done.returncode, result["status"], result["count"]) == (0, "agree", "7828354")
    assert (
        result["runs"][0]["failed"]
        and "cpsat crashed: Segmentation" in result["runs"][0]["skipped"]
    )


def test_verify_goes_on_after_a_solver_runs_out_of_memory(monkeypatch):
    monkeypatch.setenv("BOOLCOUNT_MEMORY", "200M")
    result = bc.verify("unate", 6, methods="bdd,enum,lattice")
    assert result.status == "agree" and "bdd ran out of memory" in result.runs[0].skipped


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced address space limit")
@pytest.mark.parametrize("mebibytes", [400, 1200])
def test_a_solver_under_ulimit_is_out_of_memory(mebibytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20,) * 2)

    done = run("count", *LONG["bdd"], "--method", "bdd", "--jobs", 1, preexec_fn=limit)
    assert (done.returncode, done.stdout) == (3, "") and "bdd ran out of memory" in done.stderr


@pytest.mark.parametrize(("method", "n"), [("enum", 7), ("lattice", 8)])
def test_work_that_cannot_fit_is_refused(monkeypatch, method, n):
    monkeypatch.setenv("BOOLCOUNT_MEMORY", "100M")
    units = []
    with pytest.raises(bc.OutOfMemoryError, match="needs about"):
        bc.count("monotone", n, method=method, progress=lambda *state: units.append(state))
    assert not units


def drawn_by(arguments, **settings):
    screen, terminal = pty.openpty()
    env = {"TERM": "xterm", "COLUMNS": "80", **settings}
    process = start(*arguments, stderr=terminal, env=env)
    os.close(terminal)
    drawn = b""
    with suppress(OSError):
        while chunk := os.read(screen, 4096):
            drawn += chunk
    os.close(screen)
    assert finish(process).stdout == ""
    return drawn


@pytest.mark.long
def test_progress_is_drawn_on_a_terminal_only():
    arguments = ["count", *LONG["sat"], "--method", "sat", "--timeout", 4]
    piped = start(*arguments)
    assert re.search(rb"n=6 sat.*%.*\d:\d\d:\d\d left", drawn_by(arguments))
    assert finish(piped).stderr.count("\n") == 1


@pytest.mark.long
def test_compiling_shows_its_progress(tmp_path):
    arguments = ["count", "horn", "-n", 7, "--method", "lift", "--timeout", 6]
    drawn = drawn_by(arguments, NUMBA_CACHE_DIR=str(tmp_path))
    assert re.search(rb"compiling \w+.*\d+ of \d+ functions", drawn)


@pytest.mark.long
def test_a_diagram_shows_progress_within_a_unit():
    drawn = drawn_by(["count", *LONG["bdd"], "--method", "bdd", "--timeout", 3])
    assert re.search(rb"n=6 bdd.*[1-9]\d?%.*time left unknown", drawn)


def test_progress_from_python():
    seen = []
    assert bc.count("unate", 4, method="sat", progress=lambda *state: seen.append(state)) == 2170
    label, done, total = seen[-1]
    assert "sat" in label and done == total > 1


SCRIPT = (
    "import boolcount as bc\nprint(*(bc.count('unate', 4, method=m) for m in ('sat', 'enum')))\n"
)
THREADS = """
from concurrent.futures import ThreadPoolExecutor
import boolcount as bc
with ThreadPoolExecutor(4) as pool:
    print(*pool.map(lambda m: bc.count("monotone", 6, method=m), ["enum", "lattice", "bdd", "bdd"]))
"""


@pytest.mark.long
def test_a_script_needs_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    assert run(script, command=[sys.executable]).stdout == "2170 2170\n"
    assert run("-c", SCRIPT, command=[sys.executable]).stdout == "2170 2170\n"


@pytest.mark.long
def test_several_threads_at_once():
    done = run("-c", THREADS, command=[sys.executable])
    assert done.stdout.split() == ["7828354"] * 4, done.stderr


@pytest.mark.long
def test_a_notebook_kernel():
    from jupyter_client.manager import run_kernel

    messages = []
    with run_kernel(kernel_name="python3") as kernel:
        code = SCRIPT + "bc.verify('unate', 2, methods='sat,brute')"
        kernel.execute_interactive(code, output_hook=messages.append, timeout=120)
    contents = [message["content"] for message in messages]
    assert "".join(content.get("text", "") for content in contents) == "2170 2170\n"
    assert any("agree</td>" in content.get("data", {}).get("text/html", "") for content in contents)
