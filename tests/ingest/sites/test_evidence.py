"""Weak evidence gives no column a role, and evidence that is there is used."""

import numpy as np
import polars as pl
import pytest
import shapely
from pyproj import Transformer

from app.ingest.sites.angle_columns import read_angles, read_pairs
from app.ingest.tables.angles import read_angle, read_pair
from tests.ingest.files import POINTS, notes, positions, refused, site_lines
from tests.ingest.sites.test_positions import projected, sexagesimal

METRES = projected(2154)


def wkb(points, srid=0, **form):
    shapes = shapely.set_srid(points, srid)
    return "geom\n" + "\n".join(shapely.to_wkb(shapes, hex=True, include_srid=bool(srid), **form))


SAME_SITES = {
    "facing beside a latitude": site_lines("lon,lat,Dir", "{lon:.9f},{lat:.9f},S"),
    "a direction for each": site_lines(
        "Latitude,Direction,Longitude,Direction", "{lat:.9f},N,{lon:.9f},W", abs(POINTS)
    ),
    "facing beside both": site_lines("lat,Facing,lon,Side", "{lat:.9f},S,{lon:.9f},E"),
    "a receiver's triple": site_lines("n;GPS", "a;{lat:.9f},{lon:.9f},220"),
    "an antenna's settings": site_lines(
        "lat;lon;heading;tilt;range;hub", "{lat:.9f};{lon:.9f};120;4;900;48.9{n}1, -2.4{n}1"
    ),
    "one hemisphere": site_lines("lat,lon,Hemisphere", "{lat:.9f},{lon:.9f},W", abs(POINTS)),
    "numbered parts": sexagesimal("lat,p2,p3,lon,q2,q3", "{},{},{},-{},{},{}"),
    "every part signed": sexagesimal("lat,min,sec,lon,min,sec", "{},{},{},-{},-{},-{}"),
    "units and a total": sexagesimal("lat,min,sec,lon,min,sec", "{} deg,{} min,{},-{},{},{} sec")
    + "\n192,203,90,-8,78,76",
    "letters before parts": sexagesimal("", "N,{},{},{},W,{},{},{}").strip(),
    "parts with unknown names": sexagesimal("G,M,S,H,G2,M2,S2,H2", "{},{},{},N,{},{},{},W"),
    "chinese sides": sexagesimal("纬度,经度", "北纬{}度{}分{}秒,西经{}度{}分{}秒"),
    "chinese in one field": sexagesimal("n;位置", "a;北纬{}度{}分{}秒，西经{}度{}分{}秒"),
    "russian sides": sexagesimal("широта;долгота", "{}°{}′{}″ с. ш.;{}°{}′{}″ з. д."),
    "named camera": site_lines(
        "LookAt.latitude,LookAt.longitude,lat,lon", "48.{n}5,-2.{n}5,{lat:.9f},{lon:.9f}"
    ),
    "german order": site_lines("n;Länge/Breite", "a;{lon:.9f}, {lat:.9f}"),
    "japanese order": site_lines("n;緯度経度", "a;{lat:.9f}, {lon:.9f}"),
    "xy of a portal": site_lines("n;coordonnees_xy", "a;{lat:.9f}, {lon:.9f}"),
    "height and accuracy": site_lines("n,gps", "a,{lat:.9f} {lon:.9f} 35.0 4.9"),
    "every cell repeated": site_lines("lat,lon", "{lat:.9f};{lat:.5f},{lon:.9f};{lon:.5f}"),
    "three values a cell": site_lines(
        "lat|lon", "{lat:.9f} {lat:.5f} {lat:.6f}|{lon:.9f} {lon:.5f} {lon:.6f}"
    ),
    "padding": site_lines("lat,lon", "{lat:.9f}_),({lon:.9f})", abs(POINTS)),
    "ten-millionths": site_lines("latE7,lonE7", "{lat:.0f},{lon:.0f}", POINTS * 1e7),
    "wkb": wkb(shapely.points(POINTS)),
    "wkb, big-endian with heights": wkb(
        shapely.points(*POINTS.T, 30), byte_order=0, flavor="iso"
    ).lower(),
    "wkb of multipoints in metres": wkb(shapely.multipoints(METRES[:, None]), 2154),
    "srid column": site_lines("x,y,srid", "{lon:.4f},{lat:.4f},2154", METRES),
    "srid of other columns": site_lines("lat,lon,srid", "{lat:.9f},{lon:.9f},2154"),
    "code in the header": site_lines("x_epsg2154,y_epsg2154", "{lon:.4f},{lat:.4f}", METRES),
    "an srid for each row": site_lines("geom", "SRID=2154;POINT({lon} {lat})", METRES[:2])
    + site_lines("", "SRID=4326;POINT({lon} {lat})", POINTS[2:]),
}


