"""The child process of `raster`: a GeoTIFF on standard input; its tiles, then one line of JSON.

Only the GTiff driver is tried, on a file in memory, in a process that can open nothing else.
"""

import json
import re
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.windows import Window

from app.codes import Fault, Warn
from app.core.arrays import Floats
from app.ingest.demand.raster_cells import Tally, looks_like_nodata
from app.ingest.demand.raster_grid import Pair, RasterGrid
from app.ingest.demand.raster_tiles import TILE, pack_tile
from app.ingest.formats.child import seal, serve
from app.ingest.formats.geo.crs import UNUSABLE, checked_crs
from app.ingest.notes import Note, choice, counted, oversized, quoted, refusal

_SETTINGS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_PAM_ENABLED": False,
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_CACHEMAX": 2**29,
}
_UNITS = {
    "density": re.compile(
        r"(per|/)[ _]?(km(\^?2|²)|(square|sq\.?)[ _]?(km|kilomet))|km\^?-2", re.I
    ),
    "count": re.compile(r"(per|/)[ _]?(pixel|(grid[ _-]?)?cell)", re.I),
}
_QUICK_CELLS = 2**24


def _work(request: dict[str, Any], data: bytes) -> Iterator[bytes]:
    warnings.simplefilter("ignore")
    with rasterio.Env(**_SETTINGS), rasterio.MemoryFile(data) as file:
        # Each library opens its database of coordinate systems here, and keeps it open.
        checked_crs(rasterio.CRS.from_epsg(2154).to_wkt())
        seal()
        with file.open(driver="GTiff") as image:
            try:
                yield from _convert(image, request)
            except rasterio.RasterioIOError as error:
                raise error.__cause__ or error from None


def _convert(image: Any, request: dict[str, Any]) -> Iterator[bytes]:
    band = _band(image, request["band"])
    whole, crs_name = _grid(image, request["crs"])
    low, high = _window(whole, request["bbox"], request["max_cells"])
    grid = whole.part(low, high)
    outline = grid.lonlat(*(np.linspace(0, size, 65) for size in grid.size)).reshape(-1, 2)
    if not len(outline := outline[np.isfinite(outline).all(axis=1)]):
        message = f"In {quoted(crs_name)} the raster is not on Earth. Set `crs`."
        raise refusal(Fault.wrong_crs, message, "crs")
    values, notes = _meaning(image, band, grid, request["values"])
    if values is None and grid.size.prod() > _QUICK_CELLS:
        raise _count_or_density("")

    tally, sizes = Tally(grid), []
    for top in range(0, grid.size[1], TILE):
        for left in range(0, grid.size[0], TILE):
            corner = np.array([left, top])
            window = Window(*(low + corner), *np.minimum(grid.size - corner, TILE))
            cells = _read(image, band, window, request["nodata"])
            areas = tally.add(cells, corner)
            tile = pack_tile(cells * areas if values == "density" else cells) if values else b""
            sizes.append(len(tile))
            yield tile
    notes += tally.checked()
    if values is None:
        raise _count_or_density(
            f" As counts they add up to {tally.as_count:,.0f}, and as densities to "
            f"{tally.as_density:,.0f}."
        )
    about = {
        "grid": [grid.size.tolist(), grid.affine.tolist(), grid.crs.to_wkt(), sizes],
        "crs": crs_name,
        "extent": outline.tolist(),
        "values": values,
        "total": tally.as_density if values == "density" else tally.as_count,
        "features": tally.cells,
        "area_km2": tally.area_km2,
        "preview": tally.preview(values == "density", int(low[1]) + 1),
        "notes": notes,
    }
    yield b"\n" + json.dumps(about).encode()


def _band(image: Any, wanted: int | None) -> int:
    colours = [colour.name for colour in image.colorinterp]
    bands = [band for band in image.indexes if colours[band - 1] != "alpha"]
    if wanted is None and len(bands) == 1:
        wanted = bands[0]
    if wanted not in image.indexes:
        message = f"The raster has {counted(image.count, 'band')}."
        if any(image.descriptions):
            named = (
                f"{i} is {quoted(text)}" for i, text in enumerate(image.descriptions, 1) if text
            )
            message += f" Of those, {', '.join(list(named)[:20])}."
        elif colours[:3] == ["red", "green", "blue"]:
            message += " They are marked as colours; a picture of a map holds no counts."
        raise choice(Fault.ambiguous_band, message, {"band": list(map(str, bands))})
    assert wanted is not None
    if "complex" in image.dtypes[wanted - 1]:
        raise refusal(Fault.unsupported_file, "The raster holds complex numbers, not counts.")
    return wanted


