"""Gigabytes, money for the whole network, retailers' own terms and the storage lease."""

import csv

import pytest

from tests.api.routes.test_questions import post

SIX = [
    {"name": name, "share": share}
    for name, share in zip("ABCDEF", (35, 25, 15, 12, 8, 5), strict=True)
]
SHARED = {
    "network": {"sinr_threshold_db": 0},
    "catalogue": {"videos": 2000, "zipf_exponent": 0.8},
    "cache": {"size": 100, "placement": "popularity"},
    "retailers": SIX,
}
PER_GB = {"gb_per_user": 12, "backhaul_cost_per_gb": 0.02}
MIXED = {
    "network": {"sinr_threshold_db": -10, "site_density": 40, "user_density": 4000},
    "cache": {"size_gb": 300, "placement": "popularity"},
    "economics": PER_GB,
    "retailers": [
        {
            "name": "Alder",
            "share": 45,
            "catalogue": {"videos": 5000, "zipf_exponent": 0.75, "video_size_gb": 4},
        },
        {
            "name": "Birch",
            "share": 35,
            "catalogue": {"videos": 50_000, "zipf_exponent": 1.0, "video_size_gb": 0.1},
            "surcharge_per_gb": 0.005,
        },
        {
            "name": "Cedar",
            "share": 20,
            "catalogue": {"videos": 300, "zipf_exponent": 0.5, "video_size_gb": 2},
            "placement": "uniform",
            "surcharge_per_gb": 0.05,
        },
    ],
}
IN_EUROS = MIXED | {
    "network": MIXED["network"] | {"area_km2": 25},
    "economics": PER_GB | {"currency": "EUR"},
}
SIZED = {"views": [90, 40, 9, 5], "sizes_gb": [4, 0.5, 1, 2]}
STORAGE = {"lease": "storage"}
REPORT = "title,views,size_gb\n=Heron,5,2\nIbis,90,4\nJay,40,0.5\n"


def price(client, scenario):
    return post(client, "/equilibrium", **scenario)


def column(result, name):
    return [row[name] for row in result["retailers"]]


def table(client, route, body):
    reply = client.post(route, json=body, headers={"Accept": "text/csv"})
    return list(csv.DictReader(reply.text.splitlines()))


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


# The best sharings on a grid of 0.002, found by a separate program; the optimum is a little higher.
@pytest.mark.parametrize(
    ("scenario", "profit", "fractions"),
    [
        (SHARED, 81.576, [0.946, 0.054, 0, 0, 0, 0]),
        (SHARED | STORAGE, 100.353, [0.4, 0.264, 0.136, 0.102, 0.066, 0.032]),
        (SHARED | STORAGE | {"network": {}}, 219.109, [0.4, 0.262, 0.136, 0.106, 0.062, 0.034]),
        (MIXED, 421.512, [0.172, 0.354, 0.474]),
        (MIXED | STORAGE, 530.529, [0.16, 0.14, 0.7]),
    ],
)
def test_reference_markets(client, scenario, profit, fractions):
    result = price(client, scenario)
    assert profit - 5e-4 <= result["profit"]["nsp"] <= profit * (1 + 1e-4)
    assert column(result, "fraction") == pytest.approx(fractions, abs=2e-3)
    assert result["certificate"]["leader_gap"] <= 1e-5
    # The inputs state the surcharge, which is then no longer assumed.
    rest = [its for its in result["warnings"] if its["code"] != "surcharge_assumed"]
    assert price(client, result["inputs"]) == result | {"warnings": rest}


@pytest.mark.parametrize(
    ("economics", "retailers", "is_assumed"),
    [
        ({}, [{}, {}], True),
        ({"surcharge_per_gb": 0.02}, [{}, {}], False),
        ({}, [{"surcharge_per_gb": 0.01}, {}], True),
        ({}, [{"surcharge_per_gb": 0.01}, {"share": 0}], False),
        ({"gb_per_user": None, "backhaul_cost_per_gb": None}, [{}, {}], False),
    ],
)
def test_a_surcharge_per_gb_that_nobody_gave_is_pointed_out(
    client, economics, retailers, is_assumed
):
    scenario = {
        "economics": {"gb_per_user": 12, "backhaul_cost_per_gb": 0.02} | economics,
        "retailers": [{"name": f"R{v}", "share": 1} | own for v, own in enumerate(retailers)],
    }
    codes = [its["code"] for its in price(client, scenario)["warnings"]]
    assert ("surcharge_assumed" in codes) == is_assumed


