"""From prices to contracts: offers, the user's own prices, site lists and the offer sheet."""

import io
import json
import re

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.web.workbench import NAMES, OPERATOR, number


def test_costly_questions_wait_until_their_view_is_open(bench, town):
    # The view that an earlier test left open may still have been asking.
    bench.page.goto("about:blank")
    bench.requested.clear()
    bench.open(f"{OPERATOR}&{town}")
    bench.field("Cache size").fill("300")
    bench.wait()
    paths = {url.split("?")[0].split("/")[-1] for url in bench.requested}
    assert "equilibrium" in paths
    assert not paths & {"offers", "quote", "assignments", "coverage-map", "sweep", "rollout"}


def test_offers_are_the_services_and_own_prices_are_judged_against_them(bench, api):
    bench.open(f"view=offers&offers.demand_uncertainty=30%25&{OPERATOR}")
    question = {"scenario": bench.scenario(), "demand_uncertainty": 0.3}
    answer = api.post("/offers", json=question).json()
    totals, rows = answer["totals"], answer["retailers"]
    assert bench.amount("Expected profit") == round(totals["expected"])
    assert bench.tile("Nine times in ten").inner_text() == "{p5:,.0f} to {p95:,.0f}".format(
        **totals
    )
    prices = [row["posted_price"] for row in rows]
    assert [number(cell) for cell in bench.column("offers", "Price")] == prices
    assert bench.column("offers", "Sites") == [str(row["max_sites"]) for row in rows]

    bench.is_spent = True
    bench.press("Enter prices")
    own = bench.card("Try your own prices")
    bench.field("Your price for <b>").fill("1.000")
    expect(own).to_contain_text("could be 1 or 1000")
    bench.field("Your price for <b>").fill("€ 90,5")
    bench.field("Your price for =1").fill("none")
    caps = [row["max_fraction"] for row in rows]
    mine = {"prices": [90.5, None, prices[2]], "max_fractions": caps}
    expected = api.post("/quote", json=question | mine).json()["totals"]["expected"]
    bench.load(bench.link())
    expect(bench.tile("Your expected profit")).to_contain_text(f"{expected:,.0f}")
    bench.field("Your cap for <b>").fill("99%")
    expect(own.locator(".result")).to_have_attribute("data-state", "stale")
    expect(own).to_contain_text("Caps: ")


@pytest.mark.slow
def test_site_lists_follow_the_offers_keep_let_sites_and_download(bench, api, town):
    bench.open(f"view=sites&{OPERATOR}&{town}")
    offers = api.post("/offers", json={"scenario": bench.scenario()}).json()["retailers"]
    counts = [str(row["max_sites"]) for row in offers if row["max_fraction"]]
    assert bench.column("sites by retailer", "Sites") == counts

    bench.go("Offers")
    bench.field("Demand is uncertain").fill("60%")
    bench.go("Site lists")
    bench.wait()
    assert bench.column("sites by retailer", "Sites") != counts

    keep = bench.field("Sites that are already let")
    keep.fill("SYN-999, =1+1")
    bench.update("stale")
    expect(keep).to_have_accessible_description(re.compile("SYN-999"))
    keep.fill(f"SYN-001, {NAMES[2]}\nSYN-002\t=1+1")
    bench.update()
    assert bench.column("sites", "Retailer")[:2] == [f"{NAMES[2]} Kept", "=1+1 Kept"]
    table = bench.download_table("site lists")
    holders = {row["label"]: row["retailer"] for row in table}
    assert (holders["SYN-001"], holders["SYN-002"]) == (NAMES[2], "'=1+1")
    features = json.loads(bench.download("Download GeoJSON"))["features"]
    assert [each["properties"]["label"] for each in features] == [row["label"] for row in table]

    keep.fill("SYN-001, none\nSYN-002, none")
    bench.update()
    counts = bench.column("sites by retailer", "Sites")
    bench.go("Offers")
    bench.wait()
    assert bench.column("offers", "Sites")[: len(counts)] == counts
    assert sum(map(int, counts)) == 58
    bench.go("Site lists")

    bench.field("Retailers lease").select_option("storage")
    expect(bench.card("Every retailer is on every site")).to_be_visible()


def test_the_offer_sheet_prints_cleanly_and_its_workbook_agrees(bench, town):
    bench.open(f"view=sheet&sheet.title=%3Cu%3EMay&{OPERATOR}&{town}")
    expect(bench.card("Assumptions")).to_contain_text("1,200,000 subscribers")
    assert bench.card("Site lists").inner_text().count("SYN-") == 60
    book = CalamineWorkbook.from_filelike(io.BytesIO(bench.download("Download the workbook")))
    sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    cells = [cell for sheet in sheets for row in sheet for cell in row]
    prices = [number(cell) for cell in bench.column("offer sheet", "Price")]
    assert {"<u>May", "=1+1", *prices} <= set(cells)

    bench.is_spent = True
    bench.page.emulate_media(media="print")
    expect(bench.page.get_by_role("heading", name="<u>May")).to_be_visible()
    expect(bench.page.locator("button, input, select").filter(visible=True)).to_have_count(0)


@pytest.mark.slow
def test_the_whole_job_on_published_files(bench, api, public_data):
    bench.open()
    bench.press("Street small cells")
    bench.upload("Site list", (public_data / "sites/paris_antennes-relais.csv").read_bytes())
    bench.field("Opérateur").select_option("Opérateur=Orange")
    bench.press("Read it with these choices")
    expect(bench.card("Site list")).to_contain_text("449, with")
    report = public_data / "catalogues/netflix_What_We_Watched_2024Jul-Dec.xlsx"
    bench.upload("Viewing report", report.read_bytes(), report.name)
    bench.field("Column of counts").select_option("Views")
    bench.press("Continue")
    expect(bench.card("Viewing report")).to_contain_text("8,678")
    facts = {"Cache size": "2 TB", "Site height": "6 m", "Subscribers": "1.2 million"}
    for label, text in (facts | {"Backhaul cost": "€0,02 a GB"}).items():
        bench.field(label).fill(text)
    scenario = bench.scenario()
    # The report's own run times have replaced the preset's one size for all.
    assert list(scenario["catalogue"]) == ["id"]
    bench.go("Offer sheet")
    bench.wait()
    totals = api.post("/offers", json={"scenario": scenario}).json()["totals"]
    assert (bench.amount("Expected profit"), totals["sites"]) == (round(totals["expected"]), 449)
