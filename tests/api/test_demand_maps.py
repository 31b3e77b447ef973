import numpy as np
import pytest
import shapely

from app.errors import InvalidInputError
from app.services.stored_layouts import load_layout
from app.services.users import resolve_users
from app.sim.layout.users import lattice
from tests.api.test_simulations import SITES, service
from tests.ingest.files import zipped
from tests.ingest.geo_files import geotiff, shapefile

BOX = "21,52,21.04,52.02"
WEST = shapely.box(20.98, 51.99, 21.02, 52.03)
POINTS = "lat,lon,users\n52.01,21.01,30\n52.011,21.03,10\n53,21,60\n"
TRAFFIC = "lat,lon,gb\n52.01,21.005,3\n52.01,21.015,1\n52.01,21.025,0\n52.01,21.045,4\n"


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with service(tmp_path_factory.mktemp("maps"), run_worker=False) as (client, context):
        yield client, context


def upload(client, route, data, **options):
    reply = client.post(route, content=data, params=options)
    assert reply.status_code == 201, reply.text
    return reply.json()


def users_of(api, layout, demand=None):
    stored = load_layout(api[1], layout["id"], None)
    users = resolve_users(api[1], stored, demand and demand["id"], "/demand_map_id")
    lonlat = users.field and stored.plane.to_lonlat(users.field.place(*lattice(4000)))
    return users, lonlat, [warning.code for warning in users.warnings]


def test_a_map_is_stored_listed_and_deleted(api):
    client = api[0]
    reply = client.post("/demand-maps", files={"file": ("town.csv", POINTS)})
    stored, location = reply.json(), reply.headers["Location"]
    assert (stored["name"], stored["kind"], stored["total"]) == ("town.csv", "points", 100)
    assert stored["columns"] == {"count": "users", "lat": "lat", "lon": "lon", "shape": None}
    assert stored["preview"][0] == {
        "row": 2,
        "lon": 21.01,
        "lat": 52.01,
        "count": 30,
        "area_km2": None,
    }
    assert stored["bounds"] == [21, 52.01, 21.03, 53]
    assert client.get(location).json() == client.get("/demand-maps").json()["items"][0] == stored

    layout = upload(client, "/layouts", SITES, bbox=BOX)
    assert users_of(api, layout, stored)[0].used["share_in_area"] == pytest.approx(0.4)
    assert client.delete(location).status_code == 204
    assert client.get(location).status_code == 404
    with pytest.raises(InvalidInputError, match="no demand map"):
        users_of(api, layout, stored)


@pytest.mark.parametrize("kind", ["polygons", "raster"])
def test_a_map_of_half_the_area_puts_all_users_there_and_says_so(api, kind):
    if kind == "polygons":
        demand = upload(api[0], "/demand-maps", zipped(shapefile([WEST], {"pop": [800]})))
    else:
        cells = geotiff(np.full((4, 4), 50.0), 20.98, 52.03, 0.01)
        demand = upload(api[0], "/demand-maps", cells, values="count")
    assert (demand["kind"], demand["total"], demand["crs"]) == (kind, 800, "EPSG:4326")
    assert demand["bounds"] == pytest.approx(WEST.bounds)

    users, lonlat, warnings = users_of(api, upload(api[0], "/layouts", SITES, bbox=BOX), demand)
    assert users.used["share_in_area"] == pytest.approx(0.25, abs=1e-3)
    assert users.used["area_covered"] == pytest.approx(0.5, abs=2e-3)
    assert lonlat.mean(axis=0) == pytest.approx([21.01, 52.01], abs=2e-5)
    assert warnings == ["demand_map_partial"]

    elsewhere = upload(api[0], "/layouts", SITES.replace(",21", ",22"))
    with pytest.raises(InvalidInputError, match=r"longitude 22\.01.*longitudes 20\.98"):
        users_of(api, elsewhere, demand)


def test_traffic_places_the_users_unless_a_map_is_named(api):
    layout = upload(api[0], "/layouts", TRAFFIC, bbox=BOX, traffic="gb")
    users, lonlat, warnings = users_of(api, layout)
    counts = np.histogram(lonlat[:, 0], [20.9, 21.01, 21.02001, 21.1])[0]
    assert counts == pytest.approx([3000, 1000, 0], abs=2)
    assert (users.used["source"], users.used["share_in_area"]) == ("traffic", 0.5)
    assert warnings == ["traffic_partial"]
    assert users_of(api, layout)[0].field is users.field

    mapped, _, warnings = users_of(api, layout, upload(api[0], "/demand-maps", POINTS))
    assert (mapped.used["source"], "traffic_unused" in warnings) == ("demand_map", True)
    assert mapped.key != users.key
    assert users_of(api, upload(api[0], "/layouts", TRAFFIC, bbox=BOX))[0].field is None


def test_refusals_name_their_cause_and_store_nothing(api):
    client, whole = api[0], geotiff(np.ones((99, 99)), 21, 52, 0.01)
    before = client.get("/demand-maps").json()
    cut = client.post("/demand-maps", content=whole[:-9000], params={"values": "count"}).json()
    assert (cut["status"], cut["code"]) == (422, "damaged_file")
    assert client.post("/demand-maps", content=whole).json()["candidates"] == {
        "values": ["count", "density"]
    }
    assert "four numbers" in client.post("/demand-maps?bbox=1,2", content=POINTS).text
    assert client.get("/demand-maps").json() == before


def test_published_maps(api, public_data):
    def published(route, path, **options):
        return upload(api[0], route, (public_data / path).read_bytes(), **options)

    swiss = published("/demand-maps", "demand/che_pd_2020_1km.tif", values="density")
    assert swiss["total"] == pytest.approx(8_814_000, rel=1e-3)
    paris = published("/demand-maps", "demand/paris_iris_feature.geojson", count="nb_pop")
    assert paris["total"] == 2_203_632
    orange = published("/layouts", "sites/paris_antennes-relais.csv", where="Opérateur=orange")
    users, _, warnings = users_of(api, orange, paris)
    assert users.used["share_in_area"] * paris["total"] == pytest.approx(2_145_000, rel=1e-3)
    assert warnings == []
