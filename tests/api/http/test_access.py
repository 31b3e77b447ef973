import pytest

from app.api.http.access import guard_for
from app.errors import SettingsError
from app.settings import Settings
from tests.api.serving import make_client

OPEN = ["/docs", "/docs/assets/swagger-ui.css", "/openapi.json", "/fields", "/health"]


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    with make_client(tmp_path_factory.mktemp("data"), api_keys=" first-key, second-key,") as client:
        yield client


@pytest.fixture(scope="module")
def keyless(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    with make_client(folder, allowed_hosts="Prices.example.com, cellmarket:8000") as client:
        yield client


def guarded_operations(client):
    paths = client.get("/openapi.json").json()["paths"]
    found = [
        (method, path, operation)
        for path in paths.keys() - {"/", "/fields", "/health", "/ready"}
        for method, operation in paths[path].items()
    ]
    assert len(found) > 15
    return found


def test_every_route_needs_a_key_and_says_so(locked):
    for method, path, operation in guarded_operations(locked):
        reply = locked.request(method, path.replace("{id}", "x"))
        assert (reply.status_code, reply.json()["code"]) == (401, "unauthorized"), path
        assert reply.headers["www-authenticate"] == "Bearer"
        assert operation["security"] == [{"key": []}]
        assert {"401", "403"} <= operation["responses"].keys()


def test_every_route_refuses_other_sites(keyless):
    for method, path, operation in guarded_operations(keyless):
        reply = keyless.request(method, path, headers={"Origin": "https://other.example"})
        assert (reply.status_code, reply.json()["code"]) == (403, "origin_not_allowed"), path
        assert {} in operation["security"]


@pytest.mark.parametrize("path", OPEN)
def test_open_paths_need_nothing(locked, keyless, path):
    assert locked.get(path).status_code == 200
    assert keyless.get(path, headers={"Host": "balancer.internal"}).status_code == 200


def test_readiness_needs_no_key(locked):
    assert locked.get("/ready").json()["code"] == "no_worker"


@pytest.mark.parametrize("path", ["/static/%2e%2e/layouts", "/docs/assets/..%2f..%2flayouts"])
def test_an_open_folder_leads_nowhere_else(locked, path):
    assert locked.get(path).status_code == 404


@pytest.mark.parametrize(
    ("header", "status"),
    [
        (b"Bearer first-key", 200),
        (b"bearer  second-key", 200),
        (b"Bearer first-ke", 401),
        (b"Bearer FIRST-KEY", 401),
        (b"Bearer first-key, second-key", 401),
        (b"Bearer ", 401),
        (b"Bearer", 401),
        (b"Bearer \xc3\xa9", 401),
        (b"Basic first-key", 401),
        (b"first-key", 401),
    ],
)
def test_only_a_whole_key_opens(locked, header, status):
    reply = locked.get("/coverage", headers={b"Authorization": header})
    assert reply.status_code == status
    assert "first-k" not in reply.text


def test_a_key_holder_may_use_any_host_name(locked):
    headers = {"Authorization": "Bearer first-key", "Host": "any.example"}
    assert locked.get("/coverage", headers=headers).status_code == 200


@pytest.mark.parametrize("keys", ["", " ", ",", " , ,", '""', "sesame one", "fine,sesamé"])
def test_unusable_keys_stop_the_service_and_are_not_quoted(keys):
    with pytest.raises(SettingsError, match="CELLMARKET_API_KEYS") as caught:
        guard_for(Settings(api_keys=keys))
    assert "sesam" not in caught.value.detail


def test_an_empty_variable_does_not_turn_keys_off(monkeypatch):
    monkeypatch.setenv("CELLMARKET_API_KEYS", "")
    with pytest.raises(SettingsError, match="holds no key"):
        guard_for(Settings())


@pytest.mark.parametrize("hosts", ["*", "*.example.com", "https://example.com", "a b"])
def test_unusable_host_names_stop_the_service(hosts):
    with pytest.raises(SettingsError, match="CELLMARKET_ALLOWED_HOSTS"):
        guard_for(Settings(api_keys=None, allowed_hosts=hosts))


@pytest.mark.parametrize(
    "host",
    [
        *("testserver", "localhost", "LOCALHOST:9000", "localhost.:1", "prices.localhost"),
        *("127.0.0.1:18000", "[::1]:8000", "192.0.2.7", "prices.example.com:443", "cellmarket"),
    ],
)
def test_own_host_names_are_served(keyless, host):
    assert keyless.get("/coverage", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host",
    [
        *("other.example", "other", "localhost.other.example", "127.0.0.1.other.example:8000"),
        *("notlocalhost", "x.prices.example.com", "localhost@other.example", "[::1", ""),
    ],
)
def test_a_rebound_name_is_refused(keyless, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    reply = keyless.get("/layouts", headers=headers)
    assert (reply.status_code, reply.json()["code"]) == (403, "host_not_allowed")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "http://localhost:8000"}, 200),
        ({"Origin": "https://prices.example.com"}, 200),
        ({"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "http://192.0.2.7:8000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403),
    ],
)
def test_a_post_is_judged_by_its_origin_not_its_content_type(keyless, headers, status):
    headers = {"Host": "localhost:8000", "Content-Type": "text/plain", **headers}
    assert keyless.post("/equilibrium", content="{}", headers=headers).status_code == status


@pytest.mark.parametrize(("use", "status"), [("document", 200), ("script", 403), ("iframe", 403)])
def test_another_site_may_link_but_not_embed(keyless, use, status):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use}
    assert keyless.get("/coverage", headers=headers).status_code == status
