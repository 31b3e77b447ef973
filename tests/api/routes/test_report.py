import io
import re
import shutil
import subprocess
from collections import Counter
from datetime import date

import openpyxl
import pytest

from app.schemas.scenario.presets import PRESETS

GROSS = "Operator's expected profit, before the cost of the caches"
NET = "Operator's expected net profit"
COSTS = {"per_cache": 2, "purchase_per_tb": 150}
NAMES = ["=1+1", "<r><t>x</t></r>", "https://example.org/&A", "007"]
SITES = "site_id,lat,lon\n" + "".join(
    f"=S{n},{45 + n * 0.618 % 1 / 80:.6f},{9 + n * 0.414 % 1 / 60:.6f}\n" for n in [*range(30), 0]
)


def workbook(client, body):
    reply = client.post("/report", json=body)
    assert reply.status_code == 200, reply.text
    assert reply.headers["content-disposition"] == 'attachment; filename="offer-sheet.xlsx"'
    return openpyxl.load_workbook(io.BytesIO(reply.content))


def rows_by_label(sheet):
    """The first row with each first cell."""
    return {row[0]: row[1:] for row in reversed(list(sheet.values))}


def text_of(sheet):
    return " ".join(cell for row in sheet.values for cell in row if isinstance(cell, str))


@pytest.fixture(scope="module")
def asked(client):
    layout = client.post("/layouts?name=@north", content=SITES).json()["id"]
    scenario = {
        "network": {"layout_id": layout, "subscribers": 90_000},
        "catalogue": {"videos": 400, "video_size_gb": 2},
        "cache": {"size_gb": 400},
        "retailers": [{"name": name, "share": 9 - at} for at, name in enumerate(NAMES)],
        "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
    }
    return {"scenario": scenario, "demand_uncertainty": 0.3}


@pytest.fixture(scope="module")
def book(client, asked):
    return workbook(client, asked | {"title": "=A1", "notes": ["+note"], "keep": {"=S4": "007"}})


def test_the_sheet_holds_the_offers_and_their_sites(client, asked, book):
    offers = client.post("/offers", json=asked).json()
    assert book.sheetnames == ["Summary", "Offers", "Sites", "Assumptions", "Warnings", "Evidence"]
    summary, terms = rows_by_label(book["Summary"]), rows_by_label(book["Offers"])
    for label, field in [
        ("Rent from the retailers", "rent"),
        (GROSS, "nsp"),
        ("In a bad case (5th percentile)", "p5"),
        ("With no rent at all", "backhaul_saving"),
    ]:
        assert summary[label][0] == pytest.approx(offers["totals"][field], rel=1e-12)
        assert summary[label][1] == "EUR per month"
    sites = list(book["Sites"].iter_rows(2, values_only=True))
    counts = Counter(site[0] for site in sites)
    for row in offers["retailers"]:
        assert terms[row["name"]][0] == row["posted_price"]
        assert terms[row["name"]][1] == counts[row["name"]] == row["max_sites"]
    assert [site[:2] for site in sites if site[5] == "yes"] == [("007", "=S4")]


def test_the_sheet_states_its_assumptions_and_warnings(book):
    assumed = rows_by_label(book["Assumptions"])
    assert assumed["Backhaul cost"][:2] == (0.02, "EUR per GB")
    assert assumed["Demand is uncertain by"][0] == 0.3
    assert assumed["Scheme"][0] == "A price for each retailer"
    assert assumed["Site list"][0].startswith("@north (30 sites, ")
    assert assumed["Site list"][0].endswith(" from reading it)")
    assert {row[0] for row in book["Warnings"].iter_rows(4, values_only=True)} == {
        "The offers",
        "Note",
    }
    assert assumed["Retailer's surcharge"][3] == "assumed: the backhaul cost"


def test_the_summary_has_one_rent_and_every_sheet_is_marked(book):
    labels = [row[0] for row in book["Summary"].values]
    assert labels.count("Rent from the retailers") == labels.count(GROSS) == 1
    assert book["Summary"].max_column == 3
    assert "covers only the error in the forecast of demand" in text_of(book["Summary"])
    for sheet in book:
        assert (
            f"{date.today():%B %Y} · Confidential: not for retailers" in sheet.oddFooter.left.text
        )


