"""Seeded markets in which retailers differ, each beside its description for the oracle."""

import numpy as np

from app.core import Caching, Market, Popularity, Radio, poisson_curve
from tests.core.exhaustive import Seller
from tests.core.oracles import Theorem1


def seller_of(caching, radio, **terms):
    popularity = caching.popularity
    sizes = np.broadcast_to(
        1.0 if popularity.sizes is None else popularity.sizes, popularity.videos
    )
    weights = popularity.probabilities * (sizes if caching.per_gb else 1)
    rooms = sizes if caching.in_gb else np.ones(sizes.size)
    blind, storage = caching.placement == "uniform", caching.lease == "storage"
    return Seller(radio, weights / weights.sum(), rooms, caching.size, blind, storage, **terms)


def random_catalogue(random, most_videos):
    """Ties, unwatched videos and very unequal sizes all occur."""
    videos = int(np.exp(random.uniform(0, np.log(most_videos + 1))))
    views = np.floor(random.lognormal(2, random.uniform(0.2, 2), videos))
    views[random.integers(videos)] += 1
    sizes = random.lognormal(0, random.choice([0, 0.3, 1.5]), videos)
    return Popularity.from_views(views).with_sizes(sizes)


def mixed_market(seed, most_retailers=4, most_videos=12):
    """A market with one site per km², and its retailers for the oracle."""
    random = np.random.default_rng(seed)
    alpha, delta = random.uniform(2.5, 5), 10 ** random.uniform(-3, 1.5)
    radio, oracle = poisson_curve(Radio(alpha, delta)), Theorem1(alpha, delta)
    count = int(random.integers(1, most_retailers + 1))
    size = float(np.exp(random.uniform(0, np.log(2 * most_videos))))
    size = round(size) if random.random() < 0.3 else size
    in_gb, per_gb = (random.random(2) < 0.6).tolist()
    lease = "storage" if random.random() < 0.65 else "sites"
    kinds = [
        Caching(random_catalogue(random, most_videos), placement, size, in_gb, lease, per_gb)
        for placement in random.choice(["popularity", "uniform"], count, p=[0.8, 0.2]).tolist()
    ]
    curves = [kind.rental(radio) for kind in kinds]
    which = np.where(random.random(count) < 0.3, 0, np.arange(count))
    shares = random.choice(random.lognormal(0, 0.6, 2 * count), count)
    surcharges = random.choice([1, 1, 0.2, 3, 20], count) * (random.random() < 0.7) + 0.0
    surcharges[surcharges == 0] = 1
    market = Market([curves[at] for at in which], shares, site_density=1, surcharge=surcharges)
    sellers = [
        seller_of(kinds[at], oracle, requests=requests, surcharge=surcharge)
        for at, requests, surcharge in zip(which, market.requests, surcharges, strict=True)
    ]
    return market, sellers


def with_fill(market, seed):
    """The same market, in which filling costs from nothing to more than a retailer brings."""
    random, count = np.random.default_rng([seed, 1]), market.shares.size
    first_site = market.reserve_prices * (1 + market.backhaul_cost / market.surcharges)
    fill = first_site * random.choice([0, 0.003, 0.05, 0.2, 0.5, 0.9, 1.2], count)
    return Market(
        [market.curves[at] for at in market.curve_of],
        market.shares,
        site_density=market.site_density,
        surcharge=market.surcharges,
        fill_cost=fill.max() if seed % 3 == 0 else fill,
    )
