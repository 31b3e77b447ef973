"""A mixed load at saturation, then a request past each limit, on a server with capped memory.

`python -m benchmarks.load [SECONDS]`. Linux only, for the cap.
"""

import gzip
import io
import json
import math
import random
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import psutil
import rasterio

from app import limits
from app.ingest.demand.raster import MAX_CELLS
from benchmarks.harness import report
from tests.api.limit_cases import CONTRACTS, UPLOADS, Case, small_cases
from tests.server import ROOT, Server

LOAD_S = 120
MAX_ROUNDS = 100_000
BACK_OFF_S = 0.2
MEMORY_CAP_BYTES = 2 * 2**30
MIB = 2**20

SITES = (ROOT / "examples" / "synthetic_sites.csv").read_bytes()


def views_file(rows):
    return b"title,views\n" + b"".join(b"v%d,%d\n" % (n, 10**7 // (n + 1)) for n in range(rows))


def sites_file(rows):
    places = ((45 + n // 500 * 1e-3, 7 + n % 500 * 1e-3) for n in range(rows))
    return b"latitude,longitude\n" + b"".join(b"%.4f,%.4f\n" % place for place in places)


VIEWS = views_file(20_000)
MARKET = json.dumps({"retailers": [{"name": f"r{n}", "share": n} for n in range(20_000)]})


def small_price(client, rng):
    return client.post("/equilibrium", json={"cache": {"size": rng.randint(1, 500)}})


def large_price(client, _):
    return client.post("/equilibrium", content=MARKET)


def sweep(client, rng):
    values = [rng.uniform(2.5, 6) for _ in range(100)]
    return client.post("/sweep", json={"parameter": "network.path_loss_exponent", "values": values})


def price_a_layout(client, _):
    return upload_and_price(client, "/layouts", SITES, lambda id: {"network": {"layout_id": id}})


def price_a_catalogue(client, _):
    return upload_and_price(client, "/catalogues", VIEWS, lambda id: {"catalogue": {"id": id}})


def upload_and_price(client, path, file, scenario):
    stored = client.post(path, content=file)
    if not stored.is_success:
        return stored
    reply = client.post("/equilibrium", json=scenario(stored.json()["id"]))
    client.delete(stored.headers["location"])
    return reply


def make_offers(client, rng):
    return client.post("/offers", json={"demand_uncertainty": rng.uniform(0.1, 0.5)})


def simulate(client, rng):
    client.get("/simulations")
    return client.post("/simulations", json={"trials": 200_000, "seed": rng.randrange(2**32)})


# More callers of heavy routes than the heavy lane admits.
CALLERS = {
    small_price: 4,
    large_price: 2,
    sweep: 12,
    price_a_layout: 4,
    price_a_catalogue: 4,
    make_offers: 2,
    simulate: 2,
}


def call_until(server, task, seed, deadline):
    """The status of every reply, and the duration of each round that succeeded."""
    rng, statuses, durations = random.Random(seed), Counter(), []
    hooks = {"response": [lambda reply: statuses.update([reply.status_code])]}
    with server.client(event_hooks=hooks) as client:
        for _ in range(MAX_ROUNDS):
            if (began := time.monotonic()) > deadline:
                break
            try:
                if task(client, rng).is_success:
                    durations.append(time.monotonic() - began)
                    continue
            except httpx.TransportError as error:
                statuses[type(error).__name__] += 1
            time.sleep(BACK_OFF_S)
    return statuses, durations


def mixed_load(server, seconds):
    process, memory = psutil.Process(server.process.pid), []
    tasks = [task for task, callers in CALLERS.items() for _ in range(callers)]
    deadline = time.monotonic() + seconds
    with ThreadPoolExecutor(len(tasks)) as pool:
        calls = [pool.submit(call_until, server, t, n, deadline) for n, t in enumerate(tasks)]
        while time.monotonic() < deadline:
            memory.append(process.memory_info().rss / MIB)
            time.sleep(0.5)
    statuses, durations = Counter(), defaultdict(list)
    for task, call in zip(tasks, calls, strict=True):
        statuses += call.result()[0]
        durations[task.__name__] += call.result()[1]

    unexpected = {s: n for s, n in statuses.items() if s not in (200, 201, 202, 204, 429)}
    detail = f"of {statuses.total():,} in {seconds:g} s {unexpected or ''}"
    report("Replies other than success or 429", sum(unexpected.values()), at_most=0, detail=detail)
    report("Replies of 429, the sign of saturation", statuses[429], at_least=1)
    for name, times in durations.items():
        detail = f"median {statistics.median(times or [0]) * 1e3:,.0f} ms"
        report(f"Rounds completed: {name.replace('_', ' ')}", len(times), at_least=1, detail=detail)
    quarter = len(memory) // 4
    early, late = (statistics.median(memory[n * quarter :][:quarter]) for n in (1, 3))
    detail = f"{early:.0f} to {late:.0f} MiB, peak {max(memory):.0f}"
    report("Resident memory, last quarter over second", late / early, at_most=1.1, detail=detail)


def blanks(size):
    """A body of undeclared length."""
    return (b" " * MIB for _ in range(size // MIB + 1))


def full_list(start, item, end):
    """A list that fills the largest JSON body."""
    return start + b",".join([item] * (limits.MAX_JSON_BYTES // (len(item) + 1) - 99)) + end


def past_the_limits(layout_id):
    """Made one at a time, because some are large."""
    yield from small_cases(layout_id)
    for name, start, item, end in (
        ("listed views", b'{"catalogue":{"views":[', b"1", b"]}}"),
        ("listed sizes", b'{"catalogue":{"sizes_gb":[', b"1", b"]}}"),
        ("listed retailers", b'{"retailers":[', b'{"name":"a","share":1}', b"]}"),
        ("empty retailers", b'{"retailers":[', b"{}", b"]}"),
    ):
        yield Case(f"{name}, a full body", "/equilibrium", full_list(start, item, end))
    for path, field in (("/offers", b"demand_uncertainty"), ("/assignments", b"fractions")):
        yield Case("a full list", path, full_list(b'{"%s":[' % field, b"0", b"]}"))
    for path in ("/equilibrium", *CONTRACTS):
        yield Case("JSON body", path, b" " * (limits.MAX_JSON_BYTES + 1), 413)
        yield Case("JSON body of undeclared length", path, blanks(limits.MAX_JSON_BYTES), 413)
    packed = gzip.compress(b"a,1\n" * (limits.MAX_UPLOAD_BYTES // 4 + 1), 1)
    for path in UPLOADS:
        yield Case("upload of undeclared length", path, blanks(limits.MAX_UPLOAD_BYTES), 413)
        yield Case("upload after decompression", path, packed, 413)
    yield Case("uploaded videos", "/catalogues", views_file(limits.MAX_VIDEOS + 1))
    yield Case("uploaded sites", "/layouts", sites_file(limits.MAX_SITES + 1))
    rows = b"lat,lon,population\n" + b"45,7,1\n" * (limits.MAX_UPLOAD_ROWS + 1)
    yield Case("uploaded points", "/demand-maps", rows)
    yield Case("cells of a raster", "/demand-maps", empty_raster(MAX_CELLS + 1), 413)


def empty_raster(cells):
    side, file = math.isqrt(cells) + 1, io.BytesIO()
    place = rasterio.Affine(1e-4, 0, 7, 0, -1e-4, 46)
    options = {"tiled": True, "sparse_ok": True}
    rasterio.open(file, "w", "GTiff", side, side, 1, "EPSG:4326", place, "uint8", **options).close()
    return file.getvalue()


def peak_mib(server):
    """The peak of resident memory since the last call."""
    folder = Path(f"/proc/{server.process.pid}")
    peak_kib = int((folder / "status").read_text().partition("VmHWM:")[2].split()[0])
    (folder / "clear_refs").write_text("5")
    return peak_kib / 1024


def status_of(server, path, body):
    try:
        with server.client() as client:
            return client.post(path, content=body).status_code
    except httpx.TransportError as error:
        return type(error).__name__


def refusals(server):
    wrong = 0
    with server.client() as client:
        layout_id = client.post("/layouts", content=SITES).json()["id"]
    for name, path, body, expected, _ in past_the_limits(layout_id):
        if server.process.poll() is not None:
            server.start()
            cap_memory(server)
        peak_mib(server)
        began = time.perf_counter()
        status = status_of(server, path, body)
        seconds = time.perf_counter() - began
        wrong += status != expected
        died = isinstance(status, str) and status_of(server, "/equilibrium", "{}") != 200
        detail = f"{status}, " + ("the server died" if died else f"peak {peak_mib(server):.0f} MiB")
        report(f"Seconds to refuse at {path}: {name}", seconds, detail=detail)
    report("Limits not refused with their status", wrong, at_most=0)

    body = b" " * (limits.MAX_JSON_BYTES - 2) + b"{}"
    with ThreadPoolExecutor(96) as pool:
        statuses = Counter(pool.map(lambda _: status_of(server, "/equilibrium", body), range(96)))
    detail = f"{dict(statuses)}, peak {peak_mib(server):.0f} MiB"
    failed = 96 - statuses[200] - statuses[429]
    report("Failures among 96 full JSON bodies at once", failed, at_most=0, detail=detail)


def cap_memory(server):
    psutil.Process(server.process.pid).rlimit(psutil.RLIMIT_DATA, (MEMORY_CAP_BYTES,) * 2)


def main(seconds=LOAD_S):
    for part in (lambda server: mixed_load(server, seconds), refusals):
        with tempfile.TemporaryDirectory() as folder, Server(folder, log_level="error") as server:
            cap_memory(server)
            try:
                part(server)
            finally:
                print(server.log.read_text()[:4000], end="")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
