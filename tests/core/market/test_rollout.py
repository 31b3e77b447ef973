"""The choice of sites, against trying every choice of whole videos."""

import numpy as np

from app.core import Caching, Market, Popularity, StraightCurve, solve
from app.core.market.rollout import Plan, Sites, choose_sites

SLOTS, SHARES, SURCHARGE = 40, np.array([0.7, 0.3]), 0.01


def shortfall(seed):
    """What the search misses, as a part of what the best sites earn before their equipment."""
    random = np.random.default_rng(seed)
    count, views = int(random.integers(20, 300)), np.arange(1, 201) ** -random.uniform(0.4, 1.2)
    traffic, savings = random.lognormal(0, 1, count), random.choice([0, 0.005, 0.02, 0.1], count)
    fills = savings if seed % 2 else np.full(count, 0.01)
    sites, views = Sites(traffic / traffic.sum(), savings, fills), views / views.sum()
    demand, refill, equipment = 3000.0 * count, 10 ** random.uniform(2, 4), random.uniform(1, 60)
    caching = Caching(Popularity.from_views(views), "popularity", SLOTS, lease="storage")
    rental = caching.rental(StraightCurve())

    def equilibrium(saving, fill):
        terms = {"site_density": 1, "user_density": demand, "requests_per_user": 1}
        money = {
            "backhaul_cost": saving + 1e-15,
            "surcharge": SURCHARGE,
            "fill_cost": fill * refill,
        }
        outcome = solve(Market(rental, SHARES, **terms, **money)).outcome
        hits, written = demand * outcome.hit_probability, refill * outcome.leased_fraction
        return Plan(hits, outcome.profit.rent, written, equipment)

    held = np.array([(a, b) for a in range(SLOTS + 1) for b in range(SLOTS + 1 - a)])
    hits = demand * np.append(0, views.cumsum())[held] @ SHARES
    rent = demand * SURCHARGE * (held * views[held - 1]) @ SHARES
    nets = sites.traffic * (np.outer(hits, savings) + rent[:, None])
    nets -= np.outer(refill * held.sum(axis=1) / SLOTS, fills) + equipment
    found = choose_sites(sites, equilibrium)
    missed = nets.clip(0).sum(axis=1).max() - max(found.net_profit, 0)
    return missed / (abs(found.net_profit) + equipment * found.equipped.sum())


def test_no_fractions_with_the_sites_that_pay_for_them_net_more():
    assert np.abs([shortfall(seed) for seed in range(30)]).max() <= 1e-4
