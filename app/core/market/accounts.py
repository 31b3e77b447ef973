"""A market, and what everyone in it earns from given prices and fractions."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple, cast, get_args

import numpy as np
from numpy.typing import ArrayLike

from app.core.arrays import Floats, Indices, grouped
from app.core.market.shares import Shares
from app.core.placement.knapsack import Knapsack
from app.core.placement.rental_curves import RentalCurve, UniformPlacement
from app.core.radio.curves import PoissonCurve

Scheme = Literal["non_uniform", "uniform", "global"]
_SCHEMES = get_args(Scheme)
_TERMS = "site_density", "user_density", "requests_per_user", "backhaul_cost"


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
    `backhaul_cost` (s^bh). `shares` may be in any order and on any scale. For money per GB, read
    "gigabyte" for "request".

    `fill_cost` is what the NSP pays in a month to keep a whole rented cache filled, so a retailer
    costs it λ τ times that. Every scheme maximises its goal less this cost.

    `curve`, `surcharge` and `fill_cost` are one for all, or one for each retailer. Retailers that
    are given the same curve object share its table. The attributes `curve`, `surcharge` and
    `initial_slope` are the largest retailer's.
    """

    def __init__(
        self,
        curve: RentalCurve | Sequence[RentalCurve],
        shares: ArrayLike | Shares,
        *,
        site_density: float = 10.0,
        user_density: float = 50.0,
        requests_per_user: float = 10.0,
        backhaul_cost: float = 1.0,
        surcharge: ArrayLike | None = None,
        fill_cost: ArrayLike = 0.0,
    ) -> None:
        terms = site_density, user_density, requests_per_user, backhaul_cost
        for value in terms:
            if not 0 < value < math.inf:
                raise ValueError(f"{_TERMS[terms.index(value)]} must be positive and finite")
        self.site_density = site_density
        self.backhaul_cost = backhaul_cost
        self.retailers = shares if isinstance(shares, Shares) else Shares(shares)
        self.shares = self.retailers.values
        self.total_requests = user_density * requests_per_user
        self._set_curves(curve)
        self._set_surcharges(backhaul_cost if surcharge is None else surcharge)
        self.has_fill = False
        if not isinstance(fill_cost, float) or fill_cost:
            self._set_fill_costs(fill_cost)

        self.hyperbola: Hyperbola | None = None
        only = self.curve if len(self.curves) == 1 else None
        self.is_stepped = False
        """Whether demand moves in steps, so that a price can leave a retailer indifferent."""
        slopes: Floats | float
        if isinstance(only, UniformPlacement) and isinstance(only.curve, PoissonCurve):
            c, theta = only.curve.c, only.curve.theta
            slope, unit = only.held / c, only.videos * c / theta
            self.hyperbola = Hyperbola(slope, slope * theta, only.cache_size, unit)
            self.initial_slope = slopes = slope
        else:
            self._initial_slopes = np.array([c.evaluate(np.zeros(1))[1][0] for c in self.curves])
            slopes = self._initial_slopes[self.curve_of]
            self.is_stepped = all(isinstance(its, Knapsack) for its in self.curves)
            self._last = slopes[:0], (slopes[:0], slopes[:0])
            self.initial_slope = float(slopes[self.retailers.top])
        alike = self.hyperbola is not None and self.has_one_surcharge
        self.is_paper_case = alike and self.surcharge == backhaul_cost and not self.has_fill
        """Poisson sites, no noise, uniform placement, s^ld = s^bh, no fill: closed forms apply."""
        # Γ_v s^ld: what a retailer would earn if every request were a hit.
        self.most_revenues = self.shares * (self.total_requests * self.earned_per_hit)
        # Γ_v s^ld g′(0) / λ: at this price or above, a retailer rents nothing.
        self.reserve_prices = self.most_revenues * (slopes / site_density)

    def _set_curves(self, curve: RentalCurve | Sequence[RentalCurve]) -> None:
        self.curves: list[RentalCurve]
        if isinstance(curve, (list, tuple)):
            if len(curve) != self.shares.size:
                raise ValueError("give one curve for all the retailers, or one for each")
            self.curves = list({id(its): its for its in curve}.values())
            numbers = {id(its): number for number, its in enumerate(self.curves)}
            self.curve_of = np.array([numbers[id(its)] for its in curve], dtype=np.intp)
            self.curve: RentalCurve = curve[self.retailers.top]
        else:
            self.curve = cast(RentalCurve, curve)
            self.curves = [self.curve]
        for its in self.curves:
            if (assumed := getattr(its, "site_density", None)) not in (None, self.site_density):
                raise ValueError(f"site_density must be {assumed}, as it is in the hit curve")

    def _set_surcharges(self, surcharge: ArrayLike) -> None:
        self.earned_per_hit: Floats | float
        """The surcharge: one number if every retailer has the same, else `surcharges`."""
        self.surcharge: float
        if isinstance(surcharge, float):
            self.surcharge = self.earned_per_hit = least = most = surcharge
        else:
            each = np.asarray(surcharge, dtype=float)
            if each.shape not in ((), self.shares.shape):
                raise ValueError("give one surcharge for all the retailers, or one for each")
            least, most = float(each.min()), float(each.max())
            self.earned_per_hit = most if least == most else each
            self.surcharge = float(self.surcharges[self.retailers.top])
        if not 0 < least <= most < math.inf:
            raise ValueError("surcharge must be positive and finite")
        self.has_one_surcharge = least == most

    def _set_fill_costs(self, fill_cost: ArrayLike) -> None:
        each = np.asarray(fill_cost, dtype=float)
        if each.shape not in ((), self.shares.shape):
            raise ValueError("give one fill_cost for all the retailers, or one for each")
        if not ((each >= 0) & (each < math.inf)).all():
            raise ValueError("fill_cost must be finite and not negative")
        self.has_fill = bool(each.any())
        self.fill_costs = np.broadcast_to(each * self.site_density, self.shares.shape)

    @cached_property
    def fill_costs(self) -> Floats:
        """For each retailer, what filling would cost per km² if it rented everything."""
        return np.zeros(self.shares.size)

    def fill_cost(self, fractions: Floats) -> float:
        return float(self.fill_costs @ fractions) if self.has_fill else 0.0

    def after_fill(self, outcome: "Outcome") -> float:
        """The NSP's profit less the cost of fill."""
        return outcome.profit.nsp - self.fill_cost(outcome.fractions)

    def brought(self, outcome: "Outcome", after_fill: bool = True) -> Floats:
        """Each retailer's part of the NSP's profit."""
        savings = self.requests * self.backhaul_cost * outcome.hit_probabilities
        return outcome.rents + savings - self.fill_costs * after_fill * outcome.fractions

    @cached_property
    def requests(self) -> Floats:
        """Γ_v."""
        return self.shares * self.total_requests

    @cached_property
    def surcharges(self) -> Floats:
        return np.broadcast_to(self.earned_per_hit, self.shares.shape)

    @cached_property
    def curve_of(self) -> Indices:
        """For each retailer, the place of its curve in `curves`."""
        return np.zeros(self.shares.size, dtype=np.intp)

    @cached_property
    def members(self) -> list[Indices]:
        """For each of `curves`, the retailers that have it."""
        return grouped(self.curve_of)

    def hit(self, fractions: Floats) -> Floats:
        """g(τ). Where curves differ, `fractions` has one entry for each retailer."""
        if self.hyperbola:
            slope, bend, _, _ = self.hyperbola
            return fractions / (fractions * (bend / slope) + 1 / slope)
        return self._evaluate(fractions)[0]

    def relative_slope(self, fractions: Floats) -> Floats:
        """g′(τ) / g′(0): the highest price at which a retailer rents τ, over its reserve price."""
        if self.hyperbola:
            return (1.0 + self.hyperbola.bend * fractions) ** -2.0
        return self._evaluate(fractions)[1]

    def _evaluate(self, fractions: Floats) -> tuple[Floats, Floats]:
        """g and g′ / g′(0). Prices, accounts and certificate all ask about the same fractions."""
        asked, found = self._last
        if not np.array_equal(asked, fractions):
            found = self._on_curves(fractions)
            self._last = np.array(fractions), found
        return found[0].copy(), found[1].copy()

    def _on_curves(self, fractions: Floats) -> tuple[Floats, Floats]:
        if len(self.curves) == 1:
            hit, slope = self.curve.evaluate(fractions)
            return hit, slope / self.initial_slope
        hit, slope = np.zeros(self.shares.size), self._initial_slopes[self.curve_of]
        for curve, members in zip(self.curves, self.members, strict=True):
            if fractions[members].any():
                hit[members], slope[members] = curve.evaluate(fractions[members])
        return hit, slope / self._initial_slopes[self.curve_of]


