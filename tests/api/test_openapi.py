"""The OpenAPI document is complete, its examples run, and every reply obeys it."""

import subprocess
import sys

import pytest

from tests.server import Server


@pytest.fixture(scope="module")
def document(client):
    return client.get("/openapi.json").json()


def operations(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield f"{method} {path}", operation


def test_every_field_and_parameter_is_described(document):
    bare = [
        f"{name}.{field}"
        for name, schema in document["components"]["schemas"].items()
        for field, details in schema.get("properties", {}).items()
        if not details.get("description")
    ]
    for name, operation in operations(document):
        bare += [] if operation.get("description") else [name]
        bare += [
            f"{name} {p['name']}"
            for p in operation.get("parameters", [])
            if not p.get("description")
        ]
    assert bare == []


def test_every_route_documents_its_errors_as_problems(document):
    for name, operation in operations(document):
        errors = [reply for status, reply in operation["responses"].items() if status >= "400"]
        assert errors, name
        assert all(list(reply["content"]) == ["application/problem+json"] for reply in errors), name


def test_every_json_example_runs(client, document):
    ran = set()
    for name, operation in operations(document):
        content = operation.get("requestBody", {}).get("content", {})
        for example in content.get("application/json", {}).get("examples", {}).values():
            reply = client.post(name.split()[1], json=example["value"])
            assert reply.is_success, reply.text
            ran.add(name.split()[1])
    assert ran >= {
        "/equilibrium",
        "/quote",
        "/sweep",
        "/storage-plan",
        "/placement",
        "/simulations",
    }


def test_swagger_ui_comes_from_the_package(client):
    page = client.get("/docs").text
    assert "://" not in page
    for asset in ("swagger-ui-bundle.js", "swagger-ui.css"):
        assert f"/docs/assets/{asset}" in page
        assert client.get(f"/docs/assets/{asset}").is_success


def test_schemathesis_finds_no_failure_and_no_undocumented_reply(tmp_path):
    conformances = ["status_code", "content_type", "response_schema", "response_headers"]
    checks = ",".join(["not_a_server_error", *(f"{kind}_conformance" for kind in conformances)])
    with Server(tmp_path / "data") as server:
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        options = [
            "--checks",
            checks,
            "--max-examples",
            "30",
            "--seed",
            "1",
            "--suppress-health-check",
            "all",
            "--request-timeout",
            "120",
        ]
        run = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr
