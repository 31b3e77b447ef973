"""A field replaces its own alternative, and brings in no default in other units."""

import json

import pytest

CITY = "price examples/city.json --json"
QUICK = {"network": {"area_km2": 10}, "catalogue": {"video_size_gb": 2}}
PER_GB = {"gb_per_user": 12, "backhaul_cost_per_gb": 0.02}
PER_VIDEO = {"requests_per_user": 6, "backhaul_cost": 0.04}


def price(run, economics, *settings):
    flags = [word for setting in settings for word in ("--set", f"economics{setting}")]
    return run(
        "price - --json", *flags, stdin=json.dumps(QUICK | {"economics": economics}).encode()
    )


@pytest.mark.parametrize(
    ("economics", "settings", "meant", "missing"),
    [
        (PER_GB, [".surcharge=0.03"], "surcharge_per_gb", "requests_per_user"),
        (PER_GB, [".backhaul_cost=0.03"], "backhaul_cost_per_gb", "requests_per_user"),
        (PER_GB, [".requests_per_user=3"], "gb_per_user", "backhaul_cost"),
        (PER_GB, ['={"surcharge": 0.03}'], "surcharge_per_gb", "requests_per_user"),
        (PER_VIDEO, [".surcharge_per_gb=0.03"], "surcharge", "gb_per_user"),
        (
            PER_GB | {"surcharge_per_gb": 0.01},
            [".requests_per_user=6", ".backhaul_cost=0.04"],
            "gb_per_user",
            "surcharge",
        ),
    ],
)
def test_a_part_of_the_money_in_the_other_unit_is_refused(run, economics, settings, meant, missing):
    message = price(run, economics, *settings).refusal()
    assert f"Did you mean `{meant}`?" in message
    assert f"give `{missing}`" in message


@pytest.mark.parametrize(
    ("settings", "default"),
    [
        (['economics={"currency":"USD"}'], "requests_per_user"),
        (
            ["economics.gb_per_user=null", "economics.backhaul_cost_per_gb=null"],
            "requests_per_user",
        ),
        (['cache={"placement":"popularity"}'], "size"),
        (["network.subscribers=null"], "user_density"),
        (["network.bitrate_mbps=null", "network.streams_per_site=null"], "sinr_threshold"),
    ],
)
def test_taking_a_field_away_brings_in_no_default_in_another_unit(run, settings, default):
    ran = run(f"{CITY} --set " + " --set ".join(settings))
    assert f"the paper's `{default}` would apply" in ran.refusal()


def test_all_of_the_money_may_change_its_unit(run):
    # Twelve GB are six videos of 2 GB, so both ways of counting give one profit.
    per_gb = price(run, PER_GB | {"surcharge_per_gb": 0.03}).json()["totals"]["nsp"]
    changes = ".requests_per_user=6", ".backhaul_cost=0.04"
    switched = price(run, PER_GB | {"surcharge_per_gb": 0.03}, *changes, ".surcharge=0.06")
    assert switched.json()["totals"]["nsp"] == pytest.approx(per_gb)
    dropped = price(run, PER_GB | {"surcharge_per_gb": 0.03}, *changes, ".surcharge_per_gb=null")
    assert dropped.json()["inputs"]["economics"] == PER_VIDEO | {"surcharge": 0.04}


def test_a_surcharge_over_an_operators_scenario(run):
    assert "`surcharge_per_gb`?" in run(f"{CITY} --set economics.surcharge=0.03").refusal()
    over_preset = run("price - --preset street", stdin=b'{"economics": {"surcharge": 0.03}}')
    assert "`surcharge_per_gb`?" in over_preset.refusal()
    swept = run("sweep examples/city.json --parameter economics.surcharge --values 1,2")
    assert "`surcharge_per_gb`?" in swept.refusal()
    meant = run(f"{CITY} --set economics.surcharge_per_gb=0.03").json()
    assert meant["totals"]["nsp"] == pytest.approx(8059, rel=0.01)


def test_a_noise_figure_does_not_swap_a_noise_power_for_the_default_bandwidth(run):
    scenario = b'{"network": {"propagation": "umi", "noise_power_w": 1e-12}}'
    ran = run("price - --set network.noise_figure_db=7", stdin=scenario)
    assert "no effect: it needs `bandwidth_mhz`" in ran.refusal()


def test_a_retailers_own_catalogue_has_the_same_alternatives(run):
    scenario = {"retailers": [{"name": "A", "share": 1, "catalogue": {"video_duration_s": 60}}]}
    setting = "retailers.0.catalogue.video_size_gb=2"
    reply = run("price - --json --set", setting, stdin=json.dumps(scenario).encode()).json()
    assert "video_duration_s" not in reply["inputs"]["retailers"][0]["catalogue"]


@pytest.mark.parametrize("catalogue", [{"id": "cat_1"}, {"video_duration_s": 600}])
def test_a_report_of_run_times_keeps_the_scenarios_bit_rate(run, catalogue):
    saved = json.dumps({"catalogue": catalogue | {"bitrate_mbps": 2}}).encode()
    reply = run("price - --json --catalogue examples/synthetic_films.csv", stdin=saved).json()
    assert reply["inputs"]["catalogue"]["bitrate_mbps"] == 2