@pytest.mark.parametrize("lease", ["sites", "storage"])
def test_bills_add_up_to_the_rent_of_the_whole_area(client, lease):
    scenario = IN_EUROS | {"lease": lease}
    result = price(client, scenario)
    totals = result["totals"]
    assert totals == pytest.approx(
        {"area_km2": 25, "sites": 1000, "payback_months": None, "net_profit_without_rent": None}
        | {k: 25 * v for k, v in result["profit"].items()}
    )
    assert sum(column(result, "monthly_bill")) == pytest.approx(totals["rent"])
    assert sum(column(result, "storage_gb")) == pytest.approx(300_000)
    for row in result["retailers"]:
        assert row["sites"] == pytest.approx(1000 * (row["fraction"] if lease == "sites" else 1))
        assert row["sites"] * row["gb_per_site"] == pytest.approx(row["storage_gb"])
        assert row["price_per_gb"] * row["storage_gb"] == pytest.approx(row["monthly_bill"])
    # 100,000 users watch 12 GB each, and every byte that hits saves 0.02.
    assert totals["backhaul_saving"] == pytest.approx(24_000 * result["byte_hit_probability"])
    requests = [45 / 4, 35 / 0.1, 20 / 2]
    hits = sum(n * hit for n, hit in zip(requests, column(result, "hit_probability"), strict=True))
    assert result["hit_probability"] == pytest.approx(hits / sum(requests))
    first = table(client, "/equilibrium", scenario)[0]
    assert (first["currency"], float(first["monthly_bill"])) == (
        "EUR",
        result["retailers"][0]["monthly_bill"],
    )


def test_what_is_unknown_is_null(client):
    result = price(client, {})
    assert result["totals"] is result["currency"] is result["byte_hit_probability"] is None
    assert {*column(result, "sites"), *column(result, "price_per_gb")} == {None}
    partly = [{"name": "a", "share": 1, "catalogue": SIZED}, {"name": "b", "share": 1}]
    result = price(client, {"retailers": partly, "cache": {"size": 2, "placement": "popularity"}})
    assert result["byte_hit_probability"] is None
    assert [hit is None for hit in column(result, "byte_hit_probability")] == [False, True]


@pytest.mark.parametrize("placement", ["uniform", "popularity"])
@pytest.mark.parametrize(
    "same",
    [
        {"catalogue": {"video_size_gb": 2}, "cache": {"size_gb": 200}},
        {"catalogue": {"sizes_gb": [2] * 500}, "cache": {"size_gb": 200}},
        {"catalogue": {"video_duration_s": 2000, "bitrate_mbps": 8}, "cache": {"size_gb": 200}},
        {"economics": {"gb_per_user": 20, "backhaul_cost_per_gb": 0.5}},
        {"retailers": [row | {"catalogue": {"videos": 500}, "surcharge": 1} for row in SIX]},
    ],
)
def test_other_ways_to_say_the_same_give_the_same_prices(client, same, placement):
    plain = {"retailers": SIX, "cache": {"size": 100, "placement": placement}}
    same = plain | same
    expected = price(client, plain)
    result = price(client, same | {"cache": same["cache"] | {"placement": placement}})
    for name in ("fraction", "rent"):
        assert column(result, name) == pytest.approx(column(expected, name), rel=1e-9)
    assert result["profit"] == pytest.approx(expected["profit"], rel=1e-9)
    assert result["min_storage"] == pytest.approx(expected["min_storage"])


def test_under_blind_placement_the_leases_agree_until_the_cache_outgrows_the_catalogue(client):
    blind = MIXED | {"cache": {"size_gb": 300}}
    assert price(client, blind | STORAGE)["profit"] == price(client, blind)["profit"]
    roomy = price(client, {"retailers": SIX, "cache": {"size": 6000}, "scheme": "global"} | STORAGE)
    assert column(roomy, "fraction") == pytest.approx([500 / 6000] * 6)
    assert "all of its videos" in roomy["warnings"][-1]["message"]


