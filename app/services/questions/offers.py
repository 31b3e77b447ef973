"""The best offers under uncertain demand, beside the equilibrium's prices."""

import math
from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from app import core
from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.core.market.offers.best import TRUSTED_GAP
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.offers import Keep, Offers, OffersRequest, RetailerOffer
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.questions.question import Question
from app.services.replies.accounts import offered, retailer_terms, retailers_table, summary
from app.services.replies.hit_rates import HitRates
from app.services.replies.inputs import inputs
from app.services.replies.prospects import expected_rates, with_spread
from app.services.replies.stated_turnover import about_turnover
from app.services.replies.tables import Table
from app.services.scenario import workload
from app.services.scenario.business_notices import NOBODY_PAYS, about_loss
from app.services.scenario.free_sites import Kept, kept_counts
from app.services.scenario.notices import some
from app.services.scenario.resolve import Resolved, resolve

_POSTED_DIGITS = 5
_PER_GROUP = 0.04
_LEAST_SHARE = 1e-12
# With at least this much uncertainty, a price's fifth digit makes no difference.
_SMOOTH_DEVIATION = 0.01


def offers(ctx: Context, request: OffersRequest) -> Offers:
    scenario, uncertainty = request.scenario, request.demand_uncertainty
    require_searchable(scenario, uncertainty, request.keep)
    resolved = resolve(ctx, scenario)
    market = resolved.market()
    kept = kept_counts(resolved, request.keep)
    found, warnings, fitting = search(resolved, market, uncertainty, request.correlation, kept)
    warnings += fitting + ([] if found.best.caps.any() else [NOBODY_PAYS])
    warnings += _about_empty_sites(kept, found.best, resolved.names()) if kept else []
    warnings += about_turnover(resolved, found.best.expected.fractions)
    rates = expected_rates(resolved, market, found.best, uncertainty)
    expected = summary(resolved, market, found.best.expected, rates)
    spread = partial(with_spread, market, uncertainty, request.correlation)
    profit, totals = spread(found.best, expected)
    plain = found.at_equilibrium
    plain_profit, plain_totals = spread(plain, summary(resolved, market, plain.expected, rates))
    posted = _posted(market, found.best, np.broadcast_to(uncertainty, market.shares.shape))
    return {
        "scheme": scenario.scheme,
        "lease": scenario.lease,
        "currency": scenario.economics.currency,
        "demand_uncertainty": uncertainty,
        "correlation": request.correlation,
        "participants": int(np.count_nonzero(found.best.caps)),
        "leased_fraction": expected["leased_fraction"],
        "hit_probability": expected["hit_probability"],
        "byte_hit_probability": expected["byte_hit_probability"],
        "profit": profit,
        "totals": totals,
        "profit_at_equilibrium_prices": plain_profit,
        "totals_at_equilibrium_prices": plain_totals,
        "retailers": _rows(resolved, market, found, posted, rates),
        "certificate": {
            "leader_gap": found.leader_gap,
            "upper_bound": found.upper_bound - profit["fill_cost"],
        },
        "layout": resolved.network.layout_used,
        "derived": resolved.derived,
        "inputs": inputs(scenario),
        "warnings": resolved.warnings() + warnings + about_loss(profit),
    }


def search(
    resolved: Resolved,
    market: core.Market,
    uncertainty: float | list[float],
    correlation: float,
    kept: Kept | None,
) -> tuple[core.Offers, list[Notice], list[Notice]]:
    """The best offers whose caps fit the kept sites, the warnings about them, and about the fit."""
    best_within = partial(
        core.best_offers, market, resolved.scenario.scheme, uncertainty, correlation
    )
    found = best_within()
    misfit = kept and kept.misfit(found.best.caps, resolved.names())
    if not (kept and misfit):
        return found, _about_gap(found) + _about_known_demand(found, uncertainty), []
    if kept.unleased == kept.sites:
        message = "`keep` leaves every site of the area unleased, so there is nothing to offer."
        raise InvalidInputError(message, pointer="/keep")
    for v in np.flatnonzero(kept.let * (market.shares < _LEAST_SHARE))[:1]:
        message = (
            f"`keep` gives sites to {resolved.names()[v]}, which has no share of the demand. Give "
            "it a share, or keep those sites unleased."
        )
        raise InvalidInputError(message, code=Fault.keep_exceeds_fractions, pointer="/keep")
    fitted = best_within(1 - kept.unleased / kept.sites, kept.let / kept.sites)
    free, fitting = (market.after_fill(its.best.expected) for its in (found, fitted))
    loss = max(1 - fitting / free, 0.0) if free > 0 else 0.0
    message = (
        f"The caps were made to fit the kept sites, at a cost of {loss:.2%} of the expected "
        f"profit. The best offers for a free network would not fit: {misfit}."
    )
    return fitted, _about_gap(fitted), [Notice(Warn.caps_fit_kept_sites, message)]


