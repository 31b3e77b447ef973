"""Keyboards, screen readers and phones; and the API's own page."""

import re

from playwright.sync_api import expect

UNNAMED = re.compile(r"- (textbox|searchbox|combobox|slider|button|img|progressbar)(:| \[|$)", re.M)


def test_it_works_by_keyboard_alone(bench):
    bench.open()
    keyboard = bench.page.keyboard
    for _ in range(9):
        keyboard.press("Tab")
    expect(bench.field("Slider for cache size")).to_be_focused()
    keyboard.press("End")
    expect(bench.tile("Operator's profit")).to_have_text("287.3")
    for _ in range(8):
        keyboard.press("Shift+Tab")
    for key in ("Enter", "ArrowRight", "ArrowRight"):
        keyboard.press(key)
    expect(bench.page.get_by_role("tab", name="Storage", selected=True)).to_be_focused()
    keyboard.press("Tab")
    expect(bench.field("Cost of room")).to_be_focused()


def test_every_view_fits_a_phone_and_names_its_controls(bench):
    bench.page.set_viewport_size({"width": 360, "height": 740})
    bench.open("shares=list&list=[[%22" + "W" * 200 + "%22,1]]")
    bench.upload_example("Site list", "synthetic_sites.csv")
    heading = bench.page.get_by_role("heading", name="Scenario")
    heading.click()
    expect(bench.page.locator("#headline")).to_be_visible()
    assert heading.bounding_box()["height"] < 30
    for tab in ("Data", "Prices", "Sweep", "Storage", "Map", "Simulation"):
        bench.go(tab)
        if tab == "Simulation":
            bench.field("Most trials").fill("1000")
            bench.press("Run simulation")
        if tab != "Data":
            bench.wait()
        assert bench.page.evaluate("document.documentElement.scrollWidth") <= 360, tab
        assert not UNNAMED.search(bench.page.locator("body").aria_snapshot()), tab


def test_swagger_ui_runs_a_request_with_nothing_from_outside(bench):
    bench.open()
    bench.page.get_by_role("link", name="API").click()
    operation = bench.page.locator(".opblock", has_text="/equilibrium").first
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()
    reply = operation.locator(".live-responses-table .response")
    expect(reply.locator(".response-col_status")).to_have_text("200")
    expect(reply).to_contain_text("leader_gap")
