"""What keeping the dates adds to an upload, and how that grows with rows, days and videos."""

from functools import partial

import numpy as np
import polars as pl

from app.ingest.counts.dating import DateOptions
from app.ingest.counts.reports import read_views
from app.ingest.tables.table import FileOptions
from benchmarks.harness import cpu_seconds, peak_bytes, report
from benchmarks.uploads import ROWS, bare_pass

START_S = 1_420_070_400
COMBINED = '192.0.2.1 - - [{}] "GET /v/{}.mp4 HTTP/1.1" 200 1000 "-" "Player/1.0 (X11; Linux)"'
# The header, a row, and the format of its time.
LOGS = {
    "ISO times": ("time,title\n", "{},Video {}", "%Y-%m-%dT%H:%M:%SZ"),
    "Unix times": ("time,title\n", "{},Video {}", "%s"),
    "Apache's times": ("", COMBINED, "%d/%b/%Y:%H:%M:%S +0100"),
}
OTHER_LOGS = {
    "ISO with fractions and zones": ("time,title\n", "{},Video {}", "%Y-%m-%dT%H:%M:%S%.3f+01:00"),
    "US times": ("time,title\n", "{},Video {}", "%m/%d/%Y %I:%M:%S %p"),
}
DAILY = "date,title,views\n", "{},Video {},7", "%Y-%m-%d"


def dated_file(form, rows=ROWS, days=180, videos=50_000, shuffled=False):
    header, row, time_format = form
    rng = np.random.default_rng(1)
    milliseconds = 1000 * START_S + rng.integers(days * 86_400_000, size=rows)
    times = pl.Series(milliseconds if shuffled else np.sort(milliseconds)).cast(pl.Datetime("ms"))
    titles = pl.Series(rng.zipf(1.2, rows) % videos)
    lines = pl.select(pl.format(row + "\n", times.dt.to_string(time_format), titles))
    return (header + lines.to_series().str.join("").item()).encode()


def read(data, date=None):
    count = "views" if data.startswith(b"date") else "rows"
    found = read_views(data, FileOptions(), count=count, dates=DateOptions(date))
    assert (found.timeline is None) == (date == "none")


def added_passes(name, data, at_most=None):
    dated, undated, floor = cpu_seconds(
        partial(read, data), partial(read, data, "none"), partial(bare_pass, data)
    )
    detail = f"{dated:.2f} s against {undated:.2f} s; a pass takes {floor:.2f} s"
    report(
        f"{name}: csv.reader passes added",
        (dated - undated) / floor,
        at_most=at_most,
        detail=detail,
    )


def growth(name, form):
    small = {"rows": ROWS // 10, "days": 360, "videos": 5_000}
    base = partial(read, dated_file(form, **small))
    for what, size in small.items():
        larger = partial(read, dated_file(form, **small | {what: 10 * size}))
        before, after = cpu_seconds(base, larger, repeats=3)
        report(f"{name}, ten times the {what}: CPU", after / before, at_most=12)
        memory = peak_bytes(larger) / peak_bytes(base)
        report(f"{name}, ten times the {what}: NumPy's memory", memory, at_most=12)


def main():
    for name, form in LOGS.items():
        added_passes(name, dated_file(form), at_most=1)
    added_passes("ISO times in no order", dated_file(LOGS["ISO times"], shuffled=True))
    for name, form in (OTHER_LOGS | {"A daily report": DAILY}).items():
        added_passes(name, dated_file(form))
    growth("A log", LOGS["ISO times"])
    growth("A daily report", DAILY)


if __name__ == "__main__":
    main()
