import pytest

from app.api.http.access import guard_for
from app.errors import SettingsError
from app.settings import Settings
from tests.api.serving import make_client

TOOL = "https://tool.example"
FROM_TOOL = {"Origin": TOOL, "Sec-Fetch-Site": "cross-site"}
ASKING = {
    "Access-Control-Request-Method": "POST",
    "Access-Control-Request-Headers": "authorization,content-type,idempotency-key",
}
KEY = {"Authorization": "Bearer sesame"}
ALLOW = "access-control-allow-origin"


@pytest.fixture(scope="module", params=[None, "sesame"], ids=["keyless", "keys"])
def client(request, tmp_path_factory):
    settings = {"cors_origins": "http://localhost:3000, HTTPS://Tool.example:443/"}
    with make_client(tmp_path_factory.mktemp("data"), api_keys=request.param, **settings) as client:
        yield client


def test_a_listed_site_passes_the_preflight_and_reads_the_reply(client):
    preflight = client.options("/simulations", headers=FROM_TOOL | ASKING)
    assert (preflight.status_code, preflight.headers[ALLOW]) == (200, TOOL)
    assert "idempotency-key" in preflight.headers["access-control-allow-headers"]
    reply = client.post("/simulations", headers=FROM_TOOL | KEY)
    assert (reply.status_code, reply.headers[ALLOW]) == (202, TOOL)
    assert "Location" in reply.headers["access-control-expose-headers"]
    assert "Origin" in reply.headers["vary"]


def test_it_reads_errors_too(client):
    client.app.add_api_route("/broken", lambda: 1 / 0)
    for path, headers in (("/broken", KEY), ("/coverage?a=1", KEY), ("/nowhere", {})):
        reply = client.get(path, headers=FROM_TOOL | headers)
        assert (reply.is_error, reply.headers[ALLOW]) == (True, TOOL)


@pytest.mark.parametrize("origin", ["http://tool.example", f"{TOOL}.other.example", "null"])
def test_any_other_site_is_refused(client, origin):
    headers = FROM_TOOL | {"Origin": origin}
    preflight = client.options("/equilibrium", headers=headers | ASKING)
    assert (preflight.status_code, preflight.json()["code"]) == (403, "origin_not_allowed")
    reply = client.post("/equilibrium", headers=headers)
    assert reply.status_code in (401, 403)
    assert ALLOW not in {*preflight.headers, *reply.headers}


@pytest.mark.parametrize(("origins", "allowed"), [("", None), ("*", "*")])
def test_it_is_off_by_default_and_never_replaces_a_key(tmp_path, origins, allowed):
    with make_client(tmp_path, api_keys="sesame", cors_origins=origins) as client:
        assert client.options("/coverage", headers=FROM_TOOL | ASKING).headers.get(ALLOW) == allowed
        assert client.get("/coverage", headers=FROM_TOOL).status_code == 401


@pytest.mark.parametrize("origins", ["*", "tool.example", f"{TOOL}/page", "https://*.example"])
def test_unusable_origins_stop_the_service(origins):
    with pytest.raises(SettingsError, match="CELLMARKET_CORS_ORIGINS"):
        guard_for(Settings(api_keys=None, cors_origins=origins))
