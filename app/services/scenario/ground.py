"""What a radio works on: the sites, with their own heights, powers and sectors, and the users."""

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.core.radio.model import Links, RadioModel
from app.radio_kinds import Fading
from app.schemas.scenario.network import Network
from app.schemas.scenario.radio import WITH_HEIGHTS
from app.services.context import Context
from app.services.scenario.users import PlacedUsers, resolve_users
from app.services.uploads.stored_layouts import LayoutData, load_layout

if TYPE_CHECKING:
    from app.sim.layout.by_links import Sample
    from app.sim.layout.scene import Scene

_STEP_NORTH = np.array([0.0, 1e-5])


class SitesAndUsers(NamedTuple):
    """Without a layout, the sites are Poisson."""

    site_density: float
    layout: LayoutData | None = None
    users: PlacedUsers = PlacedUsers()
    equipped: NDArray[np.bool_] | None = None
    """The layout's sites that have a cache, unless all in its area have."""

    @property
    def key(self) -> Hashable:
        if self.layout is None:
            return self.site_density
        chosen = None if self.equipped is None else np.packbits(self.equipped).tobytes()
        return self.layout.id, self.users.key, chosen

    @property
    def with_cache(self) -> NDArray[np.bool_]:
        """For each of the layout's sites, whether it can hold a video. Unless some sites are
        chosen, those outside the area can too."""
        return np.ones(self.listed_sites, bool) if self.equipped is None else self.equipped

    @property
    def listed_sites(self) -> int:
        return len(self.layout.sites) if self.layout else 0

    def sectors_per_site(self, links: Links) -> float:
        if links.antenna == "omni":
            return 1.0
        if self.layout is None or self.layout.sector_offsets is None:
            return 3.0
        counts = np.diff(self.layout.sector_offsets)
        return float(np.where(counts, counts, 3).mean())

    def as_poisson(self, model: RadioModel) -> tuple["SitesAndUsers", RadioModel]:
        """Poisson sites at the layout's density, and a radio like that of its median site."""
        assert self.layout is not None
        links, inside = model.links, self.layout.in_area
        if self.layout.powers_w is not None:
            power = _median(self.layout.powers_w[inside], links.tx_power_w)
            links = replace(links, tx_power_w=power)
        if self.layout.heights_m is not None and links.propagation in WITH_HEIGHTS.values:
            height = _median(self.layout.heights_m[inside], links.site_height_m)
            links = replace(links, site_height_m=height)
        return SitesAndUsers(self.site_density), model._replace(links=links)

    def scene(self, links: Links) -> "Scene":
        from app.sim.layout.scene import Scene
        from app.sim.links.deployment import SiteValues

        if (layout := self.layout) is None:
            return Scene(links=links, site_density=self.site_density)
        values = SiteValues(layout.heights_m, layout.powers_w)
        if links.antenna == "sector" and layout.azimuths_deg is not None:
            values = values._replace(
                azimuths_deg=layout.azimuths_deg + _true_north(layout),
                sector_offsets=layout.sector_offsets,
            )
        return Scene(
            links=links,
            site_density=self.site_density,
            sites=layout.sites,
            values=values,
            area=layout.area,
            users=self.users.field,
            equipped=self.equipped,
        )

    def sample(self, links: Links, fading: Fading) -> "Sample":
        from app.sim.layout.by_links import Sample, usual_users  # This loads numba.

        scene = self.scene(links)
        return Sample(scene, usual_users(scene, fading))


def resolve_ground(ctx: Context, network: Network) -> SitesAndUsers:
    if network.site_density is not None:
        return SitesAndUsers(network.site_density)
    layout = load_layout(ctx, str(network.layout_id))
    users = resolve_users(ctx, layout, network.demand_map_id)
    return SitesAndUsers(layout.site_density, layout, users)


def _median(values: Floats, default: float) -> float:
    return float(np.median(np.nan_to_num(values, nan=default))) if values.size else default


def _true_north(layout: LayoutData) -> Floats:
    """For each sector, in degrees from the plane's y axis: meridians converge towards the pole."""
    assert layout.sector_offsets is not None
    here, plane = layout.sites_lonlat.clip((-360, -89.9), (360, 89.9)), layout.plane
    east, north = (plane.to_metres(here + _STEP_NORTH) - plane.to_metres(here)).T
    return np.repeat(np.degrees(np.arctan2(east, north)), np.diff(layout.sector_offsets))
