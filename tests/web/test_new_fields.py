"""A field that the service gains needs no change to the page."""

import json

import pytest
from playwright.sync_api import expect

from app.schemas.fields import all_fields

NAMED = 'v=2&shares=list&list=[["A","1"]]'


def described(label, **facts):
    gain = all_fields()["scenario"]["network.antenna_gain_dbi"]
    unit = gain["unit"] | {"text": "m", "factors": {"km": 1000}}
    return gain | {"label": label, "unit": unit, "least": 0, "most": 1e4, "default": 5} | facts


def without_the_new(scenario):
    """What the real service can answer."""
    scenario.pop("estate", None)
    if scenario["network"]["propagation"] == "rural":
        scenario["network"] = {}
    scenario["network"].pop("tree_height_m", None)
    for retailer in scenario["retailers"] if isinstance(scenario["retailers"], list) else ():
        retailer.get("catalogue", {}).pop("reel_m", None)


@pytest.fixture
def sent(bench):
    """The bodies that the page sends, by route, to a service that describes more fields."""
    fields, bodies = json.loads(json.dumps(all_fields())), {}
    rural = {"field": "network.propagation", "values": ["rural"]}
    choices = {"own": "Our own", "let": "Rented"}
    fields["sections"]["estate"] = "Real estate"
    fields["scenario"]["network.propagation"]["choices"]["rural"] = "Open country"
    fields["scenario"] |= {
        "network.tree_height_m": described("Height of trees", when=rural),
        "catalogue.reel_m": described("Length of a reel"),
        "estate.masts": described("Masts are", type="text", choices=choices, default="own"),
    }

    def answer(route):
        name, body = route.request.url.rpartition("/")[2], route.request.post_data_json
        bodies.setdefault(name, []).append(json.loads(route.request.post_data))
        if name == "save":
            return route.fulfill(json=body)
        if name == "open":
            return route.fulfill(json=body | {"warnings": []})
        without_the_new(body.get("scenario", body))
        if name == "sweep":
            body |= {"parameter": "network.user_density"}
        return route.continue_(post_data=json.dumps(body))

    bench.is_spent = True
    bench.page.route("**/fields", lambda route: route.fulfill(json=fields))
    for path in ("equilibrium", "sweep", "offers", "studies/*"):
        bench.page.route(f"**/{path}", answer)
    return bodies


def test_new_fields_are_sent_only_once_they_are_changed(bench, sent):
    bench.load(NAMED)
    untouched = bench.scenario()
    assert "estate" not in untouched
    assert "reel_m" not in untouched["catalogue"]
    expect(bench.field("Length of a reel")).to_have_attribute("placeholder", "5")
    bench.field("Length of a reel").fill("5 m")
    assert bench.scenario() == untouched
    expect(bench.field("Height of trees")).to_have_count(0)

    bench.field("Propagation").select_option(label="Open country")
    bench.field("Height of trees").fill("0,02 km")
    bench.field("Masts are").select_option(label="Rented")
    bench.press("Own terms of retailer 1")
    bench.field("Its catalogue").select_option("zipf")
    bench.page.locator(".own-terms").get_by_label("Length of a reel").fill("7")
    bench.wait()
    study = bench.study()
    scenario = study["scenario"]
    assert scenario in sent["equilibrium"]
    assert (scenario["network"]["tree_height_m"], scenario["estate"]) == (20, {"masts": "let"})
    assert scenario["retailers"][0]["catalogue"]["reel_m"] == 7
    assert "path_loss_exponent" not in scenario["network"]

    bench.load(bench.link())
    assert bench.scenario() == scenario
    bench.open()
    bench.open_study(json.dumps(study))
    expect(bench.field("Height of trees")).to_have_value("20")
    assert bench.scenario() == scenario


def test_new_fields_are_swept_weighed_and_printed(bench, sent):
    bench.load("v=2&view=sweep&sweep.count=2&network.propagation=rural&estate.masts=let")
    bench.field("Vary").select_option(label="Height of trees")
    bench.update()
    swept = sent["sweep"][-1]
    assert (swept["parameter"], swept["values"]) == ("network.tree_height_m", [1, 5, 15])
    bench.go("Sensitivity")
    bench.wait()
    inputs = bench.column("sensitivity", "Input")
    assert any(words.startswith("Height of trees 5 m") for words in inputs)
    bench.go("Offer sheet")
    bench.wait()
    for words in ("Height of trees5 m", "Real estateMasts areRented", "Open country"):
        expect(bench.card("Assumptions")).to_contain_text(words)


def test_the_page_says_when_it_cannot_load_its_fields(bench):
    bench.is_spent = True
    bench.page.route("**/fields", lambda route: route.fulfill(status=502), times=1)
    bench.page.goto("about:blank")
    bench.page.goto(f"{bench.url}/#cache.size=37")
    expect(bench.page.get_by_role("main")).to_contain_text("The form could not be loaded. A proxy")
    bench.press("Try again")
    bench.wait()
    expect(bench.field("Cache size")).to_have_value("37")
