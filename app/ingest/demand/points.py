"""A table of weighted points to a demand map."""

import numpy as np

from app.codes import Fault
from app.ingest.demand.result import PREVIEWED, DemandMap, MapOptions, Previewed
from app.ingest.demand.stored import PointMap
from app.ingest.demand.weights import checked_total, read_weights, weight_column
from app.ingest.notes import refusal
from app.ingest.sites.positions import coordinate_columns, locate
from app.ingest.tables.table import FileTable


def read_points(table: FileTable, options: MapOptions) -> DemandMap:
    if options.values == "density":
        message = (
            "A point has no area, so its weight is a count. Densities on a regular grid of points "
            "can be read as counts, since only their proportions matter: leave out `values`."
        )
        raise refusal(Fault.invalid_input, message, "values")
    columns = coordinate_columns(table, options.coordinates)
    weight = weight_column(table, options.count, set(columns.all), are_points=True)
    found = locate(columns, options.coordinates, [] if weight.column is None else [weight.column])
    notes = found.notes + weight.notes
    cells = next(iter(found.cells.values()), None)
    weights = read_weights(table, cells, found.rows, options.nodata, notes)
    # The points of one feature share its row, and its weight.
    weights /= np.bincount(found.rows)[found.rows]
    kept = ~np.isnan(weights)
    if options.box:
        kept &= options.box.contains(found.lonlat)
        if not kept.any():
            raise refusal(Fault.no_rows, "No point of the map lies in `bbox`.", "bbox")
    lonlat, weights, rows = found.lonlat[kept], weights[kept], found.rows[kept]
    first = zip(rows[:PREVIEWED].tolist(), lonlat, weights, strict=False)
    return DemandMap(
        PointMap(lonlat, weights),
        total=checked_total(weights),
        features=len(weights),
        area_km2=None,
        values="count",
        extent=lonlat,
        crs=found.crs,
        preview=[Previewed(row, lon, lat, count) for row, (lon, lat), count in first],
        notes=notes,
        rows_read=found.rows_read,
        table=table,
        columns={"count": weight.column, "lat": columns.lat.column, "lon": columns.lon.column},
        other_counts=weight.others,
    )
