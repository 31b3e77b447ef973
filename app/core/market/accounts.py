"""A market, and what everyone in it earns from given prices and fractions."""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats
from app.core.market.shares import Shares
from app.core.placement.rental_curves import RentalCurve, UniformPlacement
from app.core.radio.curves import PoissonCurve

Scheme = Literal["non_uniform", "uniform", "global"]
_SCHEMES = get_args(Scheme)
_TERMS = "site_density", "user_density", "requests_per_user", "backhaul_cost", "surcharge"


def check_scheme(scheme: str) -> None:
    if scheme not in _SCHEMES:
        raise ValueError(f"scheme must be one of {', '.join(_SCHEMES)}")


class Hyperbola(NamedTuple):
    """The paper's g(τ) = τ / (Λ + Θτ), written as slope · τ / (1 + bend · τ)."""

    slope: float
    bend: float
    cache_size: float
    storage_unit: float
    """NC/Θ, in videos: the scale of the storage thresholds."""


class Market:
    """One operator (NSP) and its retailers. Money is per km² per month; prices are per site.

    Retailer v receives Γ_v = q_v ζ K requests: its share of `user_density` (per km²) times
    `requests_per_user` (per month). Each hit earns it `surcharge` (s^ld) and saves the NSP
    `backhaul_cost` (s^bh). `shares` may be in any order and on any scale.
    """

    def __init__(
        self,
        curve: RentalCurve,
        shares: ArrayLike | Shares,
        *,
        site_density: float = 10.0,
        user_density: float = 50.0,
        requests_per_user: float = 10.0,
        backhaul_cost: float = 1.0,
        surcharge: float | None = None,
    ) -> None:
        surcharge = backhaul_cost if surcharge is None else surcharge
        terms = site_density, user_density, requests_per_user, backhaul_cost, surcharge
        for name, value in zip(_TERMS, terms, strict=True):
            if not 0 < value < math.inf:
                raise ValueError(f"{name} must be positive and finite")
        if (assumed := getattr(curve, "site_density", None)) not in (None, site_density):
            raise ValueError(f"site_density must be {assumed}, as it is in the hit curve")
        self.curve = curve
        self.site_density = site_density
        self.backhaul_cost = backhaul_cost
        self.surcharge = surcharge
        self.retailers = shares if isinstance(shares, Shares) else Shares(shares)
        self.shares = self.retailers.values
        self.total_requests = user_density * requests_per_user
        self.requests = self.shares * self.total_requests

        self.hyperbola: Hyperbola | None = None
        if isinstance(curve, UniformPlacement) and isinstance(curve.curve, PoissonCurve):
            c, theta = curve.curve.c, curve.curve.theta
            slope, unit = curve.held / c, curve.videos * c / theta
            self.hyperbola = Hyperbola(slope, slope * theta, curve.cache_size, unit)
            self.initial_slope = slope
        else:
            self.initial_slope = float(curve.evaluate(np.zeros(1))[1][0])
        # Γ_v s^ld g′(0) / λ: at this price or above, a retailer rents nothing.
        self.reserve_prices = self.requests * (surcharge * self.initial_slope / site_density)

    @property
    def is_paper_case(self) -> bool:
        """Poisson sites, no noise, uniform placement and s^ld = s^bh: the closed forms apply."""
        return self.hyperbola is not None and self.surcharge == self.backhaul_cost

    def hit(self, fractions: Floats) -> Floats:
        """g(τ)."""
        if self.hyperbola:
            slope, bend, _, _ = self.hyperbola
            return fractions / (fractions * (bend / slope) + 1 / slope)
        return self.curve.evaluate(fractions)[0]

    def relative_slope(self, fractions: Floats) -> Floats:
        """g′(τ) / g′(0): the price at which a retailer rents τ, as a part of its reserve price."""
        if self.hyperbola:
            return (1 + self.hyperbola.bend * fractions) ** -2.0
        return self.curve.evaluate(fractions)[1] / self.initial_slope


class Profit(NamedTuple):
    """The paper's S^RT, S^BH, S^NSP, Σ S^VR and S^GLB."""

    rent: float
    backhaul_saving: float
    nsp: float
    retailers: float
    total: float


class Outcome(NamedTuple):
    """Each retailer's terms and accounts in the caller's order, and their totals."""

    prices: Floats
    fractions: Floats
    hit_probabilities: Floats
    revenues: Floats
    rents: Floats
    profit: Profit
    leased_fraction: float
    hit_probability: float

    @property
    def participants(self) -> int:
        return int(np.count_nonzero(self.fractions))


def settle(market: Market, prices: Floats, fractions: Floats) -> Outcome:
    """The accounts when retailer v rents `fractions[v]` of the sites at `prices[v]` each.

    The price of a retailer that rents nothing does not enter, and may be infinite.
    """
    hit = market.hit(fractions)
    revenues = market.requests * market.surcharge * hit
    rents = np.where(fractions, prices, 0.0) * fractions * market.site_density
    hit_probability = float(market.shares.dot(hit))
    hits = hit_probability * market.total_requests
    rent, saving = float(rents.sum()), hits * market.backhaul_cost
    nsp, retailers = rent + saving, max(hits * market.surcharge - rent, 0.0)
    profit = Profit(rent, saving, nsp, retailers, nsp + retailers)
    leased = float(fractions.sum())
    return Outcome(prices, fractions, hit, revenues, rents, profit, leased, hit_probability)
