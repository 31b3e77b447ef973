import csv
import io
import math
from contextlib import contextmanager

import pytest
from fastapi.testclient import TestClient
from scipy.integrate import quad
from sqlalchemy import text

from app.api.application import create_app
from app.services import workers
from app.services.questions import simulations
from app.settings import Settings
from cellmarket import Study
from tests.faults.cluster import wait_for

HUGE = {"trials": 10**10}
CSV = {"Accept": "text/csv"}
SITES = "lat,lon\n" + "".join(
    f"{52 + 0.003 * (n // 8) + 0.0004 * (n % 5)},{21 + 0.005 * (n % 8)}\n" for n in range(64)
)
VIEWS = "title,views\n" + "".join(f"Film {n},{90_000 // n}\n" for n in range(1, 200))


def submit(client, body, **options):
    reply = client.post("/simulations", json=body, **options)
    assert reply.status_code == 202, reply.text
    return reply.headers["Location"]


def ended(client, location):
    def look():
        job = client.get(location, params={"wait": 5}).json()
        return job["finished_at"] and job

    return wait_for(look, 180)


def simulate(client, **body):
    job = ended(client, submit(client, body))
    assert job["status"] == "succeeded", job
    return job


def assert_agree(points):
    for point in points:
        assert point["ci_low"] <= point["estimate"] <= point["ci_high"]
        assert abs(point["estimate"] - point["analytic"]) <= 4.5 * point["std_error"], point


def refusal(reply, status):
    assert reply.status_code == status, reply.text
    return reply.json()["code"]


@contextmanager
def service(folder, **settings):
    app = create_app(Settings(data_dir=folder, database_url=None, dask_scheduler=None, **settings))
    with TestClient(app, base_url="http://127.0.0.1") as client:
        yield client, app.state.context


def test_an_empty_request_runs_with_a_seed_that_repeats_it(client):
    accepted = client.post("/simulations")
    assert (accepted.status_code, accepted.headers["Retry-After"]) == (202, "1")
    assert (accepted.json()["status"], accepted.json()["result"]) == ("queued", None)

    job = ended(client, accepted.headers["Location"])
    assert (job["progress"], job["waiting"], job["error"], job["warnings"]) == (1, None, None, [])
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["result"]["trials"] == job["request"]["trials"] == 100_000
    assert 0 <= job["request"]["seed"] < 2**53
    assert simulate(client, **job["request"])["result"] == job["result"]
    assert simulate(client)["result"] != job["result"]


def coverage_by_quadrature(presence, density):
    """The paper's integral over the serving distance in metres, at α = 4 and δ = 0.01."""
    a, c = 0.1 * math.atan(0.1), 0.1 * math.pi / 2
    rate = math.pi * density * 1e-6

    def integrand(r):
        exponent = rate * r**2 * (presence * (1 + a) + (1 - presence) * c) + 0.01 * 5e-11 * r**4
        return 2 * rate * presence * r * math.exp(-exponent)

    return quad(integrand, 0, 5000, points=[200, 1000])[0]


@pytest.mark.parametrize("density", [10, 20, 30])
@pytest.mark.parametrize(("estimator", "precision"), [("conditional", 2e-4), ("direct", 2e-3)])
def test_the_papers_coverage_figure(client, density, estimator, precision):
    sizes, fractions = [10, 50, 100, 500], [n / 10 for n in range(11)]
    job = simulate(
        client,
        network={"site_density": density, "tx_power_w": 2, "noise_power_w": 1e-10},
        cache_sizes=sizes,
        fractions=fractions,
        estimator=estimator,
        precision=precision,
        seed=density,
    )
    points = job["result"]["points"]
    assert [(p["cache_size"], p["fraction"]) for p in points] == [
        (size, fraction) for size in sizes for fraction in fractions
    ]
    assert job["warnings"] == []
    assert_agree(points)
    for point in points:
        expected = coverage_by_quadrature(point["fraction"] * point["cache_size"] / 500, density)
        assert point["analytic"] == pytest.approx(expected, rel=1e-7)
        assert point["ci_high"] - point["ci_low"] <= 2 * precision


@pytest.mark.parametrize(
    ("association", "value"), [("nearest", 1 / (1 + math.pi / 4)), ("any", 2 / math.pi)]
)
def test_known_values_at_zero_db(client, association, value):
    job = simulate(client, network={"sinr_threshold_db": 0}, association=association, seed=1)
    assert job["result"]["points"][0]["analytic"] == pytest.approx(value, rel=1e-12)
    assert_agree(job["result"]["points"])