@pytest.mark.parametrize("name", SAME_SITES)
def test_the_evidence_leads_to_the_same_positions(name):
    np.testing.assert_allclose(positions(SAME_SITES[name]).lonlat, POINTS, rtol=0, atol=1e-7)


def test_a_column_is_read_as_its_cells_are_one_by_one():
    cells = [
        *("48°51'24\"N", "2°21′07,5″W", "S33 52 30", "19E48'22\"", "19E48", "113度16分41.0秒"),
        *("0 -7 19", "0°0'-30\"", "-0:07:19", "48 - 51 - 24", "N48 51 24S", "48 61 0", "48,5"),
        *("1e1", "nan", "inf", "", "n/a", "651000.5", "٤٨.٥", "+2.5", "2.5 O"),
    ]
    expected = [read_angle(cell) for cell in cells]
    degrees, letters = read_angles(pl.Series(cells))
    np.testing.assert_allclose(degrees, [a.degrees if a else np.nan for a in expected])
    assert letters.astype(str).tolist() == [a.letter if a else "" for a in expected]
    assert degrees[6:10] * 3600 == pytest.approx([-439, -30, -439, 175_884])

    cells = ["48.5, 2.25", "48.5 2.25", "POINT (2.25 48.5)", "2°15'E 48°30'N", "48,5;2,25", "48.5"]
    xy = read_pairs(pl.Series(cells), x_first=False).xy
    np.testing.assert_allclose(xy, [[2.25, 48.5]] * 5 + [[np.nan, np.nan]])
    assert read_pair("0101000000" + "00" * 15) is None


def test_a_minus_on_the_minutes_of_whole_degrees_is_unreadable():
    data = sexagesimal("lat,min,sec,lon,min,sec", "{},{},{},{},-{},{}")
    assert '"2 -20 0"' in refused(positions, data).detail


def test_values_in_one_cell_that_lie_apart_are_left_out():
    found = positions(site_lines() * 2 + "48.81|48.92,-2.31|-2.45\n")
    assert "row 11" in notes(found)["unreadable_coordinates"]


def test_a_direction_that_was_passed_over_and_a_rival_position_are_pointed_out():
    assert (
        "Hemisphere"
        in notes(positions(SAME_SITES["facing beside a latitude"]))["hemisphere_ignored"]
    )
    data = site_lines("lat;lon;town_position", "{lat:.9f};{lon:.9f};48.9{n}1, -2.4{n}1")
    np.testing.assert_allclose(positions(data).lonlat, POINTS)
    assert "town_position" in notes(positions(data))["columns_assumed"]


def test_kml_coordinates_that_contradict_named_columns_are_asked_about():
    data = site_lines("latitude;longitude;coordinates", "48.9{n}1;-2.4{n}1;{lon:.9f},{lat:.9f},0")
    assert refused(positions, data).extra["candidates"] == {"lat": ["coordinates", "latitude"]}
    np.testing.assert_allclose(positions(data, lat="coordinates").lonlat, POINTS)
    assert positions(data, lat="latitude").lonlat[0].tolist() == [-2.411, 48.911]


def test_only_what_could_be_a_coordinate_is_offered():
    data = site_lines("id,height,a,b,k", "{n},2{n}.55,{lat},{lon},{n}.5")
    assert refused(positions, data).extra["candidates"] == {"lat": ["a", "b"], "lon": ["a", "b"]}
    error = refused(positions, site_lines("id,Antennaht,Powerdbw", "{n},2{n}.5,1{n}.79"))
    assert (error.code, error.extra) == ("no_coordinates", {})


@pytest.mark.parametrize(
    ("cell", "notation"),
    [
        ("TQ 300{n} 8063", "grid references"),
        ("31UDQ4825{n}11932", "grid references"),
        ("8FW4V75V+8Q", "plus codes"),
        ('"POLYGON ((0 0, 1 0, 1 {n}, 0 0))"', "Only points"),
    ],
)
def test_a_notation_that_is_not_read_is_named(cell, notation):
    assert notation in refused(positions, site_lines("height,place", "2{n}.5," + cell)).detail


@pytest.mark.parametrize(
    "rows",
    [
        "4547084;912806\n4543530;916582\n4544696;914972",  # As good as UTM metres.
        "45470846;9128062\n4543539;9165826\n45446969;9149726",  # A trailing zero went too.
        "48512400;2210700\n48503100;2224500\n48521900;2195800",  # Packed minutes and seconds.
        "573855371;137200318\n573955391;137290777",  # A receiver's own unit, 2⁻³¹ of 180°.
        "45.470.846;9.128.062\n45.435.304;9.165.826",
    ],
)
def test_a_lost_decimal_point_is_not_guessed_when_its_place_is_in_doubt(rows):
    assert "decimal point" in refused(positions, "lat;lon\n" + rows).detail


