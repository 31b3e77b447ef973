"""Replaying an LRU cache, against libcachesim if it is installed; how a backtest scales; and
backtests of the public data."""

import importlib.util
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from app.core.history.backtest import backtest
from app.core.history.refills import Refills
from app.sim.lru import lru_hits
from benchmarks.harness import cpu_seconds, peak_bytes, report
from cellmarket import File, Study
from tests.conftest import PUBLIC_DATA
from tests.core.history.histories import fading_log, history_of

RATINGS = PUBLIC_DATA / "catalogues" / "movietweetings_100K.csv"
TOP_TEN = PUBLIC_DATA / "catalogues" / "netflix_all-weeks-global.tsv"
COLUMNS = "in_hindsight", "achieved", "turnover", "lru"
BASE = {"requests": 500_000, "days": 180, "videos": 50_000}
TWENTY = np.geomspace(10, 40_000, 20).round()
# libcachesim's own binary format, which it reads quickest.
RECORD = np.dtype([("time", "<u4"), ("id", "<u8"), ("size", "<u4"), ("next", "<i8")])


def log_of(**sizes):
    return history_of(*fading_log(np.random.default_rng(0), **sizes))


def theirs(requests, rooms, size):
    """Hits, and the seconds of a replay from a file in memory, without making the cache."""
    import libcachesim

    records = np.zeros(requests.size, RECORD)
    records["id"], records["size"] = requests + 1, rooms[requests]
    with tempfile.TemporaryDirectory() as folder:
        records.tofile(path := Path(folder) / "trace.bin")
        reader = libcachesim.TraceReader(str(path), libcachesim.TraceType.ORACLE_GENERAL_TRACE)
        runs = []
        for hashpower in (16, 18, 20) * 3:
            cache, start = libcachesim.LRU(int(size), hashpower=hashpower), time.process_time()
            missed = cache.process_trace(reader)[0]
            runs.append(time.process_time() - start)
    return 1 - missed, min(runs)


def replays():
    requests = log_of(requests=2_000_000, days=180, videos=100_000).videos
    sizes = np.random.default_rng(1).integers(1, 100, 100_000)
    for unit, rooms, scale in ("videos", None, 1), ("GB", sizes.astype(float), 50):
        one, twenty = (
            partial(lru_hits, requests, 0, scale * caches, rooms, [None])
            for caches in (np.array([5000.0]), TWENTY)
        )
        ours, all_twenty = cpu_seconds(one, twenty)
        report(f"LRU in {unit}: twenty sizes over one", all_twenty / ours, at_most=5)
        name = f"LRU in {unit}: requests a second over libcachesim's"
        if importlib.util.find_spec("libcachesim") is None:
            print(f"{name}: skipped, since libcachesim is not installed")
            continue
        hits, took = theirs(requests, np.ones_like(sizes) if rooms is None else sizes, 5000 * scale)
        detail = (
            f"{requests.size / ours / 1e6:.1f} million, hits differ by {one()[0, 0] - hits:.0e}"
        )
        report(name, took / ours, at_least=1, detail=detail)


def everything(history, videos):
    """A price's forecast and a backtest of twenty sizes, with nightly refills."""
    refills = Refills(history, videos, 1, 14)
    refills.forecast()
    backtest(history, refills, TWENTY)
    lru_hits(history.videos, refills.bounds[refills.warming], TWENTY, None, [None])


def scaling():
    def cost(sizes):
        work = partial(everything, log_of(**sizes), sizes["videos"])
        return cpu_seconds(work, repeats=3)[0], peak_bytes(work)

    time_of_one, bytes_of_one = cost(BASE)
    for name in BASE:
        took, peak = cost(BASE | {name: 10 * BASE[name]})
        label = f"backtest, ten times the {name}"
        report(f"{label}: time", took / time_of_one, at_most=12, detail=f"{took:.2f} s")
        report(
            f"{label}: memory", peak / bytes_of_one, at_most=12, detail=f"{peak / 2**20:.0f} MiB"
        )


def public_runs():
    """The table of docs/backtests.md."""
    ratings = File(RATINGS, count="rows", title="imdb_id", date="timestamp")
    runs = (ratings, (1, 7, 30), [100, 500, 2000]), (File(TOP_TEN, title="show_title"), (7,), [40])
    for file, refreshes, sizes in runs:
        for days in refreshes:
            study = Study({"catalogue": {"refresh_days": days}}, catalogue=file)
            for row in study.backtest(cache_sizes=sizes).reply["rows"]:
                shown = (f"{name} {row[name] or 0:.3f}" for name in COLUMNS)
                name = f"achieved over hindsight: {row['cache_size']:g} videos, every {days} days"
                report(name, row["achieved"] / row["in_hindsight"], detail=", ".join(shown))


def out_of_sample():
    """What a stretch of the ratings claims, beside what weekly refills achieved afterwards."""
    rows = pl.read_csv(RATINGS).sort("timestamp", maintain_order=True)
    days = rows["timestamp"].to_numpy() // 86_400
    days, videos = days - days[0], rows["imdb_id"].rank("dense").to_numpy() - 1
    count, sizes = int(videos.max()) + 1, np.array([100, 500, 2000])
    early = days < 17 * 7
    fitted = Refills(history_of(days[early], videos[early]), count, 7, 14).forecast().shares
    judged = Refills(history_of(days, videos), count, 7, 14).standings()[0]
    later = sum(np.unique(videos[days // 7 == week]).size for week in range(17, 26))
    views, ranks = judged.views[-later:], judged.before[-later:]
    for size in sizes:
        achieved = views[ranks < size].sum() / views.sum()
        error = 100 * (fitted[:size].sum() - achieved)
        report(f"{size} videos: forecast from 17 weeks less the next 9, points", error)
        for span in 7, 28, 119:
            totals = np.sort(np.bincount(videos[early & (days >= 119 - span)]))[::-1]
            claim = totals[:size].sum() / totals.sum()
            report(f"{size} videos: the next 9 weeks over {span} days' totals", achieved / claim)


def main():
    replays()
    scaling()
    if RATINGS.exists():
        public_runs()
        out_of_sample()


if __name__ == "__main__":
    main()
