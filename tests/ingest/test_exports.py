"""Made-up rows in the shapes that analytics tools, regulators and spreadsheets export."""

import json

import numpy as np
import pytest
from pyproj import Transformer

from tests.ingest.files import (
    POINTS,
    notes,
    positions,
    refused,
    shares,
    site_lines,
    views,
    workbook,
)

RECORDS = [{"lat": lat, "lon": lon} for lon, lat in POINTS]
MERCATOR = np.column_stack(Transformer.from_crs(4326, 3857, always_xy=True).transform(*POINTS.T))
SECONDS = np.rint(np.abs(POINTS) * 3600).astype(int)
PARTS = [[s // 3600, s // 60 % 60, s % 60] for lon, lat in SECONDS for s in (lat, lon)]


def angles(header, row):
    pairs = zip(PARTS[::2], PARTS[1::2], strict=True)
    return "\n".join([header, *(row.format(*lat, *lon) for lat, lon in pairs)])


def collection(geometries, properties=RECORDS):
    pairs = zip(geometries, properties, strict=True)
    features = [{"type": "Feature", "geometry": shape, "properties": p} for shape, p in pairs]
    return json.dumps({"type": "FeatureCollection", "features": features})


SAME_SITES = {
    "comment sign": site_lines("# lat lon height", "{lat:.9f} {lon:.9f} 30.5"),
    "R's row numbers": site_lines('"lat" "lon"', '"{n}" {lat:.9f} {lon:.9f}'),
    "whole lines quoted": site_lines('"id,lat,lon"', '"{n},{lat:.9f},{lon:.9f}"'),
    "whole lines in cells": workbook(Data=[[line] for line in site_lines().splitlines()]),
    "keyed point": site_lines("id,geo_point_2d", "{n},\"{{'lon': {lon:.9f}, 'lat': {lat:.9f}}}\""),
    "run-together parts": angles("LATDEG,LATMIN,LATSEC,LONDEG,LONMIN,LONSEC", "{},{},{},-{},{},{}"),
    "acute accents": angles("lat;lon", "{}º {}´ {}´´ N;{}º {}´ {}´´ W"),
    "twice encoded": angles("lat;lon", "{}Â°{}'{}''N;{}Â°{}'{}''W"),
    "west in Spanish": site_lines("Latitud Norte,Longitud Oeste", points=abs(POINTS)),
    "west as a letter": site_lines("Latitude (N),Longitude (O)", points=abs(POINTS)),
    "a suffix, not south": site_lines("lat_s,lon_s"),
    "radians": site_lines("lat_rad,lon_rad", "{lat:.12f},{lon:.12f}", np.radians(POINTS)),
    "ideographs in compounds": site_lines("基站纬度,基站经度"),
    "initials": site_lines("N_WGS84,E_WGS84"),
    "blank at first": site_lines("id,Site_Lat,Site_Long" + "\n1,," * 600, "{n},{lat},{lon}"),
    "json wrapper": json.dumps({"success": True, "result": {"records": RECORDS}}),
    "json by key": json.dumps({f"S{n}": record for n, record in enumerate(RECORDS)}),
    "json by column": json.dumps(
        {"lon": dict(enumerate(POINTS[:, 0])), "lat": dict(enumerate(POINTS[:, 1]))}
    ),
    "json rows": json.dumps({"columns": ["lon", "lat"], "data": POINTS.tolist()}),
    "arcgis": json.dumps(
        {
            "spatialReference": {"wkid": 102100, "latestWkid": 3857},
            "features": [{"geometry": {"x": x, "y": y}} for x, y in MERCATOR],
        }
    ),
}


@pytest.mark.parametrize("name", SAME_SITES)
def test_every_export_gives_the_same_positions(name):
    np.testing.assert_allclose(positions(SAME_SITES[name]).lonlat, POINTS, rtol=0, atol=1e-7)


def test_a_wrapper_too_large_to_decode_is_not_called_malformed():
    data = json.dumps({"result": {"records": RECORDS * 60_000}})
    assert "list of records alone" in refused(positions, data).detail


def test_a_mended_table_is_announced_and_keeps_its_row_numbers():
    assert "header_assumed" in notes(positions(SAME_SITES["R's row numbers"]))
    found = views(workbook(Data={"A2": "title;views", "A3": "A;5", "A5": "B;", "A6": "C;7"}))
    assert (found.rows.tolist(), found.table.grid.sheet) == ([3, 6], "Data")
    assert "row 5" in notes(found)["missing_counts"]
    assert "cells_split" in notes(found)


def test_geojson_with_the_latitude_first_is_caught_by_its_properties():
    data = collection({"type": "Point", "coordinates": [lat, lon]} for lon, lat in POINTS)
    offers = refused(positions, data).extra["candidates"]
    found = positions(data, lat=offers["lat"][0], lon=offers["lon"][0])
    np.testing.assert_allclose(found.lonlat, POINTS)


def test_geojson_without_points_says_so():
    data = collection([{"type": "Polygon", "coordinates": [POINTS.tolist()]}], [{"height": 30}])
    assert "Only points" in refused(positions, data).detail


def test_minutes_and_seconds_written_as_decimals_are_suspected():
    rng = np.random.default_rng(1)
    packed = [2, 48] + rng.integers(60, size=(50, 2, 2)) @ [1e-2, 1e-4]
    assert "minutes and seconds" in notes(positions(site_lines(points=packed)))["degrees_assumed"]
    assert positions(site_lines(points=[2, 48] + rng.random((50, 2)) / 10)).notes == []


@pytest.mark.parametrize(
    "data",
    [
        "video_id,channel_title,views\na,X,50\nb,X,30\nc,Y,7",
        "genre,views\nDrama,50\nDrama,30\nNews,7",
        "season_title,views\nN/A,50\nN/A,30\nC,7",
        "Programme,Average audience,Share %\nA,50,22.5\nB,30,30.1\nC,7,4",
        "title,reviewers,count\nA,1,50\nB,9,30\nC,4,7",
        "title,views\nA,50\nB,30\nC,7\nTotal,87\nAverage,29",
        "title,views\nA,50\nB,30\nC,7\nTotal (all titles),900",
        "Genre,Title,Views\nNews,A,50\nNews Total,,50\nArt,B,30\n,C,7\nArt Total,,37\nTotal,,87",
        "show,title,views\nA,A1,50\nTotal Story,,30\nC,C1,7",
        "A;x,50\nB;y,30\nC;z,7",
        "A::50\nB::30\nC::7",
    ],
)
def test_every_report_gives_the_same_videos(data):
    assert views(data).counts.tolist() == [50, 30, 7]


def test_a_row_that_may_stand_for_many_is_pointed_out():
    assert "row 3" in notes(views("title,views\nA,5\nOther Shows,90\nB,1"))["remainder_row"]
    assert "row 3" in notes(shares("name,share\nA,80\nAll others,20"))["remainder_row"]
    assert views("title,views\nA,5\nThe Others,9\nB,1").notes == []
    assert "row 4" in notes(views("title,views\nA,5\nB,3\nTotal for May,90"))["possible_total"]


def test_running_totals_are_told_from_daily_counts():
    def report(days):
        rows = [f"V{video},{video * 100 + count}" for count in days for video in range(5)]
        return "\n".join(["title,views", *rows])

    assert "repeats=max" in notes(views(report([1, 5, 8, 9])))["running_totals"]
    assert "running_totals" not in notes(views(report([5, 1, 9, 8])))
    assert "running_totals" not in notes(views(report([1, 5, 8, 9]), repeats="sum"))


@pytest.mark.parametrize(
    "data",
    [
        "Service,Year,Subscribers\nA,2021,9\nA,2022,12\nB,2022,4",
        "Year,A,B,Total\n2021,9,0,9\n2022,12,4,16",
    ],
    ids=["a row each", "a column each"],
)
def test_shares_of_several_periods_are_not_added_up(data):
    offers = refused(shares, data).extra["candidates"]["where"]
    assert offers == ["Year=2022", "Year=2021"]
    found = shares(data, where=offers[:1])
    assert (found.titles, found.counts.tolist()) == (["A", "B"], [12, 4])


def test_only_a_table_of_nothing_but_shares_is_turned():
    assert "row 1" in notes(shares('{"A": 12, "B": 4}'))["retailers_in_columns"]
    assert shares("retailer_id,year,market_share\n7,2022,12\n3,2022,4").counts.tolist() == [12, 4]
    assert refused(shares, "Date,A,B\n2022,1,2\n2022,3,4").code == "several_periods"


def test_a_country_is_not_the_name_of_a_retailer():
    assert shares("Country name,Streaming service,Users\nUK,A,9\nUK,B,3").titles == ["A", "B"]


@pytest.mark.parametrize(
    "cell", ["200+ million", "~200 million", "200 million (2021)", "200 millones[note 1]"]
)
def test_remarks_on_a_number_are_dropped_with_a_warning(cell):
    found = shares(f"Service,Subscribers\nA,301.6 million\nB,{cell}")
    assert found.counts.tolist() == [301.6e6, 200e6]
    assert "row 3" in notes(found)["qualified_numbers"]


@pytest.mark.parametrize(
    "data",
    ["name,users\nA,301.6 million\nB,200", "name,users,unit\nA,1.2,billion\nB,300,million"],
)
def test_counts_in_different_units_are_refused(data):
    assert refused(shares, data).code == "mixed_units"
