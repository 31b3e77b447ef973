"""The OpenAPI document is complete, its examples run, and every reply obeys it."""

import pytest

from tests.api.generated_requests import run_schemathesis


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


@pytest.mark.slow
def test_schemathesis_finds_no_failure_and_no_undocumented_reply(tmp_path, document):
    run, log = run_schemathesis(tmp_path, "examples,fuzzing", examples=20, seed=1)
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr
    answered = {entry["path"] for entry in log if entry.get("status", 500) < 300}
    assert answered >= {path for path in document["paths"] if "{" not in path}
