"""Site lists: notations, columns and coordinate systems."""

import json

import numpy as np
import pytest
from pyproj import Transformer

from app.ingest.tables.angles import read_angle
from tests.ingest.files import POINTS, notes, positions, refused, site_lines


def sexagesimal(header, row):
    lines = [header]
    for point in np.rint(np.abs(POINTS) * 3600).astype(int):
        lon, lat = ((s // 3600, s // 60 % 60, s % 60) for s in point)
        lines.append(row.format(*lat, *lon))
    return "\n".join(lines)


def features(points, **members):
    shapes = [{"type": "Point", "coordinates": list(point)} for point in points]
    found = [{"type": "Feature", "geometry": shape, "properties": {"x": 1}} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": found, **members})


def projected(code):
    return np.column_stack(Transformer.from_crs(4326, code, always_xy=True).transform(*POINTS.T))


CELL = "LTE,1,2,3,{n},,{lon:.9f},{lat:.9f},1000,5,1,1282569574,1300175362,0"
SAME_SITES = {
    "lon first": site_lines("LNG,id,siteLatitude", "{lon:.9f},{n},{lat:.9f}"),
    "decimal comma": site_lines("Breitengrad;Längengrad", "{lat:.9f};{lon:.9f}").replace(".", ","),
    "russian": site_lines("Широта,Долгота"),
    "x and y": site_lines("Y,X"),
    "rounded copy": site_lines("lat_r,lon_r,lat,lon", "{lat:.3f},{lon:.3f},{lat:.9f},{lon:.9f}"),
    "metres too": site_lines("x,y,lat,lon", "60000{n},54000{n},{lat:.9f},{lon:.9f}"),
    "one field": site_lines("id;position", "{n};{lat:.9f}, {lon:.9f}"),
    "one field, commas": site_lines("id|gps", "{n}|{lat:.9f}; {lon:.9f}").replace(".", ","),
    "one field, named": site_lines("id,lon_lat", '{n},"[{lon:.9f}, {lat:.9f}]"'),
    "wkt": site_lines("id,WKT", "{n},POINT ({lon:.9f} {lat:.9f})"),
    "opencellid without header": site_lines("", CELL),
    "symbols": sexagesimal("lat;lon", "{}°{}′{}″N;{}°{}'{}''W"),
    "letter between": sexagesimal("Szer geogr;Dł geogr", "{}N{}'{}\";{}W{}'{}\""),
    "colons": sexagesimal("lat,lon", "{}:{}:{},-{}:{}:{}"),
    "packed": sexagesimal("lat,lon", "{:02}{:02}{:02}N,{:03}{:02}{:02}W"),
    "oeste": sexagesimal("latitud,longitud", "{} {} {} N,{} {} {} O"),
    "both in one": sexagesimal("id;place", "a;{}°{}'{}\"N {}°{}'{}\"W"),
    "letters overrule names": sexagesimal("lon,lat", "N{} {} {},W{} {} {}"),
    "column a part": sexagesimal(
        "LAT_DEG,LAT_MIN,LAT_SEC,LAT_DIR,LON_DEG,LON_MIN,LON_SEC,LON_DIR", "{},{},{},N,{},{},{},W"
    ),
    "hemisphere columns": site_lines("lat,N/S,lon,E/W", "{lat:.9f},N,{lon:.9f},W", abs(POINTS)),
    "merged header cells": sexagesimal("Latitude,,,,Longitude,,,", "{},{},{},N,{},{},{},W"),
    "spelled sides": site_lines("Sitelat,Sitelng", "{lat:.9f} north,{lon:.9f} West", abs(POINTS)),
    "after an address": site_lines("Location,n", '"1 High St\nTown\n({lat:.9f}, {lon:.9f})",a'),
    "short gbk": site_lines("纬度,经度").encode("gbk"),
    "short cp1250": site_lines("Szerokość,Długość").encode("cp1250"),
    "hemisphere in name": site_lines("Lat (°N),Lon (°W)", points=abs(POINTS)),
    "0 to 360": site_lines(points=POINTS % 360),
    "geojson": features(POINTS),
    "geojson crs84": features(
        POINTS, crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    ),
    "geojson projected": features(
        projected(2154), crs={"properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}
    ),
    "json records": json.dumps([{"at": {"lat": lat, "lon": lon}} for lon, lat in POINTS]),
}


@pytest.mark.parametrize("name", SAME_SITES)
def test_every_notation_gives_the_same_positions(name):
    np.testing.assert_allclose(positions(SAME_SITES[name]).lonlat, POINTS, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    ("cell", "degrees"),
    [
        ("-0°30'", -0.5),
        ("S 33 52.5", -33.875),
        ("48d30m36s N", 48.51),
        ("−2,25", -2.25),
        ("(2.25)", -2.25),
        ("48.5°", 48.5),
        ("19E4830", 19 + 48.5 / 60),
        ("23S331250", -(23 + 33 / 60 + 12.5 / 3600)),
        ("48°75'", None),
        ("48.5°30'", None),
        ("-48.5 N", None),
        ("48.864.114", None),
        ("inf", None),
    ],
)
def test_angles(cell, degrees):
    angle = read_angle(cell)
    assert (angle and angle.degrees) == (degrees and pytest.approx(degrees))


def test_rows_left_out_are_counted_by_cause():
    found = positions(site_lines() * 3 + "0,0\n,2.1\nn/a,n/a\nabout 48,2\n95,2\n")
    assert len(found.lonlat) == 12
    assert {code: message.rpartition(": ")[2] for code, message in found.notes} == {
        "repeated_header": "rows 6, 11.",
        "zero_coordinates": "row 16.",
        "missing_coordinates": "rows 17, 18.",
        "unreadable_coordinates": "row 19.",
        "impossible_coordinates": "row 20.",
    }


def test_an_assumed_order_is_announced_and_can_be_changed():
    data = SAME_SITES["one field"]
    assert "order=lon_lat" in notes(positions(data))["order_assumed"]
    np.testing.assert_allclose(positions(data, order="lon_lat").lonlat, POINTS[:, ::-1])
    assert (
        "order" in refused(positions, site_lines("p,n", '"[{lon}, {lat}]",a')).extra["candidates"]
    )


def test_without_a_header_only_the_values_can_tell_the_order():
    data = site_lines("")
    assert refused(positions, data).extra["candidates"] == {"lat": ["1", "2"], "lon": ["1", "2"]}
    np.testing.assert_allclose(positions(data, lat="1", lon="2").lonlat, POINTS)
    far_east = POINTS + np.array([140, 0])
    found = positions(site_lines("", "{lon},{lat}", far_east))
    np.testing.assert_allclose(found.lonlat, far_east)
    assert "columns_assumed" in notes(found)


def test_swapped_columns_are_refused_with_the_options_that_mend_them():
    data = site_lines("lon,lat", points=POINTS + np.array([140, 0]))
    error = refused(positions, data)
    assert error.code == "swapped_coordinates"
    assert error.extra["candidates"] == {"lat": ["lon"], "lon": ["lat"]}
    assert positions(data, lat="lon", lon="lat").lonlat[0, 0] > 130


def test_two_sets_of_coordinates_are_offered():
    data = site_lines("tx_lat,tx_lon,rx_lat,rx_lon", "{lat},{lon},5{n}.5,{n}.5")
    assert refused(positions, data).extra["candidates"] == {
        "lat": ["tx_lat", "rx_lat"],
        "lon": ["tx_lon", "rx_lon"],
    }


def test_projected_coordinates_need_a_crs_that_fits():
    data = site_lines("easting;northing", "{lon:,.3f};{lat:,.3f}", projected(2154))
    assert "set `crs`" in refused(positions, data).detail
    np.testing.assert_allclose(positions(data, crs="epsg:2154").lonlat, POINTS, atol=1e-7)
    assert refused(positions, data, crs="2056").code == "wrong_crs"
    assert refused(positions, data, crs="2154", lat="1", lon="2").code == "swapped_coordinates"
    assert refused(positions, site_lines(), crs="2154").code == "wrong_crs"
    assert refused(positions, features(projected(2154))).code == "crs_required"


@pytest.mark.parametrize("crs", ["EPSG:0", "+proj=utm +zone=31", "EPSG:5703", "IAU_2015:49900"])
def test_only_codes_of_map_systems_are_taken_as_crs(crs):
    assert refused(positions, site_lines(), crs=crs).code == "unknown_crs"


def test_a_plane_of_ones_own_is_not_mistaken_for_degrees():
    data = "x,y\n0,0\n1.5,0.25\n0.5,2.5\n"
    assert refused(positions, data).code == "crs_required"
    found = positions(data, crs="local_km")
    assert found.lonlat[1] == pytest.approx([1.5 / 111.319, 0.25 / 110.574], rel=1e-4)
    assert len(found.lonlat) == 3


def test_numbers_damaged_by_a_spreadsheet_are_shown():
    error = refused(positions, "lat;lon\n48.864.114;2.332.143\n48.859.191;2.342.979\n")
    assert "in row 2" in error.detail


def test_lengths_and_bands_are_not_taken_for_coordinates():
    lengths = site_lines("Nord,Ost,Länge", "{lat},{lon},1{n}.5")
    assert refused(positions, lengths).extra["candidates"]["lon"] == ["Nord", "Ost", "Länge"]
    bands = site_lines("band,X,Y", "1.8/2.{n},{lon:.0f},{lat:.0f}", projected(2154))
    assert refused(positions, bands).code == "crs_required"


def test_metres_in_one_field_are_read_easting_first():
    found = positions(site_lines("n;coords", "a;{lon:.0f}, {lat:.0f}", projected(2154)), crs="2154")
    np.testing.assert_allclose(found.lonlat, POINTS, atol=1e-5)
    assert "order_assumed" in notes(found)
