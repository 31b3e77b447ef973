import json
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.web.workbench import NAMES, OPERATOR

CHART, USE = "Hits without hindsight", "Use the measured turnover"
DATED = f"{OPERATOR}&catalogue.id=example"
EXAMPLE = {"id": "example", "video_size_gb": 2}


def weekly(weeks):
    """A report with run times, in which one film is released each week and fades."""
    rows = [
        f"2025-{1 + week // 4:02}-{day:02},Film {film},{100 // (1 + week - film)},{30 + 20 * film}"
        for week, day in enumerate([6, 13, 20, 27, 3, 10, 17, 24][:weeks])
        for film in range(week + 1)
    ]
    return "\n".join(["week,title,views,runtime_minutes", *rows]).encode()


def backtest(api, catalogue, sizes):
    return api.post("/backtest", json={"catalogue": catalogue, "cache_sizes_gb": sizes}).json()


def two_digits(value):
    return float(f"{value:.2g}")


def test_the_chart_is_the_backtest_and_its_turnover_goes_into_the_scenario(bench, api):
    bench.open(f"{DATED}&catalogue.refresh_days=3")
    bench.press("Measure the turnover")
    bench.wait()
    (row,) = backtest(api, EXAMPLE | {"refresh_days": 3}, [200])["rows"]
    drawn = [next(at["y"] for at in data if at["x"] == 200) for data in bench.chart(CHART).values()]
    expected = [100 * row[f"byte_{name}"] for name in ("in_hindsight", "achieved", "lru")]
    assert drawn == pytest.approx(expected)
    sizes = [float(row["cache_size_gb"]) for row in bench.download_table("backtest")]
    assert sizes == [at["x"] for at in bench.chart(CHART)["Refilled"]]

    bench.press(USE)
    bench.update()
    stated = {"refresh_days": 3, "turnover": two_digits(row["turnover"])}
    assert bench.scenario()["catalogue"] == EXAMPLE | stated
    expect(bench.card(CHART)).to_contain_text("That agrees with")
    bench.field("Turnover").fill(f"{1.05 * stated['turnover']:.4f}")
    bench.update()
    expect(bench.view.get_by_role("button", name=USE)).to_have_count(0)


@pytest.mark.slow
def test_a_cache_above_the_catalogue_is_measured_at_the_catalogue(bench, api):
    bench.open(f"view=videos&{DATED}&cache.size_gb=50 TB")
    room = 2 * len(
        api.post("/placement", json={"scenario": bench.scenario(), "fraction": 1}).json()["titles"]
    )
    expect(bench.view.get_by_text("is larger than the catalogue")).to_have_count(1)
    expect(bench.card(CHART).locator(".warning")).to_have_count(0)
    bench.press(USE)
    (row,) = backtest(api, EXAMPLE, [room])["rows"]
    assert bench.scenario()["catalogue"]["turnover"] == two_digits(row["turnover"])


def test_slices_are_measured_for_the_catalogue_that_they_hold(bench, api):
    own = {"catalogue.id": "example", "catalogue.video_size_gb": "1"}
    rows = [[NAMES[0], "30", own], ["B", "40"], ["C", "30"]]
    market = f"lease=storage&network.handover_margin_db=0&{urlencode({'list': json.dumps(rows)})}"
    bench.open(f"view=videos&videos.retailer=2&{DATED}&{market}")

    def slices():
        answer = api.post("/equilibrium", json=bench.scenario()).json()
        return [200 * retailer["fraction"] for retailer in answer["retailers"]]

    shared = slices()[1:]
    expect(bench.card(CHART)).to_contain_text(f"The slice of {shared[0]:.1f} GB that B rents")
    assert shared[0] in [at["x"] for at in bench.chart(CHART)["Refilled"]]
    bench.press(USE)
    bench.update()
    written = [
        row["turnover"] * row["cache_size_gb"] for row in backtest(api, EXAMPLE, shared)["rows"]
    ]
    expected = {"refresh_days": 7, "turnover": two_digits(sum(written) / sum(shared))}
    assert bench.scenario()["catalogue"] == EXAMPLE | expected

    bench.field("Retailer$").select_option(label=NAMES[0])
    bench.update()
    its = EXAMPLE | {"video_size_gb": 1}
    (row,) = backtest(api, its, slices()[:1])["rows"]
    expect(bench.card(CHART)).to_contain_text(f"in the catalogue of {NAMES[0]}")
    bench.press(USE)
    scenario = bench.scenario()
    its |= {"refresh_days": 7, "turnover": two_digits(row["turnover"])}
    assert (scenario["retailers"][0]["catalogue"], scenario["catalogue"]) == (
        its,
        EXAMPLE | expected,
    )


