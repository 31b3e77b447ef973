from functools import cache

import numpy as np
import pytest
import shapely

from app.errors import InvalidInputError
from app.services.scenario.users import resolve_users
from app.services.uploads.stored_layouts import load_layout
from app.sim.layout.users import lattice
from tests.api.routes.test_simulations import SITES, assert_agree, ended, service, submit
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
    stored = load_layout(api[1], layout["id"])
    users = resolve_users(api[1], stored, demand and demand["id"])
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


def test_prices_simulations_and_coverage_follow_the_map(client):
    layout = upload(client, "/layouts", SITES, bbox=BOX)
    # Users in one patch of the area are the even users of a layout with that patch as its area.
    patch = upload(client, "/layouts", SITES, bbox="21.034,52,21.04,52.02")
    cells = geotiff(np.ones((10, 3)), 21.034, 52.02, 0.002)
    demand = upload(client, "/demand-maps", cells, values="density")
    networks = [
        {"layout_id": layout["id"], "demand_map_id": demand["id"], "sinr_threshold_db": 0},
        {"layout_id": patch["id"], "sinr_threshold_db": 0},
        {"layout_id": layout["id"], "sinr_threshold_db": 0},
    ]
    mapped, same, even = (
        client.get("/coverage", params=network | {"fraction": 1}).json() for network in networks
    )
    assert mapped["hit_probability"] == pytest.approx(same["hit_probability"], abs=5e-4)
    assert mapped["hit_probability"] != pytest.approx(even["hit_probability"], abs=5e-3)
    priced = client.post("/equilibrium", json={"network": networks[0]}).json()
    assert priced["layout"]["users"]["demand_map_id"] == demand["id"]
    assert "demand_map_partial" in [warning["code"] for warning in priced["warnings"]]
    job = submit(
        client, {"network": networks[0], "trials": 20_000, "estimator": "direct", "seed": 1}
    )
    client.delete(f"/demand-maps/{demand['id']}")
    assert_agree(ended(client, job)["result"]["points"])


def test_users_who_stand_at_a_site_are_covered_and_remarked_on(client):
    network = {"layout_id": upload(client, "/layouts", SITES)["id"], "fraction": 1}
    network["demand_map_id"] = upload(client, "/demand-maps", SITES)["id"]
    reply = client.get("/coverage", params=network | {"cache_size": 500, "videos": 500}).json()
    assert reply["hit_probability"] == pytest.approx(1, abs=1e-4)
    assert reply["layout"]["users"]["share_in_area"] == 1
    assert "users_at_sites" in [warning["code"] for warning in reply["warnings"]]


def test_the_documented_example_is_a_map(client):
    body = client.get("/openapi.json").json()["paths"]["/demand-maps"]["post"]["requestBody"]
    assert upload(client, "/demand-maps", body["content"]["text/csv"]["example"])["total"] == 6600


@pytest.fixture(scope="module")
def published(client, public_data):
    @cache
    def post(path, **options):
        route = "/layouts" if path.startswith("sites") else "/demand-maps"
        return upload(client, route, (public_data / path).read_bytes(), **options)

    return post


def hit_curve(client, **network):
    """With a cache that holds the whole catalogue, the rented fraction is each video's presence."""
    query = network | {"cache_size": 500, "videos": 500}
    replies = [
        client.get("/coverage", params=query | {"fraction": p}).json() for p in (0.02, 0.1, 0.5, 1)
    ]
    return [reply["hit_probability"] for reply in replies], replies[0]["layout"]["users"]


def test_a_published_raster_of_densities(published):
    swiss = published("demand/che_pd_2020_1km.tif", values="density")
    assert swiss["total"] == pytest.approx(8_814_000, rel=1e-3)


@pytest.mark.parametrize(
    ("threshold_db", "expected"),
    [(-20, [0.0898, 0.3511, 0.8267, 0.9942]), (0, [0.0153, 0.0757, 0.3605, 0.6802])],
)
def test_the_census_of_paris(client, published, threshold_db, expected):
    layout = published("sites/paris_antennes-relais.csv", where="Opérateur=orange")
    census = published("demand/paris_iris_feature.geojson", count="nb_pop")
    hits, users = hit_curve(
        client, layout_id=layout["id"], demand_map_id=census["id"], sinr_threshold_db=threshold_db
    )
    assert census["total"] == 2_203_632
    assert users["share_in_area"] * census["total"] == pytest.approx(2_145_000, rel=1e-3)
    assert hits == pytest.approx(expected, abs=0.004)


def test_the_sessions_of_shanghai(client, published):
    path = "sites/shanghai_sessions_per_site.csv"
    layout = published(path, traffic="sessions", bbox="121.3,31.1,121.6,31.35")
    hits, _ = hit_curve(client, layout_id=layout["id"], sinr_threshold_db=0)
    assert hits == pytest.approx([0.013, 0.0641, 0.3034, 0.5692], abs=0.004)
