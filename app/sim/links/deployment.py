"""The transmitters: where they stand and how they radiate. Importing this loads no numba."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.core.arrays import Floats
from app.core.radio.model import Links
from app.sim.numerics.arrays import Flags, Integers


class SiteValues(NamedTuple):
    """What a layout says of each site. None, NaN or an empty run leaves the scenario's value.

    Site i has the sectors `azimuths_deg[sector_offsets[i]:sector_offsets[i + 1]]`, which are
    clockwise from the plane's y axis.
    """

    heights_m: Floats | None = None
    powers_w: Floats | None = None
    azimuths_deg: Floats | None = None
    sector_offsets: Integers | None = None


NO_VALUES = SiteValues()


@dataclass(frozen=True, eq=False, kw_only=True)
class Deployment:
    """`sites` (n, 2) are in metres. Without them, sites are Poisson with `site_density` per km²."""

    links: Links
    site_density: float
    sites: Floats | None = None
    values: SiteValues = NO_VALUES

    @property
    def with_cache(self) -> Flags:
        """For each site, or for the one that stands for all Poisson sites, whether it has one."""
        return np.ones(1 if self.sites is None else len(self.sites), bool)
