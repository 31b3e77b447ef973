"""POST /backtest, and prices for caches that are refilled from the past."""

import csv
from datetime import date, timedelta

import numpy as np
import pytest

from tests.api.routes.test_business_case import MARKET
from tests.api.routes.test_offers import codes
from tests.api.routes.test_questions import post

LOG = {"id": "example"}
WEEKLY = LOG | {"refresh_days": 7, "video_size_gb": 20}
REFILLED = MARKET | {"catalogue": WEEKLY | {"turnover": 1.5}}
RATINGS = "catalogues/movietweetings_100K.csv"
TOP_TEN = "catalogues/netflix_all-weeks-global.tsv"
# From a separate implementation, at 100, 500 and 2,000 videos.
KNOWN = {
    (7, 14): {
        "periods": 26,
        "cacheable_share": 0.8886,
        "in_hindsight": [0.4035, 0.6274, 0.8357],
        "achieved": [0.3832, 0.5716, 0.7505],
        "turnover": [0.419, 0.618, 1.155],
        "lru": [0.3336, 0.5516, 0.7675],
    },
    (1, 28): {
        "periods": 186,
        "cacheable_share": 0.9342,
        "in_hindsight": [0.4015, 0.6264, 0.835],
        "achieved": [0.4307, 0.6307, 0.8145],
        "turnover": [0.426, 0.729, 0.618],
        "lru": [0.3301, 0.5488, 0.7659],
    },
}


def stored(client, content, **options):
    reply = client.post("/catalogues", content=content, params=options)
    return {"id": reply.raise_for_status().json()["id"]}


def report(client, periods, step_days=7, first=date(2025, 1, 6)):
    """`periods` maps the number of each to its titles' views."""
    rows = (
        f"{first + timedelta(step_days * number)},{title},{views}\n"
        for number, titles in periods.items()
        for title, views in titles.items()
    )
    return stored(client, "date,title,views\n" + "".join(rows), date="date")


def pointers(reply):
    return [error["pointer"] for error in reply.json()["errors"]]


def each(reply, name):
    return [row[name] for row in reply["rows"]]


def hit(client, catalogue_id, **query):
    query |= {"catalogue_id": catalogue_id, "placement": "popularity", "handover_margin_db": 0}
    return client.get("/coverage", params=query).raise_for_status().json()["hit_probability"]


@pytest.fixture(scope="module")
def weeks(client):
    """B overtakes A in the third week, and C is new in the fourth."""
    views = {"A": 60, "B": 40}, {"A": 50, "B": 30}, {"A": 10, "B": 90}, {"B": 70, "C": 30}
    return report(client, dict(enumerate(views)))


@pytest.mark.parametrize(("refresh", "half_life"), list(KNOWN))
def test_film_ratings(client, public_data, refresh, half_life):
    options = {"count": "rows", "title": "imdb_id", "date": "timestamp"}
    catalogue = stored(client, (public_data / RATINGS).read_bytes(), **options)
    terms = {"refresh_days": refresh, "half_life_days": half_life}
    reply = post(client, "/backtest", catalogue=catalogue | terms, cache_sizes=[100, 500, 2000])
    known = KNOWN[refresh, half_life]
    assert (reply["periods"], reply["warnings"]) == (known["periods"], [])
    assert reply["cacheable_share"] == pytest.approx(known["cacheable_share"], abs=1e-4)
    for name in "in_hindsight", "achieved", "lru":
        assert each(reply, name) == pytest.approx(known[name], abs=1e-4)
    assert each(reply, "turnover") == pytest.approx(known["turnover"], abs=1e-3)
    priced = [hit(client, catalogue["id"], cache_size=size, **terms) for size in (100, 500, 2000)]
    assert priced == pytest.approx(known["achieved"], abs=0.002)


def test_a_top_ten_hides_the_rest(client, public_data):
    catalogue = stored(client, (public_data / TOP_TEN).read_bytes(), title="show_title")
    reply = post(client, "/backtest", catalogue=catalogue, cache_sizes=[20])
    assert (reply["periods"], each(reply, "lru")) == (102, [None])
    assert "top_titles_only" in codes(reply)
    for terms in {}, {"refresh_days": 7}:
        assert "top_titles_only" in codes(post(client, "/equilibrium", catalogue=catalogue | terms))


