import pytest
from playwright.sync_api import expect

from tests.web.workbench import number


def test_a_sweep_draws_what_the_service_computes(bench, api):
    bench.open("view=sweep")
    bench.field("Vary").select_option("retailers.zipf_exponent")
    bench.field("To$").fill("1")
    bench.field("Steps").fill("4")
    bench.update()
    bench.field("Show").select_option("hits")
    points = bench.chart("Requests served from caches as")["One price for all"]
    assert [point["x"] for point in points] == [0, 0.333, 0.667, 1]
    for point in points:
        retailers = {"zipf_exponent": point["x"]}
        scenario = {"cache": {"size": 100}, "retailers": retailers, "scheme": "uniform"}
        hits = api.post("/equilibrium", json=scenario).json()["hit_probability"]
        assert point["y"] == pytest.approx(100 * hits)
    assert len(bench.download_table("sweep")) == 4 * 3
    bench.field("To$").fill("11")
    bench.update("stale")
    expect(bench.field("To$")).to_have_attribute("aria-invalid", "true")


def test_a_storage_plan_follows_changes_made_out_of_view(bench, api):
    bench.open("view=storage")
    bench.field("Cost of room").fill("0.08")
    bench.go("Prices")
    bench.field("Number of retailers").fill("4")
    bench.go("Storage")
    bench.wait()
    question = {"scenario": {"retailers": {"count": 4}}, "cost_per_slot": 0.08}
    best = str(api.post("/storage-plan", json=question).json()["best"]["cache_size"])
    expect(bench.tile("Best cache size")).to_have_text(best)
    bench.press("Use the best size")
    expect(bench.field("Cache size")).to_have_value(best)


def test_a_simulation_shows_its_intervals_over_the_analytic_curve(bench):
    bench.open("view=simulation", "empty")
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


def test_a_long_simulation_shows_progress_survives_a_reload_and_is_cancelled(bench, api):
    bench.open("view=simulation", "empty")
    bench.field("Stop when").fill("")
    bench.field("Most trials").fill("1e9")
    with bench.page.expect_response("**/simulations") as accepted:
        bench.press("Run simulation")
    job = f"/simulations/{accepted.value.json()['id']}"
    try:
        expect(bench.view.locator("progress[value]:not([value='0'])")).to_be_visible()
        bench.page.reload()
        expect(bench.field("Most trials")).to_have_value("1e9")
        expect(bench.field("Cache sizes")).to_have_value("")
        bench.press("Cancel")
        bench.wait("stale")
        expect(bench.result).to_contain_text("cancelled")
        assert api.get(job).json()["status"] == "cancelled"
    finally:
        api.delete(job)
