"""Real radios through the API: their fields, what replies derive, and every question on them."""

import math

import numpy as np
import pytest

from tests.released.replies import upload

URBAN = {"propagation": "uma", "antenna": "sector", "tx_power_w": 40, "bandwidth_mhz": 100}
STREET = {"propagation": "umi", "tx_power_w": 5, "sinr_threshold_db": -3}


@pytest.fixture(scope="module")
def layout(client):
    return upload(client)["LAYOUT"]


def coverage(client, **query):
    return client.get("/coverage", params=query).raise_for_status().json()


def price(client, **network):
    return client.post("/equilibrium", json={"network": network}).raise_for_status().json()


def simulate(client, **request):
    job = client.post("/simulations", json={"seed": 1} | request).raise_for_status().json()
    while job["status"] in ("queued", "running"):
        job = client.get(f"/simulations/{job['id']}", params={"wait": 30}).json()
    return job["result"]["points"]


def codes(reply):
    return [warning["code"] for warning in reply["warnings"]]


@pytest.mark.parametrize(
    ("network", "field"),
    [
        ({"propagation": "umi", "path_loss_exponent": 4}, "path_loss_exponent"),
        ({"propagation": "uma", "reference_loss_db": 0}, "reference_loss_db"),
        ({"propagation": "uma", "shadowing_db": 6}, "shadowing_db"),
        ({"frequency_ghz": 3.5}, "frequency_ghz"),
        ({"site_height_m": 10}, "site_height_m"),
        ({"indoor_share": 0}, "indoor_share"),
        ({"antenna": "sector"}, "antenna"),
        ({"propagation": "umi", "downtilt_deg": 6}, "downtilt_deg"),
        ({"tx_power_w": 2, "tx_power_dbm": 33}, "tx_power_dbm"),
        ({"noise_power_w": 0, "bandwidth_mhz": 20}, "bandwidth_mhz"),
        ({"noise_figure_db": 7}, "noise_figure_db"),
        ({"bitrate_mbps": 5}, "bitrate_mbps"),
        ({"bitrate_mbps": 500, "bandwidth_mhz": 20}, "bitrate_mbps"),
        ({"bitrate_mbps": 5, "bandwidth_mhz": 20, "sinr_threshold": 1}, "bitrate_mbps"),
        ({"streams_per_site": 2}, "streams_per_site"),
        ({"load": 0}, "load"),
        ({"subscribers": 1000}, "subscribers"),
        ({"subscribers": 1000, "area_km2": 5, "user_density": 50}, "subscribers"),
        ({"layout_id": "any", "area_km2": 5}, "area_km2"),
        ({"demand_map_id": "any"}, "demand_map_id"),
    ],
)
def test_a_field_without_effect_or_beside_its_alternative_is_refused(client, network, field):
    posted = client.post("/equilibrium", json={"network": network})
    asked = client.get("/coverage", params=network)
    assert (posted.status_code, asked.status_code) == (422, 422)
    assert posted.json()["errors"][0]["pointer"] == f"/network/{field}"
    assert field in asked.text


def test_a_reply_derives_its_figures_and_its_inputs_give_it_again(client):
    given = {"bitrate_mbps": 8, "streams_per_site": 4, "subscribers": 9000, "area_km2": 30}
    reply = price(client, **URBAN, **given, load=0.5)
    derived = reply["derived"]
    assert derived["sinr_threshold"] == pytest.approx(2 ** (32 / 60) - 1)
    assert derived["noise_power_dbm"] == pytest.approx(-174 + 80 + 9)
    assert derived["user_density"] == 300
    assert 0 < derived["numerical_error"] < 0.003
    assert 0 < derived["profit_error"] < 0.01
    assert client.post("/equilibrium", json=reply["inputs"]).json() == reply


def test_a_slow_stream_still_needs_the_least_threshold(client):
    reply = coverage(client, bitrate_mbps=0.5, bandwidth_mhz=100, tx_power_dbm=30)
    assert reply["derived"]["sinr_threshold"] == 0.1
    same = coverage(client, sinr_threshold=0.1, noise_power_w=10**-11.5, tx_power_w=1)
    assert reply["hit_probability"] == pytest.approx(same["hit_probability"], rel=1e-12)


