"""The deal: the headline, agreed terms and site lists."""

import json
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.web.deal import agreed_link, headline_of, settle, wait_for_floors
from tests.web.workbench import BUSINESS, NAMES, OPERATOR, number

ODD_NAMES = urlencode({"list": json.dumps([["__proto__", "50"], ["a/b", "50"], ["Idle", "0"]])})


def test_costly_questions_wait_until_their_view_is_open(bench, town):
    bench.page.goto("about:blank")
    asked = []

    def note(route):
        asked.append(route.request.post_data_json)
        route.continue_()

    bench.page.route("**/offers", note)
    bench.requested.clear()
    bench.open(f"view=data&{OPERATOR}&{town}", None)
    headline_of(bench)
    paths = {url.split("?")[0].split("/")[-1] for url in bench.requested}
    assert not paths & {"equilibrium", "assignments", "coverage-map", "sweep", "rollout"}
    bench.go("Offers")
    wait_for_floors(bench)
    assert [each.get("negotiation") for each in asked] == [None, True]


def test_agreed_terms_are_held_and_the_rest_is_offered_anew(bench, api):
    bench.open(f"view=offers&offers.demand_uncertainty=30%25&{BUSINESS}")
    question = {"scenario": bench.scenario(), "demand_uncertainty": 0.3}
    free = api.post("/offers", json=question).json()
    assert headline_of(bench) == round(free["totals"]["net_profit"])
    offered = [row["price_per_tb"] for row in free["retailers"]]
    assert list(map(number, bench.column("offers", "Price"))) == pytest.approx(offered)

    settle(bench, NAMES[0], "-20%", "12")
    expect(bench.page.get_by_role("button", name=f"Change terms: {NAMES[0]}")).to_be_focused()
    bench.wait()
    bench.press(f"Settle terms: {NAMES[1]}")
    bench.press("It declined")
    terms = {"price_per_tb": float(f"{0.8 * offered[0]:.5g}"), "max_storage_gb": 12000}
    question["agreed"] = {NAMES[0]: terms, NAMES[1]: None}
    answer = api.post("/offers", json=question | {"negotiation": True}).json()
    wait_for_floors(bench)
    net, (first, _, last) = answer["totals"]["net_profit"], answer["retailers"]
    assert headline_of(bench) == round(net)
    cost = free["totals"]["net_profit"] - net
    expect(bench.card("Offers")).to_contain_text(f"costs {cost:,.0f} <i>EUR per month")
    assert number(bench.column("offers", "Price")[2]) == pytest.approx(last["price_per_tb"])
    assert number(bench.column("offers", "Its gain")[0]) == round(first["expected_gain"])
    assert number(bench.column("offers", "Our net")[0]) == round(first["net_profit_without"])
    floor = number(bench.column("offers", "Floor price")[0])
    assert floor == pytest.approx(first["floor_price"] * 1000 / 200, rel=1e-4)

    bench.field("Subscribers").fill("600k")
    question["scenario"]["network"]["subscribers"] = 600_000
    assert headline_of(bench) == round(
        api.post("/offers", json=question).json()["totals"]["net_profit"]
    )


@pytest.mark.slow
def test_terms_are_checked_as_they_are_typed_and_kept_by_links_studies_and_undo(bench):
    bench.open(f"view=offers&{OPERATOR}&{ODD_NAMES}")
    assert bench.column("offers", "Retailer") == ["__proto__", "a/b"]
    expect(bench.card("Offers")).to_contain_text("1 retailer with no share")
    dialog = bench.page.get_by_role("dialog")
    settle(bench, "__proto__", "1.000", "301", closes=False)
    expect(dialog).to_contain_text("could be 1 or 1000")
    bench.press(re.compile("I mean 1$"))
    bench.page.keyboard.press("Enter")
    expect(dialog).to_contain_text("the network has only 300 sites")
    dialog.get_by_label("Agreed cap").fill("290")
    bench.page.keyboard.press("Enter")
    expect(bench.view).to_contain_text(
        "__proto__ has agreed 1.0000 <i>EUR per site per month, below"
    )
    net, study = headline_of(bench), bench.study()
    assert study["decisions"]["agreed"] == {"__proto__": {"price": 1, "max_sites": 290}}

    bench.load(bench.link())
    assert headline_of(bench) == net
    bench.press("Change terms: __proto__")
    bench.press("Reopen")
    assert headline_of(bench) > net
    bench.press("Undo")
    assert headline_of(bench) == net
    bench.open("view=offers")
    bench.open_study(json.dumps(study))
    expect(bench.card("Offers")).to_contain_text("290 sites")
    assert headline_of(bench) == net
    expect(bench.view).not_to_contain_text("were agreed for")
    bench.field("Cache size").fill("400")
    expect(bench.view).to_contain_text("were agreed for whole caches of 200 GB at every site")
    bench.press("They still hold")
    expect(bench.view).not_to_contain_text("were agreed for")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "change"),
    [("Gone", ""), ("a/b", "lease=storage"), ("a/b", "network.area_km2=10")],
)
def test_terms_that_no_longer_fit_are_a_fault_with_a_way_out(bench, name, change):
    agreed = agreed_link({name: {"price": 900, "max_sites": 200}, "__proto__": None})
    bench.open(f"view=offers&{OPERATOR}&{ODD_NAMES}&{agreed}&{change}", "stale")
    expect(bench.page.locator(".headline")).to_contain_text(f'"{name}"')
    expect(bench.page.locator(".headline .value")).to_be_hidden()
    bench.press(f"Remove these terms: {name}")
    bench.wait()
    assert bench.study()["decisions"]["agreed"] == {"__proto__": None}