@pytest.mark.slow
def test_a_warning_of_both_answers_is_shown_once(bench):
    def warned(route):
        warnings = [{"code": "top_titles_only", "message": "Only the top titles."}]
        route.fulfill(json=route.fetch().json() | {"warnings": warnings})

    for path in ("placement", "backtest"):
        bench.page.route(f"**/{path}", warned)
    bench.is_spent = True
    bench.open(f"view=videos&{DATED}&cache.size_gb=123")
    expect(bench.view.get_by_text("Only the top titles.")).to_have_count(1)


@pytest.mark.slow
def test_a_missing_size_names_its_retailer_and_leads_to_its_field(bench):
    rows = [["Alder", "60"], ["`load`", "40", {"catalogue.id": "zipf"}]]
    bench.open(f"view=videos&{DATED}&{urlencode({'list': json.dumps(rows)})}", "stale")
    expect(bench.result).to_contain_text("In the own terms of “`load`”: A cache in GB needs")
    bench.result.get_by_role("button", name="Show the field").click()
    own = bench.page.locator(".own-terms").get_by_label("Size of a video")
    expect(own).to_be_focused()
    own.fill("2")
    bench.update()


def test_a_cache_in_videos_has_the_chart_and_says_what_a_turnover_needs(bench):
    bench.open("view=videos")
    expect(bench.view).to_contain_text("use a viewing report with dates")
    bench.open("view=videos&catalogue.id=example&catalogue.video_size_gb=2")
    expect(bench.card(CHART)).to_contain_text("One cache of 100 videos")
    expect(bench.card(CHART)).to_contain_text("the scenario needs a cache in GB")
    expect(bench.view.get_by_role("button", name=USE)).to_have_count(0)


@pytest.mark.slow
def test_a_weekly_report_is_sized_at_the_networks_bit_rate(bench, api):
    bench.open(f"{OPERATOR}&service=bitrate&network.bitrate_mbps=2&cache.size_gb=3")
    bench.upload("Viewing report", weekly(3), "short.csv")
    expect(bench.card("Viewing report")).to_contain_text("Counts for each week")
    assert bench.column("first rows as understood", "Date")[0] == "2025-01-06"
    bench.go("Videos")
    bench.wait()
    expect(bench.view).to_contain_text("No backtest. The history has too few periods")
    assert len(bench.column("videos", "Title")) == 3

    bench.upload("Viewing report", weekly(8), "long.csv")
    bench.go("Videos")
    bench.wait()
    (row,) = backtest(api, bench.scenario()["catalogue"] | {"bitrate_mbps": 2}, [3])["rows"]
    chart = bench.chart(CHART)
    assert list(chart) == ["In hindsight", "Refilled"]
    drawn = next(at["y"] for at in chart["Refilled"] if at["x"] == 3)
    assert drawn == pytest.approx(100 * row["byte_achieved"])


