"""POST /offers, quotes with caps and uncertainty, and the warning that leads to them."""

import csv
import io

import numpy as np
import pytest
from scipy.special import ndtri

from tests.api.routes.test_questions import post

RETAILERS = [
    {"name": name, "share": share} for name, share in zip("abc", (50, 35, 15), strict=True)
]
KNIFE_EDGE = {
    "network": {"sinr_threshold_db": 0},
    "catalogue": {"videos": 2000},
    "cache": {"size": 100, "placement": "popularity"},
    "retailers": RETAILERS,
}
IN_EUROS = {
    "network": {"area_km2": 12.34, "sinr_threshold_db": -10},
    "catalogue": {"views": [90, 50, 30, 20, 9, 4, 1], "sizes_gb": [9, 1, 4, 0.5, 7, 2, 1]},
    "cache": {"size_gb": 10, "placement": "popularity"},
    "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
    "retailers": RETAILERS,
}


def column(result, name):
    return [row[name] for row in result["retailers"]]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize(
    "scenario", [KNIFE_EDGE, IN_EUROS | {"scheme": "uniform"}, IN_EUROS | {"lease": "storage"}]
)
def test_quoting_the_posted_offers_gives_their_profit(client, scenario):
    terms = {"scenario": scenario, "demand_uncertainty": [0.3, 0.1, 0.2], "correlation": 0.2}
    offers = post(client, "/offers", **terms)
    prices, caps = column(offers, "posted_price"), column(offers, "max_fraction")
    quote = post(client, "/quote", **terms, prices=prices, max_fractions=caps)
    assert quote["profit"] == pytest.approx(offers["profit"], rel=2e-3)
    assert 0 <= quote["forgone_profit"] <= 1e-4 * offers["profit"]["expected"]
    for name in ("chance_of_renting", "expected_fraction", "hit_probability"):
        assert column(quote, name) == pytest.approx(column(offers, name), abs=1e-3)
    assert offers["profit"]["expected"] >= offers["profit_at_equilibrium_prices"]["expected"]
    assert offers["certificate"]["leader_gap"] <= 1e-3


@pytest.mark.parametrize(
    "scenario", [IN_EUROS, IN_EUROS | {"lease": "storage", "scheme": "uniform"}]
)
def test_without_uncertainty_the_offers_are_the_equilibrium(client, scenario):
    best = post(client, "/equilibrium", **scenario)
    offers = post(client, "/offers", scenario=scenario, demand_uncertainty=0)
    for name in ("price", "posted_price", "sites", "storage_gb", "monthly_bill", "hit_probability"):
        assert column(offers, name) == column(best, name)
    assert column(offers, "max_fraction") == column(best, "fraction")
    assert best["totals"].items() <= offers["totals"].items()
    assert offers["profit"]["p5"] == offers["profit"]["p95"] == best["profit"]["nsp"]


def test_offers_speak_of_the_whole_network(client):
    offers = post(client, "/offers", scenario=IN_EUROS)
    totals = offers["totals"]
    assert totals["p5"] == pytest.approx(12.34 * offers["profit"]["p5"])
    assert totals["p5"] < totals["p50"] < totals["p95"]
    assert sum(column(offers, "monthly_bill")) == pytest.approx(totals["rent"])
    assert sum(column(offers, "max_sites")) == 123
    first = offers["retailers"][0]
    assert first["max_monthly_bill"] == first["max_sites"] * first["posted_price"]
    assert sum(column(offers, "max_storage_gb")) == 1230
    text = client.post("/offers", json={"scenario": IN_EUROS}, headers={"Accept": "text/csv"}).text
    row = next(csv.DictReader(io.StringIO(text)))
    assert (float(row["posted_price"]), row["currency"]) == (
        column(offers, "posted_price")[0],
        "EUR",
    )


def test_expected_hits_by_requests_and_by_bytes_are_the_mean_over_known_demands(client):
    terms = {"prices": [0.2, 0.25, None], "max_fractions": [0.5, 0.3, 0]}
    demands = np.exp(0.5 * ndtri((np.arange(60) + 0.5) / 60) - 0.125)
    known = []
    for demand in demands:
        network = IN_EUROS["network"] | {"user_density": 50 * demand}
        quote = post(client, "/quote", scenario=IN_EUROS | {"network": network}, **terms)
        known.append([quote["hit_probability"], quote["byte_hit_probability"]])
    quote = post(client, "/quote", scenario=IN_EUROS, demand_uncertainty=0.5, **terms)
    hits = [quote["hit_probability"], quote["byte_hit_probability"]]
    assert hits == pytest.approx(np.average(known, axis=0, weights=demands), rel=3e-3)
    assert hits[0] != pytest.approx(hits[1], rel=0.02)


