import json
import os
import subprocess
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.server import Server
from tests.web.workbench import EXAMPLES

pytestmark = pytest.mark.slow

NAMES = ["<b>Bold</b> & Co", "=1+1", 'O\'Neil "$HOME" `date` \\n', "JSON", "Télé 日本"]
NAMED = urlencode({"shares": "list", "list": json.dumps([[name, "10"] for name in NAMES])})
TERMS = "Terms for each retailer"


def run_curl(command, **variables):
    environment = os.environ | {"no_proxy": "127.0.0.1"} | variables
    done = subprocess.run(["bash", "-c", command], env=environment, capture_output=True, check=True)
    return json.loads(done.stdout)


def test_names_stay_text_on_the_page_in_csv_and_in_curl(bench):
    bench.open(NAMED)
    assert [row[0] for row in bench.rows(TERMS)] == NAMES
    table = bench.download_table("prices")
    assert [row["name"] for row in table] == [name.replace("=", "'=") for name in NAMES]
    retailers = run_curl(bench.copy("Copy as curl: prices"))["retailers"]
    assert [terms["name"] for terms in retailers] == NAMES
    assert [terms["price"] for terms in retailers] == [float(row["price"]) for row in table]


def test_a_chart_downloads_as_an_image(bench):
    bench.open()
    image = bench.download("Download PNG: Share of the sites")
    assert image.startswith(b"\x89PNG")
    assert len(image) > 15_000


def test_a_link_restores_the_scenario_and_the_view(bench):
    bench.open(NAMED)
    bench.field("Cache size").fill("37")
    bench.field("Retailer 2: share").fill("3")
    bench.go("Offers")
    bench.field("Demand is uncertain").fill("35%")
    bench.go("Sweep")
    bench.field("From").fill("7,5")
    link, scenario = bench.link(), bench.scenario()
    assert (scenario["cache"]["size"], scenario["retailers"][1]["share"]) == (37, 3)
    bench.load(link)
    expect(bench.field("From")).to_have_value("7,5")
    assert "offers.demand_uncertainty=35%25" in bench.copy("Copy link")
    assert bench.scenario() == scenario


def test_a_scenario_file_is_priced_as_the_service_prices_it(bench, api):
    bench.open()
    retailers = [{"name": name, "share": 9 - place} for place, name in enumerate(NAMES)]
    scenario = {"network": {"sinr_threshold": 0.03}, "retailers": retailers, "scheme": "uniform"}
    bench.open_study(json.dumps(scenario))
    expect(bench.field("Cache size")).to_have_value("500")
    bench.wait()
    expected = [r["price"] for r in api.post("/equilibrium", json=scenario).json()["retailers"]]
    prices = [float(row["price"]) for row in bench.download_table("prices")]
    assert prices == pytest.approx(expected, rel=1e-12)
    opened = bench.scenario()
    assert "surcharge" not in opened["economics"]

    for text, cause in [('{"alpha": 3}', "Path loss"), ('{"catalogue": {"views": [2]}}', "report")]:
        bench.open_study(text)
        expect(bench.page.locator("#toast")).to_contain_text(cause)
        assert bench.scenario() == opened


@pytest.mark.parametrize(
    ("fragment", "state", "words"),
    [
        ("alpha=3&map.zoom=2&scheme=best", "current", "“scheme=best” is unknown"),
        (NAMED[:-20], "stale", "cut short"),
        ("network.layout_id=gone&source.gone=old.csv", "stale", "uses the site list “old.csv”"),
    ],
    ids=["unknown", "cut", "deleted"],
)
def test_a_damaged_link_says_what_it_lost(bench, fragment, state, words):
    bench.open(fragment, state)
    expect(bench.page.get_by_role("main")).to_contain_text(words)


def test_a_scenario_whose_upload_is_gone_opens_and_asks_for_the_file(bench, api):
    bench.open("cache.size=37")
    bench.upload_example("Site list", "synthetic_sites.csv")
    bench.field("district").select_option("district=West")
    bench.press("Read it with these choices")
    expect(bench.card("Site list")).to_contain_text("synthetic_sites.csv, district=West")
    saved = bench.scenario()
    gone = api.get(path := f"/layouts/{saved['network']['layout_id']}").json()
    api.delete(path)

    bench.load()
    bench.open_study(json.dumps(saved))
    expect(bench.field("Cache size")).to_have_value("37")
    bench.wait("stale")
    with bench.page.expect_file_chooser() as asked:
        bench.press("Choose the file: synthetic_sites.csv, district=West")
    asked.value.set_files(EXAMPLES / "synthetic_sites.csv")
    expect(bench.page.get_by_text("A file is needed")).to_have_count(0)
    again = api.get(f"/layouts/{bench.scenario()['network']['layout_id']}").json()
    assert (again["name"], again["sites"]) == (gone["name"], gone["sites"])


def test_a_key_and_a_path_prefix_work_and_the_key_stays_private(bench, tmp_path):
    key = "key-for-this-test"
    with Server(tmp_path, api_keys=key, root_path="/pricing", preload_kernels=False) as server:
        bench.is_spent = True
        bench.url = f"{server.url}/pricing"
        bench.page.goto(f"{bench.url}/#view=prices")
        bench.field("API key").fill("mistyped")
        bench.press("Use this key")
        expect(bench.page.get_by_text("The service refused that key.")).to_be_visible()
        bench.field("API key").fill(key)
        bench.page.keyboard.press("Enter")
        bench.wait()
        bench.page.reload()
        bench.wait()
        command = bench.copy("Copy as curl: prices")
        assert key not in command + bench.copy("Copy link")
        assert bench.page.evaluate("localStorage.length") == 0
        assert run_curl(command, CELLMARKET_KEY=key)["participants"] == 7
        bench.upload_example("Retailers", "synthetic_retailers.csv")
