import io
from collections import Counter

import numpy as np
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
        (GROSS, "nsp"),
        ("  in a bad case (5th percentile)", "p5"),
        ("  in the middle case (median)", "p50"),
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


def changed(asked, **sections):
    scenario = asked["scenario"]
    merged = {
        name: scenario.get(name, {}) | its if isinstance(its, dict) else its
        for name, its in sections.items()
    }
    return asked | {"scenario": scenario | merged}


@pytest.mark.parametrize("turnover", [0, 0.1])
@pytest.mark.parametrize("costs", [{}, COSTS], ids=["gross", "net"])
def test_the_headline_is_what_is_left_of_the_rows_above_it(client, asked, costs, turnover):
    own_cell = {"handover_margin_db": 0}
    body = changed(asked, network=own_cell, costs=costs, catalogue={"turnover": turnover})
    totals = client.post("/offers", json=body).json()["totals"]
    sheet = workbook(client, body)["Summary"]
    rows = rows_by_label(sheet)
    (headline,) = (cell for cell in sheet["A"] if cell.value in (GROSS, NET))
    assert (headline.value, headline.font.bold) == (NET if costs else GROSS, True)
    terms = list(sheet.iter_rows(5, headline.row - 1, 2, 3, values_only=True))
    assert len(terms) == 2 + bool(costs) + bool(turnover)
    assert rows[headline.value][:2] == pytest.approx(np.sum(terms, axis=0))
    assert rows[headline.value][0] == pytest.approx(totals["net_profit"])
    assert rows["  in a bad case (5th percentile)"][0] == pytest.approx(totals["net_p5"])
    assert rows["  in a good case (95th percentile)"][0] == pytest.approx(totals["net_p95"])
    median = None if turnover else totals["p50"] - totals["equipment_cost"]
    assert rows.get("  in the middle case (median)", [None])[0] == pytest.approx(median)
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
    expected |= {"street": {"traffic_mismatch"}, "small_cells": {"loses_money"}}.get(
        preset["id"], set()
    )
    assert {warning["code"] for warning in reply["warnings"]} <= expected