def test_four_weeks_by_hand(client, weeks):
    reply = post(client, "/backtest", catalogue=weeks, cache_sizes=[1, 2])
    assert (reply["refresh_days"], reply["periods"], reply["judged_periods"]) == (7, 4, 2)
    assert each(reply, "in_hindsight") == pytest.approx([230 / 380, 350 / 380])
    assert each(reply, "achieved") == pytest.approx([(10 + 70) / 200, 170 / 200])
    assert each(reply, "turnover") == pytest.approx([30 / 14, 0])
    assert each(reply, "lru") == each(reply, "byte_achieved") == [None, None]
    assert reply["cacheable_share"] == pytest.approx(0.85)
    # The first place drew 80 views and the second 90, so the fit gives each 85.
    assert hit(client, weeks["id"], cache_size=1, refresh_days=7) == pytest.approx(85 / 200)
    scenario = {"catalogue": weeks | {"refresh_days": 7}}
    assert post(client, "/placement", scenario=scenario, top=3)["titles"] == ["B", "A", "C"]


def test_sizes_give_bytes_too(client, weeks):
    sized = weeks | {"sizes_gb": [1, 4, 10], "cacheable_share": 0.5}
    reply = post(client, "/backtest", catalogue=sized, cache_sizes_gb=[3])
    (row,) = reply["rows"]
    # It holds A and half of B, and then three quarters of B.
    assert row["achieved"] == pytest.approx(0.5 * (10 + 45 + 52.5) / 200)
    assert row["byte_achieved"] == pytest.approx(0.5 * (10 + 4 * 97.5) / 950)
    assert row["turnover"] == row["byte_turnover"] == pytest.approx(1 / 3 * 30 / 14)
    assert reply["byte_cacheable_share"] == pytest.approx(0.5 * 650 / 950)


def test_the_usual_sizes_and_the_table(client):
    reply = post(client, "/backtest", catalogue=LOG)
    assert each(reply, "cache_size") == [1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 300, 500]
    assert post(client, "/backtest", **reply["inputs"]) == reply
    in_gb = post(client, "/backtest", catalogue=WEEKLY)
    at = each(in_gb, "cache_size_gb").index(2000)
    for name in "in_hindsight", "achieved", "turnover", "lru":
        in_videos = pytest.approx(each(reply, name)[8])
        assert [each(in_gb, name)[at], each(in_gb, f"byte_{name}")[at]] == [in_videos] * 2
    text = client.post("/backtest", json=reply["inputs"], headers={"Accept": "text/csv"}).text
    assert [float(row["lru"]) for row in csv.DictReader(text.splitlines())] == each(reply, "lru")


def test_a_refilled_cache_prices_as_its_forecast_does(client):
    """The forecast is read off the hits at each size, and given as a list of views."""
    hits = [hit(client, "example", cache_size=n, refresh_days=7) for n in (*range(1, 21), 1e6)]
    views = [*np.diff(hits[:20], prepend=0), *[(hits[20] - hits[19]) / 5000] * 5000]
    listed = {"views": views, "video_size_gb": 100, "cacheable_share": hits[20], "turnover": 1.5}
    refilled = REFILLED["catalogue"] | {"video_size_gb": 100}
    first, second = (
        post(client, "/equilibrium", **MARKET | {"catalogue": its}) for its in (listed, refilled)
    )
    assert second["totals"] == pytest.approx(first["totals"], rel=1e-4)
    assert second["inputs"]["catalogue"]["half_life_days"] == 14


def test_a_retailer_has_its_own_refills(client):
    shared = post(client, "/equilibrium", **REFILLED)
    own = [its | {"catalogue": REFILLED["catalogue"]} for its in MARKET["retailers"]]
    reply = post(client, "/equilibrium", **MARKET | {"retailers": own})
    assert reply["totals"] == pytest.approx(shared["totals"])
    own[1] = own[1] | {"catalogue": LOG | {"video_size_gb": 20, "turnover": 1.5}}
    reply = post(client, "/equilibrium", **REFILLED | {"retailers": own})
    assert reply["totals"]["nsp"] != pytest.approx(shared["totals"]["nsp"])
    assert "own_catalogue_differs" in codes(reply)


@pytest.mark.parametrize(("turnover", "warns"), [(None, True), (0, False), (1.5, False)])
def test_refills_are_not_free(client, turnover, warns):
    scenario = MARKET | {"catalogue": WEEKLY | {"turnover": turnover}}
    for route in "/offers", "/rollout", "/storage-plan":
        assert ("turnover_missing" in codes(post(client, route, scenario=scenario))) == warns


