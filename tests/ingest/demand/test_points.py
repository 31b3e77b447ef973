import numpy as np
import pytest
import shapely

from app.ingest.sites.service_area import Box
from tests.ingest.demand.maps import cut, demand
from tests.ingest.files import POINTS, notes, refused, site_lines, workbook
from tests.ingest.geo_files import geojson


def test_a_plainly_named_weight_is_taken_and_others_are_suggested():
    rows = [
        ["Breite", "Länge", "Einwohner", "Schulen"],
        *([y, x, 10, 2] for x, y in POINTS.tolist()),
    ]
    found = demand(workbook(Orte=rows))
    assert (found.total, found.other_counts, found.notes) == (40, [3], [])
    assert found.stored.lonlat == pytest.approx(POINTS)


def test_weights_are_not_guessed_from_ids_or_altitudes():
    found = demand(site_lines("id,lat,lon,altitude", "{n},{lat},{lon},35"))
    assert found.total == 4
    assert "one user" in notes(found)["rows_counted"]
    two = site_lines("lat,lon,users_day,users_night", "{lat},{lon},1,2")
    assert refused(demand, two).extra["candidates"] == {
        "count": ["users_day", "users_night", "rows"]
    }
    assert "where a row is" in refused(demand, two, count="lat").detail


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("many", "unreadable_counts"),
        ("-{n}", "negative_counts"),
        ("0", "no_counts"),
        ("1e300", "unreadable_counts"),
    ],
)
def test_bad_weights_are_refused(cell, code):
    assert refused(demand, site_lines("lat,lon,users", "{lat},{lon}," + cell)).code == code


def test_the_points_of_one_feature_share_its_weight():
    found = demand(
        geojson([shapely.MultiPoint(POINTS[:3]), shapely.Point(POINTS[3])], users=[6, 1])
    )
    assert found.stored.weights.tolist() == [2, 2, 2, 1]


def test_bbox_and_nodata_leave_points_out():
    data = site_lines("lat,lon,users", "{lat},{lon},{n}")
    assert demand(data, box=Box(-2.34, 48, -2, 49), nodata=3).total == 1 + 4


def test_points_are_cut_to_the_area_with_a_measure_of_what_they_miss():
    grid = np.stack(np.meshgrid(np.arange(25, 2000, 50), np.arange(-975, 1000, 50)), -1).reshape(
        -1, 2
    )
    found = demand(site_lines("x,y", "{lon},{lat}", grid), crs="local")
    part = cut(found, 0, 0, 1000)
    assert (part.pieces.weights.sum(), part.notes) == (800, [])
    assert part.covered == pytest.approx(0.5, abs=0.02)
    assert "users_at_sites" in notes(cut(found, 0, 0, 1000, sites=grid))
    assert "few_demand_points" in notes(cut(found, 0, 0, 100, sites=grid / 10))
