import re

import pytest
from playwright.sync_api import expect

from tests.web.workbench import OPERATOR, number

PROFIT = "Profit if the forecast is exact"
ROW = "Operator's profit"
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
            assert number(row[1]) == terms["posted_price"]
        else:
            assert (row[1], row[4][:10]) == ("–", "Priced out")
    prices = [terms["posted_price"] for terms in answer["retailers"]]
    assert bench.chart("Price for each retailer")["Price"] == pytest.approx(prices)
    expect(bench.card("Certificate")).to_contain_text("leader gap")


def test_a_change_reprices_all_three_schemes(bench, api):
    bench.open()
    bench.field("Retailer's surcharge").fill("4")
    bench.field("Scheme").select_option("uniform")
    bench.field("Cache size").fill("600")
    bench.wait()
    scenario = {"cache": {"size": 600}, "economics": {"surcharge": 4}}
    profits = [
        api.post("/equilibrium", json=scenario | {"scheme": scheme}).json()["profit"]["nsp"]
        for scheme in ("non_uniform", "uniform", "global")
    ]
    row = next(row for row in bench.rows("The three schemes") if row[0].startswith(ROW))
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

    statuses = dict(enumerate(bench.column("retailers", "Status")))
    statuses = {index: text for index, text in statuses.items() if text != "Rents"}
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
    for text, cause in [("-3", "at least 1"), ("2 TB", "choose GB"), ("", "Enter a number")]:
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
    bench.field("Cache size").fill("501")
    bench.wait("stale")
    expect(bench.result).to_contain_text("Out of date. The service did not answer")
    bench.page.unroute("**/equilibrium")
    bench.press("Try again")
    bench.wait()
    expect(bench.tile(PROFIT)).to_have_text("287.3")


def test_a_busy_service_is_asked_again(bench):
    busy = {"status": 429, "headers": {"Retry-After": "1"}}
    bench.page.route("**/equilibrium", lambda route: route.fulfill(**busy), times=1)
    bench.open("cache.size=502")
    expect(bench.tile(PROFIT)).to_have_text("287.3")


def test_a_late_answer_never_replaces_a_newer_one(bench):
    bench.open()
    bench.is_spent = True
    # These replies have arrived, beyond the reach of an abort, but are held back from the page.
    bench.page.evaluate("""() => {
        const fetchNow = window.fetch;
        const gate = new Promise((resolve) => (window.release = resolve));
        window.fetch = async (url, options) => {
            const isHeld = url.endsWith("equilibrium") && options.body.includes('"size":20,');
            if (!isHeld) return fetchNow(url, options);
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
    expect(bench.page.locator("body")).to_have_attribute("data-fetched", "4")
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
    assert shown == {terms["name"]: terms["posted_price"] for terms in answer["retailers"]}


@pytest.mark.slow
def test_the_largest_market_is_paged_and_its_charts_sampled(bench):
    bench.open("retailers.count=100000")
    assert len(bench.rows(TERMS)) == 20
    assert len(bench.chart("Price for each retailer")["Price"]) < 500
    bench.press("Next: retailers")
    assert bench.rows(TERMS)[0][0] == "Retailer 21"
    bench.is_spent = True
    bench.field("Find a retailer").fill("retailer 99999")
    assert [row[0] for row in bench.rows(TERMS)] == ["Retailer 99999"]


def test_the_prices_shown_are_the_services_and_can_be_posted(bench, api):
    for fragment in [
        "scheme=uniform&economics.backhaul_cost=1e-9",
        "cache.placement=popularity&economics.backhaul_cost=1e6",
        "cache.size=1&network.sinr_threshold_db=20",
    ]:
        bench.open(fragment)
        prices = [None if row[1] == "–" else number(row[1]) for row in bench.rows(TERMS)]
        scenario = bench.scenario()
        answer = api.post("/equilibrium", json=scenario).json()
        assert prices == [terms["posted_price"] for terms in answer["retailers"]]
        quote = api.post("/quote", json={"scenario": scenario, "prices": prices}).json()
        assert 0.999 < quote["leased_fraction"] <= 1 + 1e-9, fragment


def test_money_is_for_the_whole_network_and_the_leases_stand_side_by_side(bench, api):
    bench.open(OPERATOR)
    sites, slices = (
        api.post("/equilibrium", json=bench.scenario() | {"lease": lease}).json()
        for lease in ("sites", "storage")
    )
    for label, member in [(PROFIT, "nsp"), ("Backhaul cost avoided", "backhaul_saving")]:
        assert bench.tile(label).inner_text() == f"{sites['totals'][member]:,.0f} <i>EUR"
    bills = [number(cell) for cell in bench.column("retailers", "Monthly bill")]
    assert bills == pytest.approx([row["monthly_bill"] for row in sites["retailers"]], rel=1e-3)
    gain = slices["totals"]["nsp"] - sites["totals"]["nsp"]
    expect(bench.card("The two leases")).to_contain_text(f"Leasing slices earns {gain:,.0f} <i>EUR")

    bench.press("Lease slices")
    bench.wait()
    assert bench.amount(PROFIT) == round(slices["totals"]["nsp"])
    per_tb = [row["posted_price"] * 1000 / 200 for row in slices["retailers"]]
    assert list(map(number, bench.column("retailers", "Price"))) == pytest.approx(per_tb)
    expect(bench.card(TERMS)).to_contain_text("per TB per month")
    terabytes = number(bench.column("retailers", "Storage")[0].removesuffix(" TB"))
    assert 1000 * terabytes == pytest.approx(slices["retailers"][0]["storage_gb"], rel=5e-3)


def test_a_pinned_scenario_is_compared_kept_in_links_and_gone_back_to(bench):
    bench.open()
    bench.press("Pin this scenario")
    bench.field("Cache size").fill("500")
    bench.wait()
    bench.load(bench.link())
    changed, profit = bench.rows("Against the pinned scenario")[:2]
    assert changed == ["Cache size", "100 videos per site", "500 videos per site"]
    assert profit == [f"{ROW}before the cost of the caches", "101.9", "287.3", "+182%"]
    bench.press("Go back to it")
    expect(bench.tile(PROFIT)).to_have_text("101.9")