@pytest.mark.parametrize("lease", ["sites", "storage"])
def test_a_stated_turnover_is_compared_with_that_of_the_rented_space(client, lease):
    scenario = MARKET | {"catalogue": WEEKLY | {"turnover": 0.2}, "lease": lease}
    reply = post(client, "/equilibrium", **scenario)
    spaces = [2000 * its["fraction"] for its in reply["retailers"] if its["fraction"]]
    measured = each(post(client, "/backtest", catalogue=WEEKLY, cache_sizes_gb=spaces), "turnover")
    mean = np.average(measured, weights=spaces)
    (warning,) = (its for its in reply["warnings"] if its["code"] == "turnover_differs")
    assert f"about {mean:.2g} times a month, so the net profit is too high" in warning["message"]
    for turnover, warns in (0.05, True), (0.75, False), (0, False):
        scenario["catalogue"] = WEEKLY | {"turnover": turnover}
        for route in ["/offers", "/storage-plan", "/rollout"][: 2 + (lease == "storage")]:
            assert ("turnover_differs" in codes(post(client, route, scenario=scenario))) == warns


def test_a_sweep_of_the_refresh(client):
    request = {"scenario": REFILLED, "parameter": "catalogue.refresh_days"}
    reply = post(client, "/sweep", **request, values=[1, 7, 21])
    nightly, weekly, rarely = (row["totals"]["nsp"] for row in reply["rows"])
    assert nightly > weekly > rarely
    assert weekly == post(client, "/equilibrium", **REFILLED)["totals"]["nsp"]
    assert "turnover_differs" in codes(reply)
    refused = client.post("/sweep", json=request | {"values": [7, 22]})
    assert (pointers(refused), refused.json()["code"]) == (["/values/1"], "too_few_periods")


def test_a_simulation_counts_the_same_hits(client):
    request = {"catalogue": LOG | {"refresh_days": 7}, "cache_sizes": [50], "fractions": [1]}
    request |= {"placement": "popularity", "trials": 20_000, "seed": 1, "estimator": "direct"}
    job = client.post("/simulations", json=request).json()
    (point,) = client.get(f"/simulations/{job['id']}?wait=30").json()["result"]["points"]
    query = {"catalogue_id": "example", "cache_size": 50, "placement": "popularity"}
    priced = client.get("/coverage", params=query | {"refresh_days": 7}).json()["hit_probability"]
    assert point["estimate"] == pytest.approx(priced, abs=0.012)
    assert client.get("/coverage", params=query).json()["hit_probability"] > priced + 0.03


def test_a_history_with_gaps(client):
    gappy = report(client, {week: {"A": 5, "B": 3} for week in (0, 1, 2, 6, 7)})
    assert "history_has_gaps" in codes(post(client, "/backtest", catalogue=gappy))


def test_each_refusal_says_which(client, weeks):
    undated = stored(client, "title,views\nA,5\nB,3\n")
    doubtful = stored(client, "date,title,views\n01/02/2025,A,5\n01/03/2025,A,3\n")
    fleeting = report(client, dict(enumerate([{"A": 5}, {"A": 4}, {"B": 3}, {"C": 2}])))
    stray = report(client, {0: {"A": 5}, 1: {"A": 4}, 2: {"A": 3}, 8: {"A": 1}}, step_days=1)
    for catalogue, days, code, words in [
        (undated, 7, "undated_catalogue", "`date`"),
        (doubtful, 7, "undated_catalogue", "`date_order`"),
        (weeks, 14, "too_few_periods", "28 days, and 4 periods of 14 days take 56"),
        (weeks, 1, "refresh_too_short", "7 or more"),
        (stray, 2, "too_few_periods", "no views"),
        (fleeting, 7, "nothing_recurs", "serve nothing"),
    ]:
        its = catalogue | {"refresh_days": days}
        retailers = [{"name": "A", "share": 1}, {"name": "B", "share": 1, "catalogue": its}]
        refused = client.post("/equilibrium", json={"retailers": retailers})
        assert pointers(refused) == ["/retailers/1/catalogue/refresh_days"]
        asked = client.get("/coverage", params={"catalogue_id": its["id"], "refresh_days": days})
        for reply in refused, asked, client.post("/backtest", json={"catalogue": its}):
            assert (reply.status_code, reply.json()["code"]) == (422, code)
            assert words in reply.json()["detail"]


@pytest.mark.parametrize(
    ("route", "body", "pointer"),
    [
        ("/equilibrium", {"catalogue": {"refresh_days": 7}}, "/catalogue/refresh_days"),
        ("/equilibrium", {"catalogue": LOG | {"half_life_days": 7}}, "/catalogue/half_life_days"),
        ("/equilibrium", {"catalogue": LOG | {"refresh_days": 1.5}}, "/catalogue/refresh_days"),
        ("/backtest", {"catalogue": {"videos": 5}}, "/catalogue/id"),
        ("/backtest", {"catalogue": LOG, "cache_sizes_gb": [5]}, "/catalogue"),
        ("/backtest", {"catalogue": LOG, "cache_sizes": [5] * 201}, "/cache_sizes"),
    ],
)
def test_bad_requests(client, route, body, pointer):
    assert pointers(client.post(route, json=body)) == [pointer]
