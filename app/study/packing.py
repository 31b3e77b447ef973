"""A file, as it was read, in a study's document. What comes from a document is checked first."""

import base64
import math
import re
import zlib
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app import limits
from app.schemas.studies import PackedArray
from app.services.uploads.datasets import Arrays

Summary = Mapping[str, Any]
Rule = Callable[[NDArray[Any]], Any]


def pack(array: NDArray[Any]) -> dict[str, Any]:
    data = base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()
    return {"type": array.dtype.str, "shape": list(array.shape), "data": data}


def packed_bytes(packed: PackedArray) -> int:
    return math.prod(packed.shape) * np.dtype(packed.type).itemsize


def unpack(packed: PackedArray) -> NDArray[Any]:
    data = _expanded(base64.b64decode(packed.data, validate=True), packed_bytes(packed))
    return np.frombuffer(data, packed.type).reshape(packed.shape)


def _expanded(data: bytes, size: int) -> bytes:
    stream = zlib.decompressobj()
    found = stream.decompress(data, size + 1)
    _require(len(found) == size and stream.eof, "an array is not as long as its shape says")
    return found


def check(noun: str, summary: Summary, arrays: Arrays) -> None:
    """Raise ValueError unless a reader could have made this. The kernels check no index."""
    checks = {"layout": _layout, "catalogue": _catalogue, "demand map": _demand_map}
    unchecked = dict(arrays)
    checks[noun](summary, _Taker(unchecked))
    _require(not unchecked, f"it has arrays that a {noun} has not")


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


class _Taker:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays

    def has(self, name: str) -> bool:
        return name in self._arrays

    def __call__(self, name: str, kind: str, *shape: int, rule: Rule = np.isfinite) -> NDArray[Any]:
        """An array whose every entry keeps the rule. -1 in the shape stands for any length."""
        _require(self.has(name), f"its {name} are missing")
        array = self._arrays.pop(name)
        fits = array.ndim == len(shape) and all(
            wanted in (-1, length) for wanted, length in zip(shape, array.shape, strict=True)
        )
        _require(array.dtype.str == kind and fits and np.all(rule(array)), f"its {name} are wrong")
        return array

    def starts(self, name: str, runs: int, end: int, least: int = 0, kind: str = "<i8") -> Any:
        """Where each run begins in another array of the length `end`; -1 allows any number."""
        found = self(name, kind, runs + 1 or -1, rule=lambda at: (at >= 0) & (at <= end))
        lengths = np.diff(found.astype(np.int64))
        is_whole = found.size and found[0] == 0 and found[-1] == end
        _require(is_whole and np.all(lengths >= least), f"its {name} are wrong")
        return found


def _within(least: float, most: float, or_blank: bool = False) -> Rule:
    return lambda values: ((values >= least) & (values <= most)) | (or_blank & np.isnan(values))


def _on_earth(lonlat: NDArray[Any]) -> Any:
    return np.abs(lonlat) <= (720, 91)


_WEIGHT, _METRES = _within(0, 1e200), _within(-3e7, 3e7)


def _layout(summary: Summary, take: _Taker) -> None:
    import shapely

    from app.ingest.sites.details.backhaul import MOST_PER_GB
    from app.ingest.sites.details.sectors import MAX_SECTORS

    count, area = len(take("sites", "<f8", -1, 2, rule=_METRES)), take("area", "<f8", -1, 2)
    _require(count == summary["sites"] <= limits.MAX_SITES, "its sites are not those it counts")
    take("sites_lonlat", "<f8", count, 2, rule=_on_earth)
    take("area_lonlat", "<f8", len(area), 2, rule=_on_earth)
    inside = take("in_area", "|b1", count, rule=lambda flags: flags.view(np.uint8) < 2)
    _require(len(area) > 2 and _METRES(area).all() and inside.any(), "it has no service area")
    km2 = shapely.Polygon(area).area / 1e6
    stated = summary["area_km2"], summary["site_density"] * km2
    _require(np.allclose(stated, (km2, inside.sum()), 1e-6, 0), "its area or density was changed")
    for name in filter(take.has, ("heights_m", "powers_w")):
        take(name, "<f8", count, rule=_within(1e-30, 1e30, or_blank=True))
    if take.has("traffic"):
        _require(take("traffic", "<f8", count, rule=_WEIGHT)[inside].any(), "it has no traffic")
    if take.has("backhaul_costs") or summary["columns"].get("backhaul_cost"):
        take("backhaul_costs", "<f8", count, rule=_within(0, MOST_PER_GB, or_blank=True))
    if take.has("azimuths_deg"):
        offsets = take.starts("sector_offsets", count, len(take("azimuths_deg", "<f8", -1)))
        _require(np.diff(offsets).max() <= MAX_SECTORS, "a site has too many sectors")
    if take.has("label_lines"):
        labels = take("label_lines", "|u1", -1).tobytes().decode().split("\n")
        _require(len(labels) == len(set(labels)) == count, "its labels are wrong")


