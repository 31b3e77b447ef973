"""Requests to each pricing route, and a release's recorded replies to them.

To record a release, serve it on an empty data folder and run
`python -m tests.released.replies http://127.0.0.1:8000 tests/released/replies_VERSION.json`.
"""

import json
import sys
from pathlib import Path

import httpx
import numpy as np

NAMED = [{"name": name, "share": share} for name, share in zip("ABCD", (9, 41, 0, 23), strict=True)]
NOISE = {"noise_power_w": 1e-13, "reference_loss_db": 30, "sinr_threshold_db": -10}
POPULAR = {"size": 12, "placement": "popularity"}
SMALL = {"retailers": NAMED, "catalogue": {"videos": 40, "zipf_exponent": 0.9}}
SCENARIOS = {
    "paper": {"retailers": NAMED, "cache": {"size": 130}},
    "zipf retailers": {"retailers": {"count": 4, "zipf_exponent": 1}, "cache": {"size": 60}},
    "general": SMALL | {"network": NOISE, "cache": POPULAR, "economics": {"surcharge": 3}},
    "views": {"retailers": NAMED, "catalogue": {"views": [*range(30, 0, -2), 0]}, "cache": POPULAR},
    "uploads": {
        "retailers": NAMED,
        "network": {"layout_id": "LAYOUT", "sinr_threshold_db": -5},
        "catalogue": {"id": "CATALOGUE"},
        "cache": POPULAR,
    },
}
PER_GB = {
    "retailers": NAMED,
    "network": {"subscribers": 40_000, "area_km2": 5, "sinr_threshold_db": -5},
    "catalogue": {"videos": 60, "video_size_gb": 2},
    "cache": {"size_gb": 30, "placement": "popularity"},
    "economics": {"currency": "EUR", "gb_per_user": 12, "backhaul_cost_per_gb": 0.02},
}
OWN = {"name": "E", "share": 30, "catalogue": {"videos": 25, "video_duration_s": 900}}
URBAN = {"propagation": "uma", "antenna": "sector", "load": 0.5, "bitrate_mbps": 4}
OPERATORS = {
    "per GB": PER_GB,
    "storage": PER_GB | {"lease": "storage"},
    "own catalogue": PER_GB | {"retailers": [*NAMED, OWN | {"surcharge_per_gb": 0.05}]},
}
# Their kernels work in single precision, where another processor's rounding shows sooner.
SAMPLED = "equilibrium, 3GPP", "assignments"
QUERIES = {
    "paper": {"fraction": 0.3, "cache_size": 100},
    "general": NOISE | {"fraction": 0.5, "cache_size": 40, "placement": "popularity"},
    "uploads": {"layout_id": "LAYOUT", "catalogue_id": "CATALOGUE", "cache_size": 9},
}


def requests():
    """Each request's name, and its path and either a body or a query."""
    for name, scenario in SCENARIOS.items():
        for scheme in ("non_uniform", "uniform", "global"):
            yield f"equilibrium, {name}, {scheme}", "/equilibrium", scenario | {"scheme": scheme}
    for name in ("paper", "general", "uploads"):
        asked = {"scenario": SCENARIOS[name]}
        yield f"quote, {name}", "/quote", asked | {"prices": [None, 30, 1, 18]}
        yield f"quote, {name}, too cheap", "/quote", asked | {"prices": 0.01}
        sweep = {"parameter": "cache.size", "values": [3, 20], "schemes": ["uniform", "global"]}
        yield f"sweep, {name}", "/sweep", asked | sweep
        yield f"coverage, {name}", "/coverage", QUERIES[name]
    for name in ("general", "views", "uploads"):
        asked = {"scenario": SCENARIOS[name]}
        yield f"placement, {name}", "/placement", asked | {"fraction": 0.4}
    for name, scenario in (("paper", SMALL), ("views", SCENARIOS["views"])):
        yield f"storage plan, {name}", "/storage-plan", {"scenario": scenario, "cost_per_slot": 0.5}
    yield "map", "/layouts/LAYOUT/coverage-map", {"resolution": 8, "fraction": 0.2}
    for name, scenario in OPERATORS.items():
        yield f"equilibrium, {name}", "/equilibrium", scenario
        yield f"offers, {name}", "/offers", {"scenario": scenario}
    one_price = {"scenario": PER_GB | {"scheme": "uniform"}, "demand_uncertainty": 0.3}
    yield "offers, one price", "/offers", one_price
    yield "offers, known demand", "/offers", {"scenario": PER_GB, "demand_uncertainty": 0}
    yield "quote, capped", "/quote", one_price | {"prices": 40, "max_fractions": 0.25}
    yield "storage plan, per GB", "/storage-plan", {"scenario": PER_GB, "cost_per_gb": 0.5}
    on_sites = URBAN | {"layout_id": "LAYOUT", "subscribers": 40_000}
    yield "equilibrium, 3GPP", "/equilibrium", PER_GB | {"network": on_sites}
    keep = {f"row {n}": "AB"[n % 2] for n in range(2, 36)}
    shared = {"scenario": SCENARIOS["uploads"], "fractions": [0.5, 0.5, 0, 0], "keep": keep}
    yield "assignments", "/assignments", shared


def upload(client):
    """The ids that stand for LAYOUT and CATALOGUE."""
    index = np.arange(1, 41)
    positions = zip(45.4 + index * 0.618034 % 1 / 50, 9.1 + index * 0.414214 % 1 / 40, strict=True)
    sites = "lat,lon\n" + "".join(f"{lat:.6f},{lon:.6f}\n" for lat, lon in positions)
    views = "title,views\n" + "".join(f"Video {n},{9000 // (n * 7 % 31)}\n" for n in range(1, 31))
    return {
        "LAYOUT": client.post("/layouts", content=sites).json()["id"],
        "CATALOGUE": client.post("/catalogues", content=views).json()["id"],
    }


def ask(client, ids, path, fields):
    """The reply in JSON and, if the route has one, as a table, with placeholders for the ids."""
    request = json.dumps([path, fields])
    for placeholder, id in ids.items():
        request = request.replace(placeholder, id)
    path, fields = json.loads(request)
    if "coverage" in path:
        text, table = client.get(path, params=fields).raise_for_status().text, None
    else:
        text = client.post(path, json=fields).raise_for_status().text
        table = client.post(path, json=fields, headers={"Accept": "text/csv"}).text
    for placeholder, id in ids.items():
        text = text.replace(id, placeholder)
    return {"json": json.loads(text), "csv": table}


if __name__ == "__main__":
    with httpx.Client(base_url=sys.argv[1], timeout=120) as released:
        ids = upload(released)
        lines = [
            f"{json.dumps(name)}: {json.dumps(ask(released, ids, path, fields))}"
            for name, path, fields in requests()
        ]
    Path(sys.argv[2]).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
