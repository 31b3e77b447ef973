"""A million rows through a real server: time, memory, and whether it keeps answering."""

import csv
import io
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import psutil

from app import limits
from benchmarks.harness import best_seconds, report
from tests.server import Server

ROWS = 1_000_000
MASTS = 100_000


def site_list(rows):
    """Ten sectors to a mast, in the columns of an OpenCelliD export."""
    rng = np.random.default_rng(1)
    masts = rng.uniform([9.5, 49.7], [10.5, 50.3], (MASTS * rows // ROWS, 2))
    header = (
        "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,"
        "averageSignal\n"
    )
    lines = (
        f"LTE,1,1,801,{cell},,{lon:.6f},{lat:.6f},1000,7,1,1282569574,1300175362,0\n"
        for cell, (lon, lat) in enumerate(rng.choice(masts, rows).tolist())
    )
    return (header + "".join(lines)).encode()


def viewing_report(rows):
    """Distinct titles, and counts with thousands marks."""
    views = (8e8 * np.arange(1, rows + 1) ** -0.8).astype(int).tolist()
    lines = (f'Synthetic video {n},2023-03-23,"{count:,}"\n' for n, count in enumerate(views))
    return ("Title,Release Date,Views\n" + "".join(lines)).encode()


def request_log(rows):
    """The combined format, with a token in each query and one failure in fifty."""
    videos = np.random.default_rng(1).zipf(1.2, rows) % 50_000
    lines = (
        f'192.0.2.{n % 250} - - [01/Mar/2025:10:00:00 +0000] "GET /v/{video}.mp4?t={n} HTTP/1.1" '
        f'{200 if n % 50 else 404} {video + 1000} "-" "Player/1.0 (X11; Linux)"\n'
        for n, video in enumerate(videos.tolist())
    )
    return "".join(lines).encode()


def bare_pass(data):
    for _ in csv.reader(io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")):
        pass


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    slowest_health_s: float


def upload(server, route, data, status=201):
    with server.client() as sender, server.client() as watcher, ThreadPoolExecutor(1) as pool:
        process = psutil.Process(server.process.pid)
        watcher.get(route).raise_for_status()

        def send():
            start = time.perf_counter()
            reply = sender.post(route, content=data)
            assert reply.status_code == status, reply.text
            return time.perf_counter() - start

        peak = slowest = 0
        cpu_before = sum(process.cpu_times()[:2])
        sent = pool.submit(send)
        while not sent.done():
            slowest = max(slowest, best_seconds(lambda: watcher.get("/health"), repeats=1))
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
        return Cost(sent.result(), sum(process.cpu_times()[:2]) - cpu_before, peak, slowest)


def measure(server, name, route, make):
    """The server is fresh, so the million rows pay for anything that a first upload loads."""
    data = make(ROWS)
    cost = upload(server, route, data)
    tenth = upload(server, route, make(ROWS // 10))
    floor = best_seconds(lambda: bare_pass(data), repeats=2)
    name = f"{name} of a million rows"
    report(f"{name}: seconds", cost.seconds, detail=f"{len(data) / 2**20:.0f} MiB")
    report(f"{name}: server's CPU seconds", cost.cpu_seconds)
    report(f"{name}: over a bare csv.reader pass", cost.seconds / floor, at_most=4)
    report(
        f"{name}: CPU over a tenth of the rows", cost.cpu_seconds / tenth.cpu_seconds, at_most=12
    )
    report(f"{name}: server's peak GiB", cost.peak_bytes / 2**30, at_most=1)
    report(f"{name}: slowest /health meanwhile, ms", cost.slowest_health_s * 1000)


def refuse_one_too_many(server):
    lines = (f"Video {n},{n % 977 + 1}\n" for n in range(limits.MAX_VIDEOS + 1))
    cost = upload(server, "/catalogues", ("title,views\n" + "".join(lines)).encode(), 422)
    report("Refusing 2,000,001 videos: seconds", cost.seconds, at_most=2)
    report("Refusing 2,000,001 videos: server's CPU seconds", cost.cpu_seconds)


def main():
    for name, route, make in (
        ("A site list", "/layouts", site_list),
        ("A viewing report", "/catalogues", viewing_report),
        ("A request log", "/catalogues", request_log),
    ):
        with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
            server.wait_for_kernels()
            measure(server, name, route, make)
            if make is viewing_report:
                refuse_one_too_many(server)


if __name__ == "__main__":
    main()
