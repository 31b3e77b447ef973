"""Costs, terms of a catalogue and places of caches: how they are changed, and how they show."""

import pytest

from cellmarket import File, InvalidInputError, Study
from tests.study.files import FILMS, SITES, small_study

TERMS = {"turnover": 0.5, "cacheable_share": 0.8}
TOWN = {
    "network": {"propagation": "umi", "handover_margin_db": 0, "area_km2": 2},
    "catalogue": {"videos": 200, "video_size_gb": 2} | TERMS,
    "cache": {"size_gb": 100, "placement": "popularity"},
    "retailers": [{"name": "Alder", "share": 70}, {"name": "Birch", "share": 30}],
    "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
    "costs": {"per_cache": 2, "per_tb": 4, "purchase_per_cache": 60},
    "lease": "storage",
}
HUBS = {"count": 3, "saving_share": 0.5}
OTHER = {"videos": 50, "video_size_gb": 1}
BEFORE = "before the cost of the caches"
QUESTIONS = {
    "equilibrium": lambda study: study.equilibrium(),
    "offers": lambda study: study.offers(),
    "quote": lambda study: study.quote(5, 0.3, 0.2),
    "assignments": lambda study: study.assignments([0.3, 0.3, 0.3]),
    "sweep": lambda study: study.sweep("cache.size_gb", [10, 30]),
    "storage_plan": lambda study: study.storage_plan(cost_per_gb=0.3),
}


def terms(catalogue):
    return {name: getattr(catalogue, name) for name in TERMS}


def text(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize(
    "change",
    [
        {"catalogue": FILMS.encode()},
        {"changes": {"catalogue": OTHER}},
        {"changes": [("catalogue", OTHER)]},
    ],
)
def test_other_videos_keep_the_catalogues_terms(change):
    catalogue = Study(TOWN, **change).scenario.catalogue
    assert (terms(catalogue), catalogue.videos != 200) == (TERMS, True)


def test_a_document_keeps_the_presets_terms_unless_it_has_its_own():
    usual = terms(Study("small_cells").scenario.catalogue)
    own = [{"name": "Alder", "share": 1, "catalogue": OTHER}]
    scenario = Study({"catalogue": OTHER, "retailers": own}, preset="small_cells").scenario
    assert terms(scenario.catalogue) == terms(scenario.retailers[0]["catalogue"]) == usual
    stated = {"turnover": 3, "cacheable_share": None}
    scenario = Study({"catalogue": OTHER | stated}, preset="small_cells").scenario
    assert terms(scenario.catalogue) == stated


@pytest.mark.parametrize(
    "change",
    [
        {"own_catalogues": {"Birch": FILMS.encode()}},
        {"changes": {"retailers.1.catalogue": OTHER}},
        {"changes": {"retailers.1.catalogue.video_size_gb": 1}},
    ],
)
def test_a_new_own_catalogue_starts_from_the_scenarios_terms(change):
    assert terms(Study(TOWN, **change).scenario.retailers[1]["catalogue"]) == TERMS
    # One that a document states means what it does to the API, and stays so with other videos.
    birch = {"name": "Birch", "share": 30, "catalogue": OTHER | {"turnover": 2}}
    stated = Study(TOWN | {"retailers": [TOWN["retailers"][0], birch]}, **change)
    assert terms(stated.scenario.retailers[1]["catalogue"]) == {
        "turnover": 2,
        "cacheable_share": None,
    }


@pytest.mark.parametrize(
    "change",
    [{"cache.hubs.count": 5}, {"cache.hubs": {"count": 5}}, {"cache": {"hubs": {"count": 5}}}],
)
def test_a_change_of_the_hubs_leaves_the_rest(change):
    cache = Study(TOWN, changes={"cache.hubs": HUBS}).changed(change).scenario.cache
    assert (cache.size_gb, cache.hubs.model_dump()) == (100, HUBS | {"count": 5})


def test_hubs_and_sites_drop_each_other():
    some = small_study(changes={"cache.sites": ["S1", "S2"]})
    hubs = some.changed({"cache.hubs.count": 3, "cache.hubs.saving_share": 0.5})
    assert hubs.scenario.cache.sites is None
    assert hubs.changed({"cache.sites": ["S1", "S2"]}).scenario == some.scenario
    assert (
        hubs.changed({"cache.hubs": None}).changed({"cache.hubs": HUBS}).scenario == hubs.scenario
    )


def test_labels_hold_on_another_list_only_for_the_same_places():
    some = small_study(changes={"cache.sites": ["S1", "S2"]})
    same = some.changed(sites=File(SITES.encode(), traffic="gb"))
    assert same.scenario.cache.sites == ["S1", "S2"]
    elsewhere = SITES.replace(",52.", ",48.").encode()
    with pytest.raises(InvalidInputError, match=r'"S1" in another place.*`cache.sites=None`'):
        some.changed(sites=elsewhere)
    for anew in ["S1", "S2"], None:
        assert some.changed({"cache.sites": anew}, sites=elsewhere).scenario.cache.sites == anew


def test_hits_are_those_of_the_sites_with_a_cache():
    every = small_study(changes={"network.handover_margin_db": 0, "catalogue.cacheable_share": 0.8})
    some = every.changed({"cache.sites": ["S1", "S2", "S7"]})
    hits = some.placement().hit_probability
    assert hits < every.placement().hit_probability / 2
    assert some.coverage().hit_probability == pytest.approx(hits)
    (point,) = some.simulate(trials=20_000, seed=1).points
    assert point["estimate"] == pytest.approx(hits, abs=0.01)


def test_a_hit_at_a_hub_needs_no_signal():
    coverage = small_study(changes={"cache.hubs": HUBS}).coverage()
    own_cell = small_study(changes={"network.handover_margin_db": 0}).coverage()
    assert coverage.hit_probability == own_cell.hit_probability
    assert "the user's hub" in str(coverage)


@pytest.mark.parametrize("question", ["simulate", "coverage_map"])
def test_questions_about_the_radio_refuse_hubs(question):
    with pytest.raises(InvalidInputError, match=r"cache\.hubs: .* nothing to"):
        getattr(small_study(changes={"cache.hubs": HUBS}), question)()


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=list(QUESTIONS))
def test_a_profit_is_net_or_is_said_not_to_be(ask):
    gross, net = ask(small_study()), ask(small_study(changes={"costs.per_cache": 1000}))
    assert BEFORE in text(gross)
    assert BEFORE in gross._repr_html_()
    assert BEFORE not in text(net)
    assert "net profit" in text(net).lower()
    if "totals" in net.keys():  # noqa: SIM118
        assert net.net_profit == pytest.approx(gross.net_profit - 1000 * net.totals["sites"])
        assert f"Operator's net profit {net.net_profit:,.1f} EUR/month" in text(net)


