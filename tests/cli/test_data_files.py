import json
import tempfile
from pathlib import Path

import pytest

from tests.server import ROOT

SITES, VIEWS, SHARES = (
    f"examples/synthetic_{kind}.csv" for kind in ("sites", "views", "retailers")
)


def test_files_replace_their_sections_and_price_as_uploads_do(run, client):
    def upload(route, path):
        return client.post(route, content=Path(path).read_bytes()).json()

    files = f"--sites {SITES} --sites-where district=east --catalogue {VIEWS} --retailers {SHARES}"
    ran = run(f"price examples/scenario.json {files} --placement popularity --json")
    scenario = json.loads((ROOT / "examples/scenario.json").read_text())
    del scenario["network"]["site_density"]
    scenario["network"]["layout_id"] = upload("/layouts?where=district=east", SITES)["id"]
    scenario["catalogue"] = {"id": upload("/catalogues", VIEWS)["id"]}
    scenario["retailers"] = upload("/retailers", SHARES)["retailers"]
    scenario["cache"]["placement"] = "popularity"
    reply = client.post("/equilibrium", json=scenario).json()
    for field in ("retailers", "profit", "poisson"):
        assert ran.json()[field] == reply[field]
    for columns in ('lat "latitude", lon "longitude"', 'count "views"', 'title "retailer"'):
        assert columns in ran.err


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("price", "Demand at Poisson prices"),
        ("coverage", "on Poisson sites"),
        ("sweep --parameter cache.size --values 10", "Operator's, Poisson"),
        ("simulate --trials 200", "Analytic"),
    ],
)
def test_the_users_store_is_left_alone(run, command, shown, tmp_path, monkeypatch):
    monkeypatch.setenv("CELLMARKET_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("CELLMARKET_DATABASE_URL", f"sqlite:///{tmp_path / 'own.db'}")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert shown in run(f"{command} --sites {SITES} --catalogue {VIEWS}").out
    assert list(tmp_path.iterdir()) == []


def test_an_ambiguous_file_names_the_flag_that_settles_it(run):
    data = b"name,north,south\nA,1,3\nB,3,1\n"
    assert "Set --retailers-count to one of" in run("price --retailers -", stdin=data).refusal()
    rows = run("price --csv --retailers - --retailers-count south", stdin=data).rows()
    assert [row["share"] for row in rows] == ["0.75", "0.25"]


def test_an_uploads_warnings_are_shown_with_their_flags(run):
    ran = run("coverage --catalogue -", stdin=b"title,views\nA,5\nA,7\nB,1\n")
    assert "warning: standard input: " in ran.err
    assert "--catalogue-repeats=keep" in ran.err


def test_entry_is_never_promised_beyond_an_uploaded_catalogue(run):
    ran = run(f"price --catalogue {VIEWS} --set retailers.zipf_exponent=1")
    assert ran.out.count("never") == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sites-lat y", "name one with --sites"),
        (f"--sites {SITES} --sites-bbox 1,2", "--sites-bbox: give four numbers"),
        (f"--sites {SITES} --sites-lat nowhere", "--sites-lat: "),
        (f"--sites {SITES} --set network.site_density=3", "--sites: give `site_density` or"),
        (f"--catalogue {VIEWS} --catalogue-repeats mean", "--catalogue-repeats: "),
        ("--catalogue docs/figures/2_min_storage.png", "2_min_storage.png: The file is an image"),
    ],
)
def test_bad_file_options_are_named(run, options, message):
    assert message in run(f"price {options}").refusal()


def test_a_published_site_list(run, public_data):
    path = public_data / "sites" / "paris_antennes-relais.csv"
    ran = run("price --json --cache-size 100 --sites-where Opérateur=orange --sites", path)
    assert "449 sites" in ran.err
    assert ran.json()["profit"]["nsp"] == pytest.approx(92.53, rel=0.005)
