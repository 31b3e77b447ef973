"""The libraries that read files are loaded only when a file is read."""

import subprocess
import sys

PRICING = """
import sys
from pathlib import Path
from fastapi.testclient import TestClient
import app.cli.application
from app.api.application import create_app
from app.settings import Settings

with TestClient(create_app(Settings(run_worker=False, data_dir=Path(sys.argv[1])))) as client:
    client.post("/equilibrium", json={}).raise_for_status()
print(sorted({"polars", "pyogrio", "rasterio"} & set(sys.modules)))
"""


def test_a_server_that_only_prices_loads_none_of_them(tmp_path):
    command = [sys.executable, "-c", PRICING, tmp_path]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)
    assert output.stdout.splitlines()[-1] == "[]"
