"""A database in each format, and what the service then answered. Never regenerate these files:
every later version must open them, and a new format gets a new pair."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from app.errors import StoreUnavailableError
from app.services.context import Context
from app.services.scenario.users import resolve_users
from app.services.uploads.stored_catalogues import load_catalogue, load_titles
from app.services.uploads.stored_layouts import load_layout
from app.settings import Settings
from app.sim.layout.users import lattice
from app.store import Store, migrate
from app.store.backup import back_up
from app.store.database import Database
from tests.api.routes.test_simulations import assert_agree, ended, submit
from tests.api.serving import make_client
from tests.server import ROOT
from tests.store.test_upgrade import assert_within

HERE = Path(__file__).parent
# For the points, the polygons and the raster: the share in the area, and the users' mean position.
SHARES_AND_CENTRES = [[0.6667, -137.4, -59.3], [0.5604, -175.6, 13.5], [0.2316, -130.5, -118.8]]
# Of the log and of the weekly report, by the days between refills, for a cache of three videos.
MEASURES = "in_hindsight", "achieved", "turnover", "lru", "byte_achieved"
BACKTESTS = {
    2: [66 / 160, 15 / 80, 2.5, 42 / 80, 21 / 155],
    7: [0.34013639, 0.25631703, 1.07142857, None, 0.25791539],
}


def restore(format, url):
    """Put a fixture in an empty database, in its own format, and return its replies by path."""
    script = (HERE / f"format_{format}.sql").read_text(encoding="utf-8")
    if url.startswith("sqlite"):
        file = Path(sa.make_url(url).database)
        file.parent.mkdir(exist_ok=True)
        with closing(sqlite3.connect(file)) as database:
            database.executescript(script)
    else:
        with closing(sqlite3.connect(":memory:")) as source, closing(Database(url)) as target:
            source.executescript(script)
            with target.writing(alone=True) as connection:
                copy_to_postgres(source, format, connection)
    return json.loads((HERE / f"format_{format}.json").read_text(encoding="utf-8"))


def copy_to_postgres(source, format, connection):
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(ROOT / "app/store/migrations"))
    command.upgrade(config, format)
    tables = sa.MetaData()
    tables.reflect(connection, only=lambda name, _: name != "alembic_version")
    source.row_factory = sqlite3.Row
    for table in tables.sorted_tables:
        for row in source.execute(f"SELECT * FROM {table.name} ORDER BY rowid"):
            connection.execute(table.insert(), {k: v for k, v in dict(row).items() if k != "seq"})


def ids(replies, route):
    return [reply["id"] for path, reply in replies.items() if path.startswith(route)]


@pytest.mark.parametrize("format", ["0001", "0002", "0003", "0004"])
def test_every_record_reads_as_it_did(format, url, tmp_path):
    replies = restore(format, url)
    with make_client(tmp_path, database_url=url) as client:
        for path, then in replies.items():
            assert_within(then, client.get(path).json())
        *_, finished, _ = replies
        key = {"Idempotency-Key": "first"}
        assert submit(client, replies[finished]["request"], headers=key) == finished


@pytest.mark.parametrize(
    "format",
    ["0001", *(pytest.param(its, marks=pytest.mark.slow) for its in ("0002", "0003", "0004"))],
)
def test_the_uploads_still_price_and_the_half_done_job_finishes(format, url, tmp_path):
    *_, (path, job) = restore(format, url).items()
    request = job["request"]
    with make_client(
        tmp_path, database_url=url, run_worker=True, job_retention_days=36_500
    ) as client:
        query = request["network"] | {"catalogue_id": request["catalogue"]["id"]}
        query |= {"placement": "popularity", "cache_size": 3, "fraction": 0.5}
        del query["user_density"]
        hit = client.get("/coverage", params=query).json()["hit_probability"]
        result = ended(client, path)["result"]
    assert 0 < job["progress"] < 1
    assert result["trials"] == request["trials"]
    assert hit == pytest.approx(result["points"][0]["analytic"], abs=1e-3)
    assert_agree(result["points"])


def test_the_first_formats_uploads_work_with_numbered_rows(url, tmp_path):
    replies = restore("0001", url)
    (layout,), (catalogue,) = ids(replies, "/layouts"), ids(replies, "/catalogues")
    with make_client(tmp_path, database_url=url) as client:
        scenario = {"catalogue": {"id": catalogue}, "cache": {"size": 3, "placement": "popularity"}}
        placed = client.post("/placement", json={"scenario": scenario, "top": 3}).json()
        halves = "lat,lon,users\n52.005,21.007,1\n51,21,1\n"
        demand = client.post("/demand-maps", content=halves).json()["id"]
        covered = client.get("/coverage", params={"layout_id": layout, "demand_map_id": demand})
    with closing(Context(Settings(database_url=url))) as context:
        stored = load_layout(context, layout)
    assert stored.labels == [str(number) for number in range(1, 17)]
    assert stored.plane.to_metres(stored.sites_lonlat) == pytest.approx(stored.sites, abs=1e-3)
    assert (placed["titles"], placed["videos"]) == (None, [1, 2, 3])
    assert covered.json()["layout"]["users"]["share_in_area"] == 0.5


def test_the_second_formats_uploads_keep_all_their_columns(url):
    replies = restore("0002", url)
    with closing(Context(Settings(database_url=url))) as context:
        layout = load_layout(context, *ids(replies, "/layouts"))
        films = load_catalogue(context, *ids(replies, "/catalogues"))
        titles = load_titles(context, *ids(replies, "/catalogues"))
        users = [resolve_users(context, layout, id) for id in ids(replies, "/demand-maps")]
    sixth = layout.labels.index("Łąka 6")
    sectors = layout.azimuths_deg[slice(*layout.sector_offsets[sixth : sixth + 2])]
    assert (layout.heights_m[sixth], layout.traffic[sixth], sectors.tolist()) == (25, 52, [50, 230])
    assert layout.powers_w[sixth] == pytest.approx(10**1.2)
    assert np.isnan(layout.heights_m[layout.labels.index("Łąka 5")])
    assert (titles[0], films.views[0], films.sizes_gb[0], films.durations_s[0]) == (
        "Film Ż",
        9000,
        2,
        83 * 60,
    )
    for one, (share, *centre) in zip(users, SHARES_AND_CENTRES, strict=True):
        assert one.used["share_in_area"] == pytest.approx(share, abs=2e-4)
        assert one.field.place(*lattice(9999)).mean(axis=0) == pytest.approx(centre, abs=0.2)


@pytest.mark.parametrize("format", ["0001", "0002"])
def test_a_layout_stored_earlier_has_no_costs(format, url):
    (id,) = ids(restore(format, url), "/layouts")
    with closing(Context(Settings(database_url=url))) as context:
        assert load_layout(context, id).backhaul_costs is None


def assert_keeps_its_costs(url, replies):
    with closing(Context(Settings(database_url=url))) as context:
        layout = load_layout(context, *ids(replies, "/layouts"))
    costs = layout.backhaul_costs[[layout.labels.index(f"Łąka {n}") for n in range(1, 5)]]
    assert costs == pytest.approx([0.08, np.nan, 0, 0.0075], nan_ok=True)


def test_the_third_formats_layout_keeps_its_costs(url):
    assert_keeps_its_costs(url, restore("0003", url))


def test_a_backup_keeps_the_costs(tmp_path):
    replies = restore("0003", url := f"sqlite:///{tmp_path}/live.db")
    back_up(url, tmp_path / "copy.db")
    assert_keeps_its_costs(f"sqlite:///{tmp_path}/copy.db", replies)


@pytest.mark.parametrize("format", ["0001", "0002", "0003"])
def test_a_catalogue_stored_earlier_is_undated_and_priced_as_before(format, url, tmp_path):
    (id,) = ids(restore(format, url), "/catalogues")
    scenario = {"catalogue": {"id": id}, "cache": {"size": 3, "placement": "popularity"}}
    with make_client(tmp_path, database_url=url) as client:
        summary = client.get(f"/catalogues/{id}").json()
        profit = client.post("/equilibrium", json=scenario).json()["profit"]["nsp"]
        refused = client.post("/backtest", json={"catalogue": {"id": id}})
    assert [summary[name] for name in ("first_day", "last_day", "history")] == [None] * 3
    assert profit == pytest.approx(175.446811176601)
    assert (refused.status_code, refused.json()["code"]) == (422, "undated_catalogue")


def test_the_fourth_formats_catalogues_keep_their_histories(url, tmp_path):
    catalogues = ids(restore("0004", url), "/catalogues")
    with make_client(tmp_path, database_url=url) as client:
        for id, (days, recorded) in zip(catalogues, BACKTESTS.items(), strict=True):
            body = {"catalogue": {"id": id, "refresh_days": days}, "cache_sizes": [3]}
            (row,) = client.post("/backtest", json=body).json()["rows"]
            assert [row[name] for name in MEASURES] == pytest.approx(recorded)


@pytest.mark.parametrize("format", ["0003", "0004"])
def test_an_earlier_version_refuses_a_format_that_changes_no_table(format, tmp_path, monkeypatch):
    restore(format, url := f"sqlite:///{tmp_path}/a.db")
    later = shutil.ignore_patterns(f"000[{format[-1]}-9]*", "__pycache__")
    shutil.copytree(ROOT / "app/store/migrations", tmp_path / "migrations", ignore=later)
    monkeypatch.setattr(migrate, "__file__", str(tmp_path / "migrate.py"))
    with pytest.raises(StoreUnavailableError, match=f"format {format}, from a newer Cellmarket"):
        Store.open(url)
