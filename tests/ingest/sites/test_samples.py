"""Small files that imitate published ones, each with a trap. All their values are invented."""

from pathlib import Path

import pytest

SAMPLES = Path(__file__).with_name("samples")
MILAN = [9.121527, 45.420126, 9.176349, 45.476716]


def upload(client, name, **options):
    return client.post("/layouts", content=(SAMPLES / name).read_bytes(), params=options).json()


@pytest.mark.parametrize(
    ("name", "options", "bounds"),
    [
        ("kml_as_table_camera.csv", {}, MILAN),
        ("direction_column_east_west.csv", {}, [0.041527, 51.470126, 0.096349, 51.526716]),
        ("direction_column_south.csv", {}, MILAN),
        ("dms_sign_on_minutes.csv", {}, [-0.128473, 51.470126, -0.073651, 51.526716]),
        ("utm_zone_column.csv", {"crs": "EPSG:25830"}, [-6.189822, 40.200842, -5.82434, 40.578108]),
        ("asr_co_headerless.dat", {}, [-84.428473, 33.720126, -84.373651, 33.776716]),
        (
            "asr_co_headerless.dat",
            {"lat": 7, "lon": 12},
            [-84.428473, 33.720126, -84.373651, 33.776716],
        ),
        ("minus_one_coordinates.csv", {}, MILAN),
        ("chinese_lonlat_field.csv", {}, [87.571527, 43.770126, 87.626349, 43.826716]),
        ("overpass_center.json", {}, MILAN),
        ("overpass_center.json", {"lat": "lat", "lon": "lon"}, MILAN),
        ("lon_lat_alt_field.csv", {"lat": "coordinates", "order": "lon_lat"}, MILAN),
        ("lon_lat_alt_field.csv", {}, MILAN),
        ("trailing_underscore.csv", {}, [-3.728473, 40.390126, -3.673651, 40.446716]),
        ("several_values_in_cell.csv", {}, MILAN),
        ("chinese_dms.csv", {}, [113.271527, 23.070126, 113.326349, 23.126716]),
        ("ewkt_srid.csv", {}, MILAN),
        ("wkb_hex.csv", {}, MILAN),
        ("geometry_collection.geojson", {}, MILAN),
        ("lost_decimal_point.csv", {}, MILAN),
    ],
)
def test_twelve_sites_land_where_they_belong(client, name, options, bounds):
    layout = upload(client, name, **options)
    assert layout.get("sites") == 12, layout
    assert layout["bounds"] == pytest.approx(bounds, abs=1e-4)


@pytest.mark.parametrize("options", [{}, {"lat": 2, "lon": 6}])
def test_minutes_seconds_and_letters_follow_unnamed_degrees(client, options):
    layout = upload(client, "headerless_dms_columns.csv", **options)
    assert layout["sites"] == 30
    assert layout["bounds"] == pytest.approx(
        [-85.918573, 32.156739, -82.823861, 35.174866], abs=1e-4
    )


@pytest.mark.parametrize("options", [{}, {"lat": "Sitengr"}])
def test_grid_references_are_named_and_no_height_is_offered_instead(client, options):
    problem = upload(client, "grid_reference.csv", **options)
    assert problem["status"] == 422
    assert "grid references" in problem["detail"]
    assert "candidates" not in problem


@pytest.mark.parametrize("name", ["arcgis_first_page.json", "ckan_first_page.json"])
def test_one_page_of_a_reply_is_pointed_out(client, name):
    assert "one page" in upload(client, name)["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("name", "azimuth", "sites", "sectors"),
    [
        ("sector_rows_metres_apart.csv", "Azimuth", 14, 42),
        ("two_bands.csv", "Azimuth", 14, 42),
        ("nested_antennas.json", "antennas.0.angle", 12, 36),
    ],
)
def test_three_sectors_at_each_site(client, name, azimuth, sites, sectors):
    reply = upload(client, name, azimuth=azimuth)
    assert (reply["sites"], reply["sectors"]) == (sites, sectors)


def test_a_value_for_each_band_in_one_cell(client):
    reply = upload(client, "several_heights_in_cell.csv", height="Height (m)", power="Power (W)")
    assert {(row["height_m"], row["power_w"]) for row in reply["preview"]} == {(31, 50)}


@pytest.mark.parametrize(
    ("name", "sites", "bounds"),
    [
        ("channel_width_as_latitude.csv", 12, [21.001654, 52.208043, 21.058844, 52.249662]),
        ("json_rows_with_header.json", 20, [115.200224, -8.699684, 115.259338, -8.64027]),
    ],
)
def test_the_right_columns_are_read(client, name, sites, bounds):
    reply = upload(client, name)
    assert (reply["sites"], reply["bounds"]) == (sites, pytest.approx(bounds))