@pytest.mark.slow
def test_a_links_bit_rate_counts_before_the_reports_are_listed(bench, api):
    id = api.post("/catalogues", content=weekly(8)).json()["id"]
    bench.is_spent = True
    bench.page.route("**/catalogues", lambda route: route.fulfill(status=502))
    with bench.page.expect_request("**/equilibrium") as sent:
        bench.load(f"catalogue.id={id}&catalogue.bitrate_mbps=2")
    assert sent.value.post_data_json["catalogue"] == {"id": id, "bitrate_mbps": 2}


def test_refills_outlast_a_preset_and_are_refused_in_sight_without_dates(bench):
    bench.open(f"{DATED}&catalogue.refresh_days=7&catalogue.half_life_days=3")
    bench.go("Data")
    bench.press("Small cells, with costs")
    bench.go("Prices")
    bench.wait()
    catalogue = bench.scenario()["catalogue"]
    assert (catalogue["refresh_days"], catalogue["half_life_days"]) == (7, 3)

    bench.field("Retailer 1: name")
    bench.press("Own terms of retailer 1")
    bench.field("Its catalogue").select_option("zipf")
    bench.page.locator(".own-terms").get_by_label("Size of a video").fill("2")
    bench.press("Own terms of retailer 2")
    bench.wait("stale")
    bench.press("Show the field")
    own = bench.page.locator(".own-terms").get_by_label("Refilled every")
    expect(own).to_be_focused()
    own.fill("")
    bench.wait()

    bench.field("Viewing report").select_option("")
    bench.wait("stale")
    expect(bench.field("Refilled every")).to_have_attribute("aria-invalid", "true")
    bench.field("Refilled every").fill("")
    bench.wait()
    expect(bench.field("(Refilled every|Half-life)")).to_have_count(0)


@pytest.mark.slow
def test_the_radio_allows_for_what_a_refilled_cache_has_never_seen(bench, api):
    bench.open(f"view=radio&{DATED}&catalogue.refresh_days=7&catalogue.cacheable_share=90%25")
    whole = bench.scenario() | {"cache": {"size_gb": 1e6}}
    most = api.post("/placement", json={"scenario": whole, "fraction": 1}).json()["hit_probability"]
    assert bench.amount("Most that caches could serve") == pytest.approx(100 * most, abs=0.05)


@pytest.mark.slow
def test_the_map_and_the_simulation_have_the_refills(bench, town):
    bench.open(f"view=map&{DATED}&{town}&network.area_km2=&catalogue.refresh_days=7")
    mapped = bench.amount("Served from caches")
    bench.go("Videos")
    bench.wait()
    assert mapped == pytest.approx(bench.amount("Served from caches"), abs=1)
    assert any("coverage-map" in url and "refresh_days=7" in url for url in bench.requested)
    bench.go("Simulation")
    bench.is_spent = True
    bench.field("Trials").fill("2k")
    with bench.page.expect_request("**/simulations") as sent:
        bench.press("Run simulation")
    assert sent.value.post_data_json["catalogue"]["refresh_days"] == 7
    bench.wait()
    assert bench.chart("Simulated and analytic")["Analytic"]


@pytest.mark.slow
def test_a_click_settles_whether_the_day_or_the_month_is_first(bench):
    rows = [
        f"{day:02}/{month:02}/2025,Film {day % 3},9" for month in (2, 3) for day in (4, 5, 7, 11)
    ]
    bench.open()
    bench.upload("Viewing report", "\n".join(["date,title,views", *rows]).encode())
    report = bench.card("Viewing report")
    expect(report).to_contain_text("None were read")
    expect(report).to_contain_text("one of: “Day first”, “Month first”")
    bench.press("Day first")
    expect(report.locator(".facts")).to_contain_text("2025-02-04 to 2025-03-11")

    report.locator("details.more summary").click()
    report.locator("details.more").get_by_label("Column of dates").fill("date")
    report.locator("details.more").get_by_label("Order in the dates").select_option("")
    report.get_by_role("button", name="Read the file again").click()
    report.locator(".question").get_by_role("button", name="Month first").click()
    expect(report.locator(".stored")).to_contain_text("2025-04-02 to 2025-11-03")
