"""The warnings about caches, units and markets."""

from collections.abc import Sequence

import numpy as np

from app.codes import Warn
from app.core import Caching, Equilibrium, Market
from app.core.arrays import Floats
from app.core.market.best_responses import best_responses, eager_responses, price_sensitivity
from app.core.market.certificate import TRUSTED_GAP
from app.schemas.common import Notice
from app.schemas.scenario.caching import DEFAULT_BITRATE_MBPS
from app.schemas.scenario.scenario import Scenario
from app.services.scenario.business_notices import NOBODY_PAYS
from app.services.scenario.caching import Videos
from app.services.scenario.network import ResolvedNetwork
from app.services.uploads.stored_catalogues import about_top_titles

# Beyond these, a number is more likely in the wrong unit than true.
_MOST_USERS_PER_KM2 = 2e5
_MOST_SITES_PER_KM2 = 2e4
_MOST_GB_PER_USER = 2e3
_LARGEST_MEAN_VIDEO_GB = 200.0
_LARGEST_CACHE_GB = 5e5
MOST_NAMED = 5


def some(items: list[str]) -> str:
    """The first few, and how many more there are."""
    more = len(items) - MOST_NAMED
    return ", ".join(items[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def about_caching(caching: Caching, videos: Videos) -> list[Notice]:
    notices = [] if caching.popularity.sizes is None else _about_sizes(caching, videos)
    if videos.catalogue.id:
        notices += about_top_titles(videos.top_titles)
        notices += videos.refilled.warnings if videos.refilled else []
    size, room = caching.size, caching.catalogue_room
    if size > room * (1 + 1e-12):
        unit, whole = ("GB", f"{room:,.6g} GB") if caching.in_gb else ("videos", f"{room:,}")
        effect = f"{1 - room / size:.0%} of it stays empty and earns nothing"
        if caching.lease == "storage":
            effect = f"a retailer has no use for more than {100 * room / size:.3g}% of it"
        message = (
            f"A cache of {size:,.10g} {unit} is larger than the catalogue of {whole}, so {effect}. "
            "Check both sizes, or try a smaller cache."
        )
        notices.append(Notice(Warn.cache_exceeds_catalogue, message))
    if videos.catalogue.videos is None and caching.placement == "uniform" and size < room:
        message = (
            "The view counts are ignored: the caches are filled with any videos, popular or not, "
            "so the hits are lower than they could be. Set `placement=popularity`."
        )
        notices.append(Notice(Warn.views_unused, message))
    return notices


def _about_sizes(caching: Caching, videos: Videos) -> list[Notice]:
    popularity, notices = caching.popularity, []
    if videos.assumed_bitrate and caching.in_gb:
        message = (
            f"The videos' sizes assume {DEFAULT_BITRATE_MBPS:g} Mbit/s. At twice that rate a cache "
            "holds half as many, and gets fewer hits. Set `catalogue.bitrate_mbps` to the real one."
        )
        notices.append(Notice(Warn.bitrate_assumed, message))
    if (mean := (popularity.total_gb or 0.0) / popularity.videos) > _LARGEST_MEAN_VIDEO_GB:
        message = (
            f"The videos take {mean:,.4g} GB on average, where a film takes a few, so a cache may "
            "seem to hold far too few. Check that sizes are in GB, run times in seconds and bit "
            "rates in Mbit/s."
        )
        notices.append(Notice(Warn.unlikely_video_size, message))
    if caching.in_gb and caching.size < (smallest := float(np.asarray(popularity.sizes).min())):
        message = (
            f"A cache of {caching.size:,.6g} GB is smaller than any video; the smallest takes "
            f"{smallest:,.4g} GB. The answer assumes that parts of videos are cached. Check that "
            "both are in GB: 2 TB is 2000."
        )
        notices.append(Notice(Warn.cache_smaller_than_videos, message))
    if caching.in_gb and caching.size > _LARGEST_CACHE_GB:
        message = (
            f"Each cache would have {caching.size / 1000:,.6g} TB, which is unlikely, and would "
            "overstate the hits. Check that `cache.size_gb` is in GB."
        )
        notices.append(Notice(Warn.cache_unlikely_large, message))
    return notices


def about_cachings(
    cachings: Sequence[Caching], videos: Sequence[Videos], whose: Sequence[str]
) -> list[Notice]:
    """One warning of each kind, naming the first retailer that it is about."""
    found: dict[str, list[tuple[str, str]]] = {}
    for caching, its, name in zip(cachings, videos, whose, strict=True):
        for notice in about_caching(caching, its):
            found.setdefault(notice.code, []).append((name, notice.message))
    notices = []
    for code, ((name, message), *others) in found.items():
        names = ", ".join(other for other, _ in others[:5]) + (" and more" if others[5:] else "")
        also = f" This also applies to {names}." if others else ""
        notices.append(Notice(code, f"{name}: {message}{also}"))
    return notices


def about_units(scenario: Scenario, network: ResolvedNetwork) -> list[Notice]:
    notices = []
    if (users := network.user_density) > _MOST_USERS_PER_KM2:
        message = (
            f"There would be {users:,.0f} users per km², more than in any city, and the money "
            "grows with them. `user_density` is per km²; give a total as `subscribers`, with a "
            "layout or `area_km2`."
        )
        notices.append(Notice(Warn.unlikely_user_density, message))
    if network.site_density > _MOST_SITES_PER_KM2:
        message = (
            f"There would be {network.site_density:,.0f} sites per km², a few metres apart, so the "
            "prices are unlikely to be right. Check that `site_density` is per km², not a total."
        )
        notices.append(Notice(Warn.unlikely_site_density, message))
    if (usage := scenario.economics.gb_per_user) and usage > _MOST_GB_PER_USER:
        message = (
            f"Each user would watch {usage:,.6g} GB a month, which is unlikely, and the money "
            "grows with it. Check that `gb_per_user` is in GB, not MB."
        )
        notices.append(Notice(Warn.unlikely_usage, message))
    return notices


def about_gap(gap: float) -> list[Notice]:
    if gap <= TRUSTED_GAP:
        return []
    message = (
        f"Better prices may exist, but they would earn at most {100 * gap:.3g}% more. The figures "
        "shown are right for these prices, so you can use them unless that margin matters."
    )
    return [Notice(Warn.large_leader_gap, message)]


def about_sensitivity(market: Market) -> list[Notice]:
    sensitivity = price_sensitivity(market)
    if sensitivity > 1e-3 or market.is_stepped:
        return []
    message = (
        "Rounding these prices could change who rents what: a cut of "
        f"{100 * max(sensitivity, 1e-16):.1g}% takes a retailer from renting nothing to wanting "
        "everything. Post every digit, or use `POST /offers`, which gives each retailer a cap."
    )
    return [Notice(Warn.price_sensitive, message)]


def about_indifference(market: Market, posted: Floats, names: list[str]) -> list[Notice]:
    """Where demand is stepped, a price alone may not bring about a fraction."""
    least, most = best_responses(market, posted), eager_responses(market, posted)
    if not (most > least).any():
        return []
    ranges = [f"{names[v]} ({least[v]:.2%} to {most[v]:.2%})" for v in np.flatnonzero(most > least)]
    message = (
        f"A price alone does not settle how much is rented by {some(ranges)}, so the rent may "
        "differ from that shown. Agree the amounts with the prices, or use `POST /offers`, which "
        "gives each retailer a cap."
    )
    return [Notice(Warn.caps_needed, message)]


def about_equilibrium(market: Market, equilibrium: Equilibrium, scenario: Scenario) -> list[Notice]:
    outcome, certificate, _ = equilibrium
    notices = about_gap(certificate.leader_gap) + about_sensitivity(market)
    if not outcome.participants:
        return [*notices, NOBODY_PAYS]
    if outcome.leased_fraction < 1 - 1e-6:
        reason = "lowering them to lease the rest would lose more rent than it brings"
        if market.has_fill:
            reason = "leasing the rest would cost more, in lost rent and in fill, than it brings"
        beyond = market.relative_slope(outcome.fractions * (1 + 1e-9))
        if not beyond[market.shares > 0].any():
            reason = "every retailer already holds all of its videos at every site"
        left = f"{1 - outcome.leased_fraction:.2%} of the {scenario.lease}"
        message = (
            f"The best prices leave {left} unleased: {reason}. The profit allows for that, but "
            "fewer or smaller caches might net more."
        )
        notices.append(Notice(Warn.sites_unleased, message))
    if scenario.scheme == "global" and (outcome.prices != outcome.prices[0]).any():
        message = (
            "No one price brings about the highest total profit, because the retailers' "
            "surcharges or turnovers differ. Each is shown the price at which it rents its part."
        )
        notices.append(Notice(Warn.several_prices, message))
    return notices


def about_excess_demand(demand: float) -> Notice:
    return Notice(
        Warn.oversubscribed,
        f"At these prices the retailers want {demand:.7g} times the sites that exist. The "
        "fractions shown are their demand; the profits cannot be earned. Raise the prices.",
    )
