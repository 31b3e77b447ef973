import gzip

import pytest

from app import limits
from tests.api.http.test_problems import refusal
from tests.api.limit_cases import UPLOADS, small_cases
from tests.api.routes.test_simulations import SITES

CASES = list(small_cases("LAYOUT"))


@pytest.fixture(scope="module")
def layout_id(client):
    return client.post("/layouts", content=SITES).json()["id"]


@pytest.mark.parametrize("case", CASES, ids=[f"{case.path} {case.name}" for case in CASES])
def test_a_request_past_a_limit_is_refused_at_its_field(client, layout_id, case):
    problem = refusal(client.post(case.path, content=case.body.replace("LAYOUT", layout_id)))
    assert problem["errors"][0]["pointer"].startswith(case.pointer), problem


def test_every_route_with_a_body_refuses_one_that_is_declared_too_large(client):
    paths = client.get("/openapi.json").json()["paths"]
    taking = [path for path, methods in paths.items() if "requestBody" in methods.get("post", {})]
    assert set(taking) >= {case.path for case in CASES}
    for path in taking:
        is_file = path in (*UPLOADS, "/studies/open")
        most = limits.MAX_UPLOAD_BYTES if is_file else limits.MAX_JSON_BYTES
        refusal(client.post(path, headers={"Content-Length": str(most + 1)}), 413)
        assert "413" in paths[path]["post"]["responses"], path


@pytest.mark.parametrize("path", UPLOADS)
def test_every_upload_is_limited_after_decompression(client, monkeypatch, path):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 2**20)
    refusal(client.post(path, content=gzip.compress(b"1,2\n" * (2**18 + 1))), 413)
