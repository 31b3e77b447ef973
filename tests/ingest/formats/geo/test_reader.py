import io
import zipfile

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from app import limits
from app.ingest.formats.geo.reader import geo_grid, is_geographic
from app.ingest.formats.geo.shapefile_parts import Parts, shapefile_parts
from tests.ingest.files import POINTS, notes, positions, refused, zipped
from tests.ingest.geo_files import geopackage, geotiff, kml, placemark, shapefile

SITES = list(shapely.points(POINTS))
OWN_SYSTEM = "+proj=tmerc +lon_0=-2.1 +lat_0=48 +x_0=1234 +ellps=GRS80 +units=m"


def records(grid):
    return [(number, dict(zip(grid.names, cells, strict=True))) for number, cells in grid.rows()]


def projected(crs):
    return list(
        shapely.points(*Transformer.from_crs(4326, crs, always_xy=True).transform(*POINTS.T))
    )


def bundle(files):
    with zipfile.ZipFile(io.BytesIO(zipped(files))) as archive:
        return shapefile_parts(archive, "layer.shp", lambda stream: stream.read())


def test_a_kmz_is_a_table_with_its_extended_data():
    def data(operator):
        return (
            f'<ExtendedData><Data name="Opérateur"><value>{operator}</value></Data></ExtendedData>'
            "<LookAt><longitude>7</longitude><latitude>8</latitude></LookAt>"
        )

    body = "".join(placemark(i, *p, data("Néo" if i else "Other")) for i, p in enumerate(POINTS))
    text = '<?xml version="1.0" encoding="windows-1252"?>' + kml(body)
    kmz = zipped({"doc.kml": text.encode("cp1252"), "files/icon.png": b"\x89PNG"})
    found = positions(kmz, where=["Opérateur=néo"])
    assert found.lonlat == pytest.approx(POINTS[1:])
    assert found.rows.tolist() == [2, 3, 4]


@pytest.mark.slow
def test_folders_are_offered_and_can_be_read_together():
    schema = '<Schema id="a"><SimpleField name="mast height" type="int"/></Schema>'
    typed = (
        '<SchemaData schemaUrl="#a"><SimpleData name="mast height">n/a</SimpleData></SchemaData>'
    )
    sector = (
        "<kml:Placemark><MultiGeometry><Point><coordinates>3,4</coordinates></Point><LineString>"
        "<coordinates>3,4 3.1,4</coordinates></LineString></MultiGeometry></kml:Placemark>"
    )
    text = kml(
        f"{schema}<name>All</name><Folder><name>Empty</name></Folder><Placemark/>"
        f"<Folder><name>North</name>{placemark('A', 1, 2, f'<ExtendedData>{typed}</ExtendedData>')}"
        f"</Folder><Folder>{sector}<name>South</name></Folder>"
    )
    data = text.encode("utf-16")
    assert refused(geo_grid, data, None).extra == {"candidates": {"layer": ["North", "South", "*"]}}
    (_, north), (_, south) = records(geo_grid(data, "*"))
    assert (north["layer"], north["Name"], north["mast height"]) == ("North", "A", "n/a")
    assert (south["layer"], south["geometry.x"], south["geometry.y"]) == ("South", "3", "4")
    assert len(shapely.from_wkb(south["geometry.shape"]).geoms) == 2
    assert [row["geometry.x"] for _, row in records(geo_grid(data, "south"))] == ["3"]


def test_a_shapefile_keeps_its_own_system_and_its_code_page():
    towns = {"Miasto": ["Łódź", "Łódź", "Żory", "Łódź"]}
    files = shapefile(projected(OWN_SYSTEM), towns, OWN_SYSTEM, "GIS/Masts", encoding="cp1250")
    found = positions(zipped(files | {"readme.txt": "Masts"}), where=["Miasto=łódź"])
    assert found.lonlat == pytest.approx(POINTS[[0, 1, 3]], abs=1e-7)


