"""What is checked before a search for a list of sites, and what is said about its result."""

from typing import TYPE_CHECKING

from app.codes import Fault, Warn
from app.core import whole_sites
from app.core.arrays import Floats
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.assignments import AssignedRetailer, AssignmentsRequest
from app.services.context import Context
from app.services.scenario import workload
from app.services.scenario.ground import SitesAndUsers
from app.services.scenario.network import resolve_model
from app.services.scenario.notices import some
from app.services.scenario.site_labels import sites_with_cache
from app.services.scenario.site_shares import shares_seconds
from app.services.uploads.stored_layouts import LAYOUTS, LayoutData, load_layout

if TYPE_CHECKING:
    from app.sim.assignment import Assignment, KeepError

BY_HITS_ALONE = Notice(
    Warn.list_ignores_costs,
    "The sites were shared out for the most hits, whatever their backhaul costs. The money is this "
    "list's at each site's own cost, but another list may save more.",
)

_TOLERABLE_LEFT_OUT = 0.005
_FEWEST_HITS = 400

# Rounded timings, in seconds of one core.
_PER_SITE = 1.5e-3
_PER_SITE_AND_RETAILER = 3e-5
_PER_OUTSIDE_SITE_AND_RETAILER = 2e-6
_PER_RETAILER = 2e-3
# Below this threshold times load, so many sites cover each user that the work doubles.
_CROWDED_THRESHOLD = 3e-3


def affordable_layout(ctx: Context, request: AssignmentsRequest) -> LayoutData:
    """The request's layout, if a search on it is within the work limit. This loads no kernel."""
    scenario, fractions = request.scenario, request.fractions
    layout = load_layout(ctx, str(scenario.network.layout_id))
    with_cache = sites_with_cache(layout, scenario.cache)
    sites, renting = int(layout.in_area[with_cache].sum()), scenario.retailer_count
    if fractions is not None:
        renting = len(fractions) - fractions.count(0)
    renting = min(renting, sites)
    each = _PER_RETAILER + _PER_SITE_AND_RETAILER * sites
    each += _PER_OUTSIDE_SITE_AND_RETAILER * (int(with_cache.sum()) - sites)
    counted = "sites" if with_cache.all() else "sites with a cache"
    advice = (
        f"The area has {sites:,} {counted}, for up to {renting:,} retailers. Upload a part of the "
        "network with `bbox` or `where`, or give `fractions` for fewer retailers."
    )
    seconds = _PER_SITE * sites + each * renting
    network = scenario.network
    if network.handover_margin_db == 0:
        seconds += shares_seconds(SitesAndUsers(0.0, layout), resolve_model(network).links)
    elif network.threshold * network.value("load") < _CROWDED_THRESHOLD:
        seconds *= 2
    workload.require_affordable(seconds, LAYOUTS.field, advice)
    return layout


def keep_refusal(error: "KeepError", names: list[str], fractions: Floats) -> InvalidInputError:
    if error.retailer is None:
        cause = (
            f"`keep` holds {error.kept:,} of the area's sites, but the retailers' fractions leave "
            f"room for {error.allowed:,}."
        )
    else:
        cause = (
            f"`keep` gives {names[error.retailer]} {error.kept:,} of the area's sites, but its "
            f"fraction of {fractions[error.retailer]:.4g} allows at most {error.allowed:,}."
        )
    message = (
        f"{cause} List the caps from `POST /offers`, which fit the kept sites that it is told of; "
        "or give `fractions` that do; or keep fewer."
    )
    return InvalidInputError(message, code=Fault.keep_exceeds_fractions, pointer="/keep")


def about_assignment(
    found: "Assignment", rows: list[AssignedRetailer], sites: int, any_kept: bool, is_own_cell: bool
) -> list[Notice]:
    notices, hits = [], found.hits
    if short := [
        f"{rows[v]['name']} ({hits.assigned[v]:.2%} against {hits.at_random[v]:.2%})"
        for v in hits.shortfalls.nonzero()[0]
    ]:
        cause = (
            "The search found no list that avoids it. That happens when sites are few and "
            "unequal, or when the threshold is so high that one retailer's gain is another's loss."
        )
        if any_kept:
            cause = "The search found no list that avoids it and honours `keep`."
        elif is_own_cell:
            cause = (
                "The search found no list that avoids it. Each site serves only "
                "its own users, so one retailer's gain is another's loss."
            )
        message = (
            f"This list gives fewer hits to {some(short)} than the random sites that "
            f"prices assume. {cause} Unless the gap is large, that does not matter."
        )
        notices.append(Notice(Warn.worse_than_random, message))
    due = whole_sites([row["fraction"] for row in rows], sites).tolist()
    if moved := [
        f"{row['name']} has {row['sites']:,} sites, not {count:,}"
        for row, count in zip(rows, due, strict=True)
        if row["sites"] != count
    ]:
        message = (
            f"To honour `keep`, the list departs from the fractions: {some(moved)}. Offers that "
            "are made with these kept sites have caps that fit them."
        )
        notices.append(Notice(Warn.keep_changes_counts, message))
    if none := [row["name"] for row in rows if row["fraction"] and not row["sites"]]:
        message = (
            f"The fraction of {some(none)} is less than one site, so it gets none and pays no "
            "rent. With `lease=storage` small retailers can rent too."
        )
        notices.append(Notice(Warn.no_whole_site, message))
    if unpriced := [row["name"] for row in rows if row["monthly_bill"] is None]:
        message = (
            f"The rent leaves out the sites of {some(unpriced)}, for want of a price. Give one in "
            "`prices`."
        )
        notices.append(Notice(Warn.sites_unbilled, message))
    is_rare = (found.sites > 0) & (hits.at_random * found.effort.judges < _FEWEST_HITS)
    if rare := [rows[v]["name"] for v in is_rare.nonzero()[0]]:
        message = (
            f"Hits are so rare for {some(rare)} that their number may be off by more than 5%. The "
            "bills are not affected, but do not promise those hit rates."
        )
        notices.append(Notice(Warn.hits_imprecise, message))
    if found.effort.left_out > _TOLERABLE_LEFT_OUT:
        message = (
            f"Up to {found.effort.left_out:.0%} of a retailer's hits are not counted, since they "
            f"come from beyond a user's {found.effort.judged_ranks:,} strongest sites. The hits "
            "and the saving err on the low side; the bills are not affected."
        )
        notices.append(Notice(Warn.distant_hits_left_out, message))
    return notices
