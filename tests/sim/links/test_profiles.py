from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from app.core.radio.curves import RankCurve, closed_form_curve
from app.core.radio.model import Links, RadioModel, Reception
from app.sim.layout.by_links import Sample
from app.sim.layout.by_tree import layout_profile
from app.sim.layout.demand import Pieces, UserField
from app.sim.layout.servers import strongest_sites
from tests.sim.links import twin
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


def assert_matches_twin(scene, reception, users):
    hits, error = profile_of(scene, reception)
    truth, deviation = twin.hit_curve(scene, reception, PRESENCE, users)
    assert error < 0.003
    assert np.all(np.abs(hits - truth) < error + 3 * deviation)


@pytest.mark.parametrize(
    ("links", "metres", "expected"),
    [
        (STREET, 100, (85.31, 104.64)),
        (STREET, 1000, (119.15, 139.89)),
        (ROOFTOP, 100, (83.14, 103.04)),
        (ROOFTOP, 1000, (109.41, 141.67)),
    ],
)
def test_the_twin_has_the_standards_losses(links, metres, expected):
    assert_allclose(twin.urban_losses(links, metres, links.site_height_m, 1.5), expected, atol=0.01)


@pytest.mark.parametrize(
    ("scene", "reception"),
    [
        (scattered(1, ROOFTOP), Reception(3, NOISE_W)),
        (scattered(12, STREET, 60), Reception(1, NOISE_W, 0.4)),
        (scattered(12, replace(STREET, frequency_ghz=0.8, indoor_share=0)), Reception(2, NOISE_W)),
        (scattered(12, replace(ROOFTOP, downtilt_deg=3)), Reception(5, NOISE_W, 0.5, "none")),
        (scattered(9, ROOFTOP, values=mixed_values(9)), Reception(0.3, NOISE_W, 0.2)),
        (scattered(30, SHADOWED, values=mixed_values(30)), Reception(0.1, NOISE_W)),
    ],
)
def test_every_model_matches_the_twin(scene, reception):
    assert_matches_twin(scene, reception, 60_000)


@pytest.mark.slow
@pytest.mark.parametrize("links", [STREET, replace(ROOFTOP, antenna="omni")])
def test_3000_sites_match_a_twin_that_takes_every_link(links):
    assert_matches_twin(scattered(3000, links, 60), Reception(0.25, NOISE_W, 0.7), 12_000)


@pytest.mark.parametrize(
    "scene",
    [
        scattered(700, STREET, 100),
        scattered(500, SHADOWED),
        scattered(300, ROOFTOP, values=mixed_values(300)),
    ],
)
def test_groups_of_distant_sites_stay_within_the_stated_error(scene):
    """A very fine sample takes every link, and shares the near ones with the usual sample."""
    receptions = [Reception(1, NOISE_W), Reception(0.01), Reception(1e-4), Reception(0.1, 0, 0.1)]
    usual, every = (Sample(scene, 8192, fineness=fine).profiles(receptions) for fine in (1, 16))
    for found, truth in zip(usual, every, strict=True):
        hits = [(1 - (1 - PRESENCE[:, None]) ** p.ranks) @ p.drops for p in (found, truth)]
        assert np.abs(hits[0] - hits[1]).max() < min(found.error, 0.002)


@pytest.mark.parametrize("alpha", [2.05, 2.5, 4, 8])
def test_the_stated_error_holds_the_poisson_formula_over_many_settings(alpha):
    links = Links(path_loss_exponent=alpha)
    receptions = [
        Reception(threshold, noise * 150.0**-alpha, load)
        for threshold in (1e-4, 0.01, 1, 1e4)
        for noise, load in ((0, 1), (1, 1), (0, 0.3), (0.1, 0.03), (3, 0))
    ]
    profiles = Sample(scattered(0, links), 16_384, seed=int(alpha * 20)).profiles(receptions)
    for reception, (ranks, drops, error, *_) in zip(receptions, profiles, strict=True):
        truth = closed_form_curve(RadioModel(links, reception), 10).hit(PRESENCE)
        hits = (1 - (1 - PRESENCE[:, None]) ** ranks) @ drops
        assert np.abs(hits - truth).max() < error, reception


def test_the_stated_error_is_three_deviations_of_the_draws():
    scene, reception = scattered(60, STREET), Reception(1, NOISE_W)
    hits, errors = zip(
        *(profile_of(scene, reception, 8192, seed=s) for s in range(60)), strict=True
    )
    assert 2.5 < np.mean(errors) / np.std(hits, axis=0, ddof=1).max() < 5


def test_drawn_links_agree_with_the_tree_on_uneven_users():
    scene = scattered(400, Links(path_loss_exponent=3.2))
    places = np.vstack([scene.sites[:50], scene.sites[:200] + 70])
    field = UserField.of(Pieces.points(places, np.arange(1.0, 251)))
    model = RadioModel(scene.links, Reception(0.05, 1e-8))
    tree = layout_profile(scene.sites, scene.area, model.radio, field)
    hits, error = profile_of(replace(scene, users=field), model.reception)
    assert_allclose(hits, RankCurve(tree.ranks, tree.drops).hit(PRESENCE), atol=error)


def test_sites_on_a_ring_around_the_users_still_fit_the_workspace():
    angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    ring = 3000 * np.column_stack([np.cos(angles), np.sin(angles)])
    scene = replace(scattered(1, Links(), 1e6), sites=ring)
    hits, error = profile_of(scene, Reception(1e-4), 2048)
    assert hits[-1] == pytest.approx((1 + 1e-4) ** -4999, abs=error)


def test_a_profile_depends_on_neither_the_cores_nor_the_other_receptions(monkeypatch):
    sample, reception = Sample(scattered(200, ROOFTOP), 4096), Reception(0.5, NOISE_W, 0.6)
    found = []
    for cores, receptions in (1, [reception]), (5, [reception, Reception(0.01, NOISE_W)]):
        monkeypatch.setattr("app.sim.layout.cover.usable_cores", lambda cores=cores: cores)
        found.append(sample.profiles(receptions)[0])
    assert_array_equal(found[0].drops, found[1].drops)
    assert found[0][2:] == found[1][2:]


def test_the_strongest_sites_of_a_power_law_are_the_nearest_with_their_chances():
    scene, reception = scattered(300, Links()), Reception(0.05, 0, 0.7)
    found = strongest_sites(scene, reception, 100, seed=1)
    powers = twin.mean_powers(scene, found.positions, np.random.default_rng(0))
    expected = twin.chances(powers, reception, 64)
    for user, (start, end) in enumerate(zip(found.offsets, found.offsets[1:], strict=False)):
        strongest = np.sort(powers[user, :, 0])[::-1][: end - start]
        assert_allclose(powers[user, found.sites[start:end], 0], strongest, rtol=1e-3)
        assert_allclose(found.chances[start:end], expected[user, : end - start], atol=2e-3)
        assert expected[user, end - start :].max(initial=0) < 2e-4