def test_global_says_when_it_needs_several_prices(client):
    result = price(client, MIXED | {"scheme": "global"})
    assert "several_prices" in codes(result)
    quoted = post(client, "/quote", scenario=MIXED, prices=column(result, "posted_price"))
    assert quoted["profit"]["total"] == pytest.approx(result["profit"]["total"], rel=1e-3)
    assert result["profit"]["total"] > price(client, MIXED)["profit"]["total"]


def test_durations_take_the_catalogues_bitrate_then_the_networks_then_five(client):
    def total_gb(catalogue, network):
        scenario = {"catalogue": {"durations_s": [600, 1000]} | catalogue, "network": network}
        result = price(client, scenario | {"cache": {"size_gb": 0.5}})
        return result["largest_catalogue"]["size_gb"], "bitrate_assumed" in codes(result)

    streaming = {"bitrate_mbps": 10, "bandwidth_mhz": 100}
    assert total_gb({}, {}) == (pytest.approx(1), True)
    assert total_gb({}, streaming) == (pytest.approx(2), False)
    assert total_gb({"bitrate_mbps": 20}, streaming) == (pytest.approx(4), False)


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        ({"catalogue": {"video_size_gb": 4}, "cache": {"size_gb": 2}}, "cache_smaller_than_videos"),
        ({"catalogue": {"video_size_gb": 4}, "cache": {"size_gb": 2e6}}, "cache_unlikely_large"),
        ({"catalogue": {"video_size_gb": 4000}}, "unlikely_video_size"),
        ({"network": {"user_density": 1e6}}, "unlikely_user_density"),
        ({"network": {"site_density": 1e5}}, "unlikely_site_density"),
        ({"economics": PER_GB | {"gb_per_user": 12_000}}, "unlikely_usage"),
        (MIXED | {"cache": {"size_gb": 3}}, "cache_smaller_than_videos"),
    ],
)
def test_a_plainly_wrong_unit_is_warned_of(client, scenario, code):
    assert code in codes(price(client, scenario))


def own(**terms):
    return {"retailers": [{"name": "a", "share": 1}, {"name": "b", "share": 1, **terms}]}


@pytest.mark.parametrize(
    ("scenario", "pointer"),
    [
        ({"cache": {"size": 5, "size_gb": 5}}, "/cache/size_gb"),
        ({"cache": {"size_gb": 5}}, "/catalogue"),
        (
            {"catalogue": SIZED, "cache": {"size_gb": 5}} | own(catalogue={}),
            "/retailers/1/catalogue",
        ),
        ({"catalogue": SIZED | {"video_size_gb": 1}}, "/catalogue/video_size_gb"),
        ({"catalogue": SIZED | {"views": [1]}}, "/catalogue/sizes_gb"),
        ({"catalogue": SIZED | {"bitrate_mbps": 5}}, "/catalogue/bitrate_mbps"),
        ({"economics": {"gb_per_user": 12}}, "/economics/backhaul_cost_per_gb"),
        ({"economics": PER_GB | {"backhaul_cost": 1}}, "/economics/gb_per_user"),
        (own(surcharge_per_gb=1), "/retailers/1/surcharge_per_gb"),
        (own(surcharge=1) | {"economics": PER_GB}, "/retailers/1/surcharge"),
        (own(catalogue={"id": "gone"}), "/retailers/1/catalogue/id"),
        ({"retailers": {"count": 2000}, "cache": {"size": 600}} | STORAGE, "/retailers/count"),
        (
            {
                "retailers": [
                    SIX[0] | {"name": str(n), "catalogue": {"videos": n}} for n in range(1, 202)
                ]
            },
            "/retailers/200",
        ),
    ],
)
def test_fields_that_do_not_go_together_are_refused(client, scenario, pointer):
    reply = client.post("/equilibrium", json=scenario)
    assert reply.status_code in (404, 422)
    assert reply.json()["errors"][0]["pointer"] == pointer


def test_too_many_videos_to_rank_are_refused_before_any_work(client):
    retailers = [
        {"name": str(n), "share": 1, "catalogue": {"videos": 2_000_000 - n}} for n in range(11)
    ]
    scenario = {"retailers": retailers, "cache": {"placement": "popularity"}}
    (error,) = client.post("/equilibrium", json=scenario).json()["errors"]
    assert error["pointer"] == "/retailers"
    assert "21,999,945 videos" in error["detail"]
    assert price(client, {"retailers": retailers})["participants"] == 11