def test_shadowing_leaves_theorem_1_unchanged(client):
    assert price(client, shadowing_db=9)["retailers"] == price(client)["retailers"]


@pytest.mark.parametrize("on_layout", [False, True])
def test_noise_that_halves_the_profit_is_said_to_limit_the_network(client, layout, on_layout):
    sites = {"layout_id": layout} if on_layout else {}
    quiet, faint, loud = (
        price(client, **sites, noise_power_w=noise, reference_loss_db=40)
        for noise in (0, 1e-16, 4e-12)
    )
    assert loud["profit"]["nsp"] < 0.6 * quiet["profit"]["nsp"]
    assert (codes(faint), faint["derived"]["limited_by"]) == (codes(quiet), "interference")
    assert (codes(loud)[0], loud["derived"]["limited_by"]) == ("noise_dominates", "noise")
    assert "unit" not in loud["warnings"][0]["message"]


def test_a_radio_outside_the_standard_is_priced_with_a_warning(client):
    assert codes(coverage(client, **STREET, frequency_ghz=0.3)) == ["outside_standard"]


def test_a_threshold_that_nobody_reaches_gives_no_hits(client):
    reply = coverage(client, **URBAN, fading="none", sinr_threshold_db=40)
    assert reply["hit_probability"] < 1e-9 < reply["derived"]["numerical_error"]
    assert "no_coverage" in codes(reply)


def test_the_distribution_of_sir_on_poisson_sites_is_theorem_1(client):
    found = coverage(client, distribution=True, noise_power_w=1e-10)["distribution"]
    root = np.sqrt(10 ** (np.array(found["thresholds_db"]) / 10))
    np.testing.assert_allclose(found["sir"], 1 / (1 + root * np.arctan(root)), atol=0.002)
    noisy = coverage(client, noise_power_w=1e-10, sinr_threshold_db=found["sinr_db"][9])
    assert noisy["hit_probability"] == pytest.approx(0.5, abs=0.003)
    assert coverage(client)["distribution"] is None


@pytest.mark.parametrize("fading", ["rayleigh", "none"])
def test_a_sweep_is_smooth_and_agrees_with_single_prices(client, layout, fading):
    network = STREET | {"layout_id": layout, "fading": fading}
    loads = np.linspace(0.5, 0.6, 5).tolist()
    request = {"scenario": {"network": network}, "parameter": "network.load", "values": loads}
    rows = client.post("/sweep", json=request).raise_for_status().json()["rows"]
    steps = np.diff([row["profit"]["nsp"] for row in rows])
    assert steps.max() < 0
    assert np.abs(np.diff(steps) / steps[0]).max() < 0.15
    assert rows[2]["profit"] == price(client, **network, load=loads[2])["profit"]


def test_a_sweep_of_too_many_radios_is_refused_before_any_is_computed(client):
    values = np.linspace(1, 30, 500).tolist()
    request = {"scenario": {"network": URBAN}, "parameter": "network.frequency_ghz"}
    assert (
        client.post("/sweep", json=request | {"values": values}).json()["code"] == "too_much_work"
    )


def test_the_map_of_a_drawn_radio_averages_to_its_hit_probability(client, layout):
    query = STREET | {"resolution": 16, "fraction": 0.5}
    reply = client.get(f"/layouts/{layout}/coverage-map", params=query).raise_for_status().json()
    cells = np.array(reply["grid"]["hit_probability"], float)
    assert np.nanmean(cells) == pytest.approx(reply["hit_probability"], abs=0.02)
    assert np.nanstd(cells) > reply["grid"]["numerical_error"] > 0
    assert (reply["grid"]["demand"], len(set(reply["sites"]["label"]))) == (None, 40)


