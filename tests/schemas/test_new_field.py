"""A copy of the product gains a numeric field by two edits: its description, and its use."""

# ruff: noqa: E501

import shutil
import subprocess
import sys

from tests.server import ROOT, environment

DESCRIPTION = """
    live_gb_per_user: float | None = described(
        "Live video", "The part of the traffic that no cache can serve.", units.GB.per("user"),
        default=0.0, ge=0, le=1e6, when=When("gb_per_user"),
    )
    # fmt: on"""
MATHEMATICS = 'economics.usage - (economics.value("live_gb_per_user") or 0)'
EDITS = [
    ("schemas/scenario/economics.py", "\n    # fmt: on", DESCRIPTION),
    ("services/scenario/resolve.py", "economics.usage", MATHEMATICS),
]

USES = """
import json, pathlib, subprocess, sys
import openpyxl
from fastapi.testclient import TestClient
from app.api.application import create_app
from app.settings import Settings
from cellmarket import Study
from tests.reference import fields
from tests.released import openapi

PATH = "economics.live_gb_per_user"
money = {"gb_per_user": 12, "backhaul_cost_per_gb": 0.02}
without, less = (Study({"economics": money | {"gb_per_user": gb}}).equilibrium() for gb in (12, 9))
scenario = {"economics": money | {"live_gb_per_user": 3}}

client = TestClient(create_app(Settings(run_worker=False, data_dir=pathlib.Path("data"))))
assert client.post("/equilibrium", json=scenario).json()["profit"] == less.profit
assert "live_gb_per_user" not in without.inputs["economics"]
for economics, cause in ({"live_gb_per_user": 3}, "no effect"), (money | {"live_gb_per_user": -1}, "at least 0"):
    (error,) = client.post("/equilibrium", json={"economics": economics}).json()["errors"]
    assert error["pointer"] == "/economics/live_gb_per_user" and cause in error["detail"]
snapshot = json.loads(openapi.SNAPSHOT.read_text("utf-8"))
assert openapi.breaking_changes(snapshot, openapi.current_document()) == []
assert "that no cache can serve. Unit: GB per user. Default: 0." in client.get("/openapi.json").text

form = client.get("/fields").json()["scenario"][PATH]
assert (form["label"], form["when"]["field"]) == ("Live video", "economics.gb_per_user")
assert "| `live_gb_per_user` | Live video | 0 to 1,000,000 (GB per user) | 0 |" in fields.page()

rows = Study({"economics": money}).sweep(PATH, [0, 3]).rows
assert [row["profit"] for row in rows] == [without.profit, less.profit]

Study({"economics": money}).save("study.json")
command = ["-m", "app", "price", "study.json", "--json", "--set", PATH + "=3000 MB", "--save", "study.json"]
assert json.loads(subprocess.check_output([sys.executable, *command]))["profit"] == less.profit
Study("study.json").report("sheet.xlsx")
assert ("Live video", 3, "GB per user", PATH, None) in openpyxl.load_workbook("sheet.xlsx")["Assumptions"].values
"""


def test_a_new_field_needs_only_the_schema_and_the_mathematics(tmp_path):
    for package in "app", "cellmarket":
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__py*"))
    for file, old, new in EDITS:
        source = (path := tmp_path / "app" / file).read_text("utf-8")
        assert source.count(old) == 1
        path.write_text(source.replace(old, new), "utf-8")
    variables = environment() | {"PYTHONPATH": str(ROOT)}
    ran = subprocess.run(
        [sys.executable, "-c", USES], cwd=tmp_path, env=variables, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