def test_guesses_and_defaults_are_marked_and_named(client):
    scenario = {
        "cache": {"size": 100, "placement": "popularity"},
        "economics": {"backhaul_cost": 2, "surcharge": 1},
        "retailers": [{"name": "A", "share": 2, "surcharge": 3}, {"name": "B", "share": 1}],
    }
    guesses = ["economics.surcharge", "retailers", "costs.per_tb"]
    book = workbook(client, {"scenario": scenario, "guesses": guesses})
    basis = {row[3]: row[4] for row in book["Assumptions"].values}
    assert {path for path in basis if basis[path] == "a guess"} == {
        "economics.surcharge",
        "retailers.0.share",
        "retailers.1.share",
    }
    assert basis["economics.backhaul_cost"] is basis["retailers.0.surcharge"] is None
    assert basis["economics.requests_per_user"] == "the paper's default"
    assert basis["network.user_density"] == "the paper's default"
    summary = text_of(book["Summary"])
    assert "marks: Retailer's surcharge; Share of demand." in summary
    assert "the paper's defaults: Video requests;" in summary
    assert "hindsight" in summary
    assert "assumed to equal the backhaul cost" not in summary


def shown(cell):
    """The number that a reader sees."""
    decimals = re.search(r"\.(0*)|$", cell.number_format)[1] or ""
    return f"{cell.value:.{len(decimals)}f}"


def test_agreed_terms_and_floors_are_per_tb_under_a_lease_of_storage(client):
    scenario = PRESETS[4]["scenario"]
    idle = [{"name": name, "share": 0} for name in ("Elm", "Fir")]
    cache = scenario["cache"] | {"size_gb": 3000}
    body = {
        "scenario": scenario | {"cache": cache, "retailers": scenario["retailers"] + idle},
        "agreed": {"Alder": {"price_per_tb": 5.3, "max_storage_gb": 4e5}, "Cedar": None},
        "negotiation": True,
    }
    offers, book = client.post("/offers", json=body).json(), workbook(client, body)
    header, *terms = book["Offers"]["A4:E8"]
    assert [cell.value for cell in header[1:3]] == ["Price (EUR per TB per month)", "Cap (TB)"]
    assert [row[4].value for row in terms] == ["agreed", "open", "declined", "open"]
    assert [shown(cell) for cell in terms[0][1:4]] == ["5.30", "400", "2120"]
    for (_, price, cap, bill, _), row in zip(terms, offers["retailers"], strict=False):
        assert bill.value == pytest.approx(row["max_monthly_bill"])
        if price.value:
            assert float(shown(price)) * float(shown(cap)) == pytest.approx(bill.value, abs=0.25)
    birch = offers["retailers"][1]
    _, room, expected = (row for row in book["Offers"].values if row[0] == "Birch")
    assert room[2:4] == pytest.approx((birch["floor_price"] / 3, birch["net_profit_without"]))
    assert expected[6:] == pytest.approx((birch["monthly_bill"], birch["expected_gain"]))
    assert text_of(book["Offers"]).count("Elm") == 1
    assert "no offer: Elm, Fir." in text_of(book["Offers"])
    assumed = rows_by_label(book["Assumptions"])
    assert assumed["Alder: Agreed price per TB"][:2] == (5.3, "EUR per TB per month")
    assert assumed["Cedar: Agreed terms"][0] == "declined"


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")),
    reason="prints the workbook with LibreOffice's soffice and reads it with pdftotext",
)
def test_the_printed_workbook_loses_nothing(client, tmp_path):
    names = ["Société de Télévision " * 8 + "Fin", "Кинопоиск", *(f"R{n}" for n in range(40))]
    scenario = PRESETS[4]["scenario"] | {
        "retailers": [{"name": name, "share": 50 - at} for at, name in enumerate(names)],
        "economics": {"currency": "IDR", "gb_per_user": 1200, "backhaul_cost_per_gb": 3e4},
    }
    notes = [" ".join(f"{word}{n}" for n in range(240)) for word in ("WARM", "cold")]
    body = {"scenario": scenario, "agreed": {"R0": {"price_per_tb": 50.3, "max_fraction": 0.01}}}
    totals = client.post("/offers", json=body).json()["totals"]
    file = tmp_path / "sheet.xlsx"
    file.write_bytes(client.post("/report", json=body | {"notes": notes}).content)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, file]
    subprocess.run(convert, check=True, capture_output=True, timeout=180)
    read = ["pdftotext", "-layout", file.with_suffix(".pdf"), "-"]
    text = subprocess.check_output(read, encoding="utf-8")
    pages = text.split("\f")[:-1]
    assert re.search(rf"net profit +{totals['net_profit']:,.0f} +IDR per month", pages[0])
    assert re.search(r"R0 +50\.30 +9 +453 +agreed", text)
    assert "##" not in text
    assert {*" ".join(notes).split(), "Fin", "Кинопоиск"} <= set(text.split())
    for page in pages:
        assert "Confidential: not for retailers" in page
        assert "Retailer " in page or not re.search(r"^ *R\d+ ", page, re.MULTILINE)


