"""One thread's scratch arrays, which the kernel's steps fill in turn."""

from typing import NamedTuple

from app.sim.links.antennas import Powers
from app.sim.links.groups import Groups
from app.sim.links.models.interface import Paths
from app.sim.links.paths import Sources
from app.sim.links.ranking import Ranked
from app.sim.links.site_table import SiteTable
from app.sim.numerics.lanes import Rows, empty_rows


class Workspace(NamedTuple):
    groups: Groups
    paths: Paths
    sources: Sources
    powers: Powers
    ranked: Ranked
    spare: Rows

    @classmethod
    def empty(cls, links: int, table: SiteTable) -> "Workspace":
        parts = Groups.empty(links), Paths.empty(links), Sources.empty(links)
        powers = Powers.empty(links, table)
        return cls(*parts, powers, Ranked.empty(powers), empty_rows(2))
