import json
import re

import pytest
from playwright.sync_api import expect

from app.schemas.vocabulary import in_plain_words
from tests.web.workbench import EXAMPLES, NAMES, OPERATOR, number

pytestmark = pytest.mark.slow

SITES = (EXAMPLES / "synthetic_sites.csv").read_text()


def test_a_dropped_site_list_is_priced_beside_poisson_and_mapped(bench, api):
    bench.open()
    bench.is_spent = True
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
    scenario = bench.scenario()
    answer = api.post("/equilibrium", json=scenario).json()
    _, own, poisson, _ = bench.rows("Your sites against random sites")[1]
    expected = answer["totals"]["nsp"], answer["poisson"]["totals"]["nsp"]
    assert (number(own), number(poisson)) == pytest.approx(expected, rel=5e-4)

    own, poisson = bench.download_table("your sites and random sites")
    assert (own["sites"], poisson["sites"]) == ("layout", "poisson")
    assert float(own["profit_nsp"]) == pytest.approx(answer["profit"]["nsp"], rel=1e-12)
    assert float(poisson["highest_price"]) == answer["poisson"]["prices"][0]

    bench.go("Map")
    bench.wait()
    expect(bench.tile("Sites in the area")).to_have_text("260")
    assert bench.amount("Service area") == pytest.approx(answer["totals"]["area_km2"], rel=5e-4)
    canvas = bench.card("Coverage map of <i>sites.csv for Retailer 1").locator("canvas")
    query = {"fraction": answer["retailers"][0]["fraction"], "cache_size": 100, "resolution": 128}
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
    assert bench.column("first rows as understood", "Site")[:2] == ["SYN-001", "SYN-002"]
    bench.field("district").select_option("district=East")
    bench.press("Read it with these choices")
    expect(card.locator(".facts")).to_contain_text(f"{SITES.count(',East,')} rows")
    card.get_by_text("Columns, filters").click()
    bench.field("Service area").fill("1,2,3")
    bench.press("Read the file again")
    expect(bench.field("Service area")).to_have_attribute("aria-invalid", "true")
    bench.press("Read again without Service area")
    expect(card).to_contain_text("Read synthetic_sites.csv")
    expect(card.locator(".facts")).to_contain_text(f"{SITES.count(',East,')} rows")
    for _ in range(2):
        bench.upload("Site list", SITES.encode(), "other.csv")
        expect(card).to_contain_text("Read other.csv")
    expect(card.locator(".facts")).to_contain_text("260 rows")
    expect(card.get_by_role("row", name="other.csv")).to_have_count(1)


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
    bench.field("Market shares")
    bench.press("Paste or upload retailers")
    bench.page.keyboard.insert_text("Alder\t37,5 %\nBirch & Co\t62,5 %")
    bench.press("Use the pasted retailers")
    expect(bench.field("Retailer 2: name")).to_have_value("Birch & Co")
    assert [retailer["share"] for retailer in bench.scenario()["retailers"]] == [37.5, 62.5]

    bench.field("Paste names").fill("Alder 37%\nBirch Prime Video: 20 %\nCedar+ 10%")
    bench.press("Use the pasted retailers")
    expect(bench.field("Retailer 2: name")).to_have_value("Birch Prime Video")
    assert [retailer["share"] for retailer in bench.scenario()["retailers"]] == [37, 20, 10]
    expect(bench.card("Retailers")).to_contain_text("Read the pasted text")
    bench.load(bench.link(), None)
    expect(bench.card("Retailers")).to_contain_text("The percentages add up to 67")
    bench.field("Market shares").select_option("zipf")
    expect(bench.card("Retailers")).not_to_contain_text(re.compile("Read from|add up to"))


def test_a_link_to_an_upload_shows_how_it_was_read(bench, api):
    rows = [f"{48.8 + n % 7 / 100},{2.3 + n // 7 / 100}" for n in range(49)]
    stored = api.post(
        "/layouts", params={"name": "Strays"}, content="\n".join(["lat,lon", *rows, "0,0"])
    ).json()
    bench.open(f"view=data&network.layout_id={stored['id']}", None)
    message = in_plain_words(stored["warnings"][0]["message"], of_file=True)
    expect(bench.view.get_by_text(message)).to_be_visible()


