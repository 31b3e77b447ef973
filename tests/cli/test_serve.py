"""`cellmarket serve` as real processes."""

import json
import os
import socket
import subprocess
import sys

import pytest
import typer

from app import limits
from app.cli.serve import serve
from tests.faults.cluster import is_listening, wait_for
from tests.server import ROOT, Server, environment

LIGHT = {"run_worker": False, "preload_kernels": False}


def python(*arguments, **settings):
    options = {"cwd": ROOT, "capture_output": True, "text": True, "timeout": 120}
    return subprocess.run([sys.executable, *arguments], env=environment(**settings), **options)


def refusal(*arguments, **settings):
    done = python("-m", "app", *arguments, **settings)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    return line


def half_sent_request(server):
    """A connection whose request the service has begun to read."""
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    connection.sendall(
        b"POST /equilibrium HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n"
        b"Expect: 100-continue\r\n\r\n"
    )
    assert connection.recv(100).startswith(b"HTTP/1.1 100")
    return connection


def test_help_loads_no_numerical_library():
    """NumPy too must wait, until `serve` has set the number of BLAS threads."""
    done = python("-X", "importtime", "-m", "app", "serve", "--help")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "scipy", "numpy"}


@pytest.mark.parametrize(
    ("command", "settings", "named"),
    [
        ("serve", {"heavy_threads": "sesame", "api_keys": "sesame"}, "CELLMARKET_HEAVY_THREADS"),
        ("serve", {"api_keys": ""}, "holds no key"),
        ("worker", {"database_url": "mysql://me:sesame@localhost/x"}, "CELLMARKET_DATABASE_URL"),
    ],
)
def test_a_bad_setting_is_one_line_without_its_value(command, settings, named):
    line = refusal(command, **settings)
    assert named in line
    assert "sesame" not in line


@pytest.mark.parametrize(("chosen", "expected"), [({}, "1"), ({"OMP_NUM_THREADS": "3"}, None)])
def test_blas_gets_one_thread_unless_the_user_chose(monkeypatch, chosen, expected):
    monkeypatch.setattr("app.logs.configure_logging", lambda _: None)
    monkeypatch.setattr("app.api.process.server.run_server", lambda *_: None)
    monkeypatch.setattr("os.environ", dict(chosen))
    serve()
    assert os.environ.get("OPENBLAS_NUM_THREADS") == expected


def test_an_old_sqlite_stops_the_start_and_is_named(monkeypatch, capsys):
    monkeypatch.setattr("app.logs.configure_logging", lambda _: None)
    monkeypatch.setattr("os.environ", {})
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 34, 1))
    with pytest.raises(typer.Exit):
        serve()
    assert "SQLite 3.34.1, and Cellmarket needs 3.35" in capsys.readouterr().err


def test_listening_beyond_loopback_needs_keys_or_the_flag():
    assert "--allow-no-keys" in refusal("serve", "--host", "0.0.0.0")


def test_a_busy_port_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} on 127.0.0.1 is in use" in refusal("serve", "--port", str(port))


def test_the_log_is_json_and_holds_no_key(tmp_path):
    settings = {"api_keys": "sesame", "api_key": "sesame", "log_level": "debug"}
    with Server(tmp_path, preload_kernels=False, **settings) as server:
        with server.client(headers={"Authorization": "Bearer sesame"}) as client:
            identifier = client.post("/equilibrium").raise_for_status().headers["x-request-id"]
        with server.client() as client:
            assert client.get("/layouts?key=sesame").status_code == 401
    text = server.log.read_text()
    entries = [json.loads(line) for line in text.splitlines()]
    assert "Did you mean CELLMARKET_API_KEYS?" in entries[0]["message"]
    assert f"{server.url}/docs" in entries[1]["message"]
    assert [e["status"] for e in entries if e.get("request_id") == identifier] == [200]
    assert "sesame" not in text


def test_endless_headers_are_cut_off_but_long_bodies_are_not(tmp_path):
    with Server(tmp_path, **LIGHT) as server, server.client() as client:
        with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
            start = b"GET /health HTTP/1.1\r\nLong: "
            connection.sendall(start.ljust(limits.MAX_HEADER_BYTES + 1, b"a"))
            assert connection.recv(100).startswith(b"HTTP/1.1 400")
        body = b"{}".ljust(3 * limits.MAX_HEADER_BYTES)
        assert client.post("/equilibrium", content=body).status_code == 200


def test_shutdown_finishes_requests_and_turns_away_those_that_outlast_it(tmp_path):
    with (
        Server(tmp_path, shutdown_seconds=3, **LIGHT) as server,
        half_sent_request(server) as prompt,
        half_sent_request(server) as late,
    ):
        server.process.terminate()
        wait_for(lambda: not is_listening(server.port))
        prompt.sendall(b"{}")
        assert prompt.recv(100).startswith(b"HTTP/1.1 200")
        assert late.recv(100).startswith(b"HTTP/1.1 503")
        server.process.wait(60)
