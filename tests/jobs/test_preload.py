"""Real processes that start with an empty or damaged kernel cache."""

import json
import shutil
import signal
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from numba.core.caching import UserProvidedCacheLocator

from app.sim.poisson import direct
from app.sim.warm import warm_up
from tests.faults.cluster import Process, wait_for
from tests.server import ROOT, Server, has_ended


def compiler_of(process):
    def look():
        with suppress(psutil.NoSuchProcess):  # Some libraries run a program as they load.
            return [child for child in psutil.Process(process.pid).children() if child.nice() == 19]

    (child,) = wait_for(look)
    return child


def messages(log):
    return [json.loads(line)["message"] for line in log.read_text().splitlines()]


def copy_kernels(cache):
    """This process's compiled kernels, laid out for NUMBA_CACHE_DIR."""
    warm_up()
    for source in (ROOT / "app" / "sim").rglob("__init__.py"):
        subfolder = UserProvidedCacheLocator.get_suitable_cache_subpath(str(source))
        used = Path(direct.draw_covering_ranks.stats.cache_path)
        folder = (
            source.parent / used.name if used.name == "__pycache__" else used.parent / subfolder
        )
        if folder.is_dir():
            shutil.copytree(folder, cache / subfolder)


@pytest.mark.slow
def test_a_server_prices_while_a_child_mends_the_cache_and_a_worker_then_only_loads(tmp_path):
    copy_kernels(tmp_path / "cache")
    for index in tmp_path.glob("cache/*/*fold_ranks*.nbi"):
        index.write_bytes(b"")
    server = Server(tmp_path)
    worker = Process(tmp_path / "worker.log", "app", "worker", data_dir=tmp_path)
    for process in (server, worker):
        process.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    with server, server.client() as client:
        child = compiler_of(server.process)
        child.suspend()
        assert client.post("/equilibrium").is_success
        child.resume()
        # The child gets next to no time on a busy machine.
        wait_for(lambda: "The kernels are ready." in server.log.read_text(), 1800)
    with worker:
        wait_for(lambda: "kernels" in worker.log.read_text())
    assert messages(worker.log) == ["The kernels are ready."]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.slow
def test_the_child_ends_with_its_parent(tmp_path, number):
    worker = Process(tmp_path / "worker.log", "app", "worker", data_dir=tmp_path)
    worker.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    with worker:
        child = compiler_of(worker.process)
        worker.process.send_signal(number)
        assert worker.process.wait(60) == (0 if number == signal.SIGTERM else -number)
        wait_for(lambda: has_ended(child.pid))
    assert messages(worker.log) == ["Compiling the kernels in the background."]
    assert not list(tmp_path.glob("cache/**/*chebyshev*")), "it went on to its last kernel"
