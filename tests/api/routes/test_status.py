import threading

from app.api.routes import status
from tests.api.serving import make_client, samples, total


def test_ready_with_a_store_and_a_worker(tmp_path):
    with make_client(tmp_path, run_worker=True) as client:
        assert client.get("/ready").json() == {"status": "ready", "workers": 1, "waiting": None}


def test_jobs_and_lanes_are_measured(tmp_path):
    with make_client(tmp_path, heavy_threads=1, heavy_queue=4) as client:
        assert client.post("/simulations", json={}).status_code == 202
        assert total(client, "jobs", status="queued") == total(client, "jobs") == 1
        assert total(client, "store_up") == 1
        assert total(client, "lane_capacity", lane="heavy") == 5
        client.app.state.lanes.heavy.admitted = 3
        assert total(client, "lane_requests", lane="heavy") == 3


def test_pricing_and_metrics_outlive_the_database(tmp_path):
    obstacle = tmp_path / "data"
    obstacle.touch()
    with make_client(obstacle, run_worker=True) as client:
        assert client.post("/equilibrium").status_code == 200
        assert client.get("/health").status_code == 200
        reply = client.get("/ready")
        assert (reply.status_code, reply.json()["code"]) == (503, "store_unavailable")
        assert reply.headers["retry-after"]
        assert [sample.value for sample in samples(client, "store_up")] == [0]
        assert not samples(client, "jobs")
        obstacle.unlink()
        assert client.get("/ready").status_code == 200


def test_a_hung_database_is_asked_once(tmp_path, monkeypatch):
    released, asked = threading.Event(), []
    monkeypatch.setattr(status, "PROBE_S", 0.2)
    monkeypatch.setattr(status, "readiness", lambda _: (asked.append(1), released.wait(60)))
    with make_client(tmp_path) as client:
        statuses = [client.get("/ready").status_code for _ in range(5)]
        released.set()
    assert (statuses, asked) == ([503] * 5, [1])
