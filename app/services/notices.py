"""The warnings about caches and markets."""

from app.core import Equilibrium, Market
from app.core.market.best_responses import price_sensitivity
from app.core.market.certificate import TRUSTED_GAP
from app.schemas.common import Notice
from app.schemas.scenario import Cache, Catalogue


def about_cache(cache: Cache, catalogue: Catalogue, videos: int) -> list[Notice]:
    notices = []
    if cache.size > videos:
        message = (
            f"A cache of {cache.size:,.10g} videos is larger than the catalogue of {videos:,}, "
            "so it acts as a cache of the whole catalogue."
        )
        notices.append(Notice("cache_exceeds_catalogue", message))
    if catalogue.videos is None and cache.placement == "uniform" and cache.size < videos:
        message = (
            "Under `uniform` placement only the number of videos counts, not their views. "
            "Choose `popularity` placement to fill the caches by views."
        )
        notices.append(Notice("views_unused", message))
    return notices


def about_gap(gap: float) -> list[Notice]:
    if gap <= TRUSTED_GAP:
        return []
    message = (
        f"The prices are proven to be within {gap:.2g} of the best objective, not the usual "
        f"{TRUSTED_GAP:g}. Better prices may exist, by at most that much."
    )
    return [Notice("large_leader_gap", message)]


def about_sensitivity(market: Market) -> list[Notice]:
    sensitivity = price_sensitivity(market)
    if sensitivity > 1e-3:
        return []
    message = (
        f"A retailer goes from renting nothing to renting every site when its price falls by "
        f"{max(sensitivity, 1e-16):.1g} of itself, so rounding a price changes who rents what. "
        "Hits are almost in proportion to sites here: the cache is small or the threshold high."
    )
    return [Notice("price_sensitive", message)]


def about_equilibrium(market: Market, equilibrium: Equilibrium) -> list[Notice]:
    outcome, certificate, _ = equilibrium
    notices = about_gap(certificate.leader_gap) + about_sensitivity(market)
    if outcome.leased_fraction < 1 - 1e-6:
        message = (
            f"The best prices leave {1 - outcome.leased_fraction:.2%} of the sites unleased: "
            "lowering them to lease the rest would lose more rent than it brings."
        )
        notices.append(Notice("sites_unleased", message))
    return notices


def about_excess_demand(demand: float) -> Notice:
    return Notice(
        "oversubscribed",
        f"At these prices the retailers want {demand:.7g} times the sites that exist. The "
        "fractions shown are their demand; the profits cannot be earned. Raise the prices.",
    )
