"""A study is saved and opened whole, and is the same in the page, the library and the command."""

import json
import subprocess
import sys
from io import BytesIO

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from cellmarket import Study
from tests.server import ROOT
from tests.web.deal import headline_of
from tests.web.workbench import EXAMPLES, NAMES, OPERATOR

pytestmark = pytest.mark.slow

SITES = "\n".join((EXAMPLES / "synthetic_sites.csv").read_text().splitlines()[:41]).encode()
DEFAULTS = {"demand_uncertainty": 0.2, "correlation": 0.5, "keep": {}, "agreed": {}, "notes": []}


def opened(bench, text, encoding="utf-8"):
    bench.page.locator("#toast").evaluate("toast => toast.replaceChildren()")
    bench.open_study(text, encoding)
    expect(bench.page.locator("#toast")).to_contain_text("Opened")


def assert_same_offers(bench, study):
    bench.go("Offers")
    bench.update()
    offers = study.offers()
    assert headline_of(bench) == round(offers.totals["expected"])
    assert bench.tile("Nine times in ten").inner_text() == "{p5:,.0f} to {p95:,.0f}".format(
        **offers.totals
    )
    bench.view.get_by_label("Export: offers").evaluate("its => (its.parentElement.open = true)")
    prices = [float(row["price"] or 0) for row in bench.download_table("offers")]
    assert prices == pytest.approx(offers.to_frame()["price"].fill_null(0).to_list(), rel=1e-9)


def test_the_pages_study_opens_whole_without_its_uploads_and_in_the_library(bench, api, tmp_path):
    bench.open(f"{OPERATOR}&sheet.title=May&sheet.notes=Agreed")
    bench.upload("Site list", SITES.replace(b"SYN-001", b'"Hill, north"'))
    bench.upload("Retailers", b'name,share\n"Alder, Inc.",40%\nBirch,25%\n')
    bench.go("Offers")
    bench.field("Demand is uncertain").fill("35% 12,5%")
    bench.field("Correlation").fill("-0,25")
    bench.go("Site lists")
    bench.field("Sites that are already let").fill('"Hill, north", "Alder, Inc."\nSYN-002, none')
    saved = bench.study()
    doubt, note = saved["decisions"]["notes"]
    assert doubt.startswith("Retailer list: ")
    assert saved["decisions"] == {
        "demand_uncertainty": [0.35, 0.125],
        "correlation": -0.25,
        "keep": {"Hill, north": "Alder, Inc.", "SYN-002": None},
        "agreed": {},
        "guesses": [
            "economics.gb_per_user",
            "economics.backhaul_cost_per_gb",
            "catalogue.videos",
            "catalogue.zipf_exponent",
        ],
        "title": "May",
        "notes": [doubt, "Agreed"],
    }
    assert api.delete(f"/layouts/{saved['scenario']['network']['layout_id']}").is_success
    bench.press("Save study")
    expect(bench.page.get_by_role("main")).to_contain_text("the study only names it")

    bench.load()
    opened(bench, json.dumps(saved))
    assert bench.study()["decisions"] == saved["decisions"]
    (path := tmp_path / "study.json").write_text(json.dumps(saved))
    assert_same_offers(bench, Study(path))
    bench.go("Data")
    expect(bench.card("Retailers")).to_contain_text("The percentages add up to 65")
    bench.go("Offer sheet")
    bench.wait()
    expect(bench.view).not_to_contain_text("The percentages add up")
    expect(bench.card("Warnings")).to_contain_text(f"Note. {note}")
    bench.field("Retailers lease").select_option("storage")
    bench.update()
    unused = "already let count only with a site list and “Retailers lease: Whole sites”"
    expect(bench.card("Warnings")).to_contain_text(unused)
    assert unused in str([*load_workbook(BytesIO(bench.download("workbook")))["Warnings"].values])
    bench.upload("Retailers", b'name,share\nBirch,5\nCedar,3\n"Alder, Inc.",2\n')
    bench.go("Offers")
    bench.wait("stale")
    expect(bench.field("Demand is uncertain")).to_have_value("12.5%; Cedar?; 35%")

    opened(
        bench,
        json.dumps({"retailers": [{"name": NAMES[2], "share": 1}]}, ensure_ascii=False),
        "utf-16",
    )
    bare = bench.study()
    assert "economics.backhaul_cost" in bare["decisions"].pop("guesses")
    assert (bare["decisions"], bare["files"]) == (DEFAULTS, {})
    assert bare["scenario"]["retailers"][0]["name"] == NAMES[2]


def test_the_librarys_and_the_commands_studies_open_with_the_same_numbers(bench, tmp_path):
    files = {kind: EXAMPLES / f"synthetic_{kind}.csv" for kind in ("views", "retailers")}
    (sites := tmp_path / "sites.csv").write_bytes(SITES)
    Study(
        {"cache": {"placement": "popularity"}, "network": {"sinr_threshold": 0.2}},
        sites=sites,
        catalogue=files["views"],
        retailers=files["retailers"],
        demand_uncertainty=0.4,
        keep={"SYN-003": None},
    ).save(tmp_path / "library.json")
    command = [sys.executable, "-m", "app", "offers", "--sites", sites, "--correlation", "0.1"]
    command += ["--set", "retailers.count=3", "--save", tmp_path / "command.json"]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    bench.open()
    for name in ("library.json", "command.json"):
        opened(bench, (tmp_path / name).read_text("utf-8"))
        assert_same_offers(bench, Study(tmp_path / name))


def test_what_cannot_be_saved_or_opened_is_named(bench):
    bench.open("offers.correlation=4&offers.demand_uncertainty=30%25")
    bench.press("Save study")
    toast = bench.page.locator("#toast")
    expect(toast).to_contain_text("Nothing was saved. Correlation between retailers: ")
    bench.open_study('{"study": 1, "scenario": {"network": {"load": 7}}}')
    expect(toast).to_contain_text("a.json was not opened. “Load”: ")
    assert "offers.demand_uncertainty=30%25" in bench.link()

    bench.open('offers.own=[["Retailer 1","9",""]]')
    bench.study()
    expect(bench.page.get_by_role("main")).to_contain_text("prices that you have only tried")