def test_users_text_stays_text(book):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert {*NAMES, "=A1", "+note", "=S7"} <= {cell.value for cell in cells}


def test_without_whole_sites_there_is_no_list(client, asked):
    assert "Sites" not in workbook(client, {}).sheetnames
    leased = asked | {"scenario": asked["scenario"] | {"lease": "storage"}}
    assert "Cap (TB)" in rows_by_label(workbook(client, leased)["Offers"])["Retailer"]
    refused = client.post("/report", json=leased | {"keep": {"=S4": "007"}})
    assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/keep")


def changed(asked, **sections):
    scenario = asked["scenario"]
    merged = {
        name: scenario.get(name, {}) | its if isinstance(its, dict) else its
        for name, its in sections.items()
    }
    return asked | {"scenario": scenario | merged}


@pytest.mark.parametrize("turnover", [0, 0.1])
@pytest.mark.parametrize("costs", [{}, COSTS], ids=["gross", "net"])
def test_the_headline_is_the_sum_of_its_parts(client, asked, costs, turnover):
    own_cell = {"handover_margin_db": 0}
    body = changed(asked, network=own_cell, costs=costs, catalogue={"turnover": turnover})
    totals = client.post("/offers", json=body).json()["totals"]
    sheet = workbook(client, body)["Summary"]
    rows = rows_by_label(sheet)
    (headline,) = (cell for cell in sheet["A"] if cell.value in (GROSS, NET))
    assert (headline.value, headline.font.bold) == (NET if costs else GROSS, True)
    labels = [cell.value for cell in sheet["A"]]
    parts = labels[
        labels.index("What it is made of") + 1 : labels.index("What it could be instead")
    ]
    terms = [rows[label][0] for label in parts if label and rows[label][0] is not None]
    assert len(terms) == 2 + bool(costs) + bool(turnover)
    assert rows[headline.value][0] == pytest.approx(sum(terms))
    assert rows[headline.value][0] == pytest.approx(totals["net_profit"])
    assert rows["In a bad case (5th percentile)"][0] == pytest.approx(totals["net_p5"])
    assert rows["In a good case (95th percentile)"][0] == pytest.approx(totals["net_p95"])
    if costs or turnover:
        assert rows["With no rent at all"][0] == pytest.approx(totals["net_profit_without_rent"])
    payback = rows.get("The purchase pays back in", [None])[0]
    assert payback == pytest.approx(totals["payback_months"])


def test_a_purchase_that_never_pays_back_says_so(client, asked):
    body = changed(asked, lease="storage", costs=COSTS | {"per_cache": 1e4})
    assert (
        rows_by_label(workbook(client, body)["Summary"])["The purchase pays back in"][0] == "never"
    )


