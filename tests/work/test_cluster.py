"""A real scheduler and real worker processes, on loopback."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client

import boolcount as bc

from ..support import SEQUENCES, altered_copy, finish, run, start, wait_for

DASK = {
    "command": [sys.executable, "-m", "dask"],
    "stdout": subprocess.DEVNULL,
    "stderr": subprocess.DEVNULL,
}
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        file = folder / "scheduler.json"
        self.scheduler = start("scheduler", *LOCAL, "--port", 0, "--scheduler-file", file, **DASK)
        self.workers = []
        wait_for(lambda: file.exists() and file.read_text().strip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def add_workers(self, count, *flags, **options):
        arguments = ["worker", self.address, *LOCAL, "--nthreads", 1, "--no-nanny", *flags]
        self.workers += [start(*arguments, **DASK, **options) for _ in range(count)]
        self.client.wait_for_workers(len(self.workers), timeout=90)

    def close(self):
        self.client.close(timeout=2)
        for process in [*self.workers, self.scheduler]:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    started = Cluster(tmp_path)
    yield started
    started.close()


@pytest.mark.long
def test_every_engine_with_tables_built_once_for_each_worker(cluster, tmp_path):
    log = tmp_path / "log"
    line = "(job, *job.prepare())"
    logging = f"; print(__import__('os').getpid(), job_key, file=open({str(log)!r}, 'a'))"
    for method in ("lift", "population"):  # the copy takes the compiled kernels along
        bc.count("horn", 5, method=method)
    options = altered_copy(tmp_path, "work/worker.py", line, line + logging)
    cluster.add_workers(2, **options)
    for arguments, expected in (
        (["horn", "-n", 6, "--method", "enum"], 151947502948),
        (["balanced", "monotone", "-n", 7, "--up-to", "perm", "--method", "lattice"], 16440466),
        (["horn", "-n", 5, "--method", "lift"], 2771104),
        (["horn", "-n", 6, "--method", "population"], 151947502948),
        (["resilient(1)", "-n", 6, "--method", "fourier"], 95259103924394),
        (["degree <= 3", "balanced", "-n", 6, "--method", "fourier"], 874731154374),
        (["balanced", "monotone", "-n", 6, "--up-to", "perm", "--method", "matrix"], 951),
        (["matroid", "-n", 6, "--method", "bdd-cubes"], 3807),
        (["unate", "-n", 4, "--method", "sat", "--checkpoint", tmp_path / "run.db"], 2170),
    ):
        done = run("count", *arguments, "--scheduler", cluster.address, **options)
        assert done.stdout == f"{expected}\n", done.stderr
    built = [tuple(line.split()) for line in log.read_text().splitlines()]
    assert len(built) == len(set(built)) >= 4
    assert {int(pid) for pid, _ in built} <= {worker.pid for worker in cluster.workers}
    wait_for(lambda: not any(psutil.Process(w.pid).children() for w in cluster.workers), 10)

    with pytest.raises(bc.ClusterError, match="version mismatch"):
        bc.count("horn", 4, scheduler=cluster.client)


@pytest.mark.long
@pytest.mark.parametrize(
    ("prop", "n", "method"),
    [
        ("unate & balanced", 5, "sat"),
        pytest.param("monotone", 7, "enum", marks=pytest.mark.long),
        pytest.param("monotone", 8, "lattice", marks=pytest.mark.long),
    ],
)
def test_a_worker_is_killed_midway(cluster, prop, n, method):
    cluster.add_workers(2)
    killed_at = []

    def kill_one(label, done, total):
        if total // 8 < done < total and not killed_at:
            killed_at.append(done)
            cluster.workers[0].kill()

    count = bc.count(prop, n, method=method, scheduler=cluster.client, progress=kill_one)
    assert killed_at and count == SEQUENCES[prop, "none"][n]
    assert cluster.client.status == "running"


@pytest.mark.long
def test_a_timeout_frees_the_workers_and_a_lost_scheduler_is_an_error(cluster):
    cluster.add_workers(1)
    worker = psutil.Process(cluster.workers[0].pid)
    with ThreadPoolExecutor() as pool:
        call = pool.submit(bc.count, "unate", 6, method="bdd", client=cluster.client, timeout=4)
        wait_for(worker.children)
        assert isinstance(call.exception(), bc.TimedOutError)
    wait_for(lambda: not worker.children(), 10)

    process = start("count", "monotone", "-n", 6, "--method", "sat", "--scheduler", cluster.address)
    wait_for(worker.children)
    cluster.scheduler.kill()
    done = finish(process, 60)
    assert (done.returncode, done.stdout) == (3, "") and "Traceback" not in done.stderr


@pytest.mark.long
def test_the_lattice_is_refused_by_a_worker_without_room(cluster):
    cluster.add_workers(1, env={"BOOLCOUNT_MEMORY": "100M"})
    for prop in ("monotone & balanced", "monotone & self_dual"):
        with pytest.raises(bc.OutOfMemoryError, match="100 MiB is available"):
            bc.count(prop, 8, scheduler=cluster.client)


@pytest.mark.long
def test_a_workers_own_limit_counts(cluster):
    """Classes at n=8 need 256 MiB, and Dask would pause this worker at 305."""
    cluster.add_workers(1, "--memory-limit", "400MB")
    with pytest.raises(bc.OutOfMemoryError, match="MiB is available"):
        bc.count("monotone & self_dual", 8, scheduler=cluster.client, timeout=60)


@pytest.mark.long
def test_an_unreachable_scheduler():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        done = finish(start("count", "monotone", "-n", 5, "--scheduler", address), 30)
    assert (done.returncode, done.stdout) == (3, "")
    assert "cannot reach the scheduler" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.long
def test_an_estimate_is_the_same_on_a_cluster(cluster):
    asked = {"prop": "horn", "n": 6, "by": "degree", "error": 0.2}
    at_home = bc.approximate(**asked)
    cluster.add_workers(1)
    found = bc.approximate(**asked, scheduler=cluster.address)
    assert found.distribution == at_home.distribution != ()
