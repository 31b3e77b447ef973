"""Where a layout's users are: on a demand map, with its sites' traffic, or spread evenly."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.uploads.demand_maps import UsersUsed
from app.services.array_cache import ArrayCache
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.stored_demand_maps import DEMAND_MAPS
from app.services.uploads.stored_layouts import LayoutData

if TYPE_CHECKING:
    from app.sim.layout.demand import UserField

_WELL_COVERED = 0.75


class PlacedUsers(NamedTuple):
    """`key` tells one field of a layout from another. For even users, all three are None."""

    field: "UserField | None" = None
    key: str | None = None
    used: UsersUsed | None = None
    warnings: Sequence[Notice] = ()

    @property
    def follow_traffic(self) -> bool:
        return self.used is not None and self.used["source"] == "traffic"


_fields = ArrayCache[PlacedUsers](128 * 2**20, lambda users: users.field or ())


def resolve_users(ctx: Context, layout: LayoutData, demand_map_id: str | None) -> PlacedUsers:
    """A demand map takes precedence over the layout's own traffic, because the request names it."""
    traffic = layout.traffic
    if demand_map_id is not None:
        datasets.record_of(ctx, DEMAND_MAPS, demand_map_id)
        return _fields.get((layout.id, demand_map_id), lambda: _on_map(ctx, layout, demand_map_id))
    if traffic is not None:
        return _fields.get(layout.id, lambda: _with_traffic(layout, traffic))
    return PlacedUsers()


def _with_traffic(layout: LayoutData, traffic: Floats) -> PlacedUsers:
    import shapely

    from app.sim.layout.demand import UserField
    from app.sim.layout.demand_pieces import traffic_pieces

    inside, area = traffic * layout.in_area, shapely.Polygon(layout.area)
    pieces = traffic_pieces(layout.sites, inside, area)
    covered = min(float(np.abs(np.linalg.det(pieces.frames[:, 1:])).sum()) / 2 / area.area, 1.0)
    warnings = []
    if covered < _WELL_COVERED:
        message = (
            f"{1 - covered:.0%} of the service area is nearest to sites whose `traffic` is 0 or "
            "blank, or that lie outside it, so no users are placed there. If those sites do carry "
            "traffic, the others seem busier than they are: fill in the blanks."
        )
        warnings.append(Notice(Warn.traffic_partial, message))
    used: UsersUsed = {
        "source": "traffic",
        "demand_map_id": None,
        "share_in_area": float(inside.sum() / traffic.sum()),
        "area_covered": round(covered, 4),
    }
    return PlacedUsers(UserField.of(pieces), "traffic", used, warnings)


def _on_map(ctx: Context, layout: LayoutData, id: str) -> PlacedUsers:
    import shapely

    from app.ingest.demand.clipping import ServiceArea, clip
    from app.ingest.demand.stored import FORMS
    from app.sim.layout.demand import UserField

    record, arrays = datasets.load(ctx, DEMAND_MAPS, id)
    area = ServiceArea(layout.plane, shapely.Polygon(layout.area), layout.sites)
    pieces, covered, notes = clip(FORMS[record.summary["kind"]](**arrays), area)
    if not pieces.weights.any():
        west, south, east, north = record.summary["bounds"]
        raise InvalidInputError(
            "The demand map has no users in the layout's service area, which lies around longitude "
            f"{layout.plane.lon:.4f}, latitude {layout.plane.lat:.4f}. The map spans longitudes "
            f"{west:.4f} to {east:.4f} and latitudes {south:.4f} to {north:.4f}. Check the `crs` "
            "and the order of the coordinates in both uploads.",
            code=Fault.no_demand_in_area,
            pointer=DEMAND_MAPS.field,
        )
    warnings = [Notice(*note) for note in notes]
    if covered < _WELL_COVERED:
        message = (
            f"The demand map has no data for {1 - covered:.0%} of the service area, so no users "
            "are placed there. Unless that ground is empty, use a wider map, or upload the layout "
            "with a `bbox` that the map covers."
        )
        warnings.append(Notice(Warn.demand_map_partial, message))
    if layout.traffic is not None:
        message = (
            "Users follow the demand map. The site list's own traffic does not place them, and "
            "gives only each site's share of the traffic. That matters only if the two disagree; "
            "to follow the site list alone, remove the map."
        )
        warnings.append(Notice(Warn.traffic_unused, message))
    used: UsersUsed = {
        "source": "demand_map",
        "demand_map_id": id,
        "share_in_area": min(float(pieces.weights.sum()) / record.summary["total"], 1.0),
        "area_covered": round(covered, 4),
    }
    return PlacedUsers(UserField.of(pieces), id, used, warnings)
