"""The search for offers that fit what is settled: its cost, its result and its warnings."""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app import core
from app.codes import Fault, Warn
from app.core.market.offers.best import TRUSTED_GAP
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.offers import Keep, OfferTerms, lists_sites
from app.schemas.scenario.scenario import Scenario, Scheme
from app.services.scenario import workload
from app.services.scenario.agreed_terms import agreed_terms
from app.services.scenario.free_sites import Kept, kept_counts
from app.services.scenario.notices import some
from app.services.scenario.resolve import Resolved

_PER_GROUP = 0.04
_LEAST_SHARE = 1e-12


class Searched(NamedTuple):
    """The best offers, and what they had to fit."""

    offers: core.Offers
    agreed: core.Agreed
    free: float
    least: ArrayLike
    warnings: list[Notice]


def search_offers(
    resolved: Resolved, market: core.Market, scheme: Scheme, terms: OfferTerms
) -> Searched:
    kept, uncertainty = kept_counts(resolved, terms.keep), terms.demand_uncertainty
    agreed = agreed_terms(resolved, terms.agreed, kept)
    found, warnings, fitting = search(
        resolved, market, scheme, uncertainty, terms.correlation, kept, agreed
    )
    warnings += fitting + (_about_empty_sites(kept, found.best, resolved.names()) if kept else [])
    if terms.agreed:
        warnings += _about_agreed(agreed, found.best, resolved.names())
        warnings += _about_moving_sites(resolved, agreed, kept)
    elif not fitting:
        warnings += _about_known_demand(found, uncertainty)
    free, least = kept.room if kept else (1.0, 0.0)
    return Searched(found, agreed, free, least, warnings)


def search(
    resolved: Resolved,
    market: core.Market,
    scheme: Scheme,
    uncertainty: float | list[float],
    correlation: float,
    kept: Kept | None,
    agreed: core.Agreed | None = None,
) -> tuple[core.Offers, list[Notice], list[Notice]]:
    """The best offers whose caps fit the kept sites, the warnings about them, and about the fit."""
    best_within = partial(core.best_offers, market, scheme, uncertainty, correlation, agreed=agreed)
    found = best_within()
    caps = agreed.billable(found.best.caps, kept.sites) if kept and agreed else found.best.caps
    misfit = kept and kept.misfit(caps, resolved.names())
    if not (kept and misfit):
        return found, _about_gap(found), []
    if kept.unleased == kept.sites:
        message = "`keep` leaves every site of the area unleased, so there is nothing to offer."
        raise InvalidInputError(message, pointer="/keep")
    for v in np.flatnonzero(kept.let * (market.shares < _LEAST_SHARE))[:1]:
        message = (
            f"`keep` gives sites to {resolved.names()[v]}, which has no share of the demand. Give "
            "it a share, or keep those sites unleased."
        )
        raise InvalidInputError(message, code=Fault.keep_exceeds_fractions, pointer="/keep")
    fitted = best_within(*kept.room)
    free, fitting = (market.after_fill(its.best.expected) for its in (found, fitted))
    loss = max(1 - fitting / free, 0.0) if free > 0 else 0.0
    message = (
        f"The caps were made to fit the kept sites, at a cost of {loss:.2%} of the expected "
        f"profit. The best offers for a free network would not fit: {misfit}."
    )
    return fitted, _about_gap(fitted), [Notice(Warn.caps_fit_kept_sites, message)]


def search_seconds(
    scenario: Scenario, uncertainty: float | list[float], keep: Keep | None = None, agreed: int = 0
) -> float:
    """On one core."""
    count, groups = scenario.retailer_count, _groups(scenario, uncertainty, agreed)
    per_retailer = 0.018 if scenario.has_turnover else 0.003
    seconds = (
        0.1 + per_retailer * count + _PER_GROUP * (2 if scenario.lease == "storage" else 1) * groups
    )
    if keep:
        # A second search, in which each different count of kept sites makes a group.
        seconds += seconds + _PER_GROUP * len(set(Counter(keep.values()).values()))
    return seconds


def _groups(scenario: Scenario, uncertainty: float | list[float], agreed: int) -> int:
    """Retailers that differ only in size share most of a search, unless their fill is paid for."""
    count = scenario.retailer_count
    columns: list[Any] = [scenario.lineups[1] or 0, scenario.surcharges(), uncertainty]
    each = [values if isinstance(values, list) else [values] * count for values in columns]
    return min(len(set(zip(*each, strict=True))) + agreed, count)


def fallbacks_seconds(scenario: Scenario, terms: OfferTerms, with_offers: int) -> float:
    """A search without each of so many retailers. Under one price they share less."""
    count, groups = (
        scenario.retailer_count,
        _groups(scenario, terms.demand_uncertainty, len(terms.agreed)),
    )
    groups = count if scenario.has_turnover else groups
    per_retailer, per_group = (3e-3, 3e-3) if scenario.scheme == "uniform" else (2e-5, 1e-3)
    return with_offers * (2e-3 + per_retailer * count + per_group * groups)


def terms_seconds(scenario: Scenario, terms: OfferTerms) -> float:
    return search_seconds(scenario, terms.demand_uncertainty, terms.keep, len(terms.agreed))


def require_searchable(seconds: float) -> None:
    advice = "Give fewer different catalogues, surcharges or values of `demand_uncertainty`."
    workload.require_affordable(seconds, "/retailers", advice)


def _about_agreed(agreed: core.Agreed, best: core.Prospect, names: list[str]) -> list[Notice]:
    rented, notices = best.expected.fractions, []
    if idle := [
        f"{names[v]} ({rented[v] / best.caps[v]:.0%})"
        for v in np.flatnonzero(agreed.has_cap & (rented < best.caps / 2))
    ]:
        message = (
            f"At the agreed price, under half of the cap would be rented by {some(idle)}. "
            "The rest stays empty and earns nothing. Check the price and its unit, or agree a "
            "lower price or a smaller cap."
        )
        notices.append(Notice(Warn.agreed_cap_unused, message))
    is_uncapped = agreed.has_price & ~agreed.has_cap
    if left_out := [names[v] for v in np.flatnonzero(is_uncapped & (best.caps == 0))]:
        message = (
            f"At the agreed price the best cap is nothing for {some(left_out)}: the space earns "
            "more from others, or would not be rented. Check the price, or agree a cap as well."
        )
        notices.append(Notice(Warn.agreed_price_gets_nothing, message))
    return notices


def _about_moving_sites(resolved: Resolved, agreed: core.Agreed, kept: Kept | None) -> list[Notice]:
    if not (lists_sites(resolved.scenario) and (sites := resolved.site_count)):
        return []
    unheld = np.flatnonzero(agreed.caps * sites - (kept.let if kept else 0) > 1 - 1e-6)
    names = resolved.names()
    message = (
        f"The number of sites is agreed with {some([names[v] for v in unheld])}, but not which "
        "ones: any other change draws the lists anew. Once you have sent a list, enter its sites "
        "under `keep`, so that they stay."
    )
    return [Notice(Warn.agreed_sites_may_move, message)] if unheld.size else []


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