def test_a_layouts_own_values_reach_prices_the_map_and_simulations(client):
    rows = [
        f"S{n},{45 + n // 3 / 300},{9 + n % 3 / 200},{20 + n},{5 + 10 * (n % 2)},{az},{n == 4:d}"
        for n in range(9)
        for az in ((10, 190) if n % 2 else (45,))
    ]
    text = "\n".join(["site id,lat,lon,mast,watts,bearing,users", *rows])
    named = {"height": "mast", "power": "watts", "power_unit": "w", "azimuth": "bearing"}
    bare, own, busy = (
        client.post("/layouts", content=text, params=options).raise_for_status().json()["id"]
        for options in ({}, named, named | {"traffic": "users"})
    )
    radio = URBAN | {"sinr_threshold_db": 5}
    hits = [coverage(client, **radio, layout_id=id)["hit_probability"] for id in (bare, own, busy)]
    assert np.abs(np.diff(hits)).min() > 0.01
    assert "site_values_unused" in codes(coverage(client, layout_id=own))

    (point,) = simulate(client, network=radio | {"layout_id": busy}, estimator="direct")
    assert point["estimate"] == pytest.approx(hits[2], abs=0.008)
    grid = client.get(f"/layouts/{busy}/coverage-map", params=radio | {"resolution": 8}).json()
    demand = np.array(grid["grid"]["demand"], float)
    assert np.nanmax(demand) == pytest.approx(4, rel=0.1)
    assert np.nanmin(demand) == 0


@pytest.mark.parametrize("lease", ["sites", "storage"])
def test_direct_confirms_hits_by_requests_and_by_bytes(client, lease):
    catalogue = {"views": [50, 30, 9, 8, 2, 1], "sizes_gb": [1, 6, 0.5, 9, 2, 4]}
    terms = {"catalogue": catalogue, "lease": lease}
    caches = {"cache_sizes_gb": [8], "placement": "popularity", "fractions": [0.4]}
    (point,) = simulate(client, **terms, **caches, estimator="direct")
    scenario = terms | {"cache": {"size_gb": 8, "placement": "popularity"}}
    placed = client.post("/placement", json={"scenario": scenario, "fraction": 0.4}).json()
    for found, name in (point, "hit_probability"), (point["bytes"], "byte_hit_probability"):
        assert found["analytic"] == pytest.approx(placed[name])
        assert abs(found["estimate"] - placed[name]) < 4 * found["std_error"]
    assert abs(point["estimate"] - point["bytes"]["estimate"]) > 0.02
    assert point["cache_size_gb"] == 8


def test_coverage_takes_a_cache_in_gigabytes_and_a_storage_lease(client):
    shared = {"fraction": 0.3, "placement": "popularity"}
    in_gb = coverage(client, **shared, cache_size_gb=100, video_size_gb=2)
    assert in_gb["hit_probability"] == in_gb["byte_hit_probability"]
    in_videos = coverage(client, **shared, cache_size=50)["hit_probability"]
    assert math.isclose(in_gb["hit_probability"], in_videos)
    assert coverage(client, **shared, cache_size=50, lease="storage")["hit_probability"] > in_videos
    assert client.get("/coverage", params={"cache_size_gb": 9}).json()["code"] == "sizes_needed"


@pytest.mark.parametrize(
    ("layout", "where", "network", "expected"),
    [
        (
            "melbourne_site-optus-melbCBD.csv",
            {},
            STREET
            | {"bandwidth_mhz": 100, "sinr_threshold_db": -6, "load": 0.3, "indoor_share": 0},
            [0.0819, 0.3243, 0.7914, 0.9529],
        ),
        (
            "paris_antennes-relais.csv",
            {"where": "Opérateur=orange"},
            URBAN | {"sinr_threshold_db": -6, "load": 0.5},
            [0.0253, 0.1205, 0.4856, 0.7804],
        ),
    ],
)
def test_published_layouts_match_a_sum_over_every_link(
    client, public_data, layout, where, network, expected
):
    data = (public_data / "sites" / layout).read_bytes()
    id = client.post("/layouts", content=data, params=where).json()["id"]
    for presence, hit in zip((0.02, 0.1, 0.5, 1), expected, strict=True):
        found = coverage(client, **network, layout_id=id, fraction=presence)["hit_probability"]
        assert found == pytest.approx(hit, abs=0.004)
