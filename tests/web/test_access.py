"""Keyboards, screen readers and phones; and the API's own page."""

import re

import pytest
from playwright.sync_api import expect

from tests.web.workbench import BUSINESS, EVIDENCE

pytestmark = pytest.mark.slow

UNNAMED = re.compile(r"- (textbox|searchbox|combobox|slider|button|img|progressbar)(:| \[|$)", re.M)


def test_it_works_by_keyboard_alone(bench):
    bench.load()
    keyboard = bench.page.keyboard
    for key in ("Tab", "Enter"):
        keyboard.press(key)
    expect(bench.page.get_by_role("main")).to_be_focused()
    bench.page.get_by_role("tab", name="Facts and files").focus()
    for key in ("Tab", "Tab", "ArrowLeft", "ArrowLeft"):
        keyboard.press(key)
    expect(bench.page.get_by_role("tab", name="Videos", selected=True)).to_be_focused()
    bench.page.get_by_role("button", name="Scenario", exact=True).press("Enter")
    for key in ("Tab", "Enter"):
        keyboard.press(key)
    expect(bench.page.get_by_role("button", name="Scenario", expanded=False)).to_be_focused()
    bench.go("Prices")
    bench.field("Cache size").focus()
    for key in ("Tab", "Tab", "End"):
        keyboard.press(key)
    expect(bench.view.locator(".tile .value").first).to_have_text("287.3")
    # The menu of units moves to the field that it chooses, and keeps the focus.
    for key in ("Shift+Tab", "ArrowUp"):
        keyboard.press(key)
    expect(bench.field("Unit of the cache size")).to_be_focused()
    expect(bench.result).to_contain_text("A cache in GB needs the size of the videos")


def test_every_view_fits_a_phone_and_names_its_controls(bench, town):
    bench.is_spent = True
    bench.page.set_viewport_size({"width": 360, "height": 740})
    name = "W" * 200
    options = "sweep.count=3&simulation.trials=1000&map.resolution=64"
    bench.load(f"{town}&{options}&shares=list&list=[[%22{name}%22,1]]")
    bench.press("Scenario")
    for tab in ("Data", "Rollout", "Offers", "Offer sheet", *EVIDENCE):
        bench.go(tab)
        if tab == "Simulation":
            bench.press("Run simulation")
        if tab not in ("Data", "Rollout"):
            bench.wait()
        bench.page.evaluate("scrollTo(0, document.body.scrollHeight)")
        expect(bench.page.get_by_role("region", name="Headline")).to_be_in_viewport(ratio=1)
        assert bench.page.evaluate("document.documentElement.scrollWidth") <= 360, tab
        assert not UNNAMED.search(bench.page.locator("body").aria_snapshot()), tab
    hubs = "rollout.hubs.count=2&rollout.hubs.saving_share=40%25"
    bench.open(f"view=rollout&{hubs}&{BUSINESS}&{town}")
    assert bench.page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not UNNAMED.search(bench.page.locator("body").aria_snapshot())


def test_swagger_ui_runs_a_request_with_nothing_from_outside(bench):
    bench.open()
    bench.is_spent = True
    bench.page.get_by_role("link", name="API").click()
    operation = bench.page.locator(".opblock", has_text="/equilibrium").first
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()
    reply = operation.locator(".live-responses-table .response")
    expect(reply.locator(".response-col_status")).to_have_text("200")
    expect(reply).to_contain_text("leader_gap")
