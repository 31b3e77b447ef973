"""A request just past each limit that a small body can pass, for the tests and the load run."""

import json
from typing import NamedTuple

from app import limits

CONTRACTS = ("/offers", "/assignments", "/report")
UPLOADS = ("/layouts", "/catalogues", "/retailers", "/demand-maps")


class Case(NamedTuple):
    """`pointer` is how the pointer of the refusal must begin."""

    name: str
    path: str
    body: object
    status: int = 422
    pointer: str = ""


def _scenarios():
    """Name, scenario, and the field at fault."""
    many = {"retailers": {"count": limits.MAX_GENERAL_RETAILERS + 1}}
    own = [
        {"name": str(n), "share": 1, "catalogue": {"zipf_exponent": 1 + n / 1000}}
        for n in range(limits.MAX_CURVES + 1)
    ]
    popular = {"cache": {"placement": "popularity"}}
    return [
        ("path-loss exponent", {"network": {"path_loss_exponent": 8.01}}, "network/path_loss"),
        ("SINR threshold", {"network": {"sinr_threshold_db": 40.1}}, "network/sinr_threshold_db"),
        ("shadowing", {"network": {"shadowing_db": 20.1}}, "network/shadowing_db"),
        ("retailers", {"retailers": {"count": limits.MAX_RETAILERS + 1}}, "retailers"),
        ("retailers outside the paper's case", many | popular, "retailers"),
        ("rental curves", {"retailers": own} | popular, "retailers"),
        ("videos", {"catalogue": {"videos": limits.MAX_VIDEOS + 1}}, "catalogue/videos"),
        ("cache size", {"cache": {"size": limits.MAX_CACHE_SIZE + 1}}, "cache/size"),
    ]


def small_cases(layout_id):
    def on_layout(scenario):
        return scenario | {"network": {"layout_id": layout_id, **scenario.get("network", {})}}

    def case(name, path, body, pointer):
        return Case(name, path, json.dumps(body), pointer=pointer)

    for name, scenario, field in _scenarios():
        yield case(name, "/equilibrium", scenario, f"/{field}")
        for path in CONTRACTS:
            yield case(name, path, {"scenario": on_layout(scenario)}, f"/scenario/{field}")

    many = {"scenario": {"retailers": {"count": limits.MAX_GENERAL_RETAILERS + 1}}}
    for path, rest in (("/offers", {}), ("/report", {}), ("/quote", {"prices": 1})):
        body = rest | many | {"demand_uncertainty": 0.2}
        yield case("retailers under uncertain demand", path, body, "/scenario/retailers")
        body = rest | {"demand_uncertainty": limits.MAX_DEMAND_UNCERTAINTY + 0.01}
        yield case("demand uncertainty", path, body, "/demand_uncertainty")
    kept = {"scenario": on_layout({}), "keep": dict.fromkeys(map(str, range(limits.MAX_SITES + 1)))}
    for path in ("/assignments", "/report"):
        yield case("kept sites", path, kept, "/keep")
    body = {"scenario": on_layout({"retailers": {"count": 2}}), "fractions": [0.5, 0.51]}
    yield case("fractions of the sites", "/assignments", body, "/fractions")

    sweep = {"parameter": "cache.size", "values": list(range(limits.MAX_SWEEP_VALUES + 1))}
    yield case("sweep values", "/sweep", sweep, "/values")
    costly = {"catalogue": {"videos": limits.MAX_VIDEOS}, "cache": {"placement": "popularity"}}
    sweep |= {"values": sweep["values"][1:], "scenario": costly}
    yield case("combined work of a sweep", "/sweep", sweep, "/values")
    heights = [10 + n / 100 for n in range(limits.MAX_SWEEP_VALUES)]
    sweep = {"parameter": "network.site_height_m", "values": heights}
    sweep["scenario"] = on_layout({"network": {"propagation": "uma", "antenna": "sector"}})
    yield case("combined work of a sweep of radios", "/sweep", sweep, "/values")
    points = {"cache_sizes": list(range(1, limits.MAX_SIMULATED_POINTS + 1)), "fractions": [0.5, 1]}
    yield case("simulated points", "/simulations", points, "/fractions")
    yield case("trials", "/simulations", {"trials": limits.MAX_TRIALS + 1}, "/trials")
    points |= {"fractions": [1], "placement": "popularity", "catalogue": costly["catalogue"]}
    yield case("combined work of a simulation", "/simulations", points, "")

    columns = "lat,lon,views" + ",a" * limits.MAX_UPLOAD_COLUMNS
    for path in UPLOADS:
        yield Case("columns", path, f"{columns}\n52,21,5{',1' * limits.MAX_UPLOAD_COLUMNS}\n")