def test_a_missing_upload_is_named_by_its_file(client):
    scenario = {"catalogue": {"id": "cat_1"}, "sources": {"cat_1": "films.xlsx"}}
    assert "films.xlsx" in client.post("/equilibrium", json=scenario).json()["detail"]


@pytest.mark.parametrize(
    ("path", "value", "change"),
    [
        ("cache.size_gb", 700, lambda s: s["cache"]),
        ("economics.backhaul_cost_per_gb", 0.05, lambda s: s["economics"]),
        ("network.load", 0.5, lambda s: s["network"]),
        ("retailers.0.surcharge_per_gb", 0.1, lambda s: s["retailers"][0]),
        ("retailers.1.share", 80, lambda s: s["retailers"][1]),
        ("retailers.2.catalogue.video_size_gb", 1, lambda s: s["retailers"][2]["catalogue"]),
    ],
)
def test_a_sweep_row_is_the_equilibrium_at_its_value(client, path, value, change):
    swept = post(client, "/sweep", scenario=IN_EUROS, parameter=path, values=[value])
    (row,), scenario = swept["rows"], swept["inputs"]
    change(scenario)[path.rpartition(".")[2]] = value
    expected = price(client, scenario)
    assert row["totals"] == expected["totals"] != price(client, IN_EUROS)["totals"]
    assert column(row, "posted_price") == column(expected, "posted_price")
    assert row["highest_price"] == max(filter(None, column(row, "posted_price")))


@pytest.mark.parametrize("field", ["video_size_gb", "video_duration_s"])
def test_a_sweep_may_supply_what_an_upload_lacks(client, field):
    upload = client.post("/catalogues", content="title,views\nA,5\nB,2\n").json()
    scenario = {"catalogue": {"id": upload["id"], "bitrate_mbps": 3}, "cache": {"size_gb": 5}}
    swept = post(client, "/sweep", scenario=scenario, parameter=f"catalogue.{field}", values=[4])
    scenario["catalogue"] = swept["inputs"]["catalogue"] | {field: 4}
    if field == "video_size_gb":
        del scenario["catalogue"]["bitrate_mbps"]
    assert swept["rows"][0]["profit"] == price(client, scenario)["profit"]


def test_a_sweep_keeps_listed_sizes_and_says_what_changes_nothing(client):
    scenario = {"catalogue": {"sizes_gb": [1, 2, 3]}, "cache": {"size_gb": 2}}
    body = {"scenario": scenario, "parameter": "catalogue.zipf_exponent", "values": [1]}
    assert post(client, "/sweep", **body)["rows"][0]["profit"] == price(client, scenario)["profit"]
    assert client.post("/sweep", json=body | {"parameter": "catalogue.videos"}).status_code == 422
    unused = post(client, "/sweep", **body | {"scenario": MIXED})
    assert "parameter_has_no_effect" in codes(unused)
    wrong_unit = body | {"scenario": MIXED, "parameter": "retailers.0.surcharge"}
    assert "surcharge_per_gb" in client.post("/sweep", json=wrong_unit).json()["detail"]


@pytest.mark.parametrize("placement", ["uniform", "popularity"])
def test_a_plan_in_gb_agrees_with_the_plan_in_videos(client, placement):
    base = {"cache": {"placement": placement}, "retailers": SIX[:2], "network": {"area_km2": 3}}
    slots = post(client, "/storage-plan", scenario=base, cost_per_slot=0.05)
    sized = base | {"catalogue": {"video_size_gb": 2}}
    plan = post(client, "/storage-plan", scenario=sized, cost_per_gb=0.025)
    assert plan["best"]["cache_size_gb"] == pytest.approx(2 * slots["best"]["cache_size"], abs=2)
    assert plan["best"]["net_profit"] == pytest.approx(slots["best"]["net_profit"], rel=1e-4)
    assert plan["best"]["totals"]["net_profit"] == pytest.approx(3 * plan["best"]["net_profit"])
    assert (plan["current"], slots["current"]["cache_size"]) == (None, 500)


