"""Prices and offers at a handover margin of 0, and rollouts, against the paper's rule."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from app.schemas.scenario.presets import PRESETS
from benchmarks.harness import report
from benchmarks.links import NETWORK, POWERS, scenario_on, timed, upload
from cellmarket import File, Study
from tests.conftest import PUBLIC_DATA
from tests.server import Server

MARKET = next(preset["scenario"] for preset in PRESETS if preset["id"] == "macro_cells")
NETFLIX = PUBLIC_DATA / "catalogues" / "netflix_What_We_Watched_2024Jul-Dec.xlsx"
# The paper's rule where it is quickest: by a formula, with no radio to draw.
BY_FORMULA = {"sinr_threshold_db": -10, "site_density": 5, "area_km2": 90, "subscribers": 600_000}
COMPILES = """\
import sys
from cellmarket import Study
study = Study(preset="macro_cells", changes={"network": {"layout_id": "example"}})
study.equilibrium(), study.offers()
print(sum(name == "numba" for name in sys.modules))"""


def ratio(first, second, repeats=15):
    """The median of the first's processor time over the second's, in turns; and the first's."""

    def seconds(work):
        start = time.process_time()
        work()
        return time.process_time() - start

    pairs = [(seconds(first), seconds(second)) for _ in range(repeats)]
    return statistics.median(a / b for a, b in pairs), statistics.median(a for a, _ in pairs)


def own_cell():
    loaded = int(subprocess.check_output([sys.executable, "-c", COMPILES]))
    report("margin 0: compilers loaded for a price and an offer", loaded, at_most=0)
    catalogues = {"a Zipf law": None}
    if NETFLIX.exists():
        catalogues["Netflix's films"] = File(NETFLIX, sheet="Film", count="Views")
    for name, catalogue in catalogues.items():
        paper = Study(MARKET | {"network": BY_FORMULA}, catalogue=catalogue)
        for size in (2000, 16_000):
            sized = paper.changed({"cache.size_gb": size})
            own = sized.changed({"network.handover_margin_db": 0})
            for question in ("equilibrium", "offers"):
                times, seconds = ratio(getattr(own, question), getattr(sized, question))
                gap = getattr(own, question)().reply["certificate"]["leader_gap"]
                label = f"margin 0 over the paper's rule: {question}, {name}, {size // 1000} TB"
                report(label, times, at_most=1, detail=f"{1000 * seconds:.1f} ms, gap {gap:.0e}")


def rollout_seconds(server, client, layout, sites, repeats):
    def once():
        radio = NETWORK | {"handover_margin_db": 0, "tx_power_w": next(POWERS)}
        network = radio | {"layout_id": layout, "subscribers": 450 * sites}
        return timed(server, client, "/rollout", {"scenario": MARKET | {"network": network}})[0]

    return min(once() for _ in range(repeats))


def rollouts(server, client):
    small, large = (upload(client, count) for count in (449, 4490))
    bodies = (scenario_on(small, sinr_threshold_db=-6) for _ in range(4))
    first = min(timed(server, client, "/equilibrium", body)[0] for body in bodies)
    usual = rollout_seconds(server, client, small, 449, 3)
    detail = f"{usual:.2f} s against {first:.2f} s"
    report("rollout of 449 sites over a first price", usual / first, at_most=10, detail=detail)
    tenfold = rollout_seconds(server, client, large, 4490, 2)
    report("rollout: 4,490 sites over 449", tenfold / usual, at_most=12, detail=f"{tenfold:.2f} s")
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) / 2**20
    report("the server's peak memory by then, GiB", peak, at_most=1)


def main():
    own_cell()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        server.client() as client,
    ):
        server.wait_for_kernels()
        rollouts(server, client)


if __name__ == "__main__":
    main()
