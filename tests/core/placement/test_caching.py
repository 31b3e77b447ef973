"""Sized videos and both leases, against a video-by-video oracle and a general optimiser."""

import numpy as np
import pytest
from scipy.optimize import minimize

from app.core import Caching, LayoutCurve, Popularity, Radio, poisson_curve, rental_curve
from app.core.market.search.curve_table import Samples
from tests.core.markets import seeds
from tests.core.mixed_markets import random_catalogue, seller_of
from tests.core.oracles import Series, Theorem1

RADIO, ORACLE = poisson_curve(Radio(4, 0.3)), Theorem1(4, 0.3)
FRACTIONS = np.array([1e-4, 0.013, 0.2, 0.5, 0.83, 1.0])
LEASES = ["sites", "storage"]
SMALL = Popularity.from_views([5, 900, 40, 40, 300, 0, 70]).with_sizes([1, 4, 0.2, 3, 0.5, 2, 1])


@pytest.mark.parametrize("lease", LEASES)
@pytest.mark.parametrize("placement", ["uniform", "popularity"])
@pytest.mark.parametrize("seed", seeds(8, quick=3))
def test_the_curve_and_both_hit_rates_match_the_oracle(seed, placement, lease):
    random = np.random.default_rng(seed)
    popularity = random_catalogue(random, 10 ** (1 + seed % 3))
    size = popularity.videos * random.uniform(0.05, 1.5)
    caching = Caching(popularity, placement, size, seed % 2 == 0, lease, seed // 2 % 2 == 0)
    seller = seller_of(caching, ORACLE)
    assert np.array(caching.rental(RADIO).evaluate(FRACTIONS)) == pytest.approx(
        np.array(seller.curve(FRACTIONS)), rel=1e-6
    )
    hits = ORACLE.hit(seller.presence(FRACTIONS)[0])
    by_bytes = popularity.probabilities * popularity.sizes
    expected = np.array([hits @ popularity.probabilities, hits @ by_bytes / by_bytes.sum()])
    assert np.array(caching.hits(RADIO, FRACTIONS)) == pytest.approx(expected, rel=1e-6)
    requests, in_bytes, presence = caching.mix(RADIO, 0.2)
    mixed = np.array([requests, in_bytes]) @ ORACLE.hit(presence)
    assert mixed == pytest.approx(expected[:, 2], rel=1e-6)


@pytest.mark.parametrize("lease", LEASES)
@pytest.mark.parametrize("per_gb", [False, True])
def test_a_general_optimiser_finds_the_same_contents(lease, per_gb):
    caching, fraction = Caching(SMALL, "popularity", 6.0, True, lease, per_gb), 0.4
    seller, cap = seller_of(caching, ORACLE), fraction if lease == "sites" else 1
    best = minimize(
        lambda p: -seller.weights @ ORACLE.hit(p),
        np.full(7, 0.1),
        bounds=[(0, cap)] * 7,
        constraints={"type": "eq", "fun": lambda p: SMALL.sizes @ p - 6 * fraction},
        options={"ftol": 1e-14},
    )
    presence = cap * caching.rental(RADIO).probabilities(fraction)
    assert presence == pytest.approx(best.x, abs=1e-5)
    assert SMALL.sizes @ presence == pytest.approx(6 * fraction, rel=1e-12)


def test_storage_on_a_layout_matches_the_series():
    profile = [0.7, 0.3, 0.12, 0.02]
    caching = Caching(SMALL, "popularity", 9.0, True, "storage")
    found = caching.rental(LayoutCurve(profile)).evaluate(FRACTIONS)
    expected = seller_of(caching, Series(profile)).curve(FRACTIONS)
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-6)


def test_the_slope_is_the_higher_one_at_a_jump_and_zero_once_all_is_cached():
    caching = Caching(Popularity.from_views([9, 1]), "popularity", 4, lease="storage")
    rental = caching.rental(RADIO)
    slopes = rental.evaluate(np.array([0.25, 0.25 + 1e-9, 0.5, 0.5 + 1e-9]))[1]
    full, empty = ORACLE.slope(1.0), ORACLE.slope(0.0)
    assert slopes == pytest.approx(4 * np.array([0.9 * full, 0.1 * empty, 0.1 * full, 0]))
    within_the_jump = np.linspace(slopes[1], slopes[0], 5)[1:] / (4 * 0.9 * empty)
    assert rental.invert(np.append(within_the_jump, 0)) == pytest.approx([0.25] * 4 + [0.5])


@pytest.mark.parametrize("threshold", [1e-3, 1, 1e3])
@pytest.mark.parametrize("videos", [6, 400])
def test_a_table_bounds_the_rent_between_its_rows(threshold, videos):
    sizes = np.random.default_rng(videos).lognormal(0, 1, videos)
    popularity = Popularity.zipf(videos, 0.9).with_sizes(sizes)
    caching = Caching(popularity, "popularity", 20.0, True, "storage")
    table = Samples(caching.rental(poisson_curve(Radio(4, threshold))), 3)
    for _ in range(2):
        nodes = table.fractions
        inside = (nodes[:-1] + np.diff(nodes) * np.linspace(0.001, 0.999, 9)[:, None]).ravel()
        rent = inside * table.evaluate(inside)[1] - np.interp(inside, nodes, nodes * table.slope)
        # The hairline gap that holds a jump has no inside to speak of.
        wide = np.diff(nodes) > 2e-10 * nodes[1:]
        assert (rent.reshape(9, -1) <= table.excess(0, 1) + 1e-9)[:, wide].all()
        table.refine(np.full(nodes.size - 1, 3))


@pytest.mark.parametrize("lease", LEASES)
def test_splitting_a_video_changes_nothing_under_money_per_gb(lease):
    views, sizes = [5, 900, 900, 900, 40, 40, 300, 0, 70], [1, *[4 / 3] * 3, 0.2, 3, 0.5, 2, 1]
    whole, split = (
        Caching(popularity, "popularity", 6.0, True, lease, True).rental(RADIO).evaluate(FRACTIONS)
        for popularity in (SMALL, Popularity.from_views(views).with_sizes(sizes))
    )
    assert np.array(split) == pytest.approx(np.array(whole), rel=1e-9)


def test_nearly_equal_sizes_give_the_curve_of_whole_videos():
    plain = Popularity.zipf(300, 0.8)
    sized = plain.with_sizes(2.5 + np.linspace(0, 1e-9, 300))
    found = Caching(sized, "popularity", 100.0, in_gb=True).rental(RADIO).evaluate(FRACTIONS)
    expected = rental_curve(RADIO, plain, "popularity", 40).evaluate(FRACTIONS)
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-7)


@pytest.mark.parametrize(
    ("mistake", "named"),
    [
        (lambda: SMALL.with_sizes([1, 2]), "one for each video"),
        (lambda: SMALL.with_sizes(0), "positive"),
        (lambda: Caching(Popularity(5), "uniform", 2, in_gb=True).rental(RADIO), "sizes"),
        (lambda: Caching(SMALL, "uniform", 2, lease="slices").rental(RADIO), "lease"),
    ],
)
def test_a_mistaken_call_is_refused(mistake, named):
    with pytest.raises(ValueError, match=named):
        mistake()
