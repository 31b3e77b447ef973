import numpy as np
import pytest
import shapely
from pyproj import Transformer

from app.ingest.demand import clipping, raster
from app.ingest.sites.service_area import Box
from app.sim.layout.demand import UserField
from app.sim.layout.users import lattice
from tests.ingest.demand.maps import cut, demand, km2
from tests.ingest.files import notes, refused, zipped
from tests.ingest.geo_files import geotiff

ONES = np.ones((300, 300), np.float32)


@pytest.mark.parametrize("step", [0.001, 0.05])
def test_a_density_in_degrees_is_weighed_by_true_areas(step):
    found = demand(geotiff(7 * ONES, 10, 65, step), values="density")
    area = km2(shapely.box(10, 65 - 300 * step, 10 + 300 * step, 65))
    assert (found.total, found.area_km2) == pytest.approx((7 * area, area), rel=1e-5)
    assert found.preview[1][:3] == pytest.approx((1, 10 + 1.5 * step, 65 - step / 2))


@pytest.mark.parametrize(
    ("crs", "lon", "lat", "step", "turn"),
    [
        ("EPSG:3857", 18, 60, 200, 0),
        ("EPSG:32633", 18, 60, 100, 25),
        ("ESRI:54009", 100, 40, 250, 0),
        ("EPSG:2263", -74, 40.7, 300, 0),
        ("+proj=laea +lat_0=40 +lon_0=3 +ellps=GRS80", 2, 41, 100, 0),
        ("EPSG:4326", 180, -17, 0.002, 0),
        ("EPSG:4326", 300, -17, 0.002, 0),
    ],
)
def test_an_even_density_gives_the_areas_size_in_any_system(crs, lon, lat, step, turn):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    data = geotiff(5 * ONES, x - 150 * step, y + 150 * step, step, crs, turn=turn)
    part = cut(demand(data, values="density"), (lon + 180) % 360 - 180, lat, 2000)
    assert (part.pieces.weights.sum(), part.covered) == pytest.approx((5 * 16, 1), rel=1e-4)


def test_an_area_on_the_seam_of_a_world_map_gets_both_sides():
    found = demand(geotiff(np.ones((180, 360)), -180, 90, 1), values="density")
    assert found.total == pytest.approx(510_065_622, rel=1e-4)
    assert cut(found, 179.9, -17, 50_000).pieces.weights.sum() == pytest.approx(10_000, rel=1e-3)


def test_users_stand_in_the_right_cells_across_tiles():
    cells = np.zeros((600, 600), np.int16)
    cells[255, 256], cells[300, 250], cells[0, 0] = 1, 3, 99
    found = demand(geotiff(cells, -25_600, 25_600, 100, None), values="count", crs="local")
    users = UserField.of(cut(found, 0, 0, 10_000).pieces).place(*lattice(400))
    places, counts = np.unique(users // 100, axis=0, return_counts=True)
    assert (places.tolist(), counts.tolist()) == ([[-6, -45], [0, 0]], [300, 100])


def test_nodata_scale_and_offset():
    cells = np.array([[10, 20], [65535, 0]], np.uint16)
    data = geotiff(cells, 0.5, 1, 0.01, nodata=65535, scales=[0.5], offsets=[1])
    found = demand(zipped({"map.tif": data, "readme.txt": "People"}), values="count")
    assert (found.total, found.features) == (6 + 11 + 1, 3)
    assert cut(found, 0.51, 0.99, 500).covered == pytest.approx(0.75, abs=1e-3)


def test_an_undeclared_marker_is_never_counted():
    for marker in (np.uint16(65535), np.float32(3.4028235e38)):
        data = geotiff(np.array([[4, marker]], marker.dtype), 3, 4, 0.01)
        (offer,) = refused(demand, data, values="count").extra["candidates"]["nodata"]
        assert demand(data, values="count", nodata=float(offer)).total == 4
    found = demand(geotiff([[4.0, -9999, np.nan]], 3, 4, 0.01), values="count")
    assert (found.total, found.features) == (4, 1)
    assert "-9999" in notes(found)["negative_cells"]
    anomalies = geotiff([[4.0, -2, -1]], 3, 4, 0.01)
    assert refused(demand, anomalies, values="count").code == "negative_counts"


def test_counts_or_densities_are_asked_unless_evident():
    error = refused(demand, geotiff(ONES[:10, :10], 4e6, 3e6, 100, "EPSG:3035"))
    assert error.extra["candidates"] == {"values": ["count", "density"]}
    assert "add up to 100, and as densities to 1." in error.detail
    assert demand(geotiff(ONES[:10, :10], 4e6, 3e6, 1000, "EPSG:3035")).total == 100
    labelled = geotiff(ONES[:10, :10], 4e6, 3e6, 100, "EPSG:3035", units=["people per km²"])
    assert demand(labelled).total == pytest.approx(1)
    assert "per km²" in notes(demand(labelled, values="count"))["values_assumed"]


def test_bands_are_offered():
    data = geotiff([[[1.0]], [[2.0]]], 3, 4, 0.01, descriptions=["day", "night"])
    assert '2 is "night"' in refused(demand, data, values="count").detail
    assert demand(data, values="count", band=2).total == 2
    assert refused(demand, data, values="count", band=3).extra["candidates"] == {"band": ["1", "2"]}


def test_bbox_brings_a_large_raster_within_the_limit(monkeypatch):
    monkeypatch.setattr(raster, "MAX_CELLS", 70_000)
    data = geotiff(np.arange(90_000.0).reshape(300, 300), 10, 50, 0.01)
    assert refused(demand, data, values="count").code == "too_many_cells"
    found = demand(data, values="count", box=Box(11.005, 48.98, 11.02, 49))
    assert found.total == 30_100 + 30_101 + 30_400 + 30_401
    assert found.preview[0][:4] == pytest.approx((101, 11.005, 48.995, 30_100))
    assert refused(demand, data, values="count", box=Box(0, 0, 1, 1)).code == "no_rows"


def test_a_large_window_is_merged_without_losing_weight(monkeypatch):
    monkeypatch.setattr(clipping, "MAX_WINDOW_CELLS", 10_000)
    cells = np.random.default_rng(0).random((301, 299))
    found = demand(geotiff(cells, -1500, 1500, 10, None), values="count", crs="local")
    part = cut(found, 0, 0, 2000)
    assert part.pieces.weights.sum() == pytest.approx(cells.sum())
    assert part.covered == pytest.approx(3010 * 2990 / 4000**2)
    assert "4 by 4" in notes(part)["demand_cells_merged"]


def test_what_cannot_be_placed_or_used_is_refused():
    data = geotiff(ONES[:2, :2], 3, 4, 0.01, None)
    assert refused(demand, data, values="count").code == "crs_required"
    assert refused(demand, data, values="count", crs="EPSG:3035").code == "wrong_crs"
    assert "`count` does not apply" in refused(demand, data, count="people").detail
    assert refused(demand, geotiff([[0.0]], 3, 4, 0.01), values="count").code == "no_counts"
