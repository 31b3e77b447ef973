import json

import pytest

from app import limits

A = {"name": "a", "share": 1}
SWEEP = {"parameter": "cache.size", "values": [1]}


def refusal(reply, status=422):
    assert reply.status_code == status, reply.text[:300]
    assert reply.headers["content-type"] == "application/problem+json"
    problem = reply.json()
    assert problem["status"] == status
    return problem


@pytest.mark.parametrize(
    ("route", "body", "pointer", "cause"),
    [
        ("/equilibrium", {"network": {"alpha": 3}}, "/network/alpha", "`path_loss_exponent`"),
        ("/equilibrium", {"gamma": 1}, "/gamma", "`retailers.zipf_exponent`"),
        ("/equilibrium", {"site_density": 1}, "/site_density", "`network.site_density`"),
        ("/equilibrium", {"catalog": {}}, "/catalog", "`catalogue`"),
        ("/equilibrium", {"a/b~": 1}, "/a~1b~0", "Expected one of: network"),
        ("/equilibrium", {"retailers": [{**A, "shares": 1}]}, "/retailers/0/shares", "`share`"),
        (
            "/equilibrium",
            {"network": {"path_loss_exponent": 2}},
            "/network/path_loss_exponent",
            "2.05",
        ),
        (
            "/equilibrium",
            {"network": {"sinr_threshold_db": 41}},
            "/network/sinr_threshold_db",
            "40",
        ),
        (
            "/equilibrium",
            {"network": {"sinr_threshold": 1, "sinr_threshold_db": 0}},
            "/network/sinr_threshold_db",
            "not both",
        ),
        (
            "/equilibrium",
            {"network": {"site_density": 1, "layout_id": "x"}},
            "/network/layout_id",
            "not both",
        ),
        ("/equilibrium", {"network": {"layout_id": "x"}}, "/network/layout_id", "layout"),
        ("/equilibrium", {"catalogue": {"id": "x"}}, "/catalogue/id", "catalogue"),
        (
            "/equilibrium",
            {"catalogue": {"videos": 2, "views": [1, 2]}},
            "/catalogue/views",
            "not both",
        ),
        ("/equilibrium", {"catalogue": {"views": [0, 0]}}, "/catalogue/views", "at least one"),
        ("/equilibrium", {"catalogue": {"views": [1, -2]}}, "/catalogue/views/1", "at least 0"),
        ("/equilibrium", {"catalogue": {"videos": 2_000_001}}, "/catalogue/videos", "2000000"),
        ("/equilibrium", {"cache": {"size": True}}, "/cache/size", "number"),
        ("/equilibrium", {"cache": {"size": float("nan")}}, "/cache/size", "finite"),
        ("/equilibrium", {"cache": {"size": 10**400}}, "/cache/size", "number"),
        ("/equilibrium", {"retailers": []}, "/retailers", "at least 1"),
        ("/equilibrium", {"retailers": [A, A]}, "/retailers/1/name", "twice"),
        ("/equilibrium", {"retailers": [{"name": "a", "share": 0}]}, "/retailers", "above 0"),
        ("/equilibrium", {"retailers": {"count": 100_001}}, "/retailers/count", "100000"),
        (
            "/equilibrium",
            {"retailers": {"count": 1001}, "economics": {"surcharge": 2}},
            "/retailers/count",
            "1,000",
        ),
        ("/equilibrium", [], "", "object"),
        ("/equilibrium", {"retailers": 15}, "/retailers", "or a list"),
        ("/equilibrium", {"retailers": {"A": 60}}, "/retailers/A", "count, zipf_exponent. "),
        ("/equilibrium", {"retailers": [{**A, "note": 1}]}, "/retailers/0/note", "name, share"),
        ("/equilibrium", {"network": {"sinr_threshold": -20}}, "/network/sinr_threshold", "_db"),
        ("/quote", {"prices": [1, 2]}, "/prices", "15 retailers"),
        ("/quote", {"prices": -1}, "/prices", "at least 0"),
        ("/quote", {"prices": 1, "cache": {}}, "/cache", "`scenario.cache`"),
        ("/sweep", SWEEP | {"parameter": "cache.sise"}, "/parameter", "`cache.size`"),
        ("/sweep", SWEEP | {"parameter": "alpha"}, "/parameter", "`network.path_loss_exponent`"),
        ("/sweep", SWEEP | {"parameter": "scheme"}, "/parameter", "not a numeric field"),
        ("/sweep", SWEEP | {"values": [5, 0]}, "/values/1", "at least 1"),
        ("/sweep", SWEEP | {"values": [1] * 2001}, "/values", "2000"),
        ("/sweep", {"parameter": "retailers.count", "values": [2.5]}, "/values/0", "integer"),
        (
            "/sweep",
            {"scenario": {"retailers": [A]}, "parameter": "retailers.count", "values": [2]},
            "/parameter",
            "retailers.0.share",
        ),
        (
            "/sweep",
            {"scenario": {"retailers": [A]}, "parameter": "retailers.0.share", "values": [0]},
            "/values/0",
            "every share",
        ),
        ("/storage-plan", {}, "/cost_per_slot", "or `cost_per_gb`"),
        ("/placement", {"fraction": 1.5}, "/fraction", "at most 1"),
    ],
)
def test_bad_input_names_the_field_and_the_cause(client, route, body, pointer, cause):
    (error,) = refusal(client.post(route, content=json.dumps(body)))["errors"]
    assert error["pointer"] == pointer
    assert cause in error["detail"]


