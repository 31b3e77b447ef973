"""Markets with different curves, solved by trying everything. Shares no code with app.core."""

from typing import NamedTuple

import numpy as np

from tests.core.oracles import bisect


class Seller(NamedTuple):
    """One retailer, video by video. `weights` sum to 1, and `radio` is one of the oracles."""

    radio: object
    weights: np.ndarray
    rooms: np.ndarray
    cache: float
    blind: bool
    storage: bool
    requests: float = 1.0
    surcharge: float = 1.0
    fill: float = 0.0

    def at_marginal(self, marginal, cap):
        """p_n where a unit of room is worth `marginal`, for columns of marginals and caps."""
        worth = np.maximum(self.weights / self.rooms, 1e-200)
        return np.clip(self.radio.presence(marginal / worth), 0, cap) * (self.weights > 0)

    def presence(self, fractions):
        """p_n, a row for each fraction, and the marginal value of room."""
        tau = fractions[:, None]
        cap = np.ones_like(tau) if self.storage else tau
        if self.blind:
            p = np.minimum(tau * self.cache / self.rooms.sum(), cap)
            fits = tau * self.cache <= cap * self.rooms.sum() * (1 + 1e-12)
            return p + 0 * self.rooms, (self.radio.slope(p) / self.rooms.sum() * fits)[:, 0]
        worth = (self.weights / self.rooms)[self.weights > 0]
        low = np.full_like(tau, np.log(worth.min() * self.radio.slope(1.0)) - 1)
        high = np.full_like(tau, np.log(worth.max() * self.radio.slope(0.0)))
        wanted = tau * self.cache * (1 - 1e-12)

        def too_low(level):
            return self.at_marginal(np.exp(level), cap) @ self.rooms[:, None] >= wanted

        marginal = np.exp(bisect(too_low, low, high, steps=48))
        fits = too_low(low)
        return self.at_marginal(marginal, cap), (marginal * fits)[:, 0]

    def curve(self, fractions):
        """g and g′ at positive fractions; at a jump, the higher g′."""
        p, marginal = self.presence(fractions)
        hit = self.radio.hit(p) @ self.weights
        if self.storage:
            return hit, marginal * self.cache
        return hit, (p / fractions[:, None] * self.radio.slope(p)) @ self.weights

    def table(self, points):
        """τ, g and g′ on a grid, and wherever a video has just reached every site."""
        fractions = np.append(np.linspace(0, 1, points)[1:], np.geomspace(1e-5, 1, points // 4))
        if self.storage:
            worth = (self.weights / self.rooms)[self.weights > 0, None]
            full = self.at_marginal(worth * self.radio.slope(1.0), 1.0) @ self.rooms
            corners = np.append(full, self.rooms.sum()) / self.cache
            below = corners.max() * np.linspace(0, 1, points // 2)[1:]
            fractions = np.concatenate([fractions, corners, corners * (1 + 1e-9), below])
        fractions = np.unique(fractions[fractions <= 1])
        return fractions, *self.curve(fractions)

    def response(self, prices):
        """The fractions that it rents at these prices per km²."""
        nothing = np.zeros(prices.size)
        if self.storage and not self.blind:
            marginal = prices[:, None] / (self.requests * self.surcharge * self.cache)
            return np.minimum(self.at_marginal(marginal, 1.0) @ self.rooms / self.cache, 1.0)

        def too_low(fractions):
            return self.requests * self.surcharge * self.curve(fractions)[1] >= prices

        return bisect(too_low, nothing, nothing + 1, steps=32)


def earnings(seller, backhaul_cost, scheme, fractions, hit, slope):
    paid = hit if scheme == "global" else fractions * slope
    return (
        seller.requests * (backhaul_cost * hit + seller.surcharge * paid) - seller.fill * fractions
    )


def best_sharing(sellers, backhaul_cost, scheme, points=400, bins=1500):
    """The best of all combinations of tabulated fractions, thinned to one for each narrow bin."""
    used, earned = np.zeros(1), np.zeros(1)
    for seller in sellers:
        table = seller.table(4 * points if seller is sellers[-1] else points)
        fractions = np.append(0, table[0])
        values = np.append(0, earnings(seller, backhaul_cost, scheme, *table))
        if seller is sellers[-1]:
            most = fractions.searchsorted(1 + 1e-13 - used, "right") - 1
            return (earned + np.maximum.accumulate(values)[most]).max()
        used, earned = np.add.outer(used, fractions).ravel(), np.add.outer(earned, values).ravel()
        used, earned = used[used <= 1 + 1e-14], earned[used <= 1 + 1e-14]
        place, best = np.ceil(used * bins - 1e-9).astype(int), np.zeros(bins + 1)
        np.maximum.at(best, place, earned)
        kept = earned == np.maximum.accumulate(best)[place]
        used, earned = used[kept], earned[kept]
    raise ValueError("there are no sellers")


def best_price(sellers, backhaul_cost, points=600):
    """The exact profit of the best of many prices, which are ranked on tables of g and g′."""
    tables = [seller.table(points) for seller in sellers]
    asked = [
        s.requests * s.surcharge * slope for s, (*_, slope) in zip(sellers, tables, strict=True)
    ]
    prices = np.concatenate(asked)
    prices = prices[prices > 0]
    prices = np.unique([*prices, *np.geomspace(prices.min(), prices.max(), 50_000)])
    demand = profit = 0
    for seller, (fractions, hit, _), its in zip(sellers, tables, asked, strict=True):
        rented = np.interp(-prices, -its, fractions, left=0)
        demand = demand + rented
        profit = profit + backhaul_cost * seller.requests * np.interp(rented, fractions, hit)
        profit = profit - seller.fill * rented
    ranked = prices[np.argsort(np.where(demand <= 1, -profit - prices * demand, 0))[:4]]
    prices = np.outer(ranked, [1, 1 + 1e-6, 1 + 1e-5, 1 + 1e-3]).ravel()

    rented = [seller.response(prices) for seller in sellers]
    saved = sum(
        backhaul_cost * s.requests * s.curve(its + 1e-30)[0] - s.fill * its
        for s, its in zip(sellers, rented, strict=True)
    )
    return np.where(sum(rented) <= 1, saved + prices * sum(rented), 0).max()
