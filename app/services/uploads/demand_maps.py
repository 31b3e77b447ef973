"""A file's bytes to a stored demand map."""

import numpy as np

from app.core.arrays import Floats
from app.ingest.demand.reader import read_demand_map
from app.ingest.demand.result import DemandMap, MapOptions
from app.ingest.sites.layout import bounds
from app.ingest.sites.positions import CoordinateOptions
from app.ingest.sites.projection import wrap_longitude
from app.ingest.sites.service_area import Box
from app.schemas.uploads.demand_maps import (
    DemandColumns,
    DemandMapOptions,
    DemandMapSummary,
    DemandRow,
    StoredDemandMap,
)
from app.schemas.uploads.files import Source
from app.schemas.uploads.layouts import bbox_edges
from app.services.context import Context
from app.services.uploads import datasets
from app.services.uploads.files import file_options, source_of, warnings_of
from app.services.uploads.stored_demand_maps import DEMAND_MAPS

_ROUND_THE_EARTH = 350


def add_demand_map(ctx: Context, data: bytes, options: DemandMapOptions) -> StoredDemandMap:
    wanted = MapOptions(
        CoordinateOptions(options.lat, options.lon, options.crs, options.order),
        box=Box(*bbox_edges(options.bbox)) if options.bbox else None,
        **options.model_dump(include={"count", "values", "shape", "band", "nodata"}),
    )
    found = read_demand_map(data, file_options(options), wanted)
    labels = found.table.labels if found.table else []
    summary = DemandMapSummary(
        kind=found.stored.kind,
        total=found.total,
        features=found.features,
        area_km2=found.area_km2,
        values=found.values,
        bounds=_bounds(found.extent),
        crs=found.crs,
        columns=DemandColumns(**{k: labels[c] for k, c in found.columns.items() if c is not None}),
        preview=[
            DemandRow(
                row=row,
                lon=float(wrap_longitude(np.array(lon))),
                lat=lat,
                count=count,
                area_km2=km2,
            )
            for row, lon, lat, count, km2 in found.preview
        ],
        suggestions={"count": [labels[c] for c in found.other_counts]}
        if found.other_counts
        else {},
        source=_source(found),
        warnings=warnings_of(found.notes),
    )
    return datasets.add(ctx, DEMAND_MAPS, options, summary, vars(found.stored))


def _bounds(extent: Floats) -> list[float]:
    west, south, east, north = bounds(np.column_stack([wrap_longitude(extent[:, 0]), extent[:, 1]]))
    if (east - west) % 360 > _ROUND_THE_EARTH:
        return [-180, south, 180, north]
    return [west, south, 180 if east == -180 != west else east, north]


def _source(found: DemandMap) -> Source:
    if found.table is not None:
        return source_of(found.table, found.rows_read)
    return Source(
        format="geotiff",
        encoding=None,
        separator=None,
        sheet=None,
        header_row=None,
        rows=found.rows_read,
    )