def test_a_swept_cost_counts_though_the_study_has_none():
    shown = text(Study().sweep("costs.per_cache", [0, 5]))
    assert ("Net profit" in shown, BEFORE in shown) == (True, False)


def test_a_cost_of_filling_alone_is_still_before_the_caches():
    shown = text(Study(TOWN, changes=[("costs", {})]).equilibrium())
    assert ("filling the caches -" in shown, BEFORE in shown) == (True, True)


@pytest.mark.parametrize("question", ["equilibrium", "offers"])
def test_a_market_in_which_nobody_rents_is_shown(question):
    result = getattr(Study(TOWN, changes={"costs.fill_per_gb": 1e4}), question)()
    assert "Retailers that rent 0 of 2" in text(result)
    assert "paid back never" in text(result)
    assert result.net_profit == -result.totals["equipment_cost"]


def test_the_radio_is_shown_only_where_it_can_cost_a_hit():
    own = text(Study(TOWN).equilibrium())
    hubs = text(Study(TOWN, changes={"cache.hubs": HUBS}).equilibrium())
    assert "own site only" in own
    assert "Mbit/s per site" in own
    assert "EUR/TB/month" in hubs
    assert "3 hubs on 2 km²" in hubs
    assert "SINR" not in own + hubs
    assert "limited by" not in own + hubs


def test_a_storage_plan_takes_its_cost_from_the_study():
    study = Study(TOWN, changes={"network.subscribers": 20_000})
    plan = study.storage_plan()
    best = study.changed({"cache.size_gb": plan.best["cache_size_gb"]}).equilibrium()
    assert plan.net_profit == pytest.approx(best.net_profit, rel=1e-4)
    assert "least loss" in text(study.changed({"costs.per_cache": 1e4}).storage_plan())


def test_a_quote_is_set_against_the_best_net_profit():
    study = Study(TOWN, changes={"network.subscribers": 20_000})
    shown = text(study.quote(1e6)).partition("Net, at the best prices ")[2].split()[0]
    assert float(shown.replace(",", "")) == pytest.approx(study.equilibrium().net_profit, rel=1e-4)
