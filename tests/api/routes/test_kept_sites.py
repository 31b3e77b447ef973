"""Offers, quotes, lists and the sheet agree about the sites that are let or must stay unleased."""

from collections import Counter

import pytest

from tests.api.routes.test_offers import codes, column
from tests.api.routes.test_questions import post
from tests.api.routes.test_report import rows_by_label, workbook

SCENARIO = {
    "network": {"layout_id": "example"},
    "cache": {"size": 60},
    "retailers": [
        {"name": name, "share": q} for name, q in zip("abcd", (60, 39, 1, 0), strict=True)
    ],
}


def labels(first, last):
    return [f"S{number:02}" for number in range(first, last + 1)]


UNLEASED = dict.fromkeys(labels(1, 2))
KEEPS = {
    "one unleased": {"S01": None},
    "two unleased": UNLEASED,
    "let to one that would get no offer": UNLEASED | dict.fromkeys(labels(3, 9), "c"),
    "every site": dict.fromkeys(labels(1, 60), "b") | UNLEASED | {"S60": "a"},
}


@pytest.mark.parametrize(
    ("name", "scheme", "uncertainty"),
    [
        *((name, "non_uniform", 0.2) for name in KEEPS),
        ("let to one that would get no offer", "uniform", 0.2),
        ("two unleased", "non_uniform", 0),
    ],
)
def test_the_sites_that_are_billed_are_those_that_are_listed(client, name, scheme, uncertainty):
    keep = KEEPS[name]
    asked = {"scenario": SCENARIO | {"scheme": scheme}, "keep": keep}
    offers = post(client, "/offers", demand_uncertainty=uncertainty, **asked)
    caps, prices = column(offers, "max_fraction"), column(offers, "posted_price")
    assert "caps_fit_kept_sites" in codes(offers)
    assert not {"large_leader_gap", "caps_beat_equilibrium"} & set(codes(offers))
    assert sum(column(offers, "max_sites")) == 60 - Counter(keep.values())[None]
    assert ("kept_sites_unwanted" in codes(offers)) == (scheme == "uniform")

    listed = post(client, "/assignments", fractions=caps, prices=prices, **asked)
    assert column(listed, "sites") == column(offers, "max_sites")
    assert column(listed, "monthly_bill") == pytest.approx(column(offers, "max_monthly_bill"))
    assert "keep_changes_counts" not in codes(listed)

    terms = {"prices": prices, "max_fractions": caps, "demand_uncertainty": uncertainty}
    quoted = post(client, "/quote", **terms, **asked)
    assert "caps_fit_kept_sites" not in codes(quoted)
    assert quoted["optimal_profit"] == offers["profit"]["expected"]
    assert quoted["forgone_profit"] < 1e-3 * quoted["optimal_profit"]


def test_the_sheet_bills_the_sites_that_it_lists(client):
    book = workbook(client, {"scenario": SCENARIO, "keep": UNLEASED})
    listed = Counter(row[0] for row in book["Sites"].iter_rows(2, values_only=True))
    terms = rows_by_label(book["Offers"])
    cap = terms["Retailer"].index("Cap (sites)")
    assert [terms[name][cap] for name in "ab"] == [listed["a"], listed["b"]]
    assert (listed["a"] + listed["b"], listed[None]) == (58, 2)


def test_kept_sites_that_fit_change_no_offer(client):
    free = post(client, "/offers", scenario=SCENARIO)
    assert post(client, "/offers", scenario=SCENARIO, keep={"S01": "b"}) == free


def test_a_list_that_departs_from_its_fractions_says_so(client):
    asked = {"scenario": SCENARIO, "fractions": [0.5, 0.5, 0, 0], "keep": {"S01": None}}
    assert "keep_changes_counts" in codes(post(client, "/assignments", **asked))


@pytest.mark.parametrize(
    ("route", "fields", "pointer", "cause"),
    [
        ("/offers", {"keep": {"S99": None}}, "/keep/S99", "no site labelled"),
        ("/offers", {"keep": {"S01": "d"}}, "/keep", "no share"),
        ("/offers", {"keep": dict.fromkeys(labels(1, 60))}, "/keep", "nothing to offer"),
        ("/offers", {"scenario": {}}, "/keep", "only on a layout"),
        ("/quote", {"prices": 5}, "/keep", "need `max_fractions`"),
        ("/quote", {"prices": 5, "max_fractions": 0.25}, "/max_fractions", "only 58"),
        ("/quote", {"prices": 5, "max_fractions": [0.97, 0, 0, 0]}, "/max_fractions", "58.2 sites"),
    ],
)
def test_what_cannot_be_kept_is_refused(client, route, fields, pointer, cause):
    reply = client.post(route, json={"scenario": SCENARIO, "keep": UNLEASED} | fields)
    (error,) = reply.json()["errors"]
    assert (reply.status_code, error["pointer"]) == (422, pointer)
    assert cause in error["detail"]