def test_any_has_an_analytic_value_only_from_zero_db(client):
    body = {"association": "any", "placement": "popularity", "cache_sizes": [40], "seed": 2}
    noisy = {"sinr_threshold": 2, "noise_power_w": 1e-9}
    assert_agree(simulate(client, network=noisy, **body)["result"]["points"])
    below = simulate(client, network={"sinr_threshold": 0.99}, **body)
    assert below["result"]["points"][0]["analytic"] is None
    assert below["request"]["estimator"] == "direct"


@pytest.mark.parametrize("association", ["nearest", "any"])
def test_a_job_outlives_its_uploads_and_its_process(tmp_path, association):
    with service(tmp_path, run_worker=False) as (client, _):
        layout = client.post("/layouts", content=SITES).json()["id"]
        catalogue = client.post("/catalogues", content=VIEWS).json()["id"]
        body = {
            "network": {"layout_id": layout, "sinr_threshold": 1},
            "catalogue": {"id": catalogue},
            "placement": "popularity",
            "cache_sizes": [20],
            "fractions": [0.3],
            "association": association,
            "estimator": "direct",
            "seed": 3,
        }
        key = {"Idempotency-Key": "once"}
        location = submit(client, body, headers=key)
        assert client.delete(f"/layouts/{layout}").is_success
        assert client.delete(f"/catalogues/{catalogue}").is_success
        assert submit(client, body, headers=key) == location
        assert refusal(client.post("/simulations", json=body), 422) == "unknown_catalogue"
    with service(tmp_path) as (client, _):
        job = ended(client, location)
    assert job["layout"]["id"] == layout
    assert_agree(job["result"]["points"])


def test_warnings_reach_json_and_csv(client):
    job = simulate(client, cache_sizes=[5, 600], precision=1e-9, trials=2000)
    codes = ["cache_exceeds_catalogue", "precision_not_reached"]
    assert [warning["code"] for warning in job["warnings"]] == codes
    assert job["result"]["trials"] == 2000

    reply = client.get(f"/simulations/{job['id']}", headers=CSV)
    assert reply.headers["Cellmarket-Warnings"] == ", ".join(codes)
    rows = csv.DictReader(io.StringIO(reply.text))
    assert [{k: float(v) for k, v in row.items()} for row in rows] == job["result"]["points"]


def test_long_views_are_used_but_not_echoed(client):
    views = [1 / n**0.8 for n in range(1, 501)]
    body = {"placement": "popularity", "cache_sizes": [50], "trials": 1000}
    listed = simulate(client, catalogue={"views": views}, **body)
    assert listed["request"]["catalogue"] == {"videos": 500, "omitted": "views"}
    priced = client.get("/coverage", params={"placement": "popularity", "cache_size": 50}).json()
    assert listed["result"]["points"][0]["analytic"] == pytest.approx(priced["hit_probability"])


def test_an_idempotency_key_returns_its_job(client):
    key = {"Idempotency-Key": b"caf\xe9 '; --"}
    location = submit(client, {"trials": 10, "fractions": [1]}, headers=key)
    assert submit(client, {"fractions": [1.0], "trials": 1e1}, headers=key) == location
    other = client.post("/simulations", json={"trials": 11}, headers=key)
    assert refusal(other, 422) == "idempotency_key_reused"
    assert refusal(client.post("/simulations", headers={"Idempotency-Key": "k" * 256}), 422)


def test_cancel_and_delete(client):
    location = submit(client, HUGE)
    wait_for(lambda: client.get(location).json()["progress"] > 0)
    assert refusal(client.get(location, headers=CSV), 409) == "no_result"
    short = simulate(client, trials=100)
    assert refusal(client.post(f"/simulations/{short['id']}/cancel"), 409) == "already_finished"

    cancelled = client.post(f"{location}/cancel").json()
    assert (cancelled["status"], cancelled["result"]) == ("cancelled", None)
    assert client.post(f"{location}/cancel").json() == client.get(location).json() == cancelled
    assert client.delete(location).status_code == 204
    for gone in (location, "/simulations/%00", "/simulations/%ED%A0%80"):
        for reply in (client.get(f"{gone}?wait=30"), client.post(f"{gone}/cancel")):
            assert refusal(reply, 404) == "not_found"
        assert refusal(client.delete(gone), 404) == "not_found"


