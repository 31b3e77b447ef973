import re

import pytest
from playwright.sync_api import expect

from tests.web.workbench import number

PROFIT = "Operator's profit"
TERMS = "Terms for each retailer"


def test_it_opens_on_a_priced_example(bench, api):
    bench.open()
    answer = api.post("/equilibrium", json={"cache": {"size": 100}}).json()
    expect(bench.tile(PROFIT)).to_have_text("101.9")
    expect(bench.tile("Retailers renting")).to_have_text("7 of 15")
    for row, terms in zip(bench.rows(TERMS), answer["retailers"], strict=True):
        assert row[0] == terms["name"]
        assert number(row[2]) == pytest.approx(100 * terms["fraction"], rel=5e-3)
        if terms["participates"]:
            assert number(row[1]) == pytest.approx(terms["price"] + 5e-5, abs=5e-5)
        else:
            assert (row[1], row[3][:10]) == ("–", "Priced out")
    prices = [terms["price"] for terms in answer["retailers"]]
    assert bench.chart("Price for each retailer")["Price"] == pytest.approx(prices)
    expect(bench.card("Certificate")).to_contain_text("leader gap")


def test_a_change_reprices_all_three_schemes(bench, api):
    bench.open()
    bench.page.get_by_text("Money", exact=True).click()
    bench.field("Retailer's surcharge").fill("4")
    bench.field("Scheme").select_option("uniform")
    bench.field("Cache size").fill("600")
    bench.wait()
    scenario = {"cache": {"size": 600}, "economics": {"surcharge": 4}}
    profits = [
        api.post("/equilibrium", json=scenario | {"scheme": scheme}).json()["profit"]["nsp"]
        for scheme in ("non_uniform", "uniform", "global")
    ]
    row = next(row for row in bench.rows("The three schemes") if row[0].startswith(PROFIT))
    shown = [number(re.split("%|same", cell)[-1]) for cell in row[1:]]
    assert shown == pytest.approx(profits, rel=5e-4)
    assert number(bench.tile(PROFIT).inner_text()) == shown[1]
    expect(bench.view).to_contain_text("larger than the catalogue")


@pytest.mark.parametrize("placement", ["uniform", "popularity"])
def test_each_retailer_enters_at_the_size_shown_and_no_sooner(bench, api, placement):
    bench.open(f"cache.size=5&cache.placement={placement}&retailers.zipf_exponent=1.2")
    if placement == "popularity":
        expect(bench.card(TERMS)).to_contain_text("Entry sizes were found")

    def rents(index, size):
        cache = {"size": size, "placement": placement}
        scenario = {"cache": cache, "retailers": {"zipf_exponent": 1.2}}
        return api.post("/equilibrium", json=scenario).json()["retailers"][index]["participates"]

    statuses = {index: row[3] for index, row in enumerate(bench.rows(TERMS)) if row[3] != "Rents"}
    sizes = {index: re.search(r"enters at (\d+) videos", text) for index, text in statuses.items()}
    assert any(sizes.values())
    assert not all(sizes.values())
    for index, size in sizes.items():
        if size:
            assert (rents(index, int(size[1]) - 1), rents(index, int(size[1]))) == (False, True)
        else:
            assert re.search("no cache is large enough|every size tried", statuses[index])
            assert not rents(index, 500)


def test_invalid_input_is_marked_and_outdates_the_result(bench):
    bench.open()
    size = bench.field("Cache size")
    for text, cause in [("-3", "at least 1"), ("1,500", "without commas"), ("", "Enter a number")]:
        size.fill(text)
        bench.wait("stale")
        expect(size).to_have_attribute("aria-invalid", "true")
        expect(size).to_have_accessible_description(re.compile(cause))
        expect(bench.result).to_contain_text("Out of date. Cache size")
        expect(bench.view.locator(".result-body")).to_have_css("filter", "grayscale(1)")
        expect(bench.view.get_by_role("button", name="Download CSV: prices")).to_be_disabled()
        size.fill("100")
        bench.wait()
        expect(size).not_to_have_attribute("aria-invalid", "true")


def test_a_failed_request_outdates_the_result_until_it_is_retried(bench):
    bench.open()
    bench.page.route("**/equilibrium", lambda route: route.abort())
    bench.field("Cache size").fill("500")
    bench.wait("stale")
    expect(bench.result).to_contain_text("Out of date. The service did not answer")
    bench.page.unroute("**/equilibrium")
    bench.press("Try again")
    bench.wait()
    expect(bench.tile(PROFIT)).to_have_text("287.3")


def test_a_busy_service_is_asked_again(bench):
    busy = {"status": 429, "headers": {"Retry-After": "1"}}
    bench.page.route("**/equilibrium", lambda route: route.fulfill(**busy), times=1)
    bench.open()
    expect(bench.tile(PROFIT)).to_have_text("101.9")


def test_a_late_answer_never_replaces_a_newer_one(bench):
    bench.open()
    # These replies have arrived, beyond the reach of an abort, but are held back from the page.
    bench.page.evaluate("""() => {
        const fetchNow = window.fetch;
        const gate = new Promise((resolve) => (window.release = resolve));
        window.fetch = async (url, options) => {
            if (!options.body?.includes('"size":20,')) return fetchNow(url, options);
            const answer = await (await fetchNow(url, { ...options, signal: null })).json();
            document.body.dataset.fetched = Number(document.body.dataset.fetched ?? 0) + 1;
            return gate.then(() => ({ ok: true, json: async () => answer }));
        };
    }""")
    bench.field("Cache size").fill("20")
    expect(bench.page.locator("body")).to_have_attribute("data-fetched", "1")
    expect(bench.result).to_have_attribute("data-state", "pending")
    bench.field("Cache size").fill("500")
    bench.wait()
    bench.page.evaluate("release()")
    expect(bench.page.locator("body")).to_have_attribute("data-fetched", "3")
    expect(bench.tile(PROFIT)).to_have_text("287.3")


def test_named_retailers_are_edited_and_faulted_at_their_row(bench, api):
    bench.open()
    bench.field("Market shares").select_option("list")
    bench.press("Remove retailer 2")
    bench.press("Add a retailer")
    bench.field("Retailer 3: name").fill("Retailer A")
    bench.field("Retailer 3: share").fill("60")
    bench.wait("stale")
    expect(bench.field("Retailer 3: name")).to_have_attribute("aria-invalid", "true")
    bench.field("Retailer 3: name").fill("")
    expect(bench.result).to_contain_text("Retailer 3: Enter a name.")
    bench.field("Retailer 3: name").fill("New")
    bench.wait()
    shares = {"Retailer A": 50, "Retailer C": 20, "New": 60}
    retailers = [{"name": name, "share": share} for name, share in shares.items()]
    answer = api.post("/equilibrium", json={"cache": {"size": 100}, "retailers": retailers}).json()
    shown = {row[0]: number(row[1]) for row in bench.rows(TERMS)}
    prices = {terms["name"]: terms["price"] for terms in answer["retailers"]}
    assert list(shown) == list(prices)
    assert all(1 <= shown[name] / prices[name] < 1 + 1e-4 for name in prices)


def test_the_largest_market_is_paged_and_its_charts_sampled(bench):
    bench.open("retailers.count=100000")
    assert len(bench.rows(TERMS)) == 20
    assert len(bench.chart("Price for each retailer")["Price"]) < 500
    bench.press("Next: retailers")
    assert bench.rows(TERMS)[0][0] == "Retailer 21"
    bench.field("Find a retailer").fill("retailer 99999")
    assert [row[0] for row in bench.rows(TERMS)] == ["Retailer 99999"]
