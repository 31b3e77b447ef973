"""Offers as each retailer's row shows them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from app import core
from app.core.arrays import Floats
from app.schemas.questions.offers import RetailerOffer
from app.services.replies.accounts import offered, retailer_terms
from app.services.replies.hit_rates import HitRates
from app.services.scenario.agreed_terms import clean
from app.services.scenario.resolve import Resolved

_POSTED_DIGITS = 5
# With at least this much uncertainty, a price's fifth digit makes no difference.
_SMOOTH_DEVIATION = 0.01


def posted_offers(
    market: core.Market, best: core.Prospect, agreed: core.Agreed, uncertainty: ArrayLike
) -> Floats:
    """The prices rounded for posting, apart from those that are agreed."""
    prices = np.where(agreed.has_price, np.inf, best.prices)
    caps = np.where(agreed.has_price, 0.0, best.caps)
    if not caps.any() or not np.isfinite(prices).any():
        return best.prices
    deviations = np.broadcast_to(uncertainty, caps.shape)
    if deviations[caps > 0].min() < _SMOOTH_DEVIATION:
        is_exact = not (deviations.any() or agreed.has_price.any())
        outcome = (
            best.expected if is_exact else core.judge_offers(market, prices, caps, 0.0).expected
        )
        posted = core.posted_prices(market, outcome)
    else:
        places = _POSTED_DIGITS - 1 - math.floor(math.log10(prices.min()))
        units = np.ceil(prices * 10.0**places).tolist()
        posted = np.array([float(f"{n:.0f}e{-places}") if n < math.inf else n for n in units])
    return np.where(agreed.has_price, best.prices, posted)


def offer_rows(
    resolved: Resolved,
    market: core.Market,
    found: core.Offers,
    agreed: core.Agreed,
    posted: Floats,
    rates: HitRates,
) -> list[RetailerOffer]:
    best, plain = found.best, found.at_equilibrium
    sites, size = resolved.site_count, resolved.scenario.cache.size_gb
    caps, chances = best.caps.tolist(), best.chances_of_renting.tolist()
    is_whole = resolved.scenario.lease == "sites"
    everywhere = (best.caps > 0) * core.whole_sites([1.0], sites or 0)
    counts = (
        core.whole_sites(agreed.billable(best.caps, sites), sites)
        if is_whole and sites
        else everywhere
    )
    plain_prices = offered(plain.prices, plain.expected._replace(fractions=plain.caps))
    area, is_settled = resolved.network.area_km2, agreed.has_price.tolist()
    rows: list[RetailerOffer] = []
    for v, terms in enumerate(retailer_terms(resolved, market, best.expected, None, posted, rates)):
        is_priced = (caps[v] or is_settled[v]) and best.prices[v] < math.inf
        price = float(best.prices[v]) if is_priced else None
        shown = price and float(posted[v])
        most = int(counts[v]) if is_whole else caps[v] * (sites or 0)
        rows.append(
            {
                "name": terms["name"],
                "price": price,
                "max_fraction": caps[v],
                "expected_fraction": terms["fraction"],
                "chance_of_renting": chances[v],
                "posted_price": shown,
                "share": terms["share"],
                "max_sites": int(counts[v]) if sites else None,
                "max_storage_gb": sites and size and most * size,
                "sites": terms["sites"] if is_whole else sites and sites * chances[v],
                "storage_gb": terms["storage_gb"],
                "monthly_bill": terms["monthly_bill"],
                "max_monthly_bill": sites and (shown or 0.0) * most,
                "price_per_gb": price and size and price / size,
                "hit_probability": terms["hit_probability"],
                "byte_hit_probability": terms["byte_hit_probability"],
                "equilibrium_price": plain_prices[v],
                "equilibrium_fraction": float(plain.caps[v]),
                "status": ("agreed" if is_priced else "declined") if is_settled[v] else "open",
                "price_per_tb": shown and size and clean(shown * 1000 / size),
                "expected_gain": area and (terms["profit"] or 0.0) * area,
            }
        )
    return rows