@pytest.mark.parametrize(
    ("body", "code", "pointer"),
    [
        ({"trials": 10**10 + 1}, "invalid_input", "/trials"),
        ({"precision": 0}, "invalid_input", "/precision"),
        ({"seed": -1}, "invalid_input", "/seed"),
        ({"fractions": []}, "invalid_input", "/fractions"),
        ({"fractions": [0.5, 1.5]}, "invalid_input", "/fractions/1"),
        ({"fractions": [1] * 50, "cache_sizes": [1] * 41}, "invalid_input", "/fractions"),
        ({"network": {"layout_id": "\x00"}}, "unknown_layout", "/network/layout_id"),
        ({"precision": 1e-300, "network": {"sinr_threshold": 1e-4, "path_loss_exponent": 2.1},
          "estimator": "direct"}, "too_much_work", "/precision"),
        ({"placement": "popularity", "catalogue": {"videos": 10**6}, "fractions": [1] * 101},
         "too_much_work", "/fractions"),
        ({"placement": "popularity", "catalogue": {"videos": 10**5, "zipf_exponent": 0.1},
          "cache_sizes": [30_000], "fractions": [1] * 100}, "too_much_work", "/fractions"),
    ],
)  # fmt: skip
def test_bad_requests_name_their_field(client, body, code, pointer):
    reply = client.post("/simulations", json=body)
    assert refusal(reply, 422) == code
    assert reply.json()["errors"][0]["pointer"] == pointer


def test_without_a_worker_jobs_wait_fill_the_queue_and_list_in_pages(tmp_path):
    with service(tmp_path, run_worker=False, max_queued_jobs=3) as (client, context):
        locations = [submit(client, {"seed": seed}) for seed in range(3)]
        full = client.post("/simulations")
        assert (refusal(full, 429), full.headers["Retry-After"]) == ("queue_full", "2")
        assert client.get(f"{locations[0]}?wait=0.05").json()["waiting"] == "No worker is running."
        assert not workers.readiness(context).ready

        client.post(f"{locations[1]}/cancel")
        first = client.get("/simulations?limit=2").json()
        last = client.get("/simulations", params={"cursor": first["next_cursor"]}).json()
        assert [job["request"]["seed"] for job in first["items"] + last["items"]] == [2, 1, 0]
        assert last["next_cursor"] is None
        assert len(client.get("/simulations?status=queued").json()["items"]) == 2
        assert workers.job_counts(context)["cancelled"] == 1
        for query in ("cursor=%00", "limit=0", "status=done"):
            assert refusal(client.get(f"/simulations?{query}"), 422) == "invalid_input"

        with service(tmp_path):
            assert ended(client, locations[0])["status"] == "succeeded"
            assert workers.readiness(context).ready
        assert not workers.readiness(context).ready


def test_a_full_queue_refuses_before_the_work_of_planning(tmp_path, monkeypatch):
    with service(tmp_path, run_worker=False, max_queued_jobs=1) as (client, _):
        submit(client, {})
        monkeypatch.setattr(simulations, "prepare", lambda *_: pytest.fail("it was planned"))
        reply = client.post("/simulations", json={"placement": "popularity"})
        assert refusal(reply, 429) == "queue_full"


def test_a_full_disk_is_a_clear_error(tmp_path):
    with service(tmp_path) as (client, context):
        with context.store.database.reading() as connection:
            connection.execute(text("PRAGMA max_page_count = 1")).all()
        assert (
            refusal(client.post("/simulations", json={"fractions": [1] * 999}), 507) == "disk_full"
        )
        assert client.get("/simulations").json()["items"] == []


def test_the_service_starts_without_its_database_and_recovers(tmp_path):
    folder = tmp_path / "data"
    folder.touch()
    with service(folder) as (client, context):
        assert refusal(client.post("/simulations"), 503) == "store_unavailable"
        assert not workers.readiness(context).store
        assert client.post("/equilibrium").is_success
        folder.unlink()
        assert simulate(client, trials=10)["result"]["trials"] == 10


def test_a_study_gives_a_jobs_result(client):
    body, seen = {"fractions": [0.2, 1], "trials": 500_000, "seed": 2**64 - 1}, []
    result = Study(on_progress=seen.append).simulate(**body)
    assert result.reply == simulate(client, **body)["result"] | {"seed": body["seed"]}
    assert (seen, seen[-1]) == (sorted(seen), 1)


def test_direct_confirms_noise_and_popularity_placement(client):
    network = {"path_loss_exponent": 3.67, "reference_loss_db": 30.6, "noise_power_w": 2e-11}
    asked = {"network": network, "cache_sizes": [5, 50], "fractions": [0.05, 0.6], "seed": 4}
    job = simulate(client, **asked, placement="popularity", estimator="direct", trials=300_000)
    assert_agree(job["result"]["points"])
    for point in job["result"]["points"]:
        query = {name: point[name] for name in ("cache_size", "fraction")}
        priced, quiet, blind = (
            client.get("/coverage", params=network | query | change).json()["hit_probability"]
            for change in (
                {"placement": "popularity"},
                {"placement": "popularity", "noise_power_w": 0},
                {"placement": "uniform"},
            )
        )
        assert point["analytic"] == pytest.approx(priced, rel=1e-6)
        assert blind < point["ci_low"] < point["ci_high"] < quiet
