import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

REFERENCE = json.loads(Path(__file__).with_name("reference_markets.json").read_text())


def price(client, scenario):
    reply = client.post("/equilibrium", json=scenario)
    assert reply.status_code == 200, reply.text
    return reply.json()


def codes(result):
    return [notice["code"] for notice in result["warnings"]]


@pytest.mark.parametrize(
    ("case", "accuracy"),
    [(case, 1e-8) for case in REFERENCE["paper_case"]]
    + [(case, 1e-6) for case in REFERENCE["extended"]],
)
def test_reference_markets(client, case, accuracy):
    result = price(client, case["request"])
    rows = result["retailers"]
    assert result["profit"]["nsp"] == pytest.approx(case["nsp"], rel=accuracy)
    assert result["participants"] == case["participants"]
    prices = np.array([[row["price"] for row in rows], case["prices"]], dtype=float)
    np.testing.assert_allclose(*prices, rtol=1e-4, equal_nan=True)
    assert [row["fraction"] for row in rows] == pytest.approx(case["fractions"], abs=1e-4)
    assert max(result["certificate"].values()) < 1e-5
    assert (result["selection"] is None) == (result["min_storage"] is None) == (accuracy == 1e-6)

    profit = result["profit"]
    assert sum(row["rent"] for row in rows) == pytest.approx(profit["rent"])
    assert sum(row["profit"] for row in rows) == pytest.approx(profit["retailers"])
    assert profit["nsp"] + profit["retailers"] == pytest.approx(profit["total"])
    assert sum(row["share"] * row["hit_probability"] for row in rows) == pytest.approx(
        result["hit_probability"]
    )
    assert price(client, result["inputs"]) == result


def test_named_retailers_keep_their_order_and_a_zero_share_stays_out(client):
    shares = {"small": 1, "none": 0, "large": 90, "middle": 9}
    result = price(client, {"retailers": [{"name": n, "share": s} for n, s in shares.items()]})
    small, none, large, middle = result["retailers"]
    assert [row["name"] for row in result["retailers"]] == list(shares)
    assert large["share"] == pytest.approx(0.9)
    assert (
        large["storage_threshold"] == 0 < middle["storage_threshold"] < small["storage_threshold"]
    )
    assert result["min_storage"] == small["storage_threshold"]
    assert (none["participates"], none["price"], none["storage_threshold"]) == (False, None, None)


def test_one_retailer_rents_everything(client):
    (row,) = price(client, {"retailers": {"count": 1}})["retailers"]
    assert row["fraction"] == 1
    assert row["price"] == pytest.approx(50 * 0.15707963 * 0.99013149**2)


def test_a_cache_larger_than_the_catalogue_acts_as_the_catalogue(client):
    large, whole = price(client, {"cache": {"size": 9000}}), price(client, {})
    assert large["retailers"] == whole["retailers"]
    assert (codes(large), codes(whole)) == (["cache_exceeds_catalogue"], [])


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        ({"network": {"noise_power_w": 1e-3}}, "noise_dominates"),
        ({"economics": {"surcharge": 5}, "retailers": {"count": 2}}, "sites_unleased"),
        ({"network": {"sinr_threshold_db": 40}}, "price_sensitive"),
        ({"catalogue": {"views": [9, 1, 1]}, "cache": {"size": 1}}, "views_unused"),
    ],
)
def test_surprising_results_carry_a_warning(client, scenario, code):
    assert code in codes(price(client, scenario))


def test_a_gap_above_the_target_carries_a_warning(client, monkeypatch):
    monkeypatch.setattr("app.core.market.search.curve_table.MAX_SAMPLES", 0)
    result = price(client, {"economics": {"surcharge": 0.5}})
    assert result["certificate"]["leader_gap"] > 1e-4
    assert codes(result) == ["large_leader_gap"]


def test_the_largest_market_is_priced_and_its_list_is_not_echoed(client):
    shares = np.random.default_rng(0).uniform(1, 1.001, 100_000).tolist()
    result = price(
        client, {"retailers": [{"name": str(i), "share": s} for i, s in enumerate(shares)]}
    )
    assert 1000 < result["participants"] < 100_000
    assert max(result["certificate"].values()) < 1e-9
    assert result["inputs"]["retailers"] == {"count": 100_000, "omitted": "names and shares"}


def test_csv_keeps_numbers_exact_and_names_as_text(client):
    names = ["=1+1", 'a,"b"\nc', "@x", "Ünï"]
    scenario = {
        "retailers": [{"name": n, "share": 5 - i} for i, n in enumerate(names)],
        "cache": {"size": 600},
    }
    reply = client.post("/equilibrium", json=scenario, headers={"Accept": "text/csv"})
    rows = list(csv.DictReader(io.StringIO(reply.text)))
    assert reply.headers["content-type"] == "text/csv; charset=utf-8"
    assert reply.headers["cellmarket-warnings"] == "cache_exceeds_catalogue"
    assert [row["name"] for row in rows] == ["'=1+1", 'a,"b"\nc', "'@x", "Ünï"]
    assert [float(row["price"]) for row in rows] == [
        r["price"] for r in price(client, scenario)["retailers"]
    ]


@pytest.mark.parametrize(
    ("accept", "kind"),
    [
        ("*/*", "application/json"),
        ("text/csv, */*", "text/csv"),
        ("application/json, text/csv", "application/json"),
        ("application/json;q=0.5, TEXT/CSV", "text/csv"),
        ("text/csv;q=0", "application/json"),
        ("text/csv;q=x", "text/csv"),
    ],
)
def test_accept_chooses_the_format(client, accept, kind):
    reply = client.post("/equilibrium", json={}, headers={"Accept": accept})
    assert reply.headers["content-type"].startswith(kind)
