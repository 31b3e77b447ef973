"""A million-row CSV through a real server: time, memory, and whether it keeps answering."""

import csv
import io
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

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


def bare_pass(data):
    for _ in csv.reader(io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")):
        pass


def upload(route, data):
    """Wall and server CPU seconds, the server's peak memory, and its slowest answer meanwhile."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        server.client() as sender,
        server.client() as watcher,
        ThreadPoolExecutor(1) as pool,
    ):
        server.wait_for_kernels()
        process = psutil.Process(server.process.pid)
        watcher.get(route).raise_for_status()
        peak = slowest = 0
        start, cpu_before = time.perf_counter(), sum(process.cpu_times()[:2])
        sent = pool.submit(sender.post, route, content=data)
        while not sent.done():
            slowest = max(slowest, best_seconds(lambda: watcher.get("/health"), repeats=1))
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        cpu_seconds = sum(process.cpu_times()[:2]) - cpu_before
        sent.result().raise_for_status()
    return seconds, cpu_seconds, peak, slowest


def measure(route, make):
    data = make(ROWS)
    seconds, cpu_seconds, peak, slowest = upload(route, data)
    tenth = upload(route, make(ROWS // 10))[1]
    floor = best_seconds(lambda: bare_pass(data), repeats=2)
    name = f"POST {route}, a million rows"
    report(f"{name}: seconds", seconds, at_most=10, detail=f"{len(data) / 2**20:.0f} MiB")
    report(f"{name}: server's CPU seconds", cpu_seconds)
    report(f"{name}: over a bare csv.reader pass", seconds / floor)
    report(f"{name}: CPU over a tenth of the rows", cpu_seconds / tenth, at_most=12)
    report(f"{name}: server's peak GiB", peak / 2**30, at_most=1)
    report(f"{name}: slowest /health meanwhile, ms", slowest * 1000)


def main():
    measure("/layouts", site_list)
    measure("/catalogues", viewing_report)


if __name__ == "__main__":
    main()
