"""The path through the page: its start, its guesses, presets, undo, and Back."""

import json

import pytest
from playwright.sync_api import expect

from app.schemas.scenario.presets import PRESETS

MACRO = next(preset for preset in PRESETS if preset["id"] == "macro_cells")
TOYS = {
    "network.user_density",
    "economics.requests_per_user",
    "economics.backhaul_cost",
    "catalogue.videos",
    "catalogue.zipf_exponent",
    "retailers",
}


@pytest.fixture
def unpriced(bench):
    """The page without the headline's search, where only the form is tested."""
    bench.page.route("**/offers", lambda route: route.abort())
    return bench


def guesses(bench):
    return set(bench.study()["decisions"]["guesses"])


def reopen(bench, study):
    bench.open("view=data", None)
    bench.open_study(json.dumps(study))
    expect(bench.page.locator("#toast")).to_contain_text("Opened")


def test_a_preset_keeps_what_was_typed_or_confirmed_and_marks_the_rest(unpriced):
    bench = unpriced
    bench.open("", None)
    assert guesses(bench) == set(MACRO["guesses"])
    bench.field("Subscribers").fill("1.2 million")
    bench.press("That is right: Area")
    bench.open(bench.link(), None)
    bench.press("Small cells, with costs")
    expect(bench.view).to_contain_text("Kept: subscribers (1,200,000 subscribers) and area (90")
    study = bench.study()
    network = study["scenario"]["network"]
    assert (network["subscribers"], network["area_km2"]) == (1.2e6, 90)
    assert (network["propagation"], network["site_density"]) == ("umi", 10)
    typed = {"network.subscribers", "network.area_km2"}
    assert set(study["decisions"]["guesses"]) == set(MACRO["guesses"]) - typed


def test_back_changes_the_view_and_undo_the_scenario(unpriced):
    bench = unpriced
    bench.open("view=data&v=2&cache.size=37", None)
    bench.press("Next: Where to build")
    size = bench.field("Cache size")
    size.press_sequentially("00")
    typed = size.input_value()
    bench.page.go_back()
    expect(bench.page.get_by_role("tab", name="Facts and files", selected=True)).to_be_visible()
    expect(size).to_have_value(typed)
    bench.page.go_forward()
    expect(bench.page.get_by_role("tab", name="Where to build", selected=True)).to_be_visible()
    expect(size).to_have_value(typed)
    bench.page.get_by_role("tab", name="Where to build").press("Control+z")
    expect(size).to_have_value("37")


@pytest.mark.slow
def test_the_papers_figures_are_guesses_beside_a_site_list(unpriced, town, api):
    bench = unpriced
    bench.open("view=data", None)
    paper = bench.study()
    assert paper["decisions"]["guesses"] == []
    reopen(bench, paper)
    bench.field("Site list").select_option(town.partition("=")[2])
    assert guesses(bench) == TOYS
    bench.press("That is right: Backhaul cost")
    study = bench.study()
    body = {"scenario": study["scenario"], "guesses": study["decisions"]["guesses"]}
    assert api.post("/report", json=body).is_success
    reopen(bench, study)
    assert guesses(bench) == TOYS - {"economics.backhaul_cost"}


@pytest.mark.slow
def test_a_site_list_replaces_two_guesses_and_a_study_with_none_gains_none(unpriced, town):
    bench = unpriced
    bench.open("", None)
    bench.field("Site list").select_option(town.partition("=")[2])
    assert guesses(bench) == set(MACRO["guesses"]) - {"network.area_km2", "network.site_density"}
    while bench.page.get_by_role("button", name="That is right").count():
        bench.press("That is right")
    reopen(bench, bench.study())
    assert guesses(bench) == set()


@pytest.mark.slow
def test_money_per_video_never_stays_beside_a_presets_money_per_gb(unpriced):
    bench = unpriced
    bench.open("view=data&v=2&economics.surcharge=3&network.user_density=900", None)
    bench.press("Macro cells, with costs")
    expect(bench.view).to_contain_text("another unit or model: retailer's surcharge (3")
    scenario = bench.scenario()
    assert scenario["economics"] == MACRO["scenario"]["economics"]
    assert scenario["network"]["user_density"] == 900
    assert "subscribers" not in scenario["network"]


@pytest.mark.slow
def test_the_papers_market_is_the_papers_and_undo_brings_the_deal_back(bench, api):
    bench.open("", None)
    study = bench.study()
    study["scenario"]["network"]["subscribers"] = 123_000
    study["decisions"] |= {"agreed": {"Alder": {"price": 9}, "Cedar": None}, "title": "May"}
    reopen(bench, study)
    before = bench.study()
    assert before["decisions"] == study["decisions"]
    expect(bench.page.locator(".symbol").filter(visible=True)).to_have_count(0)

    bench.press("Open the paper's market")
    bench.wait()
    paper = bench.study()
    ours, theirs = (api.post("/equilibrium", json=its).json() for its in (paper["scenario"], {}))
    assert ours["profit"] == pytest.approx(theirs["profit"], rel=1e-12)
    assert not paper["decisions"]["agreed"]
    bench.field("Cache size")
    expect(bench.page.locator(".symbol").filter(visible=True).first).to_be_visible()
    bench.press("Undo")
    assert bench.study() == before


@pytest.mark.slow
def test_old_links_open_their_views_and_back_returns_to_the_link_before(unpriced):
    bench = unpriced
    for view, tab in [("storage", "Where to build"), ("sites", "Offers and the deal")]:
        bench.open(f"view={view}&cache.size=37", None)
        expect(bench.page.get_by_role("tab", name=tab, selected=True)).to_be_visible()
    bench.page.goto(f"{bench.url}/#cache.size=41")
    expect(bench.page.get_by_role("tab", name="Prices", selected=True)).to_be_visible()
    expect(bench.field("Cache size")).to_have_value("41")
    bench.page.go_back()
    expect(bench.field("Cache size")).to_have_value("37")
