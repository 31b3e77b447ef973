"""The form: its presets, which fields it shows, and that it has one for all that the API takes."""

import json

import pytest
from playwright.sync_api import expect

from app.schemas.scenario.scenario import Scenario

FIELDS = """async () => {
    const { SPECS } = await import("./static/js/scenario/specs.js");
    return SPECS.map(({ name }) => name);
}"""
THROUGH_THE_FORM = """async (scenarios) => {
    const { ScenarioForm } = await import("./static/js/scenario/form.js");
    const { formTexts } = await import("./static/js/scenario/from-api.js");
    return scenarios.map((scenario) => {
        const [form, { texts, rows }] = [new ScenarioForm(), formTexts(scenario)];
        form.restore(texts, rows);
        return JSON.parse(JSON.stringify(form.read()));
    });
}"""
OWN = {"catalogue": {"videos": 90, "video_duration_s": 600}, "placement": "popularity"}
SCENARIOS = [
    {"network": {"shadowing_db": 8, "load": 0.125, "user_density": 12.345}, "cache": {"size": 1.5}},
    {"network": {"bandwidth_mhz": 10, "reference_loss_db": 40, "fading": "none"}},
    {"network": {"propagation": "uma", "noise_power_w": 0, "antenna": "sector", "downtilt_deg": 4}},
    {"network": {"propagation": "umi", "indoor_share": 0.01}, "lease": "storage"},
    {"catalogue": {"video_duration_s": 5400, "bitrate_mbps": 3}, "cache": {"size_gb": 1.125}},
    {"retailers": [{"name": "A", "share": 1.125, "surcharge": 2, **OWN}]},
    {"network": {"handover_margin_db": 0}, "costs": {"per_cache": 0}, "catalogue": {"turnover": 0}},
    {"network": {"area_km2": 9}, "cache": {"hubs": {"count": 3, "saving_share": 0.005}}},
    {"network": {"layout_id": "example"}, "cache": {"sites": ["1", " a, b", '"c"', "d\ne"]}},
    {"costs": {"purchase_per_cache": 1.125, "lifetime_months": 60}},
    {"retailers": [{"name": "A", "share": 1, "catalogue": {"cacheable_share": 0.5}}]},
]


def test_every_field_of_the_api_is_in_the_form_and_passes_through_unchanged(bench, api):
    bench.open()
    sections = ("network", "catalogue", "cache", "economics", "costs")
    models = {name: Scenario.model_fields[name].annotation for name in sections}
    paths = {f"{name}.{member}" for name, model in models.items() for member in model.model_fields}
    typed_with_a_unit = {"network.sinr_threshold", "network.tx_power_dbm"}
    from_a_report = {"catalogue.views", "catalogue.sizes_gb", "catalogue.durations_s"}
    nested = {"cache.hubs"}
    assert paths - set(bench.page.evaluate(FIELDS)) == typed_with_a_unit | from_a_report | nested

    given = SCENARIOS + [preset["scenario"] for preset in api.get("/presets").json()["presets"]]
    for before, after in zip(given, bench.page.evaluate(THROUGH_THE_FORM, given), strict=True):
        one, other = Scenario(**before), Scenario(**after)
        assert one.model_dump(exclude={"network"}) == other.model_dump(exclude={"network"})
        assert before.get("network", {}).items() <= after["network"].items()
        for derived in ("threshold", "noise_w", "power_w"):
            assert getattr(other.network, derived) == pytest.approx(
                getattr(one.network, derived), rel=1e-12, abs=0
            )


def test_a_model_shows_only_its_own_fields_and_a_preset_keeps_the_files(bench, town):
    def shown(label):
        return bench.page.locator("#scenario .field:not([hidden]) > label", has_text=label).count()

    bench.page.route("**/offers", lambda route: route.abort())  # Only the form is tested.
    bench.open(f"view=data&{town}&shares=list&list=[[%22Mine%22,1]]", None)
    assert (shown("Path loss exponent"), shown("Frequency"), shown("Downtilt")) == (1, 0, 0)
    bench.press("Rooftop macro cells")
    assert (shown("Path loss exponent"), shown("Frequency"), shown("Downtilt")) == (0, 1, 1)
    expect(bench.page.locator("#scenario summary", has_text="Radio").first).to_contain_text(
        "3.5 GHz · 100 MHz"
    )
    bench.field("Transmit power").fill("43 dBm")
    scenario = bench.scenario()
    assert scenario["network"]["tx_power_w"] == pytest.approx(19.9526, rel=1e-5)
    assert town.endswith(scenario["network"]["layout_id"])
    assert scenario["retailers"] == [{"name": "Mine", "share": 1}]


def test_a_change_of_the_moneys_unit_brings_in_no_default(bench):
    rows = json.dumps([["A", "60", {"surcharge": "5"}], ["B", "40"]])
    bench.open(f"v=2&money=gb&shares=list&list={rows}", "stale")
    expect(bench.result).to_contain_text("per GB, so give “Retailer's surcharge (per GB)”")
    bench.open("v=2&money=gb&economics.surcharge=0.03", "stale")
    expect(bench.result).to_contain_text("(per GB)” takes the place of “Retailer's surcharge")

    bench.open("v=2&money=gb&economics.currency=EUR")
    bench.field("Unit of the costs").select_option("video")
    bench.wait("stale")
    expect(bench.result).to_contain_text("Video requests: Enter a number")
