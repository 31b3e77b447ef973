"""A database that version 0.1.0 wrote, and what it answered. Never regenerate the two files:
every later version must open them, and a new format gets a new pair."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.api.test_simulations import assert_agree, ended, service, submit

HERE = Path(__file__).parent
REPLIES = json.loads((HERE / "format_0001.json").read_text(encoding="utf-8"))
LAYOUT, CATALOGUE, FINISHED, HALF_DONE = REPLIES


@pytest.fixture
def folder(tmp_path):
    with closing(sqlite3.connect(tmp_path / "cellmarket.db")) as database:
        database.executescript((HERE / "format_0001.sql").read_text(encoding="utf-8"))
    return tmp_path


def test_every_record_reads_as_it_did(folder):
    with service(folder, run_worker=False) as (client, _):
        for path, then in REPLIES.items():
            now = client.get(path).json()
            assert {name: now[name] for name in then} == then
        request = REPLIES[FINISHED]["request"]
        assert submit(client, request, headers={"Idempotency-Key": "first"}) == FINISHED


def test_the_uploads_still_price_and_the_half_done_job_finishes(folder):
    with service(folder, job_retention_days=36_500) as (client, _):
        query = {"layout_id": REPLIES[LAYOUT]["id"], "catalogue_id": REPLIES[CATALOGUE]["id"]}
        query |= {"placement": "popularity", "cache_size": 3, "fraction": 0.5}
        hit = client.get("/coverage", params=query).json()["hit_probability"]
        result = ended(client, HALF_DONE)["result"]
    assert 0 < REPLIES[HALF_DONE]["progress"] < 1
    assert result["trials"] == REPLIES[HALF_DONE]["request"]["trials"]
    assert hit == pytest.approx(result["points"][0]["analytic"], abs=1e-3)
    assert_agree(result["points"])
