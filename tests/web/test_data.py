import json
import re

import pytest
from playwright.sync_api import expect

from tests.web.workbench import EXAMPLES, number

SITES = (EXAMPLES / "synthetic_sites.csv").read_text()


def scenario_of(bench):
    return json.loads(bench.download("Save scenario"))


def test_a_dropped_site_list_is_priced_beside_poisson_and_mapped(bench, api):
    bench.open()
    bench.go("Map")
    bench.view.get_by_role("button", name="Upload a site list").click()
    script = """text => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], "<i>sites.csv"));
        return transfer;
    }"""
    transfer = bench.page.evaluate_handle(script, SITES)
    bench.card("Site list").locator(".drop").dispatch_event("drop", {"dataTransfer": transfer})
    expect(bench.card("Site list")).to_contain_text("Read <i>sites.csv")

    bench.go("Prices")
    bench.wait()
    scenario = scenario_of(bench)
    answer = api.post("/equilibrium", json=scenario).json()
    _, own, poisson, _ = bench.rows("Your sites against random sites")[1]
    expected = answer["profit"]["nsp"], answer["poisson"]["profit"]["nsp"]
    assert (number(own), number(poisson)) == pytest.approx(expected, rel=5e-4)

    bench.go("Map")
    bench.wait()
    expect(bench.tile("Sites in the area")).to_have_text("260")
    canvas = bench.card("Coverage map of <i>sites.csv").locator("canvas")
    query = {"fraction": 0.25, "cache_size": 100, "resolution": 128}
    path = f"/layouts/{scenario['network']['layout_id']}/coverage-map"
    grid = api.get(path, params=query).json()["grid"]
    row = grid["hit_probability"][30]
    ranked = sorted(filter(None, row))  # The very lowest lie under the marks of sites.
    high, low = row.index(ranked[-1]), row.index(ranked[len(ranked) // 5])
    probe = """(canvas, [x, y]) => {
        const { scales, currentDevicePixelRatio: ratio } = Chart.getChart(canvas);
        const at = [scales.x.getPixelForValue(x), scales.y.getPixelForValue(y)];
        const kmWide = scales.x.getPixelForValue(x + 1) - at[0];
        const kmTall = at[1] - scales.y.getPixelForValue(y + 1);
        const [red] = canvas.getContext("2d").getImageData(ratio * at[0], ratio * at[1], 1, 1).data;
        return { red, shape: kmWide / kmTall };
    }"""
    dark, pale = (
        canvas.evaluate(probe, [grid["x_km"][column], grid["y_km"][30]]) for column in (high, low)
    )
    assert dark["shape"] == pytest.approx(1, abs=0.01)
    assert dark["red"] + 80 < pale["red"]


def test_options_filter_a_file_and_are_not_carried_to_the_next(bench):
    bench.open()
    bench.upload_example("Site list", "synthetic_sites.csv")
    card = bench.card("Site list")
    card.get_by_text("Columns, filters").click()
    bench.field("Keep only").fill("district=east")
    bench.field("Service area").fill("1,2,3")
    bench.press("Read the file again")
    expect(bench.field("Service area")).to_have_attribute("aria-invalid", "true")
    bench.field("Service area").fill("")
    bench.press("Read the file again")
    expect(card.locator(".facts")).to_contain_text(f"{SITES.count(',East,')} rows")
    bench.upload("Site list", SITES.encode(), "other.csv")
    expect(card.locator(".facts")).to_contain_text("260 rows")


def test_the_user_chooses_when_the_columns_are_ambiguous(bench):
    bench.open()
    bench.upload("Retailers", b"name,north,south\nAlder,10,1\nBirch,5,2\nCedar,1,7\n")
    bench.card("Retailers").get_by_role("combobox", name="Column of counts").select_option("south")
    bench.press("Continue")
    expect(bench.field("Retailer 3: share")).to_have_value("7")


def test_the_user_chooses_among_several_periods(bench):
    bench.open()
    bench.upload("Retailers", b"Date,Alder,Birch\n2025-01,60,40\n2025-02,55,45\n")
    question = bench.card("Retailers").get_by_role("combobox", name="Keep only these rows")
    question.select_option("Date=2025-02")
    bench.press("Continue")
    expect(bench.field("Retailer 2: share")).to_have_value("45")


def test_retailers_can_be_pasted_from_a_spreadsheet(bench):
    bench.open()
    bench.press("Paste or upload retailers")
    bench.page.keyboard.insert_text("Alder\t37,5 %\nBirch & Co\t62,5 %")
    bench.press("Use the pasted retailers")
    expect(bench.field("Retailer 2: name")).to_have_value("Birch & Co")
    assert [retailer["share"] for retailer in scenario_of(bench)["retailers"]] == [37.5, 62.5]

    bench.field("Paste names").fill("Alder 37%\nBirch Prime Video: 20 %\nCedar+ 10%")
    bench.press("Use the pasted retailers")
    expect(bench.field("Retailer 2: name")).to_have_value("Birch Prime Video")
    assert [retailer["share"] for retailer in scenario_of(bench)["retailers"]] == [37, 20, 10]
    expect(bench.card("Retailers")).to_contain_text("Read the pasted text")
    bench.field("Market shares").select_option("zipf")
    expect(bench.card("Retailers")).not_to_contain_text(re.compile("Read the pasted|Read from"))


def test_a_link_to_an_upload_shows_how_it_was_read(bench, api):
    rows = [f"{48.8 + n % 7 / 100},{2.3 + n // 7 / 100}" for n in range(49)]
    stored = api.post(
        "/layouts", params={"name": "Town"}, content="\n".join(["lat,lon", *rows, "0,0"])
    ).json()
    bench.open(f"network.layout_id={stored['id']}")
    bench.view.get_by_text("Town was read with").click()
    message = stored["warnings"][0]["message"].replace("`", "")
    expect(bench.view.get_by_text(message)).to_be_visible()


def test_an_unreadable_file_is_explained_and_changes_nothing(bench):
    bench.open()
    before = scenario_of(bench)
    bench.upload("Site list", b"")
    expect(bench.card("Site list")).to_contain_text("file.csv was not read")
    assert scenario_of(bench) == before


def test_a_stored_catalogue_is_picked_and_deleted(bench, api):
    views = (EXAMPLES / "synthetic_views.csv").read_bytes()
    stored = api.post("/catalogues", params={"name": "Spring"}, content=views).json()["id"]
    bench.open()
    bench.go("Data")
    bench.press("Use Spring")
    assert scenario_of(bench)["catalogue"] == {"id": stored}
    expect(bench.card("Viewing report")).to_contain_text("5,000,000")
    bench.page.once("dialog", lambda dialog: dialog.accept())
    bench.press("Delete Spring")
    expect(bench.card("Viewing report").get_by_role("row", name="Spring")).to_have_count(0)
    assert api.get(f"/catalogues/{stored}").status_code == 404
    assert "id" not in scenario_of(bench)["catalogue"]
