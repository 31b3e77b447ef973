import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.server import Server
from tests.web.workbench import PATIENCE_MS, Workbench

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


# Not for the session: Playwright keeps an event loop running, which other tests cannot share.
@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        paths = [*map(shutil.which, BROWSERS), playwright.chromium.executable_path]
        path = next((path for path in paths if path and Path(path).exists()), None)
        if path is not None:
            expect.set_options(timeout=PATIENCE_MS)
            yield playwright.chromium.launch(executable_path=path)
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


@pytest.fixture
def bench(browser, server):
    """A browser tab. A script error, a breach of the policy or an outside request fails a test."""
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        workbench = Workbench(context.new_page(), server.url)
        yield workbench
    assert workbench.faults == []
