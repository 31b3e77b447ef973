"""From the labels in a request to a layout's sites."""

import difflib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.codes import Fault
from app.errors import FieldError, InvalidInputError
from app.schemas.scenario.caching import Cache
from app.services.scenario.ground import SitesAndUsers
from app.services.uploads.stored_layouts import LayoutData
from app.wording import quoted

MOST_FAULTS = 10

_MOST_OFFERED = 5
_MOST_COMPARED = 5_000


def with_named_caches(ground: SitesAndUsers, labels: Sequence[str] | None) -> SitesAndUsers:
    """With caches only at the sites of `cache.sites`. Naming all in the area is as naming none."""
    if not labels or (layout := ground.layout) is None:
        return ground
    equipped = _equipped_sites(layout, labels)
    return ground._replace(equipped=equipped if (equipped != layout.in_area).any() else None)


def _equipped_sites(layout: LayoutData, labels: Sequence[str]) -> NDArray[np.bool_]:
    """For each of the layout's sites, whether `cache.sites` names it."""
    places = {label: site for site, label in enumerate(layout.labels)}
    equipped, faults = np.zeros(len(places), bool), []
    for index, label in enumerate(labels):
        if label not in places:
            fault = no_such_site(label, layout)
        elif not layout.in_area[places[label]]:
            fault = f"The site {quoted(label)} lies outside the layout's service area."
        else:
            equipped[places[label]] = True
            continue
        faults.append(FieldError(f"/cache/sites/{index}", fault))
        if len(faults) == MOST_FAULTS:
            break
    if faults:
        raise InvalidInputError(faults[0].detail, code=Fault.unknown_site, errors=faults)
    return equipped


def sites_with_cache(layout: LayoutData, cache: Cache) -> NDArray[np.bool_]:
    """For each of the layout's sites, whether a retailer can rent it."""
    ground = with_named_caches(SitesAndUsers(layout.site_density, layout), cache.sites)
    return ground.with_cache & (cache.hubs is None)


def no_such_site(label: str, layout: LayoutData) -> str:
    return f"The layout has no site labelled {quoted(label)}.{hint(label, layout.labels)}"


def no_such_retailer(name: str, names: Sequence[str]) -> str:
    return f"The scenario has no retailer named {quoted(name)}.{hint(name, names)}"


def hint(given: str, known: Sequence[str]) -> str:
    """Labels that several sites share have a row number added, so those come first."""
    close = [text for text in known if text.startswith(f"{given} (row ")][:_MOST_OFFERED]
    if not close and len(given) <= 80:
        close = difflib.get_close_matches(given, known[:_MOST_COMPARED], n=1, cutoff=0.7)
    if close:
        return f" Did you mean {' or '.join(map(quoted, close))}?"
    return f" It has, for example, {quoted(known[0])}."
