"""A GeoTIFF to a demand map. A child process reads it, tile by tile."""

import json

import numpy as np

from app.codes import Warn
from app.core.arrays import Floats
from app.ingest.demand.result import NARROW_IT, DemandMap, MapOptions, Previewed
from app.ingest.demand.stored import RasterMap
from app.ingest.formats.child import run_child
from app.ingest.notes import Note
from app.ingest.sites.service_area import Box

MAX_CELLS = 250_000_000
MAX_STORED_BYTES = 128 * 2**20


def read_raster(data: bytes, options: MapOptions) -> DemandMap:
    system = options.coordinates.system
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
    size, affine, wkt, tile_sizes = about.pop("grid")
    stored = RasterMap(
        size=np.array(size),
        affine=np.array(affine),
        crs_text=np.frombuffer(wkt.encode(), np.uint8),
        tiles=np.frombuffer(output, np.uint8, end),
        tile_starts=np.cumsum([0, *tile_sizes]),
    )
    about["extent"] = np.array(about["extent"])
    about["preview"] = [Previewed(*row) for row in about["preview"]]
    about["notes"] = [Note(Warn(code), message) for code, message in about["notes"]]
    return DemandMap(stored, rows_read=size[1], **about)


def _outline(box: Box) -> Floats:
    """Positions along the edges of a box, in order."""
    corners = np.array(
        [[0, box.south], [box.width, box.south], [box.width, box.north], [0, box.north]]
    )
    corners = corners + np.array([box.west, 0.0])
    return np.linspace(corners, np.roll(corners, -1, axis=0), 64, axis=1).reshape(-1, 2)
