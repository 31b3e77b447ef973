import math

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal

from app.core.radio.setting import Radio
from app.errors import TooMuchWorkError
from app.sim.layout.by_tree import hit_grid, layout_profile
from app.sim.layout.users import lattice, spread_over
from tests.sim.helpers import (
    clustered_layout,
    coverage,
    exact_coverage,
    hit,
    make_plan,
    poisson_layout,
    simulate,
    square,
    theorem_1,
)

PRESENCE = (0.002, 0.03, 0.2, 1)


def midpoints(side, count):
    axis = (np.arange(count) + 0.5) / count * side - side / 2
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


@pytest.mark.parametrize("stretch", [1, 500])
@pytest.mark.parametrize("corners", [3, 4, 40])
def test_users_fill_any_convex_area_evenly(corners, stretch):
    angles = np.sort(np.random.default_rng(corners).uniform(0, 2 * np.pi, corners))
    area = np.column_stack([stretch * np.cos(angles), np.sin(angles)]) @ [[3, 4], [-4, 3]] + 6e6
    polygon, users = shapely.Polygon(area), spread_over(area, *lattice(50_000))
    assert shapely.contains_xy(polygon.buffer(1e-6), *users.T).all()
    for corner in area[:3]:
        disc = shapely.Point(corner).buffer(3 * stretch)
        share = polygon.intersection(disc).area / polygon.area
        assert shapely.contains_xy(disc, *users.T).mean() == pytest.approx(share, abs=5e-4)


@pytest.mark.parametrize("radio", [(4, 0.01, 0), (2.05, 1, 0), (8, 30, 0), (3, 0.1, 1e-6)])
def test_three_sites_against_the_midpoint_rule(radio):
    (sites, area), radio = poisson_layout(3), Radio(*radio)
    loss = np.sort(((midpoints(np.ptp(area), 600)[:, None] - sites) ** 2).sum(axis=2), axis=1)
    loss **= radio.path_loss_exponent / 2
    load = radio.sinr_threshold * loss
    cover = np.exp(-load * radio.noise_ratio) / (1 + load[:, :, None] / loss[:, None]).prod(axis=2)
    exact, profile = (
        (1 + radio.sinr_threshold) * cover.mean(axis=0),
        layout_profile(sites, area, radio),
    )
    assert (
        max(abs(hit(coverage(profile), p) - hit(exact, p)) for p in PRESENCE) < profile.error < 5e-4
    )


@pytest.mark.parametrize("radio", [(4, 0.01, 0), (6, 1e4, 1e-16)])
@pytest.mark.slow
def test_a_large_poisson_layout_reproduces_theorem_1_inside(radio):
    """Users are among 128,000 of the sites, whose number and pattern vary by 0.3%."""
    sites, area = poisson_layout(200_000)
    profile = layout_profile(sites, 0.8 * area, Radio(*radio))
    assert np.all(np.diff(coverage(profile)) <= 0)
    assert profile.error < 0.002
    for p in PRESENCE:
        assert hit(coverage(profile), p) == pytest.approx(theorem_1(p, *radio), rel=0.008)


def test_patches_too_small_for_an_even_lattice_are_found():
    """Noise confines each site to a patch of π Γ(1 + 2/α) (δν)^(−2/α) = 13 m²."""
    sites, area = midpoints(9000, 30), square(9000)
    profile = layout_profile(sites, area, Radio(3, 0.01, 10))
    exact = 900 * math.pi * math.gamma(5 / 3) * 0.1 ** (-2 / 3) / 9000**2
    assert abs(coverage(profile)[0] - exact) < profile.error < 0.005 * exact


def test_distant_sites_count():
    rng, area = np.random.default_rng(0), square(1000)
    near, city = area / 2, rng.normal(size=(500, 2)) * 1500 + [12_000, 0]
    radio, sites = Radio(2.05, 1), np.vstack([near, city])
    exact = exact_coverage(sites, midpoints(1000, 120), radio, ranks=4).mean(axis=0)
    assert_allclose(coverage(layout_profile(sites, area, radio))[:4], exact, atol=3e-4)
    assert coverage(layout_profile(near, area, radio))[0] > exact[0] + 0.05


def test_an_area_out_of_every_sites_reach_has_no_coverage():
    sites, _ = poisson_layout(50)
    profile = layout_profile(sites, square(100, (1e6, 0)), Radio(4, 1, 1e-9))
    assert coverage(profile).tolist() == [0]


def test_the_profile_is_reproducible():
    sites, area = clustered_layout(100)
    first, second = (layout_profile(sites, area, Radio(4, 100)) for _ in range(2))
    assert_array_equal(coverage(first), coverage(second))


@pytest.mark.parametrize("radio", [(4, 0.01, 0), (2.05, 0.1, 0), (3.5, 10, 1e-11)])
@pytest.mark.parametrize("estimator", ["direct", "conditional"])
def test_simulation_agrees_with_the_profile_on_a_clustered_layout(estimator, radio):
    sites, area = clustered_layout(500)
    profile = layout_profile(sites, area, Radio(*radio))
    plan = make_plan(PRESENCE, *radio, sites=sites, area=area, estimator=estimator, trials=100_000)
    for p, found in zip(PRESENCE, simulate(plan), strict=True):
        assert abs(found.estimate - hit(coverage(profile), p)) < 4 * found.std_error + profile.error


@pytest.mark.parametrize("threshold", [0.02, 2])
@pytest.mark.parametrize("estimator", ["direct", "conditional"])
def test_any_on_a_layout_agrees_with_a_literal_simulation(estimator, threshold):
    (sites, area), rng, trials = clustered_layout(120), np.random.default_rng(1), 40_000
    users = rng.uniform(-10_000, 10_000, (trials, 1, 2))
    powers = rng.exponential(size=(trials, 120)) * ((users - sites) ** 2).sum(axis=2) ** -1.5
    covers = powers >= threshold * (powers.sum(axis=1, keepdims=True) - powers + 1e-10)
    literal = 1 - 0.8 ** covers.sum(axis=1)
    fields = {"sites": sites, "area": area, "estimator": estimator, "association": "any"}
    (found,) = simulate(make_plan((0.2,), 3, threshold, 1e-10, trials=100_000, **fields))
    error = math.hypot(found.std_error, literal.std() / math.sqrt(trials))
    assert abs(found.estimate - literal.mean()) < 4 * error


@pytest.mark.parametrize("videos", [1, 300])
def test_the_map_matches_the_twin_even_on_top_of_a_site(videos):
    (sites, area), radio = clustered_layout(400), Radio(3.3, 0.02, 1e-11)
    users = np.vstack([spread_over(area, *lattice(20)), sites[:1] + 1e-7])
    weights, presence = np.full(videos, 1 / videos), np.geomspace(0.3, 1e-4, videos)
    coverage = exact_coverage(sites, users, radio)
    exact = sum(weight * hit(coverage, p) for weight, p in zip(weights, presence, strict=True))
    users[-1] = sites[0]
    assert_allclose(hit_grid(sites, users, radio, weights, presence), exact, atol=2e-4)
    assert hit_grid(sites, users[:0], radio, weights, presence).shape == (0,)


def test_a_map_that_would_take_minutes_is_refused_at_once():
    sites, area = clustered_layout(50_000)
    users, one = spread_over(area, *lattice(256**2)), np.ones(1)
    with pytest.raises(TooMuchWorkError, match="Lower the resolution to about"):
        hit_grid(sites, users, Radio(2.3, 1e-4), one, one)
