"""What is on screen can be posted, and never reads as something else."""

import json

import pytest
from playwright.sync_api import expect

from tests.web.workbench import number

SCENARIOS = [
    "scheme=non_uniform",
    "scheme=uniform&economics.backhaul_cost=1e-9",
    "cache.placement=popularity&economics.backhaul_cost=1e6",
    "cache.size=1&network.sinr_threshold_db=20",
    "cache.size=2&retailers.zipf_exponent=0&network.sinr_threshold_db=5",
]


def test_the_prices_shown_lease_the_sites_shown(bench, api):
    bench.open()
    for fragment in SCENARIOS:
        bench.follow_link(fragment)
        rows = bench.rows("Terms for each retailer")
        prices = [None if row[1] == "–" else number(row[1]) for row in rows]
        scenario = json.loads(bench.download("Save scenario"))
        quote = api.post("/quote", json={"scenario": scenario, "prices": prices}).json()
        assert 0.999 < quote["leased_fraction"] <= 1 + 1e-9, fragment
        highest = bench.tile("Price").inner_text().split(" to ")[-1]
        assert number(highest) == max(filter(None, prices))
    expect(bench.card("Terms for each retailer")).to_contain_text("Prices are rounded up")


def test_numbers_near_a_boundary_stay_on_their_side(bench):
    bench.open()
    written = bench.page.evaluate("""async () => {
        const { amount, percent, roundedUp } = await import("./static/js/lib/format.js");
        return [
            [0.9996, 1.0003, 1 - 1e-12, 0.9901, 0.5].map((value) => percent(value)),
            [2.5, 2.50001, 123456.1, 9.99999, 1.00001e-9].map((value) => roundedUp(value, 5)),
            [-0, -1234.5678, 99999.9, 2.5e12].map((value) => amount(value)),
        ];
    }""")
    assert written == [
        ["99.96%", "100.03%", "100%", "99.0%", "50.0%"],
        ["2.5000", "2.5001", "123,457", "10.000", "1.0001e-9"],
        ["0", "-1,235", "100,000", "2.500e12"],
    ]


def test_the_comparison_with_random_sites_downloads_both_sides(bench, api):
    bench.open()
    bench.upload_example("Site list", "synthetic_sites.csv")
    bench.go("Prices")
    bench.wait()
    answer = api.post("/equilibrium", content=bench.download("Save scenario")).json()
    own, poisson = bench.download_table("your sites and random sites")
    assert (own["sites"], poisson["sites"]) == ("layout", "poisson")
    assert float(own["profit_nsp"]) == pytest.approx(answer["profit"]["nsp"], rel=1e-12)
    assert float(poisson["profit_nsp"]) == answer["poisson"]["profit"]["nsp"]
    assert float(poisson["highest_price"]) == answer["poisson"]["prices"][0]
