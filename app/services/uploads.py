"""A file's bytes to a stored layout, a stored catalogue or a list of retailers.

Nothing is stored until the whole file has been read, so a refused upload leaves no trace.
"""

import numpy as np

from app import limits
from app.ingest import reader
from app.ingest.count_columns import COUNT_ROWS
from app.ingest.counts import Counts, read_shares, read_views
from app.ingest.delimited import SINGLE_COLUMN
from app.ingest.layout import bounds, build_layout
from app.ingest.notes import Note
from app.ingest.positions import read_positions
from app.ingest.service_area import Box
from app.ingest.table import Table
from app.ingest.zipf import fit_zipf_exponent
from app.schemas import uploads as schemas
from app.schemas.common import Notice
from app.services.context import Context
from app.services.datasets import describe

_MOST_VIEWED = 5


def add_layout(ctx: Context, data: bytes, options: schemas.LayoutOptions) -> schemas.StoredLayout:
    found = read_positions(
        data, _file_options(options), options.lat, options.lon, options.crs, options.order
    )
    box = Box(*schemas.bbox_edges(options.bbox)) if options.bbox else None
    layout = build_layout(found.lonlat, found.rows, box)
    sites_in_area, labels = int(layout.in_area.sum()), found.table.labels
    summary = schemas.LayoutSummary(
        sites=len(layout.sites),
        sites_in_area=sites_in_area,
        area_km2=layout.area.km2,
        site_density=sites_in_area / layout.area.km2,
        bounds=bounds(layout.lonlat[layout.in_area]),
        crs=found.crs,
        columns=schemas.CoordinateColumns(
            lat=labels[found.columns.lat.column], lon=labels[found.columns.lon.column]
        ),
        source=_source(found.table, found.rows_read),
        warnings=_warnings(found.notes + layout.notes),
    )
    corners = layout.area.corners
    arrays = {
        "sites": layout.sites,
        "area": corners,
        "sites_lonlat": layout.lonlat,
        "area_lonlat": layout.area.plane.to_lonlat(corners),
        "in_area": layout.in_area,
    }
    record = ctx.store.layouts.add(options.name, summary.model_dump(mode="json"), arrays)
    return schemas.StoredLayout(**describe(record))


def add_catalogue(
    ctx: Context, data: bytes, options: schemas.CatalogueOptions
) -> schemas.StoredCatalogue:
    found = read_views(data, _file_options(options), options.title, options.count, options.repeats)
    views = found.counts
    summary = schemas.CatalogueSummary(
        videos=len(views),
        total_views=float(views.sum()),
        zipf_exponent=fit_zipf_exponent(views),
        most_viewed=[
            schemas.TopVideo(title=found.titles[i][: limits.MAX_NAME_LENGTH], views=views[i])
            for i in np.argsort(-views, kind="stable")[:_MOST_VIEWED]
        ],
        columns=_count_columns(found),
        source=_source(found.table, found.rows_read),
        warnings=_warnings(found.notes),
    )
    stored = summary.model_dump(mode="json")
    record = ctx.store.catalogues.add(options.name, stored, {"views": views})
    return schemas.StoredCatalogue(**describe(record))


def read_retailers(
    ctx: Context, data: bytes, options: schemas.RetailerOptions
) -> schemas.RetailerFile:
    """Nothing is stored; `ctx` is taken so that all three uploads are called alike."""
    found = read_shares(data, _file_options(options), options.title, options.count)
    return schemas.RetailerFile(
        retailers=[
            {"name": name, "share": share}
            for name, share in zip(found.titles, found.counts.tolist(), strict=True)
        ],
        columns=_count_columns(found),
        source=_source(found.table, found.rows_read),
        warnings=_warnings(found.notes),
    )


def _file_options(options: schemas.FileOptions) -> reader.FileOptions:
    return reader.FileOptions(**options.model_dump(include=set(schemas.FileOptions.model_fields)))


def _source(table: Table, rows: int) -> schemas.Source:
    grid = table.grid
    return schemas.Source(
        format=grid.format,
        encoding=table.encoding,
        separator=None if grid.separator == SINGLE_COLUMN else grid.separator,
        sheet=grid.sheet,
        header_row=table.header.row,
        rows=rows,
    )


def _count_columns(found: Counts) -> schemas.CountColumns:
    title, count, labels = found.columns.title, found.columns.count, found.table.labels
    return schemas.CountColumns(
        title=None if title is None else labels[title],
        count=COUNT_ROWS if count is None else labels[count],
    )


def _warnings(notes: list[Note]) -> list[Notice]:
    return [Notice(*note) for note in notes]