def search_seconds(scenario: Scenario, uncertainty: float | list[float]) -> float:
    """The search, on one core. Retailers that differ only in size share most of it."""
    count = scenario.retailer_count
    columns: list[Any] = [scenario.lineups[1] or 0, scenario.surcharges(), uncertainty]
    each = [values if isinstance(values, list) else [values] * count for values in columns]
    groups = len(set(zip(*each, strict=True)))
    return 0.1 + 0.003 * count + _PER_GROUP * (2 if scenario.lease == "storage" else 1) * groups


def require_searchable(scenario: Scenario, uncertainty: float | list[float], keep: Keep) -> None:
    seconds = search_seconds(scenario, uncertainty)
    if keep:
        # A second search, in which each different count of kept sites makes a group.
        seconds += seconds + _PER_GROUP * len(set(Counter(keep.values()).values()))
    advice = "Give fewer different catalogues, surcharges or values of `demand_uncertainty`."
    workload.require_affordable(seconds, "/retailers", advice)


def _about_empty_sites(kept: Kept, best: core.Prospect, names: list[str]) -> list[Notice]:
    rented = best.expected.fractions * kept.sites
    idle = [
        f"{names[v]} ({rented[v]:,.1f} of {kept.let[v]:,})"
        for v in np.flatnonzero(rented < kept.let / 2)
    ]
    message = (
        f"Some retailers would rent under half of the sites that they hold: {some(idle)}. Their "
        "expected bills are for what they would rent, but a site list bills all their sites."
    )
    return [Notice(Warn.kept_sites_unwanted, message)] if idle else []


def _about_gap(found: core.Offers) -> list[Notice]:
    message = (
        f"The offers are proven to be within {found.leader_gap:.2g} of the best expected "
        f"profit, not the usual {TRUSTED_GAP:g}. Better offers may exist, by at most that much."
    )
    return [Notice(Warn.large_leader_gap, message)] if found.leader_gap > TRUSTED_GAP else []


def _about_known_demand(found: core.Offers, uncertainty: float | list[float]) -> list[Notice]:
    if np.any(uncertainty) or found.best is found.at_equilibrium:
        return []
    message = (
        "Although demand is known, the best offers earn more than the equilibrium. One price "
        "alone gives the sites to those who earn most from a hit; caps also keep some for "
        "those whose hits save the operator most."
    )
    return [Notice(Warn.caps_beat_equilibrium, message)]


def _posted(market: core.Market, best: core.Prospect, deviations: Floats) -> Floats:
    if not best.caps.any() or not np.isfinite(best.prices).any():
        return best.prices
    if deviations[best.caps > 0].min() < _SMOOTH_DEVIATION:
        at_forecast = core.judge_offers(market, best.prices, best.caps, 0.0).expected
        return core.posted_prices(market, at_forecast if deviations.any() else best.expected)
    places = _POSTED_DIGITS - 1 - math.floor(math.log10(best.prices.min()))
    units = np.ceil(best.prices * 10.0**places).tolist()
    return np.array([float(f"{n:.0f}e{-places}") if n < math.inf else n for n in units])


def _rows(
    resolved: Resolved, market: core.Market, found: core.Offers, posted: Floats, rates: HitRates
) -> list[RetailerOffer]:
    best, plain = found.best, found.at_equilibrium
    sites, size = resolved.site_count, resolved.scenario.cache.size_gb
    caps, chances = best.caps.tolist(), best.chances_of_renting.tolist()
    is_whole = resolved.scenario.lease == "sites"
    everywhere = (best.caps > 0) * core.whole_sites([1.0], sites or 0)
    counts = core.whole_sites(best.caps, sites or 0) if is_whole else everywhere
    plain_prices = offered(plain.prices, plain.expected._replace(fractions=plain.caps))
    rows: list[RetailerOffer] = []
    for v, terms in enumerate(retailer_terms(resolved, market, best.expected, None, posted, rates)):
        price = float(best.prices[v]) if caps[v] and best.prices[v] < math.inf else None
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
                "status": "open",
                "price_per_tb": shown and size and shown * 1000 / size,
                "expected_gain": resolved.network.area_km2
                and (terms["profit"] or 0.0) * resolved.network.area_km2,
            }
        )
    return rows


def offers_table(result: Offers) -> Table:
    columns = list(RetailerOffer.__annotations__)
    later = columns.index("status")
    asked = [name for name in columns[later:] if name in result["retailers"][0]]
    return retailers_table(result, columns[:later], asked)


def site_terms(result: Offers) -> dict[str, Any]:
    """The fields with which `POST /assignments` lists and bills the sites of these offers."""
    rows = result["retailers"]
    return {
        "fractions": [row["max_fraction"] for row in rows],
        "prices": [row["posted_price"] for row in rows],
    }


def _seconds(request: OffersRequest) -> float:
    scenario = request.scenario
    return workload.reply_seconds(scenario) + search_seconds(scenario, request.demand_uncertainty)


OFFERS = Question(OffersRequest, Offers, offers, _seconds, offers_table)
