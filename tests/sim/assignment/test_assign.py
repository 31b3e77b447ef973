from functools import cache
from itertools import combinations

import numpy as np
import pytest

from app.core import Caching, Popularity, Radio, poisson_curve
from app.core.radio.model import Links, Reception
from app.sim.assignment import KeepError, Scene, assign_sites, search
from tests.sim.assignment.counting import Count, users_in

SQUARE = np.array([[0, 0], [1000, 0], [1000, 1000], [0, 1000]], float)
EVERYTHING = Caching(Popularity.zipf(10, 1), "uniform", 10)
BLIND = EVERYTHING._replace(size=4)
POPULAR = Caching(Popularity.zipf(30, 0.9), "popularity", 6)


def scene_of(count, seed=0, margin=0.0, **links):
    sites = np.random.default_rng(seed).uniform(-margin, 1000 + margin, (count, 2))
    return Scene(links=Links(**links), site_density=count, sites=sites, area=SQUARE)


def lists(free, counts):
    """Every way to give each retailer its count of the free sites."""
    if not counts:
        yield ()
        return
    for chosen in combinations(free, counts[0]):
        for rest in lists([site for site in free if site not in chosen], counts[1:]):
            yield chosen, *rest


class Judge:
    def __init__(self, scene, threshold, cachings, counts, users=3000):
        self.sites, curve = len(scene.sites), poisson_curve(Radio(4, threshold))
        self.count = Count(scene.sites, users_in(SQUARE, users), threshold)
        self.shelves = [
            (its.popularity.probabilities, its.rental(curve).probabilities(n / self.sites))
            for its, n in zip(cachings, counts, strict=True)
        ]
        self.hits = cache(self._hits)

    def _hits(self, v, chosen):
        return self.count.hits(np.isin(np.arange(self.sites), chosen), *self.shelves[v])

    def of(self, sets):
        return np.array([self.hits(v, tuple(chosen)) for v, chosen in enumerate(sets)])


@pytest.mark.parametrize("anneal", [False, True])
@pytest.mark.parametrize(
    ("seed", "threshold", "cachings", "shares", "counts"),
    [
        (1, 0.01, [EVERYTHING] * 3, [5, 3, 2], [4, 3, 2]),
        (4, 0.03, [BLIND] * 2, [2, 1], [6, 3]),
        (2, 0.1, [POPULAR, BLIND], [1, 2], [3, 3]),
        (3, 1.0, [POPULAR] * 2, [9, 1], [4, 4]),
    ],
)
def test_on_a_small_layout_the_list_is_the_best_of_all(
    monkeypatch, anneal, seed, threshold, cachings, shares, counts
):
    if anneal:
        monkeypatch.setattr(search, "small_audience", lambda needs, audience: None)
    scene, curve = scene_of(9, seed), poisson_curve(Radio(4, threshold))
    fractions, weights = np.divide(counts, 9), np.divide(shares, sum(shares))
    found = assign_sites(scene, Reception(threshold), cachings, shares, fractions, curve=curve)
    judge = Judge(scene, threshold, cachings, counts)
    every = np.array([judge.of(sets) for sets in lists(range(9), counts)])
    ours = judge.of([np.flatnonzero(found.owners == v) for v in range(len(counts))])

    fair = every[(every >= every.mean(axis=0)).all(axis=1)]
    assert found.proven_best != anneal
    assert ours @ weights == pytest.approx((fair @ weights).max(), abs=5e-4)
    assert found.hits.assigned == pytest.approx(ours, abs=2e-3)
    assert found.hits.at_random == pytest.approx(every.mean(axis=0), abs=2e-3)
    assert not found.hits.shortfalls.any()
    assert (found.hits.bounds >= every.max(axis=0) - 2e-3).all()
    assert found.hits.overall_bound >= (every @ weights).max() - 2e-3


@pytest.mark.parametrize(("threshold", "caching"), [(0.01, POPULAR), (10.0, EVERYTHING)])
def test_nobody_does_worse_than_at_random_and_the_list_is_repeated(threshold, caching):
    scene, shares, fractions = scene_of(80), [80, 15, 4, 1], [0.4, 0.3, 0.15, 0.05]
    curve = poisson_curve(Radio(4, threshold))
    found = assign_sites(scene, Reception(threshold), caching, shares, fractions, curve=curve)
    assert np.bincount(found.owners + 1).tolist() == [8, 32, 24, 12, 4]
    judge = Judge(scene, threshold, [caching] * 4, found.sites, 6000)
    ours = judge.of([np.flatnonzero(found.owners == v) for v in range(4)])
    assert found.hits.assigned == pytest.approx(ours, abs=2e-3)
    assert (found.hits.assigned >= found.hits.at_random).all()
    assert 1.1 * found.hits.overall_at_random < found.hits.overall < found.hits.overall_bound
    again = assign_sites(scene, Reception(threshold), caching, shares, fractions, curve=curve)
    assert np.array_equal(again.owners, found.owners)


def test_sites_outside_the_area_are_shared_in_proportion_and_count_at_random_too():
    scene = scene_of(10, seed=4, margin=200)
    inside = ((scene.sites > 0) & (scene.sites < 1000)).all(axis=1)
    found = assign_sites(scene, Reception(), BLIND, [1, 1], [0.5, 0.5])
    assert found.sites.sum() == inside.sum() < 9
    assert np.abs(found.sites_outside - (~inside).sum() / 2).max() <= 0.5
    judge = Judge(scene, 0.01, [BLIND], [1])
    samples = [
        judge.hits(0, near + far)
        for near in combinations(np.flatnonzero(inside), found.sites[0])
        for far in combinations(np.flatnonzero(~inside), found.sites_outside[0])
    ]
    assert found.hits.at_random[0] == pytest.approx(np.mean(samples), abs=1e-3)


def test_kept_sites_stay_and_may_round_a_count_up():
    keep = {0: 1, 1: 1, 2: 1, 3: 1, 4: None, 5: 0}
    found = assign_sites(scene_of(30), Reception(), EVERYTHING, [1, 1], [0.86, 0.11], keep=keep)
    assert found.owners[:6].tolist() == [1, 1, 1, 1, -1, 0]
    assert np.bincount(found.owners + 1).tolist() == [1, 25, 4]


@pytest.mark.parametrize(
    ("keep", "retailer"), [(dict.fromkeys(range(5), 1), 1), (dict.fromkeys(range(3)), None)]
)
def test_a_keep_that_the_fractions_cannot_hold_is_refused(keep, retailer):
    with pytest.raises(KeepError) as refusal:
        assign_sites(scene_of(30), Reception(), EVERYTHING, [1, 1], [0.89, 0.11], keep=keep)
    assert refusal.value.retailer == retailer


def test_a_list_gains_under_shadowing_too():
    scene = scene_of(40, shadowing_db=8)
    hits = assign_sites(scene, Reception(0.05), EVERYTHING, [3, 2, 1], [0.4, 0.35, 0.25]).hits
    assert (hits.assigned > hits.at_random).all()
    assert hits.overall > 1.05 * hits.overall_at_random


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ({"fractions": [0.7, 0.7]}, "sum"),
        ({"fractions": [1]}, "each share"),
        ({"caching": BLIND._replace(lease="storage")}, "lease"),
        ({"keep": {9: 0}}, "keep"),
    ],
)
def test_a_mistaken_call_is_refused(terms, named):
    usual = {"caching": BLIND, "shares": [1, 1], "fractions": [0.5, 0.5]}
    with pytest.raises(ValueError, match=named):
        assign_sites(scene_of(4), Reception(), **usual | terms)