@pytest.mark.parametrize(
    ("query", "pointer", "cause"),
    [
        ("alpha=3", "/alpha", "`path_loss_exponent`"),
        ("tau=0.5", "/tau", "`fraction`"),
        ("fraction=inf", "/fraction", "finite"),
        ("fraction=0.1&fraction=0.2", "/fraction", "more than once"),
        ("sinr_threshold=1&sinr_threshold_db=0", "/sinr_threshold_db", "not both"),
        ("catalogue_id=x", "/catalogue_id", "catalogue"),
        ("layout_id=x", "/layout_id", "layout"),
    ],
)
def test_a_bad_query(client, query, pointer, cause):
    (error,) = refusal(client.get(f"/coverage?{query}"))["errors"]
    assert error["pointer"] == pointer
    assert cause in error["detail"]


def test_a_query_on_a_route_that_takes_none_is_not_ignored(client):
    assert (
        refusal(client.post("/equilibrium?scheme=uniform", json={}))["errors"][0]["pointer"]
        == "/scheme"
    )


@pytest.mark.parametrize("body", [b"{", b"\xff{}", b'{"scheme": "\\ud800"}', b"[" * 100_000])
def test_malformed_json(client, body):
    assert refusal(client.post("/equilibrium", content=body))["code"] == "malformed_json"


def test_a_repeated_member_is_not_dropped(client):
    body = b'{"cache": {"size": 5}, "cache": {"placement": "popularity"}}'
    assert '"cache" is given twice' in refusal(client.post("/equilibrium", content=body))["detail"]


def test_bodies_as_curl_and_windows_send_them(client):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    for body in (b"", b"{}", b'\xef\xbb\xbf{"retailers": {"count": 1.5e1}}'):
        assert client.post("/equilibrium", content=body, headers=form).json()["participants"] == 15


def test_a_body_over_the_limit_is_refused_with_or_without_a_length(client):
    body = b" " * (limits.MAX_JSON_BYTES + 1)
    for content in (body, iter([body[:9], body[9:]])):
        assert (
            refusal(client.post("/equilibrium", content=content), 413)["code"] == "body_too_large"
        )


def test_too_many_values_are_refused_but_punctuation_in_names_is_not(client):
    crowded = b'{"catalogue": {"views": [' + b"1," * 10_000_000 + b"1]}}"
    assert "more values" in refusal(client.post("/equilibrium", content=crowded))["detail"]
    retailers = [{"name": f'{i}\\"' + ":," * 90, "share": 1} for i in range(15_000)]
    assert client.post("/equilibrium", json={"retailers": retailers}).status_code == 200


def test_too_much_combined_work_says_what_to_reduce(client):
    scenario = {
        "retailers": {"count": 1000},
        "cache": {"placement": "popularity"},
        "catalogue": {"videos": 2_000_000},
    }
    problem = refusal(
        client.post("/sweep", json=SWEEP | {"scenario": scenario, "values": [9] * 2000})
    )
    assert problem["code"] == "too_much_work"
    assert "fewer values" in problem["detail"]


def test_unknown_routes_and_methods_are_problems_too(client):
    assert refusal(client.get("/nowhere"), 404)["code"] == "not_found"
    reply = client.get("/equilibrium")
    assert (refusal(reply, 405)["code"], reply.headers["allow"]) == ("method_not_allowed", "POST")


def test_allow_names_every_method_of_a_path(client):
    paths = client.get("/openapi.json").json()["paths"]
    for path, operations in (paths | {"/": ["get"], "/static/icon.svg": ["get"]}).items():
        methods = {*map(str.upper, operations), *(["HEAD"] if "get" in operations else [])}
        reply = client.put(path)
        assert (reply.status_code, set(reply.headers["allow"].split(", "))) == (405, methods), path


@pytest.mark.parametrize("path", ["/health", "/coverage", "/layouts/x", "/", "/equilibrium"])
def test_head_is_answered_as_get_is(client, path):
    got, head = (client.request(m, path, headers={"X-Request-ID": "a"}) for m in ("GET", "HEAD"))
    assert (head.status_code, head.headers) == (got.status_code, got.headers)
