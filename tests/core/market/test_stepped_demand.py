"""Markets in which each user has one cache, against trying every choice of whole videos."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from app.core import (
    Caching,
    LayoutCurve,
    Market,
    Popularity,
    Radio,
    StraightCurve,
    best_offers,
    poisson_curve,
    posted_prices,
    quote,
    solve,
)
from tests.core.market.test_fill import seeds
from tests.core.market.test_offers import grid_search
from tests.core.mixed_markets import random_catalogue, with_fill

SCHEMES = ["non_uniform", "uniform", "global"]


def weights_and_rooms(caching):
    popularity = caching.popularity
    sizes = np.broadcast_to(popularity.sizes, popularity.videos)
    weights = popularity.probabilities * (sizes if caching.per_gb else 1)
    return weights / weights.sum(), sizes if caching.in_gb else np.ones(sizes.size)


def steps_of(caching):
    """The width in τ and the slope g′ of each step, video by video."""
    weights, rooms = weights_and_rooms(caching)
    if caching.placement == "uniform":
        weights, rooms = np.ones(1), rooms.sum(keepdims=True)
    order = np.argsort(-weights / rooms)[: np.count_nonzero(weights)]
    widths, slopes = rooms[order] / caching.size, (weights / rooms)[order] * caching.size
    if caching.lease == "storage":
        return widths, slopes
    return np.ones(1), np.diff(np.append(0, widths.cumsum()).clip(0, 1))[None] @ slopes


def stepped_market(seed):
    random = np.random.default_rng(seed)
    count, size = int(random.integers(1, 5)), float(np.exp(random.uniform(0, 3)))
    in_gb, per_gb = (random.random(2) < 0.6).tolist()
    lease = "storage" if random.random() < 0.85 else "sites"
    cachings = [
        Caching(random_catalogue(random, 14), placement, size, in_gb, lease, per_gb)
        for placement in random.choice(["popularity", "uniform"], count, p=[0.9, 0.1]).tolist()
    ]
    which = np.where(random.random(count) < 0.4, 0, np.arange(count))
    curves = [its.rental(StraightCurve()) for its in cachings]
    market = Market(
        [curves[at] for at in which],
        random.lognormal(0, 0.6, count),
        site_density=1,
        surcharge=random.choice([1.0, 0.2, 3, 20], count if seed % 4 else None),
    )
    return with_fill(market, seed) if seed % 2 else market, [steps_of(cachings[at]) for at in which]


def earned(market, steps, v, fraction, scheme, price=None):
    widths, slopes = steps[v]
    ends = np.append(0, widths.cumsum())
    hit = np.interp(fraction, ends, np.append(0, (widths * slopes).cumsum()))
    slope = np.append(slopes, 0)[ends[1:].searchsorted(fraction - 1e-12)]
    paid = (
        market.requests[v]
        * market.surcharges[v]
        * (hit if scheme == "global" else slope * fraction)
    )
    paid = paid if price is None else price * fraction
    return market.requests[v] * hit + paid - market.fill_costs[v] * fraction


def best_of_all(market, steps, scheme):
    """The objective is linear within a step, so at most one retailer is best left inside one."""
    everyone, best = range(len(steps)), 0.0
    if scheme == "uniform":
        asked = [market.requests[v] * market.surcharges[v] * steps[v][1] for v in everyone]
        for price in np.concatenate(asked):
            least = [min(steps[v][0] @ (asked[v] > price * (1 + 1e-12)), 1) for v in everyone]
            most = [min(steps[v][0] @ (asked[v] > price * (1 - 1e-12)), 1) for v in everyone]
            for v in everyone if sum(least) <= 1 else ():
                taken = [*least[:v], min(most[v], least[v] + 1 - sum(least)), *least[v + 1 :]]
                best = max(
                    best, sum(earned(market, steps, u, taken[u], "", price) for u in everyone)
                )
        return best
    corners = np.array([*product(*(np.append(0, widths.cumsum()) for widths, _ in steps))])
    corners = corners[corners.sum(axis=1) <= 1 + 1e-12]
    for rest in [None, *everyone]:
        taken = corners + np.outer(1 - corners.sum(axis=1), [v == rest for v in everyone])
        best = max(best, sum(earned(market, steps, v, taken[:, v], scheme) for v in everyone).max())
    return best


@pytest.mark.parametrize("scheme", SCHEMES)
def test_no_choice_of_videos_beats_the_prices_or_their_bound(scheme):
    for seed in range(120):
        market, steps = stepped_market(seed)
        outcome, certificate, _ = solve(market, scheme)
        gross = outcome.profit.total if scheme == "global" else outcome.profit.nsp
        objective, best = (
            gross - market.fill_cost(outcome.fractions),
            best_of_all(market, steps, scheme),
        )
        assert certificate.holds, seed
        assert objective <= best * (1 + 1e-9) + 1e-12, seed
        assert objective + certificate.leader_gap * gross >= best * (1 - 1e-12), seed


@pytest.mark.parametrize("scheme", SCHEMES[:2])
def test_the_prices_and_the_posted_prices_bring_the_fractions_about(scheme):
    for seed in range(120):
        market, _ = stepped_market(seed)
        outcome = solve(market, scheme).outcome
        exact = quote(market, outcome.prices)
        posted = quote(market, posted_prices(market, outcome))
        assert market.after_fill(exact) == pytest.approx(market.after_fill(outcome)), seed
        assert outcome.leased_fraction * 0.995 <= posted.leased_fraction <= 1 + 1e-9, seed
        assert posted.profit.nsp == pytest.approx(outcome.profit.nsp, rel=5e-3), seed


def test_a_posted_price_leaves_no_doubt_where_a_retailer_fills_whole_videos():
    caching = Caching(Popularity.zipf(1000, 0.8), "popularity", 100, lease="storage")
    market = Market(caching.rental(StraightCurve()), [5, 3, 2])
    outcome = solve(market).outcome
    posted = posted_prices(market, outcome)
    assert (posted < outcome.prices).all()
    assert quote(market, posted).fractions == pytest.approx(outcome.fractions, abs=1e-12)


@pytest.mark.parametrize("scheme", SCHEMES[:2])
@pytest.mark.parametrize("seed", seeds(4, 24))
def test_no_offers_on_a_grid_beat_the_offers_or_their_bound(seed, scheme):
    market, _ = stepped_market(seed)
    deviations = [[0.25, 0.03, 0.6, 0.0][seed % 4 - v % 2] for v in range(market.shares.size)]
    offers, reached = (
        best_offers(market, scheme, deviations),
        grid_search(market, scheme, deviations),
    )
    gross, fill = offers.best.expected.profit.nsp, market.fill_cost(offers.best.expected.fractions)
    nothing = 1e-6 * market.fill_costs.max()
    assert offers.upper_bound - gross <= 1e-3 * gross + nothing
    assert offers.upper_bound - fill >= reached - 1e-4 * gross - nothing
    assert gross - fill >= reached - 6e-4 * gross - nothing


@pytest.mark.parametrize("lease", ["sites", "storage"])
def test_the_contents_are_those_of_a_linear_programme(lease):
    random = np.random.default_rng(0)
    for _ in range(25):
        popularity = random_catalogue(random, 30).with_cacheable_share(0.8)
        in_gb, per_gb = (random.random(2) < 0.5).tolist()
        caching = Caching(popularity, "popularity", random.uniform(0.5, 20), in_gb, lease, per_gb)
        (weights, rooms), fraction = weights_and_rooms(caching), random.random()
        most = fraction if lease == "sites" else 1
        best = linprog(-weights, [rooms], [fraction * caching.size], bounds=(0, most))
        rental = caching.rental(StraightCurve(0.5))
        presence = rental.probabilities(fraction) * most
        assert rental.evaluate(np.array([fraction]))[0] == pytest.approx(-0.4 * best.fun)
        assert weights @ presence == pytest.approx(-best.fun)
        assert rooms @ presence == pytest.approx(min(fraction * caching.size, most * rooms.sum()))


def test_a_straight_curve_is_the_limit_of_curves_that_bend():
    caching = Caching(Popularity.zipf(300, 0.9), "popularity", 40, lease="storage")
    straight, bent = (
        solve(Market(caching.rental(curve), [5, 3, 2])).outcome.profit.nsp
        for curve in (StraightCurve(), LayoutCurve([1, 1e-6]))
    )
    assert straight == pytest.approx(bent, rel=1e-5)


@pytest.mark.parametrize("curve", [StraightCurve(), poisson_curve(Radio(4, 0.5))])
@pytest.mark.parametrize("placement", ["uniform", "popularity"])
@pytest.mark.parametrize("lease", ["sites", "storage"])
def test_the_cacheable_share_multiplies_every_hit(curve, placement, lease):
    videos = Popularity.zipf(50, 0.8).with_sizes(np.linspace(1, 3, 50))
    whole, part = (
        Caching(its, placement, 30, True, lease)
        for its in (videos, videos.with_cacheable_share(0.7))
    )
    hits = np.array(part.hits(curve, [0.4]))[:, 0]
    assert hits == pytest.approx(0.7 * np.array(whole.hits(curve, [0.4]))[:, 0])
    requests, by_bytes, presence = part.mix(curve, 0.4)
    assert np.array([requests, by_bytes]) @ curve.hit(presence) == pytest.approx(hits, rel=1e-6)
    assert requests.sum() == pytest.approx(1)
