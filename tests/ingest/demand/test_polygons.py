import json

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from app.ingest.demand import polygons, polygons_process
from app.ingest.sites.service_area import Box
from tests.ingest.demand.maps import cut, demand, km2
from tests.ingest.files import notes, refused
from tests.ingest.geo_files import geojson

HOLED = shapely.box(10, 60, 10.4, 60.2).difference(shapely.box(10.1, 60.05, 10.2, 60.1))
ISLANDS = shapely.box(11, 60, 11.1, 60.1).union(shapely.box(11, 61, 11.3, 61.1))


def table(*rows, header="people,outline"):
    quoted = [(count, str(shape).replace('"', '""')) for count, shape in rows]
    return "\n".join([header, *(f'{count},"{shape}"' for count, shape in quoted)])


def in_lambert(shape):
    return shapely.transform(
        shape, Transformer.from_crs(4326, 3035, always_xy=True).transform, interleaved=False
    )


def rings(shape):
    outlines = shapely.get_rings(shapely.get_parts(shape))
    return json.dumps({"rings": [list(ring.coords) for ring in outlines]})


@pytest.mark.parametrize(
    "spell",
    [
        str,
        shapely.to_geojson,
        rings,
        lambda shape: shape.wkb_hex,
        lambda shape: shapely.force_3d(shape).wkb_hex.lower(),
        lambda shape: f"SRID=3035;{in_lambert(shapely.segmentize(shape, 0.01))}",
    ],
)
def test_every_spelling_gives_true_areas_and_even_densities(spell):
    found = demand(table((600, spell(HOLED)), (400, spell(ISLANDS))))
    assert (found.total, found.features) == (1000, 2)
    assert [row.area_km2 for row in found.preview] == pytest.approx(
        [km2(HOLED), km2(ISLANDS)], 1e-5
    )
    assert cut(found, 11.1, 61.05, 1000).pieces.weights.sum() == pytest.approx(
        400 * 4 / km2(ISLANDS), 1e-4
    )
    assert cut(found, 10.15, 60.075, 1000).covered == 0


def test_geojson_asks_which_number_is_the_weight():
    data = geojson([HOLED, ISLANDS], id=[1, 2], shops=[3, 4], nb_pop=[10, 0], Shape_Area=[5, 6])
    assert refused(demand, data).extra["candidates"] == {"count": ["nb_pop", "shops", "rows"]}
    found = demand(data, count="nb_pop")
    assert (found.total, found.features) == (10, 2)
    assert cut(found, 11.1, 61.05, 1000).covered == 1
    assert demand(data, count="rows", where=["id=2"]).total == 1


def test_a_density_is_asked_about_and_multiplied_by_the_area():
    data = table((50, HOLED), header="pop_density,wkt")
    assert refused(demand, data).extra["candidates"] == {"values": ["density", "count"]}
    assert demand(data, values="density").total == pytest.approx(50 * km2(HOLED), 1e-6)


def test_an_intricate_outline_is_split_without_moving_weight(monkeypatch):
    angles = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    radii = 1000 + 300 * np.sin(40 * angles)
    star = shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    expected = 100 * star.intersection(shapely.box(-800, -800, 800, 800)).area / star.area
    data = geojson([star], users=[100])
    found = demand(data, crs="local")
    assert len(found.stored.weights) > 10
    assert cut(found, 0, 0, 800).pieces.weights.sum() == pytest.approx(expected, 1e-5)

    monkeypatch.setattr(polygons_process, "_DETAILED_CORNERS", 1000)
    found = demand(data, crs="local")
    assert "shapes_simplified" in notes(found)
    assert cut(found, 0, 0, 800).pieces.weights.sum() == pytest.approx(expected, 0.005)
    monkeypatch.setattr(polygons, "MAX_CORNERS", 100)
    assert refused(demand, data, crs="local").code == "too_many_corners"


def test_a_polygon_across_the_antimeridian_stays_small():
    found = demand(table((9, "POLYGON ((179.9 -17, -179.9 -17, -179.9 -16.9, 179.9 -16.9))")))
    assert found.area_km2 == pytest.approx(km2(shapely.box(0, -17, 0.2, -16.9)), 1e-6)
    assert cut(found, -179.99, -16.95, 30_000).pieces.weights.sum() == pytest.approx(9)


def test_faulty_rows_are_mended_or_accounted_for():
    bow_tie = "POLYGON ((3 3, 4 4, 4 3, 3 4, 3 3))"
    found = demand(table((95, bow_tie), (5, "POLYGON ((1 1, 2"), ("", HOLED), (-9999, ISLANDS)))
    assert (found.total, found.features) == (95, 1)
    assert found.area_km2 == pytest.approx(km2(shapely.box(3, 3, 4, 4)) / 2, 1e-3)
    assert "5.0% of the weight: row 3" in notes(found)["missing_shapes"]
    assert {"shapes_repaired", "missing_counts", "negative_counts"} < set(notes(found))

    mixed = table((50, HOLED), (50, "POINT (1 2)"))
    assert "50% of the weight" in refused(demand, mixed).detail
    assert demand(mixed, shape="outline").total == 50


def test_districts_with_their_total_get_a_warning():
    halves = [(1, shapely.box(x, 0, x + 1, 1)) for x in (3, 4)]
    assert not demand(table(*halves)).notes
    assert "overlapping_shapes" in notes(demand(table(*halves, (2, shapely.box(3, 0, 5, 1)))))


def test_the_system_must_fit_the_numbers():
    metres = table((1, in_lambert(HOLED)))
    assert refused(demand, metres).code == "crs_required"
    assert demand(metres, crs="EPSG:3035").preview[0].lat == pytest.approx(60.1, abs=0.1)
    assert refused(demand, table((1, HOLED)), crs="EPSG:3035").code == "wrong_crs"


def test_bbox_keeps_whole_polygons():
    found = demand(table((600, HOLED), (400, ISLANDS)), box=Box(11, 61, 12, 62))
    assert found.total == found.stored.weights.sum() == pytest.approx(400)
