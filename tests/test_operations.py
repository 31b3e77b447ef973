"""The operations page and the container files say what the code does."""

import re

import yaml

from app import limits
from app.settings import Settings
from tests.api.serving import make_client
from tests.server import ROOT

PAGE = (ROOT / "docs" / "operations.md").read_text("utf-8")
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text("utf-8"))["services"]
VARIABLES = {f"CELLMARKET_{name.upper()}": field for name, field in Settings.model_fields.items()}


def test_every_setting_is_listed_with_its_default():
    listed = dict(re.findall(r"^\| `(CELLMARKET_\w+)` \| (?:`(.*?)` )?\|", PAGE, re.MULTILINE))
    assert listed == {
        name: "" if field.default is None else str(field.default).lower()
        for name, field in VARIABLES.items()
    }


def test_every_limit_is_listed():
    table = PAGE.partition("## Limits")[2]
    stated = {float(text.replace(",", "")) for text in re.findall(r"\d[\d,]*(?:\.\d+)?", table)}
    for name, value in vars(limits).items():
        if name.isupper():
            forms = {value / 2**20, value / 2**30} if name.endswith("_BYTES") else {value}
            assert forms & stated, name


def test_every_metric_is_listed(tmp_path):
    with make_client(tmp_path) as client:
        served = set(re.findall(r"# TYPE (\w+)", client.get("/metrics").text))
    named = set(re.findall(r"`(cellmarket_\w+)`", PAGE))
    assert {name for name in served if not name.endswith("_created")} == named


def test_compose_publishes_only_the_api_on_loopback():
    published = {name: service["ports"] for name, service in COMPOSE.items() if "ports" in service}
    assert published.keys() == {"api", "cluster-api"}
    assert all(port.startswith("127.0.0.1:") for ports in published.values() for port in ports)
    assert [name for name, service in COMPOSE.items() if "profiles" not in service] == ["api"]


def test_compose_gives_dask_and_docker_the_same_memory_limit():
    command, deploy = COMPOSE["dask-worker"]["command"], COMPOSE["dask-worker"]["deploy"]
    assert command[command.index("--memory-limit") + 1] == deploy["resources"]["limits"]["memory"]


def test_the_container_files_name_real_settings():
    for file in ("Dockerfile", "docker-compose.yml", "docs/operations.md", "docs/databases.md"):
        named = set(re.findall(r"CELLMARKET_\w+", (ROOT / file).read_text("utf-8")))
        assert named <= VARIABLES.keys(), file
