"""The upload routes, from the example files to prices."""

import gzip
import tempfile

import numpy as np
import pytest

from app import limits
from tests.server import ROOT

FILES = {
    "/layouts": (ROOT / "examples" / "synthetic_sites.csv").read_bytes(),
    "/catalogues": (ROOT / "examples" / "synthetic_views.csv").read_bytes(),
    "/retailers": (ROOT / "examples" / "synthetic_retailers.csv").read_bytes(),
}
STORED = ["/layouts", "/catalogues"]


def upload(client, route, **options):
    reply = client.post(route, content=FILES[route], params=options)
    assert reply.is_success, reply.text
    return reply.json()


def test_the_example_files_lead_to_prices(client):
    layout, catalogue, retailers = (upload(client, route) for route in FILES)
    assert (layout["sites"], layout["columns"]) == (
        260,
        {"lat": "latitude", "lon": "longitude", "label": "site_id"},
    )
    assert layout["site_density"] == pytest.approx(260 / layout["area_km2"])
    assert (catalogue["videos"], catalogue["total_views"]) == (2000, 5e6)
    assert catalogue["zipf_exponent"] == pytest.approx(0.8, abs=0.002)
    assert retailers["retailers"][0] == {"name": "Retailer A", "share": 31.5}
    assert layout["warnings"] == catalogue["warnings"] == retailers["warnings"] == []

    scenario = {
        "network": {"layout_id": layout["id"]},
        "cache": {"size": 100, "placement": "popularity"},
        "retailers": retailers["retailers"],
    }
    views = [int(line.split(b",")[1]) for line in FILES["/catalogues"].splitlines()[1:]]
    stored, typed = (
        client.post("/equilibrium", json=scenario | {"catalogue": given}).json()
        for given in ({"id": catalogue["id"]}, {"views": views})
    )
    assert stored["profit"]["nsp"] > 0
    assert stored["retailers"] == typed["retailers"]


@pytest.mark.parametrize("route", FILES)
def test_a_file_may_be_the_body_of_any_type_or_a_multipart_file(client, route):
    as_curl = {"Content-Type": "application/x-www-form-urlencoded"}
    raw = client.post(route, content=FILES[route], headers=as_curl).json()
    part = client.post(route, files={"file": ("ré.gz", gzip.compress(FILES[route]))}).json()
    assert part.get("name") == ("ré.gz" if route in STORED else None)
    for reply in (raw, part):
        for name in ("id", "name", "created_at"):
            reply.pop(name, None)
    assert raw == part
    assert raw["source"]["header_row"] == 1


@pytest.mark.parametrize("route", FILES)
def test_the_documented_example_is_accepted(client, route):
    operation = client.get("/openapi.json").json()["paths"][route]["post"]
    example = operation["requestBody"]["content"]["text/csv"]["example"]
    assert client.post(route, content=example).is_success
    assert all(parameter["description"] for parameter in operation["parameters"])


@pytest.mark.parametrize("route", STORED)
def test_get_list_and_delete(client, route):
    older = upload(client, route, name="<older>")
    created = client.post(route, content=FILES[route])
    location = created.headers["location"]
    assert (created.status_code, client.get(location).json()) == (201, created.json())
    page = client.get(route, params={"limit": 1}).json()
    assert page["items"] == [created.json()]
    assert client.get(route, params={"cursor": page["next_cursor"]}).json()["items"][0] == older

    kind = route[1:-1]
    query = {f"{kind}_id": created.json()["id"]}
    assert client.get("/coverage", params=query).status_code == 200
    assert client.delete(location).status_code == 204
    assert client.get(location).status_code == client.delete(location).status_code == 404
    problem = client.get("/coverage", params=query).json()
    assert (problem["code"], problem["errors"][0]["pointer"]) == (f"unknown_{kind}", f"/{kind}_id")


def test_a_cached_layout_deleted_by_another_process_is_gone(client):
    query = {"layout_id": upload(client, "/layouts")["id"]}
    assert client.get("/coverage", params=query).status_code == 200
    client.app.state.context.store.layouts.delete(query["layout_id"])
    assert client.get("/coverage", params=query).status_code == 422


def test_an_ambiguous_file_offers_candidates_and_stores_nothing(client):
    before = client.get("/catalogues").json()
    table = "title,views,plays\nA,1,2\n"
    reply = client.post("/catalogues", content=table)
    assert (reply.status_code, reply.headers["content-type"]) == (422, "application/problem+json")
    assert reply.json()["candidates"] == {"count": ["views", "plays"]}
    assert client.get("/catalogues").json() == before
    assert client.post("/catalogues?count=plays&title=", content=table).json()["total_views"] == 2


def test_where_drops_sites_but_bbox_only_bounds_the_users(client):
    west = upload(client, "/layouts", where="district=west")
    both = upload(client, "/layouts", where=["district=west", "district=east"])
    boxed = upload(client, "/layouts", bbox="-20.3,45.47,-20.25,45.53")
    assert west["sites"] == FILES["/layouts"].count(b"West") == boxed["sites_in_area"]
    assert both["sites"] == boxed["sites"] == 260


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bbox", "1,2,3"),
        ("bbox", "0,5,1,4"),
        ("bbox", "nan,0,1,1"),
        ("bbox", "-180,-90,180,90"),
        ("crs", "nowhere"),
        ("lat", "99"),
        ("where", "district"),
        ("name", "a\0b"),
        ("latitude", "3"),
    ],
)
def test_a_bad_option_is_named(client, name, value):
    reply = client.post("/layouts", content=FILES["/layouts"], params={name: value})
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, f"/{name}")


