"""What is checked before a search for a list of sites, and what is said about its result."""

import difflib
from collections.abc import Sequence
from typing import TYPE_CHECKING

from app.core.arrays import Floats
from app.errors import FieldError, InvalidInputError
from app.schemas.assignments import AssignedRetailer, AssignmentsRequest
from app.schemas.common import Notice
from app.schemas.validation import pointer_to
from app.services import workload
from app.services.context import Context
from app.services.resolve import naming_sources, retailer_names
from app.services.stored_layouts import LayoutData, load_layout

if TYPE_CHECKING:
    from app.sim.assignment import Assignment, KeepError

_LAYOUT = "/scenario/network/layout_id"
_MOST_FAULTS = 10
_MOST_NAMED = 5
_MOST_COMPARED = 5_000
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
    with naming_sources(scenario):
        layout = load_layout(ctx, str(scenario.network.layout_id), _LAYOUT)
    sites, renting = int(layout.in_area.sum()), scenario.retailer_count
    if fractions is not None:
        renting = len(fractions) - fractions.count(0)
    renting = min(renting, sites)
    each = _PER_RETAILER + _PER_SITE_AND_RETAILER * sites
    each += _PER_OUTSIDE_SITE_AND_RETAILER * (len(layout.sites) - sites)
    advice = (
        f"The area has {sites:,} sites, for up to {renting:,} retailers. Upload a part of the "
        "network with `bbox` or `where`, or give `fractions` for fewer retailers."
    )
    seconds = _PER_SITE * sites + each * renting
    load = 1.0 if scenario.network.load is None else scenario.network.load
    if scenario.network.threshold * load < _CROWDED_THRESHOLD:
        seconds *= 2
    workload.require_affordable(seconds, _LAYOUT, advice)
    return layout


def checked_keep(
    ctx: Context, request: AssignmentsRequest
) -> tuple[LayoutData, dict[int, int | None]]:
    """The layout, and `keep` as places in it and among the retailers."""
    layout = affordable_layout(ctx, request)
    if not request.keep:
        return layout, {}
    sites = {label: site for site, label in enumerate(layout.labels)}
    retailers = {name: v for v, name in enumerate(retailer_names(request.scenario))}
    keep: dict[int, int | None] = {}
    faults = []
    for label, name in request.keep.items():
        if label not in sites:
            fault = f"The layout has no site labelled {label[:80]!r}.{_hint(label, layout.labels)}"
        elif name is not None and name not in retailers:
            fault = f"The scenario has no retailer named {name[:80]!r}.{_hint(name, [*retailers])}"
        else:
            keep[sites[label]] = None if name is None else retailers[name]
            continue
        faults.append(FieldError(pointer_to(("keep", label)), fault))
        if len(faults) == _MOST_FAULTS:
            break
    if faults:
        raise InvalidInputError(faults[0].detail, errors=faults)
    return layout, keep


def _hint(given: str, known: Sequence[str]) -> str:
    """Labels that several sites share have a row number added, so those come first."""
    close = [text for text in known if text.startswith(f"{given} (row ")][:_MOST_NAMED]
    if not close and len(given) <= 80:
        close = difflib.get_close_matches(given, known[:_MOST_COMPARED], n=1, cutoff=0.7)
    if close:
        return f" Did you mean {' or '.join(map(repr, close))}?"
    return f" It has, for example, {known[0]!r}."


def keep_refusal(
    error: "KeepError", names: list[str], fractions: Floats, request: AssignmentsRequest
) -> InvalidInputError:
    remedy = "Give `fractions`" if request.fractions is None else "Change `fractions`"
    if error.retailer is None:
        message = (
            f"`keep` holds {error.kept:,} of the area's sites, but the retailers' fractions leave "
            f"room for {error.allowed:,}. {remedy} so that more sites are unleased, or keep fewer."
        )
    else:
        message = (
            f"`keep` gives {names[error.retailer]} {error.kept:,} of the area's sites, but its "
            f"fraction of {fractions[error.retailer]:.4g} allows at most {error.allowed:,}. "
            f"{remedy} so that it has room for them, or keep fewer."
        )
    return InvalidInputError(message, code="keep_exceeds_fractions", pointer="/keep")


def about_assignment(
    found: "Assignment", rows: list[AssignedRetailer], any_kept: bool
) -> list[Notice]:
    notices, hits = [], found.hits
    if short := [
        f"{rows[v]['name']} ({hits.assigned[v]:.4g} against {hits.at_random[v]:.4g})"
        for v in hits.shortfalls.nonzero()[0]
    ]:
        cause = (
            "The search found no list that avoids it and honours `keep`."
            if any_kept
            else "The search found no list that avoids it. That happens when sites are few and "
            "unequal, or when the threshold is so high that one retailer's gain is another's loss."
        )
        message = f"A random sample would on average give more hits to {_some(short)}. {cause}"
        notices.append(Notice("worse_than_random", message))
    if none := [row["name"] for row in rows if row["fraction"] and not row["sites"]]:
        message = f"The fraction of {_some(none)} is less than one site, and was rounded to none."
        notices.append(Notice("no_whole_site", message))
    if unpriced := [row["name"] for row in rows if row["monthly_bill"] is None]:
        message = f"`prices` has null for {_some(unpriced)}, whose sites are therefore not billed."
        notices.append(Notice("sites_unbilled", message))
    is_rare = (found.sites > 0) & (hits.at_random * found.effort.judges < _FEWEST_HITS)
    if rare := [rows[v]["name"] for v in is_rare.nonzero()[0]]:
        message = (
            f"Hits are so rare for {_some(rare)} that few of the simulated users had one. Those "
            "hit probabilities may be off by more than 5% of themselves."
        )
        notices.append(Notice("hits_imprecise", message))
    if found.effort.left_out > _TOLERABLE_LEFT_OUT:
        message = (
            f"Only each user's {found.effort.judged_ranks:,} strongest sites are counted, so a "
            f"retailer may get more hits than are shown: at most {found.effort.left_out:.0%} "
            "of them are missed."
        )
        notices.append(Notice("distant_hits_left_out", message))
    return notices


def _some(items: list[str]) -> str:
    more = len(items) - _MOST_NAMED
    return ", ".join(items[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
