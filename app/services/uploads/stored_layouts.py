"""A stored layout as pricing needs it. Importing this loads no file reader."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.schemas.uploads.layouts import LayoutPage, StoredLayout
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.example_layout import EXAMPLE_ID, example_layout

if TYPE_CHECKING:
    from app.ingest.sites.projection import LocalPlane

LAYOUTS = datasets.Kind("layout", "/network/layout_id", StoredLayout, LayoutPage)


@dataclass(frozen=True)
class LayoutData:
    """`sites` and `area` are metres on the layout's plane; all arrays are read-only.

    An array that may be None is so when the upload named no such column. `heights_m` and
    `powers_w` (for each sector) are NaN where the scenario's value applies. The sectors of site i
    have the compass bearings `azimuths_deg[sector_offsets[i]:sector_offsets[i + 1]]`; an empty
    run stands for the default three. `traffic` is in the file's own unit, and 0 where blank.
    `backhaul_costs` are money per GB, and NaN where the scenario's cost applies.
    """

    id: str
    area_km2: float
    site_density: float
    sites: Floats
    area: Floats
    sites_lonlat: Floats
    area_lonlat: Floats
    in_area: NDArray[np.bool_]
    heights_m: Floats | None = None
    powers_w: Floats | None = None
    azimuths_deg: Floats | None = None
    sector_offsets: NDArray[np.int64] | None = None
    traffic: Floats | None = None
    label_lines: NDArray[np.uint8] | None = None
    backhaul_costs: Floats | None = None

    @cached_property
    def labels(self) -> list[str]:
        """A name for each site, no two alike. Sites stored without labels are numbered from 1."""
        if self.label_lines is None:
            return [str(number) for number in range(1, len(self.sites) + 1)]
        return self.label_lines.tobytes().decode().split("\n")

    @cached_property
    def plane(self) -> "LocalPlane":
        """The projection between WGS 84 degrees and the metres of `sites` and `area`."""
        from app.ingest.sites.projection import LocalPlane

        return LocalPlane.through(self.area_lonlat, self.area)


def load_layout(ctx: Context, id: str) -> LayoutData:
    if id == EXAMPLE_ID:
        return LayoutData(**example_layout())
    record, arrays = datasets.load(ctx, LAYOUTS, id)
    return LayoutData(id, record.summary["area_km2"], record.summary["site_density"], **arrays)
