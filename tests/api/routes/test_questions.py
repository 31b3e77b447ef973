"""The pricing routes other than /equilibrium."""

import pytest

from tests.core import oracles

NAMED = [{"name": "a", "share": 1}, {"name": "b", "share": 3}, {"name": "c", "share": 0}]
SCENARIOS = [
    {},
    {"retailers": {"zipf_exponent": 1}, "scheme": "uniform"},
    {"network": {"noise_power_w": 1e-10}, "cache": {"size": 50, "placement": "popularity"}},
    {"economics": {"surcharge": 5}, "retailers": NAMED, "scheme": "uniform"},
    {"network": {"sinr_threshold_db": 40}, "retailers": {"zipf_exponent": 0}},
]


def post(client, route, **body):
    reply = client.post(route, json=body)
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_coverage(client):
    result = client.get("/coverage", params={"fraction": 0.5, "cache_size": 100}).json()
    assert result["hit_probability"] == pytest.approx(0.4126, abs=5e-5)
    assert list(result["constants"].values()) == pytest.approx(oracles.exact_constants(4, 0.01))
    assert client.get("/coverage", params=result["inputs"]).json() == result
    assert (
        client.get("/coverage?fraction=0&placement=popularity&cache_size=5").json()[
            "hit_probability"
        ]
        == 0
    )


def test_coverage_counts_noise_and_the_reference_loss(client):
    query = "sinr_threshold_db=-10&noise_power_w=3e-13&reference_loss_db=30&tx_power_w=0.25"
    result = client.get(f"/coverage?{query}&fraction=0.3&site_density=20").json()
    assert result["hit_probability"] == pytest.approx(oracles.noisy_hit(4, 0.1, 1.2e-9, 20, 0.3))


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_quoting_the_optimal_prices_gives_the_optimum(client, scenario):
    best = post(client, "/equilibrium", **scenario)
    quote = post(
        client, "/quote", scenario=scenario, prices=[r["price"] for r in best["retailers"]]
    )
    assert not quote["oversubscribed"]
    assert quote["profit"] == pytest.approx(best["profit"], rel=1e-6)
    assert 0 <= quote["forgone_profit"] <= 1e-6 * best["profit"]["nsp"]


def test_a_dear_quote_forgoes_profit_and_a_prohibitive_one_all_of_it(client):
    dear = post(client, "/quote", prices=14)
    assert dear["forgone_profit"] == pytest.approx(287.2993703 - dear["profit"]["nsp"])
    assert 0 < dear["leased_fraction"] < 1
    nobody = post(client, "/quote", prices=dear["retailers"][0]["reserve_price"])
    assert (nobody["participants"], nobody["profit"]["total"]) == (0, 0)


@pytest.mark.parametrize("economics", [{}, {"surcharge": 2}])
def test_an_oversubscribed_quote_shows_demand_and_no_profit(client, economics):
    quote = post(client, "/quote", scenario={"retailers": NAMED, "economics": economics}, prices=0)
    assert [row["fraction"] for row in quote["retailers"]] == [1, 1, 0]
    assert (quote["oversubscribed"], quote["leased_fraction"]) == (True, 2)
    assert quote["profit"] is quote["forgone_profit"] is quote["retailers"][0]["profit"] is None
    assert [notice["code"] for notice in quote["warnings"]] == ["oversubscribed"]