def test_a_shared_cache_may_be_worth_more_than_one_catalogue(client):
    scenario = {"catalogue": {"videos": 5}, "retailers": SIX[:3]} | STORAGE
    plan = post(client, "/storage-plan", scenario=scenario, cost_per_slot=0.001)
    assert plan["exhaustive"]
    assert 5 < plan["best"]["cache_size"] <= 15


@pytest.mark.parametrize(
    "body",
    [
        {"scenario": MIXED, "cost_per_slot": 1},
        {"scenario": {"catalogue": SIZED, "cache": {"size": 2}}, "cost_per_gb": 1},
        {"cost_per_gb": 1},
        {"cost_per_gb": 1, "cost_per_slot": 1},
    ],
)
def test_the_cost_must_be_in_the_caches_unit(client, body):
    assert client.post("/storage-plan", json=body).status_code == 422


def test_placement_shows_a_named_retailers_titles(client):
    upload = client.post("/catalogues", content=REPORT).json()["id"]
    scenario = own(catalogue={"id": upload}, placement="popularity") | STORAGE
    scenario |= {"catalogue": SIZED, "cache": {"size_gb": 4}}
    body = {"scenario": scenario, "retailer": "b", "fraction": 0.5}
    result = post(client, "/placement", **body)
    assert (result["titles"], result["sizes_gb"]) == (["=Heron", "Ibis", "Jay"], [2, 4, 0.5])
    held = zip(result["probabilities"], result["sizes_gb"], strict=True)
    assert sum(chance * size for chance, size in held) == pytest.approx(2)
    assert result["hit_probability"] != result["byte_hit_probability"]
    assert table(client, "/placement", body)[0]["title"] == "'=Heron"
    top = table(client, "/placement", body | {"top": 2})
    assert [(row["video"], row["title"]) for row in top] == [("2", "Ibis"), ("3", "Jay")]
    assert post(client, "/placement", scenario=scenario)["titles"] is None
    for bad in (body | {"retailer": "c"}, {"scenario": MIXED}):
        assert client.post("/placement", json=bad).json()["errors"][0]["pointer"] == "/retailer"


def test_films_and_talks_are_priced_on_real_sites_from_their_own_run_times(client, public_data):
    def upload(route, path, **options):
        return client.post(route, content=(public_data / path).read_bytes(), params=options).json()

    sites = upload("/layouts", "sites/melbourne_site-optus-melbCBD.csv")
    report = "catalogues/netflix_What_We_Watched_2024Jul-Dec.xlsx"
    films = upload("/catalogues", report, count="Views")
    talks = upload("/catalogues", "catalogues/ted_main.csv")
    scenario = {
        "network": {"layout_id": sites["id"], "subscribers": 50_000},
        "cache": {"size_gb": 2000, "placement": "popularity"},
        "economics": PER_GB,
        "retailers": [
            {"name": "Netflix", "share": 80, "catalogue": {"id": films["id"]}},
            {"name": "TED", "share": 20, "catalogue": {"id": talks["id"]}},
        ],
    }
    result = price(client, scenario)
    # The films run for 15,461 hours, and an hour at 5 Mbit/s is 2.25 GB.
    assert result["largest_catalogue"]["size_gb"] == pytest.approx(15_461 * 2.25, rel=1e-3)
    assert sum(column(result, "sites")) == pytest.approx(125)
    saved = 50_000 * 12 * 0.02 * result["byte_hit_probability"]
    assert result["totals"]["backhaul_saving"] == pytest.approx(saved)
    assert result["participants"] == 2
    assert result["certificate"]["leader_gap"] <= 1e-5


def test_uploaded_catalogues_count_towards_the_limit_on_ranked_videos(client, monkeypatch):
    monkeypatch.setattr("app.services.scenario.resolve.MAX_RANKED_VIDEOS", 3)
    uploads = [client.post("/catalogues", content="title,views\nA,5\nB,2\n").json() for _ in "AB"]
    retailers = [{"name": one["id"], "share": 1, "catalogue": {"id": one["id"]}} for one in uploads]
    body = {"retailers": retailers, "cache": {"size": 1, "placement": "popularity"}}
    reply = client.post("/equilibrium", json=body)
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, "/retailers")
