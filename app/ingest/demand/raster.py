"""A GeoTIFF to a demand map. A child process reads it, tile by tile."""

import json

import numpy as np

from app.core.arrays import Floats
from app.ingest.demand.result import NARROW_IT, DemandMap, MapOptions, Previewed
from app.ingest.demand.stored import RasterMap
from app.ingest.formats.child import run_child
from app.ingest.notes import Note
from app.ingest.sites.projection import FileSystem
from app.ingest.sites.service_area import Box

MAX_CELLS = 250_000_000
MAX_STORED_BYTES = 128 * 2**20


def read_raster(data: bytes, options: MapOptions) -> DemandMap:
    system = FileSystem.named(options.coordinates.crs) if options.coordinates.crs else None
    request = {
        "band": options.band,
        "values": options.values,
        "nodata": options.nodata,
        "crs": system and [system.name, system.crs.to_wkt()],
        "bbox": options.box and _outline(options.box).tolist(),
        "max_cells": MAX_CELLS,
    }
    module = "app.ingest.demand.raster_process"
    output = run_child(module, request, data, "GeoTIFF", NARROW_IT, MAX_STORED_BYTES)
    end = output.rindex(b"\n")
    about = json.loads(output[end:])
    stored = RasterMap(
        size=np.array(about["size"]),
        affine=np.array(about["affine"]),
        crs_text=np.frombuffer(about["wkt"].encode(), np.uint8),
        tiles=np.frombuffer(output, np.uint8, end),
        tile_starts=np.cumsum([0, *about["tile_sizes"]]),
    )
    return DemandMap(
        stored,
        total=about["total"],
        features=about["cells"],
        area_km2=about["area_km2"],
        values=about["values"],
        extent=np.array(about["outline"]),
        crs=about["crs"],
        preview=[Previewed(*row) for row in about["preview"]],
        notes=[Note(*note) for note in about["notes"]],
        rows_read=about["size"][1],
    )


def _outline(box: Box) -> Floats:
    """Positions along the edges of a box, in order."""
    corners = np.array(
        [[0, box.south], [box.width, box.south], [box.width, box.north], [0, box.north]]
    )
    corners = corners + np.array([box.west, 0.0])
    return np.linspace(corners, np.roll(corners, -1, axis=0), 64, axis=1).reshape(-1, 2)
