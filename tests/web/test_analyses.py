import math

import pytest
from playwright.sync_api import expect

from tests.web.workbench import OPERATOR, number

pytestmark = pytest.mark.slow

KNOWN = "economics.gb_per_user=10&economics.backhaul_cost_per_gb=0.020"


def test_a_sweep_draws_what_the_service_computes(bench, api):
    bench.open("view=sweep")
    bench.field("Vary").select_option("retailers.zipf_exponent")
    bench.field("To$").fill("1")
    bench.view.get_by_label("Steps").fill("4")
    bench.update()
    bench.field("Show$").select_option("hits")
    points = bench.chart("Requests served from caches as")["One price for all"]
    assert [point["x"] for point in points] == [0, 0.333, 0.5, 0.667, 1]
    for point in points:
        retailers = {"zipf_exponent": point["x"]}
        scenario = {"cache": {"size": 100}, "retailers": retailers, "scheme": "uniform"}
        hits = api.post("/equilibrium", json=scenario).json()["hit_probability"]
        assert point["y"] == pytest.approx(100 * hits)
    assert len(bench.download_table("sweep")) == 5 * 3
    bench.field("To$").fill("11")
    bench.update("stale")
    expect(bench.field("To$")).to_have_attribute("aria-invalid", "true")


def test_a_sweep_starts_around_the_scenario_marks_it_and_shows_prices(bench, api):
    bench.open("view=sweep&cache.size=1000&catalogue.videos=20000&sweep.measure=prices")
    sizes = bench.column("sweep", "Cache size")
    assert (sizes[0], sizes[-1]) == ("200", "3,000")
    price = bench.column("sweep", "Retailer 1")[sizes.index("1,000 Now")]
    answer = api.post("/equilibrium", json=bench.scenario()).json()
    assert number(price) == answer["retailers"][0]["posted_price"]


def test_inputs_are_ranked_by_how_far_they_move_the_profit(bench, api):
    bench.open(f"view=sensitivity&{OPERATOR}&{KNOWN}")
    rows = bench.download_table("sensitivity")
    swings = [abs(float(row["profit_at_high"]) - float(row["profit_at_low"])) for row in rows]
    assert swings[:5] == sorted(swings, reverse=True)[:5]
    # The surcharge is the least known, and stays where it is while the backhaul cost moves.
    assert rows[0]["parameter"] == "economics.surcharge_per_gb"
    assert (float(rows[0]["low"]), float(rows[0]["high"])) == (0.002, 0.04)
    cost = next(row for row in rows if row["parameter"] == "economics.backhaul_cost_per_gb")
    scenario = bench.scenario()
    scenario["economics"] |= {"backhaul_cost_per_gb": float(cost["high"]), "surcharge_per_gb": 0.02}
    dearer = api.post("/offers", json={"scenario": scenario}).json()["totals"]["nsp"]
    assert float(cost["profit_at_high"]) == pytest.approx(dearer)
    bench.press("Sweep Subscribers")
    expect(bench.field("From")).to_have_attribute("placeholder", "240,000")


def test_the_distribution_of_sinr_is_theorem_ones(bench):
    bench.open("view=radio&network.sinr_threshold_db=0")
    below = {p["x"]: p["y"] for p in bench.chart("The distribution of SINR")["SINR"]}
    # With α = 4 and no noise, coverage at 0 dB is 1 / (1 + π/4). The curve is sampled, to ±0.003.
    assert below[0] == pytest.approx(100 - 100 / (1 + math.pi / 4), abs=0.3)
    expect(bench.tile("Users covered")).to_have_text("56.0%")


def test_a_simulation_shows_its_intervals_over_the_analytic_curve(bench):
    bench.open("view=simulation", "empty")
    bench.is_spent = True
    bench.field("Fractions").fill("0.1, 0.5")
    bench.field("Seed").fill("1")
    bench.press("Run simulation")
    bench.wait()
    table, chart = bench.download_table("simulation"), bench.chart("Simulated and analytic")
    for drawn, row in zip(chart["Simulated, 100 videos"], table, strict=True):
        expected = [100 * float(row[end]) for end in ("ci_low", "ci_high")]
        assert [drawn["low"], drawn["high"]] == pytest.approx(expected)
    assert chart["Analytic"][-1] == pytest.approx({"x": 0.5, "y": 41.26}, abs=0.005)
    assert number(bench.rows("Simulated points")[0][2]) == pytest.approx(11.49, abs=0.1)

    bench.field("Number of retailers").fill("4")
    bench.wait()
    bench.field("Cache size").fill("50")
    bench.wait("stale")


def test_a_simulation_takes_gigabytes_and_the_storage_lease(bench, api):
    bench.open(f"view=simulation&lease=storage&simulation.fractions=40%25&{OPERATOR}", "empty")
    bench.is_spent = True
    bench.field("Trials").fill("2k")
    bench.press("Run simulation")
    bench.wait()
    chart = bench.chart("Simulated and analytic")
    question = {"scenario": bench.scenario(), "fraction": 0.4}
    hits = 100 * api.post("/placement", json=question).json()["hit_probability"]
    assert chart["Analytic"][-1]["y"] == pytest.approx(hits)
    assert chart["Simulated, 200 GB"][0]["y"] == pytest.approx(hits, abs=3)


def test_a_long_simulation_shows_progress_survives_a_reload_and_is_cancelled(bench, api):
    bench.open("view=simulation", "empty")
    bench.is_spent = True
    bench.field("Precision").fill("")
    bench.field("Trials").fill("1e9")
    with bench.page.expect_response("**/simulations") as accepted:
        bench.press("Run simulation")
    job = f"/simulations/{accepted.value.json()['id']}"
    try:
        expect(bench.view.locator("progress[value]:not([value='0'])")).to_be_visible()
        bench.page.reload()
        expect(bench.field("Trials")).to_have_value("1e9")
        expect(bench.view.get_by_label("Cache size").first).to_have_value("")
        bench.press("Cancel")
        bench.wait("stale")
        expect(bench.result).to_contain_text("cancelled")
        assert api.get(job).json()["status"] == "cancelled"
    finally:
        api.delete(job)
