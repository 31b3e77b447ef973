"""Handover margins, and caches at only some sites, against a direct simulation."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from app.core.radio.model import Links, RadioModel, Reception
from app.sim.chunks import run_chunk
from app.sim.layout.by_links import Sample
from app.sim.layout.own_sites import count_own_users
from app.sim.layout.scene import Scene
from app.sim.layout.servers import own_sites_only, strongest_sites
from app.sim.plan import Plan
from tests.sim.helpers import make_plan, simulate
from tests.sim.links import direct
from tests.sim.links.scenes import (
    NOISE_W,
    PRESENCE,
    ROOFTOP,
    SHADOWED,
    STREET,
    mixed_values,
    profile_of,
    scattered,
)


def some_of(scene, share):
    count = len(scene.sites)
    return replace(scene, equipped=np.random.default_rng(1).permutation(count) < share * count)


def within(margin, *radio):
    return Reception(*radio, handover_margin_db=margin)


def plan_of(scene, reception, presence=PRESENCE, **fields):
    model = RadioModel(scene.links, reception)
    ground = {name: getattr(scene, name) for name in ("site_density", "sites", "area", "equipped")}
    radio = {"radio": model.radio, "model": model, "site_values": scene.values}
    return make_plan(presence, **ground, **radio, **fields)


def assert_matches_direct(scene, reception, users):
    hits, error = profile_of(scene, reception)
    truth, deviation = direct.hit_rates(scene, reception, PRESENCE, users)
    assert error < 0.004
    assert np.all(np.abs(hits - truth) < error + 3.5 * deviation)


CASES = [
    (scattered(15, ROOFTOP), within(6, 0.25, NOISE_W, 0.5)),
    (scattered(20, STREET, 60), within(12, 0.1, NOISE_W, 0.5, "none")),
    (scattered(20, Links()), within(10, 2.0)),
    (scattered(30, SHADOWED, values=mixed_values(30)), within(30, 0.02, NOISE_W)),
    (some_of(scattered(20, Links()), 0.4), Reception(0.05)),
    (some_of(scattered(15, ROOFTOP, values=mixed_values(15)), 0.3), Reception(0.2, NOISE_W, 0.4)),
    (some_of(scattered(20, STREET, 60), 0.5), Reception(0.2, NOISE_W, 0.5, "none")),
    (some_of(scattered(20, STREET, 60), 0.5), within(8, 3.0, NOISE_W, 0.3)),
    (some_of(scattered(15, ROOFTOP), 0.3), within(5, 0.1, NOISE_W, 0.5, "none")),
]


@pytest.mark.parametrize(("scene", "reception"), CASES)
def test_profiles_match_a_direct_simulation(scene, reception):
    assert_matches_direct(scene, reception, 60_000)


@pytest.mark.parametrize(
    ("scene", "reception"),
    [
        (scattered(0, Links()), within(6, 0.25)),
        (scattered(0, Links(shadowing_db=6)), within(15, 0.1, 1e-10, 0.5)),
    ],
)
def test_poisson_sites_match_a_direct_simulation(scene, reception):
    assert_matches_direct(scene, reception, 20_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scene", "reception"),
    [
        (scattered(0, ROOFTOP, 5), within(6, 0.25, NOISE_W, 0.5)),
        (scattered(0, STREET, 20), within(20, 0.05, NOISE_W, 0.5, "none")),
        (some_of(scattered(1500, STREET, 60), 0.02), Reception(0.003, NOISE_W, 0.5)),
        (some_of(scattered(1500, STREET, 60), 0.6), within(25, 0.01, NOISE_W, 0.5)),
    ],
)
def test_sites_that_are_drawn_in_groups_match_a_direct_simulation(scene, reception):
    assert_matches_direct(scene, reception, 60_000)


@pytest.mark.parametrize("share", [0.01, 0.1, 0.9])
def test_groups_of_distant_sites_stay_within_the_error_when_only_some_have_a_cache(share):
    scene = some_of(scattered(700, STREET, 100), share)
    receptions = [Reception(1, NOISE_W), Reception(1e-2), Reception(1e-4), within(30, 1e-3)]
    usual, every = (Sample(scene, 8192, fineness=fine).profiles(receptions) for fine in (1, 16))
    for found, truth in zip(usual, every, strict=True):
        hits = [(1 - (1 - PRESENCE[:, None]) ** p.ranks) @ p.drops for p in (found, truth)]
        assert np.abs(hits[0] - hits[1]).max() < found.error


def test_the_own_site_always_serves_and_a_wider_margin_only_adds():
    margins = 0.0, 1e-6, 3.0, 10.0, 30.0
    receptions = [within(margin, 0.1, 1e3 * NOISE_W) for margin in margins]
    profiles = Sample(scattered(300, ROOFTOP), 8192).profiles(receptions)
    hits = np.array([(1 - (1 - PRESENCE[:, None]) ** p.ranks) @ p.drops for p in profiles])
    assert_allclose(hits[:, -1], 1, rtol=1e-12)
    assert_allclose(hits[:2], [PRESENCE] * 2, rtol=1e-3)
    assert np.all(np.diff(hits[1:, :-1], axis=0) > 0)
    assert profiles[0].noise_loss == 0 < profiles[2].noise_loss < profiles[4].noise_loss


@pytest.mark.parametrize("association", ["nearest", "any"])
@pytest.mark.parametrize(("scene", "reception"), [CASES[i] for i in (0, 2, 4, 7, 8)])
def test_simulations_match_a_direct_simulation(scene, reception, association):
    truth, deviations = direct.hit_rates(scene, reception, PRESENCE, 40_000, association)
    for estimator in "direct", "conditional":
        plan = plan_of(
            scene, reception, estimator=estimator, association=association, trials=40_000
        )
        for point, expected, deviation in zip(simulate(plan), truth, deviations, strict=True):
            assert abs(point.estimate - expected) < 4 * np.hypot(point.std_error, deviation)


@pytest.mark.parametrize(("scene", "reception"), [CASES[i] for i in (0, 5, 7)])
def test_listed_sites_have_caches_and_give_the_profile(scene, reception):
    found = strongest_sites(scene, reception, 40_000, seed=1)
    assert scene.equipped is None or scene.equipped[found.sites].all()
    ranks = np.arange(found.sites.size) - found.offsets[:-1].repeat(np.diff(found.offsets))
    hits = PRESENCE * ((1 - PRESENCE[:, None]) ** ranks @ found.chances) / 40_000
    assert_allclose(hits, profile_of(scene, reception)[0], atol=0.006)


def test_a_plan_notes_the_rule_and_the_sites_only_if_it_has_them():
    scene = scattered(20, STREET)
    values, arrays = plan_of(scene, Reception(1)).to_parts()
    assert values["radio"].keys() == {
        "path_loss_exponent",
        "sinr_threshold",
        "noise_ratio",
        "drawn",
    }
    assert [*values["radio"]["drawn"]["reception"]] == [
        "sinr_threshold",
        "noise_power_w",
        "load",
        "fading",
    ]
    assert arrays.keys() == {"sites", "area", "weights", "presence", "offsets"}


@pytest.mark.parametrize("estimator", ["direct", "conditional"])
@pytest.mark.parametrize("margin", [None, 0.0, 4.0])
def test_a_stored_plan_keeps_its_rule_and_its_sites(estimator, margin):
    scene = some_of(scattered(20, STREET), 0.5)
    own = {"own_caches": 1.0 * scene.equipped} if margin == 0 else {}
    plan = plan_of(scene, within(margin, 1.0), estimator=estimator, **own)
    values, arrays = plan.to_parts()
    for array in arrays.values():
        array.setflags(write=False)
    stored = Plan.from_parts(json.loads(json.dumps(values)), arrays)
    everywhere = replace(plan, equipped=None, own_caches=None)
    assert run_chunk(stored, 1) == run_chunk(plan, 1) != run_chunk(everywhere, 1)


@pytest.mark.parametrize(
    "scene",
    [
        scattered(25, Links()),
        scattered(12, ROOFTOP, values=mixed_values(12)),
        pytest.param(scattered(400, STREET, 100, values=mixed_values(400)), marks=pytest.mark.slow),
    ],
)
def test_own_users_match_a_direct_count(scene):
    users, told = 100_000, []
    shares, variances = count_own_users(scene, 2**16, 4, told.append)
    truth = direct.own_shares(scene, users)
    misses = (shares - truth) / np.sqrt(variances + (truth + 1 / users) / users)
    assert shares.sum() == pytest.approx(1)
    assert np.abs(misses).max() < 4
    assert told == sorted(told)
    assert told[-1] == 1
    assert_array_equal(count_own_users(some_of(scene, 0.5), 2**16, 4).shares, shares)


def test_sites_with_few_users_get_more_of_the_draws():
    """A town's sites, among those of its countryside, have shares far below the mean."""
    links = Links(shadowing_db=6)
    wide, town = scattered(60, links, 1), scattered(40, links, 20)
    scene = Scene(**vars(wide) | {"sites": np.vstack([wide.sites, 3000 + town.sites])})
    shares, variances = count_own_users(scene, 512 * 100, 4)
    truth = count_own_users(scene, 2**20, 2, fineness=2).shares
    rare = truth < 0.2 / 100
    assert rare.sum() > 10
    by_even_draws = np.mean(1 / (4 * 512 * 100 * truth[rare]))
    assert np.mean((shares / truth - 1)[rare] ** 2) < 0.7 * by_even_draws
    assert np.all(np.abs(shares - truth) < 4 * np.sqrt(variances))


def test_users_of_known_shares_are_dealt_to_within_one():
    shares, equipped = np.array([0.5, 0.0, 0.2, 0.3]), np.array([True, True, False, True])
    found = own_sites_only(shares, equipped, 1001, seed=3)
    assert len(found.offsets) == 1002
    assert np.abs(np.bincount(found.sites) - 1001 * shares * equipped).max() < 1
