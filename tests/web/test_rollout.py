"""The Rollout view: its options, its downloads, and adopting one."""

import json

import pytest
from playwright.sync_api import expect

from tests.web.workbench import BUSINESS, OPERATOR, number

TITLES = {"every_site": "Every site", "best_sites": "The best sites", "hubs": "Hubs"}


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
    assert len(json.loads(bench.download("Download GeoJSON"))["features"]) == len(labels)

    # The hubs' costs become the scenario's, and the sites' must not be lost meanwhile.
    for name in ("hubs", "best_sites", "hubs", "every_site"):
        bench.press(f"Adopt: {TITLES[name]}")
        bench.wait()
        assert bench.amount("Net profit") == nets[name]
        bench.open(bench.link())
        bench.go("Rollout")
        bench.wait()
        assert net_profits(bench) == nets
    assert bench.scenario()["costs"] == scenario["costs"]


@pytest.mark.slow
def test_a_choice_under_another_rule_is_called_approximate(bench, town):
    bench.open(f"view=rollout&rollout.disk_sizes_gb=200&{BUSINESS}&{town}")
    expect(bench.result).not_to_contain_text("Approximate")
    bench.field("Handover margin").fill("")
    bench.update()
    expect(bench.card("The best sites")).to_contain_text("Approximate")


def test_the_presets_with_costs_come_first_and_need_nothing_more(bench, api):
    bench.open()
    presets = {each["id"]: each["name"] for each in api.get("/presets").json()["presets"]}
    leading = [presets["small_cells"], presets["macro_cells"]]
    buttons = bench.page.locator(".presets button")
    expect(buttons).to_have_count(len(presets))
    assert buttons.all_inner_texts()[:2] == leading
    bench.press(leading[1])
    bench.go("Rollout")
    bench.wait()
    expect(bench.card("Every site")).to_contain_text("Payback")
