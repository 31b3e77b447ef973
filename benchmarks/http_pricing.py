"""The pricing routes through a real server, against a bare route on the same server."""

import json
import socket
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

from benchmarks.harness import report
from tests.server import Server

GENERAL = {"network": {"noise_power_w": 1e-10}, "cache": {"size": 50, "placement": "popularity"}}


class Connection:
    """A keep-alive client so plain that its own cost is a small part of what is measured."""

    def __init__(self, server, route, *bodies):
        head = f"POST {route} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
        payloads = [json.dumps(body) for body in bodies]
        self.requests = cycle(
            f"{head}Content-Length: {len(p)}\r\n\r\n{p}".encode() for p in payloads
        )
        self.socket = socket.create_connection(("127.0.0.1", server.port))
        self.reader = self.socket.makefile("rb")

    def send(self):
        self.socket.sendall(next(self.requests))

    def receive(self):
        status, length = self.reader.readline(), 0
        while (line := self.reader.readline()) != b"\r\n":
            if line.lower().startswith(b"content-length"):
                length = int(line.split(b":")[1])
        body = self.reader.read(length)
        assert b" 200 " in status, body
        return body

    def seconds(self):
        start = time.perf_counter()
        self.send()
        self.receive()
        return time.perf_counter() - start


def rate(server, route, bodies, seconds=0.4):
    """Requests a second with 16 connections kept busy."""
    connections = [Connection(server, route, *bodies[n::16] or bodies) for n in range(16)]
    for connection in connections:
        connection.send()
    start, done = time.perf_counter(), 0
    while time.perf_counter() - start < seconds:
        for connection in connections:
            connection.receive()
            connection.send()
        done += len(connections)
    elapsed = time.perf_counter() - start
    for connection in connections:
        connection.receive()
    return done / elapsed


def median_seconds(server, route, body, repeats):
    connection = Connection(server, route, body)
    return statistics.median(connection.seconds() for _ in range(repeats))


def beside(server, name, route, body):
    """The default request's latency while a large request is being answered."""
    small, large = Connection(server, "/equilibrium", {}), Connection(server, route, body)
    waits = []
    with ThreadPoolExecutor(1) as pool:
        busy = pool.submit(large.seconds)
        while not busy.done():
            waits.append(small.seconds())
            time.sleep(0.002)
    median, longest = statistics.median(waits) * 1e3, max(waits) * 1e3
    detail = f"median {median:.1f} ms, longest {longest:.0f} ms, of {busy.result():.2f} s"
    report(f"longest wait beside {name}, over its time", max(waits) / busy.result(), detail=detail)


def main():
    with tempfile.TemporaryDirectory() as folder, Server(folder, module=__spec__.name) as server:
        with server.client() as client:
            assert client.post("/bare").content == client.post("/equilibrium", json={}).content
        server.wait_for_kernels()
        fifteen = {"retailers": [{"name": f"Retailer {v}", "share": v**-0.5} for v in range(1, 16)]}
        # More lists than the service remembers the ranking of.
        ever_new = [
            {"retailers": [{"name": "New", "share": n / 100}, *fifteen["retailers"][1:]]}
            for n in range(1, 161)
        ]
        cases = [("/equilibrium", bodies) for bodies in ([{}], [fifteen], ever_new)]
        cases.append(("/bare", [{}]))
        rounds = [[rate(server, *case) for case in cases] for _ in range(21)]
        ours, listed, new, bare = (statistics.median(its) for its in zip(*rounds, strict=True))
        detail = f"{ours:.0f} against {bare:.0f} a second"
        report("default /equilibrium over a bare route", ours / bare, at_least=0.55, detail=detail)
        report("  with its 15 retailers as a list", listed / bare, at_least=0.5)
        report("  with other shares in each request", new / bare)

        default = median_seconds(server, "/equilibrium", {}, 2000)
        general = median_seconds(server, "/equilibrium", GENERAL, 100)
        detail = f"{general * 1e3:.1f} ms against {default * 1e3:.2f} ms"
        report(
            "popularity and noise over the default latency",
            general / default,
            at_most=50,
            detail=detail,
        )
        large = GENERAL | {
            "catalogue": {"videos": 100_000},
            "cache": {"size": 5000, "placement": "popularity"},
        }
        report(
            "  with 100,000 videos (s)", median_seconds(server, "/equilibrium", large, 9), at_most=1
        )

        named = [{"name": f"r{i}", "share": 1 + i / 1e7} for i in range(100_000)]
        beside(server, "100,000 retailers", "/equilibrium", {"retailers": named})
        views = {"catalogue": {"views": list(range(2_000_000))}}
        beside(server, "2,000,000 views", "/equilibrium", large | views)
        beside(
            server, "a storage plan", "/storage-plan", {"scenario": large, "cost_per_slot": 4e-4}
        )


def serve_with_bare_route():
    """`cellmarket serve`, with one more route that returns the default reply's bytes."""
    from fastapi import APIRouter, Response

    from app.api.http.replies import json_reply
    from app.api.routes import equilibrium as route
    from app.cli import main as command
    from app.schemas.scenario.scenario import Scenario
    from app.services.questions.equilibrium import equilibrium

    body = json_reply(equilibrium(None, Scenario())).body
    plain = APIRouter()

    @plain.post("/bare")
    async def bare():
        return Response(body, media_type="application/json")

    route.router.routes.insert(0, plain.routes[0])
    command()


if __name__ == "__main__":
    serve_with_bare_route() if sys.argv[1:] else main()