@pytest.mark.parametrize(
    ("request_parts", "status"),
    [
        ({"files": {"data": b"a,1"}}, 422),
        ({"files": {"file": b"a,1"}, "data": {"count": "2"}}, 422),
        ({"files": [("file", b"a,1"), ("file", b"b,2")]}, 400),
        ({"content": b"a,1", "headers": {"Content-Type": "multipart/form-data"}}, 400),
        ({"content": b"a,1", "headers": {"Content-Type": "multipart/form-data; boundary=x"}}, 400),
        ({"content": b""}, 422),
    ],
)
def test_a_body_without_exactly_one_file_is_refused(client, request_parts, status):
    assert client.post("/retailers", **request_parts).status_code == status


@pytest.mark.parametrize("multipart", [False, True])
@pytest.mark.parametrize("declared", [False, True])
def test_reading_stops_once_a_body_passes_the_limit(client, monkeypatch, multipart, declared):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 2**21)
    opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    headers = [(b"host", b"127.0.0.1")]
    headers += [(b"content-type", b"multipart/form-data; boundary=x")] * multipart
    headers += [(b"content-length", b"%d" % 2**30)] * declared
    scope = {"type": "http", "method": "POST", "path": "/retailers", "query_string": b""}
    chunks, sent = [], []

    async def receive():
        chunks.append(b"a,1\n" * 2**16 if chunks else opening)
        return {"type": "http.request", "body": chunks[-1], "more_body": len(chunks) < 100}

    async def send(message):
        sent.append(message)

    client.portal.call(client.app, scope | {"headers": headers}, receive, send)
    assert sent[0]["status"] == 413
    assert len(chunks) <= (0 if declared else 10)


def test_a_full_disk_is_reported(client, monkeypatch):
    def no_room(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", no_room)
    assert client.post("/retailers", content=FILES["/retailers"]).status_code == 507


def test_the_map_agrees_with_the_fading_formula_at_each_cell(client):
    layout = upload(client, "/layouts")
    query = {"fraction": 0.5, "cache_size": 100, "sinr_threshold_db": -10, "resolution": 24}
    drawn = client.get(f"/layouts/{layout['id']}/coverage-map", params=query).json()
    grid, sites = drawn["grid"], np.array([drawn["sites"]["x_km"], drawn["sites"]["y_km"]])
    hits = np.array(grid["hit_probability"], dtype=float)
    assert hits.shape == (len(grid["y_km"]), 24)
    assert np.isnan(hits[0, 0])
    covered_km2 = np.isfinite(hits).sum() * grid["cell_km"] ** 2
    assert covered_km2 == pytest.approx(layout["area_km2"], rel=0.03)
    assert np.corrcoef(drawn["sites"]["lat"], sites[1])[0, 1] > 0.9999
    for row, column in np.argwhere(np.isfinite(hits))[::37]:
        r = np.sort(np.hypot(sites[0] - grid["x_km"][column], sites[1] - grid["y_km"][row]))
        covers = 1.1 * np.prod(1 / (1 + 0.1 * (r[:, None] / r) ** 4), axis=1)
        assert hits[row, column] == pytest.approx(0.1 * 0.9 ** np.arange(260) @ covers, abs=1e-3)


def test_the_maps_mean_is_the_coverage(client):
    layout_id = upload(client, "/layouts")["id"]
    query = {"fraction": 0.3, "cache_size": 50, "placement": "popularity"}
    query["catalogue_id"] = upload(client, "/catalogues")["id"]
    drawn = client.get(f"/layouts/{layout_id}/coverage-map", params=query).json()
    overall = client.get("/coverage", params=query | {"layout_id": layout_id}).json()
    mean = np.nanmean(np.array(drawn["grid"]["hit_probability"], dtype=float))
    assert drawn["hit_probability"] == pytest.approx(overall["hit_probability"])
    assert mean == pytest.approx(overall["hit_probability"], abs=2e-3)
    assert client.get("/layouts/nothing/coverage-map").status_code == 404


def test_the_interior_of_a_large_poisson_layout_gives_theorem_1(client):
    points = np.random.default_rng(3).uniform([20, -0.5], [21, 0.5], (40_000, 2))
    table = "lon,lat\n" + "\n".join(f"{lon},{lat}" for lon, lat in points)
    layout = client.post("/layouts?bbox=20.1,-0.4,20.9,0.4", content=table).json()
    query = {"layout_id": layout["id"], "sinr_threshold": 1, "fraction": 0.5}
    # At α = 4 and δ = 1, A = π/4 and C = π/2.
    expected = 0.5 / (np.pi / 2 + (1 - np.pi / 4) * 0.5)
    hit = client.get("/coverage", params=query).json()["hit_probability"]
    assert hit == pytest.approx(expected, abs=0.003)
    assert layout["warnings"] == []
