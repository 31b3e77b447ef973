"""The service at a path prefix, in this process and behind nginx as the docs configure it."""

import re
from urllib.parse import urljoin

import httpx
import pytest

from app.errors import SettingsError
from app.settings import Settings, read_settings
from tests.api.routes.test_simulations import VIEWS
from tests.api.serving import make_client
from tests.faults.cluster import needs_cluster, nginx
from tests.server import ROOT, Server

KEY = {"Authorization": "Bearer sesame"}


@pytest.mark.parametrize(("text", "prefix"), [("/", ""), ("a", "/a"), ("/a/v1.2/", "/a/v1.2")])
def test_slashes_around_the_prefix_do_not_matter(text, prefix):
    assert Settings(root_path=text).root_path == prefix


@pytest.mark.parametrize("text", ["https://example.com/a", "/a b", "/a/../b", "/a?b", "/a//b"])
def test_an_unusable_prefix_is_named(text):
    with pytest.raises(SettingsError, match=r"CELLMARKET_ROOT_PATH.*/pricing"):
        read_settings(root_path=text)


@pytest.mark.parametrize(
    ("prefix", "arriving"), [("/a/b", ""), ("/a/b", "/a/b"), ("/cat", ""), ("/catalogues", "")]
)
def test_the_proxy_may_take_the_prefix_off_or_leave_it(tmp_path, prefix, arriving):
    with make_client(tmp_path, root_path=prefix, api_keys="sesame") as client:
        for path in ("/", "/health", "/static/icon.svg", "/docs/assets/swagger-ui.css"):
            assert client.get(arriving + path).status_code == 200, path
        assert client.get(f"{arriving}/catalogues").status_code == 401
        reply = client.post(f"{arriving}/catalogues", content=VIEWS, headers=KEY)
        assert reply.headers["location"] == f"{prefix}/catalogues/{reply.json()['id']}"
        assert client.put(f"{arriving}/catalogues", headers=KEY).headers["allow"].endswith("POST")


@needs_cluster
def test_every_link_leads_somewhere_behind_nginx(tmp_path):
    (location,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/operations.md").read_text(), re.S)
    with (
        Server(tmp_path, root_path="/pricing", run_worker=False, preload_kernels=False) as server,
        nginx(location.replace("http://127.0.0.1:8000", server.url)) as proxy,
        httpx.Client(base_url=proxy, trust_env=False, follow_redirects=True, timeout=60) as client,
    ):
        for path in ("/pricing", "/pricing/docs", "/pricing/docs/"):
            page = client.get(path).raise_for_status()
            links = re.findall(r"""(?:href=|src=|url: )["']([^"']+)""", page.text)
            assert len(links) >= 4
            for link in links:
                assert client.get(urljoin(str(page.url), link)).status_code == 200, link
        assert client.get("/pricing/openapi.json").json()["servers"] == [{"url": "/pricing"}]
        larger_than_nginx_allows_by_default = b"{}".ljust(2**21)
        for path, body in (
            ("catalogues", VIEWS),
            ("simulations", larger_than_nginx_allows_by_default),
        ):
            made = client.post(f"/pricing/{path}", content=body, headers={"Origin": proxy})
            assert client.get(made.headers["location"]).json()["id"] == made.json()["id"]
        with server.client() as direct:
            head, got = direct.head("/health"), direct.get("/health")
        assert (head.content, head.headers["content-length"]) == (b"", str(len(got.content)))
