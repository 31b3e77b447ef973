import io
from collections import Counter

import openpyxl
import pytest

from app.schemas.scenario.presets import PRESETS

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
    assert book.sheetnames == ["Summary", "Offers", "Sites", "Assumptions", "Warnings"]
    summary, terms = rows_by_label(book["Summary"]), rows_by_label(book["Offers"])
    for label, field in [
        ("Rent from the retailers", "rent"),
        ("Operator's expected profit", "nsp"),
    ]:
        assert summary[label][0] == pytest.approx(offers["totals"][field], rel=1e-12)
        assert summary[label][2] == "EUR per month"
    sites = list(book["Sites"].iter_rows(2, values_only=True))
    counts = Counter(site[0] for site in sites)
    for row in offers["retailers"]:
        assert terms[row["name"]][0] == row["posted_price"]
        assert terms[row["name"]][3] == counts[row["name"]] == row["max_sites"]
    assert [site[:2] for site in sites if site[5] == "yes"] == [("007", "=S4")]


def test_the_sheet_states_its_assumptions_and_warnings(book):
    assumed = rows_by_label(book["Assumptions"])
    assert assumed["Backhaul cost"][:2] == (0.02, "EUR per GB")
    assert assumed["Demand is uncertain by"][0] == 0.3
    assert assumed["Scheme"][0] == "A price for each retailer"
    assert assumed["Site list"][0].startswith("@north (30 sites, ")
    assert {"@north", "Note"} <= rows_by_label(book["Warnings"]).keys()


def test_users_text_stays_text(book):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert {*NAMES, "=A1", "+note", "=S7"} <= {cell.value for cell in cells}


def test_without_whole_sites_there_is_no_list(client, asked):
    assert "Sites" not in workbook(client, {}).sheetnames
    leased = asked | {"scenario": asked["scenario"] | {"lease": "storage"}}
    assert "Cap (GB)" in rows_by_label(workbook(client, leased)["Offers"])["Retailer"]
    refused = client.post("/report", json=leased | {"keep": {"=S4": "007"}})
    assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/keep")


@pytest.mark.parametrize("index", range(len(PRESETS)))
def test_a_preset_is_priced_without_doubts_about_its_inputs(client, index):
    preset = client.get("/presets").json()["presets"][index]
    reply = client.post("/equilibrium", json=preset["scenario"]).json()
    assert reply["participants"] > 1
    expected = {"fragile_prices", "noise_matters", "sites_unleased"}
    assert {warning["code"] for warning in reply["warnings"]} <= expected
