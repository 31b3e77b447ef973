"""Costs and the places of caches: in the form, and in every view that shows a profit."""

import json

import pytest
from playwright.sync_api import expect

from tests.web.deal import headline_of
from tests.web.workbench import BUSINESS, OPERATOR, number

NET = "Net profit if the forecast is exact"
GROSS = "before the cost of the caches"
CHOSEN = "places=chosen&cache.sites=SYN-001%0ASYN-007%0ASYN-030"
HUBS = "places=hubs&cache.hubs.count=4&cache.hubs.saving_share=50%25"


def test_the_headline_is_net_once_a_cost_is_given_and_may_be_a_loss(bench, api):
    bench.open(OPERATOR)
    headline = bench.page.locator(".headline")
    expect(headline).to_contain_text(GROSS)
    gross = bench.amount("Profit if the forecast is exact")
    bench.press("Pin this scenario")
    bench.field("Running cost of a cache").fill("0")
    bench.wait()
    assert bench.amount(NET) == gross
    expect(headline).not_to_contain_text(GROSS)
    assert GROSS in bench.column("pinned totals", "Pinned")[0]

    bench.field("Running cost of a cache").fill("9000")
    bench.wait()
    scenario = bench.scenario()
    net = api.post("/equilibrium", json=scenario).json()["totals"]["net_profit"]
    assert bench.amount(NET) == round(net) < 0
    expect(headline).to_contain_text("Payback: never")
    bench.go("Offers")
    bench.wait()
    totals = api.post("/offers", json={"scenario": scenario}).json()["totals"]
    assert headline_of(bench) == round(totals["net_profit"])
    assert bench.amount("With no rent at all") == round(totals["net_profit_without_rent"])
    ends = bench.tile("Nine times in ten").inner_text().split(" to ")
    assert list(map(number, ends)) == [round(totals["net_p5"]), round(totals["net_p95"])]


def test_nobody_may_rent(bench):
    bench.open(f"{BUSINESS}&costs.fill_per_gb=1e6")
    expect(bench.card("Terms for each retailer")).to_contain_text("Nobody rents")
    bench.go("Offers")
    bench.wait()
    assert set(bench.column("offers", "Terms")) == {"Settle No offer"}


@pytest.mark.parametrize("places", [CHOSEN, HUBS])
def test_links_and_studies_carry_the_costs_and_the_places(bench, town, places):
    bench.open(f"{BUSINESS}&{town}&{places}&costs.per_tb=0")
    link, study = bench.link(), bench.study()
    before = bench.amount(NET)
    assert study["scenario"]["network"]["handover_margin_db"] == 0
    assert study["scenario"]["costs"]["per_tb"] == 0
    bench.open()
    bench.open(link)
    assert bench.scenario() == study["scenario"]
    bench.open()
    bench.open_study(json.dumps(study))
    expect(bench.tile(NET)).to_be_visible()
    assert bench.amount(NET) == before
    assert bench.scenario()["cache"] == study["scenario"]["cache"]


def test_chosen_sites_are_counted_and_end_with_their_list(bench, town):
    bench.open(f"{BUSINESS}&{town}&{CHOSEN}")
    expect(bench.page.locator("#scenario")).to_contain_text("3 of 60 sites")
    bench.press("Use every site")
    assert "sites" not in bench.scenario()["cache"]
    bench.field("Caches are at").select_option("chosen")
    bench.page.locator("[name='network.layout_id']").select_option("")
    expect(bench.page.locator("#notice")).to_contain_text("every site now has a cache")
    assert "sites" not in bench.scenario()["cache"]


def test_a_new_catalogue_keeps_the_turnover_and_the_cacheable_share(bench):
    terms = {"turnover": 0.5, "cacheable_share": 0.9}
    bench.open(BUSINESS)
    bench.upload_example("Viewing report", "synthetic_films.csv")
    assert terms.items() < bench.scenario()["catalogue"].items()
    bench.field("Whose report it is").select_option(index=2)
    bench.press("Use synthetic_films.csv")
    bench.press("Own terms of retailer 1")
    bench.field("Its catalogue").select_option("zipf")
    bench.page.locator(".own-terms").get_by_label("Size of a video").fill("2")
    for retailer in bench.scenario()["retailers"][:2]:
        assert terms.items() < retailer["catalogue"].items()


def test_hubs_have_their_own_price_and_no_radio(bench, town):
    bench.open(f"{BUSINESS}&{town}&{HUBS}")
    expect(bench.card("Terms for each retailer")).to_contain_text("per TB per month")
    bench.field("Retailers lease").select_option("sites")
    expect(bench.card("Terms for each retailer")).to_contain_text("per hub per month")
    for view in ("Map", "Simulation"):
        bench.go(view)
        expect(bench.card("This does not apply to hubs")).to_be_visible()


@pytest.mark.slow
def test_the_map_the_radio_and_a_simulation_follow_the_chosen_sites(bench, api, town):
    bench.open(f"view=map&simulation.trials=20k&{BUSINESS}&{town}&{CHOSEN}")
    answer = api.post("/equilibrium", json=bench.scenario()).json()
    largest = max(answer["retailers"], key=lambda row: row["fraction"])
    hits = 100 * largest["hit_probability"]
    assert bench.amount("Served from caches") == pytest.approx(hits, rel=0.01)
    bench.go("Radio")
    bench.wait()
    busy = answer["derived"]["busy_hour_mbps_per_site"]
    assert bench.amount("Busy-hour video") == pytest.approx(busy, rel=0.01)
    expect(bench.tile("Limited by")).to_have_count(0)
    bench.go("Simulation")
    bench.is_spent = True
    bench.field("Fractions").fill(f"{100 * largest['fraction']:.4f}%")
    bench.press("Run simulation")
    bench.wait()
    chart = bench.chart("Simulated and analytic")
    assert chart["Analytic"][-1]["y"] == pytest.approx(hits, rel=0.01)
    assert chart["Simulated, 200 GB"][0]["y"] == pytest.approx(hits, abs=1)


@pytest.mark.slow
def test_sweeps_and_sensitivity_are_of_the_net_profit(bench, api):
    bench.open(f"view=sensitivity&sweep.count=2&{BUSINESS}")
    net = api.post("/offers", json={"scenario": bench.scenario()}).json()["totals"]["net_profit"]
    rows = {row["parameter"]: row for row in bench.download_table("sensitivity")}
    dearer = float(rows["costs.per_cache"]["profit_at_high"])
    assert dearer == pytest.approx(net - 300 * 500)
    assert pytest.approx(dearer - net) in bench.chart("What moves")["Input higher"]
    bench.press("Sweep Running cost of a cache")
    bench.field("Of$").select_option("offers")
    bench.update()
    points = bench.chart("Net profit as")["A price for each retailer"]
    assert {point["x"]: point["y"] for point in points}[5000] == pytest.approx(net)