@pytest.mark.parametrize(
    "row",
    [
        "-1,-1",
        "48.85,0",
        "0,-2.33",
        "1,1",
        "9.999999,9.999999",
        "90,180",
        "48.85,-1",
        "5,5",
        "0.0001,0.0001",
    ],
)
def test_stand_ins_are_left_out_however_many(row):
    found = positions(site_lines() + f"{row}\n" * 6)
    np.testing.assert_allclose(found.lonlat, POINTS)
    assert "6 rows" in notes(found)["placeholder_coordinates"]


@pytest.mark.parametrize("row", ["-999,-999", "99.99,999.99"])
def test_stand_ins_that_are_out_of_range_are_called_so(row):
    assert list(notes(positions(site_lines() + f"{row}\n" * 6))) == ["impossible_coordinates"]


@pytest.mark.parametrize(
    ("shift", "row"),
    [
        ((2.28, 2.65), "51.4779,0"),  # Greenwich, from central London.
        ((2.2, 2.65), "52.0623,1"),
        ((102.8, -35.1), "18.7912,99"),
        ((39.15, -50.13), "-1,37.0712"),
    ],
)
def test_an_outlying_site_on_a_whole_degree_is_kept(shift, row):
    found = positions(site_lines(points=POINTS + np.array(shift)) + row)
    assert (len(found.rows), found.notes) == (5, [])


def test_a_header_may_give_the_scale_of_whole_numbers():
    found = positions("latitudeE7,longitudeE7\n65123456,33876543\n65223456,33976543")
    assert found.lonlat[0] == pytest.approx([3.3876543, 6.5123456])


def test_a_lone_zero_is_a_site_at_greenwich_but_not_in_metres():
    london = POINTS + np.array([2.33, 2.65])
    assert positions(site_lines(points=london) + "51.49,0\n").notes == []
    found = positions(site_lines("y,x", "{lat},{lon}", METRES) + "6870000,0\n", crs="2154")
    assert "row 6" in notes(found)["placeholder_coordinates"]


def test_zeros_near_greenwich_are_stand_ins_if_they_stand_apart_or_are_too_many():
    east_end = site_lines(points=POINTS + np.array([2.45, 2.65]))
    assert len(positions(east_end + "51.49,0\n").rows) == 4
    zeros = "".join(f"51.49{n},0\n" for n in range(5))
    assert len(positions(site_lines(points=POINTS + np.array([2.33, 2.65])) + zeros).rows) == 4
    lattice = [(x / 100, y / 100) for x in range(8) for y in range(1, 9)]
    assert len(positions(site_lines(points=lattice)).rows) == 64


def zoned(header, lonlat, codes, zones):
    rows = [
        "{},{},{}".format(*Transformer.from_crs(4326, code, always_xy=True).transform(*point), zone)
        for point, code, zone in zip(lonlat, codes, zones, strict=True)
    ]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "lonlat", "codes", "zones"),
    [
        ("X,Y,Huso", [[-6.1, 40], [-5.9, 40.1]], [25830, 25829], ["30", "29"]),
        ("Easting,Northing,Zone", [[143.9, -37], [144.1, -37.1]], [28354, 28355], ["54", "55"]),
        ("x,y,zone", [[32.5, 0.1], [32.6, -0.1]], [32636, 32736], ["36N", "36M"]),
        ("x,y,zone", [[-3.1, 40], [-3.2, 40.1]], [25830, 25830], ["1", "2"]),  # Sales zones.
        ("x,y,huso", [[-3.1, 40], [-8.2, 42.1]], [25830, 25830], ["30", "29"]),  # Converted.
    ],
)
def test_each_row_is_read_in_its_utm_zone(header, lonlat, codes, zones):
    found = positions(zoned(header, lonlat, codes, zones), crs=str(codes[0]))
    np.testing.assert_allclose(found.lonlat, lonlat, rtol=0, atol=1e-7)
    assert found.crs == f"EPSG:{codes[0]}"


def test_a_zone_column_without_a_crs_gets_codes_on_offer():
    data = zoned("x,y,utm_zone", [[-3.1, 40], [-3.2, 40.1]], [32630] * 2, ["30T"] * 2)
    assert refused(positions, data).extra["candidates"] == {"crs": ["EPSG:32630"]}


def test_the_option_overrules_an_srid_with_a_warning():
    found = positions(site_lines("geom", "SRID=3857;POINT({lon} {lat})", METRES), crs="2154")
    np.testing.assert_allclose(found.lonlat, POINTS, atol=1e-7)
    assert "EPSG:3857" in notes(found)["crs_overruled"]
