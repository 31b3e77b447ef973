"""`agreed` as prices and fractions, checked against the network and the sites that are kept."""

import math
from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from app import core
from app.codes import Fault
from app.errors import FieldError, InvalidInputError
from app.schemas.questions.agreed import AgreedTerms
from app.schemas.validation import pointer_to
from app.services.scenario.free_sites import Kept
from app.services.scenario.notices import some
from app.services.scenario.resolve import Resolved
from app.services.scenario.site_labels import MOST_FAULTS, no_such_retailer
from app.wording import quoted

_ROUNDING = 1e-6


def clean(number: float) -> float:
    """Without the last digits that a change of unit leaves."""
    return float(f"{number:.13g}")


def agreed_terms(
    resolved: Resolved, agreed: Mapping[str, AgreedTerms | None], kept: Kept | None
) -> core.Agreed:
    names = resolved.names()
    found = core.Agreed.nothing(len(names))
    if not agreed:
        return found
    places = {name: v for v, name in enumerate(names)}
    if unknown := [name for name in agreed if name not in places][:MOST_FAULTS]:
        faults = [
            FieldError(pointer_to(("agreed", name)), no_such_retailer(name, names))
            for name in unknown
        ]
        raise InvalidInputError(faults[0].detail, errors=faults)
    for name, terms in agreed.items():
        v = places[name]
        found.prices[v] = math.inf if terms is None else _price(resolved, name, terms)
        found.caps[v] = 0.0 if terms is None else _cap(resolved, name, terms)
    if kept:
        _fit_kept_sites(found, kept, names)
    _check_room(resolved, found, kept)
    return found


def _refuse(name: str, field: str, cause: str) -> NoReturn:
    message = f"The terms of {quoted(name)} have `{field}`, {cause}."
    raise InvalidInputError(message, pointer=pointer_to(("agreed", name, field)))


def _price(resolved: Resolved, name: str, terms: AgreedTerms) -> float:
    if terms.price_per_tb is None:
        return terms.price or 0.0
    if (size := resolved.scenario.cache.size_gb) is None:
        _refuse(name, "price_per_tb", "which needs `cache.size_gb`")
    return clean(terms.price_per_tb * size / 1000)


def _cap(resolved: Resolved, name: str, terms: AgreedTerms) -> float:
    scenario, sites = resolved.scenario, resolved.site_count
    if terms.max_sites is None and terms.max_storage_gb is None:
        return math.nan if terms.max_fraction is None else terms.max_fraction
    field = "max_storage_gb" if terms.max_sites is None else "max_sites"
    if not sites:
        _refuse(name, field, "which needs the area: give `area_km2` or `layout_id`")
    if terms.max_sites is not None:
        if scenario.lease != "sites":
            cause = "but under `lease=storage` it has a part of every site: give `max_storage_gb`"
            _refuse(name, field, cause)
        return terms.max_sites / sites
    if (size := scenario.cache.size_gb) is None:
        _refuse(name, field, "which needs `cache.size_gb`")
    caches = (terms.max_storage_gb or 0.0) / size
    if scenario.lease == "sites":
        caches = math.floor(caches + _ROUNDING)
    return caches / sites


def _fit_kept_sites(agreed: core.Agreed, kept: Kept, names: list[str]) -> None:
    """A cap that rounds to the sites that a retailer holds is raised to them."""
    for v in np.flatnonzero(agreed.caps * kept.sites < kept.let - 0.5)[:1]:
        cap = f"has a cap of {agreed.caps[v] * kept.sites:,.6g} sites"
        message = (
            f"{quoted(names[v])} {'has declined' if agreed.prices[v] == math.inf else cap}, but "
            f"holds {kept.let[v]:,} under `keep`. Release those sites, or change its terms."
        )
        pointer = pointer_to(("agreed", names[v]))
        raise InvalidInputError(message, code=Fault.keep_exceeds_fractions, pointer=pointer)
    np.maximum(agreed.caps, kept.let / kept.sites, out=agreed.caps)


def _check_room(resolved: Resolved, agreed: core.Agreed, kept: Kept | None) -> None:
    spoken_for = (kept.unleased + int(kept.let[~agreed.has_cap].sum())) / kept.sites if kept else 0
    if (total := float(np.nansum(agreed.caps))) <= 1 - spoken_for + _ROUNDING / 2:
        np.minimum(agreed.caps, 1.0, out=agreed.caps)
        return
    scenario, sites, names = resolved.scenario, resolved.site_count, resolved.names()
    scale, unit = 100.0, "%"
    if sites and scenario.lease == "sites":
        scale, unit = sites, " hubs" if scenario.cache.hubs else " sites"
    elif sites and scenario.cache.size_gb:
        scale, unit = sites * scenario.cache.size_gb / 1000, " TB"
    largest = (-np.nan_to_num(agreed.caps)).argsort(kind="stable")[: np.sum(agreed.caps > 0)]
    each = [f"{quoted(names[v])} ({agreed.caps[v] * scale:,.7g}{unit})" for v in largest]
    limit = "`keep` leaves them" if spoken_for else "the network has"
    message = (
        f"The agreed caps of {some(each)} come to {total * scale:,.8g}{unit}, but {limit} only "
        f"{(1 - spoken_for) * scale:,.8g}{unit}."
    )
    pointer = pointer_to(("agreed", names[largest[0]])) if largest.size == 1 else "/agreed"
    raise InvalidInputError(message, code=Fault.caps_exceed_network, pointer=pointer)
