import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.faults.cluster import Postgres, needs_cluster
from tests.server import ROOT, has_ended

PUBLIC_DATA = Path(os.environ.get("PUBLIC_DATA_DIR", ROOT.parent / "shared" / "data"))

# Two workers take the files in this order. The first need no kernel, and so run while the kernels
# compile. The longest come next, so that the workers end together.
WITHOUT_KERNELS = ("tests/core/", "tests/figures/", "tests/ingest/")
LONGEST = (
    "tests/faults/",
    "tests/test_docs",
    "tests/api/http/test_openapi",
    "tests/web/",
    "tests/sim/",
)
COMPILER = pytest.StashKey[subprocess.Popen]()


def pytest_configure(config):
    # The tests start some hundred processes, and each would compile every module it imports.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.dont_write_bytecode = False
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        config.option.loadscopereorder = False
        command = [sys.executable, "-c", "from app.sim.warm import warm_up; warm_up()"]
        compiler = config.stash[COMPILER] = subprocess.Popen(command, cwd=ROOT)
        config.add_cleanup(lambda: (compiler.kill(), compiler.wait()))


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    if COMPILER in node.config.stash:
        node.workerinput["compiler"] = node.config.stash[COMPILER].pid


def pytest_collection_modifyitems(config, items):
    if os.environ.get("TEST_SLOW") != "1":
        for item in items:
            if item.get_closest_marker("slow"):
                item.add_marker(pytest.mark.skip(reason="a long proof; set TEST_SLOW=1 to run it"))
    if hasattr(config, "workerinput"):
        starts = (*WITHOUT_KERNELS, *LONGEST, "")
        items.sort(key=lambda item: [*map(item.nodeid.startswith, starts)].index(True))


def pytest_runtest_setup(item):
    """Wait for the kernels, or each worker and each of its servers would compile them again."""
    pid = getattr(item.config, "workerinput", {}).get("compiler")
    if pid and not item.nodeid.startswith(WITHOUT_KERNELS):
        while not has_ended(pid):
            time.sleep(0.2)
        del item.config.workerinput["compiler"]


@pytest.fixture(scope="session")
def public_data():
    """The folder of published site lists and viewing reports, which the project does not ship."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public data files are absent; set PUBLIC_DATA_DIR to their folder")
    return PUBLIC_DATA


@pytest.fixture
def small_disk(tmp_path):
    """A folder on a file system of 16 MiB of its own."""
    folder = tmp_path / "disk"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("fills a small tmpfs, which this user may not mount")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.fixture(scope="session")
def postgres():
    if os.environ.get("TEST_CLUSTER") != "1":
        pytest.skip(needs_cluster.kwargs["reason"])
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'new folder' / 'store.db'}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """The whole application in this process, on an empty data folder."""
    from fastapi.testclient import TestClient

    from app.api.application import create_app
    from app.settings import Settings

    settings = Settings(
        data_dir=tmp_path_factory.mktemp("data"),
        database_url=None,
        dask_scheduler=None,
        api_keys=None,
    )
    with TestClient(create_app(settings), base_url="http://127.0.0.1") as test_client:
        yield test_client
