"""The page as its user sees it: fields by their labels, and results by their names."""

import csv
import io
import re

from playwright.sync_api import expect

from tests.server import ROOT

PATIENCE_MS = 90_000
EXAMPLES = ROOT / "examples"


def number(text):
    return float(text.replace(",", "").removesuffix("%"))


class Workbench:
    def __init__(self, page, url):
        self.page, self.url, self.faults = page, url, []
        self.view = page.get_by_role("tabpanel")
        self.result = self.view.locator(".result")
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("console", self._note_message)
        page.on("request", self._note_request)

    def _note_message(self, message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.faults.append(message.text)

    def _note_request(self, request):
        if not request.url.startswith((f"{self.url}/", "data:", "blob:")):
            self.faults.append(f"a request left the server: {request.url}")

    def open(self, fragment="", state="current"):
        self.page.goto(f"{self.url}/#{fragment}")
        self.wait(state)

    def follow_link(self, fragment, state="current"):
        """Open a link in the page that is already loaded, which is quicker."""
        script = """hash => new Promise((done) => {
            addEventListener("hashchange", () => done(), { once: true });
            location.hash = hash;
        })"""
        self.page.evaluate(script, fragment)
        self.wait(state)

    def wait(self, state="current"):
        expect(self.result).not_to_have_attribute("data-state", "pending")
        assert self.result.get_attribute("data-state") == state, self.result.inner_text()

    def update(self, state="current"):
        """Wait as `wait` does. A view that was slow to answer has to be asked again."""
        expect(self.result).not_to_have_attribute("data-state", "pending")
        if (button := self.result.get_by_role("button", name="Update")).count():
            button.click()
        self.wait(state)

    def go(self, tab):
        self.page.get_by_role("tab", name=tab).click()

    def field(self, label):
        """The visible control whose label starts so."""
        return self.page.get_by_label(re.compile(f"^{label}")).filter(visible=True).first

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def tile(self, label):
        term = self.page.get_by_text(label, exact=True)
        return self.view.locator(".tile", has=term).locator(".value")

    def card(self, title):
        return self.view.locator(".card", has=self.page.get_by_role("heading", name=title))

    def rows(self, title):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
        return self.card(title).locator("tbody tr").evaluate_all(script)

    def chart(self, title):
        """{label: data} of what a chart draws."""
        script = "canvas => Chart.getChart(canvas).data.datasets.map(set => [set.label, set.data])"
        return dict(self.card(title).locator("canvas").evaluate(script))

    def upload(self, title, content, name="file.csv"):
        self.go("Data")
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        self.card(title).locator("input[type=file]").set_input_files(file)
        expect(self.card(title).get_by_text(f"Reading {name}")).to_have_count(0)

    def upload_example(self, title, name):
        self.upload(title, (EXAMPLES / name).read_bytes(), name)
        expect(self.card(title)).to_contain_text(f"Read {name}")

    def download(self, name):
        with self.page.expect_download() as started:
            self.press(name)
        return started.value.path().read_bytes()

    def download_table(self, subject):
        text = self.download(f"Download CSV: {subject}").decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    def copy(self, name):
        self.press(name)
        expect(self.page.locator("#toast")).to_contain_text("copied")
        self.page.locator("#toast").evaluate("toast => toast.replaceChildren()")
        return self.page.evaluate("navigator.clipboard.readText()")
