"""Projection, strays and the service area, against geodesics on the ellipsoid."""

import numpy as np
import pytest
import shapely
from pyproj import Geod
from scipy.spatial.distance import pdist

from app import limits
from app.ingest.sites.layout import bounds
from app.ingest.sites.service_area import Box
from tests.ingest.files import layout, notes, refused

GEOD = Geod(ellps="WGS84")


def town(lon=10.0, lat=50.0, count=60, radius_m=5000):
    rng = np.random.default_rng(count)
    azimuths, distances = rng.uniform(0, 360, count), radius_m * np.sqrt(rng.random(count))
    return np.column_stack(GEOD.fwd([lon] * count, [lat] * count, azimuths, distances)[:2])


@pytest.mark.parametrize("centre", [(10, 50), (180, -17), (0, 0), (30, 90), (-120, -89.99)])
def test_distances_and_area_are_the_ellipsoids_anywhere(centre):
    found = layout(town(*centre))
    first, second = np.triu_indices(60, 1)
    geodesics = GEOD.inv(*found.lonlat[first].T, *found.lonlat[second].T)[2]
    np.testing.assert_allclose(pdist(found.sites), geodesics, rtol=1e-5, atol=0.05)
    outline = found.area.plane.to_lonlat(found.area.corners)
    # A positive area also shows that the corners run counter-clockwise.
    assert GEOD.polygon_area_perimeter(*outline.T)[0] / 1e6 == pytest.approx(found.area.km2, 1e-4)
    assert found.notes == []


def test_bounds_and_boxes_cross_the_antimeridian():
    west, _, east, _ = bounds(town(180, -17))
    assert 179.9 < west < 180 < east + 360 < 180.1
    found = layout(town(180, -17), Box(179.9, -17.1, -179.9, -16.9))
    assert found.in_area.all()
    assert found.area.km2 == pytest.approx(21.30 * 22.13, rel=1e-3)


def test_a_box_can_be_a_polar_cap():
    found = layout(town(0, 90), Box(-180, 89.9, 180, 90))
    assert found.area.km2 == pytest.approx(np.pi * 11.169**2, rel=3e-3)


def test_rows_merge_by_position_and_their_order_does_not_matter():
    sites = town()
    found = layout(np.vstack([sites[::-1], sites[:2]]))
    np.testing.assert_array_equal(found.sites, layout(sites).sites)
    assert "rows 62, 63" in notes(found)["merged_positions"]
    assert len(layout([[180, 1], [-180, 1], [179.9, 1.1], [179.9, 0.9]]).sites) == 3


def test_strays_stay_as_sites_but_leave_the_area_alone():
    found = layout(np.vstack([town(), [[50, 10], [-170, -50]]]))
    assert (len(found.sites), found.in_area.sum()) == (62, 60)
    assert found.area.km2 == pytest.approx(layout(town()).area.km2)
    assert np.isfinite(found.sites).all()
    assert "rows 62, 63" in notes(found)["strays"]
    assert "swapped in row 62" in notes(found)["strays"]


def test_a_box_is_the_area_and_sites_outside_it_remain():
    sites = town(count=400)
    found = layout(sites, Box(9.97, 49.98, 10.03, 50.02))
    inside = shapely.contains_xy(shapely.box(9.97, 49.98, 10.03, 50.02), *sites.T).sum()
    assert (len(found.sites), found.in_area.sum()) == (400, inside)
    area_m2 = GEOD.polygon_area_perimeter([9.97, 10.03, 10.03, 9.97], [49.98, 49.98, 50.02, 50.02])
    assert found.area.km2 == pytest.approx(area_m2[0] / 1e6, rel=1e-4)
    assert "longitudes come first" in refused(layout, sites, Box(49.9, 9.9, 50.1, 10.1)).detail


def test_past_the_limit_a_box_keeps_the_nearest_sites(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SITES", 100)
    sites = np.vstack([town(count=100), town(lon=12)])
    assert refused(layout, sites).code == "too_many_sites"
    found = layout(sites, Box(9.95, 49.97, 10.05, 50.03))
    assert found.lonlat[:, 0].max() < 11
    assert "60 sites" in notes(found)["distant_sites_dropped"]


@pytest.mark.parametrize(
    ("sites", "code"),
    [
        ([[1, 1], [1.1, 1.1], [1, 1]], "too_few_sites"),
        ([[10 + n / 100, 50] for n in range(40)], "sites_on_a_line"),
        ([[10, 50 + n / 100] for n in range(40)], "sites_on_a_line"),
        (town(radius_m=2), "area_too_small"),
        (town(radius_m=9e6), "area_too_large"),
    ],
)
def test_sites_that_make_no_market_are_refused(sites, code):
    assert refused(layout, sites).code == code


@pytest.mark.parametrize(
    ("sites", "code"),
    [
        (town(count=10), "few_sites"),
        (town(radius_m=2e5), "large_area"),
        (np.vstack([town(), town(11, 50), town(10.5, 51)]), "mostly_empty"),
        (town(lat=0) * [1, 0.02], "narrow_area"),
        (town().round(2), "coarse_coordinates"),
        (np.vstack([town(), town() + 1e-5]), "near_duplicates"),
    ],
)
def test_doubtful_layouts_get_a_warning(sites, code):
    assert code in notes(layout(sites))
