"""A site list's bytes to a stored layout."""

from app.ingest.sites.layout import bounds, build_layout
from app.ingest.sites.positions import read_positions
from app.ingest.sites.service_area import Box
from app.schemas.layouts import (
    CoordinateColumns,
    LayoutOptions,
    LayoutSummary,
    StoredLayout,
    bbox_edges,
)
from app.services import datasets
from app.services.context import Context
from app.services.stored_layouts import LAYOUTS
from app.services.uploads import file_options, source_of, warnings_of


def add_layout(ctx: Context, data: bytes, options: LayoutOptions) -> StoredLayout:
    found = read_positions(
        data, file_options(options), options.lat, options.lon, options.crs, options.order
    )
    box = Box(*bbox_edges(options.bbox)) if options.bbox else None
    layout = build_layout(found.lonlat, found.rows, box)
    sites_in_area, labels = int(layout.in_area.sum()), found.table.labels
    summary = LayoutSummary(
        sites=len(layout.sites),
        sites_in_area=sites_in_area,
        area_km2=layout.area.km2,
        site_density=sites_in_area / layout.area.km2,
        bounds=bounds(layout.lonlat[layout.in_area]),
        crs=found.crs,
        columns=CoordinateColumns(
            lat=labels[found.columns.lat.column], lon=labels[found.columns.lon.column]
        ),
        source=source_of(found.table, found.rows_read),
        warnings=warnings_of(found.notes + layout.notes),
    )
    corners = layout.area.corners
    arrays = {
        "sites": layout.sites,
        "area": corners,
        "sites_lonlat": layout.lonlat,
        "area_lonlat": layout.area.plane.to_lonlat(corners),
        "in_area": layout.in_area,
    }
    return datasets.add(ctx, LAYOUTS, options.name, summary, arrays)
