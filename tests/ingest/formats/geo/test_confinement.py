"""An upload cannot make the service read another file or call an address. The file and the
listener that these uploads point to are made here."""

import json
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
import shapely
from pyproj import CRS

from app.ingest.formats.geo.crs import UNUSABLE, checked_crs
from app.ingest.formats.geo.reader import geo_grid
from tests.ingest.demand.maps import demand
from tests.ingest.files import POINTS, notes, positions, refused, site_lines, zipped
from tests.ingest.geo_files import geopackage, geotiff, kml, placemark, shapefile

SITES = list(shapely.points(POINTS))


@pytest.fixture
def address():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/sites.csv"
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.fixture
def other_file(tmp_path):
    path = tmp_path / "other.csv"
    path.write_text(site_lines())
    return path


def virtual_layer(source):
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on open files")
def test_the_child_has_one_driver_and_can_open_nothing(address, other_file):
    script = """
import contextlib, json, socket, sys, pyogrio
from app.ingest.formats.geo.gdal import confine_to
def opens(path):
    try:
        return bool(pyogrio.read_info(path))
    except pyogrio.errors.DataSourceError:
        return False
before = opens(sys.argv[1])
confine_to("CSV")
with contextlib.suppress(OSError):
    socket.socket()
    sys.exit("opened a socket")
print(json.dumps([before, list(pyogrio.list_drivers()), *map(opens, sys.argv[1:])]))
"""
    command = [sys.executable, "-c", script, other_file, f"/vsicurl/{address}"]
    output = subprocess.run(command, capture_output=True, check=True, timeout=30).stdout
    assert json.loads(output) == [True, ["CSV"], False, False]


def test_virtual_layers_and_paths_are_not_followed(address, other_file):
    for source in (other_file, f"/vsicurl/{address}"):
        assert refused(positions, virtual_layer(source)).status == 422
        assert refused(positions, str(source)).status == 422
        assert refused(positions, zipped({"doc.kml": virtual_layer(source)})).status == 422


@pytest.mark.slow
def test_links_in_kml_are_reported_and_not_followed(address, other_file):
    other_file.write_text(kml(placemark("Other", 9, 9)))
    links = "".join(
        f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        for target in (address, other_file)
    )
    styled = placemark("Own", 1, 2, f"<styleUrl>{address}#style</styleUrl>")
    grid = geo_grid(kml(links + styled).encode(), None)
    assert [cells for _, cells in grid.rows()] == [["Own", "1", "2"]]
    assert "2 network links" in notes(grid)["links_ignored"]


@pytest.mark.parametrize("root", ["kml", pytest.param("osm", marks=pytest.mark.slow)])
def test_entities_are_refused(root, address, other_file):
    entities = f'<!ENTITY a SYSTEM "{other_file.as_uri()}"><!ENTITY b SYSTEM "{address}">'
    text = f"<!DOCTYPE {root} [{entities}]><{root}>{placemark('&a;&b;', 1, 2)}</{root}>"
    assert "entities" in refused(geo_grid, text.encode(), None).detail


def test_views_and_virtual_tables_of_a_geopackage_are_never_run(address, other_file):
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(geopackage(masts=(SITES, {"n": [1, 2, 3, 4]})))
        database.executescript(
            "CREATE VIEW seen AS SELECT * FROM masts; PRAGMA writable_schema = ON;"
        )
        for name, source in (("file", other_file), ("remote", f"/vsicurl/{address}")):
            sql = f"CREATE VIRTUAL TABLE {name} USING VirtualOGR('{source}')"
            database.execute(
                "INSERT INTO sqlite_master VALUES ('table', ?, ?, 0, ?)", (name, name, sql)
            )
        database.executemany(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES (?, 'features')",
            [("seen",), ("file",), ("remote",)],
        )
        database.commit()
        data = database.serialize()
    found = positions(data)
    assert found.lonlat == pytest.approx(POINTS)
    assert '"seen", "file", "remote"' in notes(found)["layers_skipped"]
    assert "not read" in refused(geo_grid, data, "file").detail


@pytest.mark.slow
def test_a_shapefiles_sidecars_cannot_name_other_files(address, other_file):
    files = shapefile(SITES, {"n": [1, 2, 3, 4]})
    grids = f'EXTENSION["PROJ4","+proj=longlat +ellps=bessel +nadgrids={other_file},{address}"]'
    files["layer.prj"] = (
        'GEOGCS["Own",DATUM["Own",SPHEROID["Own",6377000,299]],PRIMEM["Greenwich",0],'
        f'UNIT["degree",0.0174532925199433],{grids}]'
    )
    files["layer.vrt"] = virtual_layer(f"/vsicurl/{address}")
    assert refused(positions, zipped(files)).code == "unknown_crs"


def test_a_virtual_raster_is_not_followed_whatever_it_begins_with(address, other_file):
    other_file.write_bytes(geotiff([[5.0]], 3, 4, 1))
    sources = "".join(
        f"<SimpleSource><SourceFilename>{name}</SourceFilename></SimpleSource>"
        for name in (other_file, f"/vsicurl/{address}")
    )
    text = (
        '<VRTDataset rasterXSize="1" rasterYSize="1"><GeoTransform>3,1,0,4,0,-1</GeoTransform>'
        f'<SRS>EPSG:4326</SRS><VRTRasterBand band="1">{sources}</VRTRasterBand></VRTDataset>'
    )
    for start in ("", "II*\0"):
        assert refused(demand, start + text, values="count").status == 422


def test_a_system_that_names_a_file_is_unusable(other_file):
    shifted = CRS(f"+proj=longlat +ellps=bessel +nadgrids={other_file} +type=crs")
    texts = [
        shifted.to_wkt(),
        shifted.to_wkt("WKT1_GDAL"),
        shifted.to_json(),
        f"+init={other_file}:1",
    ]
    assert [checked_crs(text) for text in texts] == [UNUSABLE] * 4
    assert checked_crs(CRS(2154).to_wkt("WKT1_ESRI")) == "EPSG:2154"
    assert checked_crs(CRS(3857).to_json()) == "EPSG:3857"
