import importlib
import json

import pytest

from app.ingest.demand import polygons, raster, raster_process


@pytest.fixture(autouse=True)
def without_child_processes(monkeypatch):
    """Starting a child costs more than any test here. tests/api/test_demand_maps.py starts them."""

    def run_here(module, request, data, *_):
        return b"".join(
            importlib.import_module(module)._work(json.loads(json.dumps(request)), data)
        )

    monkeypatch.setattr(raster_process, "seal", lambda: None)
    for module in (polygons, raster):
        monkeypatch.setattr(module, "run_child", run_here)