def test_nobody_need_rent_for_a_catalogue_of_sized_videos(client):
    small = {"name": "d", "share": 0.01, "catalogue": {"views": [3, 2, 1], "sizes_gb": [9, 8, 7]}}
    offers = post(client, "/offers", scenario=IN_EUROS | {"retailers": [*RETAILERS, small]})
    row = offers["retailers"][-1]
    assert (row["price"], row["hit_probability"], row["byte_hit_probability"]) == (None, 0, 0)
    quote = post(client, "/quote", scenario=IN_EUROS, prices=1e6, demand_uncertainty=0.2)
    assert quote["hit_probability"] == quote["profit"]["p95"] == 0


def test_a_lease_of_storage_counts_every_site(client):
    network = {"area_km2": 4.35, "site_density": 100}  # The product is a hair below 435.
    scenario = {"network": network, "lease": "storage", "retailers": {"count": 2}}
    offers = post(client, "/offers", scenario=scenario, demand_uncertainty=0)
    assert column(offers, "max_sites") == [435, 435]


def test_caps_give_a_price_list_that_was_rounded_down_a_profit(client):
    best = post(client, "/equilibrium", **KNIFE_EDGE)
    prices = [price and np.floor(price) for price in column(best, "price")]
    assert post(client, "/quote", scenario=KNIFE_EDGE, prices=prices)["profit"] is None
    body = {"scenario": KNIFE_EDGE, "prices": prices, "max_fractions": column(best, "fraction")}
    quote = post(client, "/quote", **body)
    assert column(quote, "fraction") == column(best, "fraction")
    assert quote["profit"]["backhaul_saving"] == pytest.approx(best["profit"]["backhaul_saving"])
    assert quote["forgone_profit"] == pytest.approx(
        best["profit"]["rent"] - quote["profit"]["rent"]
    )
    text = client.post("/quote", json=body, headers={"Accept": "text/csv"}).text
    assert text.splitlines()[0].endswith("max_fraction,expected_fraction,chance_of_renting")


@pytest.mark.parametrize(
    ("price", "warned"), [(12, ["oversubscribed"]), (14.5, ["may_be_oversubscribed"]), (30, [])]
)
def test_uncertain_demand_without_caps_may_exceed_the_sites(client, price, warned):
    """With a correlation of 1, demand moves as if the price did."""
    quote = post(client, "/quote", prices=price, demand_uncertainty=0.12, correlation=1)
    clearing = column(post(client, "/equilibrium", scheme="uniform"), "price")[0]
    beyond = ndtri(1 - max(quote["chance_oversubscribed"], 1e-9))
    assert min(np.log(price / clearing) / 0.12 + 0.06, 6) == pytest.approx(beyond, abs=0.02)
    assert codes(quote) == warned
    assert (quote["profit"] is None) == (warned == ["oversubscribed"])


def test_the_equilibrium_warns_of_fragile_prices_only_when_they_are(client):
    (warning,) = post(client, "/equilibrium", **KNIFE_EDGE)["warnings"]
    assert warning["code"] == "fragile_prices"
    assert "/offers" in warning["message"]
    assert codes(post(client, "/equilibrium", **KNIFE_EDGE, lease="storage")) == []
    assert codes(post(client, "/equilibrium")) == []


@pytest.mark.parametrize(
    ("route", "body", "pointer"),
    [
        ("/offers", {"scenario": {"scheme": "global"}}, "/scenario/scheme"),
        ("/offers", {"scenario": {"retailers": {"count": 1001}}}, "/scenario/retailers"),
        ("/offers", {"demand_uncertainty": [0.1, 0.2]}, "/demand_uncertainty"),
        ("/offers", {"demand_uncertainty": 20}, "/demand_uncertainty"),
        ("/offers", {"correlation": -0.5}, "/correlation"),
        ("/quote", {"prices": 9, "max_fractions": 0.1}, "/max_fractions"),
        ("/quote", {"prices": 9, "max_fractions": [0.1]}, "/max_fractions"),
        ("/quote", {"prices": 9, "correlation": 0.3}, "/correlation"),
    ],
)
def test_a_refusal_names_the_field(client, route, body, pointer):
    reply = client.post(route, json=body)
    assert reply.status_code == 422
    assert [error["pointer"] for error in reply.json()["errors"]] == [pointer]
