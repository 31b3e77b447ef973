"""A made-up layout that needs no upload, so that the API's examples run as they stand."""

from functools import cache
from typing import Any

import numpy as np

EXAMPLE_ID = "example"

_COLUMNS, _ROWS, _SPACING_M = 10, 6, 300.0


@cache
def example_layout() -> dict[str, Any]:
    """The fields of a `LayoutData`: sites S01 to S60, each in its own square of a grid."""
    from app.ingest.sites.projection import LocalPlane

    count, size = _COLUMNS * _ROWS, np.array([_COLUMNS, _ROWS]) * _SPACING_M
    serial = np.arange(count)
    squares = np.column_stack([serial % _COLUMNS, serial // _COLUMNS])
    within = np.outer((serial + 1) ** 2, np.sqrt([2, 3])) % 1
    sites = (squares + 0.1 + 0.8 * within) * _SPACING_M - size / 2
    area = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * size / 2
    plane, area_km2 = LocalPlane(0.0, 0.0), float(size.prod()) / 1e6
    labels = "\n".join(f"S{number:02}" for number in serial + 1)
    arrays = {
        "sites": sites,
        "area": area,
        "sites_lonlat": plane.to_lonlat(sites),
        "area_lonlat": plane.to_lonlat(area),
        "in_area": np.ones(count, bool),
        "label_lines": np.frombuffer(labels.encode(), np.uint8),
    }
    for array in arrays.values():
        array.flags.writeable = False
    return {"id": EXAMPLE_ID, "area_km2": area_km2, "site_density": count / area_km2, **arrays}
