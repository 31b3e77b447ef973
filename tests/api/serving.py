"""The application with chosen settings, in this process."""

from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from app.api.application import create_app
from app.settings import Settings


def make_client(data_dir, **settings):
    quiet = {"run_worker": False, "database_url": None, "dask_scheduler": None, "api_keys": None}
    app = create_app(Settings(data_dir=data_dir, **quiet | settings))
    return TestClient(app, raise_server_exceptions=False)


def samples(client, name, **labels):
    """The samples of one metric that have these labels."""
    return [
        sample
        for family in text_string_to_metric_families(client.get("/metrics").text)
        for sample in family.samples
        if sample.name == f"cellmarket_{name}" and labels.items() <= sample.labels.items()
    ]


def total(client, name, **labels):
    return sum(sample.value for sample in samples(client, name, **labels))
