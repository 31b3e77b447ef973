import os
from pathlib import Path

import pytest

from tests.server import ROOT

PUBLIC_DATA = Path(os.environ.get("PUBLIC_DATA_DIR", ROOT.parent / "shared" / "data"))


@pytest.fixture(scope="session")
def public_data():
    """The folder of published site lists and viewing reports, which the project does not ship."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public data files are absent; set PUBLIC_DATA_DIR to their folder")
    return PUBLIC_DATA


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