def _grid(image: Any, given: list[str] | None) -> tuple[RasterGrid, str]:
    """The grid, and the name of its system. `given` is the name and the WKT from the option."""
    affine = np.reshape(image.transform[:6], (2, 3))
    if image.transform.is_identity or not (
        np.isfinite(affine).all() and image.transform.determinant
    ):
        message = (
            "The TIFF does not say where its cells lie, and a world file (.tfw) is not read. "
            "Export it as a GeoTIFF."
        )
        raise refusal(Fault.unsupported_file, message)
    if given:
        name, crs = given[0], CRS.from_wkt(given[1])
    else:
        code = image.crs and image.crs.to_epsg()
        stated = checked_crs(f"EPSG:{code}" if code else image.crs and image.crs.to_wkt())
        if stated in (None, UNUSABLE):
            message = "The raster has no coordinate system that can be used. Set `crs` to its code."
            raise refusal(Fault.crs_required, message, "crs")
        crs = CRS(stated)
        name = crs.name if "[" in str(stated) else str(stated)
    if crs.is_projected and (np.abs(affine) <= [[0.5, 0.5, 360], [0.5, 0.5, 90]]).all():
        message = (
            f"The raster's coordinates look like degrees, not {quoted(name)}. Set `crs=EPSG:4326`."
        )
        raise refusal(Fault.wrong_crs, message, "crs")
    return RasterGrid(np.array([image.width, image.height]), affine, crs), name


def _window(grid: RasterGrid, box: list[list[float]] | None, most: int) -> tuple[Pair, Pair]:
    low, high = np.zeros(2, np.int64), grid.size
    if box is not None:
        windows = np.array(list(grid.windows(np.array(box))))
        if not len(windows):
            raise refusal(Fault.no_rows, "No cell of the raster lies in `bbox`.", "bbox")
        low, high = windows[:, 0].min(axis=0), windows[:, 1].max(axis=0)
    columns, rows = (high - low).tolist()
    if max(columns, TILE) * max(rows, TILE) > most:
        message = (
            f"{'`bbox` spans' if box else 'The raster has'} {columns:,} by {rows:,} cells; the "
            f"limit is {most:,} in all. Set `bbox` closely around your market."
        )
        raise oversized(message, Fault.too_many_cells, "bbox")
    return low, high


def _meaning(
    image: Any, band: int, grid: RasterGrid, given: str | None
) -> tuple[str | None, list[Note]]:
    """Counts or densities: as given, or as the band's unit says, or either for cells of 1 km²."""
    notes = []
    if image.colorinterp[band - 1].name == "palette":
        message = "The raster has a table of colours, so its values may be classes, not amounts."
        notes.append(Note(Warn.classes_assumed, message))
    tags = image.tags() | image.tags(band)
    units = [tags[key] for key in tags if key.lower() in ("unit", "units")]
    unit = " ".join(filter(None, [image.units[band - 1], *units, image.descriptions[band - 1]]))
    stated = [values for values, pattern in _UNITS.items() if pattern.search(unit)]
    if len(stated) == 1 and given != stated[0]:
        message = f"Read the cells as a {given or stated[0]}. The file calls them {quoted(unit)}."
        return given or stated[0], [*notes, Note(Warn.values_assumed, message)]
    areas = grid.cell_km2(*(np.linspace(0, size - 1, 9) for size in grid.size))
    known = areas[np.isfinite(areas)]
    is_one_km2 = known.size and (np.abs(known - 1) < 0.01).all()
    return given or ("count" if is_one_km2 else None), notes


def _count_or_density(totals: str) -> Exception:
    message = f"The cells could hold a count each, or a density per km².{totals}"
    return choice(Fault.ambiguous_values, message, {"values": ["count", "density"]})


def _read(image: Any, band: int, window: Window, nodata: float | None) -> Floats:
    raw = image.read(band, window=window, masked=True)
    cells: Floats = raw.astype(np.float64).filled(np.nan)
    if nodata is not None:
        cells[np.isclose(cells, nodata, rtol=1e-5 if raw.dtype.kind == "f" else 0, atol=0)] = np.nan
    elif raw.dtype.kind in "iu" and image.nodata is None and np.iinfo(raw.dtype).max in cells:
        raise looks_like_nodata(np.iinfo(raw.dtype).max)
    cells[np.isinf(cells)] = np.nan
    return cells * float(image.scales[band - 1]) + float(image.offsets[band - 1])


if __name__ == "__main__":
    sys.exit(serve(_work))
