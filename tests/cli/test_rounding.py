"""What the table shows can be posted, and is true as it stands."""

import json
import re

import pytest

SCENARIOS = [
    {},
    {"cache": {"size": 100}, "scheme": "uniform", "economics": {"backhaul_cost": 1e-9}},
    {"cache": {"size": 100, "placement": "popularity"}, "economics": {"backhaul_cost": 1e9}},
    {"cache": {"size": 1}, "network": {"sinr_threshold_db": 20}},
    {"cache": {"size": 2}, "network": {"sinr_threshold_db": 5}, "retailers": {"zipf_exponent": 0}},
    {"retailers": {"count": 900, "zipf_exponent": 0}},
]


def cells(run, scenario):
    """The rows of both tables, without each retailer's name."""
    ran = run("price -", stdin=json.dumps(scenario).encode())
    assert "Post the prices as they are" in ran.out
    return [row.replace(",", "").split() for row in re.findall(r"^Retailer \d+(.*)", ran.out, re.M)]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_prices_shown_lease_the_sites_shown(run, client, scenario):
    rows = [row for row in cells(run, scenario) if row[0].endswith("%")]
    prices = [None if row[1] == "out" else float(row[1]) for row in rows]
    quote = client.post("/quote", json={"scenario": scenario, "prices": prices}).json()
    assert 0.999 < quote["leased_fraction"] <= 1 + 1e-9


def test_a_retailer_that_is_out_enters_as_shown(run, client):
    def terms(size):
        return client.post("/equilibrium", json={"cache": {"size": size}}).json()["retailers"]

    out = cells(run, {"cache": {"size": 100}})[15:]
    assert len(out) == 8
    for index, (below, size) in enumerate(out, start=7):
        assert 0 <= terms(100)[index]["reserve_price"] - float(below) < 1e-5
        assert [terms(int(size) + step)[index]["participates"] for step in (-1, 0)] == [False, True]
