"""`refresh_days` as a study changes: no catalogue returns to hindsight unless it is told to."""

import pytest

from cellmarket import InvalidInputError, Study
from tests.study.files import FILMS, LOG, RETAILERS, WEEKLY

REFILLS = {"catalogue.refresh_days": 14, "catalogue.half_life_days": 5}
ZIPF = {"videos": 50}


def refills(study):
    """Of the scenario's catalogue, and then of each retailer's own."""
    scenario = study.scenario
    own = filter(None, (its.get("catalogue") for its in scenario.own_terms))
    return [(its.refresh_days, its.half_life_days) for its in (scenario.catalogue, *own)]


@pytest.fixture(scope="module")
def refilled():
    fields = {"cache": {"size": 5, "placement": "popularity"}}
    return Study(fields, catalogue=LOG, retailers=RETAILERS.encode(), changes=REFILLS)


def test_another_report_keeps_the_refills(refilled):
    assert refills(refilled.changed(catalogue=WEEKLY.encode())) == [(14, 5)]
    assert refills(refilled.changed({"catalogue": {"id": "example"}})) == [(14, 5)]
    assert refills(refilled.changed(own_catalogues={"Birch": WEEKLY.encode()})) == [(14, 5)] * 2


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"catalogue": FILMS.encode()}, "catalogue"),
        ({"own_catalogues": {"Birch": FILMS.encode()}}, "retailers.1.catalogue"),
    ],
)
def test_an_undated_report_is_refused_until_the_refills_are_taken_away(refilled, change, path):
    undated = refilled.changed(**change)
    with pytest.raises(InvalidInputError, match=f"^{path}.refresh_days: ") as refusal:
        undated.equilibrium()
    assert refusal.value.code == "undated_catalogue"
    away = {f"{path}.refresh_days": None}
    for study in undated.changed(away), refilled.changed(away, **change):
        assert refills(study)[-1] == (None, None)
        assert study.equilibrium().participants > 0


def test_a_zipf_law_in_place_of_a_report_is_refused_likewise(refilled):
    with pytest.raises(InvalidInputError, match=r"hindsight: `catalogue\.refresh_days=None`"):
        refilled.changed({"catalogue": ZIPF})
    for changes in [
        {"catalogue": ZIPF, "catalogue.refresh_days": None},
        {"catalogue": ZIPF, "catalogues.refresh_days": None},
        {"catalogue": ZIPF | {"refresh_days": None}},
    ]:
        assert refills(refilled.changed(changes)) == [(None, None)]


def test_a_retailers_new_zipf_law_has_no_refills_and_is_warned_of(refilled):
    study = refilled.changed({"retailers.1.catalogue": ZIPF})
    assert refills(study) == [(14, 5), (None, None)]
    assert "own_catalogue_differs" in [its.code for its in study.equilibrium().warnings]


def test_one_change_reaches_every_report(refilled):
    both = refilled.changed(own_catalogues={"Birch": WEEKLY.encode()})
    every = {"catalogues.half_life_days": 3, "catalogues.refresh_days": 7}
    assert refills(both.changed(every)) == [(7, 3)] * 2
    assert refills(both.changed({"catalogues.refresh_days": None})) == [(None, None)] * 2
    assert refills(both.changed({"catalogues.half_life_days": None})) == [(14, 14)] * 2
    assert refills(both.changed({"catalogue.refresh_days": 7})) == [(7, 5), (14, 5)]
    one = both.changed({"retailers.1.catalogue.refresh_days": None} | every)
    assert refills(one) == [(7, 3), (None, None)]
    assert refills(one.changed({"catalogues.half_life_days": 9})) == [(7, 9), (None, None)]


def test_a_retailers_report_is_refilled_beside_the_scenarios_zipf_law():
    study = Study(retailers=RETAILERS.encode(), own_catalogues={"Birch": WEEKLY.encode()})
    assert refills(study.changed({"catalogues.refresh_days": 7})) == [(None, None), (7, 14)]


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        (None, "refresh_days", "need a viewing report with dates"),
        ({"catalogue": {"id": "example"}}, "half_life_days", "it needs `refresh_days`"),
    ],
)
def test_a_change_that_would_reach_no_report_is_refused(source, name, message):
    with pytest.raises(InvalidInputError, match=message):
        Study(source, changes={f"catalogues.{name}": 7})


def test_a_sweep_of_the_refills_gives_the_prices_at_each_value(refilled):
    rows = refilled.sweep("catalogue.refresh_days", [7, 21]).rows
    each = (refilled.changed({"catalogue.refresh_days": days}).equilibrium() for days in (7, 21))
    assert [row["profit"] for row in rows] == [its.profit for its in each]
    assert rows[0]["profit"] != rows[1]["profit"]