def test_with_hubs_the_terms_are_for_hubs(client, asked):
    body = changed(
        asked,
        network={"handover_margin_db": 0},
        catalogue={"turnover": 0.1, "cacheable_share": 0.9},
        cache={"hubs": {"count": 3, "saving_share": 0.5}},
        costs=COSTS,
    )
    book = workbook(client, body)
    assert "Sites" not in book.sheetnames
    assert rows_by_label(book["Summary"])["Hubs with a cache"][0] == 3
    assert rows_by_label(book["Offers"])["Retailer"][0] == "Price (EUR per hub per month)"
    assert not any("site" in str(cell) for row in book["Offers"].values for cell in row)
    assumed = {row[3]: row[1] for row in book["Assumptions"].values}
    expected = {
        "network.handover_margin_db": 0,
        "catalogue.turnover": 0.1,
        "catalogue.cacheable_share": 0.9,
        "cache.hubs.count": 3,
        "cache.hubs.saving_share": 0.5,
        "costs.per_cache": 2,
        "costs.purchase_per_tb": 150,
        "costs.lifetime_months": 60,
    }
    assert {field: assumed[field] for field in expected} == expected


@pytest.mark.parametrize(
    ("margin", "cache", "limited"),
    [
        (None, {}, "Coverage is limited by"),
        (3, {}, "Handover is limited by"),
        (0, {}, None),
        (None, {"hubs": {"count": 3, "saving_share": 0.5}}, None),
    ],
)
def test_the_radios_limits_are_listed_only_where_they_cost_hits(client, margin, cache, limited):
    network = {"handover_margin_db": margin, "area_km2": 10, "noise_power_w": 1e-12}
    book = workbook(client, {"scenario": {"network": network, "cache": {"size": 100} | cache}})
    labels = {row[3]: row[0] for row in book["Assumptions"].values}
    assert labels.get("derived.limited_by") == limited
    for field in "derived.sinr_threshold_db", "derived.noise_power_dbm":
        assert (field in labels) == bool(limited)
    assert "derived.user_density" in labels


@pytest.mark.parametrize(("lease", "column"), [("storage", 0), ("sites", 1)])
def test_the_sites_with_a_cache_are_listed(client, asked, lease, column):
    rows = (
        f"=S{n},{45 + n * 0.618 % 1 / 8},{9 + n * 0.414 % 1 / 6},{n % 3 or ''}" for n in range(300)
    )
    file = "\n".join(["site_id,lat,lon,ct/GB", *rows])
    layout = client.post("/layouts?backhaul_cost=4", content=file).json()["id"]
    labels = [f"=S{n}" for n in range(150)]
    network = {"layout_id": layout, "handover_margin_db": 0}
    book = workbook(client, changed(asked, lease=lease, network=network, cache={"sites": labels}))
    listed = list(book["Sites"].iter_rows(2, values_only=True))
    assert sorted(row[column] for row in listed) == sorted(labels)
    if lease == "storage":
        assert listed[1] == ("=S1", pytest.approx(9.069), pytest.approx(45.07725), 0.01)
        assert listed[3][3] == 0.02
    assert rows_by_label(book["Summary"])["Sites with a cache"][0] == 150
    assumed = rows_by_label(book["Assumptions"])
    assert assumed["Sites with a cache"][0] == "150, listed on the sheet Sites"
    assert "200 with their own backhaul cost, 0.01 to 0.02 per GB" in assumed["Site list"][0]


@pytest.mark.parametrize("index", range(len(PRESETS)))
def test_a_preset_is_priced_without_doubts_about_its_inputs(client, index):
    preset = client.get("/presets").json()["presets"][index]
    reply = client.post("/equilibrium", json=preset["scenario"]).json()
    assert reply["participants"] > 1
    expected = {"fragile_prices", "noise_matters", "sites_unleased"}
    expected |= {
        "street": {"traffic_mismatch", "surcharge_assumed"},
        "rooftop": {"surcharge_assumed"},
        "small_cells": {"loses_money"},
    }.get(preset["id"], set())
    assert {warning["code"] for warning in reply["warnings"]} <= expected
