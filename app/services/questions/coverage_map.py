"""A layout's hit probability on a grid, for drawing."""

import math

import numpy as np
import shapely

from app.core.arrays import Floats
from app.core.placement.caching import Mix
from app.schemas.questions.coverage_map import (
    CoverageMap,
    CoverageMapRequest,
    MapGrid,
    MapPoints,
)
from app.schemas.scenario.network import Network
from app.services.context import Context
from app.services.questions.coverage import resolve_places, resolve_rental
from app.services.questions.question import Question
from app.services.replies.inputs import given
from app.services.replies.tables import Table
from app.services.scenario.network import ResolvedNetwork
from app.services.uploads.stored_layouts import LayoutData, load_layout

_M_PER_KM = 1000.0
_KM_DECIMALS = 5
_DEGREE_DECIMALS = 7
_DEMAND_DECIMALS = 4


def coverage_map(ctx: Context, query: CoverageMapRequest) -> CoverageMap:
    """Caches are filled as is best for the whole area; each cell shows what its users get."""
    layout = load_layout(ctx, query.layout_id)
    rental = resolve_rental(ctx, query, query.bitrate_mbps)
    fields = {name: value for name, value in given(query).items() if name in Network.model_fields}
    network = resolve_places(ctx, Network(**fields), query)
    mix = rental.caching.mix(network.curve, query.fraction)
    hits = network.curve.hit(mix.presence)
    assert network.layout_used is not None
    return CoverageMap(
        layout_id=layout.id,
        sites={
            **_points(layout.sites, layout.sites_lonlat),
            "in_area": layout.in_area.tolist(),
            "equipped": network.ground.with_cache.tolist(),
            "label": layout.labels,
        },
        area=_points(layout.area, layout.area_lonlat),
        grid=_grid(layout, network, mix, query.resolution),
        hit_probability=float(np.sum(mix.requests * hits)),
        byte_hit_probability=float(np.sum(mix.bytes * hits)) if rental.counts_bytes else None,
        layout=network.layout_used,
        inputs={name: value for name, value in given(query).items() if name != "layout_id"},
        warnings=network.warnings + rental.warnings,
    )


def _grid(layout: LayoutData, network: ResolvedNetwork, mix: Mix, resolution: int) -> MapGrid:
    cell_m, x, y = _cell_centres(layout.area, resolution)
    users = np.stack(np.meshgrid(x, y), axis=-1)
    inside = shapely.contains_xy(shapely.Polygon(layout.area), users[..., 0], users[..., 1])
    hits, demand, error = np.full(inside.shape, None), None, 0.0
    if inside.any():
        hits[inside], error = network.method.hits_at(network.model, users[inside], mix)
    if field := network.ground.users.field:
        cells = layout.area_km2 * (_M_PER_KM / cell_m) ** 2
        demand = np.full(inside.shape, None)
        demand[inside] = (field.cell_shares(x, y, cell_m)[inside] * cells).round(_DEMAND_DECIMALS)
    return MapGrid(
        cell_km=cell_m / _M_PER_KM,
        x_km=_km(x),
        y_km=_km(y),
        hit_probability=hits.tolist(),
        numerical_error=error,
        demand=None if demand is None else demand.tolist(),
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


def _points(metres: Floats, lonlat: Floats) -> MapPoints:
    lon, lat = lonlat.round(_DEGREE_DECIMALS).T.tolist()
    return {"x_km": _km(metres[:, 0]), "y_km": _km(metres[:, 1]), "lon": lon, "lat": lat}


def _table(result: CoverageMap) -> Table:
    """A row for each cell of the service area."""
    grid = result["grid"]
    hits, demand = grid["hit_probability"], grid["demand"]
    rows = (
        (x, y, hit, demand and demand[row][column])
        for row, y in enumerate(grid["y_km"])
        for column, x in enumerate(grid["x_km"])
        if (hit := hits[row][column]) is not None
    )
    return Table(["x_km", "y_km", "hit_probability", "demand"], rows)


COVERAGE_MAP = Question(CoverageMapRequest, CoverageMap, coverage_map, lambda _: math.inf, _table)