@pytest.mark.slow
def test_the_tried_prices_of_a_link_count_only_once_they_are_agreed(bench):
    tried = urlencode(
        {"offers.own": json.dumps([[NAMES[0], "90,5", "10%"], [NAMES[1], "none", ""]])}
    )
    bench.open(f"view=offers&{OPERATOR}&{tried}")
    expect(bench.view).to_contain_text("price 90,5, cap 10%")
    expect(bench.page.locator(".headline")).to_contain_text("none agreed yet")
    bench.press("Take them as agreed")
    agreed = {NAMES[0]: {"price": 90.5, "max_fraction": 0.1}, NAMES[1]: None}
    assert bench.study()["decisions"]["agreed"] == agreed
    expect(bench.view).not_to_contain_text("only tried")


@pytest.mark.slow
def test_without_offers_the_headline_says_what_it_is(bench, api):
    bench.open(f"view=offers&{OPERATOR}&scheme=global&{agreed_link({NAMES[0]: None})}", None)
    totals = api.post("/equilibrium", json=bench.scenario()).json()["totals"]
    assert headline_of(bench) == round(totals["net_profit"])
    headline = bench.page.locator(".headline")
    expect(headline).to_contain_text("if the forecast is exact")
    expect(headline).to_contain_text("no agreed terms are held")
    bench.press("Use a price for each retailer")
    expect(headline).to_contain_text("1 declined")
    bench.press("Enter the surcharge")
    expect(bench.page.locator("[name='economics.surcharge_per_gb']")).to_be_focused()


@pytest.mark.slow
def test_sweeps_and_sensitivity_hold_the_agreed_terms(bench):
    agreed = agreed_link({NAMES[0]: {"price": 100, "max_sites": 50}})
    bench.open(f"view=sweep&sweep.count=2&{OPERATOR}&{agreed}")
    net = headline_of(bench)
    (curve,) = bench.chart("Operator's profit as").values()
    assert round(next(point["y"] for point in curve if point["x"] == 200)) == net
    bench.go("Sensitivity")
    bench.wait()
    rows = {row["parameter"]: row for row in bench.download_table("sensitivity")}
    assert round(float(rows["economics.surcharge_per_gb"]["profit"])) == net


@pytest.mark.slow
def test_site_lists_follow_the_deal_keep_let_sites_and_download(bench, api, town):
    bench.open(f"view=sites&{OPERATOR}&{town}")
    # The lists are the step's second result.
    bench.result = bench.view.locator(".result").nth(1)
    bench.wait()
    offers = api.post("/offers", json={"scenario": bench.scenario()}).json()["retailers"]
    counts = [str(row["max_sites"]) for row in offers if row["max_fraction"]]
    assert bench.column("sites by retailer", "Sites") == counts

    settle(bench, NAMES[0], "-5%", "7 sites")
    bench.update()
    assert bench.column("sites by retailer", "Sites")[0] == "7"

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
    bench.view.get_by_label("Export: site lists").click()
    features = json.loads(bench.download("Download GeoJSON"))["features"]
    assert [each["properties"]["label"] for each in features] == [row["label"] for row in table]

    keep.fill("SYN-001, none\nSYN-002, none")
    bench.update()
    counts = bench.column("sites by retailer", "Sites")
    assert [cap.split()[0] for cap in bench.column("offers", "Cap")] == counts
    assert sum(map(int, counts)) == 58

    bench.field("Retailers lease").select_option("storage")
    expect(bench.card("Sites for each retailer")).to_be_hidden()


@pytest.mark.slow
def test_the_whole_job_on_published_files(bench, api, public_data):
    bench.open("view=data", None)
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