@pytest.mark.parametrize(
    ("cpg", "language", "encoding"),
    [
        ("ANSI 1251", 0, "cp1251"),
        ("88592", 0, "iso8859-2"),
        ("", 0xC8, "cp1250"),
        ("", 0x57, "utf-8"),
    ],
)
def test_the_encoding_of_a_shapefile(cpg, language, encoding):
    dbf = bytearray(shapefile(SITES[:1], {"name": ["Żółć"]})["layer.dbf"])
    dbf[29] = language
    assert Parts(b"", b"", bytes(dbf), b"", cpg.encode()).text(None).encoding == encoding


def test_an_incomplete_shapefile_is_refused_with_what_it_lacks():
    files = shapefile(SITES, {"id": [1, 2, 3, 4]})
    assert "Zip the .shp" in refused(geo_grid, files["layer.shp"], None).detail
    assert "without its .shx" in refused(bundle, {"layer.shp": files["layer.shp"]}).detail
    for name in ("layer.shp", "layer.dbf"):
        cut = bundle(files | {name: files[name][:-10]})
        assert "cut short" in refused(geo_grid, cut, None).detail


def test_a_geopackage_offers_its_layers_and_keeps_their_values():
    columns = {"gain": np.float32([0.1, 1.234, np.nan, 2]), "site": np.array([2**53 + 1, 2, 3, 4])}
    twins = shapely.MultiPoint(projected(2154)[:2])
    data = geopackage("EPSG:2154", masts=(projected(2154), columns), twins=([twins], {"n": [5]}))
    assert refused(positions, data).extra["candidates"] == {"layer": ["masts", "twins", "*"]}
    found = positions(data, layer="*")
    assert found.lonlat == pytest.approx(POINTS[[0, 1, 2, 3, 0, 1]])
    assert (found.rows.tolist(), found.crs) == ([1, 2, 3, 4, 5, 5], "EPSG:2154")
    rows = [row for _, row in records(geo_grid(data, "*"))]
    assert [row["gain"] for row in rows] == ["0.1", "1.2340", "", "2", "", ""]
    assert (rows[0]["site"], rows[5]["layer"]) == (str(2**53 + 1), "twins")


def test_osm_gives_tagged_nodes_and_the_middles_of_ways():
    mast = '<tag k="man_made" v="mast"/>'
    corners = [(-1, 0, 0), (-2, 0, 2), (-3, 2, 2), (-4, 2, 0)]
    text = (
        f'<osm><node id="9" lon="5" lat="6">{mast}<tag k="operator" v="A &amp; B"/></node>'
        f'<node id="8" action="delete" lon="1" lat="1">{mast}</node>'
        f'<way id="1"><center lon="7" lat="8"/><nd ref="70"/>{mast}</way><way id="2">'
        + "".join(f'<nd ref="{id}"/>' for id in (-1, -2, -3, -4, -1))
        + f"{mast}</way>"
        + "".join(f'<node id="{id}" lon="{x}" lat="{y}"/>' for id, x, y in corners)
        + '<node id="7" lon="3" lat="3"><tag k="amenity" v="bench"/></node></osm>'
    )
    found = positions(text, where=["man_made=mast"])
    assert found.lonlat.tolist() == [[5, 6], [7, 8], [1, 1]]
    assert records(geo_grid(text.encode(), None))[0][1]["operator"] == "A & B"
    assert "`where=man_made=mast`" in notes(found)["mixed_features"]


@pytest.mark.slow
def test_an_overpass_reply_that_timed_out_is_refused():
    text = '<osm><node id="1" lon="5" lat="6"/><remark> runtime error: timed out </remark></osm>'
    assert "timed out" in refused(geo_grid, text.encode(), None).detail


def test_other_markup_and_images_are_not_taken_for_maps():
    assert not is_geographic(b"<html><body>kml</body></html>")
    assert not is_geographic(b"<OGRVRTDataSource><kml/></OGRVRTDataSource>")
    assert "/demand-maps" in refused(positions, geotiff(np.ones((2, 2)), 3, 4, 1)).detail


@pytest.mark.slow
def test_a_layer_that_grows_past_the_limit_is_refused(monkeypatch):
    data = kml(placemark("x" * 5000, 1, 2)).encode()
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 1000)
    assert refused(geo_grid, data, None).status == 413
