import os
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import boolcount as bc
from boolcount.planning.methods import METHODS, methods_for
from boolcount.solvers import process
from boolcount.work.runner import Runner

from .support import query

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def kernels(tmp_path_factory):
    """Two workers would each compile the same kernels at once. So each begins with its own half."""
    if os.environ.get("PYTEST_XDIST_WORKER") == "gw0":
        bc.count("horn", 4, method="lift")
    elif os.environ.get("PYTEST_XDIST_WORKER") == "gw1":
        bc.count("horn", 5, method="enum")
        bc.certify("horn", 2, tmp_path_factory.mktemp("kernels") / "proof")


@pytest.fixture(scope="session")
def solver_pool():
    yield (pool := process._Pool())
    pool.close()


@pytest.fixture(autouse=True)
def shared_solvers(request, monkeypatch, solver_pool):
    """Starting a solver takes longer than most counts here, so calls share the processes."""
    if not request.node.get_closest_marker("own_solvers"):
        lent = SimpleNamespace(ask=solver_pool.ask, close=lambda: None)
        monkeypatch.setattr(process, "_Pool", lambda: lent)


@pytest.fixture(scope="session")
def runner():
    """One run for many tests, so that they share its tables."""
    with Runner(jobs=2) as shared:
        yield shared


@pytest.fixture(scope="session")
def by(runner):
    """by(method, property, n, ...) is that method's Run."""

    def count(method, *args, **kwargs):
        asked = query(*args, **kwargs)
        if (chosen := METHODS[method](asked)).refusal:  # it may need its reduction
            (chosen,) = methods_for(asked, [method])
        assert chosen.refusal is None
        return runner.supervise(lambda: chosen.run(runner))

    return count


@pytest.fixture(scope="session")
def total(runner):
    return lambda job: runner.supervise(lambda: runner.total(job))
