"""A stored layout as pricing needs it. Importing this loads no file reader."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.core.arrays import Floats
from app.schemas.layouts import LayoutPage, StoredLayout
from app.services import datasets
from app.services.context import Context

LAYOUTS = datasets.Kind("layout", StoredLayout, LayoutPage)


@dataclass(frozen=True, slots=True)
class LayoutData:
    """`sites` and `area` are metres on the layout's plane; all arrays are read-only."""

    id: str
    area_km2: float
    site_density: float
    sites: Floats
    area: Floats
    sites_lonlat: Floats
    area_lonlat: Floats
    in_area: NDArray[np.bool_]


def load_layout(ctx: Context, id: str, pointer: str | None) -> LayoutData:
    """`pointer` is where the id stands in the request; None if it is in the path."""
    record, arrays = datasets.load(ctx, LAYOUTS, id, pointer)
    return LayoutData(id, record.summary["area_km2"], record.summary["site_density"], **arrays)
