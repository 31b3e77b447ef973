"""Who may get a letter, and the few facts that go into it."""

import math
from typing import NoReturn

import numpy as np

from app.errors import InvalidInputError
from app.schemas.questions.agreed import AgreedTerms
from app.schemas.questions.assignments import Assignments
from app.schemas.questions.offers import Offers
from app.schemas.questions.report import ReportRequest
from app.schemas.scenario.scenario import Scenario
from app.services.context import Context
from app.services.replies.sheets.lease import Lease
from app.services.replies.sheets.letter import Letter, Site
from app.services.scenario.refills import has_hindsight
from app.services.scenario.resolve import retailer_names
from app.services.scenario.site_labels import no_such_retailer, sites_with_cache
from app.services.uploads.stored_layouts import load_layout
from app.wording import quoted


def addressee(request: ReportRequest, name: str) -> int:
    """Its place among the retailers. What can be refused without a search is refused here."""
    names, retailers = retailer_names(request.scenario), request.scenario.retailers
    if name not in names:
        raise InvalidInputError(no_such_retailer(name, names), pointer="/for_retailer")
    place = names.index(name)
    if name in request.agreed:
        if (terms := request.agreed[name]) is None:
            _refuse(name, "has declined")
        if 0 in _caps(terms):
            _refuse(name, "has agreed to a cap of 0")
    elif isinstance(retailers, list) and not retailers[place]["share"]:
        _refuse(name, "has no share of the demand and gets no offer")
    return place


def _caps(terms: AgreedTerms) -> list[float]:
    caps = terms.max_fraction, terms.max_sites, terms.max_storage_gb
    return [cap for cap in caps if cap is not None]


def require_offer(scenario: Scenario, offers: Offers, place: int) -> None:
    row, lease = offers["retailers"][place], Lease.of(scenario)
    if not row["max_fraction"] or row["posted_price"] is None:
        _refuse(row["name"], "gets no offer" if row["status"] == "open" else "gets no space")
    if lease.cap(row) == 0:
        _refuse(row["name"], f"is offered less than one whole {lease.place}")


def _refuse(name: str, reason: str) -> NoReturn:
    message = f"{quoted(name)} {reason}, so there are no terms to put in a letter."
    raise InvalidInputError(message, pointer="/for_retailer")


def letter_to(
    ctx: Context, request: ReportRequest, offers: Offers, assigned: Assignments | None, place: int
) -> Letter:
    scenario = request.scenario
    row, lease = offers["retailers"][place], Lease.of(scenario)
    cap, rented = lease.cap(row), lease.rented(row)
    # The averages are for the cap before it was rounded to whole sites. Hits grow no faster than
    # sites, so cutting them in proportion promises no more than the rounded cap gives.
    within = min(cap / rented, 1.0) if cap and rented else 1.0
    (lineups, places), terms = scenario.lineups, request.agreed.get(row["name"])
    return Letter(
        name=row["name"],
        agreed="nothing" if terms is None else "all" if _caps(terms) else "price",
        lease=lease,
        price=lease.price(row["posted_price"]) or 0.0,
        cap=cap,
        cap_fraction=row["max_fraction"],
        caches=None if lease.is_whole else row["max_sites"],
        rented=rented and rented * within,
        bill=row["monthly_bill"] and row["monthly_bill"] * within,
        gain=row["expected_gain"] and row["expected_gain"] * within,
        hit_probability=row["hit_probability"] * within,
        surcharge=_surcharge(scenario, place),
        has_hindsight=has_hindsight(lineups[places[place] if places else 0]),
        # By label, since the order of `cache.sites` may rank them by our profit.
        sites=sorted(_sites(ctx, scenario, assigned, row["name"])),
    )


def _surcharge(scenario: Scenario, place: int) -> tuple[float, str] | None:
    each, economics = scenario.surcharges(), scenario.economics
    own = each[place] if isinstance(each, list) else each
    if math.isclose(own, economics.saved_per_hit, rel_tol=1e-6):
        return None
    return own, "GB" if economics.per_gb else "view"


def _sites(ctx: Context, scenario: Scenario, assigned: Assignments | None, name: str) -> list[Site]:
    if assigned:
        own = (site for site in assigned["sites"] if site["retailer"] == name)
        return [Site(site["label"], site["lon"], site["lat"], site["in_area"]) for site in own]
    if (id := scenario.network.layout_id) is None:
        return []
    layout = load_layout(ctx, id)
    equipped = np.flatnonzero(sites_with_cache(layout, scenario.cache) & layout.in_area)
    return [Site(layout.labels[at], *layout.sites_lonlat[at].tolist()) for at in equipped]