@pytest.mark.parametrize(
    ("scenario", "parameter", "value", "same_as"),
    [
        ({}, "cache.size", 50, {"cache": {"size": 50}}),
        ({}, "retailers.count", 4, {"retailers": {"count": 4}}),
        ({}, "network.sinr_threshold_db", -10, {"network": {"sinr_threshold": 0.1}}),
        ({}, "network.noise_power_w", 1e-10, {"network": {"noise_power_w": 1e-10}}),
        ({}, "economics.backhaul_cost", 3, {"economics": {"backhaul_cost": 3}}),
        ({"retailers": NAMED}, "economics.surcharge", 5, {"economics": {"surcharge": 5}}),
        (
            {"retailers": NAMED},
            "retailers.2.share",
            2,
            {"retailers": [*NAMED[:2], {"name": "c", "share": 2}]},
        ),
        (SCENARIOS[2], "catalogue.zipf_exponent", 1.2, {"catalogue": {"zipf_exponent": 1.2}}),
    ],
)
def test_a_sweep_row_is_that_scenarios_equilibrium(client, scenario, parameter, value, same_as):
    schemes = ["global", "non_uniform"]
    request = {"parameter": parameter, "values": [2 * value, value], "schemes": schemes}
    rows = post(client, "/sweep", scenario=scenario, **request)["rows"]
    assert [(row["value"], row["scheme"]) for row in rows] == [
        (v, s) for v in request["values"] for s in schemes
    ]
    for row in rows[2:]:
        alone = post(client, "/equilibrium", **scenario | same_as, scheme=row["scheme"])
        assert row["profit"] == pytest.approx(alone["profit"], rel=1e-6)
        assert row["participants"] == alone["participants"]
        assert row["min_storage"] == pytest.approx(alone["min_storage"])


def test_a_sweeps_inputs_give_the_same_sweep(client):
    request = {"parameter": "economics.backhaul_cost", "values": [5]}
    first = post(client, "/sweep", **request)
    assert post(client, "/sweep", scenario=first["inputs"], **request) == first


def test_a_sweep_of_a_field_without_effect_says_so(client):
    result = post(client, "/sweep", parameter="catalogue.zipf_exponent", values=[0.5, 1])
    assert result["warnings"][0]["code"] == "parameter_has_no_effect"


def test_the_storage_plan_matches_a_sweep_of_every_size(client):
    scenario = {
        "catalogue": {"views": [5, 900, 40, 40, 0, 300, 2]},
        "cache": {"placement": "popularity"},
    }
    rows = post(client, "/sweep", scenario=scenario, parameter="cache.size", values=[*range(1, 8)])[
        "rows"
    ]
    nets = [0, *(row["profit"]["nsp"] - 10 * 0.5 * row["value"] for row in rows)]
    plan = post(client, "/storage-plan", scenario=scenario, cost_per_slot=0.5)
    assert [point["net_profit"] for point in plan["curve"]] == pytest.approx(nets)
    assert 0 < plan["best"]["cache_size"] == nets.index(max(nets)) < 7

    nothing = post(client, "/storage-plan", scenario=scenario, cost_per_slot=1000)
    assert (nothing["best"]["cache_size"], nothing["best"]["net_profit"]) == (0, 0)
    assert nothing["warnings"][0]["code"] == "no_storage_pays"


def test_placement_keeps_the_catalogues_order(client):
    scenario = {
        "catalogue": {"views": [40, 0, 90, 40, 30]},
        "cache": {"size": 2, "placement": "popularity"},
    }
    result = post(client, "/placement", scenario=scenario, fraction=0.8)
    held, exact = result["probabilities"], oracles.Theorem1(4, 0.01)
    assert held[2] > held[0] == held[3] > held[4] > held[1] == 0
    hits = sum(v / 200 * exact.hit(0.8 * b) for v, b in zip([40, 0, 90, 40, 30], held, strict=True))
    assert result["hit_probability"] == pytest.approx(hits)
    assert result["uniform_hit_probability"] == pytest.approx(exact.hit(0.8 * 2 / 5))


@pytest.mark.parametrize(
    ("route", "body", "header", "rows"),
    [
        ("/sweep", {"parameter": "cache.size", "values": [5, 6]}, "value,scheme,participants,", 2),
        ("/placement", {"fraction": 0.5}, "video,probability", 500),
        ("/quote", {"prices": 12}, "name,share,participates,price,", 15),
        (
            "/storage-plan",
            {"scenario": {"catalogue": {"videos": 9}}, "cost_per_slot": 1},
            "cache_size,",
            10,
        ),
    ],
)
def test_tables_as_csv(client, route, body, header, rows):
    lines = client.post(route, json=body, headers={"Accept": "text/csv"}).text.splitlines()
    assert lines[0].startswith(header)
    assert len(lines) == 1 + rows
    assert {line.count(",") for line in lines} == {lines[0].count(",")}
