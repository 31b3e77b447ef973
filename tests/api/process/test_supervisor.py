"""`cellmarket serve --workers 2` as real processes."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.api.serving import total
from tests.faults.cluster import fill, is_listening, wait_for
from tests.server import Server, has_ended

pytestmark = pytest.mark.slow

SETTINGS = {"heavy_threads": 1, "heavy_queue": 9, "run_worker": False, "preload_kernels": False}
ALONE = {"Connection": "close"}


def entries(server):
    return [json.loads(line) for line in server.log.read_text().splitlines()]


def ask_until(server, client, processes):
    """The ids of that many processes that have answered, in order. Their counts must add up."""

    def serving():
        return [entry["pid"] for entry in entries(server) if entry.get("path") == "/coverage"]

    def ask():
        with ThreadPoolExecutor(4) as pool:
            assert all(reply.is_success for reply in pool.map(client.get, ["/coverage"] * 4))
        return len(set(serving())) >= processes

    wait_for(ask, every_s=0.2)
    wait_for(lambda: total(client, "requests_total", route="/coverage") == len(serving()))
    wait_for(lambda: total(client, "lane_capacity", lane="heavy") == 20)
    return list(dict.fromkeys(serving()))


def test_a_dead_process_is_logged_and_replaced_and_all_end_with_their_parent(tmp_path):
    with Server(tmp_path, "--workers", "2", **SETTINGS) as server:
        with server.client(headers=ALONE) as client:
            first, _ = ask_until(server, client, 2)
            # Frozen first, so that it dies with a question of the supervisor's unanswered.
            os.kill(first, signal.SIGSTOP)
            assert total(client, "lane_capacity", lane="heavy") == 20
            os.kill(first, signal.SIGKILL)
            wait_for(lambda: f"{first} died (killed by SIGKILL)" in server.log.read_text(), 20)
            ask_until(server, client, 3)
        server.process.kill()
        wait_for(lambda: not is_listening(server.port))


def test_sighup_replaces_every_process_and_sigterm_ends_them_quietly(tmp_path):
    with Server(tmp_path, "--workers", "2", **SETTINGS) as server:
        with server.client(headers=ALONE) as client:
            old = ask_until(server, client, 2)
            server.process.send_signal(signal.SIGHUP)
            wait_for(lambda: all(map(has_ended, old)))
            ask_until(server, client, 4)
        server.process.terminate()
        assert server.process.wait(60) == 0
    assert {entry["level"] for entry in entries(server)} == {"info"}


def test_a_full_temporary_folder_refuses_large_uploads_and_nothing_else(tmp_path, small_disk):
    server = Server(tmp_path, "--workers", "2", **SETTINGS)
    server.environment |= {"TMPDIR": str(small_disk), "PROMETHEUS_MULTIPROC_DIR": str(small_disk)}
    views = b"title,views\n" + b"".join(b"Film %d,7\n" % number for number in range(150_000))
    with server, server.client(headers=ALONE) as client:
        ask_until(server, client, 2)
        # Python settles on a temporary folder when it first needs one.
        wait_for(
            lambda: (
                client.post("/catalogues", content=bytes(2**21))
                and len({e["pid"] for e in entries(server) if e.get("path") == "/catalogues"}) == 2
            )
        )
        fill(small_disk)
        for path in client.get("/openapi.json").json()["paths"]:
            for method in ("GET", "PUT", "PATCH", "OPTIONS"):
                assert client.request(method, path).status_code != 500
        assert client.post("/catalogues", content=views).json()["code"] == "disk_full"
        assert len(ask_until(server, client, 2)) == 2
        (small_disk / "ballast").unlink()
        assert client.post("/catalogues", content=views).status_code == 201
    assert "died" not in server.log.read_text()
