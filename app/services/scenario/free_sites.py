"""`keep`: the sites that are already let or must stay unleased, and the room left for caps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app import core
from app.core.arrays import Floats, Indices
from app.errors import FieldError, InvalidInputError
from app.schemas.questions.offers import Keep
from app.schemas.scenario.scenario import Scenario
from app.schemas.validation import pointer_to
from app.services.scenario.resolve import Resolved, retailer_names
from app.services.scenario.site_labels import (
    MOST_FAULTS,
    no_such_retailer,
    no_such_site,
    sites_with_cache,
)
from app.services.uploads.stored_layouts import LayoutData
from app.wording import quoted

_ROUNDING = 1e-6


class Kept(NamedTuple):
    """Counts of the service area's sites that have a cache."""

    sites: int
    unleased: int
    let: Indices
    """For each retailer."""

    @property
    def room(self) -> tuple[float, Floats]:
        """What the caps may sum to, and the least that each may be."""
        return 1 - self.unleased / self.sites, self.let / self.sites

    def misfit(self, caps: Floats, names: Sequence[str]) -> str | None:
        """Why these caps cannot be honoured; None if they can."""
        counts, free = core.whole_sites(caps, self.sites), self.sites - self.unleased
        for v in np.flatnonzero(counts < self.let)[:1]:
            return f"{names[v]}'s cap is {counts[v]:,} sites, but it holds {self.let[v]:,} already"
        if (total := caps.sum() * self.sites) > free + _ROUNDING * self.sites:
            return f"the caps come to {total:,.7g} sites, but only {free:,} can be leased"
        return None


def kept_counts(resolved: Resolved, keep: Keep) -> Kept | None:
    if not keep or (layout := resolved.network.layout) is None:
        return None
    places = kept_places(layout, resolved.scenario, keep)
    equipped = resolved.network.equipped
    inside = [owner for site, owner in places.items() if equipped[site]]
    owners = np.array([owner for owner in inside if owner is not None], dtype=np.intp)
    let = np.bincount(owners, minlength=resolved.scenario.retailer_count)
    return Kept(int(equipped.sum()), len(inside) - owners.size, let)


def kept_places(layout: LayoutData, scenario: Scenario, keep: Keep) -> dict[int, int | None]:
    """`keep` as places in the layout and among the retailers."""
    if not keep:
        return {}
    sites = {label: site for site, label in enumerate(layout.labels)}
    retailers = {name: v for v, name in enumerate(retailer_names(scenario))}
    with_cache = sites_with_cache(layout, scenario.cache)
    places: dict[int, int | None] = {}
    faults = []
    for label, name in keep.items():
        if label not in sites:
            fault = no_such_site(label, layout)
        elif not with_cache[sites[label]]:
            cause = "`cache.hubs` has them all" if scenario.cache.hubs else "`cache.sites` omits it"
            fault = f"The site {quoted(label)} has no cache to let or to keep free: {cause}."
        elif name is not None and name not in retailers:
            fault = no_such_retailer(name, [*retailers])
        else:
            places[sites[label]] = None if name is None else retailers[name]
            continue
        faults.append(FieldError(pointer_to(("keep", label)), fault))
        if len(faults) == MOST_FAULTS:
            break
    if faults:
        raise InvalidInputError(faults[0].detail, errors=faults)
    return places
