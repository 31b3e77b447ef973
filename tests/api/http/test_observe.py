import json
import logging
import re

import pytest

from app.logs import JsonFormatter
from tests.api.serving import make_client, samples, total


@pytest.fixture
def client(tmp_path):
    with make_client(tmp_path) as client:
        yield client


@pytest.fixture
def log(caplog):
    caplog.handler.setFormatter(JsonFormatter())
    caplog.set_level(logging.INFO, "app")
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def test_a_request_is_logged_under_the_id_it_returns(client, log):
    client.get("/health")
    reply = client.get("/coverage?fraction=sesame", headers={"Authorization": "Bearer sesame"})
    (entry,) = log()
    assert entry["request_id"] == reply.headers["x-request-id"]
    assert (entry["method"], entry["path"], entry["status"]) == ("GET", "/coverage", 422)
    assert "sesame" not in str(entry)


def test_a_path_cannot_write_its_own_log_lines(client, log):
    client.get("/a%0Ab%1B%25s" + "c" * 1000)
    (entry,) = log()
    assert entry["message"].startswith("GET /a%0Ab%1B%25sc")
    assert len(entry["path"]) < 300


def test_a_harmless_id_is_kept(client):
    reply = client.get("/health", headers={"X-Request-ID": "tool-7:a.b_c"})
    assert reply.headers["x-request-id"] == "tool-7:a.b_c"


@pytest.mark.parametrize("sent", ["", "a b", 'a"', "<script>", "=1+1", "a" * 65])
def test_any_other_id_is_replaced(client, sent):
    reply = client.get("/health", headers={"X-Request-ID": sent})
    assert re.fullmatch("[0-9a-f]{16}", reply.headers["x-request-id"])


def test_a_failure_has_an_id_and_is_counted(client):
    client.app.add_api_route("/broken", lambda: 1 / 0)
    reply = client.get("/broken")
    assert (reply.status_code, reply.json()["code"]) == (500, "internal_error")
    assert reply.headers["x-request-id"]
    assert total(client, "requests_total", route="/broken", status="500") == 1


def test_callers_cannot_add_label_values(client):
    for number in range(5):
        client.get(f"/layouts/{number}")
        client.get(f"/nowhere/{number}")
        client.request(f"VERB{number}", "/health")
    assert {tuple(s.labels.values()): s.value for s in samples(client, "requests_total")} == {
        ("GET", "/layouts/{id}", "404"): 5,
        ("GET", "other", "404"): 5,
        ("other", "/health", "405"): 5,
    }


def test_text_that_is_not_unicode_is_still_logged():
    record = logging.makeLogRecord({"msg": "file %s", "args": ("\udcff",), "levelname": "INFO"})
    assert json.loads(JsonFormatter().format(record))["message"] == "file \udcff"