def _catalogue(summary: Summary, take: _Taker) -> None:
    views = take("views", "<f8", summary["videos"], rule=_WEIGHT)
    _require(views.any() and len(views) <= limits.MAX_VIDEOS, "its views are wrong")
    for name in filter(take.has, ("sizes_gb", "durations_s")):
        take(name, "<f8", len(views), rule=_within(1e-30, 1e30))
    if take.has("title_bytes"):
        text = take("title_bytes", "|u1", -1)
        text.tobytes().decode()
        starts = take.starts("title_offsets", len(views), len(text), kind="<u4")
        _require((text[starts[starts < len(text)]] >> 6 != 2).all(), "a title is cut in a letter")
    if kept := summary.get("history"):
        _history(kept, len(views), take)


def _history(kept: Summary, videos: int, take: _Taker) -> None:
    """Rows without a date are left out of it, so it need not add up to the views."""
    days, period, is_log = kept["days"], kept["period_days"], kept["is_request_log"]
    counts = days, period, 1 if kept.get("top_titles") is None else kept["top_titles"]
    are_counts = all(type(count) is int and count > 0 for count in counts)
    _require(are_counts and type(is_log) is bool, "its summary is wrong")
    entries = len(take("history_videos", "<u4", -1, rule=lambda places: places < videos))
    if not is_log:
        take("history_views", "<f8", entries, rule=lambda views: (views > 0) & _WEIGHT(views))
    steps = take("history_steps", "<i8", -1, rule=_within(0, limits.MAX_HISTORY_DAYS))
    are_rising = steps.size and steps[0] == 0 and np.all(np.diff(steps) > 0)
    _require(are_rising, "its history_steps are wrong")
    take.starts("history_starts", len(steps), entries)
    # The limit is on the dates, and the last period reaches beyond its own.
    covered = (int(steps[-1]) + 1) * period
    _require(days == covered <= 2 * limits.MAX_HISTORY_DAYS, "its days are not those it counts")


def _demand_map(summary: Summary, take: _Taker) -> None:
    _require(summary["total"] > 0 and len(summary["bounds"]) == 4, "its summary is wrong")
    if summary["kind"] == "raster":
        return _raster(take)
    count = len(take("weights", "<f8", -1, rule=_WEIGHT))
    if summary["kind"] == "points":
        take("lonlat", "<f8", count, 2, rule=_on_earth)
    else:
        corners = take("corners", "<f8", -1, 2, rule=_on_earth)
        rings = take.starts("ring_starts", -1, len(corners), least=4)
        take.starts("polygon_starts", count, len(rings) - 1, least=1)
    return _require(count, "it is empty")


def _raster(take: _Taker) -> None:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    from app.ingest.demand.raster import MAX_CELLS
    from app.ingest.demand.raster_tiles import TILE

    size = take("size", "<i8", 2, rule=_within(1, MAX_CELLS))
    affine, tiles = take("affine", "<f8", 2, 3), take("tiles", "|u1", -1)
    _require(size.prod() <= MAX_CELLS and np.linalg.det(affine[:, :2]), "its grid is wrong")
    starts = take.starts("tile_starts", int(np.prod(-(-size // TILE))), len(tiles))
    for start, end in pairwise(starts):
        if start < end:
            cells = np.frombuffer(_expanded(tiles[start:end].tobytes(), 4 * TILE**2), "<f4")
            _require(not (np.isinf(cells) | (cells < 0)).any(), "its cells are wrong")
    wkt = take("crs_text", "|u1", -1).tobytes().decode()
    names_a_path = re.search(
        r"(?i)(parameterfile|grids|(file|init|model) *=)[^\]]{0,999}[/\\]", wkt
    )
    _require(len(wkt) < 1e5 and not names_a_path, "its coordinate system names a file")
    try:
        Transformer.from_crs(CRS.from_wkt(wkt), 4326)
    except ProjError:
        raise ValueError("its coordinate system is unknown") from None
