"""The uploads that a scenario names."""

from typing import Any, NamedTuple

from app.services.uploads.datasets import Kind
from app.services.uploads.stored_catalogues import CATALOGUES
from app.services.uploads.stored_demand_maps import DEMAND_MAPS
from app.services.uploads.stored_layouts import LAYOUTS


class Named(NamedTuple):
    kind: Kind[Any]
    places: list[tuple[dict[str, Any], str]]
    """Each section that names it, and the field."""


def named_uploads(scenario: dict[str, Any]) -> dict[str, Named]:
    """By id, from a valid scenario in decoded JSON."""
    listed = scenario["retailers"] if isinstance(scenario.get("retailers"), list) else []
    found: dict[str, Named] = {}
    for kind in LAYOUTS, DEMAND_MAPS, CATALOGUES:
        section, field = kind.field[1:].split("/")
        for owner in [scenario, *listed]:
            if id := (owner.get(section) or {}).get(field):
                found.setdefault(id, Named(kind, [])).places.append((owner[section], field))
    return found
