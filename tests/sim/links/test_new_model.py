"""The recipe for a propagation model in docs/radio.md, followed to the letter on a copy."""

import json
import math
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.server import ROOT
from tests.sim.helpers import theorem_1

# The recipe's model is a power law in disguise.
RADIO = {"sinr_threshold": 0.5, "tx_power_w": 0.5}
NEW = RADIO | {"propagation": "close_in", "clutter_loss_db": 6}
SAME = RADIO | {"path_loss_exponent": 3.2, "shadowing_db": 4, "bandwidth_mhz": 20}
SAME["reference_loss_db"] = 32.4 + 20 * math.log10(3.5) + 6

SCRIPT = """
import json, sys
import app
from app.errors import InvalidInputError
from cellmarket import Study

new, same = json.loads(sys.argv[1])
rows = [f"S{n},{45 + n // 5 / 400},{9 + n % 5 / 300}" for n in range(25)]
sites = "\\n".join(["site id,lat,lon", *rows]).encode()
found = {"package": app.__file__}
for name, network in {"new": new, "same": same, "quiet": new | {"noise_power_w": 0}}.items():
    poisson, layout = Study({"network": network}), Study({"network": network}, sites=sites)
    found[name] = {
        "coverage": poisson.coverage(0.3).reply,
        "profit": poisson.equilibrium().reply["profit"]["nsp"],
        "map": layout.coverage_map(0.3, resolution=8).reply,
        "simulated": poisson.simulate([0.3], estimator="direct", trials=1e5, seed=1).reply,
    }
found["refused"] = []
for network in {"clutter_loss_db": 6}, new | {"indoor_share": 0.5}, new | {"antenna": "sector"}:
    try:
        Study({"network": network})
    except InvalidInputError as error:
        found["refused"].append(str(error))
print(json.dumps(found, default=str))
"""


def follow_recipe(folder):
    for package in "app", "cellmarket":
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, folder / package, ignore=ignored)
    page = (ROOT / "docs" / "radio.md").read_text("utf-8")
    recipe = page.partition("## Adding a propagation model")[2]
    for language, name, code in re.findall(r"```(py|diff)\n\S+ (\S+)\n(.*?)```", recipe, re.S):
        file = folder / name
        file.write_text(code if language == "py" else patched(file, code), "utf-8")


def patched(file, diff):
    text = file.read_text("utf-8")
    for hunk in diff.split("@@\n")[1:]:
        lines = hunk.splitlines(keepends=True)
        context = "".join(line[1:] for line in lines if line[0] == " ")
        assert text.count(context) == 1, context
        text = text.replace(context, "".join(line[1:] for line in lines))
    return text


def run_in(folder, *arguments):
    env = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    return subprocess.check_output([sys.executable, "-c", *arguments], cwd=folder, env=env)


def test_the_schema_follows_from_the_entry(tmp_path):
    follow_recipe(tmp_path)
    code = (
        "import sys; from app.schemas.scenario.network import Network\n"
        "network = Network(propagation='close_in')\n"
        "print(network.clutter_loss_db, network.path_loss_exponent, network.bandwidth_mhz,"
        " Network().clutter_loss_db, Network().path_loss_exponent, 'numpy' in sys.modules)"
    )
    assert run_in(tmp_path, code).split() == b"10.0 3.2 20.0 None 4.0 False".split()


@pytest.mark.slow
def test_the_new_model_is_priced_mapped_and_simulated(tmp_path):
    follow_recipe(tmp_path)
    found = json.loads(run_in(tmp_path, SCRIPT, json.dumps([NEW, SAME])))
    assert found["package"].startswith(str(tmp_path))
    new, same, quiet = found["new"], found["same"], found["quiet"]

    # Without noise the truth is Theorem 1, and with it the formula for the power law.
    truths = theorem_1(0.3, 3.2, 0.5), same["coverage"]["hit_probability"]
    assert truths[1] < 0.8 * truths[0]
    for answers, truth in zip((quiet, new), truths, strict=True):
        error = answers["coverage"]["derived"]["numerical_error"]
        assert abs(answers["coverage"]["hit_probability"] - truth) < error < 0.005
        (point,) = answers["simulated"]["points"]
        assert abs(point["estimate"] - truth) < 4 * point["std_error"]
    assert new["profit"] == pytest.approx(same["profit"], rel=0.01)

    cells = [np.array(its["map"]["grid"]["hit_probability"], float) for its in (new, same)]
    assert np.nanmax(np.abs(cells[0] - cells[1])) < 1e-3 < np.nanstd(cells[0])
    for message, field in zip(
        found["refused"], ("clutter_loss_db", "indoor_share", "antenna"), strict=True
    ):
        assert field in message