def test_an_unreadable_file_is_explained_and_changes_nothing(bench):
    bench.open()
    before = bench.scenario()
    bench.upload("Site list", b"")
    expect(bench.card("Site list")).to_contain_text("file.csv was not read")
    assert bench.scenario() == before


def test_a_stored_catalogue_is_picked_and_deleted(bench, api):
    views = (EXAMPLES / "synthetic_views.csv").read_bytes()
    stored = api.post("/catalogues", params={"name": "Spring"}, content=views).json()["id"]
    bench.open()
    bench.go("Data")
    bench.press("Use Spring")
    assert bench.scenario()["catalogue"] == {"id": stored}
    expect(bench.card("Viewing report")).to_contain_text("5,000,000")
    bench.page.once("dialog", lambda dialog: dialog.accept())
    bench.press("Delete Spring")
    expect(bench.card("Viewing report").get_by_role("row", name="Spring")).to_have_count(0)
    assert api.get(f"/catalogues/{stored}").status_code == 404
    assert "id" not in bench.scenario()["catalogue"]


def test_a_report_is_attached_to_one_retailer_and_its_titles_are_shown(bench, api):
    bench.open(OPERATOR)
    bench.go("Data")
    bench.field("Whose report").select_option(NAMES[1])
    bench.upload(
        "Viewing report", b"title,views,size_gb\nDull,1,150\n<u>Hit</u>,90,50\nFair,9,100\n"
    )
    assert bench.column("first rows as understood", "Size") == ["150 GB", "50.0 GB", "100 GB"]
    bench.field("Retailer 2: name")
    bench.press("Own terms of retailer 2")
    bench.field("Its surcharge").fill("3 cents")
    scenario = bench.scenario()
    own = scenario["retailers"][1]
    assert (own["surcharge_per_gb"], scenario["sources"]) == (
        0.03,
        {own["catalogue"]["id"]: "file.csv"},
    )
    assert "id" not in scenario["catalogue"]

    bench.go("Videos")
    bench.field("Retailer$").select_option(label=NAMES[1])
    bench.update()
    assert bench.column("videos", "Title") == ["<u>Hit</u>", "Fair", "Dull"]
    bench.open_study(json.dumps(scenario))
    expect(bench.page.locator("#toast")).to_contain_text("Opened")
    assert bench.scenario() == scenario


def test_a_report_without_sizes_asks_for_one_on_its_card(bench):
    bench.open("", None)
    bench.upload_example("Viewing report", "synthetic_views.csv")
    size = bench.card("Viewing report").get_by_role("textbox", name="Size of a video")
    expect(size).to_have_accessible_description(re.compile("^A guess"))
    size.fill("700 MB")
    study = bench.study()
    assert study["scenario"]["catalogue"]["video_size_gb"] == 0.7
    assert "catalogue.video_size_gb" not in study["decisions"]["guesses"]
    bench.upload_example("Viewing report", "synthetic_films.csv")
    expect(size).to_have_count(0)

    bench.field("Whose report").select_option("Birch")
    bench.upload_example("Viewing report", "synthetic_views.csv")
    size.press_sequentially("1.5")
    assert bench.scenario()["retailers"][1]["catalogue"]["video_size_gb"] == 1.5


def test_retailers_with_no_share_are_folded_away_and_stay_in_the_scenario(bench):
    bench.open("v=2&shares=list&list=" + json.dumps([["A", "0"], ["B", "3"], ["C", "0"]]))
    bench.field("Retailer 2: share").fill("4")
    expect(bench.field("Retailer 1: name")).to_have_count(0)
    assert [its["share"] for its in bench.scenario()["retailers"]] == [0, 4, 0]
    bench.press("Show 2 retailers with no share")
    bench.field("Retailer 3: share").fill("1")
    bench.press("Remove retailer 1")
    assert bench.scenario()["retailers"] == [{"name": "B", "share": 4}, {"name": "C", "share": 1}]


def test_a_demand_map_is_used_and_drawn(bench, town):
    bench.open(town)
    bench.upload("Demand map", b"lat,lon,people\n45.495,-20.23,900\n45.5,-20.25,100\n")
    expect(bench.card("Demand map").locator(".facts")).to_contain_text("1,000")
    assert bench.scenario()["network"]["demand_map_id"]
    bench.go("Map")
    bench.field("Colours show").select_option("demand")
    bench.update()
    expect(bench.card("Demand map of Town")).to_be_visible()
