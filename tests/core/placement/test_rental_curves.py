import numpy as np
import pytest
from scipy.optimize import minimize

from app.core import LayoutCurve, Popularity, Radio, poisson_curve, rental_curve, zipf
from app.core.placement.rental_curves import request_mix
from tests.core import oracles
from tests.core.markets import seeds

FRACTIONS = np.array([1e-4, 0.004, 0.03, 0.11, 0.3, 0.62, 1.0])
TWO_SCALES = 0.5 * 0.2 ** np.arange(120) + 0.4 * 0.9 ** np.arange(120)


def test_zipf_and_file_groups():
    np.testing.assert_allclose(zipf(3, 1), np.array([6, 3, 2]) / 11)
    groups = Popularity.from_views([1, 0, 4, 2, 3]).file_groups(2)
    np.testing.assert_allclose(groups, [0.7, 0.3, 0.0])


@pytest.mark.parametrize("seed", seeds(24, quick=8))
def test_popularity_placement_matches_bisection_video_by_video(seed):
    random = np.random.default_rng(seed)
    videos = [3, 12, 40, 500, 4000, 30_000][seed % 6]
    views = [
        zipf(videos, 0.8),
        random.lognormal(0, 2, videos),
        random.integers(0, 6, videos) + 0.0,
    ][seed // 6 % 3]
    views[:2] += views.max()
    size = random.uniform(1, np.count_nonzero(views) - 0.5)
    size = size if seed % 4 == 0 else int(size)
    alpha, delta = random.uniform(2.05, 8), 10 ** random.uniform(-4, 1)
    hit, slope, held = oracles.by_popularity(oracles.Theorem1(alpha, delta), views, size, FRACTIONS)

    curve = poisson_curve(Radio(alpha, delta))
    rental = rental_curve(curve, Popularity.from_views(views), "popularity", size)
    np.testing.assert_allclose(rental.evaluate(FRACTIONS), [hit, slope], rtol=1e-7)
    np.testing.assert_allclose(rental.probabilities(FRACTIONS[3]), held[3], atol=1e-6)


@pytest.mark.parametrize("profile", [TWO_SCALES, [0.6, 0.1, 0.02], [1.0, 0.99, 0.97, 0.9]])
@pytest.mark.parametrize("size", [2, 60])
def test_popularity_placement_on_layouts(profile, size):
    views = zipf(150, 0.4)
    exact = oracles.by_popularity(oracles.Series(profile), views, size, FRACTIONS)[:2]
    rental = rental_curve(LayoutCurve(profile), Popularity.from_views(views), "popularity", size)
    np.testing.assert_allclose(rental.evaluate(FRACTIONS), exact, rtol=1e-7)


def test_a_general_optimiser_finds_no_better_contents_under_noise():
    curve, popularity = poisson_curve(Radio(3.67, 0.1, 1e-9), 10), Popularity.zipf(12, 0.6)
    found = minimize(
        lambda held: -popularity.probabilities @ curve.hit(0.7 * held),
        np.full(12, 0.25),
        method="SLSQP",
        bounds=[(0, 1)] * 12,
        constraints={"type": "eq", "fun": lambda held: held.sum() - 3},
        options={"ftol": 1e-14},
    )
    rental = rental_curve(curve, popularity, "popularity", 3)
    assert rental.evaluate(np.array([0.7]))[0][0] == pytest.approx(-found.fun, rel=1e-8)
    np.testing.assert_allclose(rental.probabilities(0.7), found.x, atol=1e-4)


@pytest.mark.parametrize("seed", seeds(30, quick=10))
def test_the_slope_is_convex_wherever_the_bounds_assume_it(seed):
    random = np.random.default_rng(seed)
    radio = Radio(
        random.uniform(2.05, 8), 10 ** random.uniform(-4, 0), 10 ** random.uniform(-20, -9)
    )
    curve = (
        poisson_curve(radio, 10) if seed % 2 else LayoutCurve(TWO_SCALES ** random.uniform(0.5, 2))
    )
    popularity = Popularity.from_views(random.lognormal(0, 1, 20))
    rental = rental_curve(curve, popularity, "popularity", random.integers(1, 19))
    slope = rental.evaluate(np.linspace(0, rental.convex_below, 2000))[1]
    assert np.diff(slope, 2).min() > -1e-7 * slope[0]


@pytest.mark.parametrize("fraction", [0.0, 1e-13, 1e-12, 1e-9, 1e-7, 0.3, 1.0])
@pytest.mark.parametrize("size", [1, 3, 4, 5, 9])
def test_contents_fill_the_cache_and_treat_ties_alike(size, fraction):
    popularity = Popularity.from_views([40, 0, 900, 40, 0, 300])
    held = rental_curve(poisson_curve(Radio()), popularity, "popularity", size).probabilities(
        fraction
    )
    assert held.sum() == pytest.approx(min(size, 6))
    assert 1 >= held[2] >= held[5] >= held[0] == held[3] >= held[1] == held[4] >= 0


@pytest.mark.parametrize("placement", ["uniform", "popularity"])
def test_the_request_mix_reproduces_the_rental_curve(placement):
    curve, popularity = poisson_curve(Radio()), Popularity.zipf(500, 0.8)
    weights, presence = request_mix(curve, popularity, placement, 50, 0.2)
    hit = rental_curve(curve, popularity, placement, 50).evaluate(np.array([0.2]))[0][0]
    assert weights.sum() == pytest.approx(1)
    assert weights @ curve.hit(presence) == pytest.approx(hit, rel=1e-7)
