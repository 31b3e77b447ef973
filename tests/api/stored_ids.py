"""A hook for Schemathesis. Without it, no request would get past the look-up of its uploads."""

import json
import os
import zlib

import schemathesis

IDS = json.loads(os.environ["STORED_IDS"])


def _with_ids(value, name=None):
    if isinstance(value, dict):
        names = {"id": "catalogue_id"} if name == "catalogue" else {}
        return {key: _with_ids(inner, names.get(key, key)) for key, inner in value.items()}
    if isinstance(value, list):
        return [_with_ids(inner) for inner in value]
    return IDS.get(name, value) if isinstance(value, str) else value


@schemathesis.hook
def before_call(context, case, kwargs):
    """One request in four is left as it was made."""
    if zlib.crc32(ascii((case.body, case.query, case.path_parameters)).encode()) % 4 == 0:
        return
    case.body, case.query = _with_ids(case.body), _with_ids(case.query)
    if case.path.endswith("/coverage-map"):
        case.path_parameters = {"id": IDS["layout_id"]}
    if case.path == "/assignments" and isinstance(case.body, dict):
        scenario = case.body.setdefault("scenario", {})
        if isinstance(scenario, dict) and isinstance(scenario.setdefault("network", {}), dict):
            scenario["network"]["layout_id"] = IDS["layout_id"]
            for poisson_only in ("site_density", "area_km2"):
                scenario["network"].pop(poisson_only, None)
