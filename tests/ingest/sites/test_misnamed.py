"""Columns that are named like coordinates, and files that are sent as the wrong kind."""

import pytest

from tests.ingest.demand.maps import demand
from tests.ingest.files import notes, positions, refused
from tests.ingest.sites.reading import site_list

PLACES = [(21.001654 + n * n % 11 * 0.005123, 52.208043 + n * 0.003711) for n in range(12)]


def table(header, row):
    lines = [row(n).format(x=f"{x:.6f}", y=f"{y:.6f}") for n, (x, y) in enumerate(PLACES)]
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("Dl_geo;Sz_geo;Szer_kan [MHz]", lambda n: (7, 14)[n % 2]),
        ("Dl_geo;Sz_geo;Szer_kan [MHz]", lambda n: (1.75, 3.5, 27.5)[n % 3]),
        ("Dl_geo;Sz_geo;Szer_kan [MHz]", lambda n: 20),
        ("Geo_L;Geo Breite;Kabel Länge", lambda n: 10.5 + 3 * n),
        ("Lgt;Latitude;Long haul km", lambda n: 300 + 70 * n),
    ],
)
def test_the_values_overrule_a_word_of_the_header(header, other):
    found = positions(table(header, lambda n: f"{{x}};{{y}};{other(n)}"))
    assert found.lonlat.tolist() == [pytest.approx(place) for place in PLACES]
    assert header.split(";")[2] in notes(found)["columns_assumed"]


@pytest.mark.parametrize(
    ("header", "row", "candidates"),
    [
        ("Lon;Phi;Lat", lambda n: f"{{x}};{{y}};{n + 5}", {"lat": ["Phi", "Lat"]}),
        ("Lon;Phi;Lat ms", lambda n: f"{{x}};{{y}};{n * 3}.125", {"lat": ["Phi", "Lat ms"]}),
        ("Lon;A;B;Szer_kan", lambda n: "{x};{y};{y}1;7", {"lat": ["A", "B", "Szer_kan"]}),
        ("Lon;Szer_kan", lambda n: f"{{x}};{7 + n % 2 * 7}", {"lat": ["Szer_kan"]}),
        (
            "A;B;Länge;Breite",
            lambda n: f"{{x}};{{y}};{n}.5;{n % 5}.2",
            {"lat": ["A", "B", "Breite"], "lon": ["A", "B", "Länge"]},
        ),
        (
            "A;B;Town lon;Town lat",
            lambda n: f"{{x}};{{y}};21.0;{52.2 + n % 2 / 10}",
            {"lat": ["A", "B", "Town lat"], "lon": ["A", "B", "Town lon"]},
        ),
        (
            "Punkt;Länge;Breite",
            lambda n: f"{{y}}, {{x}};{n}.5;{n % 5}.2",
            {"lat": ["Punkt", "Breite"]},
        ),
    ],
)
def test_values_that_do_not_settle_it_are_asked_about(header, row, candidates):
    assert refused(positions, table(header, row)).extra["candidates"] == candidates


def test_a_rounded_coordinate_beside_a_measurement_stands():
    found = positions(table("lon;lat;z", lambda n: f"{{x}};{52.21 + n // 3 / 100:.2f};40.0{n}17"))
    assert (found.lonlat[3, 1], found.notes) == (52.22, [])
    found = positions(table("lon;lat;z", lambda n: f"{{x}};{52.2 + n / 100:.2f};{n * 7}.123"))
    assert (found.lonlat[3, 1], found.notes) == (52.23, [])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Code site;District", lambda n: f"T{n};{75001 + n % 5}"),
        ("Site ID;Floors", lambda n: f"T{n};{n % 5}"),
        ("Site ID;Sector count", lambda n: f"T{n};{1 + n % 3}"),
        ("Azimuth", lambda n: f"{n * 30}"),
        ("Operator;Tech", lambda n: "North;LTE"),
    ],
)
def test_a_site_list_is_no_demand_map_unless_the_user_says_so(header, row):
    data = table(f"lon;lat;{header}", lambda n: "{x};{y};" + row(n))
    error = refused(demand, data)
    assert "looks like a site list" in error.detail
    assert "/layouts" in error.detail
    assert demand(data, count=error.extra["candidates"]["count"][-1]).total == 12


@pytest.mark.parametrize(
    ("header", "count"),
    [("Site ID;Erlang", None), ("Site ID;users", None), ("Station;Pax", None), ("Site ID;k", "k")],
)
def test_places_with_traffic_are_a_demand_map(header, count):
    data = table(f"lon;lat;{header}", lambda n: f"{{x}};{{y}};S{n};{2 * n}")
    assert demand(data, count=count).total == 132


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Station;Operator;Boardings", "S;Metro;"), ("Site name;Pupils", "S;"), ("band_1", "")],
)
def test_counts_outweigh_a_word_that_site_lists_use(header, cells):
    data = table(f"lon;lat;{header}", lambda n: f"{{x}};{{y}};{cells}{7 + 13 * n * n}")
    assert demand(data).total == 6662


@pytest.mark.parametrize(
    ("cell", "total"),
    [
        (lambda n: 75001 + n % 5, 12),
        (lambda n: f"{n * 700:05}", 12),
        (lambda n: (11000, 14200, 16900)[n % 3], 12),
        (lambda n: 1200 + 100 * (n % 3), 15_600),
        (lambda n: n + 1, 12),
        (lambda n: 1000 + 100 * n, 18_600),
    ],
)
def test_postcodes_and_row_numbers_are_no_weights(cell, total):
    assert demand(table("lon;lat;k", lambda n: f"{{x}};{{y}};{cell(n)}")).total == total


def test_a_map_of_people_is_no_site_list_unless_the_user_says_so():
    data = table("lon;lat;id;Population", lambda n: f"{{x}};{{y}};{n};{n * 70}")
    error = refused(site_list, data)
    assert "/demand-maps" in error.detail
    assert len(site_list(data, lat=error.extra["candidates"]["lat"][0]).layout.sites) == 12
    assert "/demand-maps" in notes(site_list(data.replace("id", "Name")))["unlikely_kind"]
    assert len(site_list(data.replace("id", "Site ID")).layout.sites) == 12
    named = table("lon;lat;Tukiasema;Population", lambda n: f"{{x}};{{y}};T{n};{n * 70}")
    assert len(site_list(named).layout.sites) == 12
    grid = table("lon;lat;Ruutu;Population", lambda n: f"{{x}};52.20{n % 3}1;T{n};{n * 70}")
    assert refused(site_list, grid).code == "wrong_kind"
    hubs = table("lon;lat;POP", lambda n: f"{{x}};{{y}};{n % 3}")
    assert len(site_list(hubs).layout.sites) == 12


@pytest.mark.parametrize("read", [site_list, demand])
@pytest.mark.parametrize(
    ("data", "route"),
    [
        ("Title,Views\nA,900\nB,400", "/catalogues"),
        ("Title,Hours Viewed,Views\nA,90000,20000\nB,40000,10000", "/catalogues"),
        ("Service,Subscribers\nA,9\nB,4", "/retailers"),
    ],
)
def test_other_uploads_are_named(read, data, route):
    assert route in refused(read, data).detail
