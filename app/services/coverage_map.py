"""A layout's hit probability on a grid, for drawing."""

import numpy as np
import shapely

from app.core.arrays import Floats
from app.core.placement.rental_curves import request_mix
from app.schemas.coverage_map import CoverageMap, CoverageMapQuery, MapGrid, MapPoints, MapSites
from app.schemas.network import Network, RadioSetting
from app.services import notices
from app.services.context import Context
from app.services.network import resolve_network
from app.services.reply_inputs import given
from app.services.resolve import resolve_popularity
from app.services.stored_layouts import load_layout

_M_PER_KM = 1000.0
_KM_DECIMALS = 5
_DEGREE_DECIMALS = 7


def coverage_map(ctx: Context, id: str, query: CoverageMapQuery) -> CoverageMap:
    """Caches are filled as is best for the whole area; each cell shows what its users get."""
    from app.sim.layout.coverage_map import hit_grid  # numba loads only when a map is drawn

    layout = load_layout(ctx, id, None)
    popularity = resolve_popularity(ctx, query.catalogue, "")
    radio_fields = query.model_dump(include=set(RadioSetting.model_fields))
    network = resolve_network(ctx, Network(layout_id=id, **radio_fields), "")
    weights, presence = request_mix(
        network.curve, popularity, query.placement, query.cache_size, query.fraction
    )
    cell_m, x, y = _cell_centres(layout.area, query.resolution)
    users = np.stack(np.meshgrid(x, y), axis=-1)
    inside = shapely.contains_xy(shapely.Polygon(layout.area), users[..., 0], users[..., 1])
    hits = np.full(inside.shape, None)
    if inside.any():
        hits[inside] = hit_grid(layout.sites, users[inside], network.radio, weights, presence)
    return CoverageMap(
        layout_id=id,
        sites=MapSites(
            **_points(layout.sites, layout.sites_lonlat), in_area=layout.in_area.tolist()
        ),
        area=MapPoints(**_points(layout.area, layout.area_lonlat)),
        grid=MapGrid(
            cell_km=cell_m / _M_PER_KM, x_km=_km(x), y_km=_km(y), hit_probability=hits.tolist()
        ),
        hit_probability=float(np.sum(weights * network.curve.hit(presence))),
        inputs=given(query),
        warnings=network.warnings
        + notices.about_cache(query.cache, query.catalogue, popularity.videos),
    )


def _cell_centres(area: Floats, resolution: int) -> tuple[float, Floats, Floats]:
    low, high = area.min(axis=0), area.max(axis=0)
    cell_m = float((high - low).max() / resolution)
    counts = np.clip(np.ceil((high - low) / cell_m), 1, resolution)
    x, y = (
        middle + cell_m * (np.arange(count) - (count - 1) / 2)
        for middle, count in zip((low + high) / 2, counts, strict=True)
    )
    return cell_m, x, y


def _km(metres: Floats) -> list[float]:
    values: list[float] = (metres / _M_PER_KM).round(_KM_DECIMALS).tolist()
    return values


def _points(metres: Floats, lonlat: Floats) -> dict[str, list[float]]:
    lon, lat = lonlat.round(_DEGREE_DECIMALS).T.tolist()
    return {"x_km": _km(metres[:, 0]), "y_km": _km(metres[:, 1]), "lon": lon, "lat": lat}
