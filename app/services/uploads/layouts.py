"""A site list's bytes to a stored layout."""

import math

import numpy as np

from app.core.arrays import Floats
from app.ingest.sites.layout import bounds
from app.ingest.sites.positions import CoordinateOptions, coordinate_roles
from app.ingest.sites.service_area import Box
from app.ingest.sites.site_list import DetailOptions, SiteList, read_site_list
from app.ingest.tables.reader import read_table
from app.schemas.uploads.files import PREVIEW_ROWS
from app.schemas.uploads.layouts import (
    BackhaulCosts,
    ColumnFilter,
    CoordinateColumns,
    FilterValue,
    LayoutOptions,
    LayoutSummary,
    SiteRow,
    StoredLayout,
    bbox_edges,
)
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.files import file_options, source_of, warnings_of
from app.services.uploads.stored_layouts import LAYOUTS


def add_layout(ctx: Context, data: bytes, options: LayoutOptions) -> StoredLayout:
    table = read_table(data, file_options(options), coordinate_roles(options.lat, options.lon))
    del data  # The table lets it go once its columns are read.
    found = read_site_list(
        table,
        CoordinateOptions(options.lat, options.lon, options.crs, options.order),
        DetailOptions(**options.model_dump(include=set(DetailOptions._fields))),
        Box(*bbox_edges(options.bbox)) if options.bbox else None,
    )
    return datasets.add(ctx, LAYOUTS, options, _summary(found), _arrays(found))


def _summary(found: SiteList) -> LayoutSummary:
    layout, positions = found.layout, found.positions
    sites_in_area = int(layout.in_area.sum())
    table = positions.columns.table
    lat, lon = table.labels_of([positions.columns.lat.column, positions.columns.lon.column])
    return LayoutSummary(
        sites=len(layout.sites),
        sites_in_area=sites_in_area,
        area_km2=layout.area.km2,
        site_density=sites_in_area / layout.area.km2,
        bounds=bounds(layout.lonlat[layout.in_area]),
        crs=positions.crs,
        columns=CoordinateColumns(lat=lat, lon=lon, **found.columns),
        sectors=len(found.sectors.azimuths) if found.sectors else None,
        total_traffic=found.traffic.of_sites.sum() if found.traffic else None,
        backhaul_costs=_costs(found.backhaul_costs.of_sites) if found.backhaul_costs else None,
        preview=[_row(found, i) for i in range(min(PREVIEW_ROWS, len(positions.rows)))],
        suggestions=found.suggestions,
        filters=[
            ColumnFilter(
                column=column,
                values=[FilterValue(value=v, rows=n, where=f"{column}={v}") for v, n in values],
                distinct_values=distinct,
            )
            for column, values, distinct in found.filters
        ],
        source=source_of(table, positions.rows_read),
        warnings=warnings_of(found.notes),
    )


def _costs(costs: Floats) -> BackhaulCosts | None:
    if not (own := costs[~np.isnan(costs)]).size:
        return None
    lowest, median, highest = map(_tidy, np.percentile(own, [0, 50, 100]))
    return BackhaulCosts(sites=own.size, lowest=lowest, median=median, highest=highest)


def _row(found: SiteList, place: int) -> SiteRow:
    details = found.heights_m, found.powers_w, found.sectors, found.traffic, found.backhaul_costs
    height, power, azimuth, traffic, cost = (
        None if read is None or math.isnan(read.of_rows[place]) else _tidy(read.of_rows[place])
        for read in details
    )
    site = int(found.layout.site_of[place])
    lon, lat = found.positions.lonlat[place].round(7)
    return SiteRow(
        row=found.positions.rows[place],
        label=found.labels[site] if site >= 0 else None,
        lon=lon,
        lat=lat,
        height_m=height,
        power_w=power,
        azimuth_deg=azimuth,
        traffic=traffic,
        backhaul_cost_per_gb=cost,
    )


def _tidy(value: float) -> float:
    """Without the last digits that converting a unit leaves."""
    return float(f"{value:.12g}")


def _arrays(found: SiteList) -> datasets.Arrays:
    """The fields of `LayoutData`."""
    layout, corners = found.layout, found.layout.area.corners
    arrays: datasets.Arrays = {
        "sites": layout.sites,
        "area": corners,
        "sites_lonlat": layout.lonlat,
        "area_lonlat": layout.area.plane.to_lonlat(corners),
        "in_area": layout.in_area,
        "label_lines": np.frombuffer(found.labels.str.join("\n").item().encode(), np.uint8),
    }
    quantities = {
        "heights_m": found.heights_m,
        "powers_w": found.powers_w,
        "traffic": found.traffic,
        "backhaul_costs": found.backhaul_costs,
    }
    arrays |= {name: read.of_sites for name, read in quantities.items() if read}
    if found.sectors:
        arrays |= {"azimuths_deg": found.sectors.azimuths, "sector_offsets": found.sectors.offsets}
    return arrays
