"""The page as its user sees it: fields by their labels, and results by their names."""

import csv
import io
import json
import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.server import ROOT

PATIENCE_MS = 90_000
EXAMPLES = ROOT / "examples"
NAMES = ["<b>Bold</b> & Co", "=1+1", "O'Neil, Télé 日本"]

# A market in an operator's units, on the paper's radio, which is quick to price.
OPERATOR = urlencode(
    {
        "v": 2,
        "storage": "gb",
        "cache.size_gb": "0.2 TB",
        "cache.placement": "popularity",
        "catalogue.video_size_gb": "2",
        "users": "subscribers",
        "network.subscribers": "1.2 million",
        "network.area_km2": "30",
        "network.sinr_threshold_db": "-8",
        "money": "gb",
        "economics.currency": "<i>EUR",
        "shares": "list",
        "list": json.dumps(list(zip(NAMES, ["38", "33", "29"], strict=True))),
    }
)
# The same with the own-cell rule and costs. On the town's sites, only some caches pay.
BUSINESS = f"{OPERATOR}&" + urlencode(
    {
        "lease": "storage",
        "network.handover_margin_db": "0",
        "catalogue.cacheable_share": "90%",
        "catalogue.turnover": "0.5",
        "costs.per_cache": "5000",
        "costs.purchase_per_tb": "6000",
    }
)

# The views by what tests call them. The site lists are a part of the offers.
STEPS = {"Data": "data", "Rollout": "rollout", "Offers": "offers", "Offer sheet": "sheet"}
STEPS |= {"Site lists": "offers"}
EVIDENCE = ("Prices", "Sensitivity", "Sweep", "Map", "Radio", "Videos", "Simulation")
PAPER = "view=prices"


def number(text):
    return float(text.replace(",", "").replace("−", "-").removesuffix("%"))


class Workbench:
    def __init__(self, page, url):
        self.page, self.url, self.faults = page, url, []
        self.view = page.get_by_role("tabpanel")
        self.result = self.view.locator(".result").first
        page.set_default_timeout(PATIENCE_MS)
        self.is_spent, self.requested = False, []
        self._listeners = {
            "pageerror": lambda error: self.faults.append(error.stack),
            "console": lambda message: self._note_message(message),
            "request": lambda request: self._note_request(request),
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def close(self):
        """Leave the tab fit for another test. Any link resets the page, unless it `is_spent`."""
        self.page.unroute_all()
        if self.is_spent:
            self.page.evaluate("sessionStorage.clear()")
            self.page.goto("about:blank")
            self.page.set_viewport_size({"width": 1280, "height": 720})
            self.page.emulate_media(media="null")
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)

    def _note_message(self, message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.faults.append(message.text)

    def _note_request(self, request):
        self.requested.append(request.url)
        if not request.url.startswith((f"{self.url}/", "data:", "blob:")):
            self.faults.append(f"a request left the server: {request.url}")

    def open(self, fragment=PAPER, state="current"):
        """Follow a link in the page that is already loaded, which is quicker than loading it."""
        if not self.page.url.startswith(self.url):
            return self.load(fragment, state)
        script = """hash => {
            history.replaceState(null, "", `#${hash}`);
            dispatchEvent(new Event("popstate"));
        }"""
        self.page.evaluate(script, fragment)
        return self.wait(state)

    def load(self, fragment=PAPER, state="current"):
        """Load the page afresh, with no answer remembered."""
        self.page.goto("about:blank")
        self.page.goto(f"{self.url}/#{fragment}")
        self.wait(state)

    def link(self):
        return self.copy("Copy link").partition("#")[2]

    def wait(self, state="current"):
        """Wait for the open view's result. The first step has none, so its `state` is None."""
        if state is None:
            expect(self.view).to_be_visible()
            return
        expect(self.result).not_to_have_attribute("data-state", "pending")
        assert self.result.get_attribute("data-state") == state, self.result.inner_text()[:400]

    def update(self, state="current"):
        """Wait as `wait` does. A view that was slow to answer has to be asked again."""
        expect(self.result).not_to_have_attribute("data-state", "pending")
        if (button := self.result.get_by_role("button", name="Update")).count():
            button.click()
        self.wait(state)

    def go(self, tab):
        if tab in EVIDENCE and self.page.locator("#evidence").is_hidden():
            self.page.locator("#open-evidence").click()
        self.page.locator(f"#tab-{STEPS.get(tab, tab.lower())}").click()

    def field(self, label):
        """The visible control whose label starts so. The form and its groups are opened first."""
        self.page.locator("#scenario").dispatch_event("reveal")
        self.page.locator(".group").evaluate_all("all => all.forEach((each) => (each.open = true))")
        return self.page.get_by_label(re.compile(f"^{label}")).filter(visible=True).first

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def study(self):
        return json.loads(self.download("Save study"))

    def scenario(self):
        return self.study()["scenario"]

    def open_study(self, text, encoding="utf-8"):
        with self.page.expect_file_chooser() as asked:
            self.press("Open a study")
        file = {"name": "a.json", "mimeType": "application/json", "buffer": text.encode(encoding)}
        asked.value.set_files(file)

    def amount(self, label):
        """A tile's number, without its currency."""
        return number(self.tile(label).inner_text().split()[0])

    def tile(self, label):
        term = self.page.get_by_text(label, exact=True)
        return self.view.locator(".tile", has=term).locator(".value")

    def card(self, title):
        heading = self.page.get_by_role("heading", name=re.compile(f"^{re.escape(title)}"))
        return self.view.locator(".card", has=heading).first

    def rows(self, title):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
        return self.card(title).locator("tbody tr").evaluate_all(script)

    def column(self, subject, label):
        """The cells under the heading that starts so, in the table of that subject."""
        script = """(frame, label) => {
            const heads = [...frame.querySelectorAll("thead th")];
            const place = heads.findIndex((head) => head.textContent.startsWith(label));
            const rows = [...frame.querySelectorAll("tbody tr")];
            return rows.map((row) => row.cells[place].textContent);
        }"""
        table = self.view.get_by_role("group", name=f"Table: {subject}", exact=True)
        return table.evaluate(script, label)

    def chart(self, title):
        """{label: data} of what a chart draws."""
        script = "canvas => Chart.getChart(canvas).data.datasets.map(set => [set.label, set.data])"
        return dict(self.card(title).locator("canvas").evaluate(script))

    def upload(self, title, content, name="file.csv"):
        self.go("Data")
        self.is_spent = True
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
