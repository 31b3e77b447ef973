"""Each site's share of the traffic in a layout's service area."""

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Links, Reception
from app.services.array_cache import ArrayCache
from app.services.scenario.ground import SitesAndUsers

_shares = ArrayCache[Floats](32 * 2**20, lambda shares: [shares])


def site_shares(ground: SitesAndUsers, links: Links) -> Floats:
    """From the layout's `traffic`, or else the share of the users whose own site it is. Sites
    outside the area have 0, and the others sum to 1."""
    layout = ground.layout
    assert layout is not None

    def counted() -> Floats:
        from app.sim.layout.servers import strongest_sites

        servers = strongest_sites(ground.scene(links), Reception(1e-9), 2**18, 0, 1)
        return np.bincount(servers.sites, minlength=len(layout.sites)).astype(float)

    key = layout.id, ground.users.key, links
    traffic = _shares.get(key, counted) if layout.traffic is None else layout.traffic
    inside: Floats = traffic * layout.in_area
    return inside / float(inside.sum())
