"""Small made-up files of every kind, and a study of them."""

from datetime import date, timedelta

import numpy as np

from cellmarket import File, Study
from tests.server import ROOT

LOG = File(ROOT / "examples/synthetic_log.csv", count="rows")
SITES = "site_id,lat,lon,height (m),power (W),azimuth,gb\n" + "".join(
    f"S{n},{52 + n * 0.62 % 1 / 50:.6f},{21 + n * 0.414 % 1 / 25:.6f},{8 + n % 5},5,0/120/240,{n}\n"
    for n in range(1, 25)
)
FILMS = "title,views,size (GB)\n" + "".join(
    f"Été {n},{9000 // n},{1 + n % 3}\n" for n in range(1, 61)
)
# Eight weeks, in each of which a film is released and the earlier ones fade.
WEEKLY = "week,title,views,runtime (min)\n" + "".join(
    f"{date(2025, 1, 5) + timedelta(weeks=week)},Film {n},"
    f"{900 // (week + 6 - n)},{60 + n % 4 * 15}\n"
    for week in range(8)
    for n in range(week + 6)
)
RETAILERS = "retailer,share\nAlder,50\nBirch,30\nCedar,15\nCedar,5\n"
POINTS = "lat,lon,users\n52.01,21.01,30\n52.011,21.03,10\n52.005,21.02,60\n"
POLYGONS = (
    'users,shape\n70,"POLYGON ((21 52, 21.02 52, 21.02 52.02, 21 52.02, 21 52))"\n'
    '30,"POLYGON ((21.02 52, 21.04 52, 21.04 52.02, 21.02 52.02, 21.02 52))"\n'
)
SCENARIO = {
    "network": {"sinr_threshold_db": -5, "subscribers": 9000},
    "cache": {"size_gb": 30, "placement": "popularity"},
    "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
}
DECISIONS = {
    "demand_uncertainty": [0.3, 0.1, 0.4],
    "correlation": 0.2,
    "keep": {"S3": "Birch", "S4": None},
    "title": "The centre",
}


def raster():
    from tests.ingest.geo_files import geotiff

    cells = np.arange(1.0, 17).reshape(4, 4)
    return File(geotiff(cells, 21, 52.04, 0.01), values="count")


def small_study(**more):
    files = {"sites": SITES, "catalogue": FILMS, "retailers": RETAILERS}
    return Study(SCENARIO, **{kind: text.encode() for kind, text in files.items()} | more)


def whole_study(demand_map):
    """With every array that a layout and a catalogue can have, and every decision."""
    columns = {"height": "height (m)", "power": "power (W)", "azimuth": "azimuth", "traffic": "gb"}
    return small_study(
        sites=File(SITES.encode(), name="sites.csv", **columns),
        demand_map=demand_map,
        own_catalogues={"Birch": b"title,views,runtime (min)\nA,9,100\nB,4,50\nC,1,80\n"},
        changes={"network.propagation": "umi", "network.antenna": "sector"},
        **DECISIONS,
    )
