import json

import polars as pl
import pytest

from cellmarket import File, InvalidInputError, Study
from tests.study.files import FILMS, SITES, small_study

BUSINESS = {
    "network.handover_margin_db": 0,
    "lease": "storage",
    "catalogue.turnover": 0.5,
    "costs": {"per_cache": 50, "per_tb": 100, "purchase_per_cache": 600},
}
SIZES = [10, 30, 90]
HUBS = {"count": 2, "saving_share": 0.5, "costs": {"per_cache": 1500}, "disk_sizes_gb": [60, 120]}


@pytest.fixture(scope="module")
def study():
    sites = File(SITES.encode(), traffic="gb")
    return small_study(sites=sites, changes=BUSINESS, title="The centre")


@pytest.fixture(scope="module")
def rollout(study):
    return study.rollout(SIZES, HUBS)


def test_it_is_the_routes_reply_in_every_form(client, study, rollout):
    scenario = study.scenario.model_dump(exclude_unset=True)
    scenario["network"]["layout_id"] = client.post("/layouts?traffic=gb", content=SITES).json()[
        "id"
    ]
    scenario["catalogue"]["id"] = client.post("/catalogues", content=FILMS).json()["id"]
    body = {"scenario": scenario, "disk_sizes_gb": SIZES, "hubs": HUBS}
    reply = client.post("/rollout", json=body).json()
    assert [rollout[name] for name in ("best", "sites")] == [reply["best"], reply["sites"]]
    for kind, text in (
        ("text/csv", rollout.to_csv()),
        ("application/geo+json", rollout.to_geojson()),
    ):
        assert client.post("/rollout", json=body, headers={"Accept": kind}).text == text


def test_the_options_stand_side_by_side(rollout):
    options, sites = rollout.to_frame("options"), rollout.to_frame()
    assert options["option"].to_list() == ["none", "every_site", "best_sites", "hubs"]
    (best,) = options.filter("best").to_dicts()
    assert best["option"] == rollout.best == "best_sites"
    assert best["net_profit"] == rollout.net_profit == options["net_profit"].max()
    assert sites.filter("equipped")["net_profit"].sum() == pytest.approx(rollout.net_profit)
    assert f"the best {sites['equipped'].sum()} of the {sites.height} sites" in rollout.verdict
    for shown in repr(rollout), rollout._repr_html_():
        for part in rollout.verdict, "Nothing", "Best sites", sites["label"][-1]:
            assert part in shown


@pytest.mark.parametrize("option", ["every_site", "best_sites", "hubs"])
def test_an_adopted_option_has_its_totals_and_the_studys_decisions(
    study, rollout, option, tmp_path
):
    rollout.adopt(option).save(tmp_path / "adopted.json")
    for adopted in rollout.adopt(option), Study(tmp_path / "adopted.json"):
        assert adopted.equilibrium().totals == pytest.approx(rollout.options[option]["totals"])
        assert adopted.decisions == study.decisions


def test_a_rollout_of_an_adopted_study_starts_afresh(rollout):
    assert rollout.adopt().rollout(SIZES, HUBS).options == rollout.options
    again = rollout.adopt("hubs").rollout([60, 120])
    assert again.options["hubs"]["totals"] == rollout.options["hubs"]["totals"]


def test_where_nothing_pays_only_a_named_option_is_adopted(study):
    rollout = study.changed({"costs.per_cache": 1e6}).rollout(SIZES)
    assert (rollout.best, rollout.net_profit) == ("none", 0)
    assert repr(rollout).startswith("Build nothing")
    for option, cause in {
        None: "No option pays",
        "best_sites": "No site",
        "hubs": "No `hubs`",
    }.items():
        with pytest.raises(InvalidInputError, match=cause):
            rollout.adopt(option)
    losing = rollout.adopt("every_site").equilibrium()
    assert losing.net_profit < 0
    assert "Study.rollout() tells" in repr(losing.warnings)


def test_it_reports_progress(study):
    told = []
    study.changed(on_progress=told.append).rollout(SIZES)
    assert told == sorted(told)
    assert 0 < told[0] < told[-1] == 1


def test_its_tables_name_the_sites_with_a_cache(study, rollout):
    chosen = set(rollout.adopt().scenario.cache.sites)
    frame = rollout.to_frame()
    only = frame.filter("equipped").select("label")
    for given in frame, only, only["label"], chosen, File(rollout.to_geojson().encode()):
        assert set(study.changed({"cache.sites": given}).scenario.cache.sites) == chosen
    with pytest.raises(InvalidInputError, match="No site in the table"):
        study.changed({"cache.sites": frame.with_columns(equipped=pl.lit(False))})
    assert len(json.loads(rollout.to_geojson())["features"]) == frame.height


def codes(warned):
    return [its.code for its in warned.warnings]


@pytest.mark.parametrize("change", [{"cache.hubs": None}, {"cache": {"sites": ["S1", "S2"]}}])
def test_a_hubs_costs_at_the_sites_are_warned_of_until_costs_are_set(rollout, change):
    at_hubs, costs = rollout.adopt("hubs"), {"costs.per_cache": 50}
    moved = at_hubs.changed(change).changed(title="Later")
    assert codes(moved.equilibrium()).count("costs_of_hubs") == 1
    for settled in (
        at_hubs.changed({"cache.hubs.count": 3}),
        at_hubs.changed(change | costs),
        at_hubs.changed({"costs.per_cache": None}).changed(change),
        moved.changed(costs),
        moved.changed({"cache.hubs": {"count": 2, "saving_share": 0.5}}),
    ):
        assert "costs_of_hubs" not in codes(settled)


def test_sites_adopted_at_a_hubs_costs_keep_the_warning(rollout):
    assert "costs_of_hubs" in codes(rollout.adopt("hubs").rollout([60]).adopt("every_site"))
    assert "costs_of_hubs" not in codes(rollout.adopt("every_site"))


def test_a_site_list_with_fewer_values_than_the_one_before_is_warned_of(study):
    columns = {"traffic": "gb", "height": "height (m)", "power": "power (W)", "azimuth": "azimuth"}
    full = study.changed(sites=File(SITES.encode(), **columns))
    fewer = full.changed(sites=File(SITES.encode(), height="height (m)")).changed(title="Later")
    (warning,) = (its for its in fewer.warnings if its.code == "site_values_dropped")
    assert "had traffic, powers and azimuths, which" in warning.message
    assert "File(..., traffic=...)" in warning.message
    for whole in full, fewer.changed(sites=File(SITES.encode(), **columns)):
        assert "site_values_dropped" not in codes(whole)
