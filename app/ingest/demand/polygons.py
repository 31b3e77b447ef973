"""A table of weighted polygons to a demand map."""

import io
from dataclasses import fields, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from app.codes import Fault, Warn
from app.core.arrays import Floats, Indices
from app.ingest.demand.result import PREVIEWED, DemandMap, MapOptions, Previewed, Values
from app.ingest.demand.stored import PolygonMap
from app.ingest.demand.weights import DENSITY, checked_total, read_weights, weight_column
from app.ingest.formats.child import run_child
from app.ingest.notes import Note, RowNumbers, choice, counted, left_out, quoted, refusal, row_list
from app.ingest.sites.projection import FileSystem, wrap_longitude
from app.ingest.sites.service_area import Box
from app.ingest.tables.table import FileTable

MAX_CORNERS = 6_000_000

_SHAPELESS_SHARE = 0.1
_OVERLAPPING_SHARE = 0.1
_ADVICE = "Keep your market with `where`, or export only that part."

Arrays = dict[str, NDArray[Any]]


def read_polygons(table: FileTable, shape: int, options: MapOptions) -> DemandMap:
    points = {c for c, name in enumerate(table.names) if name.startswith("geometry.")}
    weight = weight_column(table, options.count, {shape, *points}, are_points=False)
    values = _meaning(table, weight.column, options.values)
    found = table.read([shape] if weight.column is None else [shape, weight.column])
    notes = [*table.notes, *weight.notes, *found.notes]
    # A feature that also has several points has a row for each, and its shape in the first.
    first = np.unique(found.rows, return_index=True)[1]
    rows, texts = found.rows[first], found.cells[shape].gather(first)
    cells = None if weight.column is None else found.cells[weight.column].gather(first)
    weights = read_weights(table, cells, rows, options.nodata, notes)

    chosen = options.coordinates.system
    system = chosen or FileSystem.declared_by(table.grid)
    request = {"wkt": system and system.crs.to_wkt(), "is_chosen": bool(chosen)}
    lines = texts.str.replace_all("\n", " ", literal=True).str.join("\n").item().encode()
    module = "app.ingest.demand.polygons_process"
    output = run_child(module, request | {"max_corners": MAX_CORNERS}, lines, "map", _ADVICE)
    with np.load(io.BytesIO(output)) as archive:
        made: Arrays = dict(archive)
    if made["srid"]:
        system = FileSystem.named(str(made["srid"]))
    _check_place(system, made["middle"])

    # So far each piece's weight is its size in km².
    pieces, owner = PolygonMap(*(made[field.name] for field in fields(PolygonMap))), made["owner"]
    km2 = np.bincount(owner, pieces.weights, len(rows)).astype(np.float64)
    notes += _shape_notes(made, rows, km2, weights, is_named=options.shape is not None)
    used = (km2 > 0) & ~np.isnan(weights)
    if options.box:
        used &= np.bincount(owner, _touches(pieces, options.box), len(rows)) > 0
        if not used.any():
            raise refusal(Fault.no_rows, "No polygon of the map lies in `bbox`.", "bbox")
    weights = weights * km2 if values == "density" else weights
    total, kept = checked_total(weights[used]), np.flatnonzero(used[owner])
    stored = pieces if len(kept) == len(owner) else pieces.only(kept)
    owner = owner[kept]
    return DemandMap(
        replace(stored, weights=stored.weights * weights[owner] / km2[owner]),
        total=total,
        features=int(used.sum()),
        area_km2=float(km2[used].sum()),
        values=values,
        extent=np.vstack(stored.boxes()),
        crs=system.name if system else "EPSG:4326",
        preview=[
            Previewed(
                int(rows[i]), *_inner_point(stored, np.flatnonzero(owner == i)), weights[i], km2[i]
            )
            for i in np.flatnonzero(used)[:PREVIEWED]
        ],
        notes=notes,
        rows_read=len(rows),
        table=table,
        columns={"count": weight.column, "shape": shape},
        other_counts=weight.others,
    )


def _meaning(table: FileTable, column: int | None, given: Values | None) -> Values:
    name = "" if column is None else table.names[column]
    if given is None and (DENSITY.within(name) or "km" in name.casefold()):
        message = f"{quoted(name)} could hold a count for each polygon, or a density per km²."
        raise choice(Fault.ambiguous_values, message, {"values": ["density", "count"]})
    return given or "count"


def _check_place(system: FileSystem | None, middle: Floats) -> None:
    if system is None or system.is_local or system.crs.is_geographic:
        return
    if (np.abs(middle) <= (360, 90)).all() or not system.covers(middle):
        message = (
            f"The polygons lie around {middle[0]:.10g}, {middle[1]:.10g}, which is no likely place "
            f"in {quoted(system.name)}. Check `crs`; degrees are EPSG:4326."
        )
        raise refusal(Fault.wrong_crs, message, "crs")


def _shape_notes(
    made: Arrays, rows: RowNumbers, km2: Floats, weights: Floats, is_named: bool
) -> list[Note]:
    lost = km2 == 0
    share = np.nansum(weights[lost]) / max(np.nansum(weights), 1e-300)
    if share > _SHAPELESS_SHARE and not is_named:
        message = (
            f"{share:.0%} of the weight is in rows without a polygon that can be read: "
            f"{row_list(rows[lost])}. A map is made of polygons or of points. To leave those "
            "rows out, set `shape`. To read the points, set `lat` and `lon`."
        )
        raise refusal(Fault.unreadable_shapes, message, "shape")
    reason = f"without a polygon that can be read, and with them {share:.1%} of the weight"
    notes = left_out(Warn.missing_shapes, rows[lost], reason)
    if len(mended := rows[made["repaired"]]):
        message = f"Mended {counted(len(mended), 'invalid outline')}: {row_list(mended)}."
        notes.append(Note(Warn.shapes_repaired, message))
    if made["is_simplified"]:
        message = "Simplified the outlines, which moves at most 1% of each polygon's area."
        notes.append(Note(Warn.shapes_simplified, message))
    if made["overlapping"] > _OVERLAPPING_SHARE:
        message = (
            f"About {made['overlapping']:.0%} of the polygons overlap others, and there their "
            "weights add up. If the file has districts and their totals, or several years, keep "
            "one set with `where`."
        )
        notes.append(Note(Warn.overlapping_shapes, message))
    return notes


def _touches(pieces: PolygonMap, box: Box) -> NDArray[np.bool_]:
    low, high = pieces.boxes()
    gap = wrap_longitude((low[:, 0] + high[:, 0] - box.width) / 2 - box.west)
    across = np.abs(gap) <= (high[:, 0] - low[:, 0] + box.width) / 2
    return np.asarray(across & (low[:, 1] <= box.north) & (high[:, 1] >= box.south))


def _inner_point(stored: PolygonMap, pieces: Indices) -> tuple[float, float]:
    largest = pieces[[stored.weights[pieces].argmax()]]
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(stored.polygons(largest)))[0]
    return lon, lat
