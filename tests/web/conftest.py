import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.server import Server
from tests.web.workbench import EXAMPLES, PATIENCE_MS, Workbench

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


# Not for the session: Playwright keeps an event loop running, which other tests cannot share.
@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        paths = [*map(shutil.which, BROWSERS), playwright.chromium.executable_path]
        path = next((path for path in paths if path and Path(path).exists()), None)
        if path is not None:
            expect.set_options(timeout=PATIENCE_MS)
            yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
            return
    give_up = pytest.fail if os.environ.get("TEST_BROWSER") == "1" else pytest.skip
    give_up("there is no Chromium on PATH; install it to test the page")


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("page")) as running:
        yield running


@pytest.fixture
def api(server):
    with server.client() as client:
        yield client


@pytest.fixture(scope="package")
def tab(browser, server):
    """One tab serves every test, since a new one costs several seconds."""
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        yield context.new_page()


@pytest.fixture
def bench(tab, server):
    """The page. A script error, a breach of the policy or an outside request fails a test."""
    workbench = Workbench(tab, server.url)
    yield workbench
    workbench.close()
    assert workbench.faults == []


@pytest.fixture(scope="package")
def town(server):
    """The part of a link that uses a stored list of 60 sites."""
    rows = (EXAMPLES / "synthetic_sites.csv").read_text().splitlines()[:61]
    with server.client() as client:
        stored = client.post("/layouts", params={"name": "Town"}, content="\n".join(rows))
    return f"network.layout_id={stored.json()['id']}"
