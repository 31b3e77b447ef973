"""Schemathesis against a real server that holds one upload of each kind."""

import json
import subprocess
import sys

from tests.api.routes.test_simulations import SITES, VIEWS
from tests.server import ROOT, Server, environment

PEOPLE = "lat,lon,population\n52.004,21.01,50\n52.012,21.02,20\n52.018,21.03,70\n"
_CONFORMANCES = ("status_code", "content_type", "response_schema", "response_headers")
_CHECKS = ",".join(["not_a_server_error", *(f"{kind}_conformance" for kind in _CONFORMANCES)])
_UPLOADS = {
    "layout_id": ("/layouts", SITES),
    "catalogue_id": ("/catalogues", VIEWS),
    "demand_map_id": ("/demand-maps", PEOPLE),
}
# Longer simulations are refused, or they would take the processor from the requests.
_SETTINGS = {"max_job_core_hours": 2e-4, "simulation_threads": 1}


def run_schemathesis(folder, phases, examples, seed):
    """The finished process, and the server's log, at the level that includes the probes."""
    with (
        Server(folder / "data", **_SETTINGS, log_level="debug") as server,
        server.client() as client,
    ):
        ids = {
            field: client.post(route, content=file).raise_for_status().json()["id"]
            for field, (route, file) in _UPLOADS.items()
        }
        hooks = {"SCHEMATHESIS_HOOKS": "tests.api.stored_ids", "STORED_IDS": json.dumps(ids)}
        options = {
            "--checks": _CHECKS,
            "--phases": phases,
            "--max-examples": examples,
            "--seed": seed,
            "--suppress-health-check": "all",
            "--request-timeout": 600,
        }
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        command += [f"{name}={value}" for name, value in options.items()]
        variables = environment() | hooks | {"PYTHONPATH": str(ROOT)}
        run = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    lines = server.log.read_text().splitlines()
    return run, [json.loads(line) for line in lines if line.startswith("{")]
