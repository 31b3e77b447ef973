"""Agreed terms and floor prices, through the routes that take them."""

import csv
import io

import pytest

from app.services.questions.offers import site_terms
from tests.api.routes.test_kept_sites import SCENARIO as ON_SITES
from tests.api.routes.test_offers import codes, column
from tests.api.routes.test_questions import post

SHARES = {"Alder": 45, "Birch": 30, "Cedar": 15, "Damson": 10}
CITY = {
    "network": {"handover_margin_db": 0, "site_density": 5, "area_km2": 90, "subscribers": 1.2e6},
    "catalogue": {"videos": 20000, "zipf_exponent": 0.8, "video_size_gb": 2},
    "cache": {"size_gb": 2000, "placement": "popularity"},
    "retailers": [{"name": name, "share": share} for name, share in SHARES.items()],
    "economics": {"gb_per_user": 12, "backhaul_cost_per_gb": 0.02, "surcharge_per_gb": 0.01},
    "costs": {"per_cache": 15, "per_tb": 4},
    "lease": "storage",
}
UNLIKE = CITY | {
    "network": {"site_density": 5, "area_km2": 90, "subscribers": 1.2e6},
    "catalogue": CITY["catalogue"] | {"videos": 5000},
    "retailers": [
        {"name": name, "share": share, "surcharge_per_gb": surcharge}
        for name, share, surcharge in (("A", 30, 0.02), ("B", 10, 0.1), ("C", 10, 0.02))
    ],
    "lease": "sites",
    "scheme": "uniform",
}
SIGNED = {"Alder": {"price": 15, "max_fraction": 0.4}}


def offers(client, scenario=CITY, **fields):
    return post(client, "/offers", scenario=scenario, **{"demand_uncertainty": 0.25} | fields)


@pytest.mark.parametrize(
    ("agreed", "net", "status", "gain"),
    [
        ({}, 101578, "open", None),
        (SIGNED, 98865, "agreed", 22035),
        ({"Alder": None}, 55193, "declined", 0),
    ],
)
def test_deals_that_dynamic_programming_worked_out(client, agreed, net, status, gain):
    result = offers(client, agreed=agreed)
    totals, alder = result["totals"], result["retailers"][0]
    assert totals["net_profit"] == pytest.approx(net, rel=1e-3)
    assert totals["net_profit_without_rent"] == pytest.approx(totals["net_profit"] - totals["rent"])
    assert column(result, "status") == [status, "open", "open", "open"]
    assert gain is None or alder["expected_gain"] == pytest.approx(gain, rel=1e-3)
    assert sum(column(result, "expected_gain")) == pytest.approx(totals["retailers"])
    assert "floor_price" not in alder
    assert codes(result) == []


def test_terms_in_other_units_are_the_same_terms_and_come_back_as_typed(client):
    whole = offers(client, agreed={"Birch": {"price": 50.3, "max_fraction": 0.1}})
    by_tb = offers(client, agreed={"Birch": {"price_per_tb": 25.15, "max_storage_gb": 90000}})
    assert by_tb["totals"] == pytest.approx(whole["totals"])
    birch = by_tb["retailers"][1]
    assert (birch["price"], birch["posted_price"], birch["price_per_tb"]) == (50.3, 50.3, 25.15)
    assert birch["max_monthly_bill"] == pytest.approx(25.15 * 90)


@pytest.mark.parametrize(("scenario", "v"), [({"network": {"area_km2": 10}}, 14), (UNLIKE, 1)])
def test_the_floor_earns_what_a_refusal_does_and_less_is_warned_of(client, scenario, v):
    row = offers(client, scenario, negotiation=True)["retailers"][v]
    name, without = row["name"], row["net_profit_without"]
    assert 0 < row["floor_price"] < row["price"]

    def net(terms):
        result = offers(client, scenario, agreed={name: terms}, negotiation=True)
        advice = [
            its["message"] for its in result["warnings"] if its["code"] == "worse_than_refusal"
        ]
        return result["totals"]["net_profit"], "".join(advice)

    at_floor = {"price": row["floor_price"], "max_fraction": row["max_fraction"]}
    assert net(None) == (pytest.approx(without, rel=3e-5), "")
    assert net(at_floor) == (pytest.approx(without, rel=3e-5), "")
    assert "at least its floor" in net(at_floor | {"price": 0})[1]
    assert "lower the price or the cap" in net(at_floor | {"price": 1e6})[1]


def test_a_rivals_terms_do_not_change_a_signed_count_of_sites(client):
    alder = {"a": {"price": 1, "max_fraction": 18.45 / 60}}
    for rival in {}, {"b": {"price": 1, "max_fraction": 12.3 / 60}}:
        result = offers(client, ON_SITES, agreed=alder | rival)
        listed = post(client, "/assignments", scenario=ON_SITES, **site_terms(result))
        assert column(listed, "sites") == column(result, "max_sites")
        assert result["retailers"][0]["max_sites"] == 18
        assert "agreed_sites_may_move" in codes(result)
    keep = {its["label"]: "a" for its in listed["sites"] if its["retailer"] == "a"}
    assert "agreed_sites_may_move" not in codes(offers(client, ON_SITES, agreed=alder, keep=keep))


