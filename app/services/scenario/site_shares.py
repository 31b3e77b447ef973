"""Each site's share of the traffic in a layout's service area."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.core.radio.model import Links
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.services.array_cache import ArrayCache
from app.services.scenario.ground import SitesAndUsers

if TYPE_CHECKING:
    from app.sim.layout.own_sites import OwnUsers

_POSITIONS_PER_SITE, _DRAWS = 512, 4
_FEWEST_POSITIONS, _MOST_POSITIONS = 2**18, 2**22
# A site's share is rough if its standard deviation is above this part of it.
_ROUGH = 0.03
# What drawing distant sites in groups may add to a share, as a part of it.
_GROUPING = 2e-3

_counted = ArrayCache["OwnUsers"](32 * 2**20, lambda users: users)


class EquippedShare(NamedTuple):
    """Of the traffic, at the sites that have a cache. `error` is meant to be on the high side."""

    share: float
    error: float = 0.0


def site_shares(
    ground: SitesAndUsers, links: Links, on_progress: Callable[[float], None] = lambda done: None
) -> Floats:
    """From the layout's `traffic`, or else the share of the users whose own site it is. Sites
    outside the area have 0, and the others sum to 1."""
    layout = ground.layout
    assert layout is not None
    traffic = layout.traffic
    if traffic is None:
        traffic = _own_users(ground, links, on_progress).shares
    inside: Floats = traffic * layout.in_area
    if not inside.any():
        raise InvalidInputError(
            "Every user's own site lies outside the layout's service area, so the sites in it "
            "have no traffic. Check the sites' powers, or upload the list with a wider `bbox`.",
            code=Fault.no_coverage,
            pointer="/network/layout_id",
        )
    return inside / float(inside.sum())


def equipped_share(ground: SitesAndUsers, links: Links) -> EquippedShare:
    layout, equipped = ground.layout, ground.equipped
    if layout is None or equipped is None:
        return EquippedShare(1.0)
    share = min(float(site_shares(ground, links)[equipped].sum()), 1.0)
    if layout.traffic is not None:
        return EquippedShare(share)
    shares, variances = (each[layout.in_area] for each in _own_users(ground, links))
    deviation = math.sqrt(variances @ (equipped[layout.in_area] - share) ** 2)
    # A kind of user that is rarer than three positions may not have been drawn at all.
    sampling = 3 * (deviation + 1 / _positions(ground)) / float(shares.sum())
    return EquippedShare(share, sampling + _GROUPING * min(share, 1 - share))


def shares_seconds(ground: SitesAndUsers, links: Links) -> float:
    """What `site_shares` takes on one core, the first time."""
    if ground.layout is None or ground.layout.traffic is not None:
        return 0.0
    per_link = 2e-9 * (1.5 + ground.sectors_per_site(links) / 2)
    # Among very many sites, neighbours in the sample lie further apart and share fewer links.
    links_per_user = 12 * math.log2(1 + ground.listed_sites) * (1 + ground.listed_sites / 3e5)
    return _positions(ground) * (3e-7 + _DRAWS * links_per_user * per_link)


def about_site_shares(ground: SitesAndUsers) -> list[Notice]:
    """For an answer that rests on single sites' shares."""
    if ground.layout is None or ground.layout.traffic is not None:
        return []
    sites = int(ground.layout.in_area.sum())
    if (deviation := math.sqrt(sites / (_DRAWS * _positions(ground)))) <= _ROUGH:
        return []
    message = (
        f"With {sites:,} sites, each one's share of the users is known only to about "
        f"{deviation:.0%} of itself, so sites that are chosen for their shares seem busier than "
        "they are. Upload the list with a `traffic` column, or a part of it with `bbox`."
    )
    return [Notice(Warn.site_traffic_imprecise, message)]


def _positions(ground: SitesAndUsers) -> int:
    assert ground.layout is not None
    wanted = _POSITIONS_PER_SITE * int(ground.layout.in_area.sum())
    return min(max(wanted, _FEWEST_POSITIONS), _MOST_POSITIONS)


def _own_users(
    ground: SitesAndUsers, links: Links, on_progress: Callable[[float], None] = lambda done: None
) -> "OwnUsers":
    def count() -> "OwnUsers":
        from app.sim.layout.own_sites import count_own_users  # This loads numba.

        return count_own_users(ground.scene(links), _positions(ground), _DRAWS, on_progress)

    return _counted.get((ground._replace(equipped=None).key, links), count)
