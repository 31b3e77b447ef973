"""The Rollout view: its options, its downloads, and adopting one."""

import json

import pytest
from playwright.sync_api import expect

from tests.web.workbench import BUSINESS, EXAMPLES, OPERATOR, number

TITLES = {"every_site": "Every site", "best_sites": "The best sites", "hubs": "Hubs"}
AT_HUBS = "places=hubs&cache.hubs.count=3&cache.hubs.saving_share=40%25"


def net_profits(bench):
    cards = {name: bench.card(title).locator(".value") for name, title in TITLES.items()}
    return {name: number(card.inner_text().split()[0]) for name, card in cards.items()}


def test_an_old_link_lands_here_and_is_told_what_is_needed(bench):
    bench.open(OPERATOR)
    bench.page.evaluate("hash => (location.hash = hash)", f"view=storage&{OPERATOR}")
    expect(bench.view.locator(".needs li")).to_have_count(2)
    bench.press("Lease slices")
    bench.press("Enter the costs")
    bench.page.keyboard.type("1e6")
    expect(bench.card("Build nothing")).to_contain_text("Best")
    expect(bench.card("The best sites")).to_contain_text("Upload a site list")


def test_the_options_are_the_services_and_each_can_be_adopted(bench, api, town):
    bench.open(f"view=rollout&rollout.disk_sizes_gb=200+400&{BUSINESS}&{town}")
    scenario = bench.scenario()
    bench.field("Number of hubs").fill("3")
    bench.update("stale")
    bench.field("Backhaul saved at a hub").fill("40%")
    bench.field("A hub's cache costs").select_option("own")
    bench.view.get_by_label("Running cost of a cache").first.fill("20000")
    bench.update()
    costs = scenario["costs"] | {"per_cache": 20000}
    hubs = {"count": 3, "saving_share": 0.4, "costs": costs}
    question = {"scenario": scenario, "disk_sizes_gb": [200, 400], "hubs": hubs}
    answer = api.post("/rollout", json=question).json()
    nets = {name: round(its["totals"]["net_profit"]) for name, its in answer["options"].items()}
    assert net_profits(bench) == nets
    assert 0 < answer["options"]["best_sites"]["caches"] < 60
    expect(bench.view.locator(".option.best h2")).to_contain_text(TITLES[answer["best"]])
    curve = [point["y"] for point in bench.chart("Net profit against")["Net profit"]]
    assert curve == pytest.approx([point["net_profit"] for point in answer["curve"]])
    labels = [site["label"] for site in answer["sites"]]
    assert [row["label"] for row in bench.download_table("rollout")] == labels
    bench.view.get_by_label("Export: rollout").click()
    assert len(json.loads(bench.download("Download GeoJSON"))["features"]) == len(labels)

    # The hubs' costs become the scenario's, and the sites' must not be lost meanwhile.
    for name in ("hubs", "best_sites", "hubs", "every_site"):
        bench.press(f"Adopt: {TITLES[name]}")
        bench.wait()
        expect(bench.card("Offers")).to_be_visible()
        bench.go("Prices")
        bench.wait()
        assert bench.amount("Net profit if the forecast is exact") == nets[name]
        bench.open(bench.link())
        bench.go("Rollout")
        bench.wait()
        assert net_profits(bench) == nets
    assert bench.scenario()["costs"] == scenario["costs"]


def test_a_hubs_costs_are_not_taken_for_a_sites_without_a_warning(bench):
    link = f"view=rollout&rollout.disk_sizes_gb=200&{BUSINESS}"
    notice = bench.page.locator("#notice")
    bench.open(f"{link}&{AT_HUBS}")
    expect(bench.result).to_contain_text("used for a cache at a site too")
    bench.field("A site's cache costs").select_option("own")
    bench.update()
    expect(bench.result).not_to_contain_text("used for a cache at a site too")
    bench.open(link)
    expect(notice).to_be_empty()
    for leave in (
        lambda: bench.field("Caches are at").select_option("every"),
        lambda: bench.press("Adopt: Every site"),
    ):
        bench.open(f"{link}&{AT_HUBS}")
        expect(notice).to_be_empty()
        leave()
        expect(notice).to_contain_text("their costs now apply to the cache at each site")


def test_the_costs_follow_the_caches_to_and_from_hubs(bench):
    hubs = "rollout.hubs.count=3&rollout.hubs.saving_share=40%25&rollout.hubs.pays=own"
    bench.open(f"view=rollout&{hubs}&rollout.hubs.costs.per_cache=20000&{BUSINESS}")
    costs = {"every": bench.scenario()["costs"], "hubs": {"per_cache": 20000}}
    bench.press("Adopt: Hubs")
    bench.wait()
    bench.open(bench.link())
    for places, place in ("every", "site"), ("hubs", "hub"), ("every", "site"):
        bench.field("Caches are at").select_option(places)
        expect(bench.page.locator("#notice")).to_contain_text(f"had for a {place}")
        assert bench.scenario()["costs"] == costs[places]


def test_a_site_list_with_fewer_values_than_the_one_before_is_warned_of(bench, api, town):
    rows = "\n".join((EXAMPLES / "synthetic_sites.csv").read_text().splitlines()[:61])
    stored = api.post("/layouts?backhaul_cost=backhaul_eur_per_gb", content=rows).json()["id"]
    bench.open(f"{BUSINESS}&{town}")
    bench.field("Site list").select_option(stored)
    expect(bench.page.locator("#notice")).to_be_empty()
    bench.field("Site list").select_option(town.partition("=")[2])
    expect(bench.page.locator("#notice")).to_contain_text("before had backhaul costs, which")
    api.delete(f"/layouts/{stored}")


def test_evenly_spread_users_are_mentioned_once(bench, town):
    bench.open(f"view=rollout&rollout.disk_sizes_gb=200&{BUSINESS}&{town}")
    expect(bench.result.get_by_text("spread evenly")).to_have_count(1)


@pytest.mark.slow
def test_a_choice_under_another_rule_is_called_approximate(bench, town):
    bench.open(f"view=rollout&rollout.disk_sizes_gb=200&{BUSINESS}&{town}")
    expect(bench.result).not_to_contain_text("Approximate")
    bench.field("Handover margin").fill("")
    bench.update()
    expect(bench.card("The best sites")).to_contain_text("Approximate")


def test_the_presets_with_costs_come_first_and_need_nothing_more(bench, api):
    bench.open("view=data", None)
    presets = {each["id"]: each["name"] for each in api.get("/presets").json()["presets"]}
    leading = [presets["macro_cells"], presets["small_cells"]]
    buttons = bench.page.locator(".presets button")
    expect(buttons).to_have_count(len(presets))
    assert buttons.all_inner_texts()[:2] == leading
    bench.press(leading[0])
    bench.go("Rollout")
    bench.wait()
    expect(bench.card("Every site")).to_contain_text("Payback")