def test_a_price_alone_gets_the_best_cap_for_it(client):
    best = offers(client, agreed={"Alder": {"price": 15}})
    cap = best["retailers"][0]["max_fraction"]
    for other in (0.85 * cap, 1.15 * cap):
        capped = offers(client, agreed={"Alder": {"price": 15, "max_fraction": other}})
        assert capped["totals"]["net_profit"] < best["totals"]["net_profit"]


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"price": 1e9}, "agreed_price_gets_nothing"),
        ({"price": 500, "max_fraction": 0.4}, "agreed_cap_unused"),
    ],
)
def test_a_price_that_rents_little_is_held_and_warned_of(client, terms, code):
    result = offers(client, agreed={"Alder": terms})
    assert (codes(result), result["retailers"][0]["posted_price"]) == ([code], terms["price"])


def test_with_everything_settled_nothing_is_left_to_search(client):
    result = offers(client, agreed=dict.fromkeys(SHARES), negotiation=True)
    assert (result["participants"], result["totals"]["net_profit"]) == (0, pytest.approx(-10350))
    assert column(result, "floor_price") == [None] * 4
    full = offers(client, agreed={"Birch": {"price": 1, "max_storage_gb": 900000}})
    assert column(full, "max_fraction") == [0, 1, 0, 0]


def test_agreed_terms_fit_around_kept_sites_and_reach_the_site_list(client):
    asked = {"scenario": ON_SITES, "keep": {"S01": None, "S02": "c", "S03": "b"}}
    result = post(
        client, "/offers", agreed={"b": {"price": 2, "max_sites": 45}}, negotiation=True, **asked
    )
    assert column(result, "max_sites") == [13, 45, 1, 0]
    caps, prices = column(result, "max_fraction"), column(result, "posted_price")
    listed = post(client, "/assignments", fractions=caps, prices=prices, **asked)
    assert (column(listed, "sites"), column(listed, "monthly_bill")[1]) == ([13, 45, 1, 0], 90)
    gone = post(
        client, "/offers", scenario=ON_SITES, keep={"S01": None, "S02": "c"}, agreed={"b": None}
    )
    without = result["retailers"][1]["net_profit_without"]
    assert without == pytest.approx(gone["totals"]["net_profit"], rel=1e-4)


def test_a_sweep_of_offers_holds_the_terms(client):
    asked = {"scenario": CITY, "parameter": "economics.gb_per_user", "values": [6]}
    row = post(client, "/sweep", offers={"agreed": SIGNED}, **asked)["rows"][0]
    quieter = CITY | {"economics": CITY["economics"] | {"gb_per_user": 6}}
    alone = post(client, "/offers", scenario=quieter, agreed=SIGNED)
    assert row["totals"]["net_profit"] == alone["totals"]["net_profit"]
    assert column(row, "posted_price") == column(alone, "posted_price")

    terms = {"agreed": {"Alder": {"price": 15, "max_storage_gb": 500000}}}
    body = asked | {"parameter": "cache.size_gb", "values": [2000, 1000], "offers": terms}
    [error] = client.post("/sweep", json=body).json()["errors"]
    assert error["pointer"] == "/offers/agreed/Alder"
    assert error["detail"].startswith("At cache.size_gb = 1000: ")


def test_the_new_columns_follow_the_currency(client):
    body, accept = {"scenario": CITY, "negotiation": True}, {"Accept": "text/csv"}
    header = next(csv.reader(io.StringIO(client.post("/offers", json=body, headers=accept).text)))
    later = "currency status price_per_tb expected_gain net_profit_without floor_price"
    assert header[-6:] == later.split()


BIG = {"price": 1, "max_storage_gb": 500000}


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ({"agreed": {"Aldr": None}}, "/agreed/Aldr", 'named "Aldr". Did you mean "Alder"?'),
        (
            {"agreed": {"Alder": BIG, "Cedar": BIG}},
            "/agreed",
            '"Alder" (500 TB), "Cedar" (500 TB) come to 1,000 TB, but the network has only 900 TB',
        ),
        ({"agreed": {"Alder": {"max_fraction": 0.1}}}, "/agreed/Alder/price", "give `price`"),
        (
            {"agreed": {"Alder": BIG | {"max_fraction": 0.1}}},
            "/agreed/Alder/max_storage_gb",
            "not both",
        ),
        (
            {"agreed": {"Alder": {"price": 1, "max_sites": 9}}},
            "/agreed/Alder/max_sites",
            "part of every site",
        ),
        (
            {"scenario": {}, "agreed": {"Retailer 1": BIG}},
            "/agreed/Retailer 1/max_storage_gb",
            "needs the area",
        ),
        (
            {"scenario": {}, "agreed": {"Retailer 1": {"price_per_tb": 1}}},
            "/agreed/Retailer 1/price_per_tb",
            "`cache.size_gb`",
        ),
        (
            {"scenario": ON_SITES, "agreed": {"a": None}, "keep": {"S01": "a"}},
            "/agreed/a",
            "has declined, but holds 1",
        ),
        (
            {
                "scenario": ON_SITES,
                "agreed": {"a": {"price": 1, "max_sites": 60}},
                "keep": {"S01": "b"},
            },
            "/agreed/a",
            "`keep` leaves them only 59 sites",
        ),
        (
            {
                "scenario": CITY | {"retailers": {"count": 300}, "scheme": "uniform"},
                "negotiation": True,
            },
            "/negotiation",
            "smallest retailers",
        ),
    ],
)
def test_terms_that_cannot_be_held_are_refused_by_name(client, body, pointer, words):
    reply = client.post("/offers", json={"scenario": CITY} | body)
    [error] = reply.json()["errors"]
    assert (reply.status_code, error["pointer"]) == (422, pointer)
    assert words in error["detail"]