class Profit(NamedTuple):
    """The paper's S^RT, S^BH, S^NSP, Σ S^VR and S^GLB."""

    rent: float
    backhaul_saving: float
    nsp: float
    retailers: float
    total: float


class Outcome(NamedTuple):
    """Each retailer's terms and accounts in the caller's order, and their totals.

    The hit probabilities are g, so they count bytes where the curves were made for money per GB.
    """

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
        return self.fractions.nonzero()[0].size


def settle(market: Market, prices: Floats, fractions: Floats, hit: Floats | None = None) -> Outcome:
    """The accounts when retailer v rents `fractions[v]` of the sites at `prices[v]` each.

    The price of a retailer that rents nothing does not enter, and may be infinite. `hit`
    replaces g(fractions), for accounts that are averages over uncertain demand.
    """
    hit = market.hit(fractions) if hit is None else hit
    revenues, total = market.most_revenues * hit, market.retailers.total
    paid = prices if prices.item(prices.argmax()) < math.inf else np.where(fractions, prices, 0.0)
    rents = paid * fractions * market.site_density
    hit_probability = float(market.shares.dot(hit))
    hits = hit_probability * market.total_requests
    rent, saving = total(rents), hits * market.backhaul_cost
    revenue = hits * market.surcharge if market.has_one_surcharge else total(revenues)
    nsp, retailers = rent + saving, max(revenue - rent, 0.0)
    profit = Profit(rent, saving, nsp, retailers, nsp + retailers)
    leased = total(fractions)
    return Outcome(prices, fractions, hit, revenues, rents, profit, leased, hit_probability)
