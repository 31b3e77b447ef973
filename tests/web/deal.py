"""What the tests of the headline, the deal and its documents share."""

import json
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.web.workbench import number


def agreed_link(agreed):
    return urlencode({"offers.agreed": json.dumps(agreed)})


def headline_of(bench):
    headline = bench.page.locator(".headline")
    expect(headline.locator(".result")).to_have_attribute("data-state", "current")
    return number(headline.locator(".value").inner_text().split()[0])


def wait_for_floors(bench):
    bench.wait()
    expect(bench.card("Offers").locator("table")).not_to_contain_text("…")


def settle(bench, name, price, cap, closes=True):
    """Type a retailer's terms, by the keyboard alone."""
    bench.page.get_by_role("button", name=f"Settle terms: {name}").press("Enter")
    keyboard = bench.page.keyboard
    keyboard.type(price)
    bench.page.get_by_label("Agreed cap").fill(cap)
    keyboard.press("Enter")
    if closes:
        expect(bench.page.get_by_role("dialog")).to_be_hidden()
